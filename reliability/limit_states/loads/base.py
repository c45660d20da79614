"""What every declared load has: loading conditions, ranges and peaks."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import Field

from distributions import Distribution
from distributions.arrays import Real
from distributions.errors import Fault
from distributions.spec import Spec, faults_so_far, field_names, one_of, rule, table_of
from reliability.fatigue.curves import SNCurve
from reliability.inputs.quantity import Number, number
from reliability.limit_states.loads.stiffener import Stiffener
from reliability.loads.rec56 import LOADED_SHARE
from reliability.loads.regime import Regime

_RULE_CONDITIONS = {"loaded": True, "full load": True, "ballast": False}


class Reading(NamedTuple):
    """How a limit state reads its load: on which S-N curve if any, times which factor, and for how long."""

    curve: SNCurve | None
    factor: float
    years: float


class Condition(Spec):
    """A loading condition. Its other keys override the load's."""

    name: str = Field(description="name of the condition", min_length=1)
    fraction: Number = number("share of the life", "", None, above=0, most=1, fixed=True)


def conditions_field() -> Any:
    return Field(default=(), description="overrides of the load, each with name and fraction", max_length=100)


class Load(Spec):
    """A long-term stress. Subclasses declare `conditions` with their own keys."""

    kind: ClassVar[str]
    source: ClassVar[str] = ""
    # Whether the load is given in peaks, so that it is its ranges that need `mean_stress`.
    given_in_peaks: ClassVar[bool] = False
    # Groups of keys that are alternatives: a condition that gives one group drops the load's others.
    _alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()

    conditions: tuple[Any, ...] = ()
    ship_type: Annotated[str | None, one_of(LOADED_SHARE, "ship type")] = Field(
        default=None,
        description="takes the fractions of conditions loaded and ballast from Rec. 56 Table III",
    )

    stiffener: Annotated[Stiffener | None, table_of(Stiffener)] = Field(
        default=None, description="the longitudinal that turns pressure into stress"
    )

    @rule
    def _stiffener_is_loaded(self) -> Iterator[Fault]:
        pressed = any(load._has_pressure() for _, _, load in self.cases())
        if pressed and self.stiffener is None:
            yield Fault("stiffener", "is missing; a pressure needs one to become a stress")
        elif self.stiffener is not None and not pressed:
            yield Fault("stiffener", "has no effect without a pressure; add that, or remove this")

    def _has_pressure(self) -> bool:
        return not self._absent(*(key for key in ("pressure", "pressure_range") if key in field_names(type(self))))

    def _with_pressure(self, stress: Real, pressure: Real) -> Real:
        """The stress, if any, plus the stiffener's under the pressure, if any, taken as in phase."""
        if pressure is None or self.stiffener is None:
            return stress
        return (0.0 if stress is None else stress) + pressure * abs(self.stiffener.stress_per_pressure)

    def _fraction(self, condition: Condition) -> float | None:
        loaded = _RULE_CONDITIONS.get(condition.name.strip().casefold())
        if condition.fraction is not None or self.ship_type is None or loaded is None:
            return condition.fraction  # type: ignore[no-any-return]
        return LOADED_SHARE[self.ship_type] if loaded else 1 - LOADED_SHARE[self.ship_type]

    def _in(self, condition: Condition) -> Self:
        own = {
            k: v for k in condition.model_fields_set - {"name", "fraction"} if (v := getattr(condition, k)) is not None
        }
        if any(key in own for group in self._alternatives for key in group):
            dropped = [key for group in self._alternatives if own.keys().isdisjoint(group) for key in group]
            own.update(dict.fromkeys(dropped))
        return self.unchecked({**own, "conditions": ()})

    def cases(self) -> list[tuple[str, float, Self]]:
        """Each condition's name, its share of the life, and the load with its overrides."""
        if not self.conditions:
            return [("", 1.0, self)]
        return [(c.name, self._fraction(c) or 0.0, self._in(c)) for c in self.conditions]

    @rule
    def _shares(self) -> Iterator[Fault]:
        shares = [self._fraction(condition) for condition in self.conditions]
        if self.ship_type and all(condition.fraction is not None for condition in self.conditions):
            yield Fault("ship_type", "has no effect; add conditions named loaded and ballast, without fractions")
        for position, share in enumerate(shares, 1):
            if share is None:
                mend = "add it, or name the conditions loaded and ballast and give ship_type"
                yield Fault(f"conditions[{position}].fraction", f"is missing; {mend}")
        total = sum(share or 0.0 for share in shares)
        if shares and None not in shares and abs(total - 1) > 5e-4:
            yield Fault("conditions", f"each fraction is a share of the life: they must sum to 1, not {total:g}")
        for name, count in Counter(condition.name.casefold() for condition in self.conditions).items():
            if count > 1:
                yield Fault("conditions", f"the name {name!r} stands {count} times; give each its own")

    @rule
    def _complete(self) -> Iterator[Fault]:
        found = [list(faults_so_far(load._faults)) for _, _, load in self.cases()]
        for position, faults in enumerate(found, 1):
            for fault in faults:
                everywhere = all(fault in others for others in found)
                yield fault if everywhere else fault.under(f"conditions[{position}]")

    def _faults(self) -> Iterator[Fault]:
        """What is wrong with the keys of one condition, overrides applied."""
        raise NotImplementedError

    def _missing(self, *keys: str) -> Iterator[Fault]:
        for key in keys:
            if self._absent(key):
                yield Fault(key, f"is missing; add it ({type(self).model_fields[key].description})")

    def _regime(self, name: str, fraction: float) -> Regime:
        raise NotImplementedError

    def regimes(self) -> list[Regime]:
        """Bound: the cycles in each condition, as they make peaks."""
        return self._regimes

    @functools.cached_property
    def _regimes(self) -> list[Regime]:
        return [load._regime(name, fraction) for name, fraction, load in self.cases()]

    def _counted_regime(self, name: str, fraction: float, slope: float) -> Regime:
        return self._regime(name, fraction)

    @functools.cached_property
    def _counted(self) -> dict[float, list[Regime]]:
        return {}

    def counted(self, slope: float) -> list[Regime]:
        """The cycles in each condition, as they do damage on an S-N or Paris `slope`."""
        if slope not in self._counted:
            self._counted[slope] = [load._counted_regime(name, share, slope) for name, share, load in self.cases()]
        return self._counted[slope]

    def tables(self, reading: Reading) -> dict[str, Callable[[], Any]]:
        """Bound, at the medians: what this kind of load adds to a result."""
        return {}

    def steady_peak(self) -> Real | None:
        """The peak stress of a load without cycles; None for any other."""
        return None

    def cautions(self, *, peaks: bool) -> Iterator[str]:
        """Warnings for a limit state that uses the load's peaks, or else its ranges."""
        cases = [load for _, _, load in self.cases()]
        if peaks != self.given_in_peaks and any(getattr(load, "mean_stress", 0) is None for load in cases):
            effect = "peaks are too low" if peaks else "ranges are too large"
            yield (
                f"mean_stress is absent and taken as 0. With a tensile still-water stress the {effect}: "
                "give mean_stress, even if it is 0."
            )
        for load in cases:
            yield from load._cautions()

    def _mean_stresses(self) -> list[Number]:
        """The still-water stress of each condition that has one, where the peaks are built on it."""
        if self.given_in_peaks:
            return []
        stresses = [getattr(load, "mean_stress", None) for _, _, load in self.cases()]
        return [stress for stress in stresses if stress is not None]

    def ignored_mean_stress(self) -> Iterator[str]:
        """Bound, at the medians: a warning for a limit state that reads the ranges alone."""
        if any(stress != 0 for stress in self._mean_stresses()):
            yield (
                "mean_stress has no effect on this result: the damage comes from the stress ranges alone, with no "
                "mean-stress correction. Only a fracture assessment uses it."
            )

    def mean_stress_held_for_life(self) -> Iterator[str]:
        """A warning for a limit state that reads the peaks."""
        if any(isinstance(stress, Distribution) for stress in self._mean_stresses()):
            yield (
                "mean_stress is random, and is drawn once and held for the whole life. If it changes from voyage to "
                "voyage, the life meets higher values and pf is too low, often by several times. For a safe "
                "answer, give mean_stress the distribution of the largest value of all the voyages."
            )

    def assumptions(self) -> Iterator[str]:
        yield f"Load. {(type(self).__doc__ or self.kind).splitlines()[0]}"
        if self.conditions:
            shares = ", ".join(f"{name} {100 * share:.4g} %" for name, share, _ in self.cases())
            yield f"The life is shared among the conditions: {shares}."
        if self.stiffener is not None:
            yield "The stiffener is a beam clamped at the frames, and its stress is the flange's at the bracket toe."

    def sources(self) -> Iterator[str]:
        if self.source:
            yield f"Load: {self.source}."

    def _cautions(self) -> Iterator[str]:
        yield from ()

    def extrapolated_peak(self, stress: float) -> Iterator[str]:
        """A warning if this peak stress lies outside what the load's data cover."""
        yield from ()

    def extrapolated_damage(self, slope: float) -> Iterator[str]:
        """A warning if much of the damage on this S-N slope comes from outside the load's data."""
        yield from ()
