"""Reading and checking a table of details, all of it before any is solved."""

import functools
import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from distributions import Distribution, units
from distributions.errors import Fault, InputError, choose, nearest, shown
from distributions.spec import faults_of, finite
from reliability.inputs.cells import Notation
from reliability.inputs.files import DataFile, files_in
from reliability.inputs.quantity import Quantity
from reliability.inputs.slots import substitute
from reliability.inputs.table import MOST_FAULTS, read_table
from reliability.limit_states.base import LimitState
from reliability.study.details.columns import Place, changed, changes_of, places, spelling

POSITION = ("x", "y", "z")
_PASSING = re.compile(
    r"(name|vessel|[xyz]|position|location|frame|segment|drawing|description|(note|remark|comment)s?([_.\d].*)?)"
)
# No rule compares these with another key, so a row that sets only them needs no model of its own to be checked.
_FREE = {"stress_range", "pressure_range", "weibull_shape", "mean_stress", "scf", "stress_error", "miner_sum", "ctod"}
_STRESS_KEYS = {
    *("stress_range", "stress_range_near", "stress_range_far", "pressure_range", "stress", "pressure", "moment"),
    *("mean_stress", "section_modulus", "scf", "file", "factor", "point"),
}
_LENGTH = Place("position", (), None, Quantity("m"))


def _sets_the_stress(place: Place) -> bool:
    return place.paths[0][-1] in _STRESS_KEYS and place.parameter in (None, "mean", "median", "scale")


class Row(NamedTuple):
    """`model` is shared by all the rows that differ only in their `values`, which are numbers or distributions."""

    name: str
    carried: dict[str, Any]
    model: LimitState
    values: dict[str, Any]
    # What the reader of the table has to say about this row.
    warnings: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.carried['vessel']}/{self.name}" if "vessel" in self.carried else self.name

    def seed(self, seed: int) -> int:
        return int.from_bytes(hashlib.blake2b(f"{seed} {self.label}".encode(errors="replace"), digest_size=8).digest())

    def own_model(self) -> LimitState:
        numbers = self.model.numbers
        return substitute(
            self.model, {p: value for key, value in self.values.items() for p in numbers[key].paths}, check=True
        )


@dataclass(frozen=True, repr=False)
class Details:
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


class _Source(NamedTuple):
    """Each record has its place, for messages, and its cells that are not empty."""

    name: str | None
    origin: DataFile | None
    units: dict[str, str]
    records: list[tuple[str, dict[str, Any]]]
    notation: Notation


