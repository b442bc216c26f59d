"""The best plan that keeps some of today's settings.

A held setting becomes a single step, so the solver needs to know nothing of holding.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tevg.job.schema.job import Objective
from tevg.job.schema.steps import HELD, ListedSteps, Step, Steps
from tevg.model.audit import Violation, violations
from tevg.model.line import Head, Limit, Line, PowerLaw, Tool, speed_at
from tevg.model.plan import HeadPlan, Plan, Setting, ToolPlan, evaluate
from tevg.model.result import Reason, Result
from tevg.solver.cutting.windows import WindowCache
from tevg.solver.solve import solve_line
from tevg.solver.watch import Watch
from tevg.text import quantities
from tevg.text.errors import Place, quote, refusal, suggestion
from tevg.text.quantities import Quantity


class Hold(NamedTuple):
    """`heads` keep their feed rates and speeds, by name. With `rpm`, all other spindles keep their speeds."""

    names: tuple[str, ...]  # as `--hold` has them
    heads: frozenset[str]
    rpm: bool


def hold_of(names: Sequence[str], line: Line) -> Hold:
    known = {name: head.name for head in line.heads for name in (f"heads.{head.name}", head.path)}
    for name in names:
        if name not in (*known, "settings", "rpm"):
            fix = suggestion(
                f"heads.{name}" if f"heads.{name}" in known else name, ["settings", "rpm", *known]
            )
            raise refusal(Place("--hold"), f"{quote(name)} is not settings, rpm or a head of the job; {fix}")
    heads = known.values() if "settings" in names else (known[name] for name in names if name in known)
    return Hold(tuple(dict.fromkeys(names)), frozenset(heads), "rpm" in names)


def _as_set(today: Plan) -> Plan:
    """With each value that a step, a ratio or a cam gives put exactly there. A plan file rounds them."""
    line = today.line
    cycle = line.cycle_steps.nearest(today.cycle_time).value if line.cycle_steps else None
    drive_rpm = {drive.name: drive.steps.nearest(today.drive_rpm[drive.name]).value for drive in line.drives}
    settings = []
    for head, each in today.tools():
        tool, rate, rpm = each.tool, each.feed_rate, each.rpm
        if cam_rate := head.cam_rate(cycle):
            rate = cam_rate
        elif steps := head.rate_steps_of(tool):
            rate = steps.nearest(rate).value
        if tool.drive:
            rpm = tool.ratio * drive_rpm[tool.drive.name]
        elif tool.rpm_steps:
            rpm = tool.rpm_steps.nearest(rpm).value
        settings.append(Setting(rate, speed_at(rpm, tool.diameter), rpm, each.interval))
    return evaluate(line, settings, drive_rpm, cycle)


def _only(value: float, kind: Quantity = quantities.RPM) -> Steps:
    return ListedSteps((Step(value, f"{value:.6g} {kind.metric}"),), HELD)


def _is_of_speed(limit: Limit) -> bool:
    return not limit.law.feed_exp


def _broken(today: Plan, hold: Hold, tolerance: float) -> Iterator[Violation]:
    """The limits that the held values break by themselves."""
    paths = set()
    for head, each in today.tools():
        tool, whole = each.tool, head.name in hold.heads
        if whole or hold.rpm:
            paths |= {f"{tool.path}.{limit.path}" for limit in tool.limits if whole or _is_of_speed(limit)}
            paths |= {
                f"{tool.path}.rpm",
                f"{tool.path}.ratio",
                f"{tool.drive.path}.rpm" if tool.drive else "",
            }
        if whole:
            keys = ("feed_rate", "feed_rate.min", "feed_rate.max", "max_power", "max_thrust", "cam")
            paths |= {*(f"{head.path}.{key}" for key in keys), "line.cycle_time" if head.cam else ""}
    return (each for each in violations(today, tolerance, with_output=False) if each.where in paths)


def _held_tool(today: ToolPlan, whole: bool, tolerance: float) -> Tool:
    tool = replace(today.tool, rpm_steps=None if today.tool.drive else _only(today.rpm))
    if whole:
        # Its limits have been checked, and nothing that they measure can change any more.
        feeds = (
            Limit("feed", "feed", PowerLaw(0.0, 1.0, 0.0), today.feed * by, by > 1, quantities.FEED)
            for by in (0.5, 2)
        )
        over = today.interval / today.safe_life_parts
        return replace(
            tool, limits=tuple(feeds), safe_share=tool.safe_share * (over if 1 < over <= 1 + tolerance else 1)
        )

    def eased(limit: Limit, value: float) -> Limit:
        # At a held rpm a fixed feed holds the feed rate too, and the taps of a head must still agree.
        excess = (value / limit.value - 1) * (1 if limit.is_max else -1)
        given = _is_of_speed(limit) or limit.fixed
        return limit._replace(value=value) if given and 0 < excess <= tolerance else limit

    return replace(tool, limits=tuple(map(eased, tool.limits, today.limit_values)))


def _held_head(today: HeadPlan, cycle: float, hold: Hold, tolerance: float) -> Head:
    head, whole = today.head, today.head.name in hold.heads
    if not (whole or hold.rpm):
        return head
    tools = tuple(_held_tool(each, whole, tolerance) for each in today.tools)
    if not whole:
        return replace(head, tools=tools)
    rates = [None if head.cam else _only(each.feed_rate, quantities.FEED_RATE) for each in today.tools]
    if head.sequence:
        tools = tuple(replace(tool, rate_steps=rate) for tool, rate in zip(tools, rates, strict=True))
    # A head that passes today's step of the cycle time by no more than the tolerance still fits it.
    overrun = today.cycle - cycle if 0 < today.cycle - cycle <= tolerance * cycle else 0.0
    return replace(
        head,
        tools=tools,
        rate_steps=None if head.sequence else rates[0],
        aux_time=head.aux_time - overrun * head.machines,
        min_rate=None,
        max_rate=None,
        max_power=None,
        max_thrust=None,
    )


def _held_line(today: Plan, hold: Hold, tolerance: float) -> Line:
    line = replace(
        today.line, heads=tuple(_held_head(each, today.cycle_time, hold, tolerance) for each in today.heads)
    )
    turning = {each.tool.drive for head, each in today.tools() if hold.rpm or head.name in hold.heads}
    for drive in (drive for drive in today.line.drives if drive in turning):
        line = line.with_drive(replace(drive, steps=_only(today.drive_rpm[drive.name])))
    if any(head.cam and head.name in hold.heads for head in line.heads):
        line = replace(line, cycle_steps=_only(today.cycle_time, quantities.TIME))
    return line


def _too_short_lived(today: Plan, hold: Hold, tolerance: float) -> Iterator[Reason]:
    shortest = today.line.intervals[0]
    for head, each in today.tools():
        allowed = each.safe_life_parts * (1 + tolerance * (each.interval == shortest))
        if head.name in hold.heads and allowed < shortest * (1 - 1e-9):
            message = (
                f"as held, it lasts {each.safe_life_parts:.0f} parts; the shortest interval is {shortest}"
            )
            yield Reason(
                "held", each.tool.path, message, [f"{each.tool.path}.life", "changeover.intervals"], None
            )


def best_at_any_output(
    line: Line, objective: Objective, watch: Watch, cache: WindowCache | None = None, advise: bool = False
) -> Result:
    """Where the required output is out of reach, the best plan without it, with the reason."""
    result = solve_line(line, objective, watch=watch, cache=cache, advise=advise)
    if result.plan or [reason.code for reason in result.reasons] != ["output"]:
        return result
    free = solve_line(
        replace(line, max_time_per_part=None), objective, watch=watch, cache=cache, advise=advise
    )
    return replace(free, line=line, plan=free.plan and replace(free.plan, line=line), reasons=result.reasons)


def solve_holding(
    today: Plan,
    hold: Hold,
    objective: Objective,
    tolerance: float,
    watch: Watch,
    cache: WindowCache | None = None,
    advise: bool = False,
) -> Result:
    """The plan is of today's own line, and keeps its limits to within `tolerance`."""
    line, as_set = today.line, _as_set(today)
    broken = {each.where: each for plan in (as_set, today) for each in _broken(plan, hold, tolerance)}
    reasons = [
        Reason("held", where, f"held at today's value, {each.message}", [where], None)
        for where, each in broken.items()
    ]
    if reasons := reasons or list(_too_short_lived(as_set, hold, tolerance)):
        return Result(
            line,
            objective,
            "exact",
            "infeasible",
            warnings=line.warnings,
            reasons=tuple(reasons),
            held=hold.names,
        )
    result = best_at_any_output(_held_line(as_set, hold, tolerance), objective, watch, cache, advise)
    if held := result.plan:
        plan = evaluate(line, held.settings, held.drive_rpm, held.cycle_time if line.cycle_steps else None)
        if faults := violations(plan, tolerance * (1 + 1e-6) + 1e-9, with_output=False):
            raise ArithmeticError(f"the plan failed its re-check against the job: {faults}")
        result = replace(result, plan=replace(plan, bottlenecks=held.bottlenecks))
    # A fix would be for the held line, which is no job's.
    kept = tuple(
        reason if reason.code == "output" else reason._replace(fix=None) for reason in result.reasons
    )
    return replace(result, line=line, reasons=kept, held=hold.names)
