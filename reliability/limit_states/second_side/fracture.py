"""The second side of the fracture limit state."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import log_ndtr

from reliability.limit_states.base import Identity, Normals
from reliability.limit_states.loads.constant import ConstantLoad
from reliability.limit_states.second_side.cracks import shape_of, steel_of
from reliability.limit_states.second_side.loads import check_name, peaks_of, steady_stress_of
from reliability.limit_states.second_side.waves import one_sea_state
from reliability.reference import cycles, fracture
from reliability.reference.search import Array, Mask, first_true

if TYPE_CHECKING:
    from reliability.limit_states.fracture import Fracture

# Both sides solve the same equations. Only the tables of a spectral load err by more than round-off.
_TOLERANCE = 1e-3
# A stress below this, in MPa, counts as none, so that two roundings of zero are not compared.
_NO_STRESS = 1e-2
# The factors on the load between which the model's margin is searched for failure.
_LEAST_FACTOR, _MOST_FACTOR = 1e-3, 1e3


def _critical_stress(model: "Fracture") -> float:
    """Before stress_error and scf, as the load is."""
    true_stress = fracture.critical_stress_of(steel_of(model), shape_of(model), model.crack_length)
    return true_stress / float(model.stress_error * model.scf)


def _peak(model: "Fracture", normal: float) -> float:
    if isinstance(model.load, ConstantLoad):
        return steady_stress_of(model.load)
    return cycles.largest_peak(peaks_of(model.load), model.years, log_ndtr(normal))


def _stresses(name: str, expected: float, computed: float) -> Identity:
    return Identity(name, max(expected, _NO_STRESS), max(computed, _NO_STRESS), _TOLERANCE)


def nominal(model: "Fracture") -> Iterator[Identity]:
    answer = model.nominal()
    name = "critical stress, SSC-430 eq. 4.10 (covers the geometry, the toughness and the assessment curve)"
    yield _stresses(name, _critical_stress(model), answer["critical_stress"])
    yield _stresses(check_name("largest stress", "the load", model.load), _peak(model, 0.0), answer["stress"])
    yield from _critical_length(model, answer["critical_crack_length"])
    yield from one_sea_state(model.load)


def _critical_length(model: "Fracture", computed: float) -> Iterator[Identity]:
    stress = model.stress_error * model.scf * _peak(model, 0.0)
    expected = fracture.critical_size(steel_of(model), shape_of(model), stress)
    name = "critical crack length (covers the same, for other lengths)"
    # The length goes as the inverse square of the stress, and faster where the crack is near collapse.
    yield Identity(name, expected, float(np.clip(computed, *fracture.SIZES)), 10 * _TOLERANCE)


def at_failure(model: "Fracture", normals: Normals) -> Iterator[Identity]:
    """The factor on the load at which the detail fails, which is 1 on the limit state."""

    def fails(factor: Array) -> Mask:
        loaded = model.unchecked({"stress_error": factor * model.stress_error})
        loaded.__dict__["unbound"] = model.__dict__["unbound"]
        return np.asarray(loaded.response(normals) <= 0)

    peak = _peak(model, float(normals.get("lifetime_maximum", 0.0)))
    expected = np.clip(_critical_stress(model) / max(peak, 1e-12), _LEAST_FACTOR, _MOST_FACTOR)
    computed = first_true(fails, np.geomspace(_LEAST_FACTOR, _MOST_FACTOR, 601)[:, None])
    name = check_name("strength over load at the design point", "the limit state", model.load)
    yield Identity(name, float(expected), computed.item(), _TOLERANCE)


def probability(model: "Fracture") -> float:
    """Eq. 5.1 at the critical stress."""
    hazard = cycles.yearly_hazard(peaks_of(model.load), np.array(_critical_stress(model)))
    return float(-np.expm1(-model.years * hazard))
