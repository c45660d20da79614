"""`hydro`: from a hull file to transfer-function files."""

import contextlib
import hashlib
import io
import logging
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from distributions.errors import Fault, InputError
from reliability._version import __version__
from reliability.analysis.analyze import Progress
from reliability.analysis.provenance import versions
from reliability.analysis.result import FORMAT, Record
from reliability.inputs.files import relative_to
from reliability.loads.transfer import SOUND_FROUDE_NUMBER
from reliability.loads.waves import wave_number
from reliability.methods.problem import AnalysisError
from reliability.report.files import write_atomically
from reliability.seakeeping.flow import Flow
from reliability.seakeeping.inputs import Loading, Seakeeping
from reliability.seakeeping.mesh import panels_of
from reliability.seakeeping.ship import Response, Ship
from reliability.seakeeping.tables import PressurePoint, response_tables
from reliability.study.toml import read_toml


class Hydro(Record):
    """The `files` that were written, and each of the `conditions` with its hydrostatics."""

    conditions: tuple[Mapping[str, Any], ...]
    files: tuple[str, ...]
    warnings: tuple[str, ...]

    _tables = ("conditions",)

    def __repr__(self) -> str:
        return f"Hydro({len(self.files)} files)"


@contextlib.contextmanager
def capytaine_quietly() -> Iterator[None]:
    """Importing Capytaine sets up the root logger to print; our own checks say what its warnings would."""
    root, own = logging.getLogger(), logging.getLogger("capytaine")
    handlers, level = root.handlers[:], root.level
    try:
        import capytaine  # noqa: F401
    except ImportError:
        raise InputError('hydro needs Capytaine; install it with: pip install "ship-reliability[hydro]"') from None
    root.handlers[:], root.level, before = handlers, level, own.level
    own.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        own.setLevel(before)


class Prepared:
    """One condition, checked and ready to solve."""

    def __init__(self, case: Seakeeping, loading: Loading) -> None:
        self.case, self.loading, panels = case, loading, panels_of(case.hull, loading.draught)
        origin = np.array([sum(panels.ends) / 2, 0.0, 0.0])
        self.ship = Ship(Flow(panels, origin, loading.speed, case.depth or math.inf, case.density), loading)
        self.waves = [(omega, heading) for heading in case.headings for omega in case.frequencies]
        self.points: dict[str, PressurePoint] = {}
        if faults := [*self._mesh_faults(), *self._place_faults()]:
            raise InputError(faults)

    def _length(self, omega: float) -> float:
        return float(2 * math.pi / wave_number(abs(omega), self.ship.flow.depth))

    def _mesh_faults(self) -> Iterator[Fault]:
        if self.case.frequencies[0] < (lowest := self.ship.flow.lowest):
            yield Fault(
                "frequencies", f"must be above {lowest:.3g} rad/s at this depth, for Capytaine's Green function"
            )
        if (shortest := self._length(self.case.frequencies[-1])) < (resolved := self.ship.panels.shortest_wave) / 2:
            mend = "give smaller panels or lower frequencies"
            yield Fault(
                "frequencies",
                f"the mesh is too coarse: it resolves waves of {resolved:.3g} m, and the shortest is "
                f"{shortest:.3g} m; {mend}",
            )

    def _place_faults(self) -> Iterator[Fault]:
        panels, draught = self.ship.panels, self.loading.draught
        (aft, fore), size = panels.ends, max(panels.breadth, 3 * draught)
        for point in self.case.points:
            y = point.y
            try:
                if point.z > draught:
                    y = math.copysign(panels.half_breadth(point.x), y)
                    is_near = abs(y - point.y) < point.z - draught + 0.01 * size and abs(
                        point.x - (aft + fore) / 2
                    ) < 0.6 * (fore - aft)
                    if not is_near or point.z > draught + size:
                        raise ValueError("lies off the hull, too far from the waterline to be on a flared side")
                x = point.x if point.z <= draught else min(max(point.x, aft), fore)
                sides = [np.array([x, side * y, min(point.z - draught, 0.0)]) for side in (1, -1)]
                self.points[point.name] = PressurePoint(
                    point.z - draught, [(at, panels.weights_at(at)) for at in sides]
                )
            except ValueError as error:
                yield Fault(f"points.{point.name}", str(error))
        for cut in self.case.sections:
            if not 0 <= cut.neutral_axis <= size:
                yield Fault(f"sections.{cut.name}", f"has its neutral_axis at {cut.neutral_axis:g} m, off the hull")
            if not panels.ends[0] <= cut.x <= panels.ends[1]:
                yield Fault(
                    f"sections.{cut.name}",
                    f"lies off the hull, which runs from x = {panels.ends[0]:g} to {panels.ends[1]:g} m",
                )

    def cautions(self) -> Iterator[str]:
        flow, resolved = self.ship.flow, self.ship.panels.shortest_wave
        yield from self.ship.cautions()
        has_side_points = not all(point.is_on_centreline for point in self.points.values())
        has_oblique_waves = any(heading % 90 for heading in self.case.headings)
        if self.ship.froude_number >= SOUND_FROUDE_NUMBER and has_side_points and has_oblique_waves:
            yield (
                f"at a Froude number of {self.ship.froude_number:.2f}, the side pressure in quartering seas is wrong: "
                "the lee side gets as much as the weather side, because the Green function is that of zero speed. "
                "Check it with a program that is made for forward speed."
            )
        if coarse := [
            wave for wave in self.waves if min(self._length(wave[0]), self._length(flow.encounter(*wave))) < resolved
        ]:
            yield (
                f"the mesh is too coarse for {len(coarse)} of {len(self.waves)} waves, from "
                f"{min(coarse)[0]:.3g} rad/s: it resolves "
                f"{resolved:.3g} m, and they, or those that the ship makes in them, are shorter. Check them "
                "with smaller panels."
            )

    def responses(
        self, cache: Path | None, progress: Progress | None
    ) -> tuple[dict[tuple[float, float], Response], int]:
        """And how many came from the cache, which holds the flow and so outlasts a change of mass or points."""
        flow, found = self.ship.flow, {}
        identity = np.array([flow.speed, flow.depth, flow.density]).tobytes() + flow.panels.corners.tobytes()
        digest, left = hashlib.sha256(identity + __version__.encode()).hexdigest()[:16], dict[float, list[Any]]()
        paths = {wave: cache / f"{digest}-{wave[0]:.9g}-{wave[1]:.9g}.npy" for wave in self.waves if cache}
        for wave in self.waves:
            try:
                found[wave] = self.ship.respond(wave[0], wave[1], np.load(paths[wave]))
            except (KeyError, OSError, ValueError, EOFError):
                left.setdefault(flow.encounter(*wave), []).append(wave)
        reused = len(found)
        for met, waves in left.items():
            if progress:
                progress(self.loading.name, len(found) / len(self.waves))
            for wave, pressures in zip(waves, flow.pressures(met, waves), strict=True):
                if not np.isfinite(pressures).all():
                    raise AnalysisError(
                        f"The flow has no finite solution at {wave[0]:g} rad/s and {wave[1]:g}°: check the mesh."
                    )
                if cache:
                    np.save(stream := io.BytesIO(), pressures)
                    write_atomically(paths[wave], stream.getvalue())
                found[wave] = self.ship.respond(wave[0], wave[1], pressures)
        return found, reused


