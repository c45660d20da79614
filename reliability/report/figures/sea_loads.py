"""Figures of a spectral load."""

import numpy as np
from matplotlib.axes import Axes

from reliability.report.digits import amount
from reliability.report.figures import canvas
from reliability.report.figures.canvas import BLUE, MOST_BARS, figure, needs, of_kind, rows_of_member
from reliability.report.sea_summary import ROWS_OF_ONE_COMPONENT
from reliability.results.record import Record
from reliability.results.run import Result

# In degrees.
_WIDEST_BAR = 25


def _with_sea(result: Record) -> Result:
    return of_kind(result, Result, "a spectral load")


@figure
def damage_by_sea_state(result: Record, ax: Axes | None = None, *, member: str | None = None) -> Axes:
    """The share of the nominal damage that each sea state does."""
    what = "a spectral load with damage by sea state"
    table, whose = rows_of_member(_with_sea(result).damage_by_sea_state, member, what)
    needs(len(table) > 1, what)
    ax = canvas.axes(ax, "wave period, as the sea states give it (s)", "significant wave height (m)")
    period, hs, share = np.array([(row["period"], row["hs"], 100 * row["share"]) for row in table]).T
    marks = ax.scatter(period, hs, 4 + 90 * share / share.max(), share, marker="s", cmap="cividis_r", vmin=0)
    ax.figure.colorbar(marks, ax=ax, label=f"share of the damage{whose} (%)")
    return ax


@figure
def damage_by_heading(result: Record, ax: Axes | None = None, *, member: str | None = None) -> Axes:
    """The share of the nominal damage at each heading. 180° is head seas."""
    what = "a spectral load with damage by heading"
    table, whose = rows_of_member(_with_sea(result).damage_by_heading, member, what)
    needs(len(table) > 1, what)
    ax = canvas.axes(ax, "heading (°)", f"share of the damage{whose} (%)")
    headings = [row["heading"] for row in table]
    width = min(0.8 * np.diff(headings).min(), _WIDEST_BAR)
    ax.bar(headings, [100 * row["share"] for row in table], width, color=BLUE)
    ax.set_xticks(range(0, 361, 45))
    return ax


def _damage_bars(ax: Axes | None, damages: dict[str, float], whose: str) -> Axes:
    needs(len(damages) > 1, "more than one part of the load")
    names = list(damages)[: 2 * MOST_BARS]
    values = [damages[name] for name in names]
    ax = canvas.axes(ax, f"nominal damage{whose} (–)", "")
    return canvas.labelled_bars(ax, names, values, [amount(value, "", 3) for value in values])


@figure
def damage_by_condition(result: Record, ax: Axes | None = None, *, member: str | None = None) -> Axes:
    """The nominal damage in each loading condition and zone."""
    what = "a spectral load with damage by condition"
    table, whose = rows_of_member(_with_sea(result).damage_by_condition, member, what)
    damages: dict[str, float] = {}
    for row in table:
        name = ", ".join(word for word in (row["condition"], row["zone"]) if word != "all")
        damages[name] = damages.get(name, 0.0) + row["damage"]
    return _damage_bars(ax, damages, whose)


@figure
def damage_by_component(result: Record, ax: Axes | None = None, *, member: str | None = None) -> Axes:
    """The nominal damage of each component alone, and of all together with their phases."""
    what = "a spectral load with damage by component"
    table, whose = rows_of_member(_with_sea(result).damage_by_component, member, what)
    needs(len(table) > ROWS_OF_ONE_COMPONENT, what)
    return _damage_bars(ax, {row["component"]: row["damage"] for row in table}, whose)


@figure
def load_envelope(result: Record, ax: Axes | None = None, *, member: str | None = None) -> Axes:
    """Wave-induced amplitudes that are exceeded together once in the life, by SSC-430 eq. 3.9."""
    table, whose = rows_of_member(_with_sea(result).envelope, member, "a spectral load with envelope")
    ax = canvas.axes(ax, f"horizontal load{whose} (unit of its file)", "vertical load (unit of its file)")
    conditions = dict.fromkeys(row["condition"] for row in table)
    for name, style in zip(conditions, canvas.styles(), strict=False):
        points = np.array([(row["horizontal"], row["vertical"]) for row in table if row["condition"] == name])
        ax.plot(*points.T, **style, label=f" {canvas.text(name, 20)}")
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.locator_params(nbins=5)
    return canvas.legend(ax, 3)
