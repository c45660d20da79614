"""From the cells of one row to the model with those values in it."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

from distributions import Distribution
from distributions.errors import Fault, InputError
from distributions.families import FAMILIES
from distributions.foreign import as_distribution
from distributions.spec import Spec, faults_of, field_names
from reliability.models.limit_state import LimitState
from reliability.schema.changes import ALTERNATIVES
from reliability.schema.slots import node_at, substitute
from reliability.vessel.columns import Place


class Entry(NamedTuple):
    """A value, and where it goes."""

    place: Place
    value: object


def _keys_for_family(variable: Distribution | None, family: object) -> dict[str, object]:
    """Those of the study's distribution that the row's family can take too."""
    if variable is None:
        return {}
    if family is None:
        return variable.given()
    kind = FAMILIES.get(str(family).lower())
    if kind is None:
        return {}
    return {key: value for key, value in variable.given().items() if key in field_names(kind)}


def _distribution(in_study: object, own: object, parameters: dict[str, object]) -> object:
    """The input with these parameters. A number in the input's `own` column is then its centre."""
    variable = next((value for value in (own, in_study) if isinstance(value, Distribution)), None)
    family = parameters.pop("dist", None)
    if variable is None and family is None:
        raise ValueError(
            "is for a distribution, but the study has none there; give it one, or add a column for its dist"
        )
    keys = _keys_for_family(variable, family)
    if isinstance(own, float) and (variable is None or own is not in_study):
        if family is None and not keys.keys() & {"mean", "median"}:
            raise ValueError(
                "is for a distribution that has no mean or median, so the input's own column must be empty"
            )
        if "median" in keys:
            keys["median"] = own
        else:
            keys["mean"] = own
    keys = {key: value for key, value in keys.items() if ALTERNATIVES.get(key) not in parameters} | parameters
    if variable is not None and family is None:
        return variable.replace(**{**dict.fromkeys(variable.given()), **keys})
    return as_distribution({"dist": family, **keys})


def _in_this_row(model: LimitState, place: Place, changes: Mapping[str, Entry]) -> object:
    """The study's value of an input. If it was converted with another key, the row's value of that key counts."""
    *owner_path, key = place.paths[0]
    owner = node_at(model, tuple(owner_path))
    if isinstance(owner, Spec) and owner.as_written().get(str(key), place.given) is not place.given:
        return node_at(with_changes(model, changes), place.paths[0])
    return place.given


def _checked(entry: Entry) -> Entry:
    """A number or a distribution is read here, so that its fault names its column. The model reads the rest."""
    place, value = entry
    if place.quantity is None or place.is_list or value is None or isinstance(value, str):
        return entry
    return Entry(place, place.quantity.validate(value))


def _with_parameters(model: LimitState, cells: list[Entry], changes: Mapping[str, Entry]) -> Entry:
    """An input from the cells that hold parameters of its distribution."""
    place = cells[0].place
    assert place.quantity is not None
    in_study = _in_this_row(model, place, changes)
    own = changes.get(place.key, Entry(place, in_study)).value
    parameters = {str(cell.place.parameter): cell.value for cell in cells}
    return Entry(place, place.quantity.read(_distribution(in_study, own, parameters)))


def changes_of(model: LimitState, cells: Mapping[str, Entry]) -> dict[str, Entry]:
    """A row's new value of each input, from its cells by column. Raises `InputError` with the columns at fault."""
    changes: dict[str, Entry] = {}
    columns_of_parameters: dict[str, list[str]] = {}
    faults = []
    for column, cell in cells.items():
        if cell.place.parameter:
            columns_of_parameters.setdefault(cell.place.key, []).append(column)
            continue
        try:
            changes[cell.place.key] = _checked(cell)
        except ValueError as error:
            faults += [Fault(column, str(fault)) for fault in faults_of(error)]
    for key, columns in columns_of_parameters.items():
        try:
            changes[key] = _with_parameters(model, [cells[column] for column in columns], changes)
        except ValueError as error:
            faults += [Fault(", ".join(columns), fault.message) for fault in faults_of(error)]
    if faults:
        raise InputError(faults)
    return changes


def with_changes(model: LimitState, changes: Mapping[str, Entry]) -> LimitState:
    for outer, inner in itertools.permutations((entry.place for entry in changes.values()), 2):
        if inner.paths[0][: len(outer.paths[0])] == outer.paths[0]:
            message = f"cannot be used together with {outer.key} in one row; put it into that cell"
            raise InputError([Fault(inner.key, message)])
    return substitute(model, {path: value for place, value in changes.values() for path in place.paths}, check=True)
