"""The report of `solve`."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from tevg.job.schema.steps import Steps
from tevg.model.line import Head
from tevg.model.plan import Plan, ToolPlan
from tevg.model.result import Result
from tevg.report.blocks import plan_tables
from tevg.report.blocks.machine_tables import counters_table, cuts_table, gears_table, label_of
from tevg.report.document import Block, Bullets, Cell, Column, Document, Listing, Paragraph, figure
from tevg.report.formats.plain import CsvRows
from tevg.report.words import MEASURES, assumptions, time_scale, unit_of_measure
from tevg.text import quantities

if TYPE_CHECKING:
    from tevg.studies.explain.explanation import Explanation

_MOST_BOTTLENECKS = 6


def verdict(result: Result) -> Paragraph:
    measure = MEASURES[result.objective]
    by = ", by the paper's method" if result.method == "paper" else ""
    if result.held:
        kept = {"settings": "today's feed rates and speeds", "rpm": "today's spindle speeds"}
        by = f", keeping {' and '.join(kept.get(name) or f'the settings of {name}' for name in result.held)}"
    if result.status == "infeasible":
        return Paragraph(f"No plan meets this job{by * bool(result.held)}.", "bad")
    if result.plan is None:
        ended = "The search ended before it found a plan."
        return Paragraph(ended if result.cut_short else "No plan was found, though one may exist.", "bad")
    if result.standing:
        missed = " It misses the required output." * (not result.plan.meets_output)
        return Paragraph(result.standing + missed, "bad" if missed else "plain")
    if result.status == "optimal" and not result.plan.meets_output and result.objective != "time":
        return Paragraph(
            f"The required output is out of reach{by}. Without it, this is the least {measure}, proven.",
            "bad",
        )
    if result.status == "optimal" and not result.plan.meets_output:
        return Paragraph(
            f"This is the fastest plan{by * bool(result.held)}, proven, and it misses the required output.",
            "bad",
        )
    if result.status == "optimal":
        return Paragraph(f"Proven optimal: the least {measure}{by}.", "good")
    if not result.bound:
        return Paragraph(f"Not proven optimal{by}: the search ended before it had a bound.", "bad")
    bound = f"{figure(result.bound, 6)} {unit_of_measure(result.objective, result.line)}".strip()
    gap = figure(100 * (result.gap or 0), 2)
    return Paragraph(f"Not proven optimal{by}: the gap is {gap}%, as no {measure} is below {bound}.", "bad")


def summary_table(plan: Plan) -> Listing:
    line = plan.line
    required = ""
    if line.max_time_per_part:
        required = f"{quantities.OUTPUT.show(60 / line.max_time_per_part, line.system)} required"
        required += "" if plan.meets_output else ": not met"
    slowest = plan.bottlenecks
    names = (*slowest[:_MOST_BOTTLENECKS], *["others"] * (len(slowest) > _MOST_BOTTLENECKS))
    scale, clock = time_scale(plan.time_per_part)
    if all(head.cam for head in line.heads if head.name in slowest):
        names = ("the cams",)
    rows: list[list[Cell]] = [
        ["cost per part", figure(plan.cost_per_part), line.currency, ""],
        ["tool cost per part", figure(plan.tool_cost_per_part), line.currency, ""],
        ["time per part", figure(scale * plan.time_per_part), clock, ""],
        ["output", figure(plan.parts_per_hour), "parts/h", required],
        ["cycle time", figure(scale * plan.cycle_time), clock, (f"bottleneck: {names[0]}", *names[1:])],
    ]
    if line.has_scatter:
        rows.append(["early failures", figure(plan.early_failures, 2), "tools", "expected in 1,000 parts"])
    return Listing(
        "Summary", [Column("figure"), Column("value"), Column("unit"), Column("note")], rows, headless=True
    )


def opening(result: Result) -> list[Block]:
    blocks: list[Block] = [verdict(result)]
    if result.plan:
        blocks.append(summary_table(result.plan))
    if result.reasons:
        blocks.append(Bullets("Why", [str(reason) for reason in result.reasons]))
    return blocks


def result_document(result: Result, explanation: "Explanation | None" = None) -> Document:
    blocks = [*opening(result), *assumptions(result.warnings)]
    if plan := result.plan:
        blocks += [
            table
            for table in (
                gears_table(plan),
                plan_tables.heads_table(plan),
                plan_tables.tools_table(plan),
                cuts_table(plan),
                plan_tables.groups_table(plan),
                counters_table(plan),
            )
            if table.rows
        ]
        if any(tool.scatter for tool in plan.line.tools()):
            blocks.append(plan_tables.risk_table(plan))
        blocks.append(plan_tables.breakdown_table(plan))
    if explanation:
        from tevg.report.commands.explain import explanation_blocks  # most solves start without it

        blocks += explanation_blocks(explanation, result)
    return Document(result.line.name, result.line.file, blocks)


def result_rows(result: Result) -> CsvRows:
    """One tool a row, in metric, so that the file is also a plan."""
    line, plan = result.line, result.plan
    tools, rate_steps = list(line.tools()), [head.rate_steps for head in line.heads]

    def labelled(steps: Iterable[Steps | None]) -> bool:
        return any(each and each.step(0).label for each in steps)

    def drive_rpm(each: ToolPlan) -> float | None:
        return plan.drive_rpm[each.tool.drive.name] if plan and each.tool.drive else None

    def label(each: ToolPlan) -> str:
        drive = each.tool.drive
        return (
            label_of(drive.steps, drive_rpm(each) or 0.0)
            if drive
            else label_of(each.tool.rpm_steps, each.rpm)
        )

    columns: list[tuple[str, object, Callable[[Head, ToolPlan], object]]] = [
        ("head", True, lambda head, each: head.name),
        ("tool", True, lambda head, each: each.tool.name),
        ("count", True, lambda head, each: each.tool.count),
        ("feed_rate (mm/min)", True, lambda head, each: each.feed_rate),
        ("speed (m/min)", True, lambda head, each: each.speed),
        ("rpm", True, lambda head, each: each.rpm),
        ("feed (mm/rev)", True, lambda head, each: each.feed),
        ("interval", True, lambda head, each: each.interval),
        ("life_parts", True, lambda head, each: each.life_parts),
        ("life_minutes", True, lambda head, each: each.life_minutes),
        ("binding", True, lambda head, each: "; ".join(each.binding)),
        ("safe_life_parts", line.has_scatter, lambda head, each: each.safe_life_parts),
        ("risk", line.has_scatter, lambda head, each: each.risk),
        ("id", any(tool.id for tool in tools), lambda head, each: each.tool.id),
        ("drive", line.drives, lambda head, each: each.tool.drive and each.tool.drive.name),
        ("drive_rpm", line.drives, lambda head, each: drive_rpm(each)),
        ("label", line.drives or labelled(tool.rpm_steps for tool in tools), lambda head, each: label(each)),
        (
            "feed_rate_label",
            labelled(rate_steps),
            lambda head, each: label_of(head.rate_steps, each.feed_rate),
        ),
        (
            "cut_time (min)",
            any(head.sequence for head in line.heads),
            lambda head, each: each.cut_time if head.sequence else None,
        ),
        ("cycle_time (min)", line.cycle_steps, lambda head, each: plan and plan.cycle_time),
    ]
    shown = [(title, value) for title, applies, value in columns if applies]
    rows = ([value(head, each) for _, value in shown] for head, each in (plan.tools() if plan else ()))
    return [[title for title, _ in shown], *rows]
