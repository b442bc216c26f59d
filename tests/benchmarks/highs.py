"""A MILP over the feed-rate windows, given to HiGHS. Its time leaves out working out the windows."""

import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from tests.support.lines import load, tools_of
from tests.support.oracle import Answer, rates_of, stop_classes
from tevg.model.reduce import line_of
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.watch import Watch


def highs(job, time_limit=60):
    """Variables: the cycle time, each head's time, each class of stop, and each tool's choice of interval."""
    table = WindowTable(line_of(load(job)), Watch())
    intervals, classes = table.line.intervals, stop_classes(job)
    tool, level = np.nonzero(np.isfinite(table.high))
    heads = len(job["heads"])
    used, stops = 1 + heads, 1 + heads + len(intervals)
    takes = stops + len(classes) + np.arange(len(tool))
    size = takes[-1] + 1
    entries, lows, highs_ = [], [], []

    def constrain(terms, low=-np.inf, high=np.inf):
        entries.extend((len(lows), column, value) for column, value in terms)
        lows.append(low)
        highs_.append(high)

    for head in range(heads):
        constrain([(0, 1), (1 + head, -1)], low=table.line.aux_time)
    for number, head in enumerate(table.slides.slide_of):
        own, stroke = tool == number, table.slides.stroke[head]
        constrain([(column, 1) for column in takes[own]], 1, 1)
        for rates, side in ((table.high, {"high": 0}), (table.low, {"low": 0})):
            times = stroke * np.exp(-rates[number, level[own]])
            constrain([(1 + head, -1), *zip(takes[own], times, strict=True)], **side)
    for column, each in zip(takes, level, strict=True):
        constrain([(column, 1), (used + each, -1)], high=0)
    for index, due in enumerate(classes):
        for interval in due:
            constrain([(used + intervals.index(interval), 1), (stops + index, -1)], high=0)

    def total(objective):
        per_cycle, per_stop, per_change = rates_of(job)[objective]
        weights = np.zeros(size)
        weights[0], weights[stops : takes[0]] = per_cycle, per_stop * np.array(list(classes.values()))
        changes = np.array([per_change(each) * each.get("count", 1) for each in tools_of(job)])
        weights[takes] = changes[tool] / np.array(intervals)[level]
        return weights

    if "max_time_per_part" in job["line"]:
        constrain(enumerate(total("time")), high=job["line"]["max_time_per_part"])
    rows, columns, values = zip(*entries, strict=True)
    binary = np.zeros(size)
    binary[used:stops] = binary[takes] = 1
    started = time.perf_counter()
    found = milp(
        1000 * total(job.get("objective", "cost")),  # HiGHS's tolerances suit costs of 1 or more
        constraints=LinearConstraint(coo_array((values, (rows, columns))), lows, highs_),
        integrality=binary,
        bounds=Bounds(0, np.where(binary, 1, np.inf)),
        options={"mip_rel_gap": 0, "time_limit": time_limit},
    )
    status = "optimal" if found.status == 0 else "timelimit"
    return Answer(
        status, found.fun and found.fun / 1000, found.mip_dual_bound / 1000, time.perf_counter() - started
    )
