"""The dimension at which a detection curve is read, in every geometry."""

import numpy as np
import pytest

from reliability import CrackGrowth, InputError
from tests.models import flaw

WEB = {"web_depth": 300, "web_thickness": 11, "plate_width": 800, "plate_thickness": 16, "span": 5000}
SHAPES = {
    "edge-crack": {"width": 400, "thickness": 20},
    "longitudinal": WEB,
    "centre-crack": {"width": 400, "thickness": 20},
    "stiffened-centre-crack": {"width": 400, "thickness": 20},
    "surface-crack": {"width": 400, "thickness": 20, "aspect_ratio": 0.5},
    "constant": {"geometry_factor": 1.12, "aspect_ratio": 0.5},
    "table": {"size": [0.1, 200], "geometry_factor": [1.1, 1.2], "aspect_ratio": 0.5},
}


def crack(geometry, size, pod, /, **changes):
    return CrackGrowth(
        load=flaw().load,
        geometry=geometry,
        **{**SHAPES[geometry], **changes},
        initial_size=size,
        final_size=150,
        paris_c=2e-13,
        paris_m=3,
        years=25,
        inspections=[{"year": 0, "pod": pod, "found": True}],
    )


@pytest.mark.parametrize(
    ("geometry", "size", "depth", "length"),
    [
        ("edge-crack", 0.15, 0.15, 0.15),
        ("edge-crack", 100, 20, 100),
        ("longitudinal", 0.15, 0.15, 0.15),
        ("longitudinal", 100, 11, 100),
        ("centre-crack", 0.3, 0.15, 0.3),
        ("centre-crack", 100, 20, 100),
        ("stiffened-centre-crack", 0.3, 0.15, 0.3),
        ("surface-crack", 0.15, 0.15, 0.6),
        ("constant", 0.15, 0.15, 0.6),
        ("table", 0.15, 0.15, 0.6),
    ],
)
def test_the_chance_of_a_find(geometry, size, depth, length):
    """The curves are DNV-RP-C210's."""
    for pod, odds in (("ndt-normal", (depth / 0.45) ** 0.9), ("visual", (length / 37.15) ** 0.954)):
        model = crack(geometry, size, pod)
        chance = np.exp(model.history_at(model.at_medians()).log_likelihoods[0, 0])
        assert chance == pytest.approx(odds / (1 + odds), rel=1e-3)


def test_a_dimension_that_is_not_known_is_refused():
    with pytest.raises(InputError, match="add thickness"):
        crack("edge-crack", 0.15, "ndt-normal", thickness=None)
    with pytest.raises(InputError, match="aspect_ratio"):
        crack("constant", 0.15, "visual", aspect_ratio=None)
