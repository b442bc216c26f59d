"""Each capped tool's least load at each interval.

A head that keeps both caps keeps any weighted mean of them, called a blend. Under one blend each
tool picks its lightest speed alone, and the sum of those loads is a lower bound on the head's.
"""

from weakref import WeakKeyDictionary

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints, distinct
from tevg.solver.cutting.slides import ALL_POWER, ALL_THRUST
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.roots import peak
from tevg.solver.units.pricing import UNREACHED

_POWER_SHARES = (0.0, 0.5, 0.75, 0.9, 1.0)
_SHADE = 1 - 1e-7  # keeps least loads, found numerically, below the true ones
# As [blend, tool, level]. They are dear to find, and still hold when more heads' caps are enforced.
_LIGHTEST_RATES: WeakKeyDictionary[WindowTable, Floats] = WeakKeyDictionary()


class LeastLoads:
    """Each capped tool's least blended load at each level, over a range of rates."""

    def __init__(self, table: WindowTable, tick: Tick) -> None:
        self.table, self.tick = table, tick
        both = any(head.max_power and head.max_thrust for head in table.slides.heads)
        self.shares = _POWER_SHARES if both else (0.5,)
        self._has_both = np.array([bool(head.max_power and head.max_thrust) for head in table.slides.heads])
        if table not in _LIGHTEST_RATES:
            _LIGHTEST_RATES[table] = np.full((len(self.shares), *table.high.shape), np.nan)
        self._lightest_rate = _LIGHTEST_RATES[table]

    def _load(self, share: float, tools: Ints, levels: Ints, x: Floats) -> Floats:
        slides = self.table.slides
        low, high = slides.region.lasting_speeds(tools, x, self.table.log_intervals[levels])
        tilt = {0.0: ALL_THRUST, 1.0: ALL_POWER}.get(share) or float(np.log(share / (1 - share)))
        power, thrust = slides.loads(tools, x, slides.lightest_speeds(tools, x, low, high, tilt))
        blend = share * power + (1 - share) * thrust
        loads: Floats = np.where(self._has_both[slides.slide_of[tools]], blend, power + thrust)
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
        # The load is log-convex in x, so within a range it is least nearest to its lightest rate.
        rates = np.clip(self._lightest_rate[blend, tool, level], slowest[entry], fastest[entry])
        loads[entry, column] = np.minimum(self._load(self.shares[blend], tool, level, rates) * _SHADE, 2.0)
        return loads
