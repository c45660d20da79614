"""The distribution families. Each maps a standard normal to its value through the nearer tail."""

import functools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias

import numpy as np
from pydantic import Field, PlainValidator
from scipy import special

from distributions.arrays import Array, Real
from distributions.base import Distribution, Statistic
from distributions.documentation import Allowed
from distributions.errors import Fault
from distributions.spec import Finite, finite, rule
from distributions.standard_normal import LARGEST_NORMAL, normal_of_tails

# The square of a larger coefficient of variation comes near to overflow.
_LARGEST_LOGNORMAL_COV = 1e100
# A Weibull shape is found for a coefficient of variation in this range. The second range brackets 1 / shape for it.
_WEIBULL_COVS = (1e-5, 1e5)
_WEIBULL_INVERSE_SHAPES = (1e-6, 50)
# 1 / shape is found to rounding error.
_INVERSE_SHAPE_TOLERANCE = 1e-15
# Above this Weibull shape, the closed form of the variance loses more than six digits by cancellation.
_LARGEST_SHAPE_IN_CLOSED_FORM = 1e3


def _scatter(value: object) -> float:
    if finite(value) < 0:
        raise ValueError(f"a scatter cannot be negative, but is {value}; give zero or more")
    return finite(value)


def _positive(value: object) -> float:
    if finite(value) <= 0:
        raise ValueError(f"must be above zero, but is {value}")
    return finite(value)


Scatter = Annotated[float, PlainValidator(_scatter), Allowed("at least 0")]
Positive = Annotated[float, PlainValidator(_positive), Allowed("above 0")]

# These keys may be left out, yet reading one always gives a float. Type checkers learn that from `Statistic`.
if TYPE_CHECKING:
    _Mean: TypeAlias = Statistic
    _RequiredMean: TypeAlias = Statistic
    _Median: TypeAlias = Statistic
    _Std: TypeAlias = Statistic
else:
    _Mean = Finite | None
    _RequiredMean = Finite
    _Median = Positive | None
    _Std = Scatter | None


def _optional(about: str) -> Any:
    return Field(default=None, description=about)


def _stats() -> Any:
    """scipy.stats, which takes too long to load at start-up."""
    from scipy import stats

    return stats


def _openturns() -> Any:
    """OpenTURNS, which takes too long to load at start-up."""
    import openturns

    return openturns


def _hazard(u: Real) -> Array:
    """-ln(1 - Φ(u)): the unit exponential at the fractile of u."""
    hazard: Array = -special.log_ndtr(-np.clip(u, -LARGEST_NORMAL, LARGEST_NORMAL))
    return hazard


def _normal_of_hazard(hazard: Real) -> Array:
    normal: Array = -special.ndtri_exp(-hazard)
    return normal


def _log_moment_ratio(inverse_shape: float) -> float:
    """ln(1 + cov²) of a Weibull variable that starts at zero."""
    return math.lgamma(1 + 2 * inverse_shape) - 2 * math.lgamma(1 + inverse_shape)


class _ByMoments(Distribution):
    """A family that can be declared by its mean and its scatter."""

    # Keys that declare the variable in place of the moments.
    _natural: ClassVar[tuple[str, ...]] = ()
    _centres: ClassVar[tuple[str, ...]] = ("mean",)

    mean: _Mean = _optional("mean")
    std: _Std = _optional("standard deviation")
    cov: Scatter | None = Field(default=None, description="coefficient of variation: std over the mean")

    @rule
    def _declared_once(self) -> Iterator[Fault]:
        keys = (*self._centres, "std", "cov", *self._natural)
        given = {key for key in keys if self._declared(key) is not None}
        ways = [{centre, "std"} for centre in self._centres] + [{centre, "cov"} for centre in self._centres]
        wanted = f"{' or '.join(self._centres)} with std or cov"
        if self._natural:
            ways.append(set(self._natural))
            wanted = f"{' and '.join(self._natural)}, or {wanted}"
        if given not in ways:
            yield Fault("", f"{self.family} takes {wanted}; it has {', '.join(sorted(given)) or 'none'}")
        elif self.cov is not None and self._declared("mean") == 0:
            yield Fault("cov", "means nothing where the mean is zero; give std")
        else:
            yield from self._impossible()

    def _impossible(self) -> Iterator[Fault]:
        """The faults of values that no variable of the family has."""
        yield from ()

    @property
    def _scatter_key(self) -> str:
        if self.cov is None:
            return "std"
        return "cov"

    @property
    def _declared_moments(self) -> tuple[float, float]:
        """The mean and standard deviation before truncation, of a variable that was declared by its mean."""
        mean: float = self._declared("mean")
        if self.cov is None:
            return mean, self._declared("std")
        return mean, abs(mean) * self.cov

    def _exact_moments(self) -> tuple[float, float] | None:
        return self._declared_moments

    @property
    def constant(self) -> float | None:
        """The only value, where the scatter is zero."""
        if self._declared("std") != 0 and self.cov != 0:
            return None
        centre = next(self._declared(key) for key in self._centres if self._declared(key) is not None)
        return float(np.clip(centre, self.lower, self.upper))


