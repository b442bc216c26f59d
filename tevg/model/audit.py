"""Checks a finished plan against its job: the limits it breaks, and figures no shop would see."""

from collections.abc import Iterator
from typing import NamedTuple

from tevg.job import units
from tevg.job.errors import Notice
from tevg.job.units import Kind
from tevg.model.line import LOADS, Line, Tool, rpm_at
from tevg.model.plan import Plan, ToolPlan

USUAL_RPM = (2.0, 30_000.0)
USUAL_LIFE_MINUTES = (0.5, 1e4)
MOST_NOTICES = 5


class Violation(NamedTuple):
    code: str
    where: str
    message: str
    value: float
    allowed: float

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


class _Measure(NamedTuple):
    code: str
    where: str
    noun: str
    value: float
    allowed: float | None
    is_max: bool
    kind: Kind


def _measures(plan: Plan) -> Iterator[_Measure]:
    for planned in plan.heads:
        head = planned.head
        for side, allowed in (("min", head.min_rate), ("max", head.max_rate)):
            where = f"{head.path}.feed_rate.{side}"
            yield _Measure(
                "feed-rate", where, "feed rate", planned.feed_rate, allowed, side == "max", units.FEED_RATE
            )
        for load, total in planned.loads.items():
            yield _Measure(
                "head-load", f"{head.path}.max_{load}", load, total, head.cap(load), True, LOADS[load]
            )
        for tool in planned.tools:
            path = tool.tool.path
            yield _Measure(
                "life", f"{path}.life", "interval", tool.interval, tool.safe_life_parts, True, units.PARTS
            )
            for limit, value in zip(tool.tool.limits, tool.limit_values, strict=True):
                where = f"{path}.{limit.path}"
                yield _Measure("limit", where, limit.kind.noun, value, limit.value, limit.is_max, limit.kind)


def _output(plan: Plan) -> _Measure:
    line, where = plan.line, f"line.{plan.line.output_key}"
    if line.output_key == "min_parts_per_hour" and line.max_time_per_part:
        return _Measure(
            "output", where, "output", plan.parts_per_hour, 60 / line.max_time_per_part, False, units.OUTPUT
        )
    return _Measure(
        "output", where, "time per part", plan.time_per_part, line.max_time_per_part, True, units.TIME
    )


def violations(plan: Plan, tolerance: float, with_output: bool = True) -> list[Violation]:
    """The limits that the plan breaks by more than this share."""
    found = []
    system = plan.line.system
    for code, where, noun, value, allowed, is_max, kind in [*_measures(plan), *[_output(plan)] * with_output]:
        if allowed is None:
            continue
        excess = (value - allowed if is_max else allowed - value) / allowed
        if not excess <= tolerance:
            limit = "what the tool lasts," if code == "life" else "the limit of"
            message = (
                f"{noun} {kind.show(value, system)} is {float(f'{100 * excess:.3g}'):g}% "
                f"{'above' if is_max else 'below'} {limit} {kind.show(allowed, system)}"
            )
            found.append(Violation(code, where, message, value, allowed))
    return found


def _notices(code: str, found: list[tuple[Tool, str]], line: Line) -> list[Notice]:
    other = (
        "add `system: inch` if the figures are in inches"
        if line.system == "metric"
        else "the job is in inches"
    )
    notices = [
        Notice(code, tool.path, f"{fact}, far outside what shops see; check the units ({other})")
        for tool, fact in found[:MOST_NOTICES]
    ]
    if len(found) > MOST_NOTICES:
        notices.append(Notice(code, "heads", f"{len(found) - MOST_NOTICES} more tools have such figures"))
    return notices


def _top(tool: Tool, exponents: tuple[int, int]) -> float:
    """The highest feed (1, 0) or speed (0, 1) that the tool's limits allow."""
    tops = (limit for limit in tool.limits if limit.is_max and limit.law[1:] == exponents)
    return min(limit.value / limit.law.at(1, 1) for limit in tops)


def _odd_range(tool: Tool, line: Line) -> str | None:
    top_feed = _top(tool, (1, 0))
    slowest = max((limit.value for limit in tool.limits if limit.key == "speed.min"), default=0.0)
    if rpm_at(slowest, tool.diameter) > USUAL_RPM[1]:
        return f"even its lowest speed is {rpm_at(slowest, tool.diameter):,.0f} rpm"
    per_tooth = any(limit.key.startswith("feed_per_tooth") for limit in tool.limits)
    inch_as_metric = (top_feed < 0.02 and tool.diameter < 2) or top_feed > tool.diameter / 2
    if inch_as_metric or (line.system == "inch" and top_feed > 6.5 and not per_tooth):
        feed, diameter = units.FEED.show(top_feed, line.system), units.LENGTH.show(tool.diameter, line.system)
        return f"it has a diameter of {diameter} and a feed of at most {feed}"
    return None


def _odd_setting(plan: ToolPlan) -> str | None:
    if not USUAL_RPM[0] <= plan.rpm <= USUAL_RPM[1]:
        return f"it runs at {plan.rpm:,.1f} rpm"
    # A tool on a head with time in hand may well last for ever, but not when pushed to its limits.
    pushed = plan.tool.life_minutes(_top(plan.tool, (1, 0)), _top(plan.tool, (0, 1)))
    if plan.life_minutes < USUAL_LIFE_MINUTES[0] or min(plan.life_minutes, pushed) > USUAL_LIFE_MINUTES[1]:
        return f"its life is {plan.life_minutes:.3g} minutes"
    return None


def oddities(line: Line, plan: Plan | None = None) -> list[Notice]:
    """Warnings for an rpm or a life that suggests the wrong units."""
    facts = [_odd_range(tool, line) for tool in line.tools()]
    if plan:
        facts = [_odd_setting(tool) or fact for (_, tool), fact in zip(plan.tools(), facts, strict=True)]
    return _notices(
        "unusual", [(tool, fact) for tool, fact in zip(line.tools(), facts, strict=True) if fact], line
    )
