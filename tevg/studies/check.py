"""`check`: the cost of given settings, the limits they break, and the way to the optimum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from tevg.job import units
from tevg.job.errors import JobError, Notice, Place, Problem, quote, suggestion
from tevg.job.files import label_of
from tevg.job.plan_file import PlannedTool, read_plan
from tevg.job.schema import Objective
from tevg.model.audit import Violation, oddities, violations
from tevg.model.line import TOLERANCE, Head, Line, Tool, feed_at, speed_at
from tevg.model.plan import HeadSetting, Plan, Setting, evaluate
from tevg.model.result import OPTIMAL_WITHIN, Result, Status
from tevg.solver.solve import CUT_SHORT, solve_line
from tevg.solver.watch import Watch

_WORTH_CHANGING = 0.002  # below this share, a difference is the rounding of printed settings


class Change(NamedTuple):
    head: str
    tool: str | None
    setting: str
    today: float
    optimum: float


@dataclass(frozen=True)
class Check:
    today: Result
    plan_file: str
    tolerance: float
    violations: list[Violation]
    optimum: Result

    @property
    def saving(self) -> float | None:
        """Per part. It can be below 0 where today's plan breaks a limit."""
        if self.today.value is None or self.optimum.value is None:
            return None
        saving = self.today.value - self.optimum.value
        return 0.0 if abs(saving) <= 10 * TOLERANCE * self.optimum.value else saving

    def changes(self) -> Iterator[Change]:
        if not (self.today.plan and self.optimum.plan):
            return
        for now, best in zip(self.today.plan.heads, self.optimum.plan.heads, strict=True):
            name = now.head.name
            if abs(now.feed_rate / best.feed_rate - 1) > _WORTH_CHANGING:
                yield Change(name, None, "feed_rate", now.feed_rate, best.feed_rate)
            for old, new in zip(now.tools, best.tools, strict=True):
                if abs(old.speed / new.speed - 1) > _WORTH_CHANGING:
                    yield Change(name, old.tool.name, "speed", old.speed, new.speed)
                    yield Change(name, old.tool.name, "rpm", old.rpm, new.rpm)
                if old.interval != new.interval:
                    yield Change(name, old.tool.name, "interval", old.interval, new.interval)

    def to_dict(self) -> dict[str, Any]:
        return self.today.to_dict() | {
            "violations": [violation._asdict() for violation in self.violations],
            "optimum": {"value": self.optimum.value, "saving": self.saving, "status": self.optimum.status},
            "changes": [change._asdict() for change in self.changes()],
        }


def _known_name(name: str, known: dict[str, Any]) -> str:
    """CSV output guards a name such as =1+1 with an apostrophe."""
    return name[1:] if name.startswith("'") and name.lstrip("'")[:1] in "=+-@" and name[1:] in known else name


def _matched(line: Line, planned: list[PlannedTool], problems: list[Problem]) -> dict[str, PlannedTool]:
    heads = {head.name: {tool.name: tool for tool in head.tools} for head in line.heads}
    matched: dict[str, PlannedTool] = {}
    for entry in planned:
        head = _known_name(entry.head, heads)
        tools = heads.get(head, {})
        tool = tools.get(_known_name(entry.name, tools))
        if not tools:
            message = (
                f"the job has no head {quote(head)}, for tool {quote(entry.name)}; {suggestion(head, heads)}"
            )
        elif tool is None:
            mend = suggestion(entry.name, tools)
            message = f"the job has no tool {quote(entry.name)} on head {quote(head)}; {mend}"
        elif tool.path in matched:
            message = f"tool {quote(tool.name)} is also set at {matched[tool.path].place}; keep one"
        else:
            matched[tool.path] = entry
            continue
        problems.append(Problem(entry.place, "", message))
    return matched


