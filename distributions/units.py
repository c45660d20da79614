"""Numbers that carry a unit. pint loads only when a unit has to be converted."""

import functools
import re
from typing import Any

from distributions.errors import shown

# In characters. No real quantity or unit is longer, and the patterns below could be slow on a long text.
_LONGEST_QUANTITY = 100
_LONGEST_UNIT = 50
# More pairs of units than any study converts between.
_CACHED_FACTORS = 256

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# Names, each with at most one short power. pint would evaluate any arithmetic, 9**9**9 included.
_TERM = r"(?:[^\W\d]+|%)(?:(?:\^|\*\*)?-?\d(?:\.\d{1,3})?)?"
_UNIT = re.compile(rf"(?:1\s*/\s*)?{_TERM}(?:(?:\s*[*/]\s*|\s+){_TERM}){{0,5}}")
# Spellings that engineers use and pint reads otherwise or not at all ("Nm" is a yarn count to it).
_SPELLINGS = {
    "mpa": "MPa", "gpa": "GPa", "kpa": "kPa", "pa": "Pa", "ksi": "ksi", "psi": "psi", "in": "inch",
    "inch": "inch", "ft": "ft", "cm": "cm", "nm": "nm", "knm": "(kN*m)", "mnm": "(MN*m)", "year": "year",
    "years": "year", "yr": "year", "mm": "mm", "n": "N", "kn": "kN", "m": "m", "mn": "MN", "kgf": "kgf",
    "y": "year", "day": "day", "days": "day", "month": "month", "months": "month", "mil": "thou", "mils": "thou",
    "s": "s", "sec": "s", "ms": "ms", "min": "min", "h": "hour", "hz": "Hz", "deg": "deg", "rad": "rad",
    "kt": "knot", "kts": "knot", "knot": "knot", "knots": "knot",
}  # fmt: skip


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def split(text: str) -> tuple[float, str]:
    """The number and the unit in a text.

    >>> split("40 ksi")
    (40.0, 'ksi')
    """
    match = None
    if len(text) <= _LONGEST_QUANTITY:
        match = _QUANTITY.fullmatch(text)
    if match and match[2].startswith(","):
        raise ValueError(f"{shown(text)} has a comma; write a decimal point and no thousands separator")
    if not match:
        raise ValueError(f'{shown(text)} is not a number; write one such as 40, or with its unit, "40 ksi"')
    return float(match[1]), match[2]


def _as_pint_spells(word: re.Match[str]) -> str:
    # Only the letter case tells a newton metre from a nanometre.
    if word[0] == "Nm":
        return "(N*m)"
    return _SPELLINGS.get(word[0].lower(), word[0])


def _parse(unit: str) -> Any:
    """The unit as an object of pint."""
    text = unit.strip().translate(str.maketrans({"·": "*", "⋅": "*", "²": "^2", "³": "^3"}))
    text = re.sub(r"[\s*]*(?:√|sqrt)\(?([A-Za-z]+)\)?", r"*\1^0.5", text)
    text = re.sub(r"(?<=[A-Za-z])[.-](?=[A-Za-z])", "*", text)
    if len(text) > _LONGEST_UNIT or (text and not _UNIT.fullmatch(text)):
        raise ValueError(f"cannot read the unit {shown(unit)}; write one such as MPa, N/mm^2, ksi, mm or in")
    text = re.sub(r"(?<=[A-Za-z])(?=-?\d)", "^", text)
    text = re.sub(r"[A-Za-z]+", _as_pint_spells, text)
    try:
        return _registry().parse_units(text)
    except Exception:  # pint raises many kinds, from its tokeniser too
        raise ValueError(f"unknown unit {shown(unit)}; write one such as MPa, ksi, mm or in") from None


@functools.lru_cache(maxsize=_CACHED_FACTORS)
def factor(unit: str, target: str) -> float:
    """How many of `target` make one `unit`. An empty text stands for a pure number.

    >>> round(factor("ksi", "MPa"), 4)
    6.8948
    """
    if unit == target:
        return 1.0
    # As a speed, "kn" is a knot and not a kilonewton.
    if unit.lower() == "kn" and target == "m/s":
        unit = "knot"
    given = _parse(unit)
    wanted = _parse(target)
    if _registry().get_root_units(given)[1] != _registry().get_root_units(wanted)[1]:
        advice = "give a pure number"
        if target:
            advice = f"give it in {target} or a unit that converts to it"
        raise ValueError(f"{shown(unit)} is the wrong kind of unit; {advice}")
    return float(_registry().Quantity(1.0, given).to(wanted).magnitude)
