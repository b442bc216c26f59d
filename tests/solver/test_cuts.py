"""Tools that make several cuts, sister tools and feed boxes."""

import copy
import math

import pytest
from pytest import approx

import tevg
from tests.support.agreement import (
    assert_agrees,
    assert_agrees_with_brute_force,
    assert_fronts_agree,
    optimum,
)
from tests.support.jobs import assert_same_plan, drill, first_tool, station
from tests.support.lines import load, solve, tools_of
from tests.support.machines import machine_line, small_line, with_required_output
from tests.support.variations import on_steps, split, with_cuts, with_feed_boxes, with_sisters

STEPS = {
    "free": {},
    "rpm": {"rpm_step": 25},
    "rate": {"feed_rate_step": 10},
    "both": {"rpm_step": 25, "feed_rate_step": 10},
}


def cnc_line(seed, steps="free", **shape):
    job = on_steps(with_cuts(small_line(seed, "stations", **shape), seed), **STEPS[steps])
    return with_sisters(job, seed, (0, 0.5, 0.5, 1)[seed % 4])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("steps", STEPS)
def test_optimum_equals_scips(steps, seed):
    job = cnc_line(seed, steps, heads=2, tools=2)
    assert_agrees(with_required_output(job) if seed % 3 == 1 else job)


@pytest.mark.parametrize("seed", range(10, 14))
def test_objectives_and_fronts_equal_brute_force(seed):
    job = cnc_line(seed, "both", heads=2, tools=2, spoiled=False)
    assert_agrees_with_brute_force(job)
    assert_fronts_agree(job)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["steps", "drives", "lathe", "stations"])
def test_feed_boxes_equal_scip(kind, seed):
    job = with_feed_boxes(machine_line(seed, kind, tools=2, caps="exact" if seed % 2 else None), seed)
    assert_agrees(job)


def split_evenly(job, count):
    job = copy.deepcopy(job)
    for tool in (each for each in tools_of(job) if "edges" not in each):
        split(tool, [1 / count] * count)
    return job


@pytest.mark.parametrize("seed", range(6))
def test_a_tool_of_one_cut_equals_the_plain_tool(seed):
    job = machine_line(seed, "stations", odd=seed % 2 == 1, extras=True)
    assert_same_plan(solve(split_evenly(job, 1)), solve(job))


@pytest.mark.parametrize("seed", range(8))
def test_two_equal_halves_equal_the_whole_cut_where_settings_are_free(seed):
    job = machine_line(seed, "stations", odd=seed % 2 == 1, ceilings=seed % 3 == 0)
    for head in job["heads"]:
        head.pop("feed_rate", None)
        for tool in (each for each in head["tools"] if isinstance(each.get("rpm"), dict)):
            del tool["rpm"]
            tool.setdefault("speed", [2, 300])
    assert optimum(split_evenly(job, 2)) == approx(optimum(job), rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_a_sister_never_raises_the_optimum(seed):
    job = with_cuts(small_line(seed, "stations", spoiled=False), seed)
    values = [optimum(with_sisters(job, seed, share)) for share in (0, 0.5, 1)]
    assert values[2] <= values[1] * (1 + 1e-6) and values[1] <= values[0] * (1 + 1e-6)


def test_a_line_of_sisters_never_stops():
    result = solve(with_sisters(machine_line(0, "stations", rules=True), 0, 1))
    assert (result["status"], result["groups"]) == ("optimal", [])
    assert result["breakdown"]["time"]["stops"] == result["breakdown"]["time"]["changes"] == 0


def test_the_cut_that_wears_the_tool_less_is_sped_up():
    """With wear k S^3 and time L / S in each cut, the best rates go as (L / k)^(1/4)."""
    cuts = [
        {"name": name, "life": {"constant": constant, "speed_exp": 4}}
        for name, constant in (("hard", 1e6), ("soft", 16e6))
    ]
    tool = drill(feed=0.2, speed=[1, 400], life=None, cuts=cuts)
    hard, soft = first_tool(solve(station(tool, changeover={"intervals": [400]})))["cuts"]
    assert soft["feed_rate"] / hard["feed_rate"] == approx(2, rel=1e-5)
    assert (hard["wear_share"], soft["wear_share"]) == approx((2 / 3, 1 / 3), rel=1e-5)
    minutes = 1e6 / hard["speed"] ** 4
    assert math.isclose(minutes * hard["feed_rate"] / 30, 400 / hard["wear_share"], rel_tol=1e-6)


def test_too_many_equal_cuts_on_rpm_steps_alone_are_refused_with_a_fix_that_works():
    job = split_evenly(machine_line(0, "stations", heads=1, tools=3, intervals=12, steps=19), 12)
    with pytest.raises(tevg.JobError, match=r"tools\.drill-3.*add line\.feed_rate_step"):
        tevg.solve(load(on_steps(job, rpm_step=10)))
    assert solve(on_steps(job, rpm_step=10, feed_rate_step=5))["status"] == "optimal"
