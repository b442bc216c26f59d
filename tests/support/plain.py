"""What a plain job means, read with none of tevg's code.

A plain job has bare metric numbers, and life laws in the general form.
"""

import math
from fractions import Fraction
from statistics import NormalDist
from typing import NamedTuple

LOADS = ("power", "thrust")
ANY_RATE = (1e-3, 1e6)
ANY_SPEED = (1e-3, 1e6)


class Spindle(NamedTuple):
    tool: dict  # for one of several cuts, that cut as a whole tool
    edges: list[dict]  # with the tool's defaults filled in; a simple tool is its own edge
    drive: str | None
    ratio: float
    rpms: list[float] | None  # its own steps
    life_factor: float  # the line's parts that it may make, for each part of its law's life
    load_diameter: float
    owner: dict  # the tool that is changed


class Slide(NamedTuple):
    """Spindles that share a feed rate: a whole head, or one cut of a station."""

    stroke: float
    index_time: float
    rate_range: tuple[float, float]
    rates: list[float] | None
    spindles: list[Spindle]


def steps_of(setting):
    """None for a range or a fixed value."""
    if not isinstance(setting, dict):
        return None
    if "steps" in setting:
        steps = setting["steps"]
        return list(steps.values() if isinstance(steps, dict) else steps)
    if "step" in setting:
        count = math.floor((setting["max"] - setting["min"]) / setting["step"] + 1e-9) + 1
        return [setting["min"] + index * setting["step"] for index in range(count)]
    return None


def ends_of(setting, widest=ANY_SPEED):
    if setting is None:
        return widest
    if steps := steps_of(setting):
        return min(steps), max(steps)
    if isinstance(setting, dict):
        return setting.get("min", widest[0]), setting.get("max", widest[1])
    return tuple(setting) if isinstance(setting, list) else (setting, setting)


def is_fixed(setting):
    low, high = ends_of(setting)
    return low == high


def girth(diameter):
    """Cutting speed for each rpm."""
    return math.pi * diameter / 1000


def cycle_steps(job):
    setting = job["line"].get("cycle_time")
    return setting and (steps_of(setting) or [setting])


def time_limit_of(job, objective):
    line = job["line"]
    if objective == "time":
        return math.inf
    if "min_parts_per_hour" in line:
        return 60 / line["min_parts_per_hour"]
    return line.get("max_time_per_part", math.inf)


def aux_time(job, head):
    return head.get("aux_time", job["line"].get("aux_time", 0))


def caps_of(head):
    return {load: head[f"max_{load}"] for load in LOADS if f"max_{load}" in head}


def keeps_rules(job, intervals):
    """Whether these intervals may be in use together."""
    rules, used = job["changeover"], set(intervals)
    nested = all(long % short == 0 for short in used for long in used if short < long)
    return len(used) <= rules.get("max_groups", math.inf) and (nested or not rules.get("nested"))


def drive_speeds(job):
    speeds = {}
    for drive in job.get("drives", []):
        low, high = ends_of(drive["rpm"])
        speeds[drive["name"]] = steps_of(drive["rpm"]) or (
            [low] if low == high else _multiples(job["line"].get("rpm_step", 1), low, high)
        )
    return speeds


def spindles_of(job, head):
    return [spindle for slide in slides_of(job, head) for spindle in slide.spindles]


def slides_of(job, head):
    if head.get("sequence"):
        return [slide for tool in head["tools"] for slide in station_slides(job, head, tool)]
    return [_slide(job, head, head["tools"], head["stroke"], 0)]


def station_slides(job, head, tool):
    shared = {key: value for key, value in tool.items() if key not in ("cuts", "index_time")}
    slides = []
    for own in tool.get("cuts", [{}]):
        cut, index_time = (
            shared | own,
            own.get("index_time", 0) + (0 if slides else tool.get("index_time", 0)),
        )
        slide = _slide(job, head, [cut if own else tool], cut.get("stroke", _longest_cut(cut)), index_time)
        slides.append(slide._replace(spindles=[slide.spindles[0]._replace(owner=tool)]))
    return slides


