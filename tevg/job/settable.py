"""Which steps hold for each drive, spindle and feed rate of a job."""

import math

from tevg.job.schema.fields import Range
from tevg.job.schema.job import DriveSpec, HeadSpec, JobSpec, ToolSpec
from tevg.job.schema.steps import WHOLE_NUMBERS, Steps
from tevg.text.quantities import rpm_at


def _is_fixed(span: Range | Steps | None) -> bool:
    return isinstance(span, Range) and span.min == span.max


def follows_feed_rate(tool: ToolSpec) -> bool:
    """Whether its rpm is settled once the feed rate is, as a tap's is in a rigid holder."""
    return any(edge.has_fixed_feed and not edge.float for edge in tool.cutting_edges)


def drive_steps(drive: DriveSpec, job: JobSpec) -> Steps:
    if isinstance(drive.rpm, Steps):
        return drive.rpm
    return (job.line.rpm_step or WHOLE_NUMBERS).within(drive.rpm.min or 0.0, drive.rpm.max or math.inf)


def ratio_of(tool: ToolSpec, drive: DriveSpec) -> float:
    return tool.geared_rpm / drive.nominal_rpm if tool.geared_rpm and drive.nominal_rpm else tool.ratio


def rpm_steps(head: HeadSpec, job: JobSpec) -> list[Steps | None]:
    """For each tool: its own, or else the line's if those hold for it."""
    taps = [] if head.sequence else [tool for tool in head.tools if follows_feed_rate(tool)]
    followers = {tool.name for tool in taps[1:]}

    def steps(tool: ToolSpec) -> Steps | None:
        if isinstance(tool.rpm, Steps):
            return tool.rpm
        fixed = any(_is_fixed(edge.rpm) or _is_fixed(edge.speed) for edge in tool.cutting_edges)
        return None if fixed or head.drive_of(tool) or tool.name in followers else job.line.rpm_step

    return [steps(tool) for tool in head.tools]


def feed_rate_steps(head: HeadSpec, job: JobSpec) -> Steps | None:
    """Its own, or else the line's if those hold for it. In a sequence the line's spare each tap alone."""
    if isinstance(head.feed_rate, Steps):
        return head.feed_rate
    if not job.line.feed_rate_step:
        return None
    tapping = not head.sequence and any(map(follows_feed_rate, head.tools))
    return None if tapping or head.cam or _is_fixed(head.feed_rate) else job.line.feed_rate_step


def top_rpm(tool: ToolSpec, head: HeadSpec, job: JobSpec) -> float:
    tops = [
        drive_steps(each, job)[-1] * ratio_of(tool, each)
        for each in job.drives
        if each.name == head.drive_of(tool)
    ]
    tops += [edge.rpm[-1] for edge in (tool, *tool.edges) if edge.rpm and edge.rpm[-1]]
    tops += [rpm_at(e.speed.max, e.diameter) for e in tool.cutting_edges if e.speed and e.speed.max]
    return min(top for top in tops if top)


def top_feed(tool: ToolSpec) -> float:
    """Per revolution."""

    def top(edge: ToolSpec) -> float:
        if edge.feed_per_tooth:
            return (edge.feed_per_tooth.max or math.inf) * (edge.teeth or 1)
        return (
            (edge.feed.max or math.inf) if edge.feed else (edge.thread_pitch or math.inf) * (1 + edge.float)
        )

    return min(map(top, tool.cutting_edges))
