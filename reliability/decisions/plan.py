"""`plan`: when to inspect a growing crack."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from distributions import Distribution
from distributions.errors import Fault, InputError
from distributions.spec import Spec, rule
from reliability.analysis.conditions import annual_pf_ahead
from reliability.analysis.provenance import provenance
from reliability.analysis.settings import Study
from reliability.analysis.timeline import Timeline
from reliability.decisions.futures import (
    Histories,
    cover_of_first_crack,
    cover_of_new_flaw,
    known_crack_year,
    possible_years,
)
from reliability.decisions.planned import marked_fields, with_schedule
from reliability.decisions.results import Plan
from reliability.decisions.schedules import Costs, Planner, Schedule
from reliability.decisions.setting import Setting
from reliability.decisions.targets import read_targets
from reliability.fracture.detection import CURVES
from reliability.inputs.quantity import Number, number
from reliability.limit_states.base import LimitState
from reliability.limit_states.crack_growth import CrackGrowth
from reliability.limit_states.inspections import Detection, curve_of, detection
from reliability.methods.estimate import Effort, Estimate, log_interval
from reliability.methods.histories import Cover
from reliability.methods.problem import AnalysisError

# The histories behind the annual probabilities. Following the repairs takes longer, so it uses fewer of them.
_HISTORIES, _FOR_A_ROW, _FOR_A_SEARCH, _FOR_A_SLOW_ROW = 100_000, 50_000, 20_000, 8_000
# The most cracks and batches of histories that are grown for `remaining_pf`. A slow model's crack counts as several.
_MOST_PATHS, _MOST_BATCHES = 6_000_000, 30
# A density that is fitted to this many inspections serves for longer schedules too.
_MOST_IN_A_GUESS = 12
# Above this coefficient of variation, the interval itself is uncertain.
_ROUGH_COV = 0.1
# A fresh run that exceeds the limit by this factor does not do so by chance.
_BEYOND_NOISE = 1.3


class _Terms(Spec):
    age: Number = number("", "year", 0.0, least=0, fixed=True)
    cycle: Number = number("", "year", 5.0, least=1, fixed=True)
    inspection_cost: Number = number("", "", None, least=0, fixed=True)
    repair_cost: Number = number("", "", None, least=0, fixed=True)
    failure_cost: Number = number("", "", None, least=0, fixed=True)
    discount_rate: Number = number("", "", None, least=0, below=0.5, fixed=True)

    @rule
    def _is_whole(self) -> Iterator[Fault]:
        keys = ("inspection_cost", "repair_cost", "failure_cost", "discount_rate")
        if any(getattr(self, key) is not None for key in keys):
            yield from (
                Fault(key, "is missing; costs need all three and the rate")
                for key in keys
                if getattr(self, key) is None
            )
        yield from (Fault(key, "needs a whole number of years") for key in ("age", "cycle") if getattr(self, key) % 1)

    @property
    def costs(self) -> Costs | None:
        if self.failure_cost is None:
            return None
        return Costs(self.inspection_cost, self.repair_cost, self.failure_cost, self.discount_rate)


def _methods(model: CrackGrowth, given: Any) -> dict[str, str | Detection]:
    """Those asked for; or else the last one used, and every named one that suits the crack."""
    if given is None:
        given = [i.pod for i in model.inspections if i.pod][-1:] + [
            n for n, c in CURVES.items() if not model.lacks(c[2])
        ]
    methods: dict[str, str | Detection] = {}
    try:
        for pod in map(detection, [given] if isinstance(given, str | Mapping | Detection) else given):
            x0, b, of = curve_of(pod)
            if isinstance(x0, Distribution) or isinstance(b, Distribution):
                raise ValueError("needs a fixed x0 and b for a plan")
            if lack := model.lacks(of):
                raise ValueError(lack)
            methods[pod if isinstance(pod, str) else f"x0={x0:g}, b={b:g}" + f", of={of}" * (of != "size")] = pod
    except ValueError as error:
        raise InputError([Fault("pod", str(error))]) from None
    if not methods:
        raise InputError([Fault("pod", "needs a method of inspection")])
    return methods


def _rows(planner: Planner, name: str, limit: float, terms: _Terms) -> Iterator[dict[str, Any]]:
    """A row for each kind of schedule. Where none meets the limit, the row shows what yearly inspections give."""
    costs, histories = terms.costs, planner.h
    schedules: dict[str, Schedule | None] = {}
    if limit < 1:
        schedules["latest"] = planner.latest(limit)
    surveys = (year for year in histories.years if year > max(histories.model.inspection_years(), default=0))
    schedules[f"every {terms.cycle:g} years"] = tuple(year for year in surveys if not year % terms.cycle)
    if costs:
        cheapest = planner.cheapest(costs, limit, [s for s in schedules.values() if s is not None], _FOR_A_SEARCH)
        schedules = {"least cost": cheapest, **schedules}
    count = _FOR_A_ROW
    if histories.model.cost > 1:
        count = _FOR_A_SEARCH if costs else _FOR_A_SLOW_ROW
    for kind, schedule in schedules.items():
        annual = planner.annual(tuple(histories.years) if schedule is None else schedule)
        row = {
            "pod": name,
            "kind": kind,
            "years": schedule,
            "meets_limit": max(annual.values()) <= limit,
            "worst_annual_pf": max(annual.values()),
            "first_year_over": next((year for year, pf in annual.items() if pf > limit), None),
        }
        if costs:
            cost, error = (None, None) if schedule is None else planner.costs(schedule, costs, count)
            row |= {"expected_cost": cost, "cost_error": error}
        pf, error = (None, None) if schedule is None else planner.remaining_pf(schedule, count)
        yield row | {"remaining_pf": pf, "remaining_pf_error": error}


def _fitted_cover(
    model: CrackGrowth, now: float, pod: str | Detection, limit: float, effort: Effort, method: str
) -> Cover:
    """A density that reaches the failures without inspections, after many clean ones, and after a repair."""
    years = possible_years(model, now)
    cover = cover_of_first_crack(model, Timeline(model, effort, method).cover[0])
    rough = Histories(model, now, years, [curve_of(pod)[2]], cover, effort.generator(0), _FOR_A_SEARCH)
    if not rough.weights.size:
        raise AnalysisError(f"In this model no crack survives to year {now:g}.")
    if not years:
        return cover
    guess = (Planner(rough, pod).latest(limit) or tuple(years[2::4]) or tuple(years))[:_MOST_IN_A_GUESS]
    if not rough.has_known_crack:
        inspected = Timeline(with_schedule(model, guess, pod), effort.branch(1))
        cover = cover.blend(cover_of_first_crack(model, inspected.cover[0]), 0.6)
    repaired = Timeline(with_schedule(model, guess, pod, repair=guess[0]), effort.branch(2))
    after_repair = cover_of_new_flaw(model, repaired.cover_from(guess[0]))
    return cover.blend(after_repair, 0.6 if rough.has_known_crack else 0.2)


def _remaining(
    model: CrackGrowth, now: float, schedule: Schedule, pod: str | Detection, cover: Cover, effort: Effort
) -> Estimate:
    """The probability of failing if the plan is followed, from histories that had no part in choosing it."""
    paths_in_a_batch = _FOR_A_SEARCH * (len(schedule) + 1) * model.cost
    most = int(np.clip(_MOST_PATHS / paths_in_a_batch, 1, _MOST_BATCHES))
    batches = []
    for batch in range(most):
        histories = Histories(model, now, schedule, [curve_of(pod)[2]], cover, effort.generator(batch), _FOR_A_SEARCH)
        batches.append(Planner(histories, pod).remaining_pf(schedule))
        pfs, errors = np.array(batches).T
        pf, error = float(pfs.mean()), float(np.linalg.norm(errors)) / len(batches)
        if error <= effort.target_cov * pf:
            break
    evaluations = len(batches) * _FOR_A_SEARCH
    if not pf:
        return Estimate("importance", 0.0, evaluations)
    return Estimate("importance", pf, evaluations, error / pf, log_interval(pf, error / pf, evaluations))


def _cautions(remaining: Estimate | None, over: Mapping[float, float], limit: float) -> Iterator[str]:
    for year, pf in over.items():
        yield (
            f"A fresh run gives {pf:.3g} in year {year:g}, for a limit of {limit:.3g}: "
            "inspect a year sooner to be sure."
        )
    if remaining and not remaining.pf:
        yield "No sampled history fails under this plan. remaining_pf is given as 0, but it may only be very small."
    if remaining and (remaining.cov or 0.0) > _ROUGH_COV:
        yield "remaining_pf rests on few effective samples, so it is only rough. Mind its interval."


def _checked(model: LimitState, terms: _Terms) -> tuple[CrackGrowth, float]:
    if not isinstance(model, CrackGrowth):
        raise InputError(
            f"a plan needs a crack that grows and can be found, but this is a {model.kind} study; start from: "
            "shiprel new crack-growth"
        )
    if not (model.period() or math.inf) <= 60:
        raise InputError([Fault("years", "must be fixed, and at most 60, for a plan")])
    if terms.age >= model.years:
        raise InputError([Fault("age", f"must be below years, {model.years:g}")])
    return model, max([terms.age, *model.inspection_years()])


def plan(
    subject: LimitState | Study,
    *,
    target_pf: float | None = None,
    target_beta: float | None = None,
    target_class: str | None = None,
    pod: Any = None,
    age: float | None = None,
    cycle: int | None = None,
    inspection_cost: float | None = None,
    repair_cost: float | None = None,
    failure_cost: float | None = None,
    discount_rate: float | None = None,
    **options: Any,
) -> Plan:
    """The latest inspections that keep every year below the target; with costs, the cheapest that do.

    `pod` is a method of inspection, or a list to compare. `age` is that of the ship now, and `cycle` that of a fixed
    survey. A crack that was found and not repaired is repaired in the first year of the schedule.
    Raises `AnalysisError`, with the `result`, if no schedule meets the target.
    """
    prices = {"inspection_cost": inspection_cost, "repair_cost": repair_cost, "failure_cost": failure_cost}
    setting, terms = Setting.of(subject, options), _Terms(age=age, cycle=cycle, discount_rate=discount_rate, **prices)
    model, now = _checked(setting.study.model, terms)
    setting.needs_randomness()
    targets = (target_pf, target_beta, target_class)
    found = [] if terms.costs and targets == (None,) * 3 else read_targets(*targets, "year")
    if len(found) > 1:
        raise InputError([Fault("target", "a plan takes one")])
    limit, methods, effort = found[0].pf if found else 1.0, _methods(model, pod), setting.analysis.effort().branch(20)
    cover = _fitted_cover(model, now, next(iter(methods.values())), limit, effort, setting.analysis.method)
    dimensions = [curve_of(each)[2] for each in methods.values()]
    histories = Histories(model, now, possible_years(model, now), dimensions, cover, effort.generator(1), _HISTORIES)
    rows: list[dict[str, Any]] = []
    for done, (name, each) in enumerate(methods.items()):
        if setting.progress:
            setting.progress("plan", done / len(methods))
        rows += _rows(Planner(histories, each), name, limit, terms)
    best = next((row for row in rows if row["years"] is not None and row["kind"] == rows[0]["kind"]), rows[0])
    schedule, chosen = best["years"], methods[best["pod"]]
    repair = schedule[0] if schedule and histories.has_known_crack else None
    result = setting.run(with_schedule(model, schedule or (), chosen, repair))
    remaining, over = None, {}
    if schedule is not None:
        remaining = _remaining(model, now, schedule, chosen, cover, effort.branch(3))
        over = {year: pf for year, pf in annual_pf_ahead(result.by_year, now).items() if pf > limit}
        for row in rows:
            if row["years"] == schedule and (row["pod"] == best["pod"] or not schedule):
                row.update(remaining_pf=remaining.pf, remaining_pf_error=remaining.pf * (remaining.cov or 0.0))
    notes = list(_cautions(remaining, over, limit))
    if now > max(model.inspection_years(), default=0) and not schedule:
        notes.append(f"pf does not assume survival to year {now:g}; remaining_pf and the annual probabilities do.")
    if age is not None and terms.age < now:
        notes.append(f"age is {terms.age:g}, but the last inspection was in year {now:g}. The plan starts from then.")
    planned = Plan._extending(
        result,
        command="plan",
        period="year",
        target_pf=limit if found else None,
        age=now,
        feasible=schedule is not None,
        remaining_pf=remaining.pf if remaining else None,
        remaining_interval=remaining.interval if remaining else None,
        pod=best["pod"],
        schedule=schedule,
        next_inspection=next(iter(schedule or ()), None),
        crack_found_in=known_crack_year(model),
        repair_by=repair,
        expected_cost=best.get("expected_cost"),
        schedules=rows,
        **marked_fields(result, model, schedule or (), repair),
        settings={**result.settings, **terms.given()},
        provenance=lambda: provenance([setting.study]),
        warnings=lambda: [*notes, *result.warnings],
    )
    if schedule is None:
        year = max(row["first_year_over"] or 0 for row in rows if row["years"] is None)
        means = "a repair now and yearly inspections" if histories.has_known_crack else "yearly inspections"
        raise AnalysisError(
            f"No schedule can meet the limit: even with {means} it is exceeded in year {year}.", planned
        )
    if any(pf > _BEYOND_NOISE * limit for pf in over.values()):
        raise AnalysisError("A fresh run does not bear the plan out.", planned)
    return planned
