"""The answer for each row of a chunk: together as arrays where that is sound, and else one by one."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from distributions import Distribution
from distributions.arrays import Array
from distributions.errors import InputError
from reliability.analysis.analyze import analyze
from reliability.analysis.by_year import MOST_YEARS, year_ends
from reliability.analysis.cautions import fit_warnings, impossible_values
from reliability.analysis.result import Result
from reliability.analysis.settings import Study
from reliability.inputs.slots import substitute
from reliability.methods import batched
from reliability.methods.batched_years import year_curves
from reliability.methods.design_points import weights_of
from reliability.methods.problem import AnalysisError
from reliability.study.details.family import Family
from reliability.study.details.table import Row

_ANSWER = ("nominal", "pf", "given", "beta", "interval", "method", "importance", "warnings")
_DECIDED = {
    "calibrate": ("value", "value_interval", "design_fatigue_factor", "confirmed_pf"),
    "plan": (
        "remaining_pf",
        "remaining_interval",
        "target_pf",
        "age",
        "repair_by",
        "crack_found_in",
        "next_inspection",
        "schedule",
        "pod",
        "expected_cost",
    ),
    "size": ("weight", "section_modulus", "section", "profile", "governing"),
    "sensitivity": ("summary",),
}
# What is published of a row, and what only the vessel needs: cov, years, pf_by_year, and planes of (share, β, α).
Outcome = tuple[dict[str, Any], dict[str, Any]]


@dataclass(frozen=True)
class Job:
    """`study` has the settings, and `options` the command's own arguments."""

    study: Study
    command: Callable[..., Any]
    options: Mapping[str, Any]
    full: bool

    def is_quick(self, row: Row) -> bool:
        settings, is_plain = self.study.analysis, self.command is analyze and not self.full
        return (
            is_plain
            and settings.method == "auto"
            and not (settings.samples or settings.max_evaluations)
            and row.model.suits_arrays()
        )

    def study_of(self, row: Row) -> Study:
        settings = self.study.analysis.replace(seed=row.seed(self.study.analysis.seed or 0))
        return replace(self.study, model=row.own_model(), title=row.name, analysis=settings)


def _inner(result: Result, study: Study) -> dict[str, Any]:
    model, anatomy = study.model, result._context.get("anatomy")
    if result.pf is None or anatomy is None:
        return {"certain": float(model.at_medians().response({}) <= 0)}
    inner: dict[str, Any] = {"cov": result.estimates[str(result.method)].cov, "planes": []}
    if model.inspection_years():
        return inner
    if anatomy.is_first_order:
        inner["planes"] = [
            (w, p.beta, p.alpha.tolist())
            for w, p in zip(weights_of(anatomy.points).tolist(), anatomy.points, strict=True)
        ]
    elif anatomy.failures[1].size and (centre := anatomy.failures[0] @ anatomy.failures[1]).any():
        inner["planes"] = [(1.0, result.beta, (centre / np.linalg.norm(centre)).tolist())]
    by_year = [row.pf for row in result.by_year]
    if by_year and not np.isnan(by_year).any():
        inner |= {"years": model.period(), "pf_by_year": by_year}
    return inner


def _alone(job: Job, row: Row) -> Outcome:
    study = job.study_of(row)
    try:
        result = job.command(study, **job.options)
        plain = (
            result._plain(strict=False)
            if job.full
            else result._plain(strict=False, only=(*_DECIDED.get(result.command, ()), *_ANSWER))
        )
        plain = {key: value for key, value in plain.items() if key not in ("format", "version", "title", "provenance")}
        return plain, _inner(result, study) if job.command is analyze else {}
    except InputError as error:
        return {"pf": None, "reason": str(error), "solved": False, "warnings": []}, {
            "faults": [list(f) for f in error.faults]
        }
    except AnalysisError as error:
        nominal = study.model.at_medians().nominal()
        return {"nominal": nominal, "pf": None, "reason": str(error), "solved": False, "warnings": []}, {}


def _warnings(family: Family, batch: batched.Batch) -> Iterator[list[str]]:
    """What a single run would warn of, from the model and from the likeliest failure."""
    model, count = family.model, len(family.rows)
    shared = [*model.probability_cautions(), *fit_warnings(model)]
    usual, own_medians = (
        model.at_medians(),
        {model.numbers[key].path: family.medians[key].tolist() for key in family.rows[0].values},
    )
    top = np.nan_to_num(batch.parts).argmax(axis=0), np.arange(count)
    likeliest = family.values(np.nan_to_num(batch.beta[top] * batch.alpha[top].T), top[1])
    varies, weights = (
        any(isinstance(value, Distribution) for value in family.rows[0].values.values()),
        model.impossible_weights(),
    )
    has_ranges = hasattr(model, "geometry")
    for i, row in enumerate(family.rows):
        middle = substitute(usual, {path: column[i] for path, column in own_medians.items()}, check=False)
        middle.__dict__["unbound"] = model
        found = [*middle.cautions(), *(outside := list(middle.range_cautions()))]
        if has_ranges and not outside:
            there = family.bound({key: float(likeliest[key][i]) for key in likeliest if key in model.numbers})
            found += [f"Where failure is likeliest, {text}" for text in there.range_cautions()]
        own = row.own_model() if varies else model
        found += impossible_values(own, own.impossible_weights() if varies else weights, batch.pf[i])
        yield list(dict.fromkeys([*found, *shared]))


