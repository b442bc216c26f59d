"""Every kind of limit binds, with the setting worked out by hand."""

import math

import pytest
from pytest import approx

from tests.support.jobs import (
    drill,
    first_tool,
    one_head,
    station,
)
from tests.support.lines import solve

ENDLESS = {"constant": 1e4}
THRUST = {"constant": 1000, "feed_exp": 1}
POWER = {"constant": 0.1, "feed_exp": 1, "speed_exp": 1}


def rate(speed, feed, diameter=10):
    return 1000 * speed * feed / (math.pi * diameter)


@pytest.mark.parametrize(
    ("tool", "head", "on_tool", "on_head", "feed_rate"),
    [
        ({}, {}, ["speed.max", "feed.max"], [], rate(40, 0.3)),
        ({"rpm": [100, 800]}, {}, ["rpm.max", "feed.max"], [], 240),
        (
            {"limits": [{"name": "Ra", "constant": 50, "feed_exp": 2, "max": 2}]},
            {},
            ["speed.max", "limits.Ra"],
            [],
            rate(40, 0.2),
        ),
        (
            {"feed": None, "teeth": 2, "feed_per_tooth": [0.05, 0.1]},
            {},
            ["speed.max", "feed_per_tooth.max"],
            [],
            rate(40, 0.2),
        ),
        ({}, {"feed_rate": [20, 60]}, ["speed.min"], ["feed_rate.max"], 60),
        ({"speed": None, "rpm": [400, 900]}, {"feed_rate": [20, 60]}, ["rpm.min"], ["feed_rate.max"], 60),
        (
            {"life": {"constant": 1e4, "feed_exp": 1}},
            {"feed_rate": [20, 60]},
            ["feed.min"],
            ["feed_rate.max"],
            60,
        ),
        ({"thrust": THRUST, "count": 2}, {"max_thrust": 400}, ["speed.max"], ["max_thrust"], rate(40, 0.2)),
    ],
)
def test_limit_binds(tool, head, on_tool, on_head, feed_rate):
    result = solve(one_head(drill(**{"life": ENDLESS} | tool), head=head))
    assert result["heads"][0]["feed_rate"] == approx(feed_rate, rel=1e-9)
    assert result["heads"][0]["binding"] == ["cycle", *on_head]
    assert first_tool(result)["binding"] == on_tool


def test_power_cap_binds():
    head = solve(one_head(drill(life=ENDLESS, power=POWER), head={"max_power": 0.6}))["heads"][0]
    assert (head["feed_rate"], head["power"]) == approx((rate(20, 0.3), 0.6))
    assert head["binding"] == ["cycle", "max_power"]


def test_life_binds():
    result = solve(one_head(changeover={"intervals": [400]}))
    # 400 parts = 2e5 / (0.3^3 v^4) x rate / 30
    speed = (2e5 / 0.3**3 * rate(1, 0.3) / 30 / 400) ** (1 / 3)
    assert first_tool(result)["speed"] == approx(speed, rel=1e-10)
    assert first_tool(result)["binding"] == ["life", "feed.max"]


def test_slack_head_stops_at_its_least_feed_rate():
    job = one_head(head={"stroke": 500})
    job["heads"].append({"name": "H2", "stroke": 30, "feed_rate": [80, 400], "tools": [drill()]})
    result = solve(job)
    assert (result["heads"][1]["feed_rate"], result["heads"][1]["binding"]) == (80, ["feed_rate.min"])
    assert result["bottlenecks"] == ["H1"]


def test_a_ceiling_makes_a_slack_head_run_faster_than_the_cycle():
    job = one_head(head={"stroke": 500})
    job["heads"].append({"name": "H2", "stroke": 30, "tools": [drill(max_life=100)]})
    head = solve(job)["heads"][1]
    # The most parts are where the law meets the ceiling.
    assert head["tools"][0]["life_minutes"] == approx(100, rel=1e-6)
    assert head["feed_rate"] == approx(rate((2e5 / 100 / 0.3**3) ** 0.25, 0.3), rel=1e-6)


