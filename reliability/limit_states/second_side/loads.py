"""A declared load as the histograms and peaks of the second side."""

import functools
from typing import NamedTuple

import numpy as np

from reliability.limit_states.loads.base import Load
from reliability.limit_states.loads.constant import ConstantLoad
from reliability.limit_states.loads.exceedance import ExceedanceLoad
from reliability.limit_states.loads.record import RecordLoad
from reliability.limit_states.loads.spectral import SpectralLoad
from reliability.limit_states.loads.spectral_notes import stress_factors
from reliability.limit_states.loads.weibull import WeibullLoad
from reliability.loads import wet_zone
from reliability.reference import cycles, sea, ship
from reliability.reference.cycles import SECONDS_IN_A_YEAR, Histogram, Peaks
from reliability.reference.search import Array

# The second side takes these from the model, so its checks say that they leave them out.
_TAKEN_AS_GIVEN = {"record": "the rainflow count", "spectral": "the spectral moments"}
# Clipping the cycles of every sea state is slow, and the checks of one run ask for the same several times.
_wet_range_moments = functools.lru_cache(maxsize=16)(wet_zone.range_moments)


class _Weibull(NamedTuple):
    scale: float
    shape: float
    per_year: float


def check_name(quantity: str, covers: str, load: Load) -> str:
    """The name of a check, with what it covers and what it does not."""
    if load.kind in _TAKEN_AS_GIVEN:
        return f"{quantity} (covers {covers}; not {_TAKEN_AS_GIVEN[load.kind]})"
    return f"{quantity} (covers {covers})"


def given_or(value: float | None, default: float) -> float:
    return default if value is None else value


def _stress_per_kilopascal(load: Load) -> float:
    beam = load.stiffener
    if beam is None:
        return 0.0
    plate = (beam.plate_width, beam.plate_thickness)
    web = (beam.web_thickness, beam.web_height)
    flange = (beam.flange_width, beam.flange_thickness)
    modulus = ship.section_modulus([plate, web, flange])
    return ship.stress_per_kilopascal(modulus, beam.span, given_or(beam.spacing, beam.plate_width), beam.toe)


def _weibull(load: WeibullLoad, share: float) -> _Weibull:
    stress = given_or(load.stress_range, 0.0)
    if load.stress_range_near is not None:
        stress = max(ship.stress_at_weld_toe(load.stress_range_near, load.stress_range_far), 1e-30)
    stress += given_or(load.pressure_range, 0.0) * _stress_per_kilopascal(load)
    shape = load.weibull_shape
    if shape is None:
        shape = ship.weibull_shape(load.ship_length)
    per_year = load.cycles_per_year
    if per_year is None:
        per_year = ship.cycles_per_year(load.ship_length, given_or(load.at_sea, ship.USUAL_SHARE_AT_SEA))
    return _Weibull(cycles.weibull_scale(stress, load.exceedance, shape), shape, share * per_year)


def _table(load: ExceedanceLoad) -> tuple[Array, Array]:
    """The rising peak stresses, and their exceedances."""
    if load.pressure is not None:
        peaks = np.array(load.pressure) * _stress_per_kilopascal(load)
    elif load.moment is not None:
        peaks = np.array(load.moment) / load.section_modulus
    else:
        peaks = np.array(load.stress)
    order = np.argsort(peaks)
    return peaks[order], np.array(load.exceedance)[order]


def _record_factors(load: RecordLoad, share: float) -> tuple[float, float]:
    """MPa for each unit of the record, and how often the record is repeated in a year."""
    scale = abs(load._factor())
    if load.gives == "pressure":
        scale *= _stress_per_kilopascal(load)
    return scale, share * given_or(load.at_sea, 1.0) * SECONDS_IN_A_YEAR / load._record().seconds


def _sea_states(load: SpectralLoad, share: float, slope: float | None) -> sea.SeaStates:
    """As they do damage on a `slope`; or without one, as they make peaks."""
    cells, factors, wet_point = load.cells(), stress_factors(load), load.wet_point()
    seconds = share * given_or(load.at_sea, 1.0) * SECONDS_IN_A_YEAR * cells.probability
    if wet_point is None:
        moments = cells.combined(factors)
    elif slope is None:
        moments = wet_zone.peak_moments(cells, factors, wet_point)
    else:
        moments, share_of_cycles = _wet_range_moments(cells, tuple(factors), wet_point, slope)
        seconds = seconds * share_of_cycles
    m0, m1, m2, m4 = moments
    return sea.SeaStates(m0, m1, m2, m4, seconds).with_stress()


def _spectral_cycles(load: SpectralLoad, share: float, slope: float) -> list[Histogram]:
    states = _sea_states(load, share, slope)
    if load.weibull_shape is not None:
        return sea.hughes_franklin(states, load.weibull_shape, given_or(load.weibull_cycles, 1e8))
    if load.correction == "wirsching-light":
        return sea.wirsching_light(states, slope)
    if load.correction == "tovo-benasciutti":
        return sea.tovo_benasciutti(states)
    if load.correction == "dirlik":
        return sea.dirlik(states)
    return sea.narrow_band(states)


def _cycles(load: Load, share: float, slope: float) -> list[Histogram]:
    match load:
        case WeibullLoad():
            return [cycles.weibull_cycles(*_weibull(load, share))]
        case ExceedanceLoad():
            return [cycles.table_cycles(*_table(load), share * load.cycles_per_year, given_or(load.mean_stress, 0.0))]
        case RecordLoad():
            scale, repeats = _record_factors(load, share)
            count = load._record().count
            return [cycles.counted_cycles(scale * count.ranges, repeats * count.counts.astype(float))]
        case SpectralLoad():
            return _spectral_cycles(load, share, slope)
    raise NotImplementedError(f"a {load.kind} load has no cycles for the second side of the checks")


def _peaks(load: Load, share: float) -> Peaks:
    match load:
        case WeibullLoad():
            return cycles.weibull_peaks(*_weibull(load, share), given_or(load.mean_stress, 0.0))
        case ExceedanceLoad():
            return cycles.table_peaks(*_table(load), share * load.cycles_per_year)
        case RecordLoad():
            scale, repeats = _record_factors(load, share)
            count = load._record().count
            tail_scale = scale * cycles.weibull_scale(count.tail.stress_range, count.tail.exceedance, count.tail.shape)
            per_year = repeats * count.counts.sum()
            return cycles.weibull_peaks(tail_scale, count.tail.shape, per_year, given_or(load.mean_stress, 0.0))
        case SpectralLoad():
            return sea.rayleigh_peaks(_sea_states(load, share, None), given_or(load.mean_stress, 0.0))
    raise NotImplementedError(f"a {load.kind} load has no peaks for the second side of the checks")


def cycles_of(load: Load, slope: float) -> list[Histogram]:
    """A year's cycles in all the conditions, as they do damage on an S-N or Paris `slope`."""
    return [histogram for _, share, case in load.cases() for histogram in _cycles(case, share, slope)]


def peaks_of(load: Load) -> list[Peaks]:
    """A year's peaks in each condition."""
    return [_peaks(case, share) for _, share, case in load.cases()]


def steady_stress_of(load: ConstantLoad) -> float:
    """The highest stress of the conditions."""
    per_kilopascal = _stress_per_kilopascal(load)
    return max(given_or(c.stress, 0.0) + given_or(c.pressure, 0.0) * per_kilopascal for _, _, c in load.cases())
