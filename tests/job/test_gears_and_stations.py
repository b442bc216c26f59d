"""Steps, drives, edges, stations and rules as people write them: read rightly, or refused with a fix."""

import json
import math
import random
from decimal import Decimal

import jsonschema
import pytest
from pytest import approx

import tevg
from tests.support.jobs import assert_same_plan, cli, cli_json, drill, first_tool, one_head, write
from tests.support.lines import solve
from tevg.job.schema.steps import EvenSteps, ListedSteps

TOOL = "heads.H1.tools.drill"
GEARS = {"steps": {"20-40": 500, "24-36": 667, "30-30": 1000}}
EDGES = [{"name": "hole"}, {"name": "step", "diameter": 14, "cut_length": 8}]


def driven(*tools, rpm=GEARS, **more):
    return one_head(
        *tools, head={"drive": "box"} | more.pop("head", {}), drives=[{"name": "box", "rpm": rpm}], **more
    )


def station(*tools, **more):
    job = one_head(*tools, head={"sequence": True} | more.pop("head", {}), **more)
    del job["heads"][0]["stroke"]
    return job


def two_spanning_drives():
    job = one_head(
        drill(drive="a"), drill(name="other", drive="b"), drives=[{"name": n, "rpm": 600} for n in "ab"]
    )
    job["heads"].append(job["heads"][0] | {"name": "H2"})
    return job


