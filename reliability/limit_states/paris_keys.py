"""The keys of the law of crack growth."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, PrivateAttr

from distributions import Distribution, units
from distributions.errors import Fault, InputError, shown
from distributions.foreign import as_distribution
from distributions.spec import Spec, faults_of, fold_keys, one_of, rule
from reliability.fracture.paris import LAWS, SOURCE, ParisLaw
from reliability.inputs.quantity import Number, Quantity, median, number

STAGES = (("paris_c", "paris_m"), ("paris_c_low", "paris_m_low"))
_UNIT = re.compile(
    r"(\w+)\s*/\s*cycles?\W*(?:with|per|and)?\W*(mpa|ksi|psi|n/mm\^?2)\W*?(?:(?:√|sqrt)\W*(\w+)|(\w+)\^\(?(?:0?\.5|1/2))\W*(?:m)?"
)
# A ΔK in MPa√mm, and the growth there in mm a cycle that is typical of steel.
_USUAL_K, _USUAL_RATE = 500.0, 4e-5


def paris_unit_factor(unit: str, m: float) -> float:
    """From the unit of a Paris constant to mm/cycle with MPa√mm.

    >>> round(paris_unit_factor("m/cycle, MPa√m", 3), 5)
    0.03162
    """
    if not (match := _UNIT.fullmatch(unit.strip().lower().replace("**", "^"))):
        raise ValueError(f'needs the units of both growth and K, as in "m/cycle, MPa√m", not {shown(unit)}')
    intensity = units.factor(match[2], "MPa") * units.factor(match[3] or match[4], "mm") ** 0.5
    return units.factor(match[1], "mm") / intensity**m  # type: ignore[no-any-return]


def _converted(given: Any, slope: Any) -> Any:
    """A constant with its unit taken out."""
    value: Any
    unit: str | None
    if isinstance(given, str):
        value, unit = units.split(given)
    else:
        value = as_distribution(given) if isinstance(given, Mapping) and "fit" not in given else given
        unit = value.unit if isinstance(value, Distribution) else None
    if not unit:
        return value
    if slope is None or isinstance(m := Quantity(above=0).read(slope), Distribution):
        raise ValueError("has a unit, which needs a fixed exponent to convert it; give it in mm/cycle with MPa√mm")
    factor = paris_unit_factor(unit, m)
    return value.scaled(factor) if isinstance(value, Distribution) else value * factor


def _has_unit(given: object) -> bool:
    """Whether a constant, as the user wrote it, states a unit."""
    if isinstance(given, str):
        return "/" in given
    if isinstance(given, Mapping):
        return any("/" in value for key, value in given.items() if key != "fit" and isinstance(value, str))
    return isinstance(given, Distribution) and given.unit is not None


def _in_own_units(data: dict[str, Any]) -> dict[str, Any]:
    for constant, slope in STAGES:
        try:
            data = {**data, constant: _converted(data.get(constant), data.get(slope))}
        except ValueError as error:
            raise InputError(fault.under(constant) for fault in faults_of(error)) from None
    return data


class ParisKeys(Spec):
    paris: Annotated[str | None, one_of(LAWS, "Paris law")] = Field(
        default=None, description="a catalogue law, in place of the four constants"
    )
    paris_c: Number = number('for mm/cycle and MPa√mm, or as in "6e-12 m/cycle, MPa√m"', "", None, above=0, below=1)
    paris_m: Number = number("exponent", "", None, above=0, most=20)
    paris_c_low: Number = number("of a steeper first stage, at low ΔK", "", None, above=0, below=1)
    paris_m_low: Number = number("exponent of that stage", "", None, above=0, most=20)
    paris_factor: Number = number("multiplies the rate of growth in both stages", "", 1.0, above=0)
    threshold: Number = number("ΔK below which a cycle does nothing; none if absent", "MPa*mm^0.5", None, least=0)

    # The constants that were written with a unit. Their conversion depends on the exponent, so it is done
    # again whenever the model is changed.
    _constants_with_units: dict[str, Any] = PrivateAttr(default_factory=dict)

    def __init__(self, /, **given: Any) -> None:
        data, faults = fold_keys(given)
        if faults:
            raise InputError(faults)
        super().__init__(**_in_own_units(data))
        written = {constant: data[constant] for constant, _ in STAGES if _has_unit(data.get(constant))}
        self._constants_with_units.update(written)

    def as_written(self) -> dict[str, Any]:
        return {**super().as_written(), **self._constants_with_units}

    @rule
    def _law_is_whole(self) -> Iterator[Fault]:
        given = [key for stage in STAGES for key in stage if not self._absent(key)]
        if self.paris and given:
            yield Fault(given[0], "cannot stand with paris, which names the constants; for scatter use paris_factor")
        for stage in () if self.paris else STAGES[: 1 + any(key.endswith("low") for key in given)]:
            yield from (Fault(key, "is missing; add it, or name a law as paris") for key in stage if key not in given)
        if len(given) == 4 and median(self.paris_m_low) <= median(self.paris_m):
            yield Fault("paris_m_low", "must be above paris_m, since the first stage is the steeper")

    def law(self) -> ParisLaw:
        """Bound."""
        own = (
            LAWS[self.paris] if self.paris else ParisLaw(self.paris_c, self.paris_m, self.paris_c_low, self.paris_m_low)
        )
        low = None if own.c_low is None else own.c_low * self.paris_factor
        return ParisLaw(own.c * self.paris_factor, own.m, low, own.m_low, self.threshold)

    def _law_sources(self) -> Iterator[str]:
        yield from [f"Paris law {self.paris}: {SOURCE}."] if self.paris else ()

    def _law_cautions(self) -> Iterator[str]:
        if self.threshold and not 30 <= self.threshold <= 400:
            yield f"threshold is {self.threshold:g} MPa√mm, where 63 is usual for welds: is it in MPa√m?"
        if self.paris:
            return
        rate, factor = self.paris_c * _USUAL_K**self.paris_m, paris_unit_factor("m/cycle, MPa√m", self.paris_m)
        said = (
            f"paris_c gives {rate:.2g} mm a cycle at ΔK = {_USUAL_K:g} MPa√mm, where {_USUAL_RATE:g} is usual for steel"
        )
        if rate > 9 * _USUAL_RATE and factor < 0.3 and rate * factor < 100 * _USUAL_RATE:
            yield f'{said}. If it is for m/cycle with MPa√m, write "{self.paris_c:.4g} m/cycle, MPa√m".'
        elif not 0.02 < rate / _USUAL_RATE < 50:
            yield f"{said}: check that it is for mm/cycle with MPa√mm, and not for m/cycle with MPa√m."
