"""Bounds and options of geared units in which a mode has more than one cost under given stops.

That is so where a tool's risk is priced, as it may prefer a shorter interval than it lasts. It is also
so where caps tie the spindles together: there a mode is a box (see `boxes`), and its spindles can trade
life for load. A table then gives each cut of each mode a cost at each level, with a price on its load.
A mode costs at least the sum of its cuts' least entries at the stops, less the price of the whole cap.
Only the modes that this bound leaves open are worked out into true options.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tevg.solver.arrays import Floats, Ints, distinct, run_starts
from tevg.solver.goal import Goal
from tevg.solver.units.capped.knapsack import relax
from tevg.solver.units.coupling import CoupledTerms, TabledCosts
from tevg.solver.units.geared.boxes import Boxes, CappedSlide
from tevg.solver.units.geared.modes import Modes
from tevg.solver.units.geared.narrowing import true_options
from tevg.solver.units.geared.packing import Terms
from tevg.solver.units.geared.relaxation import ModeList, ModeRelaxation
from tevg.solver.units.interface import Allowance, Cells, Offer
from tevg.solver.units.labels import Budget, Items, best_labels, most_allowed, unit_allowances
from tevg.solver.units.path_terms import PathTerms
from tevg.solver.units.pricing import UNREACHED

_MARGINS = (0.01, 0.05, 0.25, np.inf)  # how far past its bound a unit's options are listed, as a share


class BoxedSlide(NamedTuple):
    """A capped slide's modes are its `boxes`. `loads` is as `CappedSlide.least_loads` gives it."""

    slide: CappedSlide
    boxes: Boxes
    loads: Floats