class Normal(_ByMoments):
    """Normal: `mean` with `std` or `cov`.

    Examples
    --------
    >>> Normal(mean=10, cov=0.1).std
    1.0
    >>> round(Normal(mean=0, std=1, lower=0).mean, 4)  # after truncation: √(2/π)
    0.7979
    """

    family = "normal"

    def _value(self, u: Real) -> Real:
        mean, std = self._declared_moments
        return mean + std * u

    def _normal(self, x: Real) -> Real:
        mean, std = self._declared_moments
        return (x - mean) / std

    def _scipy_family(self) -> Any:
        return _stats().norm(*self._declared_moments)

    def _openturns_family(self) -> Any:
        return _openturns().Normal(*self._declared_moments)


class Lognormal(_ByMoments):
    """Lognormal: `mean` or `median`, with `std` or `cov`, all of the variable and not of its logarithm.

    Examples
    --------
    >>> error = Lognormal(median=1, cov=0.3)
    >>> round(error.mean, 4), round(error.std, 4)
    (1.044, 0.3132)
    """

    family = "lognormal"
    _centres = ("mean", "median")

    median: _Median = _optional("median")

    def _impossible(self) -> Iterator[Fault]:
        mean = self._declared("mean")
        if mean is not None and mean <= 0:
            yield Fault("mean", f"of a lognormal must be above zero, but is {mean:g}")
            return
        spread = self.cov
        if spread is None:
            spread = self._declared("std") / (mean or self._declared("median"))
        if spread > _LARGEST_LOGNORMAL_COV:
            yield Fault(self._scatter_key, "is too large to compute with")

    @property
    def _squared_cov(self) -> float:
        if self._declared("median") is None:
            mean, std = self._declared_moments
            return (std / mean) ** 2
        if self.cov is not None:
            return self.cov**2
        # (std / median)² = w (w - 1), with w = 1 + cov²
        ratio: float = (self._declared("std") / self._declared("median")) ** 2
        return 2 * ratio / (1 + math.sqrt(1 + 4 * ratio))

    @functools.cached_property
    def log_moments(self) -> tuple[float, float]:
        """Mean and standard deviation of the natural logarithm, before any truncation."""
        variance = math.log1p(self._squared_cov)
        if self._declared("median") is None:
            return math.log(self._declared("mean")) - variance / 2, math.sqrt(variance)
        return math.log(self._declared("median")), math.sqrt(variance)

    def _exact_moments(self) -> tuple[float, float]:
        if self._declared("median") is None:
            return self._declared_moments
        mean = self._declared("median") * math.sqrt(1 + self._squared_cov)
        if self.cov is None:
            return mean, self._declared("std")
        return mean, mean * self.cov

    def _value(self, u: Real) -> Real:
        mean, std = self.log_moments
        return np.exp(mean + std * u)

    def _normal(self, x: Real) -> Real:
        mean, std = self.log_moments
        logs: Real = np.log(np.maximum(x, 0))
        return (logs - mean) / std

    def _scipy_family(self) -> Any:
        mean, std = self.log_moments
        return _stats().lognorm(std, scale=math.exp(mean))

    def _openturns_family(self) -> Any:
        return _openturns().LogNormal(*self.log_moments)


class Gumbel(_ByMoments):
    """Gumbel, of maxima: `mean` with `std` or `cov`.

    Examples
    --------
    >>> round(Gumbel(mean=200, std=20).median, 1)
    196.7
    """

    family = "gumbel"

    @property
    def _mode_and_scale(self) -> tuple[float, float]:
        mean, std = self._declared_moments
        scale = std * math.sqrt(6) / math.pi
        return mean - np.euler_gamma * scale, scale

    def _value(self, u: Real) -> Real:
        mode, scale = self._mode_and_scale
        return mode - scale * np.log(_hazard(-u))

    def _normal(self, x: Real) -> Real:
        mode, scale = self._mode_and_scale
        return -_normal_of_hazard(np.exp((mode - x) / scale))

    def _scipy_family(self) -> Any:
        return _stats().gumbel_r(*self._mode_and_scale)

    def _openturns_family(self) -> Any:
        mode, scale = self._mode_and_scale
        return _openturns().Gumbel(scale, mode)


