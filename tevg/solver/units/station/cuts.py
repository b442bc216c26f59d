"""The times of the stations' cuts, and the linear relaxation of choosing among them."""

from typing import NamedTuple

import numpy as np

from tevg.solver.arrays import Floats, Ints
from tevg.solver.units.pricing import UNREACHED


class ToolTimes(NamedTuple):
    """`time` is [cut, level]: the least time in which the cut's tool lasts the level, or UNREACHED.

    `first` is each station's first cut, and `aux_time` its time outside its cuts. All times are
    shared among the station's machines.
    """

    time: Floats
    first: Ints
    station: Ints
    aux_time: Floats

    def cycles(self, minutes: Floats) -> Floats:
        """For each station, given a time for each cut."""
        return np.add.reduceat(minutes, self.first, axis=-1) + self.aux_time

    def capacity(self, cycles: Floats) -> Floats:
        """[station, cycle]: the time left for its cuts, rounded up."""
        return cycles * (1 + 1e-13) - self.aux_time[:, None]


class LinearRelaxation:
    """Under one set of stops, with each tool free to mix two levels.

    Every tool starts at its longest stop. Time is then shed where it costs least for each minute,
    along the lower convex hull of each tool's (time, cost) points, until the cuts fit.
    """

    def __init__(self, times: ToolTimes, stops: Ints, per_part: Floats, weights: Floats) -> None:
        """`weights` is [row, cut]."""
        self._times, time = times, times.time[:, stops]
        reached = time < UNREACHED
        self._top = np.maximum(reached.sum(axis=1) - 1, 0)
        self._possible = np.logical_and.reduceat(reached[:, 0], times.first)
        # The stops out of reach repeat the last one within it.
        column = np.minimum(np.arange(len(stops)), self._top[:, None])
        time, cost = np.take_along_axis(np.where(reached, time, 0.0), column, axis=1), per_part[stops][column]
        self._shed = np.diff(time, axis=1)
        self._slopes = weights[:, :, None] * np.where(self._shed > 0, _hull_slopes(time, cost), 0.0)
        self._longest = np.add.reduceat(time[:, -1], times.first)
        self._shortest = np.add.reduceat(time[:, 0], times.first)
        self._cheapest = np.add.reduceat(weights * cost[:, -1], times.first, axis=1)

    def solve(self, capacity: Floats) -> tuple[Floats, Floats]:
        """The least cost, and the price of time that proves it, each as [row, station, cell]."""
        times, rows = self._times, len(self._slopes)
        bounds, prices = np.zeros((2, rows, *capacity.shape))
        excess = self._longest[:, None] - capacity
        ends = np.append(times.first[1:], len(times.station))
        for station in np.flatnonzero(excess.max(axis=1) > 0) if self._shed.size else ():
            own = slice(times.first[station], ends[station])
            slopes = self._slopes[:, own].reshape(rows, -1)
            order = slopes.argsort(axis=1, kind="stable")
            slopes, shed = np.take_along_axis(slopes, order, axis=1), self._shed[own].ravel()[order]
            minutes, costs = shed.cumsum(axis=1), (slopes * shed).cumsum(axis=1)
            for row in range(rows):
                last = np.searchsorted(minutes[row], excess[station]).clip(max=minutes.shape[1] - 1)
                prices[row, station] = np.where(excess[station] > 0, slopes[row, last], 0.0)
                added = costs[row, last] - slopes[row, last] * (minutes[row, last] - excess[station])
                bounds[row, station] = np.where(excess[station] > 0, added, 0.0)
        fits = self._possible[:, None] & (self._shortest[:, None] <= capacity)
        return np.where(fits, bounds + self._cheapest[:, :, None], np.inf), prices


def _hull_slopes(time: Floats, cost: Floats) -> Floats:
    """[cut, step]: the cost saved for each minute, on the hull's segment that spans each step.

    That is the least, over the points before the step, of the best rate to any point after it.
    """
    slopes = np.full((len(time), time.shape[1] - 1), np.inf)
    for start in range(time.shape[1] - 1):
        spent, saved = (
            time[:, start + 1 :] - time[:, start, None],
            cost[:, start, None] - cost[:, start + 1 :],
        )
        rates = np.divide(saved, spent, out=np.where(saved > 0, np.inf, 0.0), where=spent > 0)
        best = np.maximum.accumulate(rates[:, ::-1], axis=1)[:, ::-1]
        np.minimum(slopes[:, start:], best, out=slopes[:, start:])
    return slopes
