"""A number of a model: its unit, the values it can take, and the distribution that may stand for it."""

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, runtime_checkable

from pydantic import Field
from pydantic_core import core_schema

from distributions import Distribution, units
from distributions.errors import Fault, InputError, shown
from distributions.foreign import as_distribution
from distributions.spec import finite, fold_keys
from reliability.io.fit_files import is_fit
from reliability.schema.fitted import Fitted

# A key's value in a model: a number or a distribution. A text with a unit, such as "13 ksi", is kept as its number.
Number: TypeAlias = float | Distribution | str

MAX_COLUMN = 10_000
_MOST_FAULTS_IN_A_COLUMN = 10


@runtime_checkable
class _PintQuantity(Protocol):
    """A number with its unit from the library pint, which is slow to import."""

    @property
    def magnitude(self) -> object: ...

    @property
    def units(self) -> object: ...


def _as_fitted(value: object) -> Fitted | None:
    """The distribution that a fit stands for, or a table with the key `fit`. None for anything else."""
    if is_fit(value):
        return Fitted(fit=value)
    if isinstance(value, Mapping) and "fit" in fold_keys(value)[0]:
        return Fitted(**value)
    return None


@dataclass(frozen=True)
class Quantity:
    """Validates one key. `above` and `below` are open limits; `least` and `most` are closed."""

    unit: str | None = ""  # None takes a number in any unit as it is
    above: float | None = None
    least: float | None = None
    below: float | None = None
    most: float | None = None
    fixed: bool = False

    @functools.cached_property
    def limits(self) -> tuple[float, float]:
        lower = [limit for limit in (self.above, self.least) if limit is not None]
        upper = [limit for limit in (self.below, self.most) if limit is not None]
        return max(lower, default=-math.inf), min(upper, default=math.inf)

    @property
    def allowed(self) -> str:
        """The limits in words, with the unit. Empty if there are none."""
        limits = {"above": self.above, "at least": self.least, "below": self.below, "at most": self.most}
        text = " and ".join(f"{word} {limit:g}" for word, limit in limits.items() if limit is not None)
        if text and self.unit:
            return f"{text} {self.unit}"
        return text

    def admits(self, value: float) -> bool:
        lower, upper = self.limits
        return lower <= value <= upper and value not in (self.above, self.below)

    def read(self, value: object) -> float | Distribution:
        """The number or the distribution that `value` stands for, in this unit. Raises `ValueError`."""
        if self.fixed or isinstance(value, float | int | str | _PintQuantity):
            return self.read_fixed(value)
        variable = _as_fitted(value) or as_distribution(value)
        if variable is None:
            return self.read_fixed(value)
        return self._read_distribution(variable)

    def read_fixed(self, value: object) -> float:
        """The same for a value that must not be a distribution."""
        if isinstance(value, float | int):
            amount = finite(value)
        elif isinstance(value, str):
            amount, unit = units.split(value)
            if unit:
                amount = finite(amount * self._factor(unit))
        elif isinstance(value, _PintQuantity):
            amount = finite(value.magnitude) * self._factor(f"{value.units:~C}")
        elif isinstance(value, Mapping) or as_distribution(value) is not None:
            raise ValueError("must be a fixed number, not a distribution")
        else:
            amount = finite(value)
        if not self.admits(finite(amount)):
            raise ValueError(f"must be {self.allowed}, but is {amount:g}")
        return amount

    def _factor(self, unit: str) -> float:
        if self.unit is None:
            raise ValueError(f"takes no unit here, but has {shown(unit)}; give a bare number")
        return units.factor(unit, self.unit)

    def _read_distribution(self, variable: Distribution) -> float | Distribution:
        if isinstance(variable, Fitted) and self.unit not in (None, variable.stored["unit"]):
            raise ValueError(
                f"cannot take the {variable.name} of {variable.fit.name}, which is another kind of quantity"
            )
        if variable.unit is not None:
            try:
                self._factor(variable.unit)
            except ValueError as error:
                raise InputError([Fault("unit", str(error))]) from None
            variable = variable.in_unit(self.unit or "")
        if variable.constant is not None:
            return self.read_fixed(variable.constant)
        middle = median(variable)
        if not self.admits(middle):
            raise ValueError(f"must be {self.allowed}, but its median is {middle:g}")
        return variable

    def validate(self, value: object) -> object:
        """What the model holds for this key."""
        return self.read(value)

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.validate)


@dataclass(frozen=True)
class Column:
    """Validates a list of fixed numbers."""

    entry: Quantity
    shortest: int = 2

    def read(self, values: object) -> tuple[float, ...]:
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise ValueError(f"needs a list of numbers in [ ], not {shown(values)}")
        column = []
        faults = []
        for position, value in enumerate(values, 1):
            if position > MAX_COLUMN:
                raise ValueError(f"may have at most {MAX_COLUMN} entries")
            try:
                column.append(self.entry.read_fixed(value))
            except ValueError as error:
                faults.append(Fault("", f"entry {position} {error}"))
        if faults:
            raise InputError(faults[:_MOST_FAULTS_IN_A_COLUMN])
        if self.shortest == 1 and not column:
            raise ValueError("needs at least one entry")
        if len(column) < self.shortest:
            raise ValueError("needs at least two entries")
        return tuple(column)

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


def declared(about: str, reader: object, default: Any = ...) -> Any:
    """Declare a key that `reader` validates."""
    field = Field(default=default, description=about)
    field.metadata.append(reader)
    return field


def number(
    about: str,
    unit: str | None = "",
    default: object = ...,
    *,
    above: float | None = None,
    least: float | None = None,
    below: float | None = None,
    most: float | None = None,
    fixed: bool = False,
) -> Any:
    """Declare a key of a limit state or a load that takes a number or a distribution.

    Parameters
    ----------
    about
        What the key means, for messages, `help` and the report.
    unit
        The unit of a bare number, such as "MPa". A value that states another unit is converted to this one.
    default
        The value if the key is absent. None makes it optional. Without a default the key must be given.
    above, below
        Limits that the value must not reach.
    least, most
        Limits that the value may reach.
    fixed
        True if the key cannot be a distribution.

    Examples
    --------
    >>> from reliability import LimitState, Number, number
    >>> class Plate(LimitState):
    ...     thickness: Number = number("as built", "mm", above=0)
    >>> Plate(thickness="2 cm").thickness
    20.0
    """
    quantity = Quantity(unit, above, least, below, most, fixed)
    # pydantic does not validate a default, and a model holds its numbers as floats.
    if isinstance(default, int):
        default = float(default)
    elif isinstance(default, str):
        default = quantity.read(default)
    return declared(about, quantity, default)


def column(
    about: str,
    unit: str = "",
    default: object = ...,
    shortest: int = 2,
    *,
    above: float | None = None,
    least: float | None = None,
    below: float | None = None,
    most: float | None = None,
) -> Any:
    """Declare a key that takes a list of fixed numbers in `unit`."""
    return declared(about, Column(Quantity(unit, above, least, below, most, fixed=True), shortest), default)


def median(value: Number) -> float:
    """A fixed number itself, or the median of a distribution."""
    if isinstance(value, Distribution):
        return float(value.from_normal(0.0))
    return float(value)
