"""The probability that a design is to meet, and the period that it is for."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from scipy.special import ndtr, ndtri

from distributions.errors import Fault, InputError, choose
from distributions.spec import finite

_CONSEQUENCES = ("minor", "moderate", "large")
# JCSS Probabilistic Model Code, Part 1: annual indices for ultimate limit states, by the relative cost of safety.
_JCSS = {"large": (3.1, 3.3, 3.7), "normal": (3.7, 4.2, 4.4), "small": (4.2, 4.4, 4.7)}
PERIODS = ("life", "year")
# The targets that a search can be trusted to meet.
_LEAST_PF, _LARGEST_PF = 1e-20, 0.999
_LEAST_BETA, _LARGEST_BETA = -3, 9

# One target, or several.
Numbers: TypeAlias = float | Iterable[float] | None
Classes: TypeAlias = str | Iterable[str] | None


@dataclass(frozen=True)
class Target:
    """`period` is the whole life, or the worst year."""

    beta: float
    period: str

    @property
    def pf(self) -> float:
        """Rounded, so that a target which was given as a probability comes back as it was written."""
        return float(f"{ndtr(-self.beta):.12g}")


def jcss_index(name: object) -> float:
    """For `consequence` or `consequence/cost of safety`; the cost is normal if absent.

    >>> jcss_index("moderate"), jcss_index("minor/large")
    (4.2, 3.1)
    """
    consequence, _, cost = str(name).partition("/")
    row = _JCSS[choose(cost or "normal", _JCSS, "cost of safety")]
    return row[_CONSEQUENCES.index(choose(consequence, _CONSEQUENCES, "consequence class"))]


def _within(value: object, least: float, most: float) -> float:
    if not least <= finite(value) <= most:
        raise ValueError(f"must be from {least} to {most}, but is {value}")
    return finite(value)


def _index(key: str, value: object) -> float:
    if key == "target_class":
        return jcss_index(value)
    if key == "target_pf":
        return float(-ndtri(_within(value, _LEAST_PF, _LARGEST_PF)))
    return _within(value, _LEAST_BETA, _LARGEST_BETA)


def listed(given: object) -> list[object]:
    """One value, several, or none, as a list."""
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]


def read_targets(pf: Numbers, beta: Numbers, jcss: Classes, period: str | None) -> list[Target]:
    """The targets of one kind. Without a period, a JCSS class is for the worst year, and the others for the life."""
    kinds = {"target_pf": listed(pf), "target_beta": listed(beta), "target_class": listed(jcss)}
    given = [key for key, values in kinds.items() if values]
    if len(given) != 1:
        raise InputError([Fault("target", "give one of target_pf, target_beta and target_class")])
    (key,) = given
    try:
        indices = [_index(key, value) for value in kinds[key]]
    except ValueError as error:
        raise InputError([Fault(key, str(error))]) from None
    usual_period = "life"
    if key == "target_class":
        usual_period = "year"
    try:
        period = choose(period or usual_period, PERIODS, "period")
    except ValueError as error:
        raise InputError([Fault("period", str(error))]) from None
    return [Target(index, period) for index in indices]
