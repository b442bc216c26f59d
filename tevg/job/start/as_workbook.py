"""A draft as a workbook that holds its table."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from openpyxl import Workbook

from tevg.job.checks.blanks import ASKED_OF_HEAD, ASKED_OF_JOB, Topic
from tevg.job.entries import joined
from tevg.job.paths import unit_of
from tevg.job.schema.forms import system_of
from tevg.job.schema.step_fields import PLAIN_LIST_MARK
from tevg.job.start.draft import Draft
from tevg.job.tool_list.columns import NAME_KEYS
from tevg.job.tool_list.tool_keys import kind_of_keys
from tevg.job.workbook import sheets
from tevg.job.workbook.layout import Field, add_sheet
from tevg.tables.header_rows import Header, header_of
from tevg.tables.number_formats import without_decoration
from tevg.tables.vocabulary import Meaning
from tevg.text import quantities
from tevg.text.currencies import is_currency
from tevg.text.nodes import Cell, Map, Node, Text, items_of
from tevg.text.numbers import split_quantity
from tevg.text.quantities import System
from tevg.text.yaml_writer import as_flow

_NAMES = re.compile(r"(.*\.)?(name|id|drive|type|currency|\w+_file)|columns\..*")
_OTHER_UNITS = (("per hour", "per minute"), ("min", "s"))
_WORDS = {"true": "yes", "false": "no"}


def as_workbook(draft: Draft) -> bytes:
    job, book = draft.job, Workbook()
    del book[book.sheetnames[0]]
    system = system_of(job)
    start = (
        "Fill in the yellow cells here and on the sheet Heads" if draft.questions else "Change what differs"
    )
    introduction = (
        f"{start}, save the file, and run tevg check on it.\n"
        "A unit typed beside a number, as in 90 s, wins over the one in the column Unit."
    )
    add_sheet(book, sheets.LINE, introduction, [*map(Field, sheets.LINE_COLUMNS)], [*_settings(job, system)])
    heads = [
        head.without("sequence", "geared").replacing(sheets.KIND, Text(sheets.kind_of_head(head)))
        for head in items_of(job["heads"])
        if isinstance(head, Map)
    ]
    used = {key for head in heads for key in head} | {"machines"}
    columns = {key: topic for key, topic in sheets.HEAD_COLUMNS.items() if key in used}
    _add_listing(book, sheets.HEADS, columns, heads, system)
    if drives := [drive for drive in items_of(job.get("drives")) if isinstance(drive, Map)]:
        _add_listing(book, sheets.DRIVES, sheets.DRIVE_COLUMNS, drives, system)
    _add_today(book, draft)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _by_path(node: Map, path: str = "") -> Iterator[tuple[str, Node]]:
    for key, value in node.items():
        own = joined(path, key)
        if isinstance(value, Map) and value and own != "tool_types" and (not path or own == "defaults.life"):
            yield from _by_path(value, own)
        else:
            yield own, value


def _number_and_unit(node: Node, path: str, system: System) -> tuple[str | float, str]:
    """A bare number gets the unit that it has in YAML. Anything but one number stays text."""
    if not isinstance(node, Text):
        return as_flow(node), ""
    if _NAMES.fullmatch(path) or PLAIN_LIST_MARK.search(node):
        return str(node), ""
    with suppress(ValueError):
        number, unit = split_quantity(node)
        if (kind := unit_of(path)) is quantities.MONEY_RATE and "/" not in unit and "per" not in unit:
            unit = f"{unit} per minute".strip()
        # A law may have a system of its own.
        return number, unit or ("" if ".life." in path else kind.label(system))
    return _WORDS.get(node, str(node)), ""


def _settings(job: Map, system: System) -> Iterator[list[Field]]:
    """First those that must be given, then the others that have a title."""
    given = dict(_by_path(job.without("heads", "drives")))
    titled = [path for path in sheets.SETTINGS if path in given or path in sheets.OFFERED]
    for path in dict.fromkeys([*titled, *given]):
        topic = sheets.SETTINGS.get(path, Topic(path, "", ""))
        node = given.get(path, Text(""))
        value, unit = _number_and_unit(node, path, system) if node else ("", topic.unit_in(system))
        note = f"{topic.note} ({path})" if topic.note else ""
        is_name, units = (
            bool(_NAMES.fullmatch(path)),
            next((each for each in _OTHER_UNITS if unit in each), ()),
        )
        yield [
            Field(topic.label),
            Field(value, is_marked=path in ASKED_OF_JOB, is_name=is_name, choices=topic.choices),
            Field(unit, choices=units),
            Field(f"Optional. {note}" if path in sheets.OFFERED else note, is_aside=True),
        ]


def _add_listing(
    book: Workbook, name: str, titled: Mapping[str, Topic], items: list[Map], system: System
) -> None:
    topics = dict(titled) | {key: Topic(key, "", "") for item in items for key in item if key not in titled}

    def field(item: Map, key: str, topic: Topic) -> Field:
        value, unit = _number_and_unit(item[key], key, system) if item.get(key) else ("", "")
        if unit and quantities.spelling(unit) != topic.unit_in(system):
            value = f"{value:.15g} {unit}"
        is_marked = key in ASKED_OF_HEAD and key in item
        return Field(value, is_marked, is_name=bool(_NAMES.fullmatch(key)), choices=topic.choices)

    headers = [
        Field(f"{topic.label} ({topic.unit_in(system)})" if topic.unit else topic.label)
        for topic in topics.values()
    ]
    introduction = "\n".join(f"{topic.label}: {topic.note}" for topic in titled.values())
    if any(item.get(key) == "" for item in items for key in ASKED_OF_HEAD):
        introduction = f"Fill in the yellow cells.\n\n{introduction}"
    add_sheet(
        book, name, introduction, headers, [[field(item, *each) for each in topics.items()] for item in items]
    )


def _add_today(book: Workbook, draft: Draft) -> None:
    table, read = draft.table, draft.layout.values
    columns = dict(
        zip((i for i, header in enumerate(table.headers) if header.text), draft.columns, strict=True)
    )
    headers = [
        Field(
            _title(table.headers[index]),
            is_aside=not column.key,
            hint=f"Read as: {column.label}{f', in {column.unit}' if column.unit else ''}"[:250]
            if column.key
            else "",
        )
        for index, column in columns.items()
    ]
    rows = [[_copy(row.cells.get(index), read.get(index)) for index in columns] for row in table.rows]
    introduction = (
        "Today's settings, with a row for each cut. On a station, rows with one tool number are one tool.\n"
        f"Select a header to see how its column is read. {table.title}"
    )
    add_sheet(book, sheets.TODAY, introduction.strip(), headers, rows)


def _title(header: Header) -> str:
    """With a unit that stood in a row of its own."""
    return header.text if header_of(header.text).unit == header.unit else f"{header.text} ({header.unit})"


def _copy(cell: Cell | None, meaning: Meaning | None) -> Field:
    """A number is stored as one, so that it no longer rests on the table's decimal mark."""
    if not meaning or meaning.keys[0] in {*NAME_KEYS} - {"sister"}:
        return Field(str(cell or ""), is_aside=not meaning, is_name=True)
    if cell is None:
        return Field()
    cell = without_decoration(cell, meaning.keys[-1], kind_of_keys(meaning.keys), lambda _: None)
    with suppress(ValueError):
        number, unit = split_quantity(cell.in_unit(""))
        if "/" not in cell.removesuffix(unit) and (not unit or quantities.kind_of(unit) or is_currency(unit)):
            return Field(f"{number:.15g} {unit}" if unit else number)
    return Field(str(cell), is_name=True)
