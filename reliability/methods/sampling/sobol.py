"""Scrambled Sobol sequences of standard normals."""

import numpy as np
from scipy.special import ndtri

from distributions.arrays import Array

# A float holds this many bits of a uniform number. Half a unit more keeps that number away from zero.
_BITS = 52
_HALF_A_UNIT = 2.0 ** -(_BITS + 1)
_SEEDS = 2**62


def draw_seed(rng: np.random.Generator) -> int:
    """A seed for another generator. scipy cannot take one of ours as it is."""
    return int(rng.integers(_SEEDS))


class SobolNormals:
    def __init__(self, dimension: int, seed: int) -> None:
        from scipy.stats import qmc

        self._engine = qmc.Sobol(dimension, bits=_BITS, rng=seed)

    def next(self, count: int) -> Array:
        """The next points of the sequence, with a row for each."""
        normals: Array = ndtri(self._engine.random(count) + _HALF_A_UNIT)
        return normals
