"""From a shop's table to the draft of a job: what was read, what was found, and what is still to give."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tevg.job.checks.blanks import blanks
from tevg.job.loader import checked_tree
from tevg.job.paths import Override, overridden
from tevg.job.schema.forms import drive_of, is_station, system_of
from tevg.job.schema.job import FORMAT_VERSION
from tevg.job.start import machines
from tevg.job.tool_list.columns import Layout, ListKind, layout_of
from tevg.job.tool_list.listed_heads import rows_of, with_columns, with_listed
from tevg.job.tool_list.rows import ListedTool
from tevg.job.tool_list.today_columns import TODAY_TABLE
from tevg.job.tool_list.today_settings import setting_of, today_of
from tevg.job.tool_list.tool_keys import kind_in_header
from tevg.job.workbook.sheets import COLUMN_LABELS, kind_of_head
from tevg.tables.table import Table, read_table
from tevg.text import quantities
from tevg.text.currencies import is_currency
from tevg.text.errors import JobError, Notice, Place, Problem, printable, refusal
from tevg.text.nodes import Map, Seq, Text, items_of, name_of, with_each
from tevg.text.numbers import split_quantity
from tevg.text.quantities import System

_ONLY_HEAD, _WORK_SPINDLE = "machine", "spindle"
# With these in its blanks, a draft is checked as a job, so that faults in the table show at once.
_STAND_INS = {
    **dict.fromkeys(("cost_per_minute", "stop_time", "change_time", "edge_cost"), "1"),
    "material": "carbide",
    "measured_time": "1000 h",
}


class ColumnRead(NamedTuple):
    header: str
    key: str  # as `columns` takes it; empty if the column was not read
    label: str
    unit: str  # of its bare numbers


class HeadFound(NamedTuple):
    name: str
    kind: str  # station, geared or free
    drive: str
    tools: int
    cuts: int


class Question(NamedTuple):
    """A value that is still to give."""

    path: str
    label: str
    unit: str
    note: str
    choices: tuple[str, ...]

    def answer(self, text: str) -> Override:
        """A number gets the question's unit, unless it has its own. A currency says nothing of the time."""
        with suppress(ValueError):
            unit = split_quantity(text)[1]
            if not unit or is_currency(unit):
                text = f"{text} {self.unit}"
        return Override(self.path, text.strip())


@dataclass(frozen=True)
class Draft:
    columns: list[ColumnRead]
    heads: list[HeadFound]
    questions: list[Question]
    warnings: list[Notice]
    job: Map  # without its tools; what is still to give is blank
    table: Table
    layout: Layout


def draft_job(
    data: bytes,
    file: str,
    columns: Mapping[str, str] | None = None,
    values: Iterable[Override] = (),
    name: str = "",
) -> Draft:
    """`data` is a CSV, TSV or xlsx table, and `file` what to call it. `columns` gives a key's header.

    The job is named after its table, unless it is given a `name`.
    """
    values, place = list(values), Place(file)
    job = _tree({"version": str(FORMAT_VERSION), "name": printable(name or Path(file).stem)}, place)
    if columns:
        job["columns"] = _tree(columns, Place("--column"))
    job = _with_values(job, values, r"(system|currency|columns)\b.*")
    problems: list[Problem] = []
    warnings: list[Notice] = []
    kind = with_columns(TODAY_TABLE, job)
    table = read_table(data, file, kind.wanted(), warnings)
    layout = layout_of(table, kind, warnings)
    if "system" not in job and _is_in_inches(layout):
        job["system"] = Text("inch", place)
        message = (
            "the headers' units are inch units, so bare sizes are read in inches; if not, --set system=metric"
        )
        warnings.append(Notice("assumption", "system", message))
    listed = rows_of(table, layout, kind, job, problems, warnings)
    # A workbook would hold such a cell as plain text.
    cells = (cell for index in layout.values for cell in table.cells_in(index))
    problems += [Problem(cell.place, "", cell.fault) for cell in cells if cell.fault]
    if problems:
        raise JobError(problems)
    job = _with_machines(job, listed, values, warnings)
    whole = with_listed(job, listed, kind, problems, [])
    job = _with_values(_with_line(job, whole, [row for _, row in listed]), values, ".*")
    whole = with_listed(job, listed, kind, problems, [])
    _check(whole, file, problems)
    read = _columns_read(table, layout, job)
    return Draft(read, heads_found(whole), questions_of(job), warnings, job, table, layout)


