"""The `geometry` key and its dimensions."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, ClassVar

from pydantic import Field, PlainValidator

from distributions.errors import Fault, choose
from distributions.spec import Spec, in_turn, rule
from reliability.fracture import geometries
from reliability.fracture.surface import SurfaceCrack
from reliability.inputs.quantity import Column, Number, Quantity, column, declared, median, number

# For each geometry: its class, the keys that it needs, and those that it may have.
GEOMETRIES: dict[str, tuple[Any, tuple[str, ...], tuple[str, ...]]] = {
    "centre-crack": (geometries.CentreCrack, ("width",), ()),
    "stiffened-centre-crack": (geometries.StiffenedCentreCrack, ("width",), ()),
    "edge-crack": (geometries.EdgeCrack, ("width",), ()),
    "longitudinal": (
        geometries.Longitudinal,
        ("web_depth", "web_thickness", "plate_width", "plate_thickness", "span"),
        ("load_shedding",),
    ),
    "surface-crack": (SurfaceCrack, ("thickness", "width", "aspect_ratio"), ("bending_share", "attachment_length")),
    "constant": (geometries.ConstantFactor, ("geometry_factor",), ()),
    "table": (geometries.TabulatedFactor, ("size", "geometry_factor"), ("width",)),
}

_SOURCES = {
    "centre-crack": "SSC-430, eqs. 4.3 and 4.9",
    "stiffened-centre-crack": "SSC-430, eqs. 4.4 and 4.9",
    "edge-crack": "SSC-430, eqs. 4.13 and C27",
    "longitudinal": "SSC-430, eqs. 4.12 to 4.17",
    "surface-crack": "JCSS Probabilistic Model Code, fatigue, Annex A; reference stress, BS 7910",
    "constant": "the user's factor in SSC-430, eq. 3.10",
    "table": "the user's factors in SSC-430, eq. 3.10",
}


class _FactorOrColumn(Quantity):
    def read(self, value: object) -> Number:
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
            return Column(Quantity(above=0, fixed=True)).read(value)
        return super().read(value)


def _geometry(name: object) -> str:
    spelt = name.lower().replace("center", "centre") if isinstance(name, str) else name
    return choose(spelt, GEOMETRIES, "geometry")


class CrackGeometry(Spec):
    """The keys that describe a cracked shape."""

    # The key whose crack must fit the shape.
    _crack_key: ClassVar[str]

    geometry: Annotated[str, PlainValidator(_geometry)] = Field(description=f"one of {', '.join(GEOMETRIES)}")
    width: Number = number("the whole width of the plate", "mm", None, above=0)
    thickness: Number = number(
        "of the plate with a surface crack; or the greatest depth at which a through crack is detected",
        "mm",
        None,
        above=0,
    )
    aspect_ratio: Number = number(
        "a/c at the start; or to detect a constant or table crack by its length", "", None, above=0, most=10
    )
    bending_share: Number = number("of the stress at the surface; 0 if absent", "", None, least=0, most=1)
    attachment_length: Number = number("from weld toe to weld toe, for Mk; no weld if absent", "mm", None, above=0)
    web_depth: Number = number("of the longitudinal", "mm", None, above=0)
    web_thickness: Number = number("of the longitudinal", "mm", None, above=0)
    plate_width: Number = number("of the plating that belongs to the longitudinal", "mm", None, above=0)
    plate_thickness: Number = number("of that plating", "mm", None, above=0)
    span: Number = number("of the longitudinal, between frames", "mm", None, above=0)
    load_shedding: bool | None = Field(
        default=None,
        description="whether a cracked longitudinal sheds load to its neighbours; false if absent",
    )
    geometry_factor: Number = declared("Y in K = Y σ √(πa); a list for table", _FactorOrColumn(above=0), None)
    size: tuple[float, ...] | None = column("crack sizes a of the table", "mm", None, above=0)

    def _for_detection(self) -> tuple[str, ...]:
        """The keys that the geometry does not need, but an inspection may."""
        return ()

    def _dimensions(self) -> dict[str, Any]:
        _, needed, optional = GEOMETRIES[self.geometry]
        return {key: value for key in needed + optional if (value := getattr(self, key)) is not None}

    def shape(self) -> geometries.Geometry:
        """Bound: the cracked shape."""
        return GEOMETRIES[self.geometry][0](**self._dimensions())  # type: ignore[no-any-return]

    def _geometry_sources(self) -> Iterator[str]:
        yield f"Geometry {self.geometry}: {_SOURCES[self.geometry]}."

    def _dimension_faults(self) -> Iterator[Fault]:
        _, needed, optional = GEOMETRIES[self.geometry]
        used = ("geometry", *needed, *optional, *self._for_detection())
        for key in CrackGeometry.model_fields:
            if key in needed and self._absent(key):
                yield Fault(key, f"is missing; geometry {self.geometry} needs {', '.join(needed)}")
            elif key not in used and getattr(self, key, None) is not None:
                yield Fault(key, f"has no effect on geometry {self.geometry}; remove it")
        listed = isinstance(self.geometry_factor, tuple)
        if self.geometry == "constant" and listed:
            yield Fault("geometry_factor", 'is a list; give one number, or use geometry "table"')
        if self.geometry == "table" and self.size is not None and self.geometry_factor is not None:
            if not listed or len(self.geometry_factor) != len(self.size):
                yield Fault("geometry_factor", f"must be a list of {len(self.size)} numbers, one for each size")
            if any(a >= b for a, b in pairwise(self.size)):
                yield Fault("size", "must rise from each entry to the next")

    @rule
    def _crack_fits(self) -> Iterator[Fault]:
        return in_turn(self._dimension_faults(), self._room_faults())

    def _room_faults(self) -> Iterator[Fault]:
        shape = GEOMETRIES[self.geometry][0](**{k: median(v) for k, v in self._dimensions().items()})
        crack, room = median(getattr(self, self._crack_key)), float(shape.largest_crack)
        if crack >= room:
            limit = {
                "longitudinal": "web_depth",
                "table": "size table or width",
                "surface-crack": "thickness or width",
            }.get(self.geometry, "width")
            message = f"{crack:g} mm does not fit: the {limit} ends at {room:g} mm; check both and their units"
            yield Fault(self._crack_key, message)
