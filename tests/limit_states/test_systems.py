"""Systems and users' functions, against closed forms and quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats

from distributions import Correlation, Lognormal, Normal
from reliability import Expression, InputError, Parallel, Series, analyze
from tests.models import assert_near, deck, lognormal_format
from tests.tno import STANDARD

VARIABLES = {"a": Normal(mean=4, std=1), "b": Normal(mean=4.5, std=1), "s": STANDARD}


def over_a_normal(function):
    return integrate.quad(lambda s: stats.norm.pdf(s) * function(s), -10, 10, epsabs=0)[0]


@pytest.mark.parametrize("kind", [Series, Parallel])
def test_members_with_a_common_load(kind):
    def given(s):
        a, b = stats.norm.cdf(s - 4), stats.norm.cdf(s - 4.5)
        return a + b - a * b if kind is Series else a * b

    model = kind(members={"first": "a - s", "second": "1e6 * (b - s)"}, variables=VARIABLES)
    assert_near(analyze(model, seed=1, brief=True), over_a_normal(given))


def test_systems_nest():
    pair = {"type": "parallel", "members": {"x": "a - s", "y": "b - s"}}
    exact = over_a_normal(lambda s: 1.0 if s > 4 else stats.norm.cdf(s - 4) * stats.norm.cdf(s - 4.5))
    assert_near(
        analyze(Series(members={"pair": pair, "alone": "4 - s"}, variables=VARIABLES), seed=1, brief=True), exact
    )


@pytest.mark.slow
def test_two_welds_with_one_stress_error():
    weld = lognormal_format(220)
    mean, std = weld.stress_error.log_moments

    def given(z):
        _, beta = weld.replace(stress_error=float(np.exp(mean + std * z))).exact_index()
        return 1 - stats.norm.cdf(beta) ** 2

    result = analyze(Series(members={"port": weld, "starboard": weld}, shared=["stress_error"]), seed=1)
    assert_near(result, over_a_normal(given))
    assert result.modes["port"]["share"] == pytest.approx(0.5, abs=0.03)
    assert result.by_year[-1].pf == result.pf
    assert any("independent miner_sum" in warning for warning in result.warnings)


@pytest.mark.slow
def test_one_load_has_one_largest_peak():
    crack = {"type": "fracture", **deck().given()}
    load = crack.pop("load")
    assert_near(
        analyze(Series(load=load, members={"a": crack, "b": crack}), seed=1, brief=True),
        analyze(deck(), seed=1, brief=True).pf,
    )


def test_a_member_keeps_its_correlations():
    tied = Expression(g="a - s", variables=VARIABLES, correlations=[Correlation(between=("a", "s"), value=0.5)])
    assert_near(
        analyze(Series(members={"tied": tied, "safe": lognormal_format(20)}), seed=1, brief=True), stats.norm.sf(4)
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shared": ["stress_eror"]}, "did you mean 'stress_error'"),
        ({"shared": ["stress_range"]}, "must be the same"),
        ({"variables": {"years": 20}}, "keep one"),
        ({"variables": {"ctod": 1}}, "used by no member"),
    ],
)
def test_faults(keys, message):
    with pytest.raises(InputError, match=message):
        Series(members={"a": lognormal_format(100), "b": lognormal_format(120)}, **keys)


def test_a_function_is_a_limit_state():
    variables = {"r": Lognormal(median=4, cov=0.2), "s": Lognormal(median=1, cov=0.3), "k": 1.0}
    exact = stats.norm.sf(np.log(4) / np.sqrt(np.log(1.04) + np.log(1.09)))
    assert_near(analyze(Expression(g=lambda r, s, k: k * r - s, variables=variables), seed=1, brief=True), exact)


@pytest.mark.parametrize("g", [lambda x: 1.0 if x > 3 else -1.0, lambda x: x > 3, lambda x: x.sum(), lambda y: y])
def test_a_function_that_is_no_vectorised_margin_is_refused(g):
    with pytest.raises(InputError, match="g: must"):
        analyze(Expression(g=g, variables={"x": STANDARD}), seed=1)


@pytest.mark.slow
def test_sharing_reaches_into_a_nested_system_in_any_letter_case():
    inner = Series(members={"c": Expression(g="3 - X", variables={"X": STANDARD}), "d": lognormal_format(20)})
    outer = Parallel(members={"a": Expression(g="3 - x", variables={"x": STANDARD}), "b": inner}, shared=["x"])
    assert_near(analyze(outer, seed=1, brief=True), stats.norm.sf(3))
    assert any("independent x" in warning for warning in analyze(outer.replace(shared=None), seed=1).warnings)


def test_thirty_members_each_keep_their_design_point():
    model = Series(members={f"m{i}": Expression(g="5 - x", variables={"x": STANDARD}) for i in range(30)})
    assert analyze(model, method="form", brief=True).pf == pytest.approx(30 * stats.norm.sf(5), rel=1e-3)


def test_the_inputs_of_members_keep_their_released_keys():
    system = Series(members={"weld": lognormal_format(), "crack": deck()})
    keys = {row["key"] for row in analyze(system, method="form", brief=True).inputs}
    assert {"members.weld.load", "members.crack.geometry", "weld.miner_sum"} <= keys


def test_a_dump_of_an_expression_has_the_parameters_of_its_variables():
    assert Expression(g="a", variables={"a": Normal(mean=4, std=1)}).model_dump()["variables"]["a"]["mean"] == 4
