"""Reading and checking a table of details, all of it before any is solved."""

import functools
import hashlib
import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from distributions import Distribution, units
from distributions.errors import Fault, InputError, choose, nearest
from distributions.spec import faults_of, finite
from reliability.io.files import DataFile, files_in
from reliability.io.table import MOST_FAULTS
from reliability.models.limit_state import LimitState
from reliability.models.protocols import hints_of
from reliability.schema.quantity import Quantity
from reliability.vessel.columns import Place, places, spelling
from reliability.vessel.row import Row
from reliability.vessel.row_changes import Entry, changes_of, with_changes
from reliability.vessel.source import read_source

POSITION = ("x", "y", "z")
# The columns that are no key of the model, and are carried along to the result.
_CARRIED = re.compile(
    r"(name|vessel|[xyz]|position|location|frame|segment|drawing|description|(note|remark|comment)s?([_.\d].*)?)"
)
# No rule compares these with another key, so a row that sets only them needs no model of its own to be checked.
_FREE = {"stress_range", "pressure_range", "weibull_shape", "mean_stress", "scf", "stress_error", "miner_sum", "ctod"}
_STRESS_KEYS = {
    *("stress_range", "stress_range_near", "stress_range_far", "pressure_range", "stress", "pressure", "moment"),
    *("mean_stress", "section_modulus", "scf", "file", "factor", "point"),
}
# A row with one of these names was left over from a spreadsheet or a web page.
_NO_DETAIL = ("total", "sum", "grand total", "average", "```")
_LENGTH = Place("position", (), None, Quantity("m"))


@dataclass(frozen=True, repr=False)
class Details:
    """A table that was read for the model `base`. `digest` is the hash of its cells."""

    base: LimitState
    rows: list[Row]
    origins: tuple[DataFile, ...]
    digest: str
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Details({len(self.rows)} rows)"

    def row(self, name: str) -> Row:
        try:
            label = choose(name, (row.label for row in self.rows), "detail")
        except ValueError as error:
            raise InputError([Fault("detail", str(error))]) from None
        return next(row for row in self.rows if row.label == label)


class _Heading(NamedTuple):
    """Where a column goes: to a place in the model, or under this name to the result. `factor` is for its unit."""

    target: Place | str
    factor: float


def _sets_the_stress(place: Place) -> bool:
    return place.paths[0][-1] in _STRESS_KEYS and place.parameter in (None, "mean", "median", "scale")


def _unknown_column(word: str, known: Mapping[str, Place]) -> ValueError:
    advice = "To carry it along, start its name with note"
    close = nearest(word, [*known, "name", "vessel", "note"])
    if close:
        advice = f"did you mean {close[0]!r}? {advice}"
    return ValueError(f"is no key of this study; {advice}")


def _overriding_column(place: Place, known: Mapping[str, Place]) -> str | None:
    """For a key of the load that every condition gives for itself: that key of the first condition."""
    if place.paths[0][:-1] != ("load",):
        return None
    in_conditions = []
    for other in known.values():
        match other.paths[0]:
            case ("load", "conditions", _, place.key) if not other.parameter:
                in_conditions.append(other)
    if in_conditions and all(other.given is not None for other in in_conditions):
        return in_conditions[0].key
    return None


