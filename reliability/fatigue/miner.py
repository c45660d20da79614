"""Palmgren-Miner damage under a long-term distribution of stress ranges."""

from collections.abc import Sequence

import numpy as np

from distributions.arrays import Array, Real
from reliability.fatigue.curves import SNCurve
from reliability.loads.ranges import capped_exp
from reliability.loads.regime import Regime

LN10 = np.log(10.0)


def annual_damage(curve: SNCurve, regimes: Sequence[Regime], factor: Real = 1.0) -> Real:
    """D = Σ n E[1 / N(f S)] in one year, with `factor` f on every range (IACS Rec. 56, eqs. 4.1 to 4.3).

    Each slope takes its own part of the moment of S. For Weibull ranges these are the incomplete gamma
    functions of eq. 4.3.

    >>> from reliability.loads.ranges import WeibullRanges
    >>> sea = Regime(WeibullRanges(100.0, np.exp(-10), 1.0), cycles_per_year=1e6)
    >>> round(float(annual_damage(SNCurve(3, 12, "mean"), [sea])), 6)
    0.006
    """
    log_factor = np.log(factor)
    upper = capped_exp(curve.m * log_factor - LN10 * curve.log_c)
    knee, log_c2 = curve.knee_stress, curve.log_c2
    if knee is None or log_c2 is None or curve.m2 is None:
        return upper * sum(regime.cycles_per_year * regime.ranges.moment(curve.m) for regime in regimes)
    lower, split = capped_exp(curve.m2 * log_factor - LN10 * log_c2), knee / factor
    return sum(
        regime.cycles_per_year
        * (upper * regime.ranges.moment_above(curve.m, split) + lower * regime.ranges.moment_below(curve.m2, split))
        for regime in regimes
    )


def damage_by_range(curve: SNCurve, regimes: Sequence[Regime], factor: float = 1.0) -> tuple[Array, Array]:
    """Miner's sum taken bin by bin (eq. 4.1): the edges of the bins in MPa, and a year's damage in each.

    It uses the exceedance of the ranges and the lives on the curve alone, so it checks `annual_damage`.
    """
    top = max(float(regime.ranges.exceeded_with(-150.0)) for regime in regimes)
    edges = np.geomspace(1e-7, 1.001, 40_001) * max(top, 1e-30)
    exceeding = sum(r.cycles_per_year * np.exp(r.ranges.log_exceedance(edges)) for r in regimes)
    return factor * edges, -np.diff(exceeding) / curve.cycles(factor * np.sqrt(edges[1:] * edges[:-1]))
