"""The units that a row of a tool list states for itself, in a column such as Unit or Currency."""

import re
from contextlib import suppress

from tevg.job.tool_list.columns import NAME_KEYS, Layout
from tevg.job.tool_list.tool_keys import kind_of_keys
from tevg.tables.table import Row, Table
from tevg.tables.vocabulary import Keys, system_named
from tevg.text import quantities
from tevg.text.currencies import agree, is_currency
from tevg.text.errors import Notice, Problem, quote
from tevg.text.nodes import Cell
from tevg.text.numbers import is_plain, split_money, split_quantity
from tevg.text.quantities import System
from tevg.text.sizes import read_diameter

_KINDS = (*quantities.PHYSICAL, quantities.COUNT, quantities.SHARE, quantities.THREADS)


def cells_with_units(
    row: Row, layout: Layout, job_system: System, problems: list[Problem], remarks: dict[str, None]
) -> dict[Keys, Cell]:
    """The row's values. A unit in the cell wins over the column's, and that over the row's system."""
    cells = {}
    stated = {
        keys: row.cells[index]
        for index, owners in layout.units.items()
        if index in row.cells
        for keys in owners
    }
    for index, column in layout.values.items():
        if index in row.cells:
            cell = _without_decoration(row.cells[index], column.keys, remarks)
            unit = stated.get(column.keys, column.unit)
            if column.unit and quantities.spelling(unit) != quantities.spelling(column.unit):
                remarks[f"the unit in its row was used for {quote(cell.place.column)}, not the header's"] = (
                    None
                )
            cells[column.keys] = cell if unit == cell.unit else cell.in_unit(str(unit))
    named = row.cells.get(layout.system) if layout.system is not None else None
    if named is None or not cells:
        return cells
    if system := system_named(named):
        return _in_system(cells, system, named, job_system, remarks)
    problems.append(Problem(named.place, "", f"{quote(named)} is neither mm nor inches; write one of them"))
    return cells


def _without_decoration(cell: Cell, keys: Keys, remarks: dict[str, None]) -> Cell:
    """A number format may add words that are no unit, as 4 off or approx. 20."""
    if not cell.stored or keys[0] in NAME_KEYS or is_plain(cell):
        return cell
    with suppress(ValueError):
        if keys[-1] == "diameter":
            read_diameter(cell.in_unit(""), "metric")
            return cell
        unit = split_quantity(cell.in_unit(""))[1]
        is_unit = any(quantities.spelling(unit) in kind.factors for kind in _KINDS) or is_currency(
            split_money(unit)[0]
        )
        if is_unit or not unit or "limits" in keys:
            return cell
    remark = (
        f"the number format of {quote(cell.place.column)} adds text that is no known unit, and was not read"
    )
    remarks[remark] = None
    return cell.reading(cell.stored)


def drop_other_currency_formats(cells: dict[Keys, Cell], currency: str, remarks: dict[str, None]) -> str:
    """A format's sign is often just the spreadsheet's default, so a wrong one is pointed out, not refused.

    Returns the currency that later rows must show: the job's, or else the first one shown.
    """
    for keys, cell in cells.items():
        if not cell.stored or kind_of_keys(keys) is not quantities.MONEY:
            continue
        with suppress(ValueError):
            sign = split_money(split_quantity(cell.in_unit(""))[1])[0]
            currency = currency or sign
            if sign and not agree(sign, currency):
                cells[keys] = cell.reading(cell.stored)
                if is_currency(currency):
                    remarks[
                        f"{quote(cell.place.column)} is shown in {sign}, but was read as {currency}, "
                        "unconverted; convert the sums, or change the format"
                    ] = None
    return currency


def _in_system(
    cells: dict[Keys, Cell], system: System, named: Cell, job_system: System, remarks: dict[str, None]
) -> dict[Keys, Cell]:
    result, source = dict(cells), quote(named.place.column)
    for keys, cell in cells.items():
        law = keys[: keys.index("tested")] if "tested" in keys[-3:] else keys[:-1]
        if (*law, "system") in cells:
            continue
        kind = kind_of_keys(keys)
        is_law = cell.startswith(("{", "[")) and keys[-1] in (
            "life",
            "limits",
            "thrust",
            "power",
            "edges",
            "tested",
        )
        if is_law and system != job_system:
            remarks[f"{quote(cell.place.column)} is read in the job's units, whatever {source} says"] = None
        elif keys[-1] in ("constant", "c"):
            result[*law, "system"] = named.reading(system)
        elif kind.metric == kind.inch:
            continue
        elif not cell.unit:
            # A known feed is per tooth or per revolution as its law says, so it takes a bare length.
            result[keys] = cell.in_unit(
                (quantities.LENGTH if kind is quantities.FEED else kind).label(system)
            )
            if kind is not quantities.LENGTH and system != job_system:
                remarks[
                    f"{quote(cell.place.column)} is read in {kind.label(system)} where {source} says so"
                ] = None
        elif kind is quantities.LENGTH and system_named(cell.unit) not in (None, system):
            remarks[f"{quote(cell.place.column)} is read in {cell.unit}, even where {source} differs"] = None
    return result


def title_doubts(table: Table, layout: Layout, job_system: System) -> list[Notice]:
    """A title such as "All sizes in inches" is prose, so it is pointed out and not obeyed."""
    other = r"inch(?:es)?|imperial|zoll|дюйм\w*" if job_system == "metric" else r"mm|мм|millimet\w+|metric"
    said = re.search(rf"(?i)\b(?:{other})\b", table.title)
    bare = any(kind_of_keys(c.keys) is quantities.LENGTH and not c.unit for c in layout.values.values())
    if not said or not bare or layout.system is not None:
        return []
    message = (
        f"{table.place.file}: the title says {quote(said[0])}, but a length with no unit is read in "
        f"{quantities.LENGTH.label(job_system)}; put the unit in each header"
    )
    return [Notice("doubtful", "tools_file", message)]
