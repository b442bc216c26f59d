"""The line's stepped settings, each with a way to change it, for trying other gears."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tevg.job.schema.steps import Step, Steps
from tevg.model.line import Cut, Drive, Head, Line
from tevg.model.plan import Plan
from tevg.text import quantities
from tevg.text.numbers import split_quantity
from tevg.text.quantities import Quantity


class Stepped(NamedTuple):
    """`changed` gives a line with other steps here. `chosen` gives the values that a plan takes."""

    path: str
    name: str  # for a sentence: "add a step to NAME"
    kind: Quantity
    steps: Steps
    changed: Callable[[Line, Steps | None], Line]
    chosen: Callable[[Plan], set[float]]

    @property
    def can_be_free(self) -> bool:
        """Whether `changed` takes None, for no steps at all. Drives and cams need some."""
        return self.path.startswith("heads.")

    def in_typed_unit(self, number: float) -> Step:
        """A new step, in the unit that the others were typed in."""
        first = self.steps.step(0)
        typed, unit = split_quantity(first.text)
        return Step(number * (first.value / typed), f"{number:.12g} {unit}".strip())


def label_of(steps: Steps | None, value: float) -> str:
    """Every label of the step, as several gear pairs may give one speed."""
    if not steps:
        return ""
    return " or ".join(label for index in steps.between(value, value) if (label := steps.step(index).label))


def with_label(shown: object, steps: Steps | None, value: float) -> str:
    label = label_of(steps, value)
    return f"{shown} ({label})" if label else str(shown)


def freed(cut: Cut) -> Cut:
    return replace(cut, rpm_steps=None, drive=None, ratio=1.0)


def ungeared(head: Head) -> Head:
    """With every speed and feed rate free. Speeds stay between the ends of their steps."""
    head = head.with_cuts(lambda cut: replace(freed(cut), limits=cut.bounding_limits))
    return replace(head.with_slides(lambda slide: replace(slide, rate_steps=None)), cam=None)


def head_at(line: Line, path: str) -> Head:
    return next(head for head in line.heads if head.path == path)


def cut_at(line: Line, path: str) -> Cut:
    return next(cut for cut in line.cuts() if cut.path == path)


def stepped_settings(line: Line) -> Iterator[Stepped]:
    def with_drive(drive: Drive, line: Line, steps: Steps | None) -> Line:
        return line.with_drive(replace(drive, steps=steps or drive.steps))

    def with_rates(path: str, line: Line, steps: Steps | None) -> Line:
        head = head_at(line, path)
        return line.with_head(
            head.with_slides(lambda each: replace(each, rate_steps=steps) if each.rate_steps else each)
        )

    def with_speeds(path: str, line: Line, steps: Steps | None) -> Line:
        return line.with_cut(replace(cut_at(line, path), rpm_steps=steps))

    def drive_rpm(name: str, plan: Plan) -> set[float]:
        return {plan.drive_rpm[name]}

    def rates(path: str, plan: Plan) -> set[float]:
        return {each.feed_rate for head, _, each in plan.cuts() if head.path == path}

    def speeds(path: str, plan: Plan) -> set[float]:
        return {each.rpm for _, _, each in plan.cuts() if each.cut.path == path}

    if line.cycle_steps:
        yield Stepped(
            "line.cycle_time",
            "the cycle time",
            quantities.TIME,
            line.cycle_steps,
            lambda line, steps: replace(line, cycle_steps=steps),
            lambda plan: {plan.cycle_time},
        )
    for drive in {cut.drive.name: cut.drive for cut in line.cuts() if cut.drive}.values():
        yield Stepped(
            f"{drive.path}.rpm",
            f"drive {drive.name}",
            quantities.RPM,
            drive.steps,
            partial(with_drive, drive),
            partial(drive_rpm, drive.name),
        )
    for head in line.heads:
        if rate_steps := next((slide.rate_steps for slide in head.slides if slide.rate_steps), None):
            yield Stepped(
                f"{head.path}.feed_rate",
                f"the feed of head {head.name}",
                quantities.FEED_RATE,
                rate_steps,
                partial(with_rates, head.path),
                partial(rates, head.path),
            )
        for cut in head.cuts:
            if cut.rpm_steps:
                yield Stepped(
                    f"{cut.path}.rpm",
                    f"the spindle of {cut.label} on {head.name}",
                    quantities.RPM,
                    cut.rpm_steps,
                    partial(with_speeds, cut.path),
                    partial(speeds, cut.path),
                )
