"""The line in plain metric numbers, with equations (1) and (2).

Constants are kept as logarithms: a steep life law's constant can pass what a float holds.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from tevg.job.schema.intervals import IntervalList
from tevg.job.schema.job import Objective
from tevg.job.schema.steps import Steps
from tevg.text import quantities
from tevg.text.errors import Notice
from tevg.text.quantities import Quantity, System

TOLERANCE = 1e-9  # every limit holds to this share of its value

Load = Literal["power", "thrust"]
LOADS: dict[Load, Quantity] = {"power": quantities.POWER, "thrust": quantities.FORCE}


def bounded_exp(power: float) -> float:
    """exp that stays finite and above zero, whatever law a job gives."""
    return math.exp(600.0 if power > 600.0 else power if power > -600.0 else -600.0)


def rpm_at(speed: float, diameter: float) -> float:
    return 1000 * speed / (math.pi * diameter)


def speed_at(rpm: float, diameter: float) -> float:
    return rpm * math.pi * diameter / 1000


class PowerLaw(NamedTuple):
    """constant f^feed_exp v^speed_exp, eq. (2)."""

    log_constant: float
    feed_exp: float
    speed_exp: float

    def rescaled(self, speed_ratio: float) -> "PowerLaw":
        """The same law in a speed of which its own is this multiple."""
        return self._replace(log_constant=self.log_constant + self.speed_exp * math.log(speed_ratio))

    def at(self, feed: float, speed: float) -> float:
        return bounded_exp(
            self.log_constant + self.feed_exp * math.log(feed) + self.speed_exp * math.log(speed)
        )


class LifeLaw(NamedTuple):
    """Minutes in the cut = constant / (f^feed_exp v^speed_exp + offset), one piece of eq. (1)."""

    log_constant: float
    feed_exp: float = 0.0
    speed_exp: float = 0.0
    log_offset: float = -math.inf

    def rescaled(self, speed_ratio: float, time_ratio: float) -> "LifeLaw":
        """The same law in a speed, and a time in the cut, of which its own are these multiples."""
        shift = self.speed_exp * math.log(speed_ratio)
        log_constant = self.log_constant - shift - math.log(time_ratio)
        return self._replace(log_constant=log_constant, log_offset=self.log_offset - shift)

    def at(self, feed: float, speed: float) -> float:
        wear = self.feed_exp * math.log(feed) + self.speed_exp * math.log(speed)
        total = max(wear, self.log_offset) + math.log1p(math.exp(-abs(wear - self.log_offset)))
        return bounded_exp(self.log_constant - total)


class Limit(NamedTuple):
    """One side of a range, or a named limit: `law` is at most (or at least) `value`."""

    key: str  # such as speed.max or limits.NAME
    path: str  # from the tool to the number in the job
    law: PowerLaw
    value: float
    is_max: bool
    kind: Quantity
    fixed: bool = False  # the other side has the same value
    edge: str = ""  # the edge that it is on, if the tool has several

    @property
    def full_key(self) -> str:
        """As `binding` lists it."""
        return f"edges.{self.edge}.{self.key}" if self.edge else self.key


class Evidence(NamedTuple):
    """What one life law rests on: a life that was seen, or the ranges in which it was tested."""

    edge: str
    parts: float | None  # of one machine
    feed: float | None
    tested_speeds: tuple[float, float] | None
    tested_feeds: tuple[float, float] | None
    knows_feed: bool  # the job says how life goes with feed


@dataclass(frozen=True, slots=True)
class Drive:
    name: str
    path: str
    steps: Steps
    nominal_rpm: float | None = None


# Never changed either, but freezing its many fields would take a tenth of a plain solve.
@dataclass(slots=True)
class Tool:
    """With several edges, `diameter` is the first one's, and all their laws are rescaled to it."""

    name: str
    path: str
    count: int
    diameter: float
    cut_length: float
    change_time: float
    change_cost: float
    edge_cost: float
    life: tuple[LifeLaw, ...]
    limits: tuple[Limit, ...]
    power: PowerLaw | None = None
    thrust: PowerLaw | None = None
    scatter: float = 0.0
    safe_share: float = 1.0  # of the median life, that an interval may use
    survival: float | None = None
    machines: int = 1  # its head's
    max_interval: int | None = None
    rpm_steps: Steps | None = None
    drive: Drive | None = None
    ratio: float = 1.0
    stroke: float = 0.0  # this and index_time count in a sequence only
    index_time: float = 0.0
    rate_steps: Steps | None = None  # in a sequence, in place of the head's
    id: str | None = None
    teeth: int | None = None
    edge_diameters: tuple[float, ...] = ()
    evidence: tuple[Evidence, ...] = ()

    @property
    def spindles(self) -> int:
        """On the whole line: the tools that one change swaps."""
        return self.count * self.machines

    @property
    def is_geared(self) -> bool:
        return self.rpm_steps is not None or self.drive is not None

    @property
    def has_fixed_feed(self) -> bool:
        return any(limit.fixed and limit.law.feed_exp for limit in self.limits)

    @property
    def fixed_speed(self) -> float | None:
        fixed = (limit for limit in self.limits if limit.fixed and limit.law.speed_exp)
        return next((limit.value / limit.law.at(1, 1) for limit in fixed), None)

    @property
    def bounding_limits(self) -> tuple[Limit, ...]:
        """Its limits, and the ends of the rpm that its steps or its drive can give."""
        if not self.is_geared:
            return self.limits
        law = PowerLaw(math.log(rpm_at(1, self.diameter)), 0.0, 1.0)
        sources = ((self.rpm_steps, 1.0), (self.drive and self.drive.steps, self.ratio))
        ends = (
            Limit("rpm", "rpm", law, steps[end] * ratio, end == -1, quantities.RPM)
            for steps, ratio in sources
            if steps
            for end in (0, -1)
        )
        return (*self.limits, *ends)

    def spans(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The speeds and the feeds that its ranges and gearing allow, named limits aside."""
        ends = [[0.0, math.inf], [0.0, math.inf]]
        for key, _, (log_constant, feed_exp, _), value, is_max, _, _, _ in self.bounding_limits:
            if not key.startswith("limits."):
                own, end = ends[feed_exp != 0], value / math.exp(log_constant)
                own[is_max] = min(own[1], end) if is_max else max(own[0], end)
        return (ends[0][0], ends[0][1]), (ends[1][0], ends[1][1])

    def life_minutes(self, feed: float, speed: float) -> float:
        return min(law.at(feed, speed) for law in self.life)

    def load_law(self, load: Load) -> PowerLaw | None:
        return self.power if load == "power" else self.thrust


@dataclass(frozen=True, slots=True)
class Head:
    """In a `sequence` each tool has its own stroke and feed rate, and the caps hold for each alone."""

    name: str
    path: str
    stroke: float
    tools: tuple[Tool, ...]
    min_rate: float | None = None
    max_rate: float | None = None
    max_power: float | None = None
    max_thrust: float | None = None
    aux_time: float = 0.0
    rate_steps: Steps | None = None
    cam: float | None = None
    sequence: bool = False
    machines: int = 1

    def cap(self, load: Load) -> float | None:
        return self.max_power if load == "power" else self.max_thrust

    @property
    def is_capped(self) -> bool:
        return self.max_power is not None or self.max_thrust is not None

    @property
    def is_geared(self) -> bool:
        """Whether some setting of it is not free to take any value in a range."""
        return bool(self.rate_steps or self.cam) or any(
            tool.is_geared or tool.rate_steps for tool in self.tools
        )

    def cam_rate(self, cycle: float | None) -> float | None:
        """The feed rate that its cam gives at this cycle time; None with no cam, or no time to feed in."""
        if not (self.cam and cycle and cycle > self.aux_time):
            return None
        return self.stroke / (self.cam * (cycle - self.aux_time))

    def rate_steps_of(self, tool: Tool) -> Steps | None:
        """The steps of the feed rate that this tool cuts at. In a sequence, a tap is spared the line's."""
        spared = self.sequence and self.rate_steps and self.rate_steps.source and tool.has_fixed_feed
        return tool.rate_steps or (None if spared else self.rate_steps)

    def slides(self) -> "tuple[Head, ...]":
        """The tools that share a feed rate, each set as a head: itself, or each cut of a sequence.

        A cut's `aux_time` holds all of the station's time outside its cuts.
        """
        if not self.sequence:
            return (self,)
        aux_time = self.aux_time + sum(tool.index_time for tool in self.tools)
        return tuple(
            replace(
                self,
                stroke=tool.stroke,
                tools=(tool,),
                aux_time=aux_time,
                rate_steps=self.rate_steps_of(tool),
            )
            for tool in self.tools
        )


@dataclass(frozen=True, slots=True)
class Line:
    name: str
    file: str
    currency: str
    system: System
    objective: Objective
    cost_per_minute: float
    aux_time: float
    time_factor: float
    max_time_per_part: float | None
    output_key: str  # the key of `line` in which the job gives that limit
    intervals: tuple[int, ...]
    stop_time: float
    stop_cost: float
    shared_stops: bool
    has_scatter: bool
    heads: tuple[Head, ...]
    warnings: tuple[Notice, ...] = ()
    drives: tuple[Drive, ...] = ()
    cycle_steps: Steps | None = None
    max_groups: int | None = None
    nested: bool = False
    exponent_margin: float = 0.0
    timed_intervals: IntervalList | None = None  # as the job lists them, if some are in time

    def tools(self) -> Iterator[Tool]:
        return (tool for head in self.heads for tool in head.tools)

    def tool_labels(self) -> dict[str, str]:
        """By PATH: each tool's name, after its head's where that is needed to tell tools apart."""
        uses = Counter(tool.name for tool in self.tools())
        return {
            tool.path: tool.name if uses[tool.name] == 1 else f"{head.name}/{tool.name}"
            for head in self.heads
            for tool in head.tools
        }

    def with_time_limit(self, time_per_part: float) -> "Line":
        """Intervals that are given in time follow the required output."""
        timed = self.timed_intervals
        intervals = tuple(filter(None, timed.in_parts(time_per_part))) if timed else ()
        return replace(self, max_time_per_part=time_per_part, intervals=intervals or self.intervals)

    def with_head(self, head: Head) -> "Line":
        """In place of the head of that name."""
        return replace(self, heads=tuple(head if each.name == head.name else each for each in self.heads))

    def with_tool(self, tool: Tool) -> "Line":
        """In place of the tool at that PATH."""
        head = next(head for head in self.heads if any(each.path == tool.path for each in head.tools))
        tools = tuple(tool if each.path == tool.path else each for each in head.tools)
        return self.with_head(replace(head, tools=tools))

    def with_drive(self, drive: Drive) -> "Line":
        """In place of the drive of that name."""

        def turned(tool: Tool) -> Tool:
            return replace(tool, drive=drive) if tool.drive and tool.drive.name == drive.name else tool

        heads = tuple(replace(head, tools=tuple(map(turned, head.tools))) for head in self.heads)
        drives = tuple(drive if each.name == drive.name else each for each in self.drives)
        return replace(self, heads=heads, drives=drives)
