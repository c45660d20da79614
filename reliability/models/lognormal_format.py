"""Wirsching's lognormal format: the exact index of a margin that is a sum of normal variables."""

from collections.abc import Mapping

import numpy as np

from distributions import Lognormal
from reliability.models.limit_state import LimitState

NAME = "lognormal-format index"


def margin_deviation(
    model: LimitState, powers: Mapping[str, float], normal_slopes: Mapping[str, float]
) -> float | None:
    """The standard deviation of a margin that is the logarithm of a product of powers of the inputs.

    `powers` has the exponent of each input that enters in this way. `normal_slopes` has the margin's slope in each
    auxiliary variable. The result is None unless every random input is such a factor, and is a whole lognormal.
    """
    slopes = dict(normal_slopes)
    for key, variable in model.random_inputs.items():
        if key not in powers or not isinstance(variable, Lognormal) or variable.lower or variable.upper:
            return None
        _, log_deviation = variable.log_moments
        slopes[key] = powers[key] * log_deviation
    weights = np.array([slopes[key] for key in model.joint.names])
    return float(np.sqrt(weights @ model.joint.matrix @ weights))
