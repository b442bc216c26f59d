"""A tool list in a table, turned into the nodes that the job file would hold."""

import re
from typing import NamedTuple

from tevg.job.errors import Notice, Problem, nearest, quote
from tevg.job.files import read_bytes
from tevg.job.forms import RANGE_KEYS
from tevg.job.laws import LIFE_FORMS
from tevg.job.nodes import Cell, Map, Node, Seq, Text
from tevg.job.paths import keys_of
from tevg.job.tables import Header, Row, Table, read_table
from tevg.job.yaml_reader import parse_yaml

_NAMES = ("head", "name", "type")
_NEAR_MISS = 0.8


class ListedTool(NamedTuple):
    head: Text
    tool: Map


def _columns() -> dict[str, tuple[str, ...]]:
    """Each known header, with the keys that lead to its value."""
    columns: dict[str, tuple[str, ...]] = {key: (key,) for key in ("head", *keys_of("tools"))}
    columns["tool"] = ("name",)
    for key in set(RANGE_KEYS) & set(columns):
        columns |= {f"{key}_{end}": (key, end) for end in ("min", "max")}
    for form in LIFE_FORMS.values():
        columns |= {f"life.{key}": ("life", key) for key in form.model_fields}
    for load in ("thrust", "power"):
        columns |= {f"{load}.{key}": (load, key) for key in keys_of(load)}
    return columns


def read_tool_list(path: str, problems: list[Problem], warnings: list[Notice]) -> list[ListedTool]:
    columns = _columns()
    table = read_table(
        read_bytes(path), path, lambda header: header.key in columns, "head, name and a tool's keys", warnings
    )
    before = len(problems)
    targets = _targets(table, columns, problems, warnings)
    if len(problems) > before:
        return []
    tools = (_tool(row, targets, problems) for row in table.rows)
    return [tool for tool in tools if tool]


def _target(header: Header, columns: dict[str, tuple[str, ...]]) -> tuple[str, ...] | None:
    limit = re.match(r"limits\.(.+)\.(\w+)\s*(?:[(\[].*)?$", header.text, re.IGNORECASE)
    if limit and limit[2].lower() in set(keys_of("limits")) - {"name"}:
        return ("limits", limit[1], limit[2].lower())
    return columns.get(header.key)


def _near_miss(header: Header, columns: dict[str, tuple[str, ...]]) -> str | None:
    """The column that was probably meant: a typo, words in another order, or a unit without brackets."""
    words = _words(header.key)
    for column in columns:
        if words == _words(column):
            return column
    if header.key.startswith("limit"):
        return "limits.NAME.max"
    if close := nearest(header.key, columns, _NEAR_MISS):
        return close
    # A column about a quantity is no remark, as tool_id or head_notes is.
    about = [column for column in columns if column not in (*_NAMES, "tool") and _words(column) <= words]
    if not about and len(header.key) >= 3:
        about = [column for column in ("diameter", "scatter") if column.startswith(header.key.rstrip("."))]
    return max(about, key=len, default=None)


def _words(key: str) -> set[str]:
    return set(re.findall(r"[^._]+", key))


def _targets(
    table: Table, columns: dict[str, tuple[str, ...]], problems: list[Problem], warnings: list[Notice]
) -> dict[int, tuple[str, ...]]:
    targets: dict[int, tuple[str, ...]] = {}
    ignored = []
    for index, header in enumerate(table.headers):
        place = table.place._replace(column=header.text)
        target = _target(header, columns)
        if target in targets.values():
            problems.append(Problem(place, "", "this column is given twice; keep one"))
        elif target:
            targets[index] = target
        elif header.text and (close := _near_miss(header, columns)):
            message = f"unknown column; did you mean {quote(close)}? A unit goes in brackets after the name"
            problems.append(Problem(place, "", message))
        elif header.text or any(index in row.cells for row in table.rows):
            ignored.append(quote(header.text) if header.text else f"column {index + 1} (no header)")
    for needed in ("head", "name"):
        if (needed,) not in targets.values():
            problems.append(Problem(table.place, "", f"the column {quote(needed)} is missing; add it"))
    if ignored:
        message = f"{table.place.file}: these columns were not read: {', '.join(ignored)}"
        warnings.append(Notice("ignored-columns", "tools_file", message))
    return targets


def _tool(row: Row, targets: dict[int, tuple[str, ...]], problems: list[Problem]) -> ListedTool | None:
    tool = Map(place=row.place)
    limits: dict[str, Map] = {}
    cells = [(targets[index], cell) for index, cell in row.cells.items() if index in targets]
    for keys, cell in sorted(cells, key=lambda pair: len(pair[0])):
        if len(keys) == 1:
            tool[keys[0]] = _value(keys[0], cell, problems)
            continue
        if (keys[0],) in dict(cells):
            message = f"{keys[0]} is also given in a column of its own; empty one of the two cells"
            problems.append(Problem(cell.place, "", message))
        elif keys[0] == "limits":
            limit = limits.setdefault(keys[1], Map([("name", Text(keys[1], cell.place))], row.place))
            limit[keys[2]] = cell
            tool["limits"] = Seq(limits.values(), row.place)
        else:
            group = tool.setdefault(keys[0], Map(place=row.place))
            assert isinstance(group, Map)
            group[keys[1]] = cell
    head = tool.get("head")
    if isinstance(head, Text):
        return ListedTool(head, tool.without("head"))
    if tool:
        problems.append(
            Problem(row.place._replace(column="head"), "", "is empty; name the head in every row")
        )
    return None


def _value(key: str, cell: Cell, problems: list[Problem]) -> Node:
    if key in _NAMES or not cell.startswith(("[", "{")):
        return cell
    node = parse_yaml(str(cell), "", problems, cell.place)
    if key in RANGE_KEYS and isinstance(node, Seq):
        return Seq((_with_unit(end, cell) for end in node), cell.place)
    if key in RANGE_KEYS and isinstance(node, Map):
        return Map(((side, _with_unit(end, cell)) for side, end in node.items()), cell.place)
    return node


def _with_unit(node: Node, cell: Cell) -> Node:
    return Cell(node, cell.place, cell.unit) if isinstance(node, Text) else node
