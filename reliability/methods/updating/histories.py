"""Weighted histories: the probability of failing in a window of time, given what was seen before it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from distributions.arrays import Array, Mask
from reliability.methods.estimate import INTERVAL_TAIL, Estimate, log_interval
from reliability.methods.sampling.density import ProposalDensity

# At standard normals: a row with the time of failure, then a row with each observation's log-likelihood.
History = Callable[[Array], Array]

# If none of n samples fails, the probability is below this over n, at the upper end of a 95 % interval.
_UNSEEN_FAILURES = -math.log(INTERVAL_TAIL)
# Stands in for zero under a logarithm.
_TINY = 1e-300


class Window(NamedTuple):
    """Given the first `known` observations and survival to `start`: failure by `end`, which may be infinite."""

    known: int
    start: float
    end: float

    @property
    def survivors(self) -> "Window":
        """All that survive to the start."""
        return self._replace(end=math.inf)


def normalised(logs: Array) -> Array:
    """Weights that sum to 1, from their logarithms."""
    weights: Array = np.exp(logs - logs.max())
    weights /= weights.sum()
    return weights


@dataclass(frozen=True)
class Sample:
    """Row k of `logs` holds each point's log-weight given the first k observations."""

    u: Array
    time: Array
    logs: Array

    @classmethod
    def of(cls, history: History, density: ProposalDensity, rng: np.random.Generator, count: int) -> "Sample":
        u, log_weight = density.draw(rng, count)
        rows = history(u)
        return cls(u, rows[0], np.cumsum(np.vstack([log_weight, rows[1:]]), axis=0))

    @classmethod
    def joined(cls, samples: Sequence["Sample"]) -> "Sample":
        return cls(
            u=np.hstack([sample.u for sample in samples]),
            time=np.hstack([sample.time for sample in samples]),
            logs=np.hstack([sample.logs for sample in samples]),
        )

    def inside(self, window: Window) -> Mask:
        """A crack that fails at once is inside a window that starts at 0 with nothing known."""
        has_failed: Mask = self.time <= window.end
        if window.known or window.start:
            return has_failed & (self.time > window.start)
        return has_failed

    def weights(self, window: Window) -> Array:
        """They sum to 1 over the window. All are zero if no point is in it."""
        logs = np.where(self.inside(window), self.logs[window.known], -np.inf)
        if not np.isfinite(logs).any():
            return np.zeros(len(logs))
        return normalised(logs)


@dataclass
class _Sums:
    """Of some weights, and of their squares."""

    total: float = 0.0
    squares: float = 0.0

    def add(self, weights: Array, factor_so_far: float) -> None:
        self.total = factor_so_far * self.total + float(weights.sum())
        self.squares = factor_so_far**2 * self.squares + float((weights * weights).sum())


class WeightSums:
    """Running sums, for each window, of the weights of the survivors and of those that then fail in it."""

    def __init__(self, windows: Sequence[Window]) -> None:
        self.count = 0
        self._failed = {window: _Sums() for window in windows}
        self._alive = {window: _Sums() for window in windows}
        # For each number of observations, the largest log-weight so far. The sums are relative to it.
        self._shifts: Array | None = None

    def add(self, sample: Sample) -> None:
        shifts = sample.logs.max(axis=1)
        factors = np.ones(len(shifts))
        if self._shifts is not None:
            shifts = np.maximum(shifts, self._shifts)
            factors = np.exp(self._shifts - shifts)
        weights = np.exp(sample.logs - shifts[:, None])
        for window in self._failed:
            own = weights[window.known]
            factor = float(factors[window.known])
            self._failed[window].add(own[sample.inside(window)], factor)
            self._alive[window].add(own[sample.inside(window.survivors)], factor)
        self._shifts = shifts
        self.count += len(sample.time)

    def log_evidence(self, window: Window) -> float:
        """ln P(the window's observations, and survival to its start)."""
        assert self._shifts is not None
        return math.log(max(self._alive[window].total, _TINY) / self.count) + float(self._shifts[window.known])

    def effective(self, window: Window) -> float:
        """The effective number of failures; or of survivors, if there is no failure."""
        sums = self._failed[window]
        if not sums.total:
            sums = self._alive[window]
        if not sums.squares:
            return 0.0
        return sums.total**2 / sums.squares

    def estimate(self, window: Window, method: str = "", evaluations: int = 0) -> Estimate:
        """The ratio of the two sums, with its error by the delta method. It is NaN if no sample survives."""
        failed = self._failed[window]
        alive = self._alive[window]
        effective = self.effective(window)
        unseen = min(_UNSEEN_FAILURES / max(effective, 1.0), 1.0)
        if not alive.total:
            return Estimate(method, math.nan, evaluations, math.inf, (0.0, unseen), self.count)
        if not failed.squares:
            return Estimate(method, 0.0, evaluations, math.inf, (0.0, unseen), self.count)
        pf = min(failed.total / alive.total, 1.0)
        variance = (1 - pf) ** 2 * failed.squares + pf**2 * (alive.squares - failed.squares)
        cov = math.sqrt(max(variance, 0.0)) / failed.total
        if pf == 1:
            return Estimate(method, pf, evaluations, cov, (1 - unseen, 1.0), self.count)
        return Estimate(method, pf, evaluations, cov, log_interval(pf, cov, effective - 1), self.count)
