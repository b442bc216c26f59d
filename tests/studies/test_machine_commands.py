"""Every command on geared heads, a cam automatic and CNC stations."""

import csv
import io
import json

import pytest
from pytest import approx

from tests.job.test_gears_and_stations import TOOL, driven, station
from tests.support.jobs import FREE_LINE, JOBS, cli, cli_json, drill, one_head, write
from tests.support.lines import solve
from tevg.job.loader import load_job
from tevg.model.reduce import line_of
from tevg.report.blocks.plan_tables import tools_table
from tevg.solver.solve import solve_line

each_example = pytest.mark.parametrize(
    "job",
    [JOBS / f"{name}.yaml" for name in ("gearbox-heads", "cam-automatic", "cnc-line")],
    ids=lambda job: job.stem,
)


@each_example
@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_saved_plan_checks_clean(job, ending, tmp_path):
    assert cli("solve", job, "-o", tmp_path / f"plan.{ending}").exit_code == 0
    checked = cli_json("check", job, tmp_path / f"plan.{ending}")
    assert (checked["status"], checked["violations"], checked["changes"]) == ("optimal", [], [])
    assert {warning["code"] for warning in checked["warnings"]} <= {"assumption"}


@each_example
def test_a_plan_checks_clean_exactly_as_printed(job, tmp_path):
    table = tools_table(solve_line(line_of(load_job(str(job)))).plan)
    kept = [
        i
        for i, column in enumerate(table.columns)
        if column.title in ("head", "tool", "feed rate", "rpm", "interval")
    ]
    lines = [[table.columns[i].heading for i in kept], *([str(row[i]) for i in kept] for row in table.rows)]
    checked = cli_json("check", job, write(tmp_path, "\n".join(map(",".join, lines)), "plan.csv"))
    assert not checked["violations"] and checked["value"] == approx(checked["optimum"]["value"], rel=1e-4)


@each_example
def test_studies_and_the_sheet_take_it(job, tmp_path):
    value = cli_json("solve", job)["value"]
    for command in ("sweep", "front"):
        rows = cli_json(command, job, "--points", 4)["rows"]
        assert [row["value"] for row in rows if row["best"]] == [approx(value)]
    assert cli("solve", job, "-o", tmp_path / "sheet.html").exit_code == 0
    shown = {"gearbox-heads": "30-42", "cam-automatic": "34-30", "cnc-line": "rough-bore-47</text>"}[job.stem]
    assert shown in (tmp_path / "sheet.html").read_text()


def checked(folder, job, *tools, status=3, rate=120, **top):
    plan = {"heads": [{"name": "H1", **({"feed_rate": rate} if rate else {}), "tools": list(tools)}], **top}
    return cli_json("check", write(folder, job), write(folder, plan, "plan.json"), status=status)


def at(rpm, name="drill", interval=100, **more):
    return {"name": name, "rpm": rpm, "interval": interval, **more}


PAIR = drill(), drill(name="b")


@pytest.mark.parametrize(
    ("job", "tools", "code", "where", "allowed"),
    [
        (one_head(drill(rpm={"steps": [500, 710]})), [at(560)], "step", f"{TOOL}.rpm", 500),
        (one_head(line={"rpm_step": 10}), [at(704)], "step", f"{TOOL}.rpm", 700),
        (one_head(head={"feed_rate": {"steps": [100, 125]}}), [at(600)], "step", "heads.H1.feed_rate", 125),
        (driven(*PAIR), [at(600), at(600, "b")], "step", "drives.box.rpm", 667),
        (driven(*PAIR), [at(667), at(700, "b")], "ratio", "heads.H1.tools.b.ratio", 667),
        (one_head(head={"cam": 0.5}, line={"cycle_time": 1.2}), [at(600)], "cam", "heads.H1.cam", 100),
        (one_head(line={"cycle_time": 0.5}), [at(600)], "cycle-time", "line.cycle_time", 0.5),
        (
            one_head(drill(max_interval=100)),
            [at(600, interval=200)],
            "max-interval",
            f"{TOOL}.max_interval",
            100,
        ),
        (
            one_head(*PAIR, changeover={"max_groups": 1}),
            [at(600), at(600, "b", 200)],
            "max-groups",
            "changeover.max_groups",
            1,
        ),
        (
            one_head(*PAIR, changeover={"nested": True}),
            [at(600), at(600, "b", 250)],
            "nested",
            "changeover.nested",
            200,
        ),
    ],
)
def test_check_finds_what_the_machine_cannot_do(job, tools, code, where, allowed, tmp_path):
    (violation,) = checked(tmp_path, job, *tools)["violations"]
    assert (violation["code"], violation["where"], violation["allowed"]) == (code, where, approx(allowed))


