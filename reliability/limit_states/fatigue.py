"""The Miner damage limit state of IACS Rec. 56."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from distributions import Lognormal
from distributions.arrays import Real
from distributions.errors import Fault
from distributions.spec import rule
from reliability.fatigue.catalogue import largest_mean_offset
from reliability.fatigue.corrections import thickness_factor
from reliability.fatigue.curves import SNCurve
from reliability.fatigue.miner import LN10, annual_damage, damage_by_range
from reliability.inputs.quantity import Number, median, number
from reliability.limit_states.base import Identity, Implied, LimitState, Normals, safe_log
from reliability.limit_states.fitted_curve import FittedCurve
from reliability.limit_states.loads.base import Reading
from reliability.limit_states.loads.kinds import CyclicLoad
from reliability.limit_states.second_side import fatigue as second_side
from reliability.limit_states.sn_curve import AnyCurve, resolve
from reliability.loads.regime import Regime

# A median stress_error this close to 1 differs from it by rounding alone.
_NO_BIAS = 1e-9

# A scatter below this share of the curve's own moves the mean by enough to matter.
_CLEARLY_LESS_SCATTER = 0.85


class Fatigue(LimitState):
    """Failure is a Miner damage that reaches `miner_sum` within `years`: g = ln(miner_sum / damage)."""

    kind = "fatigue"
    margin_name = "ln(miner_sum / damage)"
    nominal_units: ClassVar[dict[str, str]] = {"life_years": "years"}

    load: CyclicLoad = Field(description="the long-term stress")
    curve: AnyCurve = Field(description="S-N curve: a catalogue name, a table with m, log_c and basis, or a fit")
    years: Number = number("service life", "year", above=0)
    log_c_std: Number = number("standard deviation of log10 of the life", "", None, least=0, most=2)
    mean_offset: Number = number(
        "log10 of the mean life over the design life; from log_c_std if absent", "", None, least=0, most=4
    )
    miner_sum: Number = number("damage at failure", "", 1.0, above=0)
    stress_error: Number = number("true stress over calculated stress", "", 1.0, above=0)
    scf: Number = number("stress concentration factor", "", 1.0, above=0)
    thickness: Number = number("plate thickness, for the thickness correction", "mm", None, above=0)
    thickness_exponent: Number = number("in place of the curve's own", "", None, least=0, most=1)
    reference_thickness: Number = number("in place of the curve's own", "mm", None, above=0)

    def _thickness_rule(self, key: str) -> Real:
        own = getattr(self, key)
        return getattr(resolve(self.curve), key) if own is None else own

    @rule
    def _thickness_is_usable(self) -> Iterator[Fault]:
        for key in ("thickness_exponent", "reference_thickness"):
            if self.thickness is None and getattr(self, key) is not None:
                yield Fault(key, "has no effect without thickness; add that, or remove this")
            elif self.thickness is not None and self._thickness_rule(key) is None:
                yield Fault(key, "is missing; thickness needs it, and the curve's source gives none")

    @rule
    def _scatter_once(self) -> Iterator[Fault]:
        if self._fitted and self.log_c_std is not None:
            yield Fault("log_c_std", "cannot stand with a fitted curve, which brings its own scatter; remove it")

    @rule
    def _mean_offset_is_usable(self) -> Iterator[Fault]:
        if self.mean_offset is None:
            return
        if self.log_c_std is None:
            yield Fault("mean_offset", "has no effect without log_c_std; add that, or remove this")
        elif resolve(self.curve).basis != "design":
            yield Fault("mean_offset", "has no effect, since the curve is a mean curve; remove it")

    @property
    def _fitted(self) -> FittedCurve | None:
        return self.curve if isinstance(self.curve, FittedCurve) else None

    @property
    def sn_curve(self) -> SNCurve:
        """Bound: the curve as named."""
        return resolve(self.curve)

    @property
    def stress_factor(self) -> Real:
        """Bound: everything that multiplies the load's ranges."""
        factor = self.stress_error * self.scf
        if self.thickness is None:
            return factor
        reference, exponent = map(self._thickness_rule, ("reference_thickness", "thickness_exponent"))
        return factor * thickness_factor(self.thickness, reference, exponent)

    def regimes(self) -> list[Regime]:
        """Bound: the cycles that do damage."""
        return self.load.counted(self.median_of("curve.m", self.sn_curve.m))

    def _reading(self) -> Reading:
        return Reading(self.sn_curve, float(self.stress_factor), self.years)

    def tables(self) -> dict[str, Callable[[], Any]]:
        return self.load.tables(self._reading())

    def damage(self) -> Real:
        """Bound: the damage in the life, on the curve as named."""
        return self.years * annual_damage(self.sn_curve, self.regimes(), self.stress_factor)

    def _scatter(self) -> Real:
        """Bound: the standard deviation of log10 of the life; None if the curve is fixed as named."""
        if self._fitted:
            return self._fitted.values({})["curve.log_n_std"]
        return self.log_c_std

    def log_mean_offset(self) -> Real:
        """Bound: log10 of the life on the mean curve over the life on the curve as named."""
        scatter = self._scatter()
        if scatter is None or self.sn_curve.basis != "design":
            return 0.0
        if self.mean_offset is not None:
            return self.mean_offset
        if isinstance(self.curve, str):
            return np.minimum(2 * scatter, largest_mean_offset(self.sn_curve))
        return 2 * scatter

    def life_shift(self, normals: Normals) -> Real:
        """Bound: log10 of the true life over the life on the curve as named."""
        scatter = self._scatter()
        if scatter is None:
            return 0.0
        return self.log_mean_offset() + scatter * normals.get("log_c", 0.0)

    @property
    def mean_follows_scatter(self) -> bool:
        """Whether more scatter raises the mean curve without limit, as it does for a user's own design curve."""
        is_own_design = not isinstance(self.curve, str) and resolve(self.curve).basis == "design"
        return is_own_design and self.mean_offset is None

    def held_while_varying(self, key: str) -> dict[str, float]:
        """The mean of a catalogue design curve is a fact, so a sweep or derivative of the scatter leaves it."""
        is_catalogue_design = isinstance(self.curve, str) and resolve(self.curve).basis == "design"
        if key != "log_c_std" or not is_catalogue_design or self.mean_offset is not None:
            return {}
        return {"mean_offset": min(2 * median(self.log_c_std), largest_mean_offset(resolve(self.curve)))}

    def implied(self) -> dict[str, Implied]:
        if self._fitted:
            return self._fitted.implied()
        if self.log_c_std is None or self.log_c_std == 0:
            return {}
        return {"log_c": Implied("log10 of the S-N constant: normal, about the mean curve", is_normal=True)}

    def nominal_normals(self) -> dict[str, float]:
        middle = self.at_medians()
        if not self.implied() or middle.sn_curve.basis != "design":
            return {}
        return {"log_c": float(-middle.log_mean_offset() / middle._scatter())}

    def implied_values(self, normals: Normals) -> dict[str, Real]:
        if self._fitted:
            return {key: value for key, value in self._fitted.values(normals).items() if key in normals}
        return {"log_c": self.sn_curve.log_c + self.life_shift(normals)} if "log_c" in normals else {}

    def margins(self, normals: Normals) -> dict[str, Real]:
        if self._fitted:
            damage = self.years * annual_damage(self._fitted.sampled(normals), self.regimes(), self.stress_factor)
            return {"fatigue": np.log(self.miner_sum) - safe_log(damage)}
        return {"fatigue": self._log_capacity(normals) - safe_log(self.damage())}

    def _log_capacity(self, normals: Normals) -> Real:
        return np.log(self.miner_sum) + LN10 * self.life_shift(normals)

    def has_separable_floor(self) -> bool:
        """With one slope, ln(damage) is a sum over the factors and the load."""
        factors = ("miner_sum", "stress_error", "scf", "years", "thickness")
        others = [self.numbers[key].path[0] for key in self.random_inputs if key not in factors]
        if self._fitted or others not in ([], ["load"]):
            return False
        return self.sn_curve.m2 is None or self.sn_curve.m2 >= self.sn_curve.m

    def margin_floor(self, normals: Normals) -> Real:
        """A flatter second slope only lengthens lives, so the first slope alone overstates the damage."""
        steep = replace(self.sn_curve, m2=None, knee_cycles=None)
        damage = self.years * annual_damage(steep, self.regimes(), self.stress_factor)
        return self._log_capacity(normals) - safe_log(damage)

    def suits_arrays(self) -> bool:
        return 0 < len(self.joint.names) <= 12

    def nominal_values(self) -> dict[str, Real]:
        damage = self.damage()
        with np.errstate(divide="ignore"):
            values = {"damage": damage, "life_years": np.divide(self.years, damage)}
        if not np.allclose(self.stress_error, 1.0, rtol=_NO_BIAS, atol=0.0):
            # The designer does not know the error of the stress, and so calculates without it.
            values["calculated_damage"] = self.unchecked({"stress_error": 1.0}).damage()
        return values

    def life_band(self) -> tuple[str, list[float]] | None:
        """Bound: the name of a scatter band, and its low end, centre and high end over the life on the curve."""
        lives = [float(10 ** self.life_shift({"log_c": normal})) for normal in (-2.0, 0.0, 2.0)]
        return ("mean ± 2 standard deviations", lives) if self.log_c_std or self._fitted else None

    def assumptions(self) -> Iterator[str]:
        yield "Failure is a Palmgren-Miner damage that reaches miner_sum."
        yield "The order of the cycles and their mean stress play no part, and there is no endurance limit."
        if self._fitted:
            yield "The S-N curve is the posterior predictive of a fit, with its scatter, level and slope together."
        if self.log_c_std:
            yield (
                f"log10 of the life is normal about the mean curve, which lies {self.log_mean_offset():.4g} above the "
                "curve as named. "
                "The scatter moves both branches in life and leaves the knee stress where it is."
            )
        yield from self.load.assumptions()

    def sources(self) -> Iterator[str]:
        yield "Damage: IACS Rec. 56, eqs. 4.1 to 4.3."
        if (curve := self.sn_curve).source:
            yield f"S-N curve {curve.name}, with m = {curve.m:g} and log_c = {curve.log_c:.5g}: {curve.source}."
        yield from self.load.sources()

    def cautions(self) -> Iterator[str]:
        yield from self.load.cautions(peaks=False)
        yield from self.load.ignored_mean_stress()
        yield from self.load.extrapolated_damage(self.sn_curve.m)
        if self._fitted:
            (low, high), (edges, each) = (
                self._fitted.stored["tested"],
                damage_by_range(self.sn_curve, self.regimes(), self.stress_factor),
            )
            if (outside := each[(edges[1:] < low) | (edges[1:] > high)].sum() / (each.sum() or 1.0)) > 0.5:
                yield (
                    f"{100 * outside:.0f} % of the damage is done outside the {low:.4g} to {high:.4g} MPa at "
                    "which tests failed."
                )

    def probability_cautions(self) -> Iterator[str]:
        if self.log_c_std is None and not self._fitted and "curve.log_c" not in self.random_inputs:
            yield (
                "log_c_std is absent, so the S-N curve is fixed as named and the probability leaves out its "
                "scatter. About 0.2 is usual for welds."
            )

        if self.log_c_std and "curve.log_c" in self.random_inputs:
            yield "curve.log_c is random and log_c_std adds to it. If both are the scatter of the tests, keep one."
        yield from self._mean_below_published()

    def _mean_below_published(self) -> Iterator[str]:
        curve = resolve(self.curve)
        is_catalogue_design_curve = isinstance(self.curve, str) and curve.basis == "design"
        if not is_catalogue_design_curve or self.mean_offset is not None or not self.log_c_std:
            return
        offset = 2 * median(self.log_c_std)
        if offset < _CLEARLY_LESS_SCATTER * largest_mean_offset(curve):
            yield (
                f"The mean curve is taken two log_c_std above the design curve, which is {offset:.3g} in log10 of the "
                "life. Less scatter therefore lowers the mean too, and can give a higher pf. To hold the mean where "
                f"the usual scatter puts it, give mean_offset = {largest_mean_offset(curve):.3g}."
            )

    def identities(self) -> Iterator[Identity]:
        return second_side.nominal(self)

    def exact_index(self) -> tuple[str, float] | None:
        """Wirsching's lognormal format: with one slope, ln(miner_sum / damage) is normal."""
        middle = self.at_medians()
        curve = middle.sn_curve
        powers = {"miner_sum": 1.0, "stress_error": -curve.m, "scf": -curve.m, "years": -1.0}
        if self.load.kind == "weibull" and not self.load.conditions:
            powers |= {"cycles_per_year": -1.0, **({} if self.load.stiffener else {"stress_range": -curve.m})}
        slopes = {"log_c": LN10 * (middle.log_c_std or 0.0)}
        for key, variable in self.random_inputs.items():
            if key not in powers or not isinstance(variable, Lognormal) or variable.lower or variable.upper:
                return None
            slopes[key] = powers[key] * variable.log_moments[1]
        if self._fitted or curve.m2 not in (None, curve.m):
            return None
        weights = np.array([slopes[key] for key in self.joint.names])
        median_margin = -np.log(second_side.used_life(middle, {}))
        return "lognormal-format index", float(median_margin / np.sqrt(weights @ self.joint.matrix @ weights))
