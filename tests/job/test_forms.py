"""Each form of the job against its plain twin."""

import math
import random

import pytest
from pytest import approx

from tests.support.jobs import (
    DRILL,
    DRILL_YAML,
    assert_same_plan,
    cli,
    cli_json,
    drill,
    driven,
    first_tool,
    one_head,
    station,
    write,
)
from tests.support.lines import solve

INCH, FOOT, LBF, HP = 25.4, 0.3048, 4.4482216152605, 0.74569987158227
RPM = 1000 / (math.pi * 10)  # for each m/min of the drill


def general(constant, feed_exp, speed_exp):
    return {"constant": constant, "feed_exp": feed_exp, "speed_exp": speed_exp}


def known(minutes, n, y, speed=20, feed=0.2):
    return general(minutes * speed ** (1 / n) * feed ** (y / n), y / n, 1 / n)


REFERENCE = {"law": "reference", "speed": 20, "feed": 0.2}
MILL = {"feed": None, "teeth": 4, "feed_per_tooth": [0.025, 0.075]}
TWINS = {
    "units": (
        {"diameter": "1 cm", "cut_length": "0.03 m", "change_time": "60 s", "feed": ["100 um", "0,3 mm/rev"]},
        {},
    ),
    "inch units": (
        {
            "diameter": "3/8 in",
            "cut_length": '1 1/4"',
            "speed": ["60 sfm", "120 ft/min"],
            "feed": {"min": "0.004 ipr", "max": '.012"'},
        },
        {"diameter": 9.525, "cut_length": 31.75, "speed": [60 * FOOT, 120 * FOOT], "feed": [0.1016, 0.3048]},
    ),
    "rpm": ({"speed": None, "rpm": [10 * RPM, 15 * RPM]}, {"speed": [10, 15]}),
    "rpm beside speed": ({"rpm": {"max": 15 * RPM}}, {"speed": [10, 15]}),
    "pitch": ({"feed": None, "pitch": 0.25}, {"feed": 0.25}),
    "tpi": ({"feed": None, "tpi": 80}, {"feed": INCH / 80}),
    "per tooth": (
        MILL
        | {
            "limits": [{"name": "Ra", "constant": 1, "feed_exp": 1, "max": 0.06}],
            "life": general(2e5 / 64, 3, 4),
        },
        {"limits": [{"name": "Ra", "constant": 1, "feed_exp": 1, "max": 0.24}]},
    ),
    "per rev on a mill": (MILL | {"life": DRILL["life"] | {"feed_per": "rev"}}, {}),
    "known life per tooth": (
        MILL | {"life": REFERENCE | {"feed": 0.05, "parts": 300, "n": 0.25, "y": 0.5}},
        {"life": known(300 * 30 / (20 * RPM * 0.2), 0.25, 0.5)},
    ),
    "known feed with its own basis": (
        MILL | {"life": REFERENCE | {"feed": "0.2 mm/rev", "minutes": 90, "n": 0.25, "y": 0.5}},
        {"life": known(90, 0.25, 0.5)},
    ),
    "taylor": ({"life": {"law": "taylor", "c": 30, "n": 0.2, "y": 0.4}}, {"life": general(30**5, 2, 5)}),
    "taylor in inches": (
        {"life": {"law": "taylor", "c": 30, "n": 0.2, "y": 0.4, "system": "inch"}},
        {"life": general((30 * FOOT * INCH**0.4) ** 5, 2, 5)},
    ),
    "reference": (
        {"life": REFERENCE | {"minutes": "1.5 h", "n": 0.2, "y": 0.6}},
        {"life": known(90, 0.2, 0.6)},
    ),
    "reference by rpm": (
        {"life": {"law": "reference", "rpm": 20 * RPM, "minutes": 90, "n": 0.2}},
        {"life": known(90, 0.2, 0)},
    ),
    "material": ({"life": REFERENCE | {"minutes": 90, "material": "hss"}}, {"life": known(90, 0.125, 0.5)}),
    "handbook": (
        {
            "life": {
                "law": "handbook",
                "cv": 14.7,
                "m": 0.125,
                "y": 0.55,
                "q": 0.25,
                "x": 0.1,
                "depth": "0.2 cm",
                "kv": 0.9,
            }
        },
        {"life": general((14.7 * 0.9 * 10**0.25 / 2**0.1) ** 8, 4.4, 8)},
    ),
    "max_life": ({"max_life": "1 h"}, {"life": [DRILL["life"], {"constant": 60}]}),
    "known point": (
        {
            "limits": [
                {
                    "name": "torque",
                    "value": "1.8 kN",
                    "speed": 20,
                    "feed": 0.2,
                    "feed_exp": 0.7,
                    "speed_exp": -0.1,
                    "max": "2000 N",
                }
            ]
        },
        {"limits": [{"name": "torque", **general(1800 / (0.2**0.7 * 20**-0.1), 0.7, -0.1), "max": 2000}]},
    ),
    "known thrust": (
        {"thrust": {"value": "1.8 kN", "feed": 0.2, "feed_exp": 0.7}},
        {"thrust": general(1800 / 0.2**0.7, 0.7, 0)},
    ),
}


