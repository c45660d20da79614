"""Expected probabilities are closed forms or separate numerical integrations."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from distributions import Correlation, Lognormal
from reliability import ConstantLoad, Fatigue, Munse, WeibullLoad, analyze
from reliability.models.fracture import static_crack as fracture
from tests import quadrature
from tests.models import TWO_MODE_PF, WELD_PF, assert_near, deck, lognormal_format, uncertain_deck, weld


@pytest.mark.slow
def test_weld():
    result = analyze(weld(), seed=1)
    assert result.nominal["damage"] == pytest.approx(quadrature.weld_damage(), rel=3e-3)
    assert_near(result, WELD_PF)
    beta, shares = quadrature.weld_design_point()
    assert result.estimates["form"].beta == pytest.approx(beta, rel=1e-3)
    second = result.estimates["sorm"]
    assert (second.breitung, second.hohenbichler, second.tvedt) == pytest.approx([WELD_PF] * 3, rel=0.03)
    assert dict(result.importance) == pytest.approx(shares, rel=0.01)
    assert result.by_year[9].pf == pytest.approx(quadrature.weld_pf(years=10), rel=0.03)
    assert result.by_year[-1].pf == result.pf
    assert not result.warnings


def test_lognormal_format_by_year_and_design_point():
    result = analyze(lognormal_format(), seed=1)
    spread = math.sqrt(math.log(1.09) + 9 * math.log(1.0625) + (0.22 * math.log(10)) ** 2)
    median_damage = 1e8 * 6 * (170 / math.log(1e8) * 0.9 / math.sqrt(1.0625)) ** 3 / 10**12.5
    exact = ndtr(np.log(median_damage * math.sqrt(1.09) * np.arange(1, 21) / 20) / spread)
    np.testing.assert_allclose([row.pf for row in result.by_year], exact, rtol=1e-3)
    np.testing.assert_allclose(
        [row.annual_pf for row in result.by_year[1:]], np.diff(exact) / (1 - exact[:-1]), rtol=1e-3
    )
    point = result.estimates["form"].design_point
    damage = 1e8 * 6 * (point["stress_error"] * 170 / math.log(1e8)) ** 3 / 10 ** point["log_c"]
    assert damage == pytest.approx(point["miner_sum"], rel=1e-3)
    assert [check.agrees for check in result.checks] == [True] * 5


@pytest.mark.slow
@settings(max_examples=15)
@given(stress=st.floats(60, 600), rho=st.floats(-0.6, 0.6))
def test_form_equals_the_lognormal_closed_form(stress, rho):
    pair = Correlation(between=("miner_sum", "stress_error"), value=rho)
    model = lognormal_format(stress, correlations=[pair])
    mean = math.log(10**12.5 / 6e8 / math.sqrt(1.09)) - 3 * math.log(stress / math.log(1e8) * 0.9 / math.sqrt(1.0625))
    variance = math.log(1.09) + 9 * math.log(1.0625) + (0.22 * math.log(10)) ** 2 - 6 * math.log1p(rho * 0.075)
    assert analyze(model, method="form", brief=True).beta == pytest.approx(mean / math.sqrt(variance), abs=1e-4)
    assert model.exact_index()[1] == pytest.approx(mean / math.sqrt(variance), abs=1e-8)


@pytest.mark.parametrize("method", ["auto", "importance", "line", "subset", "monte-carlo", "quasi-monte-carlo"])
def test_every_sampler_finds_both_fracture_modes(method):
    assert_near(analyze(uncertain_deck(), method=method, target_cov=0.03, seed=1, brief=True), TWO_MODE_PF)


@pytest.mark.slow
def test_mode_shares_match_the_critical_stresses():
    """Samples of the inputs from a widened normal, with eq. 5.1 at whichever critical stress is the lower."""
    model = uncertain_deck(crack_length=20)
    u = 1.6 * np.random.default_rng(0).standard_normal((5, 300_000))
    x = model.at(u)
    widening = np.exp(-(u[:4] ** 2).sum(axis=0) * (1 - 1.6**-2) / 2)
    weights, crack = widening * model.conditional_form().by_model(x), model.assessment_at(x)
    collapses = crack.critical_stress() > (1 - 1e-9) * crack.collapse_stress
    result = analyze(model, seed=1)
    assert result.modes["collapse"]["share"] == pytest.approx(weights[collapses].sum() / weights.sum(), abs=0.03)
    assert {point["mode"] for point in result.estimates["form"].design_points} == {"fracture", "collapse"}


@pytest.mark.slow
def test_eq_5_1_and_munse():
    result = analyze(deck(), seed=1)
    assert_near(result, quadrature.deck_pf())
    (closed_form,) = (check for check in result.checks if "eq. 5.1" in check.name)
    assert closed_form.expected == pytest.approx(quadrature.deck_pf(), rel=1e-3)
    load = WeibullLoad(stress_range="40 ksi", exceedance=1e-8, weibull_shape=1, cycles_per_year=5e6)
    result = analyze(Munse(load=load, detail="7(B)", years=20), seed=1)
    assert_near(result, quadrature.bracket_pf())
    assert [check.agrees for check in result.checks] == [True] * 3


@pytest.mark.slow
def test_a_fault_in_the_limit_state_fails_its_check(monkeypatch):
    original = fracture.largest_peak
    monkeypatch.setattr(fracture, "largest_peak", lambda regimes, hazard: 1.02 * original(regimes, hazard))
    for model in (deck(), uncertain_deck()):
        result = analyze(model, seed=1)
        assert [check.agrees for check in result.checks if "eq. 5.1" in check.name] == [False]
        assert result.warnings[0].startswith("A check disagrees")


def test_nothing_random_gives_no_probability():
    result = analyze(deck(load=ConstantLoad(stress=100)))
    assert result.pf is None
    assert "pf" not in result.to_dict()


def test_a_fixed_curve_is_warned_of():
    load = WeibullLoad(stress_range=90, exceedance=1e-4, ship_length=250)
    model = Fatigue(load=load, curve="iiw/71", years=25, miner_sum=Lognormal(median=1, cov=0.3))
    assert any("log_c_std" in warning for warning in analyze(model, method="form").warnings)


def test_results_are_immutable_plain_and_picklable():
    result = analyze(weld(), method="importance", seed=1)
    with pytest.raises(AttributeError):
        result.pf = 0
    with pytest.raises(TypeError):
        result.importance["log_c"] = 1
    assert pickle.loads(pickle.dumps(result)).to_dict() == json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert result.to_frame().loc["importance", "pf"] == result.pf
    assert result.to_frame("importance")["importance"].sum() == pytest.approx(1)


def test_an_unseeded_run_records_its_seed():
    first = analyze(weld(), method="importance")
    assert analyze(weld(), method="importance", seed=first.seed, brief=True).pf == first.pf
