"""The base of every declared input: frozen, checked once, and reporting all its faults together."""

import functools
import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, TypeAdapter, ValidationError

from distributions.errors import Fault, InputError, choose, nearest, shown, suggestion

_Rule = TypeVar("_Rule", bound=Callable[[Any], Iterator[Fault]])


def rule(method: _Rule) -> _Rule:
    """Mark a method that yields the faults between several keys."""
    method.is_rule = True  # type: ignore[attr-defined]
    return method


def faults_so_far(method: Callable[[], Iterator[Fault]]) -> Iterator[Fault]:
    """A rule's faults, up to where it needs a key that is itself at fault and so is absent."""
    try:
        yield from method()
    except AttributeError as error:
        owner = error.obj
        if not isinstance(owner, Spec) or error.name not in type(owner).model_fields:
            raise


def in_turn(*stages: Iterator[Fault]) -> Iterator[Fault]:
    """The faults of the first stage that has any, so each stage may rely on those before it."""
    for stage in stages:
        if (first := next(stage, None)) is not None:
            yield first
            yield from stage
            return


def finite(value: object) -> float:
    """`value` as a float, if it is a finite number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"needs a number, not {shown(value)}")
    if not abs(value if isinstance(value, int) else float(value)) <= 1e300:
        raise ValueError(f"needs a finite number, not {shown(value)}")
    return float(value)


def _whole(value: object) -> int:
    number = finite(value)
    if number != math.floor(number):
        raise ValueError(f"needs a whole number, not {shown(value)}")
    return int(value) if isinstance(value, numbers.Integral) else int(number)


Finite = Annotated[float, PlainValidator(finite)]
Whole = Annotated[int, PlainValidator(_whole)]


def one_of(names: Iterable[str], what: str) -> PlainValidator:
    """Validator for a key that takes one of `names`."""
    return PlainValidator(lambda word: choose(word, names, what))


def table_of(kind: Callable[..., object]) -> PlainValidator:
    """Validator for a key that takes one `kind` of input, or a table of its keys."""

    def read(value: object) -> object:
        if type(value) is kind:
            return value
        if not isinstance(value, Mapping):
            raise ValueError(f"needs a table in {{ }}, not {shown(value)}")
        return kind(**{str(key): item for key, item in value.items()})

    return PlainValidator(read)


def fold_keys(table: Mapping[Any, Any]) -> tuple[dict[str, Any], list[Fault]]:
    """The table with its keys in lower case, and a fault for each key that then stands twice."""
    folded: dict[str, Any] = {}
    faults = []
    for key, value in table.items():
        name = str(key).strip().lower()
        if name in folded:
            faults.append(Fault(name, "is given twice, in different letter case; keep one"))
        if value is not None:
            folded[name] = value
    return folded, faults


def faults_of(error: ValueError) -> list[Fault]:
    """The faults that any validator's exception stands for."""
    return list(error.faults) if isinstance(error, InputError) else [Fault("", str(error))]


@functools.cache
def _rules_of(kind: type) -> list[str]:
    members = (pair for base in reversed(kind.__mro__) for pair in vars(base).items())
    return list(
        {name: None for name, member in members if callable(member) and getattr(member, "__dict__", {}).get("is_rule")}
    )


@functools.cache
def field_names(kind: type[BaseModel]) -> tuple[str, ...]:
    """The keys of a kind of input. Asking pydantic each time would slow the sampling."""
    return tuple(kind.model_fields)


