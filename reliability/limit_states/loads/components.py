"""The `components` of a spectral load: transfer functions, and what turns each into stress."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from distributions.errors import Fault
from distributions.spec import Spec, one_of, rule
from reliability.inputs.files import naming_the_file
from reliability.inputs.quantity import Number, number
from reliability.inputs.transfer_files import FREQUENCY_UNITS, TransferFile, per_metre, read_transfer, transfers
from reliability.inputs.transfer_units import conversion
from reliability.loads.transfer import SYMMETRIES, Transfer, aligned

# The usual half-height, in m, of the wet zone in the pressure files of release 0.1.
FIXED_ZONE = 3.0
_ASK = {
    "frequency_unit": "add it, as rad/s, Hz or s for a period",
    "head_seas": "add it: 180 or 0, whichever heading is head seas there",
    "speed": "add the ship's speed, even if it is 0",
}


def _files(given: object) -> tuple[TransferFile, ...]:
    return tuple(map(read_transfer, given if isinstance(given, list | tuple) and given else [given]))


Files = Annotated[tuple[TransferFile, ...], naming_the_file(_files)]


def _stated_height(file: TransferFile) -> float | None:
    share = file.facts.get("fixed_zone_share")
    if share is not None and 0 < share < 1:
        return float(FIXED_ZONE * (1 - 2 * share))
    return file.facts.get("above_waterline")


def _into_unit_of(first: TransferFile, file: TransferFile) -> float:
    """What brings a file to the unit of its component's first. One that states no unit is taken to be in that."""
    unit, wanted = file.facts["unit"], first.facts["unit"]
    if not unit or not wanted:
        return 1.0
    scale = conversion(unit, wanted)
    if scale is None:
        raise ValueError(f"its files have different units: {wanted} in {first.name}, and {unit} in {file.name}")
    return scale


class Source(NamedTuple):
    """All that decides a component's transfer functions."""

    own: tuple[Transfer, ...]
    opposite: tuple[Transfer, ...]
    symmetry: str | None


