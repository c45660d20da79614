"""How much of a probability is due to fits that rest on few tests."""

from dataclasses import replace

from reliability.analysis.timeline import quick_outcome
from reliability.methods.estimate import Estimate, SamplingOptions
from reliability.models.limit_state import LimitState
from reliability.schema.fitted import fits_in
from reliability.schema.slots import substitute

# The share is printed in whole per cent, so it is not sampled more finely than this.
_FINEST_COV = 0.02


def rests_on_fits(model: LimitState) -> bool:
    return any(not use.known for _, use in fits_in(model))


def few_tests(model: LimitState, best: Estimate, method: str, options: SamplingOptions) -> dict[str, float]:
    """The probability if every fit's parameters were known to be their medians, and the share that this removes."""
    known = substitute(model, {(*path, "known"): True for path, _ in fits_in(model)}, check=False)
    found = quick_outcome(known, method, replace(options, target_cov=max(options.target_cov, _FINEST_COV))).best
    if found is None or not best.pf:
        return {}
    return {"pf_if_known": found.pf, "share": max(1 - found.pf / best.pf, 0.0)}
