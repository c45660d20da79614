"""A command on every row of a table, and the result that gathers them."""

import functools
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from distributions.errors import Fault, InputError
from reliability.analysis.analyze import Progress, analyze, heading
from reliability.analysis.provenance import input_rows, provenance
from reliability.analysis.settings import Study
from reliability.methods.problem import AnalysisError
from reliability.study.checkpoint import Checkpoint
from reliability.study.details import vessel
from reliability.study.details.result import Vessel
from reliability.study.details.rows import Job, Outcome, families, solve_chunk
from reliability.study.details.table import Row
from reliability.study.workers import Runner

CHUNK = 500
_MOST_WARNINGS = 12
# Two estimates of one probability differ by more than this many standard errors once in 16,000 times.
_STANDARD_ERRORS = 4.0


def _migrated(stored: Outcome, fresh: Outcome) -> Outcome:
    """A row of release 0.1's checkpoint, with the years of a fresh solution. Its answer stands unless it was wrong."""
    (public, inner), (fresh_public, fresh_inner) = stored, fresh
    if not (public["pf"] and fresh_public.get("pf") and "pf_by_year" in fresh_inner):
        return fresh
    scale = public["pf"] / fresh_public["pf"]
    if abs(math.log(scale)) > _STANDARD_ERRORS * math.hypot(inner["cov"] or 0.0, fresh_inner["cov"] or 0.0):
        note = f"The checkpoint had pf = {public['pf']:.3g} from an earlier release. The corrected answer replaces it."
        return {**fresh_public, "warnings": [*fresh_public["warnings"], note]}, fresh_inner
    kept = {key: value for key, value in inner.items() if key != "indices"}
    return public, {**kept, "pf_by_year": [min(scale * pf, 1.0) for pf in fresh_inner["pf_by_year"]]}


def solve_all(
    job: Job, rows: Sequence[Row], run: Runner, checkpoint: Checkpoint, progress: Progress | None
) -> list[Outcome]:
    done = checkpoint.done
    # Release 0.1 stored four indices for a row's years, which are too few. Such rows are solved again for their years.
    older = {label: done.pop(label) for label in list(done) if "indices" in done[label][1]}
    for quickly in (True, False):
        left = [i for i in range(len(rows)) if str(i) not in done]
        if quickly:
            suited = (group for group in families(rows, left) if job.is_quick(rows[group[0]]))
            chunks = [group[i : i + CHUNK] for group in suited for i in range(0, len(group), CHUNK)]
        else:
            chunks = [[i] for i in left]
        tasks = (
            (chunk, functools.partial(solve_chunk, job, [rows[i] for i in chunk], quickly=quickly)) for chunk in chunks
        )
        for chunk, outcomes in run(tasks):
            solved = {str(i): outcome for i, outcome in zip(chunk, outcomes, strict=True) if outcome}
            for label in solved.keys() & older.keys():
                solved[label] = _migrated(older[label], solved[label])
            checkpoint.add(solved)
            if progress:
                progress("details", len(done) / len(rows))
    return [done[str(i)] for i in range(len(rows))]


def _row_warnings(details: Sequence[dict[str, Any]]) -> Iterator[str]:
    """Each kind of warning once, in the words of the likeliest detail to fail that has it."""
    kind = functools.cache(lambda text: re.sub(r"[\d.]+(e[-+]?\d+)?", "", text))
    alike: dict[str, list[tuple[str, str]]] = {}
    for row in sorted(details, key=lambda row: -(row.get("pf") or 0.0)):
        for text in row["warnings"]:
            alike.setdefault(kind(text), []).append((row["name"], text))
    counts = Counter({key: len(found) for key, found in alike.items()})
    for key, count in counts.most_common(_MOST_WARNINGS):
        name, text = alike[key][0]
        if count == 1:
            yield f"{name}: {text}"
        elif all(other == text for _, other in alike[key]):
            yield f"{name} and {count - 1:,} more: {text}"
        else:
            yield f"{name} and {count - 1:,} more, each with its own figures: {text}"
    if len(counts) > _MOST_WARNINGS:
        yield f"The details have {len(counts) - _MOST_WARNINGS} more kinds of warning, which --out shows."


