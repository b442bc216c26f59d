"""Every choice of intervals of a small plain job, each at its least cycle time.

It shares no code with tevg. Each step of each spindle and drive is tried. In logarithms the model is then
convex, so the feed rates that suit a tool form a window, whose ends are found by bisection.
"""

import math
from collections import Counter
from itertools import product

from tests.support import listed, plain
from tests.support.oracle import rates_of, stop_classes

TOUCH = 1e-10
GOLDEN = (math.sqrt(5) - 1) / 2


def _point_with_room(room, low, high):
    left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
    at_left, at_right = room(left), room(right)
    while max(at_left, at_right) < -TOUCH:
        if high - low < 1e-12:
            return None
        if at_left < at_right:
            low, left, at_left = left, right, at_right
            at_right = room(right := low + GOLDEN * (high - low))
        else:
            high, right, at_right = right, left, at_left
            at_left = room(left := high - GOLDEN * (high - low))
    return left if at_left > at_right else right


def _with_room(room, low, high):
    """The part of [low, high] where a concave function is not negative, or None."""
    if low > high + TOUCH or (middle := _point_with_room(room, low, high)) is None:
        return None
    ends = []
    for outside in (low, high):
        inside = outside if room(outside) >= -TOUCH else middle
        while abs(outside - inside) > 1e-12:
            trial = (inside + outside) / 2
            inside, outside = (trial, outside) if room(trial) >= -TOUCH else (inside, trial)
        ends.append(inside)
    return ends


def _row(law, diameter, most):
    """f^feed_exp v^speed_exp <= most, as (a, b, c) with a ln(rpm) <= b ln(rate) + c."""
    feed_exp, speed_exp = law.get("feed_exp", 0), law.get("speed_exp", 0)
    return speed_exp - feed_exp, -feed_exp, math.log(most) - speed_exp * math.log(plain.girth(diameter))


def _edge_rows(edge):
    rows = [_row(limit, edge["diameter"], limit["max"] / limit["constant"]) for limit in edge["limits"]]
    for key in ("feed", "speed"):
        low, high = plain.ends_of(edge[key])
        rows += [
            _row({f"{key}_exp": sign}, edge["diameter"], end**sign) for sign, end in ((-1, low), (1, high))
        ]
    return rows + _rpm_rows(*plain.ends_of(edge["rpm"]))


def _rpm_rows(low, high):
    return [(-1, 0, -math.log(low)), (1, 0, math.log(high))]


def _window(slide, caps, spindle, rpm, interval):
    """The logarithms of the feed rates at which it lasts the interval. With no `rpm`, any will do."""
    tool, (low, high) = spindle.tool, map(math.log, slide.rate_range)
    rows = [row for edge in spindle.edges for row in _edge_rows(edge)] + (_rpm_rows(rpm, rpm) if rpm else [])
    for load, cap in caps.items():
        most = cap / (tool.get("count", 1) * tool[load]["constant"])
        rows.append(_row(tool[load], spindle.load_diameter, most))
    lives = []
    for edge in spindle.edges:
        for law in edge["life"]:
            # f^feed_exp v^speed_exp <= wear x rate - offset
            wear = law["constant"] * spindle.life_factor / (interval * edge["cut_length"])
            lives.append((*_row(law, edge["diameter"], 1), wear, law.get("offset", 0)))
            if law.get("offset"):
                low = max(low, math.log(law["offset"] / wear) + 1e-12)

    def room(log_rate):
        rate, slowest, fastest, spare = math.exp(log_rate), -math.inf, math.inf, math.inf
        worn = [(a, b, c + math.log(wear * rate - offset)) for a, b, c, wear, offset in lives]
        for a, b, c in rows + worn:
            side = b * log_rate + c
            if a > 0:
                fastest = min(fastest, side / a)
            elif a < 0:
                slowest = max(slowest, side / a)
            else:
                spare = min(spare, side)
        return min(spare, fastest - slowest)

    return _with_room(room, low, high)


def _under_cap(slide, rpms, load, cap, window):
    def room(log_rate):
        total = 0
        for spindle, rpm in zip(slide.spindles, rpms, strict=True):
            law, feed = spindle.tool[load], math.exp(log_rate) / rpm
            speed = rpm * plain.girth(spindle.load_diameter)
            one = law["constant"] * feed ** law.get("feed_exp", 0) * speed ** law.get("speed_exp", 0)
            total += spindle.tool.get("count", 1) * one
        return 1 - total / cap

    return window and _with_room(room, *window)


def _rpms_of(spindle, speeds):
    if not spindle.drive:
        return [None] if spindle.rpms is None else spindle.rpms
    rpm = spindle.ratio * speeds[spindle.drive]
    return [rpm] if spindle.rpms is None or any(math.isclose(rpm, each) for each in spindle.rpms) else []


def _slide_windows(job, head, slide, speeds):
    """Each choice of intervals, with each window that it has at these speeds of the drives."""
    caps, partial = plain.caps_of(head), [((), (), (-math.inf, math.inf))]
    for spindle in slide.spindles:
        options = [
            (interval, rpm, window)
            for interval in job["changeover"]["intervals"]
            if interval <= spindle.tool.get("max_interval", interval)
            for rpm in _rpms_of(spindle, speeds)
            if (window := _window(slide, caps, spindle, rpm, interval))
        ]
        partial = [
            ((*intervals, interval), (*rpms, rpm), (max(so_far[0], own[0]), min(so_far[1], own[1])))
            for intervals, rpms, so_far in partial
            for interval, rpm, own in options
            if max(so_far[0], own[0]) <= min(so_far[1], own[1]) + TOUCH
        ]
    for intervals, rpms, window in partial:
        for load, cap in caps.items() if len(rpms) > 1 else ():
            window = _under_cap(slide, rpms, load, cap, window)
        if window:
            yield intervals, window


