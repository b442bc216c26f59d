"""With no plan for tools with several cuts, feed boxes or prices: the cause is named, and the fix works."""

import pytest

from tests.support.jobs import TOOL, cli, cli_json, drill, fix_options, one_head, station, write
from tests.support.machines import small_line
from tests.support.variations import on_steps, with_cuts, with_prices, with_sisters


def fixed_reasons(folder, job):
    path = write(folder, job)
    result = cli_json("solve", path, status=3)
    done = cli("solve", path, *fix_options(result))
    assert done.exit_code == 0, done.output
    return result["reasons"]


def two_cuts(**more):
    """At 10 m/min, they last 120 and 360 parts alone, and 90 together."""
    law = {"law": "reference", "speed": 10, "n": 0.2}
    cuts = [{"name": name, "life": law | {"parts": parts}} for name, parts in (("fine", 360), ("rough", 120))]
    return drill(feed=0.2, life=None, cuts=cuts, **more)


def test_the_cut_that_uses_up_the_tool_is_named(tmp_path):
    (reason,) = fixed_reasons(tmp_path, station(two_cuts(speed=[10.00001, 40])))
    assert (reason["code"], reason["where"]) == ("tool-life", TOOL)
    assert "it lasts 89, and cut rough wears it most (rough 75%, fine 25%)" in reason["message"]
    # The rough cut must last 1 / (1/100 - 1/360) parts, and its life goes as speed^-4.
    assert reason["mend"] == {"path": f"{TOOL}.cuts.rough.speed.min", "value": 9.648}


def test_on_steps_the_fix_is_a_shorter_interval(tmp_path):
    (reason,) = fixed_reasons(tmp_path, station(two_cuts(speed=None, rpm={"steps": [319, 500]})))
    assert reason["mend"] == {"path": "changeover.intervals", "value": [89, 100, 200, 400]}


def test_a_feed_box_gets_a_new_step(tmp_path):
    finish = {"name": "Rt", "constant": 156.25, "feed_exp": 2, "max": 1}
    tool = drill(rpm={"steps": [400, 630]}, feed={"steps": [0.1, 0.2]}, limits=[finish])
    (reason,) = fixed_reasons(tmp_path, one_head(tool))
    assert "feed.steps from 0.1 mm/rev" in reason["message"]
    assert reason["mend"] == {"path": f"{TOOL}.feed.steps", "value": [0.08, 0.1, 0.2]}


@pytest.mark.parametrize("parts", ["cuts", "edges"])
def test_a_limit_of_the_tool_is_eased_on_each_part(parts, tmp_path):
    limit = {"name": "Ra", "constant": 50, "feed_exp": 2, "max": 1.9}
    own = [{"name": "a"}, {"name": "b", "limits": [{"name": "Ra", "max": 9}]}]
    (reason,) = fixed_reasons(tmp_path, station(drill(feed=None, pitch=0.2, limits=[limit], **{parts: own})))
    assert reason["mend"]["path"] == f"{TOOL}.{parts}.a.limits.Ra.max"


def test_a_priced_tools_fixed_speed_does_not_become_a_range(tmp_path):
    law = {"law": "reference", "speed": 20, "n": 0.1, "parts": 80}
    tool = drill(speed=20, feed=0.2, life=law, scatter=0.3, failure_cost=50)
    (reason,) = fixed_reasons(tmp_path, one_head(tool))
    assert reason["mend"]["path"] == "changeover.intervals"


@pytest.mark.parametrize("seed", range(8))
def test_fixes_work_on_seeded_lines(seed, tmp_path):
    job = with_sisters(with_cuts(small_line(seed, "stations", heads=2, tools=2, spoiled=False), seed), seed)
    if seed % 2:
        job = with_prices(on_steps(job, rpm_step=25, feed_rate_step=10), seed)
    job["changeover"]["intervals"] = [300_000]
    assert fixed_reasons(tmp_path, job)
