"""A trial of the classes that a user wrote. It finds the mistakes that would give a wrong probability in silence."""

import inspect
import itertools
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np

from distributions import Distribution
from distributions.arrays import Array, Real
from distributions.errors import InputError, listing
from distributions.spec import Spec
from reliability.loads.ranges import Ranges, TabulatedRanges, WeibullRanges
from reliability.loads.regime import Regime
from reliability.models.limit_state import LimitState
from reliability.models.loads.load import Load
from reliability.models.realisation import Realisation
from reliability.schema.slots import parts_of, quantities

_OWN_PACKAGES = ("reliability.", "distributions.", "pydantic.")
# The standard normals at which each random input is tried. The first is the median.
_NORMALS = np.array([0.0, -1.0, 1.0])
# A fixed number is changed by this share, to see whether a method reads it from the model.
_NUDGE = 0.01
_TEXT_METHODS = ("warnings_at", "range_warnings_at", "assumptions_at", "sources_at")
# Words of Python's and numpy's errors, and what their cause is as a rule.
_HINTS = {
    "truth value of an array": "The numbers of x are arrays, so use np.where in place of if.",
    "converted to Python scalars": "The numbers of x are arrays, so use numpy's functions and not those of math.",
    "read-only": "Do not change a number of x in place: write a = a * b, and not a *= b.",
    "operand": "Read each number from x, as in x.years, and not from self.",
}

_Value = TypeVar("_Value")


class _MistakeError(Exception):
    """What is wrong with a method, in words that follow its name."""


class _Samples(Realisation):
    """It refuses an auxiliary variable that was not declared, which would otherwise stay at its median."""

    def normal(self, name: str) -> Real:
        if name not in self._normals:
            declared = listing(self._normals) or "none"
            raise _MistakeError(f"reads x.normal({name!r}), but auxiliary_variables declares {declared}")
        return super().normal(name)


def _users_members(part: Spec) -> set[str]:
    """The names of the methods and the keys that the user's own classes declare."""
    names: set[str] = set()
    for base in type(part).__mro__:
        if base is not object and not base.__module__.startswith(_OWN_PACKAGES):
            methods = {name: member for name, member in vars(base).items() if inspect.isfunction(member)}
            names |= {name for name, method in methods.items() if not method.__module__.startswith(_OWN_PACKAGES)}
            names |= inspect.get_annotations(base).keys()
    return names


def _read_only(values: Array) -> Array:
    values = np.array(values)
    values.flags.writeable = False
    return values


def _samples(part: Spec, auxiliary: Collection[str] = ()) -> _Samples:
    """Three samples of each random key of the part itself."""
    values: dict[tuple[str | int, ...], Real] = {}
    for key, quantity in quantities(type(part)).items():
        declared = getattr(part, key)
        if quantity is not None and isinstance(declared, Distribution):
            samples = declared.from_normal(_NORMALS)
            values[(key,)] = _read_only(np.where([quantity.admits(each) for each in samples], samples, samples[0]))
    return _Samples(part, values, dict.fromkeys(auxiliary, _read_only(_NORMALS)))


def _tried(part: Spec, method: str, work: Callable[[], _Value]) -> _Value:
    """What `work` gives. Anything that goes wrong is raised as an `InputError` that names the method."""
    name = f"{type(part).__name__}.{method}"
    try:
        with np.errstate(all="ignore"):
            return work()
    except _MistakeError as mistake:
        raise InputError(f"{name} {mistake}") from None
    except Exception as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == method]
        place = "".join(f" in line {frame.lineno} of {Path(frame.filename).name}" for frame in frames[:1])
        hints = [hint for words, hint in _HINTS.items() if words in str(error)]
        failure = f"{name} failed{place} with {type(error).__name__}: {str(error).rstrip('.')}."
        raise InputError(" ".join([failure, *hints[:1]])) from error


def _refuse_reading_the_model(
    part: Spec, x: Realisation, numbers_at: Callable[[Spec, Realisation], list[Real]]
) -> None:
    """Tables and years change the numbers in `x` alone, so a method that reads them from the model misses that."""
    expected = numbers_at(part, x)
    for key in sorted(_users_members(part)):
        quantity = quantities(type(part)).get(key)
        if quantity is None or quantity.fixed or not isinstance(getattr(part, key), float):
            continue
        value = getattr(part, key)
        other_model = part.unchecked({key: value * (1 - _NUDGE) or _NUDGE})
        found = numbers_at(other_model, x.with_values({(key,): value}))
        if not all(np.array_equal(*pair, equal_nan=True) for pair in zip(expected, found, strict=True)):
            raise _MistakeError(f"reads self.{key}; read x.{key}, which a table or an analysis can vary")


def _as_dict(given: Mapping[str, _Value], example: str) -> Mapping[str, _Value]:
    if not isinstance(given, Mapping):
        raise _MistakeError(f"must return a dict such as {example}, not {type(given).__name__}")
    return given


