"""Heads with steps, drives or cams. The heads that one drive spans are one unit.

Each has a finite list of `modes`, so its options are known in full. The one exception is a head with
a cap whose speeds one drive does not fix: it lists only what `shedding` finds.
"""

import math

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Bools, Floats, Ints, distinct, run_starts, thinned
from tevg.solver.cutting.gearing import Candidates, joined
from tevg.solver.cutting.slides import Slides
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.goal import Choice, Goal, Weights
from tevg.solver.roots import ACCEPT
from tevg.solver.units.geared.linkage import Linkage, Variants, linkages
from tevg.solver.units.geared.modes import Modes, SlideModes, slide_modes
from tevg.solver.units.geared.relaxation import ModeRelaxation
from tevg.solver.units.geared.setter import GearedSetter
from tevg.solver.units.geared.shedding import lightened
from tevg.solver.units.geared.totals import Totals
from tevg.solver.units.interface import Cells, Relaxation, Setter, Units

_SHED_RATES = 100
_SHED_STOPS = 8


class GearedUnits(Units):
    obeys_e = False  # at a fixed rpm, a slower head soon falls under a tool's least feed
    has_cam = False

    def __init__(self, table: WindowTable, slides: Ints, tick: Tick) -> None:
        super().__init__(table, slides, tick)
        self.linkages = linkages(table.slides, slides)
        self.count, self.most_cells = len(self.linkages), min(256, 100_000 // len(self.linkages))
        self._first_slides = np.array([linkage.slides[0] for linkage in self.linkages])
        self._slide_counts = np.array([len(linkage.slides) for linkage in self.linkages])
        self._variants = [self._variants_of(linkage) for linkage in self.linkages]
        # For the slides whose caps the candidates leave out: the settings found so far that keep them.
        self._known: dict[int, tuple[Variants, Candidates]] = {}
        self._listed = [self._list(variants) for variants in self._variants]
        self.incomplete = list(self._known)
        self._assemble()
        if self._known:
            shortest = np.zeros(len(table.high), dtype=np.intp)
            self.list_more(
                Weights(0.0, 0.0, np.ones(len(shortest))),
                Choice(shortest, table.least_cycle[:, 0].max(), 0.0),
            )

    @staticmethod
    def claims(table: WindowTable, enforced: Bools) -> Bools:
        return table.slides.geared

    def _variants_of(self, linkage: Linkage) -> Variants:
        table = self.table
        steps = np.arange(len(table.cycle_steps)) if self.has_cam and table.cycle_steps is not None else None
        ranges = table.slowest[linkage.slides], table.fastest[linkage.slides]
        return Variants(table, table.slides, linkage, ranges, steps, self.tick)

    def _list(self, variants: Variants) -> list[tuple[Ints, SlideModes]]:
        """A variant that leaves one slide no mode is not tried on the next. Cams rule out most."""
        table, alive, listed = self.table, np.arange(len(variants)), {}
        for stage, gearing in sorted(enumerate(variants.gearings), key=lambda each: not each[1].head.cam):
            if gearing.leaves_caps_out:
                self._known[gearing.number] = (
                    variants,
                    Candidates(alive[:0], np.zeros(0), *np.zeros((2, 0, len(gearing.cuts)))),
                )
                listed[stage] = (
                    gearing.cuts,
                    slide_modes(table, variants, stage, [self._known[gearing.number][1]]),
                )
                continue
            tops = table.high[gearing.cuts[gearing.free]].ravel()
            candidates = variants.candidates(stage, alive, table.log_intervals, tops[np.isfinite(tops)])
            listed[stage] = gearing.cuts, slide_modes(table, variants, stage, candidates)
            alive = distinct(listed[stage][1].variant)
        return [listed[stage] for stage in sorted(listed)]

    def _assemble(self) -> None:
        self.modes = Modes.of(self._listed)
        self._totals = totals = Totals(
            self.modes, np.arange(len(self.modes.unit)), self._slide_counts, self.has_cam
        )
        self.cycle_times = totals.cycle
        firsts = totals.cycle[run_starts(totals.unit)]
        self.fastest_cycle = float(firsts.max()) if len(firsts) == self.count else math.inf
        self.slowest_cycle = float(totals.cycle.max(initial=0.0))

    def allows(self, cycles: Floats) -> Bools:
        least = self._totals.least(np.zeros((1, len(self._totals.unit))), Cells(cycles, cycles))
        allowed: Bools = np.isfinite(least[0]).all(axis=0)
        return allowed

    def relax(self, goal: Goal, cells: Cells, likely: Ints) -> Relaxation:
        return ModeRelaxation(
            self, self.modes, self._first_slides, self._slide_counts, self.has_cam, goal, cells
        )

    def setter(self, slides: Slides, levels: Ints, cycle: float) -> Setter:
        return GearedSetter(
            self.table, slides, self.linkages, self.table.log_intervals[levels], cycle, self._known
        )

    def list_more(self, weights: Weights, near: Choice) -> None:
        for unit, linkage in enumerate(self.linkages):
            for stage, number in enumerate(linkage.slides):
                if number in self._known:
                    variants, known = self._known[number]
                    candidates = joined([known, *self._keeping_caps(unit, stage, weights, near)])
                    self._known[number] = variants, candidates
                    self._listed[unit][stage] = (
                        variants.gearings[stage].cuts,
                        slide_modes(self.table, variants, stage, [candidates]),
                    )
        self._assemble()

    def _keeping_caps(self, unit: int, stage: int, weights: Weights, near: Choice) -> list[Candidates]:
        """At rates over the slide's whole range, and most densely around what `near` needs."""
        table, variants = self.table, self._variants[unit]
        gearing = variants.gearings[stage]
        slowest, fastest = table.slowest[gearing.number], table.fastest[gearing.number]
        aim = float(np.clip(table.rate_for(np.array(gearing.number), near.cycle) + 1e-13, slowest, fastest))
        around = np.geomspace(1e-5, 0.2, _SHED_RATES // 2)
        rates = np.concatenate(
            [np.linspace(slowest, fastest, _SHED_RATES), aim - around, [aim], aim + around]
        )
        tops = table.high[gearing.cuts[gearing.free]].ravel()
        batches = variants.candidates(
            stage, np.arange(len(variants)), table.log_intervals, np.append(rates, tops[np.isfinite(tops)])
        )
        candidates = joined(list(batches))
        candidates = candidates.where(candidates.life.min(axis=1) >= table.log_intervals[0] - ACCEPT)
        over = gearing.overload(candidates.rate, candidates.speeds) > ACCEPT
        if not over.any():
            return [candidates]
        nearest = np.flatnonzero(over)[np.argsort(np.abs(candidates.rate[over] - aim), kind="stable")]
        chosen = distinct(np.append(nearest[: 2 * _SHED_RATES], thinned(nearest, _SHED_RATES)))
        # The stops of `near` may be out of reach under the caps, so others are tried as well.
        stop_sets = distinct(near.levels), np.arange(len(table.intervals))
        own = weights.changes[gearing.cuts]
        shed = (
            lightened(
                gearing, candidates.where(chosen), table.log_intervals[thinned(stops, _SHED_STOPS)], own
            )
            for stops in stop_sets
        )
        return [candidates.where(~over), *shed]


class CamUnits(GearedUnits):
    """Geared units with a cam. It ties the feed rate to the cycle, so a mode holds at no slower one."""

    has_cam = True

    @staticmethod
    def claims(table: WindowTable, enforced: Bools) -> Bools:
        slides, claimed = table.slides, np.zeros(len(enforced), dtype=bool)
        for linkage in linkages(slides, np.flatnonzero(slides.geared)):
            claimed[linkage.slides] = any(slides.heads[number].cam for number in linkage.slides)
        return claimed
