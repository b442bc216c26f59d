"""What each column of a life table holds, from its title and its unit."""

import re
from typing import NamedTuple

from tevg.tables.table import Header, Table, header_of
from tevg.text import quantities
from tevg.text.errors import JobError, Notice, Problem, nearest, quote
from tevg.text.numbers import unit_in
from tevg.text.quantities import Quantity

KINDS: dict[str, Quantity] = {
    "speed": quantities.SPEED,
    "rpm": quantities.RPM,
    "feed": quantities.ANY_FEED,
    "feed_rate": quantities.FEED_RATE,
    "depth": quantities.LENGTH,
    "diameter": quantities.LENGTH,
    "cut_length": quantities.LENGTH,
    "teeth": quantities.NUMBER,
    "wear": quantities.LENGTH,
}
LIFE_KINDS = (quantities.TIME, quantities.PARTS, quantities.LENGTH)

_COUNTED = "parts?|pieces?|pcs|holes?|components?|cycles?|workpieces?"
# A title is a name, a symbol, or a name and then a symbol. The last three are all measures of life.
_TITLES = {
    "speed": ("(?:cutting_|surface_)?speed|cutting_velocity|скорость(?:_резания)?", "v_?c|v"),
    "rpm": ("rpm|(?:spindle|rotational)_(?:speed|rpm)", "n|s"),
    "feed": ("feed(?:_per_tooth|_per_rev(?:olution)?|_?rate)?|chip_?load|подача", "f_?[zn]?|s_?[zo0]?"),
    "feed_rate": ("table_feed|feed_speed|feed_per_minute", "v_?f"),
    "depth": ("(?:axial_|cutting_|cut_)?depth(?:_of_cut)?|doc|глубина(?:_резания)?", "a_?p|a|t|d"),
    "diameter": (r"(?:tool_|drill_|cutter_|work(?:piece)?_)?dia(?:meter|m)?\.?|диаметр|ø", "d_?c?"),
    "cut_length": ("cut(?:ting)?_length|length_of_cut|hole_depth", "l"),
    "teeth": ("(?:number_of_)?(?:teeth|flutes)", "z"),
    "wear": (
        r"(?:(?:max\.?|maximum|mean|average|tool)_)?(?:flank_)?wear(?:_land)?(?:_width)?|износ|v_?b_?[bc]?_?(?:max|avg)?",
        "v_?b_?[bc]?_?(?:max)?|h_?[z3]",
    ),
    "life": ("(?:tool_?|edge_)?life(?:_?time)?|стойкость|standzeit", "t_?l?"),
    "parts": (
        rf"(?:(?:no\.?|number)_of_)?(?:{_COUNTED})(?<!^part)(?<!^hole)(?<!^cycle)(?<!^workpiece)(?<!^component)"
        "(?:_(?:made|cut|done|machined|produced|drilled|run|(?:at|per|before|since|until)_.+))?"
        "|(?:parts?|piece|hole|cycle)_count(?:er)?|count(?:er)?|qty|quantity",
        "",
    ),
    "time": ("(?:(?:cutting|machining|cut|elapsed)_)?time(?:_in_cut)?|minutes|время", "t_?c|τ"),
}
# A unit that only one quantity has settles the column, whatever its title.
_BY_UNIT = {"speed": quantities.SPEED, "rpm": quantities.RPM, "feed": quantities.ANY_FEED}
_LATIN = str.maketrans("\u0422\u0442", "Tt")  # the Cyrillic letter that looks like T


class LifeColumn(NamedTuple):
    at: int
    text: str
    unit: str  # from the header


class _Title(NamedTuple):
    role: str
    unit: str
    symbol: str  # as typed, if the title is no more than that


def life_unit(unit: str) -> str:
    """Holes and cycles count as parts."""
    return (
        "parts" if re.fullmatch(rf"(?:{_COUNTED})(?:/(?:edge|tool))?|шт", quantities.spelling(unit)) else unit
    )


