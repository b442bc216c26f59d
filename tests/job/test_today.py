"""Today's settings: each form against its plain twin, overrides, and bad input."""

import json
import math
import re

import jsonschema
import pytest
import yaml
from pytest import approx

import tevg
from tests.support.jobs import ROOT, assert_same_plan, cli, cli_json, first_tool, write
from tests.support.lines import solve
from tests.support.today import cnc, seeded_shop, shop, tool, unit
from tevg.model.reduce import line_of

DRILL = "heads.op10.tools.drill"
INTERVALS = [200, 250, 300, 400, 500, 600]
UNSET = {"feed_rate": None}


def plain(name="drill", at=1000, per_turn=0.2, parts=400, **keys):
    """The twin of `tool`."""
    whole = {
        "name": name,
        "diameter": 10,
        "stroke": 50,
        "cut_length": 50,
        "rpm": [0.75 * at, 1.15 * at],
        "feed": [0.75 * per_turn, 1.1 * per_turn],
        "max_interval": 600,
        "life": {"law": "reference", "parts": parts, "rpm": at, "feed": per_turn},
    }
    return {key: value for key, value in (whole | keys).items() if value is not None}


def twin(*heads, intervals=INTERVALS, **more):
    return shop(*heads, changeover={"intervals": intervals}, **more)


SECOND = tool("b", {"rpm": 500} | UNSET)
BOX = {"name": "box", "rpm": [750, 1150]}
TWINS = {
    "station": (shop(), twin(cnc(plain()))),
    "speed and feed": (
        shop(cnc(tool(today={"rpm": None, "speed": 10 * math.pi, "feed": 0.2} | UNSET))),
        twin(cnc(plain())),
    ),
    "per tooth": (shop(cnc(tool(today={"feed_per_tooth": 0.05} | UNSET, teeth=4))), twin(cnc(plain()))),
    "time": (shop(cnc(tool(today={"time": "15 s"}, stroke=None))), twin(cnc(plain()))),
    "tap": (shop(cnc(tool(today=UNSET, pitch=0.2))), twin(cnc(plain(feed=None, pitch=0.2)))),
    "measured": (shop(cnc(tool(index_time=0.1), measured_time=1)), twin(cnc(plain(), aux_time=0.75))),
    "machines": (
        shop(cnc(machines=2)),
        twin(cnc(plain(max_interval=1200), machines=2), intervals=[400, 500, 600, 800, 1000, 1200]),
    ),
    "cuts": (
        shop(cnc(tool(cuts=[{"name": "a"}, {"name": "b", "stroke": 150}]))),
        twin(
            cnc(
                plain(
                    cuts=[
                        {"name": "a", "life": {"parts": 1600}},
                        {"name": "b", "stroke": 150, "cut_length": 150, "life": {"parts": 1600 / 3}},
                    ]
                )
            )
        ),
    ),
    "stated life": (shop(cnc(tool(life={"parts": 900}))), twin(cnc(plain(parts=900, max_interval=None)))),
    "own ranges": (shop(cnc(tool(rpm=[500, 2000]))), twin(cnc(plain(rpm=[500, 2000])))),
    "a high top speed": (shop(cnc(tool(rpm={"max": 2000}))), twin(cnc(plain(rpm=[750, 1150])))),
    "a low top speed": (shop(cnc(tool(rpm={"max": 1020}))), twin(cnc(plain(rpm=[750, 1020])))),
    "allow beside own ranges": (
        shop(cnc(tool(rpm=[500, 2000])), allow={"speed": "5%"}, line={"cost_per_minute": 200}),
        twin(cnc(plain(rpm=[500, 1050])), line={"cost_per_minute": 200}),
    ),
    "held": (
        shop(cnc(tool(allow={"speed": ["0%", "0%"], "interval": "0%"}))),
        twin(cnc(plain(rpm=1000, max_interval=400))),
    ),
    "head": (shop(unit(tool(), SECOND)), twin(unit(plain(), plain("b", 500, 0.4)))),
    "geared": (
        shop(unit(tool(), SECOND, geared=True)),
        twin(unit(plain(), plain("b", 500, 0.4, ratio=0.5), drive="box"), drives=[BOX]),
    ),
    "drive": (
        shop(unit(tool(), SECOND, drive="box"), drives=[{"name": "box", "today": 1000}]),
        twin(unit(plain(), plain("b", 500, 0.4, ratio=0.5), drive="box"), drives=[BOX]),
    ),
    "output": (
        shop(line={"min_parts_per_hour": "today", "cost_per_minute": 0}),
        twin(cnc(plain()), line={"max_time_per_part": 0.25 + 4 / 400, "cost_per_minute": 0}),
    ),
    "inch": (
        shop(cnc(tool(today={"feed_rate": 200 / 25.4}, diameter="10 mm", stroke="50 mm")), system="inch"),
        twin(cnc(plain())),
    ),
}