BAD = {
    "bare list": (one_head(drill(rpm=[355, 500, 710])), f"{TOOL}.rpm", "{steps: [355, 500, 710]}"),
    "steps of speed": (one_head(drill(speed={"steps": [10, 20]})), f"{TOOL}.speed", "give them to `rpm`"),
    "no steps": (one_head(drill(rpm={"steps": []})), f"{TOOL}.rpm", "holds no step"),
    "none in range": (one_head(drill(rpm={"steps": [500], "max": 400})), f"{TOOL}.rpm", "widen the range"),
    "step alone": (one_head(drill(rpm={"step": 10})), f"{TOOL}.rpm", "both min and max"),
    "too many": (one_head(drill(rpm={"min": 1, "max": 1e9, "step": 1e-3})), f"{TOOL}.rpm", "100,000 steps"),
    "rpm_step too fine": (one_head(line={"rpm_step": 1e-4}), "line.rpm_step", "100,000 steps"),
    "feed_rate_step too fine": (one_head(line={"feed_rate_step": 1e-4}), "line.feed_rate_step", "100,000"),
    "no multiple": (one_head(drill(rpm=[501, 509]), line={"rpm_step": 10}), f"{TOOL}.rpm", "500 or 510"),
    "no whole rpm": (driven(rpm=[500.2, 500.8]), "drives.box.rpm", "500 or 501"),
    "endless drive": (driven(rpm=[1, 1e9]), "drives.box.rpm", "100,000 steps"),
    "unknown drive": (driven(drill(drive="boxx")), f"{TOOL}.drive", "did you mean 'box'"),
    "no drives": (one_head(head={"drive": "box"}), "heads.H1.drive", "add it under `drives`"),
    "ratio, no drive": (one_head(drill(ratio=2)), f"{TOOL}.ratio", "needs a drive"),
    "no nominal_rpm": (driven(drill(geared_rpm=700)), f"{TOOL}.geared_rpm", "drives.box.nominal_rpm"),
    "two spanning": (two_spanning_drives(), "heads.H1", "'a' and 'b'"),
    "cam, no cycle": (one_head(head={"cam": 0.9}), "heads.H1.cam", "needs line.cycle_time"),
    "cam of 90": (one_head(head={"cam": 90}, line={"cycle_time": 1}), "heads.H1.cam", "0.9 or 90%"),
    "cycle range": (one_head(line={"cycle_time": [1, 2]}), "line.cycle_time", "{steps:"),
    "float of 2": (one_head(drill(feed=None, pitch=0.2, float=2)), f"{TOOL}.float", "0.02 or 2%"),
    "float on a drill": (one_head(drill(float="2%")), f"{TOOL}.float", "is for a tap"),
    "edge's cost": (
        one_head(drill(edges=[{"name": "a", "edge_cost": 1}])),
        f"{TOOL}.edges.a.edge_cost",
        "move it",
    ),
    "edge too long": (
        one_head(drill(edges=[{"name": "a", "cut_length": 60}])),
        f"{TOOL}.edges.a.cut_length",
        "stroke",
    ),
    "edge, no life": (one_head(drill(life=None, edges=EDGES)), f"{TOOL}.edges.step.life", "is missing"),
    "station's stroke": (one_head(head={"sequence": True}), "heads.H1.stroke", "move it to the tools"),
    "station's cam": (station(head={"cam": 1}, line={"cycle_time": 1}), "heads.H1.cam", "in sequence"),
    "station's drive": (
        station(drill(drive="a"), drives=[{"name": "a", "rpm": 9}]),
        f"{TOOL}.drive",
        "sequence",
    ),
    "stroke off a station": (one_head(drill(stroke=40)), f"{TOOL}.stroke", "sequence: true"),
    "cut past its stroke": (station(drill(stroke=20)), f"{TOOL}.cut_length", "its stroke"),
    "cam and machines": (
        one_head(head={"cam": 1, "machines": 2}, line={"cycle_time": 1}),
        "heads.H1.machines",
        "cam",
    ),
    "hours, no output": (
        one_head(changeover={"intervals": ["8 h"]}),
        "changeover.intervals",
        "min_parts_per_hour",
    ),
    "hours and parts": (
        one_head(changeover={"intervals": {"from": "4 h", "to": 24, "step": "4 h"}}),
        "changeover.intervals",
        "mixes",
    ),
    "one unit for all hours": (
        one_head(line={"min_parts_per_hour": 9}, changeover={"intervals": [4, 8, "24 h"]}),
        "changeover.intervals",
        "[4 h, ..., 24 h]",
    ),
    "shifts": (one_head(changeover={"intervals": ["1 shift"]}), "changeover.intervals", "as in 8 h"),
    "label last": (driven(rpm={"steps": {"470": "20/40"}}), "drives.box.rpm", "20/40: 470"),
    "count of stations": (station(head={"count": 2}), "heads.H1.count", "`machines`"),
    "rpm of a head": (one_head(head={"rpm": 500}), "heads.H1.rpm", "`drives`"),
    "ratio with a colon": (driven(drill(ratio="2:3")), f"{TOOL}.ratio", "2/3"),
    "nested: 2": (one_head(changeover={"nested": 2}), "changeover.nested", "true or false"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input_names_its_place_and_its_fix(name, tmp_path):
    job, where, mend = BAD[name]
    with pytest.raises(tevg.JobError) as failure:
        tevg.load(write(tmp_path, json.dumps(job, indent=1)))
    assert any(
        each.where == where and mend in each.message and each.place.line for each in failure.value.problems
    )


def test_labels_stay_as_typed_and_two_may_share_a_value(tmp_path):
    text = json.dumps(driven(rpm="GEARS")).replace('"GEARS"', "{steps: {010: 600, no: 600, 1.50: 9000}}")
    path = write(tmp_path, text)
    assert cli_json("solve", path)["drives"] == [{"name": "box", "rpm": 600, "label": "010"}]
    assert "010 or no" in cli("solve", path).stdout


def test_steps_take_units_and_are_printed_as_typed(tmp_path):
    job = one_head(
        drill(rpm={"steps": ["500.50"]}),
        head={"feed_rate": {"steps": ["4.5 in/min"]}},
        line={"cycle_time": "41.5 s"},
    )
    path = write(tmp_path, job)
    result, text = cli_json("solve", path), cli("solve", path).stdout
    assert (result["cycle_time"], first_tool(result)["feed_rate"], first_tool(result)["rpm"]) == (
        41.5 / 60,
        114.3,
        500.5,
    )
    assert all(typed in text for typed in ("500.50", "4.5 in/min", "41.5 s"))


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
def test_set_reaches_the_new_keys(job, change, twin, tmp_path):
    assert_same_plan(cli_json("solve", write(tmp_path, job), "--set", change), solve(twin))


def test_a_type_serves_a_station_a_drive_and_a_plain_head():
    kind = drill(name=None, index_time="6 s", ratio=0.5, rpm=[100, 2000])
    tool, types = {"name": "drill", "type": "t"}, {"tool_types": {"t": kind}}
    assert_same_plan(solve(one_head(tool, **types)), solve(one_head()))
    assert_same_plan(solve(driven(tool, **types)), solve(driven(drill(ratio=0.5))))
    assert solve(station(tool, **types))["value"] == approx(solve(station(drill(index_time=0.1)))["value"])
    stepped = {"steps": [500, 2500]}
    assert_same_plan(solve(one_head(tool | {"rpm": stepped}, **types)), solve(one_head(drill(rpm=stepped))))


def listed(folder, job, columns, cells):
    job["heads"][0].pop("tools")
    write(folder, f"head,name,type,{columns}\nH1,drill,t,{cells}\n", "tools.csv")
    return cli_json(
        "solve", write(folder, job | {"tools_file": "tools.csv", "tool_types": {"t": drill(name=None)}})
    )


@pytest.mark.parametrize(
    ("make", "columns", "cells", "keys"),
    [
        (one_head, "rpm_steps", "355; 500; 710", {"rpm": {"steps": [355, 500, 710]}}),
        (one_head, "rpm", '"{steps: {a: 355, b: 500}}"', {"rpm": {"steps": [355, 500]}}),
        (one_head, "rpm_min,rpm_max,rpm_step", "300,900,150", {"rpm": {"steps": [300, 450, 600, 750, 900]}}),
        (driven, "ratio", "35/29", {"ratio": 35 / 29}),
        (
            station,
            "stroke (in),Index Time (s),max_interval",
            "2,6,200",
            {"stroke": 50.8, "index_time": 0.1, "max_interval": 200},
        ),
        (
            one_head,
            "edges.hole.diameter,edges.step.diameter (cm),edges.step.cut_length,edges.step.speed_max",
            "10,1.4,8,40",
            {"edges": EDGES},
        ),
    ],
)
def test_tool_lists_hold_the_new_keys(make, columns, cells, keys, tmp_path):
    result, twin = listed(tmp_path, make(), columns, cells), solve(make(drill(**keys)))
    assert result["value"] == approx(twin["value"])
    assert all(
        first_tool(result)[key] == approx(first_tool(twin)[key]) for key in ("rpm", "feed", "interval")
    )
    assert "ignored-columns" not in {warning["code"] for warning in result["warnings"]}


def test_a_column_that_only_shares_a_new_keys_name_is_listed_as_not_read(tmp_path):
    result = listed(tmp_path, one_head(), "Drive,Edges,Stroke,Float,Gear ratio", "belt,2,n/a,no,high")
    assert_same_plan(result, solve(one_head()))
    said = " ".join(warning["message"] for warning in result["warnings"])
    assert all(f"'{column}'" in said for column in ("Drive", "Edges", "Stroke", "Float", "Gear ratio"))


def test_a_drive_that_turns_nothing_gets_a_warning():
    (warning,) = solve(one_head(drives=[{"name": "box", "rpm": 600}]))["warnings"]
    assert warning["where"] == "drives.box" and "drive: box" in warning["message"]


def test_the_conversion_of_hours_is_printed(tmp_path):
    job = one_head(line={"min_parts_per_hour": 45.5}, changeover={"intervals": ["4 h", "7,5 h"]})
    assert "4 h = 182, 7.5 h = 341 parts" in " ".join(cli("solve", write(tmp_path, job)).stdout.split())


def test_the_schema_knows_the_new_forms():
    schema = jsonschema.Draft202012Validator(json.loads(cli("schema").stdout))
    assert all(
        schema.is_valid(job) for job in (driven(), station(), one_head(drill(diameter=None, edges=EDGES)))
    )
    for name in ("bare list", "steps of speed", "step alone", "edge's cost", "nested: 2"):
        assert not schema.is_valid(BAD[name][0]), name


@pytest.mark.parametrize(
    ("job", "named"),
    [
        (driven(), "drives"),
        (one_head(line={"rpm_step": 10}), "line.rpm_step"),
        (one_head(line={"cycle_time": 1}, head={"cam": 0.5}), "cams"),
        (station(), "sequence"),
        (one_head(changeover={"nested": True}), "nested"),
        (one_head(changeover={"max_groups": 1}), "max_groups"),
    ],
)
def test_papers_method_refuses_by_name(job, named, tmp_path):
    done = cli("solve", write(tmp_path, job), "--method", "paper")
    assert done.exit_code == 2 and named in done.stderr and "--method exact" in done.stderr


@pytest.mark.parametrize(("output", "parted"), [(36.35, True), (36, False)])
def test_hours_that_no_longer_nest_in_parts_are_pointed_out(output, parted):
    changeover = {"intervals": ["8 h", "16 h"], "nested": True}
    warnings = solve(one_head(line={"min_parts_per_hour": output}, changeover=changeover))["warnings"]
    assert any("290 does not divide 581" in each["message"] for each in warnings) == parted


@pytest.mark.parametrize("seed", range(5))
def test_an_even_series_is_searched_as_its_list_would_be(seed):
    rng = random.Random(seed)
    even = EvenSteps(
        Decimal(rng.choice(["0.1", "200"])), Decimal(rng.choice(["0.1", "7"])), 40, "", rng.choice([1, 25.4])
    )
    listed = ListedSteps(tuple(map(even.step, range(40))))
    for value in [0.0, 1e300, *listed, *(rng.uniform(0, 2 * even[-1]) for _ in range(100))]:
        assert (even.nearest(value), even.around(value)) == (listed.nearest(value), listed.around(value))
        assert even.between(value, value) == listed.between(value, value)
        assert even.between(value, math.inf) == listed.between(value, math.inf)
