"""What a search minimises and under which limit, as weights on the terms of eq. (6)."""

import math
from typing import NamedTuple

import numpy as np

from tevg.job.schema.job import Objective
from tevg.model.line import Tool
from tevg.model.stops import Tick, stops_per_part
from tevg.solver.arrays import Floats, Ints
from tevg.solver.cutting.window_table import WindowTable

TIE_SHARE = 1e-7  # the most that tie-breaking adds to an objective
_MULTIPLIERS = 2.0 ** np.arange(-4, 3)


class Choice(NamedTuple):
    """A plan without its settings: each cut's level, the least cycle time, and the stops per part."""

    levels: Ints
    cycle: float
    stops: float


def choice_of(table: WindowTable, levels: Ints, cycle: float, tick: Tick | None = None) -> Choice:
    line = table.line
    used = [line.intervals[level] for level in table.stops_of(levels)]
    return Choice(levels, float(cycle), stops_per_part(used, line.shared_stops, tick))


class Weights(NamedTuple):
    """Per part: cycle * t + stop * stops per part + the sum over the cuts of changes / interval."""

    cycle: float
    stop: float
    changes: Floats

    def plus(self, other: "Weights", factor: float) -> "Weights":
        return Weights(
            self.cycle + factor * other.cycle,
            self.stop + factor * other.stop,
            self.changes + factor * other.changes,
        )

    def of(self, choice: Choice, table: WindowTable) -> float:
        changes = float((self.changes / table.intervals[choice.levels]).sum())
        return float(self.cycle * choice.cycle + self.stop * choice.stops + changes)


def weights_of(table: WindowTable, objective: Objective) -> Weights:
    def of_a_change(tool: Tool) -> float:
        if objective == "time":
            return tool.spindles * tool.change_time
        swap = tool.change_cost if objective == "cost" else 0.0
        return tool.spindles * tool.edge_cost + tool.spindles * swap

    # A tool's weight stands at its first cut. Where all tools are sisters, the line never stops.
    line, slides = table.line, table.slides
    changes = np.where(slides.leads, [of_a_change(cut.tool) for cut in slides.cuts], 0.0)
    stop_time, stop_cost = (line.stop_time, line.stop_cost) if table.needs_stop.any() else (0.0, 0.0)
    if objective == "time":
        return Weights(line.time_factor, stop_time, changes)
    if objective == "tool-cost":
        return Weights(0.0, 0.0, changes)
    return Weights(line.cost_per_minute * line.time_factor, stop_cost, changes)


def with_ties(
    table: WindowTable, cycles: tuple[float, float], objective: Weights, *ties: Weights
) -> tuple[Weights, float]:
    """The objective plus a trace of each tie-breaker, and the most that those add to any plan.

    `cycles` are the shortest and the longest cycle time that a plan can have.
    """
    top = np.isfinite(table.high).sum(axis=1) - 1
    least = objective.of(
        Choice(top, cycles[0], 1 / table.intervals[top[table.needs_stop].min(initial=top.max())]), table
    )
    worst = Choice(np.zeros_like(top), cycles[1], (1 / table.intervals).sum())
    added, share = 0.0, TIE_SHARE * (least or 1.0)
    for tie in ties:
        if most := tie.of(worst, table):
            objective = objective.plus(tie, share / most)
            added, share = added + share, share * 1e-3
    return objective, float(added)


class Goal:
    """Minimise `objective`, with `limited` at most `limit`. These one or two are the criteria.

    Bounds come in rows, each a weighted sum of the criteria, and `mix` is [row, criterion]. The first
    row is the objective. Under a limit there follow the Lagrangians, objective + m * limited, for
    several multipliers m as in eq. (14), and last the limited measure alone. `cycle`, `stop` and
    `changes` are the weights of each row.
    """

    def __init__(self, objective: Weights, limited: Weights | None = None, limit: float = math.inf) -> None:
        self.objective, self.limited, self.limit = objective, limited, limit
        self.criteria = [objective] if limited is None else [objective, limited]
        self.mix = np.ones((1, 1))
        if limited is not None:
            # At a given cycle time a multiplier acts only through the ratio of stop to tool weights.
            varying = [each.changes.sum() or each.stop for each in self.criteria]
            multipliers = _MULTIPLIERS * varying[0] / varying[1] if all(varying) else []
            self.mix = np.array([(1.0, 0.0), *((1.0, each) for each in multipliers), (0.0, 1.0)])
        self.cycle = self.mix @ [each.cycle for each in self.criteria]
        self.stop = self.mix @ [each.stop for each in self.criteria]
        self.criteria_changes = np.array([each.changes for each in self.criteria])
        self.changes = self.mix @ self.criteria_changes

    def lower_bound(self, bounds: Floats) -> Floats:
        """From bounds on the rows to one on the objective of a plan within the limit; inf if none is.

        Such a plan has objective >= objective + m * (limited - limit) for every m >= 0.
        """
        if self.limited is None:
            first: Floats = bounds[0]
            return first
        credit = (self.mix[:-1, 1] * self.limit).reshape(-1, *[1] * (bounds.ndim - 1))
        return np.where(bounds[-1] <= self.limit * (1 + 1e-13), (bounds[:-1] - credit).max(axis=0), np.inf)

    def ceilings(self, cutoff: float) -> Floats:
        """By row, what a plan must stay under to be within the limit and below `cutoff`."""
        return self.mix @ [cutoff, self.limit * (1 + 1e-13)][: len(self.criteria)]

    def tightest_row(self, gaps: Floats) -> Ints:
        """For each column of ceilings less bounds, the row that leaves the tools the least freedom."""
        scale = self.changes.sum(axis=1)[:, None]
        rows: Ints = np.where(scale > 0, gaps / np.where(scale > 0, scale, 1.0), np.inf).argmin(axis=0)
        return rows