@pytest.mark.parametrize("form", TWINS)
def test_a_form_gives_the_plan_of_its_plain_twin(form):
    assert_same_plan(*map(solve, TWINS[form]))


def test_a_lathe_needs_only_speed_feed_and_seconds():
    today = {"rpm": None, "speed": 180, "feed": 0.25, "time": "12 s"} | UNSET
    bare = solve(shop(cnc(tool(today=today, stroke=None, diameter=None)), line={"rpm_step": 100}))
    assert_same_plan(bare, solve(shop(cnc(tool(today=today, stroke=None, diameter=37)))))
    assert [bare["heads"][0]["tools"][0][key] for key in ("rpm", "feed_rate")] == [None, None]
    assert any("constant surface speed" in each["message"] for each in bare["warnings"])


def test_todays_setting_is_a_step_beside_the_lines():
    odd = tool(today={"rpm": 1033, "feed_rate": 207}, allow={"speed": ["-1%", "1%"], "feed": ["-1%", "1%"]})
    planned = first_tool(solve(shop(cnc(odd), line={"rpm_step": 100, "feed_rate_step": 50})))
    assert (planned["rpm"], planned["feed_rate"]) == (1033, 207)


def test_the_intervals_are_todays_and_round_numbers(tmp_path):
    job = shop(cnc(tool(today={"interval": 7}), tool("b", {"interval": 22})))
    assert line_of(tevg.load(write(tmp_path, job))).intervals == (4, 5, 6, 7, 8, 10, 12, 15, 20, 22, 25, 30)


def test_hours_follow_todays_output(tmp_path):
    job = shop(line={"min_parts_per_hour": "today"}, changeover={"intervals": ["1 h", "2 h"]})
    assert line_of(tevg.load(write(tmp_path, job))).intervals == (230, 460)


def test_each_kind_of_assumption_is_listed_once():
    tools = [tool(f"T{index}", cuts=[{"name": "a"}, {"name": "b"}]) for index in range(5)]
    heads = [cnc(*tools, name=name, measured_time=9) for name in "AB"]
    kinds = [each["where"].rpartition(".")[2] for each in solve(shop(*heads))["warnings"]]
    assert sorted(kinds) == ["allow", "aux_time", "cut_length", "cuts", "intervals", "life", "life"]


@pytest.mark.parametrize(
    ("overrides", "rpm"),
    [
        ({}, (900, 1200)),
        ({"allow.speed": "10%"}, (900, 1100)),
        ({"allow.speed.min": "-50%"}, (500, 1200)),
        ({"allow.speed": "none"}, (750, 1150)),
        ({"defaults.allow.speed": "5%"}, (900, 1050)),
        ({"tool_types.t.allow.speed": "[-5%, 5%]", f"{DRILL}.allow.speed": "30%"}, (950, 1300)),
        ({f"{DRILL}.today.speed": f"{20 * math.pi}"}, (1800, 2400)),
    ],
)
def test_overrides_move_the_ranges(tmp_path, overrides, rpm):
    job = shop(cnc(tool(type="t")), allow={"speed": ["-10%", "20%"]}, tool_types={"t": {"count": 1}})
    (cut,) = line_of(tevg.load(write(tmp_path, job), overrides=overrides)).cuts()
    assert [100 * speed / math.pi for speed in cut.spans()[0]] == approx(rpm)


def test_geared_and_its_drive_can_be_set(tmp_path):
    sets = ["--set=heads.H1.geared=true", "--set=drives.H1.rpm.steps=[900, 1000]"]
    result = cli_json("solve", write(tmp_path, shop(unit(tool(), SECOND))), *sets)
    assert result["drives"][0]["rpm"] in (900, 1000)


def test_a_sweep_varies_the_allowance(tmp_path):
    path = write(tmp_path, shop(line={"cost_per_minute": 200}))
    done = cli("sweep", path, "--vary", "allow.speed=0%,10%", "--format", "json")
    slower, faster = re.findall(r'"cost_per_part": ([\d.]+)', done.stdout)[:2]
    assert float(slower) > float(faster)


def test_a_tool_list_holds_today_under_its_own_names(tmp_path):
    rows = "head,name,diameter,stroke,today.rpm,today.feed_rate (m/min),today.interval,allow.speed,Today\n"
    write(tmp_path, f"{rows}op10,drill,10,50,1000,0.2,400,5%,Monday\n", "tools.csv")
    job = shop({"name": "op10", "sequence": True}, tools_file="tools.csv", line={"cost_per_minute": 200})
    typed = shop(allow={"speed": "5%"}, line={"cost_per_minute": 200})
    assert_same_plan(cli_json("solve", write(tmp_path, job)), solve(typed))


