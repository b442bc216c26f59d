"""Seeded jobs, as plain dictionaries."""

import json
import math
import random
import tempfile
from pathlib import Path

import tevg

# diameter, speed, feed, edge cost; life's feed and speed exponents; thrust at 1 mm/rev for 10 mm
KINDS = {
    "drill": ((6, 20), (8, 45), (0.05, 0.4), (0.6, 4), 4.4, 8.0, 4300),
    "core": ((18, 45), (8, 45), (0.12, 1.1), (3, 8), 3.2, 8.0, 700),
    "ream": ((10, 30), (2, 14), (0.2, 1.8), (4, 9), 1.6667, 3.3333, 150),
    "bore": ((40, 120), (45, 190), (0.06, 0.6), (3, 9), 1.0, 5.0, 150),
    "mill": ((80, 200), (50, 170), (0.4, 2.6), (15, 45), 1.0938, 3.125, 110),
    "tap": ((6, 16), (3, 20), (1.25, 1.25), (2, 6), 0.0, 1.8, 200),
}
CREWS = (("drill",), ("core", "bore"), ("ream",), ("mill",), ("drill", "core"), ("tap",), ("bore",))
TYPICAL_RATE = {"drill": 130, "core": 130, "ream": 130, "bore": 130, "mill": 330, "tap": 300}


def load(job):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job.yaml")
        path.write_text(json.dumps({"name": "job", **job}))
        return tevg.load(path)


def solve(job, objective=None, **options):
    return tevg.solve(load(job), objective, **options).to_dict() | {"file": "job.yaml"}


def tools_of(job):
    return [tool for head in job["heads"] for tool in head["tools"]]


def _shop_tool(rng, kind, name, stroke, rate, middle, ceilings):
    diameters, speeds, feeds, costs, feed_exp, speed_exp, push = KINDS[kind]
    diameter, length = round(rng.uniform(*diameters), 1), round(stroke * rng.uniform(0.35, 0.9), 1)
    top_feed = 0.38 if kind == "bore" else feeds[1]
    speed = max(speeds[0], rate * math.pi * diameter / (1000 * top_feed))
    feed = rate * math.pi * diameter / (1000 * speed)
    minutes = middle * max(0.3, rng.lognormvariate(0, 0.6)) * length / rate
    law = {
        "constant": minutes * feed**feed_exp * speed**speed_exp,
        "feed_exp": feed_exp,
        "speed_exp": speed_exp,
    }
    if ceilings:
        law["offset"] = law["constant"] / (middle * rng.uniform(0.6, 2.5) * length / rate)
    thrust = push * diameter / 10
    tool = {
        "name": name,
        "count": rng.choice((1, 1, 1, 2, 4)) if kind in ("drill", "tap") else 1,
        "diameter": diameter,
        "cut_length": length,
        "speed": list(speeds),
        "feed": list(feeds),
        "change_time": round(rng.uniform(0.5, 3), 1),
        "edge_cost": round(rng.uniform(*costs), 2),
        "life": [law],
        "thrust": {"constant": thrust, "feed_exp": 0.75},
        "power": {"constant": thrust / 45_000, "feed_exp": 0.75, "speed_exp": 1},
    }
    if rng.random() < 0.3:
        tool["change_cost"] = round(rng.uniform(0.3, 2), 2)
    if kind == "bore":
        tool["limits"] = [
            {"name": "roughness", "constant": 180, "feed_exp": 1.6, "speed_exp": -0.35, "max": 7}
        ]
    return tool


def shop_line(seed, heads=6, tools=4, intervals=12, step=100, ceilings=False, shared=False):
    """A line of drills, core drills, reamers, boring bars, mills and taps, roughly balanced."""
    rng = random.Random(seed)
    made = []
    for number in range(heads):
        kinds = rng.choice(CREWS)
        rate = TYPICAL_RATE[kinds[0]] * rng.uniform(0.85, 1.15)
        stroke = round(rate * rng.uniform(0.35, 0.6))
        middle = intervals * step / 2
        crew = [
            _shop_tool(rng, kind, f"{kind}-{index}", stroke, rate, middle, ceilings)
            for index, kind in enumerate(rng.choices(kinds, k=tools), 1)
        ]
        made.append({"name": f"H{number + 1}", "stroke": stroke, "feed_rate": [15, 800], "tools": crew})
    size = heads * tools
    return {
        "line": {
            "cost_per_minute": round(rng.uniform(0.5, 1.5) * max(1, size / 60), 2),
            "aux_time": 0.25,
            "time_factor": 1.08,
        },
        "changeover": {
            "intervals": [step * (level + 1) for level in range(intervals)],
            "stop_time": rng.randint(3, 12),
            "coinciding_stops": "shared" if shared else "separate",
        },
        "heads": made,
    }


