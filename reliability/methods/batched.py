"""Line sampling of many like problems at once. Each row checks that the method suits it, and depends on no other."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from distributions.arrays import Array, Mask

# At points, each with its row: a margin for each mode.
Margins = Callable[[Array, Any], Array]

FIRST_PAIRS, _MOST_PAIRS, _POINTS = 24, 20_000, 32_000
_PROBES, _CURVATURE_STEP = 24, 0.5
# No CoV is claimed below this, since the scatter of a few lines can be low by chance.
LEAST_COV = 1.5e-3
# A last step of this length leaves an error in the index of about its square.
_FOLLOWING_TOLERANCE = 0.02


def keyed_uniforms(keys: Any, start: int, count: int) -> Array:
    """A row of uniforms for each key, from that place in its own SplitMix64 stream."""
    x = keys[:, None] + np.arange(start + 1, start + count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        x = (x ^ (x >> np.uint64(shift))) * np.uint64(factor)
    return (((x ^ (x >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Planes:
    """One for each item, which is a mode of a row. `slope` is the length of the gradient."""

    beta: Array
    alpha: Array
    slope: Array
    converged: Mask


class _Items:
    def __init__(self, margins: Margins, rows: Any, modes: Any) -> None:
        self.margins, self.rows, self.modes = margins, rows, modes

    def all_modes(self, u: Array, items: Any) -> Array:
        """`u` has an axis for the items, one for their points, and one for the inputs."""
        found = self.margins(np.ascontiguousarray(u.reshape(-1, u.shape[2]).T), np.repeat(self.rows[items], u.shape[1]))
        return found.reshape(len(found), *u.shape[:2])

    def g(self, u: Array, items: Any) -> Array:
        return self.all_modes(u, items)[self.modes[items], np.arange(len(items))]  # type: ignore[no-any-return]


def _planes(problem: _Items, start: Array, tolerance: float) -> Planes:
    """Hasofer, Lind, Rackwitz and Fiessler's steps, shortened when they do not settle."""
    u, (count, size) = start.copy(), start.shape
    found = Planes(np.full(count, np.nan), np.zeros((count, size)), np.ones(count), np.zeros(count, dtype=bool))
    active, stencil = np.arange(count), 1e-5 * np.vstack([np.zeros(size), np.eye(size)])
    for turn in range(50):
        if not active.size:
            break
        g = problem.g(u[active, None] + stencil, active)
        gradient = (g[:, 1:] - g[:, :1]) / 1e-5
        slope = np.sqrt((gradient**2).sum(axis=1))
        alpha, gap = -gradient / slope[:, None], g[:, 0] / slope
        found.alpha[active], found.slope[active] = alpha, slope
        found.beta[active] = beta = (alpha * u[active]).sum(axis=1) + gap
        step = (beta[:, None] * alpha - u[active]) / max(1, (turn - 6) / 3)
        length = np.sqrt((step**2).sum(axis=1))
        u[active] += step * np.minimum(1, 5 / length)[:, None]
        found.converged[active] = done = (length < tolerance) & (np.abs(gap) < 0.05)
        active = active[~done & np.isfinite(length) & ((u[active] ** 2).sum(axis=1) < 45**2)]
    return found


def _curvatures(problem: _Items, planes: Planes, items: Any) -> Array:
    """The matrix K for which the surface lies at β + vᵀKv / 2 along the line through v."""
    alpha, size = planes.alpha[items], planes.alpha.shape[1]
    unit, pairs = _CURVATURE_STEP * np.eye(size), list(itertools.combinations_with_replacement(range(size), 2))
    steps = np.array([unit[i] + unit[j] * (i != j) for i, j in pairs])
    g = problem.g((planes.beta[items, None] * alpha)[:, None] + np.vstack([np.zeros(size), steps, -steps]), items)
    bends = dict(zip(pairs, (g[:, 1 : len(pairs) + 1] + g[:, len(pairs) + 1 :] - 2 * g[:, :1]).T, strict=True))
    hessian = np.empty((len(items), size, size))
    for i, j in pairs:
        hessian[:, i, j] = hessian[:, j, i] = bends[i, i] if i == j else (bends[i, j] - bends[i, i] - bends[j, j]) / 2
    across = np.eye(size) - alpha[:, :, None] * alpha[:, None]
    return np.nan_to_num(  # type: ignore[no-any-return]
        across @ hessian @ across / (_CURVATURE_STEP**2 * planes.slope[items, None, None]), nan=0, posinf=0, neginf=0
    )


