"""Line sampling of one problem. Nothing is assumed of its shape, so each line is scanned in full."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from distributions.arrays import Array, Indices
from reliability.methods.design_points.search import weights_of
from reliability.methods.estimate import DesignPoint, Estimate, SamplingOptions
from reliability.methods.problem import Problem, least_margin
from reliability.methods.sampling.line_integrals import (
    FULL_SCAN_PLACES,
    ROOT_TOLERANCE,
    LineProblems,
    across,
    lines_towards,
    probabilities_by_full_scan,
)
from reliability.methods.sampling.rounds import Tally, block_size, sample_until

# The most evaluations that one line takes, unless the limit state jumps.
_EVALUATIONS_PER_LINE = 20
# The first round of lines. Fewer would often understate their own scatter.
_FIRST_LINES = 256
# The design points that get no lines of their own have together no more than this share of the probability.
_NEGLIGIBLE_SHARE = 1e-3


def _batch_of_one(problem: Problem) -> LineProblems:
    def g(u: Array, rows: Indices) -> Array:
        return least_margin(problem.probe(u))

    def refuse(u: Array, rows: Indices) -> None:
        problem.refuse_nan(u, np.full(len(rows), np.nan))

    return LineProblems(g, refuse)


def line_directions(points: Sequence[DesignPoint]) -> list[DesignPoint]:
    """The points that are worth lines of their own."""
    if points[0].beta <= 0:
        return [points[0]]
    least = _NEGLIGIBLE_SHARE / len(points)
    return [point for point, weight in zip(points, weights_of(points), strict=True) if weight > least]


def line_probabilities(problem: Problem, points: Sequence[DesignPoint], normals: Array) -> Array:
    """An unbiased estimate of the probability from each column of `normals`, by one line towards each point."""
    alpha = np.array([point.alpha for point in points])
    beta = np.array([point.beta for point in points])
    numbers = np.arange(len(points))
    line_origins = across(normals.T[None], alpha)
    lines = lines_towards(
        _batch_of_one(problem), alpha[None], beta[None], np.zeros_like(numbers), numbers, line_origins
    )
    total: Array = probabilities_by_full_scan(lines).reshape(len(points), -1).sum(axis=0)
    return total


def line_sampling(
    problem: Problem, points: Sequence[DesignPoint], options: SamplingOptions, first: int = _FIRST_LINES
) -> Estimate:
    """The mean probability of random lines. One sample is a line towards each point."""
    points = line_directions(points)
    scale = float(ndtr(-points[0].beta))
    # Where all lines agree, the error that is left is that of the roots.
    least_cov = ROOT_TOLERANCE * (1 + max(points[0].beta, 0)) / 2

    def draw(rng: np.random.Generator, count: int) -> Tally:
        normals = rng.standard_normal((problem.dimension, count))
        return Tally.of(line_probabilities(problem, points, normals) / scale, count)

    def summarise(tally: Tally) -> Estimate:
        return tally.estimate("line", scale, problem.evaluations, least_cov)

    block = block_size(problem.dimension, FULL_SCAN_PLACES * len(points))
    cost = _EVALUATIONS_PER_LINE * len(points)
    return sample_until(draw, summarise, problem, options, first=first, block=block, cost=cost)
