"""A thread given as a diameter, such as M8x1.25, makes its tool a tap with that pitch."""

import math

from tevg.job.entries import is_inherited, tool_path, with_each_tool
from tevg.job.schema.forms import FEED_FORMS, feed_in_mm, system_of
from tevg.text.errors import Notice, Problem, quote
from tevg.text.nodes import Map, Text, name_of, with_each
from tevg.text.sizes import thread_of


def with_thread_pitches(job: Map, problems: list[Problem], warnings: list[Notice]) -> Map:
    def with_pitches(tool: Map, head: Map) -> Map:
        path = tool_path(tool, head)
        tool = with_pitch(tool, path)
        tool = with_each(tool, "edges", lambda edge: with_pitch(edge, f"{path}.edges.{name_of(edge)}"))
        return with_each(tool, "cuts", lambda cut: with_pitch(cut, f"{path}.cuts.{name_of(cut)}"))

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
        per_rev = key != "feed_per_tooth"
        if per_rev and math.isclose(feed_in_mm(key, tool[key], system_of(job)), thread.pitch, rel_tol=2e-3):
            return tap
        if key in ("pitch", "tpi") and not thread.stated:
            message = (
                f"its {key} is used, not the {thread.pitch:.4g} mm that {quote(size)} has when none is given"
            )
            warnings.append(Notice("doubtful", f"{path}.{key}", message))
            return tool
        if per_rev and is_inherited(key, tool, job):
            return tap
        message = (
            f"{quote(size)} is a tap, which feeds its pitch of {thread.pitch:.4g} mm; "
            f"delete `{key}`, or give the diameter as a number"
        )
        problems.append(Problem(tool.place_of(key), f"{path}.{key}", message))
        return tool

    return with_each_tool(job, with_pitches)
