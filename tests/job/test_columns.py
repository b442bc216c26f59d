"""A tool list's headers, rows and quotes, as shops and CAM programs write them."""

import pytest
from pytest import approx

from tests.support.jobs import cli, cli_json, drill, one_head, write
from tests.support.tables import load_list, one_row, refusal_of, said, tools_of


@pytest.mark.parametrize(
    ("columns", "cells", "key", "right"),
    [
        *(
            (header, "6", "count", 6)
            for header in ("Qty", "Qty.", "Quantity", "No. of spindles", "Anzahl", "Кол-во")
        ),
        ("Qty (in stock)", "6", "count", 1),
        ("Feed/min,Vorschub (mm/min)", "120,120", "feed", (0.1, 0.3)),
        ("Feed in mm/rev", "0.2", "feed", (0.2, 0.2)),
        ("Diameter (tool_diameter)", "\uff18", "diameter", 8),
        ("Qty,count", "6,2", "count", 2),
        ("Qty", "plenty", "count", 1),
        *(
            (header, "800", "rpm", (800, 800))
            for header in ("Spindle Speed (rpm)", "Speed (rpm)", "Drehzahl [1/min]")
        ),
        *(
            (header, "30", "speed", (10, 30))
            for header in ("Max. speed", "cutting speed max", "SpeedMax", "Speed (max)", "Vc max / m min-1")
        ),
        *(
            (header, "0.5", "diameter", 12.7)
            for header in ("Dia. (in)", "diameter_in", "Diameter in inches", "Ø [Zoll]")
        ),
        ('"Диаметр, мм"', "8", "diameter", 8),
        ("Diameter:", "8", "diameter", 8),
        ("pitch_mm", "1.5", "pitch", 1.5),
        ("change_time_s", "90", "change_time", 1.5),
        ("feed_in_per_rev", "0.01", "feed", (0.254, 0.254)),
        ("Feed (mm/tooth),Flutes", "0.1,4", "feed_per_tooth", (0.1, 0.1)),
        ("speed (sfm)", "50\u2013100", "speed", (15.24, 30.48)),
        ("feed", "0.1-0.2 mm/rev", "feed", (0.1, 0.2)),
        ("diameter", "\u2013", "diameter", 10),
        ("diameter,Diameter unit", "0.5,in", "diameter", 12.7),
        ("speed_min,speed_max,Vc", "12,30,20", "speed", (12, 30)),
    ],
)
def test_other_names_of_a_column(columns, cells, key, right, tmp_path):
    assert getattr(tools_of(load_list(tmp_path, one_row(columns, cells)))[0], key) == approx(right)


def test_a_guess_at_a_column_is_named(tmp_path):
    assert "read 'Qty' as count" in said(load_list(tmp_path, one_row("Qty", "6")))


@pytest.mark.parametrize(
    "header",
    [
        *("Shank Diameter", "Flute Length", "Overall length", "Feed rate", "Plunge feed", "Country", "Mount"),
        *("Limit switch", "Line", "Tip", "Qty in stock", "Tool life", "diameter_min", "diamter", "Unit"),
    ],
)
def test_a_column_beside_the_point_is_only_listed(header, tmp_path):
    job = load_list(tmp_path, one_row(f"diameter,{header}", "8,7"))
    assert tools_of(job)[0].diameter == 8 and f"not read: '{header}'" in said(job)


@pytest.mark.parametrize(
    ("typo", "meant"),
    [
        ("diamter", "diameter"),
        ("cut_lenght", "cut_length"),
        ("scater", "scatter"),
        ("fed", "feed"),
        ("life.prts", "life.parts"),
    ],
)
def test_a_misspelled_column_is_refused(typo, meant, tmp_path):
    assert f"did you mean '{meant}'" in refusal_of(tmp_path, one_row(typo, "8"))


def test_a_cam_export_gets_the_main_cause_alone(tmp_path):
    header = "Tool Name,Type,Diameter (tool_diameter),Flute Length,Shank Diameter,Feed Plunge,diamter"
    (error,) = refusal_of(tmp_path, f"{header}\na,drill,8,40,8,100,1\n").splitlines()
    assert "the column 'head' is missing" in error


@pytest.mark.parametrize("header", ["Unit", "Units", "Unit (tool_unit)", "Einheit"])
def test_a_rows_unit_holds(header, tmp_path):
    rows = (
        f"head,name,type,{header},diameter,speed\n"
        "H1,a,t,millimeters,6.5,20\nH1,b,t,inches,0.5,100\nH1,c,t,,1,50\n"
    )
    job = load_list(tmp_path, rows, system="inch")
    assert [tool.diameter for tool in tools_of(job)] == approx([6.5, 12.7, 25.4])
    assert [tool.speed.max for tool in tools_of(job)] == approx([20, 30.48, 15.24])
    assert "'speed' is read in m/min" in said(job)
    assert "row 3" in refusal_of(tmp_path, rows.replace("inches", "cm"))


def test_a_rows_unit_holds_for_its_laws(tmp_path):
    job = load_list(tmp_path, one_row("Unit,life.constant,thrust.value", "in,900,100"))
    assert (tools_of(job)[0].life[0].system, tools_of(job)[0].thrust.value) == (
        "inch",
        approx(444.822, abs=1e-3),
    )


def test_units_that_disagree_are_named(tmp_path):
    job = load_list(tmp_path, one_row("Unit,diameter (mm)", "in,8"))
    assert tools_of(job)[0].diameter == 8 and "even where 'Unit' differs" in said(job)
    assert "the title says 'inches'" in said(
        load_list(tmp_path, "All sizes in inches\n" + one_row("diameter", "2"))
    )
    assert "not the job's currency" in refusal_of(
        tmp_path, one_row("edge_cost,Currency", "2,USD"), currency="EUR"
    )


