"""What a transfer-function file says about its numbers, in a table's comments or in HydroStar's header.

Each statement becomes one of the file's facts. One that could change the answer and is not understood is kept under
`unused`, so that the result can warn of it.
"""

import math
import re
from collections.abc import Callable
from typing import Any

from distributions.errors import Fault, InputError, choose
from reliability.inputs.quantity import Quantity
from reliability.inputs.table import Table
from reliability.inputs.transfer_units import ResponseUnit, Wave, conversion, read_unit, read_wave
from reliability.loads.transfer import SYMMETRIES
from reliability.loads.waves import GRAVITY

Facts = dict[str, Any]
FREQUENCY_SPELLINGS = {"rad/s": "rad/s", "r/s": "rad/s", "rad/sec": "rad/s", "hz": "Hz", "s": "s", "sec": "s"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def _depth(text: str) -> float:
    if text.lower().startswith(("inf", "deep")):
        return math.inf
    return float(Quantity("m", above=0).read(text))


def _origin(text: str) -> tuple[float, float]:
    numbers = re.findall(_NUMBER, text)
    unit = re.sub(rf"{_NUMBER}|[\s(),;]", "", text)
    metres = conversion(unit or "m", "m")
    if len(numbers) != 2 or metres is None:
        raise ValueError("needs the x and y of the incident wave's reference point, such as 84.4 0 m")
    return metres * float(numbers[0]), metres * float(numbers[1])


_READERS: dict[str, Callable[[str], Any]] = {
    "speed": Quantity("m/s", least=0).read,
    "depth": _depth,
    "head_seas": lambda text: float(choose(text, ("180", "0"), "heading of head seas")),
    "symmetry": lambda text: choose(text, SYMMETRIES, "symmetry"),
    "unit": str,
    "wave_origin": _origin,
    "above_waterline": Quantity("m").read,
    "water_density": Quantity("kg/m^3", least=900, most=1300).read,
    "hydro_froude_number": Quantity(least=0).read,
}
_WITH_A_NUMBER = ("speed", "depth", "above_waterline")
_NAMES = "|".join(key.replace("_", "[ _]") for key in _READERS if key != "water_density")
_STATEMENT = re.compile(
    rf"\W*(?:water |ship |forward )?({_NAMES}|water_density)\s*(?:[(\[](.*?)[)\]])?\s*[:=]\s*(.*?)[\s,;\"]*", re.I
)
_HYDROSTAR_ORIGIN = re.compile(r"Ref\.?\s*pt\.? incident wave", re.I)
# A line of "units" may list those of all the columns. It is the response's if it has only a stress or a moment.
_RESPONSE_UNITS = re.compile(
    r"^\W*units(?=\s*[:=]\s*(?:[kMG]?Pa|[kp]si|[kM]?N[*.·]?m|N/mm\S?2)(?:/\w+)?[\s,;]*$)", re.I
)
_SYSTEMS_OF_UNITS = ("si", "metric")
_PER_WAVE = re.compile(
    r"(?:\bper\b|/)\s*((?:(?:unit|1|one|m|met(?:re|er)|ft|foot|rad|radian|deg|degree|of)\s+)*"
    r"wave[ _-]?(?:height|slope|amplitude)|(?:ft|foot) of wave)\b",
    re.I,
)
_PHASE_LAGS = re.compile(r"\W*(?:a )?(?:positive )?phases?(?: convention)?\s*(?:[:=]|is a|are)?\s*lags?\W*", re.I)
# The first comment of a pressure file of release 0.1, whose values have the share of a fixed wet zone in them.
_FIXED_ZONE = re.compile(rf"pressure at .*; ({_NUMBER}) times the sum of its parts")
# Words that tell of another convention than ours.
_TELLING = re.compile(
    r"encounter|\blag(?:s|ging)?\b|wave[ _-]?(?:height|slope|steepness)|double[ -]amplitude|peak[ -]to[ -]peak"
    r"|non-?dimensional|dimensionless|normali[sz]ed|divided by|multipl(?:y|ied) by|squared|model[ -]scale|\brms\b"
    r"|\bper (?:ft|foot|feet|inch|cm|mm)\b|(?:exp|\be\^?)\s*[({]?\s*[-−]\s*[ij]"
    r"|^\W*(?:wave[ _]amplitude|scale|factor|multiplier)\b[^:=]*[:=](?!\s*1(?:\.0*)?\s*m?\W*$)"
    r"|^\W*units\b.*\b(?:ft|feet|inch|[kp]si|imperial)\b"
    r"|^\W*(?:phase[ _](?:origin|reference)|heading[ _]convention|(?:head|following)[ _]seas?)\b",
    re.I,
)
_WAVE_COLUMNS = ("wave amplitude", "wave height", "wave slope", "scale", "factor", "multiplier", "unit", "units")


def _keyed_facts(table: Table, pairs: list[tuple[str, str]]) -> Facts:
    facts: Facts = {}
    for key, text in pairs:
        try:
            if key == "depth" and re.match(r"\d{1,3},\d{3}\b", text):
                raise ValueError("has a comma that could mark decimals or thousands; leave it out")
            if key in _WITH_A_NUMBER:
                text = re.sub(r"^-?\d[\d.,]*(?![\d.,eE])", lambda found: str(table.notation.number(found[0])), text)
            value = _READERS[key](text)
            if facts.setdefault(key, value) != value:
                raise ValueError("is stated twice, differently; keep one")
        except ValueError as error:
            raise InputError([Fault(key, str(error))], table.name) from None
    return facts


def _unit_facts(stated: list[ResponseUnit], waves: list[Wave]) -> Facts:
    """`unit` is that of the response alone, and `wave` the wave that it is for."""
    responses = [unit.response for unit in stated if unit.response.casefold() not in ("", *_SYSTEMS_OF_UNITS)]
    for other in responses[1:]:
        if not math.isclose(conversion(other, responses[0]) or 0.0, 1.0):
            raise ValueError(f"is stated twice, as {responses[0]} and as {other}; keep one")
    wave = Wave()
    for other_wave in (*(unit.wave for unit in stated), *waves):
        wave = wave.together_with(other_wave)
    return {"unit": next(iter(responses), ""), "wave": wave, "is_range": any(unit.is_range for unit in stated)}


def _unused_columns(table: Table) -> list[str]:
    unused = []
    for name in _WAVE_COLUMNS:
        column = table.find(name)
        if column is None:
            continue
        is_our_wave = name == "wave amplitude" and table.units[column] in ("", "m")
        is_neutral = is_our_wave or name in ("scale", "factor", "multiplier")
        if not is_neutral or not all(re.fullmatch(r"1([.,]0*)?", text) for text in table.texts(column)):
            unused.append(f"the column {table.header[column]}")
    return unused


def table_facts(table: Table, column_unit: str) -> Facts:
    """From the comment lines, the unit in the header of the values, and the depth if it has a column."""
    pairs, waves, unused = [], [], _unused_columns(table)
    others: Facts = {}
    for note in table.notes:
        in_our_words = _RESPONSE_UNITS.sub("unit", _HYDROSTAR_ORIGIN.sub("wave_origin", note))
        statement = _STATEMENT.fullmatch(in_our_words)
        fixed_zone = _FIXED_ZONE.search(note)
        per_wave = _PER_WAVE.search(note)
        if statement:
            pairs.append((statement[1].lower().replace(" ", "_"), f"{statement[3]} {statement[2] or ''}".strip()))
        elif fixed_zone:
            others["fixed_zone_share"] = float(fixed_zone[1])
        elif _PHASE_LAGS.fullmatch(note):
            others["phase_lags"] = True
        elif per_wave and not re.search(r"\b(?:not|range)\b", note) and not _TELLING.search(_PER_WAVE.sub("", note)):
            waves.append(per_wave[1])
        elif _TELLING.search(note):
            unused.append(repr(note.strip("#%! ,;")))
    depths = table.find("depth", "water depth")
    if depths is not None:
        pairs += [("depth", f"{text} {table.units[depths]}".strip()) for text in set(table.texts(depths))]
    facts = _keyed_facts(table, pairs)
    try:
        stated = [read_unit(column_unit), read_unit(facts.get("unit", ""))]
        facts |= _unit_facts(stated, [read_wave(text) for text in waves])
    except ValueError as error:
        raise InputError([Fault("unit", str(error))], table.name) from None
    return {**facts, **others, "unused": tuple(unused)}


def _line(header: str, label: str) -> str:
    """What follows the label on its line of the header."""
    match = re.search(rf"^#\s*{label}[ \t]*:?[ \t]*(.*)", header, re.I | re.M)
    return match[1].strip() if match else ""


def _number(header: str, label: str) -> float | None:
    match = re.match(_NUMBER, _line(header, label))
    return float(match[0]) if match else None


def _hydrostar_constants(header: str) -> Facts:
    gravity = _number(header, "Gravity acceleration")
    if gravity is not None and not math.isclose(gravity, GRAVITY, rel_tol=0.01):
        raise ValueError(f"has a gravity of {gravity:g}, so its lengths are not in metres; write it in SI units")
    facts: Facts = {}
    for key, label in (("speed", "Forward speed"), ("depth", "Water ?depth")):
        words = re.sub(r"[()]", " ", _line(header, label)).split()
        if not words:
            continue
        unit = [word for word in words[1:2] if word[0].isalpha()]
        is_deep = key == "depth" and re.fullmatch(r"0*\.?0*", words[0])
        facts[key] = math.inf if is_deep else _READERS[key](" ".join([words[0], *unit]))
    origin = _line(header, _HYDROSTAR_ORIGIN.pattern)
    if origin:
        facts["wave_origin"] = _origin(origin)
    density = _number(header, r"Water density(?: \(rho\))?")
    if density:
        # Some files give it in tonnes for each cubic metre.
        facts["water_density"] = density * 1e3 if density < 2 else density
    return facts


def _hydrostar_response(header: str) -> Facts:
    kind = _line(header, "RAOTYPE").upper().partition(" ")[0]
    component = _line(header, "COMPONENT").partition(" ")[0]
    if re.search("DRIFT|QTF|ADDEDMASS|DAMPING", kind):
        raise ValueError(f"holds {kind}, which is not a linear response to the wave; give a load, pressure or stress")
    facts = _unit_facts([read_unit(_line(header, r"UNIT\b"))], [])
    if kind in ("MOTION", "LOAD", "INTERNALLOAD") and component in tuple("123456"):
        facts["symmetry"] = "symmetric" if int(component) % 2 else "antisymmetric"
        moments = {"4": "torsional-moment", "5": "vertical-moment", "6": "horizontal-moment"}
        facts["holds"] = "motion" if kind == "MOTION" else moments.get(component, "force")
    elif kind in ("PRESSURE", "RWE"):
        facts["symmetry"] = "one-sided"
        facts["holds"] = "pressure"
    return facts


def hydrostar_facts(header: str) -> Facts:
    """Raises `ValueError` if the file cannot be used."""
    if re.search(r"^#-+\s*[wtf]_?e\s*\(", header, re.I | re.M):
        raise ValueError("is by encounter frequency; write it by wave frequency")
    axis = re.search(r"^#-+\s*\w+\s*\(([^)]*)\)", header, re.M)
    length = _number(header, "Reference length")
    return {
        **_hydrostar_constants(header),
        **_hydrostar_response(header),
        "head_seas": 180.0,
        "has_phase": True,
        "hydrostar": True,
        "frequency_unit": FREQUENCY_SPELLINGS.get(axis[1].lower()) if axis else None,
        "mean": _number(header, "MEANVALUE"),
        "unused": () if length in (None, 1.0) else (f"a reference length of {length:g}",),
    }