class TabledRelaxation(ModeRelaxation):
    """`_costs` is [criterion, entry, level], for the entries of the flat lists of `Modes`."""

    def __init__(
        self, listed: ModeList, boxed: dict[int, BoxedSlide], goal: Goal, cells: Cells, likely: Ints
    ) -> None:
        self._boxed, self._likely = boxed, likely
        super().__init__(listed, goal, cells)

    def narrow(self, cells: Ints) -> None:
        super().narrow(cells)
        modes, table, goal = self._modes, self._units.table, self._goal
        levels = np.arange(len(table.intervals))
        self._costs = goal.costs(table, modes.cut[:, None], levels, modes.life[:, None])
        self._slide = table.slides.slide_of[modes.cut[modes.first]]
        priced, credit = np.tensordot(goal.mix, self._costs, 1), np.zeros((len(goal.mix), len(modes.unit)))
        for number, boxed in self._boxed.items():
            own = np.flatnonzero(self._slide == number)
            credit[:, own], share, _ = self._prices(boxed, own, self._likely)
            loads = boxed.loads[share, modes.position[own]].reshape(-1, len(levels))
            priced[:, modes.entries(own)] += (
                np.repeat(credit[:, own], modes.size[own], axis=1)[:, :, None] * loads
            )
        priced[:, levels > modes.level[:, None]] = UNREACHED
        self._table = TabledCosts(np.ascontiguousarray(priced.swapaxes(1, 2)), modes.first, credit)

    def _prices(self, boxed: BoxedSlide, own: Ints, stops: Ints) -> tuple[Floats, Ints, Floats]:
        """For these modes of one slide: prices as [row, mode], their weighted load, and the bounds."""
        shape = len(self._goal.mix), len(own), len(boxed.slide.cuts), len(stops)
        costs = np.tensordot(
            self._goal.mix, self._costs[:, self._modes.entries(own)][:, :, stops], 1
        ).reshape(shape)
        loads = boxed.loads[:, self._modes.position[own]][..., stops]
        share = np.zeros(len(own), dtype=np.intp)
        if len(loads) > 1:
            share = np.argmax([relax(costs[0], each).lower_bound for each in loads], axis=0)
        price, bound = np.array(
            [relax(cost, loads[share, np.arange(len(own))])[:2] for cost in costs]
        ).swapaxes(0, 1)
        return price, share, bound

    def _path_terms(self) -> PathTerms:
        cells, count = np.arange(len(self._cells.slow)), len(self._per_part)
        first = np.full((len(self._goal.mix), len(cells), count), np.inf)
        if not len(self.unit):
            return PathTerms(self._per_part, first)
        coupled = self.coupled(cells)
        for level in range(self._modes.lowest.max() + 1):
            first[:, :, level] = coupled.along(np.array([level]), cells)
        return PathTerms(self._per_part, first, extra=coupled.extra)

    def coupled(self, cells: Ints) -> PathTerms:
        return CoupledTerms(self, self._table, cells, self._per_part, self._tick)

    def lower_bound(self, stops: Ints, cells: Ints) -> Floats:
        return self.least(self._table.under(stops), cells, stops[0])

    def offers(self, stops: Ints, cells: Ints, allowance: Allowance, quick: bool) -> Iterator[Offer]:
        """Options are listed outward from each unit's bound, as a good plan found early narrows the rest."""
        modes, goal, some = self._modes, self._goal, self._cells.where(cells)
        usable = self._usable(stops, some)
        some = Cells(some.slow, some.slow) if self._has_cam else some
        totals, values = self._totals_from(stops[0]), self._table.under(stops)
        bounds = totals.least(totals.at_points(values), some)
        for margin in _MARGINS:
            whole = unit_allowances(allowance(), bounds)
            hopeful = np.flatnonzero(np.isfinite(whole[0, 0]))
            if not len(hopeful):
                return
            cell, row = goal.most_promising(whole[:, 0, hopeful] - bounds[:, 0, hopeful])
            allowances = whole.copy()
            if margin < np.inf:
                allowances[row] = np.minimum(whole[row], bounds[row] + margin * np.abs(bounds[row]))
            last = not quick and bool((allowances == whole).all())
            if quick:
                allowances[:, :, np.arange(len(cells)) != hopeful[cell]] = -np.inf
            own = np.flatnonzero(usable)
            most = most_allowed(modes.unit[own], modes.cycle[own], allowances, some.slow) - self._others(
                own, values
            )
            keep = (values[:, own] * (1 - 1e-12) <= most).all(axis=0)
            if keep.any():
                options, costs = self._options(stops, own[keep], most[:, keep], last)
                offer = self._offer_of(options, costs, stops, whole, some.slow)
                if offer and offer.menu.unit_count == self._units.count:
                    yield offer
                    last |= quick
            if last:
                return

    def _offer_of(
        self, options: Modes, costs: Floats, stops: Ints, allowances: Floats, slow: Floats
    ) -> Offer | None:
        own = np.arange(len(options.unit))
        if (self._slide_counts == 1).all():
            return self._offer(options, stops, options.unit, options.cycle, costs, own[:, None])
        slides_met = np.bincount(options.variant, run_starts(options.variant) | run_starts(options.stage))
        own = own[slides_met[options.variant] == self._slide_counts[options.unit]]
        return self._combined(options, stops, own, costs, allowances, slow) if len(own) else None

    def _others(self, own: Ints, values: Floats) -> Floats:
        """[row, mode]: the least that the other slides of each mode's variant add."""
        variant = run_starts(self._modes.variant[own])
        slide = variant | run_starts(self._modes.stage[own])
        if not len(own):
            return values[:, own]
        least = np.minimum.reduceat(values[:, own], np.flatnonzero(slide), axis=1)
        total = np.add.reduceat(least, np.flatnonzero(variant[slide]), axis=1)
        others: Floats = (total[:, np.cumsum(variant) - 1] - least[:, np.cumsum(slide) - 1]) * (1 - 1e-12)
        return others

    def _options(self, stops: Ints, own: Ints, most: Floats, thorough: bool) -> tuple[Modes, Floats]:
        """These modes' true options that keep `most`: as modes, and their costs as [criterion, mode]."""
        slide = self._slide[own]
        is_boxed = np.isin(slide, list(self._boxed))
        parts = (
            [self._of_fixed_speeds(stops, own[~is_boxed], most[:, ~is_boxed])] if not is_boxed.all() else []
        )
        for number in distinct(slide[is_boxed]).tolist():
            parts.append(
                self._of_boxes(
                    self._boxed[number], stops, own[slide == number], most[:, slide == number], thorough
                )
            )
        options = Modes.joined([part for part, _ in parts])
        order = np.lexsort((options.cycle, options.stage, options.variant))
        return options.where(order), np.hstack([costs for _, costs in parts])[:, order]

    def _of_fixed_speeds(self, stops: Ints, own: Ints, most: Floats) -> tuple[Modes, Floats]:
        """Each cut picks a stop. Under a limit, several picks of one mode can be undominated."""
        modes, entries = self._modes.where(own), self._modes.entries(own)
        entry, column = np.nonzero(stops <= modes.level[:, None])
        problem = np.repeat(np.arange(len(own)), modes.size)[entry]
        costs = self._costs[:, entries[entry], stops[column]]
        items = Items(problem, entry - modes.first[problem], np.zeros(len(entry)), costs)
        budget = Budget(self._goal.mix, np.zeros(most.shape), most, np.ones(len(own)))
        labels = best_labels(items, True, budget, np.eye(len(costs)), self._tick)
        options = modes.where(labels.problem)
        options.level[:] = stops[column[labels.picks[labels.picks >= 0]]]
        return options, labels.values

    def _of_boxes(
        self, boxed: BoxedSlide, stops: Ints, own: Ints, most: Floats, thorough: bool
    ) -> tuple[Modes, Floats]:
        modes, table, goal, slide = self._modes, self._units.table, self._goal, boxed.slide
        price, share, bound = self._prices(boxed, own, stops)
        boxes = boxed.boxes.where(modes.position[own])._replace(origin=np.arange(len(own)))

        def cost(positions: Ints, levels: Ints, lives: Floats) -> Floats:
            return goal.costs(table, slide.cuts[positions], levels, lives)

        terms = Terms(
            stops, cost, table.risks.priced[slide.cuts], goal.mix, most, price, np.array(slide.shares)[share]
        )
        hopeful = (np.isfinite(bound) & (bound * (1 - 1e-12) <= most)).all(axis=0)
        found = true_options(slide, boxes.where(np.flatnonzero(hopeful)), terms, thorough)
        options = modes.where(own[np.searchsorted(boxes.variant, found.settings.variant)])
        options.cycle[:], options.level[:], options.life[:] = (
            found.cycle,
            found.columns.ravel(),
            found.settings.life.ravel(),
        )
        return options, found.values
