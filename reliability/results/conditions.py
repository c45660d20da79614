"""What a probability is conditional on after inspections, and which years are still to come."""

import math
from collections.abc import Iterable, Sequence

from reliability.results.run import UpdatedYear, Year


def _counted(count: int, noun: str) -> str:
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}s"


def condition(real: Sequence[float], planned: Sequence[float] = (), repair: float | None = None) -> str:
    """In words: survival to the last of these inspections, and their outcomes. `repair` is a planned one's year.

    >>> condition([5, 10], [14])
    'survival to year 14, the outcomes of 2 inspections and no find at 1 planned inspection'
    """
    if not real and not planned:
        return ""
    parts = [f"survival to year {max([*real, *planned]):g}"]
    if len(real) == 1:
        parts.append("the outcome of 1 inspection")
    elif real:
        parts.append(f"the outcomes of {len(real)} inspections")
    if repair in planned:
        parts.append(f"the planned repair in year {repair:g}")
    searches = [year for year in planned if year != repair]
    if searches:
        parts.append(f"no find at {_counted(len(searches), 'planned inspection')}")
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def with_conditions(
    rows: Iterable[Year], real: Sequence[float], planned: Sequence[float] = (), repair: float | None = None
) -> list[Year]:
    """The rows, each marked with the inspections before its end. Without inspections they stay as they are."""
    if not real and not planned:
        return list(rows)
    marked: list[Year] = []
    for row in rows:
        done = [year for year in real if year < row.year]
        assumed = [year for year in planned if year < row.year]
        since = float(max([*done, *assumed], default=0.0))
        marked.append(UpdatedYear.of(row, since, condition(done, assumed, repair)))
    return marked


def annual_pf_ahead(rows: Iterable[Year], now: float) -> dict[float, float]:
    """The annual probability of each year that ends after `now`, which is not before the last real inspection.

    If that inspection fell within a year, the rest of that year counts at its own rate.
    """
    annual = {}
    for row in rows:
        if row.year <= now:
            continue
        rest = math.ceil(row.year) - now
        if rest < 1 and row.pf < 1:
            annual[row.year] = -math.expm1(math.log1p(-row.pf) / rest)
        else:
            annual[row.year] = row.annual_pf
    return {year: pf for year, pf in annual.items() if not math.isnan(pf)}
