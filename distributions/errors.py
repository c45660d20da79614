"""The exception for bad input, and the wording of its faults."""

import difflib
import re
from collections.abc import Iterable
from typing import NamedTuple

# In characters. The choices should fit on a few lines of a terminal.
_LONGEST_LISTING = 500
# In characters. A user's value is cut to this length in a message.
_LONGEST_VALUE = 60
# In characters. No name is longer, and comparing a longer text would be slow.
_LONGEST_NAME = 200

# What `choose` may correct by spelling: the words of the program itself. Any other name stands for data, and a name
# that is spelt almost alike stands for other data, as the steels A36 and AH36 do.
_VOCABULARY = (
    "distribution",
    "function",
    "input of every study",
    "key",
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
        """The same fault, as seen from the table that holds the key `parent`."""
        return Fault(".".join(part for part in (parent, self.key) if part), self.message)

    def __str__(self) -> str:
        if not self.key:
            return self.message
        return f"{self.key}: {self.message}"


class InputError(ValueError):
    """Bad input. `faults` lists each invalid key and how to correct it. `file` names the file, if there is one."""

    def __init__(self, faults: str | Iterable[Fault], file: str | None = None) -> None:
        if isinstance(faults, str):
            faults = [Fault("", faults)]
        self.faults = tuple(dict.fromkeys(faults))
        self.file = file
        super().__init__(self.faults, file)

    def __str__(self) -> str:
        if self.file:
            return "\n".join(f"{self.file}: {fault}" for fault in self.faults)
        return "\n".join(map(str, self.faults))


def _numbered_differently(first: str, second: str) -> bool:
    """Whether two names both hold numbers, but not the same ones, as gauge3 and gauge37 do."""
    first_numbers = re.findall(r"\d+", first)
    second_numbers = re.findall(r"\d+", second)
    return bool(first_numbers and second_numbers) and first_numbers != second_numbers


def nearest(word: str, known: Iterable[str], count: int = 1) -> list[str]:
    """The known names closest to `word`, whatever the letter case. A name with another number is never close."""
    folded = {name.casefold(): name for name in known if not _numbered_differently(word, name)}
    matches = difflib.get_close_matches(word.casefold()[:_LONGEST_NAME], folded, count)
    return [folded[name] for name in matches]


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
    close = nearest(word, names)
    if close:
        return f"did you mean {close[0]!r}?"
    return _choices(names)


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    if len(text) <= _LONGEST_VALUE:
        return text
    return text[: _LONGEST_VALUE - len("...")] + "..."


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
