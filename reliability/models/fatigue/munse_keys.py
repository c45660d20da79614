"""The keys of Munse's limit state, and the rules between them."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, PlainValidator

from distributions.errors import Fault, choose
from distributions.spec import rule
from reliability.fatigue.munse_details import DETAILS, WITHOUT_CURVE
from reliability.models.limit_state import LimitState
from reliability.models.loads.load_types import CyclicLoad
from reliability.schema.quantity import Number, number


def _detail(name: object) -> str:
    if isinstance(name, int) and not isinstance(name, bool):
        name = str(name)
    if isinstance(name, str):
        name = name.strip().upper().removeprefix("SSC318/")
        reason = WITHOUT_CURVE.get(name)
        if reason:
            raise ValueError(f"SSC-318 has no curve for detail {name} ({reason}); choose another")
    return choose(name, DETAILS, "detail")


class MunseKeys(LimitState):
    """What a Munse model declares. Its formulas and the second side of its checks both read this."""

    load: CyclicLoad = Field(description="the long-term stress")
    detail: Annotated[str, PlainValidator(_detail)] = Field(description='SSC-318 detail, such as "7(B)"')
    years: Number = number("service life", "year", above=0)
    reliability: float = number("for the allowable stress range", "", 0.9, above=0, below=1, fixed=True)
    scatter: Number | None = number("δf, the scatter of the tests; Table 7.1's if absent", "", None, least=0, most=5)
    model_error: Number = number("Δf, the error of the fatigue model", "", 0.15, least=0, most=5)
    fabrication: Number = number("Ωc, the uncertainty of workmanship", "", 0.40, least=0, most=5)
    stress_analysis: Number = number("Ωs, the uncertainty of the stress", "", 0.10, least=0, most=1)

    @rule
    def _has_scatter(self) -> Iterator[Fault]:
        terms = (self.scatter, self.model_error, self.fabrication, self.stress_analysis)
        if self.scatter is None and DETAILS[self.detail].scatter is None:
            yield Fault("scatter", f"is missing; SSC-318 gives none for detail {self.detail}, so add your own")
        elif all(term == 0 for term in terms):
            yield Fault("scatter", "and the other three uncertainties are all zero; make one positive")
