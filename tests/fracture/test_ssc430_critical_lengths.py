"""SSC-430's Tables 5.15 to 5.18, as printed, against the ratios that docs/validation.md reports."""

import re
from pathlib import Path

import numpy as np
import pytest

from reliability.fracture.assessment import Assessment
from reliability.fracture.diagrams import Simplified2B
from reliability.fracture.geometries import CentreCrack, EdgeCrack

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
YIELD_STRENGTH = 315.0

# Each list runs through segments 1 to 5, and within each through locations 1 and 2 with load cases 1 and 2.
EDGE_STRESSES = (
    "76.2 25.6 63.3 25.4 236.9 79.7 196.7 79.0 311.4 104.7 258.5 103.9 257.5 86.6 213.8 85.9 102.7 34.5 85.3 34.2"
)
THROUGH_STRESSES = (
    "78.3 24.6 65.0 24.4 243.5 76.4 202.2 75.8 320.0 100.4 265.7 99.6 264.6 83.0 219.7 82.3 105.5 33.1 87.6 32.8"
)
# By table and CTOD: the critical lengths in mm.
LENGTHS = {
    ("5.15", 0.18): (
        "171 360 360 360 35.3 162.3 50.5 163.8 19.1 120.6 29.4 121.6 29.6 148 43.3 149.3 123.2 360 150.5 360"
    ),
    ("5.15", 0.06): (
        "95.7 221.8 117.9 222.1 13 90.7 19.8 91.6 6.7 62.8 10.6 63.5 10.7 81.7 16.5 82.5 64.6 360 83.3 360"
    ),
    ("5.16", 0.18): (
        "20.7 22.3 21.2 22.3 11.4 20.6 13.7 20.6 9.1 19.3 10.3 19.4 10.3 20.2 12.7 20.3 19.4 22.1 20.3 22.1"
    ),
    ("5.16", 0.06): ("7.2 7.8 7.4 7.8 3.9 7.1 4.7 7.2 3.1 6.7 3.5 6.7 3.5 7 4.4 7 6.7 7.7 7 7.7"),
    ("5.17", 0.18): ("830 830 830 830 94.9 830 151 830 46.6 830 76 830 76.8 830 122.8 830 830 830 830 830"),
    ("5.17", 0.06): ("830 830 830 830 31.3 830 49 830 15.5 246.1 25.2 251 25.4 428.5 40.2 443.9 217.8 830 354.6 830"),
    ("5.18", 0.18): ("54.7 59.6 56.3 59.6 28.1 55 34.5 55.1 22.9 51.6 26 51.8 26.1 54.1 31.7 54.2 50.8 59.1 53.5 59.1"),
    ("5.18", 0.06): ("18.2 19.8 18.7 19.8 9.3 18.3 11.5 18.3 7.6 17.2 8.7 17.2 8.7 18 10.5 18 16.9 19.6 17.8 19.6"),
}
# The cracked shape, its stresses and its residual stress.
TABLES = {
    "5.15": (EdgeCrack(360), EDGE_STRESSES, 0.0),
    "5.16": (EdgeCrack(360), EDGE_STRESSES, YIELD_STRENGTH),
    "5.17": (CentreCrack(830), THROUGH_STRESSES, 0.0),
    "5.18": (CentreCrack(830), THROUGH_STRESSES, YIELD_STRENGTH),
}


def numbers(text):
    return np.array(text.split(), dtype=float)


def ratios(table, root_sum_square):
    """Our length over the printed one, without the rows above yield and those that print the whole width."""
    shape, stresses, residual = TABLES[table]
    stress, found = numbers(stresses), []
    for ctod in (0.18, 0.06):
        printed = numbers(LENGTHS[table, ctod])
        crack = Assessment(
            shape, Simplified2B(), 1, YIELD_STRENGTH, 200_000, ctod, residual, root_sum_square=root_sum_square
        )
        kept = (stress < YIELD_STRENGTH) & (printed < shape.width)
        found.extend((crack.critical_crack_length(stress) / printed)[kept])
    return np.array(found)


@pytest.mark.parametrize("table", ["5.16", "5.18"])
def test_with_residual_stress_the_tables_follow_a_root_sum_of_squares(table):
    assert ratios(table, root_sum_square=True) == pytest.approx(1, abs=0.03)
    assert ratios(table, root_sum_square=False).max() < 0.87


@pytest.mark.parametrize("table", TABLES)
def test_the_validation_page_has_the_ratios(table):
    pattern = rf"^\| {table} \|.*\| (\d+) \| (\S+) to (\S+) \| (\S+) to (\S+) \|$"
    count, *printed = map(float, re.search(pattern, PAGE.read_text(encoding="utf-8"), re.M).groups())
    summed, squared = ratios(table, root_sum_square=False), ratios(table, root_sum_square=True)
    assert len(summed) == count
    assert [summed.min(), summed.max(), squared.min(), squared.max()] == pytest.approx(printed, abs=0.005)


def test_only_one_printed_stress_is_above_yield():
    stresses = numbers(f"{EDGE_STRESSES} {THROUGH_STRESSES}")
    assert stresses[stresses > YIELD_STRENGTH].tolist() == [320.0]
