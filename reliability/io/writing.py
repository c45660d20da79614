"""Writing a file so that a full disk or a crash never leaves a part of it in place of a good one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from distributions.errors import InputError

# Enough that two processes which write into one folder never choose the same name.
_RANDOM_NAME_BYTES = 6


def cannot_write(path: Path, error: OSError) -> InputError:
    """The message for a file that the system would not write."""
    message = f"cannot be written: {error.strerror or error}"
    if not path.parent.is_dir():
        message += "; make its folder first"
    return InputError(message, str(path))


@contextmanager
def temporary_beside(path: Path) -> Iterator[Path]:
    """A new, empty file in the same folder, which is removed afterwards."""
    temporary = path.with_name(f".{secrets.token_hex(_RANDOM_NAME_BYTES)}.tmp")
    try:
        temporary.touch(exist_ok=False)
        try:
            yield temporary
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def write_atomically(path: Path, content: bytes) -> None:
    """A reader sees the old file or the new one, never a part. Raises `InputError` if it cannot be written."""
    target = Path(os.path.realpath(path))
    with temporary_beside(target) as temporary:
        with temporary.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