def eight_rows(delimiter, **notes):
    rows = [["H1", f"d{n}", "t", notes.get(f"row{n}", "ok"), "8"] for n in range(2, 9)]
    return "\n".join(map(delimiter.join, [["head", "name", "type", "note", "diameter"], *rows]))


@pytest.mark.parametrize("delimiter", [", ", ",", ";", "\t"])
@pytest.mark.parametrize("later", [{}, {"row6": 'for 1/2"'}, {"row8": '"worn"'}])
def test_an_open_quote_is_refused(delimiter, later, tmp_path):
    assert 'row 5: a quote (") is not closed' in refusal_of(
        tmp_path, eight_rows(delimiter, row5='"chipped', **later)
    )


@pytest.mark.parametrize("note", ['"chipped,\nsent back"', '"sizes\n6,8,10"', '1/2" shank'])
def test_a_closed_quote_is_read(note, tmp_path):
    assert [tool.diameter for tool in tools_of(load_list(tmp_path, eight_rows(", ", row5=note)))] == [8] * 7


def test_decimal_marks(tmp_path):
    job = load_list(tmp_path, one_row("diameter", "3,175", ";"))
    assert tools_of(job)[0].diameter == 3.175 and "'3,175' was read as decimal" in said(job)
    job = load_list(tmp_path, one_row("diameter;edge_cost", "3,175;€2,50", ";"))
    assert tools_of(job)[0].diameter == 3.175 and not job.warnings
    assert "comma in '3,175'" in refusal_of(tmp_path, one_row("diameter;edge_cost", "3,175;2.5", ";"))
    assert "'1.250' was read as decimal" in said(
        load_list(tmp_path, one_row("diameter;edge_cost;feed", "1.250;2,5;0.2", ";"))
    )


def test_rows_and_cells_outside_the_table_are_named(tmp_path):
    job = load_list(tmp_path, "H1,z,t,9,,\nhead,name,type,diameter,,\nH1,a,t,8,,see drawing\n")
    assert [tool.name for tool in tools_of(job)] == ["a"]
    assert "row 1: above the header" in said(job) and "row 3: cells right of" in said(job)


def test_an_exported_error_is_no_name(tmp_path):
    assert 'row 2, column "name"' in refusal_of(tmp_path, "head,name,type\nH1,#N/A,t\n")


def test_short_names_are_no_row_of_units(tmp_path):
    job = load_list(tmp_path, "head,name,type\nH,M,T\nh,S,t\n", heads=[{"name": "H", "stroke": 50}])
    assert [tool.name for tool in tools_of(job)] == ["M", "S"]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("Spindle Speed (rpm),feed_rate", "500,101.6"),
        ("Speed (rpm),feed_rate,Lead", "500,101.6,Ann"),
        ("n (1/min),Feed (mm/min)", "500,101.6"),
        ("Drehzahl,Vf", "500,101.6"),
        ("S (rpm),F (ipm),T", "500,4,7"),
        ("rpm,feed_rate_in_min", "500,4"),
        ("rpm,feed_rate,S,F", "500,101.6,1,1"),
        ("rpm,feed_rate,Unit", "500,4,inches"),
    ],
)
def test_a_plans_columns(columns, cells, tmp_path):
    def checked(columns, cells):
        plan = write(tmp_path, f"head,tool,interval,{columns}\nH1,drill,100,{cells}\n", "plan.csv")
        return cli_json("check", write(tmp_path, one_head()), plan)["cost_per_part"]

    assert checked(columns, cells) == approx(checked("rpm,feed_rate", "500,101.6"))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("name", ["#N/A", "#REF!", "###"])
def test_a_tool_named_like_an_error_checks_from_its_own_plan(name, ending, tmp_path):
    job, plan = write(tmp_path, one_head(drill(name=name), head={"name": name})), tmp_path / f"plan.{ending}"
    assert cli("solve", job, "-o", plan).exit_code == 0
    assert cli_json("check", job, plan)["cost_per_part"] == approx(cli_json("solve", job)["cost_per_part"])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Drehzahl", "840"),
        ("Spindle speed", "840"),
        ("Cutting speed", "20"),
        ("Max. feed", "0.2"),
        ("Thread pitch", "1"),
    ],
)
def test_a_synonym_that_narrows_a_range_says_how_to_leave_it_unread(header, cell, tmp_path):
    warnings = load_list(tmp_path, one_row(header, cell)).warnings
    assert [each.code for each in warnings if "add a word such as 'note'" in each.message] == ["doubtful"]
    assert f"not read: '{header} note'" in said(load_list(tmp_path, one_row(f"{header} note", cell)))


@pytest.mark.parametrize("header", ["n (1/min)", "D (mm)", "f (mm/rev)", "Length of cut"])
def test_a_tool_list_reads_no_letters(header, tmp_path):
    assert f"not read: '{header}'" in said(load_list(tmp_path, one_row(header, "8")))


@pytest.mark.parametrize(
    ("header", "cell", "is_inch"),
    [
        ("metric", "0", True),
        ("is_metric", "FALSE", True),
        ("Inch", "yes", True),
        ("Standard", "imperial", True),
        ("metric", "1", False),
        ("coolant", "0", False),
    ],
)
def test_an_unread_column_that_says_inches_gets_a_warning(header, cell, is_inch, tmp_path):
    job = load_list(tmp_path, one_row(f"diameter,{header}", f"0.5,{cell}"))
    assert ("inches are likely meant" in said(job)) == is_inch
