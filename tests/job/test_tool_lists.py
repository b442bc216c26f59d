import csv
import io

import openpyxl
import pytest

from tests.support.jobs import assert_same_plan, cli, cli_json, drill, one_head, write
from tests.support.lines import solve

HEADER = [
    *("head", "name", "diameter (in)", "cut_length", "speed_min", "speed_max", "feed_min", "feed_max"),
    *("pitch", "change_time (s)", "edge_cost", "life.constant", "life.feed_exp", "life.speed_exp"),
]
ROWS = [
    ["H1", "Fräser 8,5", "0.5", "30", "10", "40", "0.1", "0.3", "", "60", "2", "200000", "3", "4"],
    ["H1", "010", "0.25", "20", "1", "15", "", "", "1.250", "90", "2.5", "9000", "", "2"],
]
TWIN = one_head(
    drill(diameter=12.7),
    drill(
        name="b",
        diameter=6.35,
        cut_length=20,
        speed=[1, 15],
        feed=1.25,
        change_time=1.5,
        edge_cost=2.5,
        life={"constant": 9000, "speed_exp": 2},
    ),
)


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def as_xlsx(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Tools")
    for row in rows:
        sheet.append([float(c) if i > 1 and c[:1].isdigit() else c or None for i, c in enumerate(row)])
    book.save(data)
    return data.getvalue()


def job_with(folder, content, name="tools.csv"):
    write(folder, content, name)
    return write(folder, one_head(head={"tools": []}, tools_file=name))


def with_cell(column, text):
    return [
        HEADER,
        ROWS[0],
        [text if title == column else cell for title, cell in zip(HEADER, ROWS[1], strict=True)],
    ]


COMMAS = [HEADER, *([cell.replace(".", ",") for cell in row] for row in ROWS)]
BARE = [[title.split(" ")[0] for title in HEADER], [title.partition(" ")[2] for title in HEADER]]
SAVED = {
    "clean": ("tools.csv", as_csv([HEADER, *ROWS])),
    "byte-order mark": ("tools.csv", as_csv([HEADER, *ROWS]).encode("utf-8-sig")),
    "UTF-16 with tabs": ("tools.tsv", as_csv([HEADER, *ROWS], "\t").encode("utf-16")),
    "semicolons, cp1252": ("tools.csv", ("sep=;\n" + as_csv(COMMAS, ";")).encode("cp1252")),
    "title and empty rows": (
        "tools.csv",
        as_csv([["Tool list, line 4"], [], HEADER, ROWS[0], [""] * 14, ROWS[1], []]),
    ),
    "case and spaces": (
        "tools.csv",
        as_csv([[f" {title.upper().replace('_', ' ')} " for title in HEADER], *ROWS]),
    ),
    "row of units": ("tools.csv", as_csv([*BARE, *ROWS])),
    "xlsx": ("tools.xlsx", as_xlsx([["Tool list"], HEADER, *ROWS])),
}


@pytest.mark.parametrize("way", SAVED)
def test_tool_list_equals_its_twin(way, tmp_path):
    name, content = SAVED[way]
    result = cli_json("solve", job_with(tmp_path, content, name))
    assert_same_plan(result, solve(TWIN))
    assert [tool["name"] for tool in result["heads"][0]["tools"]] == ["Fräser 8,5", "010"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (as_csv(with_cell("cut_length", "n/a")), 'row 3, column "cut_length": heads.H1.tools.010.cut_length'),
        (as_csv(with_cell("cut_length", "")), 'row 3, column "cut_length"'),
        (as_csv(with_cell("life.constant", "9,000")), "comma"),
        (as_csv(COMMAS, ";").replace("9000", "9.000"), "the point in '9.000'"),
        (as_csv(with_cell("head", "H2")), "no head 'H2'"),
        (as_csv(with_cell("head", "")), 'row 3, column "head": is empty'),
        (as_csv([HEADER, *ROWS]).replace("0.25", "0,25"), "row 3: has more cells"),
        (as_csv([HEADER, *ROWS]).replace("(in)", "(s)"), "unit of time"),
        *(
            (as_csv([HEADER, *ROWS]).replace("speed_max", typo), "did you mean 'speed_max'")
            for typo in ("sped_max", "Speed mxa", "speeed_max")
        ),
        (as_csv([HEADER, *ROWS]).replace("pitch", "pitsh"), "did you mean 'pitch'"),
        (as_csv([HEADER, *ROWS]).replace("pitch", "edge_cost"), "given twice"),
        (as_csv([HEADER, ["", "", "mm", "mm"], *ROWS]), "differs from the header's"),
        ("a,b\n1,2\n", "no header row"),
        (as_xlsx(with_cell("life.feed_exp", "=1+1")), "recalculate it and save it"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
    ids=lambda value: "" if len(value) > 70 else None,
)
def test_fault_names_row_and_column(content, said, tmp_path):
    done = cli("solve", job_with(tmp_path, content))
    assert done.exit_code == 2 and said in done.stderr


def test_other_columns_are_listed_in_a_warning(tmp_path):
    rows = [[*HEADER, "Supplier", "Tool ID"], *([*row, "x", "y"] for row in ROWS)]
    warnings = cli_json("solve", job_with(tmp_path, as_csv(rows)))["warnings"]
    (warning,) = (each for each in warnings if each["code"] == "ignored-columns")
    assert "'Supplier'" in warning["message"]


def test_limits_and_loads_have_columns_too(tmp_path):
    titles = ["limits.Ra.constant", "limits.Ra.feed_exp", "limits.Ra.max", "thrust.value (kN)"]
    result = cli_json(
        "solve", job_with(tmp_path, as_csv([HEADER + titles, ROWS[0] + ["50", "2", "2", "1.5"]]))
    )
    limit = {"name": "Ra", "constant": 50, "feed_exp": 2, "max": 2}
    assert_same_plan(result, solve(one_head(drill(diameter=12.7, limits=[limit], thrust={"constant": 1500}))))


def test_a_range_in_one_cell_takes_the_headers_unit(tmp_path):
    header = ["speed (sfm)" if title == "speed_min" else title for title in HEADER]
    row = [{"10": "[30, 50]", "40": ""}.get(cell, cell) for cell in ROWS[0]]
    result = cli_json("solve", job_with(tmp_path, as_csv([header, row])))
    assert_same_plan(result, solve(one_head(drill(diameter=12.7, speed=[9.144, 15.24]))))


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx([[*HEADER, "count"], [*ROWS[0], "4"], ROWS[1]])))
    for cells in ("A2:A3", "O2:O3"):
        book["Tools"].merge_cells(cells)
    job = job_with(tmp_path, "", "tools.xlsx")
    book.save(tmp_path / "tools.xlsx")
    assert_same_plan(
        cli_json("solve", job), solve(one_head(*(tool | {"count": 4} for tool in TWIN["heads"][0]["tools"])))
    )
