"""The result of an analysis. It holds plain data, and neither solves, draws nor saves."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

FORMAT = 1
# What a spectral load adds to a result.
_SEA_ROWS = (
    *(f"damage_by_{part}" for part in ("sea_state", "heading", "condition", "component")),
    "exceedance",
    "envelope",
)
_SEA_VALUES = ("equivalent_weibull", "rec56")


class Check(NamedTuple):
    """A closed form or a separate calculation (`expected`), beside the run's own value (`computed`)."""

    name: str
    expected: float
    computed: float
    agrees: bool


class Year(NamedTuple):
    """`pf` is cumulative from the year `since`. `annual_pf` assumes survival to the start of this year."""

    year: float
    pf: float
    annual_pf: float
    cov: float | None

    @property
    def since(self) -> float:
        """The year from which `pf` counts: that of the last inspection before this row's end, or else 0."""
        return float(getattr(self, "condition", {}).get("since", 0.0))

    @property
    def given(self) -> str:
        """What `pf` is conditional on, in words. Empty if it is conditional on nothing."""
        return str(getattr(self, "condition", {}).get("given", ""))


class UpdatedYear(Year):
    """A year of a life with inspections. It unpacks as a `Year`, and its plain form adds `since` and `given`."""

    condition: Mapping[str, Any] = MappingProxyType({})

    @classmethod
    def of(cls, row: Year, since: float, given: str) -> "UpdatedYear":
        updated = cls(*row)
        updated.condition = {"since": since, "given": given}
        return updated

    def _asdict(self) -> dict[str, Any]:
        return {**super()._asdict(), **self.condition}


def _stored_year(row: Mapping[str, Any]) -> Year:
    year = Year(**{key: value for key, value in row.items() if key not in ("since", "given")})
    return UpdatedYear.of(year, row["since"], row["given"]) if "since" in row else year


@dataclass(frozen=True)
class MethodEstimate:
    """One method's answer. Approximations have design points; samplers have `cov` and `interval`."""

    pf: float
    beta: float
    evaluations: int
    cov: float | None = None
    interval: tuple[float, float] | None = None
    samples: int | None = None
    design_point: Mapping[str, float] | None = None
    design_points: tuple[Mapping[str, Any], ...] | None = None
    breitung: float | None = None
    hohenbichler: float | None = None
    tvedt: float | None = None
    # Evaluations, pf and the ends of its interval, after each round of sampling.
    history: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)


def frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return MappingProxyType({key: frozen(item) for key, item in value.items()})
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def plain(value: Any, *, strict: bool = True) -> Any:
    """As dicts, lists and numbers. If `strict`, what is not finite becomes None, as JSON needs."""
    if (kind := type(value)) is float:
        return None if strict and not math.isfinite(value) else value
    if kind is str or value is None:
        return value
    if kind is dict:
        return {key: plain(item, strict=strict) for key, item in value.items()}
    if kind is list:
        return [plain(item, strict=strict) for item in value]
    if is_dataclass(value):
        value = {f.name: item for f in fields(value) if (item := getattr(value, f.name)) is not None}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: plain(item, strict=strict) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item, strict=strict) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if strict and isinstance(value, float) and not math.isfinite(value) else value


