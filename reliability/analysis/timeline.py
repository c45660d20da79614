"""A model with a time of failure, followed year by year through its inspections."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from distributions.arrays import Array
from distributions.errors import Fault, InputError
from reliability.analysis.anatomy import Anatomy
from reliability.analysis.by_year import MOST_YEARS, year_ends
from reliability.analysis.conditions import with_conditions
from reliability.analysis.problems import problem_of
from reliability.analysis.result import Year
from reliability.limit_states.base import LimitState
from reliability.methods import updating
from reliability.methods.auto import Verdict
from reliability.methods.design_points import find_design_points
from reliability.methods.estimate import DesignPoint, Effort, Estimate
from reliability.methods.histories import Cover, Window, adapted
from reliability.methods.importance import resample
from reliability.methods.solve import solve

_SURPRISING = 2e-3
_PARTICLES = 3000


def check_method(method: str) -> None:
    if method not in updating.METHODS:
        mend = f"use one of {', '.join(updating.METHODS)}"
        raise InputError([Fault("method", f"{method} cannot weigh the outcomes of inspections; {mend}")])


class Timeline:
    """`years` false follows only the last window, which is quicker."""

    def __init__(self, model: LimitState, effort: Effort, method: str = "auto", *, years: bool = True) -> None:
        self.model, self.effort, self.method = model, effort, method
        self.seen, period = model.inspection_years(), model.period()
        assert period is not None
        check_method(method)
        self.last = Window(len(self.seen), max(self.seen, default=0.0), period)
        self.ends = year_ends(period) if years and period <= MOST_YEARS else []
        self.epochs = [Window(k, start, math.inf) for k, start in enumerate([0.0, *self.seen])]

    def history(self, u: Array) -> Array:
        bound, normals = self.model.at(u)
        with np.errstate(all="ignore"):
            rows = bound.history(normals)
        problem_of(self.model).refuse_nan(u, rows.sum(axis=0))
        return rows

    def _so_far(self, end: float) -> Window:
        return self.epochs[sum(year < end for year in self.seen)]._replace(end=end)

    def _pieces(self, end: float) -> list[Window]:
        """The year that ends at `end`, cut at its inspections."""
        start = math.ceil(end) - 1
        cuts = sorted({start, end, *(year for year in self.seen if start < year < end)})
        return [self._so_far(b)._replace(start=a) for a, b in itertools.pairwise(cuts)]

    def _aims(self) -> list[Window]:
        """The windows that the density is fitted to: enough to bridge the rest."""
        aims = [self.last, self.epochs[-1]]
        for known, windows in itertools.groupby(map(self._so_far, self.ends), key=lambda window: window.known):
            each = list(windows)
            aims += [self.epochs[known], each[-1], *(each[i] for i in (0, 1, 3, 7, 15, 40) if i < len(each) - 1)]
        return list(dict.fromkeys(aims))

    @functools.cached_property
    def cover(self) -> tuple[Cover, int]:
        return self._fitted(self._aims())

    def cover_from(self, year: float) -> Cover:
        """A density for the windows that start in this year or later."""
        return self._fitted([window for window in self._aims() if window.start >= year])[0]

    def _fitted(self, aims: list[Window]) -> tuple[Cover, int]:
        size = len(self.model.joint.names)
        if self.method == "monte-carlo":
            return Cover.standard(size), 0
        points = [point.u for point in find_design_points(problem_of(self.model)) if point.beta > 0][:6] or [
            np.zeros(size)
        ]
        start = Cover(
            np.full(len(points), 1 / len(points)), np.array(points), np.tile(np.eye(size), (len(points), 1, 1))
        )
        return adapted(self.history, aims, start, self.effort.branch(0).generator(0))

    @functools.cached_property
    def run(self) -> updating.Run:
        windows = [self.last, *self.epochs, *(w for end in self.ends for w in (self._so_far(end), *self._pieces(end)))]
        name, (cover, spent) = "monte-carlo" if self.method == "monte-carlo" else "importance", self.cover
        years = [self._pieces(end)[-1] for end in self.ends if end > self.last.start]
        effort = self.effort.branch(1)
        return updating.weighted(self.history, list(dict.fromkeys(windows)), cover, effort, name, spent, years)

    def verdict(self) -> Verdict:
        return updating.judged(self.history, self.last, self.run, self.method, self.effort.branch(2))

    def by_year(self, best: Estimate | None = None) -> list[Year]:
        """Scaled, within the sampling error, to end at the `best` estimate if that is another's."""
        estimate, own, rows = self.run.ledger.estimate, self.run.estimate.pf, []
        scale = best.pf / own if best and 0 < own < 0.9 and 0.8 < best.pf / own < 1.1 / max(own, 0.88) else 1.0
        for end in self.ends:
            so_far, factor = estimate(window := self._so_far(end)), scale if window.known == self.last.known else 1.0
            with np.errstate(divide="ignore"):
                annual = float(-np.expm1(np.log1p([-estimate(piece).pf for piece in self._pieces(end)]).sum())) + 0.0
            rows.append(Year(end, min(factor * so_far.pf, 1.0), min(factor * annual, 1.0), so_far.cov))
        if best and rows and (scale != 1 or best.pf == own):
            rows[-1] = rows[-1]._replace(pf=best.pf)
        return with_conditions(rows, self.seen)

    def particles(self, window: Window) -> Array:
        weights = self.run.sample.weights(window)
        return resample(self.run.sample.u, weights, _PARTICLES) if weights.any() else self.run.sample.u[:, :0]

    def inspections(self) -> list[dict[str, Any]]:
        """How likely each outcome was, with survival to it, given what was known before."""
        logs, model = np.diff([self.run.ledger.log_evidence(epoch) for epoch in self.epochs]), self.model
        pairs = zip(getattr(model, "inspections", ()), np.exp(np.minimum(logs, 0.0)).tolist(), strict=True)
        return [
            {"year": each.year, "outcome": each.outcome, "likelihood": chance, "planned": False}
            for each, chance in pairs
        ]

    def updated_inputs(self) -> dict[str, dict[str, Any]]:
        """Each random input's fractiles, from 1 % to 99 %, before the inspections and after them."""
        from scipy.special import ndtri

        levels, weights = np.arange(1, 100) / 100, self.run.sample.weights(self.epochs[-1])
        values, rows = self.model.joint.from_normal(self.run.sample.u), {}
        for key, variable in self.model.random_inputs.items():
            after = np.quantile(values[key], levels, weights=weights, method="inverted_cdf")
            mean = float(weights @ values[key])
            moments = {"mean": mean, "std": math.sqrt(weights @ (values[key] - mean) ** 2), "median": float(after[49])}
            rows[key] = {**moments, "before": variable.from_normal(ndtri(levels)).tolist(), "after": after.tolist()}
        return rows

    def surprises(self) -> Iterator[str]:
        for row in self.inspections():
            if row["likelihood"] < _SURPRISING:
                yield (
                    f"The outcome in year {row['year']:g} ({row['outcome']}) is nearly impossible in this model, at "
                    f"{row['likelihood']:.1g}. The model may be wrong: check its stress, initial size and "
                    "rate of growth."
                )

    def cautions(self) -> Iterator[str]:
        yield from self.surprises()
        ledger = self.run.ledger
        thin = [
            e for e in self.ends if ledger.estimate(self._so_far(e)).pf and ledger.effective(self._pieces(e)[-1]) < 25
        ]
        if thin:
            yield (
                "by_year rests on too few effective samples. Do not rely on it in year "
                f"{', '.join(f'{e:g}' for e in thin)}."
            )


