"""The cells of a table of details, from a file, a DataFrame or a list of tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from distributions.errors import Fault, InputError, shown
from reliability.io.cells import Notation
from reliability.io.files import DataFile
from reliability.io.table import Problem, read_table
from reliability.vessel.columns import Place, spelling

# A table with one of these keys is a whole distribution or curve.
_KEYS_OF_A_WHOLE = {"dist", "fit", "basis"}


class Source(NamedTuple):
    """`units` has that of each column. Each record has its place, for messages, and its cells that are not empty."""

    name: str | None
    origin: DataFile | None
    units: dict[str, str]
    records: list[tuple[str, dict[str, object]]]
    notation: Notation


def _is_empty(value: object) -> bool:
    if isinstance(value, str):
        return value in ("", "nan")
    return value is None or (isinstance(value, float) and math.isnan(value))


def _cells(
    entry: Mapping[object, object], known: Mapping[str, Place], prefix: str = ""
) -> Iterator[tuple[str, object]]:
    """TOML reads `stress_error.cov = 0.2` as a table, which is taken apart here. A whole distribution stays whole."""
    for key, value in entry.items():
        column = f"{prefix}{key}"
        if isinstance(value, Mapping):
            is_whole = spelling(column) in known and _KEYS_OF_A_WHOLE & {str(inner).lower() for inner in value}
            if not is_whole:
                yield from _cells(value, known, f"{column}.")
                continue
        if not _is_empty(value):
            yield column, value


def _from_list(given: Sequence[object], known: Mapping[str, Place]) -> Source:
    entries = [entry for entry in given if isinstance(entry, Mapping)]
    if not entries or len(entries) < len(given):
        raise InputError([Fault("details", f"needs a file, or one or more [[details]] tables, not {shown(given)}")])
    records = [(f"details[{number}]", dict(_cells(entry, known))) for number, entry in enumerate(entries, 1)]
    return Source(None, None, {column: "" for _, cells in records for column in cells}, records, Notation())


def _header_problems(header: Sequence[str]) -> Iterator[Problem]:
    for position, name in enumerate(header):
        if not name:
            yield Problem(None, position, "has cells but no name")
        elif name in header[:position]:
            yield Problem(None, position, "appears twice; keep one")


def read_source(given: object, known: Mapping[str, Place]) -> Source:
    """`known` holds the columns that the model can take."""
    if isinstance(given, list | tuple):
        return _from_list(given, known)
    table = read_table(given, ["name", *known])
    problems = list(_header_problems(table.header))
    if problems:
        raise table.error(problems)
    records: list[tuple[str, dict[str, object]]] = []
    for number, cells in zip(table.row_numbers, table.rows, strict=True):
        records.append(
            (f"row {number}", {column: cell for column, cell in zip(table.header, cells, strict=True) if cell})
        )
    return Source(table.name, table.origin, dict(zip(table.header, table.units, strict=True)), records, table.notation)
