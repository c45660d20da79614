"""The probability that any detail fails, where some inputs are common to the ship.

Each detail's tangent plane, moved to its own probability, gives a model that can be integrated closely. Samples of
the true limit states then correct it by a ratio.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri

from distributions.arrays import Array
from reliability.methods.batched import keyed_uniforms
from reliability.methods.estimate import Effort
from reliability.study.details.family import Family
from reliability.study.details.rows import families
from reliability.study.details.table import Row

_EVALUATIONS, _POINTS, _REPEATS = 20_000_000, 200_000, 8
# Planes whose indices and direction cosines differ by less than this are integrated as one.
_ALIKE = 0.02
# The common inputs are sampled around so many design points at each of so many times, and around the origin.
_CENTRES, _LANDMARKS, _AT_ORIGIN = 12, 4, 4
# How far the true probability usually is from the planes'. An estimate of the ratio must be finer than this to count.
_USUAL_CORRECTION = 0.07
# Below this probability, details are as good as never seen to fail together.
_NEGLIGIBLE = 1e-15


def _common_part(row: Row, alpha: Sequence[float], common: Sequence[str]) -> list[float]:
    own = dict(zip(row.model.joint.names, alpha, strict=True))
    return [own.get(key, 0.0) for key in common]


def _landmarks(times: int) -> list[int]:
    """A few of the times, spaced evenly in their logarithm. The index changes about evenly between them."""
    return sorted({round(time) - 1 for time in np.geomspace(times, 1, _LANDMARKS)})


def _centres(beta: Array, shared: Array, counts: Array) -> Array:
    """Where to sample the common inputs: near the origin, and near the design points that matter at each time."""
    centres = [np.zeros((_AT_ORIGIN, shared.shape[1]))]
    for index in beta.T:
        weights = np.log(counts) + log_ndtr(-index)
        levels = (np.arange(_CENTRES) + 0.5) / _CENTRES
        chosen = np.searchsorted(np.cumsum(np.exp(weights - logsumexp(weights))), levels)
        centres.append((index.clip(0)[:, None] * shared)[chosen])
    return np.vstack(centres)


def any_plane(beta: Array, shared: Array, effort: Effort) -> tuple[Array, Array]:
    """P(any plane fails) at each time, and its CoV.

    `beta` has a row for each plane and a column for each time. `shared` holds each plane's direction cosines on the
    common inputs. All the times use the same samples, so that the differences between them are free of noise.
    """
    from scipy.stats import qmc

    landmarks = _landmarks(beta.shape[1])
    alike = np.round(np.column_stack([beta[:, landmarks], shared]) / _ALIKE)
    _, group, counts = np.unique(alike, axis=0, return_inverse=True, return_counts=True)

    def group_means(columns: Array) -> Array:
        means: Array = np.array([np.bincount(group.ravel(), column) / counts for column in columns.T]).T
        return means

    beta, shared = group_means(beta), group_means(shared)
    own = np.sqrt(np.maximum(1 - (shared**2).sum(axis=1), 1e-9))
    centres = _centres(beta[:, landmarks], shared, counts.astype(float))
    found = np.empty((_REPEATS, beta.shape[1]))
    for repeat in range(_REPEATS):
        sequence = qmc.Sobol(shared.shape[1] + 1, rng=effort.generator(repeat))
        points = sequence.random(2048 if len(beta) < 500 else 256)
        z = ndtri(points[:, 1:].clip(1e-12, 1 - 1e-12)) + centres[(points[:, 0] * len(centres)).astype(int)]
        density = logsumexp(z @ centres.T - (centres**2).sum(axis=1) / 2, axis=1) - np.log(len(centres))
        pull = z @ shared.T
        for time, index in enumerate(beta.T):
            any_fails = -np.expm1(log_ndtr((index - pull) / own) @ counts)
            found[repeat, time] = np.mean(any_fails * np.exp(-density))
    mean = found.mean(axis=0)
    return mean, found.std(axis=0, ddof=1) / np.sqrt(_REPEATS) / np.maximum(mean, 1e-300)


class Dependence:
    """`inner` holds each row's planes. The rows are in the order of their names, so the table's order plays no part."""

    def __init__(
        self, rows: Sequence[Row], inner: Sequence[Mapping[str, Any]], pf: Array, common: Sequence[str], effort: Effort
    ) -> None:
        self.rows, self.inner, self.pf, self.common, self.effort = rows, inner, pf, common, effort
        self.shared = np.array(
            [_common_part(row, own["planes"][0][2], common) for row, own in zip(rows, inner, strict=True)]
        )

    def by_planes(self, pf: Array) -> tuple[float, float]:
        """The probability that any plane fails, and its CoV."""
        found, cov = any_plane(-ndtri(pf.clip(1e-300, 1 - 1e-16))[:, None], self.shared, self.effort.branch(0))
        return float(found[0]), float(cov[0])

    def by_year(self, table: Array, ends: Sequence[float], last_ratio: float) -> Array:
        """The probability that any detail fails by each year. `table` has each detail's own, with a column a year."""
        planes, _ = any_plane(-ndtri(table.clip(1e-300, 1 - 1e-16)), self.shared, self.effort.branch(0))
        landmarks = _landmarks(len(ends))
        ratios = [self._earlier_ratio(table[:, year], ends[year]) for year in landmarks[:-1]]
        log_ends = np.log(ends)
        corrected: Array = planes * np.interp(log_ends, log_ends[landmarks], [*ratios, last_ratio])
        return corrected

    def _earlier_ratio(self, pf: Array, year: float) -> float:
        """The ratio for an earlier year. The rougher its estimate, the more it gives way to 1."""
        if not pf.max() > _NEGLIGIBLE:
            return 1.0
        ratio, cov = self._ratio(pf, year, _EVALUATIONS // 6)
        trust = _USUAL_CORRECTION**2 / (_USUAL_CORRECTION**2 + cov**2)
        return float(ratio**trust)

    def ratio(self) -> tuple[float, float]:
        """Of the true probability over the life to the planes', and its CoV."""
        return self._ratio(self.pf, None, _EVALUATIONS)

    def _ratio(self, pf: Array, year: float | None, evaluations: int) -> tuple[float, float]:
        """`pf` is each detail's own by that `year`. Half the samples are moved to one detail's failure."""
        rows, rng, beta = self.rows, self.effort.generator(1), -ndtri(pf.clip(1e-300, 1 - 1e-16))
        further = beta + ndtri(self.pf.clip(1e-300, 1 - 1e-16))
        count = int(np.clip(evaluations / sum(row.model.cost for row in rows), 2000, 100_000))
        aims = [
            (i, share * pf[i], max(b + further[i], 0.0), np.array(a))
            for i, own in enumerate(self.inner)
            for share, b, a in own["planes"]
        ]
        chances = np.array([aim[1] for aim in aims]) / sum(aim[1] for aim in aims)
        chosen = rng.choice(len(aims) + 1, count, p=np.append(chances, 1) / 2)
        shifts = np.array(
            [
                *(b * np.array(_common_part(rows[i], a.tolist(), self.common)) for i, _, b, a in aims),
                np.zeros(len(self.common)),
            ]
        )
        z = dict(zip(self.common, (rng.standard_normal((count, len(self.common))) + shifts[chosen]).T, strict=True))
        by_row: dict[int, list[int]] = {}
        for position, aim in enumerate(aims):
            by_row.setdefault(aim[0], []).append(position)
        density, (true, plane) = np.ones(count), np.zeros((2, count), dtype=bool)
        for members in families(rows, range(len(rows))):
            family, step = Family([rows[i] for i in members]), max(_POINTS // count, 1)
            for start in range(0, len(members), step):
                part = members[start : start + step]
                keys = np.array([rows[i].seed(self.effort.seed + 1) for i in part], dtype=np.uint64)
                u = ndtri(keyed_uniforms(keys, 0, len(family.names) * count)).reshape(
                    len(part), len(family.names), count
                )
                for own, i in zip(u, part, strict=True):
                    for position in by_row[i]:
                        own[:, chosen == position] += aims[position][2] * aims[position][3][:, None]
                    for key in z.keys() & family.names:
                        own[family.names.index(key)] = z[key]
                    for position in by_row[i]:
                        _, _, b, alpha = aims[position]
                        density += chances[position] * np.exp(np.minimum(b * (alpha @ own) - b * b / 2, 700))
                    plane |= aims[by_row[i][0]][3] @ own >= beta[i]
                owners = np.repeat(np.arange(start, start + len(part)), count)
                with np.errstate(all="ignore"):
                    g = family.margins(np.hstack(list(u)), owners, family.lives_until(year)).min(axis=0)
                true |= (~(g > 0)).reshape(len(part), count).any(axis=0)
        if not (true.any() and plane.any()):
            return 1.0, np.inf
        a, b = (failed / density / (failed / density).sum() for failed in (true, plane))
        ratio = (true / density).sum() / (plane / density).sum()
        return float(ratio), float(np.sqrt(((a - b) ** 2).sum() + a.max() ** 2))
