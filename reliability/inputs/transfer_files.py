"""Transfer functions from HydroStar's .rao files and from tables."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from distributions import units
from distributions.arrays import Array
from distributions.errors import Fault, InputError
from reliability.inputs.files import DataFile, read_file
from reliability.inputs.grid import split_sheet
from reliability.inputs.table import Table, read_table
from reliability.inputs.text import decode
from reliability.inputs.transfer_statements import FREQUENCY_SPELLINGS, hydrostar_facts, table_facts
from reliability.inputs.transfer_units import conversion
from reliability.loads.transfer import Transfer
from reliability.loads.waves import GRAVITY, wave_number

MAX_BYTES = 50_000_000
FREQUENCY_UNITS = ("rad/s", "Hz", "s")
_FREQUENCY = ("frequency", "wave frequency", "freq", "omega", "w", "f", "period", "wave period")
SEA_WATER_DENSITY = 1025.0


@dataclass(frozen=True, eq=False, repr=False)
class TransferFile:
    """A file's entries, and the `facts` that it states about them."""

    origin: DataFile | None
    frequency: Array
    heading: Array
    values: Any
    speeds: Array | None
    facts: Mapping[str, Any]

    @property
    def name(self) -> str:
        return self.origin.name if self.origin else "the table"

    @property
    def water_weight(self) -> float:
        """The pressure of 1 m of water, in kPa."""
        return float(self.facts.get("water_density", SEA_WATER_DENSITY)) * GRAVITY / 1e3

    def __repr__(self) -> str:
        return repr(self.name)


def frequency_unit(table: Table, column: int) -> str | None:
    """rad/s, Hz or s, if the header tells."""
    name, unit = table.header[column].casefold(), table.units[column].casefold().replace(" ", "")
    if unit and unit not in FREQUENCY_SPELLINGS:
        raise table.error([(None, column, f"has the unit {unit!r}; use one of {', '.join(FREQUENCY_UNITS)}")])
    return FREQUENCY_SPELLINGS.get(unit) or ("s" if "period" in name else "rad/s" if name == "omega" else None)


def angular(frequency: Array, unit: str) -> Array:
    """In rad/s."""
    return 2 * np.pi / frequency if unit == "s" else frequency * (2 * np.pi if unit == "Hz" else 1.0)


def _complex(table: Table) -> tuple[Any, int, bool]:
    """The values, the column whose unit they have, and whether they have phases."""
    if (real := table.find("real", "re")) is not None:
        imaginary = table.numbers(table.column("imaginary", "imag", "im"), table.units[real] or None)
        return table.numbers(real) + 1j * imaginary, real, True
    column, turn = table.column("amplitude", "amp", "magnitude"), table.find("phase", "phase lead", "phase lag")
    amplitude = table.numbers(column)
    if (amplitude < 0).any():
        raise table.error((int(row), column, "cannot be negative") for row in np.flatnonzero(amplitude < 0)[:5])
    if turn is None:
        return amplitude.astype(complex), column, False
    phase = table.numbers(turn, "deg")
    if not table.units[turn] and 0 < np.abs(phase).max() <= 2 * np.pi + 0.01:
        raise table.error([(None, turn, "could be in degrees or radians; head it phase (deg) or phase (rad)")])
    return amplitude * np.exp(1j * np.radians(phase)), column, True


def _from_table(table: Table) -> TransferFile:
    column, speed = table.column(*_FREQUENCY), table.find("speed", "ship speed", "forward speed")
    frequency, (values, measured, has_phase) = table.numbers(column), _complex(table)
    facts = table_facts(table, table.units[measured])
    if facts.get("phase_lags") or table.find("phase lag") is not None:
        values = values.conj()
    if facts.get("fixed_zone_share"):
        values = values / facts["fixed_zone_share"]
    if (frequency <= 0).any():
        raise table.error((int(row), column, "must be above zero") for row in np.flatnonzero(frequency <= 0)[:5])
    facts |= {"frequency_unit": frequency_unit(table, column), "has_phase": has_phase}
    heading = table.numbers(table.column("heading", "direction", "beta"), "deg")
    if not table.units[table.column("heading", "direction", "beta")] and 0 < np.abs(heading).max() < 6.3:
        raise table.error([(None, None, "its headings look like radians; head them heading (rad) or heading (deg)")])
    speeds = None if speed is None else table.numbers(speed, "m/s")
    if speeds is not None and "speed" in facts and not np.allclose(speeds, facts["speed"], atol=0.01):
        raise table.error([(None, speed, "contradicts the speed in the comment line; keep one")])
    return TransferFile(table.origin, frequency, heading, values, speeds, facts)


