"""What every decision begins with."""

from dataclasses import dataclass, replace

from distributions.errors import InputError
from reliability.analysis.run import Extent, Progress, Run, result_of
from reliability.analysis.settings import Study
from reliability.analysis.timeline import check_method
from reliability.decisions.index_evaluator import IndexEvaluator
from reliability.methods.solve import APPROXIMATIONS
from reliability.models.limit_state import LimitState
from reliability.results.run import Result

# A search needs a smooth index more than a precise one, so it takes few lines.
_SEARCH_LINES = 300
# The stream of a search's random numbers. Those of a run are lower.
_SEARCH_STREAM = 10


@dataclass(frozen=True)
class Setting:
    """A study of one detail that has its seed. `extent` says how much of the final run's result is wanted."""

    study: Study
    progress: Progress | None = None
    extent: Extent = Extent.WHOLE

    @property
    def model(self) -> LimitState:
        return self.study.model

    def report_progress(self, name: str, done: float) -> None:
        if self.progress is not None:
            self.progress(name, done)

    def needs_randomness(self) -> None:
        if not self.model.joint.names:
            raise InputError("no input is random, so there is no probability; give an input a distribution")

    def evaluator(self, period: str = "life") -> IndexEvaluator:
        """Its random numbers are independent of those of `run`."""
        analysis = self.study.analysis
        check_method(self.model, analysis.method)
        options = analysis.options().branch(_SEARCH_STREAM, samples=_SEARCH_LINES)
        return IndexEvaluator(options, period, analysis.method, uses_auto=bool(self.model.lifespan.observations))

    def run(self, model: LimitState) -> Run:
        """Another model, with the same settings."""
        return Run(replace(self.study, model=model), self.progress)

    def _sampled(self, model: LimitState) -> Study:
        analysis = self.study.analysis
        if analysis.method in APPROXIMATIONS:
            analysis = analysis.replace(method="auto")
        return replace(self.study, model=model, analysis=analysis)

    def confirm(self, model: LimitState) -> Run:
        """A sampled run, even if the method is an approximation."""
        return Run(self._sampled(model), self.progress)

    def confirmed_result(self, model: LimitState) -> Result:
        """The result of such a run. The model need have no random input."""
        return result_of(self._sampled(model), self.extent, self.progress)
