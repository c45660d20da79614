"""Line sampling of many like problems at once, such as the rows of a table.

The search and the lines are those of a single problem, set for speed: there is one start for each mode, curvatures
guide the lines, and their scan is short. Each row checks that this suits it, and no row depends on another.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr, ndtri

from distributions.arrays import Array, Indices, Mask
from distributions.base import LARGEST_NORMAL
from reliability.methods.design_points.descent import SHORTER_STEPS, SearchEnds, SearchOptions, descend
from reliability.methods.problem import Margins as Margins
from reliability.methods.problem import least_margin
from reliability.methods.sampling.line_integrals import LineProblems, across, lines_towards, probabilities_by_short_scan

# One number for each row, which seeds its random numbers.
Keys = NDArray[np.uint64]

# All lengths are in standard deviations.

# A table has many searches, so each point counts: differences are one-sided, and the whole step is tried alone first.
# The planes only guide the lines, so they need not be exact.
_QUICK = SearchOptions(
    difference_step=1e-5,
    uses_central_differences=False,
    surface_tolerance=0.05,
    step_tolerance=5e-3,
    relative_step_tolerance=0.0,
    step_shares=((1.0,), SHORTER_STEPS),
)
# For following a design point through the years. A last step of this length leaves about its square in the index.
_FOLLOWING = replace(_QUICK, step_tolerance=0.02)
# At a kink of the surface a search cannot converge. If its next step is shorter than this, the planes on the two sides
# differ by about 0.01 in the index, and either can guide the lines.
_SLIGHT_KINK = 0.3
# A search that aims beyond the range of the inputs is given up when it is this close to its target.
_LAST_STRETCH = 10.0
# Beyond this index, the lines would leave the range in which the inputs can be evaluated.
_LARGEST_INDEX = LARGEST_NORMAL - 1
# A mode plays no part if the square of its index exceeds the least by this: it has e⁻¹⁰ of the probability.
_NEGLIGIBLE_EXCESS = 20.0
# The same for a mode whose search did not converge, so that its index is only rough.
_NEGLIGIBLE_ROUGH_EXCESS = 50.0

# The random directions in which a row is probed for other failure regions, besides both ends of each axis.
_PROBES = 24
# The square of the probes' radius exceeds that of the index by this. A region further out has under e⁻⁶ of pf.
_PROBE_EXCESS = 12.0
# A failed probe belongs to a design point if it is short of the plane by less than this, or than half the index.
_PLANE_MARGIN = 2.0
# The place in a row's stream at which its probes start. The lines never draw so many numbers.
_PROBE_STREAM = 2**40

# Curvatures are taken over this step, so that they describe the surface where the lines meet it.
_CURVATURE_STEP = 0.5
# The limits of 1 / variance of the lines' origins. A wider density wastes lines. From 2, the error has no bound.
_LEAST_PRECISION = 0.2
_LARGEST_PRECISION = 1.6
# Below this precision the surface bends round towards the origin, and one design point does not describe it.
_ROUNDEST = 0.1

# The opposite pairs of lines in the first round. Fewer would give their scatter too roughly.
FIRST_PAIRS = 24
# So few pairs can agree by chance while they are all a tenth too high. They do only if the scatter is known already.
_FIRST_PAIRS_WITH_KNOWN_SCATTER = 6
# A row that needs more pairs than this is solved faster by another method.
_MOST_PAIRS = 20_000
# Below this many pairs a row must reach half the target CoV. Stopping at the first sight of the target would favour
# low estimates of the scatter.
_MANY_PAIRS = 200
# The lines of one call of the model: few enough that its arrays stay in the processor's cache.
_LINES_PER_CALL = 32_000
# No CoV is claimed below this, since the scatter of a few lines can be low by chance.
_LEAST_COV = 1.5e-3
# If the lines differ from FORM by more than this factor, the design points do not describe the failure domain.
_LARGEST_CORRECTION = 3.0
# Above this probability the answer rests on the few survivors, and lines towards failure do not find those.
_LARGEST_PF = 0.99

# SplitMix64 (Steele, Lea and Flood, 2014): its increment, the shifts and factors that mix it, and its last shift.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = ((np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB)))
_LAST_SHIFT = np.uint64(31)
# A float holds 52 of the 64 bits, and half a unit more, which keeps it away from 0 and 1.
_SPARE_BITS = np.uint64(12)
_UNIT = 2.0**-52


def keyed_uniforms(keys: Keys, start: int, count: int) -> Array:
    """A row of uniform numbers for each key, from that place in its own SplitMix64 stream."""
    bits = keys[:, None] + np.arange(start + 1, start + count + 1, dtype=np.uint64) * _INCREMENT
    for shift, factor in _MIXERS:
        bits = (bits ^ (bits >> shift)) * factor
    bits = bits ^ (bits >> _LAST_SHIFT)
    uniforms: Array = ((bits >> _SPARE_BITS) + 0.5) * _UNIT
    return uniforms


@dataclass(frozen=True)
class Batch:
    """The answers of all rows. A row that is not valid needs another method.

    `beta`, `alpha` and `shares` have an axis for the modes first. A mode that plays no part has an index of NaN.
    As in a single run, `shares` are those of the modes' first-order probabilities. `scatter` is the CoV of the
    estimate from a single pair of lines.
    """

    pf: Array
    cov: Array
    scatter: Array
    is_valid: Mask
    beta: Array
    alpha: Array
    shares: Array


@dataclass(frozen=True)
class _Planes:
    """Tangent planes, by row and mode. `slope` is the length of the gradient. An unused plane has an index of NaN."""

    beta: Array
    alpha: Array
    slope: Array

    @property
    def nearest(self) -> Array:
        least: Array = np.fmin.reduce(self.beta, axis=1)
        return least


def _is_out_of_range(targets: Array, lengths: Array, modes: Indices) -> Mask:
    is_outside: Mask = (targets * targets).sum(axis=0) > LARGEST_NORMAL**2
    return is_outside & (lengths < _LAST_STRETCH)


def _usable_indices(ends: SearchEnds) -> Array:
    """The index of each search that ended at a design point or a slight kink, and NaN for the others."""
    is_on_surface = np.abs(ends.gap) < _QUICK.surface_tolerance
    return np.where(is_on_surface & (ends.next_step < _SLIGHT_KINK), ends.beta, np.nan)


def _find_planes(margins: Margins, size: int, count: int) -> tuple[_Planes, Mask]:
    """The planes of the modes that matter, and the rows for which all of those were found."""
    mode_count = len(margins(np.zeros((size, 1)), np.zeros(1, dtype=np.intp)))
    shape = (count, mode_count)
    rows, modes = np.nonzero(np.ones(shape))
    ends = descend(margins, np.zeros((size, len(rows))), rows, modes, _QUICK, _is_out_of_range)
    beta = _usable_indices(ends).reshape(shape)
    is_found = ~np.isnan(beta)
    nearest = np.fmin.reduce(beta, axis=1, keepdims=True)

    excess = np.where(is_found, _NEGLIGIBLE_EXCESS, _NEGLIGIBLE_ROUGH_EXCESS)
    is_negligible = ends.beta.reshape(shape) > np.sqrt(nearest.clip(0) ** 2 + excess)
    beta[is_negligible] = np.nan
    is_complete = (is_found | is_negligible).all(axis=1) & (np.abs(nearest[:, 0]) < _LARGEST_INDEX)
    alpha = np.nan_to_num(ends.alpha.T).reshape(*shape, size)
    slope = np.where(np.isfinite(ends.slope) & (ends.slope > 0), ends.slope, 1.0)
    return _Planes(beta, alpha, slope.reshape(shape)), is_complete


def _margins_at(margins: Margins, u: Array, rows: Indices) -> Array:
    """The axes of `u` are `rows`, points and inputs. Those of the result are modes, `rows` and points."""
    _, count, size = u.shape
    columns = np.ascontiguousarray(u.reshape(-1, size).T)
    return margins(columns, np.repeat(rows, count)).reshape(-1, len(rows), count)


def _has_stray_failure(margins: Margins, planes: _Planes, keys: Keys) -> Mask:
    """Whether a point a little beyond the design points' distance fails far from all of them, or gives NaN."""
    count, _, size = planes.alpha.shape
    scattered = ndtri(keyed_uniforms(keys, _PROBE_STREAM, _PROBES * size)).reshape(count, _PROBES, size)
    scattered /= np.linalg.norm(scattered, axis=2, keepdims=True)
    axes = np.tile(np.vstack([np.eye(size), -np.eye(size)]), (count, 1, 1))
    radius = np.sqrt(np.nan_to_num(planes.nearest).clip(0, LARGEST_NORMAL) ** 2 + _PROBE_EXCESS)
    u = np.hstack([scattered, axes]) * radius[:, None, None]
    g = least_margin(_margins_at(margins, u, np.arange(count)))

    least_progress = planes.beta - np.maximum(_PLANE_MARGIN, planes.beta / 2)
    is_explained = (u @ planes.alpha.mT > least_progress[:, None]).any(axis=2)
    is_stray = (g <= 0) & ~is_explained
    has_stray: Mask = np.any(is_stray | np.isnan(g), axis=1)
    return has_stray


