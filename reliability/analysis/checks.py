"""The answer of a run, beside a second side that shares no physics code with it."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import ndtr

from distributions.arrays import Array
from reliability.analysis.anatomy import Anatomy
from reliability.analysis.result import Check
from reliability.limit_states.base import Identity, LimitState
from reliability.limit_states.second_side import kinds as second_side
from reliability.methods.estimate import Estimate
from reliability.methods.sampling import Tally

# Standard errors between two sides that agree. Chance exceeds this once in 16,000 checks.
_NOISE = 4.0
_HALF_INTERVAL = 1.96  # in standard errors
# What an approximation, which has no interval, may be off by.
_APPROXIMATION = 0.1
# How closely FORM finds an index that has a closed form.
_INDEX_TOLERANCE = 1e-3
# The error of a probability that comes from the bins and tables of the load, for each factor of e below 1.
_BINNING_ERROR = 2e-3
# Samples of the other inputs, and how many of them the second side works out.
_SAMPLES = 20_000
_SECOND_SIDE_SAMPLES = 6


def _compared(identities: Iterable[Identity]) -> list[Check]:
    # The second side works far out in the tails, where terms that count for nothing overflow and underflow.
    with np.errstate(all="ignore"):
        return [
            Check(name, float(expected), float(computed), bool(abs(computed - expected) <= tolerance * abs(expected)))
            for name, expected, computed, tolerance in identities
        ]


def nominal_checks(model: LimitState) -> list[Check]:
    """The nominal answer."""
    return _compared(model.at_medians().identities())


def design_point_checks(model: LimitState, u: Array) -> list[Check]:
    """The limit state at the standard normals `u`."""
    bound, normals = _bound_at(model, u)
    return _compared(second_side.at_failure(bound, normals))


def _bound_at(model: LimitState, u: Array) -> tuple[LimitState, dict[str, float]]:
    values = {key: value.item() for key, value in model.joint.from_normal(u[:, None]).items()}
    return model.bind(values), values


def _against(name: str, expected: float, best: Estimate, *, cov: float = 0.0, slack: float = 0.0) -> Check:
    """`cov` is the sampling error of `expected`, and `slack` the most that its numerical error can be."""
    if best.interval is None:
        allowed = (_APPROXIMATION + _NOISE * cov) * expected
    else:
        low, high = best.interval
        towards_expected = high - best.pf if expected > best.pf else best.pf - low
        allowed = _NOISE * math.hypot(towards_expected / _HALF_INTERVAL, cov * expected)
    return Check(name, expected, best.pf, bool(abs(best.pf - expected) <= allowed + slack))


def _other_inputs(model: LimitState, anatomy: Anatomy) -> tuple[Array, Array]:
    """Weighted samples near the failures, with the implied inputs at zero."""
    others = len(model.random_inputs)
    rng, cover = anatomy.effort.generator(1), anatomy.cover
    if cover is None:
        u, weights = rng.standard_normal((others, _SAMPLES)), np.ones(_SAMPLES)
    else:
        marginal = type(cover)(cover.weights, cover.means[:, :others], cover.stds[:, :others])
        u = marginal.sample(rng, _SAMPLES)
        weights = np.exp(marginal.log_weight(u))
    return np.vstack([u, np.zeros((len(model.implied()), _SAMPLES))]), weights


def _integrated(model: LimitState, anatomy: Anatomy) -> tuple[float, float]:
    """The second side's closed form over the implied input, averaged over the other inputs; and the CoV of that.

    The second side takes one sample at a time, so this is importance sampling in two stages. The model's own closed
    form weighs many samples, a few are drawn by those weights, and each counts with the second side's probability
    over the model's. The model's formulas decide where to look, and cancel from the mean.
    """
    if not model.random_inputs:
        return second_side.conditional_probability(model.at_medians()), 0.0
    u, weights = _other_inputs(model, anatomy)
    own = np.broadcast_to(model.at(u)[0].conditional_probability(), weights.shape)
    values = weights * own
    if not values.max() > 0:
        return second_side.conditional_probability(model.at_medians()), 0.0
    even_shares = (np.arange(_SECOND_SIDE_SAMPLES) + 0.5) / _SECOND_SIDE_SAMPLES
    drawn = np.searchsorted(np.cumsum(values), even_shares * values.sum())
    ratios = [second_side.conditional_probability(_bound_at(model, u[:, i])[0]) / own[i] for i in drawn]
    return min(float(values.mean() * np.mean(ratios)), 1.0), Tally.of(values / values.max(), _SAMPLES).cov


def _index_checks(model: LimitState, best: Estimate, form: Estimate | None) -> Iterator[Check]:
    exact = model.exact_index()
    if exact is None:
        return
    name, beta = exact
    # The first identity is of the life or the damage, and the margin is the logarithm of that. So its tolerance
    # moves the index by that much over the margin's standard deviation.
    life_error = next((identity.tolerance for identity in model.at_medians().identities()), 0.0)
    slack = life_error / (model.spread(LimitState.response) / 2)
    if form is not None:
        yield Check(f"{name} (covers FORM)", beta, form.beta, abs(form.beta - beta) <= _INDEX_TOLERANCE + slack)
    if best is not form:
        pf = float(ndtr(-beta))
        name = f"{name.replace('index', 'probability')} (covers the method)"
        yield _against(name, pf, best, slack=float(ndtr(slack - beta)) - pf)


def _closed_form_check(model: LimitState, anatomy: Anatomy, best: Estimate) -> Check:
    name = model.conditional_name
    if model.random_inputs:
        name += ", over the other inputs"
    pf, cov = _integrated(model, anatomy)
    slack = _BINNING_ERROR * (1 - math.log(pf)) * pf if pf > 0 else 0.0
    return _against(f"{name} (covers the limit state and the method)", pf, best, cov=cov, slack=slack)


def probability_checks(model: LimitState, anatomy: Anatomy) -> list[Check]:
    """The probability where it has a closed form, and the limit state where failure is likeliest."""
    best = anatomy.verdict.best
    assert best is not None
    with np.errstate(all="ignore"):
        checks = list(_index_checks(model, best, anatomy.verdict.estimates.get("form")))
        if model.conditional_name and model.implied():
            checks.append(_closed_form_check(model, anatomy, best))
    if anatomy.points:
        checks += design_point_checks(model, anatomy.points[0].u)
    return checks
