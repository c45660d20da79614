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
from distributions.errors import InputError
from reliability.analysis.analyze import analyze
from reliability.analysis.by_year import smooth_estimate
from reliability.analysis.cautions import fit_warnings, impossible_values
from reliability.analysis.result import Result
from reliability.analysis.settings import Study
from reliability.inputs.slots import substitute
from reliability.methods import batched
from reliability.methods.design_points import weights_of
from reliability.methods.problem import AnalysisError
from reliability.study.details.family import Family
from reliability.study.details.table import Row

# The shares of the life at which a row's index is found, for the vessel's years.
SHARES = (0.04, 0.15, 0.45)
_ANSWER = ("nominal", "pf", "beta", "interval", "method", "importance", "warnings")
_DECIDED = {
    "calibrate": ("value", "value_interval", "design_fatigue_factor", "confirmed_pf"),
    "plan": ("next_inspection", "schedule", "pod", "expected_cost"),
    "size": ("weight", "section_modulus", "section", "profile", "governing"),
    "sensitivity": ("summary",),
}
# What is published of a row, and what only the vessel needs: cov, times, indices, and planes of (share, β, α).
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
    if years := model.period():
        lines = replace(study.analysis.effort().branch(5), samples=300)
        pfs = np.array(
            [smooth_estimate(model.until(share * years), lines).pf if result.pf else 0.0 for share in (*SHARES, 1.0)]
        )
        pfs = np.minimum(pfs * result.pf / (pfs[-1] or 1.0), result.pf)[:-1]
        inner |= {"years": years, "indices": (-ndtri(np.append(pfs, result.pf).clip(1e-300, 1 - 1e-16))).tolist()}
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


def _together(job: Job, rows: Sequence[Row]) -> Iterator[Outcome | None]:
    family, settings = Family(rows), job.study.analysis
    model, names = family.model, family.names
    keys = np.array([row.seed(settings.seed or 0) for row in rows], dtype=np.uint64)
    batch = batched.solve_rows(family.margins, len(names), keys, settings.target_cov)
    years = np.broadcast_to(family.fixed.get("years", model.period() or 0.0), len(rows)).tolist()
    earlier = [
        batched.moved_indices(functools.partial(family.margins, share=s), batch) for s in SHARES if model.period()
    ]
    sound, beta = np.all([batch.sound, *(holds for _, holds in earlier)], axis=0), -ndtri(batch.pf)
    indices = np.array([*(index for index, _ in earlier), beta]).T.tolist()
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
            "nominal": dict(zip(nominal, nominals[i], strict=True)),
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
        yield (public, inner | ({"years": years[i], "indices": indices[i]} if earlier else {})) if sound[i] else None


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
