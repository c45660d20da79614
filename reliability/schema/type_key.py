"""Tables whose `type` says which class they declare."""

from collections.abc import Mapping
from typing import TypeVar

from distributions.errors import Fault, InputError, choose, nearest, shown
from distributions.spec import Spec, fold_keys

_Kind = TypeVar("_Kind", bound=Spec)


def _missing_type(keys: Mapping[str, object], kinds: Mapping[str, type]) -> Fault:
    close = nearest("type", keys)
    if close:
        return Fault("type", f"is missing; rename {close[0]!r} to it")
    return Fault("type", f"is missing; add it, as one of {', '.join(kinds)}")


def build_kind(table: object, kinds: Mapping[str, type[_Kind]], what: str) -> _Kind:
    """The object that `table` declares. An object of one of the `kinds` passes through."""
    for kind in kinds.values():
        if isinstance(table, kind):
            return table
    if not isinstance(table, Mapping):
        raise InputError(f"needs a {what}, a table with a type, not {shown(table)}")
    keys, faults = fold_keys(table)
    if "type" not in keys:
        raise InputError([*faults, _missing_type(keys, kinds)])

    word = keys.pop("type")
    try:
        name = choose(word, kinds, f"type of {what}")
    except ValueError as error:
        close = nearest(str(word), kinds)
        if not close:
            advice = "For a class of your own, import its file first, or give it with --plugin"
            raise InputError([*faults, Fault("type", f"{error}. {advice}")]) from None
        # Reading on as the likely type finds the other faults too.
        faults.append(Fault("type", str(error)))
        name = close[0]
    try:
        built = kinds[name](**keys)
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    if faults:
        raise InputError(faults)
    return built