def _curvatures(margins: Margins, planes: _Planes, rows: Indices, modes: Indices) -> Array:
    """For each of those planes, the matrix K for which the surface lies at β + vᵀKv / 2 on the line through v."""
    alpha = planes.alpha[rows, modes]
    size = alpha.shape[1]
    pairs = list(itertools.combinations(range(size), 2))
    axes = _CURVATURE_STEP * np.eye(size)
    steps = np.vstack([axes, *(axes[i] + axes[j] for i, j in pairs)])
    centres = planes.beta[rows, modes, None] * alpha
    u = centres[:, None] + np.vstack([np.zeros(size), steps, -steps])
    g = _margins_at(margins, u, rows)[modes, np.arange(len(rows))]
    ahead, behind = np.hsplit(g[:, 1:], 2)
    second_differences = ahead + behind - 2 * g[:, :1]

    hessian = second_differences[:, :size, None] * np.eye(size)
    for place, (i, j) in enumerate(pairs, start=size):
        mixed = (second_differences[:, place] - second_differences[:, i] - second_differences[:, j]) / 2
        hessian[:, i, j] = mixed
        hessian[:, j, i] = mixed
    hessian /= _CURVATURE_STEP**2 * planes.slope[rows, modes, None, None]
    projection = np.eye(size) - alpha[:, :, None] * alpha[:, None]
    curvatures: Array = np.nan_to_num(projection @ hessian @ projection, nan=0, posinf=0, neginf=0)
    return curvatures


