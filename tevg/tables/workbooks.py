"""The sheets of an xlsx file, as grids. openpyxl is imported only when one is read."""

import io
import warnings
from typing import TYPE_CHECKING

from tevg.text.errors import JobError, Place, refusal, require_report_extra

if TYPE_CHECKING:
    from zipfile import ZipFile

    from openpyxl.reader.excel import ExcelReader

    from tevg.tables.grid import Grid
    from tevg.tables.sheet_xml import Book, Style

MOST_UNPACKED_BYTES = 200_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, file: str, hidden: bool = False) -> "dict[str, Grid]":
    """The visible sheets by name, or else the hidden ones."""
    require_report_extra(Place(file), "reading xlsx", "openpyxl")
    from openpyxl.reader.excel import ExcelReader

    from tevg.tables.sheet_xml import read_grid

    try:
        reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        with reader.archive as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about extensions, which are not read
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise refusal(Place(file), "unpacks to more than 200 MB; save the table alone, or as CSV")
            _refuse_other_formats(archive, file)
            reader.read_manifest()
            reader.read_workbook()
            book = _book(reader)
            return {
                sheet.name: read_grid(archive.read(link.target), book)
                for sheet, link in reader.parser.find_sheets()
                if link.Type.endswith("/worksheet") and (sheet.state not in (None, "visible")) == hidden
            }
    except JobError:
        raise
    except Exception as error:  # openpyxl has no one error type for a damaged file
        raise refusal(Place(file), f"not a readable xlsx file ({error}); save it as xlsx or CSV") from None


def _refuse_other_formats(archive: "ZipFile", file: str) -> None:
    names, kind = archive.namelist(), ""
    if "content.xml" in names:
        kind = "an OpenDocument file (ods)"
    elif "xl/workbook.bin" in names:
        kind = "a binary workbook (xlsb)"
    elif "_rels/.rels" in names and b"purl.oclc.org/ooxml" in archive.read("_rels/.rels"):
        kind = "a Strict Open XML workbook"
    if kind:
        raise refusal(Place(file), f"is {kind}; save it as an ordinary Excel workbook (xlsx), or as CSV")


def _book(reader: "ExcelReader") -> "Book":
    from xml.etree.ElementTree import Element, fromstring

    from openpyxl.xml.constants import SHARED_STRINGS

    from tevg.tables.sheet_xml import Book, is_set, runs_of

    part = next((part for part in reader.package.Override if part.ContentType == SHARED_STRINGS), None)
    strings = fromstring(reader.archive.read(part.PartName[1:])).iterfind("{*}si") if part else ()
    # openpyxl takes fullCalcOnLoad to be set where the file leaves it out, so the file itself is asked.
    settings = fromstring(reader.archive.read(reader.parser.workbook_part_name)).find("{*}calcPr")
    settings = Element("calcPr") if settings is None else settings
    manual = settings.get("calcMode") == "manual" and settings.get("calcOnSave") in ("0", "false")
    return Book(
        list(map(runs_of, strings)), _styles(reader.archive), is_set(settings, "fullCalcOnLoad"), manual
    )


def _styles(archive: "ZipFile") -> "dict[int, Style]":
    from openpyxl.styles.numbers import BUILTIN_FORMATS
    from openpyxl.styles.stylesheet import Stylesheet
    from openpyxl.xml.constants import ARC_STYLE
    from openpyxl.xml.functions import fromstring

    from tevg.tables.sheet_xml import Style

    if ARC_STYLE not in archive.namelist():
        return {}
    sheet = Stylesheet.from_tree(fromstring(archive.read(ARC_STYLE)))  # type: ignore[arg-type]
    assert sheet
    # The built-in currency formats show the sign of whoever opens the file, so they state none.
    formats = {number: code.replace('"$"', "") for number, code in BUILTIN_FORMATS.items()}
    formats |= dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd")  # East Asian dates
    formats |= sheet.custom_formats
    struck = {index for index, font in enumerate(sheet.fonts) if font.strike}
    return {
        index: Style(formats.get(style.numFmtId or 0) or "General", style.fontId in struck)
        for index, style in enumerate(sheet.cellXfs.xf)
    }
