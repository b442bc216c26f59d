"""Step 3 (B2): choosing the stops is a shortest path over the intervals, for many cycle times at once.

The paper charges each tool at the last stop taken. Here the same sum is telescoped: all tools
pay for the first stop's interval, and each later stop earns back what the tools that reach it save.
"""

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints


class Paths:
    """Arrays are [row, cell, level]. A cell is a cycle time, or a range of them.

    `first` is the value with one stop, `reach` the tool weight that lasts an interval, and `toll`
    the cost of a later stop (inf where none is allowed). `gains[row, cell, v, u]` adds savings
    that are not in proportion to `reach`.
    """

    def __init__(
        self, intervals: Floats, first: Floats, reach: Floats, toll: Floats, gains: Floats | None, tick: Tick
    ) -> None:
        self.per_part = 1 / intervals
        self.first, self.reach, self.toll, self.gains = first, reach, toll, gains
        # The least that further stops add after a stop at each level.
        self.tail = np.zeros(reach.shape)
        ahead = toll + self.tail
        for level in range(len(intervals) - 2, -1, -1):
            if level % 64 == 63:
                tick()
            steps = ahead[:, :, level + 1 :] - self.saving(level, slice(None), slice(level + 1, None))
            self.tail[:, :, level] = steps.min(axis=2, initial=0.0)
            ahead[:, :, level] += self.tail[:, :, level]

    def saving(self, level: int, cells: Ints | slice, later: slice) -> Floats:
        """What a next stop at each `later` level saves on tools, after a stop at `level`."""
        saved: Floats = self.reach[:, cells, later] * (self.per_part[level] - self.per_part[later])
        return saved if self.gains is None else saved + self.gains[:, :, level][:, cells, later]

    @property
    def least(self) -> Floats:
        """[row, cell]: the length of the shortest path."""
        lengths: Floats = (self.first + self.tail).min(axis=2)
        return lengths

    def shortest(self, row: int, cell: int) -> tuple[int, ...]:
        stops = [int((self.first[row, cell] + self.tail[row, cell]).argmin())]
        ahead = np.broadcast_to(self.toll, self.tail.shape)[row, cell] + self.tail[row, cell]
        while self.tail[row, cell, stops[-1]] < 0:
            later = slice(stops[-1] + 1, None)
            steps = ahead[later] - self.saving(stops[-1], slice(cell, cell + 1), later)[row, 0]
            stops.append(later.start + int(steps.argmin()))
        return tuple(stops)
