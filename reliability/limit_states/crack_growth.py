"""The limit state of a growing crack, with its inspections."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field
from scipy.special import log_ndtr

from distributions import Distribution
from distributions.arrays import Array, Real
from distributions.errors import Fault
from distributions.spec import rule
from reliability.fracture import growth
from reliability.fracture.detection import through_crack_depth
from reliability.fracture.geometries import CentreCrack, ConstantFactor, Geometry
from reliability.fracture.surface import SurfaceCrack
from reliability.inputs.quantity import Number, median, number
from reliability.limit_states import growth_notes
from reliability.limit_states.base import Identity, Implied, LimitState, Normals
from reliability.limit_states.crack_geometry import CrackGeometry
from reliability.limit_states.crack_material import CrackMaterial
from reliability.limit_states.inspections import Inspection
from reliability.limit_states.loads.base import Reading
from reliability.limit_states.loads.kinds import CyclicLoad
from reliability.limit_states.paris_keys import ParisKeys
from reliability.loads.regime import Regime

# Samples that are stepped together. More would not stay in the processor's cache.
_CHUNK = 600
_LINEAR_BELOW = 1e-3
# Every sample keeps a weight for each inspection, so the memory sets a limit.
_MOST_INSPECTIONS = 400
_FROM_AN_EDGE = ("edge-crack", "longitudinal")


class CrackGrowth(CrackMaterial, ParisKeys, CrackGeometry, LimitState):
    """Failure is a crack that reaches `final_size`, or leaves the assessment diagram on the way, within `years`."""

    kind = "crack-growth"
    margin_name = "ln(life / years)"
    nominal_units: ClassVar[dict[str, str]] = {"life_years": "years", "size_at_end": "mm", "size_at_failure": "mm"}
    _crack_key = "initial_size"

    load: CyclicLoad = Field(description="the long-term stress")
    initial_size: Number = number("a surface crack's depth; tip to tip for a centre crack", "mm", above=0)
    final_size: Number = number(
        "at failure. Above a surface crack's thickness, its length when through", "mm", None, above=0
    )
    years: Number = number("service life", "year", above=0)
    stress_error: Number = number("true stress over calculated stress", "", 1.0, above=0)
    scf: Number = number("stress concentration factor", "", 1.0, above=0)
    inspections: tuple[Inspection, ...] = Field(default=(), description="in the order of their years")

    def _is_left_out(self, key: str) -> bool:
        return key in self.__dict__ and (self._absent(key) or key not in self.model_fields_set)

    @rule
    def _has_an_end(self) -> Iterator[Fault]:
        if not all(map(self._is_left_out, CrackMaterial.model_fields)):
            yield from self._material_faults()
        elif self.final_size is None:
            yield Fault("final_size", "is missing; add it, or the fracture inputs ctod and yield_strength")
        if self.final_size is not None and (start := median(self.initial_size)) >= (end := median(self.final_size)):
            yield Fault("initial_size", f"must be below final_size, but {start:g} mm is not below {end:g} mm")

    @rule
    def _inspections_fit(self) -> Iterator[Fault]:
        if len(self.inspections) > _MOST_INSPECTIONS:
            yield Fault(
                "inspections",
                f"has {len(self.inspections)} entries, but at most {_MOST_INSPECTIONS} can be used; "
                "leave out the earliest of those that found nothing",
            )
        for position, inspection in enumerate(self.inspections, 1):
            place = f"inspections[{position}]"
            if isinstance(self.years, Distribution) or inspection.year >= self.years:
                yield Fault(f"{place}.year", f"must lie within a fixed life, before its end; years is {self.years}")
            elif position > 1 and inspection.year < self.inspections[position - 2].year:
                yield Fault(f"{place}.year", "is before that of the inspection above; put them in order")
            yield from (Fault(place, text) for text in map(self.lacks, inspection.dimensions()) if text)

    def _for_detection(self) -> tuple[str, ...]:
        return ("aspect_ratio",) if self.geometry in ("constant", "table") else ("thickness",)

    def lacks(self, dimension: str) -> str | None:
        """Why the crack's depth or length is not known, if it is not."""
        is_part_through = self.geometry in ("constant", "table")
        if dimension == "length" and is_part_through and self.aspect_ratio is None:
            return "is a detection curve for crack length, but this geometry gives a depth; add aspect_ratio"
        if dimension == "depth" and not is_part_through and self.thickness is None and self.web_thickness is None:
            return "is a detection curve for crack depth, which ends at the thickness of the plate; add thickness"
        return None

    def crack_at(self, path: growth.Path, age: Real) -> dict[str, Real]:
        """Bound: the size, and the depth and length as far as they are known."""
        size, length = path.crack_at(age)
        if self.geometry in ("constant", "table"):
            return {
                "size": size,
                "depth": size,
                "length": None if self.aspect_ratio is None else 2 * size / self.aspect_ratio,
            }
        if self.geometry == "surface-crack":
            return {"size": size, "depth": size, "length": length}
        thickness = self.web_thickness if self.thickness is None else self.thickness
        if thickness is None:
            return {"size": size, "depth": None, "length": length}
        tips = 1 if self.geometry in _FROM_AN_EDGE else 2
        return {"size": size, "depth": through_crack_depth(size, tips, thickness), "length": length}

    def _detection_assumptions(self) -> Iterator[str]:
        if not any("depth" in inspection.dimensions() for inspection in self.inspections):
            return
        if self.geometry in _FROM_AN_EDGE:
            yield "A detection curve for depth is read at the crack's size, but at no more than the thickness."
        elif self.geometry in ("centre-crack", "stiffened-centre-crack"):
            yield "A detection curve for depth is read at half the crack's length, but at no more than the thickness."

    @property
    def stress_factor(self) -> Real:
        return self.stress_error * self.scf

    @property
    def goes_through(self) -> bool:
        """Whether a surface crack is followed beyond the wall."""
        model: Self = self.__dict__.get("unbound", self)
        return model.final_size is None or median(model.final_size) > median(model.thickness)

    def regimes(self) -> list[Regime]:
        """Bound: the cycles that make the crack grow."""
        return self._regimes

    @functools.cached_property
    def _regimes(self) -> list[Regime]:
        # Every step of a path asks for these, and working them out took a third of its time.
        return self.load.counted(self.median_of("paris_m", self.law().m))

    def rate(self, intensity: Real) -> Real:
        """Bound: mm a year, where K is `intensity` for each MPa."""
        return self.law().annual_growth(self.regimes(), intensity * self.stress_factor)

    def _hazard(self, geometry: Geometry, crack: Real) -> Real:
        critical = self.assess(geometry, crack).quick_critical_stress() / self.stress_factor
        return sum(regime.peak_hazard(np.where(critical > 0, critical, -1e30)) for regime in self.load.regimes())

    @functools.cached_property
    def _count(self) -> int:
        return max(np.size(slot.value) for slot in self.numbers.values())

    @property
    def _shares_a_path(self) -> bool:
        """Whether the samples differ only in their speed and in where they start and end."""
        own = [] if self.geometry == "constant" else list(self._dimensions().values())
        varies = any(isinstance(value, np.ndarray) for value in (self.law().m, *own))
        return self.ctod is None and self.law().is_plain and self.geometry != "surface-crack" and not varies

    def _shared_path(self, initial: Real) -> growth.Path:
        shape, factor = (
            (ConstantFactor(1.0), self.geometry_factor) if self.geometry == "constant" else (self.shape(), 1.0)
        )
        speed = (1 + isinstance(shape, CentreCrack)) * self.rate(factor)
        return growth.SharedPath(shape, float(self.law().m), speed, initial, self.final_size)

    def path(self, initial: Real, count: int = 1) -> growth.Path:
        """Bound: the growth from this size, for `count` samples or as many as the model holds."""
        if self._shares_a_path:
            return self._shared_path(initial)
        shape, count = self.shape(), max(count, self._count, np.size(initial))
        if isinstance(shape, SurfaceCrack):
            stages = growth.surface_stages(shape, self.rate, initial, self.final_size, count, through=self.goes_through)
        else:
            stages = [growth.straight_stage(shape, self.rate, initial, self.final_size, count)]
        return growth.SteppedPath(stages, None if self.ctod is None else self._hazard)

    def new_size(self, normal: Real) -> Real:
        """Bound: another draw of the initial size."""
        initial = self.__dict__["unbound"].initial_size
        return (
            np.maximum(initial.from_normal(normal), growth.SMALLEST) if isinstance(initial, Distribution) else initial
        )

    def life_on(self, path: Any, endurance: Real) -> Real:
        """Bound: the age at failure, if fracture comes when the hazard has summed to `endurance`."""
        return path.life if self.ctod is None else path.age_at(endurance)

    def follow(self, normals: Normals) -> tuple[Real, list[Real], list[tuple[float, growth.Path]]]:
        """Bound: the time of failure, each inspection's log-likelihood, and each crack with its year of birth."""
        endurance = -log_ndtr(normals.get("lifetime_maximum", 0.0))
        cracks, logs = [(0.0, self.path(self.initial_size, np.size(endurance)))], []
        time = self.life_on(cracks[0][1], endurance)
        for position, inspection in enumerate(self.inspections, 1):
            (born, path), year = cracks[-1], inspection.year
            logs.append(inspection.log_likelihood(self.crack_at(path, year - born)))
            if inspection.repaired:
                if isinstance(path, growth.SteppedPath) and self.ctod is not None:
                    endurance = np.maximum(endurance - path.hazard_by(year - born), 1e-300)
                initial = self.new_size(normals.get(f"inspections.{position}.initial_size", 0.0))
                cracks.append((year, self.path(initial, np.size(time))))
                time = np.where(time <= year, time, year + self.life_on(cracks[-1][1], endurance))
        return time, logs, cracks

    def in_chunks(self, normals: Normals, work: Callable[[Self, Normals], list[Real]]) -> Array:
        """Bound: the rows that `work` gives, a few samples at a time where each has its own nodes."""
        values = {key: slot.value for key, slot in self.numbers.items() if np.ndim(slot.value)} | dict(normals)
        count = max(map(np.size, values.values()), default=1)
        if count <= _CHUNK or self._shares_a_path:
            return np.array([np.broadcast_to(row, count) for row in work(self, normals)])
        model = self.__dict__["unbound"]
        parts = (
            {k: v[i : i + _CHUNK] if np.size(v) > 1 else v for k, v in values.items()} for i in range(0, count, _CHUNK)
        )
        medians = {key: slot.value for key, slot in self.numbers.items()}
        return np.hstack([model.bind(medians | part).in_chunks(part, work) for part in parts])

    def history(self, normals: Normals) -> Array:
        def rows(bound: Self, own: Normals) -> list[Real]:
            time, logs, _ = bound.follow(own)
            return [time, *logs]

        return self.in_chunks(normals, rows)

    def inspection_years(self) -> list[float]:
        return [inspection.year for inspection in self.inspections]

    def until(self, year: float) -> Self:
        return self.unchecked({"years": year, "inspections": tuple(i for i in self.inspections if i.year < year)})

    def implied(self) -> dict[str, Implied]:
        found = (
            {} if self.ctod is None else {"lifetime_maximum": Implied("how severe the peaks are, as a standard normal")}
        )
        model = self.__dict__.get("unbound", self)
        repairs = [
            n for n, i in enumerate(self.inspections, 1) if i.repaired and isinstance(model.initial_size, Distribution)
        ]
        return found | {
            f"inspections.{n}.initial_size": Implied("the flaw that the repair leaves", "mm") for n in repairs
        }

    def implied_values(self, normals: Normals) -> dict[str, Real]:
        return {key: self.new_size(normals[key]) for key in self.implied() if key != "lifetime_maximum"}

    def margins(self, normals: Normals) -> dict[str, Real]:
        # A crack that starts beyond its end has no life; this keeps a slope that leads back.
        overrun = 0.0 if self.final_size is None else np.minimum(np.log(self.final_size / self.initial_size), 0.0)
        share = self.history(normals)[0] / self.years
        return {"growth": np.arcsinh(share / _LINEAR_BELOW) - np.arcsinh(1 / _LINEAR_BELOW) + overrun}

    def suits_arrays(self) -> bool:
        return 0 < len(self.joint.names) <= 12 and not self.inspections

    def structural_keys(self) -> set[str]:
        return (
            super().structural_keys()
            | self._curve_keys()
            | ({"final_size", "thickness"} if self.geometry == "surface-crack" else set())
        )

    @functools.cached_property
    def cost(self) -> float:
        return 1.0 if self.at_medians()._shares_a_path else 25.0

    def nominal_values(self) -> dict[str, Real]:
        """Without the inspections."""
        path = self.path(self.initial_size)
        life = self.life_on(path, np.log(2.0))
        found = {"life_years": life, "size_at_end": path.crack_at(np.minimum(self.years, life))[0]}
        found |= {"size_at_failure": path.crack_at(life)[0]} if self.ctod is not None else {}
        return {key: np.where(value < 1e30, value, np.inf) for key, value in found.items()}

    def tables(self) -> dict[str, Callable[[], Any]]:
        return self.load.tables(Reading(None, float(self.stress_factor), self.years))

    def identities(self) -> Iterator[Identity]:
        yield from growth_notes.identities(self)

    def exact_index(self) -> tuple[str, float] | None:
        return growth_notes.exact_index(self)

    def assumptions(self) -> Iterator[str]:
        yield from growth_notes.assumptions(self)
        yield from self._detection_assumptions()
        yield from self._material_assumptions() if self.ctod is not None else ()
        yield from self.load.assumptions()

    def sources(self) -> Iterator[str]:
        yield from (*self._law_sources(), *self._geometry_sources(), *growth_notes.sources(self))
        yield from self._material_sources() if self.ctod is not None else ()
        yield from self.load.sources()

    def range_cautions(self) -> Iterator[str]:
        shape, path = self.shape(), self.path(self.initial_size)
        size, length = (np.ravel(x).item() for x in path.crack_at(0.9 * self.life_on(path, np.log(2.0))))
        yield from shape.range_warnings(self.initial_size)
        if isinstance(shape, SurfaceCrack):
            shape = replace(shape, aspect_ratio=2 * size / length)
        yield from (f"With a tenth of its life left, {text}" for text in shape.range_warnings(size)[:1])

    def cautions(self) -> Iterator[str]:
        yield from (*self._law_cautions(), *self.load.cautions(peaks=False), *growth_notes.cautions(self))
        yield from self.load.extrapolated_damage(self.law().m)
        if self.ctod is not None:
            yield from (*self.load.cautions(peaks=True), *self._material_cautions())
        else:
            yield from self.load.ignored_mean_stress()

    def probability_cautions(self) -> Iterator[str]:
        if self.ctod is not None:
            yield from self.load.mean_stress_held_for_life()
