"""The sheets of an xlsx file, as grids. openpyxl is imported only when one is read."""

import io
import warnings

from tevg.tables.grid import Grid
from tevg.text.errors import JobError, Place, refusal, require_report_extra

MOST_UNPACKED_BYTES = 200_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def column_letter(index: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(index + 1)


def read_sheets(data: bytes, file: str, hidden: bool = False) -> dict[str, Grid]:
    """The visible sheets by name, or else the hidden ones."""
    require_report_extra(Place(file), "reading xlsx", "openpyxl")
    from openpyxl.reader.excel import ExcelReader

    from tevg.tables.sheet_xml import other_format, read_book, read_grid

    try:
        reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        with reader.archive as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about extensions, which are not read
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise refusal(Place(file), "unpacks to more than 200 MB; save the table alone, or as CSV")
            if kind := other_format(archive):
                fix = "save it as an ordinary Excel workbook (xlsx), or as CSV"
                raise refusal(Place(file), f"is {kind}; {fix}")
            reader.read_manifest()
            reader.read_workbook()
            book = read_book(reader)
            return {
                sheet.name: read_grid(archive.read(link.target), book)
                for sheet, link in reader.parser.find_sheets()
                if link.Type.endswith("/worksheet") and (sheet.state not in (None, "visible")) == hidden
            }
    except JobError:
        raise
    except Exception as error:  # openpyxl has no one error type for a damaged file
        raise refusal(Place(file), f"not a readable xlsx file ({error}); save it as xlsx or CSV") from None
