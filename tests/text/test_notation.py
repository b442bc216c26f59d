"""Sizes, threads, units and money as shops write them, and the slips that shops make."""

# ruff: noqa: RUF001  The Cyrillic letters are meant.

import pytest
from pytest import approx

import tevg
from tests.support.jobs import DRILL_YAML, assert_same_plan, drill, one_head, write
from tests.support.lines import solve
from tests.support.tables import load_list, one_row, said, tools_of
from tevg.text import quantities
from tevg.text.numbers import read_quantity
from tevg.text.sizes import read_diameter, thread_of


def load(folder, job):
    return tevg.load(write(folder, job))


@pytest.mark.parametrize(
    ("kind", "factor", "spellings"),
    [
        (quantities.LENGTH, 1, "millimeters|Millimetre|мм|мм."),
        (quantities.LENGTH, 25.4, "Zoll|дюйма|″|inches"),
        (quantities.LENGTH, 1e-3, "µm|мкм|micrometres"),
        (
            quantities.SPEED,
            1,
            "m min-1|m·min⁻¹|m.min^-1|m min−1|mmin-1|м/мин|meters per minute|Meter pro Minute",
        ),
        (quantities.SPEED, 60, "m s-1|м/с|m/sek"),
        (quantities.SPEED, 0.3048, "surface feet per minute|ft min-1|SFM"),
        (quantities.FEED, 1, "mm rev-1|mm/U|mm/Umdr.|мм/об|mm r⁻¹"),
        (quantities.TOOTH_FEED, 1, "mm tooth-1|mm/Zahn|мм/зуб"),
        (quantities.FEED_RATE, 1, "mm min-1|мм/мин|мм в минуту"),
        (quantities.RPM, 1, "min-1|min⁻¹|U/min|об/мин|мин-1|rev min-1|1/min"),
        (quantities.TIME, 1 / 60, "Sek.|с|сек"),
        (quantities.TIME, 60, "Std|ч"),
        (quantities.POWER, 0.73549875, "PS|л.с."),
        (quantities.FORCE, 1000, "кН"),
        (quantities.OUTPUT, 1, "Stk/h|шт/ч|h-1"),
    ],
)
def test_spellings_of_units(kind, factor, spellings):
    for unit in spellings.split("|"):
        assert read_quantity(f"2 {unit}", kind, "inch") == approx(2 * factor), unit


@pytest.mark.parametrize(
    ("mm", "texts"),
    [
        (
            8.5,
            "Ø8.5|ø 8,5|⌀8.5 mm|D8.5|Ф8,5|8.5 dia|8,5 H7|8.5H7|Ø8,5Н7",
        ),
        (8.5, "8.5 mm h6|8.5 H7/g6|8.5 ±0.1|8.5 +0.02/-0.01"),
        (100, "1e2 mm|1E2 mm|1e2mm|Ø1e2 mm|Ø1e+2|1,0e2|1e1 cm|1e5 um|1e5 µm|1e2 H7|1e2 mm e8|1e2 ±0.1"),
        (20, "20 e8|20e8 mm|Ø20e8|20E10 mm|20 H7/e8|20H7/e8|Ø200e-1"),
        (0.201 * 25.4, "#7|No. 7|# 7"),
        (0.228 * 25.4, "#1"),
        (0.0135 * 25.4, "#80"),
        (0.257 * 25.4, "F|Letter F"),
        (0.246 * 25.4, "D"),
        (0.413 * 25.4, "Z"),
        (31.75, '1¼"|1-1/4 in|Ø1 1/4"'),
    ],
)
def test_diameters(mm, texts):
    for text in texts.split("|"):
        assert (read_diameter(text, "metric"), thread_of(text)) == (approx(mm), None), text


def test_gauge_drills_grow_from_80_to_z():
    names = [*(f"#{number}" for number in range(80, 0, -1)), *"ABCDEFGHIJKLMNOPQRSTUVWXYZ"]
    sizes = [read_diameter(name, "inch") for name in names]
    assert sizes == sorted(set(sizes))


@pytest.mark.parametrize(
    ("diameter", "pitch", "texts"),
    [
        (8, 1.25, "M8x1.25|M8|M 8 × 1,25|М8х1,25|M8-1.25|M8-6H|M8x1.25-6H|m8 LH"),
        (10, 1, "M10x1|MF10x1|M10x1LH"),
        (2.5, 0.45, "M2,5"),
        (6.35, 25.4 / 20, '1/4-20|1/4"-20|1/4-20 UNC-2B|1/4 UNC|.250-20|1/4x20'),
        (6.35, 25.4 / 28, "1/4 UNF|1/4-28"),
        (6.35, 25.4 / 32, "1/4-32 UNEF"),
        (4.826, 25.4 / 32, "#10-32|10-32|#10 UNF|No. 10-32 UNF"),
        (1.8542, 25.4 / 64, "1-64"),
        (25.4, 25.4 / 8, '1-8|1" UNC'),
        (31.75, 25.4 / 7, "1 1/4-7|1-1/4-7 UNC"),
    ],
)
def test_threads(diameter, pitch, texts):
    for text in texts.split("|"):
        assert (read_diameter(text, "inch"), thread_of(text).pitch) == approx((diameter, pitch)), text


@pytest.mark.parametrize(
    "text",
    [
        "#81",
        "#0",
        "M8x30",
        "M13",
        "MF8",
        "1/4-18",
        "1/4-18 NPT",
        "G1/4",
        "10-20",
        "8-10",
        "1 UNC",
        "x",
        "8.5 H7",
        "8-0.5x",
    ],
)
def test_a_size_that_is_in_doubt_is_refused(text):
    with pytest.raises(ValueError, match=";"):
        read_diameter(text, "inch")


