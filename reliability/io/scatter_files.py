"""A scatter diagram from a file, with the wave heights either down its side or along its top."""

import re
from dataclasses import dataclass, replace

import numpy as np

from distributions.arrays import Array
from distributions.errors import Fault, InputError, shown
from reliability.io.grid import Grid
from reliability.loads.sea_states import SeaStates

# An error lists at most so many faults, since one mistake tends to repeat in every row.
MOST_SEA_STATE_FAULTS = 20
# A row of totals with no label may differ from the sums by this share of its largest entry, because of rounding.
_COLUMN_TOTAL_TOLERANCE = 0.01
# The same for a total at the end of a row, as a share and as an amount. Small entries are often rounded to 0.1.
_ROW_TOTAL_RELATIVE_TOLERANCE = 0.02
_ROW_TOTAL_ABSOLUTE_TOLERANCE = 0.2
# No sea has a height in m or a period in s above this, so a larger class is in another unit.
_LARGEST_CLASS = 45
# A real diagram has a few seas that seem too steep, because its classes are wide. One read sideways has many.
_MOST_TOO_STEEP = 0.02
_HEIGHT = re.compile(r"(?<![a-z])(h_?s|h_?m_?[0o]|(wave )?height)(?![a-z])", re.I)
_PERIOD = re.compile(r"(?<![a-z])t_?(z|p|0m1|m-?1,?0|m?0?2|m?01|e)(?![a-z\d])", re.I)
# The kind of period for each subscript of T. Any other subscript that `_PERIOD` finds is the energy period.
_PERIOD_KINDS = {"z": "tz", "2": "tz", "02": "tz", "m02": "tz", "m2": "tz", "p": "tp", "01": "t01", "m01": "t01"}
_TOTAL = re.compile(r"(grand )?(sum|total|all)s?\W*", re.I)
_BETWEEN_CLASS_ENDS = re.compile(r"(?<=\d)\s*(?:[-–]|to)\s*(?=\d)")
_OTHER_LENGTH_UNIT = re.compile(r"\b(ft|feet|cm|dm|mm)\b", re.I)


def _centre(grid: Grid, cell: str) -> float:
    """The centre of a class that is given by its centre, or by its ends as in 1-2. NaN for any other text."""
    try:
        return float(np.mean([grid.number(end) for end in _BETWEEN_CLASS_ENDS.split(cell)]))
    except ValueError:
        return np.nan


def _numeric_columns(grid: Grid, cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if np.isfinite(_centre(grid, cell))]


@dataclass(frozen=True)
class _Header:
    """The row with the classes along the top. It is at `position` in the grid, and has classes in `columns`."""

    grid: Grid
    position: int
    cells: list[str]
    columns: list[int]

    @property
    def side(self) -> int:
        """The column with the classes down the side."""
        return self.columns[0] - 1

    @property
    def corner(self) -> str:
        return " ".join(self.cells[: self.side + 1])

    @property
    def labels(self) -> str:
        """All the text that may name a unit or a kind of period."""
        titles = [" ".join(cells) for _, cells in self.grid.rows[: self.position]]
        first_cells = [cells[0] for _, cells in self.grid.rows[self.position :]]
        return " ".join([self.corner, *self.grid.notes, *titles, *first_cells])

    def has_label(self, column: int) -> bool:
        return self.side < column < len(self.cells) and bool(self.cells[column])

    def refusal(self, message: str) -> InputError:
        number, _ = self.grid.rows[self.position]
        return InputError([Fault(f"row {number}", message)], self.grid.origin.name)


def _find_header(grid: Grid) -> _Header:
    """The first row with about half as many numbers as the widest row, or more. A title has fewer."""
    numeric = [_numeric_columns(grid, cells) for _, cells in grid.rows]
    fewest = max(2, max(map(len, numeric)) / 2 - 1)
    position = next((position for position, columns in enumerate(numeric) if len(columns) >= fewest), None)
    if position is None or numeric[position][0] == 0:
        message = "needs a corner such as Hs\\Tz with the classes beside and below it, or a column probability"
        raise InputError(message, grid.origin.name)
    _, cells = grid.rows[position]
    return _Header(grid, position, cells, numeric[position])


def _refuse_other_labels(header: _Header) -> None:
    """An open class such as <6 has no centre, and to ignore its column would lose sea states."""
    for column, cell in enumerate(header.cells):
        should_be_a_class = column > header.side or cell.startswith(("<", ">", "≤", "≥"))
        if should_be_a_class and cell and column not in header.columns and not _TOTAL.fullmatch(cell):
            raise header.refusal(f"{shown(cell)} is not a class; give its centre, or its ends as in 7-8")


def _are_column_totals(header: _Header, cells: list[str], weights_above: list[list[float]]) -> bool:
    if not weights_above:
        return False
    given = np.nan_to_num([_centre(header.grid, cells[column]) for column in header.columns])
    return np.allclose(given, np.sum(weights_above, axis=0), atol=_COLUMN_TOTAL_TOLERANCE * given.max())


