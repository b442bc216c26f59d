"""Each form that reduces to a simpler job, against that job."""

import copy
import math
from statistics import NormalDist

import pytest
from pytest import approx

from tests.support.jobs import assert_same_plan, drill, first_tool, one_head
from tests.support.lines import shop_line, solve, tools_of

each_seed = pytest.mark.parametrize("seed", range(3))


def twins(seed):
    job = shop_line(seed, 2, 3, 6, 200, shared=seed == 1) | {"objective": ("cost", "cost", "time")[seed]}
    return job, copy.deepcopy(job)


def assert_twins(job, twin):
    """Returns the job's result."""
    result = solve(job)
    assert_same_plan(result, solve(twin))
    return result


def geared(rpm, *gearings, **drive):
    tools = [drill(name=f"T{index}", drive="motor", **gearing) for index, gearing in enumerate(gearings)]
    return one_head(*tools, drives=[{"name": "motor", "rpm": rpm, **drive}])


@pytest.mark.parametrize("constant", [1e6, 3e6, 1e9])
def test_edges_are_one_tool_with_all_their_laws(constant):
    life = {"constant": constant, "feed_exp": 2, "speed_exp": 5}
    finish = {"name": "Ra", "constant": 900, "feed_exp": 2, "speed_exp": -0.5, "max": 9}
    step = {"diameter": 16, "cut_length": 6, "speed": [20, 48], "feed": [0.05, 0.28]}
    edges = [{"name": "point"}, {"name": "step", **step, "life": life, "limits": [finish]}]
    # The step runs at 1.6 times the point's speed, for a fifth of its time.
    twin = drill(
        speed=[12.5, 30],
        feed=[0.1, 0.28],
        life=[drill()["life"], life | {"constant": constant * 5 / 1.6**5}],
        limits=[finish | {"constant": 900 / 1.6**0.5}],
    )
    assert_twins(one_head(drill(edges=edges)), one_head(twin))


def test_a_tool_with_edges_reports_the_first_and_loads_at_its_own_diameter():
    power, head = {"constant": 0.4, "feed_exp": 0.8, "speed_exp": 1}, {"max_power": 1}
    pilot = {"name": "pilot", "diameter": 5, "speed": [1, 40]}
    result = solve(one_head(drill(power=power, edges=[pilot, {"name": "body"}]), head=head))
    twin = solve(one_head(drill(power=power), head=head))
    assert (result["value"], result["heads"][0]["power"]) == approx((twin["value"], 1))
    assert first_tool(result)["speed"] == approx(first_tool(twin)["speed"] / 2)


@each_seed
def test_machines_are_more_spindles_that_each_cut_less(seed):
    job, twin = twins(seed)
    for head, other in zip(job["heads"], twin["heads"], strict=True):
        head["machines"] = 3
        other["stroke"] /= 3
        for tool in other["tools"]:
            tool |= {"count": 3 * tool["count"], "cut_length": tool["cut_length"] / 3}
    twin["line"]["aux_time"] /= 3
    result, other = solve(job), solve(twin)
    for key in ("value", "cycle_time", "cost_per_part", "tool_cost_per_part"):
        assert result[key] == approx(other[key])
    for tool, same in zip(tools_of(result), tools_of(other), strict=True):
        assert (tool["interval"], tool["life_parts"]) == approx((same["interval"], same["life_parts"]))
    assert [head["time"] / 3 for head in result["heads"]] == approx([head["time"] for head in other["heads"]])


@each_seed
def test_aux_time_on_every_head_replaces_the_lines(seed):
    job, twin = twins(seed)
    for head in job["heads"]:
        head["aux_time"] = 0.1
    twin["line"]["aux_time"] = 0.1
    assert_twins(job, twin)


@each_seed
def test_a_crew_shortens_each_swap_but_not_the_stop_or_a_stated_cost(seed):
    job, twin = twins(seed)
    job["changeover"]["crew"] = 3
    for each in (job, twin):
        tools_of(each)[0]["change_cost"] = 2
    for tool in tools_of(twin):
        tool["change_time"] /= 3
    assert_twins(job, twin)


@pytest.mark.parametrize("share", ["2%", 0.02])
def test_float_is_a_range_of_feed_round_the_pitch(share):
    tap = {"name": "tap", "speed": [3, 12], "life": {"constant": 3000, "speed_exp": 2}}
    floating, ranged = drill(**tap, feed=None, pitch=1.5, float=share), drill(**tap, feed=[1.47, 1.53])
    assert first_tool(assert_twins(one_head(floating), one_head(ranged)))["feed"] == approx(1.53)


@each_seed
def test_max_interval_is_a_life_of_that_many_parts(seed):
    job, twin = twins(seed)
    for tool, other in list(zip(tools_of(job), tools_of(twin), strict=True))[::2]:
        tool["max_interval"] = 250
        # A part takes cut_length x pi x diameter / (1000 f v) minutes in the cut.
        constant = 250 * tool["cut_length"] * math.pi * tool["diameter"] / 1000
        other["life"].append({"constant": constant, "feed_exp": 1, "speed_exp": 1})
    result = solve(job)
    assert result["value"] == approx(solve(twin)["value"])
    assert {tool["interval"] for tool in tools_of(result)[::2]} == {200}


