"""Results for spreadsheets, in which no text of the user's becomes a formula."""

import contextlib
import io
import math
import re
from typing import Any

_FORMULA = re.compile(r"\s*[=+\-@]")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _rows(result: Any, table: str) -> Any:
    frame = result.to_frame(table)
    return frame.reset_index() if frame.index.name is not None else frame


def _quoted(cell: object) -> object:
    """A CSV cell has no type, so a leading apostrophe is all that can mark it as text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def csv(result: Any) -> bytes:
    """The main table. The byte-order mark tells Excel that it is UTF-8."""
    frame = _rows(result, result._sheet or result._tables[0])
    for name in frame.select_dtypes(exclude="number"):
        frame[name] = frame[name].map(_quoted)
    text: str = frame.rename(columns=_quoted).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8-sig", errors="replace")


def _abandon(sheet: Any) -> None:
    """Close the streams of a sheet whose temporary file is full. Left open, each prints a traceback at exit."""
    for name in ("_rows", "_writer"):
        with contextlib.suppress(Exception):
            getattr(sheet, name).close()


def xlsx(result: Any) -> bytes:
    """A sheet for each table that has rows."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def cell(sheet: Any, value: object) -> object:
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else str(value)
        if isinstance(value, int) and abs(value) > 2**53:
            value = str(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _CONTROL.sub("?", value)[:32767])
        text.data_type = "s"
        return text

    for table in dict.fromkeys([result._sheet or result._tables[0], *result._tables]):
        if not len(frame := _rows(result, table)):
            continue
        sheet = book.create_sheet(table)
        sheet.freeze_panes = "A2"
        for position, name in enumerate(frame.columns, 1):
            sheet.column_dimensions[get_column_letter(position)].width = max(len(str(name)) + 2, 16)
        try:
            for row in (frame.columns, *frame.itertuples(index=False)):
                sheet.append([cell(sheet, value) for value in row])
            sheet.close()
        except OSError:
            _abandon(sheet)
            raise
    book.save(stream := io.BytesIO())
    return stream.getvalue()
