"""Priced failures in reports and studies."""

import csv
import io
import re

import pytest
from pytest import approx

from tests.support.jobs import TOOL, cli, cli_json, drill, first_tool, one_head, write
from tests.support.lines import load
from tevg.model.calendar import first_stops
from tevg.model.reduce import line_of
from tevg.report.blocks.plan_tables import breakdown_table, risk_table
from tevg.report.blocks.shop_tables import usage_table
from tevg.solver.solve import solve_line

LAW = {"law": "reference", "parts": 500, "speed": 25, "feed": 0.2, "n": 0.2, "y": 0.5}
PRICED = drill(count=2, life=LAW, weibull=3.3, breaks_every=8000, failure_time=20, failure_cost=30)


def job(*others):
    return one_head(PRICED, *others, line={"rpm_step": 50, "feed_rate_step": 10})


def column(table, title):
    index = [each.title for each in table.columns].index(title)
    return [row[index] and row[index].value for row in table.rows]


def test_the_tables_add_up():
    plan = solve_line(line_of(load(job(drill(name="plain"))))).plan
    (_, tool), _ = plan.tools()
    failures, risks = 2000 * (tool.risk / tool.interval + 1 / 8000), risk_table(plan)
    shown = [column(risks, title) for title in ("Weibull shape", "breaks every", "failures", "cost")]
    assert [each for (each,) in shown] == approx([3.3, 8000, failures, failures * (2 + 30 + 20)])
    for measure in ("cost", "time"):
        *parts, total = filter(None, column(breakdown_table(plan), measure))
        assert sum(parts) == approx(total)
    assert sum(column(usage_table(plan), "cost")) == approx(1000 * plan.tool_cost_per_part)
    last = first_stops(plan, 24)[-1]
    assert 60 * last.hours + last.minutes == approx(last.parts * plan.time_per_part)


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_saved_plan_checks_clean(ending, tmp_path):
    path, saved = write(tmp_path, job()), tmp_path / f"plan.{ending}"
    assert cli("solve", path, "-o", saved).exit_code == 0
    checked = cli_json("check", path, saved)
    assert checked["status"] == "optimal"
    assert "ignored-columns" not in {each["code"] for each in checked["warnings"]}


def test_every_format_has_the_failures(tmp_path):
    path = write(tmp_path, job())
    result = cli_json("solve", path)
    (row,) = csv.DictReader(io.StringIO(cli("solve", path, "--format", "csv").stdout))
    assert (
        result["failures_per_1000"]
        == first_tool(result)["failures_per_1000"]
        == approx(float(row["failures_per_1000"]))
    )
    assert result["failures_per_1000"] == approx(result["early_failures"] + 2000 / 8000)
    assert re.search(rf"\nfailures +{result['failures_per_1000']:#.2g} +tools", cli("solve", path).stdout)
    assert cli("solve", path, "-o", tmp_path / "sheet.html").exit_code == 0
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert sheet.count(">failures</text>") == 2 and "no allowance for scatter" not in sheet


def test_a_sweep_marks_a_best_row_where_the_risk_that_differs_is_priced(tmp_path):
    path = write(tmp_path, job(drill(name="plain", scatter=0.2, survival=0.9)))

    def has_best(axis):
        return "\n*" in cli("sweep", path, "--vary", axis).stdout

    assert has_best(f"{TOOL}.weibull=2,4") and not has_best("heads.H1.tools.plain.survival=0.6,0.9")


def test_explain_prices_a_longer_life_though_it_does_not_bind(tmp_path):
    path = write(tmp_path, one_head(PRICED | {"speed": 20, "feed": 0.2}))
    result = cli_json("solve", path, "--explain")
    (life,) = (each for each in result["explain"] if each["where"] == f"{TOOL}.life")
    longer = cli_json("solve", path, "--set", f"{TOOL}.life.parts=525")
    assert 0 < life["saving"] == approx(result["value"] - longer["value"], rel=1e-4)
