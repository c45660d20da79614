import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from distributions import Lognormal, Normal
from reliability import ConstantLoad, ExceedanceLoad, Fatigue, InputError, Munse, WeibullLoad, analyze
from reliability.analysis.problems import problem_of
from reliability.fatigue.catalogue import CURVES
from reliability.fracture.assessment import Assessment
from reliability.fracture.diagrams import Simplified2B
from reliability.fracture.geometries import CentreCrack
from reliability.schema.quantity import median
from tests.models import assert_near, deck, lognormal_format, nominal, uncertain_deck, weld
from tests.quadrature import EXCEEDANCES, MOMENTS, rec_56_damage

SEA = WeibullLoad(stress_range="40 ksi", exceedance=1e-8, weibull_shape=1, cycles_per_year=5e6)


def test_ship_type_gives_table_iii_shares():
    shape = 1.1 - 0.35 * (280 - 100) / 300
    exact = sum(0.5 * rec_56_damage(stress, shape, 20, 280, "hse-new/F2") for stress in (95, 70))
    conditions = [{"name": "Loaded", "stress_range": 95}, {"name": "ballast", "stress_range": 70}]
    load = WeibullLoad(exceedance=1e-4, ship_length=280, ship_type="tanker", conditions=conditions)
    assert nominal(Fatigue(load=load, curve="HSE-new/f2", years=20))["damage"] == pytest.approx(exact, rel=3e-3)
    assert [share for _, share, _ in load.replace(ship_type="bulk-carrier").cases()] == pytest.approx([0.6, 0.4])


def test_thickness_scf_and_hot_spot_multiply_the_range():
    """On one slope the damage goes with the cube of the stress."""
    plain = lognormal_format()
    thick = plain.replace(thickness=50, thickness_exponent=0.25, reference_thickness=25, scf=1.2)
    assert nominal(thick)["damage"] / nominal(plain)["damage"] == pytest.approx((1.2 * 2**0.25) ** 3)
    toe = plain.replace(load=plain.load.replace(stress_range=None, stress_range_near=150, stress_range_far=110))
    assert nominal(toe)["damage"] == pytest.approx(nominal(plain)["damage"])


def test_a_weibull_load_and_its_exceedance_table_are_the_same_load():
    """With shape 1 the exceedance is log-linear, so two points hold it exactly."""
    weibull = WeibullLoad(stress_range=400, exceedance=1e-8, weibull_shape=1, cycles_per_year=5e6, mean_stress=30)
    table = ExceedanceLoad(stress=[130, 230], exceedance=[1e-4, 1e-8], cycles_per_year=5e6, mean_stress=30)
    for model in (weld(), deck(), Munse(load=SEA, detail="7(B)", years=20)):
        assert nominal(model.replace(load=table)) == pytest.approx(nominal(model.replace(load=weibull)), rel=1e-9)


def test_munse_for_another_life_follows_the_printed_formulas():
    """SSC-318 eqs. 7.20, 7.31 and 7.32 typed again, for 2.5e7 cycles."""
    model = Munse(load=SEA, detail="7(b)", years=5)
    curve = CURVES["ssc318/7(B)"]
    m, log_c, found = curve.m, curve.log_c, nominal(model)
    xi = math.log(2.5e7) * math.gamma(1 + m) ** (-1 / m)
    assert found["random_load_factor"] == pytest.approx(xi)
    assert found["allowable_stress_range"] == pytest.approx((10**log_c / 2.5e7) ** (1 / m) * xi * 0.640, rel=5e-3)


@pytest.mark.slow
def test_two_conditions_fail_as_the_product_of_their_survivals():
    """SSC-430 eq. 5.1 applied to each condition's share of the cycles."""
    heavier = [1.15 * moment for moment in MOMENTS]
    conditions = [{"name": "a", "fraction": 0.7}, {"name": "b", "fraction": 0.3, "moment": heavier}]
    model = deck(load=deck().load.replace(conditions=conditions))
    moment = nominal(model)["critical_stress"] * 9.42
    first, second = (math.exp(np.interp(moment, table, np.log(EXCEEDANCES))) for table in (MOMENTS, heavier))
    assert_near(analyze(model, seed=1, brief=True), -math.expm1(-1e8 * (0.7 * first + 0.3 * second)))