def with_limit(job, share=0.4):
    """Adds a productivity limit, this share of the way from the fastest plan to the best one."""
    fastest, best = solve(job, "time")["time_per_part"], solve(job)["time_per_part"]
    return {
        **job,
        "line": {**job["line"], "max_time_per_part": (fastest + share * (best - fastest)) * 1.00001},
    }


def with_caps(job, seed, shares=(0.8, 0.97)):
    """Caps power and thrust below what each head draws in the best plan without caps."""
    rng, heads = random.Random(seed), []
    for head, plan in zip(job["heads"], solve(job)["heads"], strict=True):
        capped = dict(head)
        for load in ("power", "thrust"):
            capped[f"max_{load}"] = plan[load] * rng.uniform(*shares)
            # A tap's thrust is fixed, and a head may be at its slowest: such loads cannot be shed.
            trial = {**capped, "feed_rate": [0.75 * plan["feed_rate"], 800]}
            one_interval = {"intervals": job["changeover"]["intervals"][:1]}
            if solve({**job, "changeover": one_interval, "heads": [trial]})["status"] == "infeasible":
                capped[f"max_{load}"] = plan[load] * 1.05
        heads.append(capped)
    return {**job, "heads": heads}


def _odd_law(rng, value, feed, speed, exponents):
    feed_exp = rng.choice(exponents)
    speed_exp = feed_exp if rng.random() < 0.15 else rng.choice(exponents)
    return {
        "constant": value / (feed**feed_exp * speed**speed_exp),
        "feed_exp": feed_exp,
        "speed_exp": speed_exp,
    }


def _odd_tool(rng, name, stroke, rate, intervals):
    diameter, length, speed = rng.uniform(5, 60), stroke * rng.uniform(0.3, 1), rng.uniform(10, 80)
    feed = rate * math.pi * diameter / (1000 * speed)
    life = []
    for _ in range(rng.choice((1, 1, 2, 3))):
        minutes = rng.uniform(intervals[0] * 1.6, intervals[-1] * 1.6) * length / rate
        law = _odd_law(rng, 1, feed, speed, (-1.5, 0, 0.4, 1, 1, 2.5, 4, 7))
        wear = 1 / law["constant"]
        offset = wear * rng.uniform(0.1, 3) if rng.random() < 0.3 else 0
        life.append({**law, "constant": minutes * (wear + offset), "offset": offset})
    shape = rng.random()
    odd = (-0.8, 0, 0.5, 0.75, 1, 1.6)
    return {
        "name": name,
        "count": rng.choice((1, 1, 2)),
        "diameter": diameter,
        "cut_length": length,
        "speed": [speed] * 2 if shape < 0.1 else [speed / rng.uniform(1.2, 3), speed * rng.uniform(1.2, 3)],
        "feed": [feed] * 2
        if 0.09 < shape < 0.25
        else [feed / rng.uniform(1.2, 3), feed * rng.uniform(1.2, 3)],
        "change_time": rng.choice((0, 1, 2, 3.5, rng.uniform(0.2, 4))),
        "change_cost": rng.choice((0, rng.uniform(0, 5), rng.uniform(0, 5))),
        "edge_cost": rng.choice((0, 5, rng.uniform(0.5, 30), rng.uniform(0.5, 30))),
        "life": life,
        "limits": [
            {"name": f"limit-{index}", **_odd_law(rng, 1, feed, speed, odd), "max": rng.uniform(1.02, 1.8)}
            for index in range(rng.choice((0, 0, 1, 3)))
        ],
        "thrust": _odd_law(rng, rng.uniform(200, 2000), feed, speed, odd),
        "power": _odd_law(rng, rng.uniform(0.2, 3), feed, speed, odd),
    }


