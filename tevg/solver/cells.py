"""Cells of cycle time, and what stays the same through one search."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tevg.solver.arrays import Ints, distinct
from tevg.solver.best import Best
from tevg.solver.least_loads import LeastLoads
from tevg.solver.rates import Events, Reach

_CAPPED_STEP = 5e-5  # the finest cell, as a share of the cycle time, where caps make it continuous
_MOST_STEPS = 200_000


class Cells(NamedTuple):
    """Ranges of positions in `Scope.times`, ascending, with both ends included."""

    start: Ints
    end: Ints

    def where(self, keep: Ints | slice) -> "Cells":
        return Cells(self.start[keep], self.end[keep])

    def split(self, pieces: int) -> "Cells":
        edges = self.start[:, None] + (self.end - self.start + 1)[:, None] * np.arange(pieces + 1) // pieces
        filled = edges[:, 1:] > edges[:, :-1]
        return Cells(edges[:, :-1][filled], edges[:, 1:][filled] - 1)


class Scope:
    """What stays the same through one search: the heads as plain or capped, and the cycle times."""

    def __init__(self, best: Best, events: Events, least_loads: LeastLoads | None) -> None:
        self.best, self.least_loads = best, least_loads
        self.table, self.goal, self.tick = best.table, best.goal, best.watch.tick
        table = self.table
        self.is_capped = best.tight.copy()
        self.capped, self.plain = np.flatnonzero(best.tight), np.flatnonzero(~best.tight)
        self.plain_tools = np.flatnonzero(~best.tight[table.heads.head_of])
        self.events = events
        self.reach = Reach(events.where(~best.tight[events.head]), self.goal, len(table.intervals))
        self.obeys_e = bool(events.enters.all())
        # Then the shortest path is the exact optimum at each cycle time.
        self.is_separable = self.obeys_e and not len(self.capped) and not table.line.shared_stops
        self.times = self.earliest = table.cycle_times
        if len(self.capped):
            first = self.times[0]
            last = max(self.times[-1], table.cycle(self.capped, table.slowest[self.capped]).max())
            steps = min(2 + int(np.log(last / first) / _CAPPED_STEP), _MOST_STEPS)
            self.times = distinct(np.geomspace(first, last, steps))
            self.earliest = np.concatenate([self.times[:1], self.times[:-1]])

    @cached_property
    def most_cells(self) -> int:
        """As many as keep one round of bounds quick and small."""
        rows, levels = len(self.goal.mix), len(self.table.intervals)
        most = min(1024, 30_000_000 // (rows * levels**2))
        if len(self.capped):
            tools = int(self.table.heads.sizes[self.capped].sum())
            most = min(most, 128, 8_000_000 // (rows * levels**2), 1_000_000 // (tools * levels))
        return max(most, 2 if len(self.capped) else 8)
