"""Expected values are closed forms, or scipy's quadrature of the textbook formulas, unless a source is named."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

from distributions import Lognormal, Normal
from reliability import Fatigue, InputError, Munse, RecordLoad, WeibullLoad, analyze, calibrate, hull_section
from reliability.loads.hull_girder import envelope
from reliability.loads.waves import PERIODS, Spectrum, ochi, wave_number
from tests import models
from tests.models import cells_of, deck
from tests.sea import CURVE, YEAR, component, damage, frame, hump, pierson_moskowitz, sea, simulated


def narrow_band(power, met=lambda w: w, points=None):
    m0, m2 = (
        quad(lambda w, n=n: power(w) * met(w) ** n * pierson_moskowitz(w), 0.1, 3, points=points, limit=400)[0]
        for n in (0, 2)
    )
    return YEAR * math.sqrt(m2 / m0) / (2 * math.pi) * (8 * m0) ** 1.5 * math.gamma(2.5) / 1e12


def test_ochi_against_wafo():
    assert ochi(1.0, 6.5, 10) == pytest.approx(1.69350993, rel=1e-8)


@pytest.mark.parametrize("spectrum", [Spectrum("pierson-moskowitz"), Spectrum("jonswap", 3.3), Spectrum("ochi", 2.5)])
def test_a_spectrum_has_its_height_and_periods(spectrum):
    m = {n: quad(lambda w, n=n: w**n * spectrum.density(w, 10.0), 0.1, 300, points=[0.63, 2])[0] for n in (-1, 0, 1, 2)}
    periods = {
        "tp": 10,
        "tz": 2 * np.pi * (m[0] / m[2]) ** 0.5,
        "t01": 2 * np.pi * m[0] / m[1],
        "t0m1": 2 * np.pi * m[-1] / m[0],
    }
    assert 4 * m[0] ** 0.5 == pytest.approx(1, rel=1e-4)
    assert {kind: 10 * spectrum.period_ratio(kind) for kind in PERIODS} == pytest.approx(periods, rel=2e-4)


@given(st.floats(0.02, 6), st.floats(1, 5000))
def test_the_wave_number_solves_the_dispersion_relation(omega, depth):
    k = wave_number(omega, depth)
    assert 9.81 * k * np.tanh(k * depth) == pytest.approx(omega**2, rel=1e-9)


@pytest.mark.parametrize(("heading", "depth"), [(180, None), (0, None), (0, 20), (60, 20)])
def test_damage_with_speed_in_head_and_following_seas(heading, depth):
    def met(w):
        k = brentq(lambda k: 9.81 * k * math.tanh(k * (depth or 1e6)) - w * w, 1e-9, 10)
        return w - k * 12 * math.cos(math.radians(heading))

    load = sea(component(hump, speed=12, depth=depth), headings=[heading])
    assert damage(load) == pytest.approx(narrow_band(lambda w: hump(w, 0) ** 2, met), rel=1e-3)


def test_a_sharp_resonance():
    def resonance(w, b):
        return 1 / (1 - (w / 0.8) ** 2 + 0.004j * w / 0.8)

    omega = np.union1d(np.linspace(0.1, 3, 200), 0.8 + np.sinh(np.linspace(-5, 5, 201)) * 0.0016)
    expected = narrow_band(lambda w: abs(resonance(w, 0)) ** 2, points=[0.79, 0.8, 0.81])
    assert damage(sea(component(resonance, omega=omega))) == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    ("keys", "share"), [({"spreading": "cos2"}, 0.75), ({"spreading": "cos2s", "spreading_s": 2}, 7 / 12)]
)
def test_spreading_averages_the_power(keys, share):
    """The mean of cos²θ is 3/4 under cos²θ, and 7/12 under cos⁴(θ/2)."""
    load = sea(component(lambda w, b: hump(w, b) * np.cos(b), headings=range(0, 181, 10)), headings=[180], **keys)
    assert damage(load) == pytest.approx(share**1.5 * damage(sea()), rel=2e-3)


def test_components_add_with_their_phases_and_symmetries():
    upright, alone = component(hump, symmetry="symmetric"), damage(sea())
    quarter = component(lambda w, b: 1j * hump(w, b), symmetry="symmetric")
    sideways = component(lambda w, b: hump(w, b) * np.sin(b), 0.5, symmetry="antisymmetric")
    assert damage(sea(upright, quarter)) == pytest.approx(2**1.5 * alone, rel=1e-4)
    assert damage(sea(upright, sideways, headings=[90])) == pytest.approx((1.5**3 + 0.5**3) / 2 * alone, rel=1e-4)


def test_a_one_sided_quantity_is_never_mirrored_onto_itself():
    with pytest.raises(InputError, match="cannot be mirrored onto itself"):
        sea(component(hump, symmetry="one-sided"))
    lee = frame(lambda w, b: hump(w, b) / 2)
    assert damage(sea(component(hump, opposite=lee), headings=[90])) == pytest.approx(9 / 16 * damage(sea()), rel=1e-4)


def two_humps(w, b):
    return hump(w, b) + 120 * np.exp(-(((w - 2.6) / 0.15) ** 2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("response", "correction", "curve", "tolerance"),
    [
        (lambda w, b: 30 * np.exp(-(((w - 0.7) / 0.07) ** 2)), "none", CURVE, 0.02),
        (hump, "none", "hse-new/D", 0.04),
        (two_humps, "dirlik", CURVE, 0.08),
        (two_humps, "tovo-benasciutti", CURVE, 0.08),
    ],
)
def test_spectral_damage_agrees_with_rainflow_counting_of_a_simulated_record(response, correction, curve, tolerance):
    counted = damage(RecordLoad(file=simulated(response)), curve)
    assert damage(sea(component(response), correction=correction), curve) == pytest.approx(counted, rel=tolerance)
    if correction != "none":
        assert damage(sea(component(response))) > 1.15 * counted


def test_wirsching_light():
    m0, m2, m4 = (quad(lambda w, n=n: two_humps(w, 0) ** 2 * w**n * pierson_moskowitz(w), 0.1, 3)[0] for n in (0, 2, 4))
    factor = 0.827 + 0.173 * (1 - math.sqrt(1 - m2**2 / m0 / m4)) ** 2.438
    plain, corrected = (damage(sea(component(two_humps), correction=name)) for name in ("none", "wirsching-light"))
    assert corrected / plain == pytest.approx(factor, rel=1e-3)


def test_hughes_and_franklin_table_2():
    heights = [0.1905, 0.3171, 0.2323, 0.1455, 0.0667, 0.0278, 0.0113, 0.0042, 0.0028, 0.0007, 0.0007]
    head = np.array([0.055, 0.0615, 0.1055, 0.123, 0.1005, 0.0925, 0.099, 0.077, 0.056, 0, 0])
    printed = [1.47e-3, 2.73e-3, 3.43e-3, 2.51e-3, 9.39e-4, 3.60e-4, 1.57e-4, 4.53e-5, 2.20e-5]
    buoy = {
        "scatter": [{"hs": hs, "tp": 10, "probability": p} for hs, p in enumerate(heights, 1)],
        "headings": [180, 0],
        "heading_shares": [head, 1 - head],
        "sea_state_limits": range(1, 12),
    }
    load = sea(
        zones=[{"name": "46002", "fraction": 0.28, **buoy}, {"name": "rest", "fraction": 0.72}],
        conditions=[{"name": "loaded", "fraction": 0.5}, {"name": "ballast", "fraction": 0.5}],
    )
    _, fraction, loaded = load.cases()[0]
    cells = cells_of(loaded)
    here = (cells.zone == 0) & (cells.heading == 180)
    ours = fraction * np.bincount(cells.hs[here].astype(int), cells.probability[here])[1:]
    assert ours == pytest.approx(printed, rel=3e-3)


def test_speeds_given_sea_state_as_in_ssc430_table_5_3():
    joint = [
        [0.0079, 0, 0, 0.0073, 0.0133, 0.0331, 0],
        [0.0310, 0.0320, 0.2172, 0.2144, 0.1986, 0.1532, 0],
        [0, 0.0199, 0.0265, 0.0290, 0.0068, 0.0098, 0],
    ]
    table = pd.concat([frame(hump).assign(speed=speed) for speed in (5, 8)])
    profile = {"speeds": ["11 knot", "13 knot", "15 knot"], "speed_shares": joint}
    load = sea(
        {"file": table, "factor": 1, "head_seas": 180}, hs=5, sea_state_limits=[0.1, 0.5, 1.25, 2.5, 4, 6, 9], **profile
    )
    rows = analyze(Fatigue(load=load, curve=CURVE, years=1)).damage_by_condition
    assert [row["time"] for row in rows] == pytest.approx(np.array([0.0331, 0.1532, 0.0098]) / 0.1961)


@pytest.mark.slow
def test_the_lifetime_maximum_feeds_fracture():
    """SSC-430 eqs. 3.6 to 3.8, for two sea states whose moments differ by Hs² alone."""
    states = [{"hs": 4, "tp": 9, "probability": 0.99}, {"hs": 12, "tp": 9, "probability": 0.01}]
    result = analyze(deck(load=sea(scatter=states, mean_stress=110)), seed=1)
    m0, m2 = (quad(lambda w, n=n: hump(w, 0) ** 2 * w**n * pierson_moskowitz(w), 0.1, 3)[0] for n in (0, 2))
    level = (result.nominal["critical_stress"] - 110) ** 2 / (2 * m0)
    times = 20 * YEAR * math.sqrt(m2 / m0) / (2 * math.pi) * (0.99 * math.exp(-level) + 0.01 * math.exp(-level / 9))
    assert 1e-6 < result.pf < 0.9
    assert result.pf == pytest.approx(-math.expm1(-times), rel=0.02)


def test_the_tables_add_up_and_the_equivalent_load_does_the_same_damage():
    model = Fatigue(load=sea(scatter="rec34-rev2", spreading="cos2", at_sea=0.85), curve="hse-new/D", years=20, scf=1.2)
    result = analyze(model)
    for table in (result.damage_by_sea_state, result.damage_by_heading, result.damage_by_condition):
        assert sum(row["damage"] for row in table) == pytest.approx(result.nominal["damage"], rel=2e-4)
    twin = model.replace(load=WeibullLoad(**result.equivalent_weibull))
    assert analyze(twin).nominal == pytest.approx(dict(result.nominal), rel=1e-6)


def test_samples_of_two_factors_and_the_slope_equal_separate_models():
    def model(first, second, m):
        other = component(lambda w, b: np.exp(2j * w) * two_humps(w, b), second, symmetry="symmetric", name="b")
        load = sea(component(hump, first, symmetry="symmetric", name="a"), other, scatter="rec34-rev1")
        return Fatigue(load=load, curve={**CURVE, "m": m, "m2": 5, "knee_cycles": 1e7}, years=1)

    values = {"a.factor": [1.0, 0.3, 2.0], "b.factor": [0.5, -1.0, 0.01], "curve.m": [3.0, 3.3, 2.8]}
    random = model(Normal(mean=1, std=1), Normal(mean=1, std=1), Normal(mean=3, std=0.1))
    sampled = models.damage(random, {key: np.array(each) for key, each in values.items()})
    assert sampled == pytest.approx(
        [models.damage(model(*one)) for one in zip(*values.values(), strict=True)], rel=2e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "load", [sea(mean_stress=0), RecordLoad(file=simulated(hump, 1), mean_stress=0)], ids=["sea", "record"]
)
def test_other_limit_states_and_decisions(load):
    for model in (
        Munse(load=load, detail="7(B)", years=20),
        deck(load=load, scf=4.5, ctod=Lognormal(median=0.2, cov=0.3)),
    ):
        assert {check.agrees for check in analyze(model, seed=1, target_cov=0.03).checks} == {True}
    found = calibrate(Fatigue(load=load, curve=CURVE, years=1, log_c_std=0.2), "scf", target_beta=3, seed=1)
    assert found.value == pytest.approx((10**-0.6 / damage(load)) ** (1 / 3), rel=5e-3)


def test_a_range_that_cuts_off_the_response_warns():
    def warnings(top):
        load = sea(component(hump, omega=np.linspace(0.1, top, 80), symmetry="symmetric"))
        return " ".join(analyze(Fatigue(load=load, curve=CURVE, years=1)).warnings)

    assert "extend them" in warnings(0.8)
    assert not warnings(2)


def test_a_box_girder():
    rows = [(0, 0, 10, 0, 20), (0, 12, 10, 12, 20), (10, 0, 10, 12, 15)]
    section = hull_section(pd.DataFrame(rows, columns=["y", "z", "y2", "z2", "thickness"]).assign(mirrored="yes"))
    upright, sideways = 0.8 * 36 + 0.03 * 12**3 / 12, 0.04 * 20**3 / 12 + 0.36 * 100
    assert (section.area, section.centre_z, section.inertia_yy) == pytest.approx((1.16, 6, upright))
    assert section.stress(10, 12, 500, 200) == pytest.approx(500 * 6 / upright - 200 * 10 / sideways)


def test_the_envelope_of_one_sea_state_is_an_ellipse():
    first, second = envelope(np.ones(1), np.array([4.0]), np.array([9.0]), 1e-8)
    assert first**2 / 8 + second**2 / 18 == pytest.approx(np.full(21, math.log(1e8)), rel=1e-6)


def test_restating_a_key_or_the_headings_changes_nothing():
    keys = {
        "components": [component(lambda w, b: hump(w, b) * np.cos(b), speed=5)],
        "spectrum": "jonswap",
        "gamma": 1.5,
    }
    load = sea().replace(**keys)
    for change in ({"zones": [{"name": "a", "fraction": 1, "spectrum": "jonswap"}]}, {"headings": range(0, 181, 30)}):
        assert damage(load.replace(**change)) == pytest.approx(damage(load))
