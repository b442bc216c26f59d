"""A workbook is read as its user sees it."""

import datetime

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from pytest import approx

from tests.support.jobs import cli, one_head, write
from tests.support.tables import load_list, refusal_of, said, tools_of, with_xml, workbook
from tevg.tables.number_formats import shown_number
from tevg.tables.workbooks import read_sheets

KEYS = ["head", "name", "type"]
THREE = [[*KEYS, "diameter"], *(["H1", name, "t", 8] for name in "abc")]


def one_cell(header, value, code="General"):
    return workbook([[*KEYS, header], ["H1", "a", "t", value]], {"D2": code})


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0.07, "0%", "7%"),
        (0.305, "0.0\\ %", "30.5 %"),
        (30, '0"%"', "30%"),
        (8.46, "0.0", "8.46"),
        (1234.5, "#,##0.00", "1234.50"),
        (350000, "0.00E+00", "350000"),
        (1.25, "# ?/?", "1 1/4"),
        (0.375, '# ??/16\\"', '3/8"'),
        (0.3, "# ?/?", "3/10"),
        (2.5, "[$€-407]\\ #,##0.00;[Red]-0.00", "€ 2.50"),
        (2.5, '_-* #,##0.00\\ _€_-;\\-* #,##0.00\\ _€_-;_-* "-"??\\ _€_-;_-@_-', "2.50"),
        (1500, '0.0," kN"', "1.5 kN"),
        (90, '[<10]0" min";0" s"', "90 s"),
        (8, 'General" mm"', "8 mm"),
        (7, '"T"00', "T07"),
        (-2, "0;(0)", "-2"),
        (5, ";;;", "5"),
    ],
)
def test_number_formats(value, code, shown):
    assert shown_number(float(value), code).text == shown


@pytest.mark.parametrize(
    ("header", "value", "code", "key", "right"),
    [
        ("scatter (%)", 0.3, "0%", "scatter", 0.3),
        ("scatter", 0.3, "0.0%", "scatter", 0.3),
        ("scatter (%)", 30, "General", "scatter", 0.3),
        ("change_time", 60, '0" s"', "change_time", 1),
        ("change_time (min)", 90, "0\\ \\s", "change_time", 1.5),
        ("change_time", "30", '@" s"', "change_time", 0.5),
        ("diameter", 0.5, '0.000\\"', "diameter", 12.7),
        ("diameter", 8.5, '"Ø"0.0" H7"', "diameter", 8.5),
        ("diameter", 1.25, "0.000", "diameter", 1.25),
        ("edge_cost", 2.5, '#,##0.00\\ "€"', "edge_cost", 2.5),
        ("count", 4, '0"x"', "count", 4),
        ("max_interval", 12, "0.000", "max_interval", 12),
    ],
)
def test_a_formats_unit_is_read(header, value, code, key, right, tmp_path):
    job = load_list(tmp_path, one_cell(header, value, code), currency="EUR")
    assert getattr(tools_of(job)[0], key) == approx(right) and not job.warnings


def test_a_format_that_adds_no_unit_is_named(tmp_path):
    job = load_list(tmp_path, one_cell("count", 4, '0" off"'))
    assert tools_of(job)[0].count == 4 and "number format of 'count'" in said(job)
    assert "inches" in said(load_list(tmp_path, one_cell("diameter", 0.5, "# ?/?")))


@pytest.mark.parametrize(
    ("header", "value", "code", "cause"),
    [
        ("diameter", datetime.date(2026, 1, 4), "d-mmm", "holds a date, as a spreadsheet makes of 1/4"),
        ("change_time", datetime.time(1, 30), "h:mm", "90 s or 1.5 min"),
        ("edge_cost", "#DIV/0!", "General", "shows the error #DIV/0!"),
        ("edge_cost", "=8/4", "General", "recalculate"),
        ("change_time", 60, '0" mm"', "unit of length"),
        ("life.constant", 200000, "#,##0,", "thousands"),
    ],
)
def test_a_cell_that_is_no_number_names_its_cause(header, value, code, cause, tmp_path):
    error = refusal_of(tmp_path, one_cell(header, value, code), currency="EUR")
    assert f'row 2, column "{header}"' in error and cause in error


def test_another_currency_in_a_format_is_pointed_out(tmp_path):
    job = load_list(tmp_path, one_cell("edge_cost", 2.5, '"$"0.00'), currency="EUR")
    assert tools_of(job)[0].edge_cost == 2.5 and "shown in $, but was read as EUR" in said(job)
    assert "shown in" not in said(load_list(tmp_path, one_cell("edge_cost", 2.5, '"$"0.00'), currency="USD"))


