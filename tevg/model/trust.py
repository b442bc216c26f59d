"""Warnings for a plan that leans on a life law far from the data behind it."""

from collections.abc import Sequence
from itertools import groupby

from tevg.model.line import Evidence, Line, Tool
from tevg.model.plan import Plan, ToolPlan
from tevg.text.errors import Notice

BEYOND_SEEN = 1.5  # times the life that was seen
FEED_ABOVE = 1.1  # times the feed that was seen
TRUST_CODES = ("beyond-data", "feed-ignored", "interval-list")
_MOST_NAMED = 10
_ROUNDING = 1 + 1e-6


def named(tools: Sequence[Tool], line: Line) -> str:
    """As a list in a sentence."""
    labels = line.tool_labels()
    names = [labels[tool.path] for tool in tools[:_MOST_NAMED]]
    names += [f"{len(tools) - len(names)} more"] * (len(tools) > len(names))
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _by_edge(plan: ToolPlan) -> list[list[Evidence]]:
    return [list(own) for _, own in groupby(plan.tool.evidence, key=lambda each: each.edge)]


def _outlives_what_was_seen(plan: ToolPlan) -> bool:
    seen = (max((each.parts for each in edge if each.parts), default=None) for edge in _by_edge(plan))
    return any(
        parts and plan.interval > BEYOND_SEEN * parts * plan.tool.machines * _ROUNDING for parts in seen
    )


def _runs_untested(plan: ToolPlan) -> bool:
    """Laws in a list may each cover a part of the range, so one that holds the setting is enough."""

    def holds(each: Evidence) -> bool:
        pairs = ((plan.speed, each.tested_speeds), (plan.feed, each.tested_feeds))
        return all(span[0] / _ROUNDING <= value <= span[1] * _ROUNDING for value, span in pairs if span)

    tested = ([each for each in edge if each.tested_speeds or each.tested_feeds] for edge in _by_edge(plan))
    return any(edge and not any(map(holds, edge)) for edge in tested)


def _ignores_feed(plan: ToolPlan) -> bool:
    for each in plan.tool.evidence:
        most = max(each.feed or 0.0, each.tested_feeds[1] if each.tested_feeds else 0.0)
        if not each.knows_feed and 0 < most * FEED_ABOVE * _ROUNDING < plan.feed:
            return True
    return False


def trust_notices(plan: Plan) -> list[Notice]:
    known = [each for _, each in plan.tools() if each.tool.evidence]
    outliving, untested, ignoring = (
        [each.tool for each in known if test(each)]
        for test in (_outlives_what_was_seen, _runs_untested, _ignores_feed)
    )
    notices, facts, fixes = [], [], []
    if outliving:
        facts.append(
            f"{named(outliving, plan.line)} must last over {BEYOND_SEEN:g} times the life that was seen"
        )
        fixes.append("set max_interval")
    if untested:
        facts.append(f"{named(untested, plan.line)} would run outside `tested`")
        fixes.append("narrow the speed and feed ranges")
    if facts:
        message = f"{', and '.join(facts)}; test that first, or {' and '.join(fixes)}"
        notices.append(Notice("beyond-data", _where([*outliving, *untested]), message))
    if ignoring:
        message = (
            f"{named(ignoring, plan.line)} would feed over {FEED_ABOVE - 1:.0%} above the data, "
            "on a life with no feed exponent; give `y` (or feed_exp), or lower feed.max"
        )
        notices.append(Notice("feed-ignored", _where(ignoring), message))
    return notices


def _where(tools: list[Tool]) -> str:
    return f"{tools[0].path}.life" if len({tool.path for tool in tools}) == 1 else ""