@pytest.mark.parametrize("name", TWINS)
def test_form_equals_its_twin(name):
    form, plain = TWINS[name]
    assert_same_plan(solve(one_head(drill(**form))), solve(one_head(drill(**plain))))


def test_inch_job_equals_its_metric_twin():
    unit = INCH**3 * FOOT**4
    life = general(2e5, 3, 4) | {"offset": 900}
    metric = drill(life=life, thrust=general(5000, 0.7, 0), power=general(0.1, 0.8, 1))
    inch = drill(
        diameter=10 / INCH,
        cut_length=30 / INCH,
        speed=[10 / FOOT, 40 / FOOT],
        feed=[0.1 / INCH, 0.3 / INCH],
        life=general(2e5 / unit, 3, 4) | {"offset": 900 / unit},
        thrust=general(5000 * INCH**0.7 / LBF, 0.7, 0),
        power=general(0.1, 0.8, 1) | {"system": "metric"},
    )
    head = {
        "stroke": 50 / INCH,
        "feed_rate": [1, 200 / INCH],
        "max_thrust": 1900 / LBF,
        "max_power": 0.6 / HP,
    }
    twin = solve(one_head(metric, head={"feed_rate": [INCH, 200], "max_thrust": 1900, "max_power": 0.6}))
    assert {"max_thrust", "max_power"} & set(twin["heads"][0]["binding"])
    assert_same_plan(solve(one_head(inch, head=head, system="inch")), twin)


def test_a_32_tpi_tap_at_128_rpm_feeds_4_inches_a_minute(tmp_path):
    tap = drill(diameter=0.19, cut_length=0.5, speed=None, rpm=128, feed=None, tpi=32, life={"constant": 500})
    path = write(tmp_path, one_head(tap, head={"stroke": 1}, system="inch"))
    assert cli_json("solve", path)["heads"][0]["feed_rate"] == approx(4 * INCH, rel=1e-12)
    assert "in/min" in cli("solve", path).stdout and " 4.00" in cli("solve", path).stdout


def test_line_forms_equal_their_twins():
    line = {"cost_per_minute": "60 EUR/h", "aux_time": "12 s", "min_parts_per_hour": 100}
    form = one_head(
        line=line, changeover={"intervals": {"from": 100, "to": 450, "step": 100}}, currency="EUR"
    )
    twin = one_head(
        line={"max_time_per_part": 0.6}, changeover={"intervals": [400, 100, 300, 200], "stop_cost": 5}
    )
    assert_same_plan(solve(form), solve(twin))


def test_typical_values_are_printed_as_an_assumption(tmp_path):
    path = write(tmp_path, one_head(drill(life=REFERENCE | {"minutes": 90, "material": "carbide", "n": 0.2})))
    assert "assumed y = 0.35, typical of carbide" in cli("solve", path).stdout
    assert [warning["code"] for warning in cli_json("solve", path)["warnings"]] == ["assumption"]


RA = {"name": "Ra", "constant": 50, "feed_exp": 2, "max": 3}
TYPE = drill(
    name=None,
    limits=[RA, RA | {"name": "Rz", "max": 2.5}],
    life=REFERENCE | {"minutes": 90, "n": 0.2, "y": 0.6},
)


