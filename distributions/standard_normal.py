"""The standard normal variable: its density, its tails, and expectations over it."""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from distributions.arrays import Array, Real

# Beyond this many standard deviations a normal tail underflows a float.
LARGEST_NORMAL = 37.0
# With this many Gauss-Hermite nodes, the correlation of two lognormals is right to 1e-9.
_HERMITE_NODES = 96
# Gauss-Legendre panels this narrow, with this many nodes, integrate even the steep far tail to rounding error.
_PANEL_WIDTH = 0.25
_PANEL_NODES = 16
# A moment counts as infinite if more than this share of it comes from where the variable is not known.
_LARGEST_UNKNOWN_SHARE = 1e-3


def normal_density(u: Real) -> Real:
    """φ(u)."""
    return np.exp(-u * u / 2) / math.sqrt(2 * math.pi)


def normal_of_tails(below: Real, above: Real) -> Array:
    """The standard normal with these two tail probabilities. It comes from the smaller, which has more digits."""
    return np.where(below < above, ndtri(below), -ndtri(above))


@functools.cache
def normal_quadrature() -> tuple[Array, Array]:
    """Gauss-Hermite nodes and weights for an expectation over a standard normal."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(_HERMITE_NODES)
    return nodes, weights / weights.sum()


def _quadrature_between(low: float, high: float) -> tuple[Array, Array]:
    """Nodes and weights for an expectation over a standard normal that is truncated to lie between two values."""
    low = max(low, -LARGEST_NORMAL)
    high = min(high, LARGEST_NORMAL)
    edges, width = np.linspace(low, high, math.ceil((high - low) / _PANEL_WIDTH) + 1, retstep=True)
    offsets, panel_weights = np.polynomial.legendre.leggauss(_PANEL_NODES)
    nodes = edges[:-1, None] + width * (offsets + 1) / 2
    weights = panel_weights * normal_density(nodes)
    return nodes.ravel(), weights.ravel() / weights.sum()


def moments_between(value: Callable[[Array], Real], low: float, high: float, known_to: float) -> tuple[float, float]:
    """The mean and standard deviation of `value(u)`, for a standard normal u between `low` and `high`.

    The closed forms for a truncated variable lose their digits in a narrow or distant window, and this does not.
    `value` is trusted up to |u| = `known_to`. A moment that depends on an open tail beyond that is infinite.

    >>> mean, std = moments_between(lambda u: u, 0.0, math.inf, 30.0)  # √(2/π) and √(1 - 2/π)
    >>> round(mean, 9), round(std, 9)
    (0.797884561, 0.602810275)
    """
    nodes, weights = _quadrature_between(low, high)
    unknown = ((nodes < -known_to) & math.isinf(low)) | ((nodes > known_to) & math.isinf(high))

    def diverges(terms: Array) -> bool:
        total = np.abs(terms).sum()
        return not np.isfinite(total) or np.abs(terms[unknown]).sum() > _LARGEST_UNKNOWN_SHARE * total

    with np.errstate(all="ignore"):
        values = np.asarray(value(nodes))
        terms = weights * values
        mean = float(terms.sum())
        if diverges(terms):
            return math.copysign(math.inf, mean), math.inf
        squares = (np.sqrt(weights) * (values - mean)) ** 2
        if diverges(squares):
            return mean, math.inf
    return mean, math.sqrt(squares.sum())


def hazard_of_normal(u: Real) -> Array:
    """-ln(1 - Φ(u)): the unit exponential at the fractile of u."""
    hazard: Array = -log_ndtr(-np.clip(u, -LARGEST_NORMAL, LARGEST_NORMAL))
    return hazard


def normal_of_hazard(hazard: Real) -> Array:
    normal: Array = -ndtri_exp(-hazard)
    return normal
