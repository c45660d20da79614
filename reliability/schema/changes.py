"""Changing a model by the keys that a user knows: `stress_range`, `loaded.stress_range` or `ctod.median`."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from distributions import Distribution
from distributions.errors import Fault, InputError, choose
from distributions.spec import Spec, field_names
from reliability.schema.slots import Path, Slot, parts_of, substitute

_Model = TypeVar("_Model", bound=Spec)

# Parameters that say the same thing in another way. Setting one drops the other.
ALTERNATIVES = {"mean": "median", "median": "mean", "std": "cov", "cov": "std"}


def plain_spelling(key: str) -> str:
    """A key without the name of the study's table that it stands in."""
    return key.strip().removeprefix("load.").removeprefix("limit_state.")


def with_parameters(variable: Distribution, parameters: Mapping[str, object]) -> Distribution:
    """The distribution with these parameters. Those that are not named stay as they were declared."""
    declared = variable.given()
    replaced = [ALTERNATIVES[name] for name in parameters if ALTERNATIVES.get(name) in declared]
    return variable.replace(**{**dict.fromkeys(replaced), **parameters})


def _every_key(spec: Spec, prefix: str = "", path: Path = ()) -> Iterator[tuple[str, Path]]:
    """The keys of a model and of all its parts, whether they are numbers or not, and given or not."""
    for key in field_names(type(spec)):
        yield prefix + key, (*path, key)
    for name, steps, part in parts_of(spec):
        yield from _every_key(part, prefix + name, (*path, *steps))


def _places(model: Spec, numbers: Mapping[str, Slot]) -> dict[str, tuple[Path, ...]]:
    """Where each key stands. A key that the members of a system share stands in several places."""
    places: dict[str, tuple[Path, ...]] = {}
    shared = {path for slot in numbers.values() if slot.twins for path in slot.paths}
    for key, path in _every_key(model):
        if path not in shared:
            places.setdefault(key, (path,))
    return places | {key: slot.paths for key, slot in numbers.items()}


def _parameter_keys(numbers: Mapping[str, Slot]) -> list[str]:
    keys = []
    for key, slot in numbers.items():
        if isinstance(slot.value, Distribution):
            keys += [f"{key}.{name}" for name in field_names(type(slot.value))]
    return keys


def with_keys_changed(
    model: _Model, changes: Mapping[str, object], numbers_of: Callable[[_Model], Mapping[str, Slot]]
) -> _Model:
    """A checked copy of the model. Whole parts are replaced first, then single keys, and then parameters."""
    whole_parts = {key: value for key, value in changes.items() if key in field_names(type(model))}
    rest = {key: value for key, value in changes.items() if key not in whole_parts}
    if any(isinstance(value, Spec | Mapping | list | tuple) for value in whole_parts.values()):
        # The other keys may lie inside what is new, so they are looked for only afterwards.
        model = model.replace(**whole_parts)
        whole_parts = {}

    numbers = numbers_of(model)
    places = _places(model, numbers)
    known = [*places, *_parameter_keys(numbers)]
    values: dict[Path, object] = {(key,): value for key, value in whole_parts.items()}
    parameters: dict[str, dict[str, object]] = {}
    faults = []
    for written, value in rest.items():
        try:
            key = choose(plain_spelling(written), known, "key")
        except ValueError as error:
            faults.append(Fault(written, str(error)))
            continue
        if key in places:
            values |= dict.fromkeys(places[key], value)
        else:
            number, _, name = key.rpartition(".")
            parameters.setdefault(number, {})[name] = value
    if faults:
        raise InputError(faults)

    if values:
        model = substitute(model, values, check=True)
    return _with_distributions_changed(model, parameters, numbers_of(model))


def _with_distributions_changed(
    model: _Model, parameters: Mapping[str, Mapping[str, object]], numbers: Mapping[str, Slot]
) -> _Model:
    values: dict[Path, object] = {}
    for key, own in parameters.items():
        slot = numbers.get(key)
        if slot is None or not isinstance(slot.value, Distribution):
            raise InputError([Fault(key, "is made a fixed number, so it has no parameters to change")])
        try:
            variable = with_parameters(slot.value, own)
        except InputError as error:
            raise InputError(fault.under(key) for fault in error.faults) from None
        values |= dict.fromkeys(slot.paths, variable)
    if not values:
        return model
    return substitute(model, values, check=True)
