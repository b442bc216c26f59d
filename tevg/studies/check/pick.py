"""The best plan in which only the picked tools change, and all others keep their settings and counters.

The solver gets a small line of the picked tools alone. What is left out enters in three ways:

- Its time in the cut becomes idle time of its station, or the time of a stand-in head.
- Its swaps, edges and failures are a constant in each measure.
- Each of its counters is a tool of the stand-in head, whose `max_interval` is that counter and which
  pays a penalty for any shorter one. So the line's stops and shop rules are counted in full. The penalty
  is 0 at the counter, so a best plan that pays none is also the best of those that keep the counters.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tevg.job.schema.job import Objective
from tevg.model.laws import LifeLaw, Limit, PowerLaw
from tevg.model.line import Cut, Head, Slide, Tool
from tevg.model.plan import HeadPlan, Plan, Setting, evaluate
from tevg.model.result import OPTIMAL_WITHIN, Result
from tevg.solver.cutting.region import EASED
from tevg.solver.cutting.windows import WindowCache
from tevg.solver.goal import Choice, Goal, Weights
from tevg.solver.solve import Solver, prepare
from tevg.solver.watch import Watch
from tevg.studies.check.hold import Hold, with_shared_gears_held
from tevg.text import quantities
from tevg.text.quantities import speed_at

Pick = frozenset[str]  # the PATHs of stations' tools, and of other heads

_PENALTY = 1000.0  # times today's measure, for halving one counter
_STAND_IN = ""  # the name of that head, which no job's can have
_STAND_IN_SETTING = Setting(feed_rate=100.0, speed=speed_at(1000.0, 10.0), rpm=1000.0, interval=0)
_STAND_IN_LIMITS = tuple(
    Limit(key, key, PowerLaw(0.0, *exponents), value, key.endswith("max"), kind)
    for name, exponents, kind, ends in (
        ("speed", (0.0, 1.0), quantities.SPEED, (10.0, 100.0)),
        ("feed", (1.0, 0.0), quantities.FEED, (0.01, 1.0)),
    )
    for key, value in zip((f"{name}.min", f"{name}.max"), ends, strict=True)
)


def unit_of(head: Head, tool: Tool) -> str:
    """The PATH of what a trial changes as one: a station's tool, or any other head."""
    return tool.path if head.sequence else head.path


def _picked_part(today: HeadPlan, pick: Pick) -> Head:
    head = today.head
    picked = [each for each in today.slides if unit_of(head, each.slide.cuts[0].tool) in pick]
    if len(picked) == len(today.slides):
        return head
    left_out = today.time - sum(each.cuts[0].time + each.slide.index_time for each in picked)
    return replace(head, slides=tuple(each.slide for each in picked), aux_time=head.aux_time + left_out)


def _stand_in(time: float, counters: Collection[int], longest: int) -> Head:
    """A station that takes this time. With no counters, it has a sister, which stops nothing."""
    slides, rate = [], _STAND_IN_SETTING.feed_rate
    for counter in sorted(counters) or [longest]:
        path = f"counters.{counter}"
        tool = Tool(path, path, 1, 0.0, 0.0, 0.0, max_interval=counter, sister=not counters)
        cut = Cut(tool, path, 10.0, 1.0, (LifeLaw(math.log(1e3 * longest)),), _STAND_IN_LIMITS)
        slides.append(Slide(rate * time / max(len(counters), 1), (cut,)))
    return Head(_STAND_IN, _STAND_IN, tuple(slides), rate, rate, sequence=True)


