import json
import os
from xml.etree import ElementTree

import pytest

from tests.support.jobs import cli, drill, one_head, run, write
from tevg.studies.batch.workers import in_workers


@pytest.fixture
def jobs(tmp_path):
    folder = tmp_path / "jobs"
    (folder / "more").mkdir(parents=True)
    write(folder, one_head(), "good.yaml")
    write(folder / "more", one_head(drill(diameter=12)), "other.yml")
    return folder


def test_every_job_is_finished_and_the_lowest_status_wins(jobs, tmp_path):
    write(jobs, one_head(drill(name="<b>&", diameter="x")), "bad.yaml")
    write(jobs, one_head(line={"max_time_per_part": 0.1}), "slow.yaml")
    done = run("batch", jobs, "--out", tmp_path / "out", "--junit", tmp_path / "junit.xml", "--workers", 2)
    assert done.returncode == 2
    results = {path.stem: json.loads(path.read_text()) for path in (tmp_path / "out").iterdir()}
    statuses = {"good": "optimal", "other": "optimal", "bad": "invalid", "slow": "infeasible"}
    assert {stem: result["status"] for stem, result in results.items()} == statuses
    assert (tmp_path / "out" / "good.json").read_text() == cli(
        "solve", jobs / "good.yaml", "--format", "json"
    ).stdout
    cases = {case.get("name"): case for case in ElementTree.parse(tmp_path / "junit.xml").iter("testcase")}
    assert {name: [each.tag for each in case] for name, case in cases.items()} == {
        "good": [],
        "other": [],
        "bad": ["error"],
        "slow": ["failure"],
    }
    assert "tools.<b>&.diameter" in cases["bad"][0].text


def test_baseline_says_what_moved(jobs, tmp_path):
    baseline = tmp_path / "baseline"
    assert run("batch", jobs, "--out", baseline).returncode == 0
    write(jobs, one_head(), "new.yaml")
    write(jobs, one_head(line={"cost_per_minute": 1 + 1e-8}), "good.yaml")
    assert run("batch", jobs, "--baseline", baseline).returncode == 0
    write(jobs, one_head(changeover={"intervals": [150]}), "good.yaml")
    done = run("batch", jobs, "--baseline", baseline, "--out", baseline, "--format", "json")
    summary = {job["stem"]: job for job in json.loads(done.stdout)["jobs"]}
    assert done.returncode == 5
    assert {stem: job["baseline"] for stem, job in summary.items()} == {
        "good": "moved",
        "other": "same",
        "new": "new",
    }
    assert [message.split()[0] for message in summary["good"]["messages"]] == ["value", "grouping"]


def test_two_jobs_with_one_stem_are_refused_before_any_work(jobs, tmp_path):
    write(jobs / "more", one_head(), "Good.yaml")
    done = cli("batch", jobs, "--out", tmp_path / "out")
    assert done.exit_code == 2 and "same stem" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "holds no result"),
        ("[1]", "not a result"),
        ('{"version": 1, "groups": [], "value": "x"}', "not a result"),
    ],
)
def test_a_baseline_that_cannot_be_compared_is_refused(content, said, jobs, tmp_path):
    if content:
        write(tmp_path, content, "good.json")
    done = cli("batch", jobs, "--baseline", tmp_path)
    assert done.exit_code == 2 and said in done.stderr


def square_or_die(number):
    if number % 3 == 0:
        os._exit(9)
    return number**2


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_dead_worker_loses_only_its_own_task():
    answers = dict(in_workers(square_or_die, range(8), 2, lambda: False))
    assert answers == {number: number**2 if number % 3 else None for number in range(8)}