class Spec(BaseModel):
    """A declared input. Building one with bad values raises `InputError`."""

    # No prefix is reserved, since Munse's model_error is a key.
    model_config = ConfigDict(
        frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True, protected_namespaces=()
    )

    def __init__(self, /, **given: Any) -> None:
        fields = type(self).model_fields
        data, faults = fold_keys(given)
        spoilt: set[str] = set()
        for key in [key for key in data if key not in fields]:
            del data[key]
            spoilt.update(nearest(key, set(fields) - set(data)))
            faults.append(Fault(key, f"unknown key; {self._mend_for(key)}"))
        try:
            super().__init__(**self._prepare(data))
        except ValidationError as error:
            faults += self._translate(error, spoilt)
            spoilt.update(str(item["loc"][0]) for item in error.errors())
        faults += (self._partial(data, spoilt) if spoilt else self)._broken_rules()
        if faults:
            raise InputError(faults)

    @classmethod
    def _prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        return data

    @classmethod
    def _mend_for(cls, unknown_key: str) -> str:
        return suggestion(unknown_key, cls.model_fields)

    @classmethod
    def _translate(cls, error: ValidationError, misspelt: set[str]) -> Iterator[Fault]:
        for item in error.errors():
            key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in item["loc"])[1:]
            cause = item.get("ctx", {}).get("error")
            if isinstance(cause, ValueError):
                yield from (fault.under(key) for fault in faults_of(cause))
            elif item["type"] == "too_long":
                limits = item["ctx"]
                yield Fault(key, f"may have at most {limits['max_length']} entries, but has {len(item['input'])}")
            elif item["type"] == "string_too_short":
                yield Fault(key, "must not be empty")
            elif item["type"] != "missing":
                wanted = _EXPECTED.get(item["type"])
                text = f"needs {wanted}" if wanted else item["msg"].replace("Input should", "must")
                yield Fault(key, f"{text}, not {shown(item['input'])}")
            elif key not in misspelt:
                about = cls.model_fields[key].description if key in cls.model_fields else None
                yield Fault(key, f"is missing; add it{f' ({about})' if about else ''}")

    @classmethod
    def _partial(cls, data: dict[str, Any], spoilt: set[str]) -> Self:
        """The sound keys alone, so that the rules which need no others can still be tried."""
        values = {}
        data = cls._prepare(data)
        for key, field in cls.model_fields.items():
            if key not in spoilt and key in data:
                kind: Any = Annotated[(field.annotation, *field.metadata, None)]
                values[key] = TypeAdapter(kind).validate_python(data[key])
        partial = cls.model_construct(**values)
        for key in spoilt:
            partial.__dict__.pop(key, None)
        return partial

    def _broken_rules(self) -> list[Fault]:
        return [fault for name in _rules_of(type(self)) for fault in faults_so_far(getattr(self, name))]

    def _absent(self, *keys: str) -> bool:
        """Whether none of `keys` was given. Unlike reading a key, this lets a rule go on past one that is at fault."""
        return all(self.__dict__.get(key, ...) is None for key in keys)

    def given(self) -> dict[str, Any]:
        """The keys that differ from their defaults."""
        fields = type(self).model_fields
        values = {key: getattr(self, key) for key in fields}
        return {
            key: value
            for key, value in values.items()
            if value is not None and (key in self.model_fields_set or value != fields[key].default)
        }

    def as_written(self) -> dict[str, Any]:
        """The keys that build this input again, before any conversion that depends on another key."""
        return self.given()

    def replace(self, **changes: Any) -> Self:
        """A copy with some keys changed, checked like a new one. None removes a key."""
        return type(self)(**{**self.as_written(), **changes})

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """The same as `replace`. pydantic's own copy would skip the checks and keep values derived from old keys."""
        return self.replace(**(update or {}))

    def copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:  # type: ignore[override]
        """pydantic's older name for `model_copy`."""
        return self.model_copy(update=update, deep=deep)

    def held_while_varying(self, key: str) -> dict[str, float]:
        """Keys that follow from `key` when they are absent, but that a sweep or a derivative of it must not move."""
        return {}

    def unchecked(self, changes: Mapping[str, Any]) -> Self:
        """A copy with some keys changed and nothing checked: the way arrays of samples get in."""
        copy = object.__new__(type(self))
        values = {key: self.__dict__[key] for key in field_names(type(self)) if key in self.__dict__}
        object.__setattr__(copy, "__dict__", {**values, **changes})
        object.__setattr__(copy, "__pydantic_fields_set__", self.__pydantic_fields_set__)
        object.__setattr__(copy, "__pydantic_extra__", None)
        object.__setattr__(copy, "__pydantic_private__", self.__pydantic_private__)
        return copy

    def __repr_args__(self) -> Iterable[tuple[str, Any]]:
        return self.given().items()


_EXPECTED = {
    "tuple_type": "a list in [ ]",
    "model_type": "a table in { }",
    "dict_type": "a table in { }",
    "string_type": "a text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}
