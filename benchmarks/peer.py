"""OpenTURNS on our own vectorised limit state, in standard normal space and with large blocks."""

import numpy as np
import openturns as ot

from reliability.analysis.problems import problem_of
from reliability.models.limit_state import LimitState


def event(model: LimitState) -> ot.ThresholdEvent:
    problem = problem_of(model)
    function = ot.PythonFunction(problem.dimension, 1, func_sample=lambda x: problem.g(np.asarray(x).T)[:, None])
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(problem.dimension)))
    return ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)


def _simulate(failure: ot.ThresholdEvent, experiment: object, block: int, blocks: int, cov: float) -> float:
    algorithm = ot.ProbabilitySimulationAlgorithm(failure, experiment)
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setMaximumCoefficientOfVariation(cov)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def monte_carlo(model: LimitState, samples: int) -> float:
    return _simulate(event(model), ot.MonteCarloExperiment(), 100_000, samples // 100_000, -1.0)


def form_and_importance(model: LimitState, cov: float = 0.01) -> float:
    failure, size = event(model), len(model.joint.names)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([0.0] * size)
    form = ot.FORM(solver, failure)
    form.run()
    density = ot.Normal(form.getResult().getStandardSpaceDesignPoint(), ot.CovarianceMatrix(size))
    return _simulate(failure, ot.ImportanceSamplingExperiment(density), 10_000, 1000, cov)
