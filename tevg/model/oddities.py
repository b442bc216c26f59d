"""Warnings for figures that no shop would see, which point to the wrong units."""

from itertools import zip_longest

from tevg.model.line import Line, Tool, rpm_at
from tevg.model.plan import Plan, ToolPlan
from tevg.text import quantities
from tevg.text.errors import Notice

USUAL_RPM = (2.0, 30_000.0)
USUAL_LIFE_MINUTES = (0.5, 1e4)
MOST_NOTICES = 5


def _notices(code: str, found: list[tuple[Tool, str]], line: Line) -> list[Notice]:
    other = (
        "add `system: inch` if the figures are in inches"
        if line.system == "metric"
        else "the job is in inches"
    )
    notices = [
        Notice(code, tool.path, f"{fact}, far outside what shops see; check the units ({other})")
        for tool, fact in found[:MOST_NOTICES]
    ]
    if len(found) > MOST_NOTICES:
        notices.append(Notice(code, "heads", f"{len(found) - MOST_NOTICES} more tools have such figures"))
    return notices


def _odd_range(tool: Tool, slowest: float, top_feed: float, line: Line) -> str | None:
    if rpm_at(slowest, tool.diameter) > USUAL_RPM[1]:
        return f"even its lowest speed is {rpm_at(slowest, tool.diameter):,.0f} rpm"
    inch_as_metric = (top_feed < 0.02 and tool.diameter < 2) or top_feed > tool.diameter / 2
    per_tooth = (limit.key.startswith("feed_per_tooth") for limit in tool.limits)
    if inch_as_metric or (line.system == "inch" and top_feed > 6.5 and not any(per_tooth)):
        feed, diameter = (
            quantities.FEED.show(top_feed, line.system),
            quantities.LENGTH.show(tool.diameter, line.system),
        )
        return f"it has a diameter of {diameter} and a feed of at most {feed}"
    return None


def _odd_setting(plan: ToolPlan, top_speed: float, top_feed: float) -> str | None:
    if not USUAL_RPM[0] <= plan.rpm <= USUAL_RPM[1]:
        return f"it runs at {plan.rpm:,.1f} rpm"
    # A tool on a head with time in hand may well last for ever, but not when pushed to its limits.
    least, most = USUAL_LIFE_MINUTES
    endless = plan.life_minutes > most and plan.tool.life_minutes(top_feed, top_speed) > most
    if plan.life_minutes < least or endless:
        return f"its life is {plan.life_minutes:.3g} minutes"
    return None


def oddities(line: Line, plan: Plan | None = None) -> list[Notice]:
    """Warnings for an rpm or a life that suggests the wrong units."""
    found = []
    for tool, planned in zip_longest(line.tools(), (each for _, each in plan.tools()) if plan else ()):
        (slowest, top_speed), (_, top_feed) = tool.spans()
        setting = _odd_setting(planned, top_speed, top_feed) if planned else None
        if fact := setting or _odd_range(tool, slowest, top_feed, line):
            found.append((tool, fact))
    return _notices("unusual", found, line)
