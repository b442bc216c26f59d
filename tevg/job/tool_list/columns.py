"""Which columns of a tool list are read, and as what."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tevg.job.schema.forms import RANGE_KEYS
from tevg.job.tool_list.tool_keys import (
    EXACT_NAMES,
    VOCABULARY,
    exact_meaning,
    meaning_of,
    misspelled_name,
    own_names,
)
from tevg.tables.header_rows import Header, header_of
from tevg.tables.table import Table
from tevg.tables.vocabulary import (
    CURRENCY_HEADERS,
    OWN_NAME,
    SYNONYM,
    UNIT_HEADER,
    Keys,
    Meaning,
    is_system_column,
)
from tevg.text.currencies import is_currency
from tevg.text.errors import JobError, Notice, Problem, nearest, quote, refusal

NAME_KEYS = ("head", "name", "type", "drive", "id", "cut", "sister")
# Words that tool lists also use for other things. A column that is only like one is no fault.
_COMMON_WORDS = (
    "drive", "ratio", "geared_rpm", "edges", "stroke", "index_time", "max_interval", "survival", "float",
    "rpm_step", "rpm_steps", "id", *EXACT_NAMES,
)  # fmt: skip


class Layout(NamedTuple):
    """Columns by their positions."""

    values: dict[int, Meaning]
    system: int | None  # says whether the row is in mm or in inches
    units: dict[int, list[Keys]]  # gives the unit or currency of these keys


def is_known(header: Header) -> bool:
    """For finding the header, where a word such as Cut may stand over Length."""
    return not exact_meaning(header) and bool(meaning_of(header) or re.fullmatch(UNIT_HEADER, header.key))


def holds_text(header: Header) -> bool:
    column = meaning_of(header)
    return not column or column.keys[0] in NAME_KEYS


def _overlap(one: Keys, other: Keys) -> bool:
    return one[: len(other)] == other[: len(one)]


def layout_of(table: Table, warnings: list[Notice]) -> Layout:
    problems: list[Problem] = []
    values = _value_columns(table, problems)
    others = {index: header for index, header in enumerate(table.headers) if index not in values}
    _require_head_and_name(table, values, list(others.values()))
    system, unit_columns, ignored = None, {}, []
    for index, header in others.items():
        texts = table.cells_in(index)
        meant = None if meaning_of(header) else misspelled_name(header)
        meant_keys = own_names().get(meant or "", ("",))
        if system is None and is_system_column(table, index):
            system = index
        elif owners := _owners_of_unit(header, texts, values):
            unit_columns[index] = owners
        elif (
            meant
            and meant not in _COMMON_WORDS
            and not any(_overlap(meant_keys, c.keys) for c in values.values())
        ):
            message = f"unknown column; did you mean {quote(meant)}? If not, give it a name less like that"
            problems.append(Problem(table.place._replace(column=header.text), "", message))
        elif header.text or texts:
            ignored.append(_with_hint(header, values) if header.text else f"column {index + 1} (no header)")
    if problems:
        raise JobError(problems)
    if ignored:
        message = f"{table.place.file}: these columns were not read: {', '.join(ignored)}"
        warnings.append(Notice("ignored-columns", "tools_file", message))
    guesses = [
        f"{quote(table.headers[index].text)} as {'.'.join(column.keys)}"
        for index, column in sorted(values.items())
        if (column.rank >= SYNONYM or (column.rank > OWN_NAME and column.keys[0] in RANGE_KEYS))
        and column.keys[0] not in ("head", "name", "diameter")
    ]
    if guesses:
        message = f"{table.place.file}: read {', '.join(guesses)}; "
        message += "to leave a column unread, add a word such as 'note' to its header"
        warnings.append(Notice("assumption", "tools_file", message))
    return Layout(values, system, unit_columns)


def _value_columns(table: Table, problems: list[Problem]) -> dict[int, Meaning]:
    """A key's own name wins over another spelling, and that over a synonym."""
    found = [(column, index) for index, header in enumerate(table.headers) if (column := meaning_of(header))]
    values: dict[int, Meaning] = {}
    for column, index in sorted(found, key=lambda pair: pair[0].rank):
        if any((column.keys, column.rank) == (other.keys, other.rank) for other in values.values()):
            place = table.place._replace(column=table.headers[index].text)
            problems.append(Problem(place, "", "this column is given twice; keep one"))
        elif column.rank == OWN_NAME or (
            not any(
                other.rank < column.rank and _overlap(column.keys, other.keys) for other in values.values()
            )
            and _fits(column, table.cells_in(index))
        ):
            values[index] = column
    return values


def _fits(column: Meaning, texts: Sequence[str]) -> bool:
    """Whether a column that goes by another name holds what that key takes."""
    if column.keys == ("life",):  # a number there could be minutes or parts
        return any(text.startswith(("{", "[")) for text in texts)
    if column.keys[0] in NAME_KEYS:
        return True
    if column.keys == ("count",) and column.unit and not VOCABULARY.takes_unit(column):
        return False  # as Qty (in stock)
    return any(re.search(r"\d|^[A-Z]$", text) for text in texts)


def _require_head_and_name(table: Table, values: dict[int, Meaning], others: list[Header]) -> None:
    purposes = {"head": "each tool's head in the job", "name": "each tool's name"}
    missing = [key for key in purposes if all(column.keys != (key,) for column in values.values())]
    fixes = []
    for key in missing:
        like = next((h for h in others if nearest(h.key, [key], 0.74) and h.key[0] == key[0]), None)
        hint = f" (did you mean it by {quote(like.text)}?)" if like else ""
        fixes.append(f"the column {quote(key)} is missing{hint}; add it, with {purposes[key]}")
    if fixes:
        raise refusal(table.place, "; and ".join(fixes))


def _owners_of_unit(header: Header, texts: Sequence[str], values: dict[int, Meaning]) -> list[Keys]:
    """The keys that a column such as Currency or Speed unit is about."""
    if header.key in CURRENCY_HEADERS and any(map(is_currency, texts)):
        return [("edge_cost",), ("change_cost",), ("failure_cost",)]
    about = re.fullmatch(rf"(.+?)[._](?:{UNIT_HEADER})", header.key)
    owner = meaning_of(header_of(about[1])) if about else None
    return [
        column.keys
        for column in values.values()
        if owner and owner.keys[0] not in (*NAME_KEYS, "life") and _overlap(owner.keys, column.keys)
    ]


def _with_hint(header: Header, values: dict[int, Meaning]) -> str:
    if header.key != "life" and (column := meaning_of(header)) and column.keys == ("life",):
        return f"{quote(header.text)} (did you mean 'life.parts' or 'life.minutes'?)"
    taken = {column.keys for column in values.values()}
    like = nearest(header.key, [name for name in _COMMON_WORDS if own_names()[name] not in taken], 0.8)
    return f"{quote(header.text)} (did you mean {quote(like)}?)" if like else quote(header.text)
