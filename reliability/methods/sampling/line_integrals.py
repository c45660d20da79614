"""The one line sampler's core: the probability of failure along lines towards design points.

It works on a batch of problems, and a single problem is a batch of one. Space is shared out among a problem's design
points: each takes the part where its tangent plane is passed furthest. A line towards a point enters that part once
and stays in it, so no failure is counted twice. Each line is scanned at some places, and every change of sign is
solved for. A line may thus enter and leave the failure domain, but a stretch between two places is missed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from distributions.arrays import Array, Indices, Mask
from reliability.numerics.roots import bracketed_root

# All places and lengths are in standard deviations.

# The full scan solves its roots to this. The error in a probability is about this times the index.
ROOT_TOLERANCE = 1e-4
# The places of the full scan, from the design point. They are closest where a root is likeliest.
_OFFSETS = np.array([-2.0, -1.0, 0.0, 1.0, 2.0, 4.0, 8.0])
# It also looks at the origin, at the design point's mirror image, and this far behind that.
_BEHIND = 3.0
FULL_SCAN_PLACES = len(_OFFSETS) + 3
# A place whose square exceeds that of the index by this has e⁻¹⁰ of its density. There, NaN changes nothing.
_NEGLIGIBLE_EXCESS = 20.0

# The short scan steps past the estimated root by this factor and this length, so that its two places bracket the root.
_OVERSHOOT = 1.4
_LEAST_STEP = 2e-3
# A root that is this near to where it was expected needs no second evaluation. The slope is then taken to be 1.
_EXACT_ENOUGH = 1e-3
# A step that is longer than this is not to be trusted, and is cut.
_LONGEST_STEP = 3.0
# In a bracket of this width, interpolation errs by about 1e-4 times the relative curvature of the margin.
_SMOOTH_TOLERANCE = 0.03
# A margin that falls this many times faster than at the design point may have a jump, and is not interpolated.
_STEEPEST = 4.0
# Failures that lie this far beyond the design point are too unlikely to matter.
_NEGLIGIBLE_DISTANCE = 6.0

# The least value of 1 - cos between two planes, which keeps parallel planes from dividing by zero.
_LEAST_DIVERGENCE = 1e-12
# Each later plane is moved out by this, so that of two equal planes only the first counts.
_TIE_BREAK = 1e-9


@dataclass(frozen=True)
class LineProblems:
    """A batch of problems. Both functions take points and the row of each.

    `g` gives the least margin. `report_nan` is told of points that matter and have no margin, and may raise.
    """

    g: Callable[[Array, Indices], Array]
    report_nan: Callable[[Array, Indices], None]


@dataclass(frozen=True)
class Lines:
    """`origins` and `directions` have a column for each line. A line counts from the place `entries` onwards."""

    problems: LineProblems
    rows: Indices
    origins: Array
    directions: Array
    beta: Array
    entries: Array

    def take(self, chosen: Indices) -> "Lines":
        return replace(
            self,
            rows=self.rows[chosen],
            origins=self.origins.take(chosen, axis=1),
            directions=self.directions.take(chosen, axis=1),
            beta=self.beta[chosen],
            entries=self.entries[chosen],
        )

    def g(self, places: Array, matters: Mask | bool = True) -> Array:
        """The margins at `places`, whose last axis is that of the lines. NaN is reported where it `matters`."""
        by_line = places.reshape(-1, len(self.rows))
        u = self.origins[:, None] + self.directions[:, None] * by_line
        u = u.reshape(len(u), -1)
        rows = np.tile(self.rows, len(by_line))
        g = self.problems.g(u, rows).reshape(places.shape)
        undefined = (np.isnan(g) & matters).ravel()
        if undefined.any():
            self.problems.report_nan(u[:, undefined], rows[undefined])
        return g


def across(normals: Array, alpha: Array) -> Array:
    """The part of `normals` at right angles to `alpha`. Axes: design points, samples and inputs; `alpha` has two."""
    along = normals @ alpha[:, :, None]
    return normals - along * alpha[:, None]


def lines_towards(
    problems: LineProblems, alpha: Array, beta: Array, rows: Indices, points: Indices, line_origins: Array
) -> Lines:
    """The lines towards some design points, each of which is given by its entry in `rows` and `points`.

    `alpha` and `beta` hold the tangent planes of the whole batch, by row and point. An index of NaN marks a plane
    that is not in use. `line_origins` is as `across` gives it. In the result, the lines of one point lie together.
    """
    _, count, size = line_origins.shape
    own_alpha = alpha[rows, points]
    entries = np.full(line_origins.shape[:2], -np.inf)
    ranked = beta + _TIE_BREAK * np.arange(beta.shape[1])
    for other in range(beta.shape[1]):
        competes = np.flatnonzero((points != other) & ~np.isnan(beta[rows, other]))
        other_alpha = alpha[rows[competes], other]
        head_start = ranked[rows[competes], points[competes]] - ranked[rows[competes], other]
        lead = (line_origins[competes] @ other_alpha[:, :, None])[:, :, 0] + head_start[:, None]
        divergence = np.maximum(1 - (other_alpha * own_alpha[competes]).sum(axis=1), _LEAST_DIVERGENCE)
        entries[competes] = np.maximum(entries[competes], lead / divergence[:, None])
    return Lines(
        problems,
        rows=np.repeat(rows, count),
        origins=np.ascontiguousarray(line_origins.reshape(-1, size).T),
        directions=np.repeat(own_alpha.T, count, axis=1),
        beta=np.repeat(beta[rows, points], count),
        entries=entries.ravel(),
    )


def _integrate(lines: Lines, places: Array, g: Array, tolerance: float) -> Array:
    """The probability of failure on each line, from its margins `g` at rising `places` (one row for each place)."""
    failed = g <= 0
    left, line = np.nonzero(failed[1:] != failed[:-1])
    lower = places[left, line]
    upper = places[left + 1, line]
    g_lower = g[left, line]
    g_upper = g[left + 1, line]
    with np.errstate(all="ignore"):
        shares = np.nan_to_num(g_lower / (g_lower - g_upper), nan=0.5)
    roots = lower + shares * (upper - lower)
    wide = np.flatnonzero((upper - lower > tolerance) & (upper > lines.entries[line]))
    if wide.size:
        ends = (lower[wide], upper[wide])
        roots[wide] = bracketed_root(lines.take(line[wide]).g, ends, (g_lower[wide], g_upper[wide]), tolerance)

    # A line that fails at its first place fails from its entry. Each change of sign adds or removes the tail beyond it.
    failed_at_first = np.flatnonzero(failed[0])
    owners = np.concatenate([failed_at_first, line])
    edges = np.concatenate([lines.entries[failed_at_first], np.maximum(roots, lines.entries[line])])
    signs = np.concatenate([np.ones(len(failed_at_first)), np.where(failed[left, line], -1.0, 1.0)])
    # A tail from a negative edge is 1 less a small number. The two parts are summed apart, to keep all digits.
    is_negative = edges < 0
    small_parts = np.where(is_negative, -signs, signs) * ndtr(-np.abs(edges))
    count = len(lines.rows)
    return np.asarray(np.bincount(owners, signs * is_negative, count) + np.bincount(owners, small_parts, count), float)


def _nearest_defined(g: Array) -> Array:
    """The margins of a scan, with each NaN replaced by the nearest number on its line."""
    numbers = np.arange(len(g))
    distances = np.abs(numbers[:, None] - numbers)[:, :, None]
    nearest = np.where(np.isnan(g), np.inf, distances).argmin(axis=1)
    return np.take_along_axis(g, nearest, axis=0)


def _full_scan(lines: Lines) -> tuple[Array, Array]:
    """Places along the whole of each line, and the margins there."""
    distance = np.abs(lines.beta)
    places = np.vstack([-distance - _BEHIND, -distance, np.zeros_like(distance), distance + _OFFSETS[:, None]])
    places = np.sort(np.where(lines.beta < 0, -places, places), axis=0)
    g = lines.g(places, matters=places**2 < distance**2 + _NEGLIGIBLE_EXCESS)
    if np.isnan(g).any():
        g = _nearest_defined(g)
    return places, g


def probabilities_by_full_scan(lines: Lines) -> Array:
    """The probability of failure on each line, for a surface of any shape. It takes about 14 evaluations a line."""
    places, g = _full_scan(lines)
    return _integrate(lines, places, g, ROOT_TOLERANCE)


def _leaves_failure(lines: Lines, places: Array, g: Array) -> Mask:
    """Which lines pass from failed to safe at a place where that matters."""
    failed = g <= 0
    matters = (places[:-1] < lines.beta + _NEGLIGIBLE_DISTANCE) & (places[1:] > lines.entries)
    leaves: Mask = np.any(failed[:-1] & ~failed[1:] & matters, axis=0)
    return leaves


def probabilities_by_short_scan(lines: Lines, expected_roots: Array, uniforms: Array) -> tuple[Array, Mask]:
    """The probability of failure on each line, and which lines were seen to leave the failure domain again.

    This is for a smooth surface whose margin is scaled to a slope of 1. It takes two or three evaluations a line:
    one or two for the root, and one beyond it, placed by the line's uniform number, that must fail too. A line whose
    root is not bracketed gets the full scan. If any line leaves the failure domain, the short scan does not suit
    its problem, since other lines may do so unseen.
    """
    g_expected = lines.g(expected_roots)
    step = np.clip(np.nan_to_num(g_expected), -_LONGEST_STEP, _LONGEST_STEP)
    is_short_of_root = g_expected > 0
    opposite = expected_roots + _OVERSHOOT * step + np.where(is_short_of_root, _LEAST_STEP, -_LEAST_STEP)
    lower = np.minimum(expected_roots, opposite)
    upper = np.maximum(expected_roots, opposite)
    beyond = -ndtri_exp(log_ndtr(-upper) + np.log(uniforms))
    g_beyond = lines.g(beyond)
    g_opposite = g_expected - (opposite - expected_roots)
    inexact = np.flatnonzero(np.abs(g_expected) > _EXACT_ENOUGH)
    if inexact.size:
        g_opposite[inexact] = lines.take(inexact).g(opposite[inexact])
    g_lower = np.where(is_short_of_root, g_expected, g_opposite)
    g_upper = np.where(is_short_of_root, g_opposite, g_expected)

    is_bracketed = (g_upper <= 0) & ((g_lower > 0) | (lower <= lines.entries))
    is_smooth = g_lower - g_upper < _STEEPEST * (upper - lower)
    places = np.array([lower, upper, beyond])
    g = np.array([g_lower, g_upper, g_beyond])
    leaves = _leaves_failure(lines, places, g)
    missed = np.flatnonzero(~(is_bracketed & is_smooth))
    # The missed lines are marked as safe, so that no work is spent on them here.
    g[:, missed] = 1.0
    probabilities = _integrate(lines, places, g, _SMOOTH_TOLERANCE)

    if missed.size:
        others = lines.take(missed)
        places, g = _full_scan(others)
        probabilities[missed] = _integrate(others, places, g, ROOT_TOLERANCE)
        leaves[missed] |= _leaves_failure(others, places, g)
    return probabilities, leaves
