"""Crude Monte Carlo, and its randomised quasi-random form."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from distributions.arrays import Array
from reliability.methods.estimate import INTERVAL_TAIL, Estimate, SamplingOptions, log_interval
from reliability.methods.problem import Problem
from reliability.methods.sampling.rounds import Tally, block_size, sample_until
from reliability.methods.sampling.sobol import SobolNormals, draw_seed

_FIRST_SAMPLES = 20_000
# The spread among so many Sobol sequences gives the error, and each starts with so many points.
_SEQUENCES, _FIRST_LENGTH = 32, 512
# With fewer failures or survivors than this, that spread is too rough, and the binomial error is used.
_FEWEST_COUNTS = 100
# Counts are whole, so the sequences can agree by chance. Their standard deviation is taken as no less than this.
_LEAST_SPREAD = 0.5


def binomial(method: str, failures: int, count: int, evaluations: int) -> Estimate:
    """A share of failed samples, with Clopper and Pearson's exact interval."""
    pf = failures / count
    cov = math.inf
    low, high = 0.0, 1.0
    if failures:
        cov = math.sqrt((1 - pf) / failures)
        low = float(betaincinv(failures, count - failures + 1, INTERVAL_TAIL))
    if failures < count:
        high = float(betaincinv(failures + 1, count - failures, 1 - INTERVAL_TAIL))
    return Estimate(method, pf, evaluations, cov, (low, high), count)


def monte_carlo(problem: Problem, options: SamplingOptions) -> Estimate:
    """The share of independent samples that fail."""

    def draw(rng: np.random.Generator, count: int) -> Tally:
        failures = problem.count_failures(rng.standard_normal((problem.dimension, count)))
        return Tally(count, failures, failures)

    def summarise(tally: Tally) -> Estimate:
        return binomial("monte-carlo", round(tally.total), tally.count, problem.evaluations)

    return sample_until(draw, summarise, problem, options, first=_FIRST_SAMPLES, block=block_size(problem.dimension))


def _power_of_two_below(number: float) -> int:
    return int(2 ** int(math.log2(max(number, 1))))


def _from_sequences(failures: Array, length: int, evaluations: int) -> Estimate:
    total = int(failures.sum())
    count = length * _SEQUENCES
    estimate = binomial("quasi-monte-carlo", total, count, evaluations)
    if min(total, count - total) < _FEWEST_COUNTS:
        return estimate
    cov = max(failures.std(ddof=1), _LEAST_SPREAD) / failures.mean() / math.sqrt(_SEQUENCES)
    return replace(estimate, cov=float(cov), interval=log_interval(estimate.pf, cov, _SEQUENCES - 1))


def quasi_monte_carlo(problem: Problem, options: SamplingOptions) -> Estimate:
    """Independently scrambled Sobol sequences, doubled in length until their spread meets the target."""
    rng = options.generator(0)
    sequences = [SobolNormals(problem.dimension, draw_seed(rng)) for _ in range(_SEQUENCES)]
    longest = _power_of_two_below((options.samples or options.budget) / _SEQUENCES)
    block = _power_of_two_below(block_size(problem.dimension))
    failures = np.zeros(_SEQUENCES)
    length = 0
    estimate: Estimate | None = None
    while True:
        added = length or min(_FIRST_LENGTH, longest)
        step = min(added, block)
        for _ in range(added // step):
            failures += [problem.count_failures(sequence.next(step).T) for sequence in sequences]
        length += added
        estimate = _from_sequences(failures, length, problem.evaluations).following(estimate)
        if length == longest or (estimate.noise <= options.target_cov and not options.samples):
            return estimate
        if options.samples:
            options.progress(estimate, length / longest)
        else:
            options.progress(estimate, (options.target_cov / estimate.noise) ** 2)
