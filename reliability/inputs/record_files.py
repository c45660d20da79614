"""A measured record from a file or a DataFrame: time in s, and one or more channels."""

import functools
import io
import itertools
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from distributions.arrays import Array
from distributions.errors import InputError
from reliability.inputs.files import DataFile, read_file
from reliability.inputs.grid import MAX_BYTES, grid_of, split_sheet, text_grid
from reliability.inputs.table import Table, folded, read_table, table_of_grid
from reliability.inputs.text import decode
from reliability.loads.rainflow import Count, close_residue, cycles_and_residue

_TIME = ("time", "t", "elapsed", "timestamp", "seconds", "minutes", "hours")
_SUFFIX = re.compile(r"(?:^|_)(ms|min|minutes|h|hours|days|samples?|index|ksi|psi|kpa|pa|(?:micro)?strain)$")
_LONG = 1_000_000
_MOST = 10


@dataclass(frozen=True, eq=False, repr=False)
class RecordFile:
    """`columns` has a row for each column of `table`, with NaN where a cell is no number."""

    table: Table
    columns: Array

    @property
    def origin(self) -> DataFile | None:
        return self.table.origin

    def __repr__(self) -> str:
        return repr(self.table.name)


@dataclass(frozen=True, eq=False)
class Counted:
    count: Count
    seconds: float
    unit: str
    mean: float
    gaps: int
    # Samples for each reversal; few mean that peaks fall between them.
    resolution: float
    # The ranges of the residue's half cycles, and of the whole cycles that they make when the record repeats.
    residue: Array
    closed_residue: Array

    def residue_share(self, slope: float) -> float:
        """The share of the damage on an S-N slope that comes from the residue's half cycles.

        The standard leaves every cycle of a constant amplitude in the residue. Those are whole cycles in effect, so
        at most one pair of equal half cycles is included.
        """
        ranges, repeats = np.unique(self.residue, return_counts=True)
        cycles = np.minimum(repeats, 2) / 2
        return float(np.sum(cycles * (ranges / self.count.top) ** slope)) / self.count.damage_sum(slope)

    def rise_on_closing(self, slope: float) -> float:
        """The fraction by which the damage on an S-N slope rises if the residue is closed across the repeat."""
        as_halves = np.sum((self.residue / self.count.top) ** slope) / 2
        as_closed = np.sum((self.closed_residue / self.count.top) ** slope)
        return max(float(as_closed - as_halves), 0.0) / self.count.damage_sum(slope)


def _stamps(texts: Any) -> Array:
    import pandas as pd

    stamps = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    return np.array((stamps - stamps.min()).dt.total_seconds())


def _is_stamp(text: object) -> bool:
    return bool(re.match(r"\d{4}-\d\d-\d\d", str(text)))


def _short(table: Table) -> RecordFile:
    def number(cell: str) -> float:
        try:
            return table.notation.number(cell)
        except ValueError:
            return np.nan

    texts = (table.texts(i) for i in range(len(table.header)))
    return RecordFile(table, np.array([_stamps(c) if _is_stamp(c[0]) else list(map(number, c)) for c in texts]))


def _of_frame(table: Table, frame: Any, first_row: int) -> RecordFile:
    import pandas as pd

    def numbers(column: Any) -> Array:
        if _is_stamp(column.iloc[0]):
            return _stamps(column)
        return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)  # type: ignore[no-any-return]

    rows = np.flatnonzero(frame.notna().any(axis=1))
    columns = np.array([numbers(frame.iloc[:, i])[rows] for i in range(frame.shape[1])])
    return RecordFile(replace(table, row_numbers=rows + first_row), columns)  # type: ignore[arg-type]


def _long(content: bytes, origin: DataFile) -> RecordFile | None:
    """The table reader takes the first rows, and pandas the rest in the same way. None if pandas cannot."""
    import pandas as pd

    plain = content if content.isascii() and b"\0" not in content[:400] else decode(content, origin.name).encode()
    grid = text_grid(decode(plain[: plain.rfind(b"\n", 0, 50_000) + 1], origin.name), origin)
    if not grid.rows or grid.notation.thousands:
        return None
    table = table_of_grid(grid, _TIME, needs_header=False)
    form = {"sep": r"\s+" if grid.delimiter == " " else grid.delimiter, "skipinitialspace": True}
    form |= {"decimal": "," if "," in grid.notation.decimals else ".", "skiprows": table.row_numbers[0] - 1}
    try:
        frame = pd.read_csv(io.BytesIO(plain), header=None, skip_blank_lines=False, **form).dropna(axis=1, how="all")
    except ValueError:
        return None
    has_text = any(frame[c].dtype.kind not in "fi" and not _is_stamp(frame[c].iloc[0]) for c in frame)
    if frame.shape[1] != len(table.header) or (has_text and len(content) < 50 * _LONG):
        return None
    return _of_frame(table, frame, table.row_numbers[0])