def _prepared(case: Seakeeping) -> list[Prepared]:
    ready, faults = [], []
    for loading in case.conditions:
        try:
            ready.append(Prepared(case, loading))
        except InputError as error:
            faults += [Fault(f.key, f"{f.message} (in {loading.name})") for f in error.faults]
    if faults:
        raise InputError(faults)
    return ready


def hydro(
    hull: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    progress: Progress | None = None,
) -> Hydro:
    """Solve a hull file, or a dict of its keys, and write each condition's transfer functions into a folder in `out`.

    `out` is beside the file if absent, with the same name less its suffix. Solved waves are kept in its `.cache`.
    """
    path = None if isinstance(hull, Mapping) else Path(hull)
    tables, text = read_toml(path) if path else (hull, repr(hull))
    if out is None and path is None:
        raise InputError([Fault("out", "is missing; name a folder for the files")])
    folder = Path(out) if out is not None else Path(str(path)).with_suffix("")
    with capytaine_quietly():
        try:
            with relative_to(path.parent if path else Path()):
                case = Seakeeping(**tables)  # type: ignore[arg-type]
            ready = _prepared(case)
        except InputError as error:
            raise InputError(error.faults, path and str(path)) from None  # type: ignore[arg-type]
        try:
            for name in (".cache", *(loading.name for loading in case.conditions)):
                (folder / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made as a folder: {error.strerror}", str(folder)) from None
        files, rows = [], []
        for each in ready:
            (responses, reused), ship = each.responses(folder / ".cache", progress), each.ship
            for name, content in response_tables(case, ship, each.points, responses):
                write_atomically(target := folder / each.loading.name / f"{name}.csv", content.encode())
                files.append(str(target))
            hydrostatics = {"displacement": ship.displacement / 1e3, "lcb": ship.lcb, "gm": ship.gm}
            rows.append(
                {
                    "name": each.loading.name,
                    "panels": len(ship.panels.areas),
                    **hydrostatics,
                    "waves": len(responses),
                    "reused": reused,
                }
            )
    mesh, found = case.hull.mesh, (str(file) for each in ready for file in (folder / each.loading.name).glob("*.csv"))
    stale = sorted(set(found) - set(files))
    warnings = [f"{each.loading.name}: {text}" for each in ready for text in each.cautions()]
    warnings += [f"{file} is not of this run, and may be out of date." for file in stale]
    if case.wetting is not None:
        warnings.append("wetting has no effect, because the wet zone follows the load in each sea state: remove it.")
    return Hydro(
        format=FORMAT,
        command="hydro",
        title=case.title,
        version=__version__,
        conditions=rows,
        files=files,
        warnings=warnings,
        provenance={
            "studies": [{"file": path and path.name, "text": text}],
            "files": {mesh.name: mesh.sha256} if mesh else {},
            "versions": versions("capytaine"),
        },
    )
