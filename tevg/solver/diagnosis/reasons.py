"""Why a job has no plan at any output.

Each fix is made before the next clash is sought, so together they work.
"""

from dataclasses import replace

import numpy as np

from tevg.model.gearing import freed
from tevg.model.line import Head, Line
from tevg.model.result import Fix, Reason
from tevg.solver.cutting.region import EASED
from tevg.solver.cutting.slides import Slides
from tevg.solver.diagnosis.limit_clashes import explain_slide, with_interval
from tevg.solver.diagnosis.gear_clashes import explain_gearing, failing_part
from tevg.solver.watch import Watch

MOST_REASONS = 20


def _failing_slides(line: Line) -> list[Head]:
    """Those that have no setting even with every spindle and feed rate free."""
    free = [
        replace(slide, tools=tuple(map(freed, slide.tools)), rate_steps=None, cam=None, sequence=False)
        for head in line.heads
        for slide in head.slides()
    ]
    slides = Slides(free, EASED)
    rates = slides.fastest_lasting(np.full(len(slides.tools), np.log(line.intervals[0])))
    return [free[slide] for slide in np.flatnonzero(np.isinf(rates))]


def _max_interval_clash(line: Line) -> tuple[Reason, Line] | None:
    most, path = min(
        ((tool.max_interval, tool.path) for tool in line.tools() if tool.max_interval), default=(0, "")
    )
    if not 0 < most < line.intervals[0]:
        return None
    message = (
        f"max_interval is {most} parts, but the shortest interval is {line.intervals[0]}. "
        f"The nearest that works: allow an interval of {most} parts"
    )
    fixed_up = with_interval(line, most)
    limits = [f"{path}.max_interval", "changeover.intervals"]
    return Reason("max-interval", path, message, limits, Fix(limits[1], list(fixed_up.intervals))), fixed_up


def clash_reasons(line: Line, watch: Watch) -> tuple[list[Reason], Line | None]:
    """The clashes, and the line with all of them fixed, if they could be."""
    reasons: list[Reason] = []
    given_up: set[str] = set()
    if found := _max_interval_clash(line):
        reasons, line = [found[0]], found[1]
    while True:
        slides = [slide for slide in _failing_slides(line) if slide.path not in given_up]
        part = None if slides else failing_part(line, given_up)
        if not (failing := {head.path: None for head in (part.heads if part else slides)}):
            return reasons, None if given_up else line
        if reasons and (len(reasons) >= MOST_REASONS or watch.expired):
            message = f"{len(failing)} head(s) still have no setting; fix the above and solve again"
            return [*reasons, Reason("more", next(iter(failing)), message, [], None)], None
        reason, fixed_up = explain_gearing(line, part) if part else explain_slide(line, slides[0])
        reasons.append(reason)
        if fixed_up:
            line = fixed_up
        else:
            given_up.update(failing if part else [slides[0].path])
