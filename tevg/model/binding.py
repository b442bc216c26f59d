"""The limits that hold a plan where it is."""

from tevg.model.plan import CutPlan, HeadPlan, Plan, ToolPlan, is_met


def binding_limits(plan: Plan) -> dict[str, list[str]]:
    """The job's own keys, by the PATH of each head and each cut. A cut's include those of its tool."""
    found = {}
    for planned in plan.heads:
        found[planned.head.path] = _of_head(planned, plan.cycle_time)
        found |= {each.cut.path: _of_cut(tool, each) for tool in planned.tools for each in tool.cuts}
    return found


def _of_head(planned: HeadPlan, cycle: float) -> list[str]:
    head, rates = planned.head, [slide.feed_rate for slide in planned.slides]
    free = head.min_rate != head.max_rate
    binds = {
        "cycle": is_met(planned.cycle, cycle),
        "feed_rate.min": free and is_met(min(rates), head.min_rate),
        "feed_rate.max": free and is_met(max(rates), head.max_rate),
        **{f"max_{load}": is_met(total, head.cap(load)) for load, total in planned.loads.items()},
    }
    return [key for key in binds if binds[key]]


def _of_cut(tool: ToolPlan, planned: CutPlan) -> list[str]:
    """A fixed speed or feed is a given, not a limit that the plan ran into."""
    keys = ["life"] if is_met(tool.interval, tool.safe_life_parts) else []
    for limit, value in zip(planned.cut.limits, planned.limit_values, strict=True):
        if not limit.fixed and is_met(value, limit.value):
            keys.append(limit.full_key)
    if tool.interval == tool.tool.max_interval:
        keys.append("max_interval")
    return keys
