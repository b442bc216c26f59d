"""Failures that have a price."""

import copy

import pytest
from pytest import approx

import tevg
from tests.benchmarks.failures import simulated_failures
from tests.support.agreement import assert_agrees, optimum
from tests.support.jobs import cli_json, drill, first_tool, one_head, write
from tests.support.lines import load, solve, tools_of
from tests.support.machines import machine_line, small_line, with_required_output
from tests.support.milp import highs
from tests.support.oracle import scip
from tests.support.variations import on_steps, with_cuts, with_feed_boxes, with_prices, with_sisters

KINDS = ["steps", "drives", "lathe", "cams", "stations", "mixed"]
STEPS = {"rpm_step": 50, "feed_rate_step": 10}


def priced_line(seed, kind, **shape):
    job = with_sisters(with_cuts(small_line(seed, kind, **shape), seed), seed, 0.3)
    return on_steps(with_prices(with_feed_boxes(job, seed) if seed % 5 == 4 else job, seed), **STEPS)


def fixed_drill(**keys):
    """At 100 mm/min and 500 rpm, where its median life is 1,000 parts."""
    tool = drill(speed=None, rpm=500, feed=0.2, life={"constant": 300}, **keys)
    return one_head(tool, changeover={"intervals": list(range(50, 1501, 50)), "stop_time": 0})


@pytest.mark.parametrize("kind", KINDS)
def test_the_two_peers_agree_where_nothing_is_priced(kind):
    job = on_steps(machine_line(2, kind, tools=2), **STEPS)
    assert highs(job).value == approx(scip(job).value, rel=2e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_optimum_equals_that_of_highs(kind, seed):
    job = priced_line(seed, kind, caps="any" if seed % 3 == 0 else None)
    assert_agrees(with_required_output(job, by=highs) if seed % 2 else job, by=highs)


def test_the_price_of_load_stays_positive_where_an_earlier_change_is_cheaper():
    job = on_steps(with_prices(small_line(9, "cams", caps="any", extras=False), 9), **STEPS)
    assert assert_agrees(with_required_output(job, by=highs), by=highs)["value"] == approx(0.06609998)


@pytest.mark.parametrize("kind", KINDS)
def test_a_higher_price_or_a_survival_never_lowers_the_optimum(kind):
    job = on_steps(with_prices(machine_line(2, kind, tools=2), 2), **STEPS)
    costlier, wary = copy.deepcopy(job), job | {"changeover": job["changeover"] | {"survival": 0.8}}
    for tool in tools_of(costlier):
        tool["failure_cost"] = tool.get("failure_cost", 0) + 50
    assert optimum(job) <= min(optimum(costlier), optimum(wary)) * (1 + 1e-7)


def test_the_interval_is_the_best_of_the_list():
    def cost(interval):
        return (3 + (2 + 100 + 10) * (1 - 0.5 ** ((interval / 1000) ** 3))) / interval

    result = solve(fixed_drill(weibull=3, failure_time=10, failure_cost=100))
    best = min(range(50, 1001, 50), key=cost)
    assert (first_tool(result)["interval"], result["value"]) == (best, approx(0.7 + cost(best)))


def test_the_risk_is_at_most_one_half():
    tool = first_tool(solve(fixed_drill(scatter=0.3, failure_cost=0, change_time=50)))
    assert (tool["interval"], tool["risk"]) == (1000, approx(0.5))


@pytest.mark.parametrize("spread", [{"scatter": 0.3}, {"weibull": 3.3}])
def test_the_failure_rate_is_that_of_a_simulated_line(spread):
    result = solve(fixed_drill(count=2, failure_time=8, **spread))
    tool = first_tool(result)
    per_part = (
        2 * simulated_failures(spread, tool["life_parts"], tool["interval"], 100_000, 1) / tool["interval"]
    )
    assert 0.03 < tool["risk"] < 0.45
    assert result["breakdown"]["time"]["failures"] == approx(8 * per_part, rel=0.04)


def test_breakage_counts_against_the_required_output():
    life = {"law": "reference", "parts": 1000, "rpm": 500, "feed": 0.2, "n": 0.25}
    job = one_head(drill(speed=None, rpm=500, feed=0.2, life=life, breaks_every=200, failure_time=10))
    fastest = solve(job, "time")
    assert fastest["breakdown"]["time"]["failures"] == approx(10 / 200)
    for limit, status in ((fastest["value"] + 1e-6, "optimal"), (fastest["value"] - 0.01, "infeasible")):
        assert solve(job | {"line": job["line"] | {"max_time_per_part": limit}})["status"] == status


@pytest.mark.parametrize("kind", ["steps", "stations"])
def test_each_row_of_a_front_is_the_best_at_its_time(kind, tmp_path):
    job = on_steps(with_prices(machine_line(3, kind, tools=2), 3), **STEPS)
    rows = cli_json("front", write(tmp_path, job), "--objective", "tool-cost", "--points", 4)["rows"]
    assert len(rows) == 4
    for row in rows:
        limited = job | {"line": job["line"] | {"max_time_per_part": row["time_per_part"] * (1 + 1e-7)}}
        assert row["value"] == approx(highs(limited, "tool-cost").value, rel=2e-6)


def test_the_papers_method_refuses_a_price_by_name():
    with pytest.raises(tevg.JobError, match=r"tools\.drill.*no price on failures"):
        tevg.solve(load(one_head(drill(failure_time=5))), method="paper")


def test_a_low_survival_does_not_let_a_priced_risk_pass_one_half():
    tool = first_tool(solve(fixed_drill(weibull=1.1, survival=0.2, failure_cost=0)))
    assert (tool["interval"], tool["risk"]) == (1000, approx(0.5))


def test_a_shape_that_looks_like_a_scatter_is_doubted():
    (doubt,) = load(fixed_drill(weibull=0.3, failure_cost=5)).warnings
    assert "write `scatter`" in doubt.message


def test_steps_above_the_setting_of_the_breakages_are_explained_by_it(tmp_path):
    life = {"law": "reference", "n": 0.25, "parts": 5000, "rpm": 500, "feed": 0.2}
    tool = drill(speed=None, rpm={"steps": [600, 700]}, feed=0.2, life=life, breaks_every=900, failure_cost=5)
    said = str(cli_json("solve", write(tmp_path, one_head(tool)), status=3))
    assert "its breaks_every was seen" in said and "tap" not in said
