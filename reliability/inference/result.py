"""The result of a fit, and its NetCDF form."""

import io
import json
from collections.abc import Mapping
from typing import Any, ClassVar

from distributions.errors import InputError
from reliability.analysis.result import Record
from reliability.analysis.stored import to_stored
from reliability.inputs.fit_files import ATTRIBUTE

Rows = tuple[Mapping[str, Any], ...]


class Fit(Record):
    """What `fit` gives. It stands for a curve or a distribution in a model, if it has `converged`."""

    kind: str
    summary: str
    converged: bool
    parameters: Mapping[str, Mapping[str, Any]]
    divergences: int
    predictive_check: Rows
    curves: Mapping[str, Mapping[str, float]]
    family: str | None
    comparison: Rows
    use: tuple[str, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    units: Mapping[str, str]
    plot: Mapping[str, Any]
    predictive: Mapping[str, Any]

    _absent: ClassVar[dict[str, Any]] = {"curves": {}, "family": None, "comparison": ()}
    _tables = ("parameters", "curves", "comparison", "predictive_check")

    def __repr__(self) -> str:
        means = ", ".join(f"{name}={row['mean']:.4g}" for name, row in self.parameters.items())
        return f"Fit({self.kind!r}, {means}{'' if self.converged else ', converged=False'})"


def netcdf(result: Record) -> bytes:
    """ArviZ's groups, with the whole result as JSON in an attribute of the posterior."""
    if "netcdf" in result._context:
        return bytes(result._context["netcdf"])
    if "groups" not in result._context:
        raise InputError("only a fit with its draws can be saved as .nc; save this as .json")
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    groups = dict(result._context["groups"])
    groups["posterior"] = groups["posterior"].assign_attrs({ATTRIBUTE: json.dumps(to_stored(result))})
    # In memory, because the HDF5 library does not recover from a full disk.
    stream = io.BytesIO()
    with h5netcdf.File(stream, "w") as file:
        for name, group in groups.items():
            group.dump_to_store(H5NetCDFStore(file.create_group(name), mode="w"))
    return stream.getvalue()