def kind_among(unit: str, kinds: tuple[Quantity, ...]) -> Quantity | None:
    return next((kind for kind in kinds if quantities.spelling(life_unit(unit)) in kind.factors), None)


def _titles(header: Header) -> list[_Title]:
    """Each quantity that the title may name."""
    unit = header.unit
    if re.fullmatch(r"\w{1,5}\s*[(\[].*", unit):  # as in "Tool life, T (min)"
        unit = header_of(unit).unit
    key, found = header.key.replace("\u0442", "t") if len(header.key) == 1 else header.key, []
    for role, (names, symbols) in _TITLES.items():
        for title in (rf"(?:{names})(?:_(?:{symbols}{'|v_?f' * (role == 'feed')}))?", symbols):
            if title and (match := re.fullmatch(rf"({title})(?:_(?:in_(?=...))?(.+))?", key)):
                suffix = (match[2] or "").replace("_per_", "/").replace("_", "/")
                # test_no, t_max and speed_notes are other columns.
                if not suffix or (not unit and quantities.kind_of(life_unit(suffix))):
                    symbol = header.text[0].translate(_LATIN) + match[1][1:] if title == symbols else ""
                    found.append(_Title(role, unit or suffix, symbol))
                    break
    return found


def is_quantity(header: Header) -> bool:
    return bool(_titles(header))


def _unit_of_cells(table: Table, index: int) -> str:
    cell = next((row.cells[index] for row in table.rows if index in row.cells), "")
    return unit_in(str(cell).lstrip("> "))


def _role(title: _Title, unit: str, symbols: set[str]) -> str | None:
    """The title's role if the unit bears it out. `symbols` are those of the whole header."""
    role, symbol = title.role, title.symbol
    if role == "speed" and kind_among(unit, (quantities.RPM,)):
        return "rpm"
    if role == "feed" and kind_among(unit, (quantities.FEED_RATE,)):
        return "feed_rate"
    if role == "parts":
        return role if not unit or kind_among(unit, (quantities.PARTS,)) else None
    if not symbol:
        return role
    if role in ("depth", "diameter") and symbol in ("d", "D") and (symbol == "d") != (role == "depth"):
        return None
    if unit:
        kinds = (quantities.TIME, quantities.PARTS) if role in ("life", "time") else (KINDS[role],)
        return role if kind_among(unit, kinds) and (role, symbol) != ("depth", "T") else None
    # Handbooks in the Soviet tradition write s for the feed, t for the depth and T for the life.
    if symbol == "t" and "T" in symbols:
        return role if role == "depth" else None
    if symbol in ("s", "S"):
        return role if role == "feed" and "T" in symbols and symbols & {"v", "V", "vc", "Vc"} else None
    # A lone letter with no unit may be anything, but for the three of Taylor's law.
    return role if len(symbol) > 1 or role in ("speed", "feed", "life") else None


def _life_rank(role: str, title: _Title, unit: str) -> int:
    """Which of several measures of life is read, the lowest first."""
    if role != "life":
        return 4 if role == "parts" else 5
    if title.symbol:
        return 3 if unit else 6  # a bare T may be the tool's number
    return LIFE_KINDS.index(kind_among(unit, LIFE_KINDS) or quantities.TIME)


def is_titled_life(column: LifeColumn) -> bool:
    return any(title.role == "life" and not title.symbol for title in _titles(header_of(column.text)))


def is_per_tooth(column: LifeColumn) -> bool:
    return bool(re.search(r"per_tooth|chip_?load|(?:^|_)[fs]_?z(?:_|$)", header_of(column.text).key))


