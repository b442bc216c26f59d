"""The best intervals at every cycle time, for lines within the paper's reach (its Fig. 2)."""

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats
from tevg.solver.goal import Choice, Goal, Weights, choice_of
from tevg.solver.paths import Paths
from tevg.solver.rates import Reach, events_of
from tevg.solver.table import Table

_CHUNK = 200_000


def within_papers_reach(table: Table) -> bool:
    return not (table.line.shared_stops or table.heads.capped.any() or table.loses_when_slow.any())


class Steps:
    """`times` are the cycle times at which stops and tools get cheaper, and `rest` is what they then cost."""

    def __init__(self, table: Table, weights: Weights, tick: Tick) -> None:
        self.table, self.weights, self._tick = table, weights, tick
        self._reach = Reach(events_of(table), Goal(weights), len(table.intervals))
        times, size = table.cycle_times, _CHUNK // len(table.intervals)
        parts = []
        for start in range(0, len(times), size):
            if start:
                tick()
            parts.append(self._paths(times[start : start + size]).least[0])
        rest = np.concatenate(parts)
        falls = np.concatenate([[True], rest[1:] < np.minimum.accumulate(rest)[:-1] * (1 - 1e-13)])
        self.times, self.rest = times[falls], rest[falls]

    def _paths(self, times: Floats) -> Paths:
        table, weights = self.table, self.weights
        one_stop = (weights.stop + weights.tools.sum()) / table.intervals
        first = np.where(table.opening <= times[:, None], one_stop, np.inf)[None]
        toll = (weights.stop / table.intervals)[None, None]
        return Paths(table.intervals, first, self._reach.within(times), toll, None, self._tick)

    def choice(self, step: int) -> Choice:
        """B1 and B2 at the step's cycle time, then B3 for the intervals found."""
        table, time = self.table, self.times[step]
        stops = np.array(self._paths(np.array([time])).shortest(0, 0))
        levels = stops[(table.ready[:, stops] <= time).sum(axis=1) - 1]
        return choice_of(table, levels, table.ready[np.arange(len(levels)), levels].max())
