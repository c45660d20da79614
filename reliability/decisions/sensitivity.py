"""`sensitivity`: which uncertainty matters, and how pf moves with each number."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from distributions.errors import Fault, InputError
from reliability.analysis.anatomy import Anatomy
from reliability.analysis.by_year import smooth_estimate
from reliability.analysis.problems import problem_of
from reliability.analysis.settings import Study
from reliability.analysis.timeline import Timeline, UpdatedAnatomy
from reliability.decisions.gauge import Gauge, index_of, slope
from reliability.decisions.results import Sensitivity
from reliability.decisions.setting import Setting
from reliability.decisions.sobol import sobol_indices
from reliability.inputs.slots import node_at
from reliability.limit_states.base import LimitState
from reliability.limit_states.fatigue import Fatigue
from reliability.limit_states.keys import Knob, knob, knobs
from reliability.methods.auto import agree
from reliability.methods.design_points import weights_of
from reliability.methods.estimate import Effort
from reliability.methods.importance import importance
from reliability.methods.line import directions, line_probabilities
from reliability.methods.problem import AnalysisError
from reliability.methods.solve import APPROXIMATIONS
from reliability.methods.updating import weighted

Probability = Callable[[LimitState], float]


def _estimators(anatomy: Anatomy, gauge: Gauge) -> tuple[Probability, float, Probability]:
    """For a model a small step away, with the change of β that suits it; and for any model.

    Small steps share their random numbers. Lines serve where they bear out the result itself.
    """
    model, best, points = anatomy.model, anatomy.verdict.best, anatomy.points
    assert best is not None
    if isinstance(anatomy, UpdatedAnatomy):
        density, shared = Timeline(model, gauge.effort, years=False).cover[0], replace(gauge.effort, samples=60_000)

        def weighed(other: LimitState) -> float:
            line = Timeline(other, shared, years=False)
            return weighted(line.history, [line.last], density, shared, "importance").estimate.pf

        return weighed, 0.15, lambda other: _by_auto(other, gauge.effort)
    if gauge.method in APPROXIMATIONS:
        return gauge.life, 0.05, lambda other: _or_nan(lambda: gauge.life(other))
    scale = max(len(model.joint.names) // 10, 1)
    lines = replace(gauge.effort, samples=max(4000 // scale, 400))
    base = smooth_estimate(model, lines)
    if points and agree(base, best) and (base.cov or 0.0) < 0.02:
        # Lines in opposite pairs cancel the noise that a turning limit surface would bring.
        half = lines.generator(0).standard_normal((len(model.joint.names), max(2000 // scale, 200)))
        normals, towards = np.hstack([half, -half]), directions(points)

        def near(other: LimitState) -> float:
            return float(line_probabilities(problem_of(other), towards, normals).mean())

        return near, 0.05, lambda other: _confirmed(other, lines, base.cov or 0.0)
    cover, samples = anatomy.cover, replace(gauge.effort, samples=max(300_000 // scale**2, 20_000))
    if cover is None:
        raise AnalysisError("No failure region was found to take derivatives in.")
    return lambda other: importance(problem_of(other), cover, samples).pf, 0.15, lambda other: _by_auto(other, lines)


def _or_nan(probability: Callable[[], float]) -> float:
    try:
        return probability()
    except AnalysisError:
        return math.nan


def _by_auto(model: LimitState, effort: Effort) -> float:
    return _or_nan(lambda: Gauge(effort).by_auto(model, max(effort.target_cov, 0.03)).pf)


def _confirmed(model: LimitState, lines: Effort, usual_cov: float) -> float:
    """By lines, unless they have become much rougher than on the model itself."""
    estimate = smooth_estimate(model, lines)
    return estimate.pf if (estimate.cov or 0.0) < max(3 * usual_cov, 0.03) else _by_auto(model, lines)


def _halved(model: LimitState, key: str) -> LimitState:
    """With half the std or cov; or if the input has neither, with half its standard normal."""
    declared = model.random_inputs[key].parameters() if key in model.random_inputs else {}
    for parameter in declared.keys() & {"std", "cov"}:
        try:
            return Knob(model, key, parameter).at(declared[parameter] / 2)
        except InputError:
            break
    return model.narrowed(key, 0.5)


def _derivatives(model: LimitState, near: Probability, change: float, pf: float) -> Iterator[dict[str, Any]]:
    beta = index_of(pf)
    for turned in map(Knob.for_sensitivity, knobs(model)):
        rate = slope(lambda other: index_of(near(other)), turned, turned.value, change)
        rise = -rate * math.exp(-(beta**2) / 2) / math.sqrt(2 * math.pi)
        yield {
            "key": turned.key,
            "value": turned.value,
            "unit": turned.unit,
            "beta_derivative": rate,
            "pf_derivative": rise + 0.0,
            "beta_elasticity": rate * turned.value / beta + 0.0 if beta else math.nan,
            "pf_elasticity": rise * turned.value / pf + 0.0,
        }


def _summary(ranking: list[dict[str, Any]], pf: float) -> str:
    top = ranking[0]
    text = f"{top['input']} matters most, with {100 * top['importance']:.0f} % of the importance."
    best = min(ranking, key=lambda row: row["pf_if_halved"] if row["pf_if_halved"] >= 0 else math.inf)
    if not best["pf_if_halved"] < pf:
        return f"{text} Less scatter in any one input would not lower pf."
    whose = "its scatter" if best is top else f"the scatter of {best['input']}"
    return f"{text} Halving {whose} gains the most: pf would go from {pf:.2g} to {best['pf_if_halved']:.2g}."


def _swept(turned: Knob, values: Iterable[float] | None) -> list[tuple[float, LimitState]]:
    if values is None and not turned.value:
        raise InputError([Fault("sweep", f"{turned.key} is 0, so give the values to sweep")])
    models = []
    for value in turned.value * np.linspace(0.5, 1.5, 11) if values is None else values:
        try:
            models.append((float(value), turned.at(value)))
        except InputError as error:
            if values is not None:
                raise InputError(Fault("sweep", f"at {value:g}, {fault}") for fault in error.faults) from None
    return models


def _sweep_row(setting: Setting, value: float, model: LimitState) -> dict[str, Any]:
    try:
        result = setting.run(model)
    except AnalysisError as error:
        return {"value": value, "pf": None, "beta": None, "interval": None, "reason": str(error)}
    return {"value": value, "pf": result.pf, "beta": result.beta, "interval": result.interval}


def _scatter_notes(model: LimitState, swept: Knob | None) -> Iterator[str]:
    """What a change of the S-N scatter does to the mean curve, where a reader could be misled."""
    if swept is not None:
        for key in sorted(swept.model.numbers.keys() - model.numbers.keys()):
            yield (
                f"The sweep holds the mean S-N curve where it is. To get one of its rows from a study, write "
                f"{key} = {swept.model.numbers[key].value:.4g} beside the value."
            )
    for key, slot in model.numbers.items():
        owner = node_at(model, slot.path[:-1])
        if slot.path[-1] == "log_c_std" and isinstance(owner, Fatigue) and owner.mean_follows_scatter:
            yield (
                f"The mean of your own design curve lies two {key} above it. More scatter therefore raises the mean "
                "too, and can look safer in the derivatives and in a sweep. Give mean_offset to hold the mean."
            )


def sensitivity(
    subject: LimitState | Study, *, sweep: str | None = None, values: Iterable[float] | None = None, **options: Any
) -> Sensitivity:
    """Importance, omission factors, derivatives and Sobol indices. The other keywords are those of `analyze`.

    `sweep` names a key to analyse at each of `values`: by default, from half to 1.5 times its own.
    """
    setting = Setting.of(subject, options)
    setting.needs_randomness()
    model, gauge = setting.study.model, setting.gauge()
    turned = None if sweep is None else knob(model, sweep, "sweep").for_sensitivity()
    swept = _swept(turned, values) if turned else []
    result = setting.run(model)
    pf, anatomy = result.pf or 0.0, result._context["anatomy"]
    if not 0 < pf < 1 or not result.importance:
        raise AnalysisError(f"pf is {pf:g}, so no input can be ranked by it.", result)
    near, change, anywhere = _estimators(anatomy, gauge)
    ranking: list[dict[str, Any]] = []
    for done, (key, share) in enumerate(result.importance.items()):
        if setting.progress:
            setting.progress("sensitivity", done / len(result.importance))
        fixed = anywhere(model.narrowed(key, 0.0))
        omission = (index_of(fixed) if 0 < fixed < 1 else math.nan) / (index_of(pf) or math.nan)
        changed = {"omission_factor": omission, "pf_if_fixed": fixed, "pf_if_halved": anywhere(_halved(model, key))}
        ranking.append({"input": key, "importance": share, **changed})
    derivatives = sorted(_derivatives(model, near, change, pf), key=lambda r: -np.nan_to_num(abs(r["pf_elasticity"])))
    sobol = sobol_indices(model, gauge.effort.branch(1))
    for row in ranking:
        group = next((group for group in sobol if row["input"] in group["inputs"]), None)
        alone = group is not None and len(group["inputs"]) == 1
        row.update({f"sobol_{key}": group[key] if group and alone else None for key in ("first", "total")})
    approximate = not anatomy.is_first_order or weights_of(anatomy.points)[0] < 0.99
    notes = ["The importance factors are approximate: one design point does not describe this failure."] * bool(
        approximate
    )
    notes += ["There are no Sobol indices: the margin is infinite or constant over the samples."] * (not sobol)
    notes += _scatter_notes(model, turned)
    rows = [_sweep_row(setting, *pair) for pair in swept]
    notes += [f"No answer at {row['value']:g}: {row['reason']}" for row in rows if "reason" in row]
    return Sensitivity._extending(
        result,
        command="sensitivity",
        summary=_summary(ranking, pf),
        ranking=ranking,
        importance_is_approximate=bool(approximate),
        derivatives=derivatives,
        sobol_of=model.margin_name + " before the outcomes" * bool(model.inspection_years()),
        sobol=sobol,
        **(
            {"sweep_of": turned.key, "sweep": rows, "units": {**result.units, turned.key: turned.unit}}
            if turned
            else {}
        ),
        warnings=lambda: [*notes, *result.warnings],
    )
