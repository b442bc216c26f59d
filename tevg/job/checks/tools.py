"""Checks one tool. Each of its edges is checked as a whole tool, with the tool's keys as defaults."""

from collections.abc import Iterator
from typing import NamedTuple

from tevg.job.checks.misplaced import misplaced_keys
from tevg.job.checks.schema_errors import validated
from tevg.job.checks.tool_rules import key_problems, one_of, repeated_names, value_problems
from tevg.job.entries import Entry, joined
from tevg.job.schema.fields import Notation, Range
from tevg.job.schema.forms import drive_of, has_steps, is_station, merged
from tevg.job.schema.job import EDGE_KEYS, FLOOR_SHARE, ToolSpec
from tevg.text.errors import Problem, suggestion
from tevg.text.nodes import Map


class Mount(NamedTuple):
    """The head that a tool is on."""

    head: Map
    stroke: float | None
    notation: Notation


class _Edge(Entry):
    """An edge merged with its tool. A problem in a key that no edge can have is the tool's."""

    def __init__(self, node: Map, path: str, tool: Entry) -> None:
        super().__init__(node, path)
        self.tool = tool

    def path_of(self, key: str) -> str:
        return joined(self.path if key in EDGE_KEYS else self.tool.path, key)


def checked_tool(tool: Entry, mount: Mount, problems: list[Problem]) -> ToolSpec | None:
    problems.extend(one_of(tool, ("ratio", "geared_rpm"), required=False))
    drive = drive_of(tool, mount.head)
    if drive and "drive" in tool and is_station(mount.head):
        message = "a tool in a sequence cannot be on a drive; give its rpm as steps"
        problems.append(tool.problem("drive", message))
    problems.extend(misplaced_keys(tool, mount.head))
    geared = bool(drive) or has_steps(tool.get("rpm"))
    return (_with_edges if "edges" in tool else _whole)(tool, mount, geared, problems)


def _whole(tool: Entry, mount: Mount, geared: bool, problems: list[Problem]) -> ToolSpec | None:
    spec = validated(ToolSpec, tool, tool.path, mount.notation, problems)
    problems.extend(key_problems(tool, mount.head))
    if spec:
        spec = _with_floors(spec, geared)
        problems.extend(value_problems(spec, tool, mount.stroke, geared))
    return spec


def _with_floors(spec: ToolSpec, geared: bool) -> ToolSpec:
    """The solver needs a least feed and speed. Where the job gives only a max, one far below will do."""
    if all(span.min for span in (spec.feed, spec.feed_per_tooth, spec.speed) if span) and not spec.rpm:
        return spec
    for keys in (("feed", "feed_per_tooth"), *([] if geared else [("speed", "rpm")])):
        spans = {key: span for key in keys if isinstance(span := getattr(spec, key), Range)}
        if spans and not any(span.min for span in spans.values()):
            floors = {key: Range(FLOOR_SHARE * span.max, span.max) for key, span in spans.items() if span.max}
            spec = spec.model_copy(update=floors)
    return spec


def _with_edges(tool: Entry, mount: Mount, geared: bool, problems: list[Problem]) -> ToolSpec | None:
    before, path = len(problems), tool.path
    # The tool's own life and limits may be parts of laws, which its edges complete.
    validated(ToolSpec, tool.without("life", "limits"), path, mount.notation, problems, partial=True)
    if len(problems) > before:
        return None
    problems.extend(repeated_names(tool, "edges"))
    defaults, wholes, specs = tool.without("edges", "name"), [], []
    for edge in tool.entries("edges"):
        problems.extend(_edge_problems(edge))
        own = edge.without(*(edge.keys() - EDGE_KEYS))
        # The tool's steps hold for its spindle, beside any range of an edge's own.
        wholes.append(merged(defaults.without("rpm") if "rpm" in own and geared else defaults, own))
        specs.append(_whole(_Edge(wholes[-1], edge.path, tool), mount, geared, problems))
    if len(problems) > before:
        return None
    own_keys = [(key, tool[key]) for key in ("name", "diameter", "cut_length", "rpm") if key in tool]
    whole = Map([*wholes[0].without("name").items(), *own_keys], tool.place)
    spec = validated(ToolSpec, whole, path, mount.notation, problems)
    if not spec:
        return None
    longest = max(each.cut_length for each in (spec, *specs) if each)
    return spec.model_copy(update={"edges": tuple(specs), "cut_length": longest})


def _edge_problems(edge: Entry) -> Iterator[Problem]:
    for key in (key for key in edge if key not in EDGE_KEYS):
        if key in ToolSpec.model_fields:
            yield edge.problem(key, "is the same for all edges; move it to the tool")
        else:
            yield edge.problem(key, f"unknown key; {suggestion(key, EDGE_KEYS)}")
    if has_steps(edge.get("rpm")):
        yield edge.problem("rpm", "all edges turn on one spindle; move the steps to the tool")
