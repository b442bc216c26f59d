import math
import random

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import stats

from tests.support.jobs import JOBS, cli, cli_json, drill, first_tool, one_head, write
from tests.support.lines import solve

GRID = [(speed, feed) for speed in (15, 20, 30) for feed in (0.1, 0.2, 0.3)]


def table(points=GRID, header="speed_m_min,feed_mm_rev,life_min", scale=(1, 1, 1), scatter=0.0, seed=0):
    rng = random.Random(seed)
    rows = [(v, f, 2e5 / (f**3 * v**4) * rng.lognormvariate(0, scatter)) for v, f in points]
    return "\n".join(
        [header, *(",".join(repr(x * k) for x, k in zip(row, scale, strict=True)) for row in rows)]
    )


@pytest.mark.parametrize(
    ("header", "scale", "system"),
    [
        ("speed_m_min,feed_mm_rev,life_min", (1, 1, 1), "metric"),
        ("speed,feed,life", (1, 1, 1), "metric"),
        (" Vc (m/min), Feed [in/rev],Tool life (s)", (1, 1 / 25.4, 60), "metric"),
        ("Cutting Speed (sfm),f (ipr),T (h)", (1 / 0.3048, 1 / 25.4, 1 / 60), "inch"),
    ],
)
def test_pasted_block_gives_back_the_law(header, scale, system, tmp_path):
    path = write(tmp_path, table(header=header, scale=scale), "tests.csv")
    fit = cli_json("fit", path)
    assert (fit["system"], fit["feed_per"], fit["points"]) == (system, "rev", 9)
    assert (fit["speed_exp"], fit["feed_exp"], fit["r_squared"]) == approx((4, 3, 1))
    text = cli("fit", path).stdout
    block = yaml.safe_load(text[text.index("life:") : text.index("Estimates")])
    pasted = solve(one_head(drill(**block), changeover={"survival": 0.9}))
    assert first_tool(pasted)["speed"] == approx(first_tool(solve(one_head()))["speed"], rel=1e-5)


def test_feed_per_tooth_is_kept(tmp_path):
    path = write(tmp_path, table(header="Vc (m/min),fz (mm),life (min)"), "tests.csv")
    assert cli_json("fit", path)["feed_per"] == "tooth"


def test_one_feed_fits_speed_alone_as_scipy_does(tmp_path):
    text = table([(speed, 0.2) for speed in (12, 15, 18, 22, 26, 30)], scatter=0.3)
    fit = cli_json("fit", write(tmp_path, text, "tests.csv"))
    speeds, _, lives = np.log(np.loadtxt(text.splitlines()[1:], delimiter=",")).T
    peer = stats.linregress(-speeds, lives)
    margin = stats.t.ppf(0.975, 4) * peer.stderr
    assert (fit["speed_exp"], fit["feed_exp"], fit["r_squared"]) == approx((peer.slope, 0, peer.rvalue**2))
    assert fit["constant"] == approx(math.exp(peer.intercept))
    assert fit["ci95"]["speed_exp"] == approx([peer.slope - margin, peer.slope + margin])
    assert [warning["code"] for warning in fit["warnings"]] == ["one-feed"]


def test_intervals_cover_the_truth_95_times_in_100(tmp_path):
    truth, runs = {"constant": 2e5, "speed_exp": 4, "feed_exp": 3, "scatter": 0.3}, 300
    fits = [
        cli_json("fit", write(tmp_path, table(scatter=0.3, seed=seed), "tests.csv")) for seed in range(runs)
    ]
    for key, value in truth.items():
        assert sum(fit["ci95"][key][0] <= value <= fit["ci95"][key][1] for fit in fits) / runs == approx(
            0.95, abs=0.035
        )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (table([(speed, speed / 100) for speed in (10, 15, 20, 30)]), "varied together"),
        (table([(15, 0.1), (20, 0.3)]), "too few"),
        ("speed,life\n", "too few"),
        (table() + "\n20,0.2,0", 'row 11, column "life_min": must be more than 0'),
        (table() + "\n20,,5", 'row 11, column "feed_mm_rev": is empty'),
        (table(header="speed (rpm),feed,life"), "unit of spindle speed"),
        (table(header="speed,feed,life_parts"), "number of parts"),
        (table(header="speed,feeed,life"), "is not read as the feed"),
    ],
    ids=lambda value: "" if "\n" in value else None,
)
def test_table_that_cannot_fix_the_law_is_refused(text, said, tmp_path):
    done = cli("fit", write(tmp_path, text, "tests.csv"))
    assert done.exit_code == 2 and said in done.stderr


def test_life_that_rises_with_speed_gets_a_warning(tmp_path):
    done = cli("fit", write(tmp_path, "speed,life\n10,5\n20,9\n30,16\n", "tests.csv"))
    assert done.exit_code == 0 and "life rises with speed" in done.stderr


def test_table_saved_by_a_spreadsheet(tmp_path):
    clean = JOBS / "life-tests.csv"
    saved = clean.read_text().replace(",", ";").replace(".", ",").replace("\n", "\r\n\r\n").encode("utf-16")
    assert cli_json("fit", write(tmp_path, saved, "tests.csv")) == cli_json("fit", clean)
