"""The probabilities and the cost of any schedule of inspections, from one set of weighted histories."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from distributions.arrays import Array
from reliability.decisions.futures import Crack, Histories
from reliability.fracture.detection import log_chance
from reliability.limit_states.inspections import Detection, curve_of

# Whole years, except that a known crack may be repaired at once. Its repair is the first entry.
Schedule = tuple[float, ...]


class Costs(NamedTuple):
    inspection: float
    repair: float
    failure: float
    discount_rate: float


# With these, the expected cost is the probability of failure.
FAILURE_ALONE = Costs(inspection=0.0, repair=0.0, failure=1.0, discount_rate=0.0)


class Planner:
    """For one method of inspection."""

    def __init__(self, histories: Histories, pod: str | Detection) -> None:
        self.h, self._pod = histories, pod
        self._missed_new = self._chances_to_miss(histories.new)
        self._missed = self._chances_to_miss(histories.present)
        if histories.has_known_crack:
            self._missed = dict.fromkeys(histories.years, np.zeros(len(histories.weights)))
        self._missed_others: dict[tuple[int, int], dict[float, Array]] = {}
        self._last = math.ceil(histories.end)
        self._fails_in = self._year_of(histories.present.life)

    def _chances_to_miss(self, crack: Crack) -> dict[float, Array]:
        x0, b, dimension = curve_of(self._pod)
        return {age: np.exp(log_chance(False, size, x0, b)) for age, size in crack.sizes[dimension].items()}

    def _year_of(self, time: Array, first: int = 1) -> Array:
        """The year in which each time falls, or the year after the last if it is beyond the life."""
        return np.where(time <= self.h.end, np.ceil(time).clip(first), self._last + 1).astype(int)

    def annual(self, schedule: Schedule) -> dict[int, float]:
        """The probability of failing in each year, given survival until then and nothing found before.

        A known crack is not missed: it is repaired in the first year of the schedule, and a new flaw goes on.
        """
        h = self.h
        weights, fails_in = h.weights, self._fails_in
        repair = schedule[0] if h.has_known_crack and schedule else None
        annual: dict[int, float] = {}
        for start, end in itertools.pairwise([h.now, *schedule, self._last]):
            failing = np.bincount(fails_in, weights, self._last + 2)
            alive = np.cumsum(failing[::-1])[::-1]
            for year in range(math.floor(start) + 1, math.floor(end) + 1):
                annual[year] = float(failing[year] / alive[year]) if alive[year] else 1.0
            if end == self._last:
                break
            if repair is None:
                weights = weights * self._missed[end]
            elif end == repair:
                weights = weights * (h.present.life > repair)
                fails_in = self._year_of(repair + h.new.life, first=math.floor(repair) + 1)
            else:
                weights = weights * self._missed_new[end - repair]
        if h.now % 1:
            # What is left of this year counts at its own rate.
            first = min(annual)
            annual[first] = 1 - (1 - annual[first]) ** (1 / (first - h.now))
        return annual

    def latest(self, limit: float) -> Schedule | None:
        """Each inspection as late as keeps below the limit; None if no schedule does."""
        if not self.h.has_known_crack:
            return self._filled((), limit)
        first_over = self.first_year_over((), limit)
        if first_over is None:
            return ()
        # An earlier repair leaves the new flaw longer to grow, but also more inspections to find it.
        repairs = [year for year in self.h.years if year < first_over]
        schedules = (self._filled((repair,), limit) for repair in reversed(repairs))
        return next((schedule for schedule in schedules if schedule is not None), None)

    def first_year_over(self, schedule: Schedule, limit: float) -> int | None:
        return next((year for year, pf in self.annual(schedule).items() if pf > limit), None)

    def _filled(self, start: Schedule, limit: float) -> Schedule | None:
        """`start`, and after it the latest inspections that keep below the limit."""
        schedule = start
        later = [year for year in self.h.years if year > max(start, default=-1)]
        while True:
            first_over = self.first_year_over(schedule, limit)
            if first_over is None:
                return schedule
            free = [year for year in later if year < first_over and year not in schedule]
            if not free:
                return None
            schedule = tuple(sorted((*schedule, free[-1])))

    def _other_flaw(self, position: int, count: int) -> tuple[Array, Mapping[float, Array]]:
        """The life of the flaw that a repair at this position leaves, and the chance to miss it at each age."""
        flaw = self.h.other_flaw(position, count)
        if (position, count) not in self._missed_others:
            self._missed_others[position, count] = self._chances_to_miss(flaw)
        return flaw.life[:count], self._missed_others[position, count]

    def _cost_of_failure(
        self, time: Array, missed: Mapping[float, Array], years: Schedule, born: float, costs: Costs
    ) -> Array:
        """That of a crack which fails at `time`, unless it is found in one of the `years`. `missed` is by its age."""
        failing = np.flatnonzero(time <= self.h.end)
        when = time[failing]
        cost = costs.failure * (1 + costs.discount_rate) ** (self.h.now - when)
        for year in years:
            cost *= np.where(when > year, missed[year - born][failing], 1.0)
        each = np.zeros(len(time))
        each[failing] = cost
        return each

    def _cost_of_inspections(
        self, time: Array, missed: Mapping[float, Array], after: Mapping[float, Array], born: float, costs: Costs
    ) -> Array:
        """That of inspecting the same crack until it is found, of its repair, and of all that comes `after` it."""
        total, unseen = np.zeros(len(time)), np.ones(len(time))
        for year in sorted(after):
            chance = missed[year - born][: len(time)]
            discount = (1 + costs.discount_rate) ** (self.h.now - year)
            unseen *= time > year
            total += unseen * (discount * costs.inspection + (1 - chance) * (discount * costs.repair + after[year]))
            unseen *= chance
        return total

    def costs(self, schedule: Schedule, costs: Costs, count: int | None = None) -> tuple[float, float]:
        """The expected cost, discounted to now, and its standard error. `count` takes the first histories alone.

        What is found is repaired to a new, independent flaw, and failure ends the life. The cost that follows each
        possible repair is worked out from the last to the first. A life can hold many repairs, so each has a flaw of
        its own to be found. It can hold only one failure, so the flaw that is aimed at failure serves them all.
        """
        h = self.h
        count = count or len(h.weights)
        after: dict[float, Array] = {}
        for position, year in reversed(list(enumerate(schedule))):
            later = schedule[position + 1 :]
            cost = self._cost_of_failure(year + h.new.life[:count], self._missed_new, later, year, costs)
            if later:
                life, missed = self._other_flaw(position, count)
                cost += self._cost_of_inspections(year + life, missed, after, year, costs)
            after[year] = cost
        time = h.present.life[:count]
        each = self._cost_of_failure(time, self._missed, schedule, 0, costs)
        each += self._cost_of_inspections(time, self._missed, after, 0, costs)
        weights = h.weights[:count] / h.weights[:count].sum()
        mean = float(weights @ each)
        return mean, float(np.linalg.norm(weights * (each - mean)))

    def remaining_pf(self, schedule: Schedule, count: int | None = None) -> tuple[float, float]:
        """The probability of failing from now to the end if the schedule is followed, and its standard error."""
        pf, error = self.costs(schedule, FAILURE_ALONE, count)
        return min(pf, 1.0), error

    def _neighbours(self, schedule: Schedule) -> Iterator[set[float]]:
        yield from ({*schedule} ^ {year} for year in self.h.years)
        for i, step in itertools.product(range(len(schedule)), (-1, 1)):
            yield {*schedule[:i], schedule[i] + step, *schedule[i + 1 :]}
            yield {*schedule[:i], *(year + step for year in schedule[i:])}

    def cheapest(self, costs: Costs, limit: float, starts: Sequence[Schedule], count: int) -> Schedule | None:
        """The best of the even schedules and the `starts`, improved by adding, dropping and moving inspections."""
        known: dict[Schedule, float] = {}

        def cost(schedule: Schedule) -> float:
            if schedule not in known:
                is_safe = limit >= 1 or max(self.annual(schedule).values()) <= limit
                known[schedule] = self.costs(schedule, costs, count)[0] if is_safe else math.inf
            return known[schedule]

        years = self.h.years
        even = [tuple(years[first::step]) for step in range(1, len(years) + 1) for first in {step - 1, step // 2}]
        best = min([(), *starts, *even], key=cost)
        while True:
            others = (tuple(sorted(other)) for other in self._neighbours(best) if other <= set(years))
            better = min([best, *others], key=cost)
            if better == best:
                return best if cost(best) < math.inf else None
            best = better
