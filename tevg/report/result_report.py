"""The report of `solve`."""

from collections.abc import Iterator

from tevg.job import units
from tevg.model.plan import Plan
from tevg.model.result import Result
from tevg.report import plan_tables
from tevg.report.document import Block, Bullets, Cell, Column, Document, Paragraph, Table, figure
from tevg.report.formats import CsvRows
from tevg.report.words import MEASURES, assumptions, unit_of_measure
from tevg.studies.explain import EASING, Saving

_MOST_BOTTLENECKS = 6
_MOST_SAVINGS = 15


def verdict(result: Result) -> Paragraph:
    measure = MEASURES[result.objective]
    by = ", by the paper's method" if result.method == "paper" else ""
    if result.status == "infeasible":
        return Paragraph("No plan meets this job.", "bad")
    if result.plan is None:
        return Paragraph("The search ended before it found a plan.", "bad")
    if result.status == "optimal" and not result.plan.meets_output:
        return Paragraph("This is the fastest plan, proven, and it misses the required output.", "bad")
    if result.status == "optimal":
        return Paragraph(f"Proven optimal: the least {measure}{by}.", "good")
    if not result.bound:
        return Paragraph(f"Not proven optimal{by}: the search ended before it had a bound.", "bad")
    bound = f"{figure(result.bound, 6)} {unit_of_measure(result.objective, result.line)}".strip()
    gap = figure(100 * (result.gap or 0), 2)
    return Paragraph(f"Not proven optimal{by}: the gap is {gap}%, as no {measure} is below {bound}.", "bad")


def summary_table(plan: Plan) -> Table:
    line = plan.line
    required = ""
    if line.max_time_per_part:
        required = f"{units.OUTPUT.show(60 / line.max_time_per_part, line.system)} required"
        required += "" if plan.meets_output else ": not met"
    slowest = plan.bottlenecks
    names = (*slowest[:_MOST_BOTTLENECKS], *["others"] * (len(slowest) > _MOST_BOTTLENECKS))
    rows: list[list[Cell]] = [
        ["cost per part", figure(plan.cost_per_part), line.currency, ""],
        ["tool cost per part", figure(plan.tool_cost_per_part), line.currency, ""],
        ["time per part", figure(plan.time_per_part), "min", ""],
        ["output", figure(plan.parts_per_hour), "parts/h", required],
        ["cycle time", figure(plan.cycle_time), "min", (f"bottleneck: {names[0]}", *names[1:])],
    ]
    return Table(
        "Summary", [Column("figure"), Column("value"), Column("unit"), Column("note")], rows, headless=True
    )


def savings_blocks(savings: list[Saving] | None, result: Result) -> list[Block]:
    if savings is None:
        return []
    unit = unit_of_measure(result.objective, result.line)
    worthwhile = [each for each in savings if each.saving]
    items = [
        f"{each.change}: saves {'' if each.proven else 'at least '}{figure(each.saving, 2)} {unit}".strip()
        + " a part"
        for each in worthwhile[:_MOST_SAVINGS]
    ]
    if len(worthwhile) > len(items):
        items.append(f"{len(worthwhile) - len(items)} more changes save less; the JSON lists them")
    idle = [each for each in savings if not each.saving]
    if proven := sum(each.proven for each in idle):
        items.append(
            f"{proven} {'other ' * bool(items)}binding limit(s) save nothing when eased by {EASING:.0%} alone"
        )
    if len(idle) > proven:
        items.append(f"{len(idle) - proven} limit(s) could not be judged in the time allowed")
    return [Bullets("Worth changing", items or ["no limit binds"])]


def opening(result: Result) -> list[Block]:
    blocks: list[Block] = [verdict(result)]
    if result.plan:
        blocks.append(summary_table(result.plan))
    if result.reasons:
        blocks.append(Bullets("Why", [str(reason) for reason in result.reasons]))
    return blocks


def result_document(result: Result, savings: list[Saving] | None = None) -> Document:
    blocks = [*opening(result), *assumptions(result.warnings)]
    if plan := result.plan:
        blocks += [
            plan_tables.heads_table(plan),
            plan_tables.tools_table(plan),
            plan_tables.groups_table(plan),
        ]
        if any(tool.scatter for tool in plan.line.tools()):
            blocks.append(plan_tables.risk_table(plan))
        blocks.append(plan_tables.breakdown_table(plan))
    blocks += savings_blocks(savings, result)
    return Document(result.line.name, result.line.file, blocks)


def result_rows(result: Result) -> CsvRows:
    """One tool a row, metric and at full precision, so that the file is also a plan."""
    scatter = bool(result.line.survival)

    def rows(plan: Plan) -> Iterator[list[object]]:
        for head in plan.heads:
            for each in head.tools:
                yield [
                    *(head.head.name, each.tool.name, each.tool.count, head.feed_rate, each.speed, each.rpm),
                    *(each.feed, each.interval, each.life_parts, each.life_minutes, "; ".join(each.binding)),
                    *(each.safe_life_parts, each.risk) * scatter,
                ]

    header = [
        "head",
        "tool",
        "count",
        "feed_rate (mm/min)",
        "speed (m/min)",
        "rpm",
        "feed (mm/rev)",
        "interval",
    ]
    header += ["life_parts", "life_minutes", "binding", *("safe_life_parts", "risk") * scatter]
    return [header, *(rows(result.plan) if result.plan else ())]
