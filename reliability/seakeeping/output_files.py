"""Responses as our own transfer-function files. Those go with exp(+iωt), so each value is conjugated."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from distributions.arrays import Array
from reliability.seakeeping.inputs import Seakeeping
from reliability.seakeeping.ship import Response, Ship

_MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
_LOADS = {"horizontal-shear": 1, "vertical-shear": 2, "vertical-moment": 4, "horizontal-moment": 5}
_PARTS = ("incident", "diffracted", "radiated", "hydrostatic")


class PressurePoint(NamedTuple):
    """Its `height` above the waterline, and the place and panel weights of the point and of its mirror image."""

    height: float
    sides: list[tuple[Array, Array]]

    @property
    def is_on_centreline(self) -> bool:
        return bool(self.sides[0][0][1] == 0)


def response_tables(
    case: Seakeeping,
    ship: Ship,
    points: Mapping[str, PressurePoint],
    responses: Mapping[tuple[float, float], Response],
) -> Iterator[tuple[str, str]]:
    """Each file's name and text. A pressure has the whole circle of headings, by its mirror-image point."""
    loading = ship.loading

    def text(
        about: str,
        unit: str,
        symmetry: str,
        rows: Mapping[tuple[float, float], Any],
        parts: Sequence[str] = (),
        **more: str,
    ) -> str:
        facts = {
            "speed": f"{loading.speed:.9g} m/s",
            "depth": f"{case.depth:.9g} m" if case.depth else "deep",
            "head_seas": 180,
        }
        lines = [f"# {', '.join(filter(None, (' '.join(case.title.split()), loading.name, about)))}"]
        lines += [f"# {key}: {value}" for key, value in {**facts, "symmetry": symmetry, "unit": unit, **more}.items()]
        lines.append(
            ",".join(
                ["omega (rad/s),heading (deg),real,imaginary", *(f"{part}_real,{part}_imaginary" for part in parts)]
            )
        )
        for omega, heading in sorted(rows, key=lambda wave: wave[::-1]):
            values = np.conj(np.atleast_1d(rows[omega, heading])).view(float)
            lines.append(f"{omega:.9g},{heading:.9g}," + ",".join(f"{value + 0.0:.4g}" for value in values))
        return "\n".join(lines) + "\n"

    def symmetry(freedom: int) -> str:
        return "antisymmetric" if freedom % 2 else "symmetric"

    for i, name in enumerate(_MOTIONS):
        rows = {wave: response.motions[i] for wave, response in responses.items()}
        yield (
            f"motion-{name}",
            text(f"{name} amidships, at the waterline", "m/m" if i < 3 else "rad/m", symmetry(i), rows),
        )
    for cut in case.sections:
        axis = np.array([cut.x, 0.0, cut.neutral_axis - loading.draught])
        loads = {wave: response.loads_at(axis) / 1e6 for wave, response in responses.items()}
        for name, i in _LOADS.items():
            rows = {wave: each[i] for wave, each in loads.items()}
            yield (
                f"{name}-{cut.name}",
                text(f"{name} at x = {cut.x:g} m", "MN/m" if i < 3 else "MN*m/m", symmetry(i), rows),
            )
    for name, point in points.items():
        rows = {}
        for (omega, heading), response in responses.items():
            for side, angle in ((1, -heading % 360), (0, heading)):
                each = response.pressure_at(*point.sides[side]) / 1e3
                rows[omega, angle + 0.0] = np.array([each.sum(), *each])
        stated = {"above_waterline": f"{point.height:.6g} m", "water_density": f"{case.density:g} kg/m^3"}
        if not point.is_on_centreline:
            stated["hydro_froude_number"] = f"{ship.froude_number:.4f}"
        yield f"pressure-{name}", text(f"pressure at {name}", "kPa/m", "one-sided", rows, _PARTS, **stated)
