"""Rows that share a model, as one model of arrays."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from distributions import Distribution, Lognormal, Normal
from distributions.arrays import Array
from reliability.limit_states.base import LimitState
from reliability.study.details.table import Row

# An input's values, given its standard normals and the row of each.
Marginal = Callable[[Array, Any], Array]


def _marginal(variables: Sequence[Distribution], limits: tuple[float, float]) -> Marginal:
    middles = np.array([variable.from_normal(0.0) for variable in variables])
    inset = 1e-12 * np.where(middles, np.abs(middles), 1.0)

    def own(z: Array, rows: Any) -> Array:
        values, order = np.empty(len(z)), np.argsort(rows, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(rows[order])) + 1):
            values[part] = variables[rows[part[0]]].from_normal(z[part])
        return values

    values: Marginal = own
    if type(variables[0]) in (Normal, Lognormal) and all(v.lower is None and v.upper is None for v in variables):
        rise = np.array([variable.from_normal(1.0) for variable in variables])
        is_log = isinstance(variables[0], Lognormal)
        spread = np.log(rise / middles) if is_log else rise - middles
        values = (
            (lambda z, r: middles[r] * np.exp(spread[r] * z)) if is_log else (lambda z, r: middles[r] + spread[r] * z)
        )
    return lambda z, rows: np.clip(values(z, rows), limits[0] + inset[rows], limits[1] - inset[rows])


class Family:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows, self.model = rows, rows[0].model
        self.names = self.model.joint.names
        self.fixed: dict[str, Array] = {}
        self._marginals: dict[str, Marginal] = {}
        for key, first in rows[0].values.items():
            column = [row.values[key] for row in rows]
            if isinstance(first, Distribution):
                self._marginals[key] = _marginal(column, self.model.numbers[key].quantity.limits)
            else:
                self.fixed[key] = np.array(column)

    def values(self, u: Array, rows: Any) -> dict[str, Array]:
        pairs = zip(self.model.joint.marginals.items(), self.model.joint.correlated(u), strict=True)
        random = {
            key: self._marginals[key](z, rows) if key in self._marginals else own.from_normal(z)
            for (key, own), z in pairs
        }
        return {**random, **{key: column[rows] for key, column in self.fixed.items()}}

    def bound(self, values: dict[str, Any]) -> LimitState:
        return self.model.bind(values, within=self._marginals)

    def lives_until(self, year: float | None) -> Array | None:
        """Each row's life, cut short at `year`. None stands for the whole life."""
        if year is None:
            return None
        lives = np.broadcast_to(self.fixed.get("years", self.model.period() or 0.0), len(self.rows))
        shortened: Array = np.minimum(lives, year)
        return shortened

    def margins(self, u: Array, rows: Any, years: Array | None = None) -> Array:
        """With `years`, each row ends at its own entry of it."""
        values = self.values(u, rows)
        timed = dict(values)
        if years is not None:
            timed |= {key: years[rows] for key in self.model.numbers if self.model.plain_key(key) == "years"}
        return np.array([np.broadcast_to(margin, len(rows)) for margin in self.bound(timed).margins(values).values()])

    @functools.cached_property
    def medians(self) -> dict[str, Array]:
        return self.values(np.zeros((len(self.names), len(self.rows))), np.arange(len(self.rows)))
