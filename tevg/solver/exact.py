"""`--method exact`: the proven best choice of intervals for any weights, with or without a limit."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tevg.solver.best import Best, CapBroken, GoodEnough
from tevg.solver.cells import Scope
from tevg.solver.goal import Choice, Goal, Weights, choice_of
from tevg.solver.least_loads import LeastLoads
from tevg.solver.rates import Events, events_of
from tevg.solver.search import Search
from tevg.solver.table import Table
from tevg.solver.watch import OutOfTime, Watch


class Outcome(NamedTuple):
    choice: Choice | None
    floor: float  # no plan within the limit is below this
    finished: bool
    nearest: Choice | None = None  # with no plan within the limit, the one that comes closest


class Exact:
    """Solves one line for many goals. Caps found to bind for one stay in for the next."""

    def __init__(self, table: Table, watch: Watch) -> None:
        self.table, self.watch = table, watch
        self._tight = np.zeros(len(table.all_heads), dtype=bool)
        # Every tool at the shortest interval: a plan to start from, with the least cycle time.
        self.simplest = choice_of(table, np.zeros(len(table.high), dtype=np.intp), table.cycle_times[0])
        self._least_loads = LeastLoads(table, lambda: self.watch.tick()) if table.heads.capped.any() else None

    @cached_property
    def _events(self) -> Events:
        return events_of(self.table)

    def minimise(self, goal: Goal, start: Choice | None = None, enough: float = -math.inf) -> Outcome:
        """Under a limit, `start` is a plan that keeps it. The search ends early at the value `enough`."""
        self.watch.say("search for a plan that meets the output" if enough > 0 else "search for the optimum")
        best = Best(self.table, goal, self.watch, self._tight, enough)
        best.keep(self.simplest)
        if start:
            best.keep(start)
        floor, finished = 0.0, best.value <= enough
        while not finished:
            search = Search(Scope(best, self._events, self._least_loads))
            try:
                search.run()
                finished = True
            except CapBroken:
                continue
            except GoodEnough:
                finished = True
            except OutOfTime:
                break
            finally:
                floor = max(floor, search.floor)
        return Outcome(best.choice, min(floor, best.value), finished)

    def within_limit(self, objective: Weights, limited: Weights, limit: float) -> Outcome:
        # Any plan within the limit comes first, so that there is one to show if time runs out.
        quickest = self.minimise(Goal(limited), enough=limit)
        assert quickest.choice
        if limited.of(quickest.choice, self.table) > limit:
            return Outcome(None, 0.0, quickest.finished or quickest.floor > limit, quickest.choice)
        return self.minimise(Goal(objective, limited, limit), quickest.choice)