def _margins(model: Spec, x: Realisation) -> list[Real]:
    assert isinstance(model, LimitState)
    margins = list(_as_dict(model.margins_at(x), '{"yield": strength - stress}').values())
    if not margins:
        raise _MistakeError("must return at least one margin")
    if any(np.asarray(margin).dtype.kind not in "fiu" for margin in margins):
        raise _MistakeError("must return numbers that are zero or less at failure, such as strength - stress")
    return margins


def _try_margins(model: LimitState, x: Realisation) -> None:
    margins = _margins(model, x)
    _refuse_reading_the_model(model, x, _margins)
    life = model.lifespan
    if life.years is None:
        return
    earlier = _margins(model, life.ending_at(x, life.years / 2))
    if any(np.all(np.greater(late, early)) for late, early in zip(margins, earlier, strict=True)):
        raise _MistakeError(
            "gives a margin that rises with years, so it has no time of failure; check its sign, or rename that key"
        )


def _try_texts(part: Spec, method: str, *arguments: object) -> None:
    """A single text would be taken for a list of its letters."""
    if isinstance(_tried(part, method, lambda: getattr(part, method)(*arguments)), str):
        raise InputError(f"{type(part).__name__}.{method} must return a list of texts, or yield each text")


def _try_limit_state(model: LimitState) -> None:
    own = _users_members(model)
    example = '{"scatter": AuxiliaryVariable("scatter of the life")}'
    auxiliary = _tried(model, "auxiliary_variables", lambda: _as_dict(model.auxiliary_variables(), example))
    # A class of release 0.1 has none of these methods, and is not tried.
    if "margins_at" in own:
        _tried(model, "margins_at", lambda: _try_margins(model, _samples(model, auxiliary)))
    if "nominal_at" in own:
        _tried(model, "nominal_at", lambda: _as_dict(model.nominal_at(model.at_medians()), '{"loss": loss}'))
    for method in sorted(own.intersection(_TEXT_METHODS)):
        _try_texts(model, method, model.at_medians())


def _median(value: Real) -> float:
    return float(np.ravel(value)[0])


def _refuse_impossible(ranges: object) -> None:
    if isinstance(ranges, WeibullRanges):
        if not 0 < _median(ranges.exceedance) < 1:
            raise _MistakeError("needs an exceedance between 0 and 1, such as 1e-8 for one cycle in 1e8")
        if _median(ranges.stress_range) <= 0 or _median(ranges.shape) <= 0:
            raise _MistakeError("needs a stress range and a shape above 0")
    elif isinstance(ranges, TabulatedRanges):
        if not 2 <= len(ranges.stresses) == len(ranges.exceedances):
            raise _MistakeError("needs two or more stresses, and one exceedance for each")
        if any(low >= high for low, high in itertools.pairwise(map(_median, ranges.stresses))):
            raise _MistakeError("needs stresses that rise")
        falls = all(high > low for high, low in itertools.pairwise([*ranges.exceedances, 0]))
        if not falls or ranges.exceedances[0] > 1:
            raise _MistakeError("needs exceedances that fall and stay above 0; they are probabilities, not counts")
    elif not isinstance(ranges, Ranges):
        raise _MistakeError("needs ranges that are WeibullRanges or TabulatedRanges")


def _cycles(load: Spec, x: Realisation) -> list[Real]:
    """Some numbers that together depend on everything in the load's regime."""
    assert isinstance(load, Load)
    regime = load.regime_at(x)
    if not isinstance(regime, Regime):
        raise _MistakeError(f"must return a Regime, not {type(regime).__name__}")
    _refuse_impossible(regime.ranges)
    if _median(regime.cycles_per_year) <= 0:
        raise _MistakeError("needs cycles_per_year above 0")
    return [regime.cycles_per_year, regime.mean_stress, regime.ranges.moment(3.0)]


def _try_load(load: Load) -> None:
    own = _users_members(load)
    if "regime_at" in own:
        _tried(load, "regime_at", lambda: _refuse_reading_the_model(load, _samples(load), _cycles))
    medians = Realisation(load, {}, {})
    if "warnings_at" in own:
        _try_texts(load, "warnings_at", medians)
    if "assumptions_at" in own:
        _try_texts(load, "assumptions_at", medians, "")


def _innermost_first(part: Spec) -> Iterator[Spec]:
    for _, _, inner in parts_of(part):
        yield from _innermost_first(inner)
    yield part


def try_users_classes(model: LimitState) -> None:
    """Raise `InputError` if a load or a limit state that the user wrote breaks a rule of its methods."""
    for part in _innermost_first(model):
        if type(part).__module__.startswith(_OWN_PACKAGES):
            continue
        if isinstance(part, LimitState):
            _try_limit_state(part)
        elif isinstance(part, Load):
            for _, _, load in part.cases():
                _try_load(load)
