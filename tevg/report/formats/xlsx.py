"""A document as an xlsx workbook: a sheet for each table, and one for the words."""

import io
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from tevg.report.document import Bullets, Cell, Code, Column, Document, Figure, Listing, Paragraph, text_of
from tevg.tables.xlsx_text import set_text

_WIDEST = 90
_BOLD, _SHADE = Font(bold=True), PatternFill("solid", fgColor="E8EDF2")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


def _cell(sheet: Any, content: Cell, is_heading: bool = False) -> Any:
    if isinstance(content, Figure):
        cell = WriteOnlyCell(sheet, content.value)
        fixed = f"0.{'0' * content.decimals}".rstrip(".")
        cell.number_format = fixed if content.decimals < 10 else "0.000E+00"
        return cell
    if not (text := text_of(content)):
        return None
    set_text(cell := WriteOnlyCell(sheet), text)
    if is_heading:
        cell.font, cell.fill = _BOLD, _SHADE
    elif len(text) > _WIDEST:
        cell.alignment = _WRAPPED
    return cell


def _add_sheet(book: Workbook, table: Listing) -> None:
    sheet = book.create_sheet(table.title[:31])
    sheet.freeze_panes = "C2" if table.sectioned else "A2"
    for index, column in enumerate(table.columns):
        widest = max([len(column.heading), *(len(text_of(row[index])) for row in table.rows)])
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(widest + 3, _WIDEST)
    sheet.append([_cell(sheet, column.heading, is_heading=True) for column in table.columns])
    for row in table.rows:
        sheet.append([_cell(sheet, content) for content in row])


def as_workbook(document: Document) -> bytes:
    book = Workbook(write_only=True)
    notes: list[list[Cell]] = [["name", document.title], ["file", document.source]]
    for block in document.blocks:
        if isinstance(block, Listing):
            _add_sheet(book, block)
            if block.note:
                notes.append([block.title, block.note])
        elif isinstance(block, Bullets):
            notes += [[block.title, item] for item in block.items]
        elif isinstance(block, Paragraph | Code):
            notes += [["result", line] for line in block.text.splitlines()]
    _add_sheet(book, Listing("Notes", [Column("about"), Column("note")], notes))
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
