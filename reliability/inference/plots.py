"""The data of the figure of a fit. They are saved with it."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from distributions.arrays import Array, Mask
from reliability.inference.predictive import fractile_band
from reliability.inference.sampling import Draws
from reliability.results.fit import FitPlot

POINTS_IN_A_BAND = 60


class Points(NamedTuple):
    """`is_bound` says where y is only a lower bound."""

    x: Array
    y: Array
    is_bound: Mask


def plot(labels: tuple[str, str], points: Points, xs: Array, band: Array, *, logarithmic: str, band_of: str) -> FitPlot:
    """`band` has a row of y at `xs` for each of three fractiles. It is of a new "test", or of a "fractile"."""
    lower, median, upper = band.tolist()
    return FitPlot(
        labels=labels,
        points={name: column.tolist() for name, column in points._asdict().items()},
        band={"x": xs.tolist(), "lower": lower, "median": median, "upper": upper},
        logarithmic=logarithmic,
        band_of=band_of,
    )


def probability_plot(draws: Draws, label: str) -> FitPlot:
    """Each value at its normal score, by Herd and Johnson's ranks, which allow for lower bounds."""
    model = draws.model
    order = np.lexsort((np.isinf(model.upper), model.y))
    is_bound = np.isinf(model.upper[order])
    count = len(order)
    still_left = np.arange(count, 0, -1)
    above = np.cumprod(np.where(is_bound, 1, still_left / (still_left + 1)))
    above = np.minimum(above, count / (count + 1))
    tails = np.linspace((1 + above[0]) / 2, above[-1] / 2, POINTS_IN_A_BAND)
    band = np.exp(fractile_band(draws, np.log(tails)))
    points = Points(-ndtri(above), np.exp(model.y[order]), is_bound)
    return plot(("normal score (–)", label), points, -ndtri(tails), band, logarithmic="y", band_of="fractile")
