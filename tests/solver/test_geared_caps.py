"""Caps on heads whose spindles have steps of their own."""

import pytest
import yaml
from pytest import approx

from tests.support.agreement import assert_agrees, assert_fronts_agree
from tests.support.arithmetic import assert_sound
from tests.support.jobs import CASES, cli_json, write
from tests.support.lines import shop_line, solve, with_caps
from tests.support.machines import machine_line
from tests.support.variations import on_steps
from tevg.solver.units.geared import packing, tabled
from tevg.solver.watch import TooLarge


def case(name):
    return yaml.safe_load((CASES / f"{name}.yaml").read_text())


@pytest.mark.parametrize("name", ["loads-power", "loads-thrust", "loads-both-limit", "loads-both-shared"])
def test_caps_are_proven_on_fine_steps(name):
    job = on_steps(case(name), rpm_step=10, feed_rate_step=1)
    result = solve(job)
    assert result["status"] == "optimal" and result["value"] >= solve(case(name))["value"]
    assert_sound(job, result)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("steps", [{"rpm_step": 20}, {"feed_rate_step": 5}], ids=["free rate", "free speeds"])
def test_caps_that_bind_equal_scip(steps, seed):
    assert_agrees(on_steps(with_caps(shop_line(seed, 1, 3, 4, 200), seed, (0.6, 0.9)), **steps))


def test_a_front_under_caps_equals_brute_force():
    assert_fronts_agree(on_steps(machine_line(2, "steps", heads=1, tools=2, caps="any"), rpm_step=50))


def test_past_the_limit_of_size_the_plan_has_a_true_bound_and_a_warning(monkeypatch, tmp_path):
    job = case("capped-steps-both")
    optimum = solve(job)["value"]
    narrowing = tabled.Narrowing

    def only_guesses(slide, boxes, terms, thorough):
        if thorough:
            raise TooLarge
        return narrowing(slide, boxes, terms, thorough)

    monkeypatch.setattr(tabled, "Narrowing", only_guesses)
    result = cli_json("solve", write(tmp_path, job))
    assert result["status"] == "feasible" and "geared-caps" in [each["code"] for each in result["warnings"]]
    assert result["bound"] <= optimum <= result["value"] * (1 + 1e-9) and optimum == approx(1.4514869)
    assert_sound(job, result)


def test_past_the_limit_of_size_with_no_plan_the_status_is_unknown(monkeypatch):
    monkeypatch.setattr(packing, "MOST_LABELS", 2)
    result = cli_json("solve", CASES / "capped-steps-both.yaml", status=3)
    assert (result["status"], result["reasons"][0]["code"]) == ("unknown", "geared-caps")
