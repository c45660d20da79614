"""Fit a proposal density to a sample of failures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from distributions.arrays import Array
from reliability.methods.estimate import DesignPoint
from reliability.methods.sampling.density import WEIGHT_POWER, ProposalDensity

# The numbers of components that are tried. Doubling reaches eight regions in four fits.
_COMPONENTS = (1, 2, 4, 8)
# A component that has fewer failures than this is fitted to their noise.
_FAILURES_PER_COMPONENT = 50
# More failures than this cost time and do not improve the fit.
_MOST_FAILURES = 8000
# A rough fit is enough, since the weights correct for whatever density is used.
_ITERATIONS = 12
# The least standard deviation. Below √½ in a direction where failure is unbounded, the weights have infinite variance.
_LEAST_STD = 0.8
# Each doubling of the components must lower the second moment by this share, or the simpler fit is taken.
_PENALTY_PER_DOUBLING = 0.05
# A narrow fit suits a small, closed failure domain. It risks infinite variance, so it must be this many times better.
_NARROW_PENALTY = 20.0
# The least standard deviation of the narrow fit, which only keeps it from collapsing onto one sample.
_NARROW_STD = 1e-5
# The share of samples that come from normals no narrower than the standard. They bound the weights where a fit is poor.
_DEFENSIVE_SHARE = 0.4
# Added to the number of failures in a component, so that an empty one does not divide by zero.
_LEAST_MASS = 1e-12
# Logarithms of weights are cut off here, so that their mean cannot overflow.
_LARGEST_LOG = 300


def _distant_centres(failures: Array, count: int) -> Array:
    """That many of the failures, as rows. Each is the one farthest from those before it."""
    centres = [failures[:, 0]]
    distances = np.full(failures.shape[1], np.inf)
    for _ in range(count - 1):
        to_latest = ((failures - centres[-1][:, None]) ** 2).sum(axis=0)
        distances = np.minimum(distances, to_latest)
        centres.append(failures[:, distances.argmax()])
    return np.array(centres)


def _fit(failures: Array, components: int, least_std: float) -> ProposalDensity:
    """Normals without correlations, by expectation-maximisation."""
    means = _distant_centres(failures, components)
    density = ProposalDensity(np.full(components, 1 / components), means, np.ones_like(means))
    for _ in range(_ITERATIONS):
        logs = density.log_components(failures)
        memberships = np.exp(logs - logs.max(axis=0))
        memberships /= memberships.sum(axis=0)
        mass = memberships.sum(axis=1, keepdims=True) + _LEAST_MASS
        means = memberships @ failures.T / mass
        variances = memberships @ (failures**2).T / mass - means**2
        stds = np.sqrt(np.maximum(variances, least_std**2))
        density = ProposalDensity(mass[:, 0] / mass.sum(), means, stds)
        if components == 1:
            break
    weights = density.weights**WEIGHT_POWER
    return replace(density, weights=weights / weights.sum())


def _made_safe(fit: ProposalDensity, points: Sequence[DesignPoint]) -> ProposalDensity:
    """The fit, blended with wider normals: at the design points if there are any, and else at its own means."""
    if points:
        return fit.blend(ProposalDensity.around(points), _DEFENSIVE_SHARE)
    widened = replace(fit, factors=np.maximum(fit.factors, 1.0))
    return fit.blend(widened, _DEFENSIVE_SHARE)


def _second_moment(density: ProposalDensity, failures: Array, pf: float) -> float:
    """The relative second moment of the estimator, which is the mean weight of the failures over `pf`."""
    logs = density.log_weight(failures) - np.log(pf)
    return float(np.exp(np.minimum(logs, _LARGEST_LOG)).mean())


def best_density(points: Sequence[DesignPoint], failures: Array, pf: float) -> tuple[ProposalDensity, float]:
    """The density that covers the failures best, and the relative variance of one of its samples.

    Densities are fitted to the first half of the failures and tested on the second. Failures that depend on each
    other, such as those of one Markov chain, must therefore be next to each other.
    """
    stride = max(failures.shape[1] // _MOST_FAILURES, 1)
    training = testing = failures[:, ::stride]
    if training.shape[1] > 1:
        training, testing = np.array_split(training, 2, axis=1)

    most_components = max(training.shape[1] // _FAILURES_PER_COMPONENT, 1)
    fits = [_fit(training, count, _LEAST_STD) for count in _COMPONENTS if count <= most_components]
    penalties = [1 + _PENALTY_PER_DOUBLING * doublings for doublings in range(len(fits))]
    fits.append(_fit(training, min(len(fits), 2), _NARROW_STD))
    penalties.append(_NARROW_PENALTY)

    candidates = [_made_safe(fit, points) for fit in fits]
    moments = np.array([_second_moment(candidate, testing, pf) for candidate in candidates])
    best = int(np.argmin(moments * penalties))
    return candidates[best], max(float(moments[best]) - 1, 0.0)
