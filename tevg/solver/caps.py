"""Step 6: bounds for the heads whose caps bind. A price on load frees their tools of one another."""

from collections.abc import Iterator

import numpy as np

from tevg.solver.arrays import Floats, Ints, distinct
from tevg.solver.goal import Goal
from tevg.solver.knapsack import UNREACHED, Packings, packings, relax
from tevg.solver.least_loads import LeastLoads

_CHUNK = 500_000


class CapBounds:
    """For a stack of ranges of rate. A problem is a range and a head, numbered range * heads + head.

    Heads are padded to one width with a tool of no weight, which stands last in the tool arrays.
    """

    def __init__(
        self, least: LeastLoads, goal: Goal, heads: Ints, ranges: tuple[Floats, Floats], likely: Ints
    ) -> None:
        """`ranges` are the least and greatest x as [range, head].

        Blends and prices are chosen to be tight for the stops `likely`; any choice is valid.
        """
        self.table = table = least.table
        self.heads, self.tick = heads, least.tick
        self.crews = crews = table.heads.crews(heads)
        count = len(crews.tools)
        self.slots = np.full((len(heads), table.heads.sizes[heads].max()), count, dtype=np.int32)
        self.slots[crews.owner, np.arange(count) - crews.first[crews.owner]] = np.arange(count)
        self.weights = np.pad(goal.tools[:, crews.tools], ((0, 0), (0, 1)))
        # A tool that weighs nothing is best left at the first stop.
        self._idle = self.weights.sum(axis=0) == 0
        self.low = np.pad(table.low[crews.tools], ((0, 1), (0, 0)), constant_values=-np.inf)
        self.high = np.pad(table.high[crews.tools], ((0, 1), (0, 0)), constant_values=np.inf)
        self.load = np.zeros((len(ranges[0]), count + 1, len(table.intervals)))
        self._fill_loads(least, ranges[0][:, crews.owner], ranges[1][:, crews.owner], likely)
        self.prices = np.zeros((len(goal.mix), ranges[0].size))
        for some in self.batches(np.arange(self.prices.shape[1]), len(likely)):
            for row, prices in enumerate(self.prices):
                prices[some] = relax(*self.knapsacks(some, np.full(len(some), row), likely)).price

    def _fill_loads(self, least: LeastLoads, slowest: Floats, fastest: Floats, likely: Ints) -> None:
        cells, crews = len(slowest), self.crews
        problems = np.arange(cells * len(self.heads))
        tools = np.tile(crews.tools, cells)
        scores = np.zeros((len(least.shares), 2, len(problems)))
        for blend in range(len(least.shares) if len(least.shares) > 1 else 0):
            self.load[:, :-1, likely] = least.at(
                blend, tools, slowest.ravel(), fastest.ravel(), likely
            ).reshape(cells, -1, len(likely))
            for some in self.batches(problems, len(likely)):
                cost, load = self.knapsacks(some, np.zeros_like(some), likely)
                fullest = np.where(load < UNREACHED, load, 0.0).max(axis=2).sum(axis=1)
                scores[blend, 0, some], scores[blend, 1, some] = fullest, relax(cost, load).floor
        chosen = np.lexsort(scores.swapaxes(0, 1), axis=0)[-1].reshape(cells, -1)[:, crews.owner]
        levels = np.arange(self.load.shape[2])
        for blend in distinct(chosen):
            self.tick()
            cell, tool = np.nonzero(chosen == blend)
            self.load[cell, tool] = least.at(
                blend, crews.tools[tool], slowest[cell, tool], fastest[cell, tool], levels
            )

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

    def _priced(self, row: int, stops: Ints | slice) -> tuple[Floats, Floats]:
        """[range, tool, stop]: cost plus priced load; and the prices as [range, head]."""
        load, prices = self.load[:, :-1, stops], self.prices[row].reshape(len(self.load), -1)
        cost = self.weights[row, :-1, None] / self.table.intervals[stops]
        return np.where(load < UNREACHED, cost + prices[:, self.crews.owner, None] * load, UNREACHED), prices

    def floors(self, stops: Ints) -> Floats:
        """[row, range, head]: the bound under these stops, at the standing prices."""
        floors = []
        for row in range(len(self.prices)):
            values, prices = self._priced(row, stops)
            floors.append(np.add.reduceat(values.min(axis=2), self.crews.first, axis=1) - prices)
        overloaded = np.add.reduceat(self.load[:, :-1, stops[0]], self.crews.first, axis=1) > 1
        return np.where(overloaded, np.inf, np.array(floors))

    def path_terms(self) -> tuple[Floats, Floats]:
        """These heads' share of `Paths.first` and `Paths.gains`."""
        cells, _, levels = self.load.shape
        load = self.load[:, :-1]
        overloaded = (np.add.reduceat(load, self.crews.first, axis=1) > 1).any(axis=1)
        first = np.zeros((len(self.prices), cells, levels))
        gains = np.zeros((*first.shape, levels))
        per_part = 1 / self.table.intervals
        for row in range(len(self.prices)):
            values, prices = self._priced(row, slice(None))
            weights, price = self.weights[row, :-1], prices[:, self.crews.owner]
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


class Knapsacks:
    """Some of those problems under one set of stops, as [entry, head]. An entry is a range and a row."""

    def __init__(self, caps: CapBounds, stops: Ints, ranges: Ints, rows: Ints) -> None:
        self._caps, self._stops, self._rows = caps, stops, rows
        self._problems = (ranges[:, None] * len(caps.heads) + np.arange(len(caps.heads))).ravel()
        shape = (len(ranges), len(caps.heads))
        self._price, self.floor = np.zeros(len(self._problems)), np.zeros(shape)
        self.rounded = np.zeros((*shape, caps.slots.shape[1]), dtype=np.int16)
        for some in caps.batches(np.arange(len(self._problems)), len(stops)):
            relaxed = relax(*self._cost_and_load(some))
            self._price[some], self.floor.flat[some] = relaxed.price, relaxed.floor
            self.rounded.reshape(len(self._problems), -1)[some] = relaxed.rounded

    def _cost_and_load(self, some: Ints) -> tuple[Floats, Floats]:
        return self._caps.knapsacks(
            self._problems[some], self._rows[some // len(self._caps.heads)], self._stops
        )

    def up_to(self, most: Floats) -> Iterator[Packings]:
        """Every packing that costs at most this; -inf asks for none."""
        caps, ceilings = self._caps, most.ravel() * (1 + 1e-13)
        for some in caps.batches(np.flatnonzero(self.floor.ravel() <= ceilings), len(self._stops)):
            windows = caps.windows(self._problems[some], self._stops)
            for found in packings(
                *self._cost_and_load(some), windows, self._price[some], ceilings[some], caps.tick
            ):
                yield found._replace(problem=some[found.problem])

    def least_up_to(self, most: Floats) -> Floats:
        least = np.full(most.size, np.inf)
        for found in self.up_to(most):
            np.minimum.at(least, found.problem, found.cost)
        return least.reshape(most.shape)
