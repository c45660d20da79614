"""What `help` and an editor show of each public name."""

import inspect
import re

import pytest

import distributions
import reliability
from reliability.report import figures

# A user reads these, and never builds one.
NOT_CALLED = ("Result", "InputError", "AnalysisError")
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (reliability, distributions, figures)
    for name in module.__all__
    if name not in NOT_CALLED and (inspect.isclass(getattr(module, name)) or inspect.isfunction(getattr(module, name)))
}


def documented_parameters(thing):
    section = inspect.getdoc(thing).partition("Parameters\n----------\n")[2]
    section = re.split(r"^\w+\n-{3,}$", section, flags=re.MULTILINE)[0]
    headings = re.findall(r"^(\w+(?:, \w+)*)(?: :.*)?$", section, flags=re.MULTILINE)
    return {name for heading in headings for name in heading.split(", ")}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_signature_names_each_parameter_and_the_help_explains_it(name):
    parameters = inspect.signature(PUBLIC[name]).parameters
    assert not [key for key, each in parameters.items() if each.kind is each.VAR_KEYWORD]
    assert documented_parameters(PUBLIC[name]) == set(parameters)


def test_the_help_of_a_model_has_units_and_an_example():
    text = inspect.getdoc(reliability.WeibullLoad)
    assert re.search(r"stress_range : .*\n.*Unit: MPa", text)
    assert ">>> " in text


def test_a_users_class_gets_the_same_help():
    class Plate(reliability.LimitState):
        """A plate."""

        thickness: reliability.Number = reliability.number("as built", "mm", above=0)

    assert "thickness" in inspect.signature(Plate).parameters
    assert "As built. Unit: mm." in inspect.getdoc(Plate)
