"""A result's parts as pandas tables."""

import html
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from distributions.errors import InputError, choose

# The columns that only some answers have. They come last, so that the others keep their places.
_WHERE_PRESENT = ("given", "remaining_pf", "remaining_interval")


def _flat(row: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A row's cells: an interval gives two, and a table inside it one for each of its own."""
    for key, value in row.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif key.endswith("interval"):
            ends = (prefix + key.removesuffix("interval") + end for end in ("lower", "upper"))
            yield from zip(ends, value or (None, None), strict=True)
        else:
            if isinstance(value, tuple) and any(isinstance(item, Mapping | tuple) for item in value):
                continue
            yield prefix + key, ", ".join(map(str, value)) if isinstance(value, tuple) else value


def _any_table(field: Any) -> Any:
    if isinstance(field, Mapping):
        field = [{"key": key, **(row if isinstance(row, Mapping) else {"value": row})} for key, row in field.items()]
    frame = pd.DataFrame([dict(_flat(row)) for row in field])
    return frame.set_index(frame.columns[0]) if len(frame) else frame


def result_frame(result: Any, table: str) -> Any:
    try:
        table = choose(table, result._tables, "table")
    except ValueError as error:
        raise InputError(str(error)) from None
    rows: list[Any]
    if table == "updated_inputs":
        return _any_table(
            {k: {key: row[key] for key in ("mean", "std", "median")} for k, row in result.updated_inputs.items()}
        )
    if table == "estimates":
        columns = ["method", "pf", "beta", "lower", "upper", "cov", "evaluations"]
        rows = [
            (name, e.pf, e.beta, *(e.interval or (None, None)), e.cov, e.evaluations)
            for name, e in result.estimates.items()
        ]
    elif table == "importance":
        point = result.estimates["form"].design_point if "form" in result.estimates else {}
        columns = ["input", "importance", "design_point", "unit"]
        rows = [(key, share, point.get(key), result.units.get(key, "")) for key, share in result.importance.items()]
    elif table == "modes":
        columns = ["mode", "share", "pf", "beta"]
        rows = [(name, mode["share"], mode["pf"], mode.get("beta")) for name, mode in result.modes.items()]
    elif table == "nominal":
        columns = ["quantity", "value", "unit"]
        rows = [(key, value, result.units.get(key, "")) for key, value in result.nominal.items()]
    elif table == "by_year":
        columns, rows = ["year", "pf", "annual_pf", "cov"], list(result.by_year)
        if any(row.given for row in rows):
            columns += ["since", "given"]
            rows = [(*row, row.since, row.given) for row in rows]
    elif table == "answer":
        keys = ("title", "years", "pf", "interval", "beta", "method", "nominal", "importance", "seed", "version")
        row = {key: getattr(result, key) for key in keys}
        row |= {"reason": result.reason, "warnings": " ".join(result.warnings)}
        row |= {key: getattr(result, key) for key in _WHERE_PRESENT if key in result._fields}
        return _any_table([row])
    elif table == "checks":
        columns, rows = ["name", "expected", "computed", "agrees"], list(result.checks)
    else:
        return _any_table(getattr(result, table))
    return pd.DataFrame(rows, columns=columns).set_index(columns[0])


def notebook_html(result: Any) -> str:
    """The answer, the warnings and the first tables."""
    frames = [frame for name in result._tables if len(frame := result.to_frame(name))][:2]
    lines = [f"<p><b>{html.escape(result.title)}</b> {html.escape(repr(result))}</p>"]
    lines += [f"<p>Warning: {html.escape(text)}</p>" for text in result.warnings]
    return "".join([*lines, *(frame.to_html(max_rows=30, na_rep="", float_format="{:.4g}".format) for frame in frames)])
