"""Files as each format version wrote them must keep opening. They are never regenerated."""

import json

import pytest
from pytest import approx

from tests.support.jobs import ROOT, cli_json, run

STORED = ROOT / "tests" / "stored"


def keys_in(data, path=""):
    if isinstance(data, dict):
        return {
            found
            for key, value in data.items()
            for found in {f"{path}.{key}", *keys_in(value, f"{path}.{key}")}
        }
    return {found for item in data for found in keys_in(item, path)} if isinstance(data, list) else set()


@pytest.mark.parametrize(
    "job",
    sorted([*STORED.glob("*/*.yaml"), *STORED.glob("*/*.xlsx")]),
    ids=lambda job: f"{job.parent.name}/{job.stem}",
)
def test_job_result_and_plan_still_open(job):
    stored, now = json.loads(job.with_suffix(".json").read_text()), cli_json("solve", job)
    assert now["value"] == approx(stored["value"]) and keys_in(stored) <= keys_in(now)
    for plan in (job.with_suffix(".json"), job.with_suffix(".plan.csv")):
        assert cli_json("check", job, plan)["value"] == approx(stored["value"])


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_results_still_serve_as_a_baseline(folder):
    assert run("batch", folder, "--baseline", folder).returncode == 0
