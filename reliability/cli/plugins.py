"""A user's own Python file, with limit states or loads that study files can then name."""

import importlib.util
import sys
import traceback
from pathlib import Path

from distributions.errors import InputError


def _place_of(error: Exception, path: Path) -> str:
    """The line of the user's file at which it failed, if that is known."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename) == path]
    if not lines:
        return ""
    return f" in line {lines[-1]}"


def load_plugin(path: Path) -> None:
    """Run the file as a module. Each class in it that has a `kind` makes itself known."""
    # A file of release 0.1 may use the hooks of that release.
    importlib.import_module("reliability.compat.hooks")
    name = path.stem
    if not name.isidentifier() or name in sys.modules or name in sys.stdlib_module_names:
        name = f"shiprel_plugin_{len(sys.modules)}"
    spec = importlib.util.spec_from_file_location(name, path.absolute())
    if not path.is_file() or spec is None or spec.loader is None:
        raise InputError("is missing or is not a Python file; --plugin needs a file whose name ends in .py", str(path))
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        trouble = f"failed{_place_of(error, path.absolute())} with {type(error).__name__}: {error}"
        raise InputError(trouble, str(path)) from None
