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

from tevg.solver.arrays import Bools, Floats, Ints, distinct, run_starts
from tevg.solver.goal import Goal
from tevg.solver.units.capped.knapsack import relax
from tevg.solver.units.coupling import CoupledTerms, TabledCosts
from tevg.solver.units.geared.boxes import Boxes, CappedSlide
from tevg.solver.units.geared.modes import Modes
from tevg.solver.units.geared.narrowing import Narrowing, Settings
from tevg.solver.units.geared.packing import Terms
from tevg.solver.units.geared.relaxation import ModeList, ModeRelaxation
from tevg.solver.units.geared.totals import Totals
from tevg.solver.units.interface import Allowance, Cells, Offer
from tevg.solver.units.labels import Budget, Items, best_labels, most_allowed, unit_allowances
from tevg.solver.units.path_terms import PathTerms
from tevg.solver.units.pricing import UNREACHED

_GUESSED_MODES = 6  # of each slide
_GUESS_MARGIN = 0.3  # how far past its bound a mode is worked out for a guess, as a share


class BoxedSlide(NamedTuple):
    """A capped slide's modes are its `boxes`. `loads` is as `CappedSlide.least_loads` gives it."""

    slide: CappedSlide
    boxes: Boxes
    loads: Floats


class _CostedModes(NamedTuple):
    """Modes that have one cost each, as [criterion, mode], and whose levels are stops."""

    modes: Modes
    costs: Floats


def _keep(values: Floats, most: Floats) -> Bools:
    keeps: Bools = np.logical_and.reduce(values * (1 - 1e-12) <= most)
    return keeps


def _in_order(parts: list[_CostedModes]) -> tuple[_CostedModes, Ints]:
    """As one list in the order of `Modes`, with each option's place in the parts."""
    modes = Modes.joined([part.modes for part in parts])
    order = np.lexsort((modes.cycle, modes.stage, modes.variant))
    return _CostedModes(modes.where(order), np.hstack([part.costs for part in parts])[:, order]), order


