"""A search for failures that never looks at the size of g, and so cannot be led astray by its slope.

It finds failures among normals of a wide spread, and narrows that spread to 1 by sequential Monte Carlo. The
precision of those normals is 1 over their variance.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from distributions.arrays import Array
from reliability.methods.design_points.search import unexplained
from reliability.methods.estimate import DesignPoint, Estimate, SamplingOptions
from reliability.methods.problem import Problem
from reliability.methods.sampling.importance import effective_count, resample
from reliability.methods.sampling.rounds import Tally
from reliability.methods.sampling.subset import FIRST_STEP, Chains, grow_chains

# The first spread puts the nearest design point this many standard deviations out, within these limits.
_DISTANCE_AT_FIRST, _LEAST_SPREAD, _LARGEST_SPREAD = 1.5, 1.5, 6.0
_SPREAD_WITHOUT_POINTS = 5.0
# The first samples and the chains: the fewest, the most, and the most numbers in them, which limits many inputs.
_FEWEST_SAMPLES, _MOST_SAMPLES, _NUMBERS_IN_SAMPLES = 2000, 150_000, 400_000
_FEWEST_CHAINS, _MOST_CHAINS, _NUMBERS_IN_CHAINS = 100, 500, 15_000
_MOST_STAGES = 80
# A stage must leave this share of its samples effective. Its step is shortened by this factor until it does.
_LEAST_EFFECTIVE_SHARE, _SHORTENING = 0.5, 0.8
# A few seeds can be all alike. Their chains still step as if they had this scatter.
_NARROWEST = 0.05
_STANDARD_PRECISION = 1 - 1e-9
# A search is given up below this logarithm of the probability, which is about 1e-174.
_LEAST_LOG_PF = -400
# As an estimator: the runs that are always made, that its error needs, and that are made at most; and its best CoV.
_FEWEST_RUNS, _RUNS_FOR_AN_ERROR, _MOST_RUNS, _FINEST_COV = 8, 16, 200, 0.05


def _next_precision(squares: Array, precision: float) -> float:
    """The largest step towards 1 that leaves enough samples effective, and no more than doubles the precision."""
    step = 1 - precision
    while True:
        weights = np.exp(-step * (squares - squares.min()) / 2)
        if effective_count(weights) >= _LEAST_EFFECTIVE_SHARE * len(weights) and step <= precision:
            return precision + step
        step *= _SHORTENING


def _first_spread(points: Sequence[DesignPoint]) -> float:
    if not points:
        return _SPREAD_WITHOUT_POINTS
    return float(np.clip(points[0].beta / _DISTANCE_AT_FIRST, _LEAST_SPREAD, _LARGEST_SPREAD))


def _run(
    problem: Problem, points: Sequence[DesignPoint], spread: float, rng: np.random.Generator
) -> tuple[Array, float]:
    """The failures that `points` do not account for, and their probability. `v` is u over the present spread."""
    size = problem.dimension
    precision = spread**-2

    def margins(v: Array) -> Array:
        u = v / math.sqrt(precision)
        counts = (problem.probe(u).min(axis=0) <= 0) & unexplained(points, u)
        return np.where(counts, -1.0, 1.0)[None]

    scaled = Problem(size, margins)
    count = int(np.clip(_NUMBERS_IN_SAMPLES // size, _FEWEST_SAMPLES, _MOST_SAMPLES))
    chains = int(np.clip(_NUMBERS_IN_CHAINS // size, _FEWEST_CHAINS, _MOST_CHAINS))
    v = rng.standard_normal((size, count))
    v = v[:, scaled.g(v) <= 0]
    if not v.size:
        return v, 0.0
    log_pf = math.log(v.shape[1] / count)
    step = FIRST_STEP
    for _ in range(_MOST_STAGES):
        squares = (v * v).sum(axis=0) / precision
        following = _next_precision(squares, precision)
        logs = size / 2 * math.log(following / precision) - (following - precision) * squares / 2
        log_pf += float(logsumexp(logs)) - math.log(len(logs))
        seeds = resample(v, np.exp(logs - logs.max()), chains) * math.sqrt(following / precision)
        precision = following
        v, _, step = grow_chains(scaled, Chains(seeds, -np.ones(chains), step), 0.0, rng, _NARROWEST)
        if precision > _STANDARD_PRECISION:
            chain_by_chain = np.argsort(np.arange(v.shape[1]) % chains, kind="stable")
            return v[:, chain_by_chain], math.exp(log_pf)
        if log_pf < _LEAST_LOG_PF:
            break
    return v[:, :0], 0.0


def hidden_failures(problem: Problem, points: Sequence[DesignPoint], rng: np.random.Generator) -> tuple[Array, float]:
    """Failures that lie short of every design point's tangent plane, and their rough probability."""
    return _run(problem, points, _first_spread(points), rng)


def annealed(problem: Problem, points: Sequence[DesignPoint], options: SamplingOptions) -> Estimate:
    """The whole probability, as the mean of independent runs. `points` only sets how wide they start."""
    pfs: list[float] = []
    while True:
        _, pf = _run(problem, (), _first_spread(points), options.generator(len(pfs)))
        pfs.append(pf)
        scale = max(pfs) or 1.0
        estimate = Tally.of(np.array(pfs) / scale, len(pfs)).estimate("annealing", scale, problem.evaluations)
        is_precise = len(pfs) >= _RUNS_FOR_AN_ERROR and estimate.noise <= max(options.target_cov, _FINEST_COV)
        is_spent = len(pfs) >= _FEWEST_RUNS and problem.evaluations >= options.budget
        if is_precise or is_spent or len(pfs) == _MOST_RUNS:
            return estimate
