"""With no plan that the steps, gears, cams or cycle time allow: what clashes is named, and the fix works."""

import pytest

from tests.support.jobs import (
    ROOT,
    SHORT_LIFE,
    TOOL,
    cli,
    cli_json,
    drill,
    driven,
    fix_options,
    one_head,
    station,
    write,
)
from tests.support.machines import small_job


def tap(name, pitch, **more):
    return drill(name=name, feed=None, pitch=pitch, speed=[3, 15], life={"constant": 900}, **more)


CLASHES = {
    # 10 to 40 m/min on 10 mm are 318.3 to 1273 rpm.
    "steps": (one_head(drill(rpm={"steps": [250, 2000]})), f"{TOOL}.rpm.steps", [250, 319, 2000], "318.3 to"),
    "labelled": (
        driven(rpm={"steps": {"a": 250}}),
        "drives.box.rpm.steps",
        {"a": 250, "new 319": 319},
        "only 250 rpm",
    ),
    "rpm_step": (
        one_head(drill(speed=[10, 11]), line={"rpm_step": 100}),
        f"{TOOL}.rpm",
        319,
        "line.rpm_step",
    ),
    "a drive in rpm_step": (
        driven(drill(speed=[10, 11]), rpm=[300, 900], line={"rpm_step": 100}),
        "drives.box.rpm",
        319,
        "multiples of 100 rpm (line.rpm_step) from 300 to 900",
    ),
    "feed steps": (
        one_head(head={"feed_rate": {"steps": [10, 30]}}),
        "heads.H1.feed_rate.steps",
        [10, 30, 31.9],
        "10, 30 mm/min",
    ),
    "taps": (
        driven(tap("a", 1.25), tap("b", 1.5, ratio=0.83), rpm=[100, 400]),
        "heads.H1.tools.b.ratio",
        "5/6",
        "float",
    ),
    "ratio": (
        driven(
            drill(speed=[10, 12]),
            drill(name="big", diameter=20, speed=[10, 12], feed=[0.1, 0.9], ratio=0.7),
            rpm=[100, 900],
        ),
        "heads.H1.tools.big.ratio",
        0.5987,
        "ratio 0.7",
    ),
    "cam": (
        driven(rpm=500, head={"cam": 0.5}, line={"cycle_time": 0.8}),
        "line.cycle_time",
        0.867,
        "cam of H1",
    ),
    "takt": (
        station(drill(speed=20, feed=0.2), line={"cycle_time": "20 s"}),
        "line.cycle_time",
        "26.2 s",
        "6.137 s more",
    ),
    "max_interval": (
        one_head(drill(max_interval=80)),
        "changeover.intervals",
        [80, 100, 200, 400],
        "max_interval is 80",
    ),
}


@pytest.mark.parametrize("name", CLASHES)
def test_clash_is_named_and_its_fix_works(name, tmp_path):
    job, where, value, said = CLASHES[name]
    path = write(tmp_path, job)
    result = cli_json("solve", path, status=3)
    (reason,) = result["reasons"]
    assert (result["status"], reason["mend"]) == ("infeasible", {"path": where, "value": value})
    assert said in reason["message"]
    assert cli("solve", path, *fix_options(result)).exit_code == 0


def test_each_of_several_spindles_gets_its_step(tmp_path):
    path = write(tmp_path, one_head(*(drill(name=name, rpm={"steps": [200, 250]}) for name in "abc")))
    result = cli_json("solve", path, status=3)
    assert len(result["reasons"]) == 3 and cli("solve", path, *fix_options(result)).exit_code == 0


@pytest.mark.parametrize("kind", ["steps", "gearbox", "lathe", "cams", "stations", "mixed"])
@pytest.mark.parametrize("seed", range(2))
def test_fixes_work_on_seeded_lines(seed, kind, tmp_path):
    job = small_job(seed, kind, spoiled=False, extras=False, caps=None)
    job["line"].pop("max_time_per_part", None)
    tool = job["heads"][0]["tools"][0]
    tool |= {"drive": "none", "rpm": {"steps": [1, 2]}}
    path = write(tmp_path, job)
    assert cli("solve", path, *fix_options(cli_json("solve", path, status=3))).exit_code == 0


def test_a_range_is_eased_as_far_as_the_next_step(tmp_path):
    path = write(
        tmp_path,
        one_head(
            SHORT_LIFE | {"life": {"constant": 1e5, "speed_exp": 4}},
            line={"rpm_step": 50},
            changeover={"intervals": [400]},
        ),
    )
    result = cli_json("solve", path, status=3)
    assert len(result["reasons"]) == 1 and cli("solve", path, *fix_options(result)).exit_code == 0


def test_a_new_step_is_a_round_number(tmp_path):
    path = write(tmp_path, one_head(line={"feed_rate_step": 1000}))
    (reason,) = cli_json("solve", path, status=3)["reasons"]
    assert reason["mend"]["value"] == float(f"{reason['mend']['value']:.3g}")


def test_a_key_that_two_clashes_need_gets_one_value():
    path = ROOT / "tests" / "solver" / "files" / "one-key-two-clashes.json"
    result = cli_json("solve", path, status=3)
    first, second = result["reasons"]
    assert first["mend"] == second["mend"] == {"path": "heads.H8.tools.bore-4.ratio", "value": 1.991}
    assert first["message"].endswith("The nearest that works: heads.H8.tools.bore-4.ratio = 1.991")
    assert cli("solve", path, *fix_options(result)).exit_code == 0


def test_a_fix_that_is_not_enough_is_called_partial(tmp_path):
    tools = (drill(name=name, rpm={"steps": [200, 250]}) for name in "ab")
    too_slow = one_head(drill(rpm={"steps": [200, 250]}), line={"min_parts_per_hour": 1000})
    for job in (one_head(*tools), too_slow):
        first = cli_json("solve", write(tmp_path, job), status=3)["reasons"][0]
        assert "partial fix" in first["message"] and "that works" not in first["message"]


def test_the_rpm_that_a_tool_needs_is_exact_where_it_has_no_speed_range(tmp_path):
    """Its life is longest at its least feed, where it lasts the interval at just 750 rpm."""
    life = {"law": "reference", "n": 0.25, "y": 0.5, "parts": 100, "rpm": 750, "feed": 0.1}
    tool = drill(speed=None, rpm={"steps": [800, 1200]}, feed=[0.1, 0.2], life=life)
    job = one_head(tool, changeover={"intervals": [100]})
    (reason,) = cli_json("solve", write(tmp_path, job), status=3)["reasons"]
    assert "needs up to 750 rpm" in reason["message"]
