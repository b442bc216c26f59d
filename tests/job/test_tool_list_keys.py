"""Steps, ratios, strokes and edges as columns of a tool list."""

import pytest
from pytest import approx

from tests.support.jobs import (
    EDGES,
    assert_same_plan,
    cli_json,
    drill,
    driven,
    first_tool,
    one_head,
    station,
    write,
)
from tests.support.lines import solve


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
def test_tool_lists_hold_steps_ratios_and_edges(make, columns, cells, keys, tmp_path):
    result, twin = listed(tmp_path, make(), columns, cells), solve(make(drill(**keys)))
    assert result["value"] == approx(twin["value"])
    assert all(
        first_tool(result)[key] == approx(first_tool(twin)[key]) for key in ("rpm", "feed", "interval")
    )
    assert "ignored-columns" not in {warning["code"] for warning in result["warnings"]}


def test_a_column_that_only_shares_a_keys_name_is_listed_as_not_read(tmp_path):
    result = listed(tmp_path, one_head(), "Drive,Edges,Stroke,Float,Gear ratio", "belt,2,n/a,no,high")
    assert_same_plan(result, solve(one_head()))
    said = " ".join(warning["message"] for warning in result["warnings"])
    assert all(f"'{column}'" in said for column in ("Drive", "Edges", "Stroke", "Float", "Gear ratio"))
