"""The second side of the Miner damage limit state."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from reliability.limit_states.base import Identity, Normals
from reliability.limit_states.fitted_curve import FittedCurve
from reliability.limit_states.second_side.loads import check_name, cycles_of
from reliability.limit_states.second_side.waves import one_sea_state
from reliability.reference.fatigue import Curve, thickness_factor, yearly_damage

if TYPE_CHECKING:
    from reliability.limit_states.fatigue import Fatigue

# The bins of the second side, and the model's own tables of a spectral load, each err by a fraction of this.
_TOLERANCE = 1e-3
# A damage below this counts as none. It comes from a tail so far out that the second side has no bins there.
_NO_DAMAGE = 1e-100
# Of log10 of the life. It stands in for a catalogue curve's own deviation where that is smaller, or not known.
_USUAL_DEVIATION = 0.2


def _named_curve(model: "Fatigue") -> Curve:
    named = model.sn_curve
    return Curve(named.m, named.log_c, named.m2, named.knee_cycles)


def _damage(model: "Fatigue", curve: Curve, stress_error: float) -> float:
    factor = stress_error * model.scf
    if model.thickness is not None:
        reference = model._thickness_rule("reference_thickness")
        factor *= thickness_factor(model.thickness, reference, model._thickness_rule("thickness_exponent"))
    cycles = cycles_of(model.load, model.sn_curve.m)
    return max(float(model.years) * yearly_damage(cycles, curve, factor), _NO_DAMAGE)


def _mean_above_named(model: "Fatigue") -> float:
    """In log10 of the life."""
    if model.sn_curve.basis == "mean" or model.log_c_std is None:
        return 0.0
    if model.mean_offset is not None:
        return float(model.mean_offset)
    deviation = float(model.log_c_std)
    if isinstance(model.curve, str):
        published = max(model.sn_curve.log_n_std or 0.0, _USUAL_DEVIATION)
        deviation = min(deviation, published)
    return 2 * deviation


def _true_curve(model: "Fatigue", normals: Normals) -> Curve:
    """The curve of this one weld. Its knee stays at the stress where the named curve has it."""
    named = _named_curve(model)
    if isinstance(model.curve, FittedCurve):
        drawn = model.curve.values(normals)
        m, log_c = float(drawn["curve.m"]), float(drawn["log_c"])
    else:
        scatter = (model.log_c_std or 0.0) * float(normals.get("log_c", 0.0))
        m, log_c = named.m, named.log_c + _mean_above_named(model) + scatter
    if named.knee_cycles is None:
        return Curve(m, log_c)
    log_knee_stress = (named.log_c - math.log10(named.knee_cycles)) / named.m
    return Curve(m, log_c, named.m2, 10 ** (log_c - m * log_knee_stress))


def used_life(model: "Fatigue", normals: Normals) -> float:
    """The true damage over miner_sum, which is 1 on the limit state."""
    return _damage(model, _true_curve(model, normals), model.stress_error) / float(model.miner_sum)


def nominal(model: "Fatigue") -> Iterator[Identity]:
    answer, curve = model.nominal(), _named_curve(model)
    name = check_name("damage, bin by bin", "the load and the S-N formulas", model.load)
    yield Identity(name, _damage(model, curve, model.stress_error), max(answer["damage"], _NO_DAMAGE), _TOLERANCE)
    if "calculated_damage" in answer:
        name = check_name("calculated damage", "the same, without stress_error", model.load)
        yield Identity(name, _damage(model, curve, 1.0), max(answer["calculated_damage"], _NO_DAMAGE), _TOLERANCE)
    yield from one_sea_state(model.load)


def at_failure(model: "Fatigue", normals: Normals) -> Iterator[Identity]:
    name = check_name("damage over miner_sum at the design point", "the limit state", model.load)
    computed = max(float(np.exp(-model.margins(normals)["fatigue"])), _NO_DAMAGE / model.miner_sum)
    yield Identity(name, used_life(model, normals), computed, _TOLERANCE)
