"""A model with planned inspections added, and what tells them from the real ones in its result."""

from collections.abc import Iterator
from typing import Any

from reliability.analysis.conditions import condition, with_conditions
from reliability.analysis.provenance import input_rows
from reliability.analysis.result import Result
from reliability.decisions.schedules import Schedule
from reliability.limit_states.crack_growth import CrackGrowth
from reliability.limit_states.inspections import Detection, Inspection


def with_schedule(
    model: CrackGrowth, schedule: Schedule, pod: str | Detection, repair: float | None = None
) -> CrackGrowth:
    """The model after planned inspections that find nothing. In the year `repair`, the crack is repaired instead."""
    planned = []
    for year in schedule:
        if year == repair:
            # With no detection curve, the repair says nothing about the crack that it removes.
            planned.append(Inspection(year=year, found=False, repaired=True))
        else:
            planned.append(Inspection(year=year, pod=pod, found=False))
    return model.replace(inspections=(*model.inspections, *planned))


def _assumptions(schedule: Schedule, repair: float | None) -> Iterator[str]:
    yield (
        "remaining_pf assumes survival until now. Whatever a planned inspection finds is repaired, and each repair "
        "leaves a new, independent flaw in the same material under the same stress."
    )
    if repair is not None:
        yield f"The known crack is repaired in year {repair:g}. It is never assumed to be missed."
    if any(year != repair for year in schedule):
        yield "The other results assume that the planned inspections find nothing."


def marked_fields(result: Result, model: CrackGrowth, schedule: Schedule, repair: float | None) -> dict[str, Any]:
    """The fields of the `result` of `with_schedule` that would otherwise pass planned inspections off as real."""
    real = model.inspection_years()

    def inspections() -> list[dict[str, Any]]:
        rows = [dict(row) for row in result.inspections]
        for row in rows[len(real) :]:
            row["planned"] = True
            if row["year"] == repair:
                row["outcome"] = "repaired"
        return rows

    return {
        "given": condition(real, schedule, repair),
        "by_year": lambda: with_conditions(result.by_year, real, schedule, repair),
        "inspections": inspections,
        "inputs": lambda: input_rows(model),
        "assumptions": lambda: [*_assumptions(schedule, repair), *result.assumptions],
    }
