"""Tables for the shop floor: the change calendar and the tools used up."""

from tevg.model.calendar import Stop, first_stops, period
from tevg.model.plan import Plan
from tevg.report.blocks.plan_tables import HEAD, TOOL, group_names, member_names
from tevg.report.document import Cells, Column, Figure, Listing, figure, listing

_MOST_STOPS = 24
_MOST_NAMED = 8


def calendar_table(plan: Plan) -> Listing:
    if not plan.groups:
        return listing("Change calendar", [])
    names, labels, stops = group_names(plan), plan.line.tool_labels(), first_stops(plan, _MOST_STOPS)

    def row(stop: Stop) -> Cells:
        tools = tuple(name for group in stop.groups for name in member_names(group, labels))
        return {
            Column("at", "parts"): Figure(stop.parts),
            Column("after", "h"): Figure(stop.hours, 1),
            Column("stop", "min"): Figure(stop.minutes, 1),
            Column("groups"): tuple(names[group.interval] for group in stop.groups),
            Column("tools"): tools if len(tools) <= _MOST_NAMED else (f"{len(tools)} tools: see the groups",),
        }

    repeats = period(plan)
    if stops[-1].parts == repeats:
        note = f"Counted from fresh tools. The pattern then repeats, every {repeats:,} parts."
    else:
        after = f"only after {repeats:,} parts" if repeats < 10**9 else "only after more than a billion parts"
        note = (
            f"The first {len(stops)} stops, from fresh tools. The pattern repeats {after}; "
            "from here on, change each group at every multiple of its interval."
        )
    note += " These hours count each stop where it falls; the groups' hours are averages."
    return listing("Change calendar", map(row, stops), note)


def usage_table(plan: Plan) -> Listing:
    decimals = figure(1000 * plan.tool_cost_per_part, 5).decimals
    rows: list[Cells] = [
        {
            HEAD: head.name,
            TOOL: each.tool.name,
            Column("spindles"): Figure(each.tool.spindles),
            Column("tools used"): figure(used := 1000 * each.changes_per_part, 3),
            Column("cost", plan.line.currency): Figure(used * each.tool.edge_cost, decimals),
            Column("life used", "%"): Figure(100 * each.life_used),
        }
        for head, each in plan.tools()
    ]
    return listing("Tools per 1,000 parts", rows, sectioned=True)
