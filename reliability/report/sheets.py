"""Results for spreadsheets, in which no text of the user's becomes a formula."""

import contextlib
import io
import math
import re
from typing import TYPE_CHECKING

from reliability.results.record import Record, sheet_names

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet
    from pandas import DataFrame

_FORMULA = re.compile(r"\s*[=+\-@]")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Excel's limits: the letters in a cell and in the name of a sheet, and the largest whole number that it keeps exact.
_LONGEST_TEXT, _LONGEST_NAME, _LARGEST_WHOLE = 32767, 31, 2**53
_NOT_IN_A_NAME = re.compile(r"[\\/*?:\[\]]")
# In letters.
_LEAST_WIDTH = 16


def _rows(result: Record, table: str) -> "DataFrame":
    frame = result.to_frame(table)
    if frame.index.name is None:
        return frame
    return frame.reset_index()


def _quoted(cell: object) -> object:
    """A CSV cell has no type, so a leading apostrophe is all that can mark it as text."""
    if isinstance(cell, str) and _FORMULA.match(cell):
        return f"'{cell}"
    return cell


def csv(result: Record) -> bytes:
    """The main table. The byte-order mark tells Excel that it is UTF-8."""
    frame = _rows(result, sheet_names(result)[0])
    for name in frame.select_dtypes(exclude="number"):
        frame[name] = frame[name].map(_quoted)
    text: str = frame.rename(columns=_quoted).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8-sig", errors="replace")


def _abandon(sheet: "Worksheet") -> None:
    """Close the streams of a sheet whose temporary file is full. Left open, each prints a traceback at exit."""
    with contextlib.suppress(Exception):
        sheet._rows.close()
    with contextlib.suppress(Exception):
        sheet._writer.close()


def _cell(sheet: "Worksheet", value: object) -> object:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    if isinstance(value, int) and abs(value) > _LARGEST_WHOLE:
        value = str(value)
    if not isinstance(value, str):
        return value
    text = WriteOnlyCell(sheet, _CONTROL.sub("?", value)[:_LONGEST_TEXT])
    text.data_type = "s"
    return text


def _fill(sheet: "Worksheet", frame: "DataFrame") -> None:
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for position, name in enumerate(frame.columns, 1):
        sheet.column_dimensions[get_column_letter(position)].width = max(len(str(name)) + 2, _LEAST_WIDTH)
    try:
        for row in (frame.columns, *frame.itertuples(index=False)):
            sheet.append([_cell(sheet, value) for value in row])
        sheet.close()
    except OSError:
        _abandon(sheet)
        raise


def xlsx(result: Record) -> bytes:
    """A sheet for each table that has rows."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for table in sheet_names(result):
        frame = _rows(result, table)
        if len(frame):
            _fill(book.create_sheet(_NOT_IN_A_NAME.sub("_", table)[:_LONGEST_NAME]), frame)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
