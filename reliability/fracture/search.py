"""The first failing value of a stress or a crack length, for many samples at once."""

from collections.abc import Callable, Iterable

import numpy as np

from distributions.arrays import Real, Truth

_HALVINGS = 52  # one for each bit of a double, so there is no convergence to test


def first_failure(fails: Callable[[Real], Truth], probes: Iterable[Real], limit: Real) -> Real:
    """Return the lowest x in [0, limit] at which `fails(x)`, or `limit` if there is none.

    Bisection runs between 0 and the lowest probe that fails. Where failure is not monotonic in x,
    a failing stretch is found for certain only if it holds a probe.

    >>> round(float(first_failure(lambda x: (abs(x - 2) <= 0.5) | (x >= 8), [2.0], 10.0)), 9)
    1.5
    """
    high = np.where(fails(0.0), 0.0, limit)
    for probe in probes:
        lower = probe < high
        if np.any(lower):
            high = np.where(lower & fails(probe), probe, high)
    step = high
    for _ in range(_HALVINGS):
        step = 0.5 * step
        high = high - step * fails(high - step)
    return high[()]
