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
from reliability.inputs.files import naming_the_file
from reliability.inputs.quantity import Number, median, number
from reliability.inputs.record_files import Counted, RecordFile, counted, read_record
from reliability.limit_states.loads.base import Condition, Load, conditions_field
from reliability.loads.rainflow import CountedRanges
from reliability.loads.rec56 import SECONDS_PER_YEAR
from reliability.loads.regime import Regime

# A residue with more of the damage than this makes the answer rest on a few half cycles.
_LARGE_RESIDUE_SHARE = 0.2
# The warning is also given if closing the residue would add more than this to the damage.
_LARGE_RISE_ON_CLOSING = 0.05
# Beyond its knee an S-N curve usually has the inverse slope m + 2, which gives the largest ranges more weight.
_SLOPE_INCREASE_AT_KNEE = 2.0


class _Keys(Spec):
    file: Annotated[RecordFile | None, naming_the_file(read_record)] = Field(
        default=None, description="a table of time in s, and the value"
    )
    column: str | None = Field(default=None, description="the value's column, if there are several")
    factor: Number = number("MPa for each unit of the file; by the header's unit, or 1, if absent", "", None)
    gives: Annotated[str | None, one_of(("stress", "pressure"), "quantity")] = Field(
        default=None, description="pressure, if the record times factor is kPa on the stiffener"
    )
    gaps: Annotated[str | None, one_of(("refuse", "skip"), "treatment of gaps")] = Field(
        default=None, description="skip, to leave out gaps and NaN and count the pieces apart"
    )
    residue: Annotated[str | None, one_of(("half-cycles", "closed"), "treatment of the residue")] = Field(
        default=None, description="closed, to close the residue across the repeat; half-cycles if absent"
    )
    at_sea: Number = number("share of the time that the record stands for; 1 if absent", "", None, above=0, most=1)
    mean_stress: Number = number("still-water stress, for the peaks", "MPa", None)


class RecordCondition(_Keys, Condition):
    """A loading condition of a record."""


class RecordLoad(Load, _Keys):
    """A record, rainflow counted and repeated to fill the life."""

    kind = "record"
    source = "ASTM E1049, section 5.4.4"

    conditions: tuple[RecordCondition, ...] = conditions_field()

    def _has_pressure(self) -> bool:
        return self.gives == "pressure"

    def _record(self) -> Counted:
        return counted(self.file, self.column, self.gaps == "skip", self.residue == "closed")

    def _factor(self) -> Number:
        if self.factor is not None:
            return self.factor
        unit = self._record().unit
        return units.factor(unit, "kPa" if self._has_pressure() else "MPa") if unit else 1.0

    def _faults(self) -> Iterator[Fault]:
        if self.file is None:
            yield from self._missing("file")
            return
        try:
            unit = self._record().unit
        except InputError as error:
            yield from (Fault("file", str(InputError([fault], error.file))) for fault in error.faults)
            return
        try:
            if median(self._factor()) == 0:
                yield Fault("factor", "must not be zero")
        except ValueError:
            yield Fault("factor", f"is missing; the record is in {unit}, so give the MPa for each")

    def _scale(self) -> Real:
        size = np.maximum(np.abs(self._factor()), 1e-30)
        return self._with_pressure(None, size) if self._has_pressure() else size

    def _counted_regime(self, name: str, fraction: float, slope: float) -> Regime:
        record, at_sea = self._record(), 1.0 if self.at_sea is None else self.at_sea
        cycles = fraction * at_sea * SECONDS_PER_YEAR * record.count.total / record.seconds
        mean = 0.0 if self.mean_stress is None else self.mean_stress
        return Regime(CountedRanges(record.count, self._scale()), cycles, mean, name)

    def _regime(self, name: str, fraction: float) -> Regime:
        tail = self._record().count.tail
        ranges = replace(tail, stress_range=tail.stress_range * self._scale())
        return replace(self._counted_regime(name, fraction, 3.0), ranges=ranges)

    def assumptions(self) -> Iterator[str]:
        yield from super().assumptions()
        for _, _, load in self.cases():
            record = load._record()
            yield (
                f"{load.file!r} has {record.count.total:,.1f} cycles in {record.seconds:,.6g} s, the largest of "
                f"{record.count.top * load._scale():.4g} MPa. It stands for {100 * (load.at_sea or 1):.3g} % "
                "of the time."
            )
            if load.residue == "closed":
                yield f"The residue of {load.file!r} is closed into whole cycles across the repeat."
            else:
                yield f"The residue of {load.file!r} is counted as half cycles."

    def _cautions(self) -> Iterator[str]:
        record = self._record()
        if record.seconds < 30 * 86400:
            yield f"{self.file!r} lasts {record.seconds / 3600:.3g} h, and is taken as typical of the whole life."
        if record.gaps:
            yield f"{self.file!r} has {record.gaps} gaps. Cycles across them are lost."
        if record.resolution < 3:
            yield f"{self.file!r} has {2 * record.resolution:.1f} samples in a cycle, so peaks between them are missed."

    def extrapolated_damage(self, slope: float) -> Iterator[str]:
        for _, _, load in self.cases():
            if load.residue != "closed":
                yield from load._residue_warning(slope)

    def _residue_warning(self, slope: float) -> Iterator[str]:
        record = self._record()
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

    def extrapolated_peak(self, stress: float) -> Iterator[str]:
        for _, _, load in self.cases():
            count, mean = load._record().count, load._record().mean * load._factor()
            if load.mean_stress is None and not load._has_pressure() and abs(mean) > 0.05 * count.top * load._scale():
                yield (
                    f"The record's own mean, {mean:.4g} MPa, is not in the peaks: give it as mean_stress if it is real."
                )
            yield (
                f"The largest peak is extrapolated from the {count.total:,.0f} cycles of {load.file!r} by a "
                "Weibull tail "
                f"of shape {count.tail.shape:.3g}. Neither its error nor a storm that the record lacks is counted."
            )
