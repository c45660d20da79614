"""The sentences and tables of a growing crack and of its inspections, which the terminal and the report share."""

from collections.abc import Iterator
from typing import Any

from reliability.report.digits import amount, estimate_text, probability
from reliability.report.inspected import real_and_planned
from reliability.report.tables import Grid

_NEARLY_CERTAIN = 0.99


def _likelihood(value: float) -> str:
    if value > _NEARLY_CERTAIN:
        return f"> {_NEARLY_CERTAIN}"
    return probability(value)


def inspection_grids(result: Any) -> Iterator[Grid]:
    real, planned = real_and_planned(result)
    rows = [[f"{row['year']:g}", row["outcome"], _likelihood(row["likelihood"])] for row in real]
    yield Grid("Inspections", ["year", "outcome", "its likelihood"], rows, 6)
    rows = [[f"{row['year']:g}", row["outcome"], _likelihood(row["likelihood"])] for row in planned]
    yield Grid("Planned inspections", ["year", "assumed outcome", "its likelihood"], rows, 6)

    def spread(fractiles: Any) -> str:
        return f"{amount(fractiles[49], '', 3)} ({amount(fractiles[4], '', 3)} to {amount(fractiles[94], '', 3)})"

    rows = [[key, spread(row["before"]), spread(row["after"])] for key, row in result.updated_inputs.items()]
    after = "after the assumed outcomes" if planned else "after the inspections"
    yield Grid("Updated inputs", ["input", "before: median (5 to 95 %)", after], rows, 6)


def _years(schedule: Any) -> str:
    if schedule is None:
        return "none can"
    return ", ".join(f"{year:g}" for year in schedule) or "no inspection"


def _remaining_sentence(result: Any) -> str:
    pf, interval = estimate_text(result.remaining_pf, result.remaining_interval)
    bounds = f" (95 %: {interval})" if interval else ""
    survival = f", given survival to year {result.age:g}" if result.age else ""
    period = f"from year {result.age:g} to year {result.years:g}"
    return f"If the plan is followed, pf {period} = {pf}{bounds}{survival}."


def _known_crack_sentence(result: Any) -> str:
    crack = f"crack that was found in year {result.crack_found_in:g}"
    if not result.feasible or result.repair_by == result.age:
        return f"Repair the {crack} now."
    if result.repair_by is None:
        return f"In this model the {crack} can stay until year {result.years:g}. Measure it again at each survey."
    return f"Repair the {crack} by year {result.repair_by:g}, or measure it again by then and make a new plan."


def _schedule_sentence(result: Any, limit: str) -> str:
    years, verb, none = result.schedule, "Inspect", "No inspection is needed"
    if result.repair_by is not None:
        years, verb, none = years[1:], "After the repair, inspect", "After the repair, no inspection is needed"
    purpose = f" to keep {limit}" if limit else ""
    if not years:
        return f"{none}{purpose}."
    noun = "year" if len(years) == 1 else "years"
    return f"{verb} by {result.pod} in {noun} {_years(years)}{purpose}."


def _schedule_grid(result: Any) -> Grid:
    first = result.schedules[0]
    header = ["method", "schedule", "years"]
    if result.crack_found_in is not None:
        header[-1] = "years, repair first"
    if "remaining_pf" in first:
        header.append("remaining pf")
    header.append("worst annual pf")
    if "expected_cost" in first:
        header.append("expected cost")
    rows = []
    for row in result.schedules:
        cells = [row["pod"], row["kind"], _years(row["years"])]
        if "remaining_pf" in row:
            cells.append(probability(row["remaining_pf"]))
        mark = "" if row["meets_limit"] else " OVER"
        cells.append(probability(row["worst_annual_pf"]) + mark)
        if row.get("expected_cost") is not None:
            cells.append(f"{amount(row['expected_cost'], '', 3)} ± {amount(row['cost_error'], '', 1)}")
        rows.append(cells)
    return Grid("Schedules", header, rows)


def plan_parts(result: Any) -> Iterator[str | Grid]:
    limit = f"the annual pf below {probability(result.target_pf)}" if result.target_pf else ""
    if not result.feasible:
        yield f"No schedule keeps {limit}."
    if result.remaining_pf is not None:
        yield _remaining_sentence(result)
    if result.crack_found_in is not None:
        yield _known_crack_sentence(result)
    if result.feasible:
        yield _schedule_sentence(result, limit)
        if result.expected_cost is not None:
            yield f"Its expected cost, {amount(result.expected_cost, '', 3)}, is the least that was found."
        if result.remaining_pf is not None:
            yield "The remaining pf assumes that whatever is found is repaired."
        yield "The annual pf assumes that nothing new is found. After a find, add it to the study and plan again."
    yield _schedule_grid(result)


def match_parts(result: Any) -> Iterator[str | Grid]:
    yield f"{result.solve_for} = {amount(result.value, result.units[result.solve_for], 3)} matches the S-N model best."
    yield f"After the first fifth of the life, the two indices differ by at most {result.largest_gap:.2f}."
    picked = result.curves[:: -max(len(result.curves) // 5, 1)][::-1]
    rows = [[f"{row['year']:g}", probability(row["pf"]), probability(row["reference_pf"])] for row in picked]
    yield Grid("Both models", ["year", "pf by crack growth", "pf by S-N"], rows)