def _tree(values: Mapping[str, str], place: Place) -> Map:
    return Map(((key, Text(text, place)) for key, text in values.items()), place)


def _with_values(job: Map, values: list[Override], paths: str) -> Map:
    for value in values:
        if re.match(r"heads\..*\.tools\b|today_file", value.path.strip()):
            raise refusal(value.place, "the table holds the tools; change it there, or use --set on `check`")
        if re.fullmatch(paths, value.path.strip()):
            job = overridden(job, value)
    return job


def _is_in_inches(layout: Layout) -> bool:
    """By the units in the headers of its lengths, or if those have none, of its speeds and feeds."""
    units = [(kind_in_header(each.keys), quantities.spelling(each.unit)) for each in layout.values.values()]
    telling = [(kind, unit) for kind, unit in units if unit and kind.inch != kind.metric]
    lengths = [(kind, unit) for kind, unit in telling if kind is quantities.LENGTH]
    return {kind.factors.get(unit) == kind.factor("inch") for kind, unit in lengths or telling} == {True}


def _with_machines(job: Map, listed: list[ListedTool], values: list[Override], warnings: list[Notice]) -> Map:
    """With its heads and drives. The user's word on a head wins over what its rows suggest."""
    place, system = job.place, system_of(job)
    spellings: dict[str, str] = {}
    rows: dict[str, list[Map]] = {}
    for name, row in listed:
        rows.setdefault(spellings.setdefault(name.casefold(), str(name) or _ONLY_HEAD), []).append(row)
    named = job.replacing("heads", Seq((_tree({"name": name}, place) for name in rows), place))
    stated = _with_values(named, values, r"heads\..*\.(sequence|geared|drive|machines|cam|aux_time)")
    heads = [Map(head.items(), place) for head in _maps(stated, "heads")]
    undecided = []
    for head, own in zip(heads, rows.values(), strict=True):
        is_decided = (
            head.keys() & {"geared", "drive"} or is_station(head) or any("drive" in row for row in own)
        )
        if not is_decided and "sequence" not in head and machines.cut_in_turn(own, system):
            head["sequence"] = Text("true", place)
        elif not is_decided:
            undecided.append(head)
    drives: dict[str, dict[str, str]] = {}
    if len(undecided) == len(heads) and (rpm := machines.work_spindle_rpm([*rows.values()], system)):
        has_cams = any("cam" in row for _, row in listed)
        if has_cams or "slide" in str(listed[0].head.place.column).casefold():
            drives[_WORK_SPINDLE] = {"today": f"{rpm:.6g}"}
            warnings.append(_of_work_spindle(rpm, has_cams))
        else:
            warnings.append(_of_own_motors(rpm))
    for head in undecided:
        head.update(_tree({"drive": _WORK_SPINDLE} if drives else {"geared": "true"}, place))
    for head, own in zip(heads, rows.values(), strict=True):
        for drive, keys in _drives_of(head, own, system):
            drives.setdefault(drive, keys)
        _ask_of_head(head, own)
    if drives:
        job = job.replacing(
            "drives", Seq((_tree({"name": name, **drives[name]}, place) for name in drives), place)
        )
    return job.replacing("heads", Seq(heads, place))


def _maps(owner: Map, key: str) -> list[Map]:
    return [item for item in items_of(owner.get(key)) if isinstance(item, Map)]


def _drives_of(head: Map, rows: list[Map], system: System) -> Iterator[tuple[str, dict[str, str]]]:
    """Each with its keys. A geared head's is listed too, so that its gears can be added."""
    if kind_of_head(head) == "geared":
        yield str(head["name"]), {}
    for row in rows:
        if name := drive_of(row, head):
            rpm = setting_of(row, system).rpm
            yield name, {"today": f"{rpm:.6g}"} if rpm > 0 and "ratio" not in row else {}


def _of_work_spindle(rpm: float, has_cams: bool) -> Notice:
    message = (
        f"most heads cut at {rpm:.6g} rpm, so one spindle is taken to turn the work for all, "
        "as on an automatic; if each has its own motor, make them geared"
    )
    if not has_cams:
        message += (
            ". Each slide's feed is free, which may take a new cam; a column 'Cam share' keeps the cams"
        )
    return Notice("assumption", f"drives.{_WORK_SPINDLE}", message)


