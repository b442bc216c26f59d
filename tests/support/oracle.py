"""A plain job given whole to SCIP, in logarithms. It shares no code with tevg.

This is model (7) to (13), with a binary for each step of a stepped setting.
"""

import math
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from pyscipopt import Model, exp, quicksum

from tests.support import plain


class Answer(NamedTuple):
    status: str
    value: float | None
    bound: float
    seconds: float
    time_per_part: float | None = None


def rates_of(job):
    """For each objective: the weight of the cycle, of a stop, and of one change of a tool."""
    line, change = job["line"], job["changeover"]
    money, factor, stop = line["cost_per_minute"], line.get("time_factor", 1), change.get("stop_time", 0)

    def swap_time(tool):
        return 0 if tool.get("sister") else tool["change_time"] / change.get("crew", 1)

    return {
        "cost": (
            money * factor,
            change.get("stop_cost", money * stop),
            lambda tool: tool.get("change_cost", money * swap_time(tool)) + tool["edge_cost"],
        ),
        "time": (factor, stop, swap_time),
        "tool-cost": (0, 0, lambda tool: tool["edge_cost"]),
    }


def losses_of(job, tool):
    """For each objective: what one failure adds."""
    minutes, edge = tool.get("failure_time", 0), tool["edge_cost"] if plain.is_priced(tool) else 0
    money = edge + tool.get("failure_cost", 0) + job["line"]["cost_per_minute"] * minutes
    return {"cost": money, "time": minutes, "tool-cost": edge}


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


def _picked(picks, figure):
    return quicksum(figure(value) * picked for value, picked in picks.items())


