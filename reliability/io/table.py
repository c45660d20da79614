"""The one reader of tables: a header, and cells that know their row and column."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from distributions import units
from distributions.arrays import Array, Indices, Mask
from distributions.errors import Fault, InputError, nearest, suggestion
from reliability.io.cells import Notation, is_number
from reliability.io.data_frames import is_data_frame
from reliability.io.files import DataFile, table_name
from reliability.io.grid import Grid, read_grid, usual_width

if TYPE_CHECKING:
    import pandas as pd

# An error lists at most so many faults. One mistake in a long table would otherwise fill the screen.
MOST_FAULTS = 100
# A message names at most so many columns, for the same reason.
_MOST_COLUMNS_NAMED = 30
# The header is looked for in so many rows at the top, which leaves room for a long title.
_ROWS_SEARCHED = 60
# A title may hold numbers and so look like data. So many rows are always searched for the expected names.
_ROWS_ALWAYS_SEARCHED = 10
# Below this size a float holds every whole number exactly.
_LARGEST_WHOLE_FLOAT = 1e15
_REMARK_COLUMNS = ("name", "note", "remark", "comment", "description")
_NAME_WITH_UNIT = re.compile(r"(.*?)\s*(?:\(([^()]*(?:\([^()]*\)[^()]*)*)\)|\[(.*)\])", re.S)
# A cell of a row of units: anything in brackets, nothing, or a common unit.
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|-?|[kMG]?Pa|ksi|psi|N/mm.{1,2}|[cm]?m|s|Hz|rad(/s)?|deg|m/s|°[CF]?|cycles|min|h|hours?|ms|sec"
    r"|[µμu]ε|microstrain|in|%",
    re.I,
)
_Value = TypeVar("_Value")


class Problem(NamedTuple):
    """What is wrong in a table, and where. `row` and `column` are positions in the table, counted from 0."""

    row: int | None
    column: int | None
    message: str


def problems_where(is_wrong: Mask, message: str, column: int | None = None) -> list[Problem]:
    """The same problem for each row that is marked."""
    return [Problem(int(row), column, message) for row in np.flatnonzero(is_wrong)]


def _place_in_listing(problem: Problem) -> int:
    """Problems of the whole table or of a whole column come before those of the rows."""
    if problem.row is None:
        return -1
    return problem.row


def folded(name: str) -> str:
    """A name in the form in which names are compared.

    >>> folded(" Stress range")
    'stress_range'
    """
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def name_and_unit(cell: str) -> tuple[str, str]:
    """The two parts of a header cell. The unit is empty if there is none, or if it is a dash.

    >>> name_and_unit("stress (ksi)")
    ('stress', 'ksi')
    """
    match = _NAME_WITH_UNIT.fullmatch(cell)
    if not match:
        return cell, ""
    unit = (match[2] or match[3] or "").strip()
    if unit in ("-", "–"):
        return match[1], ""
    return match[1], unit


@dataclass(frozen=True)
class Table:
    """Every row has a cell for each column. `notes` holds the comments and the lines above the header."""

    origin: DataFile | None
    header: list[str]
    units: list[str]
    rows: list[list[str]]
    row_numbers: Sequence[int] | Indices
    notes: list[str] = field(default_factory=list)
    notation: Notation = field(default_factory=Notation)

    @property
    def name(self) -> str:
        return table_name(self.origin)

    @property
    def column_names(self) -> str:
        """The names of the columns, for a message."""
        return ", ".join(self.header[:_MOST_COLUMNS_NAMED])

    def __len__(self) -> int:
        return len(self.rows)

    def _fault(self, problem: Problem) -> Fault:
        places = []
        if problem.row is not None:
            places.append(f"row {self.row_numbers[problem.row]}")
        if problem.column is not None:
            places.append(f"column {self.header[problem.column] or problem.column + 1}")
        return Fault(", ".join(places), problem.message)

    def refusal(self, message: str, *, row: int | None = None, column: int | None = None) -> InputError:
        """The error to raise for one problem."""
        return self.error([Problem(row, column, message)])

    def refuse(self, problems: Sequence[Problem]) -> None:
        """Raise the error for these problems, if there are any."""
        if problems:
            raise self.error(problems)

    def error(self, problems: Iterable[tuple[int | None, int | None, str]]) -> InputError:
        """The error to raise for several problems. It lists them in the order of their rows."""
        in_order = sorted(map(Problem._make, problems), key=_place_in_listing)
        faults = [self._fault(problem) for problem in in_order]
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [Fault("", f"and {len(faults) - MOST_FAULTS:,} more faults")]
        return InputError(faults, self.name)

    def find(self, *names: str) -> int | None:
        """The column that has one of these names, whatever its letter case. None if there is no such column."""
        wanted = set(map(folded, names))
        found = [column for column, name in enumerate(self.header) if folded(name) in wanted]
        if not found:
            return None
        if len(found) > 1:
            raise self.refusal(f"says the same as column {self.header[found[0]]}; keep one", column=found[1])
        return found[0]

    def column(self, *names: str) -> int:
        """The same as `find`, for a column that must be there."""
        found = self.find(*names)
        if found is not None:
            return found
        close = nearest(names[0], self.header)
        if close:
            raise self.refusal(f"has no column {names[0]!r}; is it {close[0]!r}?")
        raise self.refusal(f"has no column {names[0]!r}; its columns are {self.column_names}")

    def is_remark(self, column: int) -> bool:
        """Whether the column's name says that it is for people to read."""
        return folded(self.header[column]).removesuffix("s") in _REMARK_COLUMNS

    def other_columns(self, used: Iterable[int | None]) -> list[int]:
        """The columns that are neither among those `used` nor remarks."""
        skipped = set(used)
        return [column for column in range(len(self.header)) if column not in skipped and not self.is_remark(column)]

    def refuse_other_columns(self, used: dict[str, int | None]) -> None:
        """Raise `InputError` for the columns that would be ignored. `used` has the column of each known name."""
        problems = []
        for column in self.other_columns(used.values()):
            problems.append(Problem(None, column, f"is not known; {suggestion(self.header[column], used)}"))
        self.refuse(problems)

    def texts(self, column: int) -> list[str]:
        """The cells of a column as they are written."""
        return [row[column] for row in self.rows]

    def each(self, column: int, read: Callable[[str], _Value]) -> list[_Value]:
        """What `read` gives for each cell of a column. The faults of all the cells are raised together."""
        values = []
        problems = []
        for position, row in enumerate(self.rows):
            try:
                values.append(read(row[column]))
            except ValueError as error:
                problems.append(Problem(position, column, str(error)))
        self.refuse(problems)
        return values

    def factor(self, column: int, unit: str | None) -> float:
        """The factor from the unit in the header to `unit`. It is 1 if either is absent."""
        stated = self.units[column].replace("°", "deg")
        if not stated or unit is None:
            return 1.0
        try:
            return units.factor(stated, unit)
        except ValueError as error:
            raise self.refusal(str(error), column=column) from None

    def numbers(self, column: int, unit: str | None = None, blank: float | None = None) -> Array:
        """The numbers of a column in `unit`. An empty cell has the value `blank`, and is a fault if that is None."""

        def read(cell: str) -> float:
            if not cell and blank is not None:
                return blank
            return self.notation.number(cell)

        factor = self.factor(column, unit)
        return factor * np.array(self.each(column, read), dtype=np.float64)


