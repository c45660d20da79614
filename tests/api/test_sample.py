"""`sample`, the figure of the life, and the OpenTURNS event, against closed forms and `tests.quadrature`."""

import math

import numpy as np
import openturns as ot
import pytest
from matplotlib.figure import Figure
from scipy import stats

from distributions import Correlation, Normal
from reliability import Expression, InputError, Series, analyze, sample
from reliability.report import figures
from tests.models import deck, flaw, lognormal_format, uncertain_deck, weld
from tests.quadrature import flaw_pf, log_std, weld_design_point, weld_pf

NOTHING_FOUND = [{"year": 15, "found": False, "pod": {"x0": 0.45, "b": 0.9}}]


def assert_share(failed, exact):
    assert abs(np.mean(failed) - exact) < 4 * math.sqrt(exact * (1 - exact) / len(failed))


def test_the_life_in_the_lognormal_format_is_lognormal():
    cycles_moment = 5e6 * 6 * (170 / math.log(1e8)) ** 3
    median_miner_sum = 1 / math.hypot(1, 0.3)
    median_error = 0.9 / math.hypot(1, 0.25)
    median = 10**12.5 * median_miner_sum / (cycles_moment * median_error**3)
    spread = math.hypot(0.22 * math.log(10), log_std(0.3), 3 * log_std(0.25))
    table = sample(lognormal_format(), 20_000, seed=1)
    assert stats.kstest(table.life_years, stats.lognorm(spread, scale=median).cdf).pvalue > 0.001
    assert table.log_c.mean() == pytest.approx(12.5, abs=0.01)
    assert table.attrs["units"]["life_years"] == "years"


def test_the_share_of_short_lives_is_the_probability_in_each_year():
    table = sample(weld(200), 20_000, seed=1)
    for years in (10, 25, 60):
        assert_share(table.life_years < years, weld_pf(200, years))


@pytest.mark.parametrize(
    "model",
    [weld(200), uncertain_deck(crack_length=90), flaw(), Series(members={"weld": weld(200), "flaw": flaw()})],
    ids=lambda model: model.kind,
)
def test_the_life_is_short_just_where_the_margin_is_negative(model):
    table = sample(model, 2000, seed=1)
    failed = table.margin <= 0
    assert failed.any()
    assert (failed == (table.life_years <= model.lifespan.years)).all()


def test_samples_are_conditional_on_the_inspections():
    table = sample(flaw(inspections=NOTHING_FOUND), 20_000, seed=1)
    assert table.life_years.min() > 15
    assert_share(table.life_years < 25, flaw_pf(nothing_found_in=15))


def test_correlations_hold_and_a_seed_repeats():
    model = weld(correlations=[Correlation(between=("miner_sum", "stress_error"), value=-0.6)])
    table = sample(model, 20_000, seed=1)
    assert table.miner_sum.corr(table.stress_error) == pytest.approx(-0.6, abs=0.02)
    assert sample(model, 20_000, seed=1).equals(table)


@pytest.mark.parametrize("n", [0, 2.5, -1, 1e9, "many", True])
def test_a_bad_count_is_refused(n):
    with pytest.raises(InputError, match="n: "):
        sample(weld(), n)


def test_a_model_without_scatter_is_refused():
    with pytest.raises(InputError, match="no input is random"):
        sample(deck(load={"type": "constant", "stress": 100}))


def test_the_bars_of_failure_sum_to_the_probability():
    result = analyze(weld(200), method="form", brief=True, seed=1)
    ax = figures.life_histogram(result, Figure().subplots())
    failing = next(bars for bars in ax.containers if bars.get_label() == "fail in service")
    assert sum(bar.get_height() for bar in failing) / 100 == pytest.approx(weld_pf(200), abs=0.015)


def form_index(event):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(event.getAntecedent().getMean())
    form = ot.FORM(solver, event)
    form.run()
    return form.getResult().getHasoferReliabilityIndex()


def test_openturns_finds_the_design_point_of_the_event():
    assert form_index(weld().to_openturns()) == pytest.approx(weld_design_point()[0], abs=1e-3)


def test_the_event_keeps_the_correlations():
    variables = {"r": Normal(mean=5, std=1), "s": Normal(mean=2, std=1)}
    model = Expression(g="r - s", variables=variables, correlations=[Correlation(between=("r", "s"), value=0.5)])
    assert form_index(model.to_openturns()) == pytest.approx(3, abs=1e-3)


def test_openturns_can_sample_the_event():
    ot.RandomGenerator.SetSeed(1)
    assert_share(np.ravel(weld(200).to_openturns().getSample(20_000)), weld_pf(200))


def test_an_inspected_model_has_no_event():
    with pytest.raises(InputError, match="inspections"):
        flaw(inspections=NOTHING_FOUND).to_openturns()
