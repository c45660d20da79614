"""Munse's limit state of SSC-318: a Weibull life under a random load."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtri

from distributions.arrays import Real
from reliability.fatigue import munse
from reliability.fatigue.catalogue import CURVES
from reliability.fatigue.curves import SNCurve
from reliability.fatigue.miner import annual_damage
from reliability.fatigue.munse_details import DETAILS
from reliability.loads.regime import Regime, largest_range
from reliability.models.fatigue import munse_checks
from reliability.models.fatigue.munse_keys import MunseKeys
from reliability.models.inputs import safe_log
from reliability.models.limit_state import AuxiliaryVariable
from reliability.models.loads.load import Reading
from reliability.models.loads.load_reference import has_second_side
from reliability.models.loads.realised_load import realised_load
from reliability.models.protocols import Comparison, ConditionalForm, SolverHints, Tables, has_few_inputs
from reliability.models.realisation import Realisation
from reliability.models.views import LoadView, ScatterBand, SNView

# Below this reliability, eq. 7.11's use of Pf for -ln(1 - Pf) errs by more than 5 %.
_LEAST_USUAL_RELIABILITY = 0.9
# Eq. 7.17 has a factor only for a probability below this.
_LARGEST_CALIBRATED_PF = 0.5
_BAND = (0.05, 0.95)


class Munse(MunseKeys):
    """Failure is a life shorter than `years`: g = ln(life / years).

    Examples
    --------
    >>> from reliability import Munse, WeibullLoad, analyze
    >>> load = WeibullLoad(stress_range="35 ksi", exceedance=1e-8, weibull_shape=1, cycles_per_year=5e6)
    >>> result = analyze(Munse(load=load, detail="7(B)", years=20), method="form")
    >>> round(result.nominal["largest_stress_range"])
    241
    """

    kind = "munse"
    margin_name = "ln(life / years)"
    nominal_units: ClassVar[dict[str, str]] = dict.fromkeys(
        ("allowable_stress_range", "largest_stress_range", "mean_strength"), "MPa"
    )

    # The limit state

    @property
    def _curve(self) -> SNCurve:
        return CURVES[f"ssc318/{self.detail}"]

    @property
    def _slope(self) -> float:
        return DETAILS[self.detail].m

    def _regimes(self, x: Realisation) -> list[Regime]:
        return realised_load(self.load, x).damage_regimes(self._slope)

    def _uncertainty(self, x: Realisation) -> Real:
        """Ω, the coefficient of variation of the life."""
        scatter = x.value_or("scatter", DETAILS[self.detail].scatter or 0.0)
        return munse.total_uncertainty(self._slope, scatter, x.model_error, x.fabrication, x.stress_analysis)

    def _log_mean_life(self, x: Realisation) -> Real:
        return -safe_log(annual_damage(self._curve, self._regimes(x)))

    def _log_life(self, x: Realisation, normal: Real) -> Real:
        """ln of the life in years, at the fractile of this standard normal."""
        inverse_shape = 1 / munse.life_shape(self._uncertainty(x))
        log_scale: Real = self._log_mean_life(x) - gammaln(1 + inverse_shape)
        return log_scale + inverse_shape * safe_log(-log_ndtr(-normal))

    def _life_years(self, x: Realisation) -> Real:
        years: Real = np.exp(self._log_life(x, x.normal("life")))
        return years

    def margins_at(self, x: Realisation) -> dict[str, Real]:
        return {"fatigue": self._log_life(x, x.normal("life")) - np.log(x.years)}

    def auxiliary_variables(self) -> dict[str, AuxiliaryVariable]:
        about = "fatigue life: Weibull, with the total uncertainty as its scatter"
        return {"life": AuxiliaryVariable(about, "year", value=self._life_years)}

    def nominal_at(self, x: Realisation) -> dict[str, Real]:
        m = self._slope
        log_c = self._curve.log_c
        regimes = self._regimes(x)
        uncertainty = self._uncertainty(x)
        cycles_per_year = sum(regime.cycles_per_year for regime in regimes)
        cycles = cycles_per_year * x.years
        moment = sum(regime.cycles_per_year * regime.ranges.moment(m) for regime in regimes) / cycles_per_year
        largest = largest_range(regimes, x.years)
        load_factor = largest / np.where(moment > 0, moment, np.nan) ** (1 / m)
        allowable = munse.allowable_stress_range(log_c, m, cycles, load_factor, self.reliability, uncertainty)
        return {
            "allowable_stress_range": allowable,
            "largest_stress_range": largest,
            "reliability_factor": munse.reliability_factor(self.reliability, uncertainty, m),
            "random_load_factor": load_factor,
            "total_uncertainty": uncertainty,
            "mean_strength": munse.mean_strength(log_c, m, cycles),
        }

    def outputs_at(self, x: Realisation) -> dict[str, Real]:
        return {"life_years": self._life_years(x)}

    def solver_hints(self) -> SolverHints:
        structural = frozenset(self.load.structural_keys(self.numbers))
        return SolverHints(suits_arrays=has_few_inputs(self), structural_keys=structural)

    # Closed forms

    def _probability(self, x: Realisation) -> Real:
        return munse.failure_probability(x.years, np.exp(self._log_mean_life(x)), self._uncertainty(x))

    def conditional_form(self) -> ConditionalForm | None:
        if not has_second_side(self.load):
            return None
        name = "probability, SSC-318 eq. 7.10"
        return ConditionalForm(name, self._probability, lambda x: munse_checks.probability(self, x))

    def nominal_checks_at(self, x: Realisation) -> Iterator[Comparison]:
        return munse_checks.nominal(self, x)

    def margin_checks_at(self, x: Realisation) -> Iterator[Comparison]:
        return munse_checks.at_failure(self, x)

    def calibration_checks(self, pf: float) -> Iterator[Comparison]:
        if not self.random_inputs and pf < _LARGEST_CALIBRATED_PF and has_second_side(self.load):
            yield munse_checks.calibrated(self, pf)

    # Notes for the reader

    def tables_at(self, x: Realisation) -> Tables:
        return realised_load(self.load, x).tables(Reading(self._curve, 1.0, float(x.years)))

    def load_view_at(self, x: Realisation) -> LoadView:
        return LoadView(self._regimes(x), float(x.years))

    def sn_view_at(self, x: Realisation) -> SNView:
        low, high = (math.exp(self._log_life(x, ndtri(fractile)) - self._log_mean_life(x)) for fractile in _BAND)
        band = ScatterBand("5 % to 95 % of lives", low, 1.0, high)
        return SNView(self._curve, self._regimes(x), 1.0, float(x.years), band)

    def assumptions_at(self, x: Realisation) -> Iterator[str]:
        yield "The life is Weibull, with the mean from Miner's rule and the total uncertainty as its scatter."
        yield "The S-N curve has one slope and no endurance limit."
        yield from realised_load(self.load, x).assumptions()

    def sources_at(self, x: Realisation) -> Iterator[str]:
        yield "Probability of failure: SSC-318, eq. 7.10. Reliability factor: eqs. 7.11 and 7.17."
        yield f"Detail {self.detail}: SSC-318, Tables B.1 and 7.1."
        yield from realised_load(self.load, x).sources()

    def warnings_at(self, x: Realisation) -> Iterator[str]:
        load = realised_load(self.load, x)
        yield from load.damage_warnings(self._slope)
        yield from load.ignored_mean_stress()
        if self.reliability < _LEAST_USUAL_RELIABILITY:
            exact = -math.expm1(self.reliability - 1)
            yield (
                f"SSC-318 eq. 7.11 holds for small probabilities: at the allowable range the probability is "
                f"{exact:.3g}, not {1 - self.reliability:.3g}."
            )