def cut_down(today: Plan, pick: Pick) -> Plan:
    """Today's plan on the small line."""
    line = today.line
    parts = [_picked_part(each, pick) for each in today.heads]
    still = [each for each, part in zip(today.heads, parts, strict=True) if not part.slides]
    others = [each for head, each in today.tools() if unit_of(head, each.tool) not in pick]
    intervals = tuple(sorted({*line.intervals, *(each.interval for _, each in today.tools())}))
    time = min(max((each.cycle for each in still), default=1e-3 * today.cycle_time), today.cycle_time)
    stand_in = _stand_in(time, {each.interval for each in others if not each.tool.sister}, intervals[-1])
    heads = (*(part for part in parts if part.slides), stand_in)
    turning = {cut.drive for head in heads for cut in head.cuts}
    small = replace(
        line, heads=heads, intervals=intervals, drives=tuple(each for each in line.drives if each in turning)
    )
    small = with_shared_gears_held(small, today, Hold((), frozenset(each.head.name for each in still), False))
    given = {cut.path: setting for cut, setting in zip(line.cuts(), today.settings, strict=True)}
    settings = [
        given.get(cut.path) or _STAND_IN_SETTING._replace(interval=cut.tool.max_interval or 0)
        for cut in small.cuts()
    ]
    return evaluate(small, settings, today.drive_rpm, today.cycle_time)


class Best(NamedTuple):
    """For one pick. Where it cannot reach the required output, `value` is its least time per part."""

    pick: Pick
    misses_output: bool
    value: float
    lower_bound: float
    finished: bool
    solver: Solver
    choice: Choice

    def result(self, today: Plan, objective: Objective) -> Result:
        """With every setting, on today's own line."""
        line, small = today.line, self.solver.plan(self.choice, with_output=False)
        new = {cut.path: setting for cut, setting in zip(small.line.cuts(), small.settings, strict=True)}
        settings = [new.get(cut.path, old) for cut, old in zip(line.cuts(), today.settings, strict=True)]
        cycle = small.cycle_time if line.cycle_steps else None
        plan = evaluate(line, settings, {**today.drive_rpm, **small.drive_rpm}, cycle)
        slowest = max(each.cycle for each in plan.heads) * (1 - OPTIMAL_WITHIN)
        cannot_hurry = {*small.bottlenecks, *(head.name for head in line.heads)} - {
            head.name for head in small.line.heads if head.name not in small.bottlenecks
        }
        names = (each.head.name for each in plan.heads if each.cycle >= slowest)
        plan = replace(plan, bottlenecks=tuple(name for name in names if name in cannot_hurry))
        value = plan.value(objective)
        if not self.lower_bound * (1 - OPTIMAL_WITHIN) - 1e-12 <= value <= self.value * (1 + 1e-6) + 1e-12:
            raise ArithmeticError("the trial failed its re-check against the job: its value differs")
        bound = max(0.0, min(self.lower_bound, value))
        is_proven = value - bound <= OPTIMAL_WITHIN * value
        return Result(line, objective, "exact", "optimal" if is_proven else "feasible", plan, bound)


def best_for(
    pick: Pick, today: Plan, objective: Objective, limit: float | None, watch: Watch, cache: WindowCache
) -> Best | None:
    """Within `limit` on the time per part. None if the pick has no plan, or time ran out before one."""
    small = cut_down(today, pick)
    solver = prepare(small.line, objective, "exact", watch, cache, diagnose=False)
    if isinstance(solver, Result):
        return None
    counters = np.array([each.interval for _, each, _ in small.cuts()])
    kept = np.array([head.name == _STAND_IN for head, _, _ in small.cuts()])

    def whole(name: Objective) -> Weights:
        own = solver.weights[name]
        return own._replace(breakage=own.breakage + today.value(name) - small.value(name))

    def penalised(weights: Weights, name: Objective) -> Weights:
        size = _PENALTY * (today.value(name) or 1.0)
        return weights.plus(Weights(0.0, 0.0, kept * counters, breakage=-float(kept.sum())), size)

    exact, value, time = solver.exact, whole(objective), whole("time")
    tied, added = exact.with_ties(value, *(whole(name) for name in ("cost", "time") if name != objective))
    if limit:
        outcome = exact.within_limit(penalised(tied, objective), penalised(time, "time"), limit * (1 + EASED))
    else:
        outcome = exact.minimise(Goal(penalised(tied, objective)))
    choice = outcome.choice or outcome.nearest
    if not choice or (solver.table.intervals[choice.levels] != counters)[kept].any():
        return None
    measure = (value if outcome.choice else time).of(choice, solver.table)
    bound = float(outcome.lower_bound) - added
    return Best(pick, not outcome.choice, measure, bound, outcome.finished, solver, choice)
