"""The setter's pages of the sheet: what to set on each head, and nothing about why."""

from typing import NamedTuple

from tevg.model.line import Line
from tevg.model.plan import HeadPlan, Plan, ToolPlan
from tevg.report.blocks.machine_tables import label_of, machine_counter, with_label
from tevg.report.blocks.plan_tables import feed_rate_figure, group_names, rpm_figure
from tevg.report.document import Cell, Column, Figure, Listing
from tevg.report.words import length, setting
from tevg.text import quantities


class HeadCard(NamedTuple):
    facts: list[tuple[str, str]]
    tools: Listing


def _facts(plan: Plan, planned: HeadPlan) -> list[tuple[str, str]]:
    line, head, system = plan.line, planned.head, plan.line.system
    facts = []
    if planned.feed_rate:
        steps = head.rate_steps
        rate = steps.nearest(planned.feed_rate).shown(quantities.FEED_RATE, system) if steps else ""
        rate = (
            rate or f"{feed_rate_figure(line, head, planned.tools[0])} {quantities.FEED_RATE.label(system)}"
        )
        facts.append(("stroke", f"{length(head.stroke, line)} {quantities.LENGTH.label(system)}"))
        facts.append(("feed rate", with_label(rate, label_of(steps, planned.feed_rate))))
    facts.append(("cuts and indexing" if head.sequence else "feeds for", f"{60 * planned.time:.4g} s"))
    facts += [("cam share", f"{head.cam:.6g}")] if head.cam else []
    facts += [("machines", f"{head.machines}, set alike")] * (head.machines > 1)
    for drive in {tool.drive.name: tool.drive for tool in head.tools if tool.drive}.values():
        rpm = plan.drive_rpm[drive.name]
        facts.append(
            (
                f"drive {drive.name}",
                with_label(
                    drive.steps.nearest(rpm).shown(quantities.RPM, system), label_of(drive.steps, rpm)
                ),
            )
        )
    return facts


def _feed(line: Line, plan: ToolPlan) -> str:
    teeth = plan.tool.teeth
    return f"{setting(plan.feed / (teeth or 1), quantities.FEED, line, 1)} /{'tooth' if teeth else 'rev'}"


def _tools(plan: Plan, planned: HeadPlan, groups: dict[int, str], numbered: bool) -> Listing:
    line, head = plan.line, planned.head
    short, rate = quantities.LENGTH.label(line.system), quantities.FEED_RATE.label(line.system)
    columns = [Column("no."), Column("tool"), Column("diameter", short)]
    columns += [Column("stroke", short), Column("feed rate", rate), Column("cut", "s")] * head.sequence
    columns += [
        Column("rpm"),
        Column("feed", short),
        Column("counter", "per machine" if head.machines > 1 else "parts"),
        Column("group"),
    ]
    rows = []
    for each in planned.tools:
        tool = each.tool
        diameters = " / ".join(str(length(diameter, line)) for diameter in tool.edge_diameters)
        row: list[Cell] = [
            tool.id or "",
            tool.name + f" x{tool.count}" * (tool.count > 1),
            Figure(tool.diameter, typed=diameters),
        ]
        if head.sequence:
            shown = with_label(feed_rate_figure(line, head, each), label_of(head.rate_steps, each.feed_rate))
            row += [
                length(tool.stroke, line),
                Figure(each.feed_rate, typed=shown),
                Figure(60 * each.cut_time, 1),
            ]
        rpm = with_label(rpm_figure(line, each), label_of(tool.rpm_steps, each.rpm))
        rows.append(
            [
                *row,
                Figure(each.rpm, typed=rpm),
                Figure(each.feed, typed=_feed(line, each)),
                machine_counter(each),
                groups[each.interval],
            ]
        )
    first = 0 if numbered else 1
    return Listing(head.name, columns[first:], [row[first:] for row in rows])


def head_cards(plan: Plan) -> list[HeadCard]:
    groups, numbered = group_names(plan), any(tool.id for tool in plan.line.tools())
    return [
        HeadCard(_facts(plan, planned), _tools(plan, planned, groups, numbered)) for planned in plan.heads
    ]
