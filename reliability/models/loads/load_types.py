"""The keys of a limit state that take a load."""

from typing import Annotated

from pydantic import PlainValidator

from reliability.models.loads.load import LOADS, Load
from reliability.schema.type_key import build_kind


def any_load(table: object) -> Load:
    """A load, or the one that a table with a `type` declares."""
    if isinstance(table, Load):
        return table
    return build_kind(table, LOADS, "load")


def _cyclic_load(table: object) -> Load:
    load = any_load(table)
    if not load.is_cyclic:
        cyclic = ", ".join(kind for kind, other in LOADS.items() if other.is_cyclic)
        raise ValueError(f"a {load.kind} load has no cycles, so it does no fatigue damage; use one of {cyclic}")
    return load


AnyLoad = Annotated[Load, PlainValidator(any_load)]
CyclicLoad = Annotated[Load, PlainValidator(_cyclic_load)]
