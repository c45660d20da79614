"""What a spectral load adds to a result: where its damage comes from, and its simpler equivalents."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from distributions.arrays import Array
from reliability.fatigue.miner import annual_damage
from reliability.limit_states.loads.base import Reading
from reliability.limit_states.loads.spectral import SpectralLoad, counted_cycles
from reliability.limit_states.loads.spectral_notes import felt_factors, stress_factors
from reliability.loads import rec56
from reliability.loads.hull_girder import envelope
from reliability.loads.ranges import WeibullRanges
from reliability.loads.regime import Regime, largest_peak, largest_range, lifetime_exceedance

_REFERENCE = 1e-4
Rows = list[dict[str, Any]]


def cell_damage(load: SpectralLoad, fraction: float, reading: Reading, factors: Sequence[float]) -> Array:
    """The life's damage in each cell of one condition, by the plain formula and without the long-term table."""
    assert reading.curve is not None
    cells, seconds = load.cells(), fraction * load.seconds_at_sea
    parts = counted_cycles(cells, tuple(factors), load.counting(reading.curve.m))
    regimes = [
        Regime(WeibullRanges(part.scale + 1e-100, np.exp(-1), part.shape), seconds * part.rate) for part in parts
    ]
    return reading.years * annual_damage(reading.curve, regimes, reading.factor)  # type: ignore[no-any-return]


def _damage_by(load: SpectralLoad, reading: Reading, *keys: str) -> Rows:
    sums: dict[tuple[Any, ...], Array] = defaultdict(lambda: np.zeros(2))
    for name, fraction, case in load.cases():
        cells, damage = case.cells(), cell_damage(case, fraction, reading, stress_factors(case))
        zones = [zone.name or "all" for zone in case.route()]
        named = {"condition": [name or "all"] * len(damage), "zone": [zones[int(zone)] for zone in cells.zone]}
        columns = (named.get(key) or getattr(cells, key).tolist() for key in keys)
        for *label, one, time in zip(*columns, damage, fraction * cells.probability, strict=True):
            sums[tuple(label)] += (one, time)
    total = sum(damage for damage, _ in sums.values()) or 1.0
    labels = sums if keys[0] == "condition" else sorted(sums)
    return [
        {
            **dict(zip(keys, label, strict=True)),
            "damage": sums[label][0],
            "share": sums[label][0] / total,
            "time": sums[label][1],
        }
        for label in labels
    ]


def _damage_by_component(load: SpectralLoad, reading: Reading) -> Rows:
    """Each component alone; the hull girder and the pressure alone; and all together."""
    sums: dict[str, float] = defaultdict(float)
    pressed = any(case._has_pressure() for _, _, case in load.cases())
    for _, fraction, case in load.cases():
        components, factors = case.components or (), np.array(stress_factors(case))
        names = [c.name or c.gives or f"component {i}" for i, c in enumerate(components, 1)]
        groups = {name: np.isin(names, name) for name in names}
        local = np.array([c.gives == "pressure" for c in components])
        groups |= {"hull girder": ~local, "pressure": local} if pressed else {}
        for name, included in {**groups, "all": 1.0}.items():
            sums[name] += float(cell_damage(case, fraction, reading, (factors * included).tolist()).sum())
    return [{"component": name, "damage": sums[name]} for name in sorted(sums, key=lambda name: name == "all")]


def _range_exceeded(regimes: Sequence[Regime], probability: float) -> float:
    return float(largest_range(regimes, 1 / probability / sum(regime.cycles_per_year for regime in regimes)))


