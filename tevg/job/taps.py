"""A thread given as a diameter, such as M8x1.25, makes its tool a tap with that pitch."""

import math

from tevg.job.schema.forms import FEED_FORMS, system_of
from tevg.text import quantities
from tevg.text.errors import Notice, Problem, quote
from tevg.text.nodes import Map, Node, Seq, Text, items_of, name_of
from tevg.text.numbers import read_quantity
from tevg.text.quantities import System
from tevg.text.sizes import thread_of


def with_thread_pitches(job: Map, problems: list[Problem], warnings: list[Notice]) -> Map:
    types, system = job.get("tool_types"), system_of(job)

    def below(node: Map, keys: tuple[str, ...], path: str) -> Map:
        """The node itself if nothing changes, so that an unchanged head is not checked again."""
        items = items_of(node.get(keys[0]))
        changed = [
            visit(item, keys, f"{path}{keys[0]}.{name_of(item)}") if isinstance(item, Map) else item
            for item in items
        ]
        if all(new is old for new, old in zip(changed, items, strict=True)):
            return node
        return node.replacing(keys[0], Seq(changed, node[keys[0]].place))

    def visit(node: Map, keys: tuple[str, ...], path: str) -> Map:
        if keys[0] != "heads":
            node = with_pitch(node, path)
        return below(node, keys[1:], f"{path}.") if keys[1:] and keys[1] in node else node

    def with_pitch(tool: Map, path: str) -> Map:
        try:
            thread = thread_of(tool.get("diameter"))
        except ValueError:
            return tool  # the schema reports it
        if not thread:
            return tool
        size = tool["diameter"]
        tap = tool.without(*FEED_FORMS).replacing("pitch", Text(f"{thread.pitch!r} mm", size.place))
        given = [key for key in FEED_FORMS if key in tool]
        if len(given) != 1:
            return tool if given else tap
        (key,) = given
        if math.isclose(_as_pitch(key, tool[key], system), thread.pitch, rel_tol=2e-3):
            return tap
        if key in ("pitch", "tpi") and not thread.stated:
            message = (
                f"its {key} is used, not the {thread.pitch:.4g} mm that {quote(size)} has when none is given"
            )
            warnings.append(Notice("doubtful", f"{path}.{key}", message))
            return tool
        defaults = types.get(str(tool.get("type", "")).strip()) if isinstance(types, Map) else None
        if key != "feed_per_tooth" and isinstance(defaults, Map) and defaults.get(key) is tool[key]:
            return tap
        message = (
            f"{quote(size)} is a tap, which feeds its pitch of {thread.pitch:.4g} mm; "
            f"delete `{key}`, or give the diameter as a number"
        )
        problems.append(Problem(tool.place_of(key), f"{path}.{key}", message))
        return tool

    return below(job, ("heads", "tools", "edges"), "")


def _as_pitch(key: str, node: Node, system: System) -> float:
    """NaN for anything but one feed per revolution."""
    try:
        if key == "tpi":
            return quantities.INCH / read_quantity(node, quantities.THREADS)
        return math.nan if key == "feed_per_tooth" else read_quantity(node, quantities.FEED, system)
    except (ValueError, ZeroDivisionError):
        return math.nan