def test_such_cells_do_no_harm_in_other_columns(tmp_path):
    rows = [
        [*KEYS, "Bought", "Stock", "Sum", "ID"],
        ["H1", "a", "t", datetime.date(2026, 1, 4), "#N/A", "=1+1", "#REF!"],
    ]
    assert [(tool.name, tool.id) for tool in tools_of(load_list(tmp_path, workbook(rows)))] == [("a", None)]


@pytest.mark.parametrize("column", ["head", "name"])
@pytest.mark.parametrize("value", ["#N/A", datetime.date(2026, 5, 8), '="T"&1'])
def test_junk_is_no_name(column, value, tmp_path):
    row = [value if key == column else good for key, good in zip(KEYS, ["H1", "a", "t"], strict=True)]
    assert f'row 2, column "{column}"' in refusal_of(tmp_path, workbook([KEYS, row]))


def test_junk_is_no_name_in_a_plan(tmp_path):
    plan = write(tmp_path, workbook([["head", "tool", "speed"], ["H1", "#N/A", 20]]), "plan.xlsx")
    assert "shows the error #N/A" in cli("check", write(tmp_path, one_head()), plan).stderr


@pytest.mark.parametrize("head", ["020", "20"])
def test_a_name_is_what_the_cell_shows(head, tmp_path):
    data = workbook([KEYS, [20, 10, "t"]], {"A2": "000", "B2": "000"})
    assert tools_of(load_list(tmp_path, data, heads=[{"name": head, "stroke": 50}]))[0].name == "010"


def test_formulas(tmp_path):
    def stored(result, *edits):
        return with_xml(one_cell("edge_cost", "=8/4"), (r"<v ?/>|<v></v>", f"<v>{result}</v>"), *edits)

    calculated = (' fullCalcOnLoad="1"', "")
    assert "recalculate" in refusal_of(tmp_path, stored(0))
    job = load_list(tmp_path, stored(3))
    assert tools_of(job)[0].edge_cost == 3 and "row 2: a formula's stored result" in said(job)
    for result in (0, 3):
        job = load_list(tmp_path, stored(result, calculated))
        assert tools_of(job)[0].edge_cost == result and not job.warnings
    empty_text = stored("", calculated, ('<c r="D2"', '<c r="D2" t="str"'))
    assert tools_of(load_list(tmp_path, empty_text))[0].edge_cost == 2


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda sheet: sheet.row_dimensions.group(3, 4, hidden=True), "rows 3, 4: hidden or filtered"),
        (lambda sheet: sheet.column_dimensions.group("C", "D", hidden=True), "were read: 'type', 'diameter'"),
        (lambda sheet: setattr(sheet["B3"], "font", Font(strike=True)), "row 3: struck through"),
        (lambda sheet: sheet.cell(3, 7, "ask purchasing"), "row 3: cells right of the last header"),
        (lambda sheet: sheet.cell(9, 16384, "x"), "row 9: cells right of the last header"),
        (lambda sheet: sheet.cell(7, 1, "Checked in May"), "hold no tool, and were not read: 7"),
        (lambda sheet: sheet.append(["Total", None, None, "=SUM(D2:D4)"]), "were not read: 5"),
        (
            lambda sheet: (sheet.append(["Finishing"]), sheet.merge_cells("A5:D5")),
            "row 5: one text is merged",
        ),
    ],
)
def test_what_is_hidden_or_left_out_is_named(change, warning, tmp_path):
    job = load_list(tmp_path, workbook(THREE, change=change))
    assert [tool.name for tool in tools_of(job)] == list("abc")
    assert warning in said(job) and len(job.warnings) == 1


def test_a_table_on_a_hidden_sheet(tmp_path):
    def hide(sheet):
        sheet.parent.create_sheet("Cover").append(["Name"])
        sheet.parent.active = 1
        sheet.sheet_state = "hidden"

    assert "on the hidden sheet 'Sheet'; unhide it" in refusal_of(tmp_path, workbook(THREE, change=hide))


def test_merges_fill_in_both_directions(tmp_path):
    rows = [[*KEYS, "speed_min", "speed_max"], ["H1", "a", "t", 12], [None, "b"], [None, "c", None, 14]]
    job = load_list(tmp_path, workbook(rows, merges=["A2:A4", "C2:C4", "D2:E3", "D4:E4"]))
    assert [tool.speed for tool in tools_of(job)] == [(12, 12), (12, 12), (14, 14)]