class _WeibullForm(Distribution):
    """P(X > x) = exp(-((x - location) / scale)^shape)."""

    location: Finite = Field(default=0.0, description="lower end")

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        raise NotImplementedError

    @rule
    def _mean_above_location(self) -> Iterator[Fault]:
        mean = self._declared("mean")
        if mean is not None and mean <= self.location:
            yield Fault("mean", f"must be above the location {self.location:g}, but is {mean:g}")

    def _value(self, u: Real) -> Real:
        shape, scale = self._shape_and_scale
        return self.location + scale * _hazard(u) ** (1 / shape)

    def _normal(self, x: Real) -> Real:
        shape, scale = self._shape_and_scale
        return _normal_of_hazard((np.maximum(x - self.location, 0) / scale) ** shape)

    def _scipy_family(self) -> Any:
        shape, scale = self._shape_and_scale
        return _stats().weibull_min(shape, self.location, scale)

    def _openturns_family(self) -> Any:
        shape, scale = self._shape_and_scale
        return _openturns().WeibullMin(scale, shape, self.location)


class Weibull(_WeibullForm, _ByMoments):
    """Weibull, of minima: `shape` and `scale`, or `mean` with `std` or `cov`; `location` shifts it.

    Examples
    --------
    >>> round(Weibull(shape=2, scale=10).mean, 3)  # 10 Γ(1.5)
    8.862
    """

    family = "weibull"
    _natural = ("shape", "scale")

    shape: Positive | None = Field(default=None, description="shape")
    scale: Positive | None = Field(default=None, description="scale")

    def _impossible(self) -> Iterator[Fault]:
        mean = self._declared("mean")
        if mean is None or mean <= self.location or self.constant is not None:
            return
        least, most = _WEIBULL_COVS
        if not least <= self._declared_moments[1] / (mean - self.location) <= most:
            yield Fault(self._scatter_key, "must be 1e-5 to 1e5 times (mean - location)")

    @functools.cached_property
    def _shape_and_scale(self) -> tuple[float, float]:
        if self.shape is not None and self.scale is not None:
            return self.shape, self.scale
        from scipy.optimize import brentq

        mean, std = self._declared_moments
        target = math.log1p((std / (mean - self.location)) ** 2)
        inverse = brentq(
            lambda trial: _log_moment_ratio(trial) - target, *_WEIBULL_INVERSE_SHAPES, xtol=_INVERSE_SHAPE_TOLERANCE
        )
        return 1 / inverse, (mean - self.location) / math.gamma(1 + inverse)

    def _exact_moments(self) -> tuple[float, float] | None:
        if self.shape is None or self.scale is None:
            return self._declared_moments
        if self.shape > _LARGEST_SHAPE_IN_CLOSED_FORM:
            return None
        above_location = self.scale * float(special.gamma(1 + 1 / self.shape))
        cov = math.sqrt(special.expm1(_log_moment_ratio(1 / self.shape)))
        return self.location + above_location, above_location * cov


class Exponential(_WeibullForm):
    """Exponential: `mean` of the variable, which starts at `location`.

    Examples
    --------
    >>> round(Exponential(mean=0.11).median, 4)  # 0.11 ln 2
    0.0762
    """

    family = "exponential"

    mean: _RequiredMean = Field(description="mean, the location included")

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        return 1.0, self._declared("mean") - self.location

    def _exact_moments(self) -> tuple[float, float]:
        return self._declared("mean"), self._shape_and_scale[1]

    def _scipy_family(self) -> Any:
        return _stats().expon(self.location, self._shape_and_scale[1])

    def _openturns_family(self) -> Any:
        return _openturns().Exponential(1 / self._shape_and_scale[1], self.location)


class Rayleigh(_WeibullForm):
    """Rayleigh: `scale` (the σ of exp(-x² / 2σ²)) or `mean`; `location` shifts it.

    Examples
    --------
    >>> round(Rayleigh(scale=2).mean, 3)  # 2 √(π/2)
    2.507
    """

    family = "rayleigh"

    scale: Positive | None = Field(default=None, description="σ of the underlying normal process")
    mean: _Mean = _optional("mean, the location included")

    @rule
    def _declared_once(self) -> Iterator[Fault]:
        if (self.scale is None) == (self._declared("mean") is None):
            yield Fault("", "rayleigh takes either scale or mean")

    @property
    def _shape_and_scale(self) -> tuple[float, float]:
        if self.scale is None:
            return 2.0, (self._declared("mean") - self.location) / math.gamma(1.5)
        return 2.0, math.sqrt(2) * self.scale

    @property
    def _sigma(self) -> float:
        return self.scale or self._shape_and_scale[1] / math.sqrt(2)

    def _exact_moments(self) -> tuple[float, float]:
        mean = self._declared("mean")
        if mean is None:
            mean = self.location + self._sigma * math.sqrt(math.pi / 2)
        return mean, self._sigma * math.sqrt(2 - math.pi / 2)

    def _scipy_family(self) -> Any:
        return _stats().rayleigh(self.location, self._sigma)

    def _openturns_family(self) -> Any:
        return _openturns().Rayleigh(self._sigma, self.location)