def _flat(entry: Mapping[Any, Any], known: Mapping[str, Place], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `stress_error.cov = 0.2` as a table. One that is a whole distribution or curve stays so."""
    for key, value in entry.items():
        column = f"{prefix}{key}"
        is_whole = (
            isinstance(value, Mapping)
            and spelling(column) in known
            and {"dist", "fit", "basis"} & {str(k).lower() for k in value}
        )
        if isinstance(value, Mapping) and not is_whole:
            yield from _flat(value, known, f"{column}.")
        elif value is not None and not (isinstance(value, str | float) and str(value) in ("", "nan")):
            yield column, value


def _source(given: Any, known: Mapping[str, Place]) -> _Source:
    if isinstance(given, list | tuple):
        if not given or not all(isinstance(entry, Mapping) for entry in given):
            raise InputError([Fault("details", f"needs a file, or one or more [[details]] tables, not {shown(given)}")])
        records = [(f"details[{n}]", dict(_flat(entry, known))) for n, entry in enumerate(given, 1)]
        return _Source(None, None, {column: "" for _, cells in records for column in cells}, records, Notation())
    table = read_table(given, ["name", *known])
    if twice := [i for i, name in enumerate(table.header) if name in table.header[:i] or not name]:
        raise table.error(
            (None, i, "stands twice; keep one" if table.header[i] else "has cells but no name") for i in twice
        )
    rows = zip(table.row_numbers, table.rows, strict=True)
    records = [
        (f"row {number}", {c: cell for c, cell in zip(table.header, cells, strict=True) if cell})
        for number, cells in rows
    ]
    return _Source(table.name, table.origin, dict(zip(table.header, table.units, strict=True)), records, table.notation)


class _Reader:
    def __init__(self, model: LimitState, given: Any) -> None:
        known = places(model)
        self.model, self.source = model, _source(given, known)
        self.faults: list[Fault] = []
        self.columns: dict[str, tuple[Place | str, float]] = {}
        self.models: dict[Any, tuple[LimitState, list[str]]] = {}
        self.structural = model.structural_keys()
        for column, unit in self.source.units.items():
            try:
                self.columns[column] = self._column(column if column in known else spelling(column), unit, known)
            except ValueError as error:
                self.faults.append(Fault(f"column {column}", str(error)))
        if "name" not in [place for place, _ in self.columns.values()]:
            self.faults.append(Fault("column name", "is missing; every detail needs a name"))

    def _column(self, word: str, unit: str, known: Mapping[str, Place]) -> tuple[Place | str, float]:
        place: Place | str = known.get(word, word) if word != "name" else word
        if isinstance(place, str) and not _PASSING.fullmatch(word):
            close = nearest(word, [*known, "name", "vessel", "note"])
            raise ValueError(
                f"is no key of this study; {f'did you mean {close[0]!r}? ' if close else ''}To carry it "
                "along, start its name with note"
            )
        for column, (other, _) in self.columns.items():
            if other is place or (isinstance(other, str) and other == place):
                raise ValueError(f"says the same as column {column}; keep one")
        conditions = getattr(getattr(self.model, "load", None), "conditions", ())
        if (
            isinstance(place, Place)
            and place.paths[0][:-1] == ("load",)
            and conditions
            and all(getattr(c, place.key, None) is not None for c in conditions)
        ):
            raise ValueError(f"has no effect, since every condition has its own; head it {conditions[0].name}.{word}")
        target = place.unit if isinstance(place, Place) else "m" if word in POSITION else unit
        if unit and target is None:
            raise ValueError(f"takes no unit, but has {unit}")
        return place, units.factor(unit, target or "") if unit else 1.0

    def _cells(self, record: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, tuple[Place, Any]], list[Fault]]:
        carried: dict[str, Any] = {}
        cells, faults, notation = {}, [], self.source.notation
        for column, cell in record.items():
            place, factor = self.columns.get(column, (None, 1.0))
            try:
                if isinstance(place, Place):
                    cells[column] = place, place.read(cell, notation, factor)
                elif place in POSITION:
                    carried[place] = finite(_LENGTH.read(cell, notation, factor))
                elif place:
                    carried[place] = str(cell)
            except ValueError as error:
                faults.append(Fault(column, str(error)))
        return carried, cells, faults

    def _varies(self, place: Place, value: Any) -> bool:
        """Whether rows that differ in this can be solved as arrays."""
        if not place.quantity or place.quantity.fixed or place.key in self.structural or not value:
            return False
        return isinstance(value, float) or (
            isinstance(value, Distribution) and not self.model.correlations and value.family != "fit"
        )

    def _model(
        self, record: Mapping[str, Any], cells: dict[str, tuple[Place, Any]]
    ) -> tuple[LimitState, dict[str, Any]]:
        changes = changes_of(self.model, cells)
        values = {key: value for key, (place, value) in changes.items() if self._varies(place, value)}
        kind = (
            *((c, repr(record[c])) for c, (p, _) in cells.items() if p.key not in values),
            *((k, type(v)) for k, v in values.items()),
        )
        if kind not in self.models:
            self.models[kind] = changed(self.model, changes), list(values)
        elif not values.keys() <= _FREE:
            Row("", {}, self.models[kind][0], values).own_model()
        return self.models[kind][0], values

    @functools.cached_property
    def _stress_columns(self) -> dict[str, str]:
        """The keys that set the size of the stress and have a value in the study, each with its column."""
        columns = {}
        for column, (place, _) in self.columns.items():
            if isinstance(place, Place) and place.given is not None and _sets_the_stress(place):
                columns[place.key] = column
        return columns

    def _blank_stresses(self, cells: Mapping[str, tuple[Place, Any]]) -> Iterator[str]:
        """A stress belongs to one detail, so a blank cell is more often forgotten than meant."""
        given = {place.key for place, _ in cells.values() if _sets_the_stress(place)}
        for key, column in self._stress_columns.items():
            if key not in given:
                yield (
                    f"The cell in column {column} is blank, so this detail takes the study's {key}. If that is "
                    "meant, write the value into the cell."
                )

    def rows(self) -> list[Row]:
        rows = []
        seen: dict[Any, str] = {}
        kinds = [place for place, _ in self.columns.values()]
        for where, record in self.source.records:
            carried, cells, faults = self._cells(record)
            name = carried.pop("name", "")
            try:
                row = Row(name, carried, *self._model(record, cells), tuple(self._blank_stresses(cells)))
                rows.append(row)
            except InputError as error:
                keys = {place.key.rpartition(".")[2]: column for column, (place, _) in cells.items()}
                faults += [Fault(keys.get(f.key.rpartition(".")[2], f.key), f.message) for f in error.faults]
            faults += [
                Fault(key, "is empty")
                for key, cell in (("name", name), ("vessel", carried.get("vessel")))
                if key in kinds and not cell
            ]
            if name.casefold() in ("total", "sum", "grand total", "average", "```"):
                faults.append(Fault("name", f"{name!r} looks like no detail; remove the row, or rename it"))
            if name and (first := seen.setdefault((carried.get("vessel"), name), where)) != where:
                faults.append(Fault("name", f"{name!r} is already the name of {first}; give each its own"))
            self.faults += [
                Fault(f"{where}, column {f.key}" if self.source.name else f"{where}.{f.key}", f.message) for f in faults
            ]
        return rows


def read_details(model: LimitState, given: Any) -> Details:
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
    rows, source, faults = reader.rows(), reader.source, reader.faults
    if faults:
        rest = [Fault("", f"and {len(faults) - MOST_FAULTS:,} more faults")] * (len(faults) > MOST_FAULTS)
        raise InputError([*faults[:MOST_FAULTS], *rest], source.name)
    templates: Sequence[LimitState] = [template for template, _ in reader.models.values()]
    fixed = dict.fromkeys(key for each in templates for key in model.random_inputs if key not in each.random_inputs)
    notes = [
        f"The table makes {key} a fixed number where the study has it random. To keep the scatter, set "
        f"{key}.mean or .median."
        for key in fixed
    ]
    origins = dict.fromkeys([*filter(None, [source.origin]), *files_in(templates)])
    digest = hashlib.sha256(repr((source.units, source.records)).encode(errors="replace")).hexdigest()
    return Details(model, rows, tuple(origins), digest, tuple(notes))
