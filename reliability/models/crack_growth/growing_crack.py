"""The samples of a growing crack: their paths, and what inspections and repairs do to them."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from distributions import Distribution
from distributions.arrays import Array, Real
from reliability.fracture import growth
from reliability.fracture.detection import through_crack_depth
from reliability.fracture.geometries import CentreCrack, ConstantFactor, Geometry
from reliability.fracture.surface import SurfaceCrack
from reliability.models.crack_growth.growth_keys import DEPTH_ALONE, GrowthKeys
from reliability.models.fracture.fracture_keys import LIFETIME_MAXIMUM
from reliability.models.loads.realised_load import realised_load
from reliability.models.realisation import Realisation

# The geometries whose crack has one tip.
FROM_AN_EDGE = ("edge-crack", "longitudinal")
# Samples that are stepped together. More would not stay in the processor's cache.
_CHUNK = 600
# Every peak is above this stress, in MPa. It stands for a crack that the residual stress breaks by itself.
_BELOW_EVERY_PEAK = -1e30
_LEAST_ENDURANCE = 1e-300


def new_flaw_key(position: int) -> str:
    """The name of the auxiliary variable for the flaw that the repair at this inspection leaves. The first is 1."""
    return f"inspections.{position}.initial_size"


def endurance_at(normal: Real) -> Real:
    """The sum of the hazard of fracture at which a crack breaks, given how severe its peaks are."""
    endurance: Real = -log_ndtr(normal)
    return endurance


class Course(NamedTuple):
    """The samples after some inspections. `path` is that of the latest crack, which began in the year `born`."""

    failure_time: Real
    log_likelihoods: list[Real]
    born: float
    path: growth.Path


class GrowingCrack:
    """A crack-growth model with values for its numbers."""

    def __init__(self, model: GrowthKeys, x: Realisation) -> None:
        self.model = model
        self.x = x
        self.law = model.law_at(x)
        self.load = realised_load(model.load, x)
        self.stress_factor = x.stress_error * x.scf

    def _rate(self, intensity: Real) -> Real:
        """In mm a year, where K is `intensity` for each MPa."""
        regimes = self.load.damage_regimes(self.model.median_slope)
        return self.law.annual_growth(regimes, intensity * self.stress_factor)

    def _hazard(self, geometry: Geometry, size: Real) -> Real:
        """Of fracture in a year, at this size."""
        critical = self.model.assess(self.x, geometry, size).quick_critical_stress() / self.stress_factor
        critical = np.where(critical > 0, critical, _BELOW_EVERY_PEAK)
        return sum(regime.peak_hazard(critical) for regime in self.load.peak_regimes())

    @functools.cached_property
    def shares_a_path(self) -> bool:
        """Whether the samples differ only in their speed, and in where they start and end."""
        if self.model.can_fracture or not self.law.is_plain or self.model.geometry == "surface-crack":
            return False
        shaping: list[object] = [self.law.m]
        if self.model.geometry != "constant":
            shaping += self.model.dimensions_at(self.x).values()
        return not any(isinstance(value, np.ndarray) for value in shaping)

    def _shared_path(self, initial: Real) -> growth.Path:
        shape: Geometry
        if self.model.geometry == "constant":
            shape = ConstantFactor(1.0)
            speed = self._rate(self.x.geometry_factor)
        else:
            shape = self.model.shape_at(self.x)
            speed = self._rate(1.0)
        if isinstance(shape, CentreCrack):
            speed = 2 * speed  # Its size is from tip to tip, and both tips move.
        return growth.SharedPath(shape, float(self.law.m), speed, initial, self.x.optional("final_size"))

    def path(self, initial: Real) -> growth.Path:
        """The growth of each sample from this size."""
        if self.shares_a_path:
            return self._shared_path(initial)
        shape = self.model.shape_at(self.x)
        final = self.x.optional("final_size")
        count = max(self.x.sample_count, np.size(initial))
        if isinstance(shape, SurfaceCrack):
            stages = growth.surface_stages(shape, self._rate, initial, final, count, through=self.model.goes_through)
        else:
            stages = [growth.straight_stage(shape, self._rate, initial, final, count)]
        if self.model.can_fracture:
            return growth.SteppedPath(stages, self._hazard)
        return growth.SteppedPath(stages, None)

    def life_on(self, path: growth.Path, endurance: Real) -> Real:
        """The age at failure, if fracture comes when its hazard has summed to `endurance`."""
        if self.model.can_fracture and isinstance(path, growth.SteppedPath):
            return path.age_at(endurance)
        return path.life

    def new_size(self, normal: Real) -> Real:
        """Another draw of the initial size."""
        if isinstance(self.model.initial_size, Distribution):
            return np.maximum(self.model.initial_size.from_normal(normal), growth.SMALLEST)
        return self.x.initial_size

    def dimensions(self, path: growth.Path, age: Real) -> dict[str, Real]:
        """What an inspection could look at: the size, and the depth and the length as far as they are known."""
        size, length = path.crack_at(age)
        geometry = self.model.geometry
        if geometry == "surface-crack":
            return {"size": size, "depth": size, "length": length}
        if geometry in DEPTH_ALONE:
            known = {"size": size, "depth": size}
            if self.model.aspect_ratio is not None:
                known["length"] = 2 * size / self.x.aspect_ratio
            return known
        known = {"size": size, "length": length}
        thickness = self.x.optional("thickness")
        if thickness is None:
            thickness = self.x.optional("web_thickness")
        if thickness is not None:
            known["depth"] = through_crack_depth(size, self._tips, thickness)
        return known

    @property
    def _tips(self) -> int:
        if self.model.geometry in FROM_AN_EDGE:
            return 1
        return 2

    def follow(self, known: int | None = None) -> Course:
        """Each sample through its first `known` inspections, or through all of them."""
        endurance = endurance_at(self.x.normal(LIFETIME_MAXIMUM))
        born = 0.0
        path = self.path(self.x.initial_size)
        failure_time = self.life_on(path, endurance)
        log_likelihoods = []
        for position, inspection in enumerate(self.model.inspections[:known]):
            age = inspection.year - born
            crack = self.dimensions(path, age)
            log_likelihoods.append(inspection.log_likelihood_at(self.x.part("inspections", position), crack))
            if not inspection.repaired:
                continue
            if self.model.can_fracture and isinstance(path, growth.SteppedPath):
                # What is left of an exponential variable is exponential again, so the new flaw needs no other.
                endurance = np.maximum(endurance - path.hazard_by(age), _LEAST_ENDURANCE)
            born = inspection.year
            path = self.path(self.new_size(self.x.normal(new_flaw_key(position + 1))))
            failure_time = np.where(failure_time <= born, failure_time, born + self.life_on(path, endurance))
        return Course(failure_time, log_likelihoods, born, path)


def in_chunks(model: GrowthKeys, x: Realisation, work: Callable[[GrowingCrack], Sequence[Real]]) -> Array:
    """The rows that `work` gives, with a column for each sample.

    Where each sample has a path of its own, a few samples are worked out at a time.
    """
    count = x.sample_count
    crack = GrowingCrack(model, x)
    if count <= _CHUNK or crack.shares_a_path:
        return np.array([np.broadcast_to(row, count) for row in work(crack)])
    chunks = [x.some_samples(slice(start, start + _CHUNK)) for start in range(0, count, _CHUNK)]
    return np.hstack([in_chunks(model, chunk, work) for chunk in chunks])
