"""Weighted histories: the probability of failing in a window of time, given what was seen before it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from distributions.arrays import Array, Indices
from reliability.methods.estimate import Estimate, log_interval

# At standard normals: a row with the time of failure, then a row with each observation's log-likelihood.
History = Callable[[Array], Array]

_PILOT, _ROUNDS = 3000, 30
# The width, in ln(time), over which a window's edge is softened while the density is sought.
_EDGE = 0.02
# The factor by which the power of the likelihood is lowered, until enough points carry weight.
_POWER_STEP = 0.4


class Window(NamedTuple):
    """Given the first `known` observations and survival to `start`: failure by `end`, which may be infinite."""

    known: int
    start: float
    end: float


@dataclass(frozen=True)
class Cover:
    """A mixture of normals with full covariances, each given by its Cholesky factor."""

    weights: Array
    means: Array
    factors: Array

    @classmethod
    def standard(cls, size: int) -> "Cover":
        return cls(np.ones(1), np.zeros((1, size)), np.eye(size)[None])

    def blend(self, other: "Cover", share: float) -> "Cover":
        weights = np.concatenate([(1 - share) * self.weights, share * other.weights])
        return Cover(weights, np.vstack([self.means, other.means]), np.vstack([self.factors, other.factors]))

    def embedded(self, places: Sequence[int], size: int) -> "Cover":
        """In `size` dimensions, with its own at `places`. The others are standard normal."""
        means = np.zeros((len(self.weights), size))
        means[:, places] = self.means
        roots = np.tile(np.eye(size), (len(self.weights), 1, 1))
        rows, columns = np.ix_(places, places)
        roots[:, rows, columns] = self.factors
        return Cover(self.weights, means, np.asarray(np.linalg.cholesky(roots @ roots.transpose(0, 2, 1)), float))

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        """Points, and ln of the standard normal density over the mixture's."""
        chosen, normals = (
            rng.choice(len(self.weights), count, p=self.weights),
            rng.standard_normal((count, self.means.shape[1])),
        )
        return self.points(chosen, normals)

    def points(self, chosen: Indices, normals: Array) -> tuple[Array, Array]:
        """As `draw`, with each point's component `chosen` and a row of standard `normals` for it."""
        count = len(chosen)
        u = np.ascontiguousarray((self.means[chosen] + np.einsum("nij,nj->ni", self.factors[chosen], normals)).T)
        own, total = (u * u).sum(axis=0) / 2, np.zeros(count)
        for weight, mean, inverse in zip(self.weights, self.means, np.linalg.inv(self.factors), strict=True):
            z = np.einsum("ij,jn->in", inverse, u - mean[:, None])
            total += weight * inverse.diagonal().prod() * np.exp(np.minimum(own - np.einsum("in,in->n", z, z) / 2, 600))
        return u, -np.log(total)


@dataclass(frozen=True)
class Sample:
    """Row k of `logs` holds each point's log-weight given the first k observations."""

    u: Array
    time: Array
    logs: Array

    @classmethod
    def of(cls, history: History, cover: Cover, rng: np.random.Generator, count: int) -> "Sample":
        u, log_weight = cover.draw(rng, count)
        rows = history(u)
        return cls(u, rows[0], np.cumsum(np.vstack([log_weight, rows[1:]]), axis=0))

    def inside(self, window: Window) -> Array:
        """A crack that fails at once is inside a window that starts at 0 with nothing known."""
        return ((self.time > window.start) | (not window.known and not window.start)) & (self.time <= window.end)  # type: ignore[return-value]

    def weights(self, window: Window) -> Array:
        """Summing to 1 over the window; all zero if no point is in it."""
        logs = np.where(self.inside(window), self.logs[window.known], -np.inf)
        return _normalised(logs) if np.isfinite(logs).any() else np.zeros(len(logs))


def _normalised(logs: Array) -> Array:
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()  # type: ignore[no-any-return]


def effective(weights: Array) -> float:
    return float(weights.sum() ** 2 / max(weights @ weights, 1e-300))


