"""The result of a fit, and its NetCDF form."""

import io
import json
from collections.abc import Mapping, Sequence
from typing import TypedDict

from distributions.errors import InputError
from reliability.io.fit_files import ATTRIBUTE, FitInMemory
from reliability.results import rows
from reliability.results.record import EMPTY, Record, SeededRecord
from reliability.results.stored import to_stored


class FitPlot(TypedDict):
    """What the figure of a fit needs. `logarithmic` names the logarithmic axes, as in "xy"."""

    labels: Sequence[str]
    logarithmic: str
    band_of: str
    band: Mapping[str, Sequence[float]]
    points: Mapping[str, Sequence[float]]


class Fit(SeededRecord, FitInMemory):
    """What `fit` gives. It stands for a curve or a distribution in a model, if it has `converged`."""

    kind: str
    summary: str
    converged: bool
    parameters: Mapping[str, rows.ParameterRow]
    divergences: int
    predictive_check: Sequence[rows.PredictiveCheckRow]
    curves: Mapping[str, Mapping[str, float]] = EMPTY
    family: str | None = None
    comparison: Sequence[rows.ComparisonRow] = ()
    use: Sequence[str]
    assumptions: Sequence[str]
    plot: FitPlot
    # What a model needs of each curve or distribution that the fit offers.
    predictive: Mapping[str, object]

    _tables = ("parameters", "curves", "comparison", "predictive_check")

    def __repr__(self) -> str:
        parts = [repr(self.kind), *(f"{name}={row['mean']:.4g}" for name, row in self.parameters.items())]
        if not self.converged:
            parts.append("converged=False")
        return f"Fit({', '.join(parts)})"


def netcdf(result: Record) -> bytes:
    """ArviZ's groups, with the whole result as JSON in an attribute of the posterior."""
    if result.origin.netcdf is not None:
        return result.origin.netcdf
    if result.origin.draws is None:
        raise InputError("only a fit with its draws can be saved as .nc; save this as .json")
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    groups = dict(result.origin.draws)
    groups["posterior"] = groups["posterior"].assign_attrs({ATTRIBUTE: json.dumps(to_stored(result))})
    # In memory, because the HDF5 library does not recover from a full disk.
    stream = io.BytesIO()
    with h5netcdf.File(stream, "w") as file:
        for name, group in groups.items():
            group.dump_to_store(H5NetCDFStore(file.create_group(name), mode="w"))
    return stream.getvalue()
