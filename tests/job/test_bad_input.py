"""YAML as people type it is read rightly, or refused with its place and its fix."""

import json

import jsonschema
import pytest

import tevg
from tests.support.jobs import (
    DRILL_YAML,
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

LIFE = "{constant: 200000, feed_exp: 3, speed_exp: 4}"


def edited(old, new):
    assert old in DRILL_YAML
    return DRILL_YAML.replace(old, new, 1)


def errors(path, *arguments):
    done = cli("solve", path, *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    return done.stderr


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("200000", "2e5"),
        ("200000", "200_000"),
        ("200000", "'200,000.0'"),
        ("0.2", ".2"),
        ("0.2", "0,2"),
        ("diameter: 10", "diameter: 010"),
        ("diameter: 10", "diameter: 10,00 mm"),
        ("diameter: 10", "diameter:\xa010"),
        ("[100, 200, 400]", "[100,200,400]"),
        ("[0.1, 0.3]", "[0.1,0.3]"),
        ("[0.1, 0.3]", "['0,1', '0,3']"),
        ("speed_exp: 4", "speed_exp: +4., offset: -.0"),
        ("line:", "---\nobjective: Cost\nline:"),
    ],
)
def test_read_as_meant(old, new, tmp_path):
    assert_same_plan(cli_json("solve", write(tmp_path, edited(old, new))), solve(one_head()))


@pytest.mark.parametrize("name", ["010", "no", "8.50", "2026-01-05", "null", "1:30", "1e3"])
def test_names_stay_as_typed(name, tmp_path):
    result = cli_json("solve", write(tmp_path, edited("name: drill", f"name: {name}")))
    assert first_tool(result)["name"] == name


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("stroke: 50", "stroke: 50\n    stroke: 60", 10, "twice, on lines 9 and 10"),
        ("stop_time: 5", "stop_time: 1:30", 6, "90 s or 1.5 min"),
        ("stroke: 50", "stroke: yes", 9, "heads.H1.stroke: 'yes' is not a number"),
        ("stroke: 50", "stroke: .nan", 9, "not a number"),
        ("stroke: 50", "stroke: .inf", 9, "not a number"),
        ("stroke: 50", "stroke: 1e999", 9, "too large"),
        ("stroke: 50", "stroke: 1,200", 9, "comma"),
        ("stroke: 50", "stroke: 50 s", 9, "unit of time, not of length"),
        ("stroke: 50", "stroke: 50\n    max_thurst: 900", 10, "did you mean 'max_thrust'"),
        ("stroke: 50", "stroke: 50\n    max_power: 9", 12, f"{TOOL}.power: is missing"),
        ("aux_time: 0.2", "max_time_per_part:", 3, "is blank"),
        ("aux_time: 0.2", "stop_time: 1", 3, "move it under `changeover`"),
        ("aux_time: 0.2", "time_factor: 0.9", 3, "between 1 and"),
        ("aux_time: 0.2", "max_time_per_part: 1\n  min_parts_per_hour: 60", 4, "keep one"),
        ("[0.1, 0.3]", "[0,08, 0,3]", 15, "comma in '0,08'"),
        ("[0.1, 0.3]", "[0,1,0,3]", 15, "comma"),
        ("feed_exp: 3", "feed_exp: 0,7", 18, "comma in '0,7'"),
        ("[100, 200, 400]", "[400, 800, 1,200]", 5, "comma in '1,200'"),
        ("[100, 200, 400]", "[400,800,1,200]", 5, "comma in '1,200'"),
        ("[100, 200, 400]", "100,200,400", 5, "[100, 200, 1200]"),
        ("[100, 200, 400]", "[100 200 400]", 5, "[100, 200, 1200]"),
        ("[100, 200, 400]", "[500, 1.000]", 5, "write 1000"),
        (LIFE, "{law: reference, parts: 1.200, speed: 9, feed: 0.2, n: 0.2}", 18, "write 1200"),
        (LIFE, "600", 18, "law: reference"),
        pytest.param("stroke: 50", f"stroke: {'1' * 200_000}x", 9, "too long", id="digits"),
        ("[100, 200, 400]", "[100, 100]", 5, "twice"),
        ("[100, 200, 400]", "[100.5]", 5, "whole number"),
        ("[100, 200, 400]", "{from: 1, to: 1000000000, step: 1}", 5, "limit of 1,000"),
        ("[0.1, 0.3]", "0", 15, "more than 0"),
        ("[0.1, 0.3]", "[0.3, 0.1]", 15, "above max"),
        ("[0.1, 0.3]", "0.1-0.3", 15, "a range is [min, max]"),
        ("[0.1, 0.3]", "{min: 0.1}", 15, "needs a max"),
        ("[0.1, 0.3]", "0.2\n        pitch: 1", 16, "both feed and pitch"),
        ("feed: [0.1, 0.3]", "teeth: 0\n        feed_per_tooth: 0.1", 15, "whole number from 1"),
        ("feed: [0.1, 0.3]", "feed_per_tooth: 0.1", 11, "teeth: is missing"),
        ("cut_length: 30", "cut_length: 51", 13, "longer than the head's stroke"),
        ("edge_cost: 2", "edge_cost: -2", 17, "0 or more"),
        ("edge_cost: 2", "edge_cost: 2\n        scatter: 0.3", 5, "changeover.survival: is missing"),
        ("edge_cost: 2", "type: hss", 17, "no tool type 'hss'"),
        ("name: drill", 'name: "a\\nb"', 11, "line break"),
        (LIFE, "{law: tailor, c: 9, n: 0.2}", 18, "did you mean 'taylor'"),
        (LIFE, "{c: 9, n: 0.2}", 18, "`law: taylor`"),
        (LIFE, "{law: reference, parts: 9, speed: 9, n: 0.2}", 18, "life.feed: is missing"),
        (LIFE, "{law: handbook, cv: 9, m: 0.2, x: 0.1}", 18, "life.depth: is missing"),
        (LIFE, f"{LIFE}\n        limits: [{{name: F, constant: 1, max: 2 kN}}]", 19, "add `unit:`"),
        ("line:", "version: 2\nline:", 1, "not version '2'"),
        ("  aux_time", "\taux_time", 3, "tab"),
        ("line:", "```yaml\nline:", 1, "Markdown fence"),
        ("heads:", "---\nheads:", 8, "second document"),
        ("stroke: 50", "stroke: !!python/object:os.system x", 9, "tag"),
    ],
)
def test_refused_with_line_and_fix(old, new, line, said, tmp_path):
    path = write(tmp_path, edited(old, new))
    assert any(f"{path}:{line}: " in error and said in error for error in errors(path).splitlines())