def odd_line(seed, shared=False, caps=False):
    """A small line with exponents of any sign, ceilings, fixed feeds and speeds, and zero costs.

    It is built round one setting that works, so without caps it has a plan.
    """
    rng = random.Random(seed)
    intervals = sorted(rng.sample((40, 60, 80, 100, 120, 150, 200, 240, 333, 400, 600), rng.randint(2, 7)))
    heads = []
    for number in range(rng.randint(1, 3)):
        rate = rng.uniform(60, 300)
        stroke = rate * rng.uniform(0.3, 0.7)
        tools = [_odd_tool(rng, f"T{index}", stroke, rate, intervals) for index in range(rng.randint(1, 4))]
        head = {"name": f"H{number}", "stroke": stroke, "tools": tools}
        if rng.random() < 0.4:
            head["feed_rate"] = [rate / rng.uniform(1.05, 2), rate * rng.uniform(1.05, 2)]
        for load in rng.choice((["power"], ["thrust"], ["power", "thrust"])) if caps else ():
            head[f"max_{load}"] = _load_at_middle(tools, load, rate) * rng.uniform(0.9, 1.2)
        heads.append(head)
    return {
        "objective": rng.choice(("cost", "cost", "time", "tool-cost")),
        "line": {
            "cost_per_minute": rng.uniform(0.1, 2),
            "aux_time": rng.choice((0, 0.2)),
            "time_factor": 1.05,
        },
        "changeover": {
            "intervals": intervals,
            "stop_time": rng.choice((0, 1, 4, 10)),
            "stop_cost": rng.choice((0, 2, 8, 20)),
            "coinciding_stops": "shared" if shared else "separate",
        },
        "heads": heads,
    }


def _load_at_middle(tools, load, rate):
    total = 0
    for tool in tools:
        law, speed = tool[load], math.sqrt(tool["speed"][0] * tool["speed"][1])
        feed = rate * math.pi * tool["diameter"] / (1000 * speed)
        total += tool["count"] * law["constant"] * feed ** law["feed_exp"] * speed ** law["speed_exp"]
    return total


def _touching(rng, value):
    return rng.choice(([value, value], [value / 2, value], [value, value * 2], [value / 2, value * 2]))


def _exact_tool(rng, name, rate, intervals):
    diameter, feed = rng.choice((8, 10, 20)), rng.choice((0.1, 0.2, 0.25))
    speed, life = rate * math.pi * diameter / (1000 * feed), []
    for _ in range(rng.choice((1, 1, 2))):
        law = _odd_law(rng, 1, feed, speed, (0, 0.5, 1, 1, 2, 5, 8))
        wear = 1 / law["constant"]
        offset = wear * rng.choice((0, 0, 0, 0.25, 1))
        life.append(
            {**law, "constant": rng.choice(intervals) * 25 / rate * (wear + offset), "offset": offset}
        )
    usual = (-0.5, 0, 0.75, 1, 2)
    return {
        "name": name,
        "diameter": diameter,
        "cut_length": 25,
        "speed": _touching(rng, speed),
        "feed": _touching(rng, feed),
        "change_time": rng.choice((0, 1)),
        "edge_cost": rng.choice((0, 5, 40)),
        "life": life,
        "limits": [{"name": "Ra", **_odd_law(rng, 3, feed, speed, usual), "max": 3}] * (rng.random() < 0.3),
        "thrust": _odd_law(rng, 1000, feed, speed, usual),
        "power": _odd_law(rng, 1, feed, speed, usual),
    }


def exact_line(seed):
    """A line as people write them: at one known setting, lives, limits and caps hold exactly."""
    rng, intervals, heads = random.Random(seed), [200, 300, 600], []
    for number in range(rng.randint(1, 2)):
        rate = rng.choice((100, 200))
        tools = [_exact_tool(rng, f"T{index}", rate, intervals) for index in range(rng.randint(1, 3))]
        extras = {"feed_rate": _touching(rng, rate), "max_thrust": 1000 * len(tools), "max_power": len(tools)}
        chosen = {key: value for key, value in extras.items() if rng.random() < 0.3}
        heads.append({"name": f"H{number}", "stroke": rng.choice((25, 50)), "tools": tools, **chosen})
    rule = rng.choice(("separate", "shared"))
    return {
        "objective": rng.choice(("cost", "time", "tool-cost")),
        "line": {"cost_per_minute": 1},
        "changeover": {"intervals": intervals, "stop_time": rng.choice((0, 10)), "coinciding_stops": rule},
        "heads": heads,
    }
