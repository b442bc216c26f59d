"""The gears and feed rates of geared units, for chosen intervals."""

from typing import NamedTuple

import numpy as np

from tevg.solver.arrays import Floats, Ints, distinct
from tevg.solver.cutting.gearing import Trials, joined
from tevg.solver.cutting.slides import Slides
from tevg.solver.cutting.steps import log_steps, step_above
from tevg.solver.cutting.window_table import WindowTable
from tevg.solver.units.geared.linkage import Linkage, Variants
from tevg.solver.units.geared.modes import LIFE_ROUNDING

_RATES_BETWEEN = 9
_STRICTER = 1 + 1e-6  # limits held without their tolerance can lengthen the cycle by less than this


class _Candidates(NamedTuple):
    """One slide's settings at which every tool lasts its interval."""

    slide: int
    trials: Trials
    needs: Floats
    spare: Floats  # ln of the life to spare: the tightest tool's, and a trace of the others'


class GearedSetter:
    """Each unit takes the setting that leaves its tightest tool the most life to spare.

    `known` holds, for some slides, the only trials to choose from, with their unit's variants.
    """

    def __init__(
        self,
        table: WindowTable,
        slides: Slides,
        linkages: list[Linkage],
        levels: Ints,
        cycle: Floats | float,
        known: dict[int, tuple[Variants, Trials]],
    ) -> None:
        self._table, self._slides = table, slides
        self._own = own = np.sort([number for linkage in linkages for number in linkage.slides])
        self._members = members = slides.members(own)
        self._needed = table.log_intervals[levels]
        low, self._high = slides.region.windows(members.tools, self._needed)
        bottom, self._top = slides.rate_range(own, members, low, self._high)
        self._keeping_up = table.rate_for(own, cycle)
        self._bottom = np.maximum(bottom, table.rate_for(own, cycle * _STRICTER))
        self._units = [self._candidates(linkage, cycle, known) for linkage in linkages]
        self.needs = np.zeros(len(own))
        for unit in self._units:
            quickest = _by_variant(unit, [each.needs for each in unit])
            self.needs[self._positions(unit)] = quickest[:, quickest.max(axis=0).argmin()]

    def _positions(self, unit: list[_Candidates]) -> Ints:
        return np.searchsorted(self._own, [each.slide for each in unit])

    def _candidates(
        self, linkage: Linkage, cycle: Floats | float, known: dict[int, tuple[Variants, Trials]]
    ) -> list[_Candidates]:
        table, slides, members = self._table, self._slides, self._members
        positions, steps = np.searchsorted(self._own, linkage.slides), None
        if table.cycle_steps is not None and any(slides.heads[number].cam for number in linkage.slides):
            steps = np.flatnonzero(table.cycle_steps == cycle)
        ranges = self._bottom[positions], self._top[positions]
        variants = Variants(table, slides, linkage, ranges, steps, lambda: None)
        unit = []
        for stage, (number, position) in enumerate(zip(linkage.slides, positions, strict=True)):
            tools = members.first[position] + np.arange(slides.sizes[number])
            if number in known:
                trials = _renumbered(*known[number], variants)
            else:
                batches = variants.trials(
                    stage,
                    np.arange(len(variants)),
                    distinct(self._needed[tools]),
                    self._rates(number, position),
                )
                trials = joined(list(batches))
            spare = trials.life - self._needed[tools]
            lasts = spare.min(axis=1) >= -LIFE_ROUNDING
            trials, spare = trials.where(lasts), spare[lasts]
            needs = (
                variants.cycle(stage, trials)
                if slides.heads[number].cam
                else table.cycle(np.array(number), trials.rate)
            )
            unit.append(_Candidates(number, trials, needs, spare.min(axis=1) + 1e-6 * spare.mean(axis=1)))
        return unit

    def _rates(self, number: int, position: int) -> Floats:
        """Beside the window tops: the rate that just keeps up, and some between, where life may peak."""
        slowest, top = max(self._keeping_up[position], self._bottom[position]), self._top[position]
        rates = np.linspace(slowest, top, _RATES_BETWEEN) if slowest <= top else np.zeros(0)
        steps = self._slides.heads[number].rate_steps
        return step_above(log_steps(steps), rates) if steps else rates

    def settings(self, cycle: Floats | float) -> tuple[Floats, Floats]:
        rates, speeds = np.zeros(len(self._own)), np.zeros(len(self._members.tools))
        longest = np.maximum(cycle, self.needs) * (1 + 1e-12)
        for unit in self._units:
            positions = self._positions(unit)
            shortfalls = [
                np.where(each.needs <= limit, -each.spare, np.inf)
                for each, limit in zip(unit, longest[positions], strict=True)
            ]
            by_variant = _by_variant(unit, shortfalls)
            variant = (by_variant.max(axis=0) + 1e-6 * by_variant.mean(axis=0)).argmin()
            for each, shortfall, position in zip(unit, shortfalls, positions, strict=True):
                best = np.where(each.trials.variant == variant, shortfall, np.inf).argmin()
                start = self._members.first[position]
                rates[position] = each.trials.rate[best]
                speeds[start : start + each.trials.speeds.shape[1]] = each.trials.speeds[best]
        return rates, speeds


def _by_variant(unit: list[_Candidates], values: list[Floats]) -> Floats:
    """[slide, variant]: the least value of the slide's candidates."""
    least = np.full((len(unit), 1 + max(each.trials.variant.max(initial=0) for each in unit)), np.inf)
    for row, each, own in zip(least, unit, values, strict=True):
        np.minimum.at(row, each.trials.variant, own)
    return least


def _renumbered(old: Variants, trials: Trials, new: Variants) -> Trials:
    """The trials whose variant is among the new ones. Those are of one cycle step, and ascend in rpm."""
    if not len(new):
        return trials.where(np.zeros(0, dtype=np.intp))
    variant = np.searchsorted(new.log_rpm, old.log_rpm[trials.variant]).clip(max=len(new) - 1)
    same = new.log_rpm[variant] == old.log_rpm[trials.variant]
    if old.step is not None and new.step is not None:
        same &= old.step[trials.variant] == new.step[variant]
    return trials._replace(variant=variant).where(same)
