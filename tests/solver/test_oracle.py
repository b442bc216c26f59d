"""The solver against SCIP, on seeded lines."""

import math
import random
from itertools import combinations

import pytest
from pytest import approx

from tests.support.arithmetic import assert_sound
from tests.support.lines import exact_line, odd_line, shop_line, solve, with_caps, with_limit
from tests.support.oracle import scip, stop_classes
from tevg.model.stops import added_stops, stops_per_part
from tevg.solver.search import branching


def assert_agrees(job):
    result, peer = solve(job), scip(job)
    assert result["status"] == peer.status
    if peer.status == "optimal":
        assert result["value"] == approx(peer.value, rel=2e-6, abs=1e-9)
        assert_sound(job, result)


def limited(job, seed):
    return with_limit(job, random.Random(seed).random()) if solve(job)["heads"] else job


@pytest.mark.parametrize("caps", [False, True])
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_odd_lines(seed, shared, caps):
    job = odd_line(seed + 100 * shared + 200 * caps, shared, caps)
    assert_agrees(limited(job, seed) if seed % 2 else job)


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
    assert (
        result["status"] == "optimal" and result["value"] <= (scip(job).value or math.inf) * (1 + 2e-4) + 1e-9
    )
