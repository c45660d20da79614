"""The wet zone, against clipped cycles that are counted one by one. All the transfer functions are synthetic."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from distributions import Lognormal
from reliability import Fatigue, InputError, Munse, RecordLoad, analyze, load_study
from reliability.loads.wet_zone import clipped_range
from tests import models
from tests.sea import CURVE, YEAR, damage, hump, pierson_moskowitz, sea, simulated, table_file, warnings_of

WEIGHT = 1.025 * 9.81
TWO_SLOPES = {**CURVE, "m2": 5, "knee_cycles": 1e7}
BEAM = {"web_height": 300, "web_thickness": 10, "plate_width": 700, "plate_thickness": 12, "span": 3000}
FINE = np.linspace(0.1, 3, 146)


def narrow(w, b):
    return 25 * np.exp(-(((w - 0.7) / 0.1) ** 2))


@pytest.fixture
def pressure(tmp_path):
    """A component in kPa, with a deviation of 0.6 m of head in the default sea state."""
    file = table_file(tmp_path / "p.csv", hump, "kPa/m", "symmetry: symmetric", omega=FINE, headings=[180])
    return {"file": file, "factor": 2.0, "name": "p"}


def head_seas(*components, **keys):
    return sea(*components, headings=[180], **keys)


def moment(order):
    return quad(lambda w: hump(w, 0) ** 2 * w**order * pierson_moskowitz(w), 0.1, 3)[0]


def brute_force(height, girder, curve):
    """A year's damage of 4,000 classes of Rayleigh cycles, each followed through its period. `girder` is complex."""
    deviation, step = math.sqrt(moment(0)), 9 / 4000
    u = step * (np.arange(4000) + 0.5)
    wave = deviation * u[:, None] * np.exp(2j * np.pi * np.arange(360) / 360)
    stress = 2.0 * np.maximum(wave.real - WEIGHT * height, 0) + (girder * wave).real
    ranges = np.ptp(stress, axis=1)
    each = ranges**3 / 1e12
    if "m2" in curve:
        knee = (1e12 / 1e7) ** (1 / 3)
        each = np.where(ranges < knee, each * (ranges / knee) ** 2, each)
    cycles = YEAR * math.sqrt(moment(2) / moment(0)) / (2 * math.pi)
    return cycles * (step * u * np.exp(-u * u / 2)) @ each


@given(st.floats(0, 10), st.floats(-1, 1), st.floats(-10, 10), st.floats(-10, 10))
def test_the_range_of_a_clipped_cycle_is_that_of_its_history(pressure, surface, in_phase, quadrature):
    angle = np.linspace(0, 2 * np.pi, 20001)
    history = pressure * np.maximum(np.cos(angle), surface) + in_phase * np.cos(angle) + quadrature * np.sin(angle)
    assert clipped_range(pressure, surface, in_phase, quadrature) == pytest.approx(np.ptp(history), abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("curve", "tolerance"), [(CURVE, 0.02), (TWO_SLOPES, 0.12)], ids=["one slope", "two slopes"])
