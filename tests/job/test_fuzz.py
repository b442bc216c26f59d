"""Whatever is typed gives a job or a JobError, never another exception. Seeded, so a failure repeats."""

import copy
import csv
import io
import json
import math
import os
import random
from contextlib import suppress

import pytest
import yaml

import tevg
from tests.support.jobs import JOBS, drill, one_head, write
from tests.support.tables import load_list, workbook
from tevg.job.tool_list.tool_keys import own_names
from tevg.model.reduce import line_of
from tevg.tables.number_formats import shown_number
from tevg.text import quantities
from tevg.text.numbers import read_quantity
from tevg.text.sizes import read_diameter

# For a longer search: TEVG_FUZZ_ROUNDS=20 pytest tests/job/test_fuzz.py
SEEDS = range(int(os.environ.get("TEVG_FUZZ_ROUNDS", "1")))

NUMBERS = [
    "0", "1", "2", "7", "8", "32", "100", "0.2", "1.25", "8,5", "1,250", "-1", "1e15", "1e-15", "1e308",
    "1e-320", "1e999", "1/4", "1/0", "0/4", "½", "٣", "²", "99999999999",
]  # fmt: skip
SIGNS = [*"hs%$€M#ØFx-/.,;:\"'[]{}()&*!~ \n\t", "mm", "in", "H7", "UNC", "null", "none", "min-1", "/h", "мм"]
HEADERS = [
    *own_names(),
    *(
        "Unit",
        "Qty",
        "Currency",
        "Speed unit",
        "limits.Ra.max",
        "limits.Ra.constant",
        "limits",
        "min",
        "max",
        "",
    ),
    *(
        "edges.a.diameter",
        "edges.a.life.n_min",
        "edges.b.limits.Ra.max",
        "edges.a.life",
        "edges.a.rpm",
        "edges",
    ),
]
FORMATS = ["0%", "000", "d-mmm", "[h]:mm", '0" s"', "# ?/?", "0,", "@", '"M"0', "[$€-407]0.00", ";;;"]
EVERY_KEY = one_head(
    drill(
        rpm={"min": 200, "max": 1800, "step": 10},
        limits=[{"name": "Ra", "value": 3, "feed": 0.1, "feed_exp": 2, "max": "6 um", "unit": "um"}],
        life={
            **{
                "law": "reference",
                "parts": 600,
                "speed": 20,
                "feed": 0.2,
                "n": [0.1, 0.15],
                "y": {"min": 0.3, "max": 0.5},
            },
            "tested": {"speed": [10, 30], "feed": [0.1, 0.3]},
        },
        edges=[{"name": "a"}, {"name": "b", "diameter": "M8"}],
        feed=None,
        pitch=1.25,
        scatter=0.2,
    ),
    drill(name="geared", drive="box", geared_rpm=500, life={"law": "handbook", "cv": 9, "m": 0.2, "q": 0.4}),
    drives=[{"name": "box", "rpm": {"steps": {"a": 500, "b": 700}}, "nominal_rpm": 700}],
    line={"min_parts_per_hour": 30, "feed_rate_step": 5},
    changeover={
        "intervals": {"from": "2 h", "to": "8 h", "step": "2 h"},
        "survival": 0.9,
        "exponent_margin": 0.1,
    },
)
STATION = one_head(
    drill(stroke=40, index_time="4 s", life={"law": "taylor", "c": 60, "n": 0.2}),
    line={"rpm_step": 10, "max_time_per_part": 2},
    changeover={"intervals": ["2 h", 400]},
    head={"sequence": True, "stroke": None, "machines": 2},
)
CAMS = yaml.safe_load((JOBS / "cam-automatic.yaml").read_text())
CAMS["heads"] = CAMS["heads"][:2]
CAMS["drives"][0]["rpm"] = {"steps": [900, 1800]}
SAMPLES = [EVERY_KEY, STATION, CAMS]


def typed(rng):
    if rng.random() < 0.5:
        return rng.choice(NUMBERS)
    return "".join(rng.choice(rng.choice([NUMBERS, SIGNS])) for _ in range(rng.randint(0, 4)))


def slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


def opens(load, *arguments):
    try:
        return bool(line_of(load(*arguments)).heads)
    except tevg.JobError as error:
        assert str(error)
        return False


