"""`fit` on the records that shops keep: lives cut short, wear readings, rpm and parts, change logs."""

import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import optimize, stats

from tests.benchmarks.fit_coverage import STUDIES, simulate
from tests.support.jobs import JOBS, cli, drill, first_tool, one_head, write
from tests.support.lines import solve
from tevg.fit.regression import regress

SPEEDS, LIVES = (30, 45, 60, 75, 90, 105), (60, 60, 53, 29, 17.5, 11.5)
GRID = [(speed, feed) for speed in (15, 20, 30) for feed in (0.1, 0.2, 0.3)]
LOG = [(742, "worn"), (900, "scheduled"), (488, "broken"), (861, "worn"), (900, "scheduled"), (655, "worn")]


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def life(speed, feed=0.2):
    """The law of the test drill."""
    return 2e5 / (feed**3 * speed**4)


def rpm(speed):
    return 1000 * speed / (math.pi * 10)


def parts(speed, feed):
    return life(speed, feed) * feed * rpm(speed) / 30


def fit(text, *options):
    done = cli("fit", "-", *options, "--format", "json", stdin=text)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def pasted(text, *options, **tool):
    """The plan for the test drill, with the printed block pasted in as text."""
    shown = cli("fit", "-", *options, stdin=text).stdout
    block = shown[shown.index("life:\n") : shown.index("\nEstimates")]
    job = yaml.safe_dump(one_head(drill(life="HERE", **tool), changeover={"survival": 0.5}))
    job = job.replace("life: HERE", block.strip().replace("\n", "\n    "))
    done = cli("solve", "-", "--format", "json", stdin=job)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("title", "short", "whole"),
    [
        ("worn out", "no", "yes"),
        ("Worn out? (y/n)", "N", "Y"),
        ("failed", "0", "1"),
        ("censored", "TRUE", "FALSE"),
        ("censored", "x", ""),
        ("still cutting", "yes", "no"),
        ("Reason for change", "Scheduled change", "flank wear"),
        ("status", "not worn", "chipped"),
        ("why", "lunch break; scheduled", "broke"),
        ("notes", "stopped", "worn"),
        ("failure mode", "none", "plastic deformation"),
        ("completed", "no", "yes"),
    ],
)
def test_lives_cut_short_go_in_by_maximum_likelihood(title, short, whole):
    rows = zip(SPEEDS, LIVES, [short] * 2 + [whole] * 4, strict=True)
    result = fit(csv(f"speed,life,{title}", rows))
    assert (result["speed_exp"], result["censored"], result["points"]) == (approx(2.73, abs=0.005), 2, 6)
    assert "ignored-columns" not in codes(result)


@pytest.mark.parametrize("typed", [">60", "> 60 min", "60+", "\u226560"])
def test_a_life_may_itself_say_at_least(typed):
    result = fit(csv("speed,life (min)", zip(SPEEDS, [typed] * 2 + [*LIVES[2:]], strict=True)))
    assert (result["speed_exp"], result["censored"]) == (approx(2.73, abs=0.005), 2)


def test_a_tool_that_did_not_break_may_have_worn_out():
    rows = list(zip(SPEEDS, LIVES, "nnnnyn", "nnyyny", strict=True))
    alone = fit(csv("speed,life,broken", [row[:3] for row in rows]))
    assert alone["censored"] == 0 and "varying-column" in codes(alone)
    assert fit(csv("speed,life,broken,worn", rows))["censored"] == 2


def test_a_note_that_suggests_a_life_cut_short_gets_a_warning():
    assert "unread-ending" in codes(fit("speed,life,notes\n30,60,not worn\n60,53,\n75,29,\n90,17.5,\n"))