def _others(modes: Modes, own: Ints, values: Floats) -> Floats:
    """[row, mode]: for these modes and their `values`, the least that their variants' other slides add."""
    variant = run_starts(modes.variant[own])
    slide = variant | run_starts(modes.stage[own])
    if not len(own):
        return values
    least = np.minimum.reduceat(values, np.flatnonzero(slide), axis=1)
    total = np.add.reduceat(least, np.flatnonzero(variant[slide]), axis=1)
    others: Floats = (total[:, np.cumsum(variant) - 1] - least[:, np.cumsum(slide) - 1]) * (1 - 1e-12)
    return others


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
        # `relax` needs costs that never rise with the load. A tool can always take an earlier stop.
        costs = np.minimum.accumulate(costs, axis=3)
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
        """One after each round of narrowing. What a round hopes for tightens the next one's bounds."""
        some = self._cells.where(cells)
        some = Cells(some.slow, some.slow) if self._has_cam else some
        totals, values = self._totals_from(stops[0]), self._table.under(stops)
        bounds = totals.least(totals.at_points(values), some)
        own, most = self._open_modes(stops, values, unit_allowances(allowance(), bounds), bounds, some, quick)
        if not len(own):
            return
        slide, is_boxed = self._slide[own], np.isin(self._slide[own], list(self._boxed))
        fixed = [] if is_boxed.all() else [self._of_fixed_speeds(stops, own[~is_boxed], most[:, ~is_boxed])]
        boxed = [
            (
                own[slide == each],
                self._narrowing(stops, own[slide == each], most[:, slide == each], not quick),
            )
            for each in distinct(slide[is_boxed])
        ]
        while True:
            true = [*fixed, *(self._of_settings(stops, modes, each, each.true) for modes, each in boxed)]
            if offer := self._offer_of(
                _in_order(true)[0], stops, unit_allowances(allowance(), bounds), some.slow
            ):
                yield offer
            hoped = [self._of_settings(stops, modes, each, each.hoped) for modes, each in boxed]
            if not any(counts := [len(each.modes.unit) for each in hoped]):
                return
            (modes, costs), order = _in_order([*hoped, *true])
            values, everyone = self._goal.mix @ costs, np.arange(len(order))
            totals = Totals(modes, everyone, self._slide_counts, self._has_cam)
            bounds = np.maximum(bounds, totals.least(totals.at_points(values), some))
            allowances, wanted = unit_allowances(allowance(), bounds), np.zeros(len(order), dtype=bool)
            if not len(open_cells := np.flatnonzero(np.isfinite(allowances[0, 0]))):
                return
            wanted[order] = _keep(
                values,
                most_allowed(modes.unit, modes.cycle, allowances, some.slow)
                - _others(modes, everyone, values),
            )
            for (_, each), part in zip(boxed, np.split(wanted, np.cumsum(counts)), strict=False):
                if len(part):
                    each.narrow(part, some.fast[open_cells[0]])

    def _open_modes(
        self, stops: Ints, values: Floats, allowances: Floats, bounds: Floats, cells: Cells, quick: bool
    ) -> tuple[Ints, Floats]:
        """The modes whose bounds keep the allowances, and what each may cost as [row, mode]."""
        modes, hopeful = self._modes, np.flatnonzero(np.isfinite(allowances[0, 0]))
        if not len(hopeful):
            return hopeful, values
        best, row = self._goal.most_promising(allowances[:, 0, hopeful] - bounds[:, 0, hopeful])
        kept = hopeful[best : best + 1] if quick else hopeful
        own = np.flatnonzero(self._usable(stops, cells.where(kept)))
        values, others = values[:, own], _others(modes, own, values[:, own])
        most = (
            most_allowed(modes.unit[own], modes.cycle[own], allowances[:, :, kept], cells.slow[kept]) - others
        )
        keep = _keep(values, most)
        if quick:
            most[row] = np.minimum(most[row], values[row] + _GUESS_MARGIN * np.abs(values[row]))
            order = np.lexsort((-modes.cycle[own], (values + others)[row], self._slide[own]))
            slide = self._slide[own][order]
            keep[order] &= np.arange(len(order)) - np.searchsorted(slide, slide) < _GUESSED_MODES
        return own[keep], most[:, keep]

    def _offer_of(self, options: _CostedModes, stops: Ints, allowances: Floats, slow: Floats) -> Offer | None:
        modes, costs = options
        slides_met = np.bincount(modes.variant, run_starts(modes.variant) | run_starts(modes.stage))
        own = np.flatnonzero(slides_met[modes.variant] == self._slide_counts[modes.unit])
        if run_starts(modes.unit[own]).sum() < self._units.count:
            return None
        if (self._slide_counts == 1).all():
            return self._offer(modes, stops, modes.unit, modes.cycle, costs, own[:, None])
        return self._combined(modes, stops, own, costs, allowances, slow)

    def _of_fixed_speeds(self, stops: Ints, own: Ints, most: Floats) -> _CostedModes:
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
        return _CostedModes(options, labels.values)

    def _narrowing(self, stops: Ints, own: Ints, most: Floats, thorough: bool) -> Narrowing:
        """For these modes of one capped slide."""
        boxed = self._boxed[self._slide[own[0]]]
        modes, table, goal, slide = self._modes, self._units.table, self._goal, boxed.slide
        price, share, bound = self._prices(boxed, own, stops)
        boxes = boxed.boxes.where(modes.position[own])._replace(origin=np.arange(len(own)))

        def cost(positions: Ints, levels: Ints, lives: Floats) -> Floats:
            return goal.costs(table, slide.cuts[positions], levels, lives)

        terms = Terms(
            stops, cost, table.risks.priced[slide.cuts], goal.mix, most, price, np.array(slide.shares)[share]
        )
        return Narrowing(slide, boxes.where(np.isfinite(bound[0]) & _keep(bound, most)), terms, thorough)

    def _of_settings(self, stops: Ints, own: Ints, narrowing: Narrowing, settings: Settings) -> _CostedModes:
        """Each setting as a copy of a mode of its variant, among the slide's `own`."""
        variants = self._boxed[self._slide[own[0]]].boxes.variant[self._modes.position[own]]
        modes = self._modes.where(own[np.searchsorted(variants, settings.variant)])
        modes.cycle[:], modes.life[:] = settings.cycle, narrowing.lives(settings).ravel()
        modes.level[:] = stops[settings.packings.columns.ravel()]
        return _CostedModes(modes, settings.packings.values)
