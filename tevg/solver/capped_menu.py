"""The menus of capped heads under one set of stops.

There are too many level vectors to list. So they are listed outward from each head's bound, as
far as one could still be part of a better plan, and only those get their exact fastest rate.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tevg.solver.arrays import Bools, Floats, Ints, distinct
from tevg.solver.caps import CapBounds
from tevg.solver.goal import Goal
from tevg.solver.knapsack import Packings, packings, relax
from tevg.solver.menu import Menu

_FIRST_REACH = 0.004  # of a head's value
_GROWTH = 3
_ROUGH_CELLS = 6
_TOOLS_AT_ONCE = 40_000


class CappedMenus:
    """State is [cell, head]. `rest` bounds all but the capped heads, in each cell's own row.

    `uncapped` is these heads' menu if they had no caps.
    """

    def __init__(
        self,
        caps: CapBounds,
        goal: Goal,
        stops: Ints,
        cells: Ints,
        slow: Floats,
        rows: Ints,
        rest: Floats,
        uncapped: Menu,
    ) -> None:
        self.caps, self.goal, self.stops = caps, goal, stops
        self.slow, self.rows, self.rest = slow, rows, rest
        self.problems = cells[:, None] * len(caps.heads) + np.arange(len(caps.heads))
        self.price, self.floor = np.zeros((2, *self.problems.shape))
        self._rounded = np.zeros((*self.problems.shape, caps.slots.shape[1]), dtype=np.int16)
        for some in caps.batches(np.arange(self.problems.size), len(stops)):
            relaxed = relax(*self._knapsacks(some))
            self.price.flat[some], self.floor.flat[some] = relaxed.price, relaxed.floor
            self._rounded.reshape(self.problems.size, -1)[some] = relaxed.rounded
        own_numbers = uncapped._replace(head=np.searchsorted(caps.heads, uncapped.head))
        self.floor = np.maximum(self.floor, self._least_of(own_numbers))
        self._known: set[bytes] = set()
        self._menu = Menu(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros((len(goal.criteria), 0)))
        self._levels = np.zeros((0, caps.slots.shape[1]), dtype=np.int16)

    def _knapsacks(self, some: Ints) -> tuple[Floats, Floats]:
        return self.caps.knapsacks(
            self.problems.ravel()[some], self.rows[some // len(self.caps.heads)], self.stops
        )

    def _room(self, cutoff: float) -> Floats:
        room: Floats = self.goal.ceilings(cutoff)[self.rows] - self.rest - self.floor.sum(axis=1)
        return room

    def rough(self, cutoff: float) -> Iterator[tuple[Menu, Ints]]:
        """A quick menu, from the rounded relaxations of the most promising cells."""
        room = self._room(cutoff) / np.maximum(self.goal.tools.sum(axis=1)[self.rows], 1e-300)
        best = np.argsort(-room, kind="stable")[:_ROUGH_CELLS]
        best = best[room[best] > 0]
        if len(best):
            heads = np.tile(np.arange(len(self.caps.heads)), len(best))
            self._add(heads, self._rounded[best].reshape(len(heads), -1).astype(np.intp))
            cell = self.problems[best[0], 0] // len(self.caps.heads)
            for found in self.caps.trials(cell, self.rows[best[0]], self.stops):
                self._add(*found)
            yield self._sorted()

    def exact(self, cutoff: Callable[[], float]) -> Iterator[tuple[Menu, Ints]]:
        """Ever fuller menus with their levels. The last holds all that can beat `cutoff()`."""
        self._raise_floors(cutoff())
        listed = np.full(self.floor.shape, -np.inf)
        reach = _FIRST_REACH / _GROWTH**2
        while True:
            room = self._room(cutoff())[:, None]
            live = np.flatnonzero(room[:, 0] > 0)
            needed = np.full(self.floor.shape, -np.inf)
            needed[live] = self.floor[live] + room[live]
            todo = needed > listed + 1e-13 * np.abs(self.floor.clip(max=1e300))
            if not todo.any():
                return
            listed[todo] = np.minimum(needed[todo], self._widened(todo, reach))
            added = [
                self._add(found.problem % todo.shape[1], found.choices) for found in self._list(todo, listed)
            ]
            if any(added):
                yield self._sorted()
            self.floor[todo] = np.maximum(self.floor, np.minimum(listed, self._least_of(self._menu)))[todo]
            reach *= _GROWTH

    def _widened(self, some: Bools, reach: float) -> Floats:
        # A head that costs nothing has no scale of its own, and nothing to choose.
        return np.where(self.floor[some] > 0, self.floor[some] * (1 + reach), np.inf)

    def _raise_floors(self, cutoff: float) -> None:
        """From the linear bound to each knapsack's own optimum, while its cell has room."""
        unsolved = np.ones(self.floor.shape, dtype=bool)
        reach = _FIRST_REACH
        while True:
            room = self._room(cutoff)
            unsolved &= room[:, None] > 1e-13 * self.rest[:, None]
            if not unsolved.any():
                return
            most = np.zeros(self.floor.shape)
            cell = np.nonzero(unsolved)[0]
            most[unsolved] = np.minimum(self.floor[unsolved] + room[cell], self._widened(unsolved, reach))
            least = np.full(self.floor.size, np.inf)
            for found in self._list(unsolved, most):
                np.minimum.at(least, found.problem, found.cost)
            self.floor[unsolved] = np.minimum(least.reshape(most.shape), most)[unsolved]
            unsolved &= np.isinf(least).reshape(most.shape)
            reach *= _GROWTH

    def _list(self, wanted: Bools, most: Floats) -> Iterator[Packings]:
        for some in self.caps.batches(np.flatnonzero(wanted), len(self.stops)):
            windows = self.caps.windows(self.problems.ravel()[some], self.stops)
            price, ceiling = self.price.ravel()[some], most.ravel()[some] * (1 + 1e-13)
            for found in packings(*self._knapsacks(some), windows, price, ceiling, self.caps.tick):
                yield found._replace(problem=some[found.problem])

    def _add(self, heads: Ints, choices: Ints) -> bool:
        """Puts the new ones among these level vectors on the menu, each at its exact cycle time."""
        caps, table = self.caps, self.caps.table
        rows = np.column_stack([heads, self.stops[choices]]).astype(np.int16)
        keys = rows.view(f"V{rows.shape[1] * 2}").ravel().tolist()
        fresh = {key: index for index, key in enumerate(keys) if key not in self._known}
        self._known.update(fresh)
        rows = rows[list(fresh.values())]
        size = max(1, _TOOLS_AT_ONCE // rows.shape[1])
        for start in range(0, len(rows), size):
            caps.tick()
            head, levels = rows[start : start + size, 0].astype(np.intp), rows[start : start + size, 1:]
            slots = caps.slots[head]
            rates = table.fastest_at(caps.heads[head], levels[slots < len(caps.crews.tools)].astype(np.intp))
            weights = np.pad(self.goal.criteria_tools[:, caps.crews.tools], ((0, 0), (0, 1)))[:, slots]
            new = Menu(
                head, table.cycle(caps.heads[head], rates), (weights / table.intervals[levels]).sum(axis=2)
            )
            keep = np.flatnonzero(new.cycle <= self.slow[-1])
            self._menu = self._menu.joined(new.where(keep))
            self._levels = np.concatenate([self._levels, levels[keep]])
        return bool(fresh)

    def _least_of(self, menu: Menu) -> Floats:
        """Each head's least value on a menu, within each cell."""
        least = np.full((len(self.goal.mix), len(self.slow) + 1, len(self.caps.heads)), np.inf)
        cell = np.searchsorted(self.slow, menu.cycle)
        for row in distinct(self.rows):
            np.minimum.at(least[row], (cell, menu.head), self.goal.mix[row] @ menu.values)
        return np.minimum.accumulate(least, axis=1)[self.rows, np.arange(len(self.slow))]

    def _sorted(self) -> tuple[Menu, Ints]:
        order = np.lexsort((self._menu.cycle, self._menu.head))
        menu = self._menu.where(order)
        return menu._replace(head=self.caps.heads[menu.head]), self._levels[order].astype(np.intp)
