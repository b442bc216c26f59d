"""A plain job with finitely many settings, given whole to HiGHS. It shares no code with tevg.

There is a binary for each setting of each tool at each interval, so failures are priced exactly.
"""

import math
import time
from collections import defaultdict
from itertools import combinations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from tests.support import listed, plain
from tests.support.oracle import Answer, losses_of, rates_of, stop_classes


class _Model:
    """A sum is a list of (variable, factor)."""

    def __init__(self, job):
        self.job, self.binary, self.rows = job, [], []
        self.totals = {name: [] for name in rates_of(job)}
        self.fixed = dict.fromkeys(self.totals, 0.0)
        self.cycle = self._variable(binary=False)
        self.used = {interval: self._variable() for interval in job["changeover"]["intervals"]}
        self.drives = {name: self._one_of(speeds) for name, speeds in plain.drive_speeds(job).items()}
        if steps := plain.cycle_steps(job):
            self.cycles = self._one_of(steps)
            self.add([(self.cycle, -1), *((picked, step) for step, picked in self.cycles.items())], 0, 0)
        for head in job["heads"]:
            times = self._station(head) if head.get("sequence") else self._head(head)
            self.add(
                [*times, (self.cycle, -head.get("machines", 1))], high=-plain.aux_time(job, head) + 1e-10
            )
        self._stops()

    def _variable(self, binary=True):
        self.binary.append(binary)
        return len(self.binary) - 1

    def add(self, terms, low=-math.inf, high=math.inf):
        self.rows.append((terms, low, high))

    def _one_of(self, values):
        picks = {value: self._variable() for value in values}
        self.add([(picked, 1) for picked in picks.values()], 1, 1)
        return picks

    def _sum_is(self, picks, variables):
        self.add([*((picked, 1) for picked in picks), *((each, -1) for each in variables)], 0, 0)

    def _choices(self, head, spindle, settings):
        """From (key, life) pairs to (key, binary) pairs, one for each interval that the life allows."""
        job, tool, machines = self.job, spindle.owner, head.get("machines", 1)
        rates, losses, choices, at = rates_of(job), losses_of(job, tool), [], defaultdict(list)
        for key, parts in settings:
            for interval in listed.lasting(job, spindle, parts):
                choices.append((key, picked := self._variable()))
                at[interval].append((picked, 1))
                risk, swaps = plain.risk(tool, interval / (parts * machines)), tool.get("count", 1) * machines
                for name, total in self.totals.items():
                    total.append((picked, swaps / interval * (rates[name][2](tool) + losses[name] * risk)))
        self.add([(picked, 1) for _, picked in choices], 1, 1)
        for interval, picks in () if tool.get("sister") else at.items():
            self.add([*picks, (self.used[interval], -1)], high=0)
        for name in self.fixed:
            self.fixed[name] += losses[name] * tool.get("count", 1) / tool.get("breaks_every", math.inf)
        return choices

    def _station(self, head):
        times = []
        for tool in head["tools"]:
            slides = plain.station_slides(self.job, head, tool)
            settings = listed.station_tool_settings(self.job, head, slides)
            times += [(picked, time) for time, picked in self._choices(head, slides[0].spindles[0], settings)]
        return times

    def _head(self, head):
        job, (slide,) = self.job, plain.slides_of(self.job, head)
        rates, loads = self._one_of(listed.rates_of(job, head, slide)), defaultdict(list)
        for step, picked in self.cycles.items() if "cam" in head else ():
            feeding = head["cam"] * (step - plain.aux_time(job, head))
            self._sum_is(
                [each for rate, each in rates.items() if listed.among(slide.stroke / rate, [feeding])],
                [picked],
            )
        for spindle in slide.spindles:
            settings = []
            for rate in rates:
                own = list(listed.settings_at(job, head, spindle, rate))
                if not (spindle.drive or plain.caps_of(head)):  # then only the longest life is of use
                    own = sorted(own, key=lambda each: each.parts)[-1:]
                settings += [((rate, each), each.parts) for each in own]
            at_rate, at_rpm = defaultdict(list), defaultdict(list)
            for (rate, setting), picked in self._choices(head, spindle, settings):
                at_rate[rate].append(picked)
                at_rpm[setting.rpm].append(picked)
                for load, share in setting.loads.items():
                    loads[load].append((picked, share))
            for rate, picked in rates.items():
                self._sum_is(at_rate[rate], [picked])
            for rpm, picked in self.drives[spindle.drive].items() if spindle.drive else ():
                self._sum_is(at_rpm[spindle.ratio * rpm], [picked])
        for shares in loads.values():
            self.add(shares, high=listed.TOUCH)
        return [(picked, slide.stroke / rate) for rate, picked in rates.items()]

    def _stops(self):
        job, rules = self.job, self.job["changeover"]
        for due, share in stop_classes(job).items():
            stopped = self._variable(binary=False)
            for interval in due:
                self.add([(stopped, 1), (self.used[interval], -1)], low=0)
            for name, (_, per_stop, _) in rates_of(job).items():
                self.totals[name].append((stopped, share * per_stop))
        for name, (per_cycle, _, _) in rates_of(job).items():
            self.totals[name].append((self.cycle, per_cycle))
        self.add([(used, 1) for used in self.used.values()], high=rules.get("max_groups", math.inf))
        for short, long in combinations(sorted(self.used), 2) if rules.get("nested") else ():
            if long % short:
                self.add([(self.used[short], 1), (self.used[long], 1)], high=1)

    def matrix(self, sums):
        rows, columns, factors = zip(
            *((row, *term) for row, terms in enumerate(sums) for term in terms), strict=True
        )
        return csr_array((factors, (rows, columns)), shape=(len(sums), len(self.binary)))


def highs(job, objective=None, time_limit=60):
    """Its time leaves out listing the settings."""
    objective, model = objective or job.get("objective", "cost"), _Model(job)
    longest = plain.time_limit_of(job, objective) - model.fixed["time"]
    model.add([(variable, 1000 * factor) for variable, factor in model.totals["time"]], high=1000 * longest)
    sums, low, high = zip(*model.rows, strict=True)
    costs, times = model.matrix([model.totals[objective], model.totals["time"]]).toarray()
    started = time.perf_counter()
    found = milp(
        1000 * costs,
        constraints=LinearConstraint(model.matrix(sums), low, high),
        integrality=model.binary,
        bounds=Bounds(0, np.where(model.binary, 1, np.inf)),
        options={"time_limit": time_limit, "mip_rel_gap": 1e-7},
    )
    status, fixed = {0: "optimal", 2: "infeasible"}.get(found.status, "timelimit"), model.fixed[objective]
    answer = Answer(
        status, None, (found.get("mip_dual_bound") or 0) / 1000 + fixed, time.perf_counter() - started
    )
    if found.x is None:
        return answer
    return answer._replace(
        value=found.fun / 1000 + fixed, time_per_part=times @ found.x + model.fixed["time"]
    )