def test_all_errors_come_at_once(tmp_path):
    job = one_head(
        drill(diameter=-1, feed=None), drill(name="long", cut_length=99), drill(name="long"), line={"aux": 1}
    )
    found = errors(write(tmp_path, job))
    for fault in ("line.aux:", f"{TOOL}.diameter:", f"{TOOL}.feed:", "tools.long.cut_length:", "also used"):
        assert fault in found


def test_a_fault_in_a_type_is_reported_once(tmp_path):
    tools = [{"name": name, "type": "hss"} for name in "abc"]
    found = errors(write(tmp_path, one_head(*tools, tool_types={"hss": drill(name=None, speed="fast")})))
    assert found.count("error:") == 1 and "tool_types.hss.speed" in found


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 60))
WIDE_BOMB = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 50}]\n" for n in range(1, 9))
MANY = DRILL_YAML.replace("- name: drill", "- &d\n        name: drill")


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: "", "is empty"),
        (lambda: "- 1", "a job is a YAML mapping"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0", "not a text file"),
        (lambda: "name: Fräser Ølé ".encode() + b"\xff", "damaged UTF-8"),
        (lambda: "[" * 100_000, "nested deeper"),
        (lambda: BOMB, "limit of"),
        (lambda: WIDE_BOMB, "2,000,000 values"),
        (lambda: "a: &a [*a]", "no finished anchor"),
        (lambda: "#" * 20_000_001, "20 MB"),
        (lambda: MANY + "      - *d\n" * 10_000, "limit of 10,000"),
        (
            lambda: MANY.replace("[100, 200, 400]", "{from: 1, to: 1000, step: 1}") + "      - *d\n" * 500,
            "500,000",
        ),
    ],
)
def test_whole_file_refused(make, said, tmp_path):
    assert said in errors(write(tmp_path, make()))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((each, "Ø8,5 Сверло") for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1252", "Ø8,5 Fräser"),
        ("cp1251", "8,5 Сверло"),
    ],
)
def test_encodings(encoding, name, tmp_path):
    text = edited("name: drill", f"name: {name}").replace("\n", "\r\n")
    result = cli_json("solve", write(tmp_path, text.encode(encoding)))
    assert first_tool(result)["name"] == name
    assert [encoding in warning["message"] for warning in result["warnings"]] == [True] * encoding.startswith(
        "cp"
    )


def test_the_api_raises_job_error(tmp_path):
    with pytest.raises(tevg.JobError, match="no such file"):
        tevg.load(tmp_path / "none.yaml")
    with pytest.raises(tevg.JobError, match="did you mean 'tool-cost'"):
        tevg.solve(tevg.load(write(tmp_path, DRILL_YAML)), "tool_cost")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("[10, 40]", "10,35", "a range is [10, 35]"),
        ("[10, 40]", "[10, 120 sfm]", "read in m/min"),
        ("aux_time: 0.2", "time_factor: 108", "1.08"),
        (LIFE, f"{LIFE}\n        limits: [{{name: Ra, value: 3, feed: 0.1, max: 6}}]", "add its exponents"),
    ],
)
def test_doubtful_input_gets_a_warning(old, new, said, tmp_path):
    done = cli("validate", write(tmp_path, edited(old, new)))
    assert done.exit_code == 0 and said in done.stderr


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
    job, where, fix = BAD[name]
    with pytest.raises(tevg.JobError) as failure:
        tevg.load(write(tmp_path, json.dumps(job, indent=1)))
    assert any(
        each.where == where and fix in each.message and each.place.line for each in failure.value.problems
    )


def test_a_drive_that_turns_nothing_gets_a_warning():
    (warning,) = solve(one_head(drives=[{"name": "box", "rpm": 600}]))["warnings"]
    assert warning["where"] == "drives.box" and "drive: box" in warning["message"]


def test_the_schema_knows_steps_drives_and_edges():
    schema = jsonschema.Draft202012Validator(json.loads(cli("schema").stdout))
    assert all(
        schema.is_valid(job) for job in (driven(), station(), one_head(drill(diameter=None, edges=EDGES)))
    )
    for name in ("bare list", "steps of speed", "step alone", "edge's cost", "nested: 2"):
        assert not schema.is_valid(BAD[name][0]), name
