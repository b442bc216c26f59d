"""Whole heads at given intervals: their loads, and the fastest rate that they allow (B3).

A head's load is the larger of power / max_power and thrust / max_thrust, at the best speeds.
Its logarithm is convex in x, so the rates within the caps are an interval.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tevg.model.line import LOADS, Head
from tevg.solver.arrays import Floats, Ints
from tevg.solver.region import Region
from tevg.solver.roots import ACCEPT, crossing, edge

ALL_THRUST, ALL_POWER = -600.0, 600.0  # ln of the weight of power against thrust
_ABSENT = -650.0  # ln of a load that has no cap


class Crews(NamedTuple):
    """The tools of several heads in one flat list. A head may come more than once."""

    tools: Ints
    owner: Ints  # position in the list of heads
    first: Ints


class Heads:
    def __init__(self, heads: Sequence[Head], ease: float) -> None:
        self.heads, self.ease = heads, ease
        self.tools = [tool for head in heads for tool in head.tools]
        self.region = Region(self.tools, ease)
        self.sizes = np.array([len(head.tools) for head in heads])
        self.first = np.cumsum(self.sizes) - self.sizes
        self.head_of = np.repeat(np.arange(len(heads)), self.sizes)
        self.capped = np.array([head.is_capped for head in heads])
        self.stroke = np.array([head.stroke for head in heads])
        self.min_rate = np.log([head.min_rate or 1e-300 for head in heads]) - ease
        self.max_rate = np.log([head.max_rate or 1e300 for head in heads]) + ease

    @cached_property
    def _load_laws(self) -> Floats:
        """[power or thrust, coefficient, tool]: ln(load / cap) = base + on_x * x + on_u * u."""
        laws = np.zeros((2, 3, len(self.tools)))
        for index, load in enumerate(LOADS):
            rows = [
                (*law, tool.count / cap) if cap and (law := tool.load_law(load)) else (_ABSENT, 0, 0, 1)
                for head in self.heads
                for cap in [head.cap(load)]
                for tool in head.tools
            ]
            constant, feed_exp, speed_exp, share = np.array(rows, dtype=float).T
            base = constant + np.log(share) + feed_exp * self.region.log_girth - self.ease
            laws[index] = base, feed_exp, speed_exp - feed_exp
        return laws

    def crews(self, heads: Ints) -> Crews:
        sizes = self.sizes[heads]
        first = np.cumsum(sizes) - sizes
        owner = np.repeat(np.arange(len(heads)), sizes)
        return Crews(np.arange(len(owner)) + (self.first[heads] - first)[owner], owner, first)

    def members(self, crews: Crews, heads: Ints, which: Ints) -> tuple[Crews, Ints]:
        """The crews numbered `which`, and where their tools stand in the flat list."""
        if len(which) == len(heads):
            return crews, np.arange(len(crews.tools))
        some = self.crews(heads[which])
        return some, some.tools + (crews.first[which] - self.first[heads[which]])[some.owner]

    def loads(self, tools: Ints, x: Floats, u: Floats) -> Floats:
        """[power or thrust, tool], as shares of the caps."""
        base, on_x, on_u = self._load_laws[:, :, tools].swapaxes(0, 1)
        shares: Floats = np.exp(np.clip(base + on_x * x + on_u * u, _ABSENT, 300.0))
        return shares

    def lightest_speeds(
        self, tools: Ints, x: Floats, low: Floats, high: Floats, tilt: Floats | float
    ) -> Floats:
        """The u from `low` to `high` with the least exp(tilt) * power + thrust."""
        start, slope = self._balance(tools, x)
        return np.clip(start + slope * tilt, low, high)

    def _balance(self, tools: Ints, x: Floats) -> tuple[Floats, Floats]:
        """Without bounds, the lightest u is start + slope * tilt."""
        (power, power_x, power_u), (thrust, thrust_x, thrust_u) = self._load_laws[:, :, tools]
        opposed = power_u * thrust_u < 0
        slope = np.where(opposed, 1 / np.where(opposed, thrust_u - power_u, 1.0), 0.0)
        ratio = np.log(np.where(opposed, -power_u / np.where(opposed, thrust_u, 1.0), 1.0))
        start = slope * (ratio + power - thrust + (power_x - thrust_x) * x)
        best = np.where(power_u + thrust_u > 0, -np.inf, np.inf)
        indifferent = (power_u == 0) & (thrust_u == 0)
        if indifferent.any():
            best[indifferent] = self.region.best_speed(tools[indifferent], x[indifferent])
        return np.where(opposed, start, best), slope

    def lightest(self, crews: Crews, x: Floats, log_parts: Floats) -> tuple[Floats, Floats]:
        """Each head's least load at its x, and the speeds that give it."""
        tools, at = crews.tools, x[crews.owner]
        low, high = self.region.lasting_speeds(tools, at, log_parts)
        start, slope = self._balance(tools, at)
        base, on_x, on_u = self._load_laws[:, :, tools].swapaxes(0, 1)
        base = base + on_x * at

        def sums(tilt: Floats) -> tuple[Floats, Floats]:
            u = np.minimum(np.maximum(start + slope * tilt[crews.owner], low), high)
            shares = np.exp(np.minimum(base + on_u * u, 300.0)) + 1e-290
            return np.add.reduceat(shares, crews.first, axis=1), u

        def excess_thrust(which: Ints, tilt: Floats) -> Floats:
            tilts = np.zeros(len(x))
            tilts[which] = tilt
            power, thrust = sums(tilts)[0][:, which]
            excess: Floats = np.log(thrust) - np.log(power)
            return excess

        # Outside these tilts every speed is at an end of its range.
        moves = slope != 0
        ends = np.where(
            moves, (np.array([low, high]) - np.where(moves, start, 0)) / np.where(moves, slope, 1), 0
        )
        lowest = np.minimum.reduceat(ends.min(axis=0), crews.first)
        highest = np.maximum.reduceat(ends.max(axis=0), crews.first)
        totals, speeds = sums(crossing(excess_thrust, lowest, highest))
        return totals.max(axis=0), speeds

    def rate_range(self, heads: Ints, crews: Crews, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The x that each head and all its tools' windows allow."""
        return (
            np.maximum(np.maximum.reduceat(low, crews.first), self.min_rate[heads]),
            np.minimum(np.minimum.reduceat(high, crews.first), self.max_rate[heads]),
        )

    def within_caps(
        self, heads: Ints, crews: Crews, log_parts: Floats, start: Floats, stop: Floats, thorough: bool = True
    ) -> Floats:
        """The first x from `start` towards `stop` at which each head keeps its caps; NaN if none."""

        def spare_load(which: Ints, x: Floats) -> Floats:
            some, positions = self.members(crews, heads, which)
            return -np.log(self.lightest(some, x, log_parts[positions])[0])

        return edge(spare_load, start, stop, thorough)

    def fastest(self, heads: Ints, crews: Crews, log_parts: Floats, low: Floats, high: Floats) -> Floats:
        """Each head's greatest x, given its tools' windows for `log_parts`; -inf if it has none."""
        slowest, fastest = self.rate_range(heads, crews, low, high)
        fastest = np.where(slowest <= fastest + ACCEPT, fastest, -np.inf)
        which = np.flatnonzero(self.capped[heads] & np.isfinite(fastest))
        if len(which):
            some, positions = self.members(crews, heads, which)
            found = self.within_caps(heads[which], some, log_parts[positions], fastest[which], slowest[which])
            fastest[which] = np.where(np.isnan(found), -np.inf, found)
        return fastest

    def fastest_lasting(self, log_parts: Floats) -> Floats:
        """The same for every head, with the windows worked out here."""
        heads = np.arange(len(self.heads))
        crews = self.crews(heads)
        return self.fastest(heads, crews, log_parts, *self.region.windows(crews.tools, log_parts))
