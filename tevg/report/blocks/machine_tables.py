"""The tables that only some machines have: gears, and cuts in sequence."""

from collections.abc import Iterator

from tevg.job.schema.steps import Steps
from tevg.model.plan import Plan, ToolPlan
from tevg.report.blocks.plan_tables import feed_rate_figure
from tevg.report.document import Cell, Column, Figure, Listing
from tevg.report.words import length
from tevg.text import quantities
from tevg.text.quantities import Quantity


def label_of(steps: Steps | None, value: float) -> str:
    """Every label of the step, as several gear pairs may give one speed."""
    if not steps:
        return ""
    positions = steps.between(value, value)
    return " or ".join(label for index in positions if (label := steps.step(index).label))


def with_label(value: object, label: str) -> str:
    return f"{value} ({label})" if label else str(value)


def gear_settings(plan: Plan) -> Iterator[tuple[str, str, str]]:
    """The cycle time, each drive, and every other step that has a label: what it is, its value, its label."""
    line, names = plan.line, plan.line.tool_labels()

    def row(what: str, steps: Steps, value: float, kind: Quantity) -> tuple[str, str, str]:
        on_a_step = steps.between(value, value)
        return (
            what,
            steps.nearest(value).shown(kind, line.system) if on_a_step else kind.show(value, line.system),
            label_of(steps, value),
        )

    if line.cycle_steps:
        yield row("cycle time", line.cycle_steps, plan.cycle_time, quantities.TIME)
    for drive in line.drives:
        yield row(f"drive {drive.name}", drive.steps, plan.drive_rpm[drive.name], quantities.RPM)
    for planned in plan.heads:
        head = planned.head
        for each in planned.tools if head.sequence else planned.tools[:1]:
            if head.rate_steps and label_of(head.rate_steps, each.feed_rate):
                whose = names[each.tool.path] if head.sequence else head.name
                yield row(f"feed of {whose}", head.rate_steps, each.feed_rate, quantities.FEED_RATE)
        for each in planned.tools:
            if each.tool.rpm_steps and label_of(each.tool.rpm_steps, each.rpm):
                yield row(
                    f"spindle of {names[each.tool.path]}", each.tool.rpm_steps, each.rpm, quantities.RPM
                )


def gears_table(plan: Plan) -> Listing:
    rows = list(gear_settings(plan))
    kept = 3 if any(label for *_, label in rows) else 2
    return Listing(
        "Gears",
        [Column("setting"), Column("set to"), Column("label")][:kept],
        [list(row[:kept]) for row in rows],
    )


def machine_counter(tool: ToolPlan) -> Figure:
    """The interval in one machine's own parts, rounded down."""
    return Figure(max(tool.interval // tool.tool.machines, 1))


def cuts_table(plan: Plan) -> Listing:
    line = plan.line
    columns = [Column("head"), Column("tool"), Column("stroke", quantities.LENGTH.label(line.system))]
    columns += [
        Column("feed rate", quantities.FEED_RATE.label(line.system)),
        Column("cut", "s"),
        Column("index", "s"),
    ]
    rows: list[list[Cell]] = [
        [
            head.name,
            each.tool.name,
            length(each.tool.stroke, line),
            feed_rate_figure(line, head, each),
            Figure(60 * each.cut_time, 1),
            Figure(60 * each.tool.index_time, 1),
        ]
        for head, each in plan.tools()
        if head.sequence
    ]
    totals = [
        f"{each.head.name} needs {60 * (each.time + each.head.aux_time):.1f} s"
        + f" on each of {each.head.machines} machines" * (each.head.machines > 1)
        for each in plan.heads
        if each.head.sequence
    ]
    note = f"With aux time, {'; '.join(totals)}. The cycle is {60 * plan.cycle_time:.1f} s."
    return Listing("Cuts in sequence", columns, rows, note, sectioned=True)


def counters_table(plan: Plan) -> Listing:
    columns = [
        Column("head"),
        Column("tool"),
        Column("the line's", "parts"),
        Column("each machine's", "parts"),
    ]
    rows: list[list[Cell]] = [
        [head.name, each.tool.name, Figure(each.interval), machine_counter(each)]
        for head, each in plan.tools()
        if head.machines > 1
    ]
    return Listing("Counters", columns, rows, sectioned=True)
