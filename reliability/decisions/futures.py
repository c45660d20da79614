"""Weighted histories of a crack from now on, and of the new flaws that repairs would leave."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from distributions import Distribution
from distributions.arrays import Array, Real
from reliability.limit_states.base import Normals
from reliability.limit_states.crack_growth import CrackGrowth
from reliability.methods.histories import Cover

# A new flaw has two standard normals of its own: for its size, and for how severe the peaks on it are.
_NEW_FLAW = (" size", " peaks")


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
    seen = max(model.inspection_years(), default=-1.0)
    years: list[float] = [year for year in range(max(math.ceil(now), 1), math.ceil(model.years)) if year > seen]
    if known_crack_year(model) is not None and now not in years:
        years.insert(0, int(now) if now % 1 == 0 else now)
    return years


def cover_of_first_crack(model: CrackGrowth, cover: Cover) -> Cover:
    """A density of the model's own inputs, with the normals of a new flaw added."""
    size = len(model.joint.names)
    return cover.embedded(range(size), size + len(_NEW_FLAW))


def cover_of_new_flaw(model: CrackGrowth, cover: Cover) -> Cover:
    """The same, from a density of the model with one more repair. It aims at the failures after that repair."""
    size = len(model.joint.names)
    places = [size + 1 if name == "lifetime_maximum" else place for place, name in enumerate(model.joint.names)]
    if isinstance(model.initial_size, Distribution):
        places.append(size)
    return cover.embedded(places, size + len(_NEW_FLAW))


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


class Histories:
    """Those that survive to `now`, to be inspected in any of the `years`.

    `present` is the crack that is there now, with its life and ages counted from year 0. `new` is a flaw that a repair
    leaves. Both are drawn from the `cover`, which aims at their failures, and `weights` undoes that.
    """

    def __init__(
        self,
        model: CrackGrowth,
        now: float,
        years: Sequence[float],
        dimensions: Iterable[str],
        cover: Cover,
        rng: np.random.Generator,
        count: int,
    ) -> None:
        self.model, self.now, self.end, self.years = model, now, float(model.years), list(years)
        self.has_known_crack = known_crack_year(model) is not None
        self._dimensions = sorted(set(dimensions))
        self._seed = int(rng.integers(2**62))
        self._others: dict[int, Crack] = {}
        u, log_weights = cover.draw(rng, count)
        time, log_likelihood, *sizes = self._follow_present(u[: -len(_NEW_FLAW)])
        # In a new ship, a flaw that fails at once counts as a failure.
        alive = (time > now) | (now == 0 and not model.inspections)
        logs = (log_weights + log_likelihood)[alive]
        weights = np.exp(logs - logs.max(initial=-np.inf))
        self.weights: Array = weights / weights.sum()
        self._u = u[: -len(_NEW_FLAW), alive]
        self.present = Crack.of(time[alive], np.array(sizes).reshape(-1, count)[:, alive], self._dimensions, self.years)
        self.new = self._grow_new_flaw(self._u, u[-len(_NEW_FLAW) :, alive], self.years)

    def _follow_present(self, u: Array) -> Array:
        def rows(bound: CrackGrowth, normals: Normals) -> list[Real]:
            time, logs, cracks = bound.follow(normals)
            born, path = cracks[-1]
            found = [bound.crack_at(path, year - born) for year in self.years]
            return [time, sum(logs), *(crack[name] for name in self._dimensions for crack in found)]

        bound, normals = self.model.at(u)
        with np.errstate(all="ignore"):
            return bound.in_chunks(normals, rows)

    def _grow_new_flaw(self, u: Array, own: Array, years: Sequence[float]) -> Crack:
        """A flaw with its `own` normals, at every age that it can have if it is born and inspected in these years."""
        ages = sorted({later - born for born in years for later in years if later > born})

        def rows(bound: CrackGrowth, normals: Normals) -> list[Real]:
            size, peaks = (normals[name] for name in _NEW_FLAW)
            path = bound.path(bound.new_size(size), np.size(size))
            found = [bound.crack_at(path, float(age)) for age in ages]
            life = bound.life_on(path, -log_ndtr(peaks))
            return [life, *(crack[name] for name in self._dimensions for crack in found)]

        if not u.shape[1]:
            return Crack(np.empty(0), {})
        bound, normals = self.model.at(u)
        with np.errstate(all="ignore"):
            found = bound.in_chunks({**normals, **dict(zip(_NEW_FLAW, own, strict=True))}, rows)
        return Crack.of(found[0], found[1:], self._dimensions, ages)

    def other_flaw(self, position: int, count: int) -> Crack:
        """For the first `count` histories, the flaw that a repair at this position of a schedule leaves.

        It is independent of `new` and of the flaw of every other position, and is drawn without any aim.
        """
        u = self._u[:, :count]
        if position not in self._others or len(self._others[position].life) < u.shape[1]:
            own = np.random.default_rng([self._seed, position]).standard_normal((u.shape[1], len(_NEW_FLAW))).T
            self._others[position] = self._grow_new_flaw(u, own, self.years[position:])
        return self._others[position]
