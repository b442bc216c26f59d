"""Why steps, ratios or cams leave no setting, where free spindles would have one.

The heads that fail are cut down to the fewest tools that still fail. Of the steps, ratios, cams and
caps that bear on those tools, the fix is the one that must move by the least share.
"""

from dataclasses import replace

import numpy as np

from tevg.model.gearing import stepped_settings
from tevg.model.line import Line
from tevg.model.result import Reason
from tevg.solver.cutting.slides import Slides
from tevg.solver.diagnosis.gear_fixes import Cure, new_number, new_step, numbers_of
from tevg.solver.diagnosis.gear_messages import gear_story, slow_story
from tevg.solver.diagnosis.probes import has_plan, with_only
from tevg.solver.units.geared.linkage import linkages


def failing_part(line: Line, passed_over: set[str]) -> Line | None:
    """The first unit that has no plan, or all of them if they only share no step of the cycle time."""
    line = replace(line, intervals=line.intervals[:1], max_time_per_part=None)
    line = with_only(
        line, {tool.path for head in line.heads if head.path not in passed_over for tool in head.tools}
    )
    if not line.heads or has_plan(line):
        return None
    slides = Slides(line.heads, 0.0)
    for names in dict.fromkeys(
        frozenset(slides.heads[number].name for number in linkage.slides)
        for linkage in linkages(slides, np.arange(len(slides.heads)))
    ):
        part = replace(line, heads=tuple(head for head in line.heads if head.name in names))
        if not has_plan(part):
            return part
    return line


def _fewest_tools(part: Line) -> Line:
    kept = {tool.path for tool in part.tools()}

    def sift(some: list[str]) -> None:
        if kept - set(some) and not has_plan(with_only(part, kept - set(some))):
            kept.difference_update(some)
        elif len(some) > 1:
            sift(some[len(some) // 2 :])
            sift(some[: len(some) // 2])

    sift([tool.path for tool in part.tools()])
    return with_only(part, kept)


def explain_gearing(line: Line, part: Line) -> tuple[Reason, Line | None]:
    """One clash in this failing part of the line, and the line with its fix made, if one value fixes it."""
    if part.cycle_steps and not any(head.cam for head in part.heads):
        untimed = replace(part, cycle_steps=None)
        if has_plan(untimed):
            (cycle, *_) = stepped_settings(part)
            return _reason(line, slow_story(part), [cycle.path, part.heads[0].path], new_step(cycle, part))
        part = untimed
    small = _fewest_tools(part)
    stepped, numbers = list(stepped_settings(small)), list(numbers_of(small))
    limits = [*(each.steps.source or each.path for each in stepped), *(each.path for each in numbers)]
    best = None
    # Failing a value that cures the whole part, one that cures this clash; the next is then sought.
    for target in (part, small) if small != part else (part,):
        cures = [
            *(new_step(each, target) for each in stepped),
            *(new_number(each, target) for each in numbers),
        ]
        if best := min(filter(None, cures), key=lambda cure: round(cure.move, 9), default=None):
            break
    return _reason(line, gear_story(small), list(dict.fromkeys(limits)), best)


def _reason(
    line: Line, story: tuple[str, str, str], limits: list[str], cure: Cure | None
) -> tuple[Reason, Line | None]:
    code, where, message = story
    if not cure:
        return Reason(code, where, f"{message}. No one value fixes this; change several", limits, None), None
    return Reason(
        code, where, f"{message}. The nearest that works: {cure.advice}", limits, cure.fix
    ), cure.made(line)
