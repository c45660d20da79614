"""Partial safety factors: design values over characteristic values."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from distributions.errors import Fault, InputError, choose
from distributions.spec import finite
from reliability.analysis.problems import point_values
from reliability.limit_states.base import LimitState
from reliability.methods.estimate import DesignPoint

# A bias of the stress below this is lost in the three digits of a factor.
_SMALL_BIAS = 0.005


def read_fractiles(given: Mapping[str, float] | None, names: list[str]) -> dict[str, float]:
    fractiles, faults = {}, []
    for key, value in (given or {}).items():
        try:
            if not 0 < finite(value) < 1:
                raise ValueError(f"that of {key} must be above 0 and below 1, but is {value}")
            fractiles[choose(key, names, "random input")] = float(value)
        except ValueError as error:
            faults.append(Fault("fractile", str(error)))
    if faults:
        raise InputError(faults)
    return fractiles


def characteristic(model: LimitState, fractiles: Mapping[str, float]) -> dict[str, float]:
    """Each random input at its fractile; an implied one as its standard normal.

    Without a fractile it is what the nominal answer takes: the median, or the curve as named.
    """
    normals = {**model.nominal_normals(), **{key: float(ndtri(p)) for key, p in fractiles.items()}}
    return {key: float(m.from_normal(normals.get(key, 0.0))) for key, m in model.joint.marginals.items()}


def partial_factors(model: LimitState, point: DesignPoint, fractiles: Mapping[str, float]) -> dict[str, dict[str, Any]]:
    values, design = characteristic(model, fractiles), point_values(model, point.u)
    with np.errstate(all="ignore"):
        physical = {**values, **model.bind(values).implied_values(values)}
    return {
        key: {
            "factor": design[key] / float(physical[key]) if physical[key] else np.nan,
            "design": design[key],
            "characteristic": float(physical[key]),
            "fractile": fractiles.get(key, float(ndtr(model.nominal_normals().get(key, 0.0)))),
        }
        for key in model.joint.names
    }


def is_stress_error(key: str) -> bool:
    """Of a model, or of a member of a system."""
    return key.rpartition(".")[2] == "stress_error"


def biased_stress_notes(factors: Mapping[str, Mapping[str, float]]) -> Iterator[str]:
    """A designer applies a factor to the calculated stress, which does not hold the bias of `stress_error`."""
    for key, row in factors.items():
        if is_stress_error(key) and not math.isclose(row["characteristic"], 1.0, rel_tol=_SMALL_BIAS):
            yield (
                f"The partial factor on {key} multiplies its characteristic value, {row['characteristic']:.3g}. "
                f"The whole factor on the calculated stress is {row['characteristic'] * row['factor']:.3g}."
            )
