"""Step 5: branch and bound, first on the cycle time and then on the next stop."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tevg.model.stops import added_stops
from tevg.solver.arrays import Floats, Ints, distinct
from tevg.solver.bounds import Bounds, Stops
from tevg.solver.cells import Cells, Scope
from tevg.solver.goal import TIE_SHARE

_FIRST_CELLS = 48
# Branches that can only improve a tie-break may be countless, so only this many are followed.
_MOST_TIE_BRANCHES = 1_000
_TIE_BAND = 2 * TIE_SHARE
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


class Search:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.goal, self.best = scope, scope.goal, scope.best
        whole = Cells(np.array([0]), np.array([len(scope.times) - 1]))
        self._pending = [(-math.inf, whole.split(min(_FIRST_CELLS, scope.most_cells)))]
        self._branches: list[_Branch] = []
        self._tie_branches = 0
        self._unfollowed = math.inf
        self._working_floor = -math.inf
        self._polished: set[Stops] = set()

    @property
    def floor(self) -> float:
        """No plan is below this, however far the search has got."""
        waiting = [floor for floor, _ in self._pending] + [branch.floor for branch in self._branches]
        return min(self.best.value, self._unfollowed, self._working_floor, *waiting)

    def run(self) -> None:
        while self._pending:
            self._working_floor, cells = self._pending.pop()
            if self._working_floor < self.best.cutoff():
                self._explore(cells)
        self._working_floor = math.inf

    def _explore(self, cells: Cells) -> None:
        scope = self.scope
        bounds = Bounds(scope, cells)
        floors = self.goal.floor(bounds.paths.least)
        self._working_floor = max(self._working_floor, float(floors.min()))
        live = np.flatnonzero(floors < self.best.cutoff())
        if not len(live):
            return
        bounds.narrow(live)
        if not scope.obeys_e:
            free = bounds.with_free_stops((0,), 0.0, live)
            floors[live] = np.maximum(floors[live], self.goal.floor(free))
            self._working_floor = max(self._working_floor, float(floors.min()))
        for stops in self._guesses(bounds, live):
            bounds.settle(stops, live, roughly=True)
        scope.tick()
        live = live[floors[live] < self.best.cutoff()]
        if len(live) and not scope.is_separable and not self._can_split(cells.where(live)):
            self._polish(bounds, live)
            live = live[floors[live] < self.best.cutoff()]
        if not len(live):
            return
        left = cells.where(live)
        if self._can_split(left):
            pieces = min(scope.most_cells // len(live), 16)
            self._pending.append((self._working_floor, left.split(pieces)))
        elif scope.is_separable and (left.end > left.start).any():
            halves = [(float(floors[half].min()), cells.where(half)) for half in np.array_split(live, 2)]
            self._pending += sorted(halves, key=lambda half: -half[0])
        else:
            bounds.narrow(live)
            self._branch(bounds, live)

    def _can_split(self, cells: Cells) -> bool:
        return bool((cells.end > cells.start).any()) and 2 * len(cells.start) <= self.scope.most_cells

    def _guesses(self, bounds: Bounds, live: Ints) -> list[Stops]:
        """Each row's shortest path, in the cell that looks best when charged at its slow end."""
        guide = bounds.guide()
        lengths = guide.least[:, live] + self.goal.cycle[:, None] * (bounds.slow - bounds.fast)[live]
        floors = self.goal.floor(lengths)
        cell = int(live[floors.argmin() if np.isfinite(floors).any() else lengths[-1].argmin()])
        return list(dict.fromkeys(guide.shortest(row, cell) for row in range(len(lengths))))

    def _polish(self, bounds: Bounds, live: Ints) -> None:
        """Adds, drops and moves single stops while that helps, as a good plan prunes most."""
        while self.best.choice:
            stops = tuple(distinct(self.best.choice.levels).tolist())
            if stops in self._polished:
                return
            self._polished.add(stops)
            for neighbour in _neighbours(stops, len(self.scope.table.intervals)):
                self.scope.tick()
                bounds.settle(neighbour, live, roughly=True)

    def _branch(self, bounds: Bounds, live: Ints) -> None:
        paths = bounds.paths
        floors = self.goal.floor((paths.first + paths.tail)[:, live]).min(axis=0)
        root = _Prefix((), 0.0, live, np.zeros(0))
        self._push([_Branch(floors[v], root, v, paths.per_part[v]) for v in range(len(floors))])
        while self._branches:
            branch = self._branches.pop()
            self._working_floor = branch.floor
            if not self._worth_following(branch.floor):
                continue
            self.scope.tick()
            if branch.level == _NO_MORE:
                bounds.settle(branch.prefix.stops, branch.prefix.cells)
            else:
                self._follow(bounds, branch)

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

    def _follow(self, bounds: Bounds, branch: _Branch) -> None:
        goal, paths, level = self.goal, bounds.paths, branch.level
        before, cells = branch.prefix, branch.prefix.cells
        if before.stops:
            saving = paths.saving(before.stops[-1], cells, slice(level, level + 1))[:, :, 0]
            spent = before.spent - saving + goal.stop[:, None] * branch.added + bounds.barred[cells, level]
        else:
            spent = paths.first[:, cells, level]
        stops, per_part = (*before.stops, level), before.stops_per_part + branch.added
        floors = np.maximum(goal.floor(spent + paths.tail[:, cells, level]), branch.floor)
        live = floors < self.best.cutoff()
        if live.any() and not self.scope.obeys_e:
            free = goal.floor(bounds.with_free_stops(stops, per_part, cells[live]))
            floors[live] = np.maximum(floors[live], free)
            live = floors < self.best.cutoff()
        if live.any():
            self._push(
                self._next_stops(bounds, _Prefix(stops, per_part, cells[live], spent[:, live]), floors[live])
            )

    def _next_stops(self, bounds: Bounds, prefix: _Prefix, floors: Floats) -> list[_Branch]:
        goal, paths, cells, last = self.goal, bounds.paths, prefix.cells, prefix.stops[-1]
        free = self._next_free_stop(bounds, prefix)
        later = slice(last + 1, free and free + 1)
        branches = []
        if free is None:
            branches.append(
                _Branch(np.maximum(goal.floor(prefix.spent), floors).min(), prefix, _NO_MORE, 0.0)
            )
        lengths = prefix.spent[:, :, None] - paths.saving(last, cells, later) + paths.tail[:, cells, later]
        lengths += bounds.barred[cells, later]
        added = paths.per_part[later]
        line = self.scope.table.line
        if line.shared_stops:
            chosen = [line.intervals[level] for level in prefix.stops]
            added = added.copy()
            for index in np.flatnonzero(goal.floor(lengths).min(axis=0) < self.best.cutoff()):
                added[index] = added_stops(chosen, line.intervals[last + 1 + index], self.scope.tick)
        least = np.maximum(goal.floor(lengths + goal.stop[:, None, None] * added), floors[:, None]).min(
            axis=0
        )
        hopeful = np.flatnonzero(least < self.best.cutoff()).tolist()
        return branches + [_Branch(least[index], prefix, last + 1 + index, added[index]) for index in hopeful]

    def _next_free_stop(self, bounds: Bounds, prefix: _Prefix) -> int | None:
        """A stop that costs nothing never hurts, so no branch passes over one."""
        line = self.scope.table.line
        costless = not self.goal.stop.any()
        if self.scope.is_separable or not (costless or line.shared_stops):
            return None
        chosen = [line.intervals[level] for level in prefix.stops]
        # Cells ascend, so a level that is open in the first is open in all.
        for level in range(prefix.stops[-1] + 1, int((bounds.barred[prefix.cells[0]] == 0).sum())):
            if costless or any(line.intervals[level] % interval == 0 for interval in chosen):
                return level
        return None


def _neighbours(stops: Stops, levels: int) -> Iterator[Stops]:
    own = set(stops)
    changes = [set(), *({level} for level in range(levels))]
    changes += [{stop, stop + step} for stop in stops for step in (-1, 1) if 0 <= stop + step < levels]
    yield from dict.fromkeys(tuple(sorted(own ^ change)) for change in changes if own ^ change)
