"""A job's tables, read once, and their tools put on the job's heads."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from tevg.job.schema.fields import Notation
from tevg.job.schema.forms import is_station, system_of
from tevg.job.tool_list.columns import Layout, ListKind, layout_of
from tevg.job.tool_list.cuts import with_rows_joined
from tevg.job.tool_list.rows import TOOL_LIST, ListedTool, listed_tools
from tevg.job.tool_list.today_columns import TODAY_TABLE
from tevg.job.tool_list.today_rows import today_rows, with_todays_tools
from tevg.tables.grid import Grid
from tevg.tables.table import Table, read_table, table_in
from tevg.text.errors import JobError, Notice, Place, Problem, quote, suggestion
from tevg.text.files import label_of
from tevg.text.nodes import Cell, Map, Node, Seq, Text, items_of, name_of


class _Reading(NamedTuple):
    listed: list[ListedTool]
    problems: list[Problem]
    warnings: list[Notice]


def notation_in(job: Map) -> Notation:
    return Notation(system_of(job), label.strip() if isinstance(label := job.get("currency"), Text) else "")


def with_columns(kind: ListKind, job: Map) -> ListKind:
    """With the job's word for what the columns hold. The schema refuses any that is not text."""
    if not isinstance(columns := job.get("columns"), Map):
        return kind
    headers = {key: header for key, header in columns.items() if isinstance(header, Text)}
    return kind._replace(vocabulary=kind.vocabulary.with_columns(headers, columns.place))


def rows_of(
    table: Table, layout: Layout, kind: ListKind, job: Map, problems: list[Problem], warnings: list[Notice]
) -> list[ListedTool]:
    if kind.key == TODAY_TABLE.key:
        return today_rows(table, layout, notation_in(job), problems, warnings)
    return listed_tools(table, layout, kind.key, notation_in(job), problems, warnings)


class Tables:
    """The files that a job names, and the sheets that stand in for them, by the key that would name each."""

    def __init__(
        self, job_path: str, read: Callable[[str], bytes], sheets: Mapping[str, Grid] | None = None
    ) -> None:
        self.job_path, self.read, self.sheets = job_path, read, sheets or {}
        self.last_read: dict[str, tuple[Table, ListKind]] = {}
        self.files_read: list[str] = []
        self._readings: dict[tuple[str, str, str], _Reading] = {}

    def with_tools(self, job: Map, problems: list[Problem], warnings: list[Notice]) -> Map:
        kinds = [
            kind for kind in (TOOL_LIST, TODAY_TABLE) if self._path(job, kind) or kind.key in self.sheets
        ]
        for kind in kinds if isinstance(job.get("heads"), Seq) else ():
            # Of two tables, `columns` is about the shop's own.
            reading = self._reading(job if kind is kinds[-1] else job.without("columns"), kind)
            problems += reading.problems
            warnings += reading.warnings
            job = with_listed(job, reading.listed, kind, problems, warnings)
        return job

    def _path(self, job: Map, kind: ListKind) -> str:
        name = job.get(kind.key)
        return (
            str(Path(self.job_path).parent / name.strip()) if isinstance(name, Text) and name.strip() else ""
        )

    def _reading(self, job: Map, kind: ListKind) -> _Reading:
        path = self._path(job, kind)
        source = (kind.key, path, repr((job.get("columns"), notation_in(job))))
        if source not in self._readings:
            reading = self._readings[source] = _Reading([], [], [])
            try:
                kind = with_columns(kind, job)
                table = self._table(path, kind, reading.warnings)
                self.last_read[kind.key] = table, kind
                layout = layout_of(table, kind, reading.warnings)
                reading.listed.extend(rows_of(table, layout, kind, job, reading.problems, reading.warnings))
            except JobError as error:
                reading.problems.extend(error.problems)
        return self._readings[source]

    def _table(self, path: str, kind: ListKind, warnings: list[Notice]) -> Table:
        sheet = self.sheets.get(kind.key)
        if sheet and not path:
            return table_in(sheet, Place(label_of(self.job_path), sheet=sheet.sheet), kind.wanted(), warnings)
        if sheet:
            message = f"the sheet {sheet.sheet} was not read, as {kind.key} names a table in its place"
            warnings.append(Notice("other-sheets", kind.key, message))
        self.files_read.append(path)
        return read_table(self.read(path), path, kind.wanted(), warnings)


def with_listed(
    job: Map, listed: list[ListedTool], kind: ListKind, problems: list[Problem], warnings: list[Notice]
) -> Map:
    heads, types, system = items_of(job["heads"]), job.get("tool_types"), system_of(job)
    if types is None and any("type" in tool for _, tool in listed):
        listed = [each._replace(tool=each.tool.without("type")) for each in listed]
        message = "the column of types was not read, as the job has no `tool_types`"
        warnings.append(Notice("ignored-columns", kind.key, f"{listed[0].tool.place.file}: {message}"))
    by_head: dict[str, list[Map]] = {head: [] for head in map(name_of, heads) if head}
    for head, tool in listed:
        if isinstance(types, Map) and isinstance(named := tool.get("type"), Cell) and named not in types:
            tool = tool.replacing("type", _as_named(named, types))
        if (head := _as_named(head, by_head)) in by_head:
            by_head[head].append(tool)
        elif head:
            message = f"the job has no head {quote(head)}; {suggestion(head, by_head)}"
            problems.append(Problem(head.place, "", message))
        elif len(by_head) == 1:
            by_head[next(iter(by_head))].append(tool)
        else:
            message = "is missing, and the job has several heads; add it, with each tool's head"
            problems.append(Problem(head.place, "", message))
    if kind.key == TOOL_LIST.key and any("cut" in tool for _, tool in listed):
        stations = {name_of(head) for head in heads if isinstance(head, Map) and is_station(head)}
        by_head = with_rows_joined(by_head, stations, system, problems, warnings)

    def extended(head: Node) -> Node:
        more = by_head.get(name_of(head) or "")
        if not more or not isinstance(head, Map) or not isinstance(head.get("tools", Seq()), Seq):
            return head
        if kind.key == TODAY_TABLE.key:
            return with_todays_tools(head, more, system, problems)
        return head.replacing("tools", Seq([*items_of(head.get("tools")), *more], head.place))

    return job.replacing("heads", Seq(map(extended, heads), job["heads"].place))


def _as_named(text: Text, names: Collection[str]) -> Text:
    """The job's name that a cell means: its letter case may differ, and its format may show 10 as 010."""
    if not isinstance(text, Cell) or text in names:
        return text
    like = [name for name in names if name == text.stored or name.casefold() == text.casefold()]
    return text.reading(like[0]) if len(like) == 1 else text
