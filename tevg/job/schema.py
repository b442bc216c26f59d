"""The job file's schema. Once read, every quantity is metric; laws keep their own system."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from tevg.job import units
from tevg.job.fields import (
    AS_NUMBER,
    Count,
    Duration,
    Feed,
    FeedRange,
    FeedRateRange,
    Force,
    Intervals,
    Length,
    Money,
    Name,
    Power,
    RpmRange,
    SpeedRange,
    Strict,
    Time,
    ToothFeedRange,
    Word,
    between,
    not_negative,
    quantity,
)
from tevg.job.laws import LifeSpec, LimitSpec, PowerSpec, ThrustSpec
from tevg.job.units import System

FORMAT_VERSION = 1
MOST_TOOLS = 10_000
MOST_WINDOWS = 500_000
MOST_LIMITS = 1_000
MOST_LIFE_LAWS = 100

Objective = Literal["cost", "time", "tool-cost"]


def _listed(node: object) -> object:
    return node if isinstance(node, list) else [node]


def _chance(value: float) -> float:
    if not 0 < value < 1:
        raise ValueError(f"must be above 0 and below 1, not {value:g}; write 0.95 or 95%")
    return value


class ToolSpec(Strict):
    """One tool, or several identical spindles."""

    name: Name = Field(description="Unique in its head.")
    type: Name | None = Field(None, description="An entry of tool_types that supplies defaults.")
    count: Count = Field(1, description="Identical spindles; multiplies costs, times and loads.")
    diameter: Length = Field(description="The diameter at which the tool cuts.")
    cut_length: Length = Field(description="The length cut in each part; at most the head's stroke.")
    speed: SpeedRange | None = Field(None, description="Range of cutting speed.")
    rpm: RpmRange | None = Field(None, description="Range of spindle speed, in place of speed or beside it.")
    feed: FeedRange | None = Field(None, description="Range of feed per revolution.")
    pitch: Feed | None = Field(None, description="A tap's pitch, in place of feed.")
    tpi: Annotated[float, quantity(units.THREADS), AS_NUMBER] | None = Field(
        None, description="A tap's threads per inch, in place of feed."
    )
    teeth: Count | None = Field(None, description="A mill's number of teeth.")
    feed_per_tooth: ToothFeedRange | None = Field(None, description="With teeth, in place of feed.")
    change_time: Time = Field(description="The time to swap one spindle's tool, on top of the stop.")
    change_cost: Money | None = Field(
        None, description="The whole cost of that swap; default cost_per_minute x change_time."
    )
    edge_cost: Money = Field(description="What one change of one spindle uses up (all inserts of a mill).")
    life: Annotated[tuple[LifeSpec, ...], BeforeValidator(_listed)] = Field(
        min_length=1,
        max_length=MOST_LIFE_LAWS,
        description="One life law, or a list of which the least counts.",
    )
    max_life: Duration | None = Field(None, description="Life is at most this many minutes in the cut.")
    scatter: Annotated[float, quantity(units.SHARE, between(0, 5)), AS_NUMBER] | None = Field(
        None, description="The sigma of ln(life); needs changeover.survival."
    )
    limits: tuple[LimitSpec, ...] = Field((), max_length=MOST_LIMITS, description="Limits on feed and speed.")
    thrust: ThrustSpec | None = Field(None, description="Needed on every tool of a head with max_thrust.")
    power: PowerSpec | None = Field(None, description="Needed on every tool of a head with max_power.")


class HeadSpec(Strict):
    """A power unit, whose tools share one feed rate."""

    name: Name = Field(description="Unique in the job.")
    stroke: Length = Field(description="The length travelled at the feed rate.")
    feed_rate: FeedRateRange | None = Field(None, description="Range of feed rate.")
    max_power: Power | None = Field(None, description="Cap on the sum of its tools' power.")
    max_thrust: Force | None = Field(None, description="Cap on the sum of its tools' thrust.")
    tools: tuple[ToolSpec, ...] = Field((), description="Its tools; tools_file may add more.")


class LineSpec(Strict):
    """The line's costs and required output."""

    cost_per_minute: Annotated[float, quantity(units.MONEY_RATE, not_negative), AS_NUMBER] = Field(
        description="Money per minute on the clock."
    )
    aux_time: Time = Field(0.0, description="Transfer and rapid moves in each cycle.")
    time_factor: Annotated[float, quantity(units.SHARE, between(1, 1000)), AS_NUMBER] = Field(
        1.0, description="Clock minutes per cycle minute, 1 or more."
    )
    max_time_per_part: Duration | None = Field(None, description="The productivity limit, stops included.")
    min_parts_per_hour: Annotated[float, quantity(units.OUTPUT), AS_NUMBER] | None = Field(
        None, description="In place of max_time_per_part."
    )


class ChangeoverSpec(Strict):
    """When the line may stop for a tool change, and what a stop takes."""

    intervals: Intervals = Field(description="Allowed parts between changes: a list, or {from, to, step}.")
    stop_time: Time = Field(0.0, description="The time lost at each stop, before any tool is swapped.")
    stop_cost: Money | None = Field(
        None, description="The whole cost of a stop; default cost_per_minute x stop_time."
    )
    coinciding_stops: Annotated[Literal["separate", "shared"], Word] = Field(
        "separate", description="With shared, groups that fall due on the same part share one stop."
    )
    survival: Annotated[float, quantity(units.SHARE, _chance), AS_NUMBER] | None = Field(
        None, description="Each spindle's chance of reaching its change; needed once a tool has scatter."
    )


class JobSpec(Strict):
    """A tevg job: a machining line and its tools."""

    version: Count = Field(FORMAT_VERSION, description="The version of the job format.")
    name: Name | None = Field(None, description="Default the file's stem.")
    currency: Name | None = Field(None, description="A label for money.")
    system: Annotated[System, Word] = Field("metric", description="The units of bare numbers and of tables.")
    objective: Annotated[Objective, Word] = Field("cost", description="What to minimise, per part.")
    line: LineSpec = Field(description="Costs and required output.")
    changeover: ChangeoverSpec = Field(description="Tool changes.")
    tool_types: dict[str, ToolSpec] = Field({}, description="Defaults shared by tools, by type name.")
    tools_file: Name | None = Field(None, description="A CSV, TSV or xlsx tool list, relative to the job.")
    heads: tuple[HeadSpec, ...] = Field(description="The power units.")


# Built from the inside out, each schema reuses the one before, which halves the cost at start-up.
for _schema in (ToolSpec, HeadSpec, JobSpec):
    _schema.model_rebuild(force=True)
