"""Intervals that are given in hours."""

import re

import pytest

from tests.support.jobs import (
    cli,
    cli_json,
    first_tool,
    one_head,
    write,
)
from tests.support.lines import solve


def test_the_conversion_of_hours_is_printed(tmp_path):
    job = one_head(line={"min_parts_per_hour": 45.5}, changeover={"intervals": ["4 h", "7,5 h"]})
    assert "4 h = 182, 7.5 h = 341 parts" in " ".join(cli("solve", write(tmp_path, job)).stdout.split())


@pytest.mark.parametrize(
    ("hours", "parts"),
    [([8, 16], [290, 580]), ([8, 12, 24], [290, 436, 870]), ([0.1, 0.3, 0.5], [3, 9, 15])],
)
def test_a_multiple_of_a_shorter_time_nests_with_it(hours, parts):
    job = one_head(line={"min_parts_per_hour": 36.35}, changeover={"intervals": [f"{h} h" for h in hours]})
    pairs = ", ".join(f"{time} h = {count}" for time, count in zip(hours, parts, strict=True))
    assert solve(job)["warnings"][0]["message"].endswith(f"{pairs} parts")


def early(result):
    return [each["message"] for each in result["warnings"] if each["code"] == "early-changes"]


@pytest.mark.parametrize("hours", [[8], [2, 4, 8], [1, 3, 16]])
@pytest.mark.parametrize("output", [20, 45, 70])
def test_early_changes_give_the_true_hours_and_only_fixes_that_work(output, hours, tmp_path):
    job = one_head(line={"min_parts_per_hour": output}, changeover={"intervals": [f"{h} h" for h in hours]})
    path = write(tmp_path, job)
    result = cli_json("solve", path)
    interval = first_tool(result)["interval"]
    true = interval * result["time_per_part"] / 60
    assert bool(early(result)) == (true < 0.95 * interval / output)
    for message in early(result):
        assert f"{interval // output} h after {true:.3g} h" in message
        fixes = [["--objective", goal] for goal in re.findall(r"--objective ([\w-]+)", message)]
        fixes += [["--set", "=".join(pair)] for pair in re.findall(r"set (\S+) to ([\d.]+)", message)]
        assert fixes and not any(early(cli_json("solve", path, *fix)) for fix in fixes)


def test_intervals_in_parts_never_come_early():
    assert not early(solve(one_head(line={"min_parts_per_hour": 20})))
