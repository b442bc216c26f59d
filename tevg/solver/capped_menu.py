"""The menus of capped heads under one set of stops.

There are too many level vectors to list. So they are listed outward from each head's bound, as
far as one could still be part of a better plan, and only those get their exact fastest rate.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from tevg.solver.arrays import Bools, Floats, Ints, distinct
from tevg.solver.bands import Bands
from tevg.solver.caps import CapBounds, Knapsacks
from tevg.solver.goal import Goal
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
        bands: Bands | None,
        goal: Goal,
        stops: Ints,
        cells: Ints,
        slow: Floats,
        rows: Ints,
        rest: Floats,
        uncapped: Menu,
    ) -> None:
        self.caps, self.bands, self.goal, self.stops = caps, bands, goal, stops
        self.cells, self.slow, self.rows, self.rest = cells, slow, rows, rest
        self._by_cell = Knapsacks(caps, stops, cells, rows)
        own_numbers = uncapped._replace(head=np.searchsorted(caps.heads, uncapped.head))
        self.floor = np.maximum(self._by_cell.floor, self._least_of(own_numbers))
        if bands:
            used = distinct(rows)
            self._places = np.searchsorted(used, rows)
            every_band = np.tile(np.arange(bands.count), len(used))
            self._by_band = Knapsacks(bands.caps, stops, every_band, np.repeat(used, bands.count))
            self.floor = np.maximum(self.floor, self._from_bands(bands, self._by_band.floor))
        self._known: set[bytes] = set()
        self._menu = Menu(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros((len(goal.criteria), 0)))
        self._levels = np.zeros((0, caps.slots.shape[1]), dtype=np.int16)

    def _from_bands(self, bands: Bands, values: Floats) -> Floats:
        return bands.for_cells(values.reshape(-1, bands.count, values.shape[1]), self._places, self.cells)

    def _asks(self, most: Floats) -> list[tuple[Knapsacks, Floats]]:
        """Where to look for each head's packings up to these values: in its cell, or in its bands."""
        if not self.bands:
            return [(self._by_cell, most)]
        of_bands = self.bands.for_bands(most, self._places, self.cells).reshape(-1, most.shape[1])
        return [(self._by_cell, np.where(self.bands.applies, -np.inf, most)), (self._by_band, of_bands)]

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
            self._add(heads, self._by_cell.rounded[best].reshape(len(heads), -1))
            if self.bands:
                anything = np.where(
                    np.arange(len(room))[:, None] == best[0], np.inf, np.full_like(self.floor, -np.inf)
                )
                floors = np.where(self._asks(anything)[1][1] > 0, self._by_band.floor, np.inf)
                band = np.argsort(floors, axis=0)[:_ROUGH_CELLS]
                rank, head = np.nonzero(np.isfinite(np.take_along_axis(floors, band, axis=0)))
                self._add(head, self._by_band.rounded[band[rank, head], head])
            yield self._sorted()

    def exact(self, cutoff: Callable[[], float]) -> Iterator[tuple[Menu, Ints]]:
        """Ever fuller menus with their levels. The last holds all that can beat `cutoff()`."""
        self._raise_floors(cutoff())
        listed = np.full(self.floor.shape, -np.inf)
        reach = np.full(self.floor.shape, _FIRST_REACH / _GROWTH**2)
        while True:
            room = self._room(cutoff())[:, None]
            live = np.flatnonzero(room[:, 0] > 0)
            needed = np.full(self.floor.shape, -np.inf)
            needed[live] = self.floor[live] + room[live]
            todo = needed > listed + 1e-13 * np.abs(self.floor.clip(max=1e300))
            if not todo.any():
                return
            # Until each head of a cell has its best option, the cell's room is not known.
            lacking = todo & (self._least_of(self._menu) > listed)
            todo = lacking if lacking.any() else todo
            listed[todo] = np.minimum(needed[todo], self._widened(todo, reach[todo]))
            added = [
                self._add(found.problem % todo.shape[1], found.choices)
                for knapsacks, most in self._asks(np.where(todo, listed, -np.inf))
                for found in knapsacks.up_to(most)
            ]
            if any(added):
                yield self._sorted()
            self.floor[todo] = np.maximum(self.floor, np.minimum(listed, self._least_of(self._menu)))[todo]
            reach[todo] *= _GROWTH

    def _widened(self, some: Bools, reach: Floats | float) -> Floats:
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
            most = np.full(self.floor.shape, -np.inf)
            cell = np.nonzero(unsolved)[0]
            most[unsolved] = np.minimum(self.floor[unsolved] + room[cell], self._widened(unsolved, reach))
            least, *banded = (knapsacks.least_up_to(ask) for knapsacks, ask in self._asks(most))
            if self.bands:
                least = np.where(self.bands.applies, self._from_bands(self.bands, banded[0]), least)
            self.floor[unsolved] = np.maximum(self.floor, np.minimum(least, most))[unsolved]
            unsolved &= least > most * (1 + 1e-13)
            reach *= _GROWTH

    def _add(self, heads: Ints, choices: Ints | NDArray[np.int16]) -> bool:
        """Puts the new ones among these level vectors on the menu, each at its exact cycle time."""
        caps, table = self.caps, self.caps.table
        if not len(heads):
            return False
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
