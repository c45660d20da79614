"""The hull girder's cross-section, and its stress under biaxial bending. y is to port and z is up, in m."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from distributions.arrays import Array, Real
from reliability.numerics.roots import bracketed_root


@dataclass(frozen=True)
class HullSection:
    """`area` in m², its centre in m, and the second moments about that centre in m⁴."""

    area: float
    centre_y: float
    centre_z: float
    inertia_yy: float
    inertia_zz: float
    inertia_yz: float
    # The least and largest y and z of its members.
    extent: tuple[float, float, float, float]
    origin: Any = None

    @classmethod
    def of_members(cls, starts: Array, ends: Array, areas: Array, origin: Any = None) -> "HullSection":
        """Thin, straight members, with a row of (y, z) for each end. A stiffener starts where it ends.

        >>> round(HullSection.of_members(np.array([[0.0, 0]]), np.array([[0.0, 6]]), np.array([0.06])).inertia_yy, 6)
        0.18
        """
        middles, spans = (starts + ends) / 2, ends - starts
        centre = areas @ middles / areas.sum()
        arms = middles - centre
        second = (areas * arms.T) @ arms + (areas * spans.T) @ spans / 12
        (left, bottom), (right, top) = np.minimum(starts, ends).min(axis=0), np.maximum(starts, ends).max(axis=0)
        numbers = (areas.sum(), *centre, second[1, 1], second[0, 0], second[0, 1])
        a, y, z, yy, zz, yz = map(float, numbers)
        return cls(a, y, z, yy, zz, yz, (float(left), float(right), float(bottom), float(top)), origin)

    def stress(self, y: Real, z: Real, vertical: Real = 0.0, horizontal: Real = 0.0) -> Real:
        """MPa at a point, under moments in MN·m about y and about z.

        A positive vertical moment hogs, and a positive horizontal one compresses the port side. Plane sections stay
        plane: there is no shear lag or warping.
        """
        y, z = y - self.centre_y, z - self.centre_z
        by_vertical = self.inertia_zz * z - self.inertia_yz * y
        by_horizontal = self.inertia_yz * z - self.inertia_yy * y
        determinant = self.inertia_yy * self.inertia_zz - self.inertia_yz**2
        return (vertical * by_vertical + horizontal * by_horizontal) / determinant


def envelope(weights: Array, first: Array, second: Array, probability: float, count: int = 21) -> tuple[Array, Array]:
    """Pairs of amplitudes that one cycle exceeds together with `probability` (SSC-430, eq. 3.9).

    Each sea state has its share of the cycles, and the variance of each load. Their peaks are taken to coincide.
    """

    def largest(variances: Array, shares: Array) -> Array:
        def excess(amplitude: Array) -> Array:
            chance = (shares * np.exp(-(amplitude[:, None] ** 2) / 2 / np.maximum(variances, 1e-300))).sum(axis=1)
            return np.log(np.maximum(chance / probability, 1e-300))

        top = max(float(np.sqrt(2 * variances.max() * (1 - np.log(probability)))), 1e-100)
        ends = np.zeros(len(shares)), np.full(len(shares), top)
        return bracketed_root(excess, ends, (np.maximum(excess(ends[0]), 1e-300), excess(ends[1])), 1e-9 * top)

    levels = largest(first, weights[None]) * np.sin(np.linspace(0, np.pi / 2, count))
    others = largest(second, weights * np.exp(-(levels[:, None] ** 2) / 2 / np.maximum(first, 1e-300)))
    return levels, np.append(others[:-1], 0.0)
