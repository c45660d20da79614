"""Every module path and object that the manual of release 0.1 names."""

import pkgutil

import pytest

RELEASED = """
reliability.analysis.scantlings:Profile reliability.analysis.scantlings:Scantlings
reliability.analysis.settings:Analysis reliability.fatigue.catalogue:CURVES reliability.fatigue.joints:JOINTS
reliability.fatigue.munse_details:DETAILS reliability.fatigue.munse_details:WITHOUT_CURVE
reliability.fatigue.ships:SHIPS reliability.inputs.quantity:Number reliability.inputs.quantity:number
reliability.limit_states.base:LimitState reliability.limit_states.base:Implied reliability.limit_states.base:Identity
reliability.limit_states.kinds:LIMIT_STATES reliability.limit_states.inspections:Detection
reliability.limit_states.inspections:Inspection reliability.limit_states.loads.components:Component
reliability.limit_states.loads.stiffener:Stiffener reliability.limit_states.sn_curve:Curve
reliability.seakeeping.inputs:Cut reliability.seakeeping.inputs:Hull reliability.seakeeping.inputs:Loading
reliability.seakeeping.inputs:Mass reliability.seakeeping.inputs:Point reliability.seakeeping.inputs:Seakeeping
reliability.cli reliability.report.figures reliability.study reliability.inference reliability.decisions
reliability.methods reliability.fracture reliability.loads reliability.numerics
"""


@pytest.mark.parametrize("name", RELEASED.split())
def test_it_can_still_be_imported(name):
    assert pkgutil.resolve_name(name) is not None


def test_an_old_path_gives_the_same_class():
    from reliability.limit_states.base import LimitState
    from reliability.limit_states.fatigue import Fatigue

    import reliability

    assert Fatigue is reliability.Fatigue
    assert issubclass(Fatigue, LimitState)


def test_a_path_that_never_existed_is_not_made_up():
    with pytest.raises(ModuleNotFoundError):
        pkgutil.resolve_name("reliability.limit_states.buckling:Buckling")


def test_the_example_of_the_released_theory_page():
    """SSC-318, Table 7.8, has 40.1 ksi."""
    from reliability.fatigue import munse
    from reliability.fatigue.munse_details import DETAILS

    detail = DETAILS["7(B)"]
    omega = munse.total_uncertainty(detail.m, detail.scatter)
    xi = munse.weibull_load_factor(detail.m, shape=1.0, cycles=1e8)
    allowable = munse.allowable_stress_range(detail.log_c, detail.m, 1e8, xi, 0.90, omega)
    assert allowable / 6.894757 == pytest.approx(40.1, rel=0.005)
