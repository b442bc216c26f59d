"""A stronger bound for long searches where condition E fails.

The plain path bound lets a head take another option for each step between stops. Here each
option carries a potential over the levels. It cancels along any path, so any potential is valid,
and it is chosen so that an option that is poor as a whole is poor at every step.
"""

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints, run_starts
from tevg.solver.goal import Goal
from tevg.solver.menu import least_by_time
from tevg.solver.paths import Paths
from tevg.solver.rates import Rates

_NEAR = 0.05  # options within about this share of a head's least value shape its potentials


def coupling_work(rates: Rates, goal: Goal, cells: int) -> int:
    """About how many numbers it takes to set one up."""
    levels = len(rates.table.intervals)
    return len(goal.mix) * levels**2 * (len(rates.options.head) + 4 * cells) // 2


class Coupling:
    """For the cells that end at `times`. Caps are left out. `toll` is as in `Paths`."""

    def __init__(self, rates: Rates, goal: Goal, times: Floats, toll: Floats, tick: Tick) -> None:
        self._rates, self._mix, self._times = rates, goal.mix, times
        intervals = rates.table.intervals
        self._per_part = 1 / intervals
        # Both are [criterion, level, option].
        self._reach = np.array([rates.reach(weights) for weights in goal.criteria_tools])
        self._potential = potential = self._potentials()
        self._ending = self._least(-potential)
        gains = np.zeros((*self._ending.shape, len(intervals)))
        for level in range(len(intervals) - 1):
            tick()
            later = slice(level + 1, None)
            saving = (self._per_part[level] - self._per_part[later, None]) * self._reach[:, later]
            least = self._least(potential[:, later] - potential[:, level, None] - saving)
            gains[:, :, level, later] = self._ending[:, :, level, None] - self._ending[:, :, later] - least
        nothing = np.zeros(self._ending.shape)
        self.paths = Paths(intervals, nothing, nothing, toll, gains, tick)

    def _least(self, values: Floats) -> Floats:
        """From [criterion, level, option] to the heads' least sum as [row, cell, level]."""
        options = self._rates.options
        rows = np.tensordot(self._mix, values, 1).reshape(-1, values.shape[2])
        least = least_by_time(options.head, options.cycle, rows, self._times)
        return least.reshape(len(self._mix), -1, len(self._times)).swapaxes(1, 2)

    def _potentials(self) -> Floats:
        """An option's saving up to each level with every stop open, less a share of its whole saving.

        The shares follow where the head's good options have tools that top out, as options differ there.
        """
        width = -np.diff(self._per_part, prepend=self._per_part[0])[:, None]
        savings = width * self._reach
        whole = savings.sum(axis=1, keepdims=True)
        starts = run_starts(self._rates.options.head)
        first, owner = np.flatnonzero(starts), np.cumsum(starts) - 1
        most = np.maximum.reduceat(whole[0, 0], first)[owner]
        least_value = np.maximum(self._reach[0, 0] * self._per_part[0] - most, 1e-6 * most + 1e-300)
        nearness = np.exp((whole[0, 0] - most) / (_NEAR * least_value))
        topping = np.abs(np.diff(self._reach[0], axis=0, append=0))
        spread = width * np.add.reduceat((topping + np.roll(topping, 1, axis=0)) * nearness, first, axis=1)
        spread[1:] += 1e-300
        potential: Floats = (savings - (spread / spread.sum(axis=0))[:, owner] * whole).cumsum(axis=1)
        return potential

    def spent(self, stops: Ints, cells: Ints) -> Floats:
        """[row, cell]: the tools' part of the path length after these stops. `paths` gives the rest."""
        options, fits = self._rates.options, self._rates.fitting(stops[0])
        values = (
            np.diff(self._per_part[stops], prepend=0.0) @ self._reach[:, stops]
            + self._potential[:, stops[-1]]
        )
        least = least_by_time(
            options.head[fits], options.cycle[fits], self._mix @ values[:, fits], self._times[cells]
        )
        spent: Floats = least + self._ending[:, cells, stops[-1]]
        return spent
