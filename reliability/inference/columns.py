"""Finding and reading the columns of a table of tests."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from distributions import units
from distributions.arrays import Array, Mask
from reliability.io.table import Problem, Table, folded

# The units that may end the name of a column, as in stress_ksi.
_SUFFIXES = "mpa|ksi|psi|mm|in|inch|mils?|c|degc|f|degf|k"
_BOUND_MARKS = (">", "≥")


def named_column(table: Table, name: str) -> int:
    """The column with this name, which may be given with its unit as in the header."""
    whole = []
    for column, (header, unit) in enumerate(zip(table.header, table.units, strict=True)):
        if unit and folded(name) in (folded(f"{header} ({unit})"), folded(f"{header} [{unit}]")):
            whole.append(column)
    if len(whole) == 1:
        return whole[0]
    return table.column(name)


def usual_column(table: Table, names: Iterable[str], what: str) -> int | None:
    """The column that has one of these names, perhaps followed by a unit."""
    usual = "|".join(re.escape(folded(name)) for name in names)
    pattern = re.compile(f"({usual})(_({_SUFFIXES}))?")
    found = [column for column, name in enumerate(table.header) if pattern.fullmatch(folded(name))]
    if len(found) > 1:
        raise table.error(
            [Problem(None, found[1], f"and {table.header[found[0]]} could both be the {what}; say which")]
        )
    return next(iter(found), None)


def unit_factor(table: Table, column: int, option: str | None, target: str) -> float:
    """To `target` from the unit in the header, at the end of the column's name, or in the option."""
    stated = table.units[column]
    suffix = re.search(rf"_({_SUFFIXES})$", folded(table.header[column]))
    if suffix and not stated:
        stated = suffix[1]
    try:
        factors = {units.factor(unit, target) for unit in (stated, option) if unit}
    except ValueError as error:
        raise table.error([Problem(None, column, str(error))]) from None
    if len(factors) > 1:
        raise table.error([Problem(None, column, f"is in {stated}, but the unit given is {option}; keep one")])
    return next(iter(factors), 1.0)


def range_factor(table: Table, column: int, unit: str | None, *, amplitudes: bool) -> float:
    """From a column of stresses to ranges in MPa."""
    factor = unit_factor(table, column, unit, "MPa")
    if amplitudes:
        return 2 * factor
    return factor


def amplitude_warnings(column: str, *, amplitudes: bool) -> Iterator[str]:
    if "amp" in column.lower() and not amplitudes:
        yield f"The column {column} looks like amplitudes, but was read as ranges: give --amplitudes."


def is_marked_as_bound(cell: str) -> bool:
    return cell.startswith(_BOUND_MARKS)


def positives(table: Table, column: int, problems: list[Problem], *, bounds: bool = False) -> tuple[Array, Mask]:
    """A column's values, and which are written as lower bounds. What is wrong is added to `problems`."""
    values = np.ones(len(table))
    is_bound = np.zeros(len(table), dtype=bool)
    for row, cell in enumerate(table.texts(column)):
        text = cell
        if bounds and is_marked_as_bound(cell):
            is_bound[row] = True
            text = cell.lstrip(">≥= ")
        try:
            value = table.notation.number(text)
            if value <= 0:
                raise ValueError(f"must be above zero, but is {cell}")
            values[row] = value
        except ValueError as error:
            problems.append(Problem(row, column, str(error)))
    return values, is_bound


def flags(table: Table, column: int | None, read: Callable[[str], bool], problems: list[Problem]) -> Mask:
    """All are false if there is no such column."""
    found = np.zeros(len(table), dtype=bool)
    if column is None:
        return found
    for row, cell in enumerate(table.texts(column)):
        try:
            found[row] = read(cell)
        except ValueError as error:
            problems.append(Problem(row, column, str(error)))
    return found
