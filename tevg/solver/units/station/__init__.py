"""Stations, whose cuts follow one another. Each cut is a slide of its own.

A tool that must last longer cuts more slowly. So a station picks one level for each tool, such that
the tools' times add up to no more than the cycle: a multiple-choice knapsack. A sister tool may pick
any level, and the others only the stops.
"""

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Bools, Floats, Ints
from tevg.solver.cutting.slides import Slides
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.goal import Goal
from tevg.solver.units.interface import Cells, Relaxation, Setter, Units
from tevg.solver.units.station.items import StationTools, least_times, tool_items
from tevg.solver.units.station.relaxation import StationCosts, StationRelaxation
from tevg.solver.units.station.setter import StationSetter


class Stations(Units):
    obeys_e = True  # each cut takes its own rate, so a longer cycle never hurts a tool
    cycle_times = None

    def __init__(self, table: WindowTable, slides: Ints, tick: Tick) -> None:
        super().__init__(table, slides, tick)
        self._tools = tools = StationTools(table, slides)
        self._times = times = least_times(table, tools, tick)
        self._items = items = tool_items(table, tools, times, tick)
        self._costs: StationCosts | None = None
        self.count, self.most_cells = len(tools.first_tool), 5_200_000 // times.size
        self.fastest_cycle = float(tools.cycles(times[:, 0]).max())
        longest = np.zeros(len(times))
        np.maximum.at(longest, items.tool, items.time)
        self.slowest_cycle = float(tools.cycles(longest).max())

    @classmethod
    def claims(cls, table: WindowTable, enforced: Bools) -> Bools:
        return np.array([head.sequence for head in table.slides.heads])

    def relax(self, goal: Goal, cells: Cells, likely: Ints) -> Relaxation:
        if not self._costs or self._costs.goal is not goal:
            self._costs = StationCosts(self.table, self._tools, self._times, self._items, goal)
        return StationRelaxation(self._costs, cells, self.tick)

    def setter(self, slides: Slides, needed: Floats, cycle: float) -> Setter:
        return StationSetter(self.table, slides, self._tools, self._times, needed)
