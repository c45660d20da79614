"""Every number of a model by its key, wherever in the model it stands."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from distributions.spec import Spec
from reliability.inputs.quantity import Number, Quantity

Path = tuple[str | int, ...]
_Node = TypeVar("_Node")


@dataclass(frozen=True)
class Slot:
    """A number or distribution, the way to it from the model, and what it may be."""

    path: Path
    value: Number
    quantity: Quantity
    about: str
    # The other places that hold the same input, in a system.
    twins: tuple[Path, ...] = ()

    @property
    def paths(self) -> tuple[Path, ...]:
        return (self.path, *self.twins)


@functools.cache
def quantities(kind: type[Spec]) -> dict[str, Quantity | None]:
    """Each key of a kind of input, with its quantity if it takes a number."""
    return {
        key: next((item for item in field.metadata if isinstance(item, Quantity)), None)
        for key, field in kind.model_fields.items()
    }


def slots(spec: Spec, prefix: str = "", path: Path = ()) -> Iterator[tuple[str, Slot]]:
    """The numbers in `spec`. A load's keys stand bare; those of other parts follow the part's name."""
    for key, quantity in quantities(type(spec)).items():
        value, here = getattr(spec, key), (*path, key)
        if value is None or key in ("correlations", "fraction") or (quantity and isinstance(value, tuple)):
            continue
        if quantity is not None:
            yield prefix + key, Slot(here, value, quantity, type(spec).model_fields[key].description or "")
        elif isinstance(value, Spec):
            yield from slots(value, prefix if key == "load" else f"{prefix}{key}.", here)
        elif isinstance(value, tuple):
            for index, item in enumerate(value):
                if isinstance(item, Spec):
                    name = getattr(item, "name", None) or f"{key}.{index + 1}"
                    yield from slots(item, f"{prefix}{name}.", (*here, index))
        elif isinstance(value, dict):
            for name, item in value.items():
                yield prefix + name, Slot((*here, name), item, Quantity(None), "")


def node_at(node: Any, path: Path) -> object:
    """What stands at the end of `path`."""
    for step in path:
        node = getattr(node, str(step)) if isinstance(node, Spec) else node[step]
    return node


def substitute(node: _Node, changes: Mapping[Path, Any], *, check: bool) -> _Node:
    """A copy of `node` with the value at each path replaced, and validated again if `check`."""
    own: dict[Any, Any] = {}
    deeper: dict[Any, dict[Path, Any]] = {}
    for path, value in changes.items():
        if len(path) == 1:
            own[path[0]] = value
        else:
            deeper.setdefault(path[0], {})[path[1:]] = value
    parent: Any = node
    for step, below in deeper.items():
        child = getattr(node, step) if isinstance(node, Spec) else parent[step]
        own[step] = substitute(child, below, check=check)
    if isinstance(node, Spec):
        return node.replace(**own) if check else node.unchecked(own)
    copy: Any = {**parent, **own} if isinstance(node, dict) else tuple(own.get(i, x) for i, x in enumerate(parent))
    return copy  # type: ignore[no-any-return]
