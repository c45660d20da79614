"""The cycles and peaks of Gaussian sea states, from the spectral moments of their stress."""

import math
from typing import NamedTuple

import numpy as np

from reliability.reference.cycles import Histogram, Peaks, mixed_weibull_cycles
from reliability.reference.search import Array

# The wide-band formulas are 0 / 0 for a single frequency, so the bandwidth is kept just off that limit.
_NARROWEST = 1 - 1e-6


class SeaStates(NamedTuple):
    """The moments of the stress spectrum in each sea state, and the seconds of a year that are spent in it."""

    m0: Array
    m1: Array
    m2: Array
    m4: Array
    seconds: Array

    def with_stress(self) -> "SeaStates":
        """Without the sea states in which nothing moves."""
        moves = (self.m0 > 1e-100) & (self.m2 > 1e-100) & (self.m4 > 1e-100)
        return SeaStates(*(column[moves] for column in self))

    @property
    def upcrossings(self) -> Array:
        """In a year."""
        return self.seconds * np.sqrt(self.m2 / self.m0) / (2 * math.pi)

    @property
    def rayleigh_scale(self) -> Array:
        return 2 * np.sqrt(2 * self.m0)

    @property
    def alpha2(self) -> Array:
        return np.minimum(self.m2 / np.sqrt(self.m0 * self.m4), _NARROWEST)

    @property
    def alpha1(self) -> Array:
        return np.clip(self.m1 / np.sqrt(self.m0 * self.m2), self.alpha2, 1.0)


def narrow_band(sea: SeaStates) -> list[Histogram]:
    """Rayleigh ranges, one for each upcrossing of the mean."""
    return [mixed_weibull_cycles(sea.rayleigh_scale, 2.0, sea.upcrossings)]


def wirsching_light(sea: SeaStates, slope: float) -> list[Histogram]:
    """The narrow-band count times λ = a + (1 - a)(1 - ε)^b. Far outside the fitted slopes, a and b are held."""
    a = max(0.926 - 0.033 * slope, 0.1)
    b = max(1.587 * slope - 2.323, 0.0)
    width = np.sqrt(1 - sea.alpha2**2)
    factor = a + (1 - a) * (1 - width) ** b
    return [mixed_weibull_cycles(sea.rayleigh_scale, 2.0, factor * sea.upcrossings)]


def tovo_benasciutti(sea: SeaStates) -> list[Histogram]:
    """A weight b on the narrow-band count, and the rest on the range count (their formula of 2005)."""
    a1, a2 = sea.alpha1, sea.alpha2
    b = (a1 - a2) * (1.112 * (1 + a1 * a2 - (a1 + a2)) * np.exp(2.11 * a2) + (a1 - a2)) / (a2 - 1) ** 2
    b = np.clip(b, 0, 1)
    scales = np.concatenate([sea.rayleigh_scale, a2 * sea.rayleigh_scale])
    counts = np.concatenate([b * sea.upcrossings, (1 - b) * sea.upcrossings / a2])
    return [mixed_weibull_cycles(scales, 2.0, counts)]


def dirlik(sea: SeaStates) -> list[Histogram]:
    """One exponential and two Rayleigh terms in Z, the range over 2 √m0, with a cycle for each peak."""
    gamma = sea.alpha2
    x_m = sea.alpha1 * gamma
    d1 = 2 * (x_m - gamma**2) / (1 + gamma**2)
    remainder = np.maximum(1 - gamma - d1 + d1**2, 1e-300)
    r = np.clip((gamma - x_m - d1**2) / remainder, -1, 1 - 1e-12)
    d2 = np.clip(remainder / (1 - r), 0, 1 - d1)
    d3 = 1 - d1 - d2
    q = 1.25 * np.maximum(gamma - d3 - d2 * r, 0.0) / np.maximum(d1, 1e-6)
    peaks = sea.upcrossings / gamma
    scales = np.concatenate([np.abs(r) * sea.rayleigh_scale, sea.rayleigh_scale])
    return [
        mixed_weibull_cycles(2 * np.sqrt(sea.m0) * q, 1.0, d1 * peaks),
        mixed_weibull_cycles(scales, 2.0, np.concatenate([d2 * peaks, d3 * peaks])),
    ]


def hughes_franklin(sea: SeaStates, shape: float, lifetime_cycles: float) -> list[Histogram]:
    """Their eq. 2: Weibull ranges whose largest in `lifetime_cycles` is that of the sea state."""
    positive_peaks = lifetime_cycles * 2 * sea.alpha2 / (1 + sea.alpha2)
    largest = sea.rayleigh_scale * np.sqrt(np.log(np.maximum(positive_peaks, 2.0)))
    return [mixed_weibull_cycles(largest / math.log(lifetime_cycles) ** (1 / shape), shape, sea.upcrossings)]


def rayleigh_peaks(sea: SeaStates, mean_stress: float) -> Peaks:
    """A peak exceeds x above still water with probability exp(-x² / 2 m0) in each sea state."""
    (cycles,) = narrow_band(sea)
    total = float(sea.upcrossings.sum())
    share_above = cycles.sum_above(0.0)(cycles.edges) / max(total, 1e-300)
    log_share = np.log(np.maximum(share_above, 1e-300))
    return Peaks(total, lambda stress: np.exp(np.interp(2 * (stress - mean_stress), cycles.edges, log_share)))
