"""What the figures of a result with inspections are conditional on, for the summaries and the figures.

It is worked out from the result's inspections, so that a stored result without `given` is described too.
"""

from collections.abc import Mapping
from typing import Any

from reliability.analysis.conditions import condition, with_conditions
from reliability.analysis.result import Result, Year

Rows = list[Mapping[str, Any]]


def real_and_planned(result: Result) -> tuple[Rows, Rows]:
    """The rows of the inspections that took place, and of those that a plan adds after them."""
    rows = list(result.inspections)
    real = len(rows) - len(getattr(result, "schedule", None) or ())
    return rows[:real], rows[real:]


def _history(result: Result) -> tuple[list[float], list[float], float | None]:
    real, planned = real_and_planned(result)
    return [row["year"] for row in real], [row["year"] for row in planned], getattr(result, "repair_by", None)


def marked_years(result: Result) -> list[Year]:
    """`by_year`, with `since` and `given`."""
    return with_conditions(result.by_year, *_history(result))


def given_phrase(result: Result) -> str:
    """Such as ", given survival to year 10 and the outcome of 1 inspection". Empty without inspections."""
    given = condition(*_history(result))
    return f", given {given}" if given else ""


def last_inspection(result: Result) -> float:
    """The year from which `pf` counts."""
    return float(max((row["year"] for row in result.inspections), default=0.0))