class Record:
    """Read-only fields. A field given as a function is worked out when it is first asked for."""

    format: int
    command: str
    title: str
    version: str
    seed: int
    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]

    # What each field is when it is absent. Absent fields are left out of `to_dict`.
    _absent: ClassVar[dict[str, Any]] = {}
    # What turns the plain form of a field into its typed form.
    _typed: ClassVar[dict[str, Callable[[Any], Any]]] = {}
    # The fields that `to_frame` offers, the main one first.
    _tables: ClassVar[tuple[str, ...]] = ()
    # The table that a CSV file holds, if not the main one.
    _sheet: ClassVar[str | None] = None
    _fields: dict[str, Any]
    # The study and the workings behind a fresh result. They are not saved with it.
    _context: dict[str, Any]

    def __init__(self, **given: Any) -> None:
        object.__setattr__(self, "_fields", given)
        object.__setattr__(self, "_context", {})

    def _with(self, **context: Any) -> Self:
        self._context.update(context)
        return self

    @classmethod
    def _extending(cls, base: "Record", /, **more: Any) -> Self:
        return cls(**{**base._fields, **more})._with(**base._context)

    def to_frame(self, table: str | None = None) -> Any:
        """A pandas table of one field, such as `estimates` or `by_year`; of the main one by default."""
        from reliability.analysis.frames import result_frame

        return result_frame(self, table or self._tables[0])

    def _repr_html_(self) -> str:
        from reliability.analysis.frames import notebook_html

        return notebook_html(self)

    @classmethod
    def _required(cls) -> list[str]:
        declared = (name for base in cls.__mro__ for name in inspect.get_annotations(base))
        return [name for name in declared if not name.startswith("_") and name not in cls._absent]

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, Record) and self.to_dict() == other.to_dict()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or (name not in self._fields and name not in self._absent):
            raise AttributeError(f"{type(self).__name__} has no field {name!r}")
        value = self.__dict__[name] = frozen(self._worked_out(name))
        return value

    def _worked_out(self, name: str) -> Any:
        value = self._fields.get(name, self._absent.get(name))
        if callable(value):
            value = self._fields[name] = value()
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields, *self._absent})

    def _plain(self, *, strict: bool, only: Iterable[str] | None = None) -> dict[str, Any]:
        names = [name for name in only or self._fields if name in self._fields]
        return {name: plain(self._worked_out(name), strict=strict) for name in names}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain values, with None for what is not finite."""
        return self._plain(strict=True)

    @classmethod
    def _from_plain(cls, data: Mapping[str, Any]) -> Any:
        typed = cls._typed
        return cls(**{key: typed[key](v) if key in typed and v is not None else v for key, v in data.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_plain, (self._plain(strict=False),)


class Result(Record):
    """What `analyze` gives. Where nothing is random, `pf`, `beta`, `interval` and `method` are None.

    After inspections, `given` says in words what `pf` is conditional on.
    """

    limit_state: str
    years: float | None
    units: Mapping[str, str]
    nominal: Mapping[str, float]
    pf: float | None
    beta: float | None
    interval: tuple[float, float] | None
    method: str | None
    given: str
    reason: str
    complete: bool
    estimates: Mapping[str, MethodEstimate]
    importance: Mapping[str, float]
    modes: Mapping[str, Mapping[str, Any]]
    few_tests: Mapping[str, float]
    by_year: tuple[Year, ...]
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    inputs: tuple[Mapping[str, Any], ...]
    assumptions: tuple[str, ...]
    sources: tuple[str, ...]

    _absent: ClassVar[dict[str, Any]] = {
        **dict.fromkeys(("pf", "beta", "interval", "method", "years")),
        **{
            name: {}
            for name in ("estimates", "importance", "modes", "nominal", "few_tests", "updated_inputs", *_SEA_VALUES)
        },
        **dict.fromkeys(("by_year", "checks", "warnings", "crack_size", "inspections", *_SEA_ROWS), ()),
        "given": "",
        "reason": "",
        "complete": True,
    }
    _typed: ClassVar[dict[str, Callable[[Any], Any]]] = {
        "estimates": lambda each: {
            name: MethodEstimate(**{key: frozen(v) for key, v in one.items()}) for name, one in each.items()
        },
        "by_year": lambda rows: [_stored_year(row) for row in rows],
        "checks": lambda rows: [Check(**row) for row in rows],
    }

    _tables: ClassVar[tuple[str, ...]] = (
        "estimates",
        "importance",
        "by_year",
        "checks",
        "modes",
        "nominal",
        "answer",
        "inputs",
        "crack_size",
        "inspections",
        "updated_inputs",
        *_SEA_ROWS,
        *_SEA_VALUES,
    )
    _sheet: ClassVar[str | None] = "answer"

    def __repr__(self) -> str:
        if self.pf is None:
            return f"Result(nominal={dict(self.nominal)})"
        return f"Result(pf={self.pf:.4g}, beta={self.beta:.4g}, interval={self.interval}, method={self.method!r})"
