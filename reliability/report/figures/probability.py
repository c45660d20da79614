"""Figures of a probability: in time, by input, and as sampling went on."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from reliability.report.digits import percent, probability
from reliability.report.figures.canvas import BLUE, MOST_BARS, ORANGE, axes, legend, logarithmic, needs, rows, styles
from reliability.report.figures.cracks import mark_inspections
from reliability.report.inspected import marked_years


def _years(result: Any, ax: Axes | None, label: str, target_pf: float | None, scale: Any) -> Axes:
    table = np.array([row[:3] for row in getattr(result, "by_year", ())], dtype=float).reshape(-1, 3)
    needs(((table[:, 1] > 0) & (table[:, 1] < 1)).any(), "probabilities by year")
    ax = axes(ax, "time in service (years)", label)
    year, so_far, annual = table[:, 0], *np.where((table > 0) & (table < 1), table, np.nan)[:, 1:].T
    # The cumulative probability starts again after each inspection, so its line is broken there.
    restarts = np.flatnonzero(np.diff([row.since for row in marked_years(result)])) + 1
    ax.plot(
        np.insert(year, restarts, np.nan),
        np.insert(scale(so_far), restarts, np.nan),
        "o-",
        color=BLUE,
        markersize=3,
        label="since the last inspection" if result.inspections else "up to that year",
    )
    ax.plot(year, scale(annual), "s--", color=ORANGE, markersize=3, fillstyle="none", label="in that year")
    if target := target_pf or getattr(result, "target_pf", None):
        period = {"life": " for the life", "year": " for one year"}.get(getattr(result, "period", None) or "", "")
        ax.axhline(scale(target), color="black", linestyle=":", label=f"target{period}, {probability(target)}")
    mark_inspections(result, ax)
    ax.set_xlim(left=0)
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    return legend(ax)


def probability_by_year(result: Any, ax: Axes | None = None, *, target_pf: float | None = None) -> Axes:
    """Probability of failure by year. The annual probability assumes survival to the start of that year."""
    ax = _years(result, ax, "probability of failure (–)", target_pf, np.asarray)
    logarithmic(ax, "y")
    inspections = ax.get_xaxis_transform()
    top = 2 * max(
        np.nanmax(line.get_ydata(), initial=0) for line in ax.lines if line.get_transform() is not inspections
    )
    if ax.get_ylim()[0] < 1e-8 * top:
        ax.set_ylim(1e-8 * top, top)
    return ax


def index_by_year(result: Any, ax: Axes | None = None, *, target_pf: float | None = None) -> Axes:
    """Reliability index by year."""
    return _years(result, ax, "reliability index β (–)", target_pf, lambda pf: -ndtri(pf))


def importance(result: Any, ax: Axes | None = None) -> Axes:
    """Each random input's share of the uncertainty at failure."""
    shares = list(getattr(result, "importance", {}).items())
    needs(len(shares) > 1, "two or more random inputs")
    if len(shares) > MOST_BARS:
        rest = shares[MOST_BARS - 1 :]
        shares[MOST_BARS - 1 :] = [(f"{len(rest)} others", sum(share for _, share in rest))]
    ax = axes(ax, "importance (%)", "")
    bars = ax.barh(rows(ax, [name for name, _ in shares]), [100 * share for _, share in shares], 0.6, color=BLUE)
    ax.bar_label(bars, [percent(share) for _, share in shares], padding=3)
    ax.margins(x=0.18)
    return ax


def convergence(result: Any, ax: Axes | None = None) -> Axes:
    """Each sampler's estimate and its 95 % interval as it went on, beside FORM and SORM."""
    estimates = {name: e for name, e in getattr(result, "estimates", {}).items() if e.pf > 0}
    needs(any(e.history for e in estimates.values()), "a sampled probability")
    ax = axes(ax, "evaluations of the limit state (–)", "probability of failure (–)")
    ranked = sorted(estimates.items(), key=lambda item: (item[0] != result.method, not item[1].history))
    for (name, estimate), style, marker in zip(ranked, styles(), "osD^vP", strict=False):
        if not estimate.history:
            ax.axhline(estimate.pf, **style, linewidth=1, label=name.upper())
            continue
        history = np.array([row for row in estimate.history if row[1] > 0])
        shown = np.unique(np.geomspace(1, len(history), 25).round().astype(int)) - 1
        count, pf, low, high = history[shown].T
        ax.errorbar(count, pf, [pf - low, high - pf], **style, marker=marker, markersize=4, capsize=2, label=name)
    logarithmic(ax, "xy")
    return legend(ax, 3)
