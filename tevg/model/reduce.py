"""Every form of the job, reduced to the one plain model."""

import math
from collections.abc import Iterator
from math import log

from tevg.job import units
from tevg.job.errors import Notice
from tevg.job.fields import LawFeed, Range
from tevg.job.laws import GeneralLife, HandbookLife, Law, Material, PowerLawSpec, ReferenceLife, TaylorLife
from tevg.job.loader import Job
from tevg.job.paths import path_names
from tevg.job.schema import HeadSpec, JobSpec, ToolSpec
from tevg.job.units import Kind, System
from tevg.model.line import Head, LifeLaw, Limit, Line, PowerLaw, Tool, rpm_at, speed_at

# Taylor's n and y in v T^n f^y = c. docs/job-file.md gives the sources.
TYPICAL_EXPONENTS: dict[Material, tuple[float, float]] = {
    "hss": (0.125, 0.5),
    "carbide": (0.25, 0.35),
    "coated": (0.3, 0.35),
    "ceramic": (0.5, 0.35),
}


def line_of(job: Job) -> Line:
    spec, changeover = job.spec, job.spec.changeover
    paths = [f"heads.{name}" for name in path_names([head.name for head in spec.heads])]
    heads = tuple(_head(head, path, spec) for head, path in zip(spec.heads, paths, strict=True))
    per_hour = spec.line.min_parts_per_hour
    scattered = any(tool.scatter is not None for head in spec.heads for tool in head.tools)
    return Line(
        name=job.name,
        file=job.file,
        currency=spec.currency or "",
        system=spec.system,
        objective=spec.objective,
        cost_per_minute=spec.line.cost_per_minute,
        aux_time=spec.line.aux_time,
        time_factor=spec.line.time_factor,
        max_time_per_part=60 / per_hour if per_hour else spec.line.max_time_per_part,
        output_key="min_parts_per_hour" if per_hour else "max_time_per_part",
        intervals=changeover.intervals,
        stop_time=changeover.stop_time,
        stop_cost=_cost(changeover.stop_cost, changeover.stop_time, spec),
        shared_stops=changeover.coinciding_stops == "shared",
        survival=changeover.survival if scattered else None,
        heads=heads,
        warnings=(*job.warnings, *_assumptions(spec, heads)),
    )


def _cost(given: float | None, minutes: float, job: JobSpec) -> float:
    return job.line.cost_per_minute * minutes if given is None else given


def _head(head: HeadSpec, path: str, job: JobSpec) -> Head:
    names = path_names([tool.name for tool in head.tools])
    tools = tuple(
        _tool(tool, f"{path}.tools.{name}", job) for tool, name in zip(head.tools, names, strict=True)
    )
    rates = head.feed_rate or Range(None, None)
    return Head(head.name, path, head.stroke, tools, rates.min, rates.max, head.max_power, head.max_thrust)


def _tool(tool: ToolSpec, path: str, job: JobSpec) -> Tool:
    laws = _Laws(tool, job.system)
    life = [laws.life(law) for law in tool.life]
    if tool.max_life:
        life.append(LifeLaw(log(tool.max_life)))
    safe_share = 1.0
    if tool.scatter and job.changeover.survival:
        from statistics import NormalDist

        safe_share = math.exp(-NormalDist().inv_cdf(job.changeover.survival) * tool.scatter)
    return Tool(
        name=tool.name,
        path=path,
        count=tool.count,
        diameter=tool.diameter,
        cut_length=tool.cut_length,
        change_time=tool.change_time,
        change_cost=_cost(tool.change_cost, tool.change_time, job),
        edge_cost=tool.edge_cost,
        life=tuple(life),
        limits=(*_ranges(tool), *laws.limits()),
        power=laws.power_law(tool.power, units.POWER) if tool.power else None,
        thrust=laws.power_law(tool.thrust, units.FORCE) if tool.thrust else None,
        scatter=tool.scatter or 0.0,
        safe_share=safe_share,
    )


def _pitch(tool: ToolSpec) -> float | None:
    return units.INCH / tool.tpi if tool.tpi else tool.pitch


def _ranges(tool: ToolSpec) -> Iterator[Limit]:
    feed = PowerLaw(0.0, 1.0, 0.0)
    ranges = (
        ("speed", tool.speed, PowerLaw(0.0, 0.0, 1.0), units.SPEED),
        ("rpm", tool.rpm, PowerLaw(log(rpm_at(1, tool.diameter)), 0.0, 1.0), units.RPM),
        ("feed", tool.feed, feed, units.FEED),
        ("feed_per_tooth", tool.feed_per_tooth, PowerLaw(-log(tool.teeth or 1), 1.0, 0.0), units.TOOTH_FEED),
    )
    for key, span, law, kind in ranges:
        for side, value in zip(("min", "max"), span or (), strict=False):
            if span and value:
                yield Limit(
                    f"{key}.{side}", f"{key}.{side}", law, value, side == "max", kind, span.min == span.max
                )
    if pitch := _pitch(tool):
        key = "tpi" if tool.tpi else "pitch"
        yield from (Limit(key, key, feed, pitch, is_max, units.FEED, fixed=True) for is_max in (False, True))


