"""The line in plain metric numbers, with equations (1) and (2).

Constants are kept as logarithms: a steep life law's constant can pass what a float holds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from tevg.job import units
from tevg.job.errors import Notice
from tevg.job.schema import Objective
from tevg.job.units import Kind, System

TOLERANCE = 1e-9  # every limit holds to this share of its value

Load = Literal["power", "thrust"]
LOADS: dict[Load, Kind] = {"power": units.POWER, "thrust": units.FORCE}


def bounded_exp(power: float) -> float:
    """exp that stays finite and above zero, whatever law a job gives."""
    return math.exp(max(-600.0, min(power, 600.0)))


def feed_at(feed_rate: float, speed: float, diameter: float) -> float:
    return feed_rate / rpm_at(speed, diameter)


def rpm_at(speed: float, diameter: float) -> float:
    return 1000 * speed / (math.pi * diameter)


def speed_at(rpm: float, diameter: float) -> float:
    return rpm * math.pi * diameter / 1000


class PowerLaw(NamedTuple):
    """constant f^feed_exp v^speed_exp, eq. (2)."""

    log_constant: float
    feed_exp: float
    speed_exp: float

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

    def at(self, feed: float, speed: float) -> float:
        wear = self.feed_exp * math.log(feed) + self.speed_exp * math.log(speed)
        total = max(wear, self.log_offset) + math.log1p(math.exp(-abs(wear - self.log_offset)))
        return bounded_exp(self.log_constant - total)


class Limit(NamedTuple):
    """One side of a range, or a named limit: `law` is at most (or at least) `value`."""

    key: str  # as `binding` lists it
    path: str  # from the tool to the number in the job
    law: PowerLaw
    value: float
    is_max: bool
    kind: Kind
    fixed: bool = False  # the other side has the same value


@dataclass(frozen=True, slots=True)
class Tool:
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

    def life_minutes(self, feed: float, speed: float) -> float:
        return min(law.at(feed, speed) for law in self.life)

    def load_law(self, load: Load) -> PowerLaw | None:
        return self.power if load == "power" else self.thrust


@dataclass(frozen=True, slots=True)
class Head:
    name: str
    path: str
    stroke: float
    tools: tuple[Tool, ...]
    min_rate: float | None = None
    max_rate: float | None = None
    max_power: float | None = None
    max_thrust: float | None = None

    def cap(self, load: Load) -> float | None:
        return self.max_power if load == "power" else self.max_thrust

    @property
    def is_capped(self) -> bool:
        return self.max_power is not None or self.max_thrust is not None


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
    survival: float | None  # None when no tool has scatter
    heads: tuple[Head, ...]
    warnings: tuple[Notice, ...] = ()

    def tools(self) -> Iterator[Tool]:
        return (tool for head in self.heads for tool in head.tools)