def test_regression_agrees_with_a_plain_search_of_the_likelihood():
    rng = np.random.default_rng(1)
    design = np.column_stack([np.ones(14), rng.uniform(4, 5, 14), rng.uniform(-2, -1, 14)])
    observed = design @ [20, -4, -1] + rng.normal(0, 0.4, 14)
    limit = np.quantile(observed, 0.65)
    short, observed = observed > limit, np.minimum(observed, limit)

    def loss(point):
        law = stats.norm(design @ point[:3], math.exp(point[3]))
        return -np.where(short, law.logsf(observed), law.logpdf(observed)).sum()

    peer, found = optimize.minimize(loss, [20, -4, -1, -1]).x, regress(design, observed, short)
    assert found.estimates == approx(peer[:3], rel=1e-4)
    assert found.sigma == approx(math.exp(peer[3]) * math.sqrt(9 / 6), rel=1e-4)


def test_a_life_cut_very_short_changes_neither_estimates_nor_intervals():
    text = csv("speed,feed,life", [(v, f, life(v, f) * (1 + i % 4 / 5)) for i, (v, f) in enumerate(GRID)])
    plain, more = fit(text), fit(text + "15,0.1,>0.01\n")
    assert more["censored"] == 1
    for key, ends in plain["ci95"].items():
        assert [more[key], *more["ci95"][key]] == approx([plain[key], *ends], rel=1e-4)


@pytest.mark.slow
def test_estimates_and_intervals_hold_in_simulation():
    share, refused, figures = simulate(*STUDIES["speed"], runs=100)
    assert share > 0.2 and not refused
    for key, (ratio, covered) in figures.items():
        assert 0.89 <= covered <= 0.99 and (key == "constant" or ratio == approx(1, abs=0.06)), key


DEEP = [
    (v, f, d, life(v, f) * (2 / d) ** 0.8)
    for (v, f), d in zip(GRID, (1, 2, 1, 2, 4, 1, 4, 2, 4), strict=True)
]


@pytest.mark.parametrize(
    "header",
    [
        "Vc (m/min),f (mm/rev),ap (mm),life (min)",
        "V,s (mm/rev),t (mm),T (min)",
        "V,S,t,T",
        "v,f,d (mm),T",
        "speed_m_min,feed_mm_rev,depth_of_cut_mm,tool_life_min",
        'Cutting speed Vc (m/min),"Feed, f (mm/rev)",DOC,"Tool life, T (min)"',
        "Schnittgeschwindigkeit (m/min),Vorschub (mm/U),ap,Standzeit",
        "Скорость резания,Подача,Глубина резания,Стойкость",
    ],
)
def test_depth_gets_its_own_exponent(header):
    result = fit(csv(header, DEEP))
    assert [result[f"{key}_exp"] for key in ("speed", "feed", "depth")] == approx([4, 3, 0.8])
    assert (result["constant"], result["depth"]) == approx((2e5 * 2**0.8, 4)) and "one-depth" in codes(result)


def test_the_law_is_pasted_at_the_depth_asked_for():
    plan = pasted(csv("v,f,ap (mm),life", DEEP), "--depth", "2")
    assert first_tool(plan)["speed"] == approx(first_tool(solve(one_head()))["speed"], rel=1e-5)


def readings(speed, scale=1, shares=(0.3, 0.7, 1.2)):
    return [(speed, share * life(speed), scale * (0.1 + 0.2 * share)) for share in shares]


WEAR = [row for speed in (20, 25, 30) for row in readings(speed)]


@pytest.mark.parametrize(
    ("header", "rows", "limit", "points"),
    [
        ("Vc,t (min),VB (mm)", WEAR, "0.3", 3),
        ("Vc,t (min),VB (mm)", sorted(WEAR, key=lambda row: -row[2]), "300 um", 3),
        ("Vc,cutting time,flank wear", [(20, 0, 0), *WEAR, *WEAR], "0.3", 6),
        ("Vc,t (min),VBmax (um)", [(v, t, 1000 * wear) for v, t, wear in WEAR], "300", 3),
        ("Vc,t (min),VBmax (um)", [(v, t, 1000 * wear) for v, t, wear in WEAR], "0.3", 3),
        ("Vc,t,VB,edge", [(*row, edge) for row in WEAR for edge in "AB"], "0.3", 6),
        ("Vc,t,VB,no", [(*row, number) for number, row in enumerate(WEAR)], "0.3", 3),
    ],
)
def test_wear_readings_give_lives_at_the_limit(header, rows, limit, points):
    result = fit(csv(header, rows), "--wear-limit", limit)
    assert (result["speed_exp"], result["constant"], result["points"]) == approx((4, 2e5 / 0.2**3, points))


