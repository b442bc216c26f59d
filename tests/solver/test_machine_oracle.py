"""Steps, drives, cams, stations and shop rules against SCIP and brute force, on seeded lines."""

import pytest
from pytest import approx

from tests.support.agreement import (
    OBJECTIVES,
    assert_agrees,
    assert_agrees_with_brute_force,
    assert_fronts_agree,
    may_go_unproven,
)
from tests.support.arithmetic import assert_sound
from tests.support.brute_force import all_plans, least_value
from tests.support.lines import solve
from tests.support.machines import KINDS, machine_line, small_job, small_line, with_required_output
from tests.support.oracle import scip

each_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.mark.parametrize("seed", range(2))
@each_kind
def test_scip_and_brute_force_agree_with_each_other(kind, seed):
    job = small_job(seed, kind, caps=None)
    plans = list(all_plans(job))
    for objective in OBJECTIVES:
        assert scip(job, objective).value == approx(least_value(job, plans, objective), rel=2e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
@each_kind
def test_optimum_equals_scips(kind, seed):
    assert_agrees(small_job(seed, kind))


@pytest.mark.parametrize("seed", range(20, 23))
@each_kind
def test_each_objective_equals_brute_force(kind, seed):
    assert_agrees_with_brute_force(small_job(seed, kind, caps=None))


@pytest.mark.parametrize("seed", range(30, 32))
@each_kind
def test_fronts_equal_brute_force(kind, seed):
    assert_fronts_agree(small_line(seed, kind, caps=None, spoiled=False))


@pytest.mark.parametrize("objective", OBJECTIVES)
@each_kind
def test_a_limit_with_shared_stops_ceilings_and_scatter(kind, objective):
    job = machine_line(OBJECTIVES.index(objective), kind, tools=2, shared=True, ceilings=True, scatter=True)
    assert assert_agrees(with_required_output(job | {"objective": objective}))["status"] == "optimal"


@pytest.mark.parametrize("seed", range(40, 48))
@pytest.mark.parametrize("kind", ["gearbox", "lathe", "cams", "stations"])
def test_caps_under_one_drive_or_in_a_station_are_exact(kind, seed):
    job = small_job(seed, kind, caps="exact")
    assert not may_go_unproven(job)
    assert_agrees(job)


@pytest.mark.parametrize("seed", range(50, 53))
@pytest.mark.parametrize("kind", ["gearbox", "stations"])
def test_fronts_under_caps_equal_brute_force(kind, seed):
    assert_fronts_agree(small_line(seed, kind, caps="exact", spoiled=False))


@pytest.mark.parametrize("seed", range(60, 66))
@pytest.mark.parametrize("kind", ["steps", "rounded", "drives", "mixed"])
def test_caps_on_other_geared_heads_give_a_sound_plan_and_a_true_bound(kind, seed):
    assert_agrees(small_job(seed, kind, caps="any"))


@each_kind
def test_a_tool_that_cannot_last_leaves_no_plan(kind):
    assert assert_agrees(machine_line(0, kind, spoiled=True))["status"] == "infeasible"


@each_kind
def test_an_output_out_of_reach_leaves_no_plan(kind):
    job = with_required_output(machine_line(1, kind, tools=2), -0.01)
    assert assert_agrees(job)["status"] == "infeasible"


@pytest.mark.parametrize("kind", ["gearbox", "steps", "stations", "lathe", "cams"])
def test_a_line_of_forty_tools_gets_a_sound_proven_plan(kind):
    job = machine_line(0, kind, heads=8, tools=5, intervals=8, steps=12)
    result = solve(job)
    assert result["status"] == "optimal"
    assert_sound(job, result)


def test_a_level_that_only_the_slowest_mode_reaches_is_a_stop():
    assert assert_agrees(small_job(3024, "gearbox"))["value"] == pytest.approx(0.2528821)
