from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from reliability import Fatigue, InputError, RecordLoad, analyze
from reliability.loads.rainflow import Count, close_residue, cycles_and_residue, rainflow
from tests.models import first_regime
from tests.sea import CURVE, YEAR, damage, hump, simulated


def by_the_standard(values):
    """The steps of ASTM E1049 section 5.4.4, one point at a time."""
    points = []
    for value in values:
        if len(points) > 1 and (points[-1] - points[-2]) * (value - points[-1]) >= 0:
            points[-1] = value
        elif not points or value != points[-1]:
            points.append(value)
    stack, counts = [], Counter()
    for point in points:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= (y := abs(stack[-2] - stack[-3])):
            counts[y] += 0.5 if len(stack) == 3 else 1
            stack[-3:] = stack[-2:] if len(stack) == 3 else stack[-1:]
    for y in np.abs(np.diff(stack)):
        counts[y] += 0.5
    return dict(counts)


def ours(values):
    count = Count(*rainflow(np.array(values, dtype=float)))
    return dict(zip(count.ranges, count.counts, strict=True))


def test_the_example_of_astm_e1049():
    assert ours([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@pytest.mark.slow
@settings(max_examples=300)
@given(st.lists(st.integers(-4, 4), min_size=2, max_size=60).filter(lambda values: len(set(values)) > 1))
@example([(-1) ** i * abs(i - 500) for i in range(1100)])
@example([9, -9, *[1, -1] * 400, 9])
def test_flat_peaks_ties_and_ends_are_counted_as_the_standard_does(values):
    assert ours(values) == by_the_standard(values)


def test_a_constant_amplitude_has_its_closed_form_damage_and_peak():
    record = pd.DataFrame({"time (min)": np.arange(201) / 12, "stress (ksi)": (-1.0) ** np.arange(201)})
    load = RecordLoad(file=record, at_sea=0.5, mean_stress=0)
    assert damage(load) == pytest.approx(0.5 * YEAR / 10 * (2 * 6.894757) ** 3 / 1e12, rel=1e-5)
    assert first_regime(load).peak_at(1.0) == pytest.approx(6.894757, rel=0.01)


def test_the_tail_of_a_gaussian_record_is_near_rayleigh():
    assert first_regime(RecordLoad(file=simulated(hump, 30))).ranges.shape == pytest.approx(2, rel=0.08)


@pytest.mark.parametrize("rows", [200, 90_000], ids=["short", "long"])
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("25,0;NaN", "row 103, column stress: is NaN"),
        ("25,0;", "row 103, column stress: is NaN"),
        ("3,0;1,5", "row 103, column time: time runs backwards"),
        ("", "row 104, column time: follows a gap of 0.5 s"),
    ],
)
def test_faults_are_told_by_row(tmp_path, rows, line, message):
    lines = [f"{i / 4};{np.sin(i / 3):.6f}".replace(".", ",") for i in range(rows)]
    path = tmp_path / "r.csv"
    path.write_text("\n".join(["Gauge 7", "time;stress", *lines]))
    clean = damage(RecordLoad(file=path))
    assert clean == pytest.approx(YEAR * 4 / (6 * np.pi) * 8 / 1e12, rel=0.08)
    path.write_text("\n".join(["Gauge 7", "time;stress", *lines[:100], line, *lines[101:]]))
    with pytest.raises(InputError, match=message):
        RecordLoad(file=path)
    if "backwards" not in message:
        assert damage(RecordLoad(file=path, gaps="skip")) == pytest.approx(clean, rel=0.05)


@pytest.mark.parametrize("head", ["time_min,stress_ksi", "time,stress\nmin,ksi", "TIME (MIN),STRESS [KSI]"])
def test_units_wherever_the_header_has_them(tmp_path, head):
    (path := tmp_path / "r.csv").write_text("\n".join([head, *(f"{i},{(-1) ** i}" for i in range(21))]))
    assert damage(RecordLoad(file=path)) == pytest.approx(YEAR / 120 * (2 * 6.894757) ** 3 / 1e12, rel=1e-5)


def added_by_one_more_repeat(values):
    """The standard's count of the record repeated four times, less that of it repeated three times."""
    return dict(Counter(by_the_standard(list(values) * 4)) - Counter(by_the_standard(list(values) * 3)))


@settings(max_examples=300)
@given(st.lists(st.integers(-6, 6), min_size=2, max_size=40).filter(lambda values: len(set(values)) > 1))
def test_a_closed_residue_gives_the_cycles_of_the_record_really_repeated(values):
    whole, residue = cycles_and_residue(np.array(values, dtype=float))
    assert Counter([*whole, *close_residue(residue)]) == added_by_one_more_repeat(values)


def drifting(rise, cycles=500):
    """A synthetic record: waves of 10 MPa and 8 s on a steady rise."""
    time = np.arange(16 * cycles + 1) / 2
    return pd.DataFrame({"time": time, "stress": 5 * np.sin(time * np.pi / 4) + rise * time / time[-1]})


def residue_warnings(load, curve=CURVE):
    return [text for text in analyze(Fatigue(load=load, curve=curve, years=1)).warnings if "residue" in text]


def test_a_large_residue_is_warned_of_with_the_damage_that_closing_adds():
    record = drifting(200)
    cycles = added_by_one_more_repeat(record["stress"])
    repeated = YEAR / 4000 * sum(count * size**3 for size, count in cycles.items()) / 1e12
    assert damage(RecordLoad(file=record, residue="closed")) == pytest.approx(repeated, rel=1e-9)
    (warning,) = residue_warnings(RecordLoad(file=record))
    assert 'residue = "closed"' in warning
    assert f"adds {100 * (repeated / damage(RecordLoad(file=record)) - 1):.0f} %" in warning
    assert not residue_warnings(RecordLoad(file=record, residue="closed"))


def test_a_residue_that_matters_only_beyond_the_knee_is_warned_of():
    record = drifting(30, cycles=2000)
    closed, halves = (damage(RecordLoad(file=record, residue=how), "dnv-air/D") for how in ("closed", "half-cycles"))
    assert closed > 1.15 * halves
    assert "slope of 5" in residue_warnings(RecordLoad(file=record), "dnv-air/D")[0]


@pytest.mark.parametrize("record", [drifting(0), simulated(hump, 3)], ids=["constant amplitude", "three hours at sea"])
def test_a_stationary_record_has_no_warning_of_its_residue(record):
    assert not residue_warnings(RecordLoad(file=record))


def test_each_condition_has_its_own_treatment_of_the_residue():
    record = drifting(200)
    conditions = [{"name": "a", "fraction": 0.25, "residue": "closed"}, {"name": "b", "fraction": 0.75}]
    load = RecordLoad(file=record, conditions=conditions)
    apart = 0.25 * damage(RecordLoad(file=record, residue="closed")) + 0.75 * damage(RecordLoad(file=record))
    assert damage(load) == pytest.approx(apart)
    assert len(residue_warnings(load)) == 1


def test_the_pieces_between_gaps_are_closed_apart():
    record = pd.DataFrame({"time": range(9), "stress": [0, 5, 10, np.nan, 70, np.nan, 100, 110, 120]})
    load = RecordLoad(file=record, gaps="skip", residue="closed")
    assert damage(load) == pytest.approx(YEAR / 4 * (10**3 + 20**3) / 1e12)
