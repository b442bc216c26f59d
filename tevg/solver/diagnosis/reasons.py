"""Why a job has no plan at any output.

Each fix is made before the next clash is sought, so together they work.
"""

from dataclasses import replace

import numpy as np

from tevg.model.gearing import freed
from tevg.model.line import Head, Line
from tevg.model.result import Reason
from tevg.solver.cutting.region import EASED
from tevg.solver.cutting.slides import Slides
from tevg.solver.diagnosis.findings import INTERVALS, Clash, Proposal, new_interval
from tevg.solver.diagnosis.gear_clashes import failing_part, gear_clash
from tevg.solver.diagnosis.limit_clashes import limit_clash
from tevg.solver.watch import Watch

MOST_REASONS = 20


def _failing_slides(line: Line) -> list[Head]:
    """Those that have no setting even with every spindle and feed rate free, each as a head."""
    free = [
        replace(head, slides=(replace(slide, rate_steps=None),), cam=None, sequence=False).with_cuts(freed)
        for head in line.heads
        for slide in head.slides
    ]
    slides = Slides(free, EASED)
    fastest = slides.fastest_lasting(np.full(len(slides.cuts), np.log(line.intervals[0])))
    return [free[slide] for slide in np.flatnonzero(np.isinf(fastest))]


def _next_clash(line: Line, passed_over: set[str]) -> tuple[Clash, list[str], list[str]] | None:
    """With the PATHs of the heads that it is on, and of all those that were seen to fail."""
    limited = ((tool.max_interval, tool.path) for tool in line.tools() if tool.max_interval)
    most, path = min(limited, default=(0, ""))
    if 0 < most < line.intervals[0]:
        message = f"max_interval is {most} parts, but the shortest interval is {line.intervals[0]}"
        limits = [f"{path}.max_interval", INTERVALS]
        return Clash("max-interval", path, message, limits, lambda: new_interval(line, most)), [], []
    if slides := [slide for slide in _failing_slides(line) if slide.path not in passed_over]:
        failing = list(dict.fromkeys(slide.path for slide in slides))
        return limit_clash(line, slides[0]), failing[:1], failing
    if part := failing_part(line, passed_over):
        failing = [head.path for head in part.heads]
        return gear_clash(part), failing, failing
    return None


def _reason(clash: Clash, proposal: Proposal | None) -> Reason:
    several = "change" if clash.code in ("gearing", "cycle-time") else "ease"
    advice = (
        f"The nearest that works: {proposal.advice}"
        if proposal
        else f"No one value fixes this; {several} several"
    )
    return Reason(
        clash.code,
        clash.where,
        f"{clash.message}. {advice}",
        clash.limits,
        proposal.fix if proposal else None,
    )


def clash_reasons(line: Line, watch: Watch) -> tuple[list[Reason], Line | None]:
    """The clashes, and the line with all of them fixed, if they could be."""
    reasons: list[Reason] = []
    given_up: set[str] = set()
    while found := _next_clash(line, given_up):
        clash, heads, failing = found
        if reasons and (len(reasons) >= MOST_REASONS or watch.expired):
            message = f"{len(failing)} head(s) still have no setting; fix the above and solve again"
            return [*reasons, Reason("more", failing[0], message, [], None)], None
        reasons.append(_reason(clash, proposal := clash.nearest()))
        if proposal:
            line = proposal.made(line)
        else:
            given_up.update(heads)
    return reasons, None if given_up else line