def _from_hydrostar(text: str, origin: DataFile) -> TransferFile:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    header = "\n".join(line for _, line in lines if line.startswith("#"))
    listed, place = re.findall(r"^#\s*HEADING\s(.*)", header, re.I | re.M), "header"
    try:
        if len(listed) != 1:
            raise ValueError("needs one #HEADING line; give each response a file of its own")
        headings, facts, rows = np.array(listed[0].split(), dtype=float), hydrostar_facts(header), []
        for number, line in lines:
            if not line.startswith("#"):
                place, row = f"row {number}", np.array(line.split(), dtype=float)
                if len(row) != 1 + 2 * len(headings) or not np.isfinite(row).all() or row[0] <= 0:
                    raise ValueError(f"needs a frequency above zero and {2 * len(headings)} finite numbers")
                rows.append(row)
        if not rows or not re.search(r"^#\s*ENDFILE", header, re.I | re.M):
            raise ValueError("the file ends here without #ENDFILE, so it is cut short")
    except ValueError as error:
        raise InputError([Fault(place, str(error))], origin.name) from None
    frequency, (first, second) = np.array(rows)[:, 0], np.hsplit(np.array(rows)[:, 1:], 2)
    cartesian = re.search(r"^#\s*(RE(AL)?\s*/\s*IM|COS\s*/\s*SIN)", header, re.I | re.M)
    values = first + 1j * second if cartesian else first * np.exp(1j * np.radians(second))
    each = np.repeat(frequency, len(headings)), np.tile(headings, len(frequency))
    return TransferFile(origin, *each, values.ravel(), None, facts)


_READ: dict[DataFile, TransferFile] = {}


def read_transfer(source: object) -> TransferFile:
    """From a file's name or a DataFrame. A file that has not changed is read once."""
    if isinstance(source, TransferFile):
        return source
    if hasattr(source, "columns"):
        return _from_table(read_table(source))
    name, sheet = split_sheet(source)
    content, origin = read_file(name, MAX_BYTES)
    known = _READ.get(origin)
    if sheet or known is None or known.origin is None or known.origin.path != origin.path:
        if len(_READ) > 256:
            _READ.clear()
        if origin.path.suffix.lower() == ".rao":
            known = _READ[origin] = _from_hydrostar(decode(content, origin.name), origin)
        else:
            known = _READ[origin] = _from_table(read_table(source, ("heading", "amplitude", "real", *_FREQUENCY)))
    return known


def _grid(file: TransferFile, omega: Array, heading: Array, values: Any) -> tuple[Array, Array, Any]:
    omegas, across = np.unique(omega, return_inverse=True)
    headings, down = np.unique(heading, return_inverse=True)
    grid = np.full((len(headings), len(omegas)), np.nan, dtype=complex)
    grid[down, across] = values
    for trouble, mend in (
        (np.abs(grid[down, across] - values) > 1e-3 * np.abs(values).max(), "stands twice with different values"),
        (np.isnan(grid).any(axis=0)[across], "lacks some of the headings; give every heading at every frequency"),
    ):
        if trouble.any():
            raise ValueError(f"in {file.name}, the frequency {omega[trouble][0]:.4g} rad/s {mend}")
    if len(omegas) < 3 or omegas[-1] > 100:
        raise ValueError(f"{file.name} needs three or more wave frequencies, below 100 rad/s")
    return omegas, headings, grid


def _for_unit_amplitude(file: TransferFile, omega: Array, depth: float) -> Any:
    """The amplitudes of the response to a wave whose amplitude is 1 m."""
    wave = file.facts["wave"]
    values = file.values / wave.amplitude
    if file.facts["is_range"]:
        values = values / 2
    if wave.measure == "slope":
        values = values * wave_number(omega, depth)
    return values


@functools.lru_cache(maxsize=512)
def transfers(
    file: TransferFile, unit: str, head_seas: float, speed: float | None, depth: float, scale: float = 1.0
) -> list[Transfer]:
    """The file's transfer function at each of its speeds, in our conventions and times `scale`."""
    heading = (file.heading if head_seas else 180 - file.heading).round(6) % 360
    speeds = np.full(len(heading), speed) if file.speeds is None else file.speeds
    omega = angular(file.frequency, unit)
    values = scale * _for_unit_amplitude(file, omega, depth)
    found = []
    for one in np.unique(speeds).tolist():
        rows = speeds == one
        grid = _grid(file, omega[rows], heading[rows], values[rows])
        found.append(Transfer(*grid, one, depth, file.facts.get("wave_origin")))
    return found


def per_metre(file: TransferFile, target: str) -> float:
    """What turns the values of the file's `transfers` into `target`. A pressure may be a head of water."""
    unit = file.facts["unit"]
    if not unit:
        raise ValueError(
            f"{file.name} does not state its unit; add it, or give factor in {target} for each of its units"
        )
    head = conversion(unit, "m")
    if target == "kPa" and head is not None and file.facts.get("holds") == "pressure":
        return head * file.water_weight
    return units.factor(unit, target)
