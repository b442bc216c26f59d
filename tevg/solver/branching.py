"""Step 5, second half: branch on the next stop, for all live cells at once."""

import math
from typing import NamedTuple

import numpy as np

from tevg.model.stops import added_stops
from tevg.solver.arrays import Floats, Ints
from tevg.solver.bounds import Bounds, Stops
from tevg.solver.coupling import Coupling, coupling_work
from tevg.solver.goal import TIE_SHARE
from tevg.solver.paths import Paths

# Branches that can only improve a tie-break may be countless, so only this many are followed.
_MOST_TIE_BRANCHES = 1_000
_TIE_BAND = 2 * TIE_SHARE
# The coupled bound is set up once the search has cost about as much as that does.
_WORK_OF_A_BRANCH = 20_000
_MOST_COUPLING_WORK = 400_000_000
_MOST_COUPLED_GAINS = 40_000_000
_NO_MORE = -1


class _Prefix(NamedTuple):
    """The stops chosen so far, in ascending order, with their path length as [row, cell]."""

    stops: Stops
    stops_per_part: float
    cells: Ints
    spent: Floats


class _Branch(NamedTuple):
    floor: float
    prefix: _Prefix
    level: int  # the next stop, or _NO_MORE
    added: float  # its stops per part


class _View(NamedTuple):
    """A prefix under one path bound, with its cells numbered as that bound has them."""

    paths: Paths
    cells: Ints
    spent: Floats

    def where(self, keep: Ints) -> "_View":
        return _View(self.paths, self.cells[keep], self.spent[:, keep])