class _Line:
    """The constraints of a job, added to a model."""

    def __init__(self, model, job):
        self.model, self.job, self.changes = model, job, []
        self.takes, self.wear = {}, defaultdict(list)  # by the id of each tool
        self.cycle = model.addVar()
        self.used = {interval: model.addVar(vtype="B") for interval in job["changeover"]["intervals"]}
        self.drives = {name: self._one_of(speeds) for name, speeds in plain.drive_speeds(job).items()}
        if steps := plain.cycle_steps(job):
            self.cycles = self._one_of(steps)
            model.addCons(self.cycle == _picked(self.cycles, float))
        for head in job["heads"]:
            time = quicksum(self._add_slide(head, slide) for slide in plain.slides_of(job, head))
            if "cam" not in head:
                model.addCons(time + plain.aux_time(job, head) <= head.get("machines", 1) * self.cycle)
        for shares in self.wear.values():
            model.addCons(quicksum(shares) <= 1)
        self.stops = self._add_stops()
        self._add_rules()

    def total(self, objective):
        per_cycle, per_stop, per_change = rates_of(self.job)[objective]
        changes = quicksum(per_change(tool) * often for tool, often in self.changes)
        return per_cycle * self.cycle + per_stop * self.stops + changes

    def _one_of(self, values):
        picks = {value: self.model.addVar(vtype="B") for value in values}
        self.model.addCons(quicksum(picks.values()) == 1)
        return picks

    def _log_within(self, ends):
        return self.model.addVar(lb=math.log(ends[0]), ub=math.log(ends[1]))

    def _add_slide(self, head, slide):
        """Returns its time."""
        log_rate = self._log_within(slide.rate_range)
        time = slide.stroke * exp(-log_rate)
        if slide.rates is not None:
            rates = self._one_of(slide.rates)
            self.model.addCons(log_rate == _picked(rates, math.log))
            time = _picked(rates, lambda rate: slide.stroke / rate)
        if "cam" in head:
            aux = plain.aux_time(self.job, head)
            cycles = {cycle: picked for cycle, picked in self.cycles.items() if cycle > aux}
            self.model.addCons(quicksum(cycles.values()) == 1)
            self.model.addCons(
                log_rate
                == _picked(cycles, lambda cycle: math.log(slide.stroke / head["cam"] / (cycle - aux)))
            )
        settings = [self._add_spindle(head, spindle, log_rate) for spindle in slide.spindles]
        for load, cap in plain.caps_of(head).items():
            shares = [
                _log_law(tool[load], *setting) + math.log(tool.get("count", 1) * tool[load]["constant"] / cap)
                for (tool, *_), setting in zip(slide.spindles, settings, strict=True)
            ]
            self.model.addCons(shares[0] <= 0 if len(shares) == 1 else quicksum(map(exp, shares)) <= 1)
        return time + slide.index_time

    def _add_tool(self, head, tool):
        takes = self._one_of(self.used)
        for interval, taken in takes.items():
            allowed = interval <= tool.get("max_interval", interval)
            self.model.addCons(
                taken <= (0 if not allowed else 1 if tool.get("sister") else self.used[interval])
            )
        swaps = tool.get("count", 1) * head.get("machines", 1)
        self.changes.append((tool, _picked(takes, lambda interval: swaps / interval)))
        return takes

    def _add_spindle(self, head, spindle, log_rate):
        """Returns the feed and the speed that its load laws see."""
        model, tool = self.model, spindle.owner
        if id(tool) not in self.takes:
            self.takes[id(tool)] = self._add_tool(head, tool)
        log_parts = _picked(self.takes[id(tool)], math.log)
        if "cuts" in tool:
            log_share = model.addVar(lb=-30, ub=0)
            self.wear[id(tool)].append(exp(log_share))
            log_parts -= log_share
        log_rpm, *others = [self._add_edge(spindle, edge, log_rate, log_parts) for edge in spindle.edges]
        if spindle.rpms is not None:
            others.append(_picked(self._one_of(spindle.rpms), math.log))
        if spindle.drive:
            others.append(_picked(self.drives[spindle.drive], lambda rpm: math.log(spindle.ratio * rpm)))
        for other in others:
            model.addCons(log_rpm == other)
        return log_rate - log_rpm, log_rpm + math.log(plain.girth(spindle.load_diameter))

    def _add_edge(self, spindle, edge, log_rate, log_parts):
        """Returns its rpm."""
        model = self.model
        log_speed, log_feed = (self._log_within(plain.ends_of(edge[key])) for key in ("speed", "feed"))
        log_rpm = log_speed - math.log(plain.girth(edge["diameter"]))
        model.addCons(log_feed == log_rate - log_rpm)
        if feeds := plain.steps_of(edge["feed"]):
            model.addCons(log_feed == _picked(self._one_of(feeds), math.log))
        if edge["rpm"]:
            model.addCons(log_rpm == self._log_within(plain.ends_of(edge["rpm"])))
        for limit in edge["limits"]:
            model.addCons(_log_law(limit, log_feed, log_speed) <= math.log(limit["max"] / limit["constant"]))
        log_minutes, length = model.addVar(lb=None), edge["cut_length"] / spindle.life_factor
        model.addCons(log_minutes == log_parts + math.log(length) - log_rate)
        for law in edge["life"]:
            wear = _log_law(law, log_feed, log_speed) + log_minutes - math.log(law["constant"])
            if law.get("offset"):
                model.addCons(exp(wear) + exp(log_minutes + math.log(law["offset"] / law["constant"])) <= 1)
            else:
                model.addCons(wear <= 0)
        return log_rpm

    def _add_stops(self):
        stops = []
        for due, share in stop_classes(self.job).items():
            stopped = self.used[due[0]] if len(due) == 1 else self.model.addVar(ub=1)
            for interval in due if len(due) > 1 else ():
                self.model.addCons(stopped >= self.used[interval])
            stops.append(share * stopped)
        return quicksum(stops)

    def _add_rules(self):
        rules = self.job["changeover"]
        if "max_groups" in rules:
            self.model.addCons(quicksum(self.used.values()) <= rules["max_groups"])
        for short, long in combinations(sorted(self.used), 2) if rules.get("nested") else ():
            if long % short:
                self.model.addCons(self.used[short] + self.used[long] <= 1)


def scip(job, objective=None, time_limit=60, tolerance=1e-8):
    objective = objective or job.get("objective", "cost")
    model = Model()
    model.hideOutput()
    # SCIP's NLP heuristics can crash on large lines.
    model.setParams(
        {"nlp/disable": True, "limits/time": time_limit, "limits/gap": 1e-7, "numerics/feastol": tolerance}
    )
    line = _Line(model, job)
    if (longest := plain.time_limit_of(job, objective)) < math.inf:
        model.addCons(line.total("time") <= longest)
    model.setObjective(1000 * line.total(objective))
    model.optimize()
    status = "optimal" if model.getStatus() == "gaplimit" else model.getStatus()
    answer = Answer(status, None, model.getDualbound() / 1000, model.getSolvingTime())
    if not model.getNSols():
        return answer
    return answer._replace(value=model.getObjVal() / 1000, time_per_part=model.getVal(line.total("time")))
