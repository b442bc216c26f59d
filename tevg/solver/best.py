"""The best plan found so far."""

import math

import numpy as np

from tevg.solver.arrays import Bools, Ints
from tevg.solver.goal import Choice, Goal, choice_of
from tevg.solver.table import Table
from tevg.solver.watch import Watch

_ROUNDING = 1e-14


class CapBroken(Exception):
    """A plan broke a cap that the search had left out. The search starts again with it."""


class GoodEnough(Exception):
    """A plan reached the value that was asked for."""


class Best:
    """Holds only plans that keep every limit and cap."""

    def __init__(self, table: Table, goal: Goal, watch: Watch, tight: Bools, enough: float) -> None:
        """`tight` marks the heads whose caps the search takes in; it grows as plans break others."""
        self.table, self.goal, self.watch, self.tight, self.enough = table, goal, watch, tight, enough
        self.choice: Choice | None = None
        self.value = math.inf

    def cutoff(self) -> float:
        return self.value * (1 - _ROUNDING) if self.value else -1.0

    def _improves(self, choice: Choice) -> bool:
        goal, table = self.goal, self.table
        within = goal.limited is None or goal.limited.of(choice, table) <= goal.limit
        return within and goal.objective.of(choice, table) < self.value

    def keep(self, choice: Choice) -> None:
        if self._improves(choice):
            self.choice, self.value = choice, self.goal.objective.of(choice, self.table)
            self.watch.best = self.value
            self.watch.say(f"  plan: t = {choice.cycle:.6g}, value = {self.value:.6g}")

    def offer(self, levels: Ints, cycle: float) -> None:
        table = self.table
        choice = choice_of(table, levels, cycle, self.watch.tick)
        if not self._improves(choice):
            return
        loose = np.flatnonzero(table.heads.capped & ~self.tight)
        if len(loose):
            cycles = table.cycle(loose, table.fastest_at(loose, levels[table.heads.crews(loose).tools]))
            broken = loose[cycles > cycle * (1 + 1e-12)]
            if len(broken):
                self.tight[broken] = True
                self.watch.say(f"  the caps of {len(broken)} more head(s) join the search")
                if np.isfinite(cycles).all():
                    self.keep(choice._replace(cycle=float(cycles.max())))
                raise CapBroken
        self.keep(choice)
        if self.value <= self.enough:
            raise GoodEnough
