"""Checks a finished plan against its job."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tevg.job.schema.steps import Steps
from tevg.model.line import LOADS, Line
from tevg.model.plan import HeadPlan, Plan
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


def _head_measures(planned: HeadPlan) -> Iterator[_Measure]:
    """Its feed rate and loads; in a sequence, those of each cut."""
    head = planned.head
    for tool in planned.tools if head.sequence else planned.tools[:1]:
        whose = f"{tool.tool.name}'s " * head.sequence
        for side, allowed in (("min", head.min_rate), ("max", head.max_rate)):
            where, noun = f"{head.path}.feed_rate.{side}", f"{whose}feed rate"
            yield _Measure(
                "feed-rate", where, noun, tool.feed_rate, allowed, side == "max", quantities.FEED_RATE
            )
        for load, total in planned.loads.items():
            where, value = f"{head.path}.max_{load}", tool.load(load) if head.sequence else total
            yield _Measure("head-load", where, whose + load, value or 0.0, head.cap(load), True, LOADS[load])


def _measures(plan: Plan) -> Iterator[_Measure]:
    for planned in plan.heads:
        yield from _head_measures(planned)
        if plan.line.cycle_steps:
            noun = f"head {planned.head.name}'s time"
            yield _Measure(
                "cycle-time", "line.cycle_time", noun, planned.cycle, plan.cycle_time, True, quantities.TIME
            )
        for each in planned.tools:
            tool, interval = each.tool, each.interval
            # Only what is past its limit is measured in full, as a line can have 50,000 limits.
            if not interval <= each.safe_life_parts:
                yield _Measure(
                    "life",
                    f"{tool.path}.life",
                    "interval",
                    interval,
                    each.safe_life_parts,
                    True,
                    quantities.PARTS,
                )
            if tool.max_interval:
                yield _Measure(
                    "max-interval",
                    f"{tool.path}.max_interval",
                    "interval",
                    interval,
                    tool.max_interval,
                    True,
                    quantities.PARTS,
                )
            for limit, value in zip(tool.limits, each.limit_values, strict=True):
                if not (value <= limit.value if limit.is_max else value >= limit.value):
                    where = f"{tool.path}.{limit.path}"
                    yield _Measure(
                        "limit", where, limit.kind.noun, value, limit.value, limit.is_max, limit.kind
                    )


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
        yield Violation("step", where, message, value, nearest.value)


def _gearing_violations(plan: Plan, tolerance: float) -> Iterator[Violation]:
    line = plan.line

    def off(where: str, noun: str, value: float, steps: Steps | None, kind: Quantity) -> Iterator[Violation]:
        return _off_steps(where, noun, value, steps, kind, line, tolerance)

    yield from off("line.cycle_time", "cycle time", plan.cycle_time, line.cycle_steps, quantities.TIME)
    for drive in line.drives:
        yield from off(f"{drive.path}.rpm", "speed", plan.drive_rpm[drive.name], drive.steps, quantities.RPM)
    for planned in (each for each in plan.heads if each.head.is_geared):
        head = planned.head
        for each in planned.tools if head.sequence else planned.tools[:1]:
            noun = f"{each.tool.name}'s " * head.sequence + "feed rate"
            yield from off(
                f"{head.path}.feed_rate",
                noun,
                each.feed_rate,
                head.rate_steps_of(each.tool),
                quantities.FEED_RATE,
            )
        rate = head.cam_rate(plan.cycle_time)
        if rate and planned.feed_rate and abs(planned.feed_rate / rate - 1) > tolerance:
            given, due = (quantities.FEED_RATE.show(each, line.system) for each in (planned.feed_rate, rate))
            message = f"feed rate {given} is not the {due} that the cam gives at this cycle time"
            yield Violation("cam", f"{head.path}.cam", message, planned.feed_rate, rate)
        for each in planned.tools:
            tool = each.tool
            yield from off(f"{tool.path}.rpm", "speed", each.rpm, tool.rpm_steps, quantities.RPM)
            if (
                tool.drive
                and abs(each.rpm / (rpm := tool.ratio * plan.drive_rpm[tool.drive.name]) - 1) > tolerance
            ):
                message = (
                    f"{each.rpm:.5g} rpm is out of ratio: drive {tool.drive.name} at "
                    f"{plan.drive_rpm[tool.drive.name]:.5g} rpm turns this spindle at {rpm:.5g}"
                )
                yield Violation("ratio", f"{tool.path}.ratio", message, each.rpm, rpm)


def _rule_violations(plan: Plan) -> Iterator[Violation]:
    line, intervals = plan.line, [group.interval for group in plan.groups]
    if line.max_groups and len(intervals) > line.max_groups:
        message = f"{len(intervals)} intervals are in use, where at most {line.max_groups} may be"
        yield Violation("max-groups", "changeover.max_groups", message, len(intervals), line.max_groups)
    for shorter, longer in pairwise(intervals) if line.nested else ():
        if longer % shorter:
            message = f"the interval {shorter} does not divide the next, {longer}"
            yield Violation("nested", "changeover.nested", message, longer, longer - longer % shorter)
