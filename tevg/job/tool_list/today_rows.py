"""The rows of a table of today's settings, turned into the tools of their heads."""

import math
from collections import Counter
from itertools import takewhile

from tevg.job.schema.fields import Notation
from tevg.job.schema.forms import is_station
from tevg.job.tool_list.columns import Layout
from tevg.job.tool_list.cuts import Joiner
from tevg.job.tool_list.rows import ListedTool, listed_tools
from tevg.job.tool_list.today_columns import HEAD_KEYS
from tevg.job.tool_list.today_settings import (
    absurd_settings,
    number_in,
    setting_of,
    surface_speed_doubts,
    today_of,
    with_one_of_each,
)
from tevg.tables.table import Table
from tevg.tables.vocabulary import FLAGS
from tevg.text.errors import JobError, Notice, Problem, quote, refusal
from tevg.text.nodes import Cell, Map, Seq, Text, items_of
from tevg.text.numbers import is_plain
from tevg.text.quantities import System

# The tool has these once, though they stand in a mapping that each cut has too.
_ONCE_A_TOOL = (("today", "interval"), ("life", "material"))


def today_rows(
    table: Table, layout: Layout, notation: Notation, problems: list[Problem], warnings: list[Notice]
) -> list[ListedTool]:
    listed = listed_tools(table, layout, "today_file", notation, problems, warnings)
    if not listed and not problems:
        raise refusal(table.place, "no tool stands under this header; add a row for each")
    rows = with_one_of_each([_with_sister(row, problems) for _, row in listed], notation.system, warnings)
    if absurd := absurd_settings(rows, layout, notation.system):
        raise JobError(absurd)
    warnings += surface_speed_doubts(rows, layout, notation.system)
    return [each._replace(tool=row) for each, row in zip(listed, rows, strict=True)]


def _with_sister(row: Map, problems: list[Problem]) -> Map:
    """A shop notes how many twins a tool has."""
    if not isinstance(cell := row.get("sister"), Text):
        return row
    flag = float(cell) > 0 if is_plain(cell) else FLAGS.get(cell.casefold())
    if flag is None:
        problems.append(Problem(cell.place, "", f"{quote(cell)} is not yes, no or a number of sister tools"))
    return row.replacing("sister", Text("true", cell.place)) if flag else row.without("sister")


def with_todays_tools(head: Map, rows: list[Map], system: System, problems: list[Problem]) -> Map:
    """The head with these rows as tools, and with what they say of the head itself, unless it says that."""
    joiner, path = Joiner(system, problems), f"heads.{head['name']}"
    for key in HEAD_KEYS:
        if key not in head and (value := joiner.agreed(key, rows, path, "head")):
            head = head.replacing(key, value)
    rows = [row.without(*HEAD_KEYS) for row in rows]
    if is_station(head):
        groups = _by_number(rows)
    else:
        head = _with_stroke(head, rows, system)
        groups = [[row.without("stroke").replacing("today", today_of(row).without("time"))] for row in rows]
    tools = [
        _joined(group, name, joiner, f"{path}.tools.{name}")
        for group, name in zip(groups, _tool_names(groups), strict=True)
    ]
    return head.replacing("tools", Seq([*items_of(head.get("tools")), *tools], head.place))


def _with_stroke(head: Map, rows: list[Map], system: System) -> Map:
    """Tools that are fed together travel the longest of their strokes. One that is no number is reported."""
    strokes = [(number_in(row, "stroke", system), row["stroke"]) for row in rows if "stroke" in row]
    for row in () if strokes else rows:
        fed = setting_of(row, system).feed_rate * number_in(today_of(row), "time", system)
        if fed > 0:
            strokes.append((fed, Text(f"{fed!r} mm", today_of(row).place_of("time"))))
    if "stroke" in head or not strokes:
        return head
    return head.replacing(
        "stroke", max(strokes, key=lambda each: math.inf if math.isnan(each[0]) else each[0])[1]
    )


def _by_number(rows: list[Map]) -> list[list[Map]]:
    """A station's rows by their tool number, in the order of each tool's first row."""
    groups: dict[object, list[Map]] = {}
    for index, row in enumerate(rows):
        number = row.get("id") or ("cut" in row and row.get("name"))
        groups.setdefault(str(number).casefold() if number else index, []).append(row)
    return list(groups.values())


def _shared_words(rows: list[Map]) -> list[str]:
    """Those with which every description starts."""
    descriptions = [str(row.get("name", "")).split() for row in rows]
    return [
        words[0] for words in takewhile(lambda words: len({*words}) == 1, zip(*descriptions, strict=False))
    ]


def _tool_names(groups: list[list[Map]]) -> list[str]:
    """What a tool's rows have in common, with its number if need be."""
    numbers = [str(rows[0].get("id", "")) for rows in groups]
    names = [" ".join(_shared_words(rows)).rstrip(" ,:;-") for rows in groups]
    counts = Counter(names)
    return _distinct(
        [
            name if name and counts[name] == 1 else f"{number} {name}".strip()
            for number, name in zip(numbers, names, strict=True)
        ]
    )


def _distinct(names: list[str]) -> list[str]:
    counts, seen, result = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        result.append(f"{name} ({seen[name]})" if name and counts[name] > 1 else name)
    return result


def _named(row: Map, key: str, name: str) -> Map:
    """A cell that cannot be a name, such as a date, stays for the schema to refuse."""
    source = row.get("name", row.get("id", row))
    is_faulty = isinstance(source, Cell) and source.fault
    return row.replacing(key, source if is_faulty else Text(name, source.place))


def _joined(rows: list[Map], name: str, joiner: Joiner, path: str) -> Map:
    if len(rows) == 1:
        return _without_idle_id(_named(rows[0], "name", name).without("cut"))
    shared = len(_shared_words(rows))
    own = [str(row.get("cut") or " ".join(str(row.get("name", "")).split()[shared:])) for row in rows]
    cut_names = _distinct([each.lstrip(" ,:;-") or f"cut {index}" for index, each in enumerate(own, 1)])
    cuts = [_named(_named(row, "cut", cut), "name", name) for row, cut in zip(rows, cut_names, strict=True)]
    cuts = [cut.without("id") if index else cut for index, cut in enumerate(cuts)]
    once = {}
    for outer, key in _ONCE_A_TOOL:
        holders = [holder for cut in cuts if isinstance(holder := cut.get(outer), Map)]
        if value := joiner.agreed(key, holders, f"{path}.{outer}"):
            once[outer] = (key, value)
            cuts = [_without_inner(cut, outer, key) for cut in cuts]
    tool = joiner.tool(cuts, path)
    for outer, (key, value) in once.items():
        holder = tool.get(outer)
        tool[outer] = (holder if isinstance(holder, Map) else Map(place=tool.place)).replacing(key, value)
    return _without_idle_id(tool)


def _without_inner(row: Map, outer: str, key: str) -> Map:
    if not isinstance(holder := row.get(outer), Map):
        return row
    return row.replacing(outer, holder.without(key)) if holder.keys() - {key} else row.without(outer)


def _without_idle_id(tool: Map) -> Map:
    return tool.without("id") if tool.get("id") == tool["name"] else tool
