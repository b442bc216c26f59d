"""The solver against brute force, on small seeded lines."""

import pytest
from pytest import approx

from tests.support.agreement import (
    OBJECTIVES,
    assert_agrees_with_brute_force,
    assert_fronts_agree,
)
from tests.support.brute_force import all_plans, least_value
from tests.support.machines import each_kind, small_job, small_line
from tests.support.oracle import scip


@pytest.mark.parametrize("seed", range(2))
@each_kind
def test_scip_and_brute_force_agree_with_each_other(kind, seed):
    job = small_job(seed, kind, caps=None)
    plans = list(all_plans(job))
    for objective in OBJECTIVES:
        assert scip(job, objective).value == approx(least_value(job, plans, objective), rel=2e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(20, 23))
@each_kind
def test_each_objective_equals_brute_force(kind, seed):
    assert_agrees_with_brute_force(small_job(seed, kind, caps=None))


@pytest.mark.parametrize("seed", range(30, 32))
@each_kind
def test_fronts_equal_brute_force(kind, seed):
    assert_fronts_agree(small_line(seed, kind, caps=None, spoiled=False))


@pytest.mark.parametrize("seed", range(50, 53))
@pytest.mark.parametrize("kind", ["gearbox", "stations"])
def test_fronts_under_caps_equal_brute_force(kind, seed):
    assert_fronts_agree(small_line(seed, kind, caps="exact", spoiled=False))
