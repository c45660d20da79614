"""The data files that a model was built from, and where a relative path starts."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeVar, runtime_checkable

from pydantic import PlainValidator

from distributions.errors import Fault, InputError, shown
from distributions.spec import Spec, faults_of
from reliability.io.text import read_bytes

_FOLDER: ContextVar[Path] = ContextVar("folder", default=Path())
_Source = TypeVar("_Source")


@contextmanager
def relative_to(folder: Path) -> Iterator[None]:
    """Inside this block, a relative path starts at `folder`."""
    token = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(token)


@dataclass(frozen=True, repr=False)
class DataFile:
    """A file as it was named and as it was read. Whatever holds a file's content has one as its `origin`."""

    name: str
    path: Path = field(compare=False)
    sha256: str

    def __repr__(self) -> str:
        return repr(self.name)


def name_of(origin: DataFile | None) -> str | None:
    """The file's name for an `InputError`. None if the data did not come from a file."""
    if origin is None:
        return None
    return origin.name


def table_name(origin: DataFile | None) -> str:
    """What a message calls a table, whether it came from a file or from a DataFrame."""
    return name_of(origin) or "the table"


def locate(name: object) -> Path:
    """The path of the file with this name. A name that was written on Windows works on other systems too."""
    if not isinstance(name, str | os.PathLike) or not str(name).strip():
        raise ValueError(f"needs the name of a file in quotes, not {shown(name)}")
    as_written = _FOLDER.get() / name
    with_slashes = _FOLDER.get() / str(name).replace("\\", "/")
    if not os.path.lexists(as_written) and os.path.lexists(with_slashes):
        return with_slashes
    return as_written


def read_file(name: object, limit: int) -> tuple[bytes, DataFile]:
    """The content of a file of at most `limit` bytes, and the record of where it came from."""
    path = locate(name)
    content = read_bytes(path, limit)
    return content, DataFile(str(name), path.absolute(), hashlib.sha256(content).hexdigest())


@runtime_checkable
class _FromOneFile(Protocol):
    @property
    def origin(self) -> object: ...


@runtime_checkable
class _FromSeveralFiles(Protocol):
    @property
    def origins(self) -> Iterable[DataFile]: ...


@runtime_checkable
class _Columns(Protocol):
    """A DataFrame or a measured record. The hash of a checkpoint of format 1 does not include the file of a record."""

    @property
    def columns(self) -> object: ...


def _parts_of(node: object) -> Iterable[object]:
    if isinstance(node, Spec):
        return node.given().values()
    if isinstance(node, Mapping):
        return node.values()
    if isinstance(node, tuple | list):
        return node
    return ()


def files_in(node: object) -> Iterator[DataFile]:
    """The data files in a model, or in any part of one."""
    # The tests for protocols are slow, and most parts of a model are numbers or plain containers.
    if isinstance(node, float | int | str | None):
        return
    if not isinstance(node, Spec | dict | list):
        if isinstance(node, _Columns):
            return
        if isinstance(node, _FromOneFile) and isinstance(node.origin, DataFile):
            yield node.origin
        if isinstance(node, _FromSeveralFiles):
            yield from node.origins
    for part in _parts_of(node):
        yield from files_in(part)


def naming_the_file(read: Callable[[_Source], object]) -> PlainValidator:
    """The validator for a key that names a file. Each of its faults begins with the name of that file."""

    def validate(source: _Source) -> object:
        try:
            return read(source)
        except InputError as error:
            messages = [str(InputError([fault], error.file)) for fault in faults_of(error)]
            raise InputError(Fault("", message) for message in messages) from None

    return PlainValidator(validate)
