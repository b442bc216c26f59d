"""Bounds and options of geared units, from their lists of modes.

Under given stops a mode has one cost, as each tool takes the highest stop that it lasts. The lists hold
every mode that can matter, so the least over them, which `totals` finds, is exact.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Bools, Floats, Ints, floor_to, run_starts
from tevg.solver.goal import Goal
from tevg.solver.units.coupling import CoupledTerms, LastingCosts, coupling_work
from tevg.solver.units.geared.modes import Modes
from tevg.solver.units.geared.totals import Totals
from tevg.solver.units.interface import Allowance, Cells, Offer, Relaxation, Units
from tevg.solver.units.labels import Budget, Items, best_labels, unit_allowances, within_allowance
from tevg.solver.units.menu import Menu
from tevg.solver.units.path_terms import PathTerms

_NUMBERS_AT_ONCE = 2_000_000


class ModeList(NamedTuple):
    """The modes of some units. `first_slides` and `slide_counts` have an entry for each unit."""

    units: Units
    modes: Modes
    first_slides: Ints
    slide_counts: Ints
    has_cam: bool


class ModeRelaxation(Relaxation):
    """`lower_bound` is the true least cost."""

    def __init__(self, listed: ModeList, goal: Goal, cells: Cells) -> None:
        self._units, self._modes, self._first_slides, self._slide_counts, self._has_cam = listed
        self._goal, self._cells, self._per_part = goal, cells, 1 / self._units.table.intervals
        self._tick: Tick = self._units.tick
        self.narrow(np.arange(len(cells.slow)))
        self.terms = self._path_terms()

    def narrow(self, cells: Ints) -> None:
        """Drops the modes that are too slow for these cells, or that a mode which fits them all outlasts."""
        modes, fast, slow = self._modes, self._cells.fast[cells[0]], self._cells.slow[cells[-1]]
        of_use = modes.cycle >= fast if self._has_cam else modes.outlasted_at > fast
        self._modes = modes.where(np.flatnonzero(of_use & (modes.cycle <= slow)))
        self._totals: dict[int, Totals] = {}
        self.unit = self._modes.unit
        self.coupling_work = coupling_work(len(self.unit), len(cells), len(self._per_part), self._goal)

    def _totals_from(self, first_stop: int) -> Totals:
        if first_stop not in self._totals:
            among = np.flatnonzero(self._modes.lowest >= first_stop)
            self._totals[first_stop] = Totals(self._modes, among, self._slide_counts, self._has_cam)
        return self._totals[first_stop]

    def least(self, values: Floats, cells: Ints, first_stop: int | None = None) -> Floats:
        """From [row, mode] to the units' least sum as [row, cell], over the modes that last `first_stop`."""
        totals, some = self._totals_from(first_stop or 0), self._cells.where(cells)
        pieces = 1 + len(values) * (values.shape[1] + self._units.count * len(cells)) // _NUMBERS_AT_ONCE
        parts = np.array_split(values, min(pieces, len(values)))
        return np.concatenate([totals.least(totals.at_points(part), some).sum(axis=1) for part in parts])

    def _path_terms(self) -> PathTerms:
        """Each unit takes its best modes for each level apart, so no one setting saves more.

        Both arrays are by cell and level: `lasting` is the most weight that can last the level, and
        `can_open` says whether some setting lets all tools last it, so that it can be the first stop.
        """
        goal, modes, cells = self._goal, self._modes, np.arange(len(self._cells.slow))
        count = len(self._per_part)
        lasting, can_open = (
            np.zeros((len(goal.mix), len(cells), count)),
            np.zeros((len(cells), count), dtype=bool),
        )
        size = max(1, _NUMBERS_AT_ONCE // (len(goal.mix) * max(len(modes.unit), 1)))
        for start in range(0, int(modes.level.max(initial=-1)) + 1, size):
            self._tick()
            levels = range(start, min(start + size, count))
            weights = np.tensordot(
                goal.mix, [modes.lasting(each, levels) for each in goal.criteria_changes], 1
            )
            most = -self.least(-weights.reshape(-1, len(modes.unit)), cells).reshape(
                len(goal.mix), len(levels), -1
            )
            lasting[:, :, start : levels.stop] = np.where(np.isfinite(most), most, 0.0).swapaxes(1, 2)
            falls_short = modes.lowest < np.array(levels)[:, None]
            can_open[:, start : levels.stop] = self.least(falls_short.astype(float), cells).T < 0.5
        one_stop = goal.changes[:, self._units.cuts].sum(axis=1)[:, None, None] * self._per_part
        return PathTerms(self._per_part, np.where(can_open, one_stop, np.inf), lasting)

    def _values(self, stops: Ints) -> Floats:
        """[criterion, mode]"""
        per_level = self._per_part[floor_to(stops, np.arange(len(self._per_part)))]
        return self._modes.values(self._goal.criteria_changes, per_level)

    def lower_bound(self, stops: Ints, cells: Ints) -> Floats:
        return self.least(self._goal.mix @ self._values(stops), cells, stops[0])

    def coupled(self, cells: Ints) -> PathTerms:
        lasting = [
            self._modes.lasting(each, range(len(self._per_part))) for each in self._goal.criteria_changes
        ]
        return CoupledTerms(
            self,
            LastingCosts(np.array(lasting), self._per_part, self._goal),
            cells,
            self._per_part,
            self._tick,
        )

    def _offer(
        self, modes: Modes, stops: Ints, unit: Ints, cycle: Floats, values: Floats, picks: Ints
    ) -> Offer:
        """`picks` are the modes of each option, padded with -1."""

        def decode(options: Ints) -> tuple[Ints, float, Floats]:
            entries = modes.entries(picks[options][picks[options] >= 0])
            entries = entries[np.argsort(modes.cut[entries])]
            return floor_to(stops, modes.level[entries]), cycle[options].max(), modes.life[entries]

        return Offer(Menu(self._first_slides[unit], cycle, values), decode)

    def _usable(self, stops: Ints, cells: Cells) -> Bools:
        cycle, slowest = self._modes.cycle, cells.slow[-1]
        usable: Bools = (self._modes.lowest >= stops[0]) & (
            cycle == slowest if self._has_cam else cycle <= slowest
        )
        return usable

    def offers(self, stops: Ints, cells: Ints, allowance: Allowance, quick: bool) -> Iterator[Offer]:
        """A lone slide's options are its modes. Linked slides combine theirs, in the hopeful variants.

        A variant is hopeful if at some cycle time its least total keeps the unit's allowance in every
        row. No combination of its modes is below that total, so the other variants hold no better plan.
        """
        modes, values, some = self._modes, self._values(stops), self._cells.where(cells)
        usable = self._usable(stops, some)
        if self._has_cam:
            some = Cells(some.slow, some.slow)
        if (self._slide_counts == 1).all():
            own = np.flatnonzero(usable)
            yield self._offer(modes, stops, modes.unit[own], modes.cycle[own], values[:, own], own[:, None])
            return
        totals = self._totals_from(stops[0])
        at_points = totals.at_points(self._goal.mix @ values)
        bounds = totals.least(at_points, some)
        for guessing in (True,) if quick else (True, False):
            allowances = unit_allowances(allowance(), bounds)
            hopeful = within_allowance(totals.unit, totals.cycle, at_points, allowances, some.slow)
            if self._has_cam:
                hopeful &= totals.cycle == some.slow[-1]
            if guessing and hopeful.any():
                # First only the variants that are best in the most promising cell, for a good cutoff.
                cell = int(
                    (allowances[:, 0] - np.where(np.isfinite(bounds[:, 0]), bounds[:, 0], 0.0))
                    .min(axis=0)
                    .argmax()
                )
                best = (at_points <= bounds[:, totals.unit, cell]).any(axis=0) & (
                    totals.cycle <= some.slow[cell]
                )
                hopeful = _few_of_each(totals.unit, hopeful & best)
            own = np.flatnonzero(usable & np.isin(modes.variant, totals.variant[hopeful]))
            if len(own):
                yield self._combined(modes, stops, own, values, allowances, some.slow)

    def _combined(
        self, modes: Modes, stops: Ints, own: Ints, values: Floats, allowances: Floats, slow: Floats
    ) -> Offer:
        """In each variant, the undominated ways to take one of these modes for each slide."""
        mix = self._goal.mix
        starts = run_starts(modes.variant[own])
        units = modes.unit[own][starts]
        most = allowances.max(axis=2)[:, units]
        items = Items(np.cumsum(starts) - 1, modes.stage[own], modes.cycle[own], values[:, own])
        budget = Budget(mix, np.zeros(most.shape), most, np.full(len(units), slow[-1]))
        labels = best_labels(items, False, budget, np.eye(len(values)), self._tick)
        labels = labels.where(
            within_allowance(units[labels.problem], labels.time, mix @ labels.values, allowances, slow)
        )
        labels = labels.where(np.lexsort((labels.time, units[labels.problem])))
        picks = np.where(labels.picks >= 0, own[labels.picks], -1)
        return self._offer(modes, stops, units[labels.problem], labels.time, labels.values, picks)


def _few_of_each(unit: Ints, marked: Bools, most: int = 16) -> Bools:
    """Fine steps give many variants that tie."""
    positions = np.flatnonzero(marked)
    rank = np.arange(len(positions)) - np.searchsorted(unit[positions], unit[positions])
    few = np.zeros(len(unit), dtype=bool)
    few[positions[rank < most]] = True
    return few
