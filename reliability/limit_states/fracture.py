"""The failure assessment diagram limit state of SSC-430."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field
from scipy.special import log_ndtr

from distributions.arrays import Real
from distributions.errors import Fault
from distributions.spec import rule
from reliability.fracture.assessment import Assessment
from reliability.inputs.quantity import Number, number
from reliability.limit_states.base import Identity, Implied, LimitState, Normals
from reliability.limit_states.crack_geometry import CrackGeometry
from reliability.limit_states.crack_material import CrackMaterial
from reliability.limit_states.loads.base import Reading
from reliability.limit_states.loads.constant import ConstantLoad
from reliability.limit_states.loads.kinds import AnyLoad
from reliability.limit_states.second_side import fracture as second_side
from reliability.loads.regime import largest_peak, lifetime_exceedance


class Fracture(CrackMaterial, CrackGeometry, LimitState):
    """Failure is an assessment point outside the diagram under the largest load of the life."""

    kind = "fracture"
    margin_name = "the lesser of ln(curve / Kr) and ln(Lr,max / Lr)"
    nominal_units: ClassVar[dict[str, str]] = {
        "critical_stress": "MPa",
        "critical_crack_length": "mm",
        "stress": "MPa",
    }
    conditional_name = "probability, SSC-430 eq. 5.1"
    _crack_key = "crack_length"

    load: AnyLoad = Field(description="the long-term stress")
    crack_length: Number = number("tip to tip for a centre crack; a surface crack's depth", "mm", above=0)
    years: Number = number("time that the crack is exposed to a cyclic load", "year", None, above=0)
    stress_error: Number = number("true stress over calculated stress", "", 1.0, above=0)
    scf: Number = number("stress concentration factor", "", 1.0, above=0)

    @rule
    def _material(self) -> Iterator[Fault]:
        yield from self._material_faults()

    @rule
    def _has_years(self) -> Iterator[Fault]:
        if self.years is None and not isinstance(self.load, ConstantLoad):
            yield Fault("years", "is missing; the largest peak of a cyclic load depends on it")

    @property
    def stress_factor(self) -> Real:
        """Bound: everything that multiplies the load's stress."""
        return self.stress_error * self.scf

    def assessment(self) -> Assessment:
        """Bound: the crack in its diagram."""
        return self.assess(self.shape(), self.crack_length)

    def peak(self, normals: Normals) -> Real:
        """Bound: the largest stress of the life, before `stress_factor`."""
        if (steady := self.load.steady_peak()) is not None:
            return steady
        return largest_peak(self.load.regimes(), -log_ndtr(normals.get("lifetime_maximum", 0.0)) / self.years)

    def period(self) -> float | None:
        return None if isinstance(self.load, ConstantLoad) else super().period()

    def implied(self) -> dict[str, Implied]:
        if isinstance(self.load, ConstantLoad):
            return {}
        return {"lifetime_maximum": Implied("largest peak of the life, by SSC-430 eq. 5.1", "MPa")}

    def implied_values(self, normals: Normals) -> dict[str, Real]:
        return {"lifetime_maximum": self.peak(normals)} if self.implied() else {}

    def margins(self, normals: Normals) -> dict[str, Real]:
        fracture, collapse = self.assessment().margins(self.stress_factor * self.peak(normals))
        return {"fracture": fracture, "collapse": collapse}

    def governing(self, normals: Normals) -> Real:
        """Of a sample that fails both ways, the mode that a rising stress reaches first."""
        assessment = self.assessment()
        reached = np.minimum(self.stress_factor * self.peak(normals), assessment.collapse_stress)
        return np.where((assessment.margins(reached)[0] <= 0) & (assessment.collapse_stress > 0), 0, 1)

    def conditional_probability(self) -> Real:
        critical = self.assessment().critical_stress() / self.stress_factor
        return lifetime_exceedance(self.load.regimes(), critical, self.years)

    def identities(self) -> Iterator[Identity]:
        return second_side.nominal(self)

    def structural_keys(self) -> set[str]:
        return super().structural_keys() | self._curve_keys()

    def suits_arrays(self) -> bool:
        return 0 < len(self.joint.names) <= 12

    def nominal_values(self) -> dict[str, Real]:
        assessment, peak = self.assessment(), self.peak({})
        stress = self.stress_factor * peak
        lr, kr = assessment.point(stress)
        return {
            "critical_stress": assessment.critical_stress() / self.stress_factor,
            "critical_crack_length": assessment.critical_crack_length(stress),
            "safety_margin": assessment.safety_margin(stress),
            "stress": peak,
            "lr": lr,
            "kr": kr,
        }

    def tables(self) -> dict[str, Callable[[], Any]]:
        return self.load.tables(Reading(None, float(self.stress_factor), self.years))

    def assessment_point(self, normals: Normals) -> tuple[Real, Real]:
        """Bound: Lr and Kr under the largest load."""
        return self.assessment().point(self.stress_factor * self.peak(normals))

    def assumptions(self) -> Iterator[str]:
        yield "The crack does not grow. It fails if the largest load of the life takes it out of the diagram."
        yield from self._material_assumptions()
        if self.load.steady_peak() is None:
            yield "The peaks are independent of each other. A peak is the still-water stress plus half a range."
        yield from self.load.assumptions()

    def sources(self) -> Iterator[str]:
        yield from self._material_sources()
        yield from self._geometry_sources()
        if self.load.steady_peak() is None:
            yield "Largest load of the life: SSC-430, eq. 5.1."
        yield from self.load.sources()

    def probability_cautions(self) -> Iterator[str]:
        yield from self.load.mean_stress_held_for_life()

    def range_cautions(self) -> Iterator[str]:
        yield from self.shape().range_warnings(self.crack_length)

    def cautions(self) -> Iterator[str]:
        yield from self.load.cautions(peaks=True)
        yield from self._material_cautions()
        if (
            self.size is not None
            and self.assessment().critical_crack_length(self.stress_factor * self.peak({})) > self.size[-1]
        ):
            yield f"critical_crack_length is past the last size, {self.size[-1]:g} mm: extend the table to find it."
        yield from self.load.extrapolated_peak(float(self.assessment().quick_critical_stress() / self.stress_factor))
