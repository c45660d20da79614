"""The warning of a resonance that the frequencies do not resolve. The responses are synthetic."""

import numpy as np
import pytest

from reliability import load_study, new_study
from tests import models
from tests.models import CASES
from tests.sea import component, damage, hump, sea, warnings_of

COARSE = np.arange(0.125, 2.5, 0.05)


def oscillator(natural, damping):
    return lambda w, b: 1 / (1 - (w / natural) ** 2 + 2j * damping * w / natural)


def load(response, omega=COARSE, has_phase=True, **keys):
    one = component(response, omega=omega, symmetry="symmetric")
    if not has_phase:
        rows = one["file"]
        one["file"] = rows[["omega", "heading"]].assign(amplitude=np.hypot(rows.real, rows.imaginary))
    return sea(one, **keys)


@pytest.mark.slow
@pytest.mark.parametrize("has_phase", [True, False])
@pytest.mark.parametrize("damping", [0.002, 0.01, 0.02, 0.05, 0.15])
@pytest.mark.parametrize("natural", [0.5, 0.585, 0.6, 0.61, 0.9])
def test_it_warns_where_a_fine_grid_gives_another_damage(natural, damping, has_phase):
    response = oscillator(natural, damping)
    fine = np.union1d(COARSE, natural * (1 + damping * np.sinh(np.linspace(-2.3, 2.3, 61))))
    coarse = load(response, has_phase=has_phase)
    error = abs(np.log(damage(coarse) / damage(load(response, fine, has_phase))))
    warns = "resonance" in warnings_of(coarse)
    assert warns or error < np.log(1.4)
    assert not warns or damping < 0.05
    assert "resonance" not in warnings_of(load(response, fine, has_phase))


def test_a_resonance_on_top_of_the_waves_own_response_and_far_from_its_origin():
    def springing(w, b):
        return (hump(w, b) + 1.5 * oscillator(1.1, 0.005)(w, b)) * np.exp(1j * w * w / 9.81 * 100 * np.cos(b))

    assert f"between {COARSE[19]:.3g} and {COARSE[20]:.3g} rad/s" in warnings_of(load(springing))


def test_a_resonance_that_does_no_damage_is_passed_over():
    def rolling(w, b):
        return hump(w, b) + 3 * np.sin(b) * oscillator(0.6, 0.01)(w, b)

    assert "resonance" in warnings_of(load(rolling, headings=[90]))
    assert "resonance" not in warnings_of(load(rolling, headings=[180]))


@pytest.mark.parametrize("has_phase", [True, False])
@pytest.mark.parametrize("length", [60, 150, 250, 400])
def test_the_humps_and_hollows_of_a_bending_moment_are_no_resonance(length, has_phase):
    def bending(w, b):
        x = w * w / 9.81 * np.cos(b) * length / 2 + 1e-9
        return 100 * (1 - np.cos(x) - x / 2 * np.sin(x)) / (x * x + 1) * np.exp(-w * w)

    assert "resonance" not in warnings_of(load(bending, has_phase=has_phase, scatter="rec34-rev2"))


def test_the_examples_give_no_alarm(tmp_path):
    for path in (new_study("spectral", tmp_path), CASES / "spectral_tanker" / "study.toml"):
        assert "resonance" not in models.warnings_of(load_study(path).model)
