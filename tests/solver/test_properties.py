import copy
import random

import pytest
from pytest import approx

from tests.support.arithmetic import assert_sound
from tests.support.lines import load, odd_line, shop_line, solve, tools_of, with_caps, with_limit
from tevg.model.reduce import line_of
from tevg.solver.solve import prepare, solve_line
from tevg.solver.watch import Watch

SEEDS = range(10)


def line(seed, caps=True):
    """A line that has a plan, with each feature on some seeds."""
    for attempt in range(seed, seed + 1000, 100):
        job = odd_line(attempt, shared=seed % 3 == 0, caps=caps and seed % 2 == 0)
        if solve(job)["heads"]:
            return with_limit(job) if seed % 4 < 2 else job
    raise AssertionError("no line with a plan")


@pytest.mark.parametrize("seed", SEEDS)
def test_order_does_not_matter(seed):
    job, rng = line(seed), random.Random(seed)
    shuffled = copy.deepcopy(job)
    for items in (
        shuffled["heads"],
        shuffled["changeover"]["intervals"],
        *(h["tools"] for h in shuffled["heads"]),
    ):
        rng.shuffle(items)
    assert solve(shuffled)["value"] == approx(solve(job)["value"], rel=1e-6)


@pytest.mark.parametrize("factor", [1e-6, 1e7])
@pytest.mark.parametrize("seed", SEEDS)
def test_currency_does_not_matter(seed, factor):
    job = line(seed)
    scaled = copy.deepcopy(job)
    scaled["line"]["cost_per_minute"] *= factor
    scaled["changeover"]["stop_cost"] *= factor
    for tool in tools_of(scaled):
        tool["change_cost"] *= factor
        tool["edge_cost"] *= factor
    assert solve(scaled)["cost_per_part"] == approx(factor * solve(job)["cost_per_part"], rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_count_two_equals_two_copies(seed):
    counted = line(seed, caps=False)
    counted["line"].pop("max_time_per_part", None)
    tools_of(counted)[0]["count"] = 2
    copied = copy.deepcopy(counted)
    tools = copied["heads"][0]["tools"]
    tools[0]["count"] = 1
    tools.append({**tools[0], "name": "copy"})
    assert solve(copied)["value"] == approx(solve(counted)["value"], rel=1e-6)


def loosenings(job):
    yield lambda job: job["line"].pop("max_time_per_part", None)
    yield lambda job: job["changeover"].update(coinciding_stops="shared")
    yield lambda job: job["changeover"]["intervals"].append(777)
    for key in ("feed_rate", "max_power", "max_thrust"):
        yield lambda job, key=key: [head.pop(key, None) for head in job["heads"]]
    for key in ("speed", "feed"):
        yield lambda job, k=key: [
            tool.update({k: [tool[k][0] / 1.1, tool[k][1] * 1.1]}) for tool in tools_of(job)
        ]
    yield lambda job: [
        limit.update(max=limit["max"] * 1.1) for tool in tools_of(job) for limit in tool["limits"]
    ]


@pytest.mark.parametrize("seed", range(6))
def test_loosening_never_raises_the_optimum(seed):
    job = line(seed)
    value = solve(job)["value"]
    for loosen in loosenings(job):
        looser = copy.deepcopy(job)
        loosen(looser)
        assert solve(looser)["value"] <= value * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_papers_plan_and_bound_enclose_the_optimum(seed):
    job = with_limit(shop_line(seed) | {"objective": ("cost", "tool-cost")[seed % 2]})
    paper, exact = solve(job, method="paper"), solve(job)
    assert paper["bound"] * (1 - 1e-7) <= exact["value"] <= paper["value"] * (1 + 1e-7)
    assert paper["meets_output"]


@pytest.mark.parametrize("ticks", [0, 10, 100])
@pytest.mark.parametrize("seed", range(4))
def test_a_search_cut_short_keeps_a_true_bound(seed, ticks):
    job = shop_line(seed, 4, 5, 12, ceilings=True, shared=seed == 3)
    job = with_caps(job, seed) if seed % 2 else job
    countdown = iter(range(ticks))
    cut = solve_line(line_of(load(job)), watch=Watch(cancelled=lambda: next(countdown, None) is None))
    assert cut.bound * (1 - 1e-9) <= solve(job)["value"] <= cut.value * (1 + 1e-6)
    assert cut.cut_short == (cut.status == "feasible")
    assert_sound(job, cut.to_dict())


def test_a_plan_that_is_quicker_than_its_choice_promised_is_no_fault():
    solver = prepare(line_of(load(shop_line(0))), "cost", "exact", Watch())
    choice = solver.outcome("cost").choice
    plan = solver.plan(choice._replace(cycle=1.01 * choice.cycle), with_output=True)
    assert plan.cycle_time == approx(choice.cycle)
