"""Warnings for input that is valid, but may well not mean what was intended."""

import re
from collections.abc import Iterator

from tevg.job.errors import Notice, quote
from tevg.job.forms import RANGE_KEYS
from tevg.job.nodes import Cell, Map, Node, Seq, Text, items_of, name_of
from tevg.job.numbers import split_quantity, unit_factor
from tevg.job.paths import unit_of
from tevg.job.schema import JobSpec
from tevg.job.units import System

_MOST_USUAL_TIME_FACTOR = 3


def _range_doubt(key: str, node: Node, system: System) -> str | None:
    if isinstance(node, Text) and not (isinstance(node, Cell) and node.decimal_mark == ","):
        pair = re.fullmatch(r"([1-9]\d*),([1-9]\d*)", node)
        if pair and int(pair[2]) > int(pair[1]) and key in ("speed", "rpm", "feed_rate"):
            low, high = pair.groups()
            return f"{quote(node)} is read as one fixed value, {low}.{high}; a range is [{low}, {high}]"
    if isinstance(node, Seq):
        kind, stated = unit_of(key), [split_quantity(end)[1] for end in node]
        if "" in stated and unit_factor("".join(stated), kind, system) != kind.factor(system):
            return f"the end with no unit is read in {kind.label(system)}; give both ends their unit"
    return None


def _ranges(node: Map, path: str, system: System) -> Iterator[Notice]:
    for key in RANGE_KEYS:
        if key in node and (message := _range_doubt(key, node[key], system)):
            yield Notice("doubtful", f"{path}.{key}", message)


def doubts(tree: Map, spec: JobSpec) -> Iterator[Notice]:
    """For a tree that `spec` was read from."""
    if spec.line.time_factor > _MOST_USUAL_TIME_FACTOR:
        message = f"a cycle minute takes {spec.line.time_factor:g} on the clock; 8% of losses is 1.08"
        yield Notice("doubtful", "line.time_factor", message)
    for head, head_spec in zip(items_of(tree["heads"]), spec.heads, strict=True):
        assert isinstance(head, Map)
        yield from _ranges(head, f"heads.{name_of(head)}", spec.system)
        for tool, tool_spec in zip(items_of(head["tools"]), head_spec.tools, strict=True):
            assert isinstance(tool, Map)
            path = f"heads.{name_of(head)}.tools.{name_of(tool)}"
            yield from _ranges(tool, path, spec.system)
            for limit in tool_spec.limits:
                if not (limit.feed_exp or limit.speed_exp):
                    message = "has no feed_exp or speed_exp, so no setting changes it; add its exponents"
                    yield Notice("doubtful", f"{path}.limits.{limit.name}", message)
