"""`calibrate_code`: one set of partial factors for many designs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from distributions.arrays import Array
from distributions.errors import Fault, InputError, choose
from distributions.spec import finite
from reliability.analysis.analyze import heading
from reliability.analysis.problems import problem_of
from reliability.analysis.provenance import provenance
from reliability.analysis.settings import Study
from reliability.decisions.calibrate import rough_values
from reliability.decisions.factors import biased_stress_notes, characteristic, partial_factors, read_fractiles
from reliability.decisions.gauge import Gauge, index_of
from reliability.decisions.refine import over_period
from reliability.decisions.results import CodeCalibration
from reliability.decisions.search import scan
from reliability.decisions.setting import Setting
from reliability.decisions.targets import Target, read_targets
from reliability.limit_states.base import LimitState
from reliability.limit_states.keys import Knob, knob
from reliability.methods.design_points import find_design_points
from reliability.methods.problem import AnalysisError

# Factors can stand in for each other. This pull, in β for each unit of ln(factor), keeps them
# near those of the design points.
_PULL = 0.1


@dataclass
class _Case:
    """One study, with its key turned to where it meets the target alone."""

    setting: Setting
    gauge: Gauge
    knob: Knob
    fractiles: Mapping[str, float]

    def _unknown_to_the_designer(self, model: LimitState, factors: Mapping[str, float]) -> dict[str, float]:
        """A factor on the years is a design fatigue factor, so the errors that have no factor of their own are 1."""
        errors = [key for key in model.numbers if model.plain_key(key) in ("stress_error", "miner_sum")]
        return {key: 1.0 for key in errors if key not in factors and key not in self.fractiles}

    def design(self, factors: Mapping[str, float]) -> float:
        """The value at which the margin is zero, with the factors on the characteristic values."""

        def margin(model: LimitState) -> float:
            values = characteristic(model, self.fractiles)
            if "years" in factors:
                values |= self._unknown_to_the_designer(model, factors)
            for key, factor in factors.items():
                values[key] = factor * values.setdefault(key, model.numbers[key].value)
            with np.errstate(all="ignore"):
                return float(min(np.min(g) for g in model.bind(values).margins(values).values()))

        found = scan(self.knob, margin, [0.0]).crossings(0.0, 1e-10)
        if not found:
            raise AnalysisError(f"No value of {self.knob.key} meets the design equation with the factors {factors}.")
        return min(found, key=lambda value: abs(value - self.knob.value))

    def applied(self, factors: Mapping[str, float]) -> dict[str, dict[str, float]]:
        """Each factor, with the characteristic value that it multiplies in this study."""
        model = self.knob.model
        values = {key: slot.value for key, slot in model.numbers.items()} | characteristic(model, self.fractiles)
        return {key: {"factor": factor, "characteristic": values[key]} for key, factor in factors.items()}

    def sampled_index(self, model: LimitState) -> tuple[float, tuple[str, ...]]:
        result = self.setting.confirm(model)
        return index_of(over_period(self.gauge, model, result.pf or 0.0)[0]), result.warnings


def _case(setting: Setting, key: str, target: Target, fractiles: Mapping[str, float]) -> _Case:
    try:
        setting.needs_randomness()
        turned, gauge = knob(setting.study.model, key, "solve_for"), setting.gauge(target.period)
        alone = turned.at(rough_values(gauge, turned, [target])[1][0])
    except InputError as error:
        raise InputError(error.faults, setting.study.name) from None
    return _Case(setting, gauge.again(0, 3000), knob(alone, key, "solve_for"), fractiles)


def _factored(models: Sequence[LimitState], given: Sequence[str] | None) -> list[str]:
    common = [key for key in models[0].numbers if all(key in model.numbers for model in models)]
    try:
        keys = [choose(key, common, "input of every study") for key in given or ()]
    except ValueError as error:
        raise InputError([Fault("factors", str(error))]) from None
    keys = keys or [key for key in common if all(key in model.random_inputs for model in models)]
    if not keys:
        raise InputError(
            [Fault("factors", "the studies share no random input; name the keys to factor, such as years")]
        )
    return list(dict.fromkeys(keys))


def _weights(given: Sequence[float] | None, count: int) -> Array:
    try:
        weights = np.array([finite(weight) for weight in given or [1] * count])
        if len(weights) != count or weights.min() <= 0:
            raise ValueError(f"needs {count} numbers above zero, one for each study")
    except ValueError as error:
        raise InputError([Fault("weights", str(error))]) from None
    return weights / weights.sum()  # type: ignore[no-any-return]


def _start(case: _Case, keys: Sequence[str]) -> list[float]:
    """ln of the factors at the study's own design point."""
    model = case.knob.model
    points = find_design_points(problem_of(model))
    own = partial_factors(model, points[0], case.fractiles) if points else {}
    return [np.log(own[key]["factor"]) if key in own and own[key]["factor"] > 0 else 0.0 for key in keys]


