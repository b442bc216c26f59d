"""Re-works a result from its plain job by schoolbook arithmetic, with none of tevg's code."""

import math

from pytest import approx

from tests.support.oracle import listed, rates_of, stop_classes

SLACK = 1 + 1.001e-9


def power_law(law, feed, speed):
    return law["constant"] * feed ** law.get("feed_exp", 0) * speed ** law.get("speed_exp", 0)


def life_parts(tool, rate, speed):
    feed = rate * math.pi * tool["diameter"] / (1000 * speed)
    laws = tool["life"] if isinstance(tool["life"], list) else [tool["life"]]
    minutes = min(
        law["constant"] / (power_law({**law, "constant": 1}, feed, speed) + law.get("offset", 0))
        for law in laws
    )
    return minutes * rate / tool["cut_length"]


def _within(value, ends):
    return listed(ends)[0] / SLACK <= value <= listed(ends)[1] * SLACK


def assert_sound(job, result):
    cycle, changes = 0, []
    for head, planned in zip(job["heads"], result["heads"], strict=True):
        rate = planned["feed_rate"]
        assert _within(rate, head.get("feed_rate", [0, math.inf]))
        cycle = max(cycle, head["stroke"] / rate + job["line"].get("aux_time", 0))
        loads = {load: 0 for load in ("power", "thrust") if f"max_{load}" in head}
        for tool, setting in zip(head["tools"], planned["tools"], strict=True):
            speed, interval = setting["speed"], setting["interval"]
            feed = rate * math.pi * tool["diameter"] / (1000 * speed)
            assert _within(speed, tool["speed"]) and _within(feed, tool["feed"])
            assert all(
                power_law(limit, feed, speed) <= limit["max"] * SLACK for limit in tool.get("limits", [])
            )
            assert (setting["feed"], setting["life_parts"]) == approx((feed, life_parts(tool, rate, speed)))
            assert interval in job["changeover"]["intervals"] and interval <= setting["life_parts"] * SLACK
            changes.append((tool, interval))
            for load in loads:
                loads[load] += tool.get("count", 1) * power_law(tool[load], feed, speed)
        assert all(total <= head[f"max_{load}"] * SLACK for load, total in loads.items())
    used = {interval for _, interval in changes}
    stops = sum(share for due, share in stop_classes(job).items() if used & set(due))
    for name, (per_cycle, per_stop, per_change) in rates_of(job).items():
        tools = sum(per_change(tool) * tool.get("count", 1) / interval for tool, interval in changes)
        assert result[f"{name.replace('-', '_')}_per_part"] == approx(
            per_cycle * cycle + per_stop * stops + tools
        )
    if result["status"] == "optimal":
        assert result["value"] * (1 - 1e-6) <= result["bound"] <= result["value"]
    if result["objective"] != "time":
        assert result["time_per_part"] <= job["line"].get("max_time_per_part", math.inf) * SLACK