@pytest.mark.parametrize("output", [{"min_parts_per_hour": 37.5}, {"max_time_per_part": 1.6}])
@pytest.mark.parametrize(
    ("hours", "parts"),
    [
        (["3 h", "8 h", "17 h"], [112, 300, 637]),
        (["450 min"], [281]),
        ({"from": "4 h", "to": "16 h", "step": "4 h"}, [150, 300, 450, 600]),
    ],
)
def test_intervals_in_hours_are_the_whole_parts_made_in_them(hours, parts, output):
    assert_twins(*(one_head(line=output, changeover={"intervals": each}) for each in (hours, parts)))


@each_seed
def test_a_tools_survival_is_another_scatter_at_the_lines(seed):
    job, twin = twins(seed)
    for each in (job, twin):
        each["changeover"]["survival"] = 0.9
        for tool in tools_of(each):
            tool["scatter"] = 0.2
    for tool, other in list(zip(tools_of(job), tools_of(twin), strict=True))[::2]:
        tool["survival"] = 0.99
        other["scatter"] *= NormalDist().inv_cdf(0.99) / NormalDist().inv_cdf(0.9)
    assert_twins(job, twin)


@pytest.mark.parametrize(
    ("gearing", "drive"),
    [({"geared_rpm": 1750}, {"nominal_rpm": 1450}), ({"ratio": "35/29"}, {})],
)
def test_geared_rpm_and_a_fraction_are_ratios(gearing, drive):
    rpm = {"steps": [355, 400, 450, 500, 560]}
    assert_twins(geared(rpm, {}, gearing, **drive), geared(rpm, {"ratio": 1}, {"ratio": 35 / 29}))


def test_a_drive_of_one_speed_fixes_its_tools_rpm():
    twin = one_head(drill(name="T0", rpm=400), drill(name="T1", rpm=500))
    assert_twins(geared(400, {}, {"ratio": 1.25}), twin)


@pytest.mark.parametrize("step", [None, 25])
def test_a_drives_range_is_its_whole_rpm_or_the_multiples_of_rpm_step(step):
    job = geared([330.5, 610], {}, {"ratio": 1.1})
    job["line"] |= {"rpm_step": step} if step else {}
    steps = [rpm for rpm in range(331, 611) if rpm % (step or 1) == 0]
    assert_twins(job, geared({"steps": steps}, {}, {"ratio": 1.1}))


STEPPED = {
    "tool": lambda steps: one_head(drill(rpm=steps)),
    "drive": lambda steps: geared(steps, {}, {"ratio": 1.2}),
    "head": lambda steps: one_head(head={"feed_rate": steps}),
    "line": lambda steps: one_head(line={"cycle_time": steps}),
}


@pytest.mark.parametrize(
    ("where", "run", "steps"),
    [
        ("tool", (330, 620, 70), [330, 400, 470, 540, 610]),
        ("drive", (330, 620, 70), [330, 400, 470, 540, 610]),
        ("head", (55, 100, 15), [55, 70, 85, 100]),
        # In binary, (0.7 - 0.4) / 0.1 is just under 3.
        ("line", (0.4, 0.7, 0.1), [0.4, 0.5, 0.6, 0.7]),
    ],
)
def test_a_run_of_steps_and_labelled_steps_are_their_list(where, run, steps):
    labelled = {f"lever-{index}": step for index, step in enumerate([*reversed(steps), steps[0]])}
    for form in (dict(zip(("min", "max", "step"), run, strict=True)), {"steps": labelled}):
        assert_twins(STEPPED[where](form), STEPPED[where]({"steps": steps}))


def test_rounding_is_steps_at_every_multiple():
    steps = {key: {"min": step, "max": 100 * step, "step": step} for key, step in (("rpm", 30), ("rate", 7))}
    twin = one_head(drill(rpm=steps["rpm"]), head={"feed_rate": steps["rate"]})
    assert_twins(one_head(line={"rpm_step": 30, "feed_rate_step": 7}), twin)


def test_a_cam_at_a_takt_fixes_the_feed_rate():
    takt = {"cycle_time": 1}
    twin = one_head(line=takt, head={"feed_rate": 50 / (0.75 * (1 - 0.2))})
    assert_twins(one_head(line=takt, head={"cam": 0.75}), twin)


def test_life_in_minutes_counts_the_longest_cut_of_an_edge():
    edges = [{"name": "a", "cut_length": 10}, {"name": "b", "cut_length": 5}]
    tool = first_tool(solve(one_head(drill(cut_length=30, edges=edges))))
    assert tool["life_minutes"] == approx(tool["life_parts"] * 10 / tool["feed_rate"])
