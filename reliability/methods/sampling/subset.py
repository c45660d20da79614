"""Subset simulation (Au and Beck), with adaptive conditional sampling (Papaioannou and others)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from distributions.arrays import Array
from reliability.methods.estimate import Estimate, SamplingOptions, log_interval
from reliability.methods.problem import Problem
from reliability.methods.sampling.monte_carlo import binomial

# Each level keeps one sample in this many, and grows a chain of this length from it.
_CHAIN = 10
# Enough levels for a probability of 1e-32.
_MOST_LEVELS = 32
# The samples in one level of a run. With many inputs, the numbers in them are limited instead.
_FIRST_RUN, _LEAST_LIMIT, _LARGEST_RUN, _MOST_NUMBERS = 10_000, 2000, 200_000, 2_000_000
# The levels that a small budget is shared among.
_USUAL_LEVELS = 10
_KEPT_FAILURES = 20_000

# The size of a chain's steps, as a multiple of the scatter of the seeds: at first, and at most.
FIRST_STEP, _LARGEST_STEP = 0.6, 10.0
# The steps are tuned towards this share of accepted ones, which is near the optimum of Papaioannou and others.
_WANTED_ACCEPTANCE = 0.4
# The limits of the scatter that the steps are scaled by.
_NARROWEST, _WIDEST = 1e-6, 2.0

# Further runs aim this far beyond the samples that seem to be needed, and add at most this multiple of those so far.
_OVERSHOOT, _LARGEST_GROWTH = 1.1, 50
# If the first run finds no failure, one more is tried with this many times the samples.
_RETRY_FACTOR = 10
# A run that the budget cut short would be noisy. So one is begun only with this factor of room to spare.
_ROOM_TO_SPARE = 1.3
# Above this probability every sample has failed, but for rounding.
_CERTAIN = 1 - 1e-9


class Chains(NamedTuple):
    """The states of all chains, their margins, and the tuned size of the steps."""

    u: Array
    g: Array
    step: float


@dataclass(frozen=True)
class _Run:
    """`parts` splits the estimate among the samples of the first level, by whose offspring failed."""

    size: int
    parts: Array
    failures: Array


def grow_chains(
    problem: Problem, seeds: Chains, level: float, rng: np.random.Generator, narrowest: float = _NARROWEST
) -> Chains:
    """A Markov chain from each seed that stays at or below `level`."""
    states = [seeds.u]
    margins = [seeds.g]
    step = seeds.step
    widths = np.clip(seeds.u.std(axis=1, keepdims=True), narrowest, _WIDEST)
    for position in range(1, _CHAIN):
        sigma = np.minimum(step * widths, 1.0)
        proposal = np.sqrt(1 - sigma**2) * states[-1] + sigma * rng.standard_normal(seeds.u.shape)
        g = problem.g(proposal)
        accepted = g <= level
        states.append(np.where(accepted, proposal, states[-1]))
        margins.append(np.where(accepted, g, margins[-1]))
        tuning = math.exp(2 * (accepted.mean() - _WANTED_ACCEPTANCE) / math.sqrt(position))
        step = min(step * tuning, _LARGEST_STEP)
    return Chains(np.hstack(states), np.concatenate(margins), step)


def _next_level(g: Array, chains: int) -> float | None:
    """The margin that about `chains` of the samples are below. None if the failures are reached, or cannot be."""
    level = float(np.partition(g, chains)[chains])
    if (g < level).any():
        # Staying strictly below a tie is what gets a run off a flat stretch, unless it is the lowest.
        level = float(np.nextafter(level, -np.inf))
    kept = g[g <= level]
    if level <= 0 or len(kept) == len(g) or (kept <= 0).all():
        return None
    return level


def _run(problem: Problem, size: int, rng: np.random.Generator, budget: float) -> _Run:
    u = rng.standard_normal((problem.dimension, size))
    g = problem.g(u)
    step = FIRST_STEP
    ancestors = np.arange(size)
    chains = size // _CHAIN
    reached = 1.0
    for _ in range(_MOST_LEVELS):
        level = _next_level(g, chains)
        if level is None or problem.evaluations + size > budget:
            break
        kept = np.flatnonzero(g <= level)
        reached *= len(kept) / len(g)
        kept = np.resize(rng.permutation(kept), chains)
        u, g, step = grow_chains(problem, Chains(u[:, kept], g[kept], step), level, rng)
        ancestors = np.tile(ancestors[kept], _CHAIN)
    failed = np.flatnonzero(g <= 0)
    failed = failed[np.argsort(ancestors[failed], kind="stable")]
    parts = np.bincount(ancestors[failed]).astype(float) * (reached / len(g))
    stride = len(failed) // _KEPT_FAILURES + 1
    return _Run(size, parts[parts > 0], u[:, failed[::stride]])


def _pooled(runs: list[_Run], evaluations: int) -> Estimate:
    """The first level's samples are independent, and so, nearly, are their families.

    The spread among the families therefore holds the correlation within chains and between levels.
    """
    total = sum(run.size for run in runs)
    parts = np.concatenate([run.parts * (run.size / total) for run in runs])
    pf = min(float(parts.sum()), 1.0)
    if pf == 0 or pf > _CERTAIN:
        # Only the first level, which is crude Monte Carlo, gives a bound that assumes nothing.
        return binomial("subset", round(pf) * total, total, evaluations)
    families = 1 / float(((parts / pf) ** 2).sum())
    cov = math.sqrt(max(1 / families - 1 / total, 0.0))
    return Estimate("subset", pf, evaluations, cov, log_interval(pf, cov, families / 2), total)


def _still_needed(runs: list[_Run], estimate: Estimate, target_cov: float) -> int:
    """The samples of one level that would meet the target."""
    done = sum(run.size for run in runs)
    if estimate.pf == 0 and len(runs) == 1:
        return _RETRY_FACTOR * done
    if estimate.pf == 0 or estimate.noise <= target_cov:
        return 0
    growth = min(_OVERSHOOT * (estimate.noise / target_cov) ** 2 - 1, _LARGEST_GROWTH)
    return max(int(done * growth), _FIRST_RUN)


def _still_wanted(runs: list[_Run], estimate: Estimate, options: SamplingOptions) -> int:
    """The same, within the limits of the options. It is 0 when sampling is to stop."""
    done = sum(run.size for run in runs)
    if options.samples:
        left = options.samples - done
        if left < 2 * _CHAIN:
            return 0
        return left
    room = int((options.budget - estimate.evaluations) * done / estimate.evaluations / _ROOM_TO_SPARE)
    if room < min(done, _FIRST_RUN):
        return 0
    return min(_still_needed(runs, estimate, options.target_cov), room)


def subset(problem: Problem, options: SamplingOptions) -> Estimate:
    """Independent runs, pooled until the target is met. `samples` counts those of one level."""
    largest = max(min(_LARGEST_RUN, _MOST_NUMBERS // problem.dimension), _LEAST_LIMIT)
    budget: float = options.budget
    if options.samples:
        budget = math.inf
    wanted = options.samples or min(_FIRST_RUN, options.budget // _USUAL_LEVELS)
    runs: list[_Run] = []
    estimate: Estimate | None = None
    # Only the failures of the largest run are kept.
    failures = None
    largest_with_failures = 0
    while True:
        size = max(min(wanted, largest) // _CHAIN, 2) * _CHAIN
        run = _run(problem, size, options.generator(len(runs)), budget)
        if run.failures.size and size > largest_with_failures:
            failures = run.failures
            largest_with_failures = size
        runs.append(replace(run, failures=np.empty(0)))
        estimate = _pooled(runs, problem.evaluations).following(estimate)
        wanted = _still_wanted(runs, estimate, options)
        if wanted <= 0:
            return replace(estimate, failures=failures)
        done = sum(run.size for run in runs)
        options.progress(estimate, done / (done + wanted))
