"""Transfer functions: the response to a wave of unit amplitude, by frequency and heading."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from distributions.arrays import Array
from reliability.loads.waves import wave_number

SYMMETRIES = ("symmetric", "antisymmetric", "one-sided")
# From this Froude number on, a Green function of zero speed gives a wrong side pressure in quartering seas.
SOUND_FROUDE_NUMBER = 0.05


@dataclass(frozen=True, eq=False)
class Transfer:
    """Complex `values`, with a row for each heading and a column for each wave frequency, at one speed.

    Both axes rise. Headings are in degrees from 0 to below 360: 180 is head seas, and at 90 the waves run to port.
    The response is Re(value · exp(iωt)), so a positive phase leads. At t = 0 the incident wave has a crest at
    `origin`, which is (x, y) in m, or None if it is not known.
    """

    omega: Array
    headings: Array
    values: Any
    speed: float
    depth: float
    origin: tuple[float, float] | None = None

    @property
    def is_half(self) -> bool:
        """Whether the waves come from one side only."""
        sides = np.sign(np.sin(np.radians(self.headings)).round(9))
        return len(set(sides[sides != 0])) == 1

    def with_origin(self, x: float) -> "Transfer":
        """With its phases measured from a crest at `x` on the centreline. An unknown origin is taken to be there."""
        if self.origin in (None, (x, 0.0)):
            return self
        assert self.origin is not None
        angle = np.radians(self.headings)
        downwave = (self.origin[0] - x) * np.cos(angle) + self.origin[1] * np.sin(angle)
        delay = np.outer(downwave, wave_number(self.omega, self.depth))
        return replace(self, values=self.values * np.exp(-1j * delay), origin=(x, 0.0))

    def mirrored(self, sign: float, image: "Transfer | None" = None) -> "Transfer":
        """With the headings of the other side, where the response is `sign` times that of `image`, or its own."""
        source = self if image is None else image.on(self.omega)
        new = ~np.isin((360 - source.headings) % 360, self.headings)
        headings = np.concatenate([self.headings, (360 - source.headings[new]) % 360])
        values, order = np.vstack([self.values, sign * source.values[new]]), np.argsort(headings)
        return replace(self, headings=headings[order], values=values[order])

    def on(self, omega: Array) -> "Transfer":
        """At other frequencies. Power and phase are interpolated apart, so that a turning phase loses nothing."""
        if np.array_equal(omega, self.omega):
            return self
        rows = [
            np.sqrt(np.interp(omega, self.omega, np.abs(row) ** 2))
            * np.exp(1j * np.interp(omega, self.omega, np.unwrap(np.angle(row))))
            for row in self.values
        ]
        return replace(self, omega=omega, values=np.array(rows))


def aligned(transfers: Sequence[Transfer]) -> list[Transfer]:
    """On every frequency that any has, within the range that all have. Raises `ValueError` if they do not match."""
    first = transfers[0]
    for other in transfers[1:]:
        if len(other.headings) != len(first.headings) or not np.allclose(other.headings, first.headings, atol=0.01):
            raise ValueError("their headings differ; give all the same ones")
        if not np.isclose(other.depth, first.depth, rtol=0.01):
            raise ValueError(f"their depths differ, {first.depth:g} and {other.depth:g} m")
    low, high = max(t.omega[0] for t in transfers), min(t.omega[-1] for t in transfers)
    if low >= high:
        raise ValueError("their frequencies do not overlap; check frequency_unit")
    omega = np.unique(np.concatenate([t.omega for t in transfers]))
    return [transfer.on(omega[(omega >= low) & (omega <= high)]) for transfer in transfers]


def circle_shares(headings: Array) -> Array:
    """The share of the circle that is nearest to each heading."""
    gaps = np.diff(headings, append=headings[0] + 360)
    return (gaps + np.roll(gaps, 1)) / 720


def between(nodes: Array, wanted: Array, period: float | None = None) -> Array:
    """The weights of linear interpolation, with a row for each of `wanted`."""
    return np.array([np.interp(wanted, nodes, unit, period=period) for unit in np.eye(len(nodes))]).T
