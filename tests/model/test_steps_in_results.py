"""What a result says of steps: the limits that forbid the next one, and their labels."""

import csv
import io

import pytest

from tests.support.jobs import ROOT, cli, cli_json, drill, driven, first_tool, one_head, write

CNC_LINE = ROOT / "tests" / "stored" / "v1-machines" / "cnc-line.yaml"
ENDLESS = {"constant": 1e9}


def test_a_drill_one_step_under_its_top_feed_is_limited_by_it():
    tools = {each["name"]: each for each in cli_json("solve", CNC_LINE)["heads"][0]["tools"]}
    assert tools["drill-13.7"]["feed"] < 0.28 and tools["drill-13.7"]["binding"] == ["feed.max"]
    assert all(each["binding"] for each in tools.values())


@pytest.mark.parametrize(
    ("tool", "head", "of_tool", "of_head"),
    [
        ({"rpm": {"steps": [1200, 1250, 1300]}}, {}, ["speed.max", "feed.max"], []),
        ({"rpm": 1000, "speed": None}, {"feed_rate": {"steps": [290, 310]}}, ["feed.max"], []),
        ({"rpm": 1000, "speed": None}, {"feed_rate": {"steps": [200, 250]}}, [], []),
        ({"rpm": 1000, "speed": None}, {"feed_rate": {"max": 207}, "step": 10}, [], ["feed_rate.max"]),
        (
            {"rpm": 1000, "speed": None, "thrust": {"constant": 1000, "feed_exp": 1}},
            {"max_thrust": 207, "step": 10},
            [],
            ["max_thrust"],
        ),
    ],
)
def test_only_the_limits_that_forbid_the_next_step_bind(tool, head, of_tool, of_head, tmp_path):
    line = {"feed_rate_step": head.pop("step")} if "step" in head else {}
    result = cli_json("solve", write(tmp_path, one_head(drill(life=ENDLESS, **tool), head=head, line=line)))
    assert (first_tool(result)["binding"], result["heads"][0]["binding"]) == (of_tool, ["cycle", *of_head])


def test_json_and_csv_give_the_same_label_of_a_step(tmp_path):
    def twice(value):
        return {"steps": {"a": value, "b": value}}

    job = driven(
        drill(),
        drill(name="own", drive="none", rpm=twice(600)),
        rpm=twice(500),
        head={"feed_rate": twice(100)},
        line={"cycle_time": twice(1)},
    )
    result = cli_json("solve", path := write(tmp_path, job))
    rows = list(csv.DictReader(io.StringIO(cli("solve", path, "--format=csv").stdout)))
    (head,) = result["heads"]
    assert {
        *(result["drives"][0]["label"], result["cycle_time_label"]),
        *(head["feed_rate_label"], head["tools"][1]["rpm_label"]),
        *(row[key] for row in rows for key in ("label", "feed_rate_label")),
    } == {"a"}
