"""The spectral load: transfer functions in the sea states of a route."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import Field

from distributions import Distribution
from distributions.arrays import Array, Real
from distributions.errors import Fault
from distributions.spec import Spec, in_turn, one_of
from reliability.inputs.files import naming_the_file
from reliability.inputs.quantity import Number, column, number
from reliability.inputs.section_files import hull_section
from reliability.inputs.slots import slots
from reliability.inputs.transfer_files import per_metre
from reliability.limit_states.loads import spectral_notes
from reliability.limit_states.loads.base import Condition, Load, Reading, conditions_field
from reliability.limit_states.loads.components import Component, by_speed
from reliability.limit_states.loads.sea import RouteZone, Sea
from reliability.loads import bandwidth, wet_zone
from reliability.loads.hull_girder import HullSection
from reliability.loads.long_term import ANGLES, LongTermRanges, Mixture
from reliability.loads.rec56 import SECONDS_PER_YEAR
from reliability.loads.regime import Regime
from reliability.loads.response import Cells, Zone, integrate
from reliability.loads.transfer import Transfer

_Load = TypeVar("_Load", bound=Spec)
# The long-term ranges in the wet zone are fitted as for this S-N slope, which weighs the large ranges most.
_EXCEEDANCE_SLOPE = 6.0


class Counting(NamedTuple):
    """How the cycles of a sea state are counted."""

    correction: str = "none"
    # The S-N slope, where the correction or the wet zone depends on it. Peaks have none.
    slope: float | None = None
    # In place of the correction: a Weibull shape and its number of cycles.
    weibull: tuple[float, float] | None = None
    wet_point: wet_zone.WetPoint | None = None


@functools.lru_cache(maxsize=64)
def counted_cycles(cells: Cells, factors: tuple[float, ...], counting: Counting) -> list[bandwidth.Cycles]:
    """The cycles of each cell in an average second at sea."""
    weight = cells.probability
    if counting.wet_point is None:
        moments = cells.combined(factors)
    elif counting.slope is None:
        moments = wet_zone.peak_moments(cells, factors, counting.wet_point)
    else:
        moments, count = wet_zone.range_moments(cells, factors, counting.wet_point, counting.slope)
        weight = weight * count
    if counting.weibull:
        parts = bandwidth.weibull_form(moments, *counting.weibull)
    else:
        parts = bandwidth.cycles(moments, counting.correction, counting.slope or 0.0)
    return [part._replace(rate=part.rate * weight * (moments[0] > 0)) for part in parts]


@functools.lru_cache(maxsize=512)
def _mixture(cells: Cells, factors: tuple[float, ...], counting: Counting) -> Mixture:
    return Mixture(counted_cycles(cells, factors, counting))


def _ranges(cells: Cells, terms: Sequence[tuple[Real, Array]], counting: Counting) -> LongTermRanges:
    """For a sum of one or two terms, each a factor on a fixed blend of the components."""
    # Each blend is brought to unit size, so that it is found again whatever multiplies it.
    sizes = [float(np.sqrt(cells.combined(blend.tolist())[0] @ cells.probability)) or 1.0 for _, blend in terms]
    weights = [weight * size for (weight, _), size in zip(terms, sizes, strict=True)]
    blends = np.array([blend / size for (_, blend), size in zip(terms, sizes, strict=True)])

    def mixture(node: int) -> Mixture:
        blend = np.array([np.cos(np.pi * node / ANGLES), np.sin(np.pi * node / ANGLES)])[: len(blends)] @ blends
        return _mixture(cells, tuple(float(f"{factor:.12g}") for factor in blend), counting)

    if len(terms) == 1:
        return LongTermRanges(mixture, np.maximum(np.abs(weights[0]), 1e-30))
    angle = np.arctan2(weights[1], weights[0]) % np.pi * ANGLES / np.pi
    return LongTermRanges(mixture, np.maximum(np.hypot(*weights), 1e-30), angle)


class _Keys(Sea):
    components: tuple[Component, ...] | None = Field(default=None, description="the transfer functions", max_length=20)
    zones: tuple[RouteZone, ...] | None = Field(
        default=None,
        description="parts of the route, each with name, fraction and its own keys of the sea",
        max_length=200,
    )
    correction: Annotated[str | None, one_of(bandwidth.CORRECTIONS, "correction")] = Field(
        default=None, description="for a wide band: none (also if absent), wirsching-light, dirlik or tovo-benasciutti"
    )
    weibull_shape: Number = number(
        "in place of correction: k of Hughes and Franklin's eq. 2", "", None, least=0.5, most=3, fixed=True
    )
    weibull_cycles: Number = number("N of that equation; 1e8 if absent", "", None, least=100, fixed=True)
    at_sea: Number = number("share of the time at sea; 1 if absent", "", None, above=0, most=1)
    mean_stress: Number = number("still-water stress, for the peaks", "MPa", None)
    section: Annotated[HullSection | None, naming_the_file(hull_section)] = Field(
        default=None, description="a table of the hull girder's plates and stiffeners, for moments"
    )
    point: tuple[float, ...] | None = column("y to port and z up of the detail in that section", "m", None)
    ship_length: Number = number(
        "only to compare with Rec. 56's simplified life", "m", None, above=1, below=1000, fixed=True
    )


class SpectralCondition(_Keys, Condition):
    """A loading condition of a spectral load."""


class SpectralLoad(Load, _Keys):
    """A linear response, Gaussian and stationary within each sea state, summed over the route."""

    kind = "spectral"
    source = "Wang's spectral method, and SSC-430, eqs. 3.6 to 3.8"
    _alternatives = (("correction",), ("weibull_shape", "weibull_cycles"))

    conditions: tuple[SpectralCondition, ...] = conditions_field()

    def _in(self, condition: Condition) -> Self:
        return _replacing_companions(self, super()._in(condition), condition)

    def _has_pressure(self) -> bool:
        return any(component.gives == "pressure" for component in self.components or ())

    def seas(self) -> list[tuple[str, float, Self]]:
        """Each zone's name and share, and the load with its overrides."""
        if not self.zones:
            return [("", 1.0, self)]
        own = [{key: value for key, value in zone.given().items() if key in Sea.model_fields} for zone in self.zones]
        return [
            (z.name, z.fraction, _replacing_companions(self, self.unchecked(keys), z))
            for z, keys in zip(self.zones, own, strict=True)
        ]

    def transfers(self) -> tuple[tuple[Transfer, ...], ...]:
        return by_speed(tuple(component.source for component in self.components or ()))

    def route(self) -> tuple[Zone, ...]:
        return tuple(load.zone(name, fraction) for name, fraction, load in self.seas())

    def cells(self) -> Cells:
        return integrate(self.transfers(), self.route())

    def _conversion(self, component: Component) -> float:
        """From the file's unit to MPa, or to kPa for a pressure, before `factor`."""
        if component.gives is None:
            return 1.0
        target, files = "kPa" if component.gives == "pressure" else "MN*m", component.files
        if len({bool(file.facts["unit"]) for file in files}) > 1:
            raise ValueError("only some of its files state their unit; state it in all")
        unit = 1.0 if component.factor is not None and not files[0].facts["unit"] else per_metre(files[0], target)
        if component.gives == "pressure" or self.section is None or self.point is None:
            return unit
        moments = float(component.gives == "vertical-moment"), float(component.gives == "horizontal-moment")
        return unit * float(self.section.stress(self.point[0], self.point[1], *moments))

    def terms(self) -> list[tuple[Real, Array]]:
        """Bound: the stress as factors on blends of the components. All that is not sampled is one blend."""
        components = self.components or ()
        beam = self.stiffener.stress_per_pressure if self.stiffener else 1.0
        fixed, pressed, terms = np.zeros(len(components)), np.zeros(len(components)), []
        for component, axis in zip(components, np.eye(len(components)), strict=True):
            factor, blend = 1.0 if component.factor is None else component.factor, self._conversion(component) * axis
            if np.ndim(factor):
                terms.append((factor * (beam if component.gives == "pressure" else 1.0), blend))
            elif component.gives == "pressure" and np.ndim(beam):
                pressed += factor * blend
            else:
                fixed += factor * (beam if component.gives == "pressure" else 1.0) * blend
        return [*terms, *([(beam, pressed)] if pressed.any() else []), *([(1.0, fixed)] if fixed.any() else [])] or [
            (0.0, fixed + 1)
        ]

    def wet_point(self) -> wet_zone.WetPoint | None:
        """The highest of the sea pressures whose height is known."""
        points = [
            wet_zone.WetPoint(position, component.height, component.head)
            for position, component in enumerate(self.components or ())
            if component.height is not None
        ]
        return max(points, key=lambda point: point.height, default=None)

    def counting(self, slope: float | None) -> Counting:
        """How the cycles are counted for damage on an S-N `slope`. Peaks, which have none, are always Rayleigh."""
        wet_point = self.wet_point()
        if slope is None:
            return Counting(wet_point=wet_point)
        weibull = None
        if self.weibull_shape is not None:
            weibull = self.weibull_shape, self.weibull_cycles or 1e8
        needs_slope = wet_point is not None or self.correction == "wirsching-light"
        return Counting(self.correction or "none", slope if needs_slope else None, weibull, wet_point)

    @property
    def seconds_at_sea(self) -> Real:
        """In a year that is all spent in this condition."""
        return SECONDS_PER_YEAR * (1.0 if self.at_sea is None else self.at_sea)

    def _regime_by(self, counting: Counting, name: str, fraction: float) -> Regime:
        ranges = _ranges(self.cells(), self.terms(), counting)
        mean = 0.0 if self.mean_stress is None else self.mean_stress
        return Regime(ranges, fraction * self.seconds_at_sea * ranges.rate, mean, name)

    def _regime(self, name: str, fraction: float) -> Regime:
        return self._regime_by(self.counting(None), name, fraction)

    def _counted_regime(self, name: str, fraction: float, slope: float) -> Regime:
        return self._regime_by(self.counting(slope), name, fraction)

    def range_regimes(self) -> list[Regime]:
        """Bound: the ranges in each condition, with no correction. In the wet zone they are not twice the peaks."""
        regimes = []
        for name, fraction, case in self.cases():
            wet_point = case.wet_point()
            counting = Counting(slope=_EXCEEDANCE_SLOPE if wet_point else None, wet_point=wet_point)
            regimes.append(case._regime_by(counting, name, fraction))
        return regimes

    def _faults(self) -> Iterator[Fault]:
        return in_turn(self._key_faults(), self._component_faults())

    def _key_faults(self) -> Iterator[Fault]:
        if not self.__dict__.get("components", True):
            yield Fault("components", 'is missing; add a list such as [{ file = "vbm.rao", factor = 1e-7 }]')
        for name, _, load in self.seas():
            yield from (fault.under(f"zones.{name}") if name else fault for fault in load.sea_faults())
        if self.zones and abs((total := sum(zone.fraction for zone in self.zones)) - 1) > 5e-4:
            yield Fault("zones", f"their fractions must sum to 1, not {total:g}")
        for key in ("zones", "components"):
            names = [part.name.casefold() for part in getattr(self, key) or () if part.name]
            if len(set(names)) < len(names):
                yield Fault(key, "a name stands twice; give each its own")
        if self.weibull_shape is not None and self.correction not in (None, "none"):
            yield Fault("weibull_shape", "cannot stand with a correction; keep one")
        if self.weibull_cycles is not None and self.weibull_shape is None:
            yield Fault("weibull_cycles", "has no effect without weibull_shape")

    def _component_faults(self) -> Iterator[Fault]:
        components = self.components or ()
        bending = any(component.gives not in (None, "pressure") for component in components)
        for key in ("section", "point"):
            if bending != (getattr(self, key) is not None):
                yield Fault(
                    key,
                    "is missing; a moment needs it" if bending else "has no effect unless a component gives a moment",
                )
        if self.point and self.section:
            left, right, bottom, top = self.section.extent
            if len(self.point) != 2 or not (
                left - 1 <= self.point[0] <= right + 1 and bottom - 1 <= self.point[1] <= top + 1
            ):
                yield Fault(
                    "point", f"needs [y, z] within the section: {left:g} to {right:g} m, and {bottom:g} to {top:g} m"
                )
                return
        try:
            transfers = self.transfers()
            for component in components:
                self._conversion(component)
        except ValueError as error:
            yield Fault("components", str(error))
            return
        if len(components) > 1 and not all(file.facts["has_phase"] for c in components for file in c.files):
            yield Fault("components", "add with their phases, but a file has none")
        beam = self.stiffener is not None and any(isinstance(s.value, Distribution) for _, s in slots(self.stiffener))
        apart = {
            i if isinstance(c.factor, Distribution) else -1 - (beam and c.gives == "pressure")
            for i, c in enumerate(components)
        }
        if len(apart) > 2:
            yield Fault(
                "components",
                "may vary apart in two groups at most, the fixed ones being one; put common scatter into stress_error",
            )
        for zone in self.route():
            yield from _coverage_faults(zone, transfers)

    def _cautions(self) -> Iterator[str]:
        yield from spectral_notes.cautions(self)

    def assumptions(self) -> Iterator[str]:
        yield from super().assumptions()
        for _, _, load in self.cases():
            yield from spectral_notes.assumptions(load)

    def tables(self, reading: Reading) -> dict[str, Callable[[], Any]]:
        from reliability.limit_states.loads.spectral_tables import tables

        return tables(self, reading)


