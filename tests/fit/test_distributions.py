"""Weibull beside lognormal, random breakages, and wear and breakage apart."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import optimize, stats

from tests.benchmarks.fit_coverage import STUDIES, choices, simulate
from tests.fit.test_fit_records import LOG, codes, csv, fit
from tests.support.jobs import JOBS, cli, cli_json, drill, first_tool, one_head, write
from tevg.fit.regression import regress

SHUFFLED = np.random.default_rng(0).permutation(60)
# Lives at even steps of probability, so that each log is typical of its law.
STEPS = (SHUFFLED + 0.5) / 60
WEIBULL, LOGNORMAL = stats.weibull_min(3, scale=700).ppf(STEPS), stats.lognorm(0.4, scale=600).ppf(STEPS)
RANDOM = stats.expon(scale=5000).ppf(STEPS)
MIXED = [*LOG, (790, "worn"), (130, "broken")]


def log(lives, pulled_at=math.inf, reason="failed", header="parts,reason"):
    return csv(
        header, [(min(n, pulled_at), reason if n < pulled_at else "scheduled") for n in lives.tolist()]
    )


def shown(text, *options):
    """The words of the report, and its blocks to paste."""
    out = cli("fit", "-", *options, stdin=text).stdout
    blocks = [yaml.safe_load("life:\n" + each.partition("\n\n")[0]) for each in out.split("\nlife:\n")[1:]]
    return " ".join(out.split()), blocks


@pytest.mark.parametrize("pulled_at", [math.inf, 650])
def test_a_weibull_log_agrees_with_scipy(pulled_at):
    result = fit(log(WEIBULL, pulled_at), "--distribution", "weibull")
    short, seen = pulled_at <= WEIBULL, np.minimum(WEIBULL, pulled_at)
    data = stats.CensoredData.right_censored(seen, short)
    peers = [family(*family.fit(data, floc=0)) for family in (stats.weibull_min, stats.lognorm)]
    weibull, lognormal = (np.where(short, each.logsf(seen), each.logpdf(seen)).sum() for each in peers)
    ours = [result["weibull"][key] for key in ("shape", "median", "lead")]
    assert ours == approx([peers[0].args[0], peers[0].median(), weibull - lognormal], rel=1e-4)


def test_weibull_regression_agrees_with_a_plain_search_of_the_likelihood():
    rng = np.random.default_rng(1)
    design = np.column_stack([np.ones(14), rng.uniform(4, 5, 14), rng.uniform(-2, -1, 14)])
    observed = design @ [20, -4, -1] + np.log(rng.weibull(3, 14))
    limit = np.quantile(observed, 0.65)
    short, observed = observed > limit, np.minimum(observed, limit)

    def loss(point):
        sigma = math.exp(point[3])
        law = stats.gumbel_l(design @ point[:3] - sigma * math.log(math.log(2)), sigma)
        return -np.where(short, law.logsf(observed), law.logpdf(observed)).sum()

    peer, found = optimize.minimize(loss, [20, -4, -1, -1]).x, regress(design, observed, short, "weibull")
    assert found.estimates == approx(peer[:3], rel=1e-4)
    assert found.sigma == approx(math.exp(peer[3]) * math.sqrt(8 / 6), rel=1e-4)


def test_the_clearly_better_law_is_pasted_and_released_keys_stay_lognormal():
    result, (words, (block,)) = fit(log(WEIBULL)), shown(log(WEIBULL))
    logs, weibull = np.log(WEIBULL), result["weibull"]
    assert (result["distribution"], result["breaks_every"]) == ("weibull", None)
    assert (result["median"], result["scatter"]) == approx((math.exp(logs.mean()), logs.std(ddof=1)))
    assert (block["life"]["parts"], block["weibull"]) == approx(
        (weibull["median"], weibull["shape"]), rel=1e-3
    )
    assert "scatter" not in block and "Weibull fits clearly better" in words and "failure_cost" in words
    rows = cli("fit", "-", "--format", "csv", stdin=log(WEIBULL)).stdout
    assert f"\nmedian,{result['median']:.0f}"[:-1] in rows and "\nweibull.shape,3.0" in rows


@pytest.mark.parametrize(
    ("lives", "options", "distribution", "said"),
    [
        (LOGNORMAL, "", "lognormal", "Lognormal fits clearly better"),
        (WEIBULL[:8], "", "lognormal", "Neither"),
        (WEIBULL, "--distribution lognormal", "lognormal", "lognormal, as you asked"),
        (LOGNORMAL, "--distribution weibull", "weibull", "Weibull, as you asked"),
    ],
)
def test_the_choice_is_said_and_can_be_overruled(lives, options, distribution, said):
    words, (block,) = shown(log(lives), *options.split())
    assert fit(log(lives), *options.split())["distribution"] == distribution and said in words
    assert block.keys() == {"life", "weibull" if distribution == "weibull" else "scatter"}


def test_tests_at_several_speeds_paste_the_weibull_median():
    rows = [(speed, life * (20 / speed) ** 4) for speed in (20, 30) for life in WEIBULL.tolist()]
    _, (block,) = shown(csv("speed,life", rows))
    alone = fit(log(WEIBULL))["weibull"]
    assert (block["life"]["speed_exp"], block["weibull"]) == approx((4, alone["shape"]), rel=5e-3)
    assert block["life"]["constant"] / 20**4 == approx(alone["median"], rel=1e-4)


@pytest.mark.parametrize("text", ["speed,life\n50,45\n100,10\n", "parts\n600\n600\n600\n"])
def test_lives_with_no_spread_have_no_weibull_law(text):
    result = fit(text, "--distribution", "weibull")
    assert result["weibull"] is None and "unused-option" in codes(result)


@pytest.mark.parametrize("pulled_at", [math.inf, 1500])
def test_random_failures_give_breaks_every_and_no_early_change(pulled_at):
    text, seen = log(RANDOM, pulled_at), np.minimum(RANDOM, pulled_at)
    result, (words, (block,)) = fit(text), shown(text)
    every = seen.sum() / (pulled_at > RANDOM).sum()
    assert (result["distribution"], result["breaks_every"]) == (None, approx(every))
    assert result["breakage"]["ci95"][0] < 5000 < result["breakage"]["ci95"][1]
    assert block.keys() == {"life", "breaks_every"} and block["breaks_every"] == round(every)
    assert block["life"]["parts"] == approx(seen.max(), abs=0.1)
    assert "earlier changes will not help" in words and "beyond-data" not in codes(result)


def test_breaks_every_is_in_parts_or_is_left_to_fill_in():
    holes = fit(log(RANDOM, header="holes,reason"), "--per-part", "4")
    assert holes["breaks_every"] == approx(RANDOM.mean() / 4)
    hours = log(RANDOM / 100, header="life (h),reason")
    words, (block,) = shown(hours)
    assert fit(hours)["breaks_every"] is None and "breaks_every" not in block
    assert f"makes in {RANDOM.mean() / 100:.2f} h" in words


def test_a_law_of_wear_for_random_failures_gets_a_warning():
    assert "random-failures" in codes(fit(log(RANDOM), "--distribution", "lognormal"))
    rows = [(speed, life / speed**2) for speed in (20, 30) for life in RANDOM.tolist()]
    assert "random-failures" in codes(fit(csv("speed,life", rows)))


def test_few_failures_are_random_if_all_broke_and_get_a_warning_either_way():
    lives = np.array([450, 2000, 800, 2000, 600, 2000, 2000])
    broken, worn = (fit(log(lives, 1000, reason)) for reason in ("broken", "worn"))
    assert (broken["breaks_every"], worn["breaks_every"]) == (approx(5850 / 3), None)
    assert "unclear-ageing" in codes(broken) and "unclear-ageing" in codes(worn)


def test_breakages_that_come_with_age_are_no_random_ones():
    assert fit(log(WEIBULL, reason="broken"))["breaks_every"] is None
    rows = zip(WEIBULL.tolist(), ["worn", "broken"] * 30, strict=True)
    assert "breaks-with-age" in codes(fit(csv("parts,reason", rows)))


@pytest.mark.parametrize(
    ("header", "words", "options"),
    [
        ("reason", {}, ""),
        ("reason", {"broken": "chipped corner", "worn": "worn and chipped"}, ""),
        ("reason", {"broken": "Bruch", "worn": "poor finish"}, "--ending Bruch=broken"),
        ("worn,broken", {"broken": "no,yes", "worn": "yes,no", "scheduled": "no,no"}, ""),
    ],
)
def test_wear_and_breakage_cut_each_other_short(header, words, options):
    text = csv(f"parts,{header}", [(n, words.get(why, why)) for n, why in MIXED])
    wear = fit(csv("parts,reason", [(n, why.replace("broken", "scheduled")) for n, why in MIXED]))
    apart, (_, (together, block)) = fit(text, *options.split())["apart"], shown(text, *options.split())
    assert (apart["median"], apart["scatter"]) == (wear["median"], wear["scatter"])
    assert apart["breaks_every"] == sum(n for n, _ in MIXED) / 2 == block["breaks_every"]
    assert block["scatter"] == round(wear["scatter"], 3) < together["scatter"]


def test_wear_among_many_breakages_is_not_lost():
    rows = [
        (min(a, b), "broken" if a < b else "worn")
        for a, b in zip(RANDOM / 15, np.sort(WEIBULL) + 300, strict=True)
    ]
    words, (_, block) = shown(csv("parts,reason", rows))
    assert "prefer the two apart" in words and block["life"]["parts"] == approx(920, rel=0.25)


def test_each_law_is_drawn(tmp_path):
    cli("fit", JOBS / "life-breakages.csv", "--by", "tool", "--plot", tmp_path / "fit.svg")
    labels = {"fitted: random", "fitted: Weibull", "lognormal", "wear and breakage apart", "broken"}
    assert labels <= set(ElementTree.parse(tmp_path / "fit.svg").getroot().itertext())


def test_weibull_estimates_and_intervals_hold_in_simulation():
    _, refused, figures = simulate(*STUDIES["change log"], runs=40, distribution="weibull")
    assert not refused
    for key, (ratio, covered) in figures.items():
        assert covered >= 0.85 and ratio == approx(1, abs=0.1), key


@pytest.mark.parametrize("truth", ["lognormal", "weibull", "random"])
def test_a_long_log_mostly_shows_its_law(truth):
    assert choices(truth, 100, math.inf, runs=25)[truth] >= 0.8


def solved_with(block, folder, intervals, **keys):
    tool = drill(**{"speed": None, "failure_cost": 20} | keys | block)
    job = one_head(tool, changeover={"intervals": intervals, "stop_time": 0})
    return cli_json("solve", write(folder, job))


@pytest.mark.parametrize("system", ["metric", "inch"])
def test_pasted_breakages_allow_the_setting_at_which_they_were_seen(system, tmp_path):
    options = "--by", "tool", "--diameter", "3.3 mm", "--system", system
    block = shown((JOBS / "life-breakages.csv").read_text(), *options)[1][-1]
    result = solved_with(block, tmp_path, [1000], diameter=3.3, rpm={"steps": [2000, 2800]}, feed=0.06)
    assert block["breaks_every"] and first_tool(result)["rpm"] == 2800


def test_a_shape_beyond_what_a_job_takes_is_pasted_as_the_most(tmp_path):
    options = "--speed", "20", "--feed", "0.2", "--distribution", "weibull"
    _, (block,) = shown("parts\n1000\n1001\n999\n1002\n1000\n998\n", *options)
    result = solved_with(block, tmp_path, [900, 1000], speed=20, feed=0.2, failure_cost=1000)
    assert (block["weibull"], first_tool(result)["interval"]) == (100, 900)


def test_the_pasted_law_of_a_lathe_leads_to_its_known_interval(tmp_path):
    """The law and the costs are those of the China Undergraduate Mathematical Contest in Modeling 1999, A."""
    lives = stats.weibull_min(3.342, scale=597.3 / math.log(2) ** (1 / 3.342)).ppf(
        (np.arange(1000) + 0.5) / 1000
    )
    _, (block,) = shown(log(lives), "--speed", "20", "--feed", "0.2")
    costs = {"change_time": 0, "edge_cost": 1000, "failure_cost": 2000}
    result = solved_with(block, tmp_path, list(range(380, 420)), speed=20, feed=0.2, **costs)
    assert first_tool(result)["interval"] == 397