class _GuidedLines:
    """Draws lines where the curvatures say that failures lie. It marks the rows that turn out not to suit this."""

    def __init__(self, margins: Margins, planes: _Planes, is_valid: Mask) -> None:
        self.margins = margins
        self.planes = planes
        self.is_valid = is_valid.copy()
        self.inverse_slopes = np.ascontiguousarray(1 / planes.slope.T)
        size = planes.alpha.shape[2]
        # By row and mode: the curvatures, and the matrix that turns standard normals into the origins of lines.
        self.curvatures = np.zeros((*planes.alpha.shape, size))
        self.spreads = np.zeros((*planes.alpha.shape, size))
        self.log_determinants = np.zeros(planes.beta.shape)
        rows, modes = np.nonzero(~np.isnan(planes.beta) & is_valid[:, None])
        if rows.size:
            self._fit(rows, modes)

    def _fit(self, rows: Indices, modes: Indices) -> None:
        """Find the normal density of failures across each plane, as in Hohenbichler's second-order formula."""
        beta = self.planes.beta[rows, modes]
        curvatures = _curvatures(self.margins, self.planes, rows, modes)
        hazard = np.exp(-(beta**2) / 2 - log_ndtr(-beta)) / np.sqrt(2 * np.pi)
        precisions, axes = np.linalg.eigh(np.eye(curvatures.shape[1]) + hazard[:, None, None] * curvatures)
        self.is_valid[rows[precisions[:, 0] <= _ROUNDEST]] = False
        precisions = precisions.clip(_LEAST_PRECISION, _LARGEST_PRECISION)
        self.curvatures[rows, modes] = curvatures
        self.spreads[rows, modes] = axes / np.sqrt(precisions[:, None]) @ axes.mT
        self.log_determinants[rows, modes] = np.log(precisions).sum(axis=1)

    def _distance_to_failure(self, u: Array, rows: Indices) -> Array:
        """The least margin, with each mode scaled to a slope of 1 at its design point."""
        return least_margin(self.margins(u, rows) * self.inverse_slopes.take(rows, axis=1))

    def _reject(self, u: Array, rows: Indices) -> None:
        self.is_valid[rows] = False

    def sample(self, chosen: Indices, keys: Keys, drawn: int, pairs: int) -> Array:
        """For each `chosen` row, that many estimates of its probability, after the `drawn` ones.

        Each estimate is from an opposite pair of lines towards each of the row's design points.
        """
        planes = self.planes
        size = planes.alpha.shape[2]
        uniforms = keyed_uniforms(keys[chosen], drawn * (size + 1), pairs * (size + 1)).reshape(-1, pairs, size + 1)
        owners, modes = np.nonzero(~np.isnan(planes.beta[chosen]))
        rows = chosen[owners]
        normals = across(ndtri(uniforms[:, :, :size])[owners], planes.alpha[rows, modes])
        origins = normals @ self.spreads[rows, modes]
        log_weights = (_dot(normals, normals) - _dot(origins, origins) - self.log_determinants[rows, modes, None]) / 2
        expected_roots = planes.beta[rows, modes, None] + _dot(origins @ self.curvatures[rows, modes], origins) / 2

        problems = LineProblems(self._distance_to_failure, self._reject)
        lines = lines_towards(problems, planes.alpha, planes.beta, rows, modes, np.hstack([origins, -origins]))
        depths = uniforms[owners, :, size]
        probabilities, leaves_failure = probabilities_by_short_scan(
            lines, np.tile(expected_roots, 2).ravel(), np.hstack([depths, 1 - depths]).ravel()
        )
        self.is_valid[lines.rows[leaves_failure]] = False
        by_mode = probabilities.reshape(-1, 2, pairs).mean(axis=1) * np.exp(log_weights)
        first_of_each_row = np.searchsorted(owners, np.arange(len(chosen)))
        return np.add.reduceat(by_mode, first_of_each_row)


