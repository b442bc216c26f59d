"""`check`: the cost of given settings, the limits they break, and the steps from there to the optimum."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

from tevg.job.schema.job import Objective
from tevg.model.audit import Violation, violations
from tevg.model.line import TOLERANCE, Line
from tevg.model.oddities import oddities
from tevg.model.plan import Plan
from tevg.model.result import OPTIMAL_WITHIN, Reason, Result, Status
from tevg.model.trust import TRUST_CODES
from tevg.solver.cutting.windows import WindowCache
from tevg.solver.solve import CAPS_UNPROVEN, CUT_SHORT, solve_line
from tevg.solver.watch import Watch
from tevg.studies.check.given_plan import PRINT_ROUNDING, given_plan
from tevg.studies.check.hold import best_at_any_output, best_of, difference, hold_of, solve_holding
from tevg.studies.runner import Runner
from tevg.text.errors import Notice
from tevg.text.files import label_of


class Change(NamedTuple):
    head: str
    tool: str | None
    setting: str
    today: float
    optimum: float


class Loss(NamedTuple):
    """What it costs a part to keep one head's settings."""

    head: str
    result: Result
    loss: float | None


@dataclass(frozen=True)
class Check:
    """`ladder` has the best plan for each `--hold`, and last for none. `losses` has it for each head held
    alone, the most expensive first; a head that the time limit left unsolved is missing.
    """

    today: Result
    plan_file: str
    tolerance: float
    violations: list[Violation]
    optimum: Result
    ladder: dict[str | None, Result]
    losses: list[Loss]

    @property
    def saving(self) -> float | None:
        """Per part. It can be below 0 where today's plan breaks a limit."""
        return difference(self.today, self.optimum)

    @property
    def cut_short(self) -> bool:
        return any(each.cut_short for each in (self.optimum, *self.ladder.values()))

    @property
    def doubts(self) -> list[Notice]:
        """Where the optimum leaves the data behind."""
        return [each for each in self.optimum.warnings if each.code in TRUST_CODES]

    def changes(self) -> Iterator[Change]:
        if self.today.plan and self.optimum.plan:
            yield from _changes(self.today.plan, self.optimum.plan)

    def to_dict(self) -> dict[str, Any]:
        def outline(result: Result, **figure: float | None) -> dict[str, Any]:
            meets = result.plan.meets_output if result.plan else None
            return {"status": result.status, "value": result.value, **figure, "meets_output": meets}

        optimum = {"value": self.optimum.value, "saving": self.saving, "status": self.optimum.status}
        return self.today.to_dict() | {
            "violations": [violation.to_dict() for violation in self.violations],
            "optimum": optimum | {"warnings": [each._asdict() for each in self.doubts]},
            "changes": [change._asdict() for change in self.changes()],
            "ladder": [
                {"hold": hold, **outline(each, saving=difference(self.today, each))}
                for hold, each in self.ladder.items()
            ],
            "losses": [{"head": head, **outline(each, loss=loss)} for head, each, loss in self.losses],
        }


def _changes(today: Plan, optimum: Plan) -> Iterator[Change]:
    def differ(one: float, other: float) -> bool:
        return abs(one / other - 1) > PRINT_ROUNDING

    for now, best in zip(today.heads, optimum.heads, strict=True):
        name = now.head.name
        if now.feed_rate and best.feed_rate and differ(now.feed_rate, best.feed_rate):
            yield Change(name, None, "feed_rate", now.feed_rate, best.feed_rate)
        for old_tool, new_tool in zip(now.tools, best.tools, strict=True):
            for old, new in zip(old_tool.cuts, new_tool.cuts, strict=True):
                if not now.feed_rate and differ(old.feed_rate, new.feed_rate):
                    yield Change(name, old.cut.label, "feed_rate", old.feed_rate, new.feed_rate)
                if differ(old.speed, new.speed):
                    yield Change(name, old.cut.label, "speed", old.speed, new.speed)
                    yield Change(name, old.cut.label, "rpm", old.rpm, new.rpm)
            if old_tool.interval != new_tool.interval:
                yield Change(name, old_tool.tool.name, "interval", old_tool.interval, new_tool.interval)


