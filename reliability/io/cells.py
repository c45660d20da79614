"""The text of a cell as a number, whichever decimal mark its file uses."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from distributions.errors import shown

# The cells of each row, with the number that the row has in its file.
Rows = list[tuple[int, list[str]]]

# If the first mark of a pair stands between thousands, the second marks the decimals.
_MARK_PAIRS = ((",", "."), (".", ","))
# As in 1200.5, 1200,5 or Fortran's 1.2D3.
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?")
# As in 1,200.5 or 1.200,5, for each mark between thousands.
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?") for mark, other in _MARK_PAIRS}
# As in 1 200,5 or 1'200.5.
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([ \xa0\u202f\u2009'’]\d{3})+([.,]\d*)?")
_NUMBER_FORMS = (_PLAIN, _SPACED, *_GROUPED.values())
# The decimal mark that spreadsheet programs use together with each delimiter.
_USUAL_DECIMAL_MARK = {";": ",", ",": "."}
_YES = ("1", "yes", "y", "true", "t", "x", "ja", "wahr")
_NO = ("0", "no", "n", "false", "f", "", "-", "nein", "falsch")


def is_number(cell: str) -> bool:
    """Whether the cell is a number in any notation."""
    text = cell.replace("−", "-")
    return any(pattern.fullmatch(text) for pattern in _NUMBER_FORMS)


def truth(cell: str) -> bool:
    """The cell as yes or no. An empty cell is no. Raises `ValueError` for any other word."""
    word = re.sub(r"[.,]0+$", "", cell.casefold())
    if word not in _YES + _NO:
        raise ValueError(f"{shown(cell)} is neither yes nor no; write 1 or 0, yes or no, or true or false")
    return word in _YES


def trimmed(cells: list[str]) -> list[str]:
    """The cells without outer spaces or invisible marks, and without the empty cells at the end of the row."""
    cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass(frozen=True)
class Notation:
    """The marks that a file is seen to use for decimals, and between thousands."""

    decimals: frozenset[str] = frozenset(".")
    thousands: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> "Notation":
        """What the cells show that can be read in only one way. If there are none, the delimiter decides."""
        decimals: set[str] = set()
        thousands: set[str] = set()
        for cell in cells:
            text = cell.lstrip("<>≥= ")
            for mark, other in _MARK_PAIRS:
                if mark not in text:
                    continue
                is_plain = _PLAIN.fullmatch(text)
                is_grouped = _GROUPED[mark].fullmatch(text)
                if is_plain and not is_grouped:
                    decimals.add(mark)
                elif is_grouped and not is_plain:
                    thousands.add(mark)
                    decimals.add(other)
        if not decimals and delimiter in _USUAL_DECIMAL_MARK:
            decimals.add(_USUAL_DECIMAL_MARK[delimiter])
        return cls(frozenset(decimals), frozenset(thousands))

    def _marks_thousands(self, mark: str, cell: str) -> bool:
        """Decide for a cell such as 1,200, which is a number in both readings. Raises `ValueError` if in doubt."""
        if mark in self.thousands and mark not in self.decimals:
            return True
        decimals = self.decimals or {"."}
        if mark not in self.thousands and decimals == {mark}:
            return False
        raise ValueError(f"in {shown(cell)}, {mark!r} could mark decimals or thousands; write it one way")

    def number(self, cell: str) -> float:
        """The cell's value. Raises `ValueError` if it is not a finite number, or could be either of two numbers.

        >>> Notation.of(["1,5", "2.000.000"], ";").number("120.000")
        120000.0
        """
        text = cell.strip().replace("−", "-")
        if _SPACED.fullmatch(text):
            return float(re.sub(r"[^-\d.]", "", text.replace(",", ".")))
        is_plain = _PLAIN.fullmatch(text)
        for mark, other in _MARK_PAIRS:
            is_grouped = mark in text and _GROUPED[mark].fullmatch(text)
            if is_grouped and (not is_plain or self._marks_thousands(mark, cell)):
                return float(text.replace(mark, "").replace(other, "."))
        if not text:
            raise ValueError("is empty; it needs a number")
        if not is_plain:
            raise ValueError(f"{shown(cell)} is not a number")
        value = float(text.replace(",", ".").lower().replace("d", "e"))
        if not math.isfinite(value):
            raise ValueError(f"{shown(cell)} is too large")
        return value
