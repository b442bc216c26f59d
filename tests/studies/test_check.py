import math

import pytest
from pytest import approx

from tests.support.jobs import (
    CASES,
    JOBS,
    TOOL,
    cli,
    cli_json,
    drill,
    driven,
    each_example,
    one_head,
    station,
    write,
)
from tests.support.lines import load, odd_line, solve
from tevg.job.loader import load_job
from tevg.model.reduce import line_of
from tevg.report.blocks.plan_tables import tools_table
from tevg.solver.solve import solve_line


def plan(feed_rate=100, name="drill", **settings):
    tool = {"name": name, **(settings or {"speed": 15, "interval": 200})}
    return {"heads": [{"name": "H1", "feed_rate": feed_rate, "tools": [tool]}]}


def check(folder, job, settings, *options, status=0):
    return cli_json(
        "check", write(folder, job), write(folder, settings, "plan.yaml"), *options, status=status
    )


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    ("job", "objective"),
    [
        (JOBS / "line.yaml", "cost"),
        (JOBS / "inch.yaml", "time"),
        (CASES / "core-odd-limit.yaml", "tool-cost"),
        (CASES / "loads-both-limit.yaml", "cost"),
    ],
    ids=lambda value: getattr(value, "stem", None),
)
def test_an_optimal_result_checks_clean(job, objective, ending, tmp_path):
    saved = tmp_path / f"plan.{ending}"
    assert cli("solve", job, "--objective", objective, "--output", saved).exit_code == 0
    result = cli_json("check", job, saved, "--objective", objective, "--tolerance", 0)
    assert (result["status"], result["violations"], result["changes"]) == ("optimal", [], [])
    assert result["optimum"]["saving"] == 0
    assert {warning["code"] for warning in result["warnings"]} <= {"assumption"}


@pytest.mark.parametrize("by", ["speed", "rpm"])
@pytest.mark.parametrize("seed", range(10))
def test_printed_settings_check_clean(seed, by, tmp_path):
    job = odd_line(seed)
    if seed < 3:
        job = one_head(drill(life={"law": "taylor", "c": 10 + seed, "n": 0.02, "y": 0.5}))
    table = tools_table(solve_line(line_of(load(job))).plan)
    columns = [
        i
        for i, column in enumerate(table.columns)
        if column.title in ("head", "tool", "feed rate", by, "feed", "interval")
    ]
    rows = [
        [table.columns[i].heading for i in columns],
        *([str(row[i]) for i in columns] for row in table.rows),
    ]
    typed = write(tmp_path, "\n".join(map(",".join, rows)), "plan.csv")
    assert cli_json("check", write(tmp_path, job), typed)["violations"] == []


def test_todays_cost_and_saving(tmp_path):
    result = check(tmp_path, one_head(), plan())
    cost = 50 / 100 + 0.2 + (5 + 1 + 2) / 200
    best = solve(one_head())["value"]
    assert (result["status"], result["value"]) == ("feasible", approx(cost))
    assert (result["optimum"]["value"], result["optimum"]["saving"]) == approx((best, cost - best))
    text = cli("check", tmp_path / "job.yaml", tmp_path / "plan.yaml").stdout
    assert f"saves {cost - best:.3f} a part, or {1000 * (cost - best):.0f} per 1,000 parts" in text


def test_each_broken_limit_is_listed_with_its_size(tmp_path):
    tool = drill(
        thrust={"constant": 1000, "feed_exp": 1},
        limits=[{"name": "Ra", "constant": 50, "feed_exp": 2, "max": 3}],
    )
    job = one_head(tool, head={"feed_rate": [20, 400], "max_thrust": 300}, line={"max_time_per_part": 0.3})
    result = check(tmp_path, job, plan(600, speed=50, interval=400), status=3)
    feed = 600 * math.pi * 10 / 50_000
    assert result["status"] == "violated"
    assert {each["where"]: (each["value"], each["allowed"]) for each in result["violations"]} == {
        "heads.H1.feed_rate.max": (600, 400),
        "heads.H1.max_thrust": approx((1000 * feed, 300)),
        f"{TOOL}.life": approx((400, 2e5 / (feed**3 * 50**4) * 600 / 30)),
        f"{TOOL}.speed.max": approx((50, 40)),
        f"{TOOL}.feed.max": approx((feed, 0.3)),
        f"{TOOL}.limits.Ra.max": approx((50 * feed**2, 3)),
    }


