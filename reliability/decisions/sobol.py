"""Sobol indices of the margin, by OpenTURNS."""

from typing import Any

import numpy as np

from distributions.arrays import Array
from reliability.limit_states.base import LimitState
from reliability.methods.estimate import Effort

_EVALUATIONS = 400_000
_MOST_SAMPLES = 40_000


def sobol_indices(model: LimitState, effort: Effort) -> list[dict[str, Any]]:
    """First-order and total indices with 95 % intervals, by Martinez's estimator; none if g has no variance.

    Inputs that are correlated form one group, since an index means nothing for one of them alone.
    """
    import openturns as ot

    def response(u: Array) -> Array:
        bound, normals = model.at(u)
        with np.errstate(all="ignore"):
            return np.broadcast_to(bound.response(normals), u.shape[1])

    names = model.joint.names
    labels = model.joint.groups()
    count = int(labels.max()) + 1
    groups = [[name for name, label in zip(names, labels, strict=True) if label == group] for group in range(count)]
    if count == 1:
        whole = {"first": 1.0, "first_interval": (1.0, 1.0), "total": 1.0, "total_interval": (1.0, 1.0)}
        return [{"inputs": groups[0], **whole}]
    samples = min(max(_EVALUATIONS // (count + 2), 2000), _MOST_SAMPLES)
    first, second = effort.generator(0).standard_normal((2, len(names), samples))
    mixed = (np.where((labels == group)[:, None], second, first) for group in range(count))
    g = np.concatenate([response(first), response(second), *map(response, mixed)])
    if not np.isfinite(g).all() or not np.ptp(g[:samples]) or not np.ptp(g[samples : 2 * samples]):
        return []
    g = (g - g.mean()) / np.ptp(g)
    # The estimator reads only the size of the inputs' design.
    algorithm = ot.MartinezSensitivityAlgorithm(ot.Sample(len(g), count), ot.Sample(g[:, None] / g.std()), samples)
    algorithm.setUseAsymptoticDistribution(True)
    algorithm.setConfidenceLevel(0.95)
    rows: list[dict[str, Any]] = [{"inputs": group} for group in groups]
    for key, order in (("first", "First"), ("total", "Total")):
        values = getattr(algorithm, f"get{order}OrderIndices")()
        law = getattr(algorithm, f"get{order}OrderIndicesDistribution")()
        for row, value, error in zip(rows, values, law.getStandardDeviation(), strict=True):
            row[key], row[f"{key}_interval"] = value, (value - 1.96 * error, value + 1.96 * error)
    return sorted(rows, key=lambda row: -row["total"])
