"""Rules that span a machine's drives, heads and tools."""

import math
from collections.abc import Iterator

from tevg.job.checks.tool_rules import one_of
from tevg.job.schema.fields import MOST_PARTS, Range
from tevg.job.schema.forms import drive_of, is_station
from tevg.job.schema.intervals import parts_made
from tevg.job.schema.job import NO_DRIVE, HeadSpec, JobSpec
from tevg.job.schema.step_fields import TOO_MANY
from tevg.job.schema.steps import MOST_STEP_PAIRS, WHOLE_NUMBERS, Steps
from tevg.job.settable import drive_steps, feed_rate_steps, rpm_steps, top_feed, top_rpm
from tevg.text.errors import Problem, quote, suggestion
from tevg.text.nodes import Map, items_of, name_of


def head_faults(head: Map, path: str) -> Iterator[Problem]:
    """Faults that a head's keys alone show."""

    def fault(key: str, message: str) -> Problem:
        return Problem(head.place_of(key), f"{path}.{key}", message)

    if is_station(head):
        if "stroke" in head:
            yield fault("stroke", "in a sequence each tool has its own stroke; move it to the tools")
        if "cam" in head:
            yield fault("cam", "a head in sequence cannot have a cam; delete one of the two keys")
        if drive_of(head, head):
            yield fault("drive", "a head in sequence cannot have a drive; give its tools' rpm as steps")
    elif "stroke" not in head:
        yield fault("stroke", "is missing; add `stroke`, or `sequence: true` if its tools cut in turn")
    if "cam" in head and "machines" in head:
        yield fault("machines", "a head with a cam runs on the line's own cycle; delete one of the two keys")


def tool_faults(tool: Map, head: Map, path: str) -> Iterator[Problem]:
    """Faults that a tool's keys and its head's show."""

    def fault(key: str, message: str) -> Problem:
        return Problem(tool.place_of(key), f"{path}.{key}", message)

    yield from one_of(tool, path, ("ratio", "geared_rpm"), required=False)
    if is_station(head) and "drive" in tool and drive_of(tool, head):
        yield fault("drive", "a tool in a sequence cannot be on a drive; give its rpm as steps")
    for key in ("stroke", "index_time"):
        if key in tool and not is_station(head):
            yield fault(key, "is for tools that cut in turn; add `sequence: true` to the head, or delete it")
    for key in ("ratio", "geared_rpm"):
        if key in tool and "drive" not in tool and "drive" not in head:
            yield fault(key, "needs a drive; add `drive` to the tool or its head")
    if "float" in tool and not tool.keys() & {"pitch", "tpi"}:
        yield fault("float", "is for a tap; give the tool a pitch or tpi, or delete it")


def machine_faults(job: JobSpec, tree: Map) -> Iterator[Problem]:
    """For a job whose parts are each valid, and the tree that it was read from."""
    line, changeover = tree["line"], tree["changeover"]
    assert isinstance(line, Map) and isinstance(changeover, Map)
    yield from _interval_faults(job, changeover)
    drives = {drive.name: drive for drive in job.drives}
    faults = list(_drive_faults(job, tree))
    users: dict[str, list[str]] = {name: [] for name in drives}
    heads = [
        (head, node)
        for head, node in zip(job.heads, items_of(tree["heads"]), strict=True)
        if isinstance(node, Map)
    ]
    for head, node in heads:
        faults += _unknown_drives(job, head, node)
        for name in {head.drive_of(tool) or "" for tool in head.tools} & users.keys():
            users[name].append(head.name)
        if head.cam and not job.line.cycle_time:
            message = "needs line.cycle_time; add its steps, or one fixed value"
            faults.append(Problem(node.place_of("cam"), f"heads.{head.name}.cam", message))
    yield from faults
    for head, node in heads if not faults else ():
        spanning = [name for name, served in users.items() if len(served) > 1 and head.name in served]
        if len(spanning) > 1:
            first, second = map(quote, spanning[:2])
            message = (
                f"uses the drives {first} and {second}, which both serve other heads too; "
                "a head may use one such drive, so give it its own in place of the other"
            )
            yield Problem(node.place, f"heads.{head.name}", message)
        speeds = len(drive_steps(drives[spanning[0]], job)) if head.cam and spanning else 0
        if speeds * len(job.line.cycle_time or ()) > MOST_STEP_PAIRS:
            message = (
                f"its steps times those of drive {quote(spanning[0])} are more than the limit of "
                f"{MOST_STEP_PAIRS:,}; take longer steps on one of them"
            )
            yield Problem(line.place_of("cycle_time"), "line.cycle_time", message)
        if job.line.rpm_step or job.line.feed_rate_step:
            yield from _line_step_faults(job, head, node, line)


