"""Find every design point of one problem that matters, by choosing many starts for `descend`."""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from distributions.arrays import Array, Indices, Mask
from distributions.base import LARGEST_NORMAL
from reliability.methods.design_points.descent import SHORTER_STEPS, SearchEnds, SearchOptions, descend
from reliability.methods.estimate import DesignPoint
from reliability.methods.problem import Problem
from reliability.numerics.roots import bracketed_root

# All lengths are in standard deviations.

# One problem has few searches, so a call of the model costs more than its points, and all shares of a step are tried
# at once. Central differences tolerate kinks and noise in a user's own margin. The index is found to four decimals.
_THOROUGH = SearchOptions(
    difference_step=1e-4,
    uses_central_differences=True,
    surface_tolerance=1e-4,
    step_tolerance=2e-3,
    relative_step_tolerance=2e-3,
    step_shares=((1.0, *SHORTER_STEPS),),
)

# Enough rays for a few failure regions among a few inputs. `auto` asks for more.
_USUAL_RAYS = 128
# Where each ray is probed. The spacing grows with the radius, since a far region need only be found roughly.
_RADII = np.array([0.5, 1, 2, 3, 4, 5, 6.5, 8, 10, 13, 17, 22, 29, LARGEST_NORMAL])
# A ray meets a surface further out than its design point. Rays are therefore followed to this multiple of the least
# index, plus this length.
_REACH_FACTOR = 1.5
_REACH_MARGIN = 4.0
# A start need only be near the surface: within this share of its distance from the origin.
_CROSSING_TOLERANCE = 4e-3
# The mode that fails at a crossing is read at this multiple of its distance, to be on the failed side.
_JUST_BEYOND = 1.002
# More sampled failures than this cost time and show no further regions.
_MOST_FAILURES = 2000

# Starts are taken in rounds, so that the points of one round can account for the starts that are still waiting.
_ROUNDS = 3
_STARTS_PER_ROUND = 8
# Two starts whose directions have a larger cosine than this would lead to the same point.
_SAME_DIRECTION = 0.9
# How far a start is moved off the origin, or off a ray, so that symmetry does not hold its search on a saddle.
_ORIGIN_OFFSET = 0.05
_RAY_OFFSET = 0.01
# The golden angle, in radians. Sines of its multiples follow no pattern that a model could share.
_GOLDEN_ANGLE = 2.4

# Points that are closer than this are one design point, and a failure this close to a tangent plane belongs to it.
_NEAR = 0.3
# The target of a step is reliable only if the step is shorter than this.
_SHORT_STEP = 1.0
# A search that ends this close to the surface without converging has found a corner, which can still guide sampling.
_CORNER_GAP = 0.05
# A corner must be nearer than a converged point by this much to take its place.
_CORNER_HANDICAP = 0.02

# The most points that are kept for one mode. Each further point makes every sampler slower.
_MOST_POINTS = 16
# A point is kept if its probability is at least this share of the likeliest point's.
_NEGLIGIBLE = 1e-4
# If the last point kept has more than this share of the average probability, those that were dropped may matter.
_CROWDED_SHARE = 0.03
# Stands in for zero where a positive number is needed.
_TINY = 1e-300