class Branching:
    """Depth first, the most promising branch first."""

    def __init__(self, bounds: Bounds, live: Ints) -> None:
        self.bounds, self.live, self.scope = bounds, live, bounds.scope
        self.goal, self.best = self.scope.goal, self.scope.best
        self._coupling: Coupling | None = None
        self._branches: list[_Branch] = []
        self._tie_branches = 0
        self._unfollowed = self._working_floor = math.inf
        paths, root = bounds.paths, _Prefix((), 0.0, live, np.zeros(0))
        floors = self.goal.floor((paths.first + paths.tail)[:, live]).min(axis=0)
        self._push([_Branch(floor, root, level, paths.per_part[level]) for level, floor in enumerate(floors)])

    @property
    def floor(self) -> float:
        """No plan that has not been offered is below this."""
        return min(self._unfollowed, self._working_floor, *(branch.floor for branch in self._branches))

    def run(self) -> None:
        until_coupling = self._branches_before_coupling()
        while self._branches:
            branch = self._branches.pop()
            self._working_floor = branch.floor
            if not self._worth_following(branch.floor):
                continue
            self.scope.tick()
            until_coupling -= 1
            if until_coupling == 0 and self.bounds.rates:
                times, toll = self.bounds.slow[self.live], self.bounds.paths.toll[:, self.live]
                self._coupling = Coupling(self.bounds.rates, self.goal, times, toll, self.scope.tick)
            if branch.level == _NO_MORE:
                self.bounds.settle(branch.prefix.stops, branch.prefix.cells)
            else:
                self._follow(branch)
        self._working_floor = math.inf

    def _branches_before_coupling(self) -> float:
        assert self.bounds.rates
        work = coupling_work(self.bounds.rates, self.goal, len(self.live))
        gains = len(self.goal.mix) * len(self.live) * len(self.scope.table.intervals) ** 2
        if self.scope.obeys_e or work > _MOST_COUPLING_WORK or gains > _MOST_COUPLED_GAINS:
            return math.inf
        return 5 + work // _WORK_OF_A_BRANCH

    def _worth_following(self, floor: float) -> bool:
        if floor >= self.best.cutoff():
            return False
        if floor > self.best.value * (1 - _TIE_BAND):
            self._tie_branches += 1
            if self._tie_branches > _MOST_TIE_BRANCHES:
                self._unfollowed = min(self._unfollowed, floor)
                return False
        return True

    def _push(self, branches: list[_Branch]) -> None:
        cutoff = self.best.cutoff()
        self._branches += sorted((b for b in branches if b.floor < cutoff), key=lambda b: -b.floor)

    def _follow(self, branch: _Branch) -> None:
        goal, bounds, paths, level = self.goal, self.bounds, self.bounds.paths, branch.level
        before, cells = branch.prefix, branch.prefix.cells
        if before.stops:
            saving = paths.saving(before.stops[-1], cells, slice(level, level + 1))[:, :, 0]
            spent = before.spent - saving + goal.stop[:, None] * branch.added + bounds.barred[cells, level]
        else:
            spent = paths.first[:, cells, level]
        stops, per_part = (*before.stops, level), before.stops_per_part + branch.added
        floors = np.maximum(goal.floor(spent + paths.tail[:, cells, level]), branch.floor)
        live = np.flatnonzero(floors < self.best.cutoff())
        if not len(live):
            return
        views, floors = [_View(paths, cells, spent).where(live)], floors[live]
        cells = views[0].cells
        if self._coupling:
            own = np.searchsorted(self.live, cells)
            spent = self._coupling.spent(np.array(stops), own)
            spent += bounds.cycle_cost[:, cells] + goal.stop[:, None] * per_part
            views.append(_View(self._coupling.paths, own, spent))
            floors = np.maximum(floors, goal.floor(spent + self._coupling.paths.tail[:, own, level]))
        # Once coupled, this bound adds only what it knows of caps.
        if not self.scope.obeys_e and (bounds.caps or not self._coupling):
            floors = np.maximum(floors, goal.floor(bounds.with_free_stops(stops, per_part, cells)))
        live = np.flatnonzero(floors < self.best.cutoff())
        if len(live):
            views = [view.where(live) for view in views]
            self._push(self._next_stops(_Prefix(stops, per_part, *views[0][1:]), views, floors[live]))

    def _next_stops(self, prefix: _Prefix, views: list[_View], floors: Floats) -> list[_Branch]:
        goal, last, line = self.goal, prefix.stops[-1], self.scope.table.line
        free = self._next_free_stop(prefix)
        later = slice(last + 1, free and free + 1)
        branches = []
        if free is None:
            ending = goal.floor(np.max([view.spent for view in views], axis=0))
            branches.append(_Branch(np.maximum(ending, floors).min(), prefix, _NO_MORE, 0.0))
        lengths = np.max(
            [
                spent[:, :, None] - paths.saving(last, cells, later) + paths.tail[:, cells, later]
                for paths, cells, spent in views
            ],
            axis=0,
        )
        lengths += self.bounds.barred[prefix.cells, later]
        added = self.bounds.paths.per_part[later].copy()
        if line.shared_stops:
            chosen = [line.intervals[level] for level in prefix.stops]
            for index in np.flatnonzero(goal.floor(lengths).min(axis=0) < self.best.cutoff()):
                added[index] = added_stops(chosen, line.intervals[last + 1 + index], self.scope.tick)
        lengths += goal.stop[:, None, None] * added
        least = np.maximum(goal.floor(lengths), floors[:, None]).min(axis=0)
        hopeful = np.flatnonzero(least < self.best.cutoff()).tolist()
        return branches + [_Branch(least[index], prefix, last + 1 + index, added[index]) for index in hopeful]

    def _next_free_stop(self, prefix: _Prefix) -> int | None:
        """A stop that costs nothing never hurts, so no branch passes over one."""
        line = self.scope.table.line
        costless = not self.goal.stop.any()
        if self.scope.is_separable or not (costless or line.shared_stops):
            return None
        chosen = [line.intervals[level] for level in prefix.stops]
        # Cells ascend, so a level that is open in the first is open in all.
        for level in range(prefix.stops[-1] + 1, int((self.bounds.barred[prefix.cells[0]] == 0).sum())):
            if costless or any(line.intervals[level] % interval == 0 for interval in chosen):
                return level
        return None
