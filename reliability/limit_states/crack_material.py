"""The keys that place a crack in a failure assessment diagram."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from distributions.arrays import Real
from distributions.errors import Fault
from distributions.spec import Spec, one_of
from reliability.fracture import diagrams
from reliability.fracture.assessment import Assessment
from reliability.fracture.geometries import Geometry
from reliability.fracture.steels import STEELS
from reliability.inputs.quantity import Number, column, median, number

# Each curve, with its place in SSC-430.
DIAGRAMS = {
    "simplified-2b": "eq. 3.24",
    "level-2a": "eq. 3.11",
    "level-2a-luders": "eqs. 3.14 to 3.18",
    "level-2b": "eq. 3.20",
}

_PLAUSIBLE = {"youngs_modulus": (6e4, 2.5e5, "MPa"), "yield_strength": (80, 2000, "MPa"), "ctod": (1e-3, 10, "mm")}


class CrackMaterial(Spec):
    """The steel, its toughness and residual stress, and the assessment curve."""

    steel: Annotated[str | None, one_of(STEELS, "steel")] = Field(
        default=None, description="a steel of SSC-430 Table 3.1, for the strengths that are absent"
    )
    yield_strength: Number = number("yield strength", "MPa", None, above=0)
    tensile_strength: Number = number("tensile strength, for the Level 2 curves", "MPa", None, above=0)
    youngs_modulus: Number = number("Young's modulus", "MPa", 206000.0, above=1000)
    ctod: Number = number("critical crack tip opening displacement", "mm", None, above=0)
    residual_stress: Number = number("residual stress across the crack", "MPa", None)
    fad: Annotated[str, one_of(DIAGRAMS, "assessment curve")] = Field(
        default="simplified-2b", description=f"assessment curve: {', '.join(DIAGRAMS)}"
    )
    luders_strain: Number = number(
        "length of the yield plateau, for level-2a-luders; estimated if absent", "", None, least=0, below=0.2
    )
    true_strain: tuple[float, ...] | None = column("stress-strain curve, for level-2b", "", None, least=0)
    true_stress: tuple[float, ...] | None = column("stress-strain curve, for level-2b", "MPa", None, least=0)
    constraint: Annotated[str, one_of(("plane-stress", "plane-strain"), "constraint")] = Field(
        default="plane-stress", description="plane-stress or plane-strain, for the toughness"
    )
    poisson: Number = number("Poisson's ratio, for plane strain", "", 0.3, least=0, most=0.5)
    residual_combination: Annotated[str, one_of(("sum", "root-sum-square"), "combination")] = Field(
        default="sum",
        description="of applied and residual K: sum, or root-sum-square to reproduce SSC-430's tables",
    )

    def _property(self, key: str) -> Any:
        own = getattr(self, key)
        return getattr(STEELS[self.steel], key) if own is None and self.steel else own

    def _curve_keys(self) -> set[str]:
        return {"yield_strength", "youngs_modulus"} if self.true_stress else set()

    def _diagram(self) -> diagrams.Diagram:
        strength, tensile = self._property("yield_strength"), self._property("tensile_strength")
        if self.fad == "level-2a":
            return diagrams.Level2A() if tensile is None else diagrams.Level2A(diagrams.flow_cutoff(strength, tensile))
        if self.fad == "level-2a-luders":
            return diagrams.Level2ALuders(strength, tensile, self.youngs_modulus, self._property("luders_strain"))
        if self.fad == "level-2b":
            # The lists describe the median steel. A sample's yield strength scales that curve.
            specimen: CrackMaterial = self.__dict__.get("unbound", self)
            tested, modulus = median(specimen._property("yield_strength")), median(specimen.youngs_modulus)
            scaled = None if tensile is None else tensile * tested / strength
            return diagrams.Level2B(self.true_strain or (), self.true_stress or (), tested, modulus, scaled)
        return diagrams.Simplified2B()

    def assess(self, shape: Geometry, crack_length: Real) -> Assessment:
        """Bound: the assessment of a crack in this steel."""
        return Assessment(
            shape,
            self._diagram(),
            crack_length,
            self._property("yield_strength"),
            self.youngs_modulus,
            self.ctod,
            0.0 if self.residual_stress is None else self.residual_stress,
            self.constraint == "plane-strain",
            self.poisson,
            self.residual_combination == "root-sum-square",
        )

    def _material_faults(self) -> Iterator[Fault]:
        if self._absent("ctod"):
            yield Fault("ctod", "is missing; add it (the critical CTOD, in mm)")
        if self._absent("yield_strength", "steel"):
            yield Fault("yield_strength", "is missing; add it, or name a steel")
        strength, tensile = map(median, map(self._property, ("yield_strength", "tensile_strength")))
        if tensile is None and self.fad == "level-2a-luders":
            yield Fault("tensile_strength", f"is missing; {self.fad} needs it for its cut-off")
        if strength is not None and tensile is not None and tensile < strength:
            yield Fault("tensile_strength", f"must not be below yield_strength, {strength:g} MPa, but is {tensile:g}")
        for key, fad in (
            ("luders_strain", "level-2a-luders"),
            ("true_strain", "level-2b"),
            ("true_stress", "level-2b"),
        ):
            if getattr(self, key) is not None and self.fad != fad:
                yield Fault(key, f'has no effect on {self.fad}; remove it, or set fad = "{fad}"')
            elif getattr(self, key) is None and self.fad == fad == "level-2b":
                yield Fault(key, "is missing; level-2b is built from the lists true_strain and true_stress")
        if self.true_strain is not None and self.true_stress is not None:
            try:
                diagrams.Level2B(self.true_strain, self.true_stress, strength, 1.0)
            except ValueError as error:
                yield Fault("true_strain", str(error))
            else:
                yield from self._curve_faults(self.true_strain, self.true_stress, strength)

    def _curve_faults(
        self, strain: Sequence[float], stress: Sequence[float], strength: float | None
    ) -> Iterator[Fault]:
        if strength is None:
            return
        proof = float(np.interp(strength / median(self.youngs_modulus) + 0.002, (0, *strain), (0, *stress)))
        if not 0.85 <= proof / strength <= 1.15:
            message = f"is {proof:.4g} MPa at 0.2 % plastic strain, but the yield strength is {strength:g} MPa"
            yield Fault("true_stress", f"{message}; give stresses in MPa and strains as fractions, of this steel")

    def _material_assumptions(self) -> Iterator[str]:
        yield f"The assessment curve is {self.fad}, and the toughness follows from the CTOD, as {self.constraint}."
        yield "stress_error and scf multiply the applied stress, never the residual stress."

    def _material_sources(self) -> Iterator[str]:
        yield f"Assessment curve {self.fad}: SSC-430, {DIAGRAMS[self.fad]}."
        yield "Toughness: SSC-430, eq. 3.28. Safety margin: eq. 3.35."
        yield "Assessment point: SSC-430, eqs. 4.8 and 4.10, with ρ from eqs. 4.5 to 4.7."

    def _material_cautions(self) -> Iterator[str]:
        strength = self._property("yield_strength")
        values = {"youngs_modulus": self.youngs_modulus, "yield_strength": strength, "ctod": self.ctod}
        for key, (least, most, unit) in _PLAUSIBLE.items():
            if not least <= values[key] <= most:
                yield f"{key} is {values[key]:g} {unit}, outside {least:g} to {most:g} {unit}: check its unit."
        if self.residual_stress is None:
            yield "residual_stress is absent and taken as 0, which is unsafe near a weld: give it, even if it is 0."
        elif self.residual_stress > 1.001 * strength:
            yield f"residual_stress {self.residual_stress:g} MPa is above the yield strength, {strength:g} MPa."
        elif self.residual_stress < 0:
            yield "residual_stress is compressive and is credited in full, though service loads may shake it out."
        if self.residual_combination == "root-sum-square":
            yield (
                "A root sum of squares of applied and residual K contradicts SSC-430 eq. 4.10, on the unsafe "
                "side. Use it only to reproduce Tables 5.13, 5.14, 5.16 and 5.18."
            )
        if self.fad == "level-2a" and self._property("tensile_strength") is None:
            yield f"tensile_strength is absent, so level-2a is cut off at Lr = {diagrams.Level2A().lr_max:g}."
        if self.fad == "level-2a-luders" and self._property("luders_strain") is None and strength >= 800:
            yield f"The Lüders strain is estimated at {strength:g} MPa, past SSC-430 eq. 3.15's limit of 800 MPa."
        if self.fad == "level-2a" and self._property("luders_strain"):
            yield f"{self.steel} has a yield plateau, for which level-2a is unsafe past Lr = 1: use level-2a-luders."