def _tempered(sample: Sample, window: Window, least: float) -> tuple[Array, bool]:
    """Weights as near to the window's as leaves `least` effective points, and whether they are the window's own."""
    time = np.log(np.clip(sample.time, 1e-12, 1e30))
    outside = np.maximum(time - math.log(window.end), 0) + np.maximum(math.log(max(window.start, 1e-13)) - time, 0)
    score = sample.logs[window.known] - sample.logs[0] - (outside / _EDGE) ** 2
    # A crack that fails just before a repair is no step towards the failure of the flaw that follows it. So the
    # start of the window is a hard edge, as soon as enough points have survived it.
    logs = np.where(sample.inside(window._replace(end=math.inf)), sample.logs[0], -np.inf)
    if not np.isfinite(logs).any() or effective(_normalised(logs)) < 2 * least:
        logs = sample.logs[0]

    def highest(powers: Iterable[float]) -> float | None:
        return next((power for power in powers if effective(_normalised(logs + power * score)) >= least), None)

    power = highest(_POWER_STEP ** np.arange(40))
    if power is None:
        return _normalised(0 * score), False
    if power < 1:
        # One whole step can be too far to take, and the search would then stay where it is in every round.
        power = highest(power / _POWER_STEP ** np.linspace(0.8, 0, 5)) or power
    return _normalised(logs + power * score), power == 1


def adapted(history: History, windows: Sequence[Window], start: Cover, rng: np.random.Generator) -> tuple[Cover, int]:
    """A density that reaches every window, by the cross-entropy method, and the evaluations that it took.

    Each window has a fitted normal, and one no narrower than the standard, which bounds the weights.
    """
    size = start.means.shape[1]
    wide = Cover.standard(size).blend(Cover(np.ones(1), np.zeros((1, size)), 2 * np.eye(size)[None]), 0.3)
    base = cover = wide.blend(start, 0.5)
    count, settled, spent = max(_PILOT, 250 * len(windows), 300 * size), 0, 0
    while settled < 2 and spent < _ROUNDS * count:
        sample, spent, means, factors, reached = Sample.of(history, cover, rng, count), spent + count, [], [], True
        for window in windows:
            weights, is_there = _tempered(sample, window, 25 + 5 * size)
            mean = sample.u @ weights
            values, vectors = np.linalg.eigh(((sample.u - mean[:, None]) * weights) @ (sample.u - mean[:, None]).T)
            means += [mean, mean]
            factors += [np.linalg.cholesky(vectors * v @ vectors.T) for v in (1.4 * values.clip(1e-12), values.clip(1))]
            # Beyond this a window has no probability that a float could hold.
            reached &= is_there or bool(mean @ mean > 25**2)
        shares = np.repeat([len(windows) / 3 + 1, *[1.0] * (len(windows) - 1)], 2) * np.tile([0.6, 0.4], len(windows))
        cover, settled = (
            base.blend(Cover(shares / shares.sum(), np.array(means), np.array(factors)), 0.8),
            settled + reached,
        )
    return cover, spent


class Ledger:
    """Running sums, for each window, of the weights of the survivors and of those that then fail in it."""

    def __init__(self, windows: Sequence[Window]) -> None:
        self.sums, self.count = {window: np.zeros(4) for window in windows}, 0
        self._shifts: Array | None = None

    def add(self, sample: Sample) -> None:
        shifts = np.maximum(sample.logs.max(axis=1), -np.inf if self._shifts is None else self._shifts)
        weights, self.count = np.exp(sample.logs - shifts[:, None]), self.count + len(sample.time)
        for window, sums in self.sums.items():
            if self._shifts is not None:
                sums *= np.exp(np.tile([1, 2], 2) * (self._shifts - shifts)[window.known])
            failed, alive = (weights[window.known][sample.inside(w)] for w in (window, window._replace(end=math.inf)))
            sums += (failed.sum(), (failed * failed).sum(), alive.sum(), (alive * alive).sum())
        self._shifts = shifts

    def log_evidence(self, window: Window) -> float:
        """ln P(the window's observations, and survival to its start)."""
        assert self._shifts is not None
        return math.log(max(self.sums[window][2], 1e-300) / self.count) + float(self._shifts[window.known])

    def effective(self, window: Window) -> float:
        """Of the failures; of the survivors if there are none."""
        total, squares = self.sums[window][:2] if self.sums[window][0] else self.sums[window][2:]
        return float(total**2 / squares) if squares else 0.0

    def estimate(self, window: Window, method: str = "", evaluations: int = 0) -> Estimate:
        """The ratio of the two sums, with its error by the delta method."""
        failed, failed_squares, alive, alive_squares = self.sums[window].tolist()
        if not failed_squares:
            bound = min(3.7 / max(self.effective(window), 1.0), 1.0)
            return Estimate(method, 0.0 if alive else math.nan, evaluations, math.inf, (0.0, bound), self.count)
        pf = min(failed / alive, 1.0)
        cov = math.sqrt(max((1 - pf) ** 2 * failed_squares + pf**2 * (alive_squares - failed_squares), 0.0)) / failed
        interval = (
            log_interval(pf, cov, self.effective(window) - 1)
            if pf < 1
            else (max(1 - 3.7 / self.effective(window), 0.0), 1.0)
        )
        return Estimate(method, pf, evaluations, cov, interval, self.count)
