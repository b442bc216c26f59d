"""What a table of today's settings shows of its machines: the kinds of head, the steps and the stops."""

import math
from collections.abc import Iterable
from itertools import pairwise

from tevg.job.schema.forms import is_station
from tevg.job.today.settings import FEED_ROUNDING, ROUNDING
from tevg.job.tool_list.today_settings import number_in, setting_of, today_of
from tevg.text import quantities
from tevg.text.nodes import Map, items_of
from tevg.text.quantities import System

_ONLY_IN_STATIONS = ("sister", "index_time", "cut")
_LEAST_STEPS = 20  # below today's slowest setting, so that a step is no more than 5% of it


def _known(values: Iterable[float]) -> list[float]:
    return [value for value in values if not math.isnan(value)]


def _are_alike(values: list[float], within: float = FEED_ROUNDING) -> bool:
    return not values or max(values) <= min(values) * (1 + within)


def cut_in_turn(rows: list[Map], system: System) -> bool:
    """Tools that cut together have one feed rate."""
    if any(key in row for row in rows for key in _ONLY_IN_STATIONS):
        return True
    settings = [setting_of(row, system) for row in rows]
    at_surface_speed = any("speed" in today_of(row) and "diameter" not in row for row in rows)
    typed = _known(number_in(today_of(row), "feed_rate", system) for row in rows)
    rates = _known(setting.feed_rate for setting in settings)
    return at_surface_speed or not (_are_alike(typed, ROUNDING) and _are_alike(rates))


def work_spindle_rpm(heads: list[list[Map]], system: System) -> float | None:
    """The one rpm at which most heads cut, as the slides of an automatic do. Its driven tools may differ."""
    speeds = [_known(setting_of(row, system).rpm for row in rows) for rows in heads]
    single = [own[0] for own in speeds if own and _are_alike(own)]
    shared = max(
        ([other for other in single if _are_alike([rpm, other])] for rpm in single), key=len, default=[]
    )
    is_most = len(shared) == len(heads) > 1 or len(shared) >= max(3, len(heads) // 2 + 1)
    return shared[0] if is_most else None


def settable_steps(rows: list[Map], system: System) -> dict[str, str]:
    """The keys of `line`. Each is a power of ten."""
    settings = [setting_of(row, system) for row in rows]
    rates = (quantities.FEED_RATE.from_metric(setting.feed_rate, system) for setting in settings)
    steps = {}
    for key, values, coarsest in (
        ("rpm_step", [setting.rpm for setting in settings], 10),
        ("feed_rate_step", list(rates), 1 if system == "metric" else 0.1),
    ):
        if known := _known(values):
            steps[key] = f"{min(coarsest, 10 ** math.floor(math.log10(min(known) / _LEAST_STEPS))):g}"
    return steps


def stop_rules(job: Map, system: System) -> dict[str, str]:
    """The keys of `changeover` that keep the stops as simple as today's. The job has its tools."""
    counters = [
        number_in(today_of(tool), "interval", system)
        * (number_in(head, "machines", system) if "machines" in head else 1)
        for head in items_of(job["heads"])
        if isinstance(head, Map)
        for tool in items_of(head.get("tools"))
        if isinstance(tool, Map) and not ("sister" in tool and is_station(head))
    ]
    intervals = sorted({*_known(counters)})
    if all(longer % shorter == 0 for shorter, longer in pairwise(intervals)):
        return {"nested": "true"}
    return {"max_groups": str(len(intervals))}