def is_priced(tool):
    return "failure_time" in tool or "failure_cost" in tool


def risk(tool, share):
    """The chance of wearing out before this share of the median life."""
    if "weibull" in tool:
        return 1 - 0.5 ** (share ** tool["weibull"])
    return NormalDist().cdf(math.log(share) / tool["scatter"]) if tool.get("scatter") else 0


def stopping(pairs):
    """From (tool, interval) pairs, the intervals at which the line stops."""
    return {interval for tool, interval in pairs if not tool.get("sister")}


def _multiples(step, low, high):
    first = max(1, math.ceil(low / step * (1 - 1e-9)))
    return [step * count for count in range(first, math.floor(high / step * (1 + 1e-9)) + 1)]


def _longest_cut(tool):
    return max(each.get("cut_length", 0) for each in (tool, *tool.get("edges", [])))


def _edges(tool):
    edges = []
    for own in tool.get("edges", [{}]):
        edge = {"limits": [], "speed": None, "rpm": None} | tool | own
        if "pitch" in edge:
            edge["feed"] = [edge["pitch"] * (1 + side * edge.get("float", 0)) for side in (-1, 1)]
        if isinstance(edge["life"], dict):
            edge["life"] = [edge["life"]]
        edges.append(edge)
    return edges


def _overlap(ranges):
    lows, highs = zip(*ranges, strict=True)
    return max(lows), min(highs)


def rpm_range(edges):
    by_speed = [[end / girth(edge["diameter"]) for end in ends_of(edge["speed"])] for edge in edges]
    return _overlap(by_speed + [ends_of(edge["rpm"]) for edge in edges])


def _spindle(job, head, tool, rpm_step):
    edges, rpms = _edges(tool), steps_of(tool.get("rpm"))
    drive, ratio = tool.get("drive", head.get("drive", "none")), float(Fraction(tool.get("ratio", 1)))
    if "geared_rpm" in tool:
        (nominal,) = [each["nominal_rpm"] for each in job["drives"] if each["name"] == drive]
        ratio = tool["geared_rpm"] / nominal
    fixed = any(is_fixed(edge[key]) for edge in edges for key in ("speed", "rpm"))
    if rpm_step and drive == "none" and not rpms and not fixed:
        rpms = _multiples(rpm_step, *rpm_range(edges))
    life_factor = head.get("machines", 1)
    if survival := tool.get("survival") or job["changeover"].get("survival"):
        life_factor *= math.exp(-NormalDist().inv_cdf(survival) * tool.get("scatter", 0))
        life_factor *= math.log2(1 / survival) ** (1 / tool.get("weibull", math.inf))
    diameter = tool.get("diameter", edges[0]["diameter"])
    return Spindle(tool, edges, None if drive == "none" else drive, ratio, rpms, life_factor, diameter, tool)


def _slide(job, head, tools, stroke, index_time):
    taps = [index for index, tool in enumerate(tools) if any(is_fixed(e["feed"]) for e in _edges(tool))]
    spindles = [
        _spindle(job, head, tool, None if index in taps[1:] else job["line"].get("rpm_step"))
        for index, tool in enumerate(tools)
    ]
    setting, step = head.get("feed_rate"), job["line"].get("feed_rate_step")
    rate_range, rates = ends_of(setting, ANY_RATE), steps_of(setting)
    feed_box = any(steps_of(tool.get("feed")) for tool in tools)
    if step and not (rates or is_fixed(setting) or "cam" in head or taps or feed_box):
        reach = [_rate_reach(job, spindle) for spindle in spindles]
        rates = _multiples(step, *_overlap([rate_range, *reach]))
    return Slide(stroke, index_time, rate_range, rates, spindles)


def _rate_reach(job, spindle):
    low, high = rpm_range(spindle.edges)
    if spindle.drive:
        high = min(high, spindle.ratio * max(drive_speeds(job)[spindle.drive], default=0))
    feeds = _overlap(ends_of(edge["feed"]) for edge in spindle.edges)
    return low * feeds[0], high * feeds[1]
