"""Lagrangian relaxation of a resource that a unit's tools share, such as a head's power.

Charge each tool a price for what it uses, and credit the unit with the price of its whole capacity.
A choice that fits gets back at least what it is charged, so for any price of 0 or more the least
priced cost is a lower bound. With the capacity gone, each tool picks its level alone.
"""

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats
from tevg.solver.units.path_terms import PathTerms

UNREACHED = 1e30  # the use of a level that a tool cannot last
_NUMBERS_AT_ONCE = 100_000


def priced(cost: Floats, use: Floats, price: Floats) -> Floats:
    """`price` lacks the last axis of the others, which runs over the levels."""
    return np.where(use < UNREACHED, cost + price[..., None] * use, UNREACHED)


def priced_terms(
    weights: Floats, use: Floats, prices: Floats, credit: Floats, per_part: Floats, tick: Tick
) -> PathTerms:
    """`weights` is [row, cut], `use` [cell, cut, level], `prices` [row, cell, cut], and `credit`,
    the price of all the capacity, [row, cell].

    A step saves every fall in a tool's priced cost, and no rise counts against it. So the savings
    along a path add up to at least the fall from its first stop to the tool's best one.
    """
    cells, _, levels = use.shape
    first, lasting = np.zeros((2, len(weights), cells, levels))
    extra = np.zeros((*first.shape, levels))
    size = max(1, _NUMBERS_AT_ONCE // max(use.size, 1))
    for rows in (slice(start, start + size) for start in range(0, len(weights), size)):
        values = priced(weights[rows, None, :, None] * per_part, use, prices[rows])
        first[rows] = values.sum(axis=2) - credit[rows, :, None]
        # Where the resource is free, a tool's saving is in proportion to its weight.
        charged = prices[rows].max(axis=(0, 1)) > 0
        lasting[rows] = np.einsum("rt,ctl->rcl", weights[rows][:, ~charged], use[:, ~charged] < UNREACHED)
        extra[rows] = falls(values[:, :, charged], tick)
    return PathTerms(per_part, first, lasting, extra)


def falls(values: Floats, tick: Tick) -> Floats:
    """From [..., cut, level] to what a step from one level to a later one saves, as [..., level, level]."""
    values = np.ascontiguousarray(np.moveaxis(values, -1, 0))
    saved = np.zeros((len(values), *values.shape[:-1]))
    for level in range(len(values) - 1):
        tick()
        saved[level, level + 1 :] = np.maximum(values[level] - values[level + 1 :], 0.0).sum(axis=-1)
    return np.moveaxis(saved, (0, 1), (-2, -1))
