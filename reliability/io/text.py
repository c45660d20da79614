"""The one place where a user's file becomes text."""

import codecs
import io
from pathlib import Path

from distributions.errors import InputError, listing

# Small beside any limit on memory, and large enough to read at the speed of the disk.
_BLOCK_BYTES = 1 << 20
# UTF-16 without a byte order mark shows itself in so many bytes at the start.
_SNIFFED_BYTES = 400
# In UTF-16, half of the bytes of Latin text are zero. This share leaves room for other letters.
_UTF16_ZERO_SHARE = 0.25
_BYTES_PER_MB = 1e6
# UTF-32 comes first, because one of its marks begins with a mark of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _advice_for_missing(path: Path) -> str:
    """A file that is only spelt alike holds other data, so the files of the same type are listed without a guess."""
    neighbours = sorted(other.name for other in path.parent.glob("*"))
    for name in neighbours:
        # Windows hides suffixes, so a name often lacks one or has one too many.
        if path.name.casefold() in (name.casefold(), Path(name).stem.casefold()):
            return f"did you mean {name}?"
    same_type = [name for name in neighbours if Path(name).suffix.casefold() == path.suffix.casefold()]
    if same_type and path.suffix:
        return f"check the path. The {path.suffix} files in that folder are {listing(same_type)}"
    return "check the path"


def _read_up_to(path: Path, limit: int) -> bytes:
    """In blocks, because `read(limit)` reserves memory for the whole limit however small the file is."""
    too_large = InputError(f"is larger than the limit of {limit / _BYTES_PER_MB:g} MB", str(path))
    if path.stat().st_size > limit:
        raise too_large
    content = io.BytesIO()
    with path.open("rb") as stream:
        # A pipe states no size, so the limit is also checked while reading.
        while content.tell() <= limit:
            block = stream.read(_BLOCK_BYTES)
            if not block:
                return content.getvalue()
            content.write(block)
    raise too_large


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        if path.is_dir():
            raise InputError("is a folder; name a file in it", str(path))
        if not path.exists():
            raise InputError(f"no such file; {_advice_for_missing(path)}", str(path))
        return _read_up_to(path, limit)
    except InputError:
        raise
    except MemoryError:
        raise InputError("is too large for the memory that is available", str(path)) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    except ValueError as error:
        raise InputError(f"cannot be read: {error}", str(path)) from None


def is_plain_ascii(content: bytes) -> bool:
    """Whether the content needs no decoding. UTF-16 can consist of ASCII bytes too, but many of them are zero."""
    return content.isascii() and b"\0" not in content[:_SNIFFED_BYTES]


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return [encoding]
    head = content[:_SNIFFED_BYTES]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > _UTF16_ZERO_SHARE * len(head):
            return [encoding]
    return ["utf-8", "cp1252"]


def decode(content: bytes, name: str) -> str:
    """Text with plain line ends, from UTF-8, UTF-16 or UTF-32, or else Windows' Western code page."""
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("is not text in a known encoding; save it as UTF-8", name)