def _roots(problem: _Items, feet: Array, alpha: Array, start: Array, slope: Array, items: Any) -> Array:
    """By secants; NaN where the margin does not fall steadily."""
    t, slope, active = start.copy(), slope.copy(), np.arange(len(start))
    g = problem.g((feet + t[:, None] * alpha)[:, None], items)[:, 0]
    for turn in range(14):
        step = np.clip(g / slope[active], -3, 3)
        t[active] += step
        # After a secant, the error left is of the order of the step squared.
        goes_on = ~(np.abs(step) < (1e-2 if turn else 1e-3)) & (t[active] < 40)
        active, g, step = active[goes_on], g[goes_on], step[goes_on]
        if not active.size:
            return t
        new = problem.g((feet[active] + t[active, None] * alpha[active])[:, None], items[active])[:, 0]
        slope[active], g = np.maximum((g - new) / step, 0.2 * slope[active]), new
    t[active] = np.nan
    return t


def _pairs(problem: _Items, planes: Planes, items: Any, curvature: Array, uniforms: Array) -> Array:
    """The probability of opposite pairs of lines, over Φ(-β). A failure by n modes counts 1/n to each.

    The lines are drawn as the curvature says that failures lie. One point beyond each root must fail too.
    """
    beta, alpha, size = planes.beta[items, None], planes.alpha[items, None], planes.alpha.shape[1]
    hazard = np.exp(-(beta**2) / 2 - log_ndtr(-beta)) / np.sqrt(2 * np.pi)
    values, vectors = np.linalg.eigh(np.eye(size) + hazard[:, :, None] * curvature)
    precisions = values.clip(0.2, 1.6)
    uniforms = uniforms.reshape(len(items), -1, size + 1)
    normals = ndtri(uniforms[..., :size])
    normals -= (normals * alpha).sum(axis=2, keepdims=True) * alpha
    half = normals @ (vectors / np.sqrt(precisions[:, None]) @ vectors.transpose(0, 2, 1))
    log_weight = ((normals**2 - half**2).sum(axis=2) - np.log(precisions).sum(axis=1, keepdims=True)) / 2
    feet, start = np.hstack([half, -half]), np.tile(beta + ((half @ curvature) * half).sum(axis=2) / 2, 2)
    owners = np.repeat(items, feet.shape[1])
    t = _roots(
        problem, feet.reshape(-1, size), planes.alpha[owners], start.ravel(), planes.slope[owners], owners
    ).reshape(start.shape)
    tail = log_ndtr(-t)
    beyond = 0.01 - ndtri_exp(tail + np.log(np.hstack([uniforms[..., size], 1 - uniforms[..., size]])))
    failed = problem.all_modes(feet + np.nan_to_num(beyond)[..., None] * alpha, items) <= 0
    own = failed[problem.modes[items], np.arange(len(items))] | (t > beta + 6)
    each = np.where(own & (values[:, :1] > 0.1), np.exp(tail - log_ndtr(-beta)) / failed.sum(axis=0).clip(1), np.nan)
    return sum(np.hsplit(each, 2)) / 2 * np.exp(log_weight)  # type: ignore[no-any-return]


def _has_stray_failure(problem: _Items, beta: Array, alpha: Array, keys: Any) -> Mask:
    """Whether a point a little beyond the design points' distance fails far from all of them, or gives NaN."""
    (modes, count, size), nearest = alpha.shape, np.fmin.reduce(beta)
    drawn = ndtri(keyed_uniforms(keys, 2**40, _PROBES * size)).reshape(count, _PROBES, size)
    ways = np.hstack(
        [
            drawn / np.sqrt((drawn**2).sum(axis=2, keepdims=True)),
            np.tile(np.vstack([np.eye(size), -np.eye(size)]), (count, 1, 1)),
        ]
    )
    u = ways * np.sqrt(np.nan_to_num(nearest).clip(0, 38) ** 2 + 12)[:, None, None]
    g = problem.all_modes(u, np.arange(count)).min(axis=0)
    near = [(u * alpha[k][:, None]).sum(axis=2) > (beta[k] - np.maximum(2, beta[k] / 2))[:, None] for k in range(modes)]
    return (~(g > 0) & ~np.any(near, axis=0)).any(axis=1) | np.isnan(g).any(axis=1)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Batch:
    """`beta`, `alpha` and `parts` have an axis for the modes first. A row that is not `sound` needs another method."""

    pf: Array
    cov: Array
    sound: Mask
    beta: Array
    alpha: Array
    parts: Array