def test_output_limit_and_tolerance(tmp_path):
    job = one_head(line={"max_time_per_part": 0.73 / 1.005})
    assert check(tmp_path, job, plan())["violations"] == []
    (broken,) = check(tmp_path, job, plan(), "--tolerance", 0.001, status=3)["violations"]
    assert (broken["where"], broken["value"]) == ("line.max_time_per_part", approx(0.73))


def test_an_interval_outside_the_list_is_costed_and_flagged(tmp_path):
    result = check(tmp_path, one_head(), plan(speed=15, interval=250))
    assert result["value"] == approx(0.7 + 8 / 250)
    assert [warning["code"] for warning in result["warnings"]] == ["interval-not-listed"]


@pytest.mark.parametrize(
    ("job", "settings", "said"),
    [
        (one_head(drill(), drill(name="other")), plan(), "heads.H1.tools.other: is missing from the plan"),
        (one_head(), plan(name="dril"), "no tool 'dril' on head 'H1'; did you mean 'drill'"),
        (one_head(), plan(speed=15, rpm=600, interval=200), f"{TOOL}: rpm 600 rpm disagrees"),
        (one_head(), plan(speed=15, feed=0.1, interval=200), f"{TOOL}: feed 0.1 mm/rev disagrees"),
        (one_head(), plan(interval=200), "neither speed nor rpm"),
        (one_head(), plan(sped=15, rpm=477, interval=200), "did you mean 'speed'"),
        (one_head(system="inch"), plan(), "must state its units"),
        (one_head(), plan() | {"version": 2}, "not version '2'"),
    ],
)
def test_bad_plan_is_refused_by_name(job, settings, said, tmp_path):
    done = cli("check", write(tmp_path, job), write(tmp_path, settings, "plan.yaml"))
    assert done.exit_code == 2 and said in done.stderr


def test_plan_in_inches(tmp_path):
    inch = plan(100 / 25.4, speed=15 / 0.3048, interval=200) | {"system": "inch"}
    assert check(tmp_path, one_head(), inch)["value"] == approx(check(tmp_path, one_head(), plan())["value"])


def test_an_output_that_no_plan_reaches_is_not_called_kept(tmp_path):
    job = write(tmp_path, one_head(line={"max_time_per_part": 0.2}))
    shown = cli("check", job, write(tmp_path, plan(), "plan.yaml"), "--objective", "time").stdout
    assert "misses the required output" in shown and "keeps every limit" not in shown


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
        if column.title in ("head", "tool", "cut", "feed rate", "rpm", "interval")
    ]
    lines = [[table.columns[i].heading for i in kept], *([str(row[i]) for i in kept] for row in table.rows)]
    checked = cli_json("check", job, write(tmp_path, "\n".join(map(",".join, lines)), "plan.csv"))
    assert not checked["violations"] and checked["value"] == approx(checked["optimum"]["value"], rel=1e-4)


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


def test_the_cycle_time_gives_a_cams_feed_rate(tmp_path):
    job = driven(head={"cam": 0.8}, line={"cycle_time": {"steps": [0.7, 0.9]}, "aux_time": 0.2})
    plan = write(tmp_path, "head,tool,rpm,interval,cycle_time\nH1,drill,500,100,0.7\n", "plan.csv")
    (head,) = cli_json("check", write(tmp_path, job), plan)["heads"]
    assert head["feed_rate"] == approx(job["heads"][0]["stroke"] / 0.4)


def test_a_speed_between_the_steps_has_no_label(tmp_path):
    assert checked(tmp_path, driven(), at(565))["drives"] == [{"name": "box", "rpm": 565, "label": None}]
