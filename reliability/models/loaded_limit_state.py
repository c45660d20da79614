"""The base of a user's limit state that takes any cyclic load."""

from collections.abc import Iterator

from pydantic import Field

from reliability.loads.regime import Regime
from reliability.models.limit_state import LimitState
from reliability.models.loads.load_types import CyclicLoad
from reliability.models.loads.realised_load import realised_load
from reliability.models.realisation import Realisation
from reliability.models.views import LoadView


class LoadedLimitState(LimitState):
    """The base class of a model with a `load`. It passes the load's warnings, assumptions and source to the result."""

    load: CyclicLoad = Field(description="the long-term stress")

    def regimes_at(self, x: Realisation, slope: float | None = None) -> list[Regime]:
        """The cycles of a calendar year in each loading condition.

        Give the `slope` of the S-N curve or the Paris law if the cycles do damage. A spectral load then applies its
        correction for the bandwidth.
        """
        load = realised_load(self.load, x)
        if slope is None:
            return load.peak_regimes()
        return load.damage_regimes(slope)

    def warnings_at(self, x: Realisation) -> Iterator[str]:
        return realised_load(self.load, x).warnings()

    def assumptions_at(self, x: Realisation) -> Iterator[str]:
        return realised_load(self.load, x).assumptions()

    def sources_at(self, x: Realisation) -> Iterator[str]:
        return realised_load(self.load, x).sources()

    def load_view_at(self, x: Realisation) -> LoadView | None:
        if self.lifespan.years is None:
            return None
        return LoadView(self.regimes_at(x), self.lifespan.years)