@functools.cache
def _rays(dimension: int, count: int) -> Array:
    """Both ends of each axis and of the diagonal, and more directions that are the same in every run."""
    axes = np.hstack([np.eye(dimension), np.ones((dimension, 1))])
    if dimension == 1:
        count = 0
    scattered = np.random.default_rng(0).standard_normal((dimension, count // 2))
    rays: Array = np.hstack([axes, scattered, -axes, -scattered])
    rays /= np.linalg.norm(rays, axis=0)
    return rays


def _uneven_offset(dimension: int) -> Array:
    """A fixed column of about unit length that has no symmetry."""
    offset: Array = np.sin(_GOLDEN_ANGLE * np.arange(1.0, dimension + 1)) / np.sqrt(dimension)
    return offset[:, None]


def weights_of(points: Sequence[DesignPoint]) -> Array:
    """Each point's share of the sum of their first-order probabilities."""
    logs = log_ndtr(-np.abs([point.beta for point in points]))
    weights: Array = np.exp(logs - logs.max())
    weights /= weights.sum()
    return weights


def unexplained(points: Sequence[DesignPoint], u: Array) -> Mask:
    """Which of `u` lie well short of every point's tangent plane."""
    is_short = np.ones(u.shape[1], dtype=bool)
    for point in points:
        is_short &= point.alpha @ u < point.beta - _NEAR
    return is_short


def is_crowded(points: Sequence[DesignPoint]) -> bool:
    """Whether the search ran out of room for design points that matter."""
    extra = len(points) - len({point.mode for point in points})
    if extra < _MOST_POINTS - 1:
        return False
    return bool(weights_of(points)[-1] > _CROWDED_SHARE / len(points))


def _rank(point: DesignPoint) -> float:
    if point.converged:
        return point.beta
    return point.beta + _CORNER_HANDICAP


def _repeats(point: DesignPoint, better: DesignPoint) -> bool:
    """Whether `point` adds nothing to the `better` one."""
    if point.converged:
        is_close = bool(np.linalg.norm(point.u - better.u) < _NEAR)
        # Near the origin, close points of two modes can still face in different directions.
        faces_the_same_way = point.mode == better.mode or point.beta > _NEAR
        return is_close and faces_the_same_way
    is_behind_its_plane = better.alpha @ point.u > better.beta - _NEAR
    is_on_its_side = better.alpha @ point.alpha > 0
    return bool(is_behind_its_plane and is_on_its_side)


def _corner(u: Array, mode: int) -> DesignPoint:
    beta = max(float(np.linalg.norm(u)), _TINY)
    return DesignPoint(u, u / beta, beta, mode, converged=False)


def _point_at_end(ends: SearchEnds, search: int, mode: int) -> DesignPoint | None:
    """The design point or corner at which a search ended. None if it ended away from the surface."""
    beta = float(ends.beta[search])
    alpha = ends.alpha[:, search]
    # The far side of a closed region also meets the conditions for convergence, but it faces the origin.
    faces_outwards = beta > -_THOROUGH.surface_tolerance
    if ends.converged[search] and faces_outwards:
        return DesignPoint(beta * alpha, alpha, beta, mode, converged=True)
    if abs(ends.gap[search]) < _CORNER_GAP:
        return _corner(ends.u[:, search], mode)
    return None


class _Search:
    """Looks for the points nearest the origin on the other side of the limit surface."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        origin = np.zeros((problem.dimension, 1))
        at_origin = problem.probe(origin)
        problem.refuse_nan(origin, at_origin.min(axis=0))
        self.origin_fails = bool(at_origin.min() <= 0)
        self.modes = len(at_origin)
        if self.origin_fails:
            self.modes = 1
        self.points: list[DesignPoint] = []

    def margins(self, u: Array, rows: Indices | None = None) -> Array:
        """A batch of one problem, positive on the origin's side. If the origin fails, all modes count as one."""
        margins = self.problem.probe(u)
        if self.origin_fails:
            margins = -margins.min(axis=0, keepdims=True)
        return margins

    def _reach(self) -> float:
        """The distance beyond which a crossing of the surface is of no interest."""
        if not self.points:
            return math.inf
        return _REACH_FACTOR * self.points[0].beta + _REACH_MARGIN

    def _arrives_at_known_point(self, targets: Array, lengths: Array, modes: Indices) -> Mask:
        is_near = np.zeros(len(modes), dtype=bool)
        for point in self.points:
            if point.converged:
                distances = np.linalg.norm(targets - point.u[:, None], axis=0)
                is_near |= (modes == point.mode) & (distances < _NEAR)
        return is_near & (lengths < _SHORT_STEP)

    def _search_from(self, starts: Array, modes: Indices, *, on_surface: bool) -> None:
        """Add the points that the starts lead to. A start `on_surface` counts itself, if it leads to nothing."""
        rows = np.zeros_like(modes)
        ends = descend(self.margins, starts, rows, modes, _THOROUGH, self._arrives_at_known_point)
        found = []
        for search in np.flatnonzero(~ends.was_stopped).tolist():
            mode = int(modes[search])
            point = _point_at_end(ends, search, mode)
            if point is not None:
                found.append(point)
            elif on_surface:
                found.append(_corner(starts[:, search], mode))
        if found:
            self._add(found)

    def _add(self, new: list[DesignPoint]) -> None:
        distinct: list[DesignPoint] = []
        for point in sorted([*self.points, *new], key=_rank):
            if not any(_repeats(point, other) for other in distinct):
                distinct.append(point)
        weights = weights_of(distinct)
        least = _NEGLIGIBLE * weights.max()
        kept = [point for point, weight in zip(distinct, weights, strict=True) if weight >= least]
        self.points = kept[: _MOST_POINTS + self.modes - 1]

    def start_at_origin(self) -> None:
        """Search once in each mode."""
        start = _ORIGIN_OFFSET * _uneven_offset(self.problem.dimension)
        self._search_from(np.repeat(start, self.modes, axis=1), np.arange(self.modes), on_surface=False)

    def cross_rays(self, count: int) -> Array:
        """On each ray from the origin, the first probe that is on the other side."""
        rays = _rays(self.problem.dimension, count)
        radii = _RADII[: np.searchsorted(_RADII, self._reach()) + 1]
        probes = rays[:, :, None] * radii
        margins = self.margins(probes.reshape(len(rays), -1)).min(axis=0)
        is_across = (margins <= 0).reshape(-1, len(radii))
        hits = np.flatnonzero(is_across.any(axis=1))
        first: Array = probes[:, hits, is_across[hits].argmax(axis=1)]
        return first

    def _crossings(self, beyond: Array) -> Array:
        """Where the line from the origin to each point crosses the surface."""

        def margin_at(shares: Array) -> Array:
            margins: Array = np.nan_to_num(self.margins(beyond * shares).min(axis=0), nan=1.0)
            return margins

        inner = np.zeros(beyond.shape[1])
        outer = np.ones(beyond.shape[1])
        values = (np.maximum(margin_at(inner), _TINY), margin_at(outer))
        return beyond * bracketed_root(margin_at, (inner, outer), values, _CROSSING_TOLERANCE)

    def start_towards(self, beyond: Array) -> None:
        """Search towards those points on the other side that no known design point accounts for."""
        beyond = beyond[:, unexplained(self.points, beyond)]
        if not beyond.size:
            return
        surface = self._crossings(beyond)
        radii = np.maximum(np.linalg.norm(surface, axis=0), _TINY)
        is_waiting = radii < self._reach()
        for _ in range(_ROUNDS):
            is_waiting &= unexplained(self.points, surface)
            if not is_waiting.any():
                return
            chosen, is_waiting = _distinct_starts(surface, radii, is_waiting)
            starts = surface[:, chosen]
            modes = np.nan_to_num(self.margins(starts * _JUST_BEYOND), nan=np.inf).argmin(axis=0)
            had_one_point = len(self.points) == 1
            self._search_from(starts + _RAY_OFFSET * _uneven_offset(len(starts)), modes, on_surface=True)
            if had_one_point and len(self.points) == 1:
                return


def _distinct_starts(surface: Array, radii: Array, is_waiting: Mask) -> tuple[list[int], Mask]:
    """The nearest waiting points that lie in different directions, and the points that are then still waiting."""
    chosen: list[int] = []
    while is_waiting.any() and len(chosen) < _STARTS_PER_ROUND:
        nearest = int(np.argmin(np.where(is_waiting, radii, np.inf)))
        chosen.append(nearest)
        lies_elsewhere = surface[:, nearest] @ surface < _SAME_DIRECTION * radii * radii[nearest]
        is_waiting = is_waiting & lies_elsewhere
        is_waiting[nearest] = False
    return chosen, is_waiting


def find_design_points(problem: Problem, rays: int = _USUAL_RAYS, failures: Array | None = None) -> list[DesignPoint]:
    """The design points, nearest first. There are none if the limit surface was not found.

    The search starts from the origin in each mode, and then from wherever one of the `rays`, or a sample of
    `failures`, shows a failure that the points so far do not account for. If the origin fails, each index is negative.
    """
    with np.errstate(all="ignore"):
        search = _Search(problem)
        search.start_at_origin()
        search.start_towards(search.cross_rays(rays))
        if search.origin_fails:
            return [replace(point, alpha=-point.alpha, beta=-point.beta) for point in search.points]
        if failures is not None:
            stride = max(failures.shape[1] // _MOST_FAILURES, 1)
            search.start_towards(failures[:, ::stride])
    return search.points
