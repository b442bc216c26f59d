"""One-dimensional searches, run on many problems at once.

Each takes `function(which, x)`: the values at `x` of the problems numbered `which`.
SciPy's elementwise finders need a bracket, which an empty window lacks, and take longer
to import than a line takes to solve.
"""

from collections.abc import Callable

import numpy as np

from tevg.solver.arrays import Floats, Ints

Function = Callable[[Ints, Floats], Floats]

ACCEPT = 1e-12  # a margin this far below zero is rounding
_PROBE = 1e-7
_GOLDEN = (np.sqrt(5) - 1) / 2
_MOST_STEPS = 300


def edge(margin: Function, start: Floats, stop: Floats) -> Floats:
    """The first point from `start` towards `stop` where a concave margin reaches 0; NaN if none does.

    A secant through two points outside a concave function's hump passes above the hump, so the
    steps never jump it, and a secant that does not rise proves that there is no such point.
    Stops at a margin of -ACCEPT or more.
    """
    which = np.arange(len(start))
    sign, span = np.sign(stop - start), np.abs(stop - start)
    before = margin(which, start)
    found = np.where(before >= -ACCEPT, start, np.nan)
    left = (before < -ACCEPT) & (span > 0)
    which, before = which[left], before[left]
    near, far = np.zeros(len(which)), np.minimum(_PROBE, span[which] / 2)
    damping = 0.999  # the first slope, over so short a base, carries rounding
    for _ in range(_MOST_STEPS):
        if not len(which):
            return found
        now = margin(which, start[which] + sign[which] * far)
        rising = now > before
        with np.errstate(over="ignore"):
            step = -now * (far - near) / np.where(rising, now - before, 1.0)
        done = now >= -ACCEPT
        # Past the edge, the chord's root is still inside, and nearer.
        distance = far + np.where(now > ACCEPT, step, 0.0)
        found[which[done]] = (start[which] + sign[which] * distance)[done]
        left = rising & ~done & (far < span[which])
        which, near, before = which[left], far[left], now[left]
        far = np.minimum(near + np.maximum(damping * step[left], 1e-13), span[which])
        damping = 1.0
    raise ArithmeticError("the search for the edge of a window did not converge")


def crossing(rising: Function, low: Floats, high: Floats) -> Floats:
    """Where a rising function passes 0, or the end at which it is nearest to 0.

    Illinois steps, with every fourth a bisection. Stops within 1e-14 of 0, or at a bracket of 1e-14.
    """
    which = np.arange(len(low))
    below, above = rising(which, low), rising(which, high)
    found = np.where(below >= 0, low, high)
    left = (below < 0) & (above > 0)
    which, kept, last, at_kept, at_last = which[left], low[left], high[left], below[left], above[left]
    for step in range(_MOST_STEPS):
        if not len(which):
            break
        share = 0.5 if step % 4 == 3 else at_last / (at_last - at_kept)
        point = last + (kept - last) * share
        value = rising(which, point)
        found[which] = point
        crossed = (value > 0) != (at_last > 0)
        kept, at_kept = np.where(crossed, last, kept), np.where(crossed, at_last, at_kept / 2)
        left = (np.abs(value) > 1e-14) & (np.abs(point - kept) > 1e-14 * (1 + np.abs(point)))
        which, kept, last, at_kept, at_last = which[left], kept[left], point[left], at_kept[left], value[left]
    return found


def peak(concave: Function, low: Floats, high: Floats) -> Floats:
    """Where a concave function is greatest; on a plateau, its low end. Golden section, to 1e-10."""
    everyone = np.arange(len(low))
    found = low.copy()
    rises = concave(everyone, np.minimum(low + _PROBE, high)) > concave(everyone, low) + 3e-14
    which = everyone[rises]
    if not len(which):
        return found
    at_top = concave(which, high[which]) > concave(which, np.maximum(high - _PROBE, low)[which]) + 3e-14
    found[which[at_top]] = high[which[at_top]]
    which = which[~at_top]
    if not len(which):
        return found
    start, end = low[which], high[which]
    inner = end - _GOLDEN * (end - start)
    best = concave(which, inner)
    while np.max(end - start) > 1e-10:
        upward = end - inner > inner - start
        trial = inner + (1 - _GOLDEN) * (np.where(upward, end, start) - inner)
        value = concave(which, trial)
        better = value > best + np.where(upward, 1e-14, -1e-14)
        bound = np.where(better, inner, trial)
        start, end = np.where(better == upward, bound, start), np.where(better == upward, end, bound)
        inner, best = np.where(better, trial, inner), np.where(better, value, best)
    found[which] = inner
    return found
