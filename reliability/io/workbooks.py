"""One sheet of an XLSX workbook as rows of text."""

import io
import re
import warnings
from typing import TYPE_CHECKING

from distributions.errors import InputError, choose
from reliability.io.cells import Rows, is_number, trimmed

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet

# A workbook is compressed, so a small file can hold more cells than the memory does.
_MAX_CELLS = 30_000_000


def _value_text(value: object) -> str:
    if value is None:
        return ""
    # A number in a sheet has no mark between thousands. A fourth decimal keeps 1.125 from looking like 1,125.
    if isinstance(value, float) and re.fullmatch(r"-?\d{1,3}\.\d{3}", repr(value)):
        return f"{value!r}0"
    return str(value)


def _cell_text(cell: "ReadOnlyCell", formula: object) -> str:
    if cell.value is None and formula is not None and cell.data_type != "str":
        return f"{formula} (never calculated; open and save the workbook)"
    text = _value_text(cell.value)
    # A name such as 007 is stored as the number 7 with the format 000.
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return text.zfill(len(cell.number_format))
    return text


def _rows_of_sheet(values: "Worksheet", formulas: "Worksheet", name: str) -> Rows:
    # Some programs write wrong dimensions into the file.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows: Rows = []
    cell_count = 0
    for number, (row, formula_row) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        cell_count += len(row) + 1
        if cell_count > _MAX_CELLS:
            raise InputError(f"has more than {_MAX_CELLS:,} cells", name)
        cells = trimmed([_cell_text(cell, formula) for cell, formula in zip(row, formula_row, strict=True)])
        if cells:
            rows.append((number, cells))
    return rows


def _all_sheets(content: bytes, name: str) -> dict[str, Rows]:
    from openpyxl import load_workbook

    sheets = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = load_workbook(io.BytesIO(content), read_only=True, data_only=False)
            for value_sheet, formula_sheet in zip(values.worksheets, formulas.worksheets, strict=True):
                sheets[value_sheet.title] = _rows_of_sheet(value_sheet, formula_sheet, name)
    except InputError:
        raise
    except Exception as error:  # A damaged archive raises many kinds, from zipfile and the XML parser too.
        raise InputError(f"cannot be read as XLSX ({type(error).__name__}); save it again, or as CSV", name) from None
    return sheets


def _holds_a_table(rows: Rows) -> bool:
    """A sheet of remarks has only single cells of text below its first row."""
    return any(len(cells) > 1 or is_number(cells[0]) for _, cells in rows[1:])


def read_sheet(content: bytes, name: str, sheet: str | None) -> Rows:
    """The rows of the named sheet that are not blank. If no sheet is named, only one may hold a table."""
    sheets = _all_sheets(content, name)
    if sheet:
        try:
            return sheets[choose(sheet, sheets, "sheet")]
        except ValueError as error:
            raise InputError(str(error), name) from None
    with_tables = [title for title, rows in sheets.items() if _holds_a_table(rows)]
    if len(with_tables) > 1:
        advice = f"name one, as in {name}#{with_tables[0]}"
        raise InputError(f"has tables in the sheets {', '.join(with_tables)}; {advice}", name)
    return sheets[next(iter(with_tables or sheets))]
