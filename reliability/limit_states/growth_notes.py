"""The closed forms, assumptions and warnings of a growing crack. Each takes the model bound at its medians."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from distributions import Lognormal
from reliability.fracture import detection
from reliability.limit_states.base import Identity
from reliability.limit_states.second_side import growth as second_side


def identities(model: Any) -> Iterator[Identity]:
    return second_side.nominal(model)


def exact_index(model: Any) -> tuple[str, float] | None:
    """With one slope and fixed sizes, the life is a product of powers; of lognormals, it is lognormal."""
    middle = model.at_medians()
    if model.inspections or model.ctod is not None or not middle.law().is_plain:
        return None
    powers = {"paris_c": 1.0, "paris_factor": 1.0, "years": 1.0} | dict.fromkeys(
        ("stress_error", "scf"), middle.law().m
    )
    weights = []
    for key, variable in model.random_inputs.items():
        if key not in powers or not isinstance(variable, Lognormal) or variable.lower or variable.upper:
            return None
        weights.append(powers[key] * variable.log_moments[1])
    margin = np.log(second_side.life(middle) / middle.years)
    return "lognormal-format index", float(margin / np.sqrt(weights @ model.joint.matrix @ weights))


def assumptions(model: Any) -> Iterator[str]:
    yield (
        "The crack grows from the first cycle, at the mean rate of the long-term load, with no retardation or closure."
    )
    if model.geometry == "surface-crack":
        yield "The crack stays semi-elliptical. Through the wall it is a centre crack under the whole surface stress."
    if model.ctod is not None:
        yield "Each peak meets the crack as it is at that time. The peaks are independent of each other."
    if model.inspections:
        yield "pf is given every inspection's outcome and survival to the last. The nominal answer leaves them out."
        yield "Given the crack, detections are independent, and there are no false calls."
    if any(inspection.repaired for inspection in model.inspections):
        yield "A repair draws a new initial size. The material and the stress stay as they were."


def sources(model: Any) -> Iterator[str]:
    if any(isinstance(inspection.pod, str) for inspection in model.inspections):
        yield f"Detection curves: {detection.SOURCE}."


def cautions(model: Any) -> Iterator[str]:
    if model.inspections and not model.__dict__["unbound"].joint.names:
        yield "Nothing is random, so the inspections and repairs have no effect. Give the inputs scatter to weigh them."
        time, *logs = model.history({})[:, 0]
        for inspection, log in zip(model.inspections, logs, strict=True):
            if time <= inspection.year or log < -6:
                yield (
                    f"The outcome in year {inspection.year:g} is nearly impossible in this model: the model may "
                    "be wrong."
                )
    if model.geometry != "surface-crack":
        if model.final_size is not None and model.final_size > (room := float(model.shape().largest_crack)):
            yield f"final_size {model.final_size:g} mm is beyond the geometry, so the crack fails at {room:g} mm."
    elif model.final_size is not None and model.goes_through:
        yield "final_size is above thickness, so it is the length of the crack once it is through the wall."
    if model.geometry == "constant" and model.ctod is not None and model.final_size is None:
        yield "A constant geometry has no bounds: check size_at_failure against the section, or give final_size."