def _is_data(cells: Sequence[str], width: int) -> bool:
    return any(map(is_number, cells)) and (len(cells) >= width or all(map(is_number, cells)))


def _is_row_of_units(cells: Sequence[str]) -> bool:
    return all(map(_UNIT_CELL.fullmatch, cells))


def _count_known(cells: Sequence[str], known: set[str]) -> int:
    return sum(folded(name_and_unit(cell)[0]) in known for cell in cells)


def _header_position(grid: Grid, width: int, expected: Iterable[str]) -> int | None:
    """The row that has most of the expected names; or else the last row of words above the numbers."""
    known = set(map(folded, expected))
    top = [cells for _, cells in grid.rows[:_ROWS_SEARCHED]]
    first_data = next((position for position, cells in enumerate(top) if _is_data(cells, width)), len(top))
    scores = [_count_known(cells, known) for cells in top[: max(first_data, _ROWS_ALWAYS_SEARCHED)]]
    if max(scores):
        # Among rows with the same score the widest is taken, and among those the first.
        return max(range(len(scores)), key=lambda position: (scores[position], len(top[position])))
    for position in reversed(range(first_data)):
        if not _is_row_of_units(top[position]):
            return position
    return None


def _split_header(cells: Iterable[str]) -> tuple[list[str], list[str]]:
    pairs = [name_and_unit(cell) for cell in cells]
    return [name for name, _ in pairs], [unit for _, unit in pairs]


