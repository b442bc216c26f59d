"""Warnings for input that is valid, but may well not mean what was intended."""

import re
from collections.abc import Iterator

from tevg.job.checks.slips import cut_names, cutting_slips, inch_sizes
from tevg.job.paths import unit_of
from tevg.job.schema.fields import Range
from tevg.job.schema.forms import RANGE_KEYS, has_steps
from tevg.job.schema.job import FLOOR_SHARE, JobSpec, ToolSpec
from tevg.text.errors import Notice, quote
from tevg.text.nodes import Cell, Map, Node, Seq, Text, items_of, name_of
from tevg.text.numbers import is_plain, split_quantity, unit_factor
from tevg.text.quantities import System

_MOST_USUAL_TIME_FACTOR = 3


def _range_doubt(key: str, node: Node, system: System) -> str | None:
    if isinstance(node, Text) and not (isinstance(node, Cell) and node.decimal_mark == ","):
        pair = re.fullmatch(r"([1-9]\d*),([1-9]\d*)", node)
        if pair and int(pair[2]) > int(pair[1]) and key in ("speed", "rpm", "feed_rate"):
            low, high = pair.groups()
            return f"{quote(node)} is read as one fixed value, {low}.{high}; a range is [{low}, {high}]"
    if isinstance(node, Seq) and all(type(end) is Text and is_plain(end) for end in node):
        return None  # the usual range, which has no unit to doubt
    stepped = isinstance(node, Map) and has_steps(node)
    if isinstance(node, Seq) or stepped:
        kind, stated = unit_of(key), {split_quantity(number)[1] for number in _numbers(node)}
        if "" in stated and any(unit_factor(unit, kind, system) != kind.factor(system) for unit in stated):
            if stepped:
                return f"a number with no unit is read in {kind.label(system)}; give each its unit"
            return f"the end with no unit is read in {kind.label(system)}; give both ends their unit"
    return None


def _numbers(node: Node) -> Iterator[Text]:
    if isinstance(node, Text):
        yield node
    else:
        for child in node.values() if isinstance(node, Map) else node:
            yield from _numbers(child)


def _as_typed(node: Map, path: str, system: System) -> Iterator[Notice]:
    yield from cut_names(node, path)
    yield from inch_sizes(node, path, system)
    for key in (*RANGE_KEYS, "cycle_time"):
        if key in node and (message := _range_doubt(key, node[key], system)):
            yield Notice("doubtful", f"{path}.{key}", message)


def _floors(tool: Map, spec: ToolSpec, path: str) -> Iterator[Notice]:
    for key in ("feed", "feed_per_tooth", "speed", "rpm"):
        span = getattr(spec, key)
        if isinstance(span, Range) and span.max and span.min == FLOOR_SHARE * span.max:
            node = tool.get(key)
            if not isinstance(node, Seq) and not (isinstance(node, Map) and "min" in node):
                message = f"has no min, so the plan may go down to {FLOOR_SHARE:g} of the max"
                yield Notice("assumption", f"{path}.{key}", message)


def doubts(tree: Map, spec: JobSpec) -> Iterator[Notice]:
    """For a tree that `spec` was read from."""
    if spec.line.time_factor > _MOST_USUAL_TIME_FACTOR:
        message = f"a cycle minute takes {spec.line.time_factor:g} on the clock; 8% of losses is 1.08"
        yield Notice("doubtful", "line.time_factor", message)
    yield from cut_names(tree, "")
    assert isinstance(tree["line"], Map)
    yield from _as_typed(tree["line"], "line", spec.system)
    used = {head.drive_of(tool) for head in spec.heads for tool in head.tools}
    for drive, node in zip(spec.drives, items_of(tree.get("drives")), strict=True):
        assert isinstance(node, Map)
        yield from _as_typed(node, f"drives.{drive.name}", spec.system)
        if drive.name not in used:
            message = f"no tool is on this drive; add `drive: {drive.name}` to its head or its tools"
            yield Notice("doubtful", f"drives.{drive.name}", message)
    for head, head_spec in zip(items_of(tree["heads"]), spec.heads, strict=True):
        assert isinstance(head, Map)
        yield from _as_typed(head, f"heads.{name_of(head)}", spec.system)
        for tool, tool_spec in zip(items_of(head["tools"]), head_spec.tools, strict=True):
            assert isinstance(tool, Map)
            path = f"heads.{name_of(head)}.tools.{name_of(tool)}"
            yield from _as_typed(tool, path, spec.system)
            for edge, edge_spec in zip(
                items_of(tool.get("edges")) or [tool], tool_spec.cutting_edges, strict=True
            ):
                assert isinstance(edge, Map)
                where = path if edge is tool else f"{path}.edges.{name_of(edge)}"
                yield from () if edge is tool else _as_typed(edge, where, spec.system)
                yield from cutting_slips(edge_spec, where, spec.system)
                yield from _floors(edge, edge_spec, where)
            for limit in dict.fromkeys(each for edge in tool_spec.cutting_edges for each in edge.limits):
                if not (limit.feed_exp or limit.speed_exp):
                    message = "has no feed_exp or speed_exp, so no setting changes it; add its exponents"
                    yield Notice("doubtful", f"{path}.limits.{limit.name}", message)
