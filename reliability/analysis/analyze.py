"""`analyze`: the nominal answer, the probability, and the evidence for it."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from reliability._version import __version__
from reliability.analysis.anatomy import Anatomy, describe_point
from reliability.analysis.by_year import by_year
from reliability.analysis.cautions import disagreements, model_warnings, probability_warnings
from reliability.analysis.checks import nominal_checks, probability_checks
from reliability.analysis.conditions import condition
from reliability.analysis.crack_sizes import crack_sizes
from reliability.analysis.few_tests import few_tests, rests_on_fits
from reliability.analysis.problems import problem_of
from reliability.analysis.provenance import input_rows, provenance
from reliability.analysis.result import FORMAT, Check, MethodEstimate, Result, frozen
from reliability.analysis.settings import Analysis, Study, as_study
from reliability.analysis.timeline import Timeline, UpdatedAnatomy
from reliability.limit_states.base import LimitState
from reliability.limit_states.crack_growth import CrackGrowth
from reliability.methods.auto import LOOSEST, Verdict
from reliability.methods.estimate import Effort, Estimate
from reliability.methods.problem import AnalysisError
from reliability.methods.solve import APPROXIMATIONS, solve

Progress = Callable[[str, float], None]
_SAMPLED = (
    "Random inputs are independent, except for the correlations listed, which follow Nataf's model.",
    "The interval covers the sampling error alone, not errors in the inputs or the model.",
)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. `result` holds the estimate so far, with `complete` false."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def heading(study: Study, settings: Analysis) -> dict[str, Any]:
    """The fields that every kind of result begins with."""
    model = study.model
    units = {key: unit for key in model.joint.names if (unit := model.unit_of(key))}
    return {
        "format": FORMAT,
        "command": "run",
        "title": study.title,
        "version": __version__,
        "seed": settings.seed,
        "limit_state": model.kind,
        "years": model.period(),
        "settings": {key: getattr(settings, key) for key in ("method", "target_cov", "max_evaluations", "samples")},
        "units": {**model.units_of_nominal(), **units},
    }


def _basis(study: Study) -> dict[str, Any]:
    """The fields that every result of one model ends with."""
    model = study.model
    return {
        "inputs": lambda: input_rows(model),
        "assumptions": lambda: list(
            dict.fromkeys([*model.at_medians().assumptions(), *_SAMPLED[: 2 * bool(model.joint.names)]])
        ),
        "sources": lambda: list(dict.fromkeys(model.at_medians().sources())),
        "provenance": lambda: provenance([study]),
    }


def _result(study: Study, **fields: Any) -> Result:
    return Result(**fields, **study.model.at_medians().tables(), **_basis(study))._with(study=study, inputs=study.paths)


def _published(model: LimitState, estimate: Estimate) -> MethodEstimate:
    points = [describe_point(model, point) for point in estimate.points]
    return MethodEstimate(
        estimate.pf,
        estimate.beta,
        estimate.evaluations,
        estimate.cov,
        estimate.interval,
        estimate.samples,
        frozen(points[0]["values"]) if points else None,
        frozen(points) or None,
        history=estimate.history or None,
        **estimate.variants,
    )


def _answer(best: Estimate) -> dict[str, Any]:
    return {"pf": best.pf, "beta": best.beta, "interval": best.interval, "method": best.method}


def _refusal(verdict: Verdict) -> str | None:
    best = verdict.best
    if best is None:
        return verdict.reason
    if best.method not in ("monte-carlo", "quasi-monte-carlo") and best.pf > 0 and (best.cov or 0) > 2 * LOOSEST:
        return f"The {best.method} estimate rests on too few effective samples. Allow more, or use the method auto."
    if best.pf == 0 and best.interval == (0.0, 1.0):
        return f"No {best.method} sample failed, so nothing bounds the probability. Use the method auto."
    return None


def _solve_watched(
    study: Study, method: str, effort: Effort, known: dict[str, Any], progress: Progress | None
) -> tuple[Verdict, Timeline | None]:
    model = study.model
    latest: list[Estimate] = []

    def watch(estimate: Estimate, done: float) -> None:
        latest[:] = [estimate]
        if progress is not None:
            progress(estimate.method, done)

    try:
        if model.inspection_years():
            timeline = Timeline(model, replace(effort, progress=watch), method)
            return timeline.verdict(), timeline
        return solve(problem_of(model), method, replace(effort, progress=watch)), None
    except KeyboardInterrupt:
        if not latest:
            raise
        warning = f"Incomplete: interrupted after {latest[0].evaluations:,} evaluations, with no cross-check."
        estimates = {latest[0].method: _published(model, latest[0])}
        partial = _result(study, **known, **_answer(latest[0]), complete=False, estimates=estimates, warnings=[warning])
        raise Interrupted(partial) from None


def _in_time(
    model: LimitState, best: Estimate, timeline: Timeline | None, effort: Effort
) -> tuple[dict[str, Any], Callable[[], Iterable[str]]]:
    """The fields that follow the years, and their warnings."""
    fields: dict[str, Any] = {"by_year": lambda: by_year(model, best, effort)}
    if not isinstance(model, CrackGrowth):
        return fields, tuple
    fields["crack_size"] = lambda: crack_sizes(model, timeline, effort.branch(1))
    if timeline:
        fields |= {"inspections": timeline.inspections, "updated_inputs": timeline.updated_inputs}
        fields["given"] = condition(timeline.seen)
    elif best.method in APPROXIMATIONS or not model.period():
        return fields, tuple
    followed = timeline or Timeline(model, replace(effort, samples=None, target_cov=max(effort.target_cov, 0.01)))
    return fields | {"by_year": lambda: followed.by_year(best)}, followed.cautions


def analyze(
    subject: LimitState | Study,
    *,
    method: str | None = None,
    target_cov: float | None = None,
    max_evaluations: float | None = None,
    samples: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Analyse a model or a study. The keywords override the study's `[analysis]`.

    `progress` is called with the running method's name and the share of its work that is done.
    Raises `InputError` for bad input, and `AnalysisError` when no trustworthy answer was found.
    """
    study = as_study(subject)
    options = {
        "method": method,
        "target_cov": target_cov,
        "max_evaluations": max_evaluations,
        "samples": samples,
    }
    settings = study.analysis.overridden({**options, "seed": seed, "threads": threads})
    model, effort = study.model, settings.effort()
    known = {**heading(study, settings), "nominal": lambda: model.at_medians().nominal()}
    if isinstance(model, CrackGrowth) and not model.joint.names:
        known["crack_size"] = lambda: crack_sizes(model, None, effort)
    if not model.joint.names:
        exact = list(nominal_checks(model))
        cautions = [*disagreements(exact), *model_warnings(model)]
        return _result(study, **known, checks=exact, warnings=list(dict.fromkeys(cautions)))

    verdict, timeline = _solve_watched(study, settings.method, effort.branch(0), known, progress)
    estimates = {name: _published(model, estimate) for name, estimate in verdict.estimates.items()}
    if refusal := _refusal(verdict):
        notes = list(timeline.surprises()) if timeline else []
        raise AnalysisError(refusal, _result(study, **known, estimates=estimates, reason=refusal, warnings=notes))
    assert verdict.best is not None
    best = verdict.best
    anatomy = (
        UpdatedAnatomy(timeline, verdict, effort.branch(1)) if timeline else Anatomy(model, verdict, effort.branch(1))
    )
    in_time, notes_in_time = _in_time(model, best, timeline, effort.branch(2))

    @functools.cache
    def checks() -> list[Check]:
        return [*nominal_checks(model), *probability_checks(model, anatomy)]

    return _result(
        study,
        **known,
        **_answer(best),
        reason=verdict.reason,
        complete=True,
        estimates=estimates,
        importance=anatomy.importance,
        modes=anatomy.modes,
        **in_time,
        **{"few_tests": lambda: few_tests(model, best, settings.method, effort.branch(3))}
        if rests_on_fits(model)
        else {},
        checks=checks,
        warnings=lambda: [*notes_in_time(), *probability_warnings(model, settings, anatomy, checks())],
    )._with(anatomy=anatomy)
