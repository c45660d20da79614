"""On sound input of every kind, the two sides of each check agree."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from reliability.analysis.checks import design_point_checks, nominal_checks
from reliability.fracture import growth
from tests.models import nominal
from tests.reference import inputs

pytestmark = pytest.mark.slow

every_load = pytest.mark.parametrize("load", inputs.LOADS)
few = settings(max_examples=8)


def far_point(model, data):
    """Standard normals as far out as those of a design point."""
    size = len(model.joint.names)
    return np.array(data.draw(st.lists(st.floats(-4, 4), min_size=size, max_size=size)))


def disagreements(model, point):
    checks = [*nominal_checks(model), *design_point_checks(model, point)]
    assert checks
    return [check for check in checks if not check.agrees]


def assert_same_probability(model):
    form, medians = model.conditional_form(), model.at_medians()
    with np.errstate(all="ignore"):
        expected, computed = form.by_reference(medians), form.by_model(medians)
    assert computed == pytest.approx(expected, rel=0.02, abs=1e-15)


@every_load
@few
@given(data=st.data())
def test_fatigue(load, data):
    model = data.draw(inputs.fatigue_models(inputs.LOADS[load]))
    assert not disagreements(model, far_point(model, data))


@every_load
@few
@given(data=st.data())
def test_munse(load, data):
    model = data.draw(inputs.munse_models(inputs.LOADS[load]))
    # A still-water stress above every peak of the life leaves no range to allow.
    assume(nominal(model)["largest_stress_range"] > 0)
    assert not disagreements(model, far_point(model, data))
    assert_same_probability(model)


@every_load
@few
@given(data=st.data())
def test_fracture(load, data):
    model = data.draw(inputs.fracture_models(inputs.LOADS[load]))
    assert not disagreements(model, far_point(model, data))
    assert_same_probability(model)


@settings(max_examples=30)
@given(data=st.data())
def test_fracture_under_a_constant_load(data):
    model = data.draw(inputs.fracture_models(inputs.constant_loads))
    assert not disagreements(model, far_point(model, data))


@every_load
@few
@given(data=st.data())
def test_crack_growth(load, data):
    """The model's 40 steps can be too few. That alarm is a true one if it ends when the model takes 2,000."""
    model = data.draw(inputs.growth_models(inputs.LOADS[load]))
    point = far_point(model, data)
    if disagreements(model, point):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(growth, "_NODES", np.linspace(0, 1, 2001)[:, None])
            assert not disagreements(model, point)
