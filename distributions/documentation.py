"""The signature and the "Parameters" section of an input class, written from its fields."""

import inspect
import re
import textwrap
import types
import typing
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, ForwardRef, Literal, Protocol, runtime_checkable

from pydantic import BaseModel, PlainValidator
from pydantic.fields import FieldInfo

from distributions.errors import choose, listing

# In characters. With the margin that help() adds, the text fits a terminal that is 100 wide.
_WIDTH = 92
_INDENT = "    "
_HEADING = re.compile(r"^\w[\w ]*\n-{3,}$", re.MULTILINE)
_OWN_PARAMETERS = re.compile(r"^Parameters\n-{3,}$", re.MULTILINE)
_DOCTEST = re.compile(r"^>>> ", re.MULTILINE)


@runtime_checkable
class Measured(Protocol):
    """An item in the metadata of a field that knows the key's unit and range. Either may be empty."""

    @property
    def unit(self) -> str | None: ...

    @property
    def allowed(self) -> str: ...


@dataclass(frozen=True)
class Allowed:
    """The range of a key in words, such as "above 0". It documents the key and checks nothing."""

    allowed: str
    unit: str | None = None


class Choice:
    """Reads a key that takes one of `names`."""

    def __init__(self, names: Iterable[str], what: str) -> None:
        self.names = names
        self.what = what

    def __call__(self, word: object) -> str:
        return choose(word, self.names, self.what)


class _TypeName(str):
    """An annotation as text, which a signature shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _type_name(annotation: object) -> str:
    """The type as a user would write it, without modules and validators.

    >>> _type_name(tuple[Annotated[float, "checked"], ...] | None)
    'tuple[float, ...] | None'
    """
    origin = typing.get_origin(annotation)
    arguments = typing.get_args(annotation)
    if origin is Annotated:
        return _type_name(arguments[0])
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, arguments))}]"
    if origin in (typing.Union, types.UnionType):
        return " | ".join(dict.fromkeys(map(_type_name, arguments)))
    if origin is not None and arguments:
        return f"{_type_name(origin)}[{', '.join(map(_type_name, arguments))}]"
    if isinstance(annotation, list):
        return f"[{', '.join(map(_type_name, annotation))}]"
    if annotation is types.NoneType:
        return "None"
    if annotation is Ellipsis:
        return "..."
    if isinstance(annotation, ForwardRef):
        return annotation.__forward_arg__
    if isinstance(annotation, type):
        return annotation.__name__
    return str(annotation).removeprefix("typing.")


def _metadata(field: FieldInfo) -> Iterator[object]:
    """The field's own metadata, and that of X where its type is `X | None`."""
    yield from field.metadata
    if typing.get_origin(field.annotation) in (typing.Union, types.UnionType):
        for member in typing.get_args(field.annotation):
            if typing.get_origin(member) is Annotated:
                yield from typing.get_args(member)[1:]


def _in_reading_order(kind: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields: the required ones first, and those of the class itself before those that it inherits."""
    fields = kind.model_fields
    keys: list[str] = []
    for base in kind.__mro__:
        keys += [key for key in inspect.get_annotations(base) if key in fields]
    required_first = sorted([*keys, *fields], key=lambda key: not fields[key].is_required())
    return {key: fields[key] for key in required_first}


def _default(field: FieldInfo) -> object:
    if field.is_required():
        return inspect.Parameter.empty
    if field.default_factory is not None:
        return _TypeName("<factory>")
    return field.default


def signature_of(kind: type[BaseModel]) -> inspect.Signature:
    """One keyword-only parameter for each field."""
    parameters = []
    for key, field in _in_reading_order(kind).items():
        annotation = _TypeName(_type_name(field.annotation))
        parameter = inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=_default(field))
        parameters.append(parameter.replace(annotation=annotation))
    return inspect.Signature(parameters)


def _as_sentence(description: str) -> str:
    """With a full stop, and a capital unless it begins with a symbol or a key, whose letter case has a meaning."""
    if re.match(r"(a|[a-z]{2}[a-z'-]*)[,:;]?( |$)", description) and not description.startswith("ln "):
        description = description[0].upper() + description[1:]
    return description.removesuffix(".") + "."


def _sentences(field: FieldInfo) -> Iterator[str]:
    if field.description:
        yield _as_sentence(field.description)
    for item in _metadata(field):
        if isinstance(item, PlainValidator) and isinstance(item.func, Choice):
            yield f"One of: {listing(item.func.names)}."
        elif isinstance(item, Measured):
            if item.unit:
                yield f"Unit: {item.unit}."
            if item.allowed:
                yield f"Range: {item.allowed}."


def _entry(key: str, field: FieldInfo) -> Iterator[str]:
    """The lines of one parameter, in the numpydoc format."""
    type_name = _type_name(field.annotation)
    if field.is_required():
        yield f"{key} : {type_name}"
    elif field.default is None or field.default_factory is not None:
        yield f"{key} : {type_name.removesuffix(' | None')}, optional"
    else:
        yield f"{key} : {type_name}, default {field.default!r}"
    text = " ".join(_sentences(field))
    yield from textwrap.wrap(text, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT, break_on_hyphens=False)


def _split_at_sections(text: str) -> tuple[str, str]:
    """The opening prose of a docstring, and its sections. A doctest without a heading becomes "Examples"."""
    heading = _HEADING.search(text)
    if heading:
        return text[: heading.start()], text[heading.start() :]
    doctest = _DOCTEST.search(text)
    if doctest:
        return text[: doctest.start()], f"Examples\n--------\n{text[doctest.start() :]}"
    return text, ""


def docstring_of(kind: type[BaseModel], written: str | None) -> str | None:
    """The `written` docstring with a "Parameters" section before its other sections, unless it has its own."""
    text = inspect.cleandoc(written or kind.__name__)
    if not kind.model_fields or _OWN_PARAMETERS.search(text):
        return written
    lines = ["Parameters", "----------"]
    for key, field in _in_reading_order(kind).items():
        lines += _entry(key, field)
    prose, sections = _split_at_sections(text)
    return "\n\n".join([prose.rstrip(), "\n".join(lines), sections]).strip()