def _weight(grid: Grid, cell: str) -> float:
    if cell in ("", "-"):
        return 0.0
    return grid.number(cell.removesuffix("%"))


def _refuse_unlabelled_numbers(header: _Header, cells: list[str], total: float) -> None:
    """The only number that may have no label above it is the row's total, directly after the last class."""
    numeric = _numeric_columns(header.grid, cells)
    unlabelled = [column for column in numeric if column != header.side and not header.has_label(column)]
    if not unlabelled:
        return
    first = unlabelled[0]
    value = _centre(header.grid, cells[first])
    equals_total = np.isclose(value, total, rtol=_ROW_TOTAL_RELATIVE_TOLERANCE, atol=_ROW_TOTAL_ABSOLUTE_TOLERANCE)
    if unlabelled != [header.columns[-1] + 1] or not equals_total:
        raise ValueError(f"column {first + 1} has a number but no class; give each class in one cell, as in 1-2")


def _read_row(header: _Header, cells: list[str]) -> tuple[float, list[float]] | None:
    """The centre of the row's class, and its weights. None for a row with neither, such as a footnote."""
    weights = [_weight(header.grid, cells[column]) for column in header.columns]
    centre = _centre(header.grid, cells[header.side])
    if not np.isfinite(centre):
        if not any(weights):
            return None
        raise ValueError(f"{shown(cells[header.side])} is not a class; give its centre, or its ends as in 1-2")
    _refuse_unlabelled_numbers(header, cells, sum(weights))
    if not np.isfinite(weights).all() or min(weights) < 0:
        raise ValueError("needs finite numbers of zero or more")
    return centre, weights


def _read_body(header: _Header) -> tuple[Array, Array]:
    """The centres of the classes down the side, and a row of weights for each."""
    grid = header.grid
    last_number, _ = grid.rows[-1]
    centres = []
    weights: list[list[float]] = []
    faults = []
    for number, written in grid.rows[header.position + 1 :]:
        cells = written + [""] * len(header.cells)
        label = cells[header.side]
        if _TOTAL.fullmatch(label):
            continue
        if not label and number == last_number and _are_column_totals(header, cells, weights):
            continue
        try:
            row = _read_row(header, cells)
        except ValueError as error:
            faults.append(Fault(f"row {number}", str(error)))
            continue
        if row is not None:
            centres.append(row[0])
            weights.append(row[1])
    if faults:
        raise InputError(faults[:MOST_SEA_STATE_FAULTS], grid.origin.name)
    if not np.any(weights):
        raise InputError("has no sea states", grid.origin.name)
    return np.array(centres), np.array(weights)


def _period_kind(header: _Header) -> str | None:
    """The kind of period that the corner names, or else the other labels. None unless they name exactly one."""
    subscripts = _PERIOD.findall(header.corner) or _PERIOD.findall(header.labels)
    kinds = {_PERIOD_KINDS.get(subscript.lower(), "t0m1") for subscript in subscripts}
    if len(kinds) != 1:
        return None
    return kinds.pop()


def _is_possible(states: SeaStates) -> bool:
    return bool(states.too_steep < _MOST_TOO_STEEP and states.hs.min() > 0 and states.period.min() > 0)


def _right_reading(header: _Header, heights_down: SeaStates, heights_along: SeaStates) -> SeaStates:
    """The steepness of the seas decides first, since corners are written in both orders. Then the corner decides."""
    possible = [states for states in (heights_down, heights_along) if _is_possible(states)]
    if len(possible) == 1:
        return possible[0]
    advice = "write the corner as rows\\columns, such as Hs\\Tz, with m and s"
    if not possible:
        raise header.refusal(f"holds seas too steep to exist, whichever way it is read; {advice}")
    height = _HEIGHT.search(header.corner)
    period = _PERIOD.search(header.corner) or re.search("period", header.corner, re.I)
    if not height or not period:
        raise header.refusal(f"could be read either way; {advice}")
    if height.start() > period.start():
        return heights_along
    return heights_down


def read_diagram(grid: Grid) -> SeaStates:
    """The sea states of a scatter diagram. Its entries may be fractions, per cent or counts."""
    header = _find_header(grid)
    _refuse_other_labels(header)
    down, weights = _read_body(header)
    along = np.array([_centre(grid, header.cells[column]) for column in header.columns])
    if len(set(down)) < len(down) or len(set(along)) < len(along):
        raise InputError("has a class twice; keep one diagram in a file", grid.origin.name)
    if _OTHER_LENGTH_UNIT.search(header.labels) or max(down.max(), along.max()) > _LARGEST_CLASS:
        raise header.refusal(f"needs heights in m and periods in s, each below {_LARGEST_CLASS}")
    heights_down = SeaStates.of_diagram(down, along, weights)
    heights_along = SeaStates.of_diagram(along, down, weights.T)
    return replace(
        _right_reading(header, heights_down, heights_along),
        period_kind=_period_kind(header),
        name=grid.origin.name,
        origins=(grid.origin,),
        total=float(weights.sum()),
    )
