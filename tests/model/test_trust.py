"""How far a life law is trusted: ranges of exponents, the three warnings, and the price of a margin."""

import copy
import itertools
import math

import pytest
from pytest import approx

from tests.support.jobs import (
    FREE_LINE,
    JOBS,
    cli,
    cli_json,
    drill,
    driven,
    first_tool,
    one_head,
    station,
    write,
)
from tests.support.lines import shop_line, solve
from tevg.solver.interval_list import extensions

SEEN = {"law": "reference", "parts": 400, "speed": 20, "feed": 0.2}
HELD = {"speed": 20, "feed": 0.2}


def warnings(job, code):
    return [each["message"] for each in solve(job)["warnings"] if each["code"] == code]


@pytest.mark.parametrize("machine", [one_head, driven, station])
@pytest.mark.parametrize(
    ("life", "margin", "ns", "ys"),
    [
        ({"n": [0.1, 0.15], "y": [0.4, 0.7]}, 0, (0.1, 0.15), (0.4, 0.7)),
        ({"n": 0.2, "y": 0.5}, "20%", (0.16, 0.24), (0.4, 0.6)),
        ({"material": "hss"}, 0.2, (0.1, 0.15), (0.4, 0.6)),
        ({"n": [0.1, 0.15], "y": 0.5}, 0.2, (0.1, 0.15), (0.4, 0.6)),
    ],
)
def test_the_plan_holds_for_every_exponent_in_the_ranges(machine, life, margin, ns, ys):
    result = solve(machine(drill(life=SEEN | life), changeover={"exponent_margin": margin}))
    corners = [SEEN | {"n": n, "y": y} for n, y in itertools.product(ns, ys)]
    assert result["value"] == approx(solve(machine(drill(life=corners)))["value"])
    tool, minutes = first_tool(result), 400 * 30 / (0.2 * 20_000 / (math.pi * 10))
    lives = [
        minutes * (20 / tool["speed"]) ** (1 / n) * (0.2 / tool["feed"]) ** (y / n)
        for n in (*ns, sum(ns) / 2)
        for y in (*ys, sum(ys) / 2)
    ]
    assert tool["life_minutes"] == approx(min(lives))


@pytest.mark.parametrize(("longest", "warned"), [(600, False), (601, True)])
def test_an_interval_far_past_the_life_seen_is_beyond_the_data(longest, warned):
    job = one_head(drill(speed=10, feed=0.2, life=SEEN | {"n": 0.2}), changeover={"intervals": [longest]})
    assert [("drill" in each and "max_interval" in each) for each in warnings(job, "beyond-data")] == [
        True
    ] * warned
    job["heads"][0]["machines"] = 2
    assert not warnings(job, "beyond-data")


@pytest.mark.parametrize(
    ("tested", "warned"),
    [
        ({"speed": [15, 20], "feed": [0.2, 0.3]}, False),
        ({"speed": [21, 30]}, True),
        ({"feed": [0.1, 0.19]}, True),
        ({"speed": ["60 sfm", "70 sfm"], "feed": ["0.007 in/rev", "0.008 in/rev"]}, False),
    ],
)
def test_a_setting_outside_tested_is_beyond_the_data(tested, warned):
    life = drill()["life"]
    job = one_head(drill(life=life | {"tested": tested}, **HELD))
    assert len(warnings(job, "beyond-data")) == warned
    assert solve(job)["value"] == solve(one_head(drill(**HELD)))["value"]


@pytest.mark.parametrize(
    ("life", "top_feed", "warned"),
    [
        (SEEN | {"n": 0.2}, 0.23, True),
        (SEEN | {"n": 0.2}, 0.22, False),
        (SEEN | {"n": 0.2, "y": 0}, 0.3, False),
        (SEEN | {"material": "hss"}, 0.3, False),
        ({"law": "taylor", "c": 45, "n": 0.2, "tested": {"feed": 0.2}}, 0.3, True),
        ({"law": "taylor", "c": 45, "n": 0.2}, 0.3, False),
    ],
)
def test_more_feed_on_a_life_with_no_feed_exponent(life, top_feed, warned):
    assert len(warnings(one_head(drill(life=life, feed=[0.1, top_feed])), "feed-ignored")) == warned


def test_a_textbook_job_on_a_lines_intervals_is_pointed_to_the_list():
    done = cli(
        "solve", JOBS / "turning.yaml", "--set", "changeover.intervals={from: 100, to: 1200, step: 100}"
    )
    assert "hss-tool; extend it with 50 parts" in done.stderr
    assert not cli_json("solve", JOBS / "turning.yaml")["warnings"]


@pytest.mark.parametrize("seed", range(16))
def test_the_list_gets_a_warning_just_where_extending_it_saves(seed):
    job = shop_line(seed, 3, 3, 6, 200, shared=seed % 2 == 0)
    job["changeover"]["intervals"] = [200 * each for each in range(1 + seed % 3, 4 + seed)]
    wider, intervals = copy.deepcopy(job), job["changeover"]["intervals"]
    wider["changeover"]["intervals"] += [each for end in extensions(tuple(intervals)) for each in end]
    if (value := solve(job)["value"]) is None:
        assert not warnings(job, "interval-list")
    else:
        assert len(warnings(job, "interval-list")) == (solve(wider)["value"] < 0.99 * value)


def test_explain_tries_the_extended_list():
    result = cli_json("solve", FREE_LINE, "--explain")
    wider = [50, *range(100, 2401, 100)]
    saving = result["value"] - cli_json("solve", FREE_LINE, "--set", f"changeover.intervals={wider}")["value"]
    assert (result["explain"][0]["where"], result["explain"][0]["saving"]) == (
        "changeover.intervals",
        approx(saving),
    )


def test_explain_prices_a_margin_and_names_the_lives_worth_testing(tmp_path):
    tools = drill(life=SEEN | {"n": 0.2, "y": 0.5}), drill(name="plain", life={"constant": 900})
    result = cli_json("solve", write(tmp_path, one_head(*tools)), "--explain")
    wary = solve(one_head(*tools, changeover={"exponent_margin": 0.2}))
    assert result["margin"]["extra"] == approx(wary["value"] - result["value"])
    assert [each["tool"] for each in result["margin"]["short"]] == ["drill"]


def test_early_failures_are_shown_and_rows_that_differ_in_risk_have_no_best(tmp_path):
    path = write(tmp_path, one_head(drill(scatter=0.3, count=4), changeover={"survival": 0.9}))
    result = cli_json("solve", path)
    assert result["early_failures"] == approx(
        4000 * first_tool(result)["risk"] / first_tool(result)["interval"]
    )
    assert "early failures" in cli("solve", path).stdout

    def stars(axis):
        return sum(line.startswith("*") for line in cli("sweep", path, "--vary", axis).stdout.splitlines())

    assert not stars("changeover.survival=0.5,0.9") and stars("changeover.stop_time=3,6")


def test_the_interval_that_saves_is_named():
    tool = drill(
        speed=20, feed=0.2, edge_cost=50, life={"law": "reference", "parts": 1000, "speed": 20, "n": 0.2}
    )
    (warning,) = warnings(one_head(tool, changeover={"intervals": [300, 600]}), "interval-list")
    assert "extend it with 900 parts" in str(warning)