# Keys that belong to another. Whoever changes that one does not inherit them.
_COMPANIONS = {
    "scatter": ("period",),
    "spectrum": ("gamma", "ochi_shape"),
    "spreading": ("spreading_s",),
    "headings": ("heading_shares",),
    "speeds": ("speed_shares",),
}


def _replacing_companions(before: Spec, load: _Load, override: Spec) -> _Load:
    given = override.given()
    changed = [key for key in _COMPANIONS if key in given and repr(given[key]) != repr(getattr(before, key))]
    dropped = [key for owner in changed for key in _COMPANIONS[owner] if key not in given]
    return load.unchecked(dict.fromkeys(dropped)) if dropped else load


def _coverage_faults(zone: Zone, transfers: Sequence[Sequence[Transfer]]) -> Iterator[Fault]:
    speeds = [components[0].speed for components in transfers]
    listed = f"the files have {', '.join(f'{speed:.4g}' for speed in speeds)} m/s"
    if zone.speeds is None and len(speeds) > 1:
        yield Fault("speeds", f"is missing; {listed}, so say which are sailed")
    elif zone.speeds and not speeds[0] - 0.02 <= min(zone.speeds[0]) <= max(zone.speeds[0]) <= speeds[-1] + 0.02:
        yield Fault("speeds", f"must lie among those of the transfer functions, but {listed}")
    for components in transfers:
        known = components[0].headings
        if np.diff(known, append=known[0] + 360).max() > 90.01:
            stated = zone.headings and not zone.spreading and np.isin(np.round(zone.headings[0], 6), known).all()
            if not stated:
                mend = "add more, or state headings that they have, without spreading"
                yield Fault("headings", f"those of the transfer functions leave a gap of over 90°; {mend}")
