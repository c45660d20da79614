"""Distributions from scipy and OpenTURNS, and from tables, as variables of our own."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
from scipy.special import ndtr

from distributions.arrays import Array, Real
from distributions.base import Distribution
from distributions.errors import Fault, InputError, choose, nearest
from distributions.families import FAMILIES
from distributions.spec import fold_keys
from distributions.standard_normal import LARGEST_NORMAL, normal_of_tails

# Stands for a quantile that scipy cannot compute. It is beyond any real value, yet finite.
_FAR_AWAY = 1e300
# OpenTURNS's quantiles stop at a numerical range near 1e-14, while its tails go on. Beyond the first of these tail
# probabilities we search for the quantile ourselves, outwards from that of the second.
_FAR_TAIL = 1e-9
_SEARCH_START = 1e-8
# Enough doublings of the step for any tail that has a mean, and enough halvings to come back to rounding error.
_MOST_DOUBLINGS = 200
_HALVINGS = 120


# These protocols tell the libraries' objects apart without loading the libraries.
@runtime_checkable
class _ClassicScipy(Protocol):
    ppf: Any


@runtime_checkable
class _FrozenScipy(Protocol):
    dist: Any


@runtime_checkable
class _NewerScipy(Protocol):
    icdf: Any


@runtime_checkable
class _OpenTurns(Protocol):
    computeQuantile: Any


def _in_nearer_tail(u: Real, lower: Callable[[Array], Array], upper: Callable[[Array], Array]) -> Array:
    """The values at the standard normals `u`, from the quantile functions of the lower and of the upper tail."""
    flat = np.clip(np.ravel(u), -LARGEST_NORMAL, LARGEST_NORMAL)
    values = np.empty(flat.shape)
    is_low = flat < 0
    for side, quantile in ((is_low, lower), (~is_low, upper)):
        if side.any():
            values[side] = quantile(ndtr(-np.abs(flat[side])))
    return values.reshape(np.shape(u))


class FromScipy(Distribution):
    """A frozen continuous scipy distribution, or one of scipy's newer random variables."""

    family = "scipy"
    source: Any

    @property
    def _is_classic(self) -> bool:
        return isinstance(self.source, _ClassicScipy)

    def _value(self, u: Real) -> Real:
        if self._is_classic:
            values = _in_nearer_tail(u, self.source.ppf, self.source.isf)
        else:
            values = _in_nearer_tail(u, self.source.icdf, self.source.iccdf)
        # Far out, some of scipy's quantiles are NaN, or the infinity of the other tail.
        return np.where(np.isfinite(values), values, np.copysign(_FAR_AWAY, u))

    def _normal(self, x: Real) -> Real:
        if self._is_classic:
            return normal_of_tails(self.source.cdf(x), self.source.sf(x))
        return normal_of_tails(self.source.cdf(x), self.source.ccdf(x))

    def _density(self, x: Array) -> Real:
        return np.asarray(self.source.pdf(x))

    def _exact_moments(self) -> tuple[float, float]:
        if self._is_classic:
            return float(self.source.mean()), float(self.source.std())
        return float(self.source.mean()), float(self.source.standard_deviation())

    def _scipy_family(self) -> Any:
        if self._is_classic:
            return self.source
        return None

    def __str__(self) -> str:
        source = self.source
        if not isinstance(self.source, _FrozenScipy):
            return f"scipy {source}"
        keywords = [f"{key} {value}" for key, value in source.kwds.items()]
        return f"scipy {source.dist.name}({', '.join([*map(str, source.args), *keywords])})"


