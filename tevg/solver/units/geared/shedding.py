"""Settings that keep the caps of a geared slide whose speeds are not all fixed by one drive.

Each train, stepped spindle and free spindle could trade life for load, which at every rate is a
knapsack with two capacities. This is a heuristic for it: price the load until the picks fit, then
spend what is left. Its settings are sound, but they need not be the best.
"""

import numpy as np

from tevg.solver.arrays import Bools, Floats, Ints
from tevg.solver.cutting.gearing import Candidates, Gearing
from tevg.solver.cutting.steps import step_above, step_below
from tevg.solver.roots import ACCEPT

_PRICES = np.geomspace(0.02, 300, 12)  # of the whole cap, in units of the slide's cost
_POWER_SHARES = (0.05, 0.5, 0.95)


def lightened(gearing: Gearing, candidates: Candidates, log_stops: Floats, weights: Floats) -> Candidates:
    """At the candidates' rates, other speeds that keep the caps and cost little under these stops."""
    groups = [
        *((each.cuts, each.offsets, each.log_rpm) for each in (*gearing.trains, *gearing.stepped)),
        *((np.array([position]), np.zeros(1), None) for position in gearing.free),
    ]
    choices = [_speeds(gearing, *group, candidates.rate, log_stops) for group in groups]
    cuts = [group[0] for group in groups]
    if gearing.outer:
        cuts.append(gearing.outer.cuts)
        choices.append(candidates.speeds[:, None, gearing.outer.cuts])
    weights = weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))
    priced = [
        _cost_and_loads(gearing, own, candidates.rate, u, log_stops, weights)
        for own, u in zip(cuts, choices, strict=True)
    ]
    picks, fits = _fitting_picks(priced)
    speeds, rows = candidates.speeds.copy(), np.arange(len(candidates.rate))
    for own, u, pick in zip(cuts, choices, picks, strict=True):
        speeds[:, own] = u[rows, pick]
    life = gearing.slides.region.log_parts(gearing.cuts, candidates.rate[:, None], speeds)
    return Candidates(candidates.variant, candidates.rate, speeds, life).where(fits)


def _speeds(
    gearing: Gearing, own: Ints, offsets: Floats, steps: Floats | None, rate: Floats, log_stops: Floats
) -> Floats:
    """[candidate, choice, cut]: five speeds across each range in which a tool lasts a stop."""
    shape = (len(rate), len(log_stops), len(own))
    cuts, x, parts = (
        np.broadcast_to(each, shape).ravel()
        for each in (gearing.cuts[own], rate[:, None, None], log_stops[:, None])
    )
    low, high = (end.reshape(shape) - offsets for end in gearing.slides.region.lasting_speeds(cuts, x, parts))
    inside = [low + share * (high - low) for share in (0.25, 0.5, 0.75)]
    if steps is not None:
        low, high, inside = (
            step_above(steps, low),
            step_below(steps, high),
            [step_below(steps, each) for each in inside],
        )
    speeds: Floats = np.hstack([low, *inside, high]).reshape(len(rate), -1, 1) + offsets
    return speeds


def _cost_and_loads(
    gearing: Gearing, own: Ints, rate: Floats, u: Floats, log_stops: Floats, weights: Floats
) -> Floats:
    """[cost, power or thrust; candidate; choice]. The cost is inf where a limit is broken."""
    region, cuts = gearing.slides.region, gearing.cuts[own]
    low, high = region.rates_at(cuts, u)
    x = rate[:, None, None]
    life = region.log_parts(cuts, x, u)
    level = np.searchsorted(log_stops, life + ACCEPT, "right") - 1
    allowed = (low - ACCEPT <= x) & (x <= high + ACCEPT) & (level >= 0)
    # A trace of the life itself breaks ties in favour of some to spare.
    cost = weights[own] * np.exp(log_stops[0] - log_stops[level]) + 1e-7 * np.exp(
        np.minimum(log_stops[0] - life, 0.0)
    )
    loads = gearing.slides.loads(cuts[None, None], x, u).sum(axis=3)
    return np.array([np.where(allowed, cost, np.inf).sum(axis=2), *loads])


def _fitting_picks(groups: list[Floats]) -> tuple[Ints, Bools]:
    """[group, candidate]: the cheapest picks seen that keep both caps; and the candidates that have any."""
    rows = np.arange(groups[0].shape[1])
    scale = sum(np.where(np.isfinite(each[0]), each[0], 1.0).min(axis=1) for each in groups)

    def totals(picks: Ints) -> Floats:
        total: Floats = np.sum(
            [each[:, rows, pick] for each, pick in zip(groups, picks, strict=True)], axis=0
        )
        return total

    def spent(picks: Ints) -> Ints:
        """Each group in turn takes its cheapest choice that still fits."""
        total = totals(picks)
        for each, pick in zip(groups, picks, strict=True):
            others = total[1:] - each[1:, rows, pick]
            cost = np.where((others[:, :, None] + each[1:] <= 1 + ACCEPT).all(axis=0), each[0], np.inf)
            pick[:] = np.where(np.isfinite(cost.min(axis=1)), cost.argmin(axis=1), pick)
            total[1:] = others + each[1:, rows, pick]
        return picks

    best, least = np.zeros((len(groups), len(rows)), dtype=np.intp), np.full(len(rows), np.inf)
    both = all(max(each[load].max() for each in groups) > 1e-100 for load in (1, 2))
    for share in _POWER_SHARES if both else (0.5,):
        for price in _PRICES:
            charge = (price * scale)[:, None]
            picks = spent(
                np.array([(c + charge * (share * p + (1 - share) * t)).argmin(axis=1) for c, p, t in groups])
            )
            cost, *loads = totals(picks)
            better = (np.max(loads, axis=0) <= 1 + ACCEPT) & (cost < least)
            best[:, better], least[better] = picks[:, better], cost[better]
    return best, np.isfinite(least)
