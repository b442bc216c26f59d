"""Each tool's speed-feed window, scaled for the sheet's own small SVG.

A matplotlib axes takes about 30 ms and 15 kB, too much for hundreds of tools.
"""

import math
from typing import NamedTuple

from tevg.model.plan import Plan, ToolPlan
from tevg.report.blocks.plan_tables import limited_by, speed_figures
from tevg.report.sheet.window_maps import Point, WindowMap, window_maps
from tevg.text import quantities

LEFT, RIGHT, TOP, BOTTOM = 40, 194, 4, 112


class Stroke(NamedTuple):
    points: str
    name: str
    binds: bool
    label_at: Point | None


class Drawing(NamedTuple):
    head: str
    tool: str
    caption: str
    why: str
    allowed: str
    lasting: str
    limits: list[Stroke]
    feed_rate: str
    chosen: Point
    speed_ticks: list[tuple[float, str]]
    feed_ticks: list[tuple[float, str]]


def _drawing(plan: Plan, head: str, tool: ToolPlan, shapes: WindowMap) -> Drawing:
    (left, bottom), (right, top) = shapes.view
    system, binding = plan.line.system, tool.binding

    def scaled(point: Point) -> Point:
        x = LEFT + (RIGHT - LEFT) * (point[0] - left) / (right - left)
        return round(x, 1), round(BOTTOM - (BOTTOM - TOP) * (point[1] - bottom) / (top - bottom), 1)

    def path(points: list[Point]) -> str:
        spots = [scaled(point) for point in points]
        kept = [spot for index, spot in enumerate(spots) if not index or spot != spots[index - 1]]
        return " ".join(f"{x:g},{y:g}" for x, y in kept)

    def ticks(axis: int, kind: quantities.Quantity) -> list[tuple[float, str]]:
        ends = {
            f"{float(f'{kind.from_metric(math.exp(end[axis]), system):.3g}'):g}": end for end in shapes.ranges
        }
        return [(scaled(end)[axis], text) for text, end in ends.items()]

    strokes = []
    for limit, line in shapes.limits:
        # The ticks name the ranges; other limits are named where they lie.
        named = limit.key.startswith(("limits.", "rpm."))
        x, y = scaled(((line[0][0] + line[-1][0]) / 2, (line[0][1] + line[-1][1]) / 2))
        label = (min(max(x, LEFT + 22), RIGHT - 22), max(y - 2, TOP + 8)) if named else None
        strokes.append(
            Stroke(
                path(line), limit.key.removeprefix("limits."), limit.full_key in binding or limit.fixed, label
            )
        )
    speed, rpm, feed = speed_figures(plan, tool)
    caption = f"{speed} {quantities.SPEED.label(system)}, {rpm} rpm, {feed} {quantities.FEED.label(system)}"
    for limit, value in zip(tool.tool.limits, tool.limit_values, strict=True):
        if limit.key == "feed_per_tooth.max":
            caption += f" ({limit.kind.show(value, system, 3)})"
    why = f"every {tool.interval} parts; limited by {', '.join(limited_by(tool)) or 'the head alone'}"
    return Drawing(
        *(head, tool.tool.name, caption, why, path(shapes.allowed), path(shapes.lasting), strokes),
        *(
            path(shapes.feed_rate),
            scaled(shapes.chosen),
            ticks(0, quantities.SPEED),
            ticks(1, quantities.FEED),
        ),
    )


def drawings(plan: Plan) -> list[Drawing]:
    pairs = zip(plan.tools(), window_maps(plan), strict=True)
    return [_drawing(plan, head.name, tool, shapes) for (head, tool), shapes in pairs]
