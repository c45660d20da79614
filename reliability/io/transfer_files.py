"""Transfer functions from tables and from HydroStar's .rao files, and their conversion to our conventions."""

import functools
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from distributions import units
from distributions.arrays import Array, Mask
from reliability.io.data_frames import is_data_frame
from reliability.io.files import DataFile, read_file, table_name
from reliability.io.frequencies import FREQUENCY_UNITS, angular, frequency_unit
from reliability.io.grid import split_sheet
from reliability.io.hydrostar_files import read_hydrostar
from reliability.io.table import Table, problems_where, read_table
from reliability.io.text import decode
from reliability.io.transfer_statements import Facts, table_facts
from reliability.io.transfer_units import conversion
from reliability.loads.transfer import Transfer
from reliability.loads.waves import GRAVITY, wave_number

__all__ = ["FREQUENCY_UNITS", "TransferFile", "per_metre", "read_transfer", "transfers"]

ComplexArray: TypeAlias = NDArray[np.complex128]

# A transfer function has some thousands of rows. A file of more bytes than this is something else.
MAX_BYTES = 50_000_000
# In kg/m³, for a file that does not state its own.
SEA_WATER_DENSITY = 1025.0
_PA_PER_KPA = 1e3
_FULL_CIRCLE = 360
_HALF_CIRCLE = 180
_FREQUENCY_NAMES = ("frequency", "wave frequency", "freq", "omega", "w", "f", "period", "wave period")
# An error names at most so many rows, since a wrong sign tends to fill a whole column.
_MOST_ROWS_NAMED = 5
# Angles with no unit that all lie within 2π may be in radians. Both limits allow for rounding.
_LARGEST_PHASE_IN_RADIANS = 2 * np.pi + 0.01
_LARGEST_HEADING_IN_RADIANS = 6.3
# Two statements of one speed may differ by so many m/s, because knots are converted and rounded.
_SPEED_TOLERANCE = 0.01
# Headings are rounded to so many decimals of a degree, which removes the error of a conversion from radians.
_HEADING_DECIMALS = 6
# An entry may stand twice, as at 0° and 360°, if the two differ by at most this share of the largest value.
_REPEAT_TOLERANCE = 1e-3
# Fewer frequencies cannot show a peak.
_FEWEST_FREQUENCIES = 3
# In rad/s. No sea wave, even in a model basin, has a higher frequency, so such a column holds something else.
_HIGHEST_FREQUENCY = 100
# A table of details names the same files in many rows. These limits bound the memory that is kept for them.
_FILES_KEPT = 256
_CONVERSIONS_KEPT = 512


@dataclass(frozen=True, eq=False, repr=False)
class TransferFile:
    """A file's entries in its own conventions, with one element of each array for each, and the `facts` it states."""

    origin: DataFile | None
    frequency: Array
    heading: Array
    values: ComplexArray
    speeds: Array | None
    facts: Facts

    @property
    def name(self) -> str:
        return table_name(self.origin)

    @property
    def water_weight(self) -> float:
        """The pressure of 1 m of water, in kPa."""
        return self.facts.get("water_density", SEA_WATER_DENSITY) * GRAVITY / _PA_PER_KPA

    def __repr__(self) -> str:
        return repr(self.name)


class _Response(NamedTuple):
    """The complex values of a table, and the unit in their header."""

    values: ComplexArray
    unit: str
    has_phase: bool


def _phases(table: Table, column: int) -> Array:
    """In radians."""
    degrees = table.numbers(column, "deg")
    if not table.units[column] and 0 < np.abs(degrees).max() <= _LARGEST_PHASE_IN_RADIANS:
        raise table.refusal("could be in degrees or radians; name the column phase (deg) or phase (rad)", column=column)
    return np.radians(degrees)


def _response(table: Table) -> _Response:
    real_column = table.find("real", "re")
    if real_column is not None:
        unit = table.units[real_column]
        imaginary = table.numbers(table.column("imaginary", "imag", "im"), unit or None)
        return _Response(np.asarray(table.numbers(real_column) + 1j * imaginary), unit, has_phase=True)
    column = table.column("amplitude", "amp", "magnitude")
    phase_column = table.find("phase", "phase lead", "phase lag")
    amplitudes = table.numbers(column)
    table.refuse(problems_where(amplitudes < 0, "cannot be negative", column)[:_MOST_ROWS_NAMED])
    if phase_column is None:
        return _Response(amplitudes.astype(complex), table.units[column], has_phase=False)
    return _Response(amplitudes * np.exp(1j * _phases(table, phase_column)), table.units[column], has_phase=True)


def _headings(table: Table) -> Array:
    """In degrees."""
    column = table.column("heading", "direction", "beta")
    headings = table.numbers(column, "deg")
    if not table.units[column] and 0 < np.abs(headings).max() < _LARGEST_HEADING_IN_RADIANS:
        raise table.refusal("its headings look like radians; name the column heading (rad) or heading (deg)")
    return headings


def _speeds(table: Table, facts: Facts) -> Array | None:
    column = table.find("speed", "ship speed", "forward speed")
    if column is None:
        return None
    speeds = table.numbers(column, "m/s")
    if "speed" in facts and not np.allclose(speeds, facts["speed"], atol=_SPEED_TOLERANCE):
        raise table.refusal("contradicts the speed in the comment line; keep one", column=column)
    return speeds


