import copy
import math
import random
from itertools import pairwise

import pytest
from pytest import approx

from tests.support.agreement import optimum
from tests.support.arithmetic import assert_sound
from tests.support.lines import load, odd_line, shop_line, solve, tools_of, with_caps, with_limit
from tests.support.machines import machine_line, small_line
from tests.support.plain import steps_of
from tevg.model.reduce import line_of
from tevg.solver.solve import prepare, solve_line
from tevg.solver.watch import Watch

SEEDS = range(10)


def line(seed, caps=True):
    """A line that has a plan, with each feature on some seeds."""
    for attempt in range(seed, seed + 1000, 100):
        job = odd_line(attempt, shared=seed % 3 == 0, caps=caps and seed % 2 == 0)
        if solve(job)["heads"]:
            return with_limit(job) if seed % 4 < 2 else job
    raise AssertionError("no line with a plan")


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_order_does_not_matter(seed):
    job, rng = line(seed), random.Random(seed)
    shuffled = copy.deepcopy(job)
    for items in (
        shuffled["heads"],
        shuffled["changeover"]["intervals"],
        *(h["tools"] for h in shuffled["heads"]),
    ):
        rng.shuffle(items)
    assert solve(shuffled)["value"] == approx(solve(job)["value"], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-6, 1e7])