class Component(Spec):
    """One transfer function. The components of a load add as complex numbers."""

    file: Files = Field(description="a HydroStar .rao file or a table; or a list of them, one for each speed")
    factor: Number = number("MPa for each unit of the file; with gives, a further factor", "", None)
    gives: Annotated[str | None, one_of(("vertical-moment", "horizontal-moment", "pressure"), "quantity")] = Field(
        default=None, description="vertical-moment or horizontal-moment on the section, or pressure on the stiffener"
    )
    name: str | None = Field(default=None, description="name of the component", min_length=1)
    symmetry: Annotated[str | None, one_of(SYMMETRIES, "symmetry")] = Field(
        default=None, description="symmetric, antisymmetric or one-sided, to mirror the headings"
    )
    opposite: Files = Field(default=(), description="for a one-sided quantity: its file at the mirror-image point")
    frequency_unit: Annotated[str | None, one_of(FREQUENCY_UNITS, "frequency unit")] = Field(
        default=None, description="rad/s, Hz, or s for a period, if the file does not say"
    )
    head_seas: Number = number("180 or 0: the heading of head seas, if the file does not say", "", None, fixed=True)
    speed: Number = number("of the ship, if the file does not say", "m/s", None, least=0, below=40, fixed=True)
    depth: Number = number("of the water, if the file does not say; deep if absent", "m", None, above=0, fixed=True)
    above_waterline: Number = number(
        "for a sea pressure: the height of its point, negative below the waterline, for the wet zone",
        "m",
        None,
        above=-100,
        below=100,
        fixed=True,
    )

    @property
    def files(self) -> tuple[TransferFile, ...]:
        return (*self.file, *self.opposite)

    @property
    def holds_sea_pressure(self) -> bool:
        """Whether the file says so."""
        facts = self.file[0].facts
        return facts.get("holds") == "pressure" or "fixed_zone_share" in facts

    @property
    def height(self) -> float | None:
        """Of a sea pressure's point above the waterline, in m; None if that is not known."""
        if self.above_waterline is not None:
            return float(self.above_waterline)
        return _stated_height(self.file[0])

    @property
    def head(self) -> float:
        """The m of water for each unit of the file. Raises `ValueError` unless the file holds a pressure."""
        return per_metre(self.file[0], "kPa") / self.file[0].water_weight

    @rule
    def _has_a_pressure_to_clip(self) -> Iterator[Fault]:
        if self.above_waterline is None and len({_stated_height(file) for file in self.files}) > 1:
            yield Fault("file", "its files are for different heights above the waterline; give those of one point")
        if self.height is None:
            return
        try:
            per_metre(self.file[0], "kPa")
        except ValueError:
            name = self.file[0].name
            yield Fault("above_waterline", f"needs a pressure, but {name} does not state a unit such as kPa/m")

    def _fact(self, file: TransferFile, key: str) -> Any:
        stated = file.facts.get(key)
        return getattr(self, key) if stated is None else stated

    @rule
    def _is_told(self) -> Iterator[Fault]:
        if self.factor is None and self.gives is None:
            yield Fault("factor", "is missing; add it (MPa for each unit of the file), or say what the file gives")
        if self.head_seas not in (None, 0, 180):
            yield Fault("head_seas", f"must be 180 or 0, not {self.head_seas:g}")
        for file in self.files:
            for key in (*_ASK, "depth"):
                stated, own = file.facts.get(key), getattr(self, key)
                listed = key == "speed" and file.speeds is not None
                if own is not None and (listed or stated not in (None, own)):
                    yield Fault(key, f"contradicts {file.name}, which states its own; remove it")
                elif own is None and stated is None and key in _ASK and not listed:
                    yield Fault(key, f"cannot be told from {file.name}; {_ASK[key]}")

    def _transfers(self, files: Sequence[TransferFile]) -> tuple[Transfer, ...]:
        found = []
        for file in files:
            unit, head_seas, speed, depth = (self._fact(file, key) for key in (*_ASK, "depth"))
            found += transfers(file, unit, head_seas, speed, depth or math.inf, _into_unit_of(self.file[0], file))
        return tuple(sorted(found, key=lambda transfer: transfer.speed))

    @property
    def mirroring(self) -> str | None:
        usual = {"vertical-moment": "symmetric", "horizontal-moment": "antisymmetric", "pressure": "one-sided"}
        stated = self.symmetry or self.file[0].facts.get("symmetry") or usual.get(self.gives or "")
        return "one-sided" if self.opposite else stated

    @property
    def source(self) -> Source:
        return Source(self._transfers(self.file), self._transfers(self.opposite), self.mirroring)


def _whole_circle(source: Source, position: int, alone: bool, origin: float) -> Transfer:
    # Mirroring is right only with the origin of phase on the centreline, so that is moved first.
    transfer = source.own[position].with_origin(origin)
    if not transfer.is_half:
        return transfer
    if source.opposite:
        image = source.opposite[position].with_origin(origin)
        return transfer.mirrored(1.0, aligned([transfer, image])[1])
    if source.symmetry == "one-sided":
        raise ValueError(
            "a one-sided quantity has waves from one side only, and cannot be mirrored onto itself; give the whole "
            'circle, or its file at the mirror-image point as opposite. On the centreline, give symmetry "symmetric"'
        )
    if source.symmetry is None and not alone:
        raise ValueError("one has waves from one side only, and its symmetry cannot be told; add symmetry")
    return transfer.mirrored(-1.0 if source.symmetry == "antisymmetric" else 1.0)


@functools.lru_cache(maxsize=256)
def by_speed(sources: tuple[Source, ...]) -> tuple[tuple[Transfer, ...], ...]:
    """The components at each speed, mirrored, on the same frequencies and with one origin of phase.

    Raises `ValueError` if they cannot be.
    """
    speeds = [[t.speed for t in side] for source in sources for side in (source.own, source.opposite) if side]
    if any(len(own) != len(speeds[0]) or not np.allclose(own, speeds[0], atol=0.01) for own in speeds):
        raise ValueError("their speeds differ; give all the same ones")
    if len(set(speeds[0])) < len(speeds[0]):
        raise ValueError("a list of files needs one for each speed, but a speed stands twice")
    alone = len(sources) == 1
    origins = [t.origin[0] for source in sources for t in (*source.own, *source.opposite) if t.origin]
    origin = origins[0] if origins else 0.0
    return tuple(
        tuple(aligned([_whole_circle(source, position, alone, origin) for source in sources]))
        for position in range(len(speeds[0]))
    )