def _from_table(table: Table) -> TransferFile:
    column = table.column(*_FREQUENCY_NAMES)
    frequencies = table.numbers(column)
    response = _response(table)
    facts = table_facts(table, response.unit)
    values = response.values
    if facts.get("phase_lags") or table.find("phase lag") is not None:
        values = values.conj()
    if facts.get("fixed_zone_share"):
        values = values / facts["fixed_zone_share"]
    table.refuse(problems_where(frequencies <= 0, "must be above zero", column)[:_MOST_ROWS_NAMED])
    facts["frequency_unit"] = frequency_unit(table, column)
    facts["has_phase"] = response.has_phase
    return TransferFile(table.origin, frequencies, _headings(table), values, _speeds(table, facts), facts)


def _from_hydrostar(content: bytes, origin: DataFile) -> TransferFile:
    file = read_hydrostar(decode(content, origin.name), origin.name)
    frequencies = np.repeat(file.frequencies, len(file.headings))
    headings = np.tile(file.headings, len(file.frequencies))
    return TransferFile(origin, frequencies, headings, file.values.ravel(), None, file.facts)


# Two `DataFile`s are equal if they have the same name and content, so the key also holds the path and the sheet.
_READ: dict[tuple[DataFile, str, str | None], TransferFile] = {}


def read_transfer(source: object) -> TransferFile:
    """Read a DataFrame, or the file with this name. A file that has not changed is interpreted only once."""
    if isinstance(source, TransferFile):
        return source
    if is_data_frame(source):
        return _from_table(read_table(source))
    name, sheet = split_sheet(source)
    content, origin = read_file(name, MAX_BYTES)
    key = (origin, str(origin.path), sheet)
    known = _READ.get(key)
    if known is not None:
        return known
    if origin.path.suffix.lower() == ".rao":
        file = _from_hydrostar(content, origin)
    else:
        file = _from_table(read_table(source, ("heading", "amplitude", "real", *_FREQUENCY_NAMES)))
    if len(_READ) > _FILES_KEPT:
        _READ.clear()
    _READ[key] = file
    return file


def _on_grid(name: str, omega: Array, heading: Array, values: ComplexArray) -> tuple[Array, Array, ComplexArray]:
    """The distinct frequencies and headings, and the values with a row for each heading."""

    def refuse(is_wrong: Mask, trouble: str) -> None:
        if is_wrong.any():
            raise ValueError(f"in {name}, the frequency {omega[is_wrong][0]:.4g} rad/s {trouble}")

    omegas, columns = np.unique(omega, return_inverse=True)
    headings, rows = np.unique(heading, return_inverse=True)
    grid = np.full((len(headings), len(omegas)), np.nan, dtype=complex)
    grid[rows, columns] = values
    was_overwritten = np.abs(grid[rows, columns] - values) > _REPEAT_TOLERANCE * np.abs(values).max()
    refuse(was_overwritten, "is given twice with different values")
    refuse(np.isnan(grid).any(axis=0)[columns], "lacks some of the headings; give every heading at every frequency")
    if len(omegas) < _FEWEST_FREQUENCIES or omegas[-1] > _HIGHEST_FREQUENCY:
        raise ValueError(f"{name} needs three or more wave frequencies, below {_HIGHEST_FREQUENCY} rad/s")
    return omegas, headings, grid


def _for_unit_amplitude(file: TransferFile, omega: Array, depth: float) -> ComplexArray:
    """The amplitudes of the response to a wave whose amplitude is 1 m."""
    wave = file.facts["wave"]
    values = file.values / wave.amplitude
    if file.facts["is_range"]:
        values = values / 2
    if wave.measure == "slope":
        values = values * wave_number(omega, depth)
    return values


@functools.lru_cache(maxsize=_CONVERSIONS_KEPT)
def transfers(
    file: TransferFile, unit: str, head_seas: float, speed: float | None, depth: float, scale: float = 1.0
) -> list[Transfer]:
    """The file's transfer function at each of its speeds, in our conventions and multiplied by `scale`.

    `unit` is that of the file's frequencies, and `head_seas` is its heading of head seas. `speed` is for a file that
    has no column of speeds.
    """
    heading = file.heading
    if not head_seas:
        heading = _HALF_CIRCLE - heading
    heading = heading.round(_HEADING_DECIMALS) % _FULL_CIRCLE
    speeds = file.speeds
    if speeds is None:
        speeds = np.full(len(heading), speed)
    omega = angular(file.frequency, unit)
    values = scale * _for_unit_amplitude(file, omega, depth)
    found = []
    for one_speed in np.unique(speeds).tolist():
        rows = speeds == one_speed
        omegas, headings, grid = _on_grid(file.name, omega[rows], heading[rows], values[rows])
        found.append(Transfer(omegas, headings, grid, one_speed, depth, file.facts.get("wave_origin")))
    return found


def per_metre(file: TransferFile, target: str) -> float:
    """The factor that turns the values of the file's `transfers` into `target`. A pressure may be a head of water."""
    unit = file.facts["unit"]
    if not unit:
        raise ValueError(
            f"{file.name} does not state its unit; add it, or give factor in {target} for each of its units"
        )
    head = conversion(unit, "m")
    if target == "kPa" and head is not None and file.facts.get("holds") == "pressure":
        return head * file.water_weight
    return units.factor(unit, target)
