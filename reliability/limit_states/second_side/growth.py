"""The second side of a growing crack. It leaves the inspections out."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import log_ndtr

from reliability.fracture.paris import LAWS
from reliability.limit_states.base import Identity, Normals
from reliability.limit_states.second_side.cracks import plate_of, shape_of, steel_of
from reliability.limit_states.second_side.loads import check_name, cycles_of, given_or, peaks_of
from reliability.limit_states.second_side.waves import one_sea_state
from reliability.reference import fracture, growth
from reliability.reference.cycles import yearly_hazard
from reliability.reference.search import Array
from reliability.reference.shapes import Crack

if TYPE_CHECKING:
    from reliability.limit_states.crack_growth import CrackGrowth

# With one slope and a constant factor the model's life is exact. Otherwise it takes 40 steps along the path.
_EXACT = 2e-3
_STEPPED = 0.03
# A life beyond the first number of service lives counts as endless, and one below the second as none.
_ENDLESS, _NO_LIFE = 1e4, 1e-4
# The model's margin is ln(life / years) down to about this share of the service life, and bends below it.
_LOGARITHMIC_FROM = 0.05


def _law(model: "CrackGrowth") -> growth.Law:
    c, m, c_low, m_low = model.paris_c, model.paris_m, model.paris_c_low, model.paris_m_low
    if model.paris:
        named = LAWS[model.paris]
        c, m, c_low, m_low = named.c, named.m, named.c_low, named.m_low
    if c_low is not None:
        c_low = c_low * model.paris_factor
    return growth.Law(c * model.paris_factor, m, c_low, m_low, given_or(model.threshold, 0.0))


def _path(model: "CrackGrowth") -> list[growth.Stretch]:
    law = _law(model)
    rate = growth.yearly_rate(cycles_of(model.load, law.m), law, model.stress_error * model.scf)
    final = given_or(model.final_size, math.inf)
    if model.geometry != "surface-crack":
        return growth.straight_path(shape_of(model), rate, model.initial_size, final)
    if model.goes_through:
        return growth.through_path(plate_of(model), rate, model.initial_size, model.aspect_ratio, final)
    return growth.surface_path(plate_of(model), rate, model.initial_size, model.aspect_ratio, final)


def life(model: "CrackGrowth", severity: float = 0.0) -> float:
    """In years. `severity` is the standard normal of the peaks, which matter where the crack can break on the way."""
    if model.ctod is None:
        return growth.years_to_the_end(_path(model))
    steel, peaks = steel_of(model), peaks_of(model.load)

    def hazard(crack: Crack) -> Array:
        critical = fracture.critical_stress(steel, crack) / (model.stress_error * model.scf)
        # A crack that the residual stress breaks by itself needs no peak.
        return yearly_hazard(peaks, np.where(critical > 0, critical, -1e9))

    return growth.years_to_fracture(_path(model), hazard, -log_ndtr(severity))


def _lives(name: str, model: "CrackGrowth", expected: float, computed: float) -> Identity:
    law = _law(model)
    is_exact = model.geometry == "constant" and model.ctod is None and law.c_low is None and model.threshold is None
    expected, computed = np.clip([expected, computed], _NO_LIFE * model.years, _ENDLESS * model.years).tolist()
    return Identity(name, expected, computed, _EXACT if is_exact else _STEPPED)


def nominal(model: "CrackGrowth") -> Iterator[Identity]:
    covers = "the load, the growth law and the geometry"
    if model.ctod is not None:
        covers = "the load, the growth law, the geometry and fracture"
    quantity = "life without inspections" if model.inspections else "life"
    name = check_name(f"{quantity}, by quadrature", covers, model.load)
    yield _lives(name, model, life(model), model.nominal()["life_years"])
    yield from one_sea_state(model.load)


def at_failure(model: "CrackGrowth", normals: Normals) -> Iterator[Identity]:
    if model.inspections:
        return
    expected = life(model, float(normals.get("lifetime_maximum", 0.0)))
    computed = model.years * np.exp(model.margins(normals)["growth"]).item()
    shortest = _LOGARITHMIC_FROM * model.years
    name = check_name("life at the design point", "the limit state", model.load)
    yield _lives(name, model, max(expected, shortest), max(computed, shortest))
