"""What a failure is made of: the inputs that matter, the design points and the modes."""

import functools
from typing import Any

import numpy as np

from distributions.arrays import Array
from reliability.analysis.problems import mode_names, point_values, problem_of
from reliability.limit_states.base import LimitState
from reliability.methods.auto import Verdict
from reliability.methods.design_points import find_design_points, weights_of
from reliability.methods.estimate import DesignPoint, Effort
from reliability.methods.form import first_order
from reliability.methods.importance import draw_failures
from reliability.methods.mixture import Mixture, best_cover


def describe_point(model: LimitState, point: DesignPoint) -> dict[str, Any]:
    shares = model.joint.variance_terms(point.alpha)
    names = mode_names(model)
    if point.beta < 0:
        with np.errstate(all="ignore"):
            mode = int(problem_of(model).probe(point.u[:, None]).argmin())
    else:
        mode = point.mode
    return {
        "mode": names[mode],
        "beta": point.beta,
        "values": point_values(model, point.u),
        "importance": dict(zip(model.joint.names, shares.tolist(), strict=True)),
    }


class Anatomy:
    """Works out only what is asked of it, from whatever the method has already found."""

    def __init__(self, model: LimitState, verdict: Verdict, effort: Effort) -> None:
        assert verdict.best is not None
        self.model, self.verdict, self.effort, self.pf = model, verdict, effort, verdict.best.pf

    @functools.cached_property
    def points(self) -> list[DesignPoint]:
        if "form" in self.verdict.estimates:
            return list(self.verdict.estimates["form"].points)
        return self.verdict.points or find_design_points(problem_of(self.model), failures=self.verdict.failures)

    @functools.cached_property
    def cover(self) -> Mixture | None:
        """A density that reaches all the known failures."""
        if self.verdict.failures is not None and self.pf > 0:
            return best_cover(self.points, self.verdict.failures, self.pf)[0]
        return Mixture.around(self.points) if self.points else None

    @functools.cached_property
    def failures(self) -> tuple[Array, Array]:
        """Failed samples, and their weights, which sum to 1. Both are empty if there are none."""
        size = len(self.model.joint.names)
        cover = self.cover or Mixture(np.ones(1), np.zeros((1, size)), np.ones((1, size)))
        count = max(min(60_000, 2_000_000 // size), 2000)
        u, weights = draw_failures(problem_of(self.model), cover, self.effort.generator(0), count)
        return (u, weights / weights.sum()) if weights.sum() > 0 else (u[:, :0], weights[:0])

    @functools.cached_property
    def is_first_order(self) -> bool:
        """Whether the design points account for the probability, to a factor of three."""
        converged = self.points and all(point.converged for point in self.points[:1])
        return bool(converged) and (self.pf == 0 or 1 / 3 < first_order(self.points)[0] / self.pf < 3)

    def importance(self) -> dict[str, float]:
        """Each input's share of the variance of FORM's margin, averaged over the design points by their probabilities.

        Where those do not describe the failure domain: how far failure moves each input's mean square,
        which is the same thing for a flat surface.
        """
        joint = self.model.joint
        if self.is_first_order:
            shares = weights_of(self.points) @ np.array([joint.variance_terms(p.alpha) for p in self.points])
        elif self.failures[1].size and 0 < self.pf < 1:
            u, weights = self.failures
            moved = joint.variance_terms(u) @ weights - 1
            # Failure may narrow a group of inputs as well as widen it. Either way the group matters.
            groups = joint.groups()
            shares = moved * np.sign(np.bincount(groups, moved))[groups]
        else:
            return {}
        ranked = sorted(zip(joint.names, (shares / shares.sum()).tolist(), strict=True), key=lambda x: -x[1])
        return dict(ranked)

    def modes(self) -> dict[str, dict[str, Any]]:
        """For a model with several modes: each one's share of the failures, and its design point."""
        names = mode_names(self.model)
        if len(names) < 2 or self.pf == 0 or not self.failures[1].size:
            return {}
        u, weights = self.failures
        bound, normals = self.model.at(u)
        with np.errstate(all="ignore"):
            shares = np.bincount(np.broadcast_to(bound.governing(normals), weights.shape), weights, len(names))
        modes = {
            name: {"share": share, "pf": share * self.pf} for name, share in zip(names, shares.tolist(), strict=True)
        }
        for point in reversed([point for point in self.points if point.converged]):
            described = describe_point(self.model, point)
            modes[described["mode"]].update(beta=point.beta, design_point=described["values"])
        return modes
