"""The result of solving a hull."""

from collections.abc import Sequence

from reliability.results.record import Record
from reliability.results.rows import HydrostaticsRow


class Hydro(Record):
    """The `files` that were written, and each of the `conditions` with its hydrostatics."""

    conditions: Sequence[HydrostaticsRow]
    files: Sequence[str]

    _tables = ("conditions",)

    def __repr__(self) -> str:
        return f"Hydro({len(self.files)} files)"