def _ships(study: Study, outcomes: Sequence[Outcome], details: Sequence[dict[str, Any]]) -> dict[str, Any]:
    if all("certain" in inner for _, inner in outcomes):
        return {}
    rows, ships = study.details.rows, {}
    members: dict[str | None, list[int]] = {}
    for i, row in enumerate(rows):
        members.setdefault(row.carried.get("vessel"), []).append(i)
    for name, own in members.items():
        ships[name] = vessel.assess(
            [rows[i] for i in own], [outcomes[i] for i in own], study.common, study.analysis.effort().branch(30)
        )
        for i in own if ships[name].get("expected_failures") else ():
            details[i]["share"] = (
                outcomes[i][1].get("certain", details[i].get("pf") or 0.0) / ships[name]["expected_failures"]
            )
    importance: Counter[str] = Counter()
    for row in details:
        for key, share in row.get("importance", {}).items():
            importance[key] += share * row["pf"]
    total = sum(importance.values())
    found = {"importance": {key: share / total for key, share in importance.most_common()} if total else {}}
    if None in ships:
        return {**ships[None], **found}
    listed = [{"vessel": name, "details": len(members[name]), **ship} for name, ship in ships.items()]
    return {**vessel.fleet(list(ships.values())), **found, "vessels": listed}


def _assumptions(study: Study, is_run: bool, is_fleet: bool) -> Iterator[str]:
    common = ", ".join(study.common)
    yield (
        f"Common to a ship's details: {common}. Every other random input is each detail's own."
        if common
        else "Every random input is each detail's own."
    )
    if is_run:
        yield "pf is the probability that any detail fails in its years."
    else:
        yield "Each detail is treated alone."
    yield "A failed detail passes no load to the others."
    yield from ["The ships are independent of each other."] * is_fleet
    yield "The inputs and assumptions listed are the study's, before the table overrides them."
    yield from study.model.at_medians().assumptions()


def gathered(study: Study, job: Job, outcomes: Sequence[Outcome], notes: Sequence[str]) -> Vessel:
    """Raises `AnalysisError`, with the result, if a row or the vessel has no answer."""
    rows, is_run = study.details.rows, job.command is analyze
    faults = {repr(inner.get("faults")) for _, inner in outcomes}
    if len(faults) == 1 and (common := outcomes[0][1].get("faults")):
        raise InputError(Fault(*fault) for fault in common)
    details = [{"name": row.name, **row.carried, **public} for row, (public, _) in zip(rows, outcomes, strict=True)]
    for row, detail in zip(rows, details, strict=True):
        detail["warnings"] = [*row.warnings, *detail["warnings"]]
    fields, notes = _ships(study, outcomes, details) if is_run else {}, [*notes, *study.details.warnings]
    bounds, unsolved = fields.get("bounds"), [row for row in details if row.get("solved") is False]
    if bounds and not study.common and bounds["independent"] > 1.1 * bounds["fully_dependent"]:
        notes.append(
            "No input is common, so the vessel's pf is that of independent details. List any under [vessel] common."
        )
    reason = ""
    if unsolved:
        reason = (
            f"{len(unsolved)} of {len(rows)} details could not be solved. {unsolved[0]['name']}: "
            f"{unsolved[0]['reason']}"
        )
    elif fields.get("pf", 0) is None:
        reason = (
            "The details are solved, but their dependence could not be resolved. The vessel's pf lies within the "
            "bounds."
        )
    lives = {row.values.get("years", row.model.period()) if row.model.period() else None for row in rows}
    result = Vessel(
        **heading(study, study.analysis) | {"command": "table", "years": lives.pop() if len(lives) == 1 else None},
        analysis="run" if is_run else job.command.__name__,
        **{key: job.options[key] for key in ("solve_for",) if key in job.options},
        **fields,
        **(
            {"method": "common inputs" if study.common else "independent details"}
            if fields.get("pf") is not None
            else {}
        ),
        common=study.common,
        reason=reason,
        warnings=[*notes, *_row_warnings(details)],
        inputs=lambda: input_rows(study.model),
        assumptions=lambda: list(dict.fromkeys(_assumptions(study, is_run, "vessels" in fields))),
        sources=lambda: list(dict.fromkeys(study.model.at_medians().sources())),
        provenance=lambda: provenance([study]),
        details=details,
    )._with(inputs=study.paths)
    if reason:
        raise AnalysisError(reason, result)
    return result