def _of_own_motors(rpm: float) -> Notice:
    message = (
        f"most heads cut at {rpm:.6g} rpm, but each is taken to have its own motor, and may get its own rpm; "
        "if one spindle turns the work for all, as on an automatic, title their column 'Slide'"
    )
    return Notice("doubtful", "heads", message)


def _ask_of_head(head: Map, rows: list[Map]) -> None:
    if "aux_time" not in head and not any("measured_time" in row for row in rows):
        head["measured_time"] = Text("", head.place)
    if not is_station(head) and not any("stroke" in row or "time" in today_of(row) for row in rows):
        head["stroke"] = Text("", head.place)


def _with_line(job: Map, whole: Map, rows: list[Map]) -> Map:
    """With the line, its stops and its tools' defaults. `whole` is the job with its tools."""
    place, system = job.place, system_of(job)
    heads = _maps(whole, "heads")
    tools = [tool for head in heads for tool in _maps(head, "tools")]
    line = {"cost_per_minute": ""}
    if any("cam" in head for head in heads):
        line |= {"aux_time": "", "cycle_time": ""}
    defaults = Map(place=place)
    if not all(
        isinstance(life := tool.get("life"), Map) and life.keys() & {"material", "n"} for tool in tools
    ):
        defaults["life"] = _tree({"material": ""}, place)
    if not all("change_time" in tool for tool in tools):
        defaults["change_time"] = Text("", place)
    if not any("edge_cost" in tool for tool in tools):
        defaults["edge_cost"] = Text("", place)
    stops = {"stop_time": "", "coinciding_stops": "shared", **machines.stop_rules(whole, system)}
    groups = {
        "line": _tree(line | machines.settable_steps(rows, system), place),
        "changeover": _tree(stops, place),
        **({"defaults": defaults} if defaults else {}),
    }
    return Map([*job.items(), *groups.items()], place)


def _check(whole: Map, file: str, problems: list[Problem]) -> None:
    def filled(node: Map) -> Map:
        own = {key: filled(each) if isinstance(each, Map) else each for key, each in node.items()}
        own |= {key: Text(text, node.place) for key, text in _STAND_INS.items() if own.get(key) == ""}
        return Map(own.items(), node.place)

    if problems:
        raise JobError(problems)
    trial = with_each(filled(whole), "heads", filled)
    if not any(blanks(trial)):
        checked_tree(trial, file)


def shop_table(data: bytes, file: str, columns: Mapping[str, str]) -> tuple[Table, ListKind]:
    """Even one with no title that is known, so that the user can say what its columns hold."""
    kind = TODAY_TABLE._replace(vocabulary=TODAY_TABLE.vocabulary.with_columns(columns, Place(file)))
    with suppress(JobError):
        return read_table(data, file, kind.wanted(), []), kind
    return read_table(
        data, file, kind.wanted()._replace(known=lambda header: header.text[:1].isalpha()), []
    ), kind


def columns_guessed(table: Table, kind: ListKind, job: Map) -> list[ColumnRead]:
    """As a draft's columns, even where one is missing or given twice."""
    layout = Layout({}, None, {})
    with suppress(JobError):
        layout = Layout(kind.vocabulary.meanings(table), None, {})
        layout = layout_of(table, kind, [])
    return _columns_read(table, layout, job)


def _columns_read(table: Table, layout: Layout, job: Map) -> list[ColumnRead]:
    columns = []
    for index, header in enumerate(table.headers):
        if meaning := layout.values.get(index):
            key = ".".join(meaning.keys).removeprefix("today.")
            unit = meaning.unit or kind_in_header(meaning.keys).label(system_of(job))
            columns.append(ColumnRead(header.text, key, COLUMN_LABELS.get(key, key.replace("_", " ")), unit))
        elif header.text:
            is_unit = index == layout.system or index in layout.units
            columns.append(ColumnRead(header.text, "", "the row's unit" if is_unit else "not read", ""))
    return columns


def heads_found(whole: Map) -> list[HeadFound]:
    found = []
    for head in _maps(whole, "heads"):
        tools = _maps(head, "tools")
        cuts = sum(len(items_of(tool.get("cuts"))) or 1 for tool in tools)
        found.append(
            HeadFound(name_of(head) or "", kind_of_head(head), str(head.get("drive", "")), len(tools), cuts)
        )
    return found


def questions_of(job: Map) -> list[Question]:
    return [
        Question(
            path, topic.label + (f" of {head}" if head else ""), topic.unit_in(system_of(job)), *topic[2:]
        )
        for path, topic, _, head in blanks(job)
    ]
