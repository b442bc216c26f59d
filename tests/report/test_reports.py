"""Every format shows the same figures, and keeps users' text as text."""

import csv
import io
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import openpyxl
import pytest
from markdown_it import MarkdownIt
from pytest import approx

from tests.support.jobs import (
    CASES,
    FREE_LINE,
    JOBS,
    LINE,
    cli,
    cli_json,
    drill,
    driven,
    first_tool,
    one_head,
    write,
)
from tests.support.lines import load
from tevg.model.calendar import first_stops
from tevg.model.reduce import line_of
from tevg.report.blocks.shop_tables import calendar_table
from tevg.solver.solve import solve_line

NAMES = ["=1+1", "<b>x</b>", "drill [M8]", "[/x]", "T1:x:2", "a|b*c*_d_", "$x^$", "'-1", "Сверло 🔩", "&amp;"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture
def odd_names(tmp_path):
    return write(
        tmp_path, one_head(*(drill(name=name) for name in NAMES), name="<script>$^$", currency="<i>")
    )


def test_names_in_the_table(odd_names):
    text = cli("solve", odd_names).stdout
    assert all(f"  {name} " in text for name in NAMES)


def test_names_in_markdown(odd_names):
    page = Page(MarkdownIt().enable("table").render(cli("solve", odd_names, "--format", "markdown").stdout))
    assert set(NAMES) <= set(page.texts)
    assert not page.tags & {"b", "i", "em", "script", "a"}


@pytest.mark.parametrize("form", ["csv", "json"])
def test_names_come_back_from_a_saved_plan(form, odd_names, tmp_path):
    saved = write(tmp_path, cli("solve", odd_names, "--format", form).stdout, "plan")
    assert cli("check", odd_names, saved).exit_code == 0


def test_csv(odd_names):
    header, *rows = csv.reader(io.StringIO(cli("solve", odd_names, "--format", "csv").stdout))
    assert ",".join(header) == (
        "head,tool,count,feed_rate (mm/min),speed (m/min),rpm,feed (mm/rev),"
        "interval,life_parts,life_minutes,binding"
    )
    assert [row[1] for row in rows[:2]] == ["'=1+1", "<b>x</b>"]
    assert float(rows[0][4]) == first_tool(cli_json("solve", odd_names))["speed"]


def test_xlsx(odd_names, tmp_path):
    assert cli("solve", odd_names, "--output", tmp_path / "plan.xlsx").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, *rows = book["Tools"].values
    assert [row[1] for row in rows] == NAMES
    assert rows[0][header.index("speed (m/min)")] == approx(
        first_tool(cli_json("solve", odd_names))["speed"], rel=1e-12
    )
    assert all(sheet.freeze_panes for sheet in book)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_sheet_is_self_contained_and_escaped(odd_names, tmp_path):
    assert cli("solve", odd_names, "--explain", "--output", tmp_path / "sheet.html").exit_code == 0
    text = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    page = Page(text)
    assert all(page.texts.count(name) >= 4 for name in NAMES)  # two tables, a chart and a window
    assert not page.tags & {"script", "i", "img"}
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert text.count('aria-label="speed-feed window') == len(NAMES)


@pytest.mark.parametrize(
    "arguments",
    [
        *(["solve", job] for job in sorted(JOBS.glob("*.yaml"))),
        ["solve", CASES / "loads-both-shared.yaml"],
        ["sweep", LINE],
        ["front", LINE],
        ["check", LINE, JOBS / "line-today.csv"],
        ["fit", JOBS / "life-tests.csv"],
    ],
    ids=lambda arguments: f"{arguments[0]} {arguments[1].stem}",
)
def test_tables_fit_80_columns(arguments):
    lines = cli(*arguments).stdout.splitlines()
    assert len(lines) > 10
    assert [line for line in lines if len(line) > 80 and str(JOBS.parent) not in line] == []


def test_a_long_name_and_its_figures_stay_whole(tmp_path):
    name = "a very long name for a drill, as some tool lists have them, 8.5 x 120"
    path = write(tmp_path, one_head(drill(name=name)))
    lines = cli("solve", path).stdout.splitlines()
    row = lines[lines.index(f"  {name}") + 1].split()
    tool = first_tool(cli_json("solve", path))
    assert [float(cell) for cell in row[:3]] == approx([tool["speed"], tool["rpm"], tool["feed"]], rel=2e-3)


def two_groups(**changeover):
    tools = [
        drill(
            name=f"T{parts}",
            speed=20,
            feed=0.2,
            edge_cost=90,
            life={"law": "reference", "parts": parts, "speed": 20, "n": 0.2},
        )
        for parts in changeover["intervals"]
    ]
    return one_head(*tools, changeover=changeover)


def test_hint_gives_the_cost_with_shared_stops(tmp_path):
    shared = cli_json("solve", write(tmp_path, two_groups(intervals=[200, 400], coinciding_stops="shared")))
    text = cli("solve", write(tmp_path, two_groups(intervals=[200, 400]))).stdout
    assert f"With shared stops, this plan would cost {shared['value']:.3f}" in text
    assert "With shared" not in cli("solve", write(tmp_path, two_groups(intervals=[200, 300]))).stdout


def test_groups_show_which_stops_coincide(tmp_path):
    text = cli(
        "solve", write(tmp_path, two_groups(intervals=[200, 300, 400], coinciding_stops="shared"))
    ).stdout
    assert re.search(r"B +300 .* A every 600", text) and re.search(r"C +400 .* A always, B every 1200", text)


@pytest.mark.parametrize(("rule", "both"), [("separate", 12), ("shared", 7)])
def test_calendar_adds_up_to_the_time_per_part(rule, both):
    plan = solve_line(line_of(load(two_groups(intervals=[200, 300], coinciding_stops=rule)))).plan
    stops = first_stops(plan, 24)
    assert [(stop.parts, stop.minutes) for stop in stops] == [(200, 6), (300, 6), (400, 6), (600, both)]
    assert 60 * stops[-1].hours + both == approx(600 * plan.time_per_part)


def test_calendar_stays_short_when_the_pattern_is_long():
    table = calendar_table(solve_line(line_of(load(two_groups(intervals=[199, 307, 997])))).plan)
    assert len(table.rows) == 24 and f"{199 * 307 * 997:,} parts" in table.note


@pytest.mark.parametrize(
    ("arguments", "labels"),
    [
        (
            ["sweep", FREE_LINE],
            ["cycle time (s)", "cost per part (EUR)", "optimum: 1.532", "required: 68 parts/h"],
        ),
        (["front", FREE_LINE], ["time per part (s)", "optimum: 1.532", "required: 68 parts/h"]),
        (
            ["sweep", FREE_LINE, "--vary", "changeover.stop_time=3,5,60"],
            ["changeover.stop_time (min)", "no plan", "required output"],
        ),
        (["fit", JOBS / "life-tests.csv"], ["cutting speed (m/min)", "life (min)"]),
    ],
)
def test_plots_are_labelled(arguments, labels, tmp_path):
    assert cli(*arguments, "--plot", tmp_path / "plot.svg").exit_code == 0
    assert set(labels) <= set(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_plot_formats_take_odd_names(ending, start, odd_names, tmp_path):
    assert cli("front", odd_names, "--plot", tmp_path / f"plot.{ending}").exit_code == 0
    assert (tmp_path / f"plot.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize("ending", ["txt", "json", "csv", "md", "html", "xlsx"])
@pytest.mark.parametrize("study", ["sweep", "front", "check", "fit", "no plan"])
def test_every_command_writes_every_format(study, ending, tmp_path):
    arguments, status = {
        "check": (["check", LINE, JOBS / "line-today.csv"], 0),
        "fit": (["fit", JOBS / "life-tests.csv"], 0),
        "no plan": (["solve", LINE, "--set", "line.min_parts_per_hour=500"], 3),
    }.get(study, ([study, JOBS / "paper-gap.yaml"], 0))
    done = cli(*arguments, "--output", tmp_path / f"out.{ending}")
    assert (done.exit_code, done.stdout) == (status, "")
    assert (tmp_path / f"out.{ending}").stat().st_size > 100


def test_csv_shows_the_drive_and_its_label(tmp_path):
    (row,) = csv.DictReader(
        io.StringIO(
            cli("solve", write(tmp_path, driven(rpm={"steps": {"24-36": 667}})), "--format", "csv").stdout
        )
    )
    assert (row["drive"], float(row["drive_rpm"]), row["label"]) == ("box", 667, "24-36")
