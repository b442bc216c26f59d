"""`today_file` and `columns`."""

import pytest

from tests.support.jobs import assert_same_plan, cli, cli_json, drill, one_head, write
from tests.support.shops import refused

TABLE = """\
Machine,Tool No,Description,Diameter,Feed length,S,F,Counter,Cost per change,Sisters
op10,T1,face rough,80,500,700,1000,150,21,
op10,T2,drill,8.5,200,3000,600,400,22,2
op10,T1,face finish,80,500,950,800,,21.0,0
"""
LINE = {
    "line": {"cost_per_minute": 2},
    "changeover": {"stop_time": 3},
    "defaults": {"change_time": 2, "life": {"material": "coated"}},
}
STATION = {"name": "op10", "sequence": True, "measured_time": "120 s"}
CUTS = [
    {"name": "rough", "today": {"rpm": 700, "feed_rate": 1000}},
    {"name": "finish", "today": {"rpm": 950, "feed_rate": 800}},
]
TOOLS = [
    {
        "name": "face",
        "diameter": 80,
        "stroke": 500,
        "edge_cost": 21,
        "today": {"interval": 150},
        "cuts": CUTS,
    },
    {"name": "drill", "diameter": 8.5, "stroke": 200, "edge_cost": 22, "sister": True}
    | {"today": {"rpm": 3000, "feed_rate": 600, "interval": 400}},
]


def job_for(folder, table, head=STATION, **more):
    write(folder, table, "today.csv")
    return write(folder, LINE | {"today_file": "today.csv", "heads": [head]} | more)


def twin(folder, tools=TOOLS, head=STATION):
    return cli_json("solve", write(folder, LINE | {"heads": [head | {"tools": tools}]}, "twin.yaml"))


def names(result):
    return [(t["name"], *(cut["name"] for cut in t.get("cuts", ()))) for t in result["heads"][0]["tools"]]


def test_rows_are_the_tools_that_the_job_could_list(tmp_path):
    result = cli_json("solve", job_for(tmp_path, TABLE))
    assert_same_plan(result, twin(tmp_path))
    assert names(result) == [("face", "rough", "finish"), ("drill",)]


@pytest.mark.parametrize(
    ("descriptions", "expected"),
    [
        (("top", "drill", "side"), [("T1", "top", "side"), ("drill",)]),
        (("mill", "mill", "mill"), [("T1 mill", "cut 1", "cut 2"), ("T2 mill",)]),
        (("", "", ""), [("T1", "cut 1", "cut 2"), ("T2",)]),
    ],
)
def test_every_tool_and_cut_gets_a_name_of_its_own(descriptions, expected, tmp_path):
    table = TABLE.replace("face rough", "{}").replace("drill", "{}").replace("face finish", "{}")
    assert names(cli_json("solve", job_for(tmp_path, table.format(*descriptions)))) == expected


def test_a_geared_head_takes_the_longest_stroke_or_time(tmp_path):
    head = {"name": "H", "geared": True, "measured_time": "40 s"}
    tools = [
        {
            "name": name,
            "diameter": size,
            "edge_cost": 3,
            "today": {"rpm": rpm, "feed_rate": 100, "interval": 600},
        }
        for name, size, rpm in (("a", 8, 700), ("b", 14, 450))
    ]
    for column, short, long in (("Stroke", 30, 50), ("Time (s)", 18, 30)):
        table = f"Head,Tool,Dia,{column},S,F,Counter,Cost\n"
        table += f"H,a,8,{short},700,100,600,3\nH,b,14,{long},450,100,600,3"
        result = cli_json("solve", job_for(tmp_path, table, head))
        assert_same_plan(result, twin(tmp_path, tools, head | {"stroke": 50}))


def test_columns_say_what_any_title_holds(tmp_path):
    table = TABLE.replace("Machine", "Anlage").replace(",S,", ",Turns,").replace("Sisters", "Sisters,Pitch")
    table = table.replace(",\n", ",,\n").replace(",2\n", ",2,coarse 1\n").replace(",0\n", ",0,\n")
    assert "`--column rpm=HEADER`" in refused("validate", job_for(tmp_path, table))
    job = job_for(tmp_path, table, columns={"head": "anlage", "rpm": "Turns", "pitch": "none"})
    assert_same_plan(cli_json("solve", job), twin(tmp_path))
    assert "did you mean 'Turns'?" in refused("validate", job, "--set", "columns.rpm=Turn")
    assert "'rmp' is no key" in refused("validate", job, "--set", "columns.rmp=Turns")