def test_an_edge_that_never_reaches_the_limit_is_cut_short():
    result = fit(csv("Vc,t,VB", [*WEAR, *readings(15, shares=(0.1, 0.2))]), "--wear-limit", "0.3")
    assert (result["speed_exp"], result["censored"]) == approx((4, 1))


def test_the_wear_at_the_end_of_whole_lives_is_only_a_remark():
    rows = [(speed, life(speed), wear) for speed, wear in ((20, 0.3), (25, 0.45), (30, 0.31))]
    assert fit(csv("Vc,life (min),VB (mm)", rows))["speed_exp"] == approx(4)


def test_two_tests_fit_exactly():
    text = "speed (m/min),life (min)\n50,45\n100,10\n"
    result, shown = fit(text), cli("fit", "-", stdin=text).stdout
    assert (result["taylor"]["n"], result["taylor"]["c"]) == approx((0.461, 289), rel=1e-3)
    assert (result["scatter"], result["ci95"], result["feed_exp"]) == (None, {}, 0)
    assert (
        "n = 0.461, c = 289" in " ".join(shown.split())
        and "scatter:" not in shown
        and "feed_exp" not in shown
    )
    tool = first_tool(pasted(text, speed=50))
    assert tool["life_minutes"] == approx(45, rel=1e-4)


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("speed (rpm),feed,life", lambda v, f: (rpm(v), f, life(v, f)), "--diameter 10"),
        ("n (1/min),f,T,D (mm)", lambda v, f: (rpm(v) * f, f, life(v, f), 10 / f), ""),
        ("speed,feed,life_parts", lambda v, f: (v, f, parts(v, f)), "--diameter 1cm --cut-length 30"),
        ("rpm,feed,holes", lambda v, f: (rpm(v), f, parts(v, f)), "--diameter 10 --cut-length 30"),
        (
            "S (rpm),F (mm/min),life (m)",
            lambda v, f: (rpm(v), f * rpm(v), parts(v, f) * 0.03),
            "--diameter 10",
        ),
        ("Vc,Vf,life", lambda v, f: (v, f * rpm(v), life(v, f)), "--diameter 10"),
        (
            "Vc,fz,life",
            lambda v, f: (v, f / 2, f"{parts(v, f)} pcs"),
            "--diameter 10 --cut-length 30 --teeth 2",
        ),
        (
            "rpm,feed (ipr),parts",
            lambda v, f: (rpm(v), f / 25.4, parts(v, f)),
            f"--diameter {10 / 25.4} --cut-length 30mm",
        ),
    ],
)
def test_rpm_and_parts_paste_as_the_same_law(header, row, options):
    plan = pasted(csv(header, [row(*point) for point in GRID]), *options.split(), teeth=2)
    tool = first_tool(plan)
    assert tool["life_minutes"] == approx(life(tool["speed"], tool["feed"]), rel=1e-4)


@pytest.mark.parametrize(("typed", "size"), [("#7", "0.201 in"), ("Ø8.5 mm", "8.5 mm"), ("M8", "8 mm")])
def test_the_diameter_may_be_in_shop_notation(typed, size):
    text = csv("rpm,life", [(500, 60), (700, 20), (900, 9)])
    ours, plain = (fit(text, "--diameter", each, "--system", "metric") for each in (typed, size))
    assert ours["constant"] == approx(plain["constant"]) and codes(ours) == codes(plain)


def test_parts_at_one_feed_take_the_feed_option():
    text = csv("speed,parts", [(speed, parts(speed, 0.2)) for speed in (15, 20, 30)])
    result = fit(text, "--diameter", 10, "--cut-length", 30, "--feed", 0.2)
    assert (result["speed_exp"], result["constant"]) == approx((4, 2e5 / 0.2**3))
    assert result["range"]["feed"] == [0.2, 0.2]


