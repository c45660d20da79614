"""What a reviewer needs in order to judge a result and to run it again."""

import platform
from collections.abc import Iterator, Sequence
from typing import Any

from distributions import Distribution
from distributions.spec import Spec
from reliability._version import __version__
from reliability.analysis.settings import Study
from reliability.inputs.quantity import Column
from reliability.limit_states.base import LimitState

_PACKAGES = ("numpy", "scipy", "openturns")


def versions(*more: str) -> dict[str, str]:
    from importlib.metadata import version

    own = {"ship-reliability": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in (*_PACKAGES, *more)}


def provenance(studies: Sequence[Study]) -> dict[str, Any]:
    """Each study's text, or for one built in Python its model; the hash of each data file; the versions."""
    return {
        "studies": [{"file": s.path and s.path.name, "text": s.text or repr(s.model)} for s in studies],
        "files": {file.name: file.sha256 for study in studies for file in study.files},
        "versions": versions(),
    }


def _row(key: str, value: object, unit: str = "", about: str = "") -> dict[str, Any]:
    return {"key": key, "value": str(value), "unit": unit, "random": isinstance(value, Distribution), "about": about}


def _choices(spec: Spec, prefix: str) -> Iterator[dict[str, Any]]:
    """The keys that were given and are no single number: names, lists and files."""
    for key, value in spec.given().items():
        field = type(spec).model_fields[key]
        unit = next((item.entry.unit or "" for item in field.metadata if isinstance(item, Column)), "")
        items = value.items() if isinstance(value, dict) else enumerate(value, 1) if isinstance(value, tuple) else ()
        parts = [(name, item) for name, item in items if isinstance(item, Spec) and not isinstance(item, Distribution)]
        for name, item in parts:
            yield from _choices(item, f"{prefix}{getattr(item, 'name', None) or f'{key}.{name}'}.")
        if parts or key in ("name", "variables") or isinstance(value, Distribution):
            continue
        if isinstance(value, Spec):
            yield from [_row(prefix + key, value.kind, about="type")] if hasattr(value, "kind") else []
            yield from _choices(value, prefix if key == "load" else f"{prefix}{key}.")
        else:
            listed = [
                f"{v:g}" if isinstance(v, float) else str(v) for v in (value if isinstance(value, tuple) else [value])
            ]
            yield _row(
                prefix + key, ", ".join(listed[:40]) + ", ..." * (len(listed) > 40), unit, field.description or ""
            )


def input_rows(model: LimitState) -> list[dict[str, Any]]:
    """Every input, with its unit: the random ones first."""
    rows = {row["key"]: row for row in _choices(model, "")}
    for key, slot in model.numbers.items():
        value = slot.value if isinstance(slot.value, Distribution) else f"{slot.value:.10g}"
        rows[key] = _row(key, value, slot.quantity.unit or "", slot.about)
    for key, implied in model.implied().items():
        rows[key] = _row(key, "set by the model", implied.unit, implied.about) | {"random": True}
    return sorted(rows.values(), key=lambda row: not row["random"])
