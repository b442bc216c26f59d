"""A plan and a true bound, for a line whose units cannot list all their options.

That is a line with a cap on a geared head whose speeds one drive does not fix. The plan is the best
among the settings that are known to keep the caps. The bound is the greater of two optima: that of the
line without those caps, and that of the line with those heads' spindles and feed rates free. Every true
plan is a plan of both. Where the plan meets the bound, it is proven all the same.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from tevg.model.gearing import ungeared
from tevg.model.result import OPTIMAL_WITHIN
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.goal import Choice, Goal
from tevg.solver.search.exact import Exact, Outcome
from tevg.solver.units.kinds import Decomposition
from tevg.solver.watch import OutOfTime


class Enclosure(Exact):
    @cached_property
    def _relaxed(self) -> list[Exact]:
        line, slides = self.table.line, self.table.slides
        names = {slides.heads[number].name for kind in self.units.kinds for number in kind.incomplete}
        relaxed = []
        for relax in (lambda head: replace(head, max_power=None, max_thrust=None), ungeared):
            heads = tuple(relax(head) if head.name in names else head for head in line.heads)
            relaxed.append(
                Exact(
                    Decomposition(WindowTable(replace(line, heads=heads), self.watch), self.watch.tick),
                    self.watch,
                )
            )
        return relaxed

    @property
    def may_have_plan(self) -> bool:
        """Where no setting is known: whether one could exist all the same."""
        return all(each.units.has_plan for each in self._relaxed)

    def minimise(
        self, goal: Goal, start: Choice | None = None, enough: float = -math.inf, only_enough: bool = False
    ) -> Outcome:
        best = super().minimise(goal, start, enough, only_enough)
        lower_bound, finished = 0.0, False

        def is_settled() -> bool:
            assert best.choice
            value = goal.objective.of(best.choice, self.table)
            return value <= enough or value - lower_bound <= OPTIMAL_WITHIN / 2 * value

        with suppress(OutOfTime):
            bounding, finished = self._relaxed, best.finished
            for relaxed in bounding:
                if is_settled():
                    break
                so_far, finished = finished, False
                outcome = relaxed.minimise(goal, best.choice)
                lower_bound = max(lower_bound, outcome.lower_bound)
                # More settings are sought around that optimum, and then around the plan that they give.
                for near in (outcome.choice, None, None):
                    if best.choice and not is_settled():
                        self.units.list_more(goal.objective, near or best.choice)
                        best = super().minimise(goal, best.choice, enough)
                finished = so_far and outcome.finished and best.finished
        return Outcome(best.choice, lower_bound, finished)
