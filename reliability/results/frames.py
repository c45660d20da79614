"""Plain rows as pandas tables. pandas is slow to import, so that waits until a table is asked for."""

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

_Row = Mapping[str, object]
_ROWS_IN_A_NOTEBOOK = 30


def _cells(row: _Row, prefix: str = "") -> Iterator[tuple[str, object]]:
    """An interval gives two cells, and a table inside the row gives one for each of its own. Nested lists give none."""
    for key, value in row.items():
        name = prefix + key
        if isinstance(value, Mapping):
            yield from _cells(value, f"{name}.")
        elif key.endswith("interval"):
            ends: Sequence[object] = (None, None)
            if isinstance(value, tuple):
                ends = value
            yield name.removesuffix("interval") + "lower", ends[0]
            yield name.removesuffix("interval") + "upper", ends[1]
        elif not isinstance(value, tuple):
            yield name, value
        elif not any(isinstance(item, Mapping | tuple) for item in value):
            yield name, ", ".join(map(str, value))


def _keyed_rows(table: _Row) -> Iterator[_Row]:
    for key, entry in table.items():
        if isinstance(entry, Mapping):
            yield {"key": key, **entry}
        else:
            yield {"key": key, "value": entry}


def from_field(field: _Row | Iterable[_Row]) -> "DataFrame":
    """From a list of rows, or from a table of rows or values by key. The first column is the index."""
    import pandas as pd

    if isinstance(field, Mapping):
        field = _keyed_rows(field)
    frame = pd.DataFrame([dict(_cells(row)) for row in field])
    if not len(frame):
        return frame
    return frame.set_index(frame.columns[0])


def from_columns(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> "DataFrame":
    """A table that has its columns even if it has no row. The first column is the index."""
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns)).set_index(columns[0])


def notebook_html(title: str, answer: str, warnings: Iterable[str], tables: "Iterable[DataFrame]") -> str:
    parts = [f"<p><b>{html.escape(title)}</b> {html.escape(answer)}</p>"]
    parts += [f"<p>Warning: {html.escape(text)}</p>" for text in warnings]
    parts += [table.to_html(max_rows=_ROWS_IN_A_NOTEBOOK, na_rep="", float_format="{:.4g}".format) for table in tables]
    return "".join(parts)
