"""`model.replace`. Each expected model is built from its keys."""

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from distributions import Lognormal, Normal
from reliability import InputError, Series, WeibullLoad
from reliability.models.parameters import design_parameters
from tests.models import deck, flaw, uncertain_deck, weld

CONDITIONS = [{"name": "loaded", "fraction": 0.6, "stress_range": 90}, {"name": "ballast", "fraction": 0.4}]
TWO_CONDITIONS = weld(load=WeibullLoad(stress_range=70, exceedance=1e-4, ship_length=250, conditions=CONDITIONS))
SYSTEM = Series(members={"weld": weld(), "flaw": flaw(stress_error=weld().stress_error)}, shared=["stress_error"])


def test_a_key_of_the_load_with_a_unit():
    assert weld().replace(stress_range="10 ksi").load.stress_range == pytest.approx(68.94757)
    assert weld().replace(stress_range=120) == weld(120)


def test_a_parameter_of_a_distribution_replaces_its_alternative():
    changed = uncertain_deck().replace(**{"ctod.mean": 0.3})
    assert changed.ctod == Lognormal(mean=0.3, cov=0.4)


def test_a_key_of_one_condition():
    changed = TWO_CONDITIONS.replace(**{"ballast.stress_range": 50})
    assert [load.stress_range for _, _, load in changed.load.cases()] == [90, 50]


def test_a_shared_key_changes_in_every_member():
    changed = SYSTEM.replace(**{"stress_error.cov": 0.1, "weld.stress_range": 60})
    assert [member.stress_error.cov for member in changed.members.values()] == [0.1, 0.1]
    assert [member.load.stress_range for member in changed.members.values()] == [60, 120]


def test_a_fixed_number_may_become_random_and_the_original_stays():
    original = weld()
    assert "stress_range" in original.replace(stress_range=Normal(mean=90, cov=0.1)).random_inputs
    assert original == weld()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stress_range": -1}, "stress_range: must be"),
        ({"stress_range": "3 kg"}, "stress_range"),
        ({"stres_range": 90}, "did you mean 'stress_range'"),
        ({"miner_sum.cov": -0.1}, "miner_sum.cov"),
        ({"miner_sum": 1, "miner_sum.cov": 0.1}, "no parameters"),
    ],
)
def test_a_bad_change_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        weld().replace(**change)


@given(st.sampled_from([weld(), deck(), uncertain_deck(), flaw(), TWO_CONDITIONS, SYSTEM]), st.data())
def test_it_takes_every_key_that_calibrate_takes(model, data):
    parameter = data.draw(st.sampled_from(design_parameters(model)))
    value = 0.99 * parameter.value
    try:
        expected = parameter.at(value)
    except InputError:
        reject()
    assert model.replace(**{parameter.key: value}) == expected
