import pytest

from tests.support.jobs import (
    DRILL,
    EDGES,
    TOOL,
    assert_same_plan,
    cli,
    cli_json,
    drill,
    driven,
    one_head,
    write,
)
from tests.support.lines import solve

RA = {"name": "Ra", "constant": 50, "feed_exp": 2, "max": 3}


@pytest.mark.parametrize(
    ("job", "setting", "twin"),
    [
        (one_head(), "changeover.stop_time=90 s", one_head(changeover={"stop_time": 1.5, "stop_cost": 1.5})),
        (one_head(), "changeover.intervals=[50, 900]", one_head(changeover={"intervals": [50, 900]})),
        (one_head(), f"{TOOL}.speed.max=14", one_head(drill(speed=[10, 14]))),
        (one_head(), f"{TOOL}.pitch=0.2", one_head(drill(feed=0.2))),
        (one_head(), "heads.H1.feed_rate.max=99", one_head(head={"feed_rate": [1, 99]})),
        (one_head(), f"{TOOL}.life.0.constant=1e5", one_head(drill(life=DRILL["life"] | {"constant": 1e5}))),
        (one_head(drill(limits=[RA])), f"{TOOL}.limits.Ra.max=2", one_head(drill(limits=[RA | {"max": 2}]))),
        (one_head(drill(limits=[RA])), f"{TOOL}.limits.Ra=none", one_head()),
        (one_head(line={"max_time_per_part": 0.1}), "line.min_parts_per_hour=1", one_head()),
        (one_head(drill(name="a=b")), "heads.H1.tools.a=b.count=3", one_head(drill(count=3))),
        (
            one_head(drill(name="8"), drill(name="8.5")),
            "heads.H1.tools.8.5.count=3",
            one_head(drill(), drill(name="b", count=3, speed=[10, 40])),
        ),
        (
            one_head(drill(name="a"), drill(name="a.speed", diameter=9)),
            'heads.H1.tools."a".speed.max=14',
            one_head(drill(speed=[10, 14]), drill(name="b", diameter=9)),
        ),
        (
            one_head({"name": "drill", "type": "t"}, tool_types={"t": drill(name=None)}),
            f"{TOOL}.speed.max=14",
            one_head(drill(speed=[10, 14])),
        ),
        (
            one_head({"name": "drill", "type": "t"}, tool_types={"t": drill(name=None)}),
            "tool_types.t.speed.max=14",
            one_head(drill(speed=[10, 14])),
        ),
    ],
)
def test_override_equals_the_edited_job(job, setting, twin, tmp_path):
    assert_same_plan(cli_json("solve", write(tmp_path, job), "--set", setting), solve(twin))


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("changeover.stop_time=nan", "not a number"),
        ("changeover.stop_time=", "is blank"),
        ("changeover.stop_time", "has no '='"),
        ("changeover.stoptime=1", "did you mean changeover.stop_time?"),
        ("heads.H1.tools.dril.speed.max=1", f"did you mean {TOOL}.speed.max?"),
        (f"{TOOL}.speed.top=1", "use one of max, min"),
        (f"{TOOL}.life.1.constant=1", "no item '1'"),
        (f"{TOOL}.diameter.max=1", "end the path at diameter"),
        (f"{TOOL}.feed=[0,08, 0,3]", "comma"),
    ],
)
def test_bad_override_is_refused(setting, said, tmp_path):
    done = cli("solve", write(tmp_path, one_head()), "--set", setting)
    assert done.exit_code == 2 and said in done.stderr


@pytest.mark.parametrize(
    "fixed", [{"feed": 0.2}, {"feed": None, "tpi": 127}, {"feed": None, "teeth": 2, "feed_per_tooth": 0.1}]
)
def test_a_known_life_stays_at_the_feed_that_it_was_seen_at(fixed, tmp_path):
    life = {"law": "reference", "parts": 300, "speed": 20, "material": "hss"}
    result = cli_json(
        "solve", write(tmp_path, one_head(drill(life=life, **fixed))), "--set", f"{TOOL}.feed=0.3"
    )
    assert_same_plan(result, solve(one_head(drill(feed=0.3, life=life | {"feed": 0.2}))))


@pytest.mark.parametrize(
    ("job", "change", "twin"),
    [
        (driven(), "drives.box.rpm=700", driven(rpm=700)),
        (driven(), "drives.box.rpm.steps=[450, 800]", driven(rpm={"steps": [450, 800]})),
        (driven(), "drives.box.rpm.steps.new=800", driven(rpm={"steps": [500, 667, 800, 1000]})),
        (driven(), "drives.box.rpm.max=600", driven(rpm=500)),
        (driven(rpm=[400, 900]), "drives.box.rpm.step=250", driven(rpm={"steps": [400, 650, 900]})),
        (driven(), f"{TOOL}.ratio=4/5", driven(drill(ratio=0.8))),
        (driven(), f"{TOOL}.drive=none", one_head()),
        (
            one_head(),
            "line.cycle_time.steps=[40 s, 50 s]",
            one_head(line={"cycle_time": {"steps": [2 / 3, 5 / 6]}}),
        ),
        (
            one_head(drill(edges=EDGES)),
            f"{TOOL}.edges.step.speed.max=20",
            one_head(drill(edges=[EDGES[0], EDGES[1] | {"speed": [10, 20]}])),
        ),
    ],
)
def test_set_reaches_steps_drives_and_edges(job, change, twin, tmp_path):
    assert_same_plan(cli_json("solve", write(tmp_path, job), "--set", change), solve(twin))