def test_the_samples_open(tmp_path):
    assert all(opens(tevg.load, write(tmp_path, sample)) for sample in SAMPLES)


@pytest.mark.parametrize("seed", SEEDS)
def test_numbers_units_and_formats(seed):
    rng, values = random.Random(seed), []
    for _ in range(4000):
        text, kind = (
            typed(rng),
            rng.choice([*quantities.PHYSICAL, quantities.MONEY, quantities.MONEY_RATE, quantities.SHARE]),
        )
        with suppress(ValueError):
            values.append(read_quantity(text, kind, "inch", "EUR"))
        with suppress(ValueError):
            values.append(read_diameter(text, "metric"))
        assert shown_number(
            rng.choice([0.0, -2.5, 1e300, 1e-300, 0.25]), text + rng.choice(["", *FORMATS])
        ).text
    assert len(values) > 1000 and not any(map(math.isnan, values))


@pytest.mark.parametrize("seed", SEEDS)
def test_values_and_shapes_of_a_job(seed, tmp_path):
    rng, opened = random.Random(seed), 0
    for _ in range(500):
        job = copy.deepcopy(rng.choice(SAMPLES))
        for _ in range(rng.randint(1, 2)):
            (owner, key), (other, other_key) = rng.choices(list(slots(job)), k=2)
            match rng.randrange(8):
                case 0:
                    del owner[key]
                case 1:
                    owner[key] = copy.deepcopy(other[other_key])
                case 2 if isinstance(owner, dict):
                    owner[str(other_key)] = copy.deepcopy(other[other_key])
                case 3:
                    owner[key] = rng.choice([[], {}, None, [typed(rng), typed(rng)], {"max": typed(rng)}])
                case _:
                    owner[key] = typed(rng)
        opened += opens(tevg.load, write(tmp_path, json.dumps(job, ensure_ascii=False)))
    assert 20 < opened < 400


@pytest.mark.parametrize("seed", SEEDS)
def test_yaml_text(seed, tmp_path):
    rng, opened = random.Random(seed), 0
    texts = [
        yaml.safe_dump(sample, default_flow_style=style) for sample in SAMPLES for style in (None, False)
    ]
    for _ in range(300):
        text = rng.choice(texts)
        at = rng.randrange(len(text))
        opened += opens(tevg.load, write(tmp_path, text[:at] + typed(rng) + text[at + rng.randrange(4) :]))
    assert 5 < opened < 250


def random_table(rng):
    pool = rng.choice([HEADERS, ["diameter", "speed", "feed", "count", "edge_cost"]])
    headers = [
        each + rng.choice(["", "", "", f" ({typed(rng)})"]) for each in rng.sample(pool, rng.randint(1, 3))
    ]
    rows = [
        ["head", "name", "type", *headers],
        *(["H1", name, "t", *(typed(rng) for _ in headers)] for name in "ab"),
    ]
    if rng.random() < 0.3:
        rows.insert(
            rng.randrange(3), [rng.choice(["", "min", "max", "mm", "head", typed(rng)]) for _ in range(6)]
        )
    return rows


@pytest.mark.parametrize("seed", SEEDS)
def test_csv(seed, tmp_path):
    rng, opened = random.Random(seed), 0
    for _ in range(300):
        file = io.StringIO()
        csv.writer(file, delimiter=rng.choice(",;\t")).writerows(random_table(rng))
        text = file.getvalue()
        at = rng.randrange(len(text))
        opened += opens(load_list, tmp_path, text[:at] + rng.choice(["", typed(rng)]) + text[at:])
    assert 5 < opened < 250


@pytest.mark.parametrize("seed", SEEDS)
def test_xlsx(seed, tmp_path):
    rng, opened = random.Random(seed), 0
    for _ in range(60):
        rows = [
            [rng.choice([0.25, 8]) if cell in NUMBERS else cell for cell in row] for row in random_table(rng)
        ]
        left, right = sorted(rng.choices("ABCDEF", k=2))
        top, bottom = sorted(rng.choices("1234", k=2))
        formats = {f"{rng.choice('BDE')}{rng.choice('23')}": rng.choice(FORMATS)}
        data = workbook(rows, formats, [f"{left}{top}:{right}{bottom}"] * rng.randrange(2))
        opened += opens(load_list, tmp_path, data if rng.random() < 0.9 else data[: rng.randrange(len(data))])
    assert 0 < opened < 55
