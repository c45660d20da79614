"""An OpenTURNS distribution for a variable that OpenTURNS has no family for. Importing this module loads OpenTURNS."""

from collections.abc import Sequence
from typing import Any

import openturns as ot
from scipy.special import ndtri

from distributions.random_variable import RandomVariable

# OpenTURNS wants numerical ends for every distribution. Its own leave out about 1e-14, and these leave out 1e-17.
_RANGE_IN_NORMALS = 8.5


class OpenTurnsAdapter(ot.PythonDistribution):  # type: ignore[misc]
    """`bounded` says whether the variable has a true lower end, and a true upper end."""

    def __init__(self, variable: RandomVariable, bounded: tuple[bool, bool]) -> None:
        super().__init__(1)
        self.variable = variable
        self.bounded = bounded

    def _at(self, normal: float) -> float:
        return float(self.variable.from_normal(normal))

    def getRange(self) -> Any:
        lowest = self._at(-_RANGE_IN_NORMALS)
        highest = self._at(_RANGE_IN_NORMALS)
        return ot.Interval([lowest], [highest], [self.bounded[0]], [self.bounded[1]])

    def getRealization(self) -> list[float]:
        return [self._at(ot.DistFunc.rNormal())]

    def computePDF(self, point: Sequence[float]) -> float:
        return float(self.variable.pdf(point[0]))

    def computeCDF(self, point: Sequence[float]) -> float:
        return float(self.variable.cdf(point[0]))

    def computeComplementaryCDF(self, point: Sequence[float]) -> float:
        return float(self.variable.sf(point[0]))

    def computeScalarQuantile(self, probability: float, tail: bool = False) -> float:
        normal = ndtri(probability)
        if tail:
            normal = -normal
        return self._at(min(max(normal, -_RANGE_IN_NORMALS), _RANGE_IN_NORMALS))

    def computeQuantile(self, probability: float, tail: bool = False) -> list[float]:
        return [self.computeScalarQuantile(probability, tail)]

    def getMean(self) -> list[float]:
        return [self.variable.moments()[0]]

    def getStandardDeviation(self) -> list[float]:
        return [self.variable.moments()[1]]

    def isContinuous(self) -> bool:
        return True
