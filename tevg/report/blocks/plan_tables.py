"""The tables of one plan."""

import re

from tevg.model.calendar import coinciding, stop_minutes
from tevg.model.line import LOADS, Head, Line
from tevg.model.plan import Group, HeadPlan, Plan, ToolPlan, with_shared_stops
from tevg.report.document import Cell, Column, Figure, Listing, decimals_for, figure
from tevg.report.words import group_name, quantity, setting, steepness, time_scale
from tevg.text import quantities

_MOST_MEETINGS = 4
BREAKDOWN_PARTS = {"cycle": "cycle", "stops": "line stops", "changes": "tool swaps", "tools": "tools used up"}


def feed_rate_figure(line: Line, head: Head, tool: ToolPlan) -> Figure:
    """The feed rate that this tool cuts at."""
    steep = max(map(steepness, [tool.tool] if head.sequence else head.tools))
    return setting(tool.feed_rate, quantities.FEED_RATE, line, steep, head.rate_steps_of(tool.tool))


def rpm_figure(line: Line, tool: ToolPlan) -> Figure:
    own = tool.tool
    steps = own.drive.steps if own.drive and own.ratio == 1 else own.rpm_steps
    return setting(tool.rpm, quantities.RPM, line, steepness(own), steps)


def speed_figures(plan: Plan, tool: ToolPlan) -> tuple[Figure, Figure, Figure]:
    """Speed, rpm and feed."""
    line = plan.line
    speed = setting(tool.speed, quantities.SPEED, line, steepness(tool.tool))
    return speed, rpm_figure(line, tool), setting(tool.feed, quantities.FEED, line, 1)


def limited_by(plan: ToolPlan) -> tuple[str, ...]:
    tool = plan.tool
    fixed = [limit.key.partition(".")[0] for limit in tool.limits if limit.fixed and limit.is_max]
    given = [key if key in ("pitch", "tpi") else f"fixed {key}" for key in fixed]
    given += ["drive"] if tool.drive else ["steps"] if tool.rpm_steps and not tool.rpm_steps.source else []
    binding = (re.sub(r"^edges\.|(^|(?<=\.))limits\.", "", key) for key in plan.binding)
    return tuple(dict.fromkeys((*binding, *given)))


def _head_limits(plan: Plan, planned: HeadPlan) -> tuple[str, ...]:
    """A head with time in hand also takes the whole cycle, if that spares its tools."""
    others = tuple(key for key in planned.binding if key != "cycle")
    if planned.head.cam:
        return ("cam", *others)
    if "cycle" not in planned.binding:
        return others
    return ("sets the cycle" if planned.head.name in plan.bottlenecks else "slowed to spare tools", *others)


def heads_table(plan: Plan) -> Listing:
    line = plan.line
    capped = [load for load in LOADS if any(head.cap(load) for head in line.heads)]
    scale, clock = time_scale(plan.time_per_part)
    doubled = any(head.machines > 1 for head in line.heads)
    columns = [Column("head"), *[Column("machines")] * doubled]
    columns += [Column("feed rate", quantities.FEED_RATE.label(line.system)), Column("time", clock)]
    for load in capped:
        columns += [Column(title, LOADS[load].label(line.system)) for title in (load, f"{load} cap")]
    rows = []
    for head in plan.heads:
        rate = "" if head.head.sequence else feed_rate_figure(line, head.head, head.tools[0])
        row: list[Cell] = [
            head.head.name,
            *[Figure(head.head.machines)] * doubled,
            rate,
            figure(scale * head.time),
        ]
        for load in capped:
            values = (head.loads.get(load), head.head.cap(load))
            row += ["" if value is None else quantity(value, LOADS[load], line) for value in values]
        rows.append([*row, _head_limits(plan, head)])
    note = "Time is that of one machine. Lives and intervals count the line's parts." * doubled
    columns.append(Column("limited by"))
    if all(head.sequence for head in line.heads):  # each cut has its own feed rate
        del columns[1 + doubled]
        rows = [[*row[: 1 + doubled], *row[2 + doubled :]] for row in rows]
    return Listing("Heads", columns, rows, note)


def tools_table(plan: Plan) -> Listing:
    system = plan.line.system
    columns = [
        Column("head"),
        Column("tool"),
        Column("count", wide_only=True),
        Column("feed rate", quantities.FEED_RATE.label(system), wide_only=True),
        Column("speed", quantities.SPEED.label(system)),
        Column("rpm"),
        Column("feed", quantities.FEED.label(system)),
        Column("life", "min"),
        Column("life", "parts"),
        Column("interval", "parts"),
        Column("limited by"),
    ]
    rows: list[list[Cell]] = []
    for head in plan.heads:
        rate = feed_rate_figure(plan.line, head.head, head.tools[0])
        for tool in head.tools:
            rate = feed_rate_figure(plan.line, head.head, tool) if head.head.sequence else rate
            lives = figure(tool.life_minutes, 3), figure(tool.life_parts, 3)
            names = head.head.name, tool.tool.name, Figure(tool.tool.count), rate
            rows.append([*names, *speed_figures(plan, tool), *lives, Figure(tool.interval), limited_by(tool)])
    if any(tool.id for tool in plan.line.tools()):
        columns.append(Column("id", wide_only=True))
        rows = [[*row, tool.id or ""] for row, tool in zip(rows, plan.line.tools(), strict=True)]
    if steps := plan.line.cycle_steps:  # so that a workbook, read as a plan, holds every setting
        columns.append(Column("cycle time", "min", wide_only=True))
        rows = [[*row, setting(plan.cycle_time, quantities.TIME, plan.line, 1, steps)] for row in rows]
    return Listing("Tools", columns, rows, sectioned=True)