def _interval_faults(job: JobSpec, changeover: Map) -> Iterator[Problem]:
    minutes, limit = job.changeover.intervals.minutes, job.line.time_limit
    message = ""
    if minutes and not limit:
        message = (
            "intervals in time need a required output; add line.min_parts_per_hour, or give them in parts"
        )
    elif minutes and limit and parts_made(minutes[0], limit) < 1:
        message = (
            f"no whole part is made in {minutes[0]:.6g} min at the required output; lengthen that interval"
        )
    elif minutes and limit and parts_made(minutes[-1], limit) > MOST_PARTS:
        message = f"{minutes[-1] / 60:.6g} h is more than the limit of {MOST_PARTS:,} parts; shorten it"
    if message:
        yield Problem(changeover.place_of("intervals"), "changeover.intervals", message)


def _drive_faults(job: JobSpec, tree: Map) -> Iterator[Problem]:
    for drive, node in zip(job.drives, items_of(tree.get("drives")), strict=True):
        assert isinstance(node, Map)
        path = f"drives.{drive.name}"
        if drive.name.lower() == NO_DRIVE:
            yield Problem(node.place_of("name"), path, "`drive: none` means no drive; give it another name")
        if isinstance(drive.rpm, Range):
            steps = job.line.rpm_step or WHOLE_NUMBERS
            if (drive.rpm.max or 0) > steps[-1]:
                message = (
                    f"reaches {TOO_MANY} of {steps.step(0).text} rpm; add a longer `step`, or lower the max"
                )
                yield Problem(node.place_of("rpm"), f"{path}.rpm", message)
            else:
                yield from _empty_range(drive.rpm, steps, node, path, "rpm")


def _empty_range(
    span: Range | Steps | None, steps: Steps, node: Map, path: str, key: str
) -> Iterator[Problem]:
    if isinstance(span, Range) and not steps.between(span.min or 0.0, span.max or math.inf):
        wanted = f"multiple of {steps.source}, {steps.step(0).text}" if steps.source else "whole number"
        near = " or ".join(step.text for step in steps.around(span.min or 0.0))
        message = f"this range holds no {wanted}; widen it to {near}, or give one fixed value"
        yield Problem(node.place_of(key), f"{path}.{key}", message)


def _unknown_drives(job: JobSpec, head: HeadSpec, node: Map) -> Iterator[Problem]:
    drives = {drive.name: drive for drive in job.drives}
    path = f"heads.{head.name}"
    owners = [(node, path), *((tool, f"{path}.tools.{name_of(tool)}") for tool in items_of(node["tools"]))]
    for owner, where in owners:
        if (
            isinstance(owner, Map)
            and "drive" in owner
            and (name := drive_of(owner, node))
            and name not in drives
        ):
            fix = suggestion(name, drives) if drives else "add it under `drives`"
            yield Problem(owner.place_of("drive"), f"{where}.drive", f"no drive {quote(name)}; {fix}")
    for tool, (owner, where) in zip(head.tools, owners[1:], strict=True):
        drive = drives.get(head.drive_of(tool) or "")
        if isinstance(owner, Map) and drive and tool.geared_rpm and not drive.nominal_rpm:
            message = f"needs the rpm of its drive at which it holds; add drives.{drive.name}.nominal_rpm"
            yield Problem(owner.place_of("geared_rpm"), f"{where}.geared_rpm", message)


def _line_step_faults(job: JobSpec, head: HeadSpec, node: Map, line: Map) -> Iterator[Problem]:
    path = f"heads.{head.name}"

    def too_fine(steps: Steps, user: str) -> Problem:
        message = f"gives {user} {TOO_MANY}; take a longer step"
        return Problem(line.place_of(steps.source.removeprefix("line.")), steps.source, message)

    tops = [top_rpm(tool, head, job) for tool in head.tools]
    for tool, own, steps, top in zip(
        head.tools, items_of(node["tools"]), rpm_steps(head, job), tops, strict=True
    ):
        if steps and steps.source and isinstance(own, Map):
            yield from [too_fine(steps, "a spindle")] * (top > steps[-1])
            yield from (
                _empty_range(tool.rpm, steps, own, f"{path}.tools.{tool.name}", "rpm")
                if top <= steps[-1]
                else ()
            )
    if (steps := feed_rate_steps(head, job)) and steps.source:
        rates = [top * top_feed(tool) for tool, top in zip(head.tools, tops, strict=True)]
        own_top = head.feed_rate.max if isinstance(head.feed_rate, Range) else None
        if min(own_top or math.inf, max(rates) if head.sequence else min(rates)) > steps[-1]:
            yield too_fine(steps, "a feed rate")
        else:
            yield from _empty_range(head.feed_rate, steps, node, path, "feed_rate")
