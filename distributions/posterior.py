"""The posterior of a regression as a smooth function of standard normals, with the tails of a small sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import digamma, gammainccinv, gammaincinv, ndtr, polygamma

from distributions.arrays import Array, Real
from distributions.base import normal_of_tails

_NORMALS, _NODES = np.linspace(-12, 12, 2401), np.linspace(-7, 7, 15)


@dataclass(frozen=True)
class Posterior:
    """(`scale` / σ)² is gamma with this `shape` and mean 1. Given σ, the coefficients are normal.

    With r = σ / scale, their mean is `mean` + `drift` (r - 1), and their Cholesky factor is `factor` r^`power`. For
    complete normal data and flat priors this is exact, and the predictive is Student's t. Otherwise `corrections`
    has a table for each normal, of what to add to it, by its own value and those before it.
    """

    shape: float
    scale: float
    mean: Any
    drift: Any
    factor: Any
    power: float
    corrections: Any = ()

    def scatter(self, normal: Real) -> Real:
        tail = ndtr(-np.abs(_NORMALS))
        if "_logs" not in self.__dict__:
            gamma = np.where(_NORMALS > 0, gammaincinv(self.shape, tail), gammainccinv(self.shape, tail))
            self.__dict__["_logs"] = -0.5 * np.log(np.maximum(gamma / self.shape, 1e-100))
        return self.scale * np.exp(np.interp(normal, _NORMALS, self.__dict__["_logs"]))

    def coefficients(self, scatter: Real, normals: Sequence[Real]) -> list[Real]:
        r = scatter / self.scale
        return [
            mean + drift * (r - 1) + r**self.power * sum(f * z for f, z in zip(row, normals, strict=True))
            for mean, drift, row in zip(self.mean, self.drift, self.factor, strict=True)
        ]

    def normals_of(self, scatter: Array, coefficients: Array) -> Array:
        """The inverse of `coefficients`."""
        r = scatter / self.scale
        offsets = (coefficients - np.array(self.mean)[:, None] - np.outer(self.drift, r - 1)) / r**self.power
        return np.linalg.solve(self.factor, offsets)

    def _log_density(self, scatter: Array, coefficients: Array) -> Array:
        """Of ln σ and the coefficients, but for a constant."""
        r, squares = scatter / self.scale, (self.normals_of(scatter, coefficients) ** 2).sum(axis=0)
        return -(2 * self.shape + self.power * len(self.mean)) * np.log(r) - self.shape / r**2 - squares / 2

    @classmethod
    def of_draws(cls, scatter: Array, coefficients: Array, *, scales: bool) -> "Posterior":
        """By moments. `scales` says that the coefficients' spread is known to be in proportion to σ."""
        from scipy.optimize import brentq

        logs = np.log(scatter)
        shape = float(np.exp(brentq(lambda k: polygamma(1, np.exp(k)) - 4 * logs.var(), -8, 40)))
        scale = float(np.exp(logs.mean() + (digamma(shape) - np.log(shape)) / 2))
        r, power = scatter / scale, 1.0
        for _ in range(3):
            drift, mean = np.polyfit(r - 1, coefficients.T, 1, w=r**-power)
            offsets = coefficients - mean[:, None] - np.outer(drift, r - 1)
            if not scales:
                sizes = np.log(((offsets / offsets.std(axis=1, keepdims=True)) ** 2).sum(axis=0)) / 2
                power = float(np.clip(np.polyfit(np.log(r), sizes, 1)[0], 0, 1))
        return cls(shape, scale, mean, drift, np.linalg.cholesky(np.atleast_2d(np.cov(offsets / r**power))), power)

    def at(self, normals: Sequence[Real]) -> list[Real]:
        """σ and the coefficients, at one standard normal for each."""
        if self.corrections:
            from scipy.ndimage import map_coordinates

            places = [
                (np.clip(z, _NODES[0], _NODES[-1]) - _NODES[0]) / (_NODES[1] - _NODES[0])
                for z in np.broadcast_arrays(*normals)
            ]
            each = (
                map_coordinates(np.array(table), np.reshape(places[:n], (n, -1)), mode="nearest")
                for n, table in enumerate(self.corrections, 1)
            )
            normals = [z + shift.reshape(np.shape(places[0])) for z, shift in zip(normals, each, strict=True)]
        scatter = self.scatter(normals[0])
        return [scatter, *self.coefficients(scatter, normals[1:])]

    def _corrected(self, log_density: Callable[[Array, Array], Array]) -> "Posterior":
        """With Rosenblatt's transform to the true density, by quadrature, at each of the nodes."""
        size = 1 + len(self.mean)

        def logs(w: Array) -> Array:
            scatter = self.scatter(w[0])
            at = np.asarray(scatter), np.array(self.coefficients(scatter, list(w[1:])))
            return log_density(*at) - self._log_density(*at) - (w * w).sum(axis=0) / 2

        def quantiles(known: Sequence[float]) -> Array:
            """Of the next normal, given those before it."""
            own, other = (np.linspace(-1, 1, count) * (3.8 if known else 3.15) for count in (121, 41))
            axes = [np.array([x]) for x in np.arcsinh(known)] + [own, *[other * 1.1] * (size - len(known) - 1)]
            x = np.array(np.meshgrid(*axes, indexing="ij")).reshape(size, -1)
            found = np.concatenate([logs(np.sinh(part)) for part in np.array_split(x, x.shape[1] // 4000 + 1, axis=1)])
            found = np.nan_to_num(found + np.log(np.cosh(x)).sum(axis=0), nan=-np.inf)
            masses = np.exp(found - found.max()).reshape(len(own), -1).sum(axis=1)
            below, above = np.cumsum(masses)[:-1] / masses.sum(), np.cumsum(masses[::-1])[-2::-1] / masses.sum()
            return np.interp(_NODES, normal_of_tails(below, above).clip(-30, 30), np.sinh((own[1:] + own[:-1]) / 2))

        paths: list[list[float]] = [[]]
        tables = []
        for depth in range(1, size + 1):
            found = np.array([quantiles(path) for path in paths])
            tables.append((found - _NODES).reshape([len(_NODES)] * depth).round(4).tolist())
            paths = [[*path, w] for path, row in zip(paths, found.tolist(), strict=True) for w in row]
        return replace(self, corrections=tables)

    def polished(
        self, scatter: Array, coefficients: Array, log_density: Callable[[Array, Array], Array]
    ) -> "Posterior":
        """Matched to the true density of ln σ and the coefficients, which removes the noise of the draws."""
        from scipy.optimize import least_squares

        size, factor, true = len(self.mean), np.array(self.factor), log_density(scatter, coefficients)

        def moved(step: Array) -> Posterior:
            mean, drift, turn = step[2 : 2 + size], step[2 + size : 2 + 2 * size], np.eye(size)
            turn[np.tril_indices(size)] += step[2 + 2 * size :]
            shape, scale = self.shape * np.exp(step[0]), self.scale * np.exp(step[1])
            centre = self.mean + self.drift * (scale / self.scale - 1) + factor @ mean
            spread = factor @ turn * (scale / self.scale) ** self.power
            return replace(
                self, shape=shape, scale=scale, mean=centre, drift=self.drift + factor @ drift, factor=spread
            )

        def misfit(step: Array) -> Array:
            difference = moved(step)._log_density(scatter, coefficients) - true
            return difference - difference.mean()

        best = least_squares(misfit, np.zeros(2 + 2 * size + size * (size + 1) // 2), bounds=(-0.5, 0.5), max_nfev=30)
        return moved(best.x) if best.fun.std() < 0.01 else self._corrected(log_density)
