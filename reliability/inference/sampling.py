"""Drawing from a posterior with PyMC, and judging the draws with ArviZ."""

import contextlib
import itertools
import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from distributions.arrays import Array
from reliability.inference.likelihood import Regression
from reliability.inference.whitening import Whitened

if TYPE_CHECKING:
    from xarray import Dataset

CHAINS = 4
# The limits of Vehtari and others (2021) for chains that have converged.
LARGEST_R_HAT, LEAST_ESS = 1.01, 400
_TAIL_FRACTILES = (0.05, 0.95)
# The step of the gradient's differences, in coordinates that are nearly standard normal.
_STEP = 1e-4
_MOST_TUNING_DRAWS, _DRAWS_IN_A_REPORT = 300, 100
# The share of steps that the sampler aims to accept: where the whitening is nearly exact, elsewhere, and after a
# divergence.
_ACCEPTANCE_IF_WHITE, _ACCEPTANCE, _CAREFUL_ACCEPTANCE = 0.85, 0.92, 0.995
_KEPT_STATISTICS = ("diverging", "energy", "lp", "step_size", "tree_depth", "acceptance_rate")


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """The libraries' own warnings repeat what the diagnostics say."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(before)


@dataclass(frozen=True)
class Draws:
    """`theta` has a row for each coordinate, with the chains one after another."""

    model: Regression
    theta: Array
    statistics: Mapping[str, Array]

    @property
    def columns(self) -> list[Array]:
        """The coordinates, shaped to broadcast against observations."""
        return list(self.theta[:, :, None])

    def value(self, name: str) -> Array:
        parameter = self.model.parameters[name]
        value: Array = parameter.value(list(self.theta)) + np.zeros(self.theta.shape[1])
        if parameter.is_log:
            return np.exp(value)
        return value

    def pointwise(self) -> Array:
        """The log-likelihood of each observation, with a row for each draw."""
        found = np.empty((self.theta.shape[1], len(self.model.y)))
        for rows, term in self.model.terms(self.columns):
            found[:, rows] = term
        return found


def _as_operation(density: Callable[[Array], Array], size: int) -> Any:
    """A density in numpy for PyMC, which then has nothing to compile.

    Its gradient is by central differences. That only guides the sampler, so its error biases no draw.
    """
    import pytensor.tensor as pt
    from pytensor.graph.op import Op

    stencil = _STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])

    class Density(Op):  # type: ignore[misc]
        itypes, otypes = [pt.dvector], [pt.dscalar, pt.dvector]

        def perform(self, node: Any, inputs: Any, outputs: Any) -> None:
            values = density(inputs[0][:, None] + stencil)
            ahead, behind = np.split(values[1:], 2)
            outputs[0][0] = np.array(values[0])
            outputs[1][0] = (ahead - behind) / (2 * _STEP)

        def L_op(self, inputs: Any, outputs: Any, cotangents: Any) -> list[Any]:
            return [cotangents[0] * outputs[1]]

        pullback = L_op

    return Density()


def draw(model: Regression, count: int, seed: int, progress: Callable[[str, float], None] | None) -> Draws:
    """`count` draws in each chain. After a divergence, it tries once more with shorter steps."""
    with quietly():
        import pymc as pm
        import pytensor

        whitened = Whitened(model)
        size = len(model.start)
        tune = min(count, _MOST_TUNING_DRAWS)
        drawn = itertools.count()
        first_acceptance = _ACCEPTANCE
        if model.scales:
            first_acceptance = _ACCEPTANCE_IF_WHITE

        def watch(**_: object) -> None:
            position = next(drawn)
            if progress and position % _DRAWS_IN_A_REPORT == 0:
                progress("sampling", position / (CHAINS * (count + tune)) % 1)

        with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""), pm.Model():
            density = _as_operation(whitened.log_density, size)
            pm.Potential("density", density(pm.Flat("u", shape=size))[0])
            for accept in (first_acceptance, _CAREFUL_ACCEPTANCE):
                trace = pm.sample(
                    count,
                    tune=tune,
                    chains=CHAINS,
                    cores=1,
                    random_seed=np.random.default_rng(seed),
                    nuts_sampler="pymc",
                    target_accept=accept,
                    progressbar=False,
                    compute_convergence_checks=False,
                    callback=watch,
                )
                if trace.posterior["u"].shape[:2] != (CHAINS, count):
                    # PyMC catches Ctrl-C, and gives the draws so far.
                    raise KeyboardInterrupt
                if not trace.sample_stats["diverging"].values.any():
                    break
        theta = whitened.coordinates(trace.posterior["u"].values.reshape(CHAINS * count, -1).T)
    return Draws(model, theta, {name: trace.sample_stats[name].values for name in _KEPT_STATISTICS})


def dataset(variables: Mapping[str, Array]) -> "Dataset":
    """Arrays whose first axis runs over all the draws, as ArviZ holds them."""
    import xarray

    arrays = {}
    for name, values in variables.items():
        by_chain = values.reshape(CHAINS, -1, *values.shape[1:])
        arrays[name] = (("chain", "draw", "test")[: by_chain.ndim], by_chain)
    draws = len(next(iter(variables.values()))) // CHAINS
    return xarray.Dataset(arrays, {"chain": np.arange(CHAINS), "draw": np.arange(draws)})


def diagnostics(values: Mapping[str, Array]) -> dict[str, tuple[float, float]]:
    """R-hat, and the lesser of the effective sample sizes in the bulk and in the tails."""
    with quietly():
        import arviz as az

        data = dataset(values)
        r_hat = az.rhat(data)
        bulk = az.ess(data, method="bulk")
        tail = az.ess(data, method="tail", prob=_TAIL_FRACTILES)
    return {name: (float(r_hat[name]), min(float(bulk[name]), float(tail[name]))) for name in values}


def leave_one_out(draws: Draws) -> tuple[Array, float]:
    """Each observation's expected log predictive density by PSIS-LOO, and the largest Pareto k."""
    with quietly():
        import arviz as az
        import xarray

        groups = {
            "posterior": dataset({"scatter": draws.theta[0]}),
            "log_likelihood": dataset({"y": draws.pointwise()}),
        }
        if az.__version__.startswith("0."):
            found = az.loo(az.InferenceData(**groups), pointwise=True)
            by_observation = found.loo_i
        else:
            found = az.loo(xarray.DataTree.from_dict(groups), pointwise=True)
            by_observation = found.elpd_i
    return np.asarray(by_observation), float(np.max(np.asarray(found.pareto_k)))
