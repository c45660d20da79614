"""The methods for a probability that is conditional on observations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability.methods.auto import Verdict, agree
from reliability.methods.estimate import Effort, Estimate
from reliability.methods.histories import Cover, History, Ledger, Sample, Window
from reliability.methods.updated_subsets import updated_subsets

METHODS = ("auto", "importance", "monte-carlo", "subset")
LEAST_EFFECTIVE = 50
_BLOCK, _FIRST, _MOST = 20_000, 60_000, 3_000_000
# The precision that a cross-check aims at, and the evaluations that it may spend.
_CHECK_COV, _MOST_FOR_A_CHECK = 0.07, 1_200_000
# A single year may have this many times the target CoV. Two runs then agree within 10 % in every year.
_YEAR_TOLERANCE = 2.0
# No more samples than this are drawn for the sake of single years, since a very unlikely year could take any number.
_MOST_FOR_YEARS = 300_000


@dataclass(frozen=True)
class Run:
    """An estimate, the sums of every window, and the first points, which stand for them all."""

    estimate: Estimate
    ledger: Ledger
    sample: Sample
    cover: Cover


def _years_are_known(ledger: Ledger, years: Sequence[Window], target_cov: float) -> bool:
    if ledger.count >= _MOST_FOR_YEARS:
        return True
    estimates = [ledger.estimate(year) for year in years]
    return all((year.cov or 0.0) <= _YEAR_TOLERANCE * target_cov for year in estimates if year.pf > 0)


def weighted(
    history: History,
    windows: Sequence[Window],
    cover: Cover,
    effort: Effort,
    method: str,
    spent: int = 0,
    years: Sequence[Window] = (),
) -> Run:
    """Samples until the first of the `windows` is known well enough, and so are those among them that are `years`."""
    ledger, kept, estimate = Ledger(windows), [], None
    most = effort.samples or max((effort.max_evaluations or _MOST) - spent, 100)
    while ledger.count < most:
        sample = Sample.of(history, cover, effort.generator(ledger.count), min(_BLOCK, most - ledger.count))
        ledger.add(sample)
        kept += [sample] * (ledger.count <= _FIRST)
        estimate = ledger.estimate(windows[0], method, spent + ledger.count).following(estimate)
        cov = estimate.cov or 0.0
        effort.progress(
            estimate, max(ledger.count / most, 0 if effort.samples else (effort.target_cov / max(cov, 1e-9)) ** 2)
        )
        is_done = (cov <= effort.target_cov and ledger.effective(windows[0]) >= 4 * LEAST_EFFECTIVE) or (
            not estimate.pf and spent
        )
        is_done = is_done and _years_are_known(ledger, years, effort.target_cov)
        if not effort.samples and ledger.count >= min(_FIRST, 1000 * len(windows)) and is_done:
            break
    assert estimate is not None
    return Run(
        estimate, ledger, Sample(*(np.hstack([getattr(s, f) for s in kept]) for f in ("u", "time", "logs"))), cover
    )


def judged(history: History, window: Window, run: Run, method: str, effort: Effort) -> Verdict:
    """`auto` holds the weighted estimate against one that needs no adapted density."""
    own, size = run.estimate, len(run.sample.u)
    verdict = Verdict(own, estimates={own.method: own})
    if method == "subset":
        best = updated_subsets(history, window, size, effort)
        return Verdict(best, estimates={"subset": best})
    if (count := run.ledger.effective(window)) < LEAST_EFFECTIVE:
        mend = "Allow more" if method == "auto" else "Allow more, or use the method auto"
        reason = (
            f"The estimate rests on {count:.0f} effective samples, too few. {mend}; or check the model against "
            "the outcomes."
        )
        return replace(verdict, best=None, reason=reason)
    if method != "auto" or not 0 < own.pf < 1:
        return verdict
    light = replace(effort, samples=None, target_cov=_CHECK_COV, max_evaluations=min(effort.budget, _MOST_FOR_A_CHECK))
    crude = weighted(history, [window], Cover.standard(size), light.branch(0, samples=30_000), "monte-carlo")
    other = crude.estimate
    if crude.ledger.effective(window) < 2 * LEAST_EFFECTIVE or not agree(own, other):
        other = updated_subsets(history, window, size, light.branch(1))
        if not agree(own, other):
            # A few runs can understate their error. The second try has more of them, and a narrower margin.
            other = updated_subsets(history, window, size, light.branch(2, target_cov=_CHECK_COV / 2))
    verdict.estimates = {other.method: other, **verdict.estimates}
    if agree(own, other):
        return replace(
            verdict, reason=f"Histories are weighted by the inspections' outcomes. The method {other.method} agrees."
        )
    return replace(
        verdict,
        best=None,
        reason=f"Weighted histories give {own.pf:.3g}, which {other.method} does not confirm: {other.pf:.3g}.",
    )
