"""An S-N curve from fatigue tests."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field, PlainValidator

from distributions import Lognormal, Normal
from distributions.arrays import Array, Real
from distributions.errors import Fault
from distributions.spec import rule
from reliability.fatigue.catalogue import CURVES
from reliability.inference import columns, predictive
from reliability.inference.kind import (
    LEAST_SCATTER_FOR_A_WIDTH,
    ROUNDING,
    WIDTH_IN_SCATTERS,
    WIDTH_OF_LOG_SCATTER,
    Kind,
    Outcome,
    Sampler,
    first_scatter,
)
from reliability.inference.likelihood import Coordinates, Errors, Parameter, Prior, Regression
from reliability.inference.plots import Points, plot
from reliability.inference.sampling import Draws
from reliability.io.cells import truth
from reliability.io.table import Problem, Table, folded
from reliability.models.fatigue.sn_curve import curve_name
from reliability.results.fit import FitPlot
from reliability.schema.quantity import number

_THOUSANDS = re.compile(r"kilo|thousand|(?<![a-z])k_?(cyc|c\b|n\b)|_k$|10\^?3|1e3|1000|10³", re.I)
_MILLIONS = re.compile(r"mega|million|(?<![a-z])m_?cyc|10\^?6|1e6|10⁶", re.I)
_FAILED = ("failed", "failure", "broken", "fractured")
_RAN_OUT = ("run_out", "runout", "ro", "survived", "suspended", "censored")
_CYCLES_IN_A_KILOCYCLE = 1e3

# A catalogue curve as a prior: the scatter of log10 N in welds with its CoV, and the CoV of the slope.
_WELD_SCATTER, _COV_OF_SCATTER, _COV_OF_SLOPE = 0.2, 0.3, 0.1
# In log10 S. The default prior of the slope is no wider than if the tests were spread by this.
_LEAST_SPREAD_OF_STRESS = 0.01
# The slope is hardly fixed if more than this share of its draws lie below half its median.
_LOOSE_SLOPE = 0.025
# The band reaches beyond the tests by this share of their spread and this much more, in log10 S.
_BAND_SHARE, _BAND_MARGIN, _BAND_POINTS = 0.1, 0.02, 40
_LARGEST_LOG_LIFE = 30


def _ran_out(cell: str, *, yes_means_run_out: bool) -> bool:
    if columns.is_marked_as_bound(cell) or folded(cell) in _RAN_OUT:
        return True
    if folded(cell) in (*_FAILED, "fail"):
        return False
    return truth(cell) == yes_means_run_out


def _plot(draws: Draws, tests: Points, centre: float, rng: np.random.Generator) -> FitPlot:
    margin = _BAND_SHARE * np.ptp(tests.x) + _BAND_MARGIN
    xs = np.linspace(tests.x.min() - margin, tests.x.max() + margin, _BAND_POINTS)
    band = 10 ** np.clip(predictive.band(draws, xs - centre, rng), -_LARGEST_LOG_LIFE, _LARGEST_LOG_LIFE)
    points = Points(10**tests.x, 10**tests.y, tests.is_bound)
    return plot(("stress range (MPa)", "cycles (–)"), points, 10**xs, band, logarithmic="xy", band_of="test")


class SN(Kind):
    """log10 N = log_c - m log10 S, with normal errors. A run-out is a lower bound on N."""

    kind = "sn"
    names: ClassVar[dict[str, tuple[str, ...]]] = {
        "stress": ("stress", "stress range", "range", "s", "stress amplitude", "amplitude"),
        "cycles": ("cycles", "n", "life", "nf", "cycles to failure", "kilocycles", "kcycles"),
        "runout": ("runout", "run out", "runouts", "censored", "suspended", "survived", *_FAILED),
    }

    stress: str | None = Field(default=None, description="the column of stress ranges")
    cycles: str | None = Field(default=None, description="the column of cycles; >1e7 marks a run-out")
    runout: str | None = Field(default=None, description="the column that marks run-outs")
    unit: str | None = Field(default=None, description="of the stress, if the header does not say; MPa if absent")
    amplitudes: bool = Field(default=False, description="the stresses are amplitudes, half the range")
    kilocycles: bool = Field(default=False, description="the cycles are in thousands")
    slope: float | None = number("a fixed m; free if absent", "", None, above=0, most=50, fixed=True)
    curve: Annotated[str | None, PlainValidator(curve_name)] = Field(
        default=None, description="a catalogue curve to start from"
    )

    @rule
    def _slope_once(self) -> Iterator[Fault]:
        if self.slope is not None and "m" in self.priors:
            yield Fault("slope", "fixes m, so m cannot have a prior too; keep one")

    def _column_warnings(self, table: Table, stress: int, cycles: int) -> Iterator[str]:
        name = f"{table.header[cycles]} {table.units[cycles]}".strip()
        if _THOUSANDS.search(name) and not self.kilocycles:
            yield f"The column {name} looks like thousands of cycles, but was read as cycles: give --kilocycles."
        if _MILLIONS.search(name) or "log" in name.lower():
            yield f"The column {name} does not look like plain cycles, but was read as such."
        yield from columns.amplitude_warnings(table.header[stress], amplitudes=self.amplitudes)

    def _warnings_without_run_outs(self, table: Table, cycles: Array) -> Iterator[str]:
        if (cycles == cycles.max()).sum() > 1:
            yield f"Several tests end at {cycles.max():g} and count as failures. Mark any run-outs with --runout."
        elif self.find(table, "runout") is None and len(table.header) > 2:
            yield "No column was found to mark run-outs, so every test counts as a failure. --runout names one."

    def _read(self, table: Table, warnings: list[str]) -> Points:
        """The tests, as log10 S and log10 N."""
        stress_column = self.column(table, "stress")
        cycles_column = self.column(table, "cycles")
        marks = self.find(table, "runout")
        problems = []
        if stress_column == cycles_column:
            problems.append(Problem(None, cycles_column, "cannot be both the stress and the cycles"))
        stress, _ = columns.positives(table, stress_column, problems)
        cycles, ran_out = columns.positives(table, cycles_column, problems, bounds=True)
        marks_failures = marks is not None and folded(table.header[marks]) in _FAILED
        ran_out |= columns.flags(
            table, marks, lambda cell: _ran_out(cell, yes_means_run_out=not marks_failures), problems
        )
        table.refuse(problems)
        if ran_out.all():
            raise table.refusal("has only run-outs, which set no upper limit on the life")
        warnings += self._column_warnings(table, stress_column, cycles_column)
        if not ran_out.any():
            warnings += self._warnings_without_run_outs(table, cycles)
        stress *= columns.range_factor(table, stress_column, self.unit, amplitudes=self.amplitudes)
        if self.kilocycles:
            cycles *= _CYCLES_IN_A_KILOCYCLE
        return Points(np.log10(stress), np.log10(cycles), ran_out)

    def _catalogue_priors(self, centre: float) -> dict[str, Prior]:
        """As if the curve's mean life at the tests' stresses were known to the scatter of one weld."""
        if self.curve is None:
            return {}
        curve = CURVES[self.curve]
        level = float(curve.log_c - curve.m * centre)
        if curve.basis == "design":
            level += 2 * _WELD_SCATTER
        priors: dict[str, Prior] = {"log_n_std": Lognormal(median=_WELD_SCATTER, cov=_COV_OF_SCATTER)}
        if "log_c" not in self.priors:
            priors["log_n"] = Normal(mean=level, std=_WELD_SCATTER)
        if self.slope is None:
            priors["m"] = Normal(mean=float(curve.m), cov=_COV_OF_SLOPE)
        return priors

    def _slope(self, theta: Coordinates) -> Real:
        if self.slope is None:
            return theta[2]
        return self.slope

    def _parameters(self, centre: float) -> dict[str, Parameter]:
        """The coordinates are ln σ, the mean of log10 N at the `centre` of log10 S, and a slope that is free."""
        slope = Parameter(self._slope)
        if self.slope is None:
            slope = Parameter.coordinate(2, is_log=False)
        return {
            "m": slope,
            "log_c": Parameter(lambda theta: theta[1] + self._slope(theta) * centre, replaces=1),
            "log_n_std": Parameter.coordinate(0, is_log=True),
            "log_n": Parameter.coordinate(1, is_log=False),
        }

    def _model(self, table: Table, tests: Points, centre: float) -> Regression:
        parameters = self._parameters(centre)
        priors = self._catalogue_priors(centre) | self.checked_priors(parameters)
        lives = tests.y[~tests.is_bound]
        offsets = tests.x[~tests.is_bound] - centre
        estimated = 1
        if "m" in priors:
            slope = priors["m"].moments()[0]
        elif self.slope is not None:
            slope = self.slope
        elif np.ptp(offsets) < ROUNDING:
            raise table.refusal("has failures at one stress level only, which shows no slope; fix it with --slope")
        else:
            slope = -np.polyfit(offsets, lives, 1)[0]
            estimated += 1
        residuals = lives - lives.mean() + slope * offsets
        scatter = first_scatter(table, residuals, estimated, "failures", has_prior="log_n_std" in priors)

        width = WIDTH_IN_SCATTERS * max(float(tests.y.std()), LEAST_SCATTER_FOR_A_WIDTH)
        start = [np.log(scatter), lives.mean()]
        widths = [WIDTH_OF_LOG_SCATTER, width]
        if self.slope is None:
            start.append(slope)
            widths.append(width / max(tests.x.std(), _LEAST_SPREAD_OF_STRESS))
        return Regression(
            y=tests.y,
            upper=np.where(tests.is_bound, np.inf, tests.y),
            x=tests.x - centre,
            location=lambda theta, x: theta[1] - self._slope(theta) * x,
            errors=Errors("lognormal"),
            start=start,
            widths=widths,
            linear=len(start) - 1,
            parameters=parameters,
            priors=priors,
        )

    def fit(self, table: Table, sample: Sampler, rng: np.random.Generator) -> Outcome:
        warnings: list[str] = []
        tests = self._read(table, warnings)
        failed_at = tests.x[~tests.is_bound]
        centre = float(failed_at.mean())
        draws = sample(self._model(table, tests, centre))
        slopes = draws.value("m")
        if np.median(slopes) <= 0:
            raise table.refusal("has lives that rise with the stress; are the columns swapped?")
        if np.mean(slopes < np.median(slopes) / 2) > _LOOSE_SLOPE:
            warnings.append("The tests hardly fix the slope. Test over a wider range of stress, or give --slope.")

        posterior = predictive.posterior_of(draws, draws.theta[1:])
        scatter, level, *free_slope = map(float, posterior.at([0.0] * len(draws.theta)))
        slope = self.slope or free_slope[0]
        mean = {"m": slope, "log_c": level + slope * centre}
        tested = (10 ** failed_at.min(), 10 ** failed_at.max())
        return Outcome(
            draws=draws,
            summary=(
                f"{len(tests.y)} tests, {tests.is_bound.sum()} of them run-outs: m = {slope:.4g}, "
                f"log_c = {mean['log_c']:.4g}, and a scatter of {scatter:.3g} in log10 N."
            ),
            predictive={
                "curve": {"posterior": asdict(posterior), "centre": centre, "slope": self.slope, "tested": tested}
            },
            use=["curve = { fit = FILE }"],
            plot=_plot(draws, tests, centre, rng),
            assumptions=[
                "log10 N is normal about a straight line in log10 S, with the same scatter at every stress.",
                f"A run-out is a lower bound on the life. log_n is the mean of log10 N at {10**centre:.4g} MPa.",
            ],
            warnings=warnings,
            own_fields={"curves": {"mean": mean, "design": {**mean, "log_c": mean["log_c"] - 2 * scatter}}},
        )
