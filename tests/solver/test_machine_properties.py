"""What steps, drives, stations and shop rules can and cannot do to the optimum."""

import copy
import math
from itertools import pairwise

import pytest
from pytest import approx

from tests.support.agreement import optimum
from tests.support.lines import tools_of
from tests.support.machines import machine_line, small_line
from tests.support.plain import steps_of

each_seed = pytest.mark.parametrize("seed", range(3))


def line(seed, kind, **shape):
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
    jobs = [line(seed, kind)]
    for index in range(min(3, len(stepped_settings(jobs[0])))):
        jobs.append(copy.deepcopy(jobs[-1]))
        owner, key = stepped_settings(jobs[-1])[index]
        steps = sorted(set(steps_of(owner[key])))
        owner[key] = {"steps": [*steps, *((low + high) / 2 for low, high in pairwise(steps))]}
    assert_never_rises(*jobs)


@each_seed
@pytest.mark.parametrize("kind", ["gearbox", "drives", "lathe", "cams"])
def test_a_drive_never_lowers_the_optimum(kind, seed):
    driven = line(seed, kind)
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
    cammed = line(seed, "cams")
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
    job = line(seed, kind, rules=False, intervals=6)
    job["changeover"] |= {"stop_time": 0.1, "stop_cost": 0.1}

    def ruled(**rules):
        return job | {"changeover": job["changeover"] | rules}

    assert_never_rises(ruled(max_groups=1), ruled(max_groups=2, nested=True), ruled(max_groups=2), job)
    held = copy.deepcopy(ruled(nested=True))
    tools_of(held)[0]["max_interval"] = job["changeover"]["intervals"][1]
    assert_never_rises(held, ruled(nested=True), job)


@each_seed
def test_rules_that_forbid_nothing_change_nothing(seed):
    job = line(seed, "mixed", rules=False)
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
