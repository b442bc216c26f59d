"""Each capped tool's least load at each interval.

Any blend of the two caps is itself a cap, and under one blend the tools' speeds part company.
"""

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints, distinct
from tevg.solver.heads import ALL_POWER, ALL_THRUST
from tevg.solver.knapsack import UNREACHED
from tevg.solver.roots import peak
from tevg.solver.table import Table

_POWER_SHARES = (0.0, 0.5, 0.75, 0.9, 1.0)
_ALLOWANCE = 1 - 1e-7  # keeps least loads, found numerically, below the true ones


class LeastLoads:
    """Each capped tool's least blended load at each level, over a range of rates."""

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

    def at(self, blend: int, tools: Ints, slowest: Floats, fastest: Floats, levels: Ints) -> Floats:
        """[tool, level], for a list of tools, each at its own lightest x within its range."""
        low, high = self.table.low[tools[:, None], levels], self.table.high[tools[:, None], levels]
        loads = np.full(low.shape, UNREACHED)
        entry, column = np.nonzero((high >= slowest[:, None]) & (low <= fastest[:, None]) & (low <= high))
        tool, level = tools[entry], levels[column]
        unknown = np.isnan(self._lightest_rate[blend, tool, level])
        if unknown.any():
            pairs = distinct(tool[unknown] * len(self.table.intervals) + level[unknown])
            self._find_lightest_rates(blend, *np.divmod(pairs, len(self.table.intervals)))
        rates = np.clip(self._lightest_rate[blend, tool, level], slowest[entry], fastest[entry])
        loads[entry, column] = np.minimum(
            self._load(self.shares[blend], tool, level, rates) * _ALLOWANCE, 2.0
        )
        return loads