class Uniform(Distribution):
    """Uniform between `lower` and `upper`.

    Examples
    --------
    >>> at_sea = Uniform(lower=0.5, upper=1)
    >>> at_sea.mean, float(at_sea.pdf(0.8))
    (0.75, 2.0)
    """

    family = "uniform"
    _bounded = True

    lower: Finite = Field(description="smallest value")
    upper: Finite = Field(description="largest value")

    def _value(self, u: Real) -> Real:
        gap = (self.upper - self.lower) * special.ndtr(-np.abs(u))
        return np.where(u < 0, self.lower + gap, self.upper - gap)

    def _normal(self, x: Real) -> Real:
        x = np.clip(x, self.lower, self.upper)
        width = self.upper - self.lower
        return normal_of_tails((x - self.lower) / width, (self.upper - x) / width)

    def _exact_moments(self) -> tuple[float, float]:
        return (self.lower + self.upper) / 2, (self.upper - self.lower) / math.sqrt(12)

    def _scipy_family(self) -> Any:
        return _stats().uniform(self.lower, self.upper - self.lower)

    def _openturns_family(self) -> Any:
        return _openturns().Uniform(self.lower, self.upper)


class Beta(_ByMoments):
    """Beta between `lower` (0) and `upper` (1): shapes `alpha` and `beta`, or `mean` with `std` or `cov`.

    Examples
    --------
    >>> Beta(alpha=6, beta=2).mean
    0.75
    """

    family = "beta"
    _bounded = True
    _natural = ("alpha", "beta")

    alpha: Positive | None = Field(default=None, description="shape at the lower end")
    beta: Positive | None = Field(default=None, description="shape at the upper end")
    lower: Finite = Field(default=0.0, description="smallest value")
    upper: Finite = Field(default=1.0, description="largest value")

    @classmethod
    def _prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        """The ends always count as given, so that they are shown, and scaled with the unit."""
        return {"lower": 0.0, "upper": 1.0, **data}

    def _impossible(self) -> Iterator[Fault]:
        mean = self._declared("mean")
        if mean is None:
            return
        largest_variance = (mean - self.lower) * (self.upper - mean)
        if largest_variance <= 0:
            yield Fault("mean", f"must lie between lower {self.lower:g} and upper {self.upper:g}")
        elif self._declared_moments[1] >= math.sqrt(largest_variance):
            limit = f"the standard deviation must be below {math.sqrt(largest_variance):.4g}"
            yield Fault(self._scatter_key, f"is too large for these bounds; {limit}")

    @property
    def _shapes(self) -> tuple[float, float]:
        if self.alpha is not None and self.beta is not None:
            return self.alpha, self.beta
        mean, std = self._declared_moments
        total = (mean - self.lower) * (self.upper - mean) / std**2 - 1
        share = (mean - self.lower) / (self.upper - self.lower)
        return share * total, (1 - share) * total

    def _value(self, u: Real) -> Real:
        a, b = self._shapes
        low = u < 0
        tail = special.ndtr(-np.abs(u))
        near_shape = np.where(low, a, b)
        far_shape = np.where(low, b, a)
        share = special.betaincinv(near_shape, far_shape, tail)
        # Far out the inverse gives NaN. There the leading term of the series is exact.
        leading = np.exp((np.log(tail * near_shape) + special.betaln(a, b)) / near_shape)
        gap = (self.upper - self.lower) * np.where(np.isnan(share), leading, share)
        return np.where(low, self.lower + gap, self.upper - gap)

    def _normal(self, x: Real) -> Real:
        a, b = self._shapes
        x = np.clip(x, self.lower, self.upper)
        width = self.upper - self.lower
        below = special.betainc(a, b, (x - self.lower) / width)
        above = special.betainc(b, a, (self.upper - x) / width)
        return normal_of_tails(below, above)

    def _exact_moments(self) -> tuple[float, float]:
        if self.alpha is None or self.beta is None:
            return self._declared_moments
        width = self.upper - self.lower
        total = self.alpha + self.beta
        variance = (self.alpha / total) * (self.beta / total) / (total + 1)
        return self.lower + width * self.alpha / total, width * math.sqrt(variance)

    def _scipy_family(self) -> Any:
        return _stats().beta(*self._shapes, self.lower, self.upper - self.lower)

    def _openturns_family(self) -> Any:
        return _openturns().Beta(*self._shapes, self.lower, self.upper)


FAMILIES: dict[str, type[Distribution]] = {
    kind.family: kind for kind in (Normal, Lognormal, Gumbel, Weibull, Uniform, Exponential, Rayleigh, Beta)
}