def read_record(source: Any) -> RecordFile:
    if isinstance(source, RecordFile):
        return source
    if hasattr(source, "columns"):
        frame = source if source.index.name is None and source.shape[1] > 1 else source.reset_index()
        return _of_frame(read_table(frame.head(50).reset_index(drop=True)), frame, 1)
    name, sheet = split_sheet(source)
    content, origin = read_file(name, MAX_BYTES)
    if len(content) > _LONG and not content.startswith(b"PK") and (found := _long(content, origin)):
        return found
    return _short(table_of_grid(grid_of(content, origin, sheet), _TIME, needs_header=False))


def _unit(table: Table, column: int) -> str:
    """In the header's brackets, or at the end of its name."""
    suffix = _SUFFIX.search(folded(table.header[column]))
    return table.units[column] or (suffix[1] if suffix else "")


def _channels(table: Table, name: str | None) -> tuple[int, int]:
    time = next((i for i, head in enumerate(table.header) if folded(head).partition("_")[0] in _TIME), 0)
    others = [i for i in range(len(table.header)) if i != time]
    if name is None and len(others) != 1:
        mend = "say which with column" if others and all(table.header) else "it needs two: time in s, and the value"
        raise InputError(f"has {len(table.header)} column{'s' * bool(others)}; {mend}", table.name)
    if name is not None and table.column(name) == time:
        raise table.error([(None, time, "is the time; name the column of values")])
    return time, others[0] if name is None else table.column(name)


@functools.lru_cache(maxsize=16)
def counted(file: RecordFile, column: str | None, skips_gaps: bool, closes_residue: bool = False) -> Counted:
    """Raises `InputError` with the rows at fault. The pieces between gaps are counted, and closed, apart."""
    table = replace(file.table, units=[_unit(file.table, i) for i in range(len(file.table.header))])
    clock, channel = _channels(table, column)
    time, values = file.columns[clock] * table.factor(clock, "s"), file.columns[channel]
    sound = np.isfinite(time) & np.isfinite(values)
    if not np.isfinite(time).any():
        raise table.error([(0, clock, "needs time in s, or ISO dates such as 2024-05-01T12:00:00.25")])
    rows, problems = np.flatnonzero(sound), []
    mend = 'mend it, or give gaps = "skip" to count the pieces apart'
    for row in () if skips_gaps else np.flatnonzero(~sound)[:_MOST]:
        problems.append((int(row), channel if np.isfinite(time[row]) else clock, f"is NaN, empty or no number; {mend}"))
    time, values = (time, values) if sound.all() else (time[sound], values[sound])
    if len(time) < 3 or values.min() == values.max():
        raise table.error([*problems, (None, None, "has no cycles: it needs three or more values that vary")])
    steps = np.diff(time)
    step = float(np.median(steps))
    for i in np.flatnonzero(steps <= 0)[:_MOST]:
        trouble = f"runs backwards, from {time[i]:g} to {time[i + 1]:g} s" if steps[i] else f"repeats {time[i]:g} s"
        problems.append((int(rows[i + 1]), clock, f"time {trouble}; it must rise from row to row"))
    regular = np.mean(np.abs(steps - step) < 0.1 * step) > 0.75
    missing = np.diff(rows) > 1
    wide = (steps > (1.75 if regular else 20) * step) & (step > 0)
    for i in () if skips_gaps else np.flatnonzero(wide & ~missing)[:_MOST]:
        problems.append(
            (int(rows[i + 1]), clock, f"follows a gap of {steps[i]:g} s, where {step:g} s is usual; {mend}")
        )
    if problems:
        raise table.error(problems)
    cuts = np.flatnonzero(wide | missing)
    pieces = [cycles_and_residue(values[a:b]) for a, b in itertools.pairwise([0, *(cuts + 1), len(values)])]
    whole = np.concatenate([cycles for cycles, _ in pieces])
    halves = np.concatenate([np.abs(np.diff(residue)) for _, residue in pieces])
    if not len(halves):
        raise table.error([(None, None, "has no cycles between its gaps")])
    closed = np.concatenate([close_residue(residue) for _, residue in pieces])
    count = Count(np.concatenate([whole, closed]), np.zeros(0)) if closes_residue else Count(whole, halves)
    seconds = float(time[-1] - time[0] - steps[cuts].sum())
    resolution = len(values) / (2 * count.total) if regular else np.inf
    return Counted(count, seconds, table.units[channel], float(values.mean()), len(cuts), resolution, halves, closed)
