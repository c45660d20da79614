"""A scipy distribution for a variable that scipy has no family for. Importing this module loads scipy.stats."""

from typing import Any

from scipy import stats
from scipy.special import ndtri

from distributions.arrays import Real
from distributions.random_variable import RandomVariable


class ScipyAdapter(stats.rv_continuous):  # type: ignore[misc]
    def __init__(self, variable: RandomVariable, **options: Any) -> None:
        super().__init__(**options)
        self.variable = variable

    def _updated_ctor_param(self) -> dict[str, Any]:
        """The arguments with which scipy builds the distribution again when it freezes it."""
        return {**super()._updated_ctor_param(), "variable": self.variable}

    def _pdf(self, x: Real) -> Real:
        return self.variable.pdf(x)

    def _cdf(self, x: Real) -> Real:
        return self.variable.cdf(x)

    def _sf(self, x: Real) -> Real:
        return self.variable.sf(x)

    def _ppf(self, probability: Real) -> Real:
        return self.variable.from_normal(ndtri(probability))

    def _isf(self, probability: Real) -> Real:
        return self.variable.from_normal(-ndtri(probability))

    def _stats(self) -> tuple[float, float, None, None]:
        mean, std = self.variable.moments()
        return mean, std * std, None, None
