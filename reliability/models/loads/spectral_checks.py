"""The second side of a spectral load's moments, in one sea state."""

import math
from dataclasses import replace

import numpy as np

from reliability.loads.response import integrate
from reliability.loads.sea_states import SeaStates
from reliability.loads.waves import Spectrum
from reliability.models.loads.spectral_response import SpectralResponse
from reliability.models.protocols import Comparison
from reliability.reference import waves

# The model steps by 1 % of the frequency, which is coarse for a measured spectrum with sharp corners.
_TOLERANCE = 5e-3
_TOLERANCE_OF_A_TABLE = 0.02
_NO_RESPONSE = 1e-30
_ALL_THE_TIME = ((1.0,),)


def _shape(spectrum: Spectrum) -> waves.Shape:
    if spectrum.table:
        return waves.tabulated(*spectrum.table)
    if spectrum.kind == "jonswap":
        return waves.jonswap(spectrum.parameter)
    if spectrum.kind == "ochi":
        return waves.ochi(spectrum.parameter)
    return waves.ochi()


def one_sea_state(response: SpectralResponse) -> Comparison:
    """m0 √m2, to which the damage on a slope of 3 is proportional.

    It is for the first zone: the sea state with the most wave energy over time, long-crested, at the
    highest speed of the files, and at the heading with the largest response.
    """
    zone = response.load.route()[0]
    components = response.load.transfers()[-1]
    factors = response.stress_factors()
    state = int(np.argmax(zone.states.probability * zone.states.hs**2))
    hs = zone.states.hs[state]
    period = zone.states.period[state]
    spectrum = zone.spectrum
    if zone.states.spectra:
        spectrum = zone.states.spectra[state] or spectrum
    power = np.abs(np.tensordot(factors, [component.values for component in components], axes=1)) ** 2
    row = int(power.sum(axis=1).argmax())
    first = components[0]
    heading = float(first.headings[row])

    sea = waves.wave_spectrum(_shape(spectrum), hs, period, zone.period_kind)
    speed_along_waves = first.speed * math.cos(math.radians(heading))
    m0, m2 = waves.response_moments(sea, first.omega, power[row], speed_along_waves, first.depth)

    states = SeaStates(np.array([hs]), np.array([period]), np.ones(1))
    headings = ((heading,), _ALL_THE_TIME)
    alone = replace(zone, states=states, spectrum=spectrum, spreading=None, headings=headings, speeds=None)
    own_m0, _, own_m2, _ = integrate((components,), (alone,)).combined(factors)[:, 0]

    name = "m0 √m2 in one sea state (covers the wave spectrum and the speed; not the spreading or the route)"
    tolerance = _TOLERANCE
    if spectrum.table:
        tolerance = _TOLERANCE_OF_A_TABLE
    expected = max(m0 * math.sqrt(m2), _NO_RESPONSE)
    computed = max(own_m0 * math.sqrt(own_m2), _NO_RESPONSE)
    return Comparison(name, expected, computed, tolerance)