def _dot(first: Array, second: Array) -> Array:
    products: Array = np.einsum("...i,...i->...", first, second)
    return products


def _sample_rows(
    lines: _GuidedLines, keys: Keys, target_cov: float, pairs: int, least_scatter: Array
) -> tuple[Array, Array, Array]:
    """Each row's probability, its CoV, and that of one pair. The rounds start with so many `pairs`, and grow."""
    count, mode_count = lines.planes.beta.shape
    # The sums are kept relative to this, or their squares would underflow in the far tail.
    scale = ndtr(-lines.planes.nearest)
    totals = np.zeros(count)
    squares = np.zeros(count)
    pf = np.full(count, np.nan)
    cov = np.full(count, np.nan)
    scatter = np.full(count, np.nan)
    active = np.flatnonzero(lines.is_valid)
    drawn = 0
    while active.size and drawn <= _MOST_PAIRS:
        rows_per_call = max(_LINES_PER_CALL // (2 * pairs * mode_count), 1)
        for first in range(0, len(active), rows_per_call):
            rows = active[first : first + rows_per_call]
            values = lines.sample(rows, keys, drawn, pairs) / scale[rows, None]
            totals[rows] += values.sum(axis=1)
            squares[rows] += (values * values).sum(axis=1)
        drawn += pairs
        means = totals[active] / drawn
        variances = (squares[active] / drawn - means**2).clip(0) * drawn / max(drawn - 1, 1)
        pf[active] = means * scale[active]
        scatter[active] = np.maximum(np.sqrt(variances) / means, least_scatter[active])
        cov[active] = scatter[active] / np.sqrt(drawn)

        wanted_cov = target_cov
        if drawn < _MANY_PAIRS:
            wanted_cov = target_cov / 2
        active = active[(cov[active] > wanted_cov) & lines.is_valid[active]]
        pairs = max(drawn // 2, 2 * FIRST_PAIRS)
    return pf, cov, scatter


def solve_rows(margins: Margins, size: int, keys: Keys, target_cov: float, like: Batch | None = None) -> Batch:
    """The probability of each row, which has `size` random inputs and is seeded by its key.

    `like` is the solution of much the same problems, such as the same details with a longer life. Its scatter is
    known, so the first round can be smaller.
    """
    first_pairs = FIRST_PAIRS
    least_scatter = np.zeros(len(keys))
    if like is not None:
        first_pairs = _FIRST_PAIRS_WITH_KNOWN_SCATTER
        least_scatter = np.nan_to_num(like.scatter)
    planes, is_complete = _find_planes(margins, size, len(keys))
    lines = _GuidedLines(margins, planes, is_complete & ~_has_stray_failure(margins, planes, keys))
    pf, cov, scatter = _sample_rows(lines, keys, target_cov, first_pairs, least_scatter)

    by_mode = np.nan_to_num(ndtr(-planes.beta.T))
    first_order = by_mode.sum(axis=0)
    is_near_form = np.abs(np.log(pf / first_order)) < np.log(_LARGEST_CORRECTION)
    is_valid = lines.is_valid & (cov <= target_cov) & is_near_form & (pf < _LARGEST_PF)
    return Batch(
        pf=np.minimum(pf, 1.0),
        cov=cov.clip(min(_LEAST_COV, target_cov)),
        scatter=scatter,
        is_valid=is_valid,
        beta=planes.beta.T,
        alpha=planes.alpha.swapaxes(0, 1),
        shares=by_mode / first_order,
    )


def follow_planes(margins: Margins, starts: Array, wanted: Mask) -> tuple[Array, Array]:
    """The index and design point of each `wanted` mode and row, from `starts` nearby. NaN where none is found."""
    indices = np.full(wanted.shape, np.nan)
    points = np.zeros(starts.shape)
    modes, rows = np.nonzero(wanted)
    if rows.size:
        ends = descend(margins, starts[modes, rows].T, rows, modes, _FOLLOWING, _is_out_of_range)
        indices[modes, rows] = _usable_indices(ends)
        points[modes, rows] = np.nan_to_num(ends.beta * ends.alpha).T
    return indices, points
