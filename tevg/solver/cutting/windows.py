"""The windows of many tools at every level (the paper's B1 and B3), and a cache for them."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from tevg.model.line import Cut
from tevg.solver.arrays import Floats
from tevg.solver.cutting.region import Region
from tevg.solver.watch import Watch

_CHUNK = 30_000
_MOST_OTHERS = 500
Found = TypeVar("Found")
_MOST_CACHED = 4_000_000


class WindowCache:
    """Keeps windows between solves, and what is worked out from them, by all that they depend on."""

    def __init__(self) -> None:
        self.rows: dict[Hashable, Floats] = {}
        self.computed = 0
        self._others: dict[Hashable, Any] = {}

    def remembered(self, key: Hashable, work: Callable[[], Found]) -> Found:
        """What `work` gives must not be changed afterwards."""
        if key not in self._others:
            if len(self._others) >= _MOST_OTHERS:
                self._others.clear()
            self._others[key] = work()
        found: Found = self._others[key]
        return found


def window_key(cut: Cut) -> Hashable:
    limits = tuple((limit.law, limit.value, limit.is_max) for limit in cut.bounding_limits)
    return cut.diameter, cut.cut_length, cut.tool.safe_share * cut.tool.machines, cut.life, limits


def windows_by_level(
    cuts: Sequence[Cut], region: Region, intervals: tuple[int, ...], watch: Watch, cache: WindowCache | None
) -> tuple[Floats, Floats]:
    """The least and greatest ln(feed rate), each as [cut, level]."""
    levels = len(intervals)
    table = np.empty((len(cuts), 2, levels))
    keys = [(window_key(cut), intervals) for cut in cuts] if cache else []
    missing = np.ones(len(cuts), dtype=bool)
    for index, key in enumerate(keys):
        if cache and (row := cache.rows.get(key)) is not None:
            table[index], missing[index] = row, False
    todo = np.flatnonzero(missing)
    size = _CHUNK // levels
    for start in range(0, len(todo), size):
        if start:  # a line of usual size gets a plan under any time limit
            watch.tick()
        some = todo[start : start + size]
        low, high = region.windows(np.repeat(some, levels), np.tile(np.log(intervals), len(some)))
        # Windows are nested; this makes sure that rounding leaves them so.
        table[some, 0] = np.maximum.accumulate(low.reshape(-1, levels), axis=1)
        table[some, 1] = np.minimum.accumulate(high.reshape(-1, levels), axis=1)
    if cache:
        if len(cache.rows) * (levels + 50) > _MOST_CACHED:
            cache.rows.clear()
        cache.rows.update((keys[index], table[index].copy()) for index in todo)
        cache.computed += len(todo)
    return table[:, 0], table[:, 1]
