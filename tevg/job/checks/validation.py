"""Checks a job's tree piece by piece, so that one fault does not hide the others."""

from contextlib import suppress
from typing import NamedTuple

from tevg.job.checks.machine_rules import head_faults, machine_faults
from tevg.job.checks.schema_errors import validated
from tevg.job.checks.tool_rules import one_of, repeated_names
from tevg.job.checks.tools import Mount, checked_tool
from tevg.job.schema.fields import Reading
from tevg.job.schema.forms import system_of
from tevg.job.schema.job import MOST_TOOLS, MOST_WINDOWS, HeadSpec, JobSpec, ToolSpec
from tevg.text import quantities
from tevg.text.currencies import codes_of, is_currency
from tevg.text.errors import Problem, refusal
from tevg.text.nodes import Map, Node, Seq, Text, items_of, name_of
from tevg.text.numbers import is_plain, read_quantity, split_money, split_quantity


class CheckedHead(NamedTuple):
    node: Node
    reading: Reading
    spec: HeadSpec | None


def _tools_of(tree: Map) -> list[Node]:
    heads = items_of(tree.get("heads"))
    return [tool for head in heads if isinstance(head, Map) for tool in items_of(head.get("tools"))]


def _currency(tree: Map) -> str:
    """The job's; or else the most exact one that a sum states, which all the others must agree with."""
    if isinstance(currency := tree.get("currency"), Text):
        return currency.strip()
    sums = [
        text
        for owner in (tree.get("line"), tree.get("changeover"), *_tools_of(tree))
        if isinstance(owner, Map)
        for key in ("cost_per_minute", "stop_cost", "edge_cost", "change_cost")
        if (text := owner.get(key)) and not (type(text) is Text and is_plain(text))
    ]
    stated = []
    for text in sums:
        with suppress(ValueError):
            if unit := split_quantity(text)[1]:
                stated.append(split_money(unit)[0])
    return min(filter(is_currency, stated), key=lambda sign: len(codes_of(sign)), default="")


def check_size(tree: Map) -> None:
    size = max(len(_tools_of(tree)), len(items_of(tree.get("heads"))))
    if size > MOST_TOOLS:
        message = f"{size:,} tools are more than the limit of {MOST_TOOLS:,}; use `count`, or split the line"
        raise refusal(tree.place_of("heads"), message, "heads")


def _emptied(node: Map, key: str, empty: Seq | Map) -> Map:
    """The node without the children that are checked one by one."""
    return node.replacing(key, empty) if isinstance(node.get(key), type(empty)) else node


def validate_job(tree: Map, problems: list[Problem], last_heads: list[CheckedHead]) -> JobSpec | None:
    """`last_heads` holds the heads of the last valid tree, which need no second look. It is updated."""
    reading = Reading(system_of(tree), _currency(tree))
    top = _emptied(_emptied(tree, "heads", Seq()), "tool_types", Map())
    spec = validated(JobSpec, top, "", "", reading, problems)
    line, changeover, types = tree.get("line"), tree.get("changeover"), tree.get("tool_types")
    if isinstance(line, Map):
        problems.extend(one_of(line, "line", ("max_time_per_part", "min_parts_per_hour"), required=False))
    tools = _tools_of(tree)
    scattered = any(isinstance(tool, Map) and "scatter" in tool and "survival" not in tool for tool in tools)
    if scattered and isinstance(changeover, Map) and "survival" not in changeover:
        message = "is missing; a tool has scatter, so add its chance of reaching a change, such as 0.95"
        problems.append(Problem(changeover.place, "changeover.survival", message))
    intervals = len(spec.changeover.intervals.in_parts(spec.line.time_limit)) if spec else 0
    if len(tools) * intervals > MOST_WINDOWS:
        message = (
            f"{len(tools):,} tools x {intervals:,} intervals are more than "
            f"the limit of {MOST_WINDOWS:,}; list fewer intervals"
        )
        raise refusal(tree.place_of("changeover"), message, "changeover.intervals")
    if tree.get("heads") == []:
        problems.append(Problem(tree.place_of("heads"), "heads", "is empty; add a head"))
    heads = items_of(tree.get("heads"))
    problems.extend(repeated_names(heads, "heads"))
    problems.extend(repeated_names(items_of(tree.get("drives")), "drives"))
    # A head may lack its tools only because their list could not be read.
    list_failed = "tools_file" in tree and bool(problems)
    known_types = types if isinstance(types, Map) else Map()
    unchanged = {id(head.node): head.spec for head in last_heads if head.reading == reading}
    checked = [
        unchanged.get(id(head))
        or _head(head, f"heads.{name_of(head) or index}", known_types, reading, problems, list_failed)
        for index, head in enumerate(heads)
    ]
    _check_types(known_types, reading, problems)
    if problems or not spec:
        return None
    last_heads[:] = (CheckedHead(head, reading, each) for head, each in zip(heads, checked, strict=True))
    spec = spec.model_copy(update={"heads": tuple(checked)})
    problems.extend(machine_faults(spec, tree))
    return spec


def _check_types(types: Map, reading: Reading, problems: list[Problem]) -> None:
    """Each type by itself. A fault in one is reported here once, not for each tool that inherits it."""
    own: list[Problem] = []
    for name, defaults in types.items():
        validated(ToolSpec, defaults, "tools", f"tool_types.{name}", reading, own, partial=True)
        if isinstance(defaults, Map) and "type" in defaults:
            message = "a type cannot have a type; share keys between types with a YAML anchor and <<"
            own.append(Problem(defaults.place_of("type"), f"tool_types.{name}.type", message))
    inherited = {(problem.place, problem.message) for problem in own}
    problems[:] = [*(p for p in problems if (p.place, p.message) not in inherited), *own]


def _head(
    node: Node, path: str, types: Map, reading: Reading, problems: list[Problem], list_failed: bool
) -> HeadSpec | None:
    if not isinstance(node, Map):
        return validated(HeadSpec, node, "heads", path, reading, problems)
    spec = validated(HeadSpec, _emptied(node, "tools", Seq()), "heads", path, reading, problems)
    problems.extend(head_faults(node, path))
    stroke = None
    with suppress(ValueError):
        stroke = max(read_quantity(node.get("stroke"), quantities.LENGTH, reading.system), 0) or None
    if node.get("tools", []) == [] and not list_failed:
        problems.append(
            Problem(
                node.place,
                f"{path}.tools",
                "the head has no tool; add one here or in the tool list, or delete it",
            )
        )
    tools = items_of(node.get("tools"))
    problems.extend(repeated_names(tools, f"{path}.tools"))
    checked = []
    for index, tool in enumerate(tools):
        where = f"{path}.tools.{name_of(tool) or index}"
        # With its type unknown, what a tool lacks cannot be told.
        untyped = isinstance(tool, Map) and "type" in tool and str(tool["type"]).strip() not in types
        known = tool.without("life") if untyped and isinstance(tool, Map) else tool
        if untyped and isinstance(known, Map):
            validated(ToolSpec, known, "tools", where, reading, problems, partial=True)
            if not any(p.where == f"{where}.type" for p in problems):
                problems.append(Problem(known.place_of("type"), f"{where}.type", "add it under `tool_types`"))
        else:
            checked.append(checked_tool(tool, Mount(node, stroke, reading), where, problems))
    return spec.model_copy(update={"tools": tuple(checked)}) if spec else None