def _equivalent(regimes: Sequence[Regime], reading: Reading) -> dict[str, float]:
    """The Weibull load with the same cycles and damage, whose shape fits exceedances from 1e-1 to 1e-6."""
    from scipy.optimize import brentq

    cycles, probabilities = float(sum(regime.cycles_per_year for regime in regimes)), np.logspace(-1, -6, 11)
    ranges = np.array([_range_exceeded(regimes, p) for p in probabilities])
    shape = float(1 / np.polyfit(np.log(-np.log(probabilities)), np.log(ranges), 1)[0])
    stress = _range_exceeded(regimes, _REFERENCE)
    if (curve := reading.curve) is not None:

        def excess(log_stress: float) -> float:
            weibull = Regime(WeibullRanges(np.exp(log_stress), _REFERENCE, shape), cycles)
            return float(
                np.log(annual_damage(curve, [weibull], reading.factor) / annual_damage(curve, regimes, reading.factor))
            )

        stress = float(np.exp(brentq(excess, np.log(stress) - 5, np.log(stress) + 5)))
    return {"stress_range": stress, "exceedance": _REFERENCE, "weibull_shape": shape, "cycles_per_year": cycles}


def _rec56(load: SpectralLoad, reading: Reading) -> dict[str, float]:
    """Rec. 56's shape and cycles, through each condition's own range at 1e-4."""
    regimes = []
    for (_, fraction, case), own in zip(load.cases(), load.range_regimes(), strict=True):
        if reading.curve is None or case.ship_length is None:
            return {}
        ranges = WeibullRanges(_range_exceeded([own], _REFERENCE), _REFERENCE, rec56.weibull_shape(case.ship_length))
        regimes.append(Regime(ranges, fraction * rec56.cycles_per_year(case.ship_length, case.at_sea or 1.0)))
    assert reading.curve is not None
    annual = float(annual_damage(reading.curve, regimes, reading.factor))
    return {"damage": reading.years * annual, "life_years": 1 / annual}


def _exceedance(load: SpectralLoad, years: float) -> Rows:
    regimes, ranges = load.regimes(), load.range_regimes()
    cycles, rows = sum(regime.cycles_per_year for regime in regimes), []
    for probability in np.logspace(-1, -12, 12).tolist():
        peak = float(largest_peak(regimes, np.float64(-cycles * np.log1p(-probability))))
        row = {"stress_range": _range_exceeded(ranges, probability), "peak": peak}
        rows.append(
            {"exceedance": probability, **row, "peak_in_life": float(lifetime_exceedance(regimes, peak, years))}
        )
    return rows


def _envelope(load: SpectralLoad, years: float) -> Iterator[dict[str, Any]]:
    """In each condition with one symmetric and one antisymmetric component, for one cycle of its life."""
    for name, fraction, case in load.cases():
        kinds = [None if c.gives == "pressure" else c.mirroring for c in case.components or ()]
        if kinds.count("symmetric") == kinds.count("antisymmetric") == 1:
            cells, pair = case.cells(), [kinds.index("symmetric"), kinds.index("antisymmetric")]
            m0, _, m2, _ = np.maximum(cells.moments[:, pair, pair], 1e-300)
            weights = cells.probability * np.sqrt(m2 / m0).mean(axis=0) / (2 * np.pi)
            cycles = max(weights.sum() * fraction * case.seconds_at_sea * years, 2.0)
            for vertical, horizontal in zip(*envelope(weights / weights.sum(), m0[0], m0[1], 1 / cycles), strict=True):
                yield {"condition": name or "all", "vertical": vertical, "horizontal": horizontal}


def tables(load: SpectralLoad, reading: Reading) -> dict[str, Callable[[], Any]]:
    if not any(case.cells().combined(felt_factors(case))[0].any() for _, _, case in load.cases()):
        return {}
    regimes = load.range_regimes() if reading.curve is None else load.counted(reading.curve.m)
    found: dict[str, Callable[[], Any]] = {
        "equivalent_weibull": lambda: _equivalent(regimes, reading),
        "exceedance": lambda: _exceedance(load, reading.years),
        "envelope": lambda: list(_envelope(load, reading.years)),
    }
    if reading.curve is None:
        return found
    groups = {"sea_state": ("hs", "period"), "heading": ("heading",), "condition": ("condition", "zone", "speed")}
    return {
        **found,
        **{f"damage_by_{name}": functools.partial(_damage_by, load, reading, *keys) for name, keys in groups.items()},
        "damage_by_component": lambda: _damage_by_component(load, reading),
        "rec56": lambda: _rec56(load, reading),
    }
