"""A document as an xlsx workbook: a sheet for each table, and one for the words."""

import io
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from tevg.report.document import Bullets, Cell, Code, Column, Document, Figure, Listing, Paragraph, text_of
from tevg.text.errors import printable

_WIDEST = 90
_MOST_CHARACTERS = 32_000  # a cell holds no more
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet reads _x0041_ as A
_BOLD, _SHADE = Font(bold=True), PatternFill("solid", fgColor="E8EDF2")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


def _cell(sheet: Any, content: Cell, is_heading: bool = False) -> Any:
    if isinstance(content, Figure):
        cell = WriteOnlyCell(sheet, content.value)
        fixed = f"0.{'0' * content.decimals}".rstrip(".")
        cell.number_format = fixed if content.decimals < 10 else "0.000E+00"
        return cell
    text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_XML.sub(lambda match: printable(match[0]), text_of(content)))
    if not text:
        return None
    cell = WriteOnlyCell(sheet, text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]} ...")
    cell.data_type = "s"  # or openpyxl would store =1+1 as a formula
    if text[0] in "=+-@":
        cell.quotePrefix = True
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
