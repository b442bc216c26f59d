"""Each tool's speed-feed window as shapes in (ln speed, ln feed), for the setup sheet."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tevg.model.line import Limit, PowerLaw
from tevg.model.plan import Plan, ToolPlan
from tevg.solver.cutting.region import EASED, Region

Point = tuple[float, float]

_SAMPLES = 33
_MARGIN = 0.12


class WindowMap(NamedTuple):
    view: tuple[Point, Point]  # the lower left and upper right corners
    ranges: tuple[Point, Point]  # the same for the tool's own speed and feed ranges
    allowed: list[Point]
    lasting: list[Point]  # where the tool lasts its interval
    limits: list[tuple[Limit, list[Point]]]
    feed_rate: list[Point]  # the settings that give the head's feed rate
    chosen: Point


def _excess(law: PowerLaw, value: float, point: Point) -> float:
    return law.log_constant + law.speed_exp * point[0] + law.feed_exp * point[1] - math.log(value)


def _edges(polygon: list[Point], law: PowerLaw, value: float) -> Iterator[tuple[Point, float, Point | None]]:
    """Each corner, its excess over the law's value, and where the edge from it crosses that value."""
    for start, end in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        before, after = _excess(law, value, start), _excess(law, value, end)
        share = before / (before - after) if (before > 0) != (after > 0) else None
        cut = (
            None
            if share is None
            else (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
        )
        yield start, before, cut


def _clipped(polygon: list[Point], limit: Limit) -> list[Point]:
    kept = []
    for corner, excess, cut in _edges(
        polygon, limit.law, limit.value * (1 + 1e-7 if limit.is_max else 1 - 1e-7)
    ):
        kept += [corner] * ((excess > 0) != limit.is_max) + ([cut] if cut else [])
    return kept


def _across(polygon: list[Point], law: PowerLaw, value: float) -> list[Point]:
    return [cut for _, _, cut in _edges(polygon, law, value) if cut]


def _map(plan: ToolPlan, lasting: list[Point]) -> WindowMap:
    spans = [[math.log(end) for end in span] for span in plan.tool.spans()]
    (left, right), (bottom, top) = (
        (low - margin, high + margin) for low, high in spans for margin in [_MARGIN * max(high - low, 1.0)]
    )
    allowed = frame = [(left, bottom), (right, bottom), (right, top), (left, top)]
    for limit in plan.tool.bounding_limits:
        allowed = _clipped(allowed, limit)
    lines = [(limit, line) for limit in plan.tool.limits if (line := _across(frame, limit.law, limit.value))]
    feed_rate = _across(frame, PowerLaw(0.0, 1.0, 1.0), plan.speed * plan.feed)
    ranges = (spans[0][0], spans[1][0]), (spans[0][1], spans[1][1])
    chosen = (math.log(plan.speed), math.log(plan.feed))
    return WindowMap(((left, bottom), (right, top)), ranges, allowed, lasting, lines, feed_rate, chosen)


def window_maps(plan: Plan) -> list[WindowMap]:
    """In the order of the line's tools."""
    plans = [tool for _, tool in plan.tools()]
    region = Region([each.tool for each in plans], 10 * EASED)
    needed = np.log([each.interval for each in plans])
    tools = np.arange(len(plans))
    low, high = region.windows(tools, needed)
    # The plan's own rate is sampled too, so that the outline passes through a point that lies on it.
    own = np.log([each.feed_rate for each in plans])
    rates = np.sort(np.column_stack([np.linspace(low, high, _SAMPLES, axis=1), own.clip(low, high)]), axis=1)
    count = rates.shape[1]
    slow, fast = region.lasting_speeds(np.repeat(tools, count), rates.ravel(), np.repeat(needed, count))
    speeds = np.hstack([slow.reshape(-1, count), fast.reshape(-1, count)[:, ::-1]])
    feeds = np.hstack([rates, rates[:, ::-1]]) - speeds + region.log_girth[:, None]
    outlines = (list(zip(u, f, strict=True)) for u, f in zip(speeds.tolist(), feeds.tolist(), strict=True))
    return [_map(each, outline) for each, outline in zip(plans, outlines, strict=True)]
