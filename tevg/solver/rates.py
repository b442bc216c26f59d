"""Heads without a cap that binds: their options are the upper ends of their tools' windows.

As such a head slows down, its tools enter windows and, where condition E fails, leave them.
One running sum over these events prices every option of every head.
"""

from typing import NamedTuple

import numpy as np

from tevg.solver.arrays import Bools, Floats, Ints, row_bincount, run_starts, running_min_steps
from tevg.solver.goal import Goal
from tevg.solver.menu import Menu
from tevg.solver.table import Table


class Events(NamedTuple):
    """By head, then by falling rate; at one rate, entries come first."""

    head: Ints
    tool: Ints
    level: Ints
    rate: Floats
    cycle: Floats
    enters: Bools

    def where(self, keep: Bools | Ints) -> "Events":
        return Events(*(column[keep] for column in self))  # type: ignore[arg-type]


def events_of(table: Table) -> Events:
    entering, leaving = np.nonzero(np.isfinite(table.high)), np.nonzero(table.loses_when_slow)
    tool, level = np.concatenate([entering, leaving], axis=1)
    rate = np.concatenate([table.high[entering], table.low[leaving]])
    head = table.heads.head_of[tool]
    events = Events(head, tool, level, rate, table.cycle(head, rate), np.arange(len(tool)) < len(entering[0]))
    return events.where(np.lexsort((-rate, head)))


class Reach:
    """The most tool weight that can last each interval within a cycle time, head by head."""

    def __init__(self, events: Events, goal: Goal, levels: int) -> None:
        self.levels = levels
        if events.enters.all():
            self.mix, steps = goal.mix, goal.criteria_tools[:, events.tool]
        else:
            events = events.where(np.argsort(events.level, kind="stable"))
            starts = run_starts(events.level) | run_starts(events.head)
            signed = goal.tools[:, events.tool] * np.where(events.enters, 1.0, -1.0)
            first = np.flatnonzero(starts)
            # Each run takes back the sum of the one before, which keeps the running sum small and exact.
            signed[:, first[1:]] -= np.add.reduceat(signed, first, axis=1)[:, :-1]
            self.mix, steps = np.eye(len(goal.mix)), -running_min_steps(-signed.cumsum(axis=1), starts)
        self.steps, self.level, self.cycle = steps, events.level, events.cycle

    def within(self, times: Floats) -> Floats:
        """[row, time, level], for ascending cycle times."""
        bins = np.searchsorted(times, self.cycle) * self.levels + self.level
        sums = row_bincount(bins, self.steps, len(times) * self.levels)
        return (self.mix @ sums).reshape(-1, len(times), self.levels).cumsum(axis=1)


class Rates:
    """The options that matter for cycle times from `fast` to `slow`."""

    def __init__(self, table: Table, events: Events, goal: Goal, fast: float, slow: float) -> None:
        self.table = table
        events = events.where(events.cycle <= slow)
        starts = run_starts(events.head)
        last = np.roll(starts, -1)
        # A rate is passed over when the next slower one only gains, and is fast enough or the same.
        next_gains = np.roll(events.enters, -1) & ~last
        passed = next_gains & (
            (np.roll(events.cycle, -1) <= fast) | (np.roll(events.rate, -1) == events.rate)
        )
        positions = np.flatnonzero(events.enters & ~passed)
        self.options = events.where(positions)
        self._tool, self._level, self._sign = events.tool, events.level, np.where(events.enters, 1.0, -1.0)
        self._signed = goal.criteria_tools[:, events.tool] * self._sign
        self._ends = positions + 1
        self._starts = np.flatnonzero(starts)[np.cumsum(starts) - 1][positions]
        self._totals = np.add.reduceat(goal.criteria_tools, table.heads.first, axis=1)[:, self.options.head]

    def fitting(self, first_stop: int) -> Ints:
        """The options at which all the head's tools last this level."""
        low, high = (rates[self.options.head, first_stop] for rates in self.table.common_rates)
        return np.flatnonzero((low <= self.options.rate) & (self.options.rate <= high))

    def reach(self, weights: Floats) -> Floats:
        """[level, option]: the weight of the head's tools that last each level."""
        signed = weights[self._tool] * self._sign
        reach = np.empty((len(self.table.intervals), len(self._ends)))
        for level, row in enumerate(reach):
            sums = np.concatenate([[0.0], np.cumsum(signed * (self._level == level))])
            row[:] = sums[self._ends] - sums[self._starts]
        return reach

    def menu(self, stops: Ints) -> tuple[Menu, Floats]:
        """The options under these stops, and each one's x."""
        per_part = 1 / self.table.intervals[stops]
        saving = np.zeros(len(self.table.intervals))
        saving[stops[1:]] = per_part[:-1] - per_part[1:]
        saved = np.zeros((len(self._signed), len(self._level) + 1))
        np.cumsum(self._signed * saving[self._level], axis=1, out=saved[:, 1:])
        options = self.options
        fits = self.fitting(stops[0])
        values = self._totals[:, fits] * per_part[0] - (
            saved[:, self._ends[fits]] - saved[:, self._starts[fits]]
        )
        return Menu(options.head[fits], options.cycle[fits], values), options.rate[fits]
