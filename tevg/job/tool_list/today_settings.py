"""Today's speed and feed in one row: what they come to, and whether they can be meant as they are headed."""

import math
from contextlib import suppress
from typing import NamedTuple

from tevg.job.schema.today import FEED_KEYS, SPEED_KEYS
from tevg.job.tool_list.columns import Layout
from tevg.job.tool_list.tool_keys import kind_in_header
from tevg.tables.vocabulary import STATED
from tevg.text import quantities
from tevg.text.errors import Notice, Problem, quote, row_numbers
from tevg.text.nodes import Cell, Map
from tevg.text.numbers import read_quantity, unit_in
from tevg.text.quantities import System
from tevg.text.sizes import read_diameter, thread_of

_USUAL_SPEED = 600  # m/min, at most
_DISAGREEMENT = 0.1  # between two forms of one setting; more than rounding explains


class RowSetting(NamedTuple):
    """Metric. What the row does not give is NaN, for which no comparison holds."""

    rpm: float
    speed: float
    feed: float
    feed_rate: float


def today_of(row: Map) -> Map:
    return today if isinstance(today := row.get("today"), Map) else Map(place=row.place)


def number_in(node: Map, key: str, system: System) -> float:
    """NaN for anything but a positive number. The schema reports that."""
    with suppress(ValueError):
        if key == "diameter":
            value = read_diameter(node.get(key), system)
        else:
            value = read_quantity(node.get(key), kind_in_header((key,)), system)
        if 1e-15 < value < 1e15:
            return value
    return math.nan


def _first(*values: float) -> float:
    return next((value for value in values if not math.isnan(value)), math.nan)


def _pitch(row: Map, system: System) -> float:
    with suppress(ValueError):
        if not row.keys() & {"pitch", "tpi"} and (thread := thread_of(row.get("diameter"))):
            return thread.pitch
    return _first(number_in(row, "pitch", system), quantities.INCH / number_in(row, "tpi", system))


def setting_of(row: Map, system: System) -> RowSetting:
    given = {key: number_in(today_of(row), key, system) for key in (*SPEED_KEYS, *FEED_KEYS)}
    diameter = number_in(row, "diameter", system)
    rpm = _first(given["rpm"], quantities.rpm_at(given["speed"], diameter))
    by_teeth = given["feed_per_tooth"] * number_in(row, "teeth", system)
    feed = _first(given["feed_rate"] / rpm, given["feed"], by_teeth, _pitch(row, system))
    speed = _first(quantities.speed_at(rpm, diameter), given["speed"])
    return RowSetting(rpm, speed, feed, _first(given["feed_rate"], feed * rpm))


def with_one_of_each(rows: list[Map], system: System, warnings: list[Notice]) -> list[Map]:
    """A table may show a setting in two forms. The one that a machine is set to is read."""
    result: list[Map] = []
    disagreeing: dict[str, list[int]] = {}
    for row in rows:
        today = today_of(row)
        for keys, figure in ((SPEED_KEYS, "rpm"), (FEED_KEYS, "feed_rate")):
            given = [key for key in keys if key in today]
            alone = [row.replacing("today", today.without(*{*keys} - {key})) for key in given]
            figures = [getattr(setting_of(each, system), figure) for each in alone]
            for key, value in zip(given[1:], figures[1:], strict=True):
                if abs(value / figures[0] - 1) > _DISAGREEMENT:
                    read, unread = (quote(today.place_of(each).column) for each in (given[0], key))
                    doubt = f"{unread} does not agree with {read}, which was read; check the row"
                    disagreeing.setdefault(doubt, []).append(row.place.line)
            today = today.without(*given[1:])
        result.append(row.replacing("today", today))
    for doubt, lines in disagreeing.items():
        warnings.append(
            Notice("doubtful", "today_file", f"{rows[0].place.file}, {row_numbers(lines)}: {doubt}")
        )
    return result


def _meant_instead(key: str, setting: RowSetting) -> str | None:
    """The key that a bare number is more likely to be, where no machine runs so."""
    rpm, speed, feed, feed_rate = setting
    if key == "rpm" and rpm < 5:
        return "feed"
    if key == "rpm" and (speed < 2 or speed > 5000):
        return "speed"
    if key == "speed" and (speed > 1000 or rpm > 30_000):
        return "rpm"
    if key == "feed_rate" and (feed_rate < 2 or feed < 0.004):
        return "feed"
    return "feed_rate" if key == "feed" and feed > 15 else None


def absurd_settings(rows: list[Map], layout: Layout, system: System) -> list[Problem]:
    """Only where neither a unit nor the user says what the column holds."""
    guessed = [
        column.keys[1]
        for column in layout.values.values()
        if column.keys[:1] == ("today",) and column.keys[1:] and column.rank != STATED
    ]
    problems = []
    for row in rows:
        today, setting = today_of(row), setting_of(row, system)
        for key in guessed:
            cell = today.get(key)
            if not isinstance(cell, Cell) or unit_in(cell) or not (meant := _meant_instead(key, setting)):
                continue
            unit, other = (kind_in_header((each,)).label(system) for each in (key, meant))
            if key == "feed_rate" and system == "metric" and setting.feed_rate >= 5:
                other = quantities.FEED_RATE.inch
            header = cell.place.column
            message = (
                f"{quote(cell)} is absurd as {unit}; if the column is in {other}, head it "
                f"{quote(f'{header} ({other})')}, or if it is right, {quote(f'{header} ({unit})')}"
            )
            problems.append(Problem(cell.place, "", message))
    return problems


def surface_speed_doubts(rows: list[Map], layout: Layout, system: System) -> list[Notice]:
    """Beside a feed per revolution, a low S is as likely to be a lathe's surface speed."""
    column = next((each for each in layout.values.values() if each.keys == ("today", "rpm")), None)
    cells = [today["rpm"] for today in map(today_of, rows) if "rpm" in today and "feed" in today]
    if not column or column.rank == STATED or not cells or any(map(unit_in, cells)):
        return []
    place, unit = cells[0].place, quantities.SPEED.label(system)
    is_low = all(
        setting_of(row, system).rpm * quantities.SPEED.factor(system) <= _USUAL_SPEED for row in rows
    )
    if str(place.column).lower() != "s" or not is_low:
        return []
    message = f"'S' was read as rpm; if it is a constant surface speed, head it 'S ({unit})'"
    return [Notice("doubtful", "today_file", f"{place.file}: {message}")]
