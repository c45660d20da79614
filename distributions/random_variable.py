"""What the adapters to scipy and OpenTURNS need of a distribution."""

from typing import Protocol

from distributions.arrays import Real


class RandomVariable(Protocol):
    def from_normal(self, u: Real) -> Real: ...

    def pdf(self, x: Real) -> Real: ...

    def cdf(self, x: Real) -> Real: ...

    def sf(self, x: Real) -> Real: ...

    def moments(self) -> tuple[float, float]: ...
