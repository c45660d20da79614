"""Weighted histories of a crack from now on, and of the new flaws that repairs would leave."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from distributions import Distribution
from distributions.arrays import Array, Real
from reliability.methods.sampling.density import ProposalDensity
from reliability.methods.sampling.sobol import draw_seed
from reliability.models.crack_growth.growing_crack import GrowingCrack, endurance_at, in_chunks
from reliability.models.crack_growth.paris_growth import CrackGrowth
from reliability.models.fracture.fracture_keys import LIFETIME_MAXIMUM

# A new flaw has two standard normals of its own: for its size, and for how severe the peaks on it are.
_NEW_SIZE, _NEW_PEAKS = _NEW_FLAW = ("size of the new flaw", "peaks on the new flaw")


def known_crack_year(model: CrackGrowth) -> float | None:
    """The year in which a crack was last found, if it has not been repaired."""
    year = None
    for inspection in model.inspections:
        if inspection.repaired:
            year = None
        elif inspection.found:
            year = inspection.year
    return year


def possible_years(model: CrackGrowth, now: float) -> list[float]:
    """The years in which a plan may inspect. A known crack can also be repaired at once."""
    years: list[float] = list(range(max(math.ceil(now), 1), math.ceil(_end_of(model))))
    years = [year for year in years if year > model.lifespan.last_observed]
    if known_crack_year(model) is not None and now not in years:
        if now == int(now):
            now = int(now)
        years.insert(0, now)
    return years


def _end_of(model: CrackGrowth) -> float:
    assert model.lifespan.years is not None
    return model.lifespan.years


def density_of_first_crack(model: CrackGrowth, density: ProposalDensity) -> ProposalDensity:
    """A density of the model's own inputs, with the normals of a new flaw added."""
    size = len(model.joint.names)
    return density.embedded(range(size), size + len(_NEW_FLAW))


def density_of_new_flaw(model: CrackGrowth, density: ProposalDensity) -> ProposalDensity:
    """The same, from a density of the model with one more repair. It aims at the failures after that repair."""
    size = len(model.joint.names)
    places = list(range(size))
    if LIFETIME_MAXIMUM in model.joint.names:
        places[model.joint.names.index(LIFETIME_MAXIMUM)] = size + _NEW_FLAW.index(_NEW_PEAKS)
    if isinstance(model.initial_size, Distribution):
        places.append(size + _NEW_FLAW.index(_NEW_SIZE))
    return density.embedded(places, size + len(_NEW_FLAW))


@dataclass(frozen=True)
class Crack:
    """For each history, the crack's `life`; and in `sizes[dimension][age]` what an inspection would look at."""

    life: Array
    sizes: Mapping[str, Mapping[float, Array]]

    @classmethod
    def of(cls, life: Array, rows: Array, dimensions: Sequence[str], ages: Sequence[float]) -> "Crack":
        # Single precision is ample for a chance of detection, and halves the memory.
        table = rows.astype(np.float32).reshape(len(dimensions), len(ages), len(life))
        sizes = {name: dict(zip(ages, each, strict=True)) for name, each in zip(dimensions, table, strict=True)}
        return cls(life.copy(), sizes)


class Futures:
    """The histories that survive to `now`, to be inspected in any of the `years`.

    `present` is the crack that is there now, with its life and ages counted from year 0. `new` is a flaw that a repair
    leaves. Both are drawn from the `density`, which aims at their failures, and `weights` undoes that.
    """

    def __init__(
        self,
        model: CrackGrowth,
        now: float,
        years: Sequence[float],
        dimensions: Iterable[str],
        density: ProposalDensity,
        rng: np.random.Generator,
        count: int,
    ) -> None:
        self.model = model
        self.now = now
        self.end = _end_of(model)
        self.years = list(years)
        self.has_known_crack = known_crack_year(model) is not None
        self._dimensions = sorted(set(dimensions))
        self._seed = draw_seed(rng)
        self._others: dict[int, Crack] = {}

        drawn, log_weights = density.draw(rng, count)
        u, new_flaw = np.split(drawn, [-len(_NEW_FLAW)])
        time, log_likelihood, *sizes = self._follow_present(u)
        # In a new ship, a flaw that fails at once counts as a failure.
        alive = (time > now) | (now == 0 and not model.inspections)
        logs = (log_weights + log_likelihood)[alive]
        weights = np.exp(logs - logs.max(initial=-np.inf))
        self.weights: Array = weights / weights.sum()
        self._u = u[:, alive]
        self.present = Crack.of(time[alive], np.array(sizes).reshape(-1, count)[:, alive], self._dimensions, self.years)
        self.new = self._grow_new_flaw(self._u, new_flaw[:, alive], self.years)

    def _follow_present(self, u: Array) -> Array:
        def rows(crack: GrowingCrack) -> list[Real]:
            course = crack.follow()
            by_year = [crack.dimensions(course.path, year - course.born) for year in self.years]
            sizes = [found[name] for name in self._dimensions for found in by_year]
            return [course.failure_time, sum(course.log_likelihoods), *sizes]

        with np.errstate(all="ignore"):
            return in_chunks(self.model, self.model.at(u), rows)

    def _grow_new_flaw(self, u: Array, own: Array, years: Sequence[float]) -> Crack:
        """A flaw with its `own` normals, at every age that it can have if it is born and inspected in these years."""
        ages = sorted({later - born for born in years for later in years if later > born})

        def rows(crack: GrowingCrack) -> list[Real]:
            path = crack.path(crack.new_size(crack.x.normal(_NEW_SIZE)))
            life = crack.life_on(path, endurance_at(crack.x.normal(_NEW_PEAKS)))
            by_age = [crack.dimensions(path, float(age)) for age in ages]
            return [life, *(found[name] for name in self._dimensions for found in by_age)]

        if not u.shape[1]:
            return Crack(np.empty(0), {})
        x = self.model.realise(self.model.joint.from_normal(u) | dict(zip(_NEW_FLAW, own, strict=True)))
        with np.errstate(all="ignore"):
            table = in_chunks(self.model, x, rows)
        return Crack.of(table[0], table[1:], self._dimensions, ages)

    def other_flaw(self, position: int, count: int) -> Crack:
        """For the first `count` histories, the flaw that a repair at this position of a schedule leaves.

        It is independent of `new` and of the flaw of every other position, and is drawn without any aim.
        """
        u = self._u[:, :count]
        if position not in self._others or len(self._others[position].life) < u.shape[1]:
            own = np.random.default_rng([self._seed, position]).standard_normal((u.shape[1], len(_NEW_FLAW))).T
            self._others[position] = self._grow_new_flaw(u, own, self.years[position:])
        return self._others[position]
