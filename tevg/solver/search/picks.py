"""Picking one option for each unit from a menu.

At a given cycle time each unit takes its cheapest option. Under a limit the picks are a
multiple-choice knapsack, which undominated (objective, limited) labels solve.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tevg.model.stops import Tick
from tevg.solver.arrays import Floats, Ints, distinct, run_starts, undominated
from tevg.solver.goal import Goal
from tevg.solver.units.menu import Menu

_MOST_LABELS = 1_000_000


def better_picks(
    menu: Menu, goal: Goal, stops_per_part: float, cutoff: Callable[[], float], tick: Tick
) -> Iterator[Ints]:
    """Picks that may beat `cutoff()`, as positions on the menu. The best of all is among them."""
    times = distinct(menu.cycle)
    overhead = goal.cycle[:, None] * times + (goal.stop * stops_per_part + goal.breakage)[:, None]
    bounds = overhead + menu.least(goal, times)
    least = goal.lower_bound(bounds)
    hopeful = np.flatnonzero(least < cutoff())
    for index in hopeful[np.argsort(least[hopeful], kind="stable")]:
        if least[index] >= cutoff():
            return
        within = np.flatnonzero(menu.cycle <= times[index])
        rows = goal.mix @ menu.values[:, within]
        yield within[_cheapest(menu.unit[within], rows[0])]
        if goal.limited is None or least[index] >= cutoff():
            return
        tick()
        for row in rows[1:]:
            yield within[_cheapest(menu.unit[within], row)]
        if least[index] < cutoff():
            gaps = goal.ceilings(cutoff()) - bounds[:, index]
            picks = _within_limit(menu.where(within), goal, gaps, overhead[-1, index], tick)
            if picks is not None:
                yield within[picks]


def _cheapest(unit: Ints, values: Floats) -> Ints:
    starts = run_starts(unit)
    return np.lexsort((values, np.cumsum(starts)))[starts]


def _within_limit(menu: Menu, goal: Goal, gaps: Floats, overhead: float, tick: Tick) -> Ints | None:
    """The best picks that keep the limit, if any can be within `gaps` of each row's bound.

    Labels start from the picks that are cheapest in one row, and change one unit after another. A
    change never lowers that row, so a label that has used up its gap is dropped.
    """
    row = goal.tightest_row(gaps[:, None])[0]
    priced, gap = goal.mix[row] @ menu.values, gaps[row]
    picks = _cheapest(menu.unit, priced)
    owner = np.cumsum(run_starts(menu.unit)) - 1
    near = priced - priced[picks][owner] <= gap
    labels = menu.values[:, picks].sum(axis=1, keepdims=True)
    base = float(goal.mix[row] @ labels[:, 0])
    trail = []
    for index in np.flatnonzero(np.bincount(owner[near]) > 1):
        tick()
        own = np.flatnonzero(near & (owner == index))
        own = own[undominated(*menu.values[:, own])]
        parents, chosen = np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp)
        changes = menu.values - menu.values[:, picks[index], None]
        for some in np.array_split(own, 1 + len(own) * labels.shape[1] // _MOST_LABELS):
            parents = np.append(parents, np.repeat(np.arange(labels.shape[1]), len(some)))
            chosen = np.append(chosen, np.tile(some, labels.shape[1]))
            grown = labels[:, parents] + changes[:, chosen]
            keep = np.flatnonzero(goal.mix[row] @ grown - base <= gap)
            keep = keep[undominated(*grown[:, keep])]
            parents, chosen = parents[keep], chosen[keep]
        labels = labels[:, parents] + changes[:, chosen]
        trail.append((index, parents, chosen))
    fitting = np.flatnonzero(labels[1] + overhead <= goal.limit)
    if not len(fitting):
        return None
    label = fitting[0]
    for index, parents, chosen in reversed(trail):
        picks[index], label = chosen[label], parents[label]
    return picks