class _Laws:
    """A tool's laws, with f in mm/rev and v in m/min."""

    def __init__(self, tool: ToolSpec, system: System) -> None:
        self.tool, self.system = tool, system

    def _teeth(self, per: str | None) -> int:
        """How many of a law's feeds make one feed per revolution."""
        per_tooth = per == "tooth" if per else self.tool.feed_per_tooth is not None
        return (self.tool.teeth or 1) if per_tooth else 1

    def _log_unit(self, law: Law, feed_exp: float, speed_exp: float) -> float:
        """ln(f^feed_exp v^speed_exp) where f and v are each one of the law's own units."""
        system = law.system or self.system
        feed = units.FEED.factor(system) * self._teeth(law.feed_per)
        return feed_exp * log(feed) + speed_exp * log(units.SPEED.factor(system))

    def _known_feed(self, law: Law, feed: LawFeed | None) -> float:
        """The known point's feed. Left out, it is the tool's fixed feed, or has the exponent 0."""
        if feed:
            return feed.value * self._teeth(feed.per or law.feed_per)
        span = self.tool.feed or self.tool.feed_per_tooth
        return _pitch(self.tool) or ((span and span.max) or 1.0) * self._teeth(None)

    def power_law(self, law: PowerLawSpec, kind: Kind) -> PowerLaw:
        if law.value is not None:
            point = law.feed_exp * log(self._known_feed(law, law.feed)) + law.speed_exp * log(law.speed or 1)
            return PowerLaw(log(law.value) - point, law.feed_exp, law.speed_exp)
        assert law.constant is not None
        constant = log(law.constant) + log(kind.factor(law.system or self.system))
        return PowerLaw(
            constant - self._log_unit(law, law.feed_exp, law.speed_exp), law.feed_exp, law.speed_exp
        )

    def limits(self) -> Iterator[Limit]:
        names = path_names([limit.name for limit in self.tool.limits])
        for limit, name in zip(self.tool.limits, names, strict=True):
            kind = Kind(limit.name, limit.unit or "", limit.unit or "", {})
            law = self.power_law(limit, kind)
            yield Limit(f"limits.{limit.name}", f"limits.{name}.max", law, limit.max, True, kind)

    def life(self, law: GeneralLife | TaylorLife | ReferenceLife | HandbookLife) -> LifeLaw:
        if isinstance(law, GeneralLife):
            unit = self._log_unit(law, law.feed_exp, law.speed_exp)
            offset = log(law.offset) + unit if law.offset else -math.inf
            return LifeLaw(log(law.constant) + unit, law.feed_exp, law.speed_exp, offset)
        if isinstance(law, TaylorLife):
            return _taylor(log(law.c) + self._log_unit(law, law.y, 0), law.n, law.y)
        if isinstance(law, HandbookLife):
            log_c = log(law.cv) + log(law.kv) + law.q * log(self.tool.diameter) - law.x * log(law.depth or 1)
            return _taylor(log_c + law.y * log(self._teeth(law.feed_per)), law.m, law.y)
        typical = TYPICAL_EXPONENTS[law.material] if law.material else (1.0, 0.0)
        n, y = law.n or typical[0], typical[1] if law.y is None else law.y
        feed = self._known_feed(law, law.feed)
        speed = law.speed or speed_at(law.rpm or 0, self.tool.diameter)
        feed_rate = feed * rpm_at(speed, self.tool.diameter)
        minutes = law.minutes or (law.parts or 0) * self.tool.cut_length / feed_rate
        return _taylor(log(speed) + n * log(minutes) + y * log(feed), n, y)


def _taylor(log_c: float, n: float, y: float) -> LifeLaw:
    return LifeLaw(log_c / n, y / n, 1 / n)


def _assumptions(job: JobSpec, heads: tuple[Head, ...]) -> Iterator[Notice]:
    """One notice for each set of typical values, with the tools that took it."""
    takers: dict[str, list[Tool]] = {}
    for head_spec, head in zip(job.heads, heads, strict=True):
        for spec, tool in zip(head_spec.tools, head.tools, strict=True):
            for law in spec.life:
                if isinstance(law, ReferenceLife) and law.material and None in (law.n, law.y):
                    values = zip("ny", (law.n, law.y), TYPICAL_EXPONENTS[law.material], strict=True)
                    supplied = " and ".join(
                        f"{key} = {value}" for key, given, value in values if given is None
                    )
                    takers.setdefault(f"{supplied}, typical of {law.material}", []).append(tool)
    for values_taken, tools in takers.items():
        others = f" and {len(tools) - 1} more" if len(tools) > 1 else ""
        yield Notice(
            "assumption", f"{tools[0].path}.life", f"assumed {values_taken}, for {tools[0].name}{others}"
        )
