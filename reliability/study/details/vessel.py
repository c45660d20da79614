"""From the details' probabilities to the vessel's."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pydantic import Field
from scipy.special import ndtri

from distributions.arrays import Array
from distributions.errors import Fault, InputError, choose
from distributions.spec import Spec
from reliability.analysis.by_year import year_ends, year_rows
from reliability.methods.estimate import Effort, log_interval
from reliability.study.details.dependence import Dependence
from reliability.study.details.rows import Outcome
from reliability.study.details.table import Row

_LOOSEST = 0.15


class VesselKeys(Spec):
    """The `[vessel]` table."""

    common: tuple[str, ...] = Field(default=(), description="random inputs that take the same fractile in every detail")


def checked_common(common: Sequence[str], rows: Sequence[Row]) -> list[str]:
    models = list({id(row.model): row.model for row in rows}.values())
    try:
        keys = sorted(
            {choose(key, dict.fromkeys(n for m in models for n in m.joint.names), "random input") for key in common}
        )
        for model in models if keys else ():
            if model.inspection_years():
                raise ValueError("cannot stand with inspections, since one detail's outcome would bear on the others")
            for pair in model.all_correlations():
                if len({model.joint.spelt(key) in keys for key in pair.between}) > 1:
                    raise ValueError(f"{' and '.join(pair.between)} are correlated, so both must be common or neither")
    except ValueError as error:
        raise InputError([Fault("vessel.common", str(error))]) from None
    return keys


def any_independent(pf: Array, axis: int = 0) -> Any:
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-pf).sum(axis=axis)) + 0.0


def _by_year(outcomes: Sequence[Outcome]) -> tuple[list[float], Array]:
    """The ends of the years, and each row's probability by then. It stays as it is after the row's own years."""
    if not all("pf_by_year" in inner for _, inner in outcomes):
        return [], np.zeros((len(outcomes), 0))
    ends = year_ends(max(inner["years"] for _, inner in outcomes))
    table = np.empty((len(outcomes), len(ends)))
    for row, (_, inner) in zip(table, outcomes, strict=True):
        own = inner["pf_by_year"]
        row[: len(own)] = own
        row[len(own) :] = own[-1]
    return ends, table


def _ending_at(by_year: Array, last: float) -> Array:
    """The probabilities with their hazards scaled by one factor, so that the last is `last`."""
    hazards = -np.log1p(-np.minimum(by_year, 1 - 1e-12))
    scaled: Array = -np.expm1(hazards / hazards[-1] * np.log1p(-min(last, 1 - 1e-12)))
    return scaled


def _dependent_years(table: Array, estimates: Array, last: float) -> Array:
    """The vessel's probability by year, within the bounds that hold for any dependence."""
    yearly: Array = np.clip(_ending_at(estimates, last), table.max(axis=0), table.sum(axis=0))
    return yearly


def assess(rows: Sequence[Row], outcomes: Sequence[Outcome], common: Sequence[str], effort: Effort) -> dict[str, Any]:
    """One ship's fields. It has no `pf` if a detail has none, or if the dependence could not be resolved."""
    order = sorted(range(len(rows)), key=lambda i: rows[i].label)
    rows, outcomes = [rows[i] for i in order], [outcomes[i] for i in order]
    pf = np.array([inner.get("certain", public.get("pf") or 0.0) for public, inner in outcomes])
    if any(public.get("solved") is False for public, _ in outcomes):
        return {"pf": None, "pf_at_least": float(pf.max())}
    independent, errors = float(any_independent(pf)), pf * [min(inner.get("cov") or 0.0, 1.0) for _, inner in outcomes]
    best, cov = (
        independent,
        float(np.linalg.norm(errors / np.maximum(1 - pf, 1e-12))) * (1 - independent) / (independent or 1.0),
    )
    ends, table = _by_year(outcomes)
    yearly, found = any_independent(table), {"bounds": {"fully_dependent": float(pf.max()), "independent": independent}}
    if common and 0 < pf.max() < 1 and len(rows) > 1:
        ranked = np.argsort(pf, kind="stable")
        kept = np.sort(ranked[np.cumsum(pf[ranked]) > 1e-3 * pf.max()])
        if not all(outcomes[i][1].get("planes") for i in kept):
            return {**found, "pf": None, "pf_at_least": float(pf.max())}
        dependence = Dependence([rows[i] for i in kept], [outcomes[i][1] for i in kept], pf[kept], common, effort)
        (planes, rough), (ratio, added) = dependence.by_planes(pf[kept]), dependence.ratio()
        pull_together = (np.ptp(np.sign(dependence.shared), axis=0) < 2).all()
        most = independent if pull_together else min(pf.sum(), 1.0)
        best, cov = float(np.clip(planes * ratio, pf.max(), most)), math.hypot(cov, rough, added)
        if cov > _LOOSEST:
            return {**found, "pf": None, "pf_at_least": float(pf.max())}
        if ends:
            yearly = _dependent_years(table, dependence.by_year(table[kept], ends, ratio), best)
    unseen = sum(public["interval"][1] for public, _ in outcomes if public.get("pf") == 0 and public["interval"])
    low, high = log_interval(best, math.hypot(cov, 1e-4), 20)
    return {
        "pf": best,
        "beta": float(-ndtri(best)),
        "interval": (low, min(high + unseen, 1.0))
        if all(p.get("interval") or "certain" in i for p, i in outcomes)
        else None,
        **found,
        "expected_failures": float(pf.sum()),
        "by_year": year_rows(ends, [*np.minimum(yearly, best).tolist()[:-1], best][: len(ends)], [None] * len(ends)),
        "expected_by_year": [
            {"year": end, "failures": total} for end, total in zip(ends, table.sum(axis=0).tolist(), strict=True)
        ],
    }


def fleet(ships: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The probability that any detail of any ship fails. The ships are independent."""
    if any(ship.get("pf") is None for ship in ships):
        return {"pf": None} if any("pf" in ship for ship in ships) else {}

    def of(values: Iterator[float]) -> float:
        return float(any_independent(np.array(list(values))))

    pf, has_interval = of(ship["pf"] for ship in ships), all(ship["interval"] for ship in ships)
    longest = max((ship["by_year"] for ship in ships), key=len) if all(ship["by_year"] for ship in ships) else []
    ends = [row.year for row in longest]
    pfs = [of(ship["by_year"][min(i, len(ship["by_year"]) - 1)].pf for ship in ships) for i in range(len(ends))]
    counts = [
        sum(s["expected_by_year"][min(i, len(s["by_year"]) - 1)]["failures"] for s in ships) for i in range(len(ends))
    ]
    return {
        "pf": pf,
        "beta": float(-ndtri(pf)),
        "interval": tuple(of(ship["interval"][end] for ship in ships) for end in (0, 1)) if has_interval else None,
        "bounds": {key: of(ship["bounds"][key] for ship in ships) for key in ("fully_dependent", "independent")},
        "expected_failures": sum(ship["expected_failures"] for ship in ships),
        "by_year": year_rows(ends, pfs, [None] * len(ends)),
        "expected_by_year": [{"year": end, "failures": count} for end, count in zip(ends, counts, strict=True)],
    }
