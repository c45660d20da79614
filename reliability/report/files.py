"""Saving results, and loading them again."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from distributions.errors import InputError, shown
from reliability.analysis.result import Record, Result
from reliability.analysis.stored import from_stored, json_text, to_stored
from reliability.decisions.results import Calibration, CodeCalibration, Match, Plan, Sensitivity, Sizing
from reliability.inference.result import Fit, netcdf
from reliability.inputs.fit_files import stored_in
from reliability.inputs.text import decode, read_bytes
from reliability.inputs.writing import temporary_beside, write_atomically
from reliability.study.details.result import Vessel

__all__ = ["DATA", "FITS", "PAGES", "check_output", "load_result", "save", "write_atomically"]

DATA = (".json", ".csv", ".xlsx")
FITS = (".nc", *DATA)
PAGES = (".html", ".htm")
_MAX_BYTES = 2_000_000_000
_KINDS: dict[str, type[Record]] = {
    "run": Result,
    "calibrate": Calibration,
    "calibrate-code": CodeCalibration,
    "size": Sizing,
    "fit": Fit,
    "table": Vessel,
    "plan": Plan,
    "calibrate-to-sn": Match,
    "sensitivity": Sensitivity,
}


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path]) -> None:
    """Raises `InputError` unless the file can be written, and is none of the inputs."""
    if os.path.exists(path) and any(os.path.exists(other) and path.samefile(other) for other in inputs):  # noqa: PTH110
        raise InputError("is an input of this analysis and was left as it is; give another name", str(path))
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError("is a folder; name a file in it", str(path))
    if path.suffix.lower() in PAGES and path.suffix.lower() not in suffixes:
        raise InputError("is a report; write it with --report", str(path))
    if path.suffix.lower() not in suffixes:
        raise InputError(f"must end in {' or '.join(suffixes)}, which says what to write", str(path))
    with temporary_beside(Path(os.path.realpath(path))):
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError("cannot be written: it is read-only, or no plain file", str(path))


def _content(result: Record, suffix: str) -> bytes:
    if suffix == ".json":
        return json_text(to_stored(result)).encode() + b"\n"
    if suffix == ".nc":
        return netcdf(result)
    if suffix in PAGES:
        from reliability.report.page import page

        return page(result).encode(errors="replace")
    from reliability.report import sheets

    return sheets.csv(result) if suffix == ".csv" else sheets.xlsx(result)


def save(result: Record, path: str | os.PathLike[str]) -> Path:
    """Write a result as JSON, CSV or XLSX, or as an HTML report, or a fit as NetCDF, by the suffix of `path`."""
    if not isinstance(result, Record) or result.command not in _KINDS:
        raise InputError(f"needs a result to save, not {shown(result)}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"needs the name of a file, not {shown(path)}")
    target = Path(path).expanduser()
    check_output(target, (*(FITS if isinstance(result, Fit) else DATA), *PAGES), result._context.get("inputs", ()))
    try:
        content = _content(result, target.suffix.lower())
    except OSError as error:
        # A workbook is put together from temporary files, which may be on another disk than the target.
        raise InputError(f"cannot be written, since a temporary file cannot: {error}", str(target)) from None
    write_atomically(target, content)
    return target


def load_result(path: str | os.PathLike[str]) -> Any:
    """A result from a JSON or NetCDF file that `save` or `--out` wrote."""
    if Path(path).suffix.lower() in (".csv", ".xlsx", *PAGES):
        raise InputError("does not load back; only a result saved as .json, or a fit as .nc, does", str(path))
    content = read_bytes(Path(path).expanduser(), _MAX_BYTES)
    try:
        if content.startswith(b"\x89HDF"):
            return from_stored(stored_in(content, str(path)), _KINDS)._with(netcdf=content)
        return from_stored(json.loads(decode(content, str(path))), _KINDS)
    except InputError as error:
        raise InputError(error.faults, str(path)) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON: {error}", str(path)) from None
