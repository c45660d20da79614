"""A measured record from a file or a DataFrame: time in s, and one or more channels."""

import functools
import io
import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from distributions.arrays import Array
from reliability.io.data_frames import is_data_frame
from reliability.io.files import DataFile, read_file
from reliability.io.grid import MAX_BYTES, XLSX_SIGNATURE, Grid, grid_of, split_sheet, text_grid
from reliability.io.record_cycles import TIME_NAMES, Counted, count_cycles
from reliability.io.table import Table, read_table, table_of_grid
from reliability.io.text import decode, is_plain_ascii

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Counted", "RecordFile", "counted", "read_record"]

# pandas reads a file of more bytes than this. It is much faster than the table reader, but knows fewer notations.
_LONG_FILE_BYTES = 1_000_000
# Up to this size, a long file in which pandas finds text goes to the table reader after all. Above it, that would
# take minutes, so the text counts as missing values.
_TOO_LONG_FOR_TABLE_READER = 50_000_000
# So much of a long file, or of a DataFrame, is enough to find the header and the notation.
_HEAD_BYTES = 50_000
_HEAD_ROWS = 50
# Every sample of a model asks for the same count again. A study has only a few records.
_COUNTS_KEPT = 16


@dataclass(frozen=True, eq=False, repr=False)
class RecordFile:
    """`columns` has a row for each column of `table`, with NaN where a cell is not a number.

    Of a long record, `table` holds the cells of the first rows only, but the numbers of all the rows.
    """

    table: Table
    columns: Array

    @property
    def origin(self) -> DataFile | None:
        return self.table.origin

    def __repr__(self) -> str:
        return repr(self.table.name)


def _is_date(value: object) -> bool:
    return bool(re.match(r"\d{4}-\d\d-\d\d", str(value)))


def _seconds_since_first(dates: "list[str] | pd.Series") -> Array:
    import pandas as pd

    times = pd.to_datetime(pd.Series(dates), format="ISO8601", errors="coerce", utc=True)
    return np.array((times - times.min()).dt.total_seconds())


def _numbers_of_cells(table: Table, column: int) -> Array:
    cells = table.texts(column)
    if _is_date(cells[0]):
        return _seconds_since_first(cells)
    numbers = []
    for cell in cells:
        try:
            numbers.append(table.notation.number(cell))
        except ValueError:
            numbers.append(np.nan)
    return np.array(numbers)


def _record_of_table(table: Table) -> RecordFile:
    columns = [_numbers_of_cells(table, column) for column in range(len(table.header))]
    return RecordFile(table, np.array(columns))


def _numbers_of_series(series: "pd.Series") -> Array:
    import pandas as pd

    if _is_date(series.iloc[0]):
        return _seconds_since_first(series)
    numbers: Array = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float)
    return numbers


def _record_of_frame(head: Table, frame: "pd.DataFrame", first_row_number: int) -> RecordFile:
    filled_rows = np.flatnonzero(frame.notna().any(axis=1))
    columns = [_numbers_of_series(frame.iloc[:, column])[filled_rows] for column in range(frame.shape[1])]
    return RecordFile(replace(head, row_numbers=filled_rows + first_row_number), np.array(columns))


def _read_with_pandas(content: bytes, head: Grid, first_row_number: int) -> "pd.DataFrame":
    import pandas as pd

    separator = head.delimiter
    if separator == " ":
        separator = r"\s+"
    decimal_mark = "."
    if "," in head.notation.decimals:
        decimal_mark = ","
    frame = pd.read_csv(
        io.BytesIO(content),
        header=None,
        sep=separator,
        decimal=decimal_mark,
        skiprows=first_row_number - 1,
        skipinitialspace=True,
        skip_blank_lines=False,
    )
    return frame.dropna(axis=1, how="all")


def _is_text(series: "pd.Series") -> bool:
    return series.dtype.kind not in "fi" and not _is_date(series.iloc[0])


def _read_long_file(content: bytes, origin: DataFile) -> RecordFile | None:
    """The table reader takes the first rows, and pandas reads all of them in the same way. None if pandas cannot."""
    utf8 = content
    if not is_plain_ascii(content):
        utf8 = decode(content, origin.name).encode()
    end_of_head = utf8.rfind(b"\n", 0, _HEAD_BYTES) + 1
    grid = text_grid(decode(utf8[:end_of_head], origin.name), origin)
    if not grid.rows or grid.notation.thousands:
        return None
    head = table_of_grid(grid, TIME_NAMES, needs_header=False)
    first_row_number = head.row_numbers[0]
    try:
        frame = _read_with_pandas(utf8, grid, first_row_number)
    except ValueError:
        return None
    if frame.shape[1] != len(head.header):
        return None
    if len(content) < _TOO_LONG_FOR_TABLE_READER and any(_is_text(frame[name]) for name in frame):
        return None
    return _record_of_frame(head, frame, first_row_number)


def _read_frame(frame: "pd.DataFrame") -> RecordFile:
    has_time_as_index = frame.index.name is not None or frame.shape[1] <= 1
    if has_time_as_index:
        frame = frame.reset_index()
    head = read_table(frame.head(_HEAD_ROWS).reset_index(drop=True))
    return _record_of_frame(head, frame, 1)


def read_record(source: object) -> RecordFile:
    """Read a DataFrame, or the file with this name. Time may also be given as ISO dates."""
    if isinstance(source, RecordFile):
        return source
    if is_data_frame(source):
        return _read_frame(source)
    name, sheet = split_sheet(source)
    content, origin = read_file(name, MAX_BYTES)
    if len(content) > _LONG_FILE_BYTES and not content.startswith(XLSX_SIGNATURE):
        record = _read_long_file(content, origin)
        if record is not None:
            return record
    grid = grid_of(content, origin, sheet)
    return _record_of_table(table_of_grid(grid, TIME_NAMES, needs_header=False))


@functools.lru_cache(maxsize=_COUNTS_KEPT)
def counted(file: RecordFile, column: str | None, skips_gaps: bool, closes_residue: bool = False) -> Counted:
    """The rainflow count of one channel. Raises `InputError` with the rows that are at fault."""
    return count_cycles(file.table, file.columns, column, skips_gaps=skips_gaps, closes_residue=closes_residue)