@pytest.mark.parametrize("seed", SEEDS)
def test_currency_does_not_matter(seed, factor):
    job = line(seed)
    scaled = copy.deepcopy(job)
    scaled["line"]["cost_per_minute"] *= factor
    scaled["changeover"]["stop_cost"] *= factor
    for tool in tools_of(scaled):
        tool["change_cost"] *= factor
        tool["edge_cost"] *= factor
    assert solve(scaled)["cost_per_part"] == approx(factor * solve(job)["cost_per_part"], rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_count_two_equals_two_copies(seed):
    counted = line(seed, caps=False)
    counted["line"].pop("max_time_per_part", None)
    tools_of(counted)[0]["count"] = 2
    copied = copy.deepcopy(counted)
    tools = copied["heads"][0]["tools"]
    tools[0]["count"] = 1
    tools.append({**tools[0], "name": "copy"})
    assert solve(copied)["value"] == approx(solve(counted)["value"], rel=1e-6)


def loosenings(job):
    yield lambda job: job["line"].pop("max_time_per_part", None)
    yield lambda job: job["changeover"].update(coinciding_stops="shared")
    yield lambda job: job["changeover"]["intervals"].append(777)
    for key in ("feed_rate", "max_power", "max_thrust"):
        yield lambda job, key=key: [head.pop(key, None) for head in job["heads"]]
    for key in ("speed", "feed"):
        yield lambda job, k=key: [
            tool.update({k: [tool[k][0] / 1.1, tool[k][1] * 1.1]}) for tool in tools_of(job)
        ]
    yield lambda job: [
        limit.update(max=limit["max"] * 1.1) for tool in tools_of(job) for limit in tool["limits"]
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_loosening_never_raises_the_optimum(seed):
    job = line(seed)
    value = solve(job)["value"]
    for loosen in loosenings(job):
        looser = copy.deepcopy(job)
        loosen(looser)
        assert solve(looser)["value"] <= value * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_papers_plan_and_bound_enclose_the_optimum(seed):
    job = with_limit(shop_line(seed) | {"objective": ("cost", "tool-cost")[seed % 2]})
    paper, exact = solve(job, method="paper"), solve(job)
    assert paper["bound"] * (1 - 1e-7) <= exact["value"] <= paper["value"] * (1 + 1e-7)
    assert paper["meets_output"]


@pytest.mark.parametrize("ticks", [0, 10, 100])
@pytest.mark.parametrize("seed", range(4))
def test_a_search_cut_short_keeps_a_true_bound(seed, ticks):
    job = shop_line(seed, 4, 5, 12, ceilings=True, shared=seed == 3)
    job = with_caps(job, seed) if seed % 2 else job
    countdown = iter(range(ticks))
    cut = solve_line(line_of(load(job)), watch=Watch(cancelled=lambda: next(countdown, None) is None))
    assert cut.bound * (1 - 1e-9) <= solve(job)["value"] <= cut.value * (1 + 1e-6)
    assert cut.cut_short == (cut.status == "feasible")
    assert_sound(job, cut.to_dict())


def test_a_plan_that_is_quicker_than_its_choice_promised_is_no_fault():
    solver = prepare(line_of(load(shop_line(0))), "cost", "exact", Watch())
    choice = solver.outcome("cost").choice
    plan = solver.plan(choice._replace(cycle=1.01 * choice.cycle), with_output=True)
    assert plan.cycle_time == approx(choice.cycle)


each_seed = pytest.mark.parametrize("seed", range(3))


def line_of_kind(seed, kind, **shape):
    return small_line(seed, kind, caps=None, spoiled=False, **shape)


def assert_never_rises(*jobs):
    values = [optimum(job) for job in jobs]
    assert values[-1] < math.inf
    assert all(later <= earlier * (1 + 2e-6) for earlier, later in pairwise(values)), values
    return values


def stepped_settings(job):
    owners = [job["line"], *job.get("drives", []), *job["heads"], *tools_of(job)]
    keys = ("cycle_time", "rpm", "feed_rate")
    return [(owner, key) for owner in owners for key in keys if steps_of(owner.get(key))]


@each_seed
@pytest.mark.parametrize("kind", ["steps", "drives", "lathe", "cams", "mixed"])
def test_adding_a_step_never_raises_the_optimum(kind, seed):
    jobs = [line_of_kind(seed, kind)]
    for index in range(min(3, len(stepped_settings(jobs[0])))):
        jobs.append(copy.deepcopy(jobs[-1]))
        owner, key = stepped_settings(jobs[-1])[index]
        steps = sorted(set(steps_of(owner[key])))
        owner[key] = {"steps": [*steps, *((low + high) / 2 for low, high in pairwise(steps))]}
    assert_never_rises(*jobs)


@each_seed
@pytest.mark.parametrize("kind", ["gearbox", "drives", "lathe", "cams"])
def test_a_drive_never_lowers_the_optimum(kind, seed):
    driven = line_of_kind(seed, kind)
    free = copy.deepcopy(driven)
    free.pop("drives", None)
    free["line"].pop("rpm_step", None)
    for owner in (*free["heads"], *tools_of(free)):
        for key in ("drive", "ratio", "geared_rpm"):
            owner.pop(key, None)
    for tool in tools_of(free):
        tool.setdefault("rpm", [1, 100_000])
    assert_never_rises(driven, free)


@each_seed
def test_a_cam_never_lowers_the_optimum(seed):
    cammed = line_of_kind(seed, "cams")
    free = copy.deepcopy(cammed)
    free["line"].pop("feed_rate_step", None)
    for head in free["heads"]:
        head.pop("cam", None)
    assert_never_rises(cammed, free)


@each_seed
@pytest.mark.parametrize("kind", ["free", "stations"])
@pytest.mark.parametrize(
    ("key", "settings"),
    [
        ("rpm_step", [40, 8, 1]),
        ("feed_rate_step", [20, 4, 0.5]),
        ("cycle_time", [{"min": 0.4, "max": 2, "step": step} for step in (0.2, 0.04, 0.004)]),
    ],
)
def test_fine_steps_approach_the_free_optimum(key, settings, kind, seed):
    free = machine_line(seed, kind, tools=2)
    stepped = [free | {"line": free["line"] | {key: setting}} for setting in settings]
    *_, finest, least = assert_never_rises(*stepped, free)
    assert finest == approx(least, rel=0.01)


@each_seed
@pytest.mark.parametrize("kind", ["free", "gearbox", "stations", "mixed"])
def test_a_rule_never_lowers_the_optimum(kind, seed):
    job = line_of_kind(seed, kind, rules=False, intervals=6)
    job["changeover"] |= {"stop_time": 0.1, "stop_cost": 0.1}

    def ruled(**rules):
        return job | {"changeover": job["changeover"] | rules}

    assert_never_rises(ruled(max_groups=1), ruled(max_groups=2, nested=True), ruled(max_groups=2), job)
    held = copy.deepcopy(ruled(nested=True))
    tools_of(held)[0]["max_interval"] = job["changeover"]["intervals"][1]
    assert_never_rises(held, ruled(nested=True), job)


@each_seed
def test_rules_that_forbid_nothing_change_nothing(seed):
    job = line_of_kind(seed, "mixed", rules=False)
    shortest = job["changeover"]["intervals"][0]
    job["changeover"]["intervals"] = [shortest, 2 * shortest, 6 * shortest]
    ruled = copy.deepcopy(job)
    ruled["changeover"] |= {"max_groups": 3, "nested": True, "crew": 1}
    for tool in tools_of(ruled):
        tool["max_interval"] = 6 * shortest
    assert optimum(ruled) == approx(optimum(job), rel=2e-6)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("kind", "caps"), [("free", "any"), ("steps", None), ("rounded", None)])
def test_a_station_of_one_tool_equals_a_head(kind, caps, seed):
    heads = small_line(seed, kind, heads=3, tools=1, caps=caps, extras=not caps, spoiled=False)
    stations = copy.deepcopy(heads)
    for head in stations["heads"][: 1 + seed % 3]:
        aux_time = head.get("aux_time", heads["line"]["aux_time"])
        head["tools"][0] |= {"stroke": head.pop("stroke"), "index_time": aux_time / 4}
        head |= {"sequence": True, "aux_time": aux_time * 3 / 4}
    assert optimum(stations) == approx(optimum(heads), rel=2e-6)
