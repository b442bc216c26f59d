"""Why a slide has no setting even with free spindles: the limits that clash, and the nearest fix."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import partial
from typing import NamedTuple

import numpy as np

from tevg.job.schema.fields import LARGEST, SMALLEST
from tevg.job.schema.intervals import MOST_INTERVALS
from tevg.model.gearing import head_at
from tevg.model.line import LOADS, Head, LifeLaw, Line
from tevg.model.result import Fix, Reason
from tevg.solver.cutting.region import EASED
from tevg.solver.cutting.slides import Slides
from tevg.solver.diagnosis.probes import has_plan, with_only
from tevg.text import quantities
from tevg.text.quantities import Quantity

_DROPPED = 25.0  # ln of a factor that puts a limit out of play
_INTERVALS = "changeover.intervals"


class _Condition(NamedTuple):
    """One limit on a head, its tool (None for the head's own), and its place among the tool's limits."""

    path: str
    value: float
    is_max: bool
    kind: Quantity
    tool: int | None = None
    slot: int | None = None  # None on a tool: it must last the shortest interval
    fixable: bool = True

    @property
    def is_life(self) -> bool:
        return self.tool is not None and self.slot is None

    def eased(self, log_factor: float) -> float:
        return self.value * math.exp(log_factor if self.is_max else -log_factor)


Changes = dict[_Condition, float]


def _conditions(head: Head, line: Line) -> Iterator[_Condition]:
    for load, kind in LOADS.items():
        if cap := head.cap(load):
            yield _Condition(f"{head.path}.max_{load}", cap, True, kind)
    for side, rate in (("min", head.min_rate), ("max", head.max_rate)):
        if rate:
            yield _Condition(f"{head.path}.feed_rate.{side}", rate, side == "max", quantities.FEED_RATE)
    for number, tool in enumerate(head.tools):
        yield _Condition(f"{tool.path}.life", line.intervals[0], False, quantities.PARTS, number)
        for index, limit in enumerate(tool.limits):
            path, fixable = f"{tool.path}.{limit.path}", limit.key not in ("pitch", "tpi", "float")
            yield _Condition(path, limit.value, limit.is_max, limit.kind, number, index, fixable)


def _changed(head: Head, changes: Changes) -> Head:
    tools = list(head.tools)
    limits = {
        condition.tool: list(tools[condition.tool].limits)
        for condition in changes
        if condition.tool is not None
    }
    own: dict[str, float] = {}
    for condition, value in changes.items():
        if condition.tool is None:
            key = condition.path.removeprefix(f"{head.path}.")
            own[{"feed_rate.min": "min_rate", "feed_rate.max": "max_rate"}.get(key, key)] = value
        elif condition.slot is None:
            tools[condition.tool] = replace(tools[condition.tool], life=(LifeLaw(600.0),))
        else:
            limits[condition.tool][condition.slot] = limits[condition.tool][condition.slot]._replace(
                value=value
            )
    for number, changed in limits.items():
        tools[number] = replace(tools[number], limits=tuple(changed))
    return replace(head, tools=tuple(tools), **own)  # type: ignore[arg-type]


def _works(head: Head, parts: float) -> bool:
    return bool(
        np.isfinite(Slides([head], EASED).fastest_lasting(np.full(len(head.tools), math.log(parts)))[0])
    )


def _can_be_set(line: Line, head: Head, parts: float) -> bool:
    return has_plan(replace(line, heads=(head,), intervals=(int(parts),)))


def _suspects(head: Head, parts: int) -> tuple[str, Head, Head]:
    """The kind of clash, a small head that has it, and the largest that one fix should cure."""
    slides = Slides([head], EASED)
    low, high = slides.region.windows(np.arange(len(head.tools)), np.full(len(head.tools), math.log(parts)))
    uncapped = replace(head, max_power=None, max_thrust=None)

    def only(base: Head, *tools: int) -> Head:
        return replace(base, tools=tuple(head.tools[tool] for tool in sorted(set(tools))))

    if not np.isfinite(high).all():
        tool = int(high.argmin())
        code = "tool-life" if np.isfinite(slides.region.fastest[tool]) else "tool-limits"
        alone = only(replace(uncapped, min_rate=None, max_rate=None), tool)
        return code, alone, only(head, tool, *np.flatnonzero(np.isfinite(high)))
    if _works(uncapped, parts):
        return "head-load", head, head
    return "feed-rate", only(uncapped, int(low.argmax()), int(high.argmin())), head


def _clashing(head: Head, line: Line, code: str) -> tuple[list[_Condition], Head]:
    """A set of limits that cannot all hold, from which none can be left out, and the head with only those."""
    conditions = list(_conditions(head, line))
    dropped: Changes = {}

    def sift(some: list[_Condition]) -> list[_Condition]:
        trial = {condition: condition.eased(_DROPPED) for condition in some}
        if not _works(_changed(head, dropped | trial), line.intervals[0]):
            dropped.update(trial)
            return []
        return some if len(some) == 1 else sift(some[: len(some) // 2]) + sift(some[len(some) // 2 :])

    # Every tool adds to a load, so there only the caps and the head's own range are sifted.
    clash = sift([c for c in conditions if c.tool is None] if code == "head-load" else conditions)
    return clash, _changed(head, dropped)


def rounded_outward(value: float, up: bool, digits: int = 4) -> float:
    return float(Context(digits, ROUND_CEILING if up else ROUND_FLOOR).create_decimal(f"{value:.11g}"))


def _nearest(condition: _Condition, works: Callable[[float], bool]) -> float | None:
    if condition.is_life:
        low, high = 0, int(condition.value)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if works(middle) else (low, middle)
        return low or None
    if not condition.fixable or not works(condition.eased(_DROPPED)):
        return None
    near, far = 0.0, _DROPPED
    while far - near > 1e-6:
        half = (near + far) / 2
        near, far = (near, half) if works(condition.eased(half)) else (half, far)
    for factor in (near, far):
        value = rounded_outward(condition.eased(factor), condition.is_max)
        if SMALLEST <= value <= LARGEST and works(value):
            return value
    return None


def _best_mend(
    head: Head, line: Line, paths: list[str], lasts: Callable[[Head, float], bool]
) -> tuple[_Condition, float] | None:
    """Of the limits at `paths`, the one that must move by the least share for this head to work."""
    shortest, found = line.intervals[0], []
    for condition in _conditions(head, line):
        if condition.path not in paths:
            continue

        def works(value: float, condition: _Condition = condition) -> bool:
            if condition.is_life:
                return lasts(head, value)
            return lasts(_changed(head, {condition: value}), shortest)

        if value := _nearest(condition, works):
            found.append((condition, value))
    return min(found, key=lambda fix: abs(math.log(fix[1] / fix[0].value)), default=None)


def _story(code: str, small: Head, line: Line, clash: list[_Condition]) -> tuple[str, str]:
    """The place of the clash, and what it is."""
    system, parts = line.system, line.intervals[0]

    def named(conditions: list[_Condition], start: str) -> str:
        def one(each: _Condition) -> str:
            key, value = each.path.removeprefix(f"{start}."), each.kind.show(each.value, system)
            return f"{key} {value}" if each.fixable else f"its {key}, which feeds {value}"

        return ", ".join(f"lasting {parts} parts" if c.is_life else one(c) for c in conditions)

    if code in ("tool-limits", "tool-life"):
        path = small.tools[0].path
        if code == "tool-limits":
            return path, f"no feed and speed meet all of: {named(clash, path)}"
        others = named([c for c in clash if not c.is_life], path)
        return path, f"cannot last the shortest interval, {parts} parts" + (others and f", within {others}")
    if code == "head-load":
        return (
            small.path,
            f"at every setting that the tools allow, the load breaks {named(clash, small.path)}",
        )
    low, high = Slides([small], EASED).region.windows(
        np.arange(len(small.tools)), np.full(len(small.tools), math.log(parts))
    )
    needs = []
    for number, tool in enumerate(small.tools):
        if own := [c for c in clash if c.tool == number]:
            ends = (quantities.FEED_RATE.show(math.exp(x[number]), system) for x in (low, high))
            needs.append(f"{tool.name} needs {' to '.join(dict.fromkeys(ends))} ({named(own, tool.path)})")
    if own := [c for c in clash if c.tool is None]:
        needs.append(f"the head has {named(own, small.path)}")
    return small.path, "no one feed rate suits: " + ", but ".join(needs)


def fix_value(value: float, kind: Quantity, line: Line) -> float | str:
    """`--set` reads a bare number in the job's own system, and results are metric."""
    return f"{value!r} {kind.metric}" if kind.factor(line.system) != 1 else value


def with_interval(line: Line, parts: int) -> Line:
    """With a new shortest interval. All are then in parts."""
    intervals = (parts, *line.intervals[len(line.intervals) >= MOST_INTERVALS :])
    return replace(line, intervals=intervals, timed_intervals=None)


def explain_slide(line: Line, slide: Head) -> tuple[Reason, Line | None]:
    """One clash on the slide, and the line with its fix made, if one value fixes it."""
    head = head_at(line, slide.path)
    code, small, large = _suspects(slide, line.intervals[0])
    clash, isolated = _clashing(small, line, code)
    where, message = _story(code, small, line, clash)
    paths = list(dict.fromkeys(condition.path for condition in clash))
    limits = paths + [_INTERVALS] * any(condition.is_life for condition in clash)
    # Failing a value that cures the whole head, one that cures this clash; the next is then sought.
    targets: list[tuple[Head, Callable[[Head, float], bool]]] = [
        (each, _works) for each in (large, small, isolated)
    ]
    if head.is_geared:
        # The least easing for free spindles leaves a sliver, in which as a rule there is no step.
        geared = (with_only(line, {tool.path for tool in each.tools}).heads[0] for each in (large, small))
        targets[:0] = [(each, partial(_can_be_set, line)) for each in geared]
    found = next(filter(None, (_best_mend(each, line, paths, lasts) for each, lasts in targets)), None)
    if not found:
        return Reason(code, where, f"{message}. No one value fixes this; ease several", limits, None), None
    condition, value = found
    if condition.is_life:
        fixed_up = with_interval(line, int(value))
        message += f". The nearest that works: allow an interval of {int(value)} parts"
        return Reason(code, where, message, limits, Fix(_INTERVALS, list(fixed_up.intervals))), fixed_up
    own = next(c for c in _conditions(head, line) if c.path == condition.path)
    shown = rounded_outward(condition.kind.from_metric(value, line.system), condition.is_max)
    label = condition.kind.label(line.system)
    message += f". The nearest that works: {condition.path.removeprefix(where + '.')} = {shown:.12g} {label}"
    fix = Fix(condition.path, fix_value(value, condition.kind, line))
    return Reason(code, where, message.rstrip(), limits, fix), line.with_head(_changed(head, {own: value}))
