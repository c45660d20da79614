"""Failure assessment curves: the fracture ratio Kr a detail can bear at each collapse ratio Lr."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Protocol

import numpy as np

from distributions.arrays import Array, Real
from reliability.fracture.bounds import TINY, positive

_LARGEST_LR = 1e12
_LEAST_KR = 1e-100
_LEVEL_2A_END = 2.5


class Diagram(Protocol):
    """What an assessment needs to know of a curve."""

    @property
    def lr_max(self) -> Real:
        """The cut-off: the collapse ratio at which the section collapses."""

    def kr(self, lr: Real) -> Real:
        """The curve: 0 past the cut-off, and the lower value at a vertical drop."""

    def utilisation(self, lr: Real, kr: Real) -> Real:
        """A continuous ratio that is 1 or more on or above the curve, continued past the cut-off."""


class _Curve(ABC):
    """A continuous curve, and after each vertical drop a lower one that takes over."""

    @property
    @abstractmethod
    def lr_max(self) -> Real: ...

    @abstractmethod
    def _top(self, lr: Real) -> Real:
        """The curve before any drop, continued to every Lr >= 0."""

    def _drops(self, lr: Real) -> list[tuple[Real, Real]]:
        """For each drop, the Lr at which it falls and the lower curve at `lr`."""
        return []

    def kr(self, lr: Real) -> Real:
        held = _in_range(lr)
        lower = (np.where(held >= start, curve, np.inf) for start, curve in self._drops(held))
        return np.where(lr <= self.lr_max, reduce(np.minimum, lower, self._top(held)), 0.0)[()]

    def utilisation(self, lr: Real, kr: Real) -> Real:
        held = _in_range(lr)
        ratio = kr / np.maximum(self._top(held), _LEAST_KR)
        for start, curve in self._drops(held):
            # A lower curve fails a point that is both past its drop and above it.
            ratio = np.maximum(ratio, np.minimum(lr / start, kr / np.maximum(curve, _LEAST_KR)))
        return ratio


def _in_range(lr: Real) -> Real:
    return np.maximum(np.fmin(lr, _LARGEST_LR), 0.0)


def flow_cutoff(yield_strength: Real, tensile_strength: Real) -> Real:
    """Lr,max = (σy + σu) / 2σy, with strengths in MPa (SSC-430 eq. 3.18).

    Valid for σu >= σy. A sample with σu below σy collapses at σu.

    >>> float(flow_cutoff(400, 500)), float(flow_cutoff(400, 300))
    (1.125, 0.75)
    """
    ratio = positive(tensile_strength) / positive(yield_strength)
    return np.minimum(0.5 * (1 + ratio), ratio)


def estimate_luders_strain(yield_strength: Real) -> Real:
    """εL = 0.0375 (1 - σy / 1000), for σy below 800 MPa (SSC-430 eq. 3.15); never below 0.

    >>> round(float(estimate_luders_strain(400)), 4)
    0.0225
    """
    return np.maximum(0.0375 * (1 - positive(yield_strength) / 1000), 0.0)


def _material_curve(lr: Real, strain_ratio: Real) -> Real:
    """Kr = (u + Lr² / 2u)^-½, with u the true strain over the elastic one (SSC-430 eq. 3.20)."""
    return 1 / np.sqrt(strain_ratio + lr * lr * (0.5 / strain_ratio))


def _general_curve(lr: Real) -> Real:
    """SSC-430 eq. 3.11. Its first factor is 0 at Lr = 2.67, so a tangent power law follows from 2.5."""
    square = lr * lr
    end = _LEVEL_2A_END**2
    factor = 1 - 0.14 * np.minimum(square, end)
    if np.any(square > end):
        factor = factor * np.maximum(square / end, 1.0) ** (-0.14 * end / (1 - 0.14 * end))
    return factor * (0.3 + 0.7 * np.exp(-0.65 * square * square * square))


@dataclass(frozen=True)
class Simplified2B(_Curve):
    """Kr = (1 + Lr² / 2)^-½ up to Lr = 1 (SSC-430 eqs. 3.24 and 3.25).

    Level 2B for a steel that is linear up to yield, with no credit for hardening.

    >>> Simplified2B().kr(np.array([0.0, 1.0, 1.01])).round(4).tolist()
    [1.0, 0.8165, 0.0]
    """

    @property
    def lr_max(self) -> Real:
        return 1.0

    def _top(self, lr: Real) -> Real:
        return _material_curve(lr, 1.0)


@dataclass(frozen=True)
class Level2A(_Curve):
    """Kr = (1 - 0.14 Lr²)(0.3 + 0.7 exp(-0.65 Lr⁶)) up to `lr_max` (SSC-430 eqs. 3.11 and 3.12).

    For a steel without a yield plateau. The source's cut-offs are 1.15 for low-alloy steel and welds,
    1.25 for mild steel and 1.8 for austenitic steel; `flow_cutoff` gives one from the strengths.

    >>> round(float(Level2A().kr(1.0)), 4)
    0.5723
    """

    lr_max: Real = 1.15

    def _top(self, lr: Real) -> Real:
        return _general_curve(lr)


@dataclass(frozen=True)
class Level2ALuders(_Curve):
    """Level 2A for a steel with a yield plateau: the curve drops at Lr = 1.

    With λ = 1 + E εL / σy and n = 0.3 (1 - σy / σu) (SSC-430 eqs. 3.14 to 3.18):

        Kr = (λ + 1 / 2λ)^-½ · Lr^((n - 1) / 2n)    for 1 <= Lr <= Lr,max

    and never above the plain Level 2A curve. Strengths and modulus are in MPa. Without a measured
    `luders_strain`, eq. 3.15 estimates it, which is valid for σy below 800 MPa.

    >>> Level2ALuders(400, 500, 200_000).kr(np.array([0.999, 1.0, 1.1])).round(3).tolist()
    [0.574, 0.285, 0.135]
    """

    yield_strength: Real
    tensile_strength: Real
    youngs_modulus: Real
    luders_strain: Real | None = None

    @property
    def lr_max(self) -> Real:
        return flow_cutoff(self.yield_strength, self.tensile_strength)

    def _top(self, lr: Real) -> Real:
        return _general_curve(lr)

    def _drops(self, lr: Real) -> list[tuple[Real, Real]]:
        foot, exponent = self._hardening_branch
        return [(1.0, foot * np.maximum(lr, 1.0) ** exponent)]

    @cached_property
    def _hardening_branch(self) -> tuple[Real, Real]:
        strength = positive(self.yield_strength)
        plateau = estimate_luders_strain(strength) if self.luders_strain is None else self.luders_strain
        foot = _material_curve(1.0, 1 + positive(self.youngs_modulus) * positive(plateau) / strength)
        # The floor acts only where the cut-off is within 0.2 % of Lr = 1, or below it.
        hardening = np.maximum(0.3 * (1 - strength / positive(self.tensile_strength)), 1e-3)
        return foot, (hardening - 1) / (2 * hardening)


@dataclass(frozen=True)
class Level2B(_Curve):
    """The curve of one material, from its true stress (MPa) and true strain.

        Kr = (E ε / (Lr σy) + Lr³ σy / (2 E ε))^-½    with ε the strain at the stress Lr σy

    (SSC-430 eqs. 3.20 and 3.21). The strain is linear between the points, from the origin, and never
    less than elastic. Where the stress stays level or dips, Kr drops vertically. The cut-off is
    eq. 3.18's, or the curve's highest stress if that comes first. Without `tensile_strength`, the
    curve's highest engineering stress stands for it.

    The strengths and modulus are those of the specimen. The diagram is dimensionless, so an
    assessment with another yield strength scales the whole curve. The two lists are one table for all
    samples. Raises ValueError unless they are equally long, not negative, and the strain rises.

    >>> steel = Level2B([0.002, 0.02, 0.15], [400, 400, 600], yield_strength=400, youngs_modulus=200_000)
    >>> steel.kr(np.array([0.5, 1.0])).round(3).tolist()
    [0.943, 0.315]
    """

    strain: Sequence[float] | Array
    stress: Sequence[float] | Array
    yield_strength: Real
    youngs_modulus: Real
    tensile_strength: Real | None = None

    def __post_init__(self) -> None:
        strain, stress = np.asarray(self.strain, float), np.asarray(self.stress, float)
        if strain.ndim != 1 or strain.shape != stress.shape or len(strain) < 2:
            raise ValueError("strain and stress must be lists of the same length, 2 or more")
        if not all(np.all(np.isfinite(column) & (column >= 0)) for column in (strain, stress)):
            raise ValueError("strain and stress must be finite and not negative")
        if np.any(np.diff(strain) <= 0):
            raise ValueError("strain must rise from each entry to the next")
        if not np.any(stress > 0):
            raise ValueError("stress must rise above 0")

    @cached_property
    def lr_max(self) -> Real:
        tensile = self.tensile_strength
        if tensile is None:
            tensile = np.max(np.asarray(self.stress) * np.exp(-np.asarray(self.strain)))
        curve_end = np.max(self.stress) / positive(self.yield_strength)
        return np.minimum(flow_cutoff(self.yield_strength, tensile), curve_end)

    def _top(self, lr: Real) -> Real:
        return self._branch(lr, 0.0)

    def _drops(self, lr: Real) -> list[tuple[Real, Real]]:
        stress, _, plateaus = self._table
        crossed = np.cumsum(plateaus)
        starts = ((stress[i] / positive(self.yield_strength), crossed[i]) for i in np.flatnonzero(plateaus))
        return [(start, self._branch(np.maximum(lr, start), strain)) for start, strain in starts]

    def _branch(self, lr: Real, plateau_strain: float) -> Real:
        """The curve of a steel that has crossed plateaus of this total length."""
        stresses, strains, _ = self._table
        stress = np.maximum(lr * positive(self.yield_strength), TINY)
        last_slope = (strains[-1] - strains[-2]) / (stresses[-1] - stresses[-2])
        strain = np.interp(stress, stresses, strains) + last_slope * np.maximum(stress - stresses[-1], 0)
        ratio = positive(self.youngs_modulus) * (strain + plateau_strain) / stress
        return _material_curve(lr, np.maximum(ratio, 1.0))

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Rising stresses, their strains with the plateaus cut out, and the plateau at each."""
        stress, strain = np.asarray(self.stress, float), np.asarray(self.strain, float)
        strain = np.concatenate([[0.0], strain[stress > 0]])
        reached = np.maximum.accumulate(np.concatenate([[0.0], stress[stress > 0]]))
        levels, first, count = np.unique(reached, return_index=True, return_counts=True)
        last = first + count - 1
        plateaus = strain[last] - strain[first]
        return levels, strain[last] - np.cumsum(plateaus), plateaus
