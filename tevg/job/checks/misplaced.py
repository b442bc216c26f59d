"""Keys that a type or a tool list gives a tool on whose head they mean nothing.

A type may serve heads of several kinds. A tool list may have a column such as `Drive` or `Edges`
that is about something else, and such a job must still open.
"""

from tevg.job.schema.forms import is_station
from tevg.text.errors import Notice, quote
from tevg.text.nodes import Cell, Map, Node, Seq, items_of

_KEYS = {"drive", "ratio", "geared_rpm", "stroke", "index_time", "edges", "float", "id"}


def _why_unread(key: str, tool: Map, head: Map, job: Map) -> str | None:
    listed = isinstance(tool[key], Cell)
    if key == "id":
        cell = tool[key]
        is_junk = isinstance(cell, Cell) and (cell.fault or not cell.isprintable())
        return "where it holds an error, a date or a line break" if is_junk else None
    if key in ("stroke", "index_time"):
        return None if is_station(head) else "on heads without `sequence: true`"
    if key == "float":
        return None if tool.keys() & {"pitch", "tpi"} else "on tools that are not taps"
    if key == "edges":
        return "as it lists no cutting edges; use columns such as edges.NAME.diameter" if listed else None
    if listed:
        return None if "drives" in job else "as the job has no `drives`"
    return (
        "on tools with no drive" if key != "drive" and "drive" not in tool and "drive" not in head else None
    )


def without_unread(job: Map, warnings: list[Notice]) -> Map:
    """Drops them, and warns of each column. A key typed on the tool itself stays, and is refused later."""
    types, heads = job.get("tool_types"), job.get("heads")
    remarks: dict[str, None] = {}

    def trimmed_tool(tool: Node, head: Map) -> Node:
        if not isinstance(tool, Map) or _KEYS.isdisjoint(tool):
            return tool
        defaults = types.get(str(tool.get("type", "")).strip()) if isinstance(types, Map) else None
        unread = []
        for key in [key for key in tool if key in _KEYS]:
            node, why = tool[key], _why_unread(key, tool, head, job)
            if why and isinstance(node, Cell):
                remarks[f"{node.place.file}: the column {quote(node.place.column)} was not read {why}"] = None
            if why and (isinstance(node, Cell) or (isinstance(defaults, Map) and defaults.get(key) is node)):
                unread.append(key)
        return tool.without(*unread) if unread else tool

    def trimmed_head(head: Node) -> Node:
        if not isinstance(head, Map):
            return head
        tools = items_of(head.get("tools"))
        trimmed = [trimmed_tool(tool, head) for tool in tools]
        if all(new is old for new, old in zip(trimmed, tools, strict=True)):
            return head
        return head.replacing("tools", Seq(trimmed, head["tools"].place))

    if isinstance(heads, Seq):
        job = job.replacing("heads", Seq(map(trimmed_head, heads), heads.place))
    warnings += [Notice("ignored-columns", "tools_file", remark) for remark in remarks]
    return job
