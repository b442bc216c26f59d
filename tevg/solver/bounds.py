"""The bounds within cells of cycle time, and the exact best plan for one set of stops."""

from itertools import pairwise

import numpy as np

from tevg.model.stops import stops_per_part
from tevg.solver.arrays import Bools, Floats, Ints, distinct
from tevg.solver.bands import Bands
from tevg.solver.capped_menu import CappedMenus
from tevg.solver.caps import CapBounds
from tevg.solver.cells import Cells, Scope
from tevg.solver.menu import Menu
from tevg.solver.paths import Paths
from tevg.solver.rates import Rates

Stops = tuple[int, ...]


class Bounds:
    """Within a cell, cycle time is charged at its fast end and tools last as at its slow end."""

    def __init__(self, scope: Scope, cells: Cells) -> None:
        self.scope = scope
        table, goal = scope.table, scope.goal
        self.fast, self.slow = scope.earliest[cells.start], scope.times[cells.end]
        per_part = 1 / table.intervals
        self.cycle_cost = goal.cycle[:, None] * self.fast
        self.stop_cost = goal.stop[:, None, None] * per_part
        tools = goal.tools[:, scope.plain_tools].sum(axis=1)[:, None, None] * per_part
        first = self.cycle_cost[:, :, None] + self.stop_cost + tools
        first = np.where(table.opening <= self.slow[:, None], first, np.inf)
        self.caps, self.bands, gains = None, None, None
        if scope.least_loads and len(scope.capped) and scope.best.choice:
            likely = distinct(np.append(scope.best.choice.levels, 0))
            needed = table.rate_for(scope.capped, self.slow[:, None])
            ranges = needed, np.full_like(needed, np.inf)
            self.caps = CapBounds(scope.least_loads, goal, scope.capped, ranges, likely)
            if table.loses_when_slow[self.caps.crews.tools].any():
                self.bands = Bands(scope.least_loads, goal, scope.capped, self.slow, likely)
            capped_first, gains = self.caps.path_terms()
            first = first + capped_first
            self._cap_floors = self.caps.floors(np.arange(len(table.intervals)))
        self.barred = np.where(self._worth_a_stop(), 0.0, np.inf)
        self._terms = (table.intervals, first, scope.reach.within(self.slow))
        # A shared stop may cost nothing, depending on the others.
        toll = self.barred + self.stop_cost * (not table.line.shared_stops)
        self.paths = Paths(*self._terms, toll, gains, scope.tick)
        self.rates: Rates | None = None

    def _worth_a_stop(self) -> Bools:
        """[cell, level]. With separate stops and condition E, only a level at which a tool tops out."""
        scope = self.scope
        if not scope.is_separable:
            reached: Bools = scope.table.ready.min(axis=0) <= self.slow[:, None]
            return reached
        ready = scope.table.ordered_ready
        at_slow, at_fast = (
            np.array([np.searchsorted(row, t, "right") for row in ready]) for t in (self.slow, self.fast)
        )
        return (at_slow > np.pad(at_fast[1:], ((0, 1), (0, 0)))).T

    def guide(self) -> Paths:
        """Paths whose shortest are good first guesses."""
        if not self.scope.table.line.shared_stops:
            return self.paths
        return Paths(*self._terms, self.barred + self.stop_cost / 2, self.paths.gains, self.scope.tick)

    def narrow(self, live: Ints) -> None:
        """From here on, only these cells are asked about."""
        scope = self.scope
        self.rates = Rates(scope.table, scope.events, scope.goal, self.fast[live[0]], self.slow[live[-1]])

    def with_free_stops(self, stops: Stops, stops_per_part: float, cells: Ints) -> Floats:
        """[row, cell]: the heads' true least values if every later stop were open and free."""
        assert self.rates
        scope, goal = self.scope, self.scope.goal
        opened = np.concatenate([stops, np.arange(stops[-1] + 1, len(scope.table.intervals))])
        menu = self.rates.menu(opened)[0]
        if len(distinct(menu.head)) < len(scope.table.all_heads):
            return np.full((len(goal.mix), len(cells)), np.inf)
        if not self.caps:
            return self._with(menu, stops_per_part, cells)
        plain, capped = (menu.where(some) for some in self._plain_and_capped(menu))
        floors = self._cap_floors[:, cells]
        if self.bands:
            rows = np.arange(len(goal.mix))[:, None]
            floors = np.maximum(floors, self.bands.for_cells(self.bands.caps.floors(opened), rows, cells))
        floor: Floats = np.maximum(capped.least(goal, self.slow[cells]), floors.sum(axis=2))
        floor += self._with(plain, stops_per_part, cells)
        return floor

    def _plain_and_capped(self, menu: Menu) -> tuple[Ints, Ints]:
        """Options take no account of caps, so on a capped head they are only a bound."""
        capped = self.scope.is_capped[menu.head]
        return np.flatnonzero(~capped), np.flatnonzero(capped)

    def _with(self, menu: Menu, stops_per_part: float, cells: Ints) -> Floats:
        goal = self.scope.goal
        fixed: Floats = self.cycle_cost[:, cells] + goal.stop[:, None] * stops_per_part
        return fixed + menu.least(goal, self.slow[cells])

    def along(self, stops: Stops, stops_per_part: float, cells: Ints) -> Floats:
        """[row, cell]: the path bound with exactly these stops."""
        paths = self.paths
        spent: Floats = paths.first[:, cells, stops[0]]
        spent += self.scope.goal.stop[:, None] * (stops_per_part - paths.per_part[stops[0]])
        for level, later in pairwise(stops):
            spent -= paths.saving(level, cells, slice(later, later + 1))[:, :, 0]
        return spent

    def settle(self, stops: Stops, cells: Ints, roughly: bool = False) -> None:
        """Offers the best plan with these stops in these cells. `roughly` is quick on capped heads."""
        assert self.rates
        scope, goal, best = self.scope, self.scope.goal, self.scope.best
        line = scope.table.line
        per_part = stops_per_part((line.intervals[level] for level in stops), line.shared_stops, scope.tick)
        bounds = self.along(stops, per_part, cells)
        live = goal.floor(bounds) < best.cutoff()
        if not live.any():
            return
        levels = np.array(stops)
        menu, rates = self.rates.menu(levels)
        if not self.caps:
            self._offer(menu, rates, None, levels, per_part)
            return
        cells, rows = cells[live], goal.tightest_row(bounds[:, live], best.cutoff())
        plain, capped = self._plain_and_capped(menu)
        rest = self._with(menu.where(plain), per_part, cells)[rows, np.arange(len(cells))]
        menus = CappedMenus(
            self.caps, self.bands, goal, levels, cells, self.slow[cells], rows, rest, menu.where(capped)
        )
        for options in menus.rough(best.cutoff()) if roughly else menus.exact(best.cutoff):
            self._offer(menu.where(plain), rates[plain], options, levels, per_part)

    def _offer(
        self, plain: Menu, rates: Floats, capped: tuple[Menu, Ints] | None, stops: Ints, per_part: float
    ) -> None:
        scope, table = self.scope, self.scope.table
        menu = plain
        if capped:
            later = capped[0]._replace(head=capped[0].head + len(table.all_heads))
            menu = plain.joined(later)
        if len(distinct(menu.head)) < len(table.all_heads):
            return
        rate_of_head = np.zeros(len(table.all_heads))
        for picks in menu.better_picks(scope.goal, per_part, scope.best.cutoff, scope.tick):
            levels = np.zeros(len(table.heads.tools), dtype=np.intp)
            rate_of_head[scope.plain] = rates[picks[: len(scope.plain)]]
            tools = scope.plain_tools
            levels[tools] = table.levels_at(tools, rate_of_head[table.heads.head_of[tools]], stops)
            if capped and self.caps:
                chosen = capped[1][picks[len(scope.plain) :] - len(rates)]
                levels[self.caps.crews.tools] = chosen[self.caps.slots < len(self.caps.crews.tools)]
            # Options of equal value can differ in rate, so the cycle time is taken from the levels.
            cycle = table.ready[tools, levels[tools]].max(
                initial=menu.cycle[picks[len(scope.plain) :]].max(initial=0)
            )
            scope.best.offer(levels, cycle)
