"""Every choice of intervals of a small line, each at its least cycle time.

It shares no code with tevg: a tool's fastest rate for an interval is a two-variable linear
programme in logarithms, so the laws must have no offset, and the heads no caps.
"""

import math
from itertools import product

from scipy.optimize import linprog

from tests.support.lines import tools_of
from tests.support.oracle import listed, rates_of, stop_classes


def _window(head, tool, interval):
    """In ln(feed) and ln(speed); ln(rate) is their sum less `girth`."""
    girth = math.log(math.pi * tool["diameter"] / 1000)
    rows = [
        ([each["feed_exp"], each["speed_exp"]], math.log(each["max"] / each["constant"]))
        for each in tool.get("limits", [])
    ]
    for law in tool["life"]:
        room = math.log(law["constant"] / (interval * tool["cut_length"])) - girth
        rows.append(([law["feed_exp"] - 1, law["speed_exp"] - 1], room))
    low, high = (math.log(rate) + girth for rate in head.get("feed_rate", [1e-3, 1e6]))
    rows += [([1, 1], high), ([-1, -1], -low)]
    box = [[math.log(end) for end in listed(tool[key])] for key in ("feed", "speed")]
    ends = [linprog([sign, sign], *zip(*rows, strict=True), bounds=box) for sign in (1, -1)]
    return (ends[0].fun - girth, -ends[1].fun - girth) if ends[0].success else None


def all_plans(job):
    """For each choice: its cycle time and the value of each objective."""
    intervals, classes = job["changeover"]["intervals"], stop_classes(job)
    menus = []
    for head in job["heads"]:
        options = [[(h, w) for h in intervals if (w := _window(head, tool, h))] for tool in head["tools"]]
        menus.append([])
        for picks in product(*options):
            slowest, fastest = max(w[0] for _, w in picks), min(w[1] for _, w in picks)
            if slowest <= fastest + 1e-9:
                menus[-1].append((head["stroke"] / math.exp(fastest), [h for h, _ in picks]))
    rates = rates_of(job)
    for picks in product(*menus):
        chosen = [interval for _, own in picks for interval in own]
        cycle = max(time for time, _ in picks) + job["line"]["aux_time"]
        stops = sum(share for due, share in classes.items() if set(due) & set(chosen))
        pairs = list(zip(tools_of(job), chosen, strict=True))
        yield {"cycle": cycle} | {
            name: per_cycle * cycle + per_stop * stops + sum(change(t) * t["count"] / h for t, h in pairs)
            for name, (per_cycle, per_stop, change) in rates.items()
        }


def undominated(points):
    """(time, value) pairs that no other beats, by rising time."""
    kept = []
    for time, value in sorted(points):
        if not kept or value < kept[-1][1] * (1 - 1e-7):
            if kept and time < kept[-1][0] * (1 + 1e-7):
                kept.pop()
            kept.append((time, value))
    return kept
