"""Checks a finished plan against its job."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tevg.job.schema.steps import Steps
from tevg.model.line import LOADS, Head, Line
from tevg.model.plan import Plan, SlidePlan, ToolPlan
from tevg.text import quantities
from tevg.text.quantities import Quantity

# Between steps closer than this share, the tolerance shrinks with the gap, or no value could miss them.
_CLOSE_STEPS = 0.04
_LEAST_TOLERANCE = 0.2  # of the tolerance, so that a speed rounded for print still hits its step


class Violation(NamedTuple):
    code: str
    where: str
    message: str
    value: float
    allowed: float
    source: str = ""  # of a missed step: the key of the line that sets those steps, if one does

    def to_dict(self) -> dict[str, object]:
        return {key: value for key, value in self._asdict().items() if key != "source"}

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


class _Measure(NamedTuple):
    code: str
    where: str
    noun: str
    value: float
    allowed: float | None
    is_max: bool
    kind: Quantity


def _whose(head: Head, slide: SlidePlan) -> str:
    return f"{slide.cuts[0].cut.label}'s " if head.sequence else ""


def _slide_measures(head: Head, slide: SlidePlan) -> Iterator[_Measure]:
    whose = _whose(head, slide)
    for side, allowed in (("min", head.min_rate), ("max", head.max_rate)):
        where, noun = f"{head.path}.feed_rate.{side}", f"{whose}feed rate"
        yield _Measure(
            "feed-rate", where, noun, slide.feed_rate, allowed, side == "max", quantities.FEED_RATE
        )
    for load, total in slide.loads.items():
        yield _Measure(
            "head-load", f"{head.path}.max_{load}", whose + load, total, head.cap(load), True, LOADS[load]
        )


def _tool_measures(planned: ToolPlan) -> Iterator[_Measure]:
    """Only what is past its limit, as a line can have 50,000 limits."""
    tool, interval = planned.tool, planned.interval
    for code, key, most in (
        ("life", "life", planned.safe_life_parts),
        ("max-interval", "max_interval", tool.max_interval),
    ):
        if most is not None and not interval <= most:
            yield _Measure(code, f"{tool.path}.{key}", "interval", interval, most, True, quantities.PARTS)
    for each in planned.cuts:
        for limit, value in zip(each.cut.limits, each.limit_values, strict=True):
            if not (value <= limit.value if limit.is_max else value >= limit.value):
                where = f"{each.cut.path}.{limit.path}"
                yield _Measure("limit", where, limit.kind.noun, value, limit.value, limit.is_max, limit.kind)


def _measures(plan: Plan) -> Iterator[_Measure]:
    for planned in plan.heads:
        for slide in planned.slides:
            yield from _slide_measures(planned.head, slide)
        if plan.line.cycle_steps:
            noun = f"head {planned.head.name}'s time"
            yield _Measure(
                "cycle-time", "line.cycle_time", noun, planned.cycle, plan.cycle_time, True, quantities.TIME
            )
        for tool in planned.tools:
            yield from _tool_measures(tool)


def _output(plan: Plan) -> _Measure:
    line, where = plan.line, f"line.{plan.line.output_key}"
    if line.output_key == "min_parts_per_hour" and line.max_time_per_part:
        return _Measure(
            "output",
            where,
            "output",
            plan.parts_per_hour,
            60 / line.max_time_per_part,
            False,
            quantities.OUTPUT,
        )
    return _Measure(
        "output", where, "time per part", plan.time_per_part, line.max_time_per_part, True, quantities.TIME
    )


def violations(plan: Plan, tolerance: float, with_output: bool = True) -> list[Violation]:
    """The limits that the plan breaks by more than this share."""
    found = []
    system = plan.line.system
    measures = [*_measures(plan), _output(plan)] if with_output else _measures(plan)
    for code, where, noun, value, allowed, is_max, kind in measures:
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
    return [*found, *_gearing_violations(plan, tolerance), *_rule_violations(plan)]


def _off_steps(
    where: str, noun: str, value: float, steps: Steps | None, kind: Quantity, line: Line, tolerance: float
) -> Iterator[Violation]:
    if not steps:
        return
    around, nearest = steps.around(value), steps.nearest(value)
    gap = (around[-1].value - around[0].value) / value or 1.0
    if abs(value / nearest.value - 1) > tolerance * min(max(gap / _CLOSE_STEPS, _LEAST_TOLERANCE), 1.0):
        choices = " and ".join(step.text + (f" ({step.label})" if step.label else "") for step in around)
        wanted = f"a multiple of {steps.source}" if steps.source else "one of the steps"
        verb = "are" if len(around) > 1 else "is"
        message = f"{noun} {kind.show(value, line.system, 5)} is not {wanted}; the nearest {verb} {choices}"
        yield Violation("step", where, message, value, nearest.value, steps.source or "")


def _gearing_violations(plan: Plan, tolerance: float) -> Iterator[Violation]:
    line = plan.line

    def off(where: str, noun: str, value: float, steps: Steps | None, kind: Quantity) -> Iterator[Violation]:
        return _off_steps(where, noun, value, steps, kind, line, tolerance)

    yield from off("line.cycle_time", "cycle time", plan.cycle_time, line.cycle_steps, quantities.TIME)
    for drive in line.drives:
        yield from off(f"{drive.path}.rpm", "speed", plan.drive_rpm[drive.name], drive.steps, quantities.RPM)
    for planned in (each for each in plan.heads if each.head.is_geared):
        head = planned.head
        for slide in planned.slides:
            where, noun = f"{head.path}.feed_rate", _whose(head, slide) + "feed rate"
            yield from off(where, noun, slide.feed_rate, slide.slide.rate_steps, quantities.FEED_RATE)
        rate = head.cam_rate(plan.cycle_time)
        if rate and planned.feed_rate and abs(planned.feed_rate / rate - 1) > tolerance:
            given, due = (quantities.FEED_RATE.show(each, line.system) for each in (planned.feed_rate, rate))
            message = f"feed rate {given} is not the {due} that the cam gives at this cycle time"
            yield Violation("cam", f"{head.path}.cam", message, planned.feed_rate, rate)
        for each in (cut for slide in planned.slides for cut in slide.cuts):
            cut = each.cut
            yield from off(f"{cut.path}.rpm", "speed", each.rpm, cut.rpm_steps, quantities.RPM)
            if (
                cut.drive
                and abs(each.rpm / (rpm := cut.ratio * plan.drive_rpm[cut.drive.name]) - 1) > tolerance
            ):
                message = (
                    f"{each.rpm:.5g} rpm is out of ratio: drive {cut.drive.name} at "
                    f"{plan.drive_rpm[cut.drive.name]:.5g} rpm turns this spindle at {rpm:.5g}"
                )
                yield Violation("ratio", f"{cut.path}.ratio", message, each.rpm, rpm)


def _rule_violations(plan: Plan) -> Iterator[Violation]:
    line, intervals = plan.line, [group.interval for group in plan.groups]
    if line.max_groups and len(intervals) > line.max_groups:
        message = f"{len(intervals)} intervals are in use, where at most {line.max_groups} may be"
        yield Violation("max-groups", "changeover.max_groups", message, len(intervals), line.max_groups)
    for shorter, longer in pairwise(intervals) if line.nested else ():
        if longer % shorter:
            message = f"the interval {shorter} does not divide the next, {longer}"
            yield Violation("nested", "changeover.nested", message, longer, longer - longer % shorter)
