"""The stress of one condition of a spectral load, in all the sea states of its route."""

import functools

import numpy as np

from distributions.arrays import Real
from reliability.loads import wet_zone
from reliability.loads.rec56 import SECONDS_PER_YEAR
from reliability.loads.regime import Regime
from reliability.loads.response import Cells, integrate
from reliability.models.loads.spectral_cycles import Counting, Term, long_term_ranges
from reliability.models.loads.spectral_keys import SpectralKeys
from reliability.models.realisation import Realisation

# The warnings weigh the sea states by their damage on this S-N slope.
USUAL_SLOPE = 3.0
# The N of Hughes and Franklin's eq. 2, if the load gives none.
USUAL_WEIBULL_CYCLES = 1e8
# The long-term ranges in the wet zone are fitted as for this S-N slope, which weighs the large ranges most.
_EXCEEDANCE_SLOPE = 6.0


class SpectralResponse:
    """`load` has the overrides of one condition in place, and `x` is its realisation."""

    def __init__(self, load: SpectralKeys, x: Realisation) -> None:
        self.load = load
        self.x = x
        self.components = load.components or ()

    @functools.cached_property
    def cells(self) -> Cells:
        """The spectral moments for each sea state, heading and speed."""
        return integrate(self.load.transfers(), self.load.route())

    @property
    def seconds_at_sea(self) -> Real:
        """In a year that is all spent in this condition."""
        return SECONDS_PER_YEAR * self.x.value_or("at_sea", 1.0)

    @property
    def wet_point(self) -> wet_zone.WetPoint | None:
        """The highest of the sea pressures whose height is known."""
        points = [
            wet_zone.WetPoint(position, component.height, component.head)
            for position, component in enumerate(self.components)
            if component.height is not None
        ]
        return max(points, key=lambda point: point.height, default=None)

    def terms(self) -> list[Term]:
        """The stress as factors on blends of the components. All that holds no samples is one blend."""
        stress_per_pressure: Real = 1.0
        if self.load.stiffener is not None:
            stress_per_pressure = self.load.stiffener.stress_per_pressure_at(self.x.part("stiffener"))
        count = len(self.components)
        terms = []
        fixed = np.zeros(count)
        pressures = np.zeros(count)
        for position, component in enumerate(self.components):
            factor = self.x.part("components", position).value_or("factor", 1.0)
            blend = self.load.conversion(component) * np.eye(count)[position]
            on_the_stiffener: Real = 1.0
            if component.gives == "pressure":
                on_the_stiffener = stress_per_pressure
            if np.ndim(factor):
                terms.append(Term(factor * on_the_stiffener, blend))
            elif np.ndim(on_the_stiffener):
                pressures += factor * blend
            else:
                fixed += factor * on_the_stiffener * blend
        if pressures.any():
            terms.append(Term(stress_per_pressure, pressures))
        if fixed.any():
            terms.append(Term(1.0, fixed))
        return terms or [Term(0.0, np.ones(count))]

    def stress_factors(self) -> list[float]:
        """MPa for each unit of each component's file. The realisation must be at one point."""
        factors: list[float] = np.sum([term.factor * term.blend for term in self.terms()], axis=0).tolist()
        return factors

    def felt_factors(self) -> list[float]:
        """`stress_factors`, with the mean share of the sea pressure that a point in the wet zone feels."""
        factors = self.stress_factors()
        point = self.wet_point
        if point is None:
            return factors
        variance = self.cells.moments[0, point.component, point.component]
        damage = self.cells.probability * variance ** (USUAL_SLOPE / 2)
        if damage.any():
            felt = np.average(wet_zone.felt_share(self.cells, point, USUAL_SLOPE) ** USUAL_SLOPE, weights=damage)
            factors[point.component] *= float(felt) ** (1 / USUAL_SLOPE)
        return factors

    def damage_counting(self, slope: float) -> Counting:
        """How the cycles are counted for the damage on an S-N or Paris `slope`."""
        counting = Counting(self.load.correction or "none", wet_point=self.wet_point)
        if self.load.weibull_shape is not None:
            cycles = self.load.weibull_cycles or USUAL_WEIBULL_CYCLES
            counting = counting._replace(weibull=(self.load.weibull_shape, cycles))
        if counting.wet_point is not None or counting.correction == "wirsching-light":
            counting = counting._replace(slope=slope)
        return counting

    def peak_regime(self) -> Regime:
        """The peaks of a sea state are always Rayleigh."""
        return self._regime(Counting(wet_point=self.wet_point))

    def damage_regime(self, slope: float) -> Regime:
        return self._regime(self.damage_counting(slope))

    def range_regime(self) -> Regime:
        """The ranges with no correction. In the wet zone they are not twice the peaks."""
        if self.wet_point is None:
            return self._regime(Counting())
        return self._regime(Counting(slope=_EXCEEDANCE_SLOPE, wet_point=self.wet_point))

    def _regime(self, counting: Counting) -> Regime:
        ranges = long_term_ranges(self.cells, self.terms(), counting)
        return Regime(ranges, self.seconds_at_sea * ranges.rate, self.x.value_or("mean_stress", 0.0))