def test_the_json_schema_takes_todays_settings():
    text = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/reference/today.md").read_text(), re.DOTALL)[1]
    schema = jsonschema.Draft202012Validator(json.loads(cli("schema").stdout))
    for job in (yaml.safe_load(text), *map(seeded_shop, range(4)), *(each for each, _ in TWINS.values())):
        schema.validate(job)
    assert not schema.is_valid(shop(cnc(tool(today={"rmp": 3}))))


def with_drill(**keys):
    return shop(cnc(tool(**keys)))


NO_TODAY = plain("b")
CUTS = [{"name": "a"}, {"name": "b", "today": {"interval": 300}}]
BAD = [
    (with_drill(today={"rpm": None}), f"{DRILL}.today.rpm: is missing; add it, or `speed`"),
    (with_drill(today={"speed": 30}), "has both rpm and speed"),
    (with_drill(today={"feed": 0.2}), "has both feed_rate and feed"),
    (with_drill(today=UNSET), f"{DRILL}.today.feed_rate: is missing"),
    (with_drill(today={"interval": None}), f"{DRILL}.today.interval: is missing"),
    (with_drill(today={"intervall": 3}), "did you mean 'interval'"),
    (with_drill(today={"feed_per_tooth": 0.1} | UNSET), f"{DRILL}.teeth: is missing"),
    (with_drill(stroke=None), "or `stroke`, or today's `time`"),
    (with_drill(diameter=None), f"{DRILL}.diameter: is missing"),
    (with_drill(stroke=None, cut_length=60, today={"time": 0.25}), "shorter than cut_length"),
    (with_drill(cuts=CUTS), "a tool has one counter"),
    (with_drill(scatter=0.3, survival=0.9), f"{DRILL}.life.parts: is missing"),
    (with_drill(allow={"speed": 15}), "write it with its sign, as in 15%"),
    (with_drill(allow={"speed": "-5%"}), f"{DRILL}.allow.speed"),
    (with_drill(allow={"feed": ["5%", "10%"]}), "at most 0%"),
    (shop(defaults={"change_time": 1, "edge_cost": 1}), f"{DRILL}.life.n: is missing; add it, or `material`"),
    (shop(defaults={"edge_cost": -1}), "defaults.edge_cost: must be 0 or more"),
    (shop(cnc(measured_time="10 s")), "today's cuts and index times alone take 15 s"),
    (shop(cnc(tool(), NO_TODAY, measured_time=9)), "give `today` to 'b'"),
    (shop(cnc(tool(), NO_TODAY), line={"min_parts_per_hour": "today"}), "give `today` to 'b'"),
    (shop(cnc(NO_TODAY)), "changeover.intervals: is missing"),
    (twin(cnc(plain(allow={"speed": "5%"}))), "needs the tool's `today`"),
    (shop(cnc(geared=True)), "delete `geared` or `sequence`"),
    (shop(unit(tool(), tool("b", {"feed_rate": 300}))), "a head has one feed rate"),
    (shop(unit(tool(), SECOND, drive="box"), drives=[BOX]), "give the drive 'box' its `today` rpm"),
    (shop(unit(tool(today=UNSET), cam=0.5), line={"cycle_time": {"steps": [1, 2]}}), "`measured_time`"),
]


@pytest.mark.parametrize(("job", "message"), BAD, ids=[message for _, message in BAD])
def test_bad_input_names_its_place_and_fix(tmp_path, job, message):
    done = cli("solve", write(tmp_path, job))
    assert done.exit_code == 2
    assert message in " ".join(done.output.split())


@pytest.mark.parametrize(
    ("head", "doubts"),
    [
        (cnc(measured_time=40), ["is read as 40 min; if seconds are meant, write 40 s"]),
        (cnc(measured_time="40 min"), []),
        (cnc(measured_time=0.6), []),
        (unit(cam=0.5, measured_time="30 s"), []),
        (unit(cam=0.5, measured_time="36 s"), ["is 36 s, but the cam is taken to run in 30 s"]),
    ],
)
def test_a_measured_time_that_does_not_fit_is_pointed_out(head, doubts):
    warnings = solve(shop(head, line={"cycle_time": {"steps": [0.5, 0.6]}} if "cam" in head else {}))[
        "warnings"
    ]
    found = [each["message"] for each in warnings if each["where"].endswith("measured_time")]
    assert len(found) == len(doubts)
    assert all(map(str.startswith, found, doubts))
