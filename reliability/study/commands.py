"""The analyses as they are exported: each takes a table of details too, and can spread and resume a long run."""

import functools
import inspect
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from distributions.errors import Fault, InputError
from reliability.analysis import analyze as single
from reliability.analysis.settings import Analysis, Study, as_study
from reliability.decisions import calibrate as calibration
from reliability.decisions import plan as planning
from reliability.decisions import sensitivity as ranking
from reliability.decisions import sizing
from reliability.methods.estimate import SPREAD
from reliability.study.checkpoint import Checkpoint
from reliability.study.details.rows import Job
from reliability.study.details.run import gathered, solve_all
from reliability.study.details.table import read_details
from reliability.study.details.vessel import VesselKeys, checked_common
from reliability.study.workers import Runner, runner

_ABOUT = """
    With `details`, a file, a DataFrame or a list of dicts, it does so for each row; `detail` picks one by name.
    `common` lists the inputs that a ship's details share, and `full` gives each row all its fields. `client` is a
    dask Client or a scheduler's address. `checkpoint` is a file to keep finished work in, and `resume` goes on from it.
    """


def _begin(checkpoint: Checkpoint, study: Study, *more: object) -> None:
    """The nominal answer stands for what a model's text does not show, such as the content of a DataFrame."""
    values = study.model.at_medians().nominal()
    # The hash of format 1 has no calculated damage.
    nominal = {key: f"{value:.3g}" for key, value in values.items() if not key.endswith("calculated_damage")}
    model = re.sub(r" at 0x\w+", "", repr(study.model))
    settings = [getattr(study.analysis, key) for key in ("method", "target_cov", "max_evaluations", "samples")]
    hashes = sorted(file.sha256 for file in study.files)
    checkpoint.begin(
        study.analysis.seed or 0,
        model,
        repr(study.sizing),
        nominal,
        settings,
        hashes,
        study.details and study.details.digest,
        *more,
    )


def _spread_sampling(run: Runner, checkpoint: Checkpoint) -> Callable[[dict[str, Callable[[], Any]]], Iterator[Any]]:
    def spread(tasks: dict[str, Callable[[], Any]]) -> Iterator[Any]:
        for label, found in run((label, work) for label, work in tasks.items() if label not in checkpoint.done):
            checkpoint.add({label: found})
        return (checkpoint.done[label] for label in tasks)

    return spread


def _for_tables(command: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(command)
    def whole(
        subject: Any,
        *arguments: Any,
        details: Any = None,
        detail: str | None = None,
        common: Sequence[str] | None = None,
        full: bool = False,
        client: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
        resume: bool = False,
        **options: Any,
    ) -> Any:
        study = subject if isinstance(subject, Study) else as_study(subject)
        options |= dict(zip(list(inspect.signature(command).parameters)[1:], arguments, strict=False))
        if (given := study.details if details is None else details) is not None:
            study = replace(study, details=read_details(study.model, given))
        elif detail is not None or common or study.common:
            raise InputError([Fault("detail" if detail else "common", "has no effect without a table of details")])
        if detail is not None:
            row = study.details.row(detail)
            model, paths = row.own_model(), study.paths
            one = replace(
                study, model=model, details=None, common=(), title=f"{study.title}: {detail}".removeprefix(": ")
            )
            result = whole(one, client=client, checkpoint=checkpoint, resume=resume, **options)._with(inputs=paths)
            if row.warnings:
                return type(result)._extending(result, warnings=[*row.warnings, *result.warnings])
            return result
        is_long = command is single.analyze and (options.get("method") or study.analysis.method) == "monte-carlo"
        if study.details is None and (not is_long or study.model.inspection_years()):
            if client is not None or checkpoint or resume:
                raise InputError(
                    "a cluster and a checkpoint are for a table, or for a monte-carlo run without inspections"
                )
            return command(study, **options)
        if not full and any(np.size(options.get(key, 0)) > 1 for key in ("target_pf", "target_beta", "target_class")):
            raise InputError([Fault("target", "a table takes one, or several with full")])
        beside = study.path.with_name(f"{study.path.name}.checkpoint") if study.path else None
        if resume and not (checkpoint or beside):
            raise InputError([Fault("resume", "needs a checkpoint to go on from")])
        kept = Checkpoint(Path(checkpoint) if checkpoint else beside, resume=resume, automatic=not checkpoint)
        chosen = {key: options.pop(key, None) for key in Analysis.model_fields}
        chosen["seed"] = next((s for s in (chosen["seed"], study.analysis.seed, kept.seed) if s is not None), None)
        study, progress = replace(study, analysis=study.analysis.overridden(chosen)), options.pop("progress", None)
        if study.details is not None:
            keys = VesselKeys(common=study.common if common is None else common).common  # type: ignore[arg-type]
            study = replace(study, common=tuple(checked_common(keys, study.details.rows)))
        _begin(kept, study, command.__name__, {key: value for key, value in options.items() if value}, full)
        with runner(client, study.analysis.effort().threads) as run:
            if study.details is None:
                token = SPREAD.set((_spread_sampling(run, kept), 1 if client is None else 16))
                try:
                    result = command(study, progress=progress, **options)
                finally:
                    SPREAD.reset(token)
                kept.finish()
                if kept.notes:
                    return type(result)._extending(result, warnings=[*result.warnings, *kept.notes])
                return result
            alone = replace(study, details=None, text=None, analysis=study.analysis.replace(threads=1))
            outcomes = solve_all(job := Job(alone, command, options, full), study.details.rows, run, kept, progress)
        kept.finish()
        return gathered(study, job, outcomes, kept.notes)

    own, more = (
        inspect.signature(command),
        list(inspect.signature(whole, follow_wrapped=False).parameters.values())[2:-1],
    )
    parameters = sorted([*own.parameters.values(), *more], key=lambda parameter: parameter.kind)
    whole.__signature__, whole.__doc__ = own.replace(parameters=parameters), f"{command.__doc__}{_ABOUT}"  # type: ignore[attr-defined]
    whole.__module__ = __name__
    return whole


analyze = _for_tables(single.analyze)
calibrate = _for_tables(calibration.calibrate)
plan = _for_tables(planning.plan)
sensitivity = _for_tables(ranking.sensitivity)
size = _for_tables(sizing.size)
