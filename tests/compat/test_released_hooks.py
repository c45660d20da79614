"""Limit states that were written against the manual of release 0.1. Each expected value is a closed form."""

import math
from typing import ClassVar

import numpy as np
import pytest
from reliability.inputs.quantity import Number, number
from reliability.limit_states.base import Identity, Implied, LimitState
from scipy.special import ndtr

from distributions import Lognormal, Normal
from reliability import Fatigue, Series, WeibullLoad, analyze, calibrate, save


class Wastage(LimitState):
    """Failure is a corrosion loss that uses up the allowance."""

    kind = "released-wastage"
    nominal_units: ClassVar[dict[str, str]] = {"loss": "mm"}

    allowance: Number = number("thickness that may be lost", "mm", above=0)
    rate: Number = number("corrosion rate", "mm/year", least=0)
    years: Number = number("service life", "year", above=0)

    def margins(self, normals):
        return {"wastage": self.allowance - self.rate * self.years}

    def nominal_values(self):
        return {"loss": self.rate * self.years}


class Pitting(Wastage):
    """Every optional hook. A pit adds a normal depth with a deviation of 0.3 mm."""

    kind = "released-pitting"
    conditional_name: ClassVar[str] = "probability of a deep pit"

    def implied(self):
        return {"pit": Implied("depth of the pit", "mm", is_normal=True)}

    def implied_values(self, normals):
        return {"pit": 0.3 * normals["pit"]}

    def margins(self, normals):
        return {"pit": super().margins(normals)["wastage"] - self.implied_values(normals)["pit"]}

    def cautions(self):
        yield from super().cautions()
        yield f"The loss is {self.nominal()['loss']:g} mm."

    def range_cautions(self):
        if self.rate > 0.12:
            yield "The rate is above 0.12 mm a year."

    def assumptions(self):
        yield f"The rate stays at {self.rate:g}."

    def sources(self):
        yield "A rule of thumb."

    def identities(self):
        yield Identity("loss", 2.5, self.rate * self.years, 1e-6)

    def exact_index(self):
        if not isinstance(self.rate, Normal):
            return None
        return "index of a plane", (self.allowance - self.rate.mean * self.years) / math.hypot(0.02 * self.years, 0.3)

    def conditional_probability(self):
        return ndtr((self.rate * self.years - self.allowance) / 0.3)

    def suits_arrays(self):
        return True


PLATE = {"allowance": "0.4 cm", "rate": Normal(mean=0.1, std=0.02), "years": 25}


@pytest.mark.slow
def test_the_example_of_the_released_manual(tmp_path):
    plate = Wastage(**PLATE)
    result = analyze(plate, seed=1)
    assert result.beta == pytest.approx(3, abs=0.02)
    assert result.by_year[19].pf == pytest.approx(ndtr(-5), rel=0.02)
    needed = calibrate(plate, "allowance", target_beta=4, seed=1)
    assert needed.value == pytest.approx(4.5, abs=0.02)
    assert "corrosion rate" in save(needed, tmp_path / "wastage.html").read_text(encoding="utf-8")


def test_every_optional_hook_reaches_the_result():
    result = analyze(Pitting(**PLATE), seed=1)
    deviation = math.hypot(0.5, 0.3)
    assert result.beta == pytest.approx(1.5 / deviation, abs=0.01)
    assert result.estimates["form"].design_point["pit"] == pytest.approx(1.5 * (0.3 / deviation) ** 2, rel=1e-3)
    assert result.units["pit"] == "mm"
    assert "The loss is 2.5 mm." in result.warnings
    assert any("above 0.12 mm a year" in warning for warning in result.warnings)
    assert "The rate stays at 0.1." in result.assumptions
    assert "A rule of thumb." in result.sources
    names = " ".join(check.name for check in result.checks)
    assert all(name in names for name in ("loss", "index of a plane", "probability of a deep pit"))
    assert all(check.agrees for check in result.checks)


@pytest.mark.slow
def test_such_a_class_works_in_a_table():
    result = analyze(Pitting(**PLATE), details=[{"name": "thin"}, {"name": "thick", "allowance": 5}], seed=1)
    expected = np.array([1.5, 2.5]) / math.hypot(0.5, 0.3)
    assert [row["beta"] for row in result.details] == pytest.approx(expected, abs=0.01)


def test_such_a_class_works_in_a_system():
    result = analyze(Series(members={"plate": Wastage(**PLATE), "pitted": Pitting(**PLATE)}), seed=1)
    survival = ndtr(3) * ndtr(1.5 / math.hypot(0.5, 0.3))
    assert result.pf == pytest.approx(1 - survival, rel=0.04)


def test_a_subclass_of_a_built_in_model_can_call_its_hooks():
    class Doubled(Fatigue):
        def margins(self, normals):
            return {mode: margin - math.log(2) for mode, margin in super().margins(normals).items()}

        def assumptions(self):
            yield from super().assumptions()
            yield "The damage is doubled."

    load = WeibullLoad(stress_range=90, exceedance=1e-4, ship_length=250)
    keys = {"load": load, "curve": "hse-new/D", "log_c_std": 0.2, "miner_sum": Lognormal(median=1, cov=0.3)}
    doubled = analyze(Doubled(years=25, **keys), method="form")
    twice_as_long = analyze(Fatigue(years=50, **keys), method="form")
    assert doubled.beta == pytest.approx(twice_as_long.beta, abs=1e-4)
    assert "The damage is doubled." in doubled.assumptions
    assert len(doubled.assumptions) == len(twice_as_long.assumptions) + 1