@pytest.mark.parametrize(
    ("own", "twin"),
    [
        ({}, {}),
        ({"pitch": 0.2}, {"feed": 0.2}),
        ({"speed": {"max": 14}}, {"speed": [10, 14]}),
        ({"limits": [{"name": "Rz", "max": 9}]}, {"limits": [RA]}),
        ({"life": {"parts": 300}}, {"life": known(300 * 30 / (20 * RPM * 0.2), 0.2, 0.6)}),
        ({"life": {"material": "hss"}}, {"life": known(90, 0.125, 0.5)}),
        ({"life": {"law": "taylor", "c": 50, "n": 0.2}}, {"life": general(50**5, 0, 5)}),
        ({"life": DRILL["life"]}, {"life": DRILL["life"]}),
    ],
)
def test_tool_merges_with_its_type(own, twin):
    typed = one_head({"name": "drill", "type": "hss", **own}, tool_types={"hss": TYPE})
    assert_same_plan(solve(typed), solve(one_head({"name": "drill", **TYPE, **twin})))


def test_anchors_and_merge_keys(tmp_path):
    text = (
        DRILL_YAML.replace("- name: drill", "- &drill\n        name: drill")
        + "      - {<<: *drill, name: big, diameter: 14}\n"
    )
    assert_same_plan(
        cli_json("solve", write(tmp_path, text)), solve(one_head(drill(), drill(name="big", diameter=14)))
    )


def test_scatter_plans_to_the_safe_life():
    result = solve(one_head(drill(scatter=0.3, max_life=400), changeover={"survival": "95%"}))
    share = math.exp(-1.6448536269514722 * 0.3)
    twin = solve(one_head(drill(life=general(2e5 * share, 3, 4), max_life=400 * share)))
    tool = first_tool(result)
    assert (result["value"], tool["speed"]) == approx((twin["value"], first_tool(twin)["speed"]))
    assert (tool["safe_life_parts"], tool["life_parts"] * share) == approx((tool["interval"],) * 2)
    assert tool["risk"] == approx(0.05)


def test_risk_matches_a_simulation():
    tools = drill(scatter=0.3), drill(name="other", diameter=9, scatter=0.5, life=general(6e5, 3, 4))
    rng, runs = random.Random(1), 100_000
    planned = solve(one_head(*tools, changeover={"survival": 0.8}))["heads"][0]["tools"]
    for tool, plan in zip(tools, planned, strict=True):
        worn = sum(
            plan["life_parts"] * rng.lognormvariate(0, tool["scatter"]) < plan["interval"]
            for _ in range(runs)
        )
        assert worn > 100
        assert worn / runs == approx(plan["risk"], abs=4 * math.sqrt(plan["risk"] / runs))


@pytest.mark.parametrize(
    "tool",
    [
        {"diameter": 0.375, "cut_length": 1, "speed": [60, 120], "feed": [0.002, 0.008]},
        {"life": general(2e15, 3, 4)},
        {"diameter": 0.1},
        {"diameter": 0.375},
    ],
)
def test_figures_that_no_shop_sees_get_a_warning(tool):
    def codes(job):
        return [warning["code"] for warning in solve(job)["warnings"]]

    assert codes(one_head(drill(**tool))).count("unusual") == 1
    assert "unusual" not in codes(one_head())


def test_a_tools_own_unit_does_not_relabel_an_inherited_limit():
    types = {"t": drill(name=None, limits=[RA | {"unit": "um"}])}
    typed = one_head(
        {"name": "drill", "type": "t", "limits": [{"name": "Ra", "max": 63, "unit": "uin"}]}, tool_types=types
    )
    assert_same_plan(solve(typed), solve(one_head(drill(limits=[RA | {"max": 63 * 0.0254}]))))


def test_a_type_serves_a_station_a_drive_and_a_plain_head():
    kind = drill(name=None, index_time="6 s", ratio=0.5, rpm=[100, 2000])
    tool, types = {"name": "drill", "type": "t"}, {"tool_types": {"t": kind}}
    assert_same_plan(solve(one_head(tool, **types)), solve(one_head()))
    assert_same_plan(solve(driven(tool, **types)), solve(driven(drill(ratio=0.5))))
    assert solve(station(tool, **types))["value"] == approx(solve(station(drill(index_time=0.1)))["value"])
    stepped = {"steps": [500, 2500]}
    assert_same_plan(solve(one_head(tool | {"rpm": stepped}, **types)), solve(one_head(drill(rpm=stepped))))
