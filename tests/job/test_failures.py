"""The rules of a job that prices tool failures."""

import math

import pytest
from pytest import approx

from tests.support.jobs import TOOL, cli, cli_json, drill, driven, first_tool, one_head, station, write
from tests.support.lines import solve
from tests.support.today import cnc, shop, tool

SEEN = {"parts": 5000, "speed": 20, "feed": 0.2, "n": 0.25, "y": 0.5}
PRICED = {"scatter": 0.3, "failure_time": 10}
BREAKS = {"breaks_every": 12000, "failure_time": 10}
RPM, RATE = {"rpm_step": 50}, {"feed_rate_step": 10}
TAP = {"feed": None, "pitch": 0.2}


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (one_head(drill(weibull=3, **PRICED)), "has both scatter and weibull; keep one"),
        (one_head(drill(breaks_every=900, life=SEEN)), "add `failure_time` or `failure_cost`"),
        (one_head(drill(**BREAKS)), f"{TOOL}.breaks_every: holds only up to the speed and feed"),
        (one_head(drill(**PRICED)), "add line.rpm_step and line.feed_rate_step"),
        (one_head(drill(**PRICED), line=RPM), "add line.feed_rate_step"),
        (one_head(drill(**PRICED), line=RATE), "add line.rpm_step"),
        (driven(drill(**PRICED)), "add line.feed_rate_step"),
        (one_head(drill(**PRICED, **TAP), line=RATE), "add line.rpm_step"),
        (station(drill(**PRICED), drill(name="tap", **TAP), line=RPM), "add line.feed_rate_step"),
        (one_head(drill(failure_cost="5 USD"), currency="EUR"), f"{TOOL}.failure_cost"),
    ],
)
def test_bad_input_names_its_fix(tmp_path, job, message):
    done = cli("solve", write(tmp_path, job))
    assert done.exit_code == 2
    assert message in " ".join(done.output.split())


@pytest.mark.parametrize(
    "job",
    [
        one_head(drill(**PRICED), line=RPM | RATE),
        one_head(drill(**PRICED, speed=20), head={"feed_rate": 120}),
        one_head(drill(**PRICED), drill(name="tap", **TAP), line=RPM),
        one_head(drill(name="first", **TAP), drill(**PRICED, **TAP), line=RPM),
        driven(drill(**PRICED, feed={"steps": [0.1, 0.2]})),
        driven(drill(**PRICED), head={"cam": 0.8}, line={"cycle_time": 0.8}),
        shop(cnc(tool(**PRICED, life={"parts": 900})), line=RPM | RATE),
    ],
)
def test_a_priced_tool_with_finitely_many_settings_solves(job):
    assert solve(job)["status"] == "optimal"


@pytest.mark.parametrize(
    ("job", "speed"),
    [
        (one_head(drill(life=SEEN, **BREAKS)), 20),
        (one_head(drill(life=SEEN, edges=[{"name": "a", "diameter": 8}, {"name": "b"}], **BREAKS)), 16),
        (station(drill(life=SEEN, cuts=[{"name": "a"}, {"name": "b"}], **BREAKS)), 20),
        (shop(cnc(tool(**BREAKS)), line={"cost_per_minute": 200}), 10 * math.pi),
    ],
)
def test_a_tool_that_breaks_goes_no_faster_than_was_seen(job, speed):
    planned = first_tool(solve(job))
    for cut in planned.get("cuts", [planned]):
        assert (cut["speed"], cut["feed"]) == approx((speed, 0.2))
        assert "breaks_every" in cut["binding"]


def test_json_counts_the_failures_of_a_priced_job_alone():
    result = solve(one_head(drill(life=SEEN, count=3, **BREAKS), drill(name="other")))
    assert result["failures_per_1000"] == approx(0.25)
    assert [each["failures_per_1000"] for each in result["heads"][0]["tools"]] == approx([0.25, 0])
    assert "failures_per_1000" not in solve(one_head())


def test_a_cap_that_leaves_no_plan_is_explained():
    result = solve(one_head(drill(life=SEEN, speed=[25, 40], **BREAKS)))
    assert "breaks_every, which is known only up to 20 m/min" in result["reasons"][0]["message"]
    assert result["reasons"][0]["mend"] == {"path": f"{TOOL}.speed.min", "value": 20}
    assert result["breakdown"]["cost"]["failures"] is result["breakdown"]["time"]["failures"] is None


@pytest.mark.parametrize(("header", "is_read"), [("failure_cost (EUR)", True), ("Failure costs", False)])
def test_a_tool_list_has_these_keys_under_their_own_names_only(tmp_path, header, is_read):
    write(tmp_path, f"head,name,type,{header}\nH1,listed,t,30\n", "tools.csv")
    job = one_head(tools_file="tools.csv", tool_types={"t": drill(name=None)})
    assert ("failures_per_1000" in cli_json("solve", write(tmp_path, job))) == is_read
