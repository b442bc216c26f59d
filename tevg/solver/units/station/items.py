"""What the tools of stations can choose from: a level, and the time that their cuts then take."""

from typing import NamedTuple

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints, run_starts
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.units.geared import GearedUnits
from tevg.solver.units.station.wear import shared_wear


class StationTools:
    """The stations' tools, numbered from 0. On a station, each cut is a slide of its own.

    By tool: `first` is its first cut's position in `slides`, `cut` that cut's number in the line, and
    `size` its count of cuts. By station: `first_tool`, and `aux_time`, which is all its time outside
    the strokes. Times are shared among a station's machines.
    """

    def __init__(self, table: WindowTable, slides: Ints) -> None:
        self.slides, cuts = slides, table.slides.first[slides]
        self.first = np.flatnonzero(table.slides.leads[cuts])
        self.cut, self.size = cuts[self.first], np.diff(self.first, append=len(slides))
        self.sister = ~table.needs_stop[self.cut]
        starts = run_starts(table.slides.head_of[slides[self.first]])
        self.first_tool, self.station = np.flatnonzero(starts), np.cumsum(starts) - 1
        self.aux_time: Floats = table.slides.aux_time[slides[self.first[starts]]]

    def cycles(self, times: Floats) -> Floats:
        """For each station, given a time for each tool."""
        return np.add.reduceat(times, self.first_tool, axis=-1) + self.aux_time

    def capacity(self, cycles: Floats) -> Floats:
        """[station, cycle]: the time left for its strokes, rounded up."""
        return cycles * (1 + 1e-13) - self.aux_time[:, None]


class ToolItems(NamedTuple):
    """By tool, then by rising time: in `time`, the tool can last `level`."""

    tool: Ints
    level: Ints
    time: Floats


def least_times(table: WindowTable, tools: StationTools, tick: Tick) -> Floats:
    """[tool, level]: the least time in which the tool lasts the level; inf if it cannot."""
    slides = tools.slides[tools.first]
    cycles = table.least_cycle[tools.cut]
    if (geared := table.slides.geared[slides] & (tools.size == 1)).any():
        # A cut's modes are its quickest way to last each level.
        modes = GearedUnits(table, slides[geared], tick).modes
        quickest = np.full((geared.sum(), len(table.intervals)), np.inf)
        np.minimum.at(quickest, (modes.unit, modes.level), modes.cycle)
        cycles[geared] = quickest
    times = cycles - table.slides.aux_time[slides, None]
    if len(several := np.flatnonzero(tools.size > 1)):
        log_parts = np.tile(table.log_intervals, (len(several), 1))
        shared = shared_wear(table.slides, slides[several], tools.size[several], log_parts, tick).time.sum(
            axis=2
        )
        times[several] = np.where(np.isfinite(times[several]), shared, np.inf)
    times = np.minimum.accumulate(times[:, ::-1], axis=1)[:, ::-1]
    return times


def tool_items(times: Floats) -> ToolItems:
    tool, level = np.nonzero(np.isfinite(times))
    return ToolItems(tool, level, times[tool, level])
