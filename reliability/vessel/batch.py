"""Rows that share a model, as one realisation of arrays."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from distributions import Distribution, Lognormal, Normal
from distributions.arrays import Array, Indices, Real
from reliability.models.limit_state import INSET
from reliability.models.realisation import Realisation
from reliability.vessel.row import Row


class _Marginals:
    """One input that has a distribution of its own in each row. They are all of one family."""

    def __init__(self, variables: Sequence[Distribution], limits: tuple[float, float]) -> None:
        self._variables = variables
        self._medians = np.array([variable.from_normal(0.0) for variable in variables])
        inset = INSET * np.where(self._medians, np.abs(self._medians), 1.0)
        self._lowest = limits[0] + inset
        self._highest = limits[1] - inset
        # Two values fix a normal or a lognormal, so all rows of those can be worked out at once.
        self._family = type(variables[0])
        is_truncated = any(variable.lower is not None or variable.upper is not None for variable in variables)
        self._one_up = None
        if self._family in (Normal, Lognormal) and not is_truncated:
            self._one_up = np.array([variable.from_normal(1.0) for variable in variables])

    def _row_by_row(self, z: Array, rows: Indices) -> Array:
        values = np.empty(len(z))
        order = np.argsort(rows, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(rows[order])) + 1):
            values[part] = self._variables[rows[part[0]]].from_normal(z[part])
        return values

    def values(self, z: Array, rows: Indices) -> Array:
        """Given the standard normals, and the row of each."""
        if self._one_up is None:
            values = self._row_by_row(z, rows)
        elif self._family is Lognormal:
            values = self._medians[rows] * np.exp(np.log(self._one_up / self._medians)[rows] * z)
        else:
            values = self._medians[rows] + (self._one_up - self._medians)[rows] * z
        possible: Array = np.clip(values, self._lowest[rows], self._highest[rows])
        return possible


class DetailBatch:
    """Its methods take standard normals with a column for each point, and the row that each point belongs to."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.model = rows[0].model
        self.names = self.model.joint.names
        self._fixed: dict[str, Array] = {}
        self._marginals: dict[str, _Marginals] = {}
        for key in rows[0].values:
            column = [row.values[key] for row in rows]
            variables = [value for value in column if isinstance(value, Distribution)]
            if variables:
                self._marginals[key] = _Marginals(variables, self.model.numbers[key].quantity.limits)
            else:
                self._fixed[key] = np.array(column)

    @property
    def has_own_distributions(self) -> bool:
        return bool(self._marginals)

    def values(self, u: Array, rows: Indices) -> dict[str, Array]:
        joint = self.model.joint
        values = {key: column[rows] for key, column in self._fixed.items()}
        for (key, shared), z in zip(joint.marginals.items(), joint.correlated(u), strict=True):
            if key in self._marginals:
                values[key] = self._marginals[key].values(z, rows)
            else:
                values[key] = np.asarray(shared.from_normal(z))
        return values

    def realise(self, values: Mapping[str, Real]) -> Realisation:
        return self.model.realise(values, possible=self._marginals)

    @functools.cached_property
    def lives(self) -> Array:
        """The end of each row's life, or 0 if it has none."""
        return np.array([row.years or 0.0 for row in self.rows])

    def margins(self, u: Array, rows: Indices, years: Array | None = None) -> Array:
        """With `years`, each row ends at its own entry of it."""
        x = self.realise(self.values(u, rows))
        if years is not None:
            x = self.model.lifespan.ending_at(x, years[rows])
        return np.array([np.broadcast_to(margin, len(rows)) for margin in self.model.margins_at(x).values()])

    @functools.cached_property
    def medians(self) -> dict[str, Array]:
        return self.values(np.zeros((len(self.names), len(self.rows))), np.arange(len(self.rows)))
