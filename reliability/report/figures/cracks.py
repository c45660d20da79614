"""Figures of a growing crack and of its inspections."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from reliability.report.digits import probability
from reliability.report.figures.canvas import BLUE, MOST_BARS, ORANGE, SKY, axes, legend, logarithmic, needs, rows
from reliability.report.inspected import real_and_planned

_TIME = "time in service (years)"


def _columns(result: Any, table: str, *keys: str) -> Any:
    needs(getattr(result, table, ()), f"a result with {table}")
    return np.array([[row.get(key) for key in keys] for row in getattr(result, table)], dtype=float).T


def mark_inspections(result: Any, ax: Axes) -> None:
    """A line at each inspection: solid for those that took place, and broken for those that are planned."""
    real, planned = real_and_planned(result)
    repair = getattr(result, "repair_by", None)
    kinds = (
        ("inspections", "-", "0.6", [row["year"] for row in real]),
        ("planned repair", "-.", "black", [row["year"] for row in planned if row["year"] == repair]),
        ("planned, if no find", "--", "0.6", [row["year"] for row in planned if row["year"] != repair]),
    )
    for label, style, colour, years in kinds:
        for year in years:
            ax.axvline(year, color=colour, linestyle=style, linewidth=0.8, zorder=1, label=label)
            label = "_once_in_the_legend"


def crack_size(result: Any, ax: Axes | None = None) -> Axes:
    """The size of the crack, given what was known in each year. A crack that has failed stays at its last size."""
    year, lower, median, upper, length = _columns(
        result, "crack_size", "year", "lower", "median", "upper", "median_length"
    )
    ax = axes(ax, _TIME, "crack size (mm)")
    ax.fill_between(year, lower, upper, color=SKY, alpha=0.35, linewidth=0, label="5 % to 95 %")
    ax.plot(year, median, color=BLUE, label="median")
    if np.isfinite(length).any():
        ax.plot(year, length, "--", color=ORANGE, label="median length")
    mark_inspections(result, ax)
    logarithmic(ax, "y")
    return legend(ax, 3)


def annual_probability(result: Any, ax: Axes | None = None) -> Axes:
    """The probability of failure in each year, given survival to its start and the inspections before it."""
    needs(getattr(result, "by_year", ()) and (result.inspections or result.command == "plan"), "inspections")
    year, annual = np.array([(row.year, row.annual_pf) for row in result.by_year], dtype=float).T
    needs((annual > 0).any(), "a probability above zero")
    ax, limit = axes(ax, _TIME, "annual probability of failure (–)"), getattr(result, "target_pf", None)
    ax.plot(year, np.where(annual > 0, annual, np.nan), "o-", color=BLUE, markersize=3, label="in that year")
    if limit:
        ax.axhline(limit, color="black", linestyle=":", label=f"limit, {probability(limit)}")
    if result.command == "plan" and result.age:
        ax.axvspan(0, result.age, color="0.92", zorder=0, label="already past")
    mark_inspections(result, ax)
    top = 3 * max(np.nanmax(annual), limit or 0)
    ax.set(xlim=(0, None), ylim=(max(np.nanmin(annual[annual > 0]) / 2, 1e-4 * min(top, 3 * (limit or 1))), top))
    logarithmic(ax, "y")
    return legend(ax, 3)


def updated_inputs(result: Any, ax: Axes | None = None) -> Axes:
    """Each input's median and 5 % to 95 % range after the inspections, on the scale of its distribution before."""
    inputs = dict(list(getattr(result, "updated_inputs", {}).items())[:MOST_BARS])
    needs(inputs and "study" in result._context, "a fresh result with inspections")
    variables = result._context["study"].model.random_inputs
    low, middle, high = np.array(
        [variables[k].to_normal(np.take(r["after"], [4, 49, 94])) for k, r in inputs.items()]
    ).T
    ax = axes(ax, "standard normal of the input as declared (–)", "")
    ax.axvspan(ndtri(0.05), ndtri(0.95), color="0.88", label="before")
    ax.errorbar(
        middle,
        rows(ax, list(inputs)),
        xerr=[middle - low, high - middle],
        fmt="o",
        color=BLUE,
        capsize=3,
        label="after the assumed outcomes" if real_and_planned(result)[1] else "after",
    )
    return legend(ax)


def matched_indices(result: Any, ax: Axes | None = None) -> Axes:
    """The reliability index of the calibrated crack-growth model, beside that of the S-N model."""
    needs(result.command == "calibrate-to-sn", "a calibration to an S-N model")
    (year, own, reference), ax = (
        _columns(result, "curves", "year", "pf", "reference_pf"),
        axes(ax, _TIME, "reliability index β (–)"),
    )
    ax.plot(year, -ndtri(own), color=BLUE, label="crack growth")
    ax.plot(year, -ndtri(reference), "--", color=ORANGE, label="S-N")
    return legend(ax)