def risk_table(plan: Plan) -> Listing:
    columns = [Column("head"), Column("tool"), Column("scatter"), Column("median life", "parts")]
    columns += [Column("safe life", "parts"), Column("interval", "parts"), Column("risk", "%")]
    rows: list[list[Cell]] = [
        [
            *(head.name, each.tool.name, Figure(each.tool.scatter, 2)),
            *(figure(each.life_parts, 3), figure(each.safe_life_parts, 3)),
            *(Figure(each.interval), Figure(100 * each.risk, 2)),
        ]
        for head, each in plan.tools()
        if each.tool.scatter
    ]
    risks = sorted(
        {100 * (1 - tool.survival) for tool in plan.line.tools() if tool.scatter and tool.survival}
    )
    allowed = " to ".join(dict.fromkeys(f"{risk:.6g}%" for risk in (*risks[:1], *risks[-1:])))
    note = f"Risk is one spindle's chance of wearing out before its change; the job allows {allowed}."
    return Listing("Wear-out risk", columns, rows, note, sectioned=True)


def group_names(plan: Plan) -> dict[int, str]:
    return {group.interval: group_name(index) for index, group in enumerate(plan.groups)}


def _shares_with(plan: Plan, group: Group, names: dict[int, str]) -> tuple[str, ...]:
    always, at_times = coinciding(plan, group)
    meetings = [f"{names[other.interval]} always" for other in always]
    meetings += [
        f"{names[other.interval]} every {parts}" for other, parts in sorted(at_times, key=lambda m: m[1])
    ]
    return (*meetings[:_MOST_MEETINGS], "others") if len(meetings) > _MOST_MEETINGS + 1 else tuple(meetings)


def _sharing_note(plan: Plan) -> str:
    line, intervals = plan.line, [group.interval for group in plan.groups]
    if line.shared_stops:
        return (
            f"Groups due together share one stop, which saves {line.stop_time:.4g} min for each that joins."
        )
    divides = any(long % short == 0 for index, long in enumerate(intervals) for short in intervals[:index])
    if not divides or not (line.stop_cost or line.stop_time):
        return ""
    cost, time = with_shared_stops(plan)
    money, (scale, clock) = f"{figure(cost)} {line.currency}".strip(), time_scale(time)
    return f"With shared stops, this plan would cost {money} and take {figure(scale * time)} {clock} a part."


def member_names(group: Group, labels: dict[str, str]) -> tuple[str, ...]:
    """Each tool by its label in `Line.tool_labels`, with the number of spindles to change."""
    tools = (each.tool for _, each in group.members)
    return tuple(labels[tool.path] + f" x{tool.spindles}" * (tool.spindles > 1) for tool in tools)


def groups_table(plan: Plan) -> Listing:
    labels, names, shared = plan.line.tool_labels(), group_names(plan), plan.line.shared_stops
    columns = [Column("group"), Column("interval", "parts"), Column("every", "h"), Column("stop", "min")]
    rows: list[list[Cell]] = [
        [
            *(names[group.interval], Figure(group.interval), figure(plan.hours(group.interval), 3)),
            Figure(stop_minutes(plan, [group]), 1),
            *[_shares_with(plan, group, names)] * shared,
            member_names(group, labels),
        ]
        for group in plan.groups
    ]
    columns += [*[Column("coincides with")] * shared, Column("tools")]
    return Listing("Tool groups", columns, rows, _sharing_note(plan))


def breakdown_table(plan: Plan) -> Listing:
    def pair(parts: dict[str, float], key: str) -> list[Cell]:
        total = sum(parts.values())
        value = total if key == "total" else parts.get(key)
        if value is None:
            return ["", ""]
        return [Figure(value, decimals_for(total, 4)), Figure(100 * value / total, 1) if total else ""]

    columns = [Column("per part"), Column("cost", plan.line.currency), Column("share", "%")]
    scale, clock = time_scale(plan.time_per_part)
    times = {key: scale * minutes for key, minutes in plan.time.items()}
    rows = [
        [title, *pair(plan.cost, key), *pair(times, key)]
        for key, title in (BREAKDOWN_PARTS | {"total": "total"}).items()
    ]
    return Listing("Breakdown", [*columns, Column("time", clock), Column("share", "%")], rows)