def test_a_tool_list_takes_columns_and_todays_keys_by_their_own_names(tmp_path):
    keys = {"today": {"rpm": 600, "feed": 0.2, "interval": 200}, "allow": {"speed": "1%"}}
    job = one_head(tool_types={"t": drill(name=None, diameter=None)}, tools_file="tools.csv")
    del job["heads"][0]["tools"]
    table = "Unit name,name,type,Size,today.rpm,today.feed,today.interval,allow.speed (%),Today rpm\n"
    write(tmp_path, table + "H1,drill,t,10,600,0.2,200,1,9", "tools.csv")
    result = cli_json("solve", write(tmp_path, job | {"columns": {"head": "Unit name", "diameter": "Size"}}))
    assert_same_plan(result, cli_json("solve", write(tmp_path, one_head(drill(**keys)))))


@pytest.mark.parametrize(
    ("headers", "cells", "fix"),
    [
        ("S,F", "3000,0.2", "head it 'F (mm/rev)'"),
        ("S,F", "3000,9", "head it 'F (in/min)'"),
        ("S,F (mm/rev)", "60,0.2", "head it 'S (m/min)'"),
        ("Speed,F", "3000,600", "head it 'Speed (rpm)'"),
        ("S,Feed", "3000,600", "head it 'Feed (mm/min)'"),
    ],
)
def test_an_absurd_bare_setting_is_refused_with_the_header_that_fixes_it(headers, cells, fix, tmp_path):
    def table(titles):
        return f"Machine,Tool,Dia,Stroke,{titles},Counter,Cost\nop10,a,8.5,20,{cells},400,9\n"

    assert fix in refused("validate", job_for(tmp_path, table(headers)))
    fixed = fix.split("'")[1]
    titles = [fixed if title == fixed.split()[0] else title for title in headers.split(",")]
    assert cli("validate", job_for(tmp_path, table(",".join(titles)))).exit_code == 0


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("800,,", "800,200,", 'row 4, column "Counter": heads.op10.tools.face.today.interval: differs'),
        ("21.0", "25", 'row 4, column "Cost per change": heads.op10.tools.face.edge_cost: differs'),
        ("600,400", "600,", 'row 3, column "Counter"'),
        ("400,22", "400,", 'row 3, column "Cost per change"'),
        ("3000,600", ",600", 'row 3, column "S"'),
        ("22,2", "22,maybe", "'maybe' is not yes, no or a number"),
        ("Sisters", "Station", "keep one of it and 'Machine', or name the column"),
    ],
)
def test_a_fault_is_named_by_its_cell(old, new, said, tmp_path):
    assert said in refused("validate", job_for(tmp_path, TABLE.replace(old, new)))


def test_an_error_that_repeats_down_a_column_is_reported_once(tmp_path):
    rows = [f"op10,T{row},9,20,{row}00{' U' if row != 6 else ''},500,400,9" for row in range(2, 9)]
    said = refused(
        "validate", job_for(tmp_path, "\n".join(["Machine,Tool,Dia,Stroke,S,F,Counter,Cost", *rows]))
    )
    assert len(said.splitlines()) == 1
    assert 'row 2, column "S"' in said and "(likewise in rows 3 to 5, 7, 8)" in said


def test_of_two_forms_of_a_setting_the_machines_own_is_read(tmp_path):
    table = "".join(f"{a},{b}\n" for a, b in zip(TABLE.splitlines(), ("Vc", 176, 40, 239), strict=True))
    result = cli_json("solve", job_for(tmp_path, table))
    assert_same_plan(result, twin(tmp_path))
    (doubt,) = (each["message"] for each in result["warnings"] if each["code"] == "doubtful")
    assert "row 3: 'Vc' does not agree with 'S'" in doubt


@pytest.mark.parametrize(("rpm", "is_doubted"), [(220, True), (1800, False)])
def test_a_low_s_beside_a_feed_per_revolution_gets_a_warning(rpm, is_doubted, tmp_path):
    table = f"Tool,Dia,Stroke,S,F (mm/rev),Counter,Cost\nturn,50,20,{rpm},0.2,60,3"
    done = cli("validate", job_for(tmp_path, table))
    assert done.exit_code == 0 and ("head it 'S (m/min)'" in done.stderr) == is_doubted
