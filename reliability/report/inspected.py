"""What the figures of a result with inspections are conditional on, for the summaries and the figures.

It is worked out from the result's inspections, so that a stored result without `given` is described too.
"""

from typing import NamedTuple

from reliability.results.conditions import condition, with_conditions
from reliability.results.decisions import Plan
from reliability.results.rows import InspectionRow
from reliability.results.run import Result, Year


class Inspections(NamedTuple):
    """Those that took place, those that a plan adds after them, and the year of its repair."""

    real: list[InspectionRow]
    planned: list[InspectionRow]
    repair: float | None

    def years(self) -> tuple[list[float], list[float], float | None]:
        return [row["year"] for row in self.real], [row["year"] for row in self.planned], self.repair


def inspections_of(result: Result) -> Inspections:
    rows = list(result.inspections)
    if not isinstance(result, Plan):
        return Inspections(rows, [], None)
    real = len(rows) - len(result.schedule or ())
    return Inspections(rows[:real], rows[real:], result.repair_by)


def marked_years(result: Result) -> list[Year]:
    """`by_year`, with `since` and `given`."""
    return with_conditions(result.by_year, *inspections_of(result).years())


def given_phrase(result: Result) -> str:
    """Such as ", given survival to year 10 and the outcome of 1 inspection". Empty without inspections."""
    if not result.inspections:
        return ""
    return f", given {condition(*inspections_of(result).years())}"


def last_inspection(result: Result) -> float:
    """The year from which `pf` counts."""
    return float(max((row["year"] for row in result.inspections), default=0.0))
