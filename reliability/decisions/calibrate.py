"""`calibrate`: the value of one key at which a model meets a target."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from distributions.errors import InputError
from reliability.analysis.cautions import disagreements
from reliability.analysis.provenance import provenance
from reliability.analysis.result import Check
from reliability.analysis.settings import Study
from reliability.decisions.factors import biased_stress_notes, partial_factors, read_fractiles
from reliability.decisions.gauge import Gauge
from reliability.decisions.refine import Solution, magnitude, solutions
from reliability.decisions.results import Calibration
from reliability.decisions.search import Scan, scan
from reliability.decisions.setting import Setting
from reliability.decisions.targets import Several, Target, read_targets
from reliability.limit_states.base import LimitState
from reliability.limit_states.keys import Knob, knob
from reliability.methods.design_points import weights_of
from reliability.methods.problem import AnalysisError

_TOLERANCE = 0.005


def rough_values(
    gauge: Gauge, turned: Knob, targets: Sequence[Target], between: Sequence[float] | None = None
) -> tuple[Scan, list[float]]:
    """The scan, and where it meets each target, once no year is found worse than those that it looked at."""
    betas = [target.beta for target in targets]
    while True:
        scanned = scan(turned, gauge.index, betas, between)
        try:
            values = [scanned.only_crossing(beta) for beta in betas]
        except InputError:
            nearest = min(scanned.points, key=lambda point: abs(point[1] - betas[0]))[0]
            if gauge.turns_wary([turned.model, turned.at(nearest)]):
                continue
            raise
        if not sum(gauge.finds_worse_year(turned.at(value)) for value in values):
            return scanned, values


def _exact_index(model: LimitState) -> float:
    if (exact := model.exact_index()) is None:
        raise InputError("has no closed form")
    return exact[1]


def _checks(turned: Knob, target: Target, solution: Solution) -> Iterator[Check]:
    if target.period != "life":
        return
    pairs = list(solution.model.at_medians().calibrated_identities(target.pf))
    if exact := solution.model.exact_index():
        with contextlib.suppress(InputError):
            found = scan(turned, _exact_index, [target.beta]).crossings(target.beta)
            nearest = sorted(found, key=lambda value: abs(value - solution.value))[:1]
            pairs += [(f"{turned.key} by the {exact[0]}", value, solution.value) for value in nearest]
    for name, expected, computed in pairs:
        yield Check(name, expected, computed, abs(computed - expected) <= _TOLERANCE * abs(expected))


def _design_fatigue_factor(nominal: Mapping[str, float]) -> dict[str, float]:
    """1 over the damage that the designer calculates, who has no stress_error. Empty if the model has no damage."""
    damage = nominal.get("calculated_damage", nominal.get("damage"))
    if not damage:
        return {}
    return {"design_fatigue_factor": 1 / damage}


def _row(target: Target, solution: Solution, fractiles: Mapping[str, float]) -> dict[str, Any]:
    points = solution.result._context["anatomy"].points
    return {
        "target_pf": target.pf,
        "target_beta": target.beta,
        "value": solution.value,
        "value_interval": solution.interval,
        "confirmed_pf": solution.pf,
        **_design_fatigue_factor(solution.result.nominal),
        "partial_factors": partial_factors(solution.model, points[0], fractiles) if points else {},
    }


def _curve(gauge: Gauge, scanned: Scan, targets: Sequence[Target], values: list[float]) -> list[dict[str, float]]:
    """A rough pf at values from well short of the targets to well past them."""
    betas = [target.beta for target in targets]
    with contextlib.suppress(InputError, AnalysisError):
        for beta in (min(betas) - 0.7, max(betas) + 0.7) if scanned.is_monotone and not gauge.is_wary else ():
            values = [*values, *scanned.crossings(beta, 1e-2)]
        rows = []
        for value in np.unique(np.linspace(min(values), max(values), 13)).tolist():
            model = scanned.knob.at(value)
            factor = _design_fatigue_factor(model.at_medians().nominal())
            rows.append({"value": value, "pf": gauge.pf(model), **factor})
        return rows
    return []


def _cautions(scanned: Scan, target: Target, solution: Solution) -> Iterator[str]:
    key, points = scanned.knob.key, solution.result._context["anatomy"].points
    if not scanned.is_monotone:
        yield f"pf is not monotone in {key}, though it was seen to meet the target only once."
    if solution.interval is None:
        yield (
            f"The value is by an approximation and has no interval. Sampling there gives {solution.pf:.3g}, "
            f"for a target of {target.pf:.3g}."
        )
    elif solution.interval[1] - solution.value > _TOLERANCE * magnitude(scanned.knob, solution.value):
        yield f"pf changes so slowly with {key} that the value is not known to 0.5 %: mind its interval."
    if points and (share := weights_of(points)[0]) < 0.9:
        yield f"The partial factors are those of the likeliest design point, which has only {100 * share:.0f} % of pf."


def calibrate(
    subject: LimitState | Study,
    solve_for: str,
    *,
    target_pf: Several = None,
    target_beta: Several = None,
    target_class: str | Iterable[str] | None = None,
    period: str | None = None,
    fractiles: Mapping[str, float] | None = None,
    between: Sequence[float] | None = None,
    **options: Any,
) -> Calibration:
    """The value of `solve_for`, a number or a parameter such as `ctod.median`, that meets each target.

    `period` is "life" or "year", the worst one. `fractiles` sets the characteristic values of the partial
    factors. `between` limits the search to two values. The other keywords are those of `analyze`.
    """
    setting = Setting.of(subject, options)
    model, targets = setting.study.model, read_targets(target_pf, target_beta, target_class, period)
    turned = knob(model, solve_for, "solve_for")
    setting.needs_randomness()
    chosen, gauge = read_fractiles(fractiles, list(model.joint.names)), setting.gauge(targets[0].period)
    scans: list[Scan] = []

    def rough() -> list[float]:
        scanned, values = rough_values(gauge, turned, targets, between)
        scans.append(scanned)
        return values

    pairs = list(zip(targets, solutions(gauge, turned, targets, rough, setting.confirm), strict=True))
    rows, first = [_row(*pair, chosen) for pair in pairs], pairs[0][1].result
    checks = [check for pair in pairs for check in _checks(turned, *pair)]

    def warnings() -> list[str]:
        found = [*disagreements(checks), *(text for pair in pairs for text in _cautions(scans[-1], *pair))]
        found += biased_stress_notes(rows[0]["partial_factors"])
        return list(dict.fromkeys([*found, *(text for _, solution in pairs for text in solution.result.warnings)]))

    return Calibration._extending(
        first,
        command="calibrate",
        solve_for=turned.key,
        period=targets[0].period,
        **rows[0],
        targets=rows,
        curve=lambda: _curve(gauge, scans[-1], targets, [solution.value for _, solution in pairs]),
        settings={**first.settings, "method": setting.analysis.method, "between": between, "fractiles": chosen},
        provenance=lambda: provenance([setting.study]),
        units={**first.units, turned.key: turned.unit},
        checks=lambda: [*checks, *first.checks],
        warnings=warnings,
    )
