"""The solver against SCIP, on seeded lines."""

import random
from itertools import combinations

import pytest
from pytest import approx

from tests.support.agreement import (
    OBJECTIVES,
    assert_agrees,
)
from tests.support.arithmetic import assert_sound
from tests.support.lines import exact_line, odd_line, shop_line, solve, with_caps, with_limit
from tests.support.machines import each_kind, machine_line, small_job, with_required_output
from tests.support.oracle import scip, stop_classes
from tevg.model.stops import added_stops, stops_per_part
from tevg.solver.search import branching


def limited(job, seed):
    return with_limit(job, random.Random(seed).random()) if solve(job)["heads"] else job


@pytest.mark.slow
@pytest.mark.parametrize("caps", [False, True])
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_odd_lines(seed, shared, caps):
    job = odd_line(seed + 100 * shared + 200 * caps, shared, caps)
    assert_agrees(limited(job, seed) if seed % 2 else job)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_shop_lines_with_caps_that_bind(seed):
    job = with_caps(
        shop_line(seed, 2, 4, 6, 200, ceilings=seed % 4 < 2, shared=seed % 3 == 0), seed, (0.6, 0.95)
    )
    assert_agrees(limited(job, seed) if seed % 2 else job)


@pytest.mark.parametrize("seed", range(16))
def test_coupled_bound_never_cuts_off_the_optimum(seed, monkeypatch):
    job = shop_line(seed, 6, 6, 16, 80, ceilings=True, shared=seed % 4 == 0)
    job = limited(job, seed) if seed % 2 else job
    values = []
    for branches in (1, float("inf")):
        monkeypatch.setattr(branching.Branching, "_branches_before_coupling", lambda _, n=branches: n)
        values.append(solve(job)["value"])
    assert values[0] == approx(values[1], rel=1e-7)


def test_shared_stops_of_two_groups():
    assert stops_per_part([200, 400], shared=True) == approx(1 / 200)
    assert stops_per_part([200, 300], shared=True) == approx(1 / 150)
    assert stops_per_part([200, 400], shared=False) == approx(3 / 400)


def test_shared_stops_equal_a_count_of_part_numbers():
    intervals = [4, 6, 9, 10, 15, 21, 35]
    classes = stop_classes({"changeover": {"intervals": intervals, "coinciding_stops": "shared"}})
    for some in (*combinations(intervals, 3), intervals):
        counted = sum(any(part % h == 0 for h in some) for part in range(1260)) / 1260
        assert stops_per_part(some, shared=True) == approx(counted)
        assert stops_per_part(some[1:], shared=True) + added_stops(some[1:], some[0]) == approx(counted)
        assert sum(share for due, share in classes.items() if set(due) & set(some)) == approx(counted)


@pytest.mark.parametrize("seed", range(100))
def test_lines_that_sit_exactly_on_their_limits(seed):
    job = exact_line(seed)
    result = solve(job)
    assert_sound(job, result)
    # SCIP can miss a plan that only touches its limits, and gains from its wider tolerance at a tangent.
    peer = scip(job)
    assert result["status"] == "optimal"
    assert peer.status == "infeasible" or result["value"] <= peer.value * (1 + 2e-4) + 1e-9


@pytest.mark.parametrize("seed", range(8))
@each_kind
def test_optimum_equals_scips(kind, seed):
    assert_agrees(small_job(seed, kind))


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
@each_kind
def test_a_limit_with_shared_stops_ceilings_and_scatter(kind, objective):
    job = machine_line(OBJECTIVES.index(objective), kind, tools=2, shared=True, ceilings=True, scatter=True)
    assert assert_agrees(with_required_output(job | {"objective": objective}))["status"] == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 48))
@pytest.mark.parametrize("kind", ["gearbox", "lathe", "cams", "stations"])
def test_caps_under_one_drive_or_in_a_station_are_exact(kind, seed):
    job = small_job(seed, kind, caps="exact")
    assert_agrees(job)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(71, 77))
@pytest.mark.parametrize("kind", ["steps", "rounded", "drives", "lathe", "cams", "mixed"])
def test_caps_on_other_geared_heads_are_exact(kind, seed):
    assert_agrees(small_job(seed, kind, caps="any"))


@pytest.mark.slow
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
