import json

import pytest
import yaml
from pytest import approx

import tevg
from tests.support.arithmetic import assert_sound
from tests.support.jobs import CASES, FREE_LINE, JOBS, first_tool

EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_known_optimum(name):
    path = CASES / f"{name}.yaml"
    result = tevg.solve(tevg.load(path)).to_dict()
    assert (result["status"], result["value"]) == ("optimal", approx(EXPECTED[name]["value"], rel=1e-6))
    assert_sound(yaml.load(path.read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)), result)


@pytest.mark.parametrize("name", [name for name, known in EXPECTED.items() if "paper_value" in known])
def test_papers_method_gives_its_known_value_and_a_true_bound(name):
    known = EXPECTED[name]
    result = tevg.solve(tevg.load(CASES / f"{name}.yaml"), method="paper")
    assert result.value == approx(known["paper_value"], rel=1e-6)
    assert result.bound <= known["value"] * (1 + 1e-8)
    assert result.status == "feasible" or known["paper_value"] == known["value"]


@pytest.mark.parametrize(
    ("name", "cause"), [("core-ceiling", "condition E"), ("shared-cost", "share"), ("loads-power", "caps")]
)
def test_papers_method_refuses_what_it_cannot_reach(name, cause):
    with pytest.raises(tevg.JobError, match=f"{cause}.*--method exact"):
        tevg.solve(tevg.load(CASES / f"{name}.yaml"), method="paper")


@pytest.mark.parametrize(("objective", "speed"), [("cost", 42), ("time", 50)])
def test_turning_job_gives_the_textbooks_speeds(objective, speed):
    result = tevg.solve(tevg.load(JOBS / "turning.yaml"), objective).to_dict()
    assert first_tool(result)["speed"] == approx(speed, rel=0.03)


def test_papers_method_misses_on_its_example():
    job = tevg.load(JOBS / "paper-gap.yaml")
    assert tevg.solve(job, method="paper").value > 1.05 * tevg.solve(job).value


def test_productivity_limit_binds_on_the_example_line():
    free = tevg.load(FREE_LINE, overrides={"line.min_parts_per_hour": None})
    assert tevg.solve(free).value < 0.99 * tevg.solve(tevg.load(FREE_LINE)).value