def _feed_rate(head: Head, entries: list[PlannedTool], problems: list[Problem]) -> float | None:
    rates = [(entry, entry.settings["feed_rate"]) for entry in entries if "feed_rate" in entry.settings]
    if entries and not rates:
        problems.append(
            Problem(entries[0].place, f"{head.path}.feed_rate", "is missing; add the head's feed rate")
        )
    for entry, rate in rates[1:]:
        if abs(rate / rates[0][1] - 1) > _WORTH_CHANGING:
            message = f"differs from the one at {rates[0][0].place}; a head's tools share one feed rate"
            problems.append(Problem(entry.place, f"{head.path}.feed_rate", message))
    return rates[0][1] if rates else None


def _setting(tool: Tool, entry: PlannedTool, rate: float, line: Line, tolerance: float) -> Setting:
    given = entry.settings
    if "interval" not in given:
        raise ValueError("has no interval; add the number of parts between its changes")
    if "speed" not in given and "rpm" not in given:
        raise ValueError("has neither speed nor rpm; add one")
    speed = given.get("speed") or speed_at(given["rpm"], tool.diameter)
    feed = feed_at(rate, speed, tool.diameter)
    for key, kind, implied in (("rpm", units.RPM, rate / feed), ("feed", units.FEED, feed)):
        if abs(given.get(key, implied) / implied - 1) > tolerance:
            source = "speed" if "speed" in given else "rpm"
            raise ValueError(
                f"{key} {kind.show(given[key], line.system)} disagrees with its {source}"
                f"{' and feed rate, which give' if key == 'feed' else ', which gives'} "
                f"{kind.show(implied, line.system)}; correct one, or delete the {key}"
            )
    return Setting(speed, int(given["interval"]))


def _evaluated(line: Line, planned: list[PlannedTool], file: str, tolerance: float) -> Plan:
    problems: list[Problem] = []
    matched, settings = _matched(line, planned, problems), []
    for head in line.heads:
        rate = _feed_rate(head, [matched[tool.path] for tool in head.tools if tool.path in matched], problems)
        tools = []
        for tool in head.tools:
            if tool.path not in matched:
                problems.append(Problem(Place(file), tool.path, "is missing from the plan; add its settings"))
            elif rate:
                try:
                    tools.append(_setting(tool, matched[tool.path], rate, line, tolerance))
                except ValueError as error:
                    problems.append(Problem(matched[tool.path].place, tool.path, str(error)))
        settings.append(HeadSetting(rate or 0.0, tools))
    if problems:
        raise JobError(problems)
    return evaluate(line, settings)


def check(line: Line, path: str, objective: Objective, tolerance: float, watch: Watch) -> Check:
    warnings, file = list(line.warnings), label_of(path)
    slack = max(tolerance, TOLERANCE)
    plan = _evaluated(line, read_plan(path, line.system, warnings), file, slack)
    optimum = solve_line(line, objective, watch=watch)
    unlisted = [
        Notice(
            "interval-not-listed",
            each.tool.path,
            f"the interval {each.interval} is not in changeover.intervals; it is costed as given",
        )
        for _, each in plan.tools()
        if each.interval not in line.intervals
    ]
    warnings += [*unlisted, *oddities(line, plan), *(w for w in optimum.warnings if w == CUT_SHORT)]
    warnings += [Notice("no-optimum", reason.where, reason.message) for reason in optimum.reasons]
    # The objective `time` sets an output aside that no plan reaches, as `solve` does.
    with_output = not (objective == "time" and optimum.plan and not optimum.plan.meets_output)
    broken = violations(plan, slack, with_output)
    status: Status = "violated" if broken else "feasible"
    bound, value = None, plan.value(objective)
    # The optimum's bound speaks only of plans that keep the job to the letter.
    if optimum.bound is not None and not unlisted and not violations(plan, TOLERANCE, with_output):
        bound = min(optimum.bound, value)
        status = "optimal" if value - bound <= OPTIMAL_WITHIN * value else status
    today = Result(line, objective, "exact", status, plan, bound, tuple(warnings))
    return Check(today, file, tolerance, broken, optimum)
