"""The size of a growing crack against time, with its bands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from distributions.arrays import Array, Real
from reliability.analysis.by_year import MOST_YEARS, year_ends
from reliability.analysis.timeline import Timeline
from reliability.limit_states.base import Normals
from reliability.limit_states.crack_growth import CrackGrowth
from reliability.methods.estimate import Effort
from reliability.methods.histories import Cover

_FRACTILES = {"lower": 0.05, "median": 0.5, "upper": 0.95}
# The fractiles are wanted to 5 %, and this standard error leaves room for four of them.
_WANTED_COV = 0.012
# The spread among independently scrambled Sobol sequences gives that error.
_SEQUENCES = 8
# The points in each sequence, as a power of two: at first, and at most for a quick model and for a slow one.
_FIRST_POWER, _LAST_POWER, _LAST_POWER_IF_SLOW = 10, 18, 14
# The most sizes that one sequence holds at a time, over all its years.
_MOST_SIZES = 2_000_000


def _density(updated: Array) -> Cover:
    """A normal fitted to the updated samples, and one no narrower than the standard, which bounds the weights."""
    mean = updated.mean(axis=1)
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(updated)))
    factors = [np.linalg.cholesky(axes * v @ axes.T) for v in (1.3 * variances.clip(1e-10), variances.clip(1))]
    return Cover(np.array([0.75, 0.25]), np.array([mean, mean]), np.array(factors))


def _sobol_points(cover: Cover, power: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """2^power points, and the logarithms of their weights. Each component takes one stretch of the sequence."""
    from scipy.stats import qmc

    count, size = 2**power, cover.means.shape[1]
    if not size:
        return np.empty((0, 1)), np.zeros(1)
    uniform = qmc.Sobol(size, bits=52, rng=int(rng.integers(2**62))).random(count)
    chosen = np.searchsorted(np.cumsum(cover.weights), (np.arange(count) + 0.5) / count)
    return cover.points(chosen, ndtri(uniform + 2.0**-53))


@dataclass(frozen=True)
class _Stretch:
    """The time from one inspection to the next. The first `known` inspections lie before it."""

    model: CrackGrowth
    known: int
    cover: Cover
    # If nothing is random, the outcomes have nothing to update.
    is_updated: bool

    def _follow(self, u: Array, years: Sequence[float]) -> Array:
        """Rows: the log-likelihood with survival, the size in each year, and then the length in each."""

        def rows(bound: CrackGrowth, normals: Normals) -> list[Real]:
            earlier = bound.unchecked({"inspections": bound.inspections[: self.known], "unbound": self.model})
            time, logs, cracks = earlier.follow(normals)
            born, path = cracks[-1]
            log_likelihood: Real = 0.0
            if self.is_updated:
                log_likelihood = np.where(time > earlier.inspections[-1].year, sum(logs), -np.inf)
            found = [path.crack_at(np.maximum(np.minimum(year, time) - born, 0.0)) for year in years]
            return [log_likelihood, *(size for size, _ in found), *(length for _, length in found)]

        bound, normals = self.model.at(u)
        with np.errstate(all="ignore"):
            return bound.in_chunks(normals, rows)

    def _fractiles(self, years: Sequence[float], power: int, rng: np.random.Generator) -> Array:
        """From one sequence, a row for each year: the fractiles of the size, and a surface crack's median length."""
        u, log_weights = _sobol_points(self.cover, power, rng)
        found = self._follow(u, years)
        logs = log_weights + found[0]
        if not np.isfinite(logs).any():
            logs = log_weights
        weights = np.exp(logs - logs.max())
        sizes, lengths = np.split(found[1:], 2)

        def quantiles(values: Array, levels: Sequence[float]) -> Array:
            return np.array([np.quantile(row, levels, weights=weights, method="inverted_cdf") for row in values])

        fractiles = quantiles(sizes, list(_FRACTILES.values()))
        if self.model.geometry == "surface-crack":
            return np.hstack([fractiles, quantiles(lengths, [0.5])])
        return fractiles

    def rows(self, years: list[float], effort: Effort) -> list[dict[str, Any]]:
        """Years whose fractiles are still too rough are sampled again, with four times the points."""
        rows: dict[float, dict[str, Any]] = {}
        last_power = _LAST_POWER if self.model.cost == 1 else _LAST_POWER_IF_SLOW
        for power in range(_FIRST_POWER, last_power + 1, 2):
            if not years or len(years) * 2**power > _MOST_SIZES:
                break
            rng = effort.generator(power)
            logs = np.log([self._fractiles(years, power, rng) for _ in range(_SEQUENCES)])
            covs = logs.std(axis=0, ddof=1).max(axis=1) / math.sqrt(_SEQUENCES)
            for year, values, cov in zip(years, np.exp(logs.mean(axis=0)).tolist(), covs.tolist(), strict=True):
                fractiles = dict(zip([*_FRACTILES, "median_length"], values, strict=False))
                rows[year] = {"year": year, **fractiles, "cov": cov}
            years = [year for year in years if rows[year]["cov"] > _WANTED_COV]
        return list(rows.values())


def crack_sizes(model: CrackGrowth, timeline: Timeline | None, effort: Effort) -> list[dict[str, Any]]:
    """Fractiles in each year, given what was known then. An inspection's year stands twice: before it, and after.

    `cov` is the largest relative sampling error among a row's fractiles.
    """
    last = model.period() or model.at_medians().years
    starts = [0.0, *model.inspection_years()]
    ends = year_ends(last) if last <= MOST_YEARS else np.linspace(0, last, 51)
    rows = []
    for known, (start, end) in enumerate(zip(starts, [*starts[1:], last], strict=True)):
        stretch = _Stretch(model, known, Cover.standard(len(model.joint.names)), is_updated=False)
        if known and timeline:
            updated = timeline.particles(timeline.epochs[known])
            if not updated.size:
                continue
            stretch = _Stretch(model, known, _density(updated), is_updated=True)
        years = sorted({start, end, *(float(year) for year in ends if start < year < end)})
        rows += stretch.rows(years, effort.branch(known))
    return rows
