"""The keys of a model as the columns of a table, and a model with one row's cells in it."""

import itertools
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from distributions import Distribution, units
from distributions.errors import Fault, InputError, shown
from distributions.families import FAMILIES
from distributions.foreign import as_distribution
from distributions.spec import Spec, faults_of, finite
from reliability.inputs.cells import Notation, is_number, truth
from reliability.inputs.quantity import Column, Quantity
from reliability.inputs.slots import Path, node_at, quantities, substitute
from reliability.limit_states.base import LimitState
from reliability.limit_states.keys import ALTERNATIVES

_PARAMETERS = {"dist", "factor", *(key for family in FAMILIES.values() for key in family.model_fields)} - {"unit"}
_PURE = ("cov", "shape", "alpha", "beta", "factor")


@dataclass(frozen=True)
class Place:
    """Where a column's cells go: to the input `key`, or to one `parameter` of its distribution."""

    key: str
    paths: tuple[Path, ...]
    given: Any
    quantity: Quantity | None = None
    is_list: bool = False
    is_flag: bool = False
    parameter: str | None = None

    @property
    def unit(self) -> str | None:
        return "" if self.parameter in _PURE else self.quantity.unit if self.quantity else None

    def read(self, cell: Any, notation: Notation, factor: float) -> Any:
        """A cell's value; `factor` is for its header's unit. None removes the key."""
        if not isinstance(cell, str):
            return self._number(cell) if self.parameter not in (None, "dist") else cell
        if cell[:1] in "[{":
            try:
                value = tomllib.loads(f"cell = {cell}")["cell"]
            except (tomllib.TOMLDecodeError, RecursionError):
                raise ValueError(f"{shown(cell)} is no list or table as a study file writes them") from None
            if factor != 1 and not self.is_list:
                raise ValueError("is no plain number, so the header's unit cannot apply; give the unit in the cell")
            return value if factor == 1 else [factor * finite(entry) for entry in value]
        if self.quantity is None or self.parameter == "dist":
            return truth(cell) if self.is_flag else cell
        if cell.casefold() == "none":
            return None
        words = re.split(r"[;\s]+|,\s+", cell)
        if self.is_list or (self.key.endswith("geometry_factor") and words[1:]):
            return [factor * notation.number(word) for word in words]
        if is_number(cell) or not (match := re.fullmatch(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)", cell)):
            return factor * notation.number(cell)
        text = f"{notation.number(match[1])!r} {match[2]}"
        return text if self.key.endswith(("paris_c", "paris_c_low")) and not self.parameter else self._number(text)

    def _number(self, value: Any) -> float:
        if not isinstance(value, str):
            return finite(value)
        amount, unit = units.split(value)
        return amount * units.factor(unit, self.unit or "") if unit else amount


def _walk(spec: Spec, prefix: str, path: Path) -> Iterator[Place]:
    for key, field in type(spec).model_fields.items():
        value, here = getattr(spec, key), (*path, key)
        listed = next((item.entry for item in field.metadata if isinstance(item, Column)), None)
        if key not in ("name", "load", "members", "variables"):
            is_flag = field.annotation in (bool, bool | None)
            yield Place(prefix + key, (here,), value, quantities(type(spec))[key] or listed, bool(listed), is_flag)
        if isinstance(value, Spec) and not isinstance(value, Distribution):
            yield from _walk(value, prefix if key == "load" else f"{prefix}{key}.", here)
        elif isinstance(value, tuple | dict):
            for step, item in value.items() if isinstance(value, dict) else enumerate(value):
                if isinstance(item, Spec) and not isinstance(item, Distribution) and key != "correlations":
                    name = step if isinstance(step, str) else getattr(item, "name", None) or f"{key}.{step + 1}"
                    yield from _walk(item, f"{prefix}{name}.", (*here, step))


def spelling(name: str) -> str:
    return re.sub(
        r"^(load|limit_state)\.(variables\.)?|^variables\.", "", re.sub(r"[\s-]+", "_", name.strip().casefold())
    )


def places(model: LimitState) -> dict[str, Place]:
    """Every column that the model can take, by its spelling; or as it stands, if only case tells it apart."""
    found = {place.key: place for place in _walk(model, "", ())}
    found |= {key: Place(key, slot.paths, slot.value, slot.quantity) for key, slot in model.numbers.items()}
    components = [place for place in found.values() if place.paths[0][:3] == ("load", "components", 0)]
    if len(getattr(getattr(model, "load", None), "components", None) or ()) == 1:
        found = {str(place.paths[0][-1]): place for place in components} | found
    alike = Counter(map(spelling, found))
    spelt = {spelling(key) if alike[spelling(key)] == 1 else key: place for key, place in found.items()}
    for name, p in list(spelt.items()):
        if p.quantity and not p.quantity.fixed:
            spelt = {
                f"{name}.{word}": Place(p.key, p.paths, p.given, p.quantity, parameter=word) for word in _PARAMETERS
            } | spelt
    return spelt


def _distribution(study: Any, own: Any, parameters: dict[str, Any]) -> Any:
    """The input with these parameters. A number in the input's own column is then its centre."""
    variable = own if isinstance(own, Distribution) else study if isinstance(study, Distribution) else None
    family = parameters.pop("dist", None)
    if variable is None and family is None:
        raise ValueError(
            "is for a distribution, but the study has none there; give it one, or add a column for its dist"
        )
    given = variable.given() if variable else {}
    if family is not None:
        fields = next((kind.model_fields for name, kind in FAMILIES.items() if name == str(family).lower()), ())
        given = {key: value for key, value in given.items() if key in fields}
    if isinstance(own, float) and (variable is None or own is not study):
        if family is None and not given.keys() & {"mean", "median"}:
            raise ValueError(
                "is for a distribution that has no mean or median, so the input's own column must be empty"
            )
        given["median" if "median" in given else "mean"] = own
    given = {key: value for key, value in given.items() if ALTERNATIVES.get(key) not in parameters} | parameters
    return as_distribution({"dist": family, **given}) if family is not None else type(variable)(**given)


def _in_this_row(model: LimitState, place: Place, changes: Mapping[str, tuple[Place, Any]]) -> Any:
    """The study's value of an input. If it was converted with another key, the row's value of that key counts."""
    *owner_path, key = place.paths[0]
    owner = node_at(model, tuple(owner_path))
    if isinstance(owner, Spec) and owner.as_written().get(str(key), place.given) is not place.given:
        return node_at(changed(model, changes), place.paths[0])
    return place.given


def changes_of(model: LimitState, cells: Mapping[str, tuple[Place, Any]]) -> dict[str, tuple[Place, Any]]:
    """A row's new value of each input, from its cells by column. Raises `InputError` with the columns at fault."""
    changes: dict[str, tuple[Place, Any]] = {}
    parameters: dict[str, list[str]] = {}
    faults = []
    for column, (place, value) in cells.items():
        try:
            if place.parameter:
                parameters.setdefault(place.key, []).append(column)
            else:
                is_read = place.quantity and not place.is_list and value is not None and not isinstance(value, str)
                changes[place.key] = place, place.quantity.read(value) if place.quantity and is_read else value
        except ValueError as error:
            faults += [Fault(column, str(fault)) for fault in faults_of(error)]
    for key, columns in parameters.items():
        place, given = cells[columns[0]][0], {str(cells[c][0].parameter): cells[c][1] for c in columns}
        try:
            assert place.quantity is not None
            study = _in_this_row(model, place, changes)
            own = changes[key][1] if key in changes else study
            changes[key] = place, place.quantity.read(_distribution(study, own, given))
        except ValueError as error:
            faults += [Fault(", ".join(columns), fault.message) for fault in faults_of(error)]
    if faults:
        raise InputError(faults)
    return changes


def changed(model: LimitState, changes: Mapping[str, tuple[Place, Any]]) -> LimitState:
    for (key, (outer, _)), (other, (inner, _)) in itertools.permutations(changes.items(), 2):
        if inner.paths[0][: len(outer.paths[0])] == outer.paths[0]:
            raise InputError([Fault(other, f"cannot stand with {key} in one row; put it into that cell")])
    return substitute(model, {path: value for place, value in changes.values() for path in place.paths}, check=True)
