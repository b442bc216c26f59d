"""Stations, whose tools cut one after another. Each cut is a slide of its own.

A tool that must last longer cuts more slowly. So a station picks one level for each tool, such that
the times of its cuts add up to no more than the cycle: a multiple-choice knapsack.
"""

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Bools, Ints, run_starts
from tevg.solver.cutting.slides import Slides
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.goal import Goal
from tevg.solver.units.geared import GearedUnits
from tevg.solver.units.interface import Cells, Relaxation, Setter, Units
from tevg.solver.units.pricing import UNREACHED
from tevg.solver.units.station.cuts import ToolTimes
from tevg.solver.units.station.relaxation import StationRelaxation
from tevg.solver.units.station.setter import StationSetter


class Stations(Units):
    obeys_e = True  # each cut takes its own rate, so a longer cycle never hurts a tool
    cycle_times = None

    def __init__(self, table: WindowTable, slides: Ints, tick: Tick) -> None:
        super().__init__(table, slides, tick)
        minutes = table.least_cycle[self.cuts]
        if len(geared := slides[table.slides.geared[slides]]):
            modes, own = GearedUnits(table, geared, tick).modes, table.slides.geared[slides]
            # A cut's modes are its quickest way to last each level.
            quickest = np.full((len(geared), len(table.intervals)), np.inf)
            np.minimum.at(quickest, (modes.unit, modes.level), modes.cycle)
            minutes[own] = np.minimum.accumulate(quickest[:, ::-1], axis=1)[:, ::-1]
        aux = table.slides.aux_time[slides]
        starts = run_starts(table.slides.head_of[slides])
        self.times = times = ToolTimes(
            np.where(np.isfinite(minutes), minutes - aux[:, None], UNREACHED),
            np.flatnonzero(starts),
            np.cumsum(starts) - 1,
            aux[starts],
        )
        self.count, self.most_cells = len(times.first), 5_200_000 // minutes.size
        quickest_cycle = float(times.cycles(times.time[:, 0]).max())
        self.fastest_cycle = quickest_cycle if quickest_cycle < UNREACHED else np.inf
        self.slowest_cycle = float(
            times.cycles(np.where(times.time < UNREACHED, times.time, 0.0).max(axis=1)).max()
        )

    @staticmethod
    def claims(table: WindowTable, enforced: Bools) -> Bools:
        return np.array([head.sequence for head in table.slides.heads])

    def relax(self, goal: Goal, cells: Cells, likely: Ints) -> Relaxation:
        return StationRelaxation(self, self.times, goal, cells)

    def setter(self, slides: Slides, levels: Ints, cycle: float) -> Setter:
        return StationSetter(self.table, slides, self.slides, self.times, levels, cycle)
