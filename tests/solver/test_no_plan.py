"""With no plan: the limits that clash, and a fix that works and is the nearest."""

import pytest

import tevg
from tests.support.jobs import (
    SHORT_LIFE,
    TOOL,
    cli,
    cli_json,
    drill,
    fix_options,
    one_head,
    station,
    write,
)
from tests.support.lines import odd_line

ROUGH = {"name": "Ra", "constant": 50, "feed_exp": 2, "max": 0.4}
CLASHES = {
    "own limits": (
        one_head(drill(limits=[ROUGH])),
        "tool-limits",
        {f"{TOOL}.feed.min", f"{TOOL}.limits.Ra.max"},
    ),
    "rpm and speed": (
        one_head(drill(rpm=[50, 250])),
        "tool-limits",
        {f"{TOOL}.speed.min", f"{TOOL}.rpm.max"},
    ),
    "life": (
        one_head(changeover={"intervals": [30000, 60000]}),
        "tool-life",
        {f"{TOOL}.life", f"{TOOL}.speed.min", f"{TOOL}.feed.min", "changeover.intervals"},
    ),
    "two tools": (
        one_head(drill(speed=[30, 40], feed=[0.2, 0.3]), drill(name="big", diameter=40, speed=[10, 20])),
        "feed-rate",
        {
            f"{TOOL}.speed.min",
            f"{TOOL}.feed.min",
            "heads.H1.tools.big.speed.max",
            "heads.H1.tools.big.feed.max",
        },
    ),
    "head's range": (
        one_head(head={"feed_rate": [5, 20]}),
        "feed-rate",
        {"heads.H1.feed_rate.max", f"{TOOL}.speed.min", f"{TOOL}.feed.min"},
    ),
    "thrust": (
        one_head(drill(thrust={"constant": 1000, "feed_exp": 1}), head={"max_thrust": 77}),
        "head-load",
        {"heads.H1.max_thrust"},
    ),
    "inch power": (
        one_head(
            drill(
                diameter=0.4,
                cut_length=1,
                speed=[30, 90],
                feed=[0.004, 0.01],
                life={"constant": 900},
                power={"constant": 0.1, "speed_exp": 1},
            ),
            head={"max_power": 2, "stroke": 2},
            system="inch",
        ),
        "head-load",
        {"heads.H1.max_power"},
    ),
}


def fixed_up(path, result):
    fixes = {reason["mend"]["path"]: reason["mend"]["value"] for reason in result["reasons"]}
    return tevg.solve(tevg.load(path, overrides=fixes))


@pytest.mark.parametrize("name", CLASHES)
def test_clash_is_named_and_its_fix_works(name, tmp_path):
    job, code, limits = CLASHES[name]
    path = write(tmp_path, job)
    result = cli_json("solve", path, status=3)
    (reason,) = result["reasons"]
    assert (result["status"], result["value"], result["heads"], result["groups"]) == (
        "infeasible",
        None,
        [],
        [],
    )
    assert (reason["code"], set(reason["limits"])) == (code, limits)
    where, value = reason["mend"].values()
    assert cli("solve", path, "--set", f"{where}={value}").exit_code == 0
    if isinstance(value, float):
        short_of_it = value * (0.998 if "max" in where else 1.002)
        assert cli("solve", path, "--set", f"{where}={short_of_it}").exit_code == 3


def test_the_fix_for_life_is_the_longest_interval_that_works(tmp_path):
    life = {"law": "reference", "parts": 63.5, "speed": 20, "feed": 0.2, "n": 0.2}
    tap = drill(speed=20, feed=None, pitch=0.2, life=life | {"n": 0.9})
    (reason,) = cli_json("solve", write(tmp_path, one_head(tap)), status=3)["reasons"]
    assert reason["mend"] == {"path": "changeover.intervals", "value": [63, 100, 200, 400]}


@pytest.mark.parametrize("method", ["exact", "paper"])
@pytest.mark.parametrize(
    ("key", "value", "nudge"), [("max_time_per_part", 0.3, 0.998), ("min_parts_per_hour", 500, 1.002)]
)
def test_output_out_of_reach(key, value, nudge, method, tmp_path):
    path = write(tmp_path, one_head(line={key: value}))
    result = cli_json("solve", path, "--method", method, status=3)
    mend = result["reasons"][0]["mend"]
    assert mend["path"] == f"line.{key}"
    assert fixed_up(path, result).status == "optimal"
    assert cli("solve", path, "--set", f"line.{key}={mend['value'] * nudge}").exit_code == 3


