"""Step 6: bounds for the heads whose caps bind. A price on load frees their tools of one another."""

from collections.abc import Iterator

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints, distinct
from tevg.solver.goal import Goal
from tevg.solver.knapsack import UNREACHED, relax
from tevg.solver.least_loads import LeastLoads

_CHUNK = 500_000
_TRIAL_RATES = 16


class CapBounds:
    """For cells of cycle time. A problem is a cell and a head, numbered cell * heads + head.

    Heads are padded to one width with a tool of no weight, which stands last in the tool arrays.
    """

    def __init__(
        self, least: LeastLoads, goal: Goal, heads: Ints, slow: Floats, likely: Ints, tick: Tick
    ) -> None:
        """Blends and prices are chosen to be tight for the stops `likely`; any choice is valid."""
        self.table = table = least.table
        self.least, self.heads, self.slow, self.tick = least, heads, slow, tick
        self.crews = crews = table.heads.crews(heads)
        count = len(crews.tools)
        self.slots = np.full((len(heads), table.heads.sizes[heads].max()), count, dtype=np.int32)
        self.slots[crews.owner, np.arange(count) - crews.first[crews.owner]] = np.arange(count)
        self.weights = np.pad(goal.tools[:, crews.tools], ((0, 0), (0, 1)))
        # A tool that weighs nothing is best left at the first stop.
        self._idle = self.weights.sum(axis=0) == 0
        self.low = np.pad(table.low[crews.tools], ((0, 1), (0, 0)), constant_values=-np.inf)
        self.high = np.pad(table.high[crews.tools], ((0, 1), (0, 0)), constant_values=np.inf)
        self.load = np.zeros((len(slow), count + 1, len(table.intervals)))
        rates = table.rate_for(heads[crews.owner], slow[:, None])
        self._fill_loads(least, rates, likely)
        self.prices = np.zeros((len(goal.mix), len(slow) * len(heads)))
        for some in self.batches(np.arange(self.prices.shape[1]), len(likely)):
            for row, prices in enumerate(self.prices):
                prices[some] = relax(*self.knapsacks(some, np.full(len(some), row), likely)).price

    def _fill_loads(self, least: LeastLoads, rates: Floats, likely: Ints) -> None:
        cells, crews = len(rates), self.crews
        problems = np.arange(cells * len(self.heads))
        tools = np.tile(crews.tools, cells)
        scores = np.zeros((len(least.shares), 2, len(problems)))
        for blend in range(len(least.shares) if len(least.shares) > 1 else 0):
            self.load[:, :-1, likely] = least.at(blend, tools, rates.ravel(), likely).reshape(
                cells, -1, len(likely)
            )
            for some in self.batches(problems, len(likely)):
                cost, load = self.knapsacks(some, np.zeros_like(some), likely)
                fullest = np.where(load < UNREACHED, load, 0.0).max(axis=2).sum(axis=1)
                scores[blend, 0, some], scores[blend, 1, some] = fullest, relax(cost, load).floor
        self._blends = np.lexsort(scores.swapaxes(0, 1), axis=0)[-1].reshape(cells, -1)
        chosen = self._blends[:, crews.owner]
        levels = np.arange(self.load.shape[2])
        for blend in distinct(chosen):
            self.tick()
            cell, tool = np.nonzero(chosen == blend)
            self.load[cell, tool] = least.at(blend, crews.tools[tool], rates[cell, tool], levels)

    def batches(self, problems: Ints, stops: int) -> Iterator[Ints]:
        size = max(1, _CHUNK // (self.slots.shape[1] * stops))
        for start in range(0, len(problems), size):
            self.tick()
            yield problems[start : start + size]

    def knapsacks(self, problems: Ints, rows: Ints, stops: Ints) -> tuple[Floats, Floats]:
        """Cost and load as [problem, tool, stop]."""
        cell, head = np.divmod(problems, len(self.heads))
        tools = self.slots[head]
        load = self.load[:, :, stops][cell[:, None], tools]
        load[self._idle[tools], 1:] = UNREACHED
        return self.weights[rows[:, None], tools][:, :, None] / self.table.intervals[stops], load

    def windows(self, problems: Ints, stops: Ints) -> tuple[Floats, Floats]:
        tools = self.slots[problems % len(self.heads)]
        return self.low[:, stops][tools], self.high[:, stops][tools]

    def trials(self, cell: int, row: int, stops: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Heads and their choices at a spread of faster rates, where condition E fails.

        There the bounds let each tool have its own rate, so rounding them seldom gives a plan.
        """
        table, count = self.table, len(self.crews.tools)
        lows = np.where(table.loses_when_slow, table.low, -np.inf)[self.crews.tools[:, None], stops].max(
            axis=1
        )
        last = np.minimum(
            np.maximum.reduceat(lows, self.crews.first), table.common_rates[1][self.heads, stops[0]]
        )
        first = np.maximum(
            table.rate_for(self.heads, self.slow[[cell]]), table.common_rates[0][self.heads, stops[0]]
        )
        for blend in distinct(self._blends[cell]):
            some = np.flatnonzero((last > first) & (self._blends[cell] == blend))
            for trial in self.batches(np.arange(len(some) * _TRIAL_RATES), len(stops)):
                head = some[trial // _TRIAL_RATES]
                rates = first[head] + (last - first)[head] * (trial % _TRIAL_RATES) / (_TRIAL_RATES - 1)
                slots = self.slots[head]
                real = slots < count
                load = np.zeros((*slots.shape, len(stops)))
                at = np.broadcast_to(rates[:, None], slots.shape)[real]
                load[real] = self.least.exactly_at(blend, self.crews.tools[slots[real]], at, stops)
                cost = self.weights[row, slots][:, :, None] / table.intervals[stops]
                relaxed = relax(cost, load)
                order = np.lexsort((relaxed.floor, head))
                # The three most promising rates of each head.
                best = order[np.arange(len(order)) - np.searchsorted(head, head) < 3]
                best = best[np.isfinite(relaxed.floor[best])]
                yield head[best], relaxed.rounded[best] * real[best]

    def path_terms(self) -> tuple[Floats, Floats]:
        """These heads' share of `Paths.first` and `Paths.gains`."""
        cells, _, levels = self.load.shape
        load = self.load[:, :-1]
        overloaded = (np.add.reduceat(load, self.crews.first, axis=1) > 1).any(axis=1)
        first = np.zeros((len(self.prices), cells, levels))
        gains = np.zeros((*first.shape, levels))
        per_part = 1 / self.table.intervals
        for row, flat_prices in enumerate(self.prices):
            prices = flat_prices.reshape(cells, -1)
            weights, price = self.weights[row, :-1], prices[:, self.crews.owner]
            cost = weights[:, None] * per_part
            values = np.where(load < UNREACHED, cost + price[:, :, None] * load, UNREACHED)
            first[row] = values.sum(axis=1) - prices.sum(axis=1)[:, None]
            # Where load is free, a tool's saving is in proportion to its weight.
            dear = price.max(axis=0) > 0
            reach = np.einsum("t,ctl->cl", weights[~dear], load[:, ~dear] < UNREACHED)
            gains[row] = reach[:, None, :] * (per_part[:, None] - per_part)
            values = np.ascontiguousarray(values[:, dear].transpose(2, 0, 1))
            for level in range(levels - 1):
                self.tick()
                falls = np.maximum(values[level] - values[level + 1 :], 0.0)
                gains[row, :, level, level + 1 :] += falls.sum(axis=2).T
        return np.where(overloaded, np.inf, first), gains
