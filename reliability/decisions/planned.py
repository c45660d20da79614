"""A model with planned inspections added, and what tells them from the real ones in its result."""

from collections.abc import Iterator

from reliability.analysis.provenance import input_rows
from reliability.decisions.schedules import Schedule
from reliability.models.crack_growth.inspections import Detection, Inspection
from reliability.models.crack_growth.paris_growth import CrackGrowth
from reliability.results.conditions import condition, with_conditions
from reliability.results.record import changed
from reliability.results.rows import InspectionRow
from reliability.results.run import Result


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


def marked_as_planned(result: Result, model: CrackGrowth, schedule: Schedule, repair: float | None) -> Result:
    """The result of `with_schedule`, so changed that no planned inspection can be taken for a real one."""
    real = model.lifespan.observed_years
    inspections = [InspectionRow(**row) for row in result.inspections]
    for row in inspections[len(real) :]:
        row["planned"] = True
        if row["year"] == repair:
            row["outcome"] = "repaired"
    return changed(
        result,
        given=condition(real, schedule, repair),
        by_year=with_conditions(result.by_year, real, schedule, repair),
        inspections=inspections,
        inputs=input_rows(model),
        assumptions=[*_assumptions(schedule, repair), *result.assumptions],
    )