@pytest.mark.parametrize(("shortfall", "interval"), [(0, 600), (5e-10, 600), (1e-8, 300)])
def test_a_tool_that_lasts_exactly_the_interval_may_take_it(shortfall, interval):
    life = {"law": "reference", "parts": 600 * (1 - shortfall), "speed": 20, "feed": 0.2, "n": 0.2}
    job = one_head(drill(speed=20, feed=0.2, life=life), changeover={"intervals": [300, 600]})
    assert first_tool(solve(job))["interval"] == interval


def test_a_load_exactly_at_its_cap_is_allowed():
    power = {"value": 2.2, "speed": 20, "feed": 0.2, "feed_exp": 0.8, "speed_exp": 1}
    result = solve(one_head(drill(speed=20, feed=0.2, power=power), head={"max_power": 2.2}))
    assert (result["status"], result["heads"][0]["power"]) == ("optimal", approx(2.2))


def test_a_limit_equal_to_the_fastest_time_is_met():
    fastest = solve(one_head(), "time")["time_per_part"]
    assert solve(one_head(line={"max_time_per_part": fastest}))["status"] == "optimal"
    assert solve(one_head(line={"max_time_per_part": fastest * (1 - 1e-7)}))["status"] == "infeasible"


def test_two_taps_share_a_feed_rate_at_two_spindle_speeds():
    taps = [
        drill(name=f"tap-{pitch}", feed=None, pitch=pitch, speed=[3, 15], life=ENDLESS) for pitch in (1, 1.5)
    ]
    head = solve(one_head(*taps))["heads"][0]
    assert [tool["feed"] for tool in head["tools"]] == approx([1, 1.5], rel=1e-12)
    assert [tool["rpm"] for tool in head["tools"]] == approx([rate(15, 1), rate(15, 1) / 1.5])


def test_tie_in_tool_cost_goes_to_the_lower_cost():
    job = one_head(drill(edge_cost=0), drill(name="other", edge_cost=0, diameter=14))
    assert solve(job, "tool-cost")["cost_per_part"] == approx(solve(job, "cost")["value"])


def test_tie_in_time_goes_to_the_lower_cost():
    job = one_head(drill(change_time=0, life=ENDLESS), changeover={"stop_time": 0})
    assert first_tool(solve(job, "time"))["interval"] == 400


def test_tie_in_cost_goes_to_the_lower_time():
    job = one_head(drill(edge_cost=0), line={"cost_per_minute": 0})
    assert solve(job)["time_per_part"] == approx(solve(job, "time")["value"])


@pytest.mark.parametrize("method", ["exact", "paper"])
@pytest.mark.parametrize(
    ("changes", "head"),
    [
        ({"speed": 20, "life": {"speed": 20, "y": 0.1}}, {}),
        ({"speed": None, "rpm": 1000, "life": {"rpm": 1000, "y": 0.2}}, {"feed_rate": 200}),
    ],
)
def test_exactly_the_interval_at_the_very_edge_of_a_window(changes, head, method):
    life = {"law": "reference", "parts": 600, "feed": 0.2, "n": 0.2} | changes["life"]
    job = one_head(
        drill(**changes | {"feed": [0.1, 0.2], "life": life}), head=head, changeover={"intervals": [600]}
    )
    tool = first_tool(solve(job, method=method))
    assert (tool["feed"], tool["life_parts"]) == approx((0.2, 600))


def test_tie_in_tool_cost_and_cost_goes_to_the_lower_time():
    tools = drill(life={"constant": 30}), drill(name="b", edge_cost=0, change_cost=0, life={"constant": 200})
    job = one_head(*tools, head={"feed_rate": 100}, changeover={"intervals": [100, 600], "stop_time": 0})
    assert [tool["interval"] for tool in solve(job, "tool-cost")["heads"][0]["tools"]] == [100, 600]


def test_a_station_spends_its_spare_time_on_its_tightest_tools():
    job = station(
        drill(),
        drill(name="b", life={"constant": 6e5, "feed_exp": 3, "speed_exp": 4}),
        line={"cycle_time": 0.6},
        changeover={"intervals": [100]},
    )
    head = solve(job)["heads"][0]
    assert head["time"] == approx(0.4)
    assert head["tools"][0]["life_parts"] == approx(head["tools"][1]["life_parts"], rel=0.1)
    assert head["tools"][0]["feed_rate"] < head["tools"][1]["feed_rate"]
