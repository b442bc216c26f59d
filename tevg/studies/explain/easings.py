"""The changes to a job that `--explain` tries, each in the hope of a better plan."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tevg.job.schema.job import Objective
from tevg.job.schema.steps import ListedSteps
from tevg.model.gearing import Stepped, stepped_settings
from tevg.model.line import LOADS, Head, Line, Tool
from tevg.model.plan import HeadPlan, Plan, ToolPlan
from tevg.solver.interval_list import extended, extensions

EASING = 0.05

_NOUNS = {"speed": "speed", "rpm": "rpm", "feed": "feed", "feed_per_tooth": "feed per tooth"}
_HEAD_LIMITS = {
    "feed_rate.max": ("max_rate", "raise the top feed rate"),
    "feed_rate.min": ("min_rate", "lower the least feed rate"),
    "max_power": ("max_power", "raise the power cap"),
    "max_thrust": ("max_thrust", "raise the thrust cap"),
}
# Between steps, or with time to share, a limit can hold a plan back without being met. So there, the
# limits within this share of the plan are tried too.
_NEAR = 0.15
_NEW_STEPS = 12  # tried on each side of the one in use
_PAST_THE_ENDS = 1.15
_FINE = 0.01  # steps closer than this share leave no gear missing


class Easing(NamedTuple):
    """`change` says what was done, given the plan that came of it. Unless it `binds`, it is a long shot."""

    where: str
    change: str | Callable[[Plan], str]
    line: Line
    binds: bool = True


def _eased_tools(plan: ToolPlan, loose: bool) -> Iterator[tuple[str, str, Tool, bool]]:
    tool, binding = plan.tool, plan.binding
    if "life" in binding or loose:
        laws = tuple(law._replace(log_constant=law.log_constant + math.log1p(EASING)) for law in tool.life)
        yield "life", "raise the life", replace(tool, life=laws), "life" in binding
    for index, (limit, value) in enumerate(zip(tool.limits, plan.limit_values, strict=True)):
        key, _, rest = limit.key.partition(".")
        near = loose and not limit.fixed and abs(value / limit.value - 1) < _NEAR
        if (limit.full_key in binding or near) and (key == "limits" or key in _NOUNS):
            side = "raise the top" if limit.is_max else "lower the least"
            change = f"raise the {rest} limit" if key == "limits" else f"{side} {_NOUNS[key]}"
            eased = limit._replace(value=limit.value * (1 + EASING if limit.is_max else 1 - EASING))
            limits = (*tool.limits[:index], eased, *tool.limits[index + 1 :])
            yield (
                limit.path,
                change + f" of edge {limit.edge}" * bool(limit.edge),
                replace(tool, limits=limits),
                limit.full_key in binding,
            )


def _eased_heads(planned: HeadPlan, loose: bool) -> Iterator[tuple[str, str, Head, bool]]:
    head, rates = planned.head, [each.feed_rate for each in planned.tools]
    values = {"feed_rate.max": max(rates), "feed_rate.min": min(rates)}
    values |= {f"max_{load}": planned.loads[load] for load in LOADS if load in planned.loads}
    for key, (field, change) in _HEAD_LIMITS.items():
        limit = getattr(head, field)
        fixed = key.startswith("feed_rate") and head.min_rate == head.max_rate
        if key in planned.binding or (loose and limit and not fixed and abs(values[key] / limit - 1) < _NEAR):
            value = limit * (1 - EASING if field == "min_rate" else 1 + EASING)
            yield key, change, replace(head, **{field: value}), key in planned.binding


def _limits(plan: Plan) -> Iterator[Easing]:
    line, by = plan.line, f"by {EASING:.0%}"
    uses = Counter(tool.name for tool in line.tools())
    for planned in plan.heads:
        head = planned.head
        loose = bool(head.is_geared or head.sequence or line.cycle_steps)
        for key, change, eased, binds in _eased_heads(planned, loose):
            yield Easing(
                f"{head.path}.{key}", f"{change} of head {head.name} {by}", line.with_head(eased), binds
            )
        for each in planned.tools:
            name = each.tool.name + (f" on {head.name}" if uses[each.tool.name] > 1 else "")
            for key, change, tool, binds in _eased_tools(each, loose):
                yield Easing(f"{tool.path}.{key}", f"{change} of {name} {by}", line.with_tool(tool), binds)
            longer = next((parts for parts in line.intervals if parts > each.interval), None)
            if longer and each.interval <= (each.tool.max_interval or 0) < longer:
                change = f"raise the max_interval of {name} to {longer}"
                yield Easing(
                    f"{each.tool.path}.max_interval",
                    change,
                    line.with_tool(replace(each.tool, max_interval=longer)),
                    False,
                )


def _missing_gear(stepped: Stepped, plan: Plan) -> Iterator[Easing]:
    """Offers round values between each step in use and its neighbours."""
    steps, one = stepped.steps, stepped.in_typed_unit(1.0).value
    numbers = set()
    for value in stepped.chosen(plan):
        own = steps.between(value, value)
        below = steps[own.start - 1] if own.start else value / _PAST_THE_ENDS
        above = steps[own.stop] if own.stop < len(steps) else value * _PAST_THE_ENDS
        for end in (end for end in (below, above) if abs(end / value - 1) > _FINE):
            between = (
                value * (end / value) ** (index / (_NEW_STEPS + 1)) for index in range(1, _NEW_STEPS + 1)
            )
            numbers |= {float(f"{each / one:.3g}") for each in between}
    if numbers and isinstance(steps, ListedSteps):
        more = ListedSteps.of([*steps.listed, *map(stepped.in_typed_unit, numbers)])
        yield Easing(
            stepped.path, partial(_gear_taken, stepped, more), stepped.changed(plan.line, more), False
        )


def _gear_taken(stepped: Stepped, offered: ListedSteps, plan: Plan) -> str:
    new = sorted(value for value in stepped.chosen(plan) if not stepped.steps.between(value, value))
    shown = " and ".join(offered.nearest(value).shown(stepped.kind, plan.line.system) for value in new)
    return f"add {'a step' if len(new) == 1 else 'steps'} of {shown} to {stepped.name}"


def easings(plan: Plan, objective: Objective) -> Iterator[Easing]:
    line = plan.line
    if line.max_time_per_part and objective != "time":
        # Intervals are whole steps, so this limit can hold a plan back without being met exactly.
        per_hour = line.output_key == "min_parts_per_hour"
        time = line.max_time_per_part * (1 / (1 - EASING) if per_hour else 1 + EASING)
        change = "lower the required output" if per_hour else "raise the allowed time per part"
        yield Easing(f"line.{line.output_key}", f"{change} by {EASING:.0%}", line.with_time_limit(time))
    yield from _limits(plan)
    for stepped in stepped_settings(line):
        yield from _missing_gear(stepped, plan)
    shorter, longer = extensions(line.intervals)
    wider = extended(line, shorter, longer)
    yield Easing(
        "changeover.intervals",
        f"extend the intervals to run from {wider.intervals[0]} to {wider.intervals[-1]} parts",
        wider,
        False,
    )
    if line.max_groups == len(plan.groups):
        yield Easing(
            "changeover.max_groups",
            "allow one more group",
            replace(line, max_groups=len(plan.groups) + 1),
            False,
        )
    if line.nested:
        yield Easing(
            "changeover.nested", "allow intervals that are not nested", replace(line, nested=False), False
        )
