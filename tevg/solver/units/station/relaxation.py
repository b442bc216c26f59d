"""Bounds and options of stations. A price on a station's time frees its tools of one another."""

from collections.abc import Iterator

import numpy as np

from tevg.solver.arrays import Floats, Ints
from tevg.solver.goal import Goal
from tevg.solver.units.interface import Allowance, Cells, Offer, Relaxation, Units
from tevg.solver.units.labels import Budget, Items, Labels, best_labels, unit_allowances, within_allowance
from tevg.solver.units.menu import Menu
from tevg.solver.units.pricing import UNREACHED, priced_terms
from tevg.solver.units.station.cuts import LinearRelaxation, ToolTimes

_QUICK_MARGIN = 0.01  # how far past its bound a station's options are listed for a guess, as a share


class StationRelaxation(Relaxation):
    def __init__(self, units: Units, times: ToolTimes, goal: Goal, cells: Cells) -> None:
        self._units, self._times, self._goal, self._slow = units, times, goal, cells.slow
        self._fast = cells.fast
        self._per_part, self._weights = 1 / units.table.intervals, goal.changes[:, units.cuts]
        self._capacity = capacity = times.capacity(cells.slow)
        # Prices that are set for a few stops are far off for any others, so they are set for all.
        prices = self._linear(np.arange(len(self._per_part)), slice(None))[1]
        use = np.broadcast_to(times.time, (len(cells.slow), *times.time.shape))
        credit = (prices * capacity).sum(axis=1)
        by_cut = prices[:, times.station].swapaxes(1, 2)
        self.terms = priced_terms(self._weights, use, by_cut, credit, self._per_part, units.tick)
        too_slow = np.add.reduceat(times.time, times.first)[:, None] > capacity[:, :, None]
        self.terms.first[:, too_slow.any(axis=0)] = np.inf

    def _linear(self, stops: Ints, cells: Ints | slice) -> tuple[Floats, Floats]:
        return LinearRelaxation(self._times, stops, self._per_part, self._weights).solve(
            self._capacity[:, cells]
        )

    def narrow(self, cells: Ints) -> None:
        """Nothing is listed ahead."""

    def lower_bound(self, stops: Ints, cells: Ints) -> Floats:
        bound: Floats = self._linear(stops, cells)[0].sum(axis=1)
        return bound

    def offers(self, stops: Ints, cells: Ints, allowance: Allowance, quick: bool) -> Iterator[Offer]:
        goal, slow = self._goal, self._slow[cells]
        bounds, prices = self._linear(stops, cells)
        known = np.full(bounds.shape, np.inf)
        # Labels that are judged by one row stay few. With one criterion they are all that is needed.
        for stage in ("guess",) if quick else ("guess", "one row", "all")[: 1 + len(goal.criteria)]:
            allowances = unit_allowances(allowance(), bounds)
            hopeful = np.flatnonzero(np.isfinite(allowances[0, 0]))
            if not len(hopeful):
                return
            gaps = (allowances[:, 0, hopeful] - bounds[:, 0, hopeful]).clip(min=0.0)
            rows = goal.tightest_row(gaps)
            best = int(
                (gaps / np.maximum(self._weights.sum(axis=1), 1e-300)[:, None])[
                    rows, np.arange(len(rows))
                ].argmax()
            )
            cell, row = hopeful[best], rows[best]
            if stage == "guess":
                allowances[row] = np.minimum(allowances[row], bounds[row] * (1 + _QUICK_MARGIN))
                hopeful = hopeful[best : best + 1] if quick or len(goal.criteria) > 1 else hopeful
            allowances = np.minimum(allowances, known)
            # Within a cell's capacity, cost + price * time <= allowance + price * capacity.
            price, capacity = prices[:, :, cell], self._capacity[:, cells[hopeful]]
            most = (allowances[:, :, hopeful] + price[:, :, None] * capacity).max(axis=2)
            budget = Budget(goal.mix, price, most, capacity[:, -1])
            labels, levels = self._labels(stops, budget, np.eye(2) if stage == "all" else goal.mix[row, None])
            cycle = labels.time + self._times.aux_time[labels.problem]
            if len(goal.criteria) == 1:
                known = self._least_known(labels, cycle, cells)
            keep = np.flatnonzero(
                within_allowance(
                    labels.problem,
                    cycle,
                    goal.mix @ labels.values,
                    unit_allowances(allowance(), bounds),
                    slow,
                )
            )
            yield self._offer(labels.where(keep), cycle[keep], levels)

    def _least_known(self, labels: Labels, cycle: Floats, cells: Ints) -> Floats:
        """[row, station, cell]: the cheapest of these labels that fits even the cell's fast end.

        With one criterion, no plan in the cell needs a more expensive one. That matters on a long line, where
        each station would else be allowed the gaps of all the others' bounds.
        """
        least = np.full((len(self._times.first), len(cells) + 1), np.inf)
        cell = np.searchsorted(self._fast[cells], cycle)
        np.minimum.at(least, (labels.problem, cell), (self._goal.mix @ labels.values)[0])
        return np.minimum.accumulate(least, axis=1)[None, :, :-1]

    def _labels(self, stops: Ints, budget: Budget, judged_by: Floats) -> tuple[Labels, Ints]:
        """With the level of each item that they pick from."""
        times = self._times
        time = times.time[:, stops]
        # A stop is passed over if the next one takes no longer.
        worth = (time < UNREACHED) & (np.diff(time, axis=1, append=np.inf) > 0)
        cut, column = np.nonzero(worth)
        values = self._goal.criteria_changes[:, self._units.cuts[cut]] * self._per_part[stops[column]]
        items = Items(times.station[cut], cut - times.first[times.station[cut]], time[worth], values)
        return best_labels(items, True, budget, judged_by, self._units.tick), stops[column]

    def _offer(self, labels: Labels, cycle: Floats, levels: Ints) -> Offer:
        def decode(options: Ints) -> tuple[Ints, float]:
            picks = labels.picks[options]
            return levels[picks[picks >= 0]], cycle[options].max()

        return Offer(
            Menu(self._units.slides[self._times.first][labels.problem], cycle, labels.values), decode
        )