class FromOpenTurns(Distribution):
    """A continuous OpenTURNS distribution of one dimension."""

    family = "openturns"
    source: Any

    @staticmethod
    def _at_each(compute: Callable[[Array], object], x: Real) -> Array:
        return np.asarray(compute(np.reshape(x, (-1, 1)))).reshape(np.shape(x))

    def _tail(self, x: Real, upper: bool) -> Array:
        if upper:
            return self._at_each(self.source.computeComplementaryCDF, x)
        return self._at_each(self.source.computeCDF, x)

    def _far_quantile(self, tail: Array, upper: bool) -> Array:
        """By bisection, since the tail is exactly zero past the end of a bounded variable."""
        inner: Array = np.full(tail.shape, self.source.computeQuantile(_SEARCH_START, upper)[0])
        step = inner - self.source.computeQuantile(0.5)[0]
        for _ in range(_MOST_DOUBLINGS):
            short = self._tail(inner + step, upper) > tail
            if not short.any():
                break
            step = np.where(short, 2 * step, step)
        outer = inner + step
        for _ in range(_HALVINGS):
            middle = (inner + outer) / 2
            short = self._tail(middle, upper) > tail
            inner = np.where(short, middle, inner)
            outer = np.where(short, outer, middle)
        return inner

    def _quantile(self, tail: Array, upper: bool) -> Array:
        values: Array = np.array(self.source.computeQuantile(tail, upper)).ravel()
        far = tail < _FAR_TAIL
        if far.any():
            values[far] = self._far_quantile(tail[far], upper)
        return values

    def _value(self, u: Real) -> Real:
        return _in_nearer_tail(u, lambda tail: self._quantile(tail, False), lambda tail: self._quantile(tail, True))

    def _normal(self, x: Real) -> Real:
        return normal_of_tails(self._tail(x, False), self._tail(x, True))

    def _density(self, x: Array) -> Real:
        return self._at_each(self.source.computePDF, x)

    def _exact_moments(self) -> tuple[float, float] | None:
        try:
            return self.source.getMean()[0], self.source.getStandardDeviation()[0]
        except (RuntimeError, TypeError):  # OpenTURNS raises these for a moment that does not exist.
            return None

    def _openturns_family(self) -> Any:
        return self.source

    def __str__(self) -> str:
        return f"OpenTURNS {self.source}"


def _from_table(table: Mapping[Any, Any]) -> Distribution:
    data, faults = fold_keys(table)
    if "dist" not in data:
        close = nearest("dist", data) or [key for key in data if key in ("distribution", "type")]
        advice = f"add it, as one of {', '.join(FAMILIES)}"
        if close:
            advice = f"rename {close[0]!r} to it"
        faults.append(Fault("dist", f"is missing; {advice}"))
    if faults:
        raise InputError(faults)
    try:
        family = choose(data.pop("dist"), FAMILIES, "distribution")
    except ValueError as error:
        raise InputError([Fault("dist", str(error))]) from None
    return FAMILIES[family](**data)


def _from_openturns(source: Any) -> Distribution:
    if source.getDimension() != 1 or not source.isContinuous():
        raise InputError("an OpenTURNS distribution must be continuous and of one dimension")
    return FromOpenTurns(source=source)


def _is_discrete(source: object) -> bool:
    from scipy.stats import rv_discrete

    if isinstance(source, _FrozenScipy):
        return isinstance(source.dist, rv_discrete)
    # scipy does not export the base class of its newer discrete variables.
    return any("Discrete" in base.__name__ for base in type(source).__mro__)


def _from_scipy(source: Any) -> Distribution:
    if callable(source):
        raise InputError("freeze the scipy distribution by giving it its parameters, as in norm(90, 9)")
    if _is_discrete(source):
        raise InputError("a scipy distribution must be continuous")
    median = source.median()
    if np.ndim(median) or not np.isfinite(median):
        raise InputError("the scipy distribution has no single finite median; check its parameters")
    return FromScipy(source=source)


def as_distribution(value: object) -> Distribution | None:
    """`value` as a distribution, or None if it is not meant as one."""
    # Plain numbers are by far the most common, and the tests against protocols are slow.
    if isinstance(value, float | int):
        return None
    if isinstance(value, Distribution):
        return value
    if isinstance(value, Mapping):
        return _from_table(value)
    if isinstance(value, _OpenTurns):
        return _from_openturns(value)
    if isinstance(value, _ClassicScipy | _NewerScipy):
        return _from_scipy(value)
    return None
