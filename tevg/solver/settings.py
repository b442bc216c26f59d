"""Step 7: feed rates and speeds for chosen intervals.

Each head takes the rate that leaves its tightest tool the most life to spare, and each tool
the speed for its longest life, all within the cycle time and the head's caps.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from tevg.model.line import Line, Tool
from tevg.model.plan import BINDS_WITHIN, HeadSetting, Plan, Setting, evaluate
from tevg.solver.arrays import Bools, Floats, Ints
from tevg.solver.heads import Heads
from tevg.solver.roots import ACCEPT, peak

_HALVINGS = 30


def plan_for(line: Line, heads: Heads, levels: Ints) -> Plan | None:
    """None if the intervals need more easing of the limits than `heads` was built with."""
    region, everyone = heads.region, np.arange(len(line.heads))
    crews = heads.crews(everyone)
    intervals = np.array(line.intervals)[levels]
    needed = np.log(intervals)
    low, high = region.windows(crews.tools, needed)
    fastest = heads.fastest(everyone, crews, needed, low, high)
    if not np.isfinite(fastest).all():
        return None
    keeping_up = np.log(heads.stroke) - (np.log(heads.stroke) - fastest).max()
    slowest = np.minimum(np.maximum(heads.rate_range(everyone, crews, low, high)[0], keeping_up), fastest)

    def spare_life(which: Ints, x: Floats) -> Floats:
        some, positions = heads.members(crews, everyone, which)
        return np.minimum.reduceat(
            region.best_life(some.tools, x[some.owner]) - needed[positions], some.first
        )

    rates = peak(spare_life, slowest, fastest)
    speeds = region.best_speed(crews.tools, rates[crews.owner])
    if heads.capped.any():
        loads = np.add.reduceat(heads.loads(crews.tools, rates[crews.owner], speeds), crews.first, axis=1)
        over = np.flatnonzero(loads.max(axis=0) > 1 + ACCEPT)
        if len(over):
            tools = heads.crews(over).tools
            spare = np.maximum(spare_life(over, rates[over]), 0.0)
            rates[over] = _capped_rates(heads, over, needed[tools], slowest[over], fastest[over], spare)
            speeds[tools] = _capped_speeds(heads, over, needed[tools], rates[over])
    chosen = iter(zip(np.exp(speeds).tolist(), intervals.tolist(), strict=True))
    settings = [
        HeadSetting(
            _snapped(rate, (head.min_rate, head.max_rate)),
            [
                Setting(_snapped(speed, _speed_ends(tool)), parts)
                for tool, (speed, parts) in zip(head.tools, chosen, strict=False)
            ],
        )
        for head, rate in zip(line.heads, np.exp(rates).tolist(), strict=True)
    ]
    bottlenecks = tuple(
        line.heads[head].name for head in np.flatnonzero(fastest - keeping_up <= BINDS_WITHIN)
    )
    return replace(evaluate(line, settings), bottlenecks=bottlenecks)


def _speed_ends(tool: Tool) -> Iterable[float]:
    return (limit.value for limit in tool.limits if limit.key in ("speed.min", "speed.max"))


def _snapped(value: float, ends: Iterable[float | None]) -> float:
    """35 rather than exp(ln 35)."""
    return next((end for end in ends if end and abs(value - end) <= 1e-13 * end), value)


def _greatest(fits: Callable[[Floats], Bools], most: Floats) -> Floats:
    """The greatest value from 0 to `most` that fits, given that 0 does."""
    low, high = np.where(fits(most), most, 0.0), most
    for _ in range(_HALVINGS if (low < high).any() else 0):
        middle = (low + high) / 2
        good = fits(middle)
        low, high = np.where(good, middle, low), np.where(good, high, middle)
    return low


def _capped_rates(
    heads: Heads, some: Ints, needed: Floats, slowest: Floats, fastest: Floats, most: Floats
) -> Floats:
    """The rates at which all of a head's tools can outlast their intervals by the greatest share."""
    crews = heads.crews(some)

    def slowest_lasting(spare: Floats) -> Floats:
        # A rate missed here costs only a trace of spare life.
        parts = needed + spare[crews.owner]
        low, high = heads.rate_range(some, crews, *heads.region.windows(crews.tools, parts, thorough=False))
        low, high = np.maximum(low, slowest), np.minimum(high, fastest)
        rates = np.full(len(some), np.nan)
        which = np.flatnonzero(low <= high)
        if len(which):
            members, positions = heads.members(crews, some, which)
            rates[which] = heads.within_caps(
                some[which], members, parts[positions], low[which], high[which], thorough=False
            )
        return rates

    rates = slowest_lasting(_greatest(lambda spare: ~np.isnan(slowest_lasting(spare)), most))
    return np.where(np.isnan(rates), fastest, rates)


def _capped_speeds(heads: Heads, some: Ints, needed: Floats, rates: Floats) -> Floats:
    """Raises all lives by one share, each up to its own longest, as far as the caps allow."""
    crews = heads.crews(some)
    longest = np.maximum(heads.region.best_life(crews.tools, rates[crews.owner]), needed)

    def lightest(spare: Floats) -> tuple[Floats, Floats]:
        return heads.lightest(crews, rates, np.minimum(needed + spare[crews.owner], longest))

    most = np.maximum.reduceat(longest - needed, crews.first)
    return lightest(_greatest(lambda spare: lightest(spare)[0] <= 1, most))[1]
