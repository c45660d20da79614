"""A measured record as a load."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from distributions import units
from distributions.arrays import Real
from distributions.errors import Fault, InputError
from distributions.spec import Spec, one_of
from reliability.io.files import naming_the_file
from reliability.io.record_files import Counted, RecordFile, counted, read_record
from reliability.loads.rainflow import CountedRanges
from reliability.loads.rec56 import SECONDS_PER_YEAR
from reliability.loads.regime import Regime
from reliability.models.loads.load import Condition, Load, conditions_field
from reliability.models.realisation import Realisation
from reliability.schema.quantity import Number, median, number

# A residue with more of the damage than this makes the answer rest on a few half cycles.
_LARGE_RESIDUE_SHARE = 0.2
# The warning is also given if closing the residue would add more than this to the damage.
_LARGE_RISE_ON_CLOSING = 0.05
# Beyond its knee an S-N curve usually has the inverse slope m + 2, which gives the largest ranges more weight.
_SLOPE_INCREASE_AT_KNEE = 2.0
_HOUR = 3600
# A record that is shorter than a month has met few of the sea states of a life.
_SHORT_RECORD = 30 * 24 * _HOUR
# With fewer samples than this in half a cycle, the peaks between them are missed.
_LEAST_RESOLUTION = 3
# A mean below this share of the largest range makes no difference to the peaks.
_NOTABLE_MEAN = 0.05
# A sample of the factor that is zero gets this size, which does no damage.
_LEAST_FACTOR = 1e-30


class _Keys(Spec):
    file: Annotated[RecordFile | None, naming_the_file(read_record)] = Field(
        default=None, description="a table of time in s, and the value"
    )
    column: str | None = Field(default=None, description="the value's column, if there are several")
    factor: Number | None = number("MPa for each unit of the file; by the header's unit, or 1, if absent", "", None)
    gives: Annotated[str | None, one_of(("stress", "pressure"), "quantity")] = Field(
        default=None, description="pressure, if the record times factor is kPa on the stiffener"
    )
    gaps: Annotated[str | None, one_of(("refuse", "skip"), "treatment of gaps")] = Field(
        default=None, description="skip, to leave out gaps and NaN and count the pieces apart"
    )
    residue: Annotated[str | None, one_of(("half-cycles", "closed"), "treatment of the residue")] = Field(
        default=None, description="closed, to close the residue across the repeat; half-cycles if absent"
    )
    at_sea: Number | None = number(
        "share of the time that the record stands for; 1 if absent", "", None, above=0, most=1
    )
    mean_stress: Number | None = number("still-water stress, for the peaks", "MPa", None)


class RecordCondition(_Keys, Condition):
    """A loading condition of a record."""


class RecordLoad(Load, _Keys):
    """A record, rainflow counted and repeated to fill the life.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from reliability import RecordLoad
    >>> time = np.arange(0, 600, 0.5)
    >>> gauge = pd.DataFrame({"time (s)": time, "stress (MPa)": 20 * np.sin(0.7 * time) + 8 * np.sin(1.1 * time)})
    >>> load = RecordLoad(file=gauge, at_sea=0.85)
    """

    kind = "record"
    source = "ASTM E1049, section 5.4.4"

    conditions: tuple[RecordCondition, ...] = conditions_field()

    @property
    def has_pressure(self) -> bool:
        return self.gives == "pressure"

    def record(self) -> Counted:
        """The rainflow count of one condition's file."""
        assert self.file is not None
        return counted(self.file, self.column, self.gaps == "skip", self.residue == "closed")

    def _factor_of_unit(self) -> float:
        """From the header's unit to MPa, or to kPa for a pressure. Raises `ValueError` if it is neither."""
        unit = self.record().unit
        if not unit:
            return 1.0
        if self.has_pressure:
            return units.factor(unit, "kPa")
        return units.factor(unit, "MPa")

    def factor_at(self, x: Realisation) -> Real:
        """MPa, or kPa on the stiffener, for each unit of the file."""
        if self.factor is None:
            return self._factor_of_unit()
        return x.factor

    def _scale(self, x: Realisation) -> Real:
        """MPa of range for each unit of the file."""
        size = np.maximum(np.abs(self.factor_at(x)), _LEAST_FACTOR)
        if self.has_pressure:
            return self._stress_under(x, size)
        return size

    def _cycles_per_year(self, x: Realisation) -> Real:
        record = self.record()
        return x.value_or("at_sea", 1.0) * SECONDS_PER_YEAR * record.count.total / record.seconds

    def regime_at(self, x: Realisation) -> Regime:
        """The peaks of a life lie beyond the record, so they come from the Weibull tail that is fitted to it."""
        tail = self.record().count.tail
        ranges = replace(tail, stress_range=tail.stress_range * self._scale(x))
        return Regime(ranges, self._cycles_per_year(x), x.value_or("mean_stress", 0.0))

    def damage_regime_at(self, x: Realisation, slope: float) -> Regime:
        ranges = CountedRanges(self.record().count, self._scale(x))
        return Regime(ranges, self._cycles_per_year(x), x.value_or("mean_stress", 0.0))

    def case_faults(self) -> Iterator[Fault]:
        if self.file is None:
            yield from self._missing("file")
            return
        try:
            unit = self.record().unit
        except InputError as error:
            yield from (Fault("file", str(InputError([fault], error.file))) for fault in error.faults)
            return
        if self.factor is not None:
            if median(self.factor) == 0:
                yield Fault("factor", "must not be zero")
            return
        try:
            self._factor_of_unit()
        except ValueError:
            yield Fault("factor", f"is missing; the record is in {unit}, so give the MPa for each")

    def assumptions_at(self, x: Realisation, name: str) -> Iterator[str]:
        record = self.record()
        yield (
            f"{self.file!r} has {record.count.total:,.1f} cycles in {record.seconds:,.6g} s, the largest of "
            f"{record.count.top * self._scale(x):.4g} MPa. It stands for {100 * x.value_or('at_sea', 1.0):.3g} % "
            "of the time."
        )
        if self.residue == "closed":
            yield f"The residue of {self.file!r} is closed into whole cycles across the repeat."
        else:
            yield f"The residue of {self.file!r} is counted as half cycles."

    def warnings_at(self, x: Realisation) -> Iterator[str]:
        record = self.record()
        if record.seconds < _SHORT_RECORD:
            yield f"{self.file!r} lasts {record.seconds / _HOUR:.3g} h, and is taken as typical of the whole life."
        if record.gaps:
            yield f"{self.file!r} has {record.gaps} gaps. Cycles across them are lost."
        if record.resolution < _LEAST_RESOLUTION:
            yield f"{self.file!r} has {2 * record.resolution:.1f} samples in a cycle, so peaks between them are missed."

    def damage_warnings_at(self, x: Realisation, name: str, slope: float) -> Iterator[str]:
        if self.residue == "closed":
            return
        record = self.record()
        lower_slope = slope + _SLOPE_INCREASE_AT_KNEE
        for m, remark in ((slope, ""), (lower_slope, ", as is usual beyond the knee of an S-N curve")):
            share = record.residue_share(m)
            rise = record.rise_on_closing(m)
            if share > _LARGE_RESIDUE_SHARE or rise > _LARGE_RISE_ON_CLOSING:
                yield (
                    f"The rainflow residue of {self.file!r}, which is counted as half cycles, holds "
                    f"{100 * share:.0f} % of its damage on a slope of {m:.3g}{remark}. The record is repeated to fill "
                    'the life: give residue = "closed" to close these half cycles across the repeat, which adds '
                    f"{100 * rise:.0f} % to that damage. If they come from drift of the gauge, remove the drift first."
                )
                return

    def peak_warnings_at(self, x: Realisation, stress: float) -> Iterator[str]:
        for case in self.cases_at(x):
            yield from case.load._extrapolation_warnings(case.x)

    def _extrapolation_warnings(self, x: Realisation) -> Iterator[str]:
        count = self.record().count
        mean = self.record().mean * self.factor_at(x)
        is_notable = abs(float(mean)) > _NOTABLE_MEAN * count.top * self._scale(x)
        if self.mean_stress is None and not self.has_pressure and is_notable:
            yield f"The record's own mean, {mean:.4g} MPa, is not in the peaks: give it as mean_stress if it is real."
        yield (
            f"The largest peak is extrapolated from the {count.total:,.0f} cycles of {self.file!r} by a Weibull tail "
            f"of shape {count.tail.shape:.3g}. Neither its error nor a storm that the record lacks is counted."
        )