class _Reader:
    """Reads the header when it is made, and the cells in `rows`. `faults` collects all that is wrong."""

    def __init__(self, model: LimitState, given: object) -> None:
        self.model = model
        self._known = places(model)
        self._structural = hints_of(model).structural_keys
        self.source = read_source(given, self._known)
        self.faults: list[Fault] = []
        # The model of each kind of row.
        self.models: dict[tuple[object, ...], LimitState] = {}
        self._headings: dict[str, _Heading] = {}
        for column, unit in self.source.units.items():
            try:
                self._headings[column] = self._heading(column, unit)
            except ValueError as error:
                self.faults.append(Fault(f"column {column}", str(error)))
        self._carried = {heading.target for heading in self._headings.values() if isinstance(heading.target, str)}
        if "name" not in self._carried:
            self.faults.append(Fault("column name", "is missing; every detail needs a name"))

    def _target(self, column: str) -> Place | str:
        word = column
        if column not in self._known:
            word = spelling(column)
        if word in self._known and word != "name":
            return self._known[word]
        if not _CARRIED.fullmatch(word):
            raise _unknown_column(word, self._known)
        return word

    def _heading(self, column: str, unit: str) -> _Heading:
        target = self._target(column)
        for other, heading in self._headings.items():
            if heading.target is target or (isinstance(target, str) and heading.target == target):
                raise ValueError(f"says the same as column {other}; keep one")
        own_unit: str | None = unit
        if isinstance(target, Place):
            own_unit = target.unit
            overriding = _overriding_column(target, self._known)
            if overriding is not None:
                advised = ".".join(filter(None, [overriding, target.parameter]))
                raise ValueError(f"has no effect, since every condition has its own; head it {advised}")
        elif target in POSITION:
            own_unit = _LENGTH.unit
        if not unit:
            return _Heading(target, 1.0)
        if own_unit is None:
            raise ValueError(f"takes no unit, but has {unit}")
        return _Heading(target, units.factor(unit, own_unit))

    def _cells(self, record: Mapping[str, object]) -> tuple[dict[str, str | float], dict[str, Entry], list[Fault]]:
        """What the row carries along, its cells for the model by column, and its faults."""
        carried: dict[str, str | float] = {}
        cells = {}
        faults = []
        for column, cell in record.items():
            if column not in self._headings:
                continue
            target, factor = self._headings[column]
            try:
                if isinstance(target, Place):
                    cells[column] = Entry(target, target.read(cell, self.source.notation, factor))
                elif target in POSITION:
                    carried[target] = finite(_LENGTH.read(cell, self.source.notation, factor))
                else:
                    carried[target] = str(cell)
            except ValueError as error:
                faults.append(Fault(column, str(error)))
        return carried, cells, faults

    def _array_values(self, changes: Mapping[str, Entry]) -> dict[str, float | Distribution]:
        """The changes in which rows can differ and still be solved as arrays."""
        values: dict[str, float | Distribution] = {}
        for key, (place, value) in changes.items():
            if not place.quantity or place.quantity.fixed or key in self._structural:
                continue
            if isinstance(value, Distribution) and (self.model.correlations or value.family == "fit"):
                continue
            # A zero can switch a formula off, so it gets a model of its own.
            if isinstance(value, float | Distribution) and value != 0:
                values[key] = value
        return values

    def _row(
        self, name: str, carried: dict[str, str | float], record: Mapping[str, object], cells: dict[str, Entry]
    ) -> Row:
        changes = changes_of(self.model, cells)
        values = self._array_values(changes)
        other_cells = [(column, repr(record[column])) for column, cell in cells.items() if cell.place.key not in values]
        kind = (*other_cells, *((key, type(value)) for key, value in values.items()))
        is_first_of_its_kind = kind not in self.models
        if is_first_of_its_kind:
            self.models[kind] = with_changes(self.model, changes)
        row = Row(name, carried, self.models[kind], values, tuple(self._blank_stresses(cells)))
        if not is_first_of_its_kind and not values.keys() <= _FREE:
            # Building the row's own model checks the rules between its keys.
            row.own_model()
        return row

    @functools.cached_property
    def _stress_columns(self) -> dict[str, str]:
        """The keys that set the size of the stress and have a value in the study, each with its column."""
        columns = {}
        for column, (place, _) in self._headings.items():
            if isinstance(place, Place) and place.given is not None and _sets_the_stress(place):
                columns[place.key] = column
        return columns

    def _blank_stresses(self, cells: Mapping[str, Entry]) -> Iterator[str]:
        """A stress belongs to one detail, so a blank cell is more often forgotten than meant."""
        given = {place.key for place, _ in cells.values() if _sets_the_stress(place)}
        for key, column in self._stress_columns.items():
            if key not in given:
                yield (
                    f"The cell in column {column} is blank, so this detail takes the study's {key}. If that is "
                    "meant, write the value into the cell."
                )

    def _name_faults(self, name: str, vessel: object, place: str, first_place: str) -> Iterator[Fault]:
        """`first_place` is that of the first row with this name."""
        if "name" in self._carried and not name:
            yield Fault("name", "is empty")
        if "vessel" in self._carried and not vessel:
            yield Fault("vessel", "is empty")
        if name.casefold() in _NO_DETAIL:
            yield Fault("name", f"{name!r} looks like no detail; remove the row, or rename it")
        if name and first_place != place:
            yield Fault("name", f"{name!r} is already the name of {first_place}; give each its own")

    def _located(self, fault: Fault, place: str) -> Fault:
        if self.source.name:
            return Fault(f"{place}, column {fault.key}", fault.message)
        return Fault(f"{place}.{fault.key}", fault.message)

    def rows(self) -> list[Row]:
        rows = []
        first_places: dict[Hashable, str] = {}
        for place, record in self.source.records:
            carried, cells, faults = self._cells(record)
            name = str(carried.pop("name", ""))
            try:
                rows.append(self._row(name, carried, record, cells))
            except InputError as error:
                faults += _by_column(error, cells)
            vessel = carried.get("vessel")
            faults += self._name_faults(name, vessel, place, first_places.setdefault((vessel, name), place))
            self.faults += [self._located(fault, place) for fault in faults]
        return rows


def _by_column(error: InputError, cells: Mapping[str, Entry]) -> list[Fault]:
    """The faults of a row's model, each under the column that holds its key."""
    columns = {cell.place.key.rpartition(".")[2]: column for column, cell in cells.items()}
    return [Fault(columns.get(fault.key.rpartition(".")[2], fault.key), fault.message) for fault in error.faults]


def _lost_scatter(model: LimitState, of_rows: list[LimitState]) -> Iterator[str]:
    for key in model.random_inputs:
        if any(key not in other.random_inputs for other in of_rows):
            yield (
                f"The table makes {key} a fixed number where the study has it random. To keep the scatter, set "
                f"{key}.mean or .median."
            )


def read_details(model: LimitState, given: object) -> Details:
    """From a file's name, a DataFrame, or a list of tables. Raises `InputError` with every fault."""
    if isinstance(given, Details):
        if given.base is not model:
            raise InputError("the details were read for another model; give their file or DataFrame again as details")
        return given
    try:
        reader = _Reader(model, given)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(fault.under("details") for fault in faults_of(error)) from None
    rows = reader.rows()
    source = reader.source
    faults = reader.faults[:MOST_FAULTS]
    if len(reader.faults) > MOST_FAULTS:
        faults.append(Fault("", f"and {len(reader.faults) - MOST_FAULTS:,} more faults"))
    if faults:
        raise InputError(faults, source.name)
    models = list(reader.models.values())
    origins = dict.fromkeys(filter(None, [source.origin, *files_in(models)]))
    digest = hashlib.sha256(repr((source.units, source.records)).encode(errors="replace")).hexdigest()
    return Details(model, rows, tuple(origins), digest, tuple(_lost_scatter(model, models)))