@pytest.mark.parametrize(
    ("top", "merges"),
    [
        (
            [[*KEYS, "diameter", "speed_min", "speed_max"], [None] * 3 + ["in", "m/min", "m/min"]],
            "A1:A2 B1:B2 C1:C2",
        ),
        ([[*KEYS, "Diameter\n(in)", "Speed\r\nmin", "speed\nmax"]], ""),
        (
            [[*KEYS, "Diameter (in)", "Speed (m/min)"], [None] * 4 + ["min", "max"]],
            "A1:A2 B1:B2 C1:C2 D1:D2 E1:F1",
        ),
        (
            [[*KEYS, "Diameter", "Speed"], [None] * 4 + ["min", "max"], [None] * 3 + ["in", "m/min"]],
            "E1:F1 E3:F3",
        ),
        ([[None] * 4 + ["Speed"], [*KEYS, "Diameter (in)", "min", "max"]], "E1:F1"),
        (
            [[*KEYS, "Cutting data"], [None] * 3 + ["Diameter (in)", "speed_min", "speed_max"]],
            "A1:A2 B1:B2 C1:C2 D1:F1",
        ),
        ([["Tool"], [*KEYS, "diameter (in)", "speed_min", "speed_max"]], "A1:F1"),
    ],
)
def test_headers_of_several_rows(top, merges, tmp_path):
    job = load_list(tmp_path, workbook([*top, ["H1", "a", "t", 0.5, 12, 30]], merges=merges.split()))
    assert [(tool.diameter, tool.speed) for tool in tools_of(job)] == [(12.7, (12, 30))] and not job.warnings


def test_a_group_title_tells_a_laws_speed_from_the_tools(tmp_path):
    rows = [[None] * 3 + ["Life"], [*KEYS, "parts", "speed"], ["H1", "a", "t", 600, 22]]
    life = {"law": "reference", "n": 0.2, "feed": 0.2}
    (tool,) = tools_of(load_list(tmp_path, workbook(rows, merges=["D1:E1"]), {"life": life}))
    assert (tool.speed, tool.life[0].parts, tool.life[0].speed) == ((10, 40), 600, 22)


def test_one_header_over_two_columns(tmp_path):
    rows = [[*KEYS, "speed", None, "count"], ["H1", "a", "t", 12, 30, 2]]
    assert "merged over columns that hold different" in refusal_of(tmp_path, workbook(rows, merges=["D1:E1"]))
    job = load_list(tmp_path, workbook(rows, merges=["D1:E1", "D2:E2"]))
    assert tools_of(job)[0].speed == (12, 12) and not job.warnings


def test_numbers_stored_as_text_follow_the_tables_decimal_mark(tmp_path):
    def row(length):
        return workbook(
            [[*KEYS, "diameter", "edge_cost", "cut_length"], ["H1", "a", "t", "6,8", "980,50", length]]
        )

    assert "the point in '1.250' may mark thousands" in refusal_of(tmp_path, row("1.250"))
    for length in ("1,250", 1.125):
        assert tools_of(load_list(tmp_path, row(length)))[0].cut_length in (1.25, 1.125)


def test_formatted_empty_cells_are_not_kept():
    rows = "".join(f'<row r="{n}"><c r="A{n}" s="0"/><c r="XFD{n}" s="0"/></row>' for n in range(5, 20_000))
    last = '<row r="1048576"><c r="B1048576"><v>7</v></c></row>'
    (grid,) = read_sheets(
        with_xml(workbook(THREE), ("</sheetData>", f"{rows}{last}</sheetData>")), "x"
    ).values()
    assert [(line.number, len(line.entries)) for line in grid.lines] == [
        (1, 4),
        (2, 4),
        (3, 4),
        (4, 4),
        (1048576, 1),
    ]


@pytest.mark.parametrize("code", ['0.00" €/Stk"', '"€ "0.00"/edge"', '0.00" EUR je Schneide"'])
def test_a_price_for_each_piece_is_read(code, tmp_path):
    job = load_list(tmp_path, one_cell("edge_cost", 2.5, code), currency="EUR")
    assert tools_of(job)[0].edge_cost == 2.5 and "number format of 'edge_cost'" in said(job)


def test_text_that_is_partly_struck_through(tmp_path):
    text = CellRichText(TextBlock(InlineFont(strike=True), "450"), " 600")
    error = refusal_of(tmp_path, one_cell("max_interval", text))
    assert 'row 2, column "max_interval"' in error and "struck through" in error
    assert tools_of(load_list(tmp_path, one_cell("Notes", text)))[0].name == "a"
    bold = CellRichText(TextBlock(InlineFont(b=True), "6"), "00")
    assert tools_of(load_list(tmp_path, one_cell("max_interval", bold)))[0].max_interval == 600


def test_a_strict_workbook_is_refused_by_its_name(tmp_path):
    strict = ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")
    assert "is a Strict Open XML workbook" in refusal_of(tmp_path, with_xml(workbook(THREE), strict))
