"""The setter's pages of the sheet: what to set on each head, and nothing about why."""

from typing import NamedTuple

from tevg.model.gearing import with_label
from tevg.model.line import Head, Line
from tevg.model.plan import CutPlan, HeadPlan, Plan, ToolPlan
from tevg.report.blocks.machine_tables import machine_counter
from tevg.report.blocks.plan_tables import TOOL, feed_rate_figures, group_names, rpm_figure
from tevg.report.document import Cells, Column, Figure, Listing, listing
from tevg.report.words import length, setting, times
from tevg.text import quantities


class HeadCard(NamedTuple):
    facts: list[tuple[str, str]]
    tools: Listing


def _facts(plan: Plan, planned: HeadPlan, rates: dict[str, Figure]) -> list[tuple[str, str]]:
    line, head, system = plan.line, planned.head, plan.line.system
    facts = {}
    if rate := planned.feed_rate:
        (slide,) = head.slides
        shown = f"{rates[slide.cuts[0].path]} {quantities.FEED_RATE.label(system)}"
        if slide.rate_steps:
            shown = slide.rate_steps.nearest(rate).shown(quantities.FEED_RATE, system)
        facts["stroke"] = f"{length(slide.stroke, line)} {quantities.LENGTH.label(system)}"
        facts["feed rate"] = with_label(shown, slide.rate_steps, rate)
    facts["feeds for" if rate else "cuts and indexing"] = f"{60 * planned.time:.4g} s"
    if head.cam:
        facts["cam share"] = f"{head.cam:.6g}"
    if head.machines > 1:
        facts["machines"] = f"{head.machines}, set alike"
    for drive in (cut.drive for cut in head.cuts if cut.drive):
        rpm = plan.drive_rpm[drive.name]
        shown = drive.steps.nearest(rpm).shown(quantities.RPM, system)
        facts[f"drive {drive.name}"] = with_label(shown, drive.steps, rpm)
    return list(facts.items())


def _feed(line: Line, planned: CutPlan) -> str:
    teeth = planned.cut.teeth
    return f"{setting(planned.feed / (teeth or 1), quantities.FEED, line, 1)} /{'tooth' if teeth else 'rev'}"


def head_cards(plan: Plan) -> list[HeadCard]:
    line, groups, rates = plan.line, group_names(plan), feed_rate_figures(plan)
    short, per_minute = quantities.LENGTH.label(line.system), quantities.FEED_RATE.label(line.system)
    numbered = any(tool.id for tool in line.tools())

    def row(head: Head, tool: ToolPlan, each: CutPlan) -> Cells:
        cut = each.cut
        diameters = " / ".join(str(length(diameter, line)) for diameter in cut.edge_diameters)
        rate = with_label(rates[cut.path], each.slide.rate_steps, each.feed_rate)
        rpm = with_label(rpm_figure(line, each), cut.rpm_steps, each.rpm)
        own_slide = {
            Column("stroke", short): length(each.slide.stroke, line),
            Column("feed rate", per_minute): Figure(each.feed_rate, typed=rate),
            Column("cut", "s"): Figure(60 * each.time, 1),
        }
        return {
            Column("no."): (tool.tool.id or "") if numbered else None,
            TOOL: times(cut.label, tool.tool.count),
            Column("diameter", short): Figure(cut.diameter, typed=diameters),
            **(own_slide if head.sequence else {}),
            Column("rpm"): Figure(each.rpm, typed=rpm),
            Column("feed", short): Figure(each.feed, typed=_feed(line, each)),
            Column("counter", "per machine" if head.machines > 1 else "parts"): machine_counter(tool),
            Column("group"): "sister" if tool.tool.sister else groups[tool.interval],
        }

    cards = []
    for planned in plan.heads:
        rows = (row(planned.head, tool, each) for tool in planned.tools for each in tool.cuts)
        cards.append(HeadCard(_facts(plan, planned, rates), listing(planned.head.name, rows)))
    return cards
