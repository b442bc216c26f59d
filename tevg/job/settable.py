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
    return any(edge.has_fixed_feed and not (edge.float and edge.thread_pitch) for edge in tool.cutting_edges)


def drive_steps(drive: DriveSpec, job: JobSpec) -> Steps:
    if isinstance(drive.rpm, Steps):
        return drive.rpm
    return (job.line.rpm_step or WHOLE_NUMBERS).within(drive.rpm.min or 0.0, drive.rpm.max or math.inf)


def ratio_of(tool: ToolSpec, drive: DriveSpec) -> float:
    return tool.geared_rpm / drive.nominal_rpm if tool.geared_rpm and drive.nominal_rpm else tool.ratio


def feed_steps(tool: ToolSpec, cut: ToolSpec) -> Steps | None:
    """Of its feed box. A tool's hold beside a cut's own range, but not beside another form of feed."""
    owners = (cut, tool) if cut.feed else ()
    return next((each.feed for each in owners if isinstance(each.feed, Steps)), None)


def rpm_steps(head: HeadSpec, job: JobSpec) -> list[Steps | None]:
    """For each cut: its own or its tool's, or else the line's if those hold for it."""
    taps = [] if head.sequence else [tool for tool in head.tools if follows_feed_rate(tool)]
    followers = {tool.name for tool in taps[1:]}

    def steps(tool: ToolSpec, cut: ToolSpec) -> Steps | None:
        for owner in (cut, tool):
            if isinstance(owner.rpm, Steps):
                return owner.rpm
        fixed = any(_is_fixed(edge.rpm) or _is_fixed(edge.speed) for edge in cut.cutting_edges)
        return None if fixed or head.drive_of(tool) or tool.name in followers else job.line.rpm_step

    return [steps(tool, cut) for tool, cut in head.cuts]


def feed_rate_steps(head: HeadSpec, job: JobSpec) -> list[Steps | None]:
    """For each cut: its head's, or else the line's, unless a tap or a feed box ties its rate to an rpm."""
    cuts = head.cuts
    if isinstance(head.feed_rate, Steps):
        return [head.feed_rate] * len(cuts)
    if not job.line.feed_rate_step or head.cam or _is_fixed(head.feed_rate):
        return [None] * len(cuts)
    tied = [follows_feed_rate(cut) or bool(feed_steps(tool, cut)) for tool, cut in cuts]
    if not head.sequence:
        tied = [any(tied)] * len(cuts)
    return [None if each else job.line.feed_rate_step for each in tied]


def top_rpm(tool: ToolSpec, cut: ToolSpec, head: HeadSpec, job: JobSpec) -> float:
    tops = [
        drive_steps(each, job)[-1] * ratio_of(tool, each)
        for each in job.drives
        if each.name == head.drive_of(tool)
    ]
    tops += [edge.rpm[-1] for edge in (tool, *cut.cutting_edges) if edge.rpm and edge.rpm[-1]]
    tops += [rpm_at(e.speed.max, e.diameter) for e in cut.cutting_edges if e.speed and e.speed.max]
    return min(top for top in tops if top)


def top_feed(cut: ToolSpec) -> float:
    """Per revolution."""

    def top(edge: ToolSpec) -> float:
        if edge.feed_per_tooth:
            return (edge.feed_per_tooth.max or math.inf) * (edge.teeth or 1)
        return (
            (edge.feed[-1] or math.inf) if edge.feed else (edge.thread_pitch or math.inf) * (1 + edge.float)
        )

    return min(map(top, cut.cutting_edges))
