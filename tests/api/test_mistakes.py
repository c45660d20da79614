"""The usual mistakes in a user's own class. Most of them would give a wrong probability if they were not refused."""

import math

import numpy as np
import pytest

from distributions import Normal
from reliability import (
    AuxiliaryVariable,
    Fatigue,
    InputError,
    LimitState,
    Load,
    Number,
    Regime,
    Series,
    Study,
    TabulatedRanges,
    WeibullRanges,
    analyze,
    number,
    sample,
)


class Plate(LimitState):
    allowance: Number = number("thickness that may be lost", "mm", "0.4 cm", above=0)
    rate: Number = number("corrosion rate", "mm/year", Normal(mean=0.1, std=0.02))
    years: Number = number("service life", "year", 25, above=0)
    sides: float = number("corroding sides", "", 1.0, fixed=True)

    def margins_at(self, x):
        return {"wastage": x.allowance - self.sides * x.rate * x.years}

    def nominal_at(self, x):
        return {"loss": x.rate * x.years}


class Sea(Load):
    stress: Number = number("stress range", "MPa", 100.0, above=0)
    frequency: Number = number("of the cycles", "1/year", 3e6, above=0)


def with_method(base, name, method):
    return type(base)("Mine", (base,), {name: method, "__module__": __name__})()


def in_place(self, x):
    rate = x.rate
    rate *= 1.1
    return {"wastage": x.allowance - rate * x.years}


@pytest.mark.parametrize(
    ("name", "method", "message"),
    [
        ("margins_at", lambda self, x: {"g": x.allowance - self.rate * x.years}, "not from self"),
        ("margins_at", lambda self, x: {"g": x.allowance - x.rate * self.years}, "reads self.years; read x.years"),
        ("margins_at", lambda self, x: {"g": x.allowance + x.normal("error") - x.rate}, "declares none"),
        ("margins_at", lambda self, x: {"g": x.allowance - x.rate * (50 - x.years)}, "rises with years"),
        ("margins_at", lambda self, x: {"g": x.allowance < x.rate * x.years}, "must return numbers"),
        ("margins_at", lambda self, x: {"g": 1 if x.rate > 0.1 else -1}, "np.where"),
        ("margins_at", lambda self, x: {"g": math.fabs(x.rate)}, "numpy's functions"),
        ("margins_at", in_place, r"in place"),
        ("margins_at", lambda self, x: x.allowance - x.rate, "must return a dict"),
        ("margins_at", lambda self, x: {}, "at least one margin"),
        ("nominal_at", lambda self, x: x.rate, "must return a dict"),
        ("auxiliary_variables", lambda self: [AuxiliaryVariable("error")], "must return a dict"),
        ("warnings_at", lambda self, x: "thin", "a list of texts"),
    ],
)
def test_a_mistake_in_a_limit_state(name, method, message):
    model = with_method(Plate, name, method)
    for use in (analyze, sample):
        with pytest.raises(InputError, match=f"Mine.{name} .*{message}"):
            use(model)


def test_a_member_of_a_system_is_tried_too():
    member = with_method(Plate, "margins_at", lambda self, x: {"g": x.allowance - x.rate * self.years})
    with pytest.raises(InputError, match=r"reads self\.years"):
        analyze(Series(members={"sound": Plate(), "faulty": member}))


def test_a_study_is_tried_before_crude_monte_carlo_too():
    model = with_method(Plate, "margins_at", lambda self, x: {"g": x.allowance + x.normal("error") - x.rate})
    with pytest.raises(InputError, match="declares none"):
        analyze(Study(model), method="monte-carlo", samples=100, seed=1)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda self, x: Regime(WeibullRanges(self.stress, 1e-4, 1), 3e6), "reads self.stress"),
        (lambda self, x: Regime(WeibullRanges(x.stress, 1e-4, 1), self.frequency), "reads self.frequency"),
        (lambda self, x: Regime(WeibullRanges(x.stress, 1e8, 1), 3e6), "between 0 and 1"),
        (lambda self, x: Regime(WeibullRanges(x.stress, 1e-4, 1), -3e6), "cycles_per_year above 0"),
        (lambda self, x: Regime(TabulatedRanges([50, x.stress], [0.5, 0.9]), 3e6), "exceedances that fall"),
        (lambda self, x: Regime(TabulatedRanges([50, x.stress], [0.01, 0]), 3e6), "stay above 0"),
        (lambda self, x: Regime(TabulatedRanges([50, x.stress], [1e4, 100]), 3e6), "probabilities, not counts"),
        (lambda self, x: Regime(TabulatedRanges([x.stress, 50], [0.1, 0.01]), 3e6), "stresses that rise"),
        (lambda self, x: Regime(TabulatedRanges([50, x.stress], [0.1]), 3e6), "one exceedance for each"),
        (lambda self, x: Regime(x.stress, 3e6), "WeibullRanges or TabulatedRanges"),
        (lambda self, x: WeibullRanges(x.stress, 1e-4, 1), "must return a Regime"),
    ],
)
def test_a_mistake_in_a_load(method, message):
    model = Fatigue(load=with_method(Sea, "regime_at", method), curve="dnv-air/F", years=25, log_c_std=0.2)
    with pytest.raises(InputError, match=f"Mine.regime_at .*{message}"):
        analyze(model, details=[{"name": "aft", "stress": 130}])


def test_a_sound_class_may_read_a_fixed_key_from_itself():
    """β = (4 / 25 - 0.1) / 0.02."""
    assert analyze(Plate(), method="form", brief=True).beta == pytest.approx(3, abs=1e-4)


def test_a_key_may_be_a_rate():
    assert Sea(frequency="0.1 Hz").frequency == pytest.approx(0.1 * np.prod([365.25, 24, 3600]))