def test_a_stations_plan_gives_each_tool_a_feed_rate_or_a_feed(tmp_path):
    job = station(drill(index_time=0.1), drill(name="b", stroke=45))
    result = checked(tmp_path, job, at(600, feed_rate=120), at(500, "b", feed=0.3), rate=None, status=0)
    assert (result["heads"][0]["feed_rate"], result["heads"][0]["time"]) == (
        None,
        approx(30 / 120 + 0.1 + 45 / 150),
    )
    plan = {"heads": [{"name": "H1", "tools": [at(600), at(500, "b", feed=0.3)]}]}
    done = cli("check", write(tmp_path, job), write(tmp_path, plan, "plan.json"))
    assert done.exit_code == 2 and "neither feed_rate nor feed" in done.stderr


def test_a_plan_may_state_its_drives_and_its_cycle_time(tmp_path):
    job = driven(drill(ratio=1.2), line={"cycle_time": {"steps": [0.7, 0.9]}})
    tool = {"name": "drill", "interval": 100}
    result = checked(tmp_path, job, tool, status=0, drives=[{"name": "box", "rpm": 500}], cycle_time="54 s")
    assert (result["cycle_time"], result["heads"][0]["tools"][0]["rpm"]) == approx((0.9, 600))


def test_the_heads_feed_rate_wins_in_an_edited_result(tmp_path):
    result = checked(tmp_path, one_head(), at(600, feed_rate=150), status=0)
    assert result["heads"][0]["feed_rate"] == 120 and result["warnings"][0]["code"] == "plan-differs"


def test_csv_shows_the_drive_and_its_label(tmp_path):
    (row,) = csv.DictReader(
        io.StringIO(
            cli("solve", write(tmp_path, driven(rpm={"steps": {"24-36": 667}})), "--format", "csv").stdout
        )
    )
    assert (row["drive"], float(row["drive_rpm"]), row["label"]) == ("box", 667, "24-36")


def test_explain_suggests_the_missing_gear(tmp_path):
    result = cli_json("solve", write(tmp_path, driven(rpm={"steps": [400, 1250]})), "--explain")
    (hint,) = (each for each in result["explain"] if each["where"] == "drives.box.rpm")
    step = json.loads(hint["change"].split()[4])
    assert result["value"] - hint["saving"] == approx(
        solve(driven(rpm={"steps": [400, step, 1250]}))["value"]
    )


def test_explain_prices_a_simpler_schedule():
    job = FREE_LINE
    result = cli_json("solve", job, "--explain", "--set", "line.min_parts_per_hour=67")
    rules = {
        "changeover.max_groups": ["changeover.max_groups=3"],
        "changeover.nested": ["changeover.nested=true"],
    }
    rules["changeover"] = [rule for each in rules.values() for rule in each]
    assert result["simpler"]
    for price in result["simpler"]:
        ruled = cli_json(
            "solve",
            job,
            "--set",
            "line.min_parts_per_hour=67",
            *(f"--set={rule}" for rule in rules[price["where"]]),
        )
        assert price["extra"] == approx(ruled["value"] - result["value"], abs=1e-6)


def test_a_station_spends_its_spare_time_on_its_tightest_tools():
    job = station(
        drill(),
        drill(name="b", life={"constant": 6e5, "feed_exp": 3, "speed_exp": 4}),
        line={"cycle_time": 0.6},
        changeover={"intervals": [100]},
    )
    head = solve(job)["heads"][0]
    assert head["time"] == approx(0.4)
    assert head["tools"][0]["life_parts"] == approx(head["tools"][1]["life_parts"], rel=0.1)
    assert head["tools"][0]["feed_rate"] < head["tools"][1]["feed_rate"]


def test_the_cycle_time_gives_a_cams_feed_rate(tmp_path):
    job = driven(head={"cam": 0.8}, line={"cycle_time": {"steps": [0.7, 0.9]}, "aux_time": 0.2})
    plan = write(tmp_path, "head,tool,rpm,interval,cycle_time\nH1,drill,500,100,0.7\n", "plan.csv")
    (head,) = cli_json("check", write(tmp_path, job), plan)["heads"]
    assert head["feed_rate"] == approx(job["heads"][0]["stroke"] / 0.4)


def test_a_speed_between_the_steps_has_no_label(tmp_path):
    assert checked(tmp_path, driven(), at(565))["drives"] == [{"name": "box", "rpm": 565, "label": None}]


def test_a_rung_says_that_its_cycle_time_moves(tmp_path):
    job = write(tmp_path, driven(line={"cycle_time": {"steps": [0.7, 0.9]}}))
    plan = write(
        tmp_path, "head,tool,feed_rate,rpm,interval,cycle_time\nH1,drill,120,500,100,0.9\n", "plan.csv"
    )
    assert "at a cycle of 0.7 min" in " ".join(cli("check", job, plan).stdout.split())
