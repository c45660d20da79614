"""The probability of a union of half-spaces, which joins the design points' own probabilities."""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from distributions.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
# Keeps two planes that are parallel from dividing by zero.
_LEAST_VARIANCE = 1e-16


def _both(first: float, second: float, correlation: float) -> float:
    """P(U1 > first and U2 > second), integrated over the rarer of the two."""
    rare, common = max(first, second), min(first, second)
    beyond = -ndtri_exp(log_ndtr(-rare) + np.log((_NODES + 1) / 2))
    given = ndtr((correlation * beyond - common) / np.sqrt(max(1 - correlation**2, _LEAST_VARIANCE)))
    return float(ndtr(-rare) * (_WEIGHTS @ given) / 2)


def union_probability(betas: Sequence[float], alphas: Sequence[Array]) -> float:
    """P(any α·U > β), as Ditlevsen's upper bound, which is exact for one or two half-spaces.

    >>> round(union_probability([0.0, 0.0], [np.array([1.0, 0.0]), np.array([0.0, 1.0])]), 6)
    0.75
    """
    order = [int(i) for i in np.argsort(betas)]
    total = 0.0
    for position, i in enumerate(order):
        shared = (_both(betas[i], betas[j], float(alphas[i] @ alphas[j])) for j in order[:position])
        total += ndtr(-betas[i]) - max(shared, default=0.0)
    return min(float(total), 1.0)