def calibrate_code(
    subjects: Sequence[LimitState | Study],
    solve_for: str,
    *,
    target_pf: float | None = None,
    target_beta: float | None = None,
    target_class: str | None = None,
    period: str | None = None,
    weights: Sequence[float] | None = None,
    factors: Sequence[str] | None = None,
    fractiles: Mapping[str, float] | None = None,
    **options: Any,
) -> CodeCalibration:
    """The factors that minimise Σ weight (β - target)², when each study's `solve_for` is designed with them.

    `factors` names the keys that get one: by default, the random inputs that every study has.
    """
    from scipy.optimize import least_squares

    target, *others = read_targets(target_pf, target_beta, target_class, period)
    if others or not subjects:
        raise InputError("a code calibration takes one target, and at least one study")
    first = Setting.of(subjects[0], options)
    settings = [Setting.of(subject, {**options, "seed": first.analysis.seed}) for subject in subjects]
    models = [setting.study.model for setting in settings]
    keys, shares = _factored(models, factors), _weights(weights, len(models))
    chosen = read_fractiles(fractiles, [name for model in models for name in model.joint.names])
    cases = [_case(setting, solve_for, target, chosen) for setting in settings]
    start = shares @ np.array([_start(case, keys) for case in cases])

    pulls = _PULL * np.array([1.0 if key in models[0].random_inputs and len(keys) > 1 else 0.01 for key in keys])

    def named(logs: Array) -> dict[str, float]:
        return dict(zip(keys, np.exp(start + logs).tolist(), strict=True))

    def misfit(logs: Array) -> Array:
        betas = np.array([case.gauge.index(case.knob.at(case.design(named(logs)))) for case in cases])
        return np.concatenate([np.sqrt(shares) * (betas - target.beta), pulls * logs])

    def jacobian(logs: Array) -> Array:
        return np.array([misfit(logs + h) - misfit(logs - h) for h in 0.005 * np.eye(len(keys))]).T / 0.01

    fit = least_squares(misfit, np.zeros(len(keys)), jacobian, x_scale=0.3, xtol=1e-4, ftol=1e-4, max_nfev=40)
    if not fit.success:
        raise AnalysisError("The search for the factors did not converge. Try fewer factors.")
    rows, warnings = [], []
    for number, (case, model, share) in enumerate(zip(cases, models, shares.tolist(), strict=True), 1):
        name, value = (
            case.setting.study.title or case.setting.study.name or f"study {number}",
            case.design(named(fit.x)),
        )
        after, cautions = case.sampled_index(case.knob.at(value))
        before = {
            "value_before": knob(model, solve_for, "solve_for").value,
            "beta_before": case.sampled_index(model)[0],
        }
        rows.append({"study": name, "weight": share, **before, "value_after": value, "beta_after": after})
        cautions = (*cautions, *biased_stress_notes(case.applied(named(fit.x))))
        warnings += [f"{name}: {text}" for text in cautions]
        if abs(after - case.gauge.index(case.knob.at(value))) > 0.05:
            raise AnalysisError(f"{name}: a fresh run does not bear out the index that the factors were fitted to.")
    if abs(shares @ [row["beta_after"] for row in rows] - target.beta) > 0.2:
        warnings.append("These factors leave the mean index away from the target: they act too weakly on the design.")
    head = {key: heading(first.study, first.analysis)[key] for key in ("format", "version", "seed", "settings")}
    return CodeCalibration(
        **head,
        command="calibrate-code",
        title="Code calibration",
        solve_for=cases[0].knob.key,
        units={cases[0].knob.key: cases[0].knob.unit},
        period=target.period,
        target_pf=target.pf,
        target_beta=target.beta,
        factors=named(fit.x),
        fractiles=chosen,
        studies=rows,
        warnings=warnings,
        provenance=provenance([setting.study for setting in settings]),
    )._with(inputs=[path for setting in settings for path in setting.study.paths])
