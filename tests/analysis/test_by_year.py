"""Probabilities by year, for a constant hazard, whose every probability is a closed form."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliability.analysis.by_year import Probability, from_cumulative, probabilities_by_year, year_ends


@given(st.floats(1e-12, 0.3), st.floats(0.2, 30), st.lists(st.floats(0, 30), max_size=4))
def test_a_constant_hazard_has_the_same_annual_probability_wherever_it_is_observed(hazard, years, observed):
    between = from_cumulative(lambda year: Probability(-math.expm1(-hazard * year)))
    rows = probabilities_by_year(between, year_ends(years), observed)
    assert rows[-1].year == years
    for start, row in enumerate(rows):
        since = max([0, *(year for year in observed if year < row.year)])
        tolerance = {"rel": 1e-6, "abs": 1e-9 * hazard}
        assert row.annual_pf == pytest.approx(-math.expm1(-hazard * (row.year - start)), **tolerance)
        assert row.pf == pytest.approx(-math.expm1(-hazard * (row.year - since)), **tolerance)


def test_a_year_that_nothing_survives_to_has_no_annual_probability():
    rows = probabilities_by_year(from_cumulative(lambda year: Probability(1.0)), [1, 2])
    assert rows[0].annual_pf == 1
    assert math.isnan(rows[1].annual_pf)
