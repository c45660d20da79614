"""The `stiffener` of a load, which turns pressure into stress."""

from collections.abc import Iterator
from dataclasses import fields

from distributions.arrays import Real
from distributions.errors import Fault
from distributions.spec import Spec, rule
from reliability.loads.stiffener import Section, flange_stress
from reliability.models.realisation import Realisation
from reliability.schema.quantity import Number, median, number

DIMENSIONS = tuple(field.name for field in fields(Section))
# The bending moment of a clamped beam changes sign at 0.21 of the span.
_FARTHEST_TOE = 0.2


class Stiffener(Spec):
    """A longitudinal, clamped between frames. Its stress is that of the flange, at the bracket toe."""

    web_height: Number = number("between the plate and the flange", "mm", above=0)
    web_thickness: Number = number("of the web", "mm", above=0)
    flange_width: Number = number("0 for a flat bar", "mm", 0.0, least=0)
    flange_thickness: Number = number("0 for a flat bar", "mm", 0.0, least=0)
    plate_width: Number = number("the effective width of the attached plate", "mm", above=0)
    plate_thickness: Number = number("of the attached plate", "mm", above=0)
    span: Number = number("between frames", "mm", above=100)
    spacing: Number | None = number("the width that loads the stiffener; plate_width if absent", "mm", None, above=0)
    toe: Number = number("from the frame to the bracket toe", "mm", 0.0, least=0)

    @rule
    def _toe_is_near_the_frame(self) -> Iterator[Fault]:
        if median(self.toe) > _FARTHEST_TOE * median(self.span):
            yield Fault("toe", "must be within a fifth of the span; beyond that the clamped beam's moment changes sign")

    @rule
    def _flange_is_whole(self) -> Iterator[Fault]:
        if (median(self.flange_width) == 0) != (median(self.flange_thickness) == 0):
            yield Fault("flange_width", "and flange_thickness go together; give both, or neither for a flat bar")

    def section_at(self, x: Realisation) -> Section:
        return Section(*(x.value(key) for key in DIMENSIONS))

    def loaded_width_at(self, x: Realisation) -> Real:
        return x.value_or("spacing", x.plate_width)

    def stress_per_pressure_at(self, x: Realisation) -> Real:
        """MPa for each kPa on the outer face of the plate."""
        return flange_stress(self.section_at(x).modulus, x.span, self.loaded_width_at(x), x.toe)
