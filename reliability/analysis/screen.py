"""A test that clears most safe samples with one dot product, so that crude sampling need not evaluate them."""

import functools
from collections.abc import Callable

import numpy as np

from distributions.arrays import Array, Mask, Real
from reliability.models.limit_state import LimitState
from reliability.models.realisation import Realisation

# A sample that is further than this from the origin, in standard deviations, is always evaluated.
REACH = 4.5
_GRID = np.linspace(-REACH, REACH, 1801)
# The plane is lowered by this for each input, to allow for rounding.
_ROUNDING = 1e-9


class _Screen:
    """The model's `floor` is a sum of one curve for each input. A plane below it shows which samples are safe."""

    def __init__(self, model: LimitState, floor: Callable[[Realisation], Real]) -> None:
        self._model = model
        self._floor = floor

    def _floor_at(self, z: Array) -> Array:
        marginals = self._model.joint.marginals
        values = {key: marginal.from_normal(row) for (key, marginal), row in zip(marginals.items(), z, strict=True)}
        return np.broadcast_to(self._floor(self._model.realise(values)), z.shape[1])

    @functools.cached_property
    def _plane(self) -> tuple[Array, float]:
        """Slopes and a level such that level + slopes · z is nowhere above the margin, within the reach.

        Each curve gets a line that stays below it, by the curve's largest step between two points of the grid.
        """
        axes = np.eye(len(self._model.joint.names))
        centre = float(self._floor_at(np.zeros((len(axes), 1)))[0])
        level = centre
        slopes = np.zeros(len(axes))
        for position, axis in enumerate(axes):
            curve = self._floor_at(axis[:, None] * _GRID) - centre
            slopes[position] = (curve[-1] - curve[0]) / (2 * REACH)
            rest = curve - slopes[position] * _GRID
            level += rest.min() - np.abs(np.diff(rest)).max() - _ROUNDING
        return slopes, level

    def __call__(self, u: Array) -> Mask:
        slopes, level = self._plane
        z = self._model.joint.correlated(u)
        cleared: Mask = np.einsum("d,dn->n", slopes, z) > -level
        cleared &= np.einsum("dn,dn->n", z, z) < REACH**2
        return ~cleared


def screen_of(model: LimitState, floor: Callable[[Realisation], Real] | None) -> Callable[[Array], Mask] | None:
    """A function that marks every sample that may fail; None if the model has no floor."""
    if floor is None:
        return None
    return _Screen(model, floor)
