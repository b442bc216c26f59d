"""Re-works a result from its plain job by schoolbook arithmetic, with none of tevg's code."""

import math

from pytest import approx

from tests.support import plain
from tests.support.oracle import rates_of, stop_classes

SLACK = 1 + 1.001e-9


def power_law(law, feed, speed):
    return law["constant"] * feed ** law.get("feed_exp", 0) * speed ** law.get("speed_exp", 0)


def life_parts(edge, rate, speed):
    feed = rate * plain.girth(edge["diameter"]) / speed
    minutes = min(
        law["constant"] / (power_law({**law, "constant": 1}, feed, speed) + law.get("offset", 0))
        for law in edge["life"]
    )
    return minutes * rate / edge["cut_length"]


def _assert_within(value, ends):
    assert ends[0] / SLACK <= value <= ends[1] * SLACK, f"{value} is outside {ends}"


def _assert_on_a_step(value, steps):
    on_a_step = steps is None or any(math.isclose(value, step, rel_tol=3e-9) for step in steps)
    assert on_a_step, f"{value} is not among {steps}"


def _checked_drives(job, result):
    """Returns each drive's rpm."""
    planned, speeds = result.get("drives", []), plain.drive_speeds(job)
    for drive, setting in zip(job.get("drives", []), planned, strict=True):
        assert setting["name"] == drive["name"]
        _assert_on_a_step(setting["rpm"], speeds[drive["name"]])
        steps = drive["rpm"].get("steps") if isinstance(drive["rpm"], dict) else None
        if isinstance(steps, dict):
            alike = [label for label, rpm in steps.items() if rpm == approx(setting["rpm"])]
            assert sorted(setting["label"].split(" or ")) == sorted(alike)
        else:
            assert setting["label"] is None
    return {setting["name"]: setting["rpm"] for setting in planned}


def _checked_cut(spindle, setting, rate, drives):
    """Returns its rpm, and its life in one machine's parts."""
    rpm = setting["speed"] / plain.girth(spindle.edges[0]["diameter"])
    _assert_on_a_step(rpm, spindle.rpms)
    if spindle.drive:
        _assert_on_a_step(rpm, [spindle.ratio * drives[spindle.drive]])
    feed, parts = rate / rpm, math.inf
    for edge in spindle.edges:
        speed = rpm * plain.girth(edge["diameter"])
        for key, value in (("speed", speed), ("feed", feed), ("rpm", rpm)):
            _assert_within(value, plain.ends_of(edge[key]))
        _assert_on_a_step(feed, plain.steps_of(edge["feed"]))
        for limit in edge["limits"]:
            _assert_within(power_law(limit, feed, speed), (0, limit["max"]))
        parts = min(parts, life_parts(edge, rate, speed))
    assert (setting["rpm"], setting["feed"]) == approx((rpm, feed)), f"{setting} against {rpm}, {feed}"
    return rpm, parts


def _check_life(job, head, spindle, planned, lives):
    """`lives` are those of the tool's cuts, each alone."""
    tool, interval, parts = spindle.owner, planned["interval"], 1 / sum(1 / each for each in lives)
    safe_parts, worked = parts * spindle.life_factor, {"life_parts": parts * head.get("machines", 1)}
    if tool.get("scatter"):
        worked["safe_life_parts"] = safe_parts
    assert {key: planned[key] for key in worked} == approx(worked), f"{planned} against {worked}"
    if "cuts" in tool:
        assert [cut["wear_share"] for cut in planned["cuts"]] == approx([parts / each for each in lives])
    assert interval in job["changeover"]["intervals"]
    _assert_within(interval, (0, min(safe_parts, tool.get("max_interval", math.inf))))


def _checked_time(job, head, planned, drives):
    """Returns the time of the head's cuts."""
    time, settings = 0, (cut for tool in planned["tools"] for cut in tool.get("cuts", [tool]))
    lives = {}
    assert [each["name"] for each in planned["tools"]] == [tool["name"] for tool in head["tools"]]
    assert (planned["feed_rate"] is None) == bool(head.get("sequence"))
    for slide in plain.slides_of(job, head):
        own = [next(settings) for _ in slide.spindles]
        rate = planned["feed_rate"] or own[0]["feed_rate"]
        _assert_within(rate, slide.rate_range)
        _assert_on_a_step(rate, slide.rates)
        time += slide.stroke / rate + slide.index_time
        loads = dict.fromkeys(plain.caps_of(head), 0)
        for spindle, setting in zip(slide.spindles, own, strict=True):
            rpm, parts = _checked_cut(spindle, setting, rate, drives)
            lives.setdefault(spindle.owner["name"], (spindle, []))[1].append(parts)
            speed = rpm * plain.girth(spindle.load_diameter)
            for load in loads:
                loads[load] += spindle.tool.get("count", 1) * power_law(spindle.tool[load], rate / rpm, speed)
        for load, cap in plain.caps_of(head).items():
            _assert_within(loads[load], (0, cap))
    for tool, (spindle, own) in zip(planned["tools"], lives.values(), strict=True):
        _check_life(job, head, spindle, tool, own)
    assert planned["time"] == approx(time), f"{head['name']} takes {time}, not {planned['time']}"
    return time


def _checked_cycle(job, result):
    drives, needed = _checked_drives(job, result), 0
    for head, planned in zip(job["heads"], result["heads"], strict=True):
        time, aux = _checked_time(job, head, planned, drives), plain.aux_time(job, head)
        if "cam" in head:
            _assert_on_a_step(time, [head["cam"] * (result["cycle_time"] - aux)])
        needed = max(needed, (aux + time) / head.get("machines", 1))
    if steps := plain.cycle_steps(job):
        _assert_on_a_step(result["cycle_time"], steps)
        _assert_within(needed, (0, result["cycle_time"]))
    else:
        assert result["cycle_time"] == approx(needed), f"the cycle is {needed}, not {result['cycle_time']}"
    return result["cycle_time"]


def assert_sound(job, result):
    cycle = _checked_cycle(job, result)
    changes = [
        (tool, tool.get("count", 1) * head.get("machines", 1), setting["interval"])
        for head, planned in zip(job["heads"], result["heads"], strict=True)
        for tool, setting in zip(head["tools"], planned["tools"], strict=True)
    ]
    used = plain.stopping((tool, interval) for tool, _, interval in changes)
    assert plain.keeps_rules(job, used), f"{sorted(used)} break a shop rule"
    assert {group["interval"] for group in result["groups"]} == used
    stops = sum(share for due, share in stop_classes(job).items() if used & set(due))
    for name, (per_cycle, per_stop, per_change) in rates_of(job).items():
        tools = sum(per_change(tool) * swaps / interval for tool, swaps, interval in changes)
        total, reported = per_cycle * cycle + per_stop * stops + tools, f"{name.replace('-', '_')}_per_part"
        assert result[reported] == approx(total), f"{reported} is {total}, not {result[reported]}"
        assert name != result["objective"] or result["value"] == approx(total)
    if result["status"] == "optimal":
        assert result["value"] * (1 - 1e-6) <= result["bound"] <= result["value"]
    _assert_within(result["time_per_part"], (0, plain.time_limit_of(job, result["objective"])))
