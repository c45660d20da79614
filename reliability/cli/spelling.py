"""Spelling out the symbols that a console's encoding lacks, as beta for β and sqrt(mm) for √mm."""

import re
import unicodedata

_SYMBOLS = {
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "≠": "!=",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "⋅": "*",
    "−": "-",
    "–": "-",
    "—": "-",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
    "→": "->",
    "½": "1/2",
    "\N{MICRO SIGN}": "u",
    "\N{COMBINING MACRON}": "-bar",
    "ø": "oe",
    "Ø": "Oe",
    "æ": "ae",
    "Æ": "Ae",
    "ß": "ss",
}
# Python's name for λ is "lamda".
_WORDS = {"√": "sqrt", "°": "deg", "∞": "infinity", "∫": "integral", "λ": "lambda", "Λ": "Lambda"}
_ROOT = re.compile(r"√(?P<operand>\w+(?:\.\d+)?)")
_EXPONENT = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ˣᵀ]+")
_GREEK_NAME = re.compile(r"GREEK (?P<case>SMALL|CAPITAL) LETTER (?P<letter>\w+)")


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _word_for(character: str) -> str | None:
    if character in _WORDS:
        return _WORDS[character]
    greek = _GREEK_NAME.fullmatch(unicodedata.name(character, ""))
    if greek is None:
        return None
    if greek["case"] == "CAPITAL":
        return greek["letter"].capitalize()
    return greek["letter"].lower()


def _in_ascii(character: str) -> str:
    """A letter loses its accent. One of another script becomes its code, so that different names stay different."""
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    parts = unicodedata.normalize("NFKD", character).replace("−", "-")
    plain = "".join(part for part in parts if not unicodedata.combining(part))
    if plain.isascii():
        return plain
    return character.encode("ascii", "backslashreplace").decode()


def spelled_out(text: str, encoding: str) -> str:
    """The text with each character that `encoding` lacks replaced by something readable.

    >>> spelled_out("β ≥ 3 at Δσ = 5 N/mm², 90 MPa√m and −10 °C", "ascii")
    'beta >= 3 at Delta sigma = 5 N/mm^2, 90 MPa sqrt(m) and -10 deg C'
    >>> spelled_out("β at −10 °C", "cp1252")
    'beta at -10 °C'
    """
    if _can_encode(text, encoding):
        return text

    def with_caret(exponent: re.Match[str]) -> str:
        if _can_encode(exponent[0], encoding):
            return exponent[0]
        return "^" + "".join(map(_in_ascii, exponent[0]))

    text = _EXPONENT.sub(with_caret, text)
    if not _can_encode("√", encoding):
        text = _ROOT.sub(r"√(\g<operand>)", text)
    spelled = ""
    follows_word = False
    for character in text:
        word = None
        piece = character
        if not _can_encode(character, encoding):
            word = _word_for(character)
            piece = word or _in_ascii(character)
        if (word or follows_word) and spelled[-1:].isalnum() and piece[:1].isalnum():
            spelled += " "
        spelled += piece
        follows_word = word is not None
    return spelled
