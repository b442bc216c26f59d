"""From a file to a checked job: tool lists and types first, then overrides, then the schema."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from tevg.job.checks.doubts import doubts
from tevg.job.checks.misplaced import without_unread
from tevg.job.checks.validation import CheckedHead, check_size, validate_job
from tevg.job.entries import tool_path, with_each_tool
from tevg.job.paths import Override, overridden
from tevg.job.schema.forms import is_station, merged, system_of
from tevg.job.schema.job import FORMAT_VERSION, JobSpec
from tevg.job.taps import with_thread_pitches
from tevg.job.today.keys import with_geared_drives
from tevg.tables.workbooks import is_workbook
from tevg.text.errors import JobError, Notice, Place, Problem, printable, quote, refusal, suggestion
from tevg.text.files import STANDARD_INPUT, decode, find_job, label_of, read_bytes
from tevg.text.nodes import Cell, Map, Node, Null, Seq, Text, items_of, name_of
from tevg.text.yaml_reader import parse_yaml

if TYPE_CHECKING:
    from tevg.job.tool_list.rows import ListedTool


class _Expansion(NamedTuple):
    overrides: list[Override]
    tree: Map
    warnings: list[Notice]


@dataclass
class _Source:
    """What was read from disk, and the last work done on it, so that a sweep repeats neither."""

    path: str
    tree: Map
    warnings: tuple[Notice, ...]
    tool_lists: dict[str, tuple[list["ListedTool"], list[Problem], list[Notice]]] = field(
        default_factory=dict
    )
    expansion: _Expansion | None = None
    checked_heads: list[CheckedHead] = field(default_factory=list)


@dataclass(frozen=True)
class Job:
    """A checked job, from `tevg.load`. Only `name` is public."""

    name: str
    file: str
    spec: JobSpec = field(repr=False)
    warnings: tuple[Notice, ...] = field(repr=False)
    source: _Source = field(repr=False, compare=False)
    overrides: tuple[Override, ...] = field(repr=False)

    def with_overrides(self, overrides: Iterable[Override]) -> "Job":
        return _assemble(self.source, (*self.overrides, *overrides), [])

    @property
    def files_read(self) -> list[str]:
        return [self.source.path, *self.source.tool_lists]


def load_job(path: str, overrides: Iterable[Override] = ()) -> Job:
    path = find_job(path)
    file = label_of(path)
    problems: list[Problem] = []
    warnings: list[Notice] = []
    data = read_bytes(path)
    tree = None
    if not is_workbook(data):
        # A head or a tool must have a name, so there null is one.
        text = decode(data, file, warnings)
        tree = parse_yaml(text, file, problems, null_is_absent=lambda key: key != "name")
    if not isinstance(tree, Map):
        message = "a job is a YAML mapping with line, changeover and heads; `tevg init` writes a starter"
        raise refusal(Place(file), f"is empty; {message}" if tree == "" else message)
    if isinstance(tree.get("name"), Null):
        tree = tree.without("name")
    return _assemble(_Source(path, tree.without("$schema"), tuple(warnings)), tuple(overrides), problems)


def check_version(tree: Map) -> None:
    version = tree.get("version")
    if isinstance(version, Text) and version.strip() not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
        message = f"this tevg reads version {FORMAT_VERSION}, not version {quote(version)}"
        raise refusal(version.place, f"{message}; correct it, or upgrade tevg", "version")


def _expanded(source: _Source, overrides: list[Override], problems: list[Problem]) -> _Expansion:
    """The tree with its tool list and types filled in."""
    if source.expansion and source.expansion.overrides == overrides:
        return source.expansion
    warnings = list(source.warnings)
    retyping = [override for override in overrides if override.path.strip().startswith("heads.")]
    tree = _with_overrides(source.tree, [each for each in overrides if each not in retyping], problems)
    check_version(tree)
    tree = _with_overrides(_with_tool_list(tree, source, problems, warnings), retyping, problems)
    check_size(tree)
    tree = with_geared_drives(tree, problems)
    expansion = _Expansion(overrides, _with_types(tree, problems, warnings), warnings)
    check_size(expansion.tree)  # again, as types may bring cuts
    source.expansion = None if problems else expansion
    return expansion


def _assemble(source: _Source, overrides: tuple[Override, ...], problems: list[Problem]) -> Job:
    # Set after the expansion, these would change nothing.
    early = [
        o
        for o in overrides
        if re.match(r"defaults|tool_types|tools_file|heads\..*\.(type|geared)$", o.path.strip())
    ]
    expansion = _expanded(source, early, problems)
    tree = _with_overrides(expansion.tree, [each for each in overrides if each not in early], problems)
    check_version(tree)
    warnings = list(expansion.warnings)
    tree = without_unread(with_thread_pitches(tree, problems, warnings), warnings)
    spec = validate_job(tree, problems, warnings, source.checked_heads)
    if problems or spec is None:
        raise JobError(sorted(problems, key=lambda problem: problem.place[:2]))
    warnings += doubts(tree, spec)
    stem = "stdin" if source.path == STANDARD_INPUT else printable(Path(source.path).stem)
    return Job(spec.name or stem, label_of(source.path), spec, tuple(warnings), source, overrides)


def _with_overrides(tree: Map, overrides: list[Override], problems: list[Problem]) -> Map:
    for override in overrides:
        try:
            tree = overridden(tree, override)
        except JobError as error:
            problems.extend(error.problems)
    return tree


def _with_tool_list(tree: Map, source: _Source, problems: list[Problem], warnings: list[Notice]) -> Map:
    name, heads = tree.get("tools_file"), tree.get("heads")
    if not isinstance(name, Text) or not name.strip() or not isinstance(heads, Seq):
        return tree
    path = str(Path(source.path).parent / name.strip())
    if path not in source.tool_lists:
        from tevg.job.tool_list.rows import read_tool_list  # most jobs start without it

        currency = label.strip() if isinstance(label := tree.get("currency"), Text) else ""
        faults: list[Problem] = []
        remarks: list[Notice] = []
        try:
            source.tool_lists[path] = (
                read_tool_list(path, system_of(tree), currency, faults, remarks),
                faults,
                remarks,
            )
        except JobError as error:
            source.tool_lists[path] = ([], [*faults, *error.problems], remarks)
    listed, faults, remarks = source.tool_lists[path]
    problems.extend(faults)
    warnings.extend(remarks)
    by_head: dict[str, list[Map]] = {head: [] for head in map(name_of, heads) if head}
    if "tool_types" not in tree and any("type" in tool for _, tool in listed):
        listed = [each._replace(tool=each.tool.without("type")) for each in listed]
        message = f"{path}: the column of types was not read, as the job has no `tool_types`"
        warnings.append(Notice("ignored-columns", "tools_file", message))
    types = tree.get("tool_types")
    for head, tool in listed:
        if isinstance(types, Map) and isinstance(named := tool.get("type"), Cell) and named not in types:
            tool = tool.replacing("type", _as_named(named, types))
        if (head := _as_named(head, by_head)) in by_head:
            by_head[head].append(tool)
        else:
            message = f"the job has no head {quote(head)}; {suggestion(head, by_head)}"
            problems.append(Problem(head.place, "", message))

    if any("cut" in tool for _, tool in listed):
        from tevg.job.tool_list.cuts import with_rows_joined

        stations = {name_of(head) for head in heads if isinstance(head, Map) and is_station(head)}
        by_head = with_rows_joined(by_head, stations, system_of(tree), problems, warnings)

    def extended(head: Node) -> Node:
        more = by_head.get(name_of(head) or "")
        if not more or not isinstance(head, Map) or not isinstance(head.get("tools", Seq()), Seq):
            return head
        return head.replacing("tools", Seq([*items_of(head.get("tools")), *more], head.place))

    return tree.replacing("heads", Seq(map(extended, heads), heads.place))


def _as_named(text: Text, names: Collection[str]) -> Text:
    """The job's name that a cell means: its letter case may differ, and its format may show 10 as 010."""
    if not isinstance(text, Cell) or text in names:
        return text
    like = [name for name in names if name == text.stored or name.casefold() == text.casefold()]
    return text.reading(like[0]) if len(like) == 1 else text


def _with_types(tree: Map, problems: list[Problem], warnings: list[Notice]) -> Map:
    known = types if isinstance(types := tree.get("tool_types"), Map) else Map()

    common = own.without("name", "type") if isinstance(own := tree.get("defaults"), Map) else Map()

    def typed(tool: Map, head: Map) -> Map:
        if not isinstance(name := tool.get("type"), Text):
            return merged(common, tool) if common else tool
        path = tool_path(tool, head)
        defaults = known.get(name.strip())
        if defaults is None:
            fix = suggestion(name, known) if known else "add it under `tool_types`"
            problems.append(Problem(name.place, f"{path}.type", f"no tool type {quote(name)}; {fix}"))
        if not isinstance(defaults, Map):
            return tool
        result = merged(merged(common, defaults) if common else defaults, tool)
        per_tooth = "feed_per_tooth" in result
        if defaults.keys() & {"feed", "feed_per_tooth"} and per_tooth != ("feed_per_tooth" in defaults):
            per = "tooth" if per_tooth else "revolution"
            message = f"its feed is per {per}, unlike its type's, and so is f in each law without `feed_per`"
            warnings.append(Notice("feed-basis", path, message))
        return result

    return with_each_tool(tree, typed)
