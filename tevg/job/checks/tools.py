"""Checks one tool. Each of its edges is checked as a whole tool, with the tool's keys as defaults."""

from typing import NamedTuple

from tevg.job.checks.machine_rules import tool_faults
from tevg.job.checks.schema_errors import validated
from tevg.job.checks.tool_rules import key_faults, repeated_names, value_faults
from tevg.job.schema.fields import Range, Reading
from tevg.job.schema.forms import drive_of, has_steps, merged
from tevg.job.schema.job import EDGE_KEYS, FLOOR_SHARE, ToolSpec
from tevg.text.errors import Problem, suggestion
from tevg.text.nodes import Map, Node, items_of, name_of


class Mount(NamedTuple):
    """The head that a tool is on."""

    head: Map
    stroke: float | None
    reading: Reading


def checked_tool(tool: Node, mount: Mount, path: str, problems: list[Problem]) -> ToolSpec | None:
    if not isinstance(tool, Map):
        return validated(ToolSpec, tool, "tools", path, mount.reading, problems)
    problems.extend(tool_faults(tool, mount.head, path))
    geared = bool(drive_of(tool, mount.head)) or has_steps(tool.get("rpm"))
    if "edges" in tool:
        return _with_edges(tool, mount, geared, path, problems)
    return _whole(tool, mount, geared, path, problems)


def _whole(tool: Map, mount: Mount, geared: bool, path: str, problems: list[Problem]) -> ToolSpec | None:
    spec = validated(ToolSpec, tool, "tools", path, mount.reading, problems)
    problems.extend(key_faults(tool, mount.head, path))
    if spec:
        spec = _with_floors(spec, geared)
        problems.extend(value_faults(spec, tool, mount.stroke, geared, path))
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


def _with_edges(tool: Map, mount: Mount, geared: bool, path: str, problems: list[Problem]) -> ToolSpec | None:
    before = len(problems)
    # The tool's own life and limits may be parts of laws, which its edges complete.
    validated(ToolSpec, tool.without("life", "limits"), "tools", path, mount.reading, problems, partial=True)
    if len(problems) > before:
        return None
    edges = [edge for edge in items_of(tool["edges"]) if isinstance(edge, Map)]
    problems.extend(repeated_names(list(edges), f"{path}.edges"))
    defaults, wholes, specs = tool.without("edges", "name"), [], []
    for index, edge in enumerate(edges):
        where = f"{path}.edges.{name_of(edge) or index}"
        problems.extend(_edge_faults(edge, where))
        own = edge.without(*(edge.keys() - EDGE_KEYS))
        # The tool's steps hold for its spindle, beside any range of an edge's own.
        wholes.append(merged(defaults.without("rpm") if "rpm" in own and geared else defaults, own))
        found: list[Problem] = []
        specs.append(_whole(wholes[-1], mount, geared, where, found))
        problems.extend(_on_the_tool(problem, where, path) for problem in found)
    if len(problems) > before:
        return None
    own_keys = [(key, tool[key]) for key in ("name", "diameter", "cut_length", "rpm") if key in tool]
    whole = Map([*wholes[0].without("name").items(), *own_keys], tool.place)
    spec = validated(ToolSpec, whole, "tools", path, mount.reading, problems)
    if not spec:
        return None
    longest = max(each.cut_length for each in (spec, *specs) if each)
    return spec.model_copy(update={"edges": tuple(specs), "cut_length": longest})


def _edge_faults(edge: Map, path: str) -> list[Problem]:
    faults = {
        key: "is the same for all edges; move it to the tool"
        if key in ToolSpec.model_fields
        else f"unknown key; {suggestion(key, EDGE_KEYS)}"
        for key in edge
        if key not in EDGE_KEYS
    }
    if has_steps(edge.get("rpm")):
        faults["rpm"] = "all edges turn on one spindle; move the steps to the tool"
    return [Problem(edge.place_of(key), f"{path}.{key}", message) for key, message in faults.items()]


def _on_the_tool(problem: Problem, edge_path: str, path: str) -> Problem:
    """A fault in a key that no edge can have is the tool's."""
    rest = problem.where.removeprefix(edge_path)
    key = rest.lstrip(".").partition(".")[0]
    return problem._replace(where=path + rest) if key and key not in EDGE_KEYS else problem