def find_columns(table: Table, warnings: list[Notice]) -> dict[str, LifeColumn]:
    """By role: `life`, and the keys of KINDS."""
    filled = {index for row in table.rows for index in row.cells}
    titles = {i: _titles(h) for i, h in enumerate(table.headers) if i in filled or not table.rows}
    symbols = {title.symbol for each in titles.values() for title in each}
    ranked: dict[str, list[tuple[int, LifeColumn]]] = {}
    for index, each in titles.items():
        for title in each:
            unit = title.unit or _unit_of_cells(table, index)
            if not (role := _role(title, unit, symbols)):
                continue
            column = LifeColumn(index, table.headers[index].text, title.unit)
            if role in KINDS:
                weak = bool(title.symbol) and role not in ("speed", "feed")
                ranked.setdefault(role, []).append((weak, column))
            else:
                implied = "parts" if role == "parts" else "min" if column.text.lower() == "minutes" else ""
                column = column._replace(unit=life_unit(title.unit) or implied)
                ranked.setdefault("life", []).append((_life_rank(role, title, unit), column))
            break
    columns, problems = {}, []
    for role, rivals in ranked.items():
        (rank, columns[role]), *others = sorted(rivals)
        for _, second in (other for other in others if other[0] == rank):
            if role in ("speed", "feed", "life", "wear", "depth"):
                message = f"this is a second {role} column; keep one, or rename it"
                problems.append(Problem(table.place._replace(column=second.text), "", message))
            else:
                columns.pop(role, None)
    taken = {column.at for rivals in ranked.values() for _, column in rivals}
    spare = [LifeColumn(i, table.headers[i].text, table.headers[i].unit) for i in titles if i not in taken]
    _add_by_unit(table, spare, columns, warnings)
    problems += _missing(table, [each for each in spare if each not in columns.values()], columns)
    if problems:
        raise JobError(sorted(problems, key=str))
    if "depth" in columns and re.match(r"[adt]\b", (depth := columns["depth"]).text):
        warnings.append(Notice("assumption", "", f"read {quote(depth.text)} as the depth of cut"))
    return columns


def _add_by_unit(
    table: Table, spare: list[LifeColumn], columns: dict[str, LifeColumn], warnings: list[Notice]
) -> None:
    for role, kind in _BY_UNIT.items():
        if role in columns or (role == "rpm" and "speed" in columns):
            continue
        like = [
            column
            for column in spare
            if quantities.kind_of(unit := column.unit or _unit_of_cells(table, column.at))
            is not quantities.LENGTH
            and kind_among(unit, (kind,))
            and not re.search("(?:^|_)(?:min|max|limit)", header_of(column.text).key)
        ]
        if len(like) == 1:
            columns[role] = like[0]
            warnings.append(
                Notice("assumption", "", f"read {quote(like[0].text)} as the {role}, by its unit")
            )


def _resembles(column: LifeColumn, role: str) -> bool:
    header = header_of(column.text)
    if role in header.key or nearest(header.key.split("_")[0], [role], 0.74):
        return True
    if role == "life" or not column.unit:
        return False
    if kind := quantities.kind_of(column.unit):
        return kind in (
            (quantities.SPEED, quantities.RPM)
            if role == "speed"
            else (quantities.FEED, quantities.TOOTH_FEED)
        )
    return any(title.role == role for title in _titles(header))  # its symbol, with a unit that is not known


def _missing(table: Table, spare: list[LifeColumn], columns: dict[str, LifeColumn]) -> list[Problem]:
    """A column that is needed and absent, or is there under a title that is not read."""
    problems = []
    for role, other_form in (("speed", "rpm"), ("feed", "feed_rate"), ("life", "life")):
        if role in columns or other_form in columns:
            continue
        example = quote(f"{role} ({KINDS.get(role, quantities.TIME).metric})")
        if like := [column for column in spare if _resembles(column, role)]:
            message = f"is not read as the {role}; if it is that, head it {example}, else rename it"
            problems.append(Problem(table.place._replace(column=like[0].text), "", message))
        elif role == "life":
            message = f"there is no life column; add one headed {example} or 'parts'"
            problems.append(Problem(table.place, "", message))
    return problems
