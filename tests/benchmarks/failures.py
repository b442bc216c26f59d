"""Priced failures against HiGHS, and the failure rate against a simulated line."""

import math
import random
import statistics

from tests.benchmarks.timing import CASES, PEER_LIMIT, against, case, proof, timed
from tests.support.lines import shop_line
from tests.support.machines import machine_line
from tests.support.milp import highs
from tests.support.variations import on_steps, with_cuts, with_prices

STEPS = {"rpm_step": 10, "feed_rate_step": 5}


def simulated_failures(tool, median, interval, changes, seed):
    """Per interval, on one spindle. A failed tool is replaced at once, and again at the next change."""
    rng, failures = random.Random(seed), 0

    def life():
        if "weibull" in tool:
            return rng.weibullvariate(median / math.log(2) ** (1 / tool["weibull"]), tool["weibull"])
        return rng.lognormvariate(math.log(median), tool["scatter"])

    for _ in range(changes):
        made = life()
        while made < interval:
            failures, made = failures + 1, made + life()
    return failures / changes


def second_failures():
    risks = (0.05, 0.2, 0.5)
    print(f"| failures left out, at a risk of | {' | '.join(f'{risk:.0%}' for risk in risks)} |")
    for key, value in (("scatter", 0.3), ("scatter", 0.6), ("weibull", 3.3), ("weibull", 1.5)):
        cells = []
        for risk in risks:
            lognormal = math.exp(value * statistics.NormalDist().inv_cdf(risk))
            share = lognormal if key == "scatter" else math.log2(1 / (1 - risk)) ** (1 / value)
            cells.append(f"{simulated_failures({key: value}, 1, share, 4_000_000, 0) / risk - 1:z.1%}")
        print(f"| {key} {value} | {' | '.join(cells)} |")


def priced():
    print("| case | tevg | HiGHS | ratio |")
    ratios = []
    for path in sorted(CASES.glob("risk-*.yaml")):
        seconds, result = timed(job := case(path.stem))
        ratio, cell = against(highs(job, time_limit=PEER_LIMIT), seconds, result)
        ratios.append(ratio)
        print(f"| {path.stem} | {seconds * 1000:.0f} ms | {cell} |")
    print(f"| geometric mean | | | {statistics.geometric_mean(ratios):.0f} |")


def _stations(heads, tools, intervals):
    return machine_line(0, "stations", heads=heads, tools=tools, intervals=intervals, steps=19)


def shops():
    print("| line | time | gap |")
    fine = {"rpm_step": 10, "feed_rate_step": 1}
    jobs = {
        "200 cuts on 100 tools, free": with_cuts(_stations(10, 10, 12), 0, (2,)),
        "the same on steps of 10 rpm and 1 mm/min": on_steps(
            with_cuts(_stations(10, 10, 12), 0, (2,)), **fine
        ),
        "30 priced tools on heads": on_steps(with_prices(shop_line(0, 6, 5, 20), 0, 1), **STEPS),
        "200 priced tools on heads": on_steps(with_prices(shop_line(0, 40, 5, 20), 0, 1), **STEPS),
        "30 priced tools on stations": on_steps(with_prices(_stations(5, 6, 20), 0, 1), **STEPS),
        "200 priced tools on stations": on_steps(with_prices(_stations(20, 10, 20), 0, 1), **STEPS),
        **{
            f"{path.stem} on steps of 10 rpm and 1 mm/min": on_steps(case(path.stem), **fine)
            for path in sorted(CASES.glob("loads-*.yaml"))
        },
        "loads-both-shared on steps of 10 rpm alone": on_steps(case("loads-both-shared"), rpm_step=10),
    }
    for name, job in jobs.items():
        seconds, result = timed(job, runs=1)
        print(f"| {name} | {seconds:.2f} s | {proof(result)} |")
