"""Moments, densities, samples and conversions. The expected values are scipy's, with its own parameters."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from distributions import Beta, Exponential, Gumbel, InputError, Lognormal, Normal, Rayleigh, Uniform, Weibull

GUMBEL_SCALE = 2 * math.sqrt(6) / math.pi
SAME = [
    (Normal(mean=10, cov=0.2), stats.norm(10, 2)),
    (Normal(mean=10, std=2, lower=9, upper=16), stats.truncnorm(-0.5, 3, 10, 2)),
    (Normal(mean=0, std=1, lower=7), stats.truncnorm(7, np.inf)),
    (Lognormal(median=3, cov=0.5), stats.lognorm(math.sqrt(math.log(1.25)), scale=3)),
    (Lognormal(mean=3, std=1.5), stats.lognorm(math.sqrt(math.log(1.25)), scale=3 / math.sqrt(1.25))),
    (Gumbel(mean=10, std=2), stats.gumbel_r(10 - np.euler_gamma * GUMBEL_SCALE, GUMBEL_SCALE)),
    (Weibull(shape=1.5, scale=4), stats.weibull_min(1.5, scale=4)),
    (Weibull(shape=1.5, scale=4, lower=2, upper=8), stats.truncweibull_min(1.5, 0.5, 2, scale=4)),
    (Exponential(mean=2), stats.expon(scale=2)),
    (Exponential(mean=2, upper=3), stats.truncexpon(1.5, scale=2)),
    (Rayleigh(scale=3), stats.rayleigh(scale=3)),
    (Uniform(lower=1, upper=4), stats.uniform(1, 3)),
    (Beta(alpha=2, beta=5, lower=1, upper=4), stats.beta(2, 5, 1, 3)),
]
FRACTILES = np.array([1e-6, 0.1, 0.5, 0.9, 1 - 1e-6])
each_pair = pytest.mark.parametrize(("ours", "theirs"), SAME, ids=[str(ours) for ours, _ in SAME])


@each_pair
def test_mean_median_deviation_and_density(ours, theirs):
    assert (ours.mean, ours.median, ours.std) == pytest.approx((theirs.mean(), theirs.median(), theirs.std()), rel=1e-6)
    places = theirs.ppf(FRACTILES)
    assert ours.pdf(places) == pytest.approx(theirs.pdf(places), rel=1e-6)


@each_pair
def test_samples(ours, theirs):
    values = ours.sample(5000, seed=1)
    assert stats.kstest(values, theirs.cdf).pvalue > 0.001
    assert (ours.sample(5000, seed=1) == values).all()


@each_pair
def test_conversions(ours, theirs):
    places = theirs.ppf(FRACTILES)
    assert ours.to_scipy().cdf(places) == pytest.approx(FRACTILES, rel=1e-5)
    assert ours.to_scipy().mean() == pytest.approx(theirs.mean(), rel=1e-6)
    converted = ours.to_openturns()
    assert [converted.computeCDF(place) for place in places] == pytest.approx(FRACTILES, rel=1e-5)
    assert converted.computeQuantile(0.9)[0] == pytest.approx(theirs.ppf(0.9), rel=1e-6)


@pytest.mark.slow
@given(st.sampled_from([Normal, Lognormal, Gumbel]), st.floats(0.1, 0.8), st.floats(0.7, 1.2), st.floats(0.1, 2))
def test_a_truncated_density_has_the_stated_mean(family, cov, lower, width):
    variable = family(mean=1, cov=cov, lower=lower, upper=lower + width)
    mean = integrate.quad(lambda x: x * variable.pdf(x), lower, lower + width, points=[variable.median])[0]
    assert variable.mean == pytest.approx(mean, rel=1e-5)
    assert variable.pdf([lower - 0.01, lower + width + 0.01]).tolist() == [0, 0]


def test_a_copy_keeps_the_declared_mean_of_a_truncated_variable():
    variable = Normal(mean=1, std=1, lower=1)
    assert variable.mean == pytest.approx(1 + math.sqrt(2 / math.pi))
    assert variable.replace(lower=None).mean == 1


@pytest.mark.parametrize("n", [-1, 2.5, True])
def test_a_bad_count_is_refused(n):
    with pytest.raises(InputError, match="whole number"):
        Normal(mean=0, std=1).sample(n)
