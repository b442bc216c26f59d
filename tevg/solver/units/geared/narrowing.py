"""The true options of a capped slide, found by splitting its boxes.

A box's packings may be too good to be true, and those at its fastest point are true. A box is dropped
once each of its packings is matched by a true one that is no slower and costs no more. Any other box is
split. A range of rates is given up at a width of 1e-11, which is far inside the job's tolerance.
"""

from typing import NamedTuple

import numpy as np

from tevg.solver.arrays import Bools, Floats, Ints, expanded
from tevg.solver.cutting.gearing import Candidates, joined
from tevg.solver.roots import ACCEPT
from tevg.solver.units.geared.boxes import NARROWEST, Boxes, CappedSlide
from tevg.solver.units.geared.packing import Packings, Terms, all_of, packings_in
from tevg.solver.units.labels import unbeaten

_RATE_PIECES, _ANGLE_PIECES = 16, 4
_FIRST_BOXES = 24
SPARE_LIVES = np.log([1.0, 1.05, 1.15, 1.4, 2.0])


class TrueOptions(NamedTuple):
    """By variant, then by rising cycle time. `columns` is [option, cut], and `values` [criterion, option]."""

    settings: Candidates
    cycle: Floats
    columns: Ints
    values: Floats


def true_options(slide: CappedSlide, boxes: Boxes, terms: Terms, thorough: bool) -> TrueOptions:
    """Unless `thorough`, only those at the boxes' fastest points."""
    boxes = boxes.split_angles(_ANGLE_PIECES) if slide.angle_matters else boxes
    points, parts = boxes.where(boxes.origin[:0]), []

    def cycle(of: Boxes) -> Floats:
        return slide.variants.cycle(slide.stage, of.variant, of.rates[1])

    while True:
        found = packings_in(slide, boxes.fastest_points(), terms, thorough)
        parts.append(found._replace(box=found.box + len(points.origin)))
        points, true = points.joined(boxes), all_of(parts)
        true = true.where(unbeaten(points.variant[true.box], cycle(points)[true.box], true.values))
        at = points.where(true.box)
        boxes = boxes.where(
            (np.ptp(boxes.rates, axis=0) > NARROWEST) | (np.ptp(boxes.angles, axis=0) > NARROWEST)
        )
        if not (thorough and len(boxes.origin)):
            break
        hoped = packings_in(slide, boxes, terms, thorough)
        times = cycle(boxes)[hoped.box] * (1 + NARROWEST), cycle(at)
        hoped = hoped.where(~_matched((boxes.variant[hoped.box], at.variant), times, hoped, true))
        if not len(hoped.box):
            break
        boxes = _split(slide, boxes, hoped, terms)
    life = slide.slides.region.log_parts(slide.cuts, at.rates[1, :, None], true.speeds)
    settings = Candidates(at.variant, at.rates[1], true.speeds, life)
    return TrueOptions(settings, cycle(at), terms.columns[true.columns], true.values)


def _matched(
    keys: tuple[Ints, Ints], times: tuple[Floats, Floats], some: Packings, rivals: Packings
) -> Bools:
    """Whether each of `some` has a rival of its key, no slower and no costlier. Rivals run by key."""
    first, last = (np.searchsorted(keys[1], keys[0], side) for side in ("left", "right"))
    own, rival = expanded(first, last - first)
    beats = (times[1][rival] <= times[0][own]) & (
        rivals.values[:, rival] <= some.values[:, own] * (1 + 1e-13)
    ).all(axis=0)
    return np.bincount(own[beats], minlength=len(first)) > 0


def _split(slide: CappedSlide, boxes: Boxes, hoped: Packings, terms: Terms) -> Boxes:
    """The boxes of these packings: by angle if a packing leans on the range of angles, and else by rate."""
    alive = np.flatnonzero(np.bincount(hoped.box))
    boxes, box = boxes.where(alive), np.searchsorted(alive, hoped.box)
    by_angle = np.ptp(boxes.rates, axis=0) <= NARROWEST
    if slide.angle_matters:
        held = packings_in(slide, boxes.at_middle_angle(), terms, True)
        leans = ~_matched((box, held.box), (np.zeros(len(box)), np.zeros(len(held.box))), hoped, held)
        # Once the angles are the narrower, the rates are what keeps the box alive.
        by_angle[box[leans]] |= (
            np.ptp(boxes.angles, axis=0) > np.maximum(np.ptp(boxes.rates, axis=0), NARROWEST)
        )[box[leans]]
    return slide.split_rates(boxes.where(~by_angle), _RATE_PIECES).joined(
        boxes.where(by_angle).split_angles(_ANGLE_PIECES)
    )


def _by_column(slide: CappedSlide, boxes: Boxes, costs: Floats) -> Terms:
    """Terms with one cost for each of the first columns, and no budget."""
    count = len(boxes.origin)
    return Terms(
        np.arange(len(costs)),
        lambda _, columns, __: costs[None, columns],
        np.zeros(len(slide.cuts), dtype=bool),
        np.ones((1, 1)),
        np.full((1, count), np.inf),
        np.zeros((1, count)),
        np.full(count, 0.5),
    )


def fastest_options(slide: CappedSlide, among: Ints) -> TrueOptions:
    """For each of these variants that has one, the fastest setting that gives the first column's lives."""
    boxes = slide.boxes(among, _FIRST_BOXES)
    return true_options(slide, boxes, _by_column(slide, boxes, np.zeros(1)), thorough=True)


def settings_to_choose_from(slide: CappedSlide, rates: Floats) -> Candidates:
    """The fastest that keep the caps, and some with life to spare. The columns are `SPARE_LIVES` apart."""
    among = np.arange(len(slide.variants))
    plain, fastest = slide.uncapped(among, rates), fastest_options(slide, among).settings
    boxes = slide.boxes(fastest.variant, _FIRST_BOXES // 3)
    # The fastest setting's own rate may be the only one that keeps up.
    own = Boxes(
        fastest.variant * 0,
        fastest.variant,
        np.tile(fastest.rate, (2, 1)),
        boxes.angles[:, fastest.variant * 0],
    )
    spared = true_options(
        slide, boxes.joined(own), _by_column(slide, boxes, np.exp(-4 * SPARE_LIVES)), thorough=False
    )
    return joined(
        [plain.where(slide.gearing.overload(plain.rate, plain.speeds) <= ACCEPT), fastest, spared.settings]
    )