def test_a_rounded_feed_rate_is_one_feed():
    rows = [(turns, round(0.17 * turns), 1e12 / turns**4) for turns in (355, 500, 710, 1000)]
    result = fit(csv("rpm,feed (mm/min),life", rows), "--diameter", 10)
    assert (result["speed_exp"], result["feed_exp"]) == approx((4, 0))


def test_feed_varied_alone():
    text = csv("speed,feed,life", [(20, feed, life(20, feed)) for feed in (0.1, 0.2, 0.3)])
    result, tool = fit(text), first_tool(pasted(text, speed=20))
    assert (result["feed_exp"], result["speed_exp"]) == approx((3, 0)) and "one-speed" in codes(result)
    assert tool["life_minutes"] == approx(life(20, tool["feed"]), rel=1e-4)


GRADES = csv(
    "test,speed,life,Grade",
    [(10 * n + v, v, 1e7 / v**n, grade) for grade, n in (("P10", 3), ("P30", 4)) for v in (20, 25, 32)],
)


def test_one_fit_for_each_grade():
    result = fit(GRADES + "1,20,5,K10\n", "--by", "grade")
    assert {each["group"]: each["speed_exp"] for each in result["fits"]} == approx({"P10": 3, "P30": 4})
    assert "not-fitted" in codes(result) and "varying-column" not in codes(result)
    assert "\nP30,speed_exp,4" in cli("fit", "-", "--by", "Grade", "--format", "csv", stdin=GRADES).stdout


def test_a_column_that_varies_unread_gets_a_warning_of_its_own():
    (message,) = [each["message"] for each in fit(GRADES)["warnings"] if each["code"] == "varying-column"]
    assert "--by 'Grade'" in message
    assert "varying-column" not in codes(fit(GRADES.replace("P30", "P10")))


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("parts,why", "parts"),
        ("Parts at change,Reason", "parts"),
        ("life (h),cause", "h"),
        ("pcs,status", "parts"),
    ],
)
def test_a_change_log_gives_the_median_and_scatter_as_scipy_does(header, unit):
    result = fit(csv(header, LOG))
    data = stats.CensoredData.right_censored(
        np.log([n for n, _ in LOG]), [why == "scheduled" for _, why in LOG]
    )
    mean, sigma = stats.norm.fit(data)
    assert (result["median"], result["scatter"]) == approx(
        (math.exp(mean), sigma * math.sqrt(4 / 3)), rel=1e-3
    )
    assert (result["censored"], result["life_unit"]) == (2, unit)
    assert [result[key] for key in ("constant", "speed_exp", "feed_exp", "depth_exp")] == [None] * 4


@pytest.mark.parametrize(
    ("title", "speed", "key", "scale"),
    [
        ("parts", "20", "life_parts", 1),
        ("parts", f"{rpm(20)} rpm", "life_parts", 1),
        ("life (h)", "20", "life_minutes", 1 / 60),
    ],
)
def test_a_change_log_pastes_as_a_reference_life(title, speed, key, scale):
    text = csv(f"{title},reason", LOG)
    tool = first_tool(pasted(text, "--speed", speed, "--feed", "0.2", speed=20, feed=0.2))
    assert tool[key] * scale == approx(fit(text)["median"], rel=1e-3) and tool["risk"] > 0


def test_a_log_with_no_speed_says_what_the_job_still_needs():
    done = cli("fit", "-", stdin=csv("parts,reason", LOG))
    assert "  # speed: fill in" in done.stdout and "add --speed" in done.stderr


def test_a_running_counter_gets_a_warning():
    assert "running-counter" in codes(fit(csv("counter", [(n,) for n in (700, 1450, 2100, 2950, 3600)])))


