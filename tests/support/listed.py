"""Every setting of a plain job whose settings are finitely many. It shares no code with tevg."""

import math
from itertools import product
from typing import NamedTuple

from tests.support import plain
from tests.support.arithmetic import life_parts, power_law

TOUCH = 1 + 1e-10


class Setting(NamedTuple):
    rpm: float
    parts: float  # the median life, in one machine's parts
    loads: dict[str, float]


def _within(value, ends):
    return ends[0] / TOUCH <= value <= ends[1] * TOUCH


def among(value, steps):
    return steps is None or any(math.isclose(value, step, rel_tol=1e-10) for step in steps)


def _rpms(job, spindle):
    """None where the speed follows from the feed rate, as a second tap's does."""
    if spindle.drive:
        rpms = [spindle.ratio * rpm for rpm in plain.drive_speeds(job)[spindle.drive]]
        return [rpm for rpm in rpms if among(rpm, spindle.rpms)]
    low, high = plain.rpm_range(spindle.edges)
    return [low] if spindle.rpms is None and math.isclose(low, high) else spindle.rpms


def _feeds(spindle):
    feeds = [edge["feed"] for edge in spindle.edges]
    return next(
        (plain.steps_of(f) or plain.ends_of(f)[:1] for f in feeds if plain.steps_of(f) or plain.is_fixed(f)),
        None,
    )


def rates_of(job, head, slide):
    if "cam" in head:
        feeding = [head["cam"] * (cycle - plain.aux_time(job, head)) for cycle in plain.cycle_steps(job)]
        rates = [slide.stroke / time for time in feeding if time > 0]
    elif slide.rates is not None or slide.rate_range[0] == slide.rate_range[1]:
        rates = slide.rate_range[:1] if slide.rates is None else slide.rates
    else:
        tied = next(each for each in slide.spindles if _feeds(each) and _rpms(job, each) is not None)
        rates = [feed * rpm for feed in _feeds(tied) for rpm in _rpms(job, tied)]
    return sorted({rate for rate in rates if _within(rate, slide.rate_range) and among(rate, slide.rates)})


def settings_at(job, head, spindle, rate):
    rpms, tool = _rpms(job, spindle), spindle.tool
    for rpm in [rate / feed for feed in _feeds(spindle)] if rpms is None else rpms:
        feed, parts = rate / rpm, math.inf
        for edge in spindle.edges:
            speed = rpm * plain.girth(edge["diameter"])
            values = {"feed": feed, "speed": speed, "rpm": rpm}
            allowed = all(_within(value, plain.ends_of(edge[key])) for key, value in values.items())
            allowed = allowed and among(feed, plain.steps_of(edge["feed"]))
            allowed = allowed and all(
                power_law(each, feed, speed) <= each["max"] * TOUCH for each in edge["limits"]
            )
            parts = min(parts, life_parts(edge, rate, speed) if allowed else 0)
        speed = rpm * plain.girth(spindle.load_diameter)
        caps = plain.caps_of(head).items() if parts else ()
        loads = {load: tool.get("count", 1) * power_law(tool[load], feed, speed) / cap for load, cap in caps}
        if parts and max(loads.values(), default=0) <= TOUCH:
            yield Setting(rpm, parts, loads)


def lasting(job, spindle, parts):
    """The intervals that a tool with this life may take."""
    most = min(parts * spindle.life_factor * TOUCH, spindle.owner.get("max_interval", math.inf))
    return [interval for interval in job["changeover"]["intervals"] if interval <= most]


def _undominated(pairs):
    kept = []
    for time, wear in sorted(pairs):
        if not kept or wear < kept[-1][1]:
            kept.append((time, wear))
    return kept


def station_tool_settings(job, head, slides):
    """The undominated (time, life) of one tool, over every combination of its cuts' settings."""
    pairs = [(0, 0)]
    for slide in slides:
        own = [
            (slide.stroke / rate + slide.index_time, 1 / setting.parts)
            for rate in rates_of(job, head, slide)
            for setting in settings_at(job, head, slide.spindles[0], rate)
        ]
        pairs = _undominated((a + c, b + d) for (a, b), (c, d) in product(pairs, _undominated(own)))
    return [(time, 1 / wear) for time, wear in pairs]
