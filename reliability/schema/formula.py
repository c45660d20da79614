"""Arithmetic that a user has typed, read against a list of what is allowed and never run as code.

Python's `ast` with a list of allowed nodes would be shorter, but not safer: its parser can exhaust the stack on deep
nesting before any list is consulted. It also refuses names such as `yield` and `lambda`, which engineers use.
"""

import functools
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np

from distributions.arrays import Real
from distributions.errors import choose, suggestion

MAX_LENGTH = 20_000
MAX_DEPTH = 50
MAX_POWER = 100
# A message quotes so many letters on each side of a fault.
_QUOTED = 30

NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME}|\*\*|[<>=!]=|\S")


def _compare(test: Callable[[Real, Real], Real]) -> Callable[[Real, Real], Real]:
    """1 or 0, and NaN where either side is: a NaN must not pass for false."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _where(condition: Real, a: Real, b: Real) -> Real:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, a, b))


_UNARY = "abs sqrt exp log log10 sin cos tan asin acos atan arcsin arccos arctan sinh cosh tanh"
# Each function, with the least and the most arguments that it takes.
FUNCTIONS: dict[str, tuple[Callable[..., Real], int, float]] = {
    **{name: (getattr(np, name), 1, 1) for name in _UNARY.split()},
    "atan2": (np.arctan2, 2, 2),
    "min": (lambda *parts: functools.reduce(np.minimum, parts), 2, np.inf),
    "max": (lambda *parts: functools.reduce(np.maximum, parts), 2, np.inf),
    "where": (_where, 3, 3),
}
_SYNONYMS = {"ln": "log"}
_COMPARISONS = {
    "<": _compare(np.less),
    "<=": _compare(np.less_equal),
    ">": _compare(np.greater),
    ">=": _compare(np.greater_equal),
    "==": _compare(np.equal),
    "!=": _compare(np.not_equal),
}
_SIGNS: dict[str, Callable[..., Real]] = {"+": operator.pos, "-": operator.neg}
_SUMS = {"+": operator.add, "-": operator.sub}
_PRODUCTS = {"*": operator.mul, "/": operator.truediv}
_ADVICE = {
    "^": "write a power with **",
    "=": "give the right-hand side alone, or compare with ==",
    "−": "use a plain hyphen as the minus sign",
    ",": "a comma only separates a function's arguments; write a decimal point",
}


class _Apply(NamedTuple):
    function: Callable[..., Real]
    arguments: int


# A formula in postfix order: constants, the names of variables, and operations on what came before.
_Step = np.float64 | str | _Apply


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Call it with a value or an array for each of its `names`."""

    steps: tuple[_Step, ...]

    @property
    def names(self) -> set[str]:
        return {step for step in self.steps if isinstance(step, str)}

    def branches(self) -> list["Formula"]:
        """The arguments of a `min` that is the whole formula; or else the formula itself."""
        last = self.steps[-1]
        if not isinstance(last, _Apply) or last.function is not FUNCTIONS["min"][0]:
            return [self]
        starts: list[int] = []
        for position, step in enumerate(self.steps[:-1]):
            if isinstance(step, _Apply):
                del starts[len(starts) - step.arguments + 1 :]
            else:
                starts.append(position)
        ends = [*starts[1:], len(self.steps) - 1]
        return [branch for a, b in zip(starts, ends, strict=True) for branch in Formula(self.steps[a:b]).branches()]

    def __call__(self, values: Mapping[str, Real]) -> Real:
        stack: list[Real] = []
        for step in self.steps:
            if isinstance(step, _Apply):
                stack[-step.arguments :] = [step.function(*stack[-step.arguments :])]
            elif isinstance(step, str):
                stack.append(np.asarray(values[step], dtype=float))
            else:
                stack.append(step)
        return stack[0]


