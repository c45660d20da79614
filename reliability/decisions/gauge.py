"""A model's reliability index, as a smooth function of its numbers."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from distributions.errors import Fault, InputError
from reliability.analysis.by_year import MOST_YEARS, smooth_estimate, year_ends
from reliability.analysis.conditions import annual_pf_ahead
from reliability.analysis.problems import problem_of
from reliability.analysis.timeline import Timeline, verdict_of
from reliability.limit_states.base import LimitState
from reliability.limit_states.keys import Knob
from reliability.methods.estimate import Effort, Estimate
from reliability.methods.problem import AnalysisError
from reliability.methods.solve import APPROXIMATIONS, solve

_LONGEST = 1000
# The annual probability of a long life peaks on the way, so these years are looked at too.
_LATE_YEARS = (60, 90, 140, 210, 320, 480, 720)


def index_of(pf: float) -> float:
    """Finite even at 0 and 1, so that a search can compare it."""
    return float(np.clip(-ndtri(min(max(pf, 0.0), 1.0)), -9.0, 38.0))


@dataclass
class Gauge:
    """Every reading samples along the same random lines, so noise cannot mislead a search."""

    effort: Effort
    period: str = "life"
    method: str = "line"
    # The years that have been seen to be the worst. The first and the last are always looked at.
    years: set[float] = field(default_factory=set)

    # Set once lines are seen to miss part of the failures. Readings are then by `auto`, and a little noisy.
    is_wary: bool = False

    def by_auto(self, model: LimitState, cov: float) -> Estimate:
        effort = replace(self.effort, samples=None, target_cov=cov)
        verdict = verdict_of(model, "auto", effort)
        if verdict.best is None:
            raise AnalysisError(verdict.reason)
        return verdict.best

    def turns_wary(self, models: Iterable[LimitState]) -> bool:
        """Hold the lines against `auto` on these models, and give them up if they are off on one."""
        if self.is_wary or self.method in APPROXIMATIONS:
            return False
        pairs = ((self.again(0, 1000).life(model), self.by_auto(model, 0.04).pf) for model in models)
        self.is_wary = any(abs(index_of(lines) - index_of(auto)) > 0.15 and auto > 1e-15 for lines, auto in pairs)
        return self.is_wary

    def again(self, stream: int, lines: int) -> "Gauge":
        """With other, independent lines."""
        return replace(self, effort=self.effort.branch(stream, samples=lines))

    def life(self, model: LimitState) -> float:
        if model.inspection_years():
            return self.by_auto(model, 0.02).pf
        if self.method not in APPROXIMATIONS:
            return smooth_estimate(model, self.effort).pf
        verdict = solve(problem_of(model), self.method, self.effort)
        if verdict.best is None:
            raise AnalysisError(verdict.reason)
        return verdict.best.pf

    def _annual(self, model: LimitState, ends: list[float]) -> dict[float, float]:
        if model.inspection_years():
            rows = Timeline(model, replace(self.effort, samples=60_000)).by_year()
            # Where no crack survives to the last inspection, no year has a probability.
            return annual_pf_ahead(rows, max(model.inspection_years())) or {ends[-1]: 1.0}
        times = {time for end in ends for time in (end - 1, end) if time > 0}
        failed = {time: self.life(model.until(time)) for time in times}
        before = {end: failed.get(end - 1, 0.0) for end in ends}
        return {t: max(failed[t] - before[t], 0.0) / (1 - before[t]) if before[t] < 0.9999 else 0.0 for t in ends}

    def _life_years(self, model: LimitState) -> float:
        if (years := model.period()) is None:
            mend = "give period life to take the target as it is"
            raise InputError([Fault("period", f"this model has no fixed years, so it has no worst year; {mend}")])
        longest = MOST_YEARS if model.inspection_years() else _LONGEST
        if years > longest:
            raise InputError([Fault("period", f"a worst year is sought in no more than {longest} years")])
        return years

    def pf(self, model: LimitState) -> float:
        """The probability over the life, or in the worst year. Years before the last inspection do not count."""
        if self.is_wary:
            life, lines = self.by_auto(model, 0.02).pf, replace(self, is_wary=False)
            return life if self.period == "life" else life * lines.pf(model) / max(lines.life(model), 1e-300)
        if self.period == "life":
            return self.life(model)
        last = self._life_years(model)
        earlier = [year for year in (*self.years, *_LATE_YEARS) if year < last]
        return max(self._annual(model, [min(1.0, last), last, *earlier]).values())

    def index(self, model: LimitState) -> float:
        return index_of(self.pf(model))

    def finds_worse_year(self, model: LimitState) -> bool:
        """Look at every year, and keep the worst in view if it was not."""
        if self.period == "life":
            return False
        last = self._life_years(model)
        ends = year_ends(last) if last <= MOST_YEARS else np.linspace(1, last, MOST_YEARS).tolist()
        annual = self._annual(model, ends)
        worst, before = max(annual, key=annual.__getitem__), replace(self, is_wary=False).pf(model)
        self.years.add(worst)
        return annual[worst] > 1.002 * before


def slope(index: Callable[[LimitState], float], knob: Knob, value: float, change: float = 0.05) -> float:
    """dβ/dθ at `value`, by a difference that moves β by no more than about `change`. NaN if θ cannot move."""
    step = change / 5 * (abs(value) or abs(knob.value) or 1.0)
    for _ in range(8):
        ends: dict[float, float] = {}
        for side in (value - step, value + step, value):
            try:
                ends[side] = index(knob.at(side)) if len(ends) < 2 else math.nan
            except InputError:
                continue
        if len(ends) < 2:
            step /= 10
            continue
        (a, first), (b, second), *_ = ends.items()
        if abs(second - first) <= 4 * change:
            return (second - first) / (b - a)
        step *= change / abs(second - first)
    return math.nan
