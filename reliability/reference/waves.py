"""The spectral moments of a response in one long-crested sea state, by the trapezoidal rule."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from reliability.reference.search import Array, first_true

GRAVITY = 9.81

# A wave spectrum of any size, as a function of the frequency over the peak frequency.
Shape = Callable[[Array], Array]

# That ratio, for the moments of a shape. A broad Ochi spectrum has a very long tail.
_RATIOS = np.union1d(np.geomspace(1e-3, 20, 4000), np.geomspace(20, 1e30, 1000))
# Each period is 2π (m0 / mn)^(1/n), with this n.
_ORDERS = {"tz": 2, "t01": 1, "t0m1": -1}
_FREQUENCIES = 2000


def ochi(shape: float = 1.0) -> Shape:
    """Ochi's spectrum. A `shape` of 1 gives Pierson and Moskowitz's."""

    def density(x: Array) -> Array:
        values: Array = np.exp(-(4 * shape + 1) * (np.log(x) + x**-4 / 4))
        return values

    return density


def jonswap(gamma: float) -> Shape:
    """Pierson and Moskowitz's spectrum, with its peak raised by `gamma`."""

    def density(x: Array) -> Array:
        width = np.where(x <= 1, 0.07, 0.09)
        raised: Array = gamma ** np.exp(-((x - 1) ** 2) / (2 * width**2))
        return raised * ochi()(x)

    return density


def tabulated(frequencies: Sequence[float], densities: Sequence[float]) -> Shape:
    """Straight between the points, and zero outside them."""
    peak = frequencies[int(np.argmax(densities))]
    return lambda x: np.interp(x * peak, frequencies, densities, left=0.0, right=0.0)


def wave_spectrum(shape: Shape, hs: float, period: float, period_kind: str) -> Callable[[Array], Array]:
    """S(ω) in m²s, with an area of Hs² / 16 and the given period.

    >>> round(float(wave_spectrum(ochi(), 6.5, 10, "tp")(np.array(1.0))), 5)  # WAFO gives 1.69350993
    1.69351
    """

    def moment(order: int) -> float:
        return float(np.trapezoid(shape(_RATIOS) * _RATIOS ** (order + 1), np.log(_RATIOS)))

    peak = 2 * math.pi / period
    if period_kind != "tp":
        order = _ORDERS[period_kind]
        peak *= (moment(0) / moment(order)) ** (1 / order)
    size = hs**2 / 16 / (moment(0) * peak)
    return lambda omega: size * shape(np.maximum(omega / peak, _RATIOS[0]))


def _wave_number(omega: Array, depth: float) -> Array:
    if math.isinf(depth):
        return omega**2 / GRAVITY
    grid = np.geomspace(1e-9, 1e3, 13)[:, None]
    return first_true(lambda k: GRAVITY * k * np.tanh(k * depth) >= omega**2, grid)


def response_moments(
    spectrum: Callable[[Array], Array], omega: Array, power: Array, speed_along_waves: float, depth: float
) -> tuple[float, float]:
    """m0 and m2 at the encounter frequency. `power` is the response's squared amplitude at each `omega`."""
    fine = np.union1d(omega, np.linspace(omega[0], omega[-1], _FREQUENCIES))
    response = np.interp(fine, omega, power) * spectrum(fine)
    met = fine - speed_along_waves * _wave_number(fine, depth)
    return float(np.trapezoid(response, fine)), float(np.trapezoid(response * met**2, fine))
