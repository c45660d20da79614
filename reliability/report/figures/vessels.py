"""Figures of a table of details."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from reliability.report.digits import probability
from reliability.report.figures.canvas import BLUE, MOST_BARS, axes, legend, logarithmic, needs, rows, styles, text
from reliability.report.vessels import label, leading_pf


def _with_pf(result: Any) -> list[Any]:
    """The worst last. Each row's `pf` is the probability to quote for it."""
    details = [{**row, "pf": leading_pf(row)} for row in getattr(result, "details", ())]
    return sorted((row for row in details if row["pf"] is not None), key=lambda row: row["pf"])


def _pf_label(details: list[Any]) -> str:
    if any("remaining_pf" in row for row in details):
        return "remaining pf under the plan (–)"
    return "probability of failure (–)"


def vessel_map(result: Any, ax: Axes | None = None, *, view: str | None = None) -> Axes:
    """Each detail's probability of failure at its position, with the worst on top. Of a fleet, the worst detail's ship.

    `view` is two of the columns x, y and z, such as "yz". By default it is the two that vary most.
    """
    details = _with_pf(result)
    details = [row for row in details if row.get("vessel") == details[-1].get("vessel")]
    spans = {key: np.ptp(values) for key in "xyz" if (values := [row[key] for row in details if key in row])}
    keys = view or "".join(sorted(sorted(spans, key=spans.__getitem__)[-2:]))
    details = [row for row in details if all(key in row for key in keys)]
    needs(keys and details and details[-1]["pf"], "details with probabilities and the columns x, y or z")
    pf, top = np.array([row["pf"] for row in details]), details[-1]["pf"]
    ship = f" of {text(details[-1]['vessel'], 20)}" if "vessel" in details[-1] else ""
    places, pf = [[row[key] for row in details] for key in keys], pf.clip(1e-6 * top)
    ax = axes(ax, f"{keys[0]}{ship} (m)", f"{keys[1]} (m)" if keys[1:] else _pf_label(details))
    scale, size = LogNorm(min(pf.min(), top / 10), top), np.clip(8000 / len(pf), 4, 70)
    marks = ax.scatter(
        places[0],
        places[1] if keys[1:] else pf,
        size,
        pf,
        norm=scale,
        cmap="cividis_r",
        linewidths=0,
        rasterized=len(pf) > 300,
    )
    logarithmic(ax, "" if keys[1:] else "y")
    ax.figure.colorbar(marks, ax=ax, label=_pf_label(details))
    return ax


def worst_details(result: Any, ax: Axes | None = None) -> Axes:
    """The details that are most likely to fail."""
    worst = [row for row in _with_pf(result)[::-1][:MOST_BARS] if row["pf"]]
    needs(worst, "details with probabilities")
    ax = axes(ax, _pf_label(worst), "")
    bars = ax.barh(rows(ax, [label(row) for row in worst]), [row["pf"] for row in worst], 0.6, color=BLUE)
    ax.bar_label(bars, [probability(row["pf"]) for row in worst], padding=3)
    ax.margins(x=0.25)
    ax.locator_params(axis="x", nbins=3)
    return ax


def expected_failures(result: Any, ax: Axes | None = None) -> Axes:
    """The expected number of failed details, up to each year."""
    needs(table := getattr(result, "expected_by_year", ()), "details with a life")
    ax = axes(ax, "time in service (years)", "expected failures (–)")
    ax.plot([row["year"] for row in table], [row["failures"] for row in table], "o-", color=BLUE, markersize=3)
    ax.set(xlim=(0, None), ylim=(0, None))
    return ax


def damage_by_cause(result: Any, ax: Axes | None = None) -> Axes:
    """The nominal damage at each height, from the hull girder alone, the pressure alone, and both with their phases."""
    found = [
        {"z": row["z"], **{part["component"]: part["damage"] for part in row["damage_by_component"]}}
        for row in getattr(result, "details", ())
        if "z" in row and row.get("damage_by_component")
    ]
    found = sorted((row for row in found if "pressure" in row), key=lambda row: row["z"])
    needs(found, "a full run of details with z and a pressure")
    ax = axes(ax, "nominal damage (–)", "z (m)")
    for cause, style, marker in zip(("all", "pressure", "hull girder"), styles(), "os^", strict=False):
        ax.plot(
            [row[cause] or np.nan for row in found],
            [row["z"] for row in found],
            **style,
            marker=marker,
            label=cause.replace("all", "both"),
        )
    logarithmic(ax, "x")
    return legend(ax, 3)
