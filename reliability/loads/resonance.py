"""Finds a resonance that falls between two frequencies of a transfer function.

A resonance of half-width γ midway between frequencies Δ apart keeps tanh(π γ / Δ) of its area. The limits below are
those of γ = 0.35 Δ, at which a fifth of the area is lost.
"""

import numpy as np
from numpy.typing import NDArray

from distributions.arrays import Array, Mask

# The phase turns by 2 atan(Δ / 2γ) between the two frequencies.
_PHASE_TURN = np.radians(110)
# The power one step further out, as a share of that at the two frequencies, is (Δ² + 4γ²) / (9Δ² + 4γ²).
_STEEP_FLANK = 0.16
# Where the phase shows the resonance, another response may fill in its flanks up to this share.
_FILLED_FLANK = 0.5
# A resonance has long tails: the power keeps 0.36 or more in the next step out. A smooth hump keeps far less.
_LONG_TAIL = 0.2


def hidden_resonances(values: NDArray[np.complex128], has_phase: bool) -> Mask:
    """For each row of `values` and each step between two frequencies, whether a narrow resonance lies in the step.

    >>> omega = np.arange(0.325, 0.9, 0.05)
    >>> oscillator = 1 / (1 - (omega / 0.6) ** 2 + 0.02j * omega / 0.6)
    >>> omega[:-1][hidden_resonances(oscillator[None], has_phase=True)[0]].round(3).tolist()
    [0.575]
    """
    steps = values.shape[1] - 1
    power = np.pad(np.abs(values) ** 2, ((0, 0), (2, 2)), mode="edge") + 1e-300

    def shifted(offset: int) -> Array:
        return power[:, 2 + offset : 2 + offset + steps]

    lower, upper = shifted(0), shifted(1)
    lower_flank, upper_flank = shifted(-1), shifted(2)
    is_top = (lower > lower_flank) & (upper > upper_flank)
    flank_share = np.sqrt(lower_flank / lower) * np.sqrt(upper_flank / upper)
    has_long_tails = (shifted(-2) > _LONG_TAIL * lower_flank) & (shifted(3) > _LONG_TAIL * upper_flank)
    has_falling_tails = (shifted(-2) <= lower_flank) & (shifted(3) <= upper_flank)
    by_amplitude = is_top & (flank_share < _STEEP_FLANK) & has_long_tails & has_falling_tails
    if not has_phase:
        return by_amplitude

    # The phase also turns steadily with the distance from its origin, so the steps on both sides are the baseline.
    turn = values[:, 1:] * values[:, :-1].conj()
    beside = np.pad(np.exp(1j * np.angle(turn)), ((0, 0), (1, 1)), mode="edge")
    baseline = beside[:, :-2] + beside[:, 2:]
    jump = np.abs(np.angle(turn * baseline.conj()))
    by_phase = is_top & (flank_share < _FILLED_FLANK) & (jump > _PHASE_TURN)
    return by_amplitude | by_phase
