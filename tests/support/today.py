"""Jobs that start from today's settings."""

import random

DEFAULTS = {"change_time": 1, "edge_cost": 4, "life": {"material": "coated"}}
TODAY = {"rpm": 1000, "feed_rate": 200, "interval": 400}


def tool(name="drill", today=None, **keys):
    """None removes a key, of the tool or of its `today`."""
    now = {key: value for key, value in (TODAY | (today or {})).items() if value is not None}
    whole = {"name": name, "diameter": 10, "stroke": 50, "today": now} | keys
    return {key: value for key, value in whole.items() if value is not None}


def cnc(*tools, name="op10", **keys):
    return {"name": name, "sequence": True, "tools": list(tools or [tool()])} | keys


def unit(*tools, name="H1", **keys):
    own = [{key: value for key, value in each.items() if key != "stroke"} for each in tools or [tool()]]
    return {"name": name, "stroke": 50, "tools": own} | keys


def shop(*heads, line=None, changeover=None, **top):
    return {
        "line": {"cost_per_minute": 2} | (line or {}),
        "changeover": {"stop_time": 3} | (changeover or {}),
        "defaults": DEFAULTS,
        "heads": list(heads or [cnc()]),
    } | top


def seeded_shop(seed):
    """Stations, gearbox heads and cams, with odd figures that lie on no step."""
    draw = random.Random(seed)
    has_cams = seed % 4 == 0

    def running(**more):
        speed = draw.choice([{"rpm": draw.randint(400, 3000)}, {"rpm": None, "speed": draw.randint(20, 90)}])
        return {"feed_rate": None, "interval": draw.choice([150, 200, 333, 400, 1200])} | speed | more

    def station_tool(name):
        fed, kind = running(feed=draw.randint(8, 30) / 100), draw.choice(["plain", "cuts", "edges", "tap"])
        if kind == "tap":
            return tool(name, running(), diameter="M8x1.25")
        if kind == "edges":
            return tool(name, fed, edges=[{"name": "a", "cut_length": 40}, {"name": "b", "diameter": 14}])
        other = {"name": "b", "stroke": 90, "today": {"feed_rate": draw.randint(100, 500)}}
        return tool(name, fed, cuts=[{"name": "a"}, other] if kind == "cuts" else None)

    def head(name):
        if not has_cams and draw.random() < 0.5:
            tools = [station_tool(f"T{index}") for index in range(draw.randint(1, 3))]
            return cnc(*tools, name=name, machines=draw.choice([1, 1, 2]), measured_time=9)
        rate = 50 / (0.8 * 0.4) if has_cams else draw.randint(100, 300)
        tools = [tool("a", running(feed_rate=round(rate))), tool("b", running(), count=2)]
        if draw.random() < 0.4:
            tools.append(tool("tap", running(speed=None, rpm=round(rate / 0.7)), pitch=0.7))
        cam = {"cam": 0.8} if has_cams else {}
        return unit(*draw.sample(tools, len(tools)), name=name, geared=draw.random() < 0.6, **cam)

    line = draw.choice([{}, {"rpm_step": 50}, {"rpm_step": 10, "feed_rate_step": 5}])
    line |= {"min_parts_per_hour": "today"} if draw.random() < 0.6 else {}
    line |= {"cycle_time": {"min": 0.3, "max": 0.6, "step": 0.02}} if has_cams else {}
    allow = draw.choice(
        [{}, {}, {"speed": ["0%", "0%"]}, {"feed": ["0%", "0%"]}, {"speed": "0%", "feed": "0%"}]
    )
    heads = [head(f"H{index}") for index in range(draw.randint(1, 3))]
    return shop(*heads, line=line, allow=allow | {"interval": draw.choice(["0%", "50%"])})
