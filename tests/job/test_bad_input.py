"""YAML as people type it is read rightly, or refused with its place and its fix."""

import pytest

import tevg
from tests.support.jobs import DRILL_YAML, assert_same_plan, cli, cli_json, drill, first_tool, one_head, write
from tests.support.lines import solve

TOOL = "heads.H1.tools.drill"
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