def _least(pairs):
    least = {}
    for key, value in pairs:
        least[key] = min(value, least.get(key, value))
    return least


def _slide_times(slide, windows, rates):
    """The least time for each choice of intervals. With no `rates`, any feed rate will do."""
    times = []
    for intervals, (low, high) in windows:
        if rates is None:
            usable = [math.exp(high)]
        else:
            usable = [rate for rate in rates if low - TOUCH <= math.log(rate) <= high + TOUCH]
        times += [(intervals, slide.stroke / rate + slide.index_time) for rate in usable]
    return _least(times)


def _joined(menus, combine):
    for picks in product(*(menu.items() for menu in menus)):
        yield tuple(h for intervals, _ in picks for h in intervals), combine(time for _, time in picks)


def _cam_rates(slide, time):
    rates = [slide.stroke / time] if time > 0 else []
    return [r for r in rates if slide.rates is None or any(math.isclose(r, step) for step in slide.rates)]


def _tool_times(job, head, tool):
    """The least time for each interval of a tool with several cuts. They must have listed settings."""
    slides = plain.station_slides(job, head, tool)
    settings = listed.station_tool_settings(job, head, slides)
    return _least(
        ((h,), time) for time, parts in settings for h in listed.lasting(job, slides[0].spindles[0], parts)
    )


def _head_needs(job, head, speeds):
    """For each step of the line's cycle time, or None: what each choice of intervals needs of the cycle."""
    slides, aux = plain.slides_of(job, head), plain.aux_time(job, head)
    several = {id(tool): _tool_times(job, head, tool) for tool in head["tools"] if "cuts" in tool}
    slides = list({id(slide.spindles[0].owner): slide for slide in slides}.values())
    windows = [
        [] if "cuts" in slide.spindles[0].owner else list(_slide_windows(job, head, slide, speeds))
        for slide in slides
    ]
    needs = {}
    for cycle in plain.cycle_steps(job) or [None]:
        menus = [
            several.get(id(slide.spindles[0].owner))
            or _slide_times(
                slide, own, _cam_rates(slide, head["cam"] * (cycle - aux)) if "cam" in head else slide.rates
            )
            for slide, own in zip(slides, windows, strict=True)
        ]
        needed = [(chosen, (aux + time) / head.get("machines", 1)) for chosen, time in _joined(menus, sum)]
        needs[cycle] = [(chosen, need) for chosen, need in needed if not cycle or need <= cycle * (1 + 1e-9)]
    return needs


def _each_setting(speeds, names):
    return [dict(zip(names, picks, strict=True)) for picks in product(*(speeds[name] for name in names))]


def _cycles(job):
    """Each choice of intervals, with its cycle time at each setting of what the heads share."""
    speeds = plain.drive_speeds(job)
    drives = [{each.drive for each in plain.spindles_of(job, head)} - {None} for head in job["heads"]]
    spanning = {name for name, heads in Counter(n for own in drives for n in own).items() if heads > 1}
    for shared in _each_setting(speeds, spanning):
        needs = [
            [_head_needs(job, head, shared | setting) for setting in _each_setting(speeds, own - spanning)]
            for head, own in zip(job["heads"], drives, strict=True)
        ]
        for cycle in plain.cycle_steps(job) or [None]:
            menus = [_least(pair for setting in head for pair in setting[cycle]) for head in needs]
            yield from ((chosen, cycle or need) for chosen, need in _joined(menus, max))


def can_list(job):
    """Not where a cap is shared by a spindle that may take any speed."""
    return all(
        len(slide.spindles) == 1 or all(each.drive or each.rpms is not None for each in slide.spindles)
        for head in job["heads"]
        if plain.caps_of(head)
        for slide in plain.slides_of(job, head)
    )


def all_plans(job):
    """For each choice: its cycle time and the value of each objective, whatever the productivity limit."""
    assert can_list(job)
    classes, rates = stop_classes(job), rates_of(job)
    swaps = [(t, t.get("count", 1) * head.get("machines", 1)) for head in job["heads"] for t in head["tools"]]
    for chosen, cycle in _least(_cycles(job)).items():
        used = plain.stopping(zip((tool for tool, _ in swaps), chosen, strict=True))
        if plain.keeps_rules(job, used):
            stops = sum(share for due, share in classes.items() if set(due) & used)
            changes = [(tool, count / h) for (tool, count), h in zip(swaps, chosen, strict=True)]
            yield {"cycle": cycle} | {
                name: per_cycle * cycle + per_stop * stops + sum(change(t) * often for t, often in changes)
                for name, (per_cycle, per_stop, change) in rates.items()
            }


def least_value(job, plans, objective):
    """Among the plans that keep the productivity limit; None if there is none."""
    longest = plain.time_limit_of(job, objective) * (1 + 1e-9)
    return min((plan[objective] for plan in plans if plan["time"] <= longest), default=None)


def undominated(points):
    """(time, value) pairs that no other beats, by rising time."""
    kept = []
    for time, value in sorted(points):
        if not kept or value < kept[-1][1] * (1 - 1e-7):
            if kept and time < kept[-1][0] * (1 + 1e-7):
                kept.pop()
            kept.append((time, value))
    return kept
