"""Standard output and standard error, made safe against a narrow encoding and a full disk."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO

from reliability.cli.spelling import spelled_out


class StreamError(Exception):
    """A standard stream cannot be written. It is no `OSError`, so that no library takes it for its own."""


class _ReadableStream(io.TextIOBase):
    """Spells out what the stream cannot encode. It has no `buffer`, so that no library can write past it."""

    def __init__(self, stream: TextIO, name: str) -> None:
        self._stream = stream
        self._name = name

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self._stream.encoding or "utf-8"

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        """Each text is flushed at once, so that a full disk is found here and not while Python exits."""
        if text == "":
            # Typer probes a stream with an empty text and ignores any error, which would then be lost.
            return 0
        try:
            self._stream.write(spelled_out(text, self.encoding))
            self._stream.flush()
        except OSError as error:
            self._discard_the_rest()
            # A reader such as `head` that has seen enough is no fault, and the command ends quietly.
            if isinstance(error, BrokenPipeError):
                raise
            raise StreamError(f"{self._name} cannot be written: {error.strerror or error}") from None
        return len(text)

    def _discard_the_rest(self) -> None:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self.fileno())


@contextmanager
def readable_streams() -> Iterator[None]:
    """Within this, any text can be printed, and a stream that cannot be written ends the command with exit code 2."""
    # Python has no stream at all where the caller closed it.
    output = _ReadableStream(sys.stdout or io.StringIO(), "standard output")
    errors = _ReadableStream(sys.stderr or io.StringIO(), "standard error")
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield
        except StreamError as error:
            with suppress(StreamError, OSError):
                errors.write(f"error: {error}\n")
            raise SystemExit(2) from None