def test_stress_factors_leave_the_residual_stress_alone():
    assert nominal(deck(scf=2))["critical_stress"] == pytest.approx(nominal(deck())["critical_stress"] / 2)


def test_level_2b_on_a_flat_curve_is_the_simplified_curve_for_any_sampled_yield():
    """An elastic, perfectly plastic steel gives SSC-430 eq. 3.24 up to Lr = 1."""
    curve = {"fad": "level-2b", "true_strain": [0, 350 / 200000, 0.1], "true_stress": [0, 350, 350.001]}
    u = np.random.default_rng(0).normal(size=(5, 200))
    general, simple = (problem_of(m).probe(u)[0] for m in (uncertain_deck(**curve), uncertain_deck()))
    np.testing.assert_allclose(general, simple, atol=1e-6)


@given(ctod=st.floats(0.02, 0.5), residual=st.floats(0, 2000), excess=st.floats(1.001, 3))
def test_every_stress_above_the_critical_one_fails(ctod, residual, excess):
    crack = Assessment(CentreCrack(830.0), Simplified2B(), 5.0, 315.0, 2e5, ctod, residual)
    assert min(crack.margins(excess * crack.critical_stress() + 1e-9)) <= 0


def test_an_impossible_toughness_fails_and_is_warned_of():
    """With next to no load, failure is a CTOD of zero or less: Φ(-2.5)."""
    model = deck(load=ConstantLoad(stress=0.01), residual_stress=0, ctod=Normal(mean=0.25, cov=0.4))
    result = analyze(model, seed=1)
    assert_near(result, 6.2097e-3)
    assert any("ctod" in warning and "lower = 0" in warning for warning in result.warnings)


@pytest.mark.parametrize("model", [weld(), deck(), Munse(load=SEA, detail="7(B)", years=20)], ids=lambda m: m.kind)
def test_any_number_may_be_random_and_no_sample_is_nan(model):
    from reliability.schema.slots import substitute

    for key, slot in model.numbers.items():
        if not slot.quantity.fixed:
            wild = substitute(model, {slot.path: Normal(mean=median(slot.value), cov=0.5)}, check=True)
            u = 6 * np.random.default_rng(0).standard_normal((len(wild.joint.names), 500))
            assert key in wild.joint.names
            assert not np.isnan(problem_of(wild).g(u)).any()


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: weld(curve="hse-new/Q"), "unknown curve"),
        (lambda: weld(curve="D"), "hse-new/D"),
        (lambda: weld(load=ConstantLoad(stress=50)), "no cycles"),
        (lambda: weld(thickness=40), "thickness_exponent"),
        (lambda: weld(stress_range="90 mm"), "stress_range.*MPa"),
        (lambda: weld(stress_range=Lognormal(median=9, cov=0.1, unit="mm")), "stress_range.unit"),
        (lambda: weld(correlations=[{"between": ["miner_sum", "scf"], "value": 0.5}]), "random input 'scf'"),
        (lambda: deck(crack_length=900), "crack_length.*830"),
        (lambda: deck(span=3000), "span: has no effect"),
        (lambda: deck(years=None), "years: is missing"),
        (lambda: deck(fad="level-2a-luders"), "tensile_strength"),
        (lambda: deck().load.replace(exceedance=EXCEEDANCES[::-1]), "must fall"),
        (lambda: SEA.replace(exceedance=1.5), "below 1"),
        (lambda: SEA.replace(conditions=[{"name": "a", "fraction": 0.5}]), "sum to 1"),
        (lambda: Munse(load=SEA, detail="40", years=20), "scatter: is missing"),
    ],
)
def test_bad_models_are_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()