def _with_row_of_units(header_units: list[str], cells: list[str]) -> list[str]:
    """A unit in the header itself comes before one in the row below it."""
    merged = list(header_units)
    for column, cell in enumerate(cells[: len(merged)]):
        if not cell.startswith(("(", "[")):
            cell = f"({cell})"
        merged[column] = merged[column] or name_and_unit(cell)[1]
    return merged


def _refuse_long_rows(table: Table, delimiter: str) -> None:
    advice = "check the row"
    if delimiter == ",":
        advice = "put a decimal comma, or a text with a comma, in quotes"
    width = len(table.header)
    problems = []
    for position, row in enumerate(table.rows):
        if len(row) > width:
            problems.append(Problem(position, None, f"has {len(row)} cells, but the header has {width}; {advice}"))
    table.refuse(problems)


def _without_empty_columns(table: Table) -> Table:
    if not table.rows:
        raise table.refusal("has a header but no rows")
    kept = [column for column, name in enumerate(table.header) if name or any(table.texts(column))]
    if len(kept) == len(table.header):
        return table

    def select(cells: list[str]) -> list[str]:
        return [cells[column] for column in kept]

    return replace(table, header=select(table.header), units=select(table.units), rows=list(map(select, table.rows)))


def table_of_grid(grid: Grid, expected: Iterable[str] = (), *, needs_header: bool = True) -> Table:
    """The table in a grid. The `expected` names tell the header from a title. Without a header, the names are empty."""
    width = usual_width(grid.rows)
    position = _header_position(grid, width, expected)
    header_cells = [""] * width
    title_rows = []
    body = grid.rows
    if position is not None:
        title_rows = grid.rows[:position]
        body = grid.rows[position + 1 :]
        _, cells = grid.rows[position]
        # Where the header is optional, a row of another width than the data is a title.
        if needs_header or len(cells) == width:
            header_cells = cells
    elif needs_header:
        raise InputError("has no header; name the columns in a row above the numbers", grid.origin.name)

    header, header_units = _split_header(header_cells)
    if len(body) > 1 and _is_row_of_units(body[0][1]):
        header_units = _with_row_of_units(header_units, body[0][1])
        body = body[1:]
    # A file that was joined from several, or printed on pages, repeats its header.
    body = [(number, cells) for number, cells in body if cells != header_cells]
    table = Table(
        origin=grid.origin,
        header=header,
        units=header_units,
        rows=[cells + [""] * (len(header) - len(cells)) for _, cells in body],
        row_numbers=[number for number, _ in body],
        notes=grid.notes + [" ".join(cells) for _, cells in title_rows],
        notation=grid.notation,
    )
    _refuse_long_rows(table, grid.delimiter)
    return _without_empty_columns(table)


def _frame_cell(value: object, is_absent: bool) -> str:
    if is_absent:
        return ""
    # pandas turns whole numbers into floats in a column with an empty cell. A name such as 7 must not become 7.0.
    if isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_WHOLE_FLOAT:
        return str(int(value))
    return str(value).strip()


def _table_of_frame(frame: "pd.DataFrame") -> Table:
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    header, header_units = _split_header(str(name).strip() for name in frame.columns)
    values = frame.astype(object).to_numpy().tolist()
    absences = frame.isna().to_numpy().tolist()
    rows = []
    row_numbers = []
    for number, (row, is_absent) in enumerate(zip(values, absences, strict=True), 1):
        cells = list(map(_frame_cell, row, is_absent))
        if any(cells):
            rows.append(cells)
            row_numbers.append(number)
    return _without_empty_columns(Table(None, header, header_units, rows, row_numbers))


def read_table(source: object, expected: Iterable[str] = (), *, needs_header: bool = True) -> Table:
    """Read a DataFrame, or the file with this name. The `expected` names tell the header from a title."""
    if isinstance(source, Table):
        return source
    if is_data_frame(source):
        return _table_of_frame(source)
    return table_of_grid(read_grid(source), expected, needs_header=needs_header)