def test_fastest_plan_is_shown_when_it_misses_the_output(tmp_path):
    result = cli_json(
        "solve", write(tmp_path, one_head(line={"max_time_per_part": 0.3})), "--objective", "time", status=3
    )
    assert (result["status"], result["meets_output"], len(result["heads"])) == ("optimal", False, 1)


def test_several_clashes_are_fixed_together(tmp_path):
    job = one_head(drill(limits=[ROUGH]), line={"max_time_per_part": 0.3})
    job["heads"].append({"name": "H2", "stroke": 40, "tools": [drill(rpm=[50, 250])]})
    path = write(tmp_path, job)
    result = cli_json("solve", path, status=3)
    assert [reason["code"] for reason in result["reasons"]] == ["tool-limits", "tool-limits", "output"]
    assert fixed_up(path, result).status == "optimal"


@pytest.mark.parametrize("seed", range(12))
def test_fixes_work_on_odd_lines(seed, tmp_path):
    job = odd_line(seed, caps=True)
    head = job["heads"][0]
    if seed % 2:
        head["feed_rate"] = [1e4, 2e4]
    else:
        head["max_thrust"] = 1
    path = write(tmp_path, job)
    assert fixed_up(path, cli_json("solve", path, status=3)).status == "optimal"


def test_two_caps_that_are_both_too_low_each_get_a_fix(tmp_path):
    tool = drill(
        thrust={"constant": 1000, "feed_exp": 1}, power={"constant": 1, "feed_exp": 1, "speed_exp": 1}
    )
    path = write(tmp_path, one_head(tool, head={"max_thrust": 50, "max_power": 0.5}))
    result = cli_json("solve", path, status=3)
    assert dict(reason["mend"].values() for reason in result["reasons"]) == {
        "heads.H1.max_thrust": 100,
        "heads.H1.max_power": 1,
    }
    assert fixed_up(path, result).status == "optimal"


def test_a_station_that_is_too_slow_is_named_with_its_excess(tmp_path):
    job = station(
        drill(speed=20, feed=0.2, change_time=0),
        line={"max_time_per_part": "20 s"},
        changeover={"stop_time": 0},
    )
    (reason,) = cli_json("solve", write(tmp_path, job), status=3)["reasons"]
    assert "station H1, which needs 26.14 s a cycle, 6.137 s too long" in reason["message"]


@pytest.mark.parametrize(
    ("rule", "tool", "named"),
    [
        ({"max_groups": 1}, {}, "max_groups"),
        ({"nested": True}, {}, "nested"),
        ({}, {"max_interval": 100}, "max_interval"),
    ],
)
def test_the_rule_in_the_way_is_named(rule, tool, named, tmp_path):
    def job(rule, tool, **line):
        changeover = {"intervals": [100, 250], "stop_time": 0} | rule
        return one_head(
            SHORT_LIFE | {"speed": 20, "feed": 0.2, "life": {"constant": 30}},
            drill(change_time=30, **tool),
            line=line,
            changeover=changeover,
        )

    free = cli_json("solve", write(tmp_path, job({}, {})), "--objective", "time")["value"]
    (reason,) = cli_json("solve", write(tmp_path, job(rule, tool, max_time_per_part=free)), status=3)[
        "reasons"
    ]
    assert f"rule in the way is {named}" in reason["message"]


def test_the_fix_for_output_allows_for_intervals_in_hours(tmp_path):
    path = write(tmp_path, one_head(line={"min_parts_per_hour": 200}, changeover={"intervals": ["30 min"]}))
    assert cli("solve", path, *fix_options(cli_json("solve", path, status=3))).exit_code == 0


def test_an_output_that_works_is_found_above_one_that_does_not(tmp_path):
    """The tool lasts 100 parts at its fast step, so a 1 h interval needs the slow one past 100 parts/h."""
    tool = drill(rpm={"steps": [400, 800]}, feed=0.2, change_time=0, life={"constant": 1, "speed_exp": 2})
    fast = 800 * 3.141592653589793 / 100
    tool["life"]["constant"] = 100.9 * tool["cut_length"] / 160 * fast**2
    changeover = {"intervals": ["1 h"], "stop_time": 0}
    job = one_head(tool, line={"min_parts_per_hour": 105, "aux_time": 0.1}, changeover=changeover)
    (reason,) = cli_json("solve", write(tmp_path, job), status=3)["reasons"]
    assert 99 <= reason["mend"]["value"] < 101 and "changeover.intervals" in reason["limits"]
