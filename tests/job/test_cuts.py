"""Several cuts, sisters and feed boxes: each form against its plain twin, and bad input."""

import json
import math
from pathlib import Path

import jsonschema
import pytest
import yaml
from pytest import approx

import tevg
from tests.support.jobs import (
    EDGES,
    TOOL,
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

FILES = Path(__file__).with_name("files")
SEEN = {"law": "reference", "speed": 20, "feed": 0.2, "n": 0.25, "y": 0.5}
RPM, FEEDS = {"steps": [400, 560, 800]}, {"steps": [0.1, 0.15, 0.25]}


def two_cuts(a=None, b=None, **keys):
    """The second cut is three times as long."""
    cuts = [{"name": "a", "cut_length": 10} | (a or {}), {"name": "b", "cut_length": 30} | (b or {})]
    return drill(cut_length=None, cuts=cuts, **keys)


def parts(count):
    return {"life": {"parts": count}}


def codes(result):
    return [each["code"] for each in result["warnings"]]


def solved(folder, job, **overrides):
    return tevg.solve(tevg.load(write(folder, job), overrides=overrides)).to_dict()


@pytest.mark.parametrize(
    ("a", "b", "alone"),
    [
        ({}, {}, (1200, 400)),
        ({"life": {"law": "reference", "speed": 20}}, {"diameter": "2 cm"}, (2100, 350)),
        ({"life": {"feed": 0.1}}, {}, (750, 500)),
        ({"wear_share": "60%"}, {"wear_share": 0.4}, (500, 750)),
        ({"wear_share": 0.6}, {}, (500, 750)),
        (parts(500), {}, (500, 750)),
    ],
)
def test_a_tools_life_in_parts_is_shared_among_its_cuts(a, b, alone):
    result = solve(station(two_cuts(a, b, life=SEEN | {"parts": 300})))
    own = [
        {key: cut[key] for key in cut.keys() - {"wear_share"}} | {"life": cut.get("life", {}) | {"parts": n}}
        for cut, n in zip((a, b), alone, strict=True)
    ]
    twin = solve(station(two_cuts(*own, life=SEEN)))
    assert_same_plan(result, twin)
    assert f"b {300 / alone[1]:.0%} by" in result["warnings"][0]["message"]
    assert "assumption" not in codes(twin)


def test_at_its_known_settings_the_tool_lasts_its_parts():
    tool = two_cuts(b={"diameter": 14}, speed=20, feed=0.2, life=SEEN | {"parts": 300})
    assert first_tool(solve(station(tool)))["life_parts"] == approx(300)


def test_index_times_add_up():
    tool = two_cuts({"index_time": "3 s"}, {"index_time": "6 s", "stroke": 40}, index_time="12 s")
    head = solve(station(tool))["heads"][0]
    a, b = head["tools"][0]["cuts"]
    assert head["time"] == approx(0.35 + 10 / a["feed_rate"] + 40 / b["feed_rate"])
    assert head["tools"][0]["speed"] == a["speed"] and a["wear_share"] + b["wear_share"] == approx(1)


@pytest.mark.parametrize(
    ("tool", "twin"),
    [
        (two_cuts(b={"rpm": [500, 600]}, rpm=RPM), two_cuts({"rpm": RPM}, {"rpm": {"steps": [560]}})),
        (
            two_cuts(b={"feed": {"max": 0.2}}, rpm=RPM, feed=FEEDS),
            two_cuts({"feed": FEEDS}, {"feed": {"steps": [0.1, 0.15]}}, rpm=RPM),
        ),
        (two_cuts(b={"diameter": "M2"}), two_cuts(b={"diameter": 2, "pitch": 0.4})),
        (two_cuts(b={"speed": {"max": "50 sfm"}}), two_cuts(b={"speed": [10, 15.24]})),
    ],
)
def test_a_cut_merges_with_its_tool(tool, twin):
    assert_same_plan(solve(station(tool)), solve(station(twin)))


def test_a_type_gives_cuts_and_a_sister():
    tool = {"name": "drill", "type": "t", "cuts": [{"name": "b", "cut_length": 50}]}
    job = station(tool, tool_types={"t": two_cuts(name=None, sister=True)})
    assert_same_plan(solve(job), solve(station(two_cuts(b={"cut_length": 50}, sister=True))))


@pytest.mark.parametrize(
    ("path", "value", "twin"),
    [
        ("cuts.b.speed.max", "15", two_cuts(b={"speed": [10, 15]}, rpm=RPM)),
        ("cuts.b.feed.steps", "[0.1, 0.15, 0.25]", two_cuts(b={"feed": FEEDS}, rpm=RPM)),
        ("cuts.a", "none", drill(rpm=RPM)),
        ("sister", "yes", two_cuts(sister=True, rpm=RPM)),
    ],
)
def test_paths_reach_the_new_keys(path, value, twin, tmp_path):
    result = solved(tmp_path, station(two_cuts(rpm=RPM)), **{f"{TOOL}.{path}": value})
    assert_same_plan(result, solve(station(twin)))


@pytest.mark.parametrize("own", [{}, {"feed": 0.1}])
def test_a_life_stays_where_it_was_seen_when_a_cuts_feed_is_set(own, tmp_path):
    life = {key: SEEN[key] for key in SEEN.keys() - {"feed"}} | {"parts": 300}
    result = solved(tmp_path, station(two_cuts(b=own, feed=0.2, life=life)), **{f"{TOOL}.cuts.b.feed": "0.3"})
    b = {"feed": 0.3, "life": {"feed": own.get("feed", 0.2)}}
    assert_same_plan(result, solve(station(two_cuts(b=b, feed=0.2, life=life))))


def test_the_lines_feed_rate_step_spares_a_tap_and_a_feed_box():
    tool = two_cuts({"pitch": 0.175}, {"feed": {"steps": {"A": 0.113, "B": 0.237}}})
    tool["cuts"].append({"name": "c", "cut_length": 20})
    job = station(tool, line={"rpm_step": 10, "feed_rate_step": 17})
    tap, box, free = first_tool(solve(job))["cuts"]
    assert [each["feed_rate"] % 17 == 0 for each in (tap, box, free)] == [False, False, True]
    assert (box["feed"], box["feed_label"]) in [(0.113, "A"), (0.237, "B")]


@pytest.mark.parametrize(
    "make",
    [
        lambda feed: driven(drill(feed=feed), drill(name="other")),
        lambda feed: one_head(drill(feed=feed, rpm=RPM, edges=[EDGES[0] | {"feed": [0.1, 0.3]}, EDGES[1]])),
        lambda feed: one_head(drill(feed=feed, rpm=RPM), head={"feed_rate": {"steps": [56, 84, 90, 100]}}),
        lambda feed: station(drill(feed=feed, rpm=RPM), head={"feed_rate": {"steps": [56, 84, 90, 100]}}),
        lambda feed: one_head(
            drill(feed=feed, rpm=RPM), head={"cam": 0.8}, line={"cycle_time": {"steps": [0.8, 0.825, 1.45]}}
        ),
    ],
)
def test_a_feed_box_gives_the_best_of_its_fixed_feeds(make):
    values = [solve(make(feed))["value"] or math.inf for feed in FEEDS["steps"]]
    assert solve(make(FEEDS))["value"] == approx(min(values))


def test_a_feed_box_stops_at_the_step_that_the_roughness_allows(tmp_path):
    result = cli_json("solve", FILES / "feed-steps.yaml")
    tool = first_tool(result)
    assert (tool["feed"], result["value"]) == (0.2, approx(1.087, abs=5e-4))
    assert "limits.Rt" in tool["binding"]
    plan = write(tmp_path, "head,tool,rpm,feed_rate,interval\nlathe,t,500,90,10\n", "plan.csv")
    (missed,) = cli_json("check", FILES / "feed-steps.yaml", plan, status=3)["violations"]
    assert (missed["code"], missed["where"]) == ("step", "heads.lathe.tools.t.feed")


def test_a_sister_is_a_tool_with_no_swap_and_no_stop():
    result = solve(station(drill(sister=True)))
    assert_same_plan(result, solve(station(drill(change_time=0), changeover={"stop_time": 0})))
    assert (first_tool(result)["sister"], result["groups"]) == (True, [])


def test_one_id_on_two_rows_is_pointed_out_and_cuts_give_the_true_life():
    job = yaml.safe_load((FILES / "one-id-two-rows.yaml").read_text())
    as_two = solve(job)
    assert first_tool(as_two)["interval"] == 100 and "shared-id" in codes(as_two)
    job["heads"][0]["tools"] = [
        {"name": "T2", "type": "mill", "cuts": [{"name": "pocket"}, {"name": "slot"}]}
    ]
    as_one = solve(job)
    assert (first_tool(as_one)["interval"], int(first_tool(as_one)["life_parts"])) == (50, 52)
    assert "shared-id" not in codes(as_one)


@pytest.mark.parametrize(
    ("make", "diameter", "warns"), [(station, 10, True), (station, 9, False), (one_head, 10, False)]
)
def test_edges_of_one_diameter_on_a_station_are_pointed_out(make, diameter, warns):
    tool = drill(edges=[{"name": "a"}, {"name": "b", "diameter": diameter}])
    assert ("shared-id" in codes(solve(make(tool)))) == warns


def test_the_json_schema_has_the_new_keys():
    schema = jsonschema.Draft202012Validator(json.loads(cli("schema").stdout))
    assert schema.is_valid(station(two_cuts({"wear_share": "60%"}, {"feed": FEEDS}, sister=True)))
    assert not schema.is_valid(station(two_cuts({"edge_cost": 1})))


WHOLE = SEEN | {"parts": 300}


@pytest.mark.parametrize(
    ("job", "where", "fix"),
    [
        (one_head(two_cuts()), ".cuts", "add `sequence: true`"),
        (one_head({"name": "drill", "type": "t"}, tool_types={"t": two_cuts()}), ".cuts", "sequence: true"),
        (one_head(drill(sister=True)), ".sister", "add `sequence: true`"),
        (station(two_cuts(edges=EDGES)), "", "has both edges and cuts"),
        (station(drill(cuts=[])), ".cuts", "must be a list of cuts"),
        (station(drill(cuts=[{"name": n} for n in range(51)])), ".cuts", "limit of 50 cuts"),
        (station(two_cuts(b={"name": "a"})), ".cuts.a", "rename one"),
        (station(two_cuts(b={"edge_cost": 1})), ".cuts.b.edge_cost", "move it to the tool"),
        (station(two_cuts(b={"stroke": 5})), ".cuts.b.cut_length", "longer than its stroke"),
        (station(two_cuts(b={"wear_share": 0.5})), ".cuts.b.wear_share", "the tool's life.parts"),
        (station(drill(wear_share=0.5)), ".wear_share", "move it there"),
        (station(two_cuts({"wear_share": 0.5}, {"wear_share": 0.3}, life=WHOLE)), ".life", "make that 100%"),
        (station(two_cuts({"wear_share": 1}, life=WHOLE)), ".life", "less than 100%"),
        (station(two_cuts(parts(200), life=WHOLE)), ".life", "use that up"),
        (station(two_cuts({"life": {"constant": 9}}, life=WHOLE)), ".life", "no known point"),
        (one_head(drill(feed=FEEDS)), ".feed", "a drive or rpm steps"),
        (station(two_cuts({"rpm": RPM}, {"feed": FEEDS})), ".cuts.b.feed", "a drive or rpm steps"),
        (driven(drill(name="first", feed=FEEDS), drill(feed=FEEDS)), ".feed", "keep the steps on one tool"),
        (driven(drill(edges=[{"name": "e", "feed": FEEDS}])), ".edges.e.feed", "move the steps to the tool"),
    ],
)
def test_bad_input_names_its_place_and_fix(job, where, fix, tmp_path):
    with pytest.raises(tevg.JobError) as error:
        tevg.load(write(tmp_path, job))
    assert any(each.where == TOOL + where and fix in each.message for each in error.value.problems)


def listed(folder, text, make=station):
    job = make(
        tools_file="tools.csv", tool_types={"t": drill(name=None, cut_length=None, life=SEEN, index_time=0.1)}
    )
    del job["heads"][0]["tools"]
    header, *rows = text.split()
    write(
        folder, "\n".join([f"head,name,type,{header}", *(f"H1,drill,t,{row}" for row in rows)]), "tools.csv"
    )
    return job


@pytest.mark.parametrize(
    ("text", "twin"),
    [
        (
            "cut,cut_length,life.parts,change_time,edge_cost a,10,900,90s, b,30,500,1.5,7",
            two_cuts(parts(900), parts(500), life=SEEN, change_time=1.5, edge_cost=7),
        ),
        ("cut,cut_length,life.parts ,,300 a,10, b,30,", two_cuts(life=WHOLE)),
        (
            "Cut,cut_length,life.parts,wear_share a,10,300,60% b,30,300,40%",
            two_cuts({"wear_share": 0.6}, life=WHOLE),
        ),
        (
            "cut,cut_length,life.parts,index_time,sister a,10,600,,yes b,30,600,3s,",
            two_cuts(parts(600), parts(600) | {"index_time": 0.05}, life=SEEN, sister=True),
        ),
        (
            "cut_length,life.parts,rpm_steps,feed_steps 30,300,400;560;800,0.1;0.15;0.25",
            drill(life=WHOLE, rpm=RPM, feed=FEEDS),
        ),
    ],
)
def test_rows_of_a_tool_list_equal_their_twin(text, twin, tmp_path):
    assert_same_plan(solved(tmp_path, listed(tmp_path, text)), solve(station(twin | {"index_time": 0.1})))


def test_what_all_rows_share_can_be_set_on_the_tool(tmp_path):
    job = listed(tmp_path, "cut,cut_length,life.parts,speed_max a,10,900,30 b,30,500,30")
    cuts = first_tool(solved(tmp_path, job, **{f"{TOOL}.speed.max": "12"}))["cuts"]
    assert [each["speed"] for each in cuts] == approx([12, 12])


@pytest.mark.parametrize(
    ("text", "make", "line", "column", "fix"),
    [
        (
            "cut,cut_length,life.parts,edge_cost a,10,900,2 b,30,500,3",
            station,
            3,
            "edge_cost",
            "alike on all",
        ),
        ("cut,cut_length,life.parts ,10,900 b,30,500", station, 2, "cut", "name this cut"),
        ("cut,cut_length,life.parts a,10,900 a,30,500", station, 3, "cut", "rename one"),
        ("cut,cut_length,life.parts a,10,900 b,30,500", one_head, 2, "cut", "sequence: true"),
        ("cut_length,life.parts 10,900 30,500", station, 3, "name", "a column `cut`"),
    ],
)
def test_bad_rows_name_their_cell(text, make, line, column, fix, tmp_path):
    with pytest.raises(tevg.JobError) as error:
        solved(tmp_path, listed(tmp_path, text, make))
    assert any(each.place[1:3] == (line, column) and fix in each.message for each in error.value.problems)


@pytest.mark.parametrize(
    ("make", "header", "cell"),
    [
        (station, "cut", "rough"),
        (station, "Cut(mm),Cut(s)", "3,4"),
        (station, "cuts", "2"),
        (station, "sister", "T12"),
        (station, "Sisters", "yes"),
        (station, "wear_share", "50%"),
        (station, "feed_step", "2"),
        (one_head, "sister", "yes"),
    ],
)
def test_a_column_that_is_about_something_else_stays_unread(make, header, cell, tmp_path):
    result = solved(
        tmp_path, listed(tmp_path, f"cut_length,life.parts,index_time,{header} 30,300,1s,{cell}", make)
    )
    assert_same_plan(
        result, solved(tmp_path, listed(tmp_path, "cut_length,life.parts,index_time 30,300,1s", make))
    )
    assert any(header.split(",")[0] in each["message"] for each in result["warnings"])


def checked(folder, plan, name="plan.csv"):
    job = write(folder, station(two_cuts(sister=True)))
    return cli("check", job, write(folder, plan, name), "--format", "json")


def test_a_result_with_cuts_checks_clean_as_json_and_as_rows(tmp_path):
    result = solve(station(two_cuts(sister=True)))
    tool = first_tool(result)
    rows = [f"H1,drill,{cut['name']},{cut['feed_rate']},{cut['speed']}," for cut in tool["cuts"]]
    table = "\n".join(["head,tool,cut,feed_rate,speed,interval", *rows]) + str(tool["interval"])
    for plan, name in ((result, "plan.json"), (table, "plan.csv")):
        found = json.loads(checked(tmp_path, plan, name).stdout)
        assert (found["value"], found["violations"], found["warnings"]) == (approx(result["value"]), [], [])


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("a,90,20,100 b,90,20,200", "one interval for all its cuts"),
        ("a,90,20,100 c,90,20,100", "has no cut 'c'"),
        ("a,90,20,100", "cuts.b: is missing from the plan"),
        (",90,20,100", "has the cuts a, b"),
    ],
)
def test_a_plan_must_set_each_cut(rows, fault, tmp_path):
    table = "\n".join(
        ["head,tool,cut,feed_rate,speed,interval", *(f"H1,drill,{row}" for row in rows.split())]
    )
    assert fault in " ".join(checked(tmp_path, table).stderr.split())