def test_a_thread_makes_a_tap(tmp_path):
    slow = {"speed": [1, 15], "life": {"constant": 9000, "speed_exp": 2}}
    twin = solve(one_head(drill(diameter=8, feed=None, pitch=1.25, **slow)))
    for feed in ({"feed": None}, {"feed": 1.25}, {"feed": None, "pitch": 1.25}):
        assert_same_plan(solve(one_head(drill(diameter="M8x1.25", **feed, **slow))), twin)
    (tool,) = tools_of(load_list(tmp_path, one_row("diameter (in)", "M8")))
    assert (tool.diameter, tool.pitch, tool.feed) == (8, 1.25, None)
    edges = [{"name": "hole", "diameter": 6.8, "feed": [1, 2]}, {"name": "thread", "diameter": "M8"}]
    assert tools_of(load(tmp_path, one_head(drill(feed=None, edges=edges))))[0].edges[1].pitch == 1.25


def test_a_thread_beside_another_feed(tmp_path):
    job = load(tmp_path, one_head(drill(diameter="M8", feed=None, pitch=1)))
    assert tools_of(job)[0].pitch == 1 and "not the 1.25 mm" in said(job)
    for tool in (drill(diameter="M8x1.25", feed=None, pitch=1), drill(diameter="M8")):
        with pytest.raises(tevg.JobError, match=r"is a tap, which feeds its pitch of 1\.25 mm"):
            load(tmp_path, one_head(tool))


@pytest.mark.parametrize(
    ("currency", "texts"),
    [
        ("USD", "$2.50|$ 2.50|US$2.50|2.50$|USD 2.50|$2.50 USD"),
        ("EUR", "2,50 €|€2,50|2.5 euros"),
        ("€", "2.5 EUR"),
        ("RUB", "2,50 руб.|2,5 ₽"),
        (None, "$2.50|2,50 €|£2.50"),
    ],
)
def test_money(currency, texts, tmp_path):
    for text in texts.split("|"):
        job = load(tmp_path, one_head(drill(edge_cost=text), currency=currency))
        assert (tools_of(job)[0].edge_cost, job.spec.currency) == (2.5, currency), text


def test_money_is_never_converted(tmp_path):
    line = {"cost_per_minute": "$90/h"}
    assert load(tmp_path, one_head(line=line)).spec.line.cost_per_minute == 1.5
    for job in (one_head(line=line, currency="EUR"), one_head(drill(edge_cost="2 €"), line=line)):
        with pytest.raises(tevg.JobError, match="is not the job's currency"):
            load(tmp_path, job)


@pytest.mark.parametrize(("key", "span"), [("feed", [0.001, 0.25]), ("speed", [1, 40])])
def test_a_range_with_only_a_max(key, span):
    result = solve(one_head(drill(**{key: {"max": span[1]}})))
    assert_same_plan(result, solve(one_head(drill(**{key: span}))))
    assert ["has no min" in warning["message"] for warning in result["warnings"]] == [True]


def test_null_and_schema_are_not_read(tmp_path):
    extra = {"name": None, "currency": None, "$schema": "tevg.json"}
    job = load(tmp_path, one_head(head={"max_power": None}, **extra))
    assert (job.name, job.spec.currency, job.spec.heads[0].max_power, job.warnings) == ("job", None, None, ())
    assert load(tmp_path, one_head(currency="null")).spec.currency == "null"


LIFE = "{constant: 200000, feed_exp: 3, speed_exp: 4}"
HSS = "{law: reference, minutes: 30, speed: 25, feed: 0.2, material: hss}"


@pytest.mark.parametrize(
    ("edits", "warning"),
    [
        ({"diameter: 10": "diameter: 1/2"}, "read as 0.5 mm; if inches are meant, write 1/2 in"),
        ({"cut_length: 30": "cut_length: 1 1/4"}, "read as 1.25 mm"),
        ({"name: drill": "name: drill #7"}, "if you mean 'drill #7', put it in quotes"),
        ({"name: H1": "name: Head #2  # left"}, "if you mean 'Head #2'"),
        ({LIFE: "{law: taylor, c: 60, n: 8}"}, "write 1/8 = 0.125"),
        ({"speed_exp: 4": "speed_exp: 0.25"}, "write 4"),
        ({"speed_exp: 4": "speed_exp: -4"}, "try 4"),
        ({"[10, 40]": "[300, 900]", LIFE: HSS}, "300 m/min is very fast for HSS; if it is a spindle speed"),
        ({"[10, 40]": "[300, 900]", "name: drill": "name: HSS drill"}, "very fast for HSS"),
        ({"[10, 40]": "[3000, 9000]"}, "write `rpm` for `speed`"),
        ({"edge_cost: 2": "edge_cost: 2\n        scatter: 0.3%\n        survival: 0.9"}, "30% is 0.3"),
        ({"name: drill": "name: drill  # 2 of them", "stroke: 50": "stroke: 50 #mm"}, ""),
        ({"diameter: 10": "diameter: 1/2 in", "[10, 40]": "[300, 900]"}, ""),
    ],
)
def test_a_likely_slip_gets_a_warning(edits, warning, tmp_path):
    text = DRILL_YAML
    for old, new in edits.items():
        text = text.replace(old, new)
    job = load(tmp_path, text)
    assert warning in said(job) and len(job.warnings) == bool(warning)


def test_a_number_drill_needs_its_quotes(tmp_path):
    with pytest.raises(tevg.JobError, match="write '#7', with the quotes"):
        load(tmp_path, DRILL_YAML.replace("diameter: 10", "diameter: #7"))
