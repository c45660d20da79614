"""The exception for bad input, and the wording of its faults."""

import difflib
import re
from collections.abc import Iterable
from typing import NamedTuple

# In characters. The choices should fit on a few lines of a terminal.
_LONGEST_LISTING = 500

# What `choose` may correct by spelling: the words of the program itself. Any other name stands for data, and a name
# that is spelt almost alike stands for other data, as the steels A36 and AH36 do.
_VOCABULARY = (
    "distribution",
    "function",
    "input of every study",
    "kind of fit",
    "kind of study",
    "method",
    "number of this model",
    "parameter",
    "random input",
    "table",
)


class Fault(NamedTuple):
    """One thing wrong with the input: where it is, and what to do about it."""

    key: str
    message: str

    def under(self, parent: str) -> "Fault":
        return Fault(".".join(part for part in (parent, self.key) if part), self.message)

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class InputError(ValueError):
    """Bad input. `faults` lists every fault found as (key, message); `file` is where, if in a file."""

    def __init__(self, faults: str | Iterable[Fault], file: str | None = None) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(dict.fromkeys(faults))
        self.file = file
        super().__init__(self.faults, file)

    def __str__(self) -> str:
        prefix = f"{self.file}: " if self.file else ""
        return "\n".join(f"{prefix}{fault}" for fault in self.faults)


def _numbered_differently(first: str, second: str) -> bool:
    """Whether two names both hold numbers, but not the same ones, as gauge3 and gauge37 do."""
    first_numbers = re.findall(r"\d+", first)
    second_numbers = re.findall(r"\d+", second)
    return bool(first_numbers and second_numbers) and first_numbers != second_numbers


def nearest(word: str, known: Iterable[str], count: int = 1) -> list[str]:
    """The known names closest to `word`, whatever the letter case. A name with another number is never close."""
    folded = {name.casefold(): name for name in known if not _numbered_differently(word, name)}
    return [folded[name] for name in difflib.get_close_matches(word.casefold()[:200], folded, count)]


def listing(names: Iterable[str]) -> str:
    """The names in their own order, with commas. A long list is cut, and says how many more there are."""
    everything = list(names)
    listed: list[str] = []
    length = 0
    for name in everything:
        length += len(name) + len(", ")
        if listed and length > _LONGEST_LISTING:
            return f"{', '.join(listed)} and {len(everything) - len(listed):,} more"
        listed.append(name)
    return ", ".join(listed)


def _choices(names: list[str]) -> str:
    if not names:
        return "there are none to choose from"
    return f"use one of {listing(names)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Advice for a misspelt key: the nearest right one, or else the choices. Never use it for a catalogue entry."""
    names = list(known)
    if close := nearest(word, names):
        return f"did you mean {close[0]!r}?"
    return _choices(names)


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def choose(word: object, known: Iterable[str], what: str) -> str:
    """The known name that `word` spells, ignoring letter case, outer spaces and `_` for `-`.

    The error for any other word lists the choices. It suggests one of them only if they are words of the program.
    """
    names = list(known)
    if not isinstance(word, str):
        raise ValueError(f"needs the name of a {what} in quotes, not {shown(word)}; {_choices(names)}")

    def fold(text: str) -> str:
        return text.strip().casefold().replace("_", "-")

    if word in names:
        return word
    for name in names:
        if fold(name) == fold(word):
            return name
    if what in _VOCABULARY or what.startswith("type of "):
        raise ValueError(f"unknown {what} {shown(word)}; {suggestion(word, names)}")
    raise ValueError(f"unknown {what} {shown(word)}; {_choices(names)}")
