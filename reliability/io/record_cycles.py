"""The checks of a measured record's time and gaps, and the rainflow count of what lies between the gaps."""

import re
from dataclasses import dataclass, replace

import numpy as np

from distributions.arrays import Array, Indices, Mask
from reliability.io.table import Problem, Table, folded
from reliability.loads.rainflow import Count, close_residue, cycles_and_residue

TIME_NAMES = ("time", "t", "elapsed", "timestamp", "seconds", "minutes", "hours")
_UNIT_SUFFIX = re.compile(r"(?:^|_)(ms|min|minutes|h|hours|days|samples?|index|ksi|psi|kpa|pa|(?:micro)?strain)$")
# An error names at most so many rows for each kind of fault.
_MOST_ROWS_NAMED = 10
# One cycle needs a rise and a fall.
_FEWEST_SAMPLES = 3
# A record is sampled regularly if most of its steps are close to the median step. The rest may be gaps or jitter.
_REGULAR_STEP_TOLERANCE = 0.1
_REGULAR_SHARE = 0.75
# In a regular record one missing sample doubles the step, so a step of nearly that size is a gap.
_REGULAR_GAP_STEPS = 1.75
# An irregular record, such as one of peaks alone, has long steps by nature. Only a far longer one is a gap.
_IRREGULAR_GAP_STEPS = 20
_GAP_ADVICE = 'correct it, or give gaps = "skip" to count the pieces separately'


@dataclass(frozen=True, eq=False)
class Counted:
    """The cycles of one channel, in its own `unit`, and the `seconds` that the record lasts without its gaps."""

    count: Count
    seconds: float
    unit: str
    mean: float
    gaps: int
    # The number of samples for each reversal. If it is small, the true peaks fall between the samples.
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


class _Steps:
    """The steps between the usable samples. `rows` holds the position of each such sample in the table."""

    def __init__(self, time: Array, rows: Indices) -> None:
        self.time = time
        self.rows = rows
        self.sizes = np.diff(time)
        self.usual = float(np.median(self.sizes))
        is_usual = np.abs(self.sizes - self.usual) < _REGULAR_STEP_TOLERANCE * self.usual
        self.is_regular = bool(np.mean(is_usual) > _REGULAR_SHARE)
        self.skips_a_row: Mask = np.diff(rows) > 1
        self.is_too_long: Mask = (self.sizes > self._longest()) & (self.usual > 0)

    def _longest(self) -> float:
        if self.is_regular:
            return _REGULAR_GAP_STEPS * self.usual
        return _IRREGULAR_GAP_STEPS * self.usual

    def order_problems(self, clock: int) -> list[Problem]:
        problems = []
        for step in np.flatnonzero(self.sizes <= 0)[:_MOST_ROWS_NAMED]:
            trouble = f"repeats {self.time[step]:g} s"
            if self.sizes[step] < 0:
                trouble = f"runs backwards, from {self.time[step]:g} to {self.time[step + 1]:g} s"
            problems.append(Problem(int(self.rows[step + 1]), clock, f"time {trouble}; it must rise from row to row"))
        return problems

    def gap_problems(self, clock: int) -> list[Problem]:
        """A gap that an unusable row causes is left out, because that row is named itself."""
        problems = []
        for step in np.flatnonzero(self.is_too_long & ~self.skips_a_row)[:_MOST_ROWS_NAMED]:
            message = f"follows a gap of {self.sizes[step]:g} s, where {self.usual:g} s is usual; {_GAP_ADVICE}"
            problems.append(Problem(int(self.rows[step + 1]), clock, message))
        return problems


def _unit(table: Table, column: int) -> str:
    """The unit in the header's brackets, or else at the end of the column's name."""
    suffix = _UNIT_SUFFIX.search(folded(table.header[column]))
    if suffix and not table.units[column]:
        return suffix[1]
    return table.units[column]


def _time_column(table: Table) -> int:
    for column, name in enumerate(table.header):
        if folded(name).partition("_")[0] in TIME_NAMES:
            return column
    return 0


def _value_column(table: Table, name: str | None, clock: int) -> int:
    if name is not None:
        column = table.column(name)
        if column == clock:
            raise table.refusal("is the time; name the column of values", column=clock)
        return column
    others = [column for column in range(len(table.header)) if column != clock]
    if len(others) == 1:
        return others[0]
    advice = "it needs two: time in s, and the value"
    if not others:
        raise table.refusal(f"has 1 column; {advice}")
    if all(table.header):
        advice = "say which with column"
    raise table.refusal(f"has {len(table.header)} columns; {advice}")


def _missing_value_problems(time: Array, is_usable: Mask, clock: int, channel: int) -> list[Problem]:
    problems = []
    for row in np.flatnonzero(~is_usable)[:_MOST_ROWS_NAMED]:
        column = clock
        if np.isfinite(time[row]):
            column = channel
        problems.append(Problem(int(row), column, f"is NaN, empty or not a number; {_GAP_ADVICE}"))
    return problems


def _usable_samples(table: Table, columns: Array, clock: int, channel: int, skips_gaps: bool) -> tuple[Array, _Steps]:
    """The values that can be counted, and the steps between them. Raises `InputError` for all faults together."""
    time = columns[clock] * table.factor(clock, "s")
    values = columns[channel]
    if not np.isfinite(time).any():
        raise table.refusal("needs time in s, or ISO dates such as 2024-05-01T12:00:00.25", row=0, column=clock)
    is_usable = np.isfinite(time) & np.isfinite(values)
    problems = []
    if not is_usable.all():
        if not skips_gaps:
            problems += _missing_value_problems(time, is_usable, clock, channel)
        time = time[is_usable]
        values = values[is_usable]
    if len(time) < _FEWEST_SAMPLES or values.min() == values.max():
        raise table.error([*problems, Problem(None, None, "has no cycles: it needs three or more values that vary")])
    steps = _Steps(time, np.flatnonzero(is_usable))
    problems += steps.order_problems(clock)
    if not skips_gaps:
        problems += steps.gap_problems(clock)
    table.refuse(problems)
    return values, steps


def count_cycles(table: Table, columns: Array, name: str | None, *, skips_gaps: bool, closes_residue: bool) -> Counted:
    """Count the channel with this name. Each piece between two gaps is counted, and closed, separately."""
    table = replace(table, units=[_unit(table, column) for column in range(len(table.header))])
    clock = _time_column(table)
    channel = _value_column(table, name, clock)
    values, steps = _usable_samples(table, columns, clock, channel, skips_gaps)

    gaps = np.flatnonzero(steps.is_too_long | steps.skips_a_row)
    pieces = [cycles_and_residue(piece) for piece in np.split(values, gaps + 1)]
    whole = np.concatenate([cycles for cycles, _ in pieces])
    halves = np.concatenate([np.abs(np.diff(residue)) for _, residue in pieces])
    if not len(halves):
        raise table.refusal("has no cycles between its gaps")
    closed = np.concatenate([close_residue(residue) for _, residue in pieces])
    count = Count(np.concatenate([whole, closed]), np.zeros(0)) if closes_residue else Count(whole, halves)

    # An irregular record is taken to hold the peaks themselves, so it misses none.
    resolution = np.inf
    if steps.is_regular:
        resolution = len(values) / (2 * count.total)
    return Counted(
        count=count,
        seconds=float(steps.time[-1] - steps.time[0] - steps.sizes[gaps].sum()),
        unit=table.units[channel],
        mean=float(values.mean()),
        gaps=len(gaps),
        resolution=resolution,
        residue=halves,
        closed_residue=closed,
    )
