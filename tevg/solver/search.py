"""Step 5, first half: narrow down the cycle time, and find a good plan on the way."""

import math
from collections.abc import Iterator

import numpy as np

from tevg.solver.arrays import Ints, distinct
from tevg.solver.bounds import Bounds, Stops
from tevg.solver.branching import Branching
from tevg.solver.cells import Cells, Scope

_FIRST_CELLS = 48


class Search:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.goal, self.best = scope, scope.goal, scope.best
        whole = Cells(np.array([0]), np.array([len(scope.times) - 1]))
        self._pending = [(-math.inf, whole.split(min(_FIRST_CELLS, scope.most_cells)))]
        self._branching: Branching | None = None
        self._unfollowed = math.inf
        self._working_floor = -math.inf
        self._polished: set[Stops] = set()

    @property
    def floor(self) -> float:
        """No plan is below this, however far the search has got."""
        working = max(self._working_floor, self._branching.floor if self._branching else -math.inf)
        return min(self.best.value, self._unfollowed, working, *(floor for floor, _ in self._pending))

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
        span = f"{bounds.fast[0]:.6g} to {bounds.slow[-1]:.6g}"
        self.best.watch.say(
            f"  t = {span}: bound {floors.min():.6g}, {len(live)} of {len(floors)} ranges open"
        )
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
            self._branching = Branching(bounds, live)
            self._branching.run()
            self._unfollowed, self._branching = min(self._unfollowed, self._branching.floor), None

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


def _neighbours(stops: Stops, levels: int) -> Iterator[Stops]:
    own = set(stops)
    changes = [set(), *({level} for level in range(levels))]
    changes += [{stop, stop + step} for stop in stops for step in (-1, 1) if 0 <= stop + step < levels]
    yield from dict.fromkeys(tuple(sorted(own ^ change)) for change in changes if own ^ change)
