"""The second side of Munse's limit state."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import log_ndtr

from reliability.fatigue.munse_details import DETAILS
from reliability.limit_states.base import Identity, Normals
from reliability.limit_states.second_side.loads import check_name, cycles_of
from reliability.limit_states.second_side.waves import one_sea_state
from reliability.reference.cycles import largest_range
from reliability.reference.fatigue import MunseLife, munse_life

if TYPE_CHECKING:
    from reliability.limit_states.munse import Munse

# The bins of the second side, and the model's own tables of a spectral load, each err by a fraction of this.
_TOLERANCE = 2e-3


def _life(model: "Munse") -> MunseLife:
    detail = DETAILS[model.detail]
    scatter = detail.scatter if model.scatter is None else model.scatter
    life_errors = (scatter or 0.0, model.model_error, model.fabrication)
    return munse_life(cycles_of(model.load, detail.m), detail.m, detail.log_c_ksi, life_errors, model.stress_analysis)


def nominal(model: "Munse") -> Iterator[Identity]:
    """The allowable range is the largest range, scaled until the life at the stated reliability is `years`."""
    life, m = _life(model), DETAILS[model.detail].m
    cycles = cycles_of(model.load, m)
    if life.mean > 1e100 or model.years * sum(histogram.counts.sum() for histogram in cycles) < 2:
        return  # Without a cycle that does damage, the load has no largest range to scale.
    scaling = (life.age_at(1 - model.reliability) / model.years) ** (1 / m)
    name = check_name("allowable range, SSC-318 eq. 7.32", "the load, the curve and the uncertainties", model.load)
    expected = scaling * largest_range(cycles, model.years)
    yield Identity(name, expected, model.nominal()["allowable_stress_range"], _TOLERANCE)
    yield from one_sea_state(model.load)


def at_failure(model: "Munse", normals: Normals) -> Iterator[Identity]:
    expected = _life(model).age_at(-log_ndtr(-normals["life"]))
    computed = model.years * np.exp(model.margins(normals)["fatigue"])
    name = check_name("life at the design point", "the limit state", model.load)
    yield Identity(name, expected, float(computed), _TOLERANCE)


def probability(model: "Munse") -> float:
    """Eq. 7.10."""
    return _life(model).failure_probability(model.years)


def calibrated(model: "Munse", pf: float) -> tuple[str, float, float]:
    """The reliability factor that belongs to `pf`, and the one that the calibrated model has."""
    life, m = _life(model), DETAILS[model.detail].m
    expected = life.reliability_factor(-math.log1p(-pf), m)
    # The stress over that at which the mean life would be `years`.
    found = (model.years / life.mean) ** (1 / m)
    return f"reliability factor for pf {pf:.3g}, SSC-318 eq. 7.17 (covers the calibration)", expected, found
