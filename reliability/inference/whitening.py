"""Coordinates in which a posterior is nearly standard normal, so that a sampler needs few steps."""

from collections.abc import Callable

import numpy as np

from distributions.arrays import Array
from reliability.inference.likelihood import WEIBULL_SPREAD, Regression

_SEARCH = {"maxiter": 4000, "xatol": 1e-7, "fatol": 1e-5}
# The curvature is found in so many rounds, by differences over this share of the deviations of the round before.
_ROUNDS, _STEP_SHARE, _FIRST_DEVIATION = 3, 0.1, 0.01
# One round widens a deviation no more than a curvature of this would.
_LEAST_CURVATURE = 1e-2
# The density of ln σ falls on one side like that of a gamma variable's logarithm, and so does that of a Weibull
# location. A cube root makes such a variable nearly normal. These are the widths of that root in each coordinate.
_WIDTH_FOR_SCATTER, _WIDTH_FOR_LOCATION = 1.5, 3 / WEIBULL_SPREAD
# Stands in for the logarithm of zero.
_IMPOSSIBLE = -1e300


def _second_differences(cost: Callable[[Array], float], centre: Array, steps: Array) -> Array:
    def mixed(a: Array, b: Array) -> float:
        return (cost(centre + a + b) - cost(centre + a - b) - cost(centre - a + b) + cost(centre - a - b)) / 2**2

    return np.array([[mixed(a, b) for a in steps.T] for b in steps.T])


def _mode(cost: Callable[[Array], float], size: int) -> tuple[Array, Array]:
    """Where the cost is least, and a square root of the inverse curvature there."""
    from scipy.optimize import minimize

    best = minimize(cost, np.zeros(size), method="Nelder-Mead", options=_SEARCH).x
    root = _FIRST_DEVIATION * np.eye(size)
    for _ in range(_ROUNDS):
        curvature = np.nan_to_num(_second_differences(cost, best, _STEP_SHARE * root)) / _STEP_SHARE**2
        values, vectors = np.linalg.eigh(curvature)
        root = root @ vectors / np.sqrt(np.maximum(np.abs(values), _LEAST_CURVATURE))
    return best, root


class Whitened:
    """Its methods take nearly standard normal points, with a column for each.

    Where the data alone place the coefficients, they are measured in units of σ. That removes the funnel of a small
    sample.
    """

    def __init__(self, model: Regression) -> None:
        self._model = model
        self._start = np.array(model.start)[:, None]
        self._in_units_of_scatter = np.zeros(len(model.start), dtype=bool)
        self._root_widths = []
        if model.scales:
            self._in_units_of_scatter[1 : 1 + model.linear] = True
            self._root_widths.append(_WIDTH_FOR_SCATTER)
            if model.errors.family == "weibull":
                self._root_widths.append(_WIDTH_FOR_LOCATION)
        self._mode, self._root = _mode(lambda v: -float(self._log_density_of(v[:, None])[0]), len(model.start))

    def _transformed(self, v: Array) -> tuple[Array, Array]:
        """The model's coordinates, and the logarithm of the Jacobian."""
        v = v.copy()
        log_jacobian = np.zeros(v.shape[1])
        for row, width in enumerate(self._root_widths):
            line = 2 - 2 * v[row] / width
            # It follows the line, but stays above zero.
            root = np.logaddexp(0, line)
            v[row] = -width * np.log(root / 2)
            log_jacobian += line - root - np.log(root)
        log_jacobian += self._in_units_of_scatter.sum() * v[0]
        return self._start + v * np.exp(np.outer(self._in_units_of_scatter, v[0])), log_jacobian

    def _log_density_of(self, v: Array) -> Array:
        theta, log_jacobian = self._transformed(v)
        logs: Array = np.fmax(self._model.log_density(list(theta[:, :, None]))[:, 0] + log_jacobian, _IMPOSSIBLE)
        return logs

    def log_density(self, u: Array) -> Array:
        return self._log_density_of(self._mode[:, None] + self._root @ u)

    def coordinates(self, u: Array) -> Array:
        return self._transformed(self._mode[:, None] + self._root @ u)[0]
