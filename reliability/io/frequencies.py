"""The three ways in which a file gives a wave frequency: in rad/s, in Hz, or as a period in s."""

import numpy as np

from distributions.arrays import Array
from reliability.io.table import Table

FREQUENCY_UNITS = ("rad/s", "Hz", "s")
FREQUENCY_SPELLINGS = {"rad/s": "rad/s", "r/s": "rad/s", "rad/sec": "rad/s", "hz": "Hz", "s": "s", "sec": "s"}


def frequency_unit(table: Table, column: int) -> str | None:
    """One of `FREQUENCY_UNITS`, from the column's unit or else its name. None if neither tells."""
    name = table.header[column].casefold()
    unit = table.units[column].casefold().replace(" ", "")
    if unit in FREQUENCY_SPELLINGS:
        return FREQUENCY_SPELLINGS[unit]
    if unit:
        raise table.refusal(f"has the unit {unit!r}; use one of {', '.join(FREQUENCY_UNITS)}", column=column)
    if "period" in name:
        return "s"
    if name == "omega":
        return "rad/s"
    return None


def angular(frequency: Array, unit: str) -> Array:
    """The frequency in rad/s, from one of `FREQUENCY_UNITS`."""
    if unit == "s":
        return 2 * np.pi / frequency
    if unit == "Hz":
        return 2 * np.pi * frequency
    return frequency
