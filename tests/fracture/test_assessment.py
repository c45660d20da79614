"""Margins, critical values, and samples far outside engineering sense."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliability.fracture.assessment import Assessment, fracture_toughness
from reliability.fracture.diagrams import Level2A, Level2ALuders, Level2B, Simplified2B
from reliability.fracture.geometries import (
    CentreCrack,
    ConstantFactor,
    EdgeCrack,
    Longitudinal,
    StiffenedCentreCrack,
    TabulatedFactor,
)

DECK = Assessment(CentreCrack(830), Simplified2B(), 50, 315, 200_000, 0.18, 63)
STRESS_STRAIN = ([0.001575, 0.01, 0.02, 0.2], [315, 310, 315, 540])


def geometries(width):
    return [
        CentreCrack(width),
        StiffenedCentreCrack(width),
        EdgeCrack(width),
        Longitudinal(width, 11, 786, 16, 5540),
        Longitudinal(width, 11, 786, 16, 5540, load_shedding=True),
        TabulatedFactor([1, 100, 400], [1.1, 1.2, 2.0], width),
        ConstantFactor(1.12),
    ]


def diagrams(strength=315, tensile=440, modulus=200_000):
    return [
        Simplified2B(),
        Level2A(),
        Level2ALuders(strength, tensile, modulus),
        Level2B(*STRESS_STRAIN, strength, modulus, tensile),
    ]


details = st.builds(
    Assessment,
    geometry=st.sampled_from(geometries(400)),
    diagram=st.sampled_from(diagrams()),
    crack_length=st.floats(1, 150),
    yield_strength=st.just(315),
    youngs_modulus=st.just(200_000),
    ctod=st.floats(0.01, 3),
    residual_stress=st.floats(-100, 160),
    plane_strain=st.booleans(),
    root_sum_square=st.booleans(),
)


def margin(detail, stress):
    return np.minimum(*detail.margins(stress))


@pytest.mark.parametrize(
    ("crack_length", "strength", "ctod", "expected"),
    [(50, 315, 0.18, 251.944), (30, 350, 0.25, 337.349), (50, 350, 0.25, 320.493)],
)
def test_bulk_carrier_deck(crack_length, strength, ctod, expected):
    # The acceptance studies' values, from a separate solution of SSC-430 eqs. 3.24 and 4.3 to 4.10.
    deck = replace(DECK, crack_length=crack_length, yield_strength=strength, ctod=ctod)
    assert deck.critical_stress() == pytest.approx(expected, abs=5e-4)


def test_plane_strain_toughness():
    # Table 3.2: X E' grows by 2 / (1 - 0.3²).
    ratio = fracture_toughness(0.2, 315, 2e5, plane_strain=True) / fracture_toughness(0.2, 315, 2e5)
    assert ratio**2 == pytest.approx(2 / 0.91)


def test_safety_margin():
    # Eq. 3.36: 1 / Lr where collapse governs. Below Lr = 0.8 the ray is the loading path.
    assert replace(DECK, ctod=2.54).safety_margin(0.6 * DECK.collapse_stress) == pytest.approx(1 / 0.6)
    brittle = replace(DECK, ctod=0.06)
    assert brittle.safety_margin(100) == pytest.approx(brittle.critical_stress() / 100)
    assert DECK.safety_margin(0) == np.inf


def test_residual_stress_alone_can_break_it():
    broken = replace(DECK, ctod=0.005)
    assert broken.critical_stress() == broken.safety_margin(100) == 0


def test_critical_stress_is_the_lowest_where_rho_fades_faster_than_the_load_rises():
    detail = replace(DECK, crack_length=650, residual_stress=315, ctod=np.geomspace(5, 50, 400)[:, None])
    stress = np.linspace(0, 1.001, 2001) * detail.collapse_stress
    failed = margin(detail, stress) <= 0
    outside = detail.diagram.utilisation(*detail.point(stress)) >= 1
    assert np.any(outside[:, :-1] & ~outside[:, 1:])
    assert not np.any(failed[:, :-1] & ~failed[:, 1:])
    assert detail.critical_stress()[:, 0] == pytest.approx(stress[failed.argmax(axis=1)], abs=stress[1])


def test_critical_crack_is_the_shortest_where_k_falls_again():
    web = Assessment(geometries(387)[3], Simplified2B(), 1, 345, 206_897, 0.1)
    lengths = np.linspace(0, 386.9, 3870)
    failed = margin(replace(web, crack_length=lengths), 30) <= 0
    assert not failed[-1]
    assert web.critical_crack_length(30) == pytest.approx(lengths[failed.argmax()], abs=0.1)


def test_critical_crack_at_its_extremes():
    assert DECK.critical_crack_length(316) == 0
    assert replace(DECK, geometry=ConstantFactor(1), residual_stress=0).critical_crack_length(0) == np.inf
    assert replace(DECK, geometry=TabulatedFactor([1, 2], [1, 1])).critical_crack_length(10) == pytest.approx(2.1)


@pytest.mark.slow
@given(details)
def test_margin_is_zero_at_the_critical_values(detail):
    stress = detail.critical_stress()
    if stress == 0:
        assert margin(detail, 0) <= 0
        return
    assert margin(detail, stress) == pytest.approx(0, abs=1e-9)
    assert detail.safety_margin(0.99 * stress) > 1 > detail.safety_margin(1.01 * stress)
    length = detail.critical_crack_length(0.9 * stress)
    if 0 < length < np.inf:
        assert margin(replace(detail, crack_length=length), 0.9 * stress) == pytest.approx(0, abs=1e-8)


@given(details)
def test_margins_are_negative_exactly_outside_the_diagram(detail):
    stress = np.linspace(0.01, 700, 300)
    lr, kr = detail.point(stress)
    outside = (kr >= detail.diagram.kr(lr)) | (lr >= detail.diagram.lr_max)
    assert np.array_equal(margin(detail, stress) <= 0, outside)
    assert np.array_equal(stress >= detail.critical_stress(), outside)


@pytest.mark.slow
@given(details)
def test_a_worse_detail_is_no_stronger(detail):
    for worse in (
        replace(detail, crack_length=1.1 * detail.crack_length),
        replace(detail, ctod=0.9 * detail.ctod),
        replace(detail, residual_stress=detail.residual_stress + 10),
    ):
        assert worse.critical_stress() <= detail.critical_stress() * (1 + 1e-12)


@pytest.mark.parametrize("diagram", diagrams())
def test_fracture_margin_falls_without_a_jump_through_drops_and_the_cut_off(diagram):
    fracture, _ = replace(DECK, diagram=diagram, ctod=1).margins(np.linspace(20, 1200, 100_001))
    assert np.all(np.diff(fracture) < 0)
    assert np.all(np.diff(fracture) > -0.005)


@pytest.mark.parametrize("geometry", geometries(400)[:-1])
def test_margins_keep_a_slope_past_the_last_ligament(geometry):
    for each in replace(DECK, geometry=geometry, crack_length=np.array([400, 450, 900])).margins(100):
        assert np.all(np.diff(each) < 0)


@pytest.mark.slow
@pytest.mark.parametrize("root_sum_square", [False, True])
@pytest.mark.parametrize("curve", range(4))
@pytest.mark.parametrize("shape", range(7))
def test_wild_samples_stay_finite_and_impossible_ones_fail(shape, curve, root_sum_square):
    rng = np.random.default_rng(430)
    wild = [np.nan, -np.inf, -100, 0, 1e-300, 1e-12, 1e5, 1e300, np.inf]

    def draw(*usual):
        return np.where(rng.random(1000) < 0.3, rng.choice(wild, 1000), rng.choice(usual, 1000))

    strength, modulus, ctod, crack, stress = draw(315), draw(2e5), draw(0.2), draw(50, 400, 500), draw(100)
    geometry, diagram = geometries(draw(400))[shape], diagrams(strength, draw(200, 440), modulus)[curve]
    detail = Assessment(
        geometry, diagram, crack, strength, modulus, ctod, draw(63, 500), True, draw(0.3), root_sum_square
    )
    assert np.all(np.isfinite([*detail.margins(stress), detail.critical_stress(), detail.collapse_stress]))
    others = [*detail.point(stress), detail.safety_margin(stress), detail.critical_crack_length(stress)]
    assert not np.any(np.isnan(others))
    impossible = ~((strength > 0) & (modulus > 0) & (ctod > 0) & (crack < geometry.largest_crack))
    assert np.all(margin(detail, stress)[impossible] <= 0)
    assert np.all(detail.critical_stress()[impossible] == 0)


def test_arrays_broadcast_like_scalars():
    widths, toughnesses = np.array([[300.0], [830.0]]), np.array([0.05, 0.2, 1.0])
    together = replace(DECK, geometry=CentreCrack(widths), ctod=toughnesses)
    for i, j in np.ndindex(2, 3):
        one = replace(DECK, geometry=CentreCrack(widths[i, 0]), ctod=toughnesses[j])
        assert together.critical_stress()[i, j] == pytest.approx(one.critical_stress())
        assert together.critical_crack_length(150)[i, j] == pytest.approx(one.critical_crack_length(150))
