"""Find the regions of failure, by searches that have different weaknesses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from distributions.arrays import Array
from reliability.methods.auto import thresholds
from reliability.methods.auto.agreement import usable
from reliability.methods.design_points.form import first_order
from reliability.methods.design_points.search import find_design_points
from reliability.methods.estimate import DesignPoint, Estimate, SamplingOptions
from reliability.methods.problem import Problem
from reliability.methods.sampling.anneal import hidden_failures
from reliability.methods.sampling.density import ProposalDensity
from reliability.methods.sampling.density_fit import best_density
from reliability.methods.sampling.importance import draw_failures, resample

# The stream of the search for hidden failures. It lies beyond those of the adaptive rounds.
_HIDDEN_STREAM = 9


class Region(NamedTuple):
    """The failures that one search found, and their rough probability."""

    failures: Array
    pf: float


class Exploration(NamedTuple):
    """`failures` is None if none was found. `regions` holds those that this exploration added."""

    points: list[DesignPoint]
    failures: Array | None
    rough_pf: float
    regions: list[Region]


def _pooled_failures(regions: Sequence[Region]) -> Array | None:
    """The failures of several searches, each in proportion to the probability that it found."""
    largest = max((region.pf for region in regions), default=0.0)
    kept = [region for region in regions if region.failures.size and region.pf > thresholds.NEGLIGIBLE_REGION * largest]
    if not kept:
        return None
    if len(kept) == 1:
        return kept[0].failures
    first_halves = []
    second_halves = []
    for failures, pf in kept:
        count = max(thresholds.FAILURES_OF_A_REGION * pf / largest, thresholds.FEWEST_FAILURES_OF_A_REGION)
        first, second = np.hsplit(resample(failures, np.ones(failures.shape[1]), 2 * int(count / 2)), 2)
        first_halves.append(first)
        second_halves.append(second)
    # Both halves get some of each region, since a density is fitted to one half and judged on the other.
    return np.hstack([*first_halves, *second_halves])


def _by_adaptive_sampling(problem: Problem, points: list[DesignPoint], options: SamplingOptions) -> Region | None:
    density = ProposalDensity.around(points)
    count = min(thresholds.ADAPTIVE_SAMPLES, options.budget // thresholds.ADAPTIVE_ROUNDS + 1)
    region = None
    for stage in range(thresholds.ADAPTIVE_ROUNDS):
        found, weights = draw_failures(problem, density, options.generator(stage), count)
        if not weights.sum() > 0:
            break
        region = Region(resample(found, weights, thresholds.FAILURES_OF_A_REGION), float(weights.sum()))
        density, _ = best_density(points, region.failures, region.pf)
    return region


def _further_regions(
    problem: Problem, points: list[DesignPoint], pilot: Estimate, options: SamplingOptions
) -> list[Region]:
    """What the pilot and the design points may have missed."""
    regions = []
    needs_sampling = bool(points) and not usable(pilot)
    origin_fails = bool(points) and points[0].beta <= 0
    if pilot.pf < thresholds.COMMON_FAILURE and not origin_fails:
        known_pf = pilot.pf
        if needs_sampling:
            known_pf = max(known_pf, first_order(points)[0])
        hidden = Region(*hidden_failures(problem.fresh(), points, options.generator(_HIDDEN_STREAM)))
        if hidden.pf > thresholds.NEGLIGIBLE_REGION * known_pf:
            regions.append(hidden)
    if needs_sampling:
        sampled = _by_adaptive_sampling(problem.fresh(), points, options)
        if sampled is not None:
            regions.append(sampled)
    return regions


def explore(problem: Problem, pilot: Estimate, earlier: Sequence[Region], options: SamplingOptions) -> Exploration:
    """`pilot` is a run of subset simulation, and `earlier` holds the regions of an earlier try."""
    if pilot.pf >= 1:
        return Exploration(find_design_points(problem.fresh(), thresholds.RAYS), None, 1.0, [])
    own = []
    if pilot.failures is not None:
        own.append(Region(pilot.failures, pilot.pf))
    failures = _pooled_failures([*earlier, *own])
    points = find_design_points(problem.fresh(), thresholds.RAYS, failures)
    further = _further_regions(problem, points, pilot, options)
    if further:
        own += further
        failures = _pooled_failures([*earlier, *own])
        points = find_design_points(problem.fresh(), thresholds.RAYS, failures)
    rough_pf = max((region.pf for region in [*earlier, *own]), default=0.0)
    return Exploration(points, failures, rough_pf, own)