def test_tested_is_pasted_in_the_laws_own_units():
    rows = [(v / 0.3048, f / 25.4, life(v, f)) for v, f in GRID]
    shown = cli("fit", "-", stdin=csv("speed (sfm),feed (ipr),life", rows)).stdout
    assert "tested: {speed: [49.2125, 98.4252], feed: [0.003937, 0.0118111]}" in shown


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (csv("Vc,t (min),VB (mm)", WEAR), "", "--wear-limit"),
        (csv("Vc,life (min),VB (mm)", WEAR), "", "--wear-limit"),
        ("Vc,T (min),VB\n20,10,0.1\n25,10,0.2\n30,10,0.4\n", "", "--wear-limit"),
        (csv("Vc,t,VB", WEAR), "--wear-limit 3", "0 of the 3 lives"),
        (csv("Vc,t,VB", WEAR), "--wear-limit 0.03", "already past the limit"),
        (csv("Vc,t,VB", sorted(WEAR * 2)), "--wear-limit 0.3", "which edge"),
        ("speed,life\n20,9\n30,2\n", "--wear-limit 0.3", "needs wear readings"),
        ("rpm,life\n500,9\n700,2\n", "", "add --diameter"),
        ("speed,life\n500,9\n700,2\n", "--diameter 10", "suggests rpm"),
        ("rpm,life\n500,9\n700,2\n", "--diameter 0", "--diameter: must be more than 0"),
        ("speed,parts\n20,90\n30,20\n", "--diameter 10", "add --cut-length and --feed"),
        ("speed,feed,life\n20,0.2,9\n30,0.2,2\n", "--feed 0.3", "differs from --feed"),
        ("speed,feed,life\n20,120,9\n30,120,2\n", "", "feed per minute"),
        ("speed,life\n20,9 min\n30,200 parts\n", "", "mixes"),
        ("speed,ap,life\n20,1,9\n30,1.5,2\n40,2,1\n50,2.5,0.4\n", "", "speed and depth were varied together"),
        (csv("parts,reason", [*LOG, (300, "crash")]), "", "row 8, column \"reason\": 'crash' does not say"),
        (csv("parts,reason", [*LOG, (300, "not scheduled")]), "", "does not say"),
        (csv("parts,reason", [*LOG, (300, "")]), "", "is empty"),
        (csv("parts,reason", [*LOG, (">300", "worn")]), "", "says both"),
        ("speed,life,status\n30,60,running\n60,13,done\n75,6,done\n", "", "'done' does not say"),
        ("speed,unit,life\n300,sfm,9\n400,sfm,2\n", "", "put 'sfm' in the header"),
        ("parts,status\n700,1\n800,0\n750,1\n", "", "'worn out' or 'censored'"),
        ("parts,reason\n900,scheduled\n900,scheduled\n", "", "0 of the 2 lives"),
        ("speed,life\n20,>60\n40,9\n40,11\n", "", "ran at one speed"),
        ("speed,life\n20,>600\n30,20\n40,9\n", "", "outlasts the law"),
        ("day,parts\nMon,700\nTue,800\nTotal,1500\n", "", "row 4: 'Total' sums up"),
        (GRADES, "--by grde", "did you mean 'Grade'?"),
    ],
    ids=lambda value: "" if "\n" in value else None,
)
def test_what_would_give_a_wrong_law_is_refused(text, options, said):
    done = cli("fit", "-", *options.split(), stdin=text)
    assert (done.exit_code, done.stdout) == (2, "") and said in done.stderr


@pytest.mark.parametrize(
    ("text", "options", "label"),
    [
        (csv("v,f,ap,life", [*DEEP, (10, 0.1, 1, ">5")]), [], "life (min), moved to a depth of 4 mm"),
        ((JOBS / "life-log.csv").read_text(), ["--by", "tool"], "Tool drill-14"),
        ("feed,life\n0.1,9\n0.2,2\n", [], "feed (mm/rev)"),
    ],
    ids=["depth", "log", "feed"],
)
def test_each_kind_of_fit_is_drawn(text, options, label, tmp_path):
    done = cli(
        "fit",
        write(tmp_path, text, "t.csv"),
        *options,
        "--plot",
        tmp_path / "fit.svg",
        "-o",
        tmp_path / "f.xlsx",
    )
    assert done.exit_code == 0 and label in ElementTree.parse(tmp_path / "fit.svg").getroot().itertext()