class _Parser:
    """Recursive descent. Each method reads one part of the grammar, and adds its steps."""

    def __init__(self, text: str, names: Iterable[str]) -> None:
        self.text = text
        self.names = list(names)
        self.tokens = [(match[0], match.start()) for match in _TOKEN.finditer(text)] + [("", len(text.rstrip()))]
        self.position = self.depth = 0
        self.steps: list[_Step] = []

    def fail(self, message: str, start: int | None = None) -> NoReturn:
        """Raise `ValueError` with a mark under the letter at `start`, or under the next token."""
        if start is None:
            start = self.tokens[self.position][1]
        *lines_above, before = self.text[:start].split("\n")
        after = self.text[start:].split("\n")[0]
        place = f"column {len(before) + 1}"
        if lines_above:
            place = f"line {len(lines_above) + 1}, {place}"
        before = before[-_QUOTED:]
        raise ValueError(f"{place}: {message}\n  {before}{after[:_QUOTED]}\n  {' ' * len(before)}^")

    @property
    def next(self) -> str:
        return self.tokens[self.position][0]

    def take(self) -> tuple[str, int]:
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self, wanted: str) -> NoReturn:
        if not self.next:
            self.fail(f"the formula ends where {wanted} should come")
        self.fail(f"{self.next[:_QUOTED]!r} is not allowed here; {_ADVICE.get(self.next, f'{wanted} should come')}")

    def apply(self, function: Callable[..., Real], count: int, start: int) -> None:
        arguments = self.steps[-count:]
        if not all(isinstance(argument, np.float64) for argument in arguments):
            self.steps.append(_Apply(function, count))
            return
        with np.errstate(all="ignore"):
            self.steps[-count:] = [self.finite(function(*arguments), start)]

    def finite(self, value: Real, start: int) -> np.float64:
        if not np.isfinite(value):
            self.fail("this part is not a finite number", start)
        return np.float64(value)

    def comparison(self) -> None:
        self.sum()
        if self.next in _COMPARISONS:
            sign, start = self.take()
            self.sum()
            self.apply(_COMPARISONS[sign], 2, start)
            if self.next in _COMPARISONS:
                self.fail("comparisons do not chain; multiply two, as in (a < x) * (x < b)")

    def sum(self) -> None:
        self.chain(self.product, _SUMS)

    def product(self) -> None:
        self.chain(self.factor, _PRODUCTS)

    def chain(self, operand: Callable[[], None], operators: Mapping[str, Callable[..., Real]]) -> None:
        operand()
        while self.next in operators:
            sign, start = self.take()
            operand()
            self.apply(operators[sign], 2, start)

    def factor(self) -> None:
        if self.depth > MAX_DEPTH:
            self.fail(f"is nested deeper than the limit of {MAX_DEPTH}")
        self.depth += 1
        if self.next in _SIGNS:
            sign, start = self.take()
            self.factor()
            self.apply(_SIGNS[sign], 1, start)
        else:
            self.atom()
            if self.next == "**":
                start = self.take()[1]
                self.factor()
                power = self.steps[-1]
                if isinstance(power, np.float64) and abs(power) > MAX_POWER:
                    self.fail(f"the power {power:g} is beyond the limit of {MAX_POWER}", start)
                self.apply(operator.pow, 2, start)
        self.depth -= 1

    def closing(self) -> None:
        if self.next != ")":
            self.unexpected("an operator or )")
        self.take()

    def atom(self) -> None:
        if self.next == "(":
            self.take()
            self.comparison()
            self.closing()
        elif re.match(r"\.?[0-9]", self.next):
            word, start = self.take()
            self.steps.append(self.finite(float(word), start))
        elif re.fullmatch(NAME, self.next):
            word, start = self.take()
            if self.next == "(":
                self.call(word, start)
            else:
                self.variable(word, start)
        else:
            self.unexpected("a number, a name or (")

    def variable(self, word: str, start: int) -> None:
        alike = [name for name in (*self.names, "pi") if name.casefold() == word.casefold()]
        if word not in alike:
            if len(alike) != 1:
                self.fail(f"{word[:_QUOTED]!r} is not one of the variables; {suggestion(word, self.names)}", start)
            word = alike[0]
        if word in self.names:
            self.steps.append(word)
        else:
            self.steps.append(np.float64(np.pi))

    def call(self, word: str, start: int) -> None:
        try:
            function, least, most = FUNCTIONS[choose(_SYNONYMS.get(word, word), FUNCTIONS, "function")]
        except ValueError as error:
            self.fail(str(error), start)
        count = 0
        while count == 0 or self.next == ",":
            self.take()
            self.comparison()
            count += 1
        self.closing()
        if count < least < most:
            self.fail(f"{word} takes {least} or more arguments, not {count}", start)
        if not least <= count <= most:
            self.fail(f"{word} takes {least} arguments, not {count}", start)
        self.apply(function, count, start)


def parse(text: str, names: Iterable[str]) -> Formula:
    """The formula in `text`, of the variables `names`. Raises `ValueError` with the column of a fault.

    >>> float(parse("-x**2 + where(x > 1, 10, 0)", ["x"])({"x": 3}))
    1.0
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"is longer than the limit of {MAX_LENGTH:,} characters")
    parser = _Parser(text, names)
    parser.comparison()
    if parser.next:
        parser.unexpected("an operator")
    last = parser.steps[-1]
    if isinstance(last, _Apply) and last.function in _COMPARISONS.values():
        raise ValueError("is a comparison; give a margin that is zero or less at failure, such as strength - stress")
    return Formula(tuple(parser.steps))
