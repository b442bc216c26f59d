"""Step 2 (B0): the windows of a whole line, and the cycle times that can be optimal."""

from functools import cached_property

import numpy as np

from tevg.model.line import Line
from tevg.solver.arrays import Bools, Floats, Ints, distinct
from tevg.solver.heads import Heads
from tevg.solver.region import EASED
from tevg.solver.watch import Watch
from tevg.solver.windows import WindowCache, window_table


class Table:
    """`low` and `high` are [tool, level]: the windows, cut to the rates that the tool's head can use.

    A level is an interval's place in the ascending list.
    """

    def __init__(self, line: Line, watch: Watch, cache: WindowCache | None = None) -> None:
        self.line = line
        self.heads = heads = Heads(line.heads, EASED)
        self.intervals = np.array(line.intervals, dtype=float)
        self.log_intervals = np.log(self.intervals)
        self.all_heads = np.arange(len(line.heads))
        self.all_tools = heads.crews(self.all_heads)
        low, high = window_table(heads.tools, heads.region, line.intervals, watch, cache)
        shortest = np.full(len(heads.tools), self.log_intervals[0])
        self.slowest = heads.rate_range(self.all_heads, self.all_tools, low[:, 0], high[:, 0])[0]
        self.fastest = heads.fastest(self.all_heads, self.all_tools, shortest, low[:, 0], high[:, 0])
        self.slowest = np.minimum(self.slowest, self.fastest)
        low = np.maximum(low, self.slowest[heads.head_of, None])
        high = np.minimum(high, self.fastest[heads.head_of, None])
        self.low, self.high = np.where(low <= high, low, np.inf), np.where(low <= high, high, -np.inf)

    @property
    def has_plan(self) -> bool:
        return bool(np.isfinite(self.high[:, 0]).all())

    def cycle(self, heads: Ints, x: Floats) -> Floats:
        """Eq. (5) for single heads."""
        times: Floats = self.heads.stroke[heads] * np.exp(-x) + self.line.aux_time
        return times

    def rate_for(self, heads: Ints, cycle: Floats) -> Floats:
        """The least x that keeps to a cycle time, rounded down."""
        feeding = cycle - self.line.aux_time + 1e-15 * cycle
        x: Floats = np.log(self.heads.stroke[heads] / feeding) - 1e-14
        return x

    @cached_property
    def ready(self) -> Floats:
        """[tool, level]: the least cycle time at which the tool lasts the interval."""
        return self.cycle(self.heads.head_of[:, None], self.high)

    @cached_property
    def ordered_ready(self) -> Floats:
        """The same by level, each row ascending."""
        return np.sort(self.ready.T, axis=1)

    @cached_property
    def cycle_times(self) -> Floats:
        """The paper's t-hat points, ascending. Without caps, one of them is optimal."""
        times = distinct(self.ready[np.isfinite(self.ready)])
        possible: Floats = times[times >= self.ready[:, 0].max()]
        return possible

    @cached_property
    def common_rates(self) -> tuple[Floats, Floats]:
        """[head, level]: the x at which all the head's tools last the interval, caps aside."""
        first = self.heads.first
        return np.maximum.reduceat(self.low, first), np.minimum.reduceat(self.high, first)

    @cached_property
    def opening(self) -> Floats:
        """By level, the least cycle time at which it can be the shortest interval in use, caps aside."""
        low, high = self.common_rates
        times: Floats = self.cycle(self.all_heads[:, None], np.where(low <= high, high, -np.inf)).max(axis=0)
        return times

    @cached_property
    def loses_when_slow(self) -> Bools:
        """[tool, level]: where condition E fails, as the head can run too slowly for the window."""
        return np.isfinite(self.low) & (self.low > self.slowest[self.heads.head_of, None])

    def fastest_at(self, heads: Ints, levels: Ints) -> Floats:
        """The greatest x of each head, caps included, given a flat list of its tools' levels."""
        crews = self.heads.crews(heads)
        low, high = self.low[crews.tools, levels], self.high[crews.tools, levels]
        return self.heads.fastest(heads, crews, self.log_intervals[levels], low, high)

    def levels_at(self, tools: Ints, x: Floats, stops: Ints) -> Ints:
        """The highest of `stops` that each tool lasts at its x, or the lowest if it lasts none."""
        low, high = self.low[tools[:, None], stops], self.high[tools[:, None], stops]
        lasting: Ints = ((low <= x[:, None]) & (x[:, None] <= high)).sum(axis=1)
        return stops[np.maximum(lasting - 1, 0)]
