"""Given the stops, each head has a menu of options. This picks one from each."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import (
    Floats,
    Ints,
    distinct,
    row_bincount,
    run_starts,
    running_min_steps,
    undominated,
)
from tevg.solver.goal import Goal

_MOST_LABELS = 1_000_000


def least_by_time(head: Ints, cycle: Floats, values: Floats, times: Floats) -> Floats:
    """[row, time]: the sum of each head's least value within each of the ascending cycle times."""
    if not len(head):
        return np.zeros((len(values), len(times)))
    starts = run_starts(head)
    steps = running_min_steps(values, starts)
    totals = row_bincount(np.searchsorted(times, cycle), steps, len(times)).cumsum(axis=1)
    return np.where(times >= cycle[starts].max(), totals, np.inf)


class Menu(NamedTuple):
    """Options by head, then by rising cycle time. `values` is [criterion, option]."""

    head: Ints
    cycle: Floats
    values: Floats

    def joined(self, other: "Menu") -> "Menu":
        head, cycle = np.concatenate([self.head, other.head]), np.concatenate([self.cycle, other.cycle])
        return Menu(head, cycle, np.hstack([self.values, other.values]))

    def where(self, keep: Ints) -> "Menu":
        return Menu(self.head[keep], self.cycle[keep], self.values[:, keep])

    def least(self, goal: Goal, times: Floats) -> Floats:
        return least_by_time(self.head, self.cycle, goal.mix @ self.values, times)

    def better_picks(
        self, goal: Goal, stops: float, cutoff: Callable[[], float], tick: Tick
    ) -> Iterator[Ints]:
        """Picks of one option for each head that may beat `cutoff()`. The best of all is among them."""
        times = distinct(self.cycle)
        fixed = goal.cycle[:, None] * times + goal.stop[:, None] * stops
        bounds = fixed + self.least(goal, times)
        floors = goal.floor(bounds)
        hopeful = np.flatnonzero(floors < cutoff())
        for index in hopeful[np.argsort(floors[hopeful], kind="stable")]:
            if floors[index] >= cutoff():
                return
            within = np.flatnonzero(self.cycle <= times[index])
            rows = goal.mix @ self.values[:, within]
            yield within[self._cheapest(within, rows[0])]
            if goal.limited is None or floors[index] >= cutoff():
                return
            tick()
            for row in rows[1:]:
                yield within[self._cheapest(within, row)]
            if floors[index] < cutoff():
                yield from self._within_limit(
                    goal, within, bounds[:, index], fixed[-1, index], cutoff(), tick
                )

    def _cheapest(self, options: Ints, values: Floats) -> Ints:
        heads = self.head[options]
        return np.lexsort((values, heads))[run_starts(heads)]

    def _within_limit(
        self, goal: Goal, options: Ints, bounds: Floats, fixed_use: float, cutoff: float, tick: Tick
    ) -> Iterator[Ints]:
        """The best pick that keeps the limit, by undominated labels from head to head."""
        row = goal.tightest_row(bounds[:, None], cutoff)[0]
        room = goal.ceilings(cutoff)[row] - bounds[row]
        priced = goal.mix[row] @ self.values[:, options]
        cheapest = self._cheapest(options, priced)
        crew = np.cumsum(run_starts(self.head[options])) - 1
        near = priced - priced[cheapest][crew] <= room
        picks = options[cheapest]
        labels = self.values[:, picks].sum(axis=1, keepdims=True)
        base = float(goal.mix[row] @ labels[:, 0])
        trail = []
        for index in np.flatnonzero(np.bincount(crew[near]) > 1):
            tick()
            own = options[near & (crew == index)]
            own = own[undominated(*self.values[:, own])]
            parents, chosen = np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp)
            changes = self.values - self.values[:, picks[index], None]
            for some in np.array_split(own, 1 + len(own) * labels.shape[1] // _MOST_LABELS):
                parents = np.append(parents, np.repeat(np.arange(labels.shape[1]), len(some)))
                chosen = np.append(chosen, np.tile(some, labels.shape[1]))
                grown = labels[:, parents] + changes[:, chosen]
                keep = np.flatnonzero(goal.mix[row] @ grown - base <= room)
                keep = keep[undominated(*grown[:, keep])]
                parents, chosen = parents[keep], chosen[keep]
            labels = labels[:, parents] + changes[:, chosen]
            trail.append((index, parents, chosen))
        fitting = np.flatnonzero(labels[1] + fixed_use <= goal.limit)
        if len(fitting):
            label = fitting[0]
            for index, parents, chosen in reversed(trail):
                picks[index], label = chosen[label], parents[label]
            yield picks
