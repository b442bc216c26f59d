"""The line's stepped settings, each with a way to change it, for trying other gears."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tevg.job.schema.steps import Step, Steps
from tevg.model.line import Drive, Head, Line, Tool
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


def freed(tool: Tool) -> Tool:
    return replace(tool, rpm_steps=None, drive=None, ratio=1.0)


def ungeared(head: Head) -> Head:
    """With every speed and its feed rate free. Speeds stay between the ends of their steps."""
    tools = tuple(replace(freed(tool), limits=tool.bounding_limits) for tool in head.tools)
    return replace(head, tools=tools, rate_steps=None, cam=None)


def head_at(line: Line, path: str) -> Head:
    return next(head for head in line.heads if head.path == path)


def tool_at(line: Line, path: str) -> Tool:
    return next(tool for tool in line.tools() if tool.path == path)


def stepped_settings(line: Line) -> Iterator[Stepped]:
    def with_drive(drive: Drive, line: Line, steps: Steps | None) -> Line:
        return line.with_drive(replace(drive, steps=steps or drive.steps))

    def with_rates(path: str, line: Line, steps: Steps | None) -> Line:
        return line.with_head(replace(head_at(line, path), rate_steps=steps))

    def with_speeds(path: str, line: Line, steps: Steps | None) -> Line:
        return line.with_tool(replace(tool_at(line, path), rpm_steps=steps))

    def drive_rpm(name: str, plan: Plan) -> set[float]:
        return {plan.drive_rpm[name]}

    def rates(path: str, plan: Plan) -> set[float]:
        return {each.feed_rate for head, each in plan.tools() if head.path == path}

    def speeds(path: str, plan: Plan) -> set[float]:
        return {each.rpm for _, each in plan.tools() if each.tool.path == path}

    if line.cycle_steps:
        yield Stepped(
            "line.cycle_time",
            "the cycle time",
            quantities.TIME,
            line.cycle_steps,
            lambda line, steps: replace(line, cycle_steps=steps),
            lambda plan: {plan.cycle_time},
        )
    for drive in {tool.drive.name: tool.drive for tool in line.tools() if tool.drive}.values():
        yield Stepped(
            f"{drive.path}.rpm",
            f"drive {drive.name}",
            quantities.RPM,
            drive.steps,
            partial(with_drive, drive),
            partial(drive_rpm, drive.name),
        )
    for head in line.heads:
        if head.rate_steps:
            yield Stepped(
                f"{head.path}.feed_rate",
                f"the feed of head {head.name}",
                quantities.FEED_RATE,
                head.rate_steps,
                partial(with_rates, head.path),
                partial(rates, head.path),
            )
        for tool in head.tools:
            if tool.rpm_steps:
                yield Stepped(
                    f"{tool.path}.rpm",
                    f"the spindle of {tool.name} on {head.name}",
                    quantities.RPM,
                    tool.rpm_steps,
                    partial(with_speeds, tool.path),
                    partial(speeds, tool.path),
                )