def _losses(
    today: Plan,
    best: Result,
    candidates: list[Result],
    tolerance: float,
    solve: Callable[..., Result],
    runner: Runner,
) -> list[Loss]:
    """All the heads share one time limit, as a line may have hundreds."""
    if not best.plan:
        return []
    line, watch, losses = today.line, runner.watch(), []
    moved = {change.head for change in _changes(today, best.plan) if change.setting != "interval"}

    def in_time(line: Line) -> Result:
        return solve(line, watch=watch.limited_to(math.inf))

    best_without_output = cache(lambda: in_time(replace(line, max_time_per_part=None)))
    for head in line.heads:
        if head.name not in moved:
            held = best_of(best, *candidates)
        elif watch.expired:
            continue
        else:
            solved = solve_holding(today, hold_of([head.path], line), best.objective, tolerance, in_time)
            if (held := best_of(solved, *candidates)).cut_short:
                continue
        # A plan that is let off the required output is held against the best that is let off too.
        rival = best_without_output() if held.plan and held.reasons and head.name in moved else best
        losses.append(Loss(head.name, held, difference(held, rival)))
        runner.progress(len(losses), len(line.heads))

    def harm(each: Loss) -> tuple[bool, float]:
        plan = each.result.plan
        return (not plan.meets_output, each.loss or 0.0) if plan else (True, math.inf)

    return sorted(losses, key=harm, reverse=True)


def check(
    line: Line, path: str, objective: Objective, tolerance: float, watch: Watch, runner: Runner
) -> Check:
    """`watch` is for the first solve, and `runner` for the others."""
    warnings, slack = list(line.warnings), max(tolerance, TOLERANCE)
    plan = given_plan(line, path, slack, warnings)
    # Only the optimum's reasons are shown, so only they get the slow search for a fix.
    solve = partial(solve_line, objective=objective, cache=WindowCache(), advise=False, diagnose=False)
    optimum = top = best_at_any_output(line, partial(solve, watch=watch, diagnose=True))
    if objective != "time" and top.reasons and top.plan:
        optimum = replace(top, status="infeasible", plan=None, bound=None, warnings=line.warnings)
    # The objective `time` sets an output aside that no plan reaches, as `solve` does.
    with_output = not (objective == "time" and optimum.plan and not optimum.plan.meets_output)
    broken = violations(plan, slack, with_output)
    candidates = []  # for each rung and each held head: today's plan, and then the first rung's
    if all(each.code == "output" for each in broken):
        missed = tuple(Reason("output", each.where, each.message, [each.where], None) for each in broken)
        candidates.append(Result(line, objective, "exact", "feasible", plan, reasons=missed or top.reasons))
    ladder: dict[str | None, Result] = {}
    for hold in ("settings", "rpm"):
        afresh = partial(solve, watch=runner.watch())
        solved = solve_holding(plan, hold_of([hold], line), objective, slack, afresh)
        ladder[hold] = best_of(solved, *candidates)
        candidates = [ladder["settings"]]
    ladder[None] = top
    message = "the interval {} is not in changeover.intervals; it is costed as given"
    unlisted = [
        Notice("interval-not-listed", each.tool.path, message.format(each.interval))
        for _, each in plan.tools()
        if each.interval not in line.intervals
    ]
    unproven = (w for each in ladder.values() for w in each.warnings if w in (CUT_SHORT, CAPS_UNPROVEN))
    warnings += [*unlisted, *oddities(line, plan), *dict.fromkeys(unproven)]
    warnings += [Notice("no-optimum", reason.where, reason.message) for reason in optimum.reasons]
    status: Status = "violated" if broken else "feasible"
    bound, value = None, plan.value(objective)
    # The optimum's bound speaks only of plans that keep the job to the letter.
    if optimum.bound is not None and not unlisted and not violations(plan, TOLERANCE, with_output):
        bound = min(optimum.bound, value)
        status = "optimal" if value - bound <= OPTIMAL_WITHIN * value else status
    today = Result(line, objective, "exact", status, plan, bound, tuple(warnings))
    losses = _losses(plan, top, candidates, slack, solve, runner)
    return Check(today, label_of(path), tolerance, broken, optimum, ladder, losses)