def verdict_of(model: LimitState, method: str, effort: Effort) -> Verdict:
    """Any model's probability, with inspections or without. For searches, so weighted histories go unchecked."""
    if model.inspection_years():
        return Timeline(model, effort, "importance", years=False).verdict()
    return solve(problem_of(model), method, effort, approximations=False)


class UpdatedAnatomy(Anatomy):
    """With inspections there is no design point, and the weighted histories stand in for it."""

    def __init__(self, timeline: Timeline, verdict: Verdict, effort: Effort) -> None:
        super().__init__(timeline.model, verdict, effort)
        self.timeline = timeline

    @functools.cached_property
    def points(self) -> list[DesignPoint]:
        return []

    def importance(self) -> dict[str, float]:
        """How far failure moves each input from its updated mean, in updated standard deviations, squared."""
        sample = self.timeline.run.sample
        z, failed, alive = (
            self.model.joint.correlated(sample.u),
            *map(sample.weights, (self.timeline.last, self.timeline.epochs[-1])),
        )
        if not 0 < self.pf < 1 or not failed.any():
            return {}
        variances = (z - (z @ alive)[:, None]) ** 2 @ alive
        shares = self.model.joint.variance_terms(sample.u @ (failed - alive)) / variances
        return dict(
            sorted(zip(self.model.joint.names, (shares / shares.sum()).tolist(), strict=True), key=lambda x: -x[1])
        )
