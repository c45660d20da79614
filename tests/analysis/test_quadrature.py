"""The calculation behind each probability that another test quotes as a plain number."""

import pytest

from tests import quadrature


def test_the_rows_of_the_table_of_details():
    """As quoted in tests/study/details/test_details.py."""
    assert quadrature.weld_pf(72.5, curve="hse-new/F2", stress_cov=0.25) == pytest.approx(0.0127448, rel=1e-4)
    assert quadrature.weld_pf(110, curve="iiw/90", stress_cov=0.15) == pytest.approx(9.14347e-4, rel=1e-4)


def test_the_flaw_after_nothing_is_found():
    """As quoted in tests/decisions/test_inspections.py."""
    assert quadrature.flaw_pf(nothing_found_in=10) == pytest.approx(0.0239558, rel=1e-4)
