"""A fixed number, which may be written with a unit and must lie in a range."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from distributions import Distribution, units
from distributions.spec import finite


@runtime_checkable
class _PintQuantity(Protocol):
    """What a quantity of pint has. The test for it does not load pint."""

    magnitude: object
    units: object


@dataclass(frozen=True)
class FixedNumber:
    """Reads a number in `unit`. `above` and `below` are open limits; `least` and `most` are closed."""

    unit: str = ""
    above: float = -math.inf
    least: float = -math.inf
    below: float = math.inf
    most: float = math.inf

    def _allowed(self) -> str:
        limits = {"above": self.above, "at least": self.least, "below": self.below, "at most": self.most}
        stated = [f"{word} {limit:g}" for word, limit in limits.items() if math.isfinite(limit)]
        return f"{' and '.join(stated)} {self.unit}".strip()

    def _converted(self, value: object) -> object:
        if isinstance(value, int | float):
            return value
        if isinstance(value, str):
            amount, unit = units.split(value)
            return amount * units.factor(unit or self.unit, self.unit)
        if isinstance(value, _PintQuantity):
            return finite(value.magnitude) * units.factor(f"{value.units:~C}", self.unit)
        if isinstance(value, Mapping | Distribution):
            raise ValueError("must be a fixed number, not a distribution")
        return value

    def read(self, value: object) -> float:
        """The value in `unit`. Raises `ValueError` if it is not a number, or is out of range.

        >>> FixedNumber("m", above=0).read("250 cm")
        2.5
        """
        amount = finite(self._converted(value))
        if not (self.above < amount < self.below and self.least <= amount <= self.most):
            raise ValueError(f"must be {self._allowed()}, but is {amount:g}")
        return amount
