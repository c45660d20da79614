"""The sentences and tables of a table of details, which the terminal and the report share."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from reliability.report.digits import amount, estimate_text, index_text, percent, probability
from reliability.report.tables import Grid

_WORST = 50
# By command: the field to rank by, whether its largest is the worst, and the fields to show.
_SHOWN = {
    "calibrate": ("value", False, ("value", "design_fatigue_factor")),
    "plan": ("remaining_pf", True, ("remaining_pf", "repair_by", "schedule", "pod")),
    "size": ("weight", True, ("weight", "section_modulus")),
}


def label(row: Any) -> str:
    return f"{row['vessel']}/{row['name']}" if "vessel" in row else row["name"]


def leading_pf(row: Any) -> float | None:
    """The probability to quote for a row. A plan's own `pf` covers only the years after its last inspection."""
    pf: float | None = row.get("remaining_pf", row.get("pf"))
    return pf


def severity(row: Any) -> float:
    """pf; or where nothing is random, whatever of the nominal answer grows towards failure."""
    nominal = row.get("nominal", {})
    reserve = nominal.get("life_years", nominal.get("safety_margin"))
    return row["pf"] if row.get("pf") is not None else -math.inf if reserve is None else -reserve


def ranked(result: Any) -> list[Any]:
    rows = [row for row in result.details if row.get("solved", True)]
    if result.analysis not in _SHOWN:
        return sorted(rows, key=severity, reverse=True)
    key, falling, _ = _SHOWN[result.analysis]
    return sorted(rows, key=lambda row: math.inf if row.get(key) is None else row[key], reverse=falling)


def _cell(value: Any) -> str:
    return (
        ", ".join(map(str, value))
        if isinstance(value, tuple)
        else value
        if isinstance(value, str)
        else ""
        if value is None
        else amount(value)
    )


def _nominal_cell(nominal: Mapping[str, float], key: str) -> str:
    if key == "calculated_damage" and key not in nominal:
        key = "damage"
    return amount(nominal.get(key), "", 3)


def _plan_sentences(result: Any) -> Iterator[str]:
    plans = [row for row in result.details if row.get("solved", True)]
    if not plans:
        return
    limit = plans[0].get("target_pf")
    if limit:
        yield f"Each schedule keeps the detail's annual pf below {probability(limit)}."
    yield "remaining_pf is the probability of failing from now to the end of the life, if the schedule is followed."
    yield "It assumes survival until now, and that whatever is found is repaired."
    if any(row.get("repair_by") is not None for row in plans):
        yield (
            "A known crack must be repaired by the year repair_by, which is the first of its schedule. "
            "Or measure it again by then, and make a new plan."
        )


def _sentences(result: Any) -> Iterator[str]:
    count, period = f"{len(result.details):,} details", f" in {amount(result.years, 'year')}" if result.years else ""
    if result.pf is None:
        yield f"{count}. {result.reason}".strip()
        if result.analysis == "plan":
            yield from _plan_sentences(result)
        return
    pf, interval = estimate_text(result.pf, result.interval)
    is_inspected = any(row.get("given") for row in result.details)
    if is_inspected and result.years:
        period = f" by year {result.years:g}"
    yield f"pf{period} of any of {count} = {pf} ({f'95 %: {interval}' if interval else 'no interval'})"
    if is_inspected:
        yield "The pf of an inspected detail counts from its last inspection, given its outcomes and survival."
    yield f"Common inputs: {', '.join(result.common) or 'none'}."
    low, high = (probability(result.bounds[key], 3) for key in ("fully_dependent", "independent"))
    yield f"Fully dependent details would give {low}, and independent ones {high}."
    yield f"The expected number of failures is {amount(result.expected_failures, '', 3)}."


def vessel_parts(result: Any) -> Iterator[str | Grid]:
    yield from _sentences(result)
    rows = [
        [
            ship["vessel"],
            f"{ship['details']:,}",
            probability(ship.get("pf")),
            amount(ship.get("expected_failures"), "", 3),
        ]
        for ship in sorted(result.vessels, key=lambda ship: -(ship.get("pf") or 0))
    ]
    yield Grid("Ships", ["vessel", "details", "pf", "expected failures"], rows[:200], 10)
    order = ranked(result)
    own = [
        key for key in _SHOWN.get(result.analysis, ("", False, ()))[2] if any(row.get(key) is not None for row in order)
    ]
    nominal = [] if own or not order else list(order[0]["nominal"])[:2]
    if nominal and any("calculated_damage" in row["nominal"] for row in order):
        nominal.insert(1, "calculated_damage")
    header = [
        "detail",
        *(result._fields.get("solve_for", key) if key == "value" else key for key in own),
        "pf",
        "β",
        "share",
        "matters most",
        *nominal,
    ]
    rows = [
        [label(row), *(_cell(row.get(key)) for key in own)]
        + (
            ["", ""]
            if row.get("pf") is None
            else [estimate_text(row["pf"], row["interval"])[0], index_text(row["beta"], row["interval"])]
        )
        + [percent(row["share"]) if "share" in row else "", next(iter(row.get("importance", ())), "")]
        + [_nominal_cell(row["nominal"], key) for key in nominal]
        for row in order[:_WORST]
    ]
    filled = [i for i in range(len(header)) if any(row[i] for row in rows)]
    if "remaining_pf" in own:
        # A plan's own pf covers only the years after its last inspection, so it would mislead here.
        filled = [i for i in filled if header[i] not in ("pf", "β", "matters most")]
    title = "Details, the worst first" + f" ({_WORST} of {len(order):,}; --out has them all)" * (len(order) > _WORST)
    yield Grid(title, [header[i] for i in filled], [[row[i] for i in filled] for row in rows], 10, len(order))
    rows = [[label(row), row["reason"]] for row in result.details if not row.get("solved", True)]
    yield Grid("Not solved", ["not solved", "reason"], rows[:_WORST], 5, len(rows))
