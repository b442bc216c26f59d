"""Tools with several cuts, sisters and feed boxes, in every command and format."""

import csv
import io
import re

import pytest
from pytest import approx

from tests.support.jobs import JOBS, TOOL, cli, cli_json, drill, first_tool, one_head, station, write
from tests.support.machines import small_line
from tests.support.variations import on_steps, with_cuts, with_feed_boxes, with_sisters

CUTS = [{"name": "deep", "cut_length": 45}, {"name": "=short", "cut_length": 15, "feed": [0.1, 0.2]}]
BOX = drill(rpm={"steps": [400, 630]}, feed={"steps": {"A1": 0.1, "B2": 0.2}})


def test_a_tool_is_shown_once_with_its_cuts_under_it(tmp_path):
    path = write(tmp_path, station(drill(cuts=CUTS)))
    tool, lines = first_tool(cli_json("solve", path)), cli("solve", path).stdout.splitlines()
    own, *cuts = lines[lines.index("H1", lines.index("Tools")) + 1 :][:3]
    assert own.split()[::3] == ["drill", str(tool["interval"])]
    for line, cut in zip(cuts, tool["cuts"], strict=True):
        assert line.startswith(f"    {cut['name']} ")
        speed, _, feed, wear = map(float, line.split()[1:5])
        assert (speed, feed) == approx((cut["speed"], cut["feed"]), rel=2e-3)
        assert wear == round(100 * cut["wear_share"])


def test_csv_has_a_row_for_each_cut(tmp_path):
    path = write(tmp_path, station(drill(cuts=CUTS, sister=True)))
    rows = list(csv.DictReader(io.StringIO(cli("solve", path, "--format", "csv").stdout)))
    named = [(row["tool"], row["cut"], row["sister"]) for row in rows]
    assert named == [("drill", "deep", "yes"), ("drill", "'=short", "yes")]
    assert sum(float(row["wear_share"]) for row in rows) == approx(1)


def test_a_sister_is_in_no_group_and_no_calendar(tmp_path):
    assert cli("solve", JOBS / "cnc-line.yaml", "-o", tmp_path / "sheet.html").exit_code == 0
    sections = (tmp_path / "sheet.html").read_text(encoding="utf-8").split("<h2")
    listed = {
        title: "face-80" in next(each for each in sections if each.startswith(f">{title}<"))
        for title in ("Tool groups", "Sister tools", "Change calendar")
    }
    assert listed == {"Tool groups": False, "Sister tools": True, "Change calendar": False}


@pytest.mark.parametrize("ending", ["txt", "md", "html", "xlsx"])
@pytest.mark.parametrize("command", [["solve", "--explain"], ["sweep"], ["front"]], ids=lambda each: each[0])
def test_a_line_with_no_group_is_written(command, ending, tmp_path):
    path, output = write(tmp_path, station(drill(cuts=CUTS, sister=True))), tmp_path / f"out.{ending}"
    assert cli(*command, path, "-o", output).exit_code == 0
    assert output.stat().st_size > 100 and b"Change calendar" not in output.read_bytes()


def test_a_feed_box_shows_its_step_and_label(tmp_path):
    path = write(tmp_path, one_head(BOX))
    assert re.search(r"feed box of drill +0.2 mm/rev +B2", cli("solve", path).stdout)
    assert next(csv.DictReader(io.StringIO(cli("solve", path, "--format=csv").stdout)))["feed_label"] == "B2"


def test_explain_suggests_a_feed_gear_and_eases_a_cuts_limit(tmp_path):
    path = write(tmp_path, one_head(BOX))
    result = cli_json("solve", path, "--explain")
    (gear,) = (each for each in result["explain"] if each["where"].startswith(f"{TOOL}.feed"))
    more = f"--set={TOOL}.feed.steps=[0.1, 0.2, {gear['change'].split()[4]}]"
    assert 0 < gear["saving"] == approx(result["value"] - cli_json("solve", path, more)["value"])

    path, where = write(tmp_path, station(drill(cuts=CUTS))), f"{TOOL}.cuts.=short.feed.max"
    result = cli_json("solve", path, "--explain")
    (eased,) = (each for each in result["explain"] if each["where"] == where)
    wider = station(drill(cuts=[CUTS[0], CUTS[1] | {"feed": [0.1, 0.21]}]))
    assert 0 < eased["saving"] == approx(result["value"] - cli_json("solve", write(tmp_path, wider))["value"])


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_saved_plans_of_seeded_lines_check_clean(seed, ending, tmp_path):
    job = small_line(seed, "lathe" if seed == 3 else "stations", heads=2, tools=2, spoiled=False)
    job = with_sisters(with_cuts(with_feed_boxes(job, seed), seed), seed, seed / 2)
    path, saved = write(tmp_path, on_steps(job, rpm_step=25) if seed == 1 else job), tmp_path / f"p.{ending}"
    assert cli("solve", path, "-o", saved).exit_code == 0
    checked = cli_json("check", path, saved)
    assert (checked["status"], checked["violations"]) == ("optimal", [])
    assert "ignored-columns" not in {warning["code"] for warning in checked["warnings"]}


def test_a_baseline_notices_a_sisters_interval(tmp_path):
    path = write(tmp_path, station(drill(sister=True), changeover={"intervals": [100]}))
    assert cli("batch", path, "--out", tmp_path / "old", "--workers", 1).exit_code == 0
    write(tmp_path, station(drill(sister=True), changeover={"intervals": [200]}))
    assert "H1/drill 100 -> 200" in cli("batch", path, "--baseline", tmp_path / "old", "--workers", 1).stdout
