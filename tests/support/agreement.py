"""tevg's answers to a plain job, held against SCIP and brute force."""

import math
import tempfile

from pytest import approx

from tests.support.arithmetic import assert_sound
from tests.support.brute_force import all_plans, least_value, undominated
from tests.support.jobs import cli_json, write
from tests.support.lines import solve
from tests.support.oracle import scip

OBJECTIVES = ("cost", "time", "tool-cost")


def assert_answers(job, result, optimum):
    """`optimum` is None for a job with no plan."""
    found = f"{result['status']} {result['value']} (bound {result['bound']}), against {optimum}"
    if optimum is None:
        assert result["status"] == "infeasible", found
        return
    assert (result["status"], result["value"]) == ("optimal", approx(optimum, rel=2e-6, abs=1e-9)), found
    assert_sound(job, result)
    assert "drives" in result
    for head in result["heads"]:
        assert all(tool["feed_rate"] == (head["feed_rate"] or tool["feed_rate"]) for tool in head["tools"])


def assert_agrees(job, objective=None, by=scip):
    """With SCIP, or another peer. Returns tevg's result."""
    result, peer = solve(job, objective), by(job, objective)
    assert peer.status in ("optimal", "infeasible"), peer
    assert_answers(job, result, peer.value)
    return result


def assert_agrees_with_brute_force(job):
    """For all three objectives."""
    plans = list(all_plans(job))
    for objective in OBJECTIVES:
        assert_answers(job, solve(job, objective), least_value(job, plans, objective))


def assert_fronts_agree(job):
    """With brute force, for cost and for tool cost."""
    plans = list(all_plans(job))
    for objective in ("cost", "tool-cost"):
        with tempfile.TemporaryDirectory() as folder:
            options = "--objective", objective, "--points", 0
            rows = cli_json("front", write(folder, job), *options, status=0 if plans else 3)["rows"]
        found = [(row["time_per_part"], row["value"]) for row in rows if row["heads"]]
        front = undominated((plan["time"], plan[objective]) for plan in plans)
        assert found == [approx(point, rel=1e-6) for point in front], f"{found} against {front}"


def optimum(job):
    """tevg's proven value; infinite with no plan."""
    result = solve(job)
    assert result["status"] in ("optimal", "infeasible")
    return math.inf if result["value"] is None else result["value"]
