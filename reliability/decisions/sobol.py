"""Sobol indices of the margin, by OpenTURNS."""

import numpy as np
from scipy.special import ndtri

from distributions.arrays import Array
from reliability.methods.estimate import INTERVAL_TAIL, SamplingOptions
from reliability.models.limit_state import LimitState
from reliability.models.protocols import margin_of
from reliability.results.rows import Interval, SobolRow

# The evaluations that are shared among the groups of inputs, and the limits of the samples for each.
_EVALUATIONS, _FEWEST_SAMPLES, _MOST_SAMPLES = 400_000, 2000, 40_000
_HALF_INTERVAL = float(-ndtri(INTERVAL_TAIL))


def _margins(model: LimitState, samples: int, options: SamplingOptions) -> Array:
    """Two independent sets of samples, and then the first with each group of inputs taken from the second."""

    def margin(u: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(margin_of(model, model.at(u)), samples)

    labels = model.joint.groups()
    first, second = options.generator(0).standard_normal((2, len(labels), samples))
    rows = [margin(first), margin(second)]
    rows += [margin(np.where((labels == group)[:, None], second, first)) for group in np.unique(labels)]
    return np.array(rows)


def _interval(value: float, error: float) -> Interval:
    return value - _HALF_INTERVAL * error, value + _HALF_INTERVAL * error


def sobol_indices(model: LimitState, options: SamplingOptions) -> list[SobolRow]:
    """First-order and total indices with 95 % intervals, by Martinez's estimator; none if g has no variance.

    Inputs that are correlated form one group, since an index means nothing for one of them alone.
    """
    import openturns as ot

    labels = model.joint.groups()
    groups = [np.array(model.joint.names)[labels == group].tolist() for group in np.unique(labels)]
    if len(groups) == 1:
        return [SobolRow(inputs=groups[0], first=1.0, first_interval=(1.0, 1.0), total=1.0, total_interval=(1.0, 1.0))]
    samples = int(np.clip(_EVALUATIONS // (len(groups) + 2), _FEWEST_SAMPLES, _MOST_SAMPLES))
    g = _margins(model, samples, options)
    if not np.isfinite(g).all() or not np.ptp(g[0]) or not np.ptp(g[1]):
        return []
    # Scaling by the range first keeps the squares of the standard deviation from overflowing.
    g = (g - g.mean()) / np.ptp(g)
    outputs = ot.Sample(g.reshape(-1, 1) / g.std())
    # The estimator reads only the size of the inputs' design.
    algorithm = ot.MartinezSensitivityAlgorithm(ot.Sample(g.size, len(groups)), outputs, samples)
    algorithm.setUseAsymptoticDistribution(True)
    first = algorithm.getFirstOrderIndices()
    total = algorithm.getTotalOrderIndices()
    first_errors = algorithm.getFirstOrderIndicesDistribution().getStandardDeviation()
    total_errors = algorithm.getTotalOrderIndicesDistribution().getStandardDeviation()
    rows = [
        SobolRow(
            inputs=group,
            first=first[position],
            first_interval=_interval(first[position], first_errors[position]),
            total=total[position],
            total_interval=_interval(total[position], total_errors[position]),
        )
        for position, group in enumerate(groups)
    ]
    return sorted(rows, key=lambda row: -row["total"])
