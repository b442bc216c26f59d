"""Model (7) to (13) given whole to SCIP, in logarithms. It shares no code with tevg.

It reads plain jobs: bare metric numbers, lists for ranges, life laws in the general form.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from pyscipopt import Model, exp, quicksum


class Answer(NamedTuple):
    status: str
    value: float | None
    bound: float
    seconds: float


def listed(value):
    return value if isinstance(value, list) else [value, value]


def rates_of(job):
    """For each objective: the weight of the cycle, of a stop, and of one change of a tool."""
    line, change = job["line"], job["changeover"]
    money, factor, stop = line["cost_per_minute"], line.get("time_factor", 1), change.get("stop_time", 0)
    return {
        "cost": (
            money * factor,
            change.get("stop_cost", money * stop),
            lambda tool: tool.get("change_cost", money * tool["change_time"]) + tool["edge_cost"],
        ),
        "time": (factor, stop, lambda tool: tool["change_time"]),
        "tool-cost": (0, 0, lambda tool: tool["edge_cost"]),
    }


def stop_classes(job):
    """The share of parts at which each set of intervals, and no other, falls due."""
    intervals = job["changeover"]["intervals"]
    if job["changeover"].get("coinciding_stops") != "shared":
        return {(interval,): 1 / interval for interval in intervals}
    shares, rest, prime = {1: 1.0}, math.lcm(*intervals), 2
    while rest > 1:
        top = 0
        while rest % prime == 0:
            rest, top = rest // prime, top + 1
        # The chance that this prime divides a part number exactly `power` times, or `top` times or more.
        chances = [prime**-power * (1 - (power < top) / prime) for power in range(top + 1)]
        shares = {d * prime**power: s * c for d, s in shares.items() for power, c in enumerate(chances)}
        prime += 1
    classes = defaultdict(float)
    for divisor, share in shares.items():
        if due := tuple(interval for interval in intervals if divisor % interval == 0):
            classes[due] += share
    return classes


def _log_law(law, log_feed, log_speed):
    return law.get("feed_exp", 0) * log_feed + law.get("speed_exp", 0) * log_speed


def _add_tool(model, tool, log_rate, intervals):
    log_speed = model.addVar(lb=math.log(listed(tool["speed"])[0]), ub=math.log(listed(tool["speed"])[1]))
    log_feed = model.addVar(lb=math.log(listed(tool["feed"])[0]), ub=math.log(listed(tool["feed"])[1]))
    model.addCons(log_feed == log_rate - log_speed + math.log(math.pi * tool["diameter"] / 1000))
    for limit in tool.get("limits", []):
        model.addCons(_log_law(limit, log_feed, log_speed) <= math.log(limit["max"] / limit["constant"]))
    takes = {interval: model.addVar(vtype="B") for interval in intervals}
    model.addCons(quicksum(takes.values()) == 1)
    log_minutes = model.addVar(lb=None)
    model.addCons(
        log_minutes == quicksum(math.log(h * tool["cut_length"]) * b for h, b in takes.items()) - log_rate
    )
    for law in tool["life"] if isinstance(tool["life"], list) else [tool["life"]]:
        wear = _log_law(law, log_feed, log_speed) + log_minutes - math.log(law["constant"])
        if law.get("offset"):
            model.addCons(exp(wear) + exp(log_minutes + math.log(law["offset"] / law["constant"])) <= 1)
        else:
            model.addCons(wear <= 0)
    return takes, log_feed, log_speed


def scip(job, objective=None, time_limit=60, tolerance=1e-8):
    objective = objective or job.get("objective", "cost")
    intervals = job["changeover"]["intervals"]
    model = Model()
    model.hideOutput()
    # SCIP's NLP heuristics can crash on large lines.
    model.setParams(
        {"nlp/disable": True, "limits/time": time_limit, "limits/gap": 1e-7, "numerics/feastol": tolerance}
    )
    cycle, used, changes = model.addVar(), {h: model.addVar(vtype="B") for h in intervals}, []
    for head in job["heads"]:
        low, high = listed(head.get("feed_rate", [1e-3, 1e6]))
        log_rate = model.addVar(lb=math.log(low), ub=math.log(high))
        model.addCons(head["stroke"] * exp(-log_rate) + job["line"].get("aux_time", 0) <= cycle)
        loads = {load: [] for load in ("power", "thrust") if f"max_{load}" in head}
        for tool in head["tools"]:
            takes, log_feed, log_speed = _add_tool(model, tool, log_rate, intervals)
            count = tool.get("count", 1)
            changes.append((tool, quicksum(count / h * b for h, b in takes.items())))
            for interval, taken in takes.items():
                model.addCons(taken <= used[interval])
            for load, terms in loads.items():
                share = count * tool[load]["constant"] / head[f"max_{load}"]
                terms.append(exp(_log_law(tool[load], log_feed, log_speed) + math.log(share)))
        for terms in loads.values():
            model.addCons(quicksum(terms) <= 1)
    stops = []
    for due, share in stop_classes(job).items():
        stopped = used[due[0]] if len(due) == 1 else model.addVar(ub=1)
        for interval in due if len(due) > 1 else ():
            model.addCons(stopped >= used[interval])
        stops.append(share * stopped)

    def total(name):
        per_cycle, per_stop, per_change = rates_of(job)[name]
        return (
            per_cycle * cycle + per_stop * quicksum(stops) + quicksum(per_change(t) * n for t, n in changes)
        )

    if objective != "time" and "max_time_per_part" in job["line"]:
        model.addCons(total("time") <= job["line"]["max_time_per_part"])
    model.setObjective(1000 * total(objective))
    model.optimize()
    status = "optimal" if model.getStatus() == "gaplimit" else model.getStatus()
    value = model.getObjVal() / 1000 if model.getNSols() else None
    return Answer(status, value, model.getDualbound() / 1000, model.getSolvingTime())