@pytest.mark.parametrize("height", [-20, -1.5, -0.5, 0, 0.5, 1, 2])
@pytest.mark.parametrize("girder", [0, 1, -1, 1j, -0.5 + 0.3j])
def test_damage_is_that_of_clipping_each_rayleigh_cycle(tmp_path, pressure, height, girder, curve, tolerance):
    """The damage on each slope is matched, but not the share of the cycles on either side of the knee."""
    bending = table_file(
        tmp_path / "g.csv", lambda w, b: girder * hump(w, b), "MPa/m", "symmetry: symmetric", omega=FINE, headings=[180]
    )
    load = head_seas({**pressure, "above_waterline": height}, {"file": bending, "factor": 1})
    found = models.damage(Fatigue(load=load, curve=curve, years=1))
    assert found == pytest.approx(brute_force(height, girder, curve), rel=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("height", [-0.8, 0, 1.2])
def test_damage_agrees_with_rainflow_counting_of_a_clipped_record(tmp_path, height):
    """The hull girder's phase turns with the frequency, so that it follows the pressure only in part."""

    def girder(w, b):
        return 0.5 * narrow(w, b) * np.exp(20j * (w - 0.62))

    record = simulated(narrow, hours=40)
    record["stress"] = np.maximum(record.stress - WEIGHT * height, 0) + simulated(girder, hours=40).stress
    keys = {"omega": np.linspace(0.3, 1.1, 161), "headings": [180]}
    load = head_seas(
        {"file": table_file(tmp_path / "p.csv", narrow, "kPa/m", **keys), "factor": 1, "above_waterline": height},
        {"file": table_file(tmp_path / "g.csv", girder, "MPa/m", **keys), "factor": 1},
    )
    assert damage(load) == pytest.approx(damage(RecordLoad(file=record)), rel=0.1)


def test_the_unit_of_the_pressure_and_the_sign_of_the_stress_do_not_move_the_zone(tmp_path, pressure):
    in_psi = table_file(
        tmp_path / "psi.csv", lambda w, b: hump(w, b) / 6.894757 * 0.3048, "psi/ft", omega=FINE, headings=[180]
    )
    other = {"file": in_psi, "factor": -2 * 6.894757, "above_waterline": "2 ft"}
    assert damage(head_seas(other)) == pytest.approx(brute_force(0.6096, 0, CURVE), rel=5e-3)


def test_the_peaks_at_the_waterline_are_those_of_the_whole_crest(pressure):
    def rows(**keys):
        return analyze(Fatigue(load=head_seas({**pressure, **keys}), curve=CURVE, years=1)).exceedance[5]

    whole, clipped = rows(), rows(above_waterline=0)
    assert clipped["peak"] == pytest.approx(whole["peak"], rel=1e-3)
    assert clipped["stress_range"] == pytest.approx(whole["stress_range"] / 2, rel=1e-3)


@pytest.mark.slow
def test_a_condition_in_which_the_point_stays_dry(pressure):
    conditions = [
        {"name": name, "fraction": 0.5, "components": [{**pressure, "above_waterline": height}]}
        for name, height in (("loaded", 0), ("ballast", 30))
    ]
    load = head_seas(conditions=conditions, ship_length=200)
    result = analyze(Fatigue(load=load, curve=CURVE, years=1, log_c_std=0.2), seed=1)
    assert result.nominal["damage"] == pytest.approx(brute_force(0, 0, CURVE) / 2, rel=5e-3)
    assert {check.agrees for check in result.checks} == {True}
    assert [row["share"] for row in result.damage_by_condition] == pytest.approx([1, 0])
    assert np.isfinite([*result.equivalent_weibull.values(), *result.rec56.values()]).all()
    assert json.dumps(result.to_dict(), allow_nan=False)


def test_a_point_that_is_always_dry_has_no_damage_and_says_so(pressure):
    result = analyze(Fatigue(load=head_seas({**pressure, "above_waterline": 30}), curve=CURVE, years=1))
    assert result.nominal["damage"] < 1e-100
    assert "The stress is zero" in " ".join(result.warnings)
    assert json.dumps(result.to_dict(), allow_nan=False)


def test_samples_of_the_factor_equal_separate_models(tmp_path, pressure):
    bending = table_file(tmp_path / "g.csv", lambda w, b: np.exp(4j * w) * hump(w, b), "MPa/m", headings=[180])

    def model(factor):
        load = head_seas({**pressure, "factor": factor, "above_waterline": 0.4}, {"file": bending, "factor": 1})
        return Fatigue(load=load, curve=TWO_SLOPES, years=1)

    factors = [0.5, 2.0, 7.0]
    sampled = models.damage(model(Lognormal(median=2, cov=0.3)), {"p.factor": np.array(factors)})
    assert sampled == pytest.approx([models.damage(model(factor)) for factor in factors], rel=2e-3)


def test_munse_takes_the_clipped_load(pressure):
    def pf(**keys):
        return analyze(Munse(load=head_seas({**pressure, **keys}), detail="7(B)", years=20), seed=1, brief=True).pf

    # At the waterline every range is halved.
    assert pf(above_waterline=0, factor=4) == pytest.approx(pf(), rel=0.01)


def test_a_table_of_details_gives_each_its_own_height(tmp_path, pressure):
    heights = [-1, 0, 1]
    pd.DataFrame({"name": list("abc"), "p.above_waterline": heights}).to_csv(tmp_path / "rows.csv", index=False)
    (tmp_path / "study.toml").write_text(
        'details = "rows.csv"\n[load]\ntype = "spectral"\nscatter = [{ hs = 4, tp = 9, probability = 1 }]\n'
        'headings = [180]\ncomponents = [{ name = "p", file = "p.csv", factor = 2, above_waterline = 0 }]\n'
        '[limit_state]\ntype = "fatigue"\ncurve = { m = 3, log_c = 12, basis = "mean" }\nyears = 1\nlog_c_std = 0.2\n'
    )
    found = [row["nominal"]["damage"] for row in analyze(load_study(tmp_path / "study.toml"), seed=1).details]
    assert found == pytest.approx([brute_force(height, 0, CURVE) for height in heights], rel=5e-3)


def test_a_pressure_of_unknown_height_warns(pressure):
    given = {"file": pressure["file"], "gives": "pressure"}
    assert "give above_waterline" in warnings_of(head_seas(given, stiffener=BEAM))
    assert not warnings_of(head_seas({**given, "above_waterline": -3}, stiffener=BEAM))


def test_two_pressures_with_heights_warn(pressure):
    load = head_seas({**pressure, "above_waterline": 1}, {**pressure, "name": "q", "above_waterline": -1})
    assert "Only the highest is clipped" in warnings_of(load)


def test_only_a_pressure_can_be_clipped(tmp_path):
    moments = table_file(tmp_path / "m.csv", hump, "MN*m/m")
    with pytest.raises(InputError, match="needs a pressure"):
        sea({"file": moments, "factor": 1, "above_waterline": 0})


def released_file(path, share, speed=0):
    """As release 0.1 wrote it, but for the columns of the parts."""
    title = f"A hull, loaded, pressure at side; {share} times the sum of its parts"
    keys = {"omega": FINE, "headings": range(0, 360, 30), "speed": speed}
    return {"file": table_file(path, lambda w, b: share * hump(w, b), "kPa/m", title, **keys), "factor": 2.0}


def test_the_fixed_zone_of_release_0_1_is_undone(tmp_path):
    old = released_file(tmp_path / "old.csv", 0.25)
    assert damage(sea(old)) == pytest.approx(brute_force(1.5, 0, CURVE), rel=0.02)
    assert "taken as 1.5 m above the waterline" in warnings_of(sea(old))
    told = sea({**old, "above_waterline": 0.5})
    assert damage(told) == pytest.approx(brute_force(0.5, 0, CURVE), rel=5e-3)
    assert not warnings_of(told)


@pytest.mark.parametrize(("share", "warning"), [(0, "the damage may be too low"), (1, "taken as always wet")])
def test_files_of_release_0_1_from_outside_its_zone_warn(tmp_path, share, warning):
    assert warning in warnings_of(sea(released_file(tmp_path / "old.csv", share)))


def test_a_file_of_release_0_1_with_speed_warns_of_quartering_seas(tmp_path):
    old = released_file(tmp_path / "old.csv", 0.5, speed=5)
    assert "quartering" in warnings_of(sea(old))
    assert "quartering" not in warnings_of(head_seas(old))
