"""Munse's limit state of SSC-318: a Weibull life under a random load."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, PlainValidator
from scipy.special import gammaln, log_ndtr, ndtri

from distributions.arrays import Real
from distributions.errors import Fault, choose
from distributions.spec import rule
from reliability.fatigue import munse
from reliability.fatigue.catalogue import CURVES
from reliability.fatigue.curves import SNCurve
from reliability.fatigue.miner import annual_damage
from reliability.fatigue.munse_details import DETAILS, WITHOUT_CURVE
from reliability.inputs.quantity import Number, median, number
from reliability.limit_states.base import Identity, Implied, LimitState, Normals, safe_log
from reliability.limit_states.loads.base import Reading
from reliability.limit_states.loads.kinds import CyclicLoad
from reliability.limit_states.second_side import munse as second_side
from reliability.loads.regime import Regime, largest_range


def _detail(name: object) -> str:
    if isinstance(name, int) and not isinstance(name, bool):
        name = str(name)
    if isinstance(name, str):
        name = name.strip().upper().removeprefix("SSC318/")
        if reason := WITHOUT_CURVE.get(name):
            raise ValueError(f"SSC-318 has no curve for detail {name} ({reason}); choose another")
    return choose(name, DETAILS, "detail")


class Munse(LimitState):
    """Failure is a life shorter than `years`: g = ln(life / years)."""

    kind = "munse"
    margin_name = "ln(life / years)"
    nominal_units: ClassVar[dict[str, str]] = dict.fromkeys(
        ("allowable_stress_range", "largest_stress_range", "mean_strength"), "MPa"
    )
    conditional_name = "probability, SSC-318 eq. 7.10"

    load: CyclicLoad = Field(description="the long-term stress")
    detail: Annotated[str, PlainValidator(_detail)] = Field(description='SSC-318 detail, such as "7(B)"')
    years: Number = number("service life", "year", above=0)
    reliability: Number = number("for the allowable stress range", "", 0.9, above=0, below=1, fixed=True)
    scatter: Number = number("δf, the scatter of the tests; Table 7.1's if absent", "", None, least=0, most=5)
    model_error: Number = number("Δf, the error of the fatigue model", "", 0.15, least=0, most=5)
    fabrication: Number = number("Ωc, the uncertainty of workmanship", "", 0.40, least=0, most=5)
    stress_analysis: Number = number("Ωs, the uncertainty of the stress", "", 0.10, least=0, most=1)

    @rule
    def _has_scatter(self) -> Iterator[Fault]:
        terms = (self.scatter, self.model_error, self.fabrication, self.stress_analysis)
        if self.scatter is None and DETAILS[self.detail].scatter is None:
            yield Fault("scatter", f"is missing; SSC-318 gives none for detail {self.detail}, so add your own")
        elif all(median(term) == 0 for term in terms):
            yield Fault("scatter", "and the other three uncertainties are all zero; make one positive")

    @property
    def sn_curve(self) -> SNCurve:
        return CURVES[f"ssc318/{self.detail}"]

    def regimes(self) -> list[Regime]:
        """Bound: the cycles that do damage."""
        return self.load.counted(self.sn_curve.m)

    def tables(self) -> dict[str, Callable[[], Any]]:
        return self.load.tables(Reading(self.sn_curve, 1.0, self.years))

    @property
    def _omega(self) -> Real:
        scatter = DETAILS[self.detail].scatter if self.scatter is None else self.scatter
        return munse.total_uncertainty(
            self.sn_curve.m, scatter, self.model_error, self.fabrication, self.stress_analysis
        )

    @property
    def _log_mean_life(self) -> Real:
        """ln of the mean life in years."""
        return -safe_log(annual_damage(self.sn_curve, self.regimes()))

    def _log_life(self, normal: Real) -> Real:
        spread = 1 / munse.life_shape(self._omega)
        return self._log_mean_life - gammaln(1 + spread) + spread * safe_log(-log_ndtr(-normal))

    def implied(self) -> dict[str, Implied]:
        return {"life": Implied("fatigue life: Weibull, with the total uncertainty as its scatter", "year")}

    def implied_values(self, normals: Normals) -> dict[str, Real]:
        return {"life": np.exp(self._log_life(normals["life"]))}

    def margins(self, normals: Normals) -> dict[str, Real]:
        return {"fatigue": self._log_life(normals["life"]) - np.log(self.years)}

    def conditional_probability(self) -> Real:
        return munse.failure_probability(self.years, np.exp(self._log_mean_life), self._omega)

    def suits_arrays(self) -> bool:
        return 0 < len(self.joint.names) <= 12

    def nominal_values(self) -> dict[str, Real]:
        curve, regimes, omega = self.sn_curve, self.regimes(), self._omega
        per_year = sum(regime.cycles_per_year for regime in regimes)
        moment = sum(regime.cycles_per_year * regime.ranges.moment(curve.m) for regime in regimes) / per_year
        largest, cycles = largest_range(regimes, self.years), per_year * self.years
        load_factor = largest / np.where(moment > 0, moment, np.nan) ** (1 / curve.m)
        allowable = munse.allowable_stress_range(curve.log_c, curve.m, cycles, load_factor, self.reliability, omega)
        return {
            "allowable_stress_range": allowable,
            "largest_stress_range": largest,
            "reliability_factor": munse.reliability_factor(self.reliability, omega, curve.m),
            "random_load_factor": load_factor,
            "total_uncertainty": omega,
            "mean_strength": munse.mean_strength(curve.log_c, curve.m, cycles),
        }

    def life_band(self) -> tuple[str, list[float]]:
        """Bound: the name of a scatter band, and its low end, centre and high end over the life on the curve."""
        low, high = (float(np.exp(self._log_life(ndtri(p)) - self._log_mean_life)) for p in (0.05, 0.95))
        return "5 % to 95 % of lives", [low, 1.0, high]

    def assumptions(self) -> Iterator[str]:
        yield "The life is Weibull, with the mean from Miner's rule and the total uncertainty as its scatter."
        yield "The S-N curve has one slope and no endurance limit."
        yield from self.load.assumptions()

    def sources(self) -> Iterator[str]:
        yield "Probability of failure: SSC-318, eq. 7.10. Reliability factor: eqs. 7.11 and 7.17."
        yield f"Detail {self.detail}: SSC-318, Tables B.1 and 7.1."
        yield from self.load.sources()

    def cautions(self) -> Iterator[str]:
        yield from self.load.cautions(peaks=False)
        yield from self.load.ignored_mean_stress()
        yield from self.load.extrapolated_damage(self.sn_curve.m)
        if self.reliability < 0.9:
            exact = -math.expm1(self.reliability - 1)
            yield (
                f"SSC-318 eq. 7.11 holds for small probabilities: at the allowable range the probability is "
                f"{exact:.3g}, not {1 - self.reliability:.3g}."
            )

    def calibrated_identities(self, pf: float) -> Iterator[tuple[str, float, float]]:
        if not self.__dict__["unbound"].random_inputs and pf < 0.5:
            yield second_side.calibrated(self, pf)

    def identities(self) -> Iterator[Identity]:
        return second_side.nominal(self)
