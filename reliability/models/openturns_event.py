"""A margin as an event of OpenTURNS, in the inputs' own units."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from distributions.arrays import Array, Real
from distributions.joint import Joint

if TYPE_CHECKING:
    import openturns as ot

# The steps of the finite differences, in standard deviations of each input. OpenTURNS's own steps have one fixed
# size, which would be far too large for a Paris constant.
_GRADIENT_STEP, _HESSIAN_STEP = 1e-5, 1e-3


def failure_event(joint: Joint, margin: Callable[[Mapping[str, Array]], Real]) -> "ot.ThresholdEvent":
    """The event that `margin` is zero or less. It is given the samples of each input by name."""
    import openturns as ot

    distribution = joint.to_openturns()

    def evaluate(points: ot.Sample) -> Array:
        rows = np.asarray(points).T
        with np.errstate(all="ignore"):
            values = margin(dict(zip(joint.names, rows, strict=True)))
        return np.array(np.broadcast_to(values, rows.shape[1]))[:, None]

    function = ot.PythonFunction(len(joint.names), 1, func_sample=evaluate)
    function.setInputDescription(list(joint.names))
    function.setOutputDescription(["margin"])
    spreads = np.array([each.from_normal(1.0) - each.from_normal(-1.0) for each in joint.marginals.values()]) / 2
    evaluation = function.getEvaluation()
    function.setGradient(ot.CenteredFiniteDifferenceGradient(ot.Point(_GRADIENT_STEP * spreads), evaluation))
    function.setHessian(ot.CenteredFiniteDifferenceHessian(ot.Point(_HESSIAN_STEP * spreads), evaluation))
    output = ot.CompositeRandomVector(function, ot.RandomVector(distribution))
    return ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)
