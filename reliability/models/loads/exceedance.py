"""A load given as a table of peaks and their probabilities of exceedance, as in SSC-430."""

from collections.abc import Iterator
from itertools import pairwise

from distributions.arrays import Real
from distributions.errors import Fault
from distributions.spec import Spec
from reliability.loads.ranges import TabulatedRanges
from reliability.loads.regime import Regime
from reliability.models.loads.load import Condition, Load, conditions_field
from reliability.models.realisation import Realisation
from reliability.schema.quantity import Number, column, number

# The run warns if more of the damage than this comes from outside the table.
_MOST_DAMAGE_OUTSIDE = 0.2


class _Keys(Spec):
    moment: tuple[float, ...] | None = column("peak bending moments, still water included", "MN*m", None)
    stress: tuple[float, ...] | None = column("in place of moment: peak stresses", "MPa", None)
    pressure: tuple[float, ...] | None = column("in place of moment: peak pressures on the stiffener", "kPa", None)
    exceedance: tuple[float, ...] | None = column(
        "probability that one cycle exceeds each peak", "", None, above=0, most=1
    )
    section_modulus: Number | None = number("turns moment into stress", "m^3", None, above=0)
    cycles_per_year: Number | None = number("stress cycles in a calendar year", "", None, above=0)
    mean_stress: Number | None = number("still-water stress within the peaks, for the ranges", "MPa", None)


class ExceedanceCondition(_Keys, Condition):
    """A loading condition of an exceedance load."""


def _falls_strictly(peaks: tuple[float, ...], exceedances: tuple[float, ...]) -> bool:
    points = sorted(zip(peaks, exceedances, strict=True))
    return all(low[0] < high[0] and low[1] > high[1] for low, high in pairwise(points))


class ExceedanceLoad(Load, _Keys):
    """Peaks whose exceedance is log-linear between and beyond the points of a table.

    Examples
    --------
    >>> from reliability import ExceedanceLoad
    >>> load = ExceedanceLoad(stress=[50, 120, 190], exceedance=[1e-2, 1e-5, 1e-8], cycles_per_year=5e6)
    """

    kind = "exceedance"
    source = "SSC-430, section 5.3.1 and eq. 5.1"
    given_in_peaks = True
    _alternatives = (("moment", "section_modulus"), ("stress",), ("pressure",))

    conditions: tuple[ExceedanceCondition, ...] = conditions_field()

    @property
    def has_pressure(self) -> bool:
        return not self._absent("pressure")

    def case_faults(self) -> Iterator[Fault]:
        yield from self._missing("exceedance", "cycles_per_year")
        given = [key for key in ("moment", "stress", "pressure") if not self._absent(key)]
        if len(given) != 1:
            yield Fault("moment", "give either moment with section_modulus, or stress, or pressure")
        elif given == ["moment"]:
            yield from self._missing("section_modulus")
        elif self.section_modulus is not None:
            yield Fault("section_modulus", "has no effect on stress; remove it, or give moment")
        if not given or self.exceedance is None:
            return
        key = given[0]
        peaks = self.moment or self.stress or self.pressure or ()
        if len(peaks) != len(self.exceedance):
            yield Fault("exceedance", f"has {len(self.exceedance)} entries and {key} {len(peaks)}; make them equal")
        elif not _falls_strictly(peaks, self.exceedance):
            yield Fault("exceedance", f"must fall as {key} rises, with no value twice")

    def _peaks(self, x: Realisation) -> list[Real]:
        """The stresses of the table, rising."""
        if self.pressure is not None:
            return [self._stress_under(x, pressure) for pressure in sorted(self.pressure)]
        if self.moment is not None:
            return [moment / x.section_modulus for moment in sorted(self.moment)]
        return [*sorted(self.stress or ())]

    def _ranges(self, x: Realisation) -> TabulatedRanges:
        mean = x.value_or("mean_stress", 0.0)
        ranges = [2 * (peak - mean) for peak in self._peaks(x)]
        return TabulatedRanges(ranges, sorted(self.exceedance or (), reverse=True))

    def regime_at(self, x: Realisation) -> Regime:
        return Regime(self._ranges(x), x.cycles_per_year, x.value_or("mean_stress", 0.0))

    def peak_warnings_at(self, x: Realisation, stress: float) -> Iterator[str]:
        tables = [case.load._peaks(case.x) for case in self.cases_at(x)]
        low = min(float(peaks[0]) for peaks in tables)
        high = max(float(peaks[-1]) for peaks in tables)
        if not low <= stress <= high:
            yield (
                f"The critical stress, {stress:.4g} MPa, is outside the load table, {low:.4g} to {high:.4g} MPa, "
                "which is extended log-linearly."
            )

    def damage_warnings_at(self, x: Realisation, name: str, slope: float) -> Iterator[str]:
        table = self._ranges(x)
        whole = table.moment(slope)
        if not whole > 0:
            return
        inside = table.moment_below(slope, table.stresses[-1]) - table.moment_below(slope, table.stresses[0])
        outside = 1 - inside / whole
        if outside > _MOST_DAMAGE_OUTSIDE:
            where = ""
            if name:
                where = f" in {name}"
            yield (
                f"About {100 * outside:.0f} % of the damage{where} comes from ranges outside the load table, which is "
                "extended log-linearly: add points, mainly at small loads."
            )
