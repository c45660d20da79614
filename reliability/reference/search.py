"""The one root finder of the second side."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Each round cuts the bracket into 16 parts, so six rounds narrow it by a factor of 17 million.
_PARTS = 16
_ROUNDS = 6


def first_true(holds: Callable[[Array], Mask], grid: Array) -> Array:
    """The lowest value at which `holds` is true, or the end of the grid if there is none.

    `grid` is a rising column. `holds` may answer for several cases at once, with a column for each.

    >>> first_true(lambda x: x**2 >= np.array([4.0, 9.0, 900.0]), np.arange(10.0)[:, None]).round(5).tolist()
    [2.0, 3.0, 9.0]
    """
    shares = np.linspace(0, 1, _PARTS + 1)[:, None]
    for _ in range(_ROUNDS + 1):
        answers = np.array(holds(grid))
        answers[-1] = True
        points = np.broadcast_to(grid, answers.shape)
        cases = np.arange(answers.shape[1])
        first = answers.argmax(axis=0)
        low = points[np.maximum(first - 1, 0), cases]
        high: Array = points[first, cases]
        grid = low + shares * (high - low)
    return high
