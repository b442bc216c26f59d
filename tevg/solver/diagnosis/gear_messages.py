"""A clash of steps, ratios, cams or the cycle time, in words. Each story is a code, a PATH and a message."""

import math
from dataclasses import replace

import numpy as np

from tevg.job.schema.steps import HELD, MOST_STEPS, EvenSteps, Steps
from tevg.model.gearing import freed, stepped_settings
from tevg.model.line import LOADS, Head, Line, Tool, rpm_at
from tevg.solver.cutting.region import EASED, Region
from tevg.solver.diagnosis.probes import quickest_plan
from tevg.text import quantities

_MOST_NAMED = 6
_RATES = 200


def seconds(minutes: float) -> str:
    return f"{float(f'{60 * minutes:.4g}'):g} s"


def slow_story(part: Line) -> tuple[str, str, str]:
    """For heads that have a plan, but for line.cycle_time."""
    plan = quickest_plan(replace(part, cycle_steps=None))
    assert plan and part.cycle_steps
    head = next(head for head in part.heads if head.name in plan.bottlenecks)
    allowed = part.cycle_steps[-1]
    message = (
        f"this {'station' if head.sequence else 'head'} is too slow: at its fastest it needs "
        f"{seconds(plan.cycle_time)}, which is {seconds(plan.cycle_time - allowed)} more than "
        f"{'the longest ' * (len(part.cycle_steps) > 1)}line.cycle_time, {seconds(allowed)}"
    )
    return "cycle-time", head.path, message


def _listing(steps: Steps, kind: quantities.Quantity, line: Line) -> str:
    if steps.source == HELD:
        return f"its held {steps.step(0).text}"
    if steps.source and isinstance(steps, EvenSteps):
        size = replace(steps, first=steps.size).step(0).shown(kind, line.system)
        ends = f" from {steps.step(0).text} to {steps.step(len(steps) - 1).text}" * (len(steps) < MOST_STEPS)
        return f"multiples of {size} ({steps.source}){ends}"
    if len(steps) > _MOST_NAMED:
        highest = steps.step(len(steps) - 1).shown(kind, line.system)
        return f"{len(steps)} steps from {steps.step(0).text} to {highest}"
    *others, last = (steps.step(index) for index in range(len(steps)))
    return "only " + ", ".join([*(step.text for step in others), last.shown(kind, line.system)])


def _needs(tool: Tool, head: Head, line: Line) -> str:
    """The rpm and the feed at which it lasts the shortest interval, were its spindle free."""
    region, needed = Region([freed(tool)], EASED), np.full(_RATES, math.log(line.intervals[0]))
    tools = np.zeros(_RATES, dtype=np.intp)
    low, high = region.windows(tools[:1], needed[:1])
    rates = np.linspace(
        max(low[0], math.log(head.min_rate or 1e-99)), min(high[0], math.log(head.max_rate or 1e99)), _RATES
    )
    slowest, fastest = region.lasting_speeds(tools, rates, needed)
    least, most = (rpm_at(math.exp(u), tool.diameter) for u in (slowest.min(), fastest.max()))
    speeds = [f"{least:.4g}" if least > 0.1 else "up", f"{float(f'{most:.4g}'):g}" if most < 1e7 else "any"]
    feeds = dict.fromkeys(quantities.FEED.show(end, line.system) for end in tool.spans()[1])
    geared = f", in the ratio {tool.ratio:.6g} to drive {tool.drive.name}" if tool.drive else ""
    return f"{tool.name} needs {' to '.join(dict.fromkeys(speeds))} rpm at {' to '.join(feeds)}{geared}"


def gear_story(small: Line) -> tuple[str, str, str]:
    """For the fewest tools that have no plan together."""
    pairs = [(tool, head) for head in small.heads for tool in head.tools]
    needs = [_needs(tool, head, small) for tool, head in pairs[:_MOST_NAMED]]
    needs += [f"so do {len(pairs) - len(needs)} more"] * (len(pairs) > len(needs))
    offers = [f"{each.name} has {_listing(each.steps, each.kind, small)}" for each in stepped_settings(small)]
    for head in small.heads:
        offers += [f"the cam of {head.name} feeds for {head.cam:.4g} of the cycle"] if head.cam else []
        offers += [
            f"{head.name} has max_{load} {kind.show(cap, small.system)}"
            for load, kind in LOADS.items()
            if (cap := head.cap(load))
        ]
    message = f"no setting suits: {'; '.join(needs)}; but {'; '.join(offers[: 2 * _MOST_NAMED])}"
    if any(tool.has_fixed_feed and tool.is_geared for tool, _ in pairs):
        message += ". A tap's feed must match its pitch exactly, unless it has `float`"
    drives = [tool.drive.path for tool, _ in pairs if tool.drive]
    where = (
        pairs[0][0].path
        if len(pairs) == 1
        else small.heads[0].path
        if len(small.heads) == 1
        else next(iter(drives), "line.cycle_time")
    )
    return "gearing", where, message
