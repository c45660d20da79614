import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliability.schema.formula import parse


@pytest.mark.parametrize(
    ("text", "by_hand"),
    [
        ("-x**2", -9),
        ("2**-1 * x", 1.5),
        ("2**x**2", 512),
        ("x - 1 - 1", 1),
        ("12 / x / 2", 2),
        ("min(x, 5, 2) + max(x, 4)", 6),
        ("(x > 2) * (x <= 3) + (x == 1) + (x != 1)", 2),
        ("where(x < 1, 10, 20)", 20),
        ("COS(Pi) * X", -3),
        ("ln(exp(x)) + log10(1e2)", 5),
        ("atan2(x, x)", math.pi / 4),
        ("yield\n  - .5e1", 2),
    ],
)
def test_values(text, by_hand):
    assert parse(text, ["x", "yield"])({"x": 3.0, "yield": 7.0}) == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x + y2", "column 5: 'y2' is not one of the variables; did you mean 'y'"),
        ("x ^ 2", "column 3: '^' is not allowed here; write a power with **"),
        ("x +\n(y", "line 2, column 3: the formula ends"),
        ("sqr(x)", "column 1: unknown function 'sqr'; did you mean 'sqrt'"),
        ("where(x, y)", "takes 3 arguments, not 2"),
        ("x.real", "column 2"),
        ("open('f')", "unknown function"),
        ("x[0]", "column 2"),
        ("2x", "column 2"),
        ("", "column 1"),
        ("9**9**9", "beyond the limit of 100"),
        ("x + 1/0", "not a finite number"),
        ("1 < x < 2", "do not chain"),
        ("x < y", "is a comparison"),
        ("(" * 60 + "x" + ")" * 60, "limit of 50"),
        ("-" * 5000 + "x", "limit of 50"),
        ("x+" * 10_000 + "x", "20,000 characters"),
    ],
    ids=range(17),
)
def test_faults(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        parse(text, ["x", "y"])


def test_a_long_sum_is_not_deep():
    assert parse("+".join(["x"] * 5000), ["x"])({"x": 1.0}) == 5000


def test_nan_does_not_pass_for_false():
    with np.errstate(invalid="ignore"):
        assert np.isnan(parse("where(sqrt(x) > 1, -1, 1)", ["x"])({"x": -1.0}))


@given(st.text("xy12.e+-*/()<=, minwhere", max_size=20))
def test_any_text_is_parsed_or_refused(text):
    try:
        formula = parse(text, ["x", "y"])
    except ValueError:
        return
    with np.errstate(all="ignore"):
        assert np.shape(formula({"x": 1.0, "y": 2.0})) == ()
