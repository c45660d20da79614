"""Models that several tests share, with their probabilities from `tests.quadrature`."""

from pathlib import Path

from distributions import Lognormal, Normal
from reliability import CrackGrowth, ExceedanceLoad, Fatigue, Fracture, WeibullLoad
from reliability.loads.response import integrate
from reliability.models.inputs import nominal_answer
from reliability.models.realisation import Realisation
from tests.quadrature import EXCEEDANCES, MOMENTS, uncertain_deck_pf, weld_pf

CASES = Path(__file__).parents[1] / "case_studies"
WELD_PF = weld_pf()
TWO_MODE_PF = uncertain_deck_pf()


def weld(stress_range=90, **changes):
    shape = Normal(mean=0.925, cov=0.05)
    return Fatigue(
        load=WeibullLoad(stress_range=stress_range, exceedance=1e-4, ship_length=250, weibull_shape=shape),
        curve="hse-new/D",
        years=25,
        log_c_std=0.2,
        miner_sum=Lognormal(median=1, cov=0.3),
        stress_error=Lognormal(median=1, cov=0.2),
    ).replace(**changes)


def lognormal_format(stress_range=170, **changes):
    return Fatigue(
        load=WeibullLoad(stress_range=stress_range, exceedance=1e-8, weibull_shape=1, cycles_per_year=5e6),
        curve={"m": 3, "log_c": 12.5, "basis": "mean"},
        years=20,
        log_c_std=0.22,
        miner_sum=Lognormal(mean=1, cov=0.3),
        stress_error=Lognormal(mean=0.9, cov=0.25),
    ).replace(**changes)


def deck(**changes):
    """SSC-430's bulk carrier, section 5.5.4."""
    return Fracture(
        load=ExceedanceLoad(moment=MOMENTS, exceedance=EXCEEDANCES, section_modulus=9.42, cycles_per_year=5e6),
        geometry="centre-crack",
        crack_length=50,
        width=830,
        years=20,
        youngs_modulus=200000,
        yield_strength=315,
        ctod=0.18,
        residual_stress=63,
    ).replace(**changes)


def uncertain_deck(**changes):
    return deck(
        crack_length=30,
        yield_strength=Lognormal(median=350, cov=0.07),
        ctod=Lognormal(median=0.25, cov=0.4),
        residual_stress=Lognormal(median=63, cov=0.3),
        stress_error=Lognormal(median=1, cov=0.1),
    ).replace(**changes)


def flaw(**changes):
    return CrackGrowth(
        load=WeibullLoad(stress_range=120, exceedance=1e-4, weibull_shape=1, cycles_per_year=3e6, mean_stress=0),
        geometry="constant",
        geometry_factor=1.12,
        initial_size=Lognormal(median=0.12, cov=0.6),
        final_size=20,
        paris_c=Lognormal(median=2e-13, cov=0.5),
        paris_m=3,
        stress_error=Lognormal(median=1, cov=0.15),
        years=25,
    ).replace(**changes)


def assert_near(result, exact, errors=4.0):
    """Within four of its own standard errors, which must be small enough to mean something."""
    cov = result.estimates[result.method].cov
    assert cov < 0.06
    assert abs(result.pf / exact - 1) <= errors * cov + 1e-4, (result.pf, exact, cov)


def nominal(model):
    return nominal_answer(model)


def damage(model, values=None):
    """On the curve as named, with these values of the inputs and the others at their medians."""
    return model.nominal_at(model.realise(values or {}))["damage"]


def warnings_of(model):
    """Those of the model at its medians, as one text."""
    return " ".join(model.warnings_at(model.at_medians()))


def first_regime(load):
    return load.regime_at(Realisation(load, {}, {}))


def cells_of(load):
    """The spectral moments for each sea state, heading and speed."""
    return integrate(load.transfers(), load.route())


def built_in(kinds):
    """The classes of the package among these kinds. Some tests add their own."""
    return {name: kind for name, kind in kinds.items() if kind.__module__.startswith("reliability.")}
