"""The settings of stations. Time that a station has in hand goes to the life of its tightest tools."""

import numpy as np

from tevg.solver.arrays import Floats, Ints
from tevg.solver.cutting.slides import Slides
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.units.free.setter import FreeSetter
from tevg.solver.units.geared.linkage import Linkage
from tevg.solver.units.geared.setter import GearedSetter
from tevg.solver.units.station.cuts import ToolTimes

_RATES = 64  # for each cut, between its fastest and its slowest


class StationSetter:
    """A cut is set as a head would be, within a cycle of its own: its time, plus the station's aux_time."""

    def __init__(
        self, table: WindowTable, slides: Slides, own: Ints, times: ToolTimes, levels: Ints, cycle: float
    ) -> None:
        self._table, self._slides, self._own, self._times, self._levels = table, slides, own, times, levels
        self._aux, self._geared = slides.aux_time[own], slides.geared[own]
        self._free = FreeSetter(table, slides, own, table.log_intervals[levels])
        needs = self._free.needs.copy()
        if self._geared.any():
            # The search knows each stepped cut's quickest time, and only that is asked for here.
            quickest = times.time[np.arange(len(own)), levels] + self._aux
            needs[self._geared] = self._geared_setter(quickest).needs
        self._least_times = needs - self._aux
        self.needs = times.cycles(self._least_times)[times.station]

    def _geared_setter(self, cycles: Floats) -> GearedSetter:
        some = self._geared
        alone = [Linkage([number], None) for number in self._own[some].tolist()]
        return GearedSetter(self._table, self._slides, alone, self._levels[some], cycles[some], {})

    def settings(self, cycle: float) -> tuple[Floats, Floats]:
        cycles = self._least_times + self._extra_times(np.maximum(cycle - self.needs, 0.0)) + self._aux
        rates, speeds = self._free.settings(cycles)
        if (some := self._geared).any():
            rates[some], speeds[some] = self._geared_setter(cycles).settings(cycles[some])
        return rates, speeds

    def _extra_times(self, in_hand: Floats) -> Floats:
        """Slows each cut in small steps, always the one with the least life to spare, while that helps."""
        table, times, own = self._table, self._times, self._own
        cuts = self._slides.first[own]
        fastest = table.rate_for(own, self._least_times + self._aux)
        slowest = np.maximum(
            table.rate_for(own, self._least_times + in_hand + self._aux), table.low[cuts, self._levels]
        )
        rates = np.linspace(fastest, np.minimum(slowest, fastest), _RATES, axis=1)
        life = self._slides.region.best_life(np.repeat(cuts, _RATES), rates.ravel()).reshape(rates.shape)
        # The step past the longest life is taken too, so that the peak is within reach.
        helps = np.logical_and.accumulate(np.diff(life[:, :-1], axis=1, prepend=-np.inf) > 0, axis=1)
        costs = (np.diff(table.cycle(own[:, None], rates), axis=1) * helps).ravel()
        cut = np.repeat(np.arange(len(own)), _RATES - 1)
        order = np.lexsort(
            ((life[:, :-1] - table.log_intervals[self._levels, None]).ravel(), times.station[cut])
        )
        before = np.cumsum(costs[order]) - costs[order]
        before -= before[times.first * (_RATES - 1)][times.station[cut]]
        granted = np.clip(in_hand[cut] - before, 0.0, costs[order])
        return np.bincount(cut[order], granted).astype(float)
