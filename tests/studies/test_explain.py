"""`--explain`: what each limit costs, and what a simpler schedule would."""

import json

from pytest import approx

from tests.support.jobs import (
    FREE_LINE,
    cli,
    cli_json,
    drill,
    driven,
    one_head,
    write,
)
from tests.support.lines import solve


def test_explained_savings_equal_solves_with_the_limit_eased():
    result = cli_json("solve", FREE_LINE, "--explain")
    savings = {each["where"]: each["saving"] for each in result["explain"]}
    assert list(savings.values()) == sorted(savings.values(), reverse=True)
    drill_5 = "heads.right-drilling.tools.drill-5"
    for where, setting in {
        "line.min_parts_per_hour": f"line.min_parts_per_hour={68 * 0.95}",
        "heads.reaming.tools.reamer-25.feed.max": "heads.reaming.tools.reamer-25.feed.max=1.05",
        f"{drill_5}.life": f"{drill_5}.life.parts={650 * 1.05}",
    }.items():
        assert (
            0
            < savings[where]
            == approx(result["value"] - cli_json("solve", FREE_LINE, "--set", setting)["value"], rel=1e-4)
        )
    assert (
        "raise the top feed of reamer-25 by 5%: saves 0.021 EUR a part"
        in cli("solve", FREE_LINE, "--explain").stdout
    )


def test_explain_eases_a_cap(tmp_path):
    job = one_head(drill(thrust={"constant": 1000, "feed_exp": 1}), head={"max_thrust": 200})
    result = cli_json("solve", write(tmp_path, job), "--explain")
    job["heads"][0]["max_thrust"] = 210
    savings = {each["where"]: each["saving"] for each in result["explain"]}
    assert 0 < savings["heads.H1.max_thrust"] == approx(result["value"] - solve(job)["value"], rel=1e-4)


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


def test_even_steps_get_the_same_gear_as_their_list(tmp_path):
    def gears(make, steps):
        found = cli_json("solve", write(tmp_path, make(steps)), "--explain")["explain"]
        return [each for each in found if each["change"].startswith("add a step")]

    for make in (lambda rpm: driven(rpm=rpm), lambda rpm: one_head(drill(rpm=rpm))):
        assert (
            gears(make, {"min": 300, "max": 900, "step": 300})
            == gears(make, {"steps": [300, 600, 900]})
            != []
        )
