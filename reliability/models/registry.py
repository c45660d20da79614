"""The classes that a study file can name as the `type` of a limit state or of a load."""

from typing import TypeVar, cast

from distributions.spec import Spec

_Kind = TypeVar("_Kind", bound=Spec)
_OWN_MODELS = "reliability.models."


def register(kinds: dict[str, type[_Kind]], new: type[_Kind]) -> None:
    """Add a class under its `kind`, if it states one of its own.

    A user's class replaces an earlier one of the same kind, as when a notebook cell is run again. It never replaces
    one of this package, since that would change the meaning of other studies.
    """
    kind = vars(new).get("kind")
    if kind is None:
        return
    if kind in kinds and kinds[kind].__module__.startswith(_OWN_MODELS):
        return
    kinds[kind] = new


class _ClassName:
    def __get__(self, model: object, owner: type) -> str:
        return owner.__name__


# The `kind` of a class that states none. Results show it, but a study file cannot name it.
CLASS_NAME = cast(str, _ClassName())