def _years(family: Family, batch: batched.Batch, keys: Any) -> list[dict[str, Any] | None]:
    """For each row, what the vessel's years need of it; None for a row that must be followed year by year."""
    period, count = family.model.period(), len(family.rows)
    if period is None:
        return [{} for _ in range(count)]

    def margins_at(years: Array) -> batched.Margins:
        return functools.partial(family.margins, years=years)

    lives = np.broadcast_to(family.fixed.get("years", period), count)
    curves = year_curves(margins_at, np.minimum(lives, MOST_YEARS), batch, keys)
    found: list[dict[str, Any] | None] = [None] * count
    for life in np.unique(lives).tolist():
        rows = np.flatnonzero(lives == life)
        if life > MOST_YEARS:
            for row in rows:
                found[row] = {}
            continue
        earlier = np.zeros((len(rows), 0))
        if life > 1:
            rows = rows[curves.sound[rows]]
            earlier = curves.probabilities(rows, life, np.array(year_ends(life)[:-1]))
        for row, by_year in zip(rows, np.column_stack([earlier, batch.pf[rows]]).tolist(), strict=True):
            found[row] = {"years": life, "pf_by_year": by_year}
    return found


def _without_repeated_damage(nominal: dict[str, float]) -> dict[str, float]:
    """A row keeps the calculated damage of its chunk only where that differs from its nominal damage."""
    if "calculated_damage" in nominal and math.isclose(nominal["calculated_damage"], nominal["damage"], rel_tol=1e-9):
        del nominal["calculated_damage"]
    return nominal


def _together(job: Job, rows: Sequence[Row]) -> Iterator[Outcome | None]:
    family, settings = Family(rows), job.study.analysis
    model, names = family.model, family.names
    keys = np.array([row.seed(settings.seed or 0) for row in rows], dtype=np.uint64)
    batch = batched.solve_rows(family.margins, len(names), keys, settings.target_cov)
    years, beta = _years(family, batch, keys), -ndtri(batch.pf)
    nominal = family.bound(family.medians).nominal_values()
    nominals = np.array([np.broadcast_to(column, len(rows)) for column in nominal.values()]).T.tolist()
    shares = sum(
        np.nan_to_num(part * model.joint.variance_terms(alpha.T))
        for part, alpha in zip(batch.parts, batch.alpha, strict=True)
    )
    spread = np.exp(stdtrit(batched.FIRST_PAIRS - 1, 0.975) * batch.cov)
    numbers = np.array([batch.pf, beta, batch.pf / spread, np.minimum(batch.pf * spread, 1), batch.cov]).T.tolist()
    planes = zip(batch.parts.T.tolist(), batch.beta.T.tolist(), batch.alpha.transpose(1, 0, 2).tolist(), strict=True)
    for i, (importance, warnings, plane) in enumerate(
        zip(np.transpose(shares).tolist(), _warnings(family, batch), planes, strict=True)
    ):
        pf, index, low, high, cov = numbers[i]
        public = {
            "nominal": _without_repeated_damage(dict(zip(nominal, nominals[i], strict=True))),
            "pf": pf,
            "beta": index,
            "interval": [low, high],
            "method": "line",
            "importance": dict(sorted(zip(names, importance, strict=True), key=lambda pair: -pair[1])),
            "warnings": warnings,
        }
        inner = {
            "cov": cov,
            "planes": sorted((p for p in zip(*plane, strict=True) if not math.isnan(p[1])), reverse=True),
        }
        own_years = years[i]
        if own_years is None or not batch.sound[i]:
            yield None
        else:
            yield public, inner | own_years


def solve_chunk(job: Job, rows: Sequence[Row], *, quickly: bool) -> list[Outcome | None]:
    """`quickly` solves rows of one model as arrays, and gives None for each that this does not suit."""
    if not quickly:
        return [_alone(job, row) for row in rows]
    with np.errstate(all="ignore"):
        return list(_together(job, rows))


def families(rows: Sequence[Row], positions: Sequence[int]) -> Iterator[list[int]]:
    def model(position: int) -> int:
        return id(rows[position].model)

    return (list(group) for _, group in itertools.groupby(sorted(positions, key=model), key=model))
