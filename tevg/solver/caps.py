"""Step 6: bounds for the heads whose caps bind.

Any blend of the two caps is itself a cap, and under one blend each tool has a least load for
each interval. Putting a price on that load frees the tools of one another again.
"""

from collections.abc import Iterator

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints, distinct
from tevg.solver.goal import Goal
from tevg.solver.heads import ALL_POWER, ALL_THRUST
from tevg.solver.knapsack import UNREACHED, relax
from tevg.solver.roots import peak
from tevg.solver.table import Table

_POWER_SHARES = (0.0, 0.5, 0.75, 0.9, 1.0)
_ALLOWANCE = 1 - 1e-7  # keeps least loads, found numerically, below the true ones
_CHUNK = 500_000


class LeastLoads:
    """Each capped tool's least blended load at each level, from a given rate up."""

    def __init__(self, table: Table, tick: Tick) -> None:
        self.table, self.tick = table, tick
        both = any(head.max_power and head.max_thrust for head in table.line.heads)
        self.shares = _POWER_SHARES if both else (0.5,)
        self._has_both = np.array([bool(head.max_power and head.max_thrust) for head in table.line.heads])
        self._lightest_rate = np.full((len(self.shares), *table.high.shape), np.nan)

    def _load(self, share: float, tools: Ints, levels: Ints, x: Floats) -> Floats:
        heads = self.table.heads
        low, high = heads.region.lasting_speeds(tools, x, self.table.log_intervals[levels])
        tilt = {0.0: ALL_THRUST, 1.0: ALL_POWER}.get(share) or float(np.log(share / (1 - share)))
        power, thrust = heads.loads(tools, x, heads.lightest_speeds(tools, x, low, high, tilt))
        blend = share * power + (1 - share) * thrust
        loads: Floats = np.where(self._has_both[heads.head_of[tools]], blend, power + thrust)
        return loads

    def _find_lightest_rates(self, blend: int, tools: Ints, levels: Ints) -> None:
        share, low, high = self.shares[blend], self.table.low[tools, levels], self.table.high[tools, levels]

        def lightness(which: Ints, x: Floats) -> Floats:
            self.tick()
            return -np.log(self._load(share, tools[which], levels[which], x))

        self._lightest_rate[blend, tools, levels] = peak(lightness, low, high)

    def at(self, blend: int, tools: Ints, x: Floats, levels: Ints) -> Floats:
        """[tool, level], for a list of tools with one x each."""
        loads = np.full((len(tools), len(levels)), UNREACHED)
        entry, column = np.nonzero(self.table.high[tools[:, None], levels] >= x[:, None])
        tool, level = tools[entry], levels[column]
        unknown = np.isnan(self._lightest_rate[blend, tool, level])
        if unknown.any():
            pairs = distinct(tool[unknown] * len(self.table.intervals) + level[unknown])
            self._find_lightest_rates(blend, *np.divmod(pairs, len(self.table.intervals)))
        rates = np.maximum(x[entry], self._lightest_rate[blend, tool, level])
        loads[entry, column] = np.minimum(
            self._load(self.shares[blend], tool, level, rates) * _ALLOWANCE, 2.0
        )
        return loads


class CapBounds:
    """For cells of cycle time. A problem is a cell and a head, numbered cell * heads + head.

    Heads are padded to one width with a tool of no weight, which stands last in the tool arrays.
    """

    def __init__(
        self, least: LeastLoads, goal: Goal, heads: Ints, slow: Floats, likely: Ints, tick: Tick
    ) -> None:
        """Blends and prices are chosen to be tight for the stops `likely`; any choice is valid."""
        self.table = table = least.table
        self.heads, self.tick = heads, tick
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
        chosen = np.lexsort(scores.swapaxes(0, 1), axis=0)[-1].reshape(cells, -1)[:, crews.owner]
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