def solve_rows(margins: Margins, size: int, keys: Any, target_cov: float, first_pairs: int = FIRST_PAIRS) -> Batch:
    """`keys` seeds each row."""
    count = len(keys)
    modes = len(margins(np.zeros((size, 1)), np.zeros(1, dtype=int)))
    problem = _Items(margins, np.tile(np.arange(count), modes), np.repeat(np.arange(modes), count))
    planes = _planes(problem, np.zeros((modes * count, size)), 5e-3)
    beta = np.where(planes.converged, planes.beta, np.nan).reshape(modes, count)
    nearest, alpha = np.fmin.reduce(beta), np.nan_to_num(planes.alpha).reshape(modes, count, size)
    far = planes.beta.reshape(modes, count) > np.sqrt(nearest.clip(0) ** 2 + np.where(np.isnan(beta), 50, 20))
    beta[far] = np.nan
    sound = (
        (far | ~np.isnan(beta)).all(axis=0) & (np.abs(nearest) < 36) & ~_has_stray_failure(problem, beta, alpha, keys)
    )
    items = np.flatnonzero(~np.isnan(beta) & sound)
    curvature, sums, scale = (
        np.zeros((modes * count, size, size)),
        np.zeros((3, modes * count)),
        np.nan_to_num(ndtr(-beta) / ndtr(-nearest)),
    )
    if items.size:
        curvature[items] = _curvatures(problem, planes, items)
    drawn, pairs = 0, first_pairs
    while True:
        step = max(_POINTS // (2 * pairs), 1)
        for part in (items[i : i + step] for i in range(0, len(items), step)):
            own = keys[problem.rows[part]] + problem.modes[part].astype(np.uint64) * np.uint64(2**48)
            values = _pairs(
                problem, planes, part, curvature[part], keyed_uniforms(own, drawn * (size + 1), pairs * (size + 1))
            )
            sums[:, part] += [np.full(len(part), pairs), values.sum(axis=1), (values**2).sum(axis=1)]
        n, total, squares = sums.reshape(3, modes, count)
        parts, drawn = scale * total / n.clip(1), drawn + pairs
        variance = scale**2 * (squares - total**2 / n.clip(1)).clip(0) / (n * (n - 1)).clip(1)
        cov = np.sqrt(variance.sum(axis=0)) / parts.sum(axis=0)
        # Stopping at the first sight of the target would favour low estimates of the scatter.
        unfinished = cov > target_cov * np.where(n.max(axis=0) < 200, 0.5, 1.0)
        items, pairs = items[unfinished[problem.rows[items]]], max(drawn // 2, 2 * FIRST_PAIRS)
        if not items.size or drawn > _MOST_PAIRS:
            break
    sound &= (cov <= target_cov) & (np.abs(np.log(parts.sum(axis=0) / scale.sum(axis=0))) < np.log(3))
    pf = np.minimum(parts.sum(axis=0) * ndtr(-nearest), 1.0)
    return Batch(pf, cov.clip(min(LEAST_COV, target_cov)), sound & (pf < 0.99), beta, alpha, parts / parts.sum(axis=0))


def follow_planes(margins: Margins, starts: Array, wanted: Mask) -> tuple[Array, Array]:
    """The index and design point of each `wanted` mode and row, from `starts` nearby. NaN where none is found."""
    modes, rows = np.nonzero(wanted)
    planes = _planes(_Items(margins, rows, modes), starts[modes, rows], _FOLLOWING_TOLERANCE)
    indices, points = np.full(wanted.shape, np.nan), np.zeros(starts.shape)
    indices[modes, rows] = np.where(planes.converged, planes.beta, np.nan)
    points[modes, rows] = np.nan_to_num(planes.beta[:, None] * planes.alpha)
    return indices, points
