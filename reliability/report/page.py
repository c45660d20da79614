"""The report: one HTML file that needs nothing else."""

import base64
import inspect
import io
import math
import warnings
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

import jinja2
import matplotlib.style
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from reliability.report import figures
from reliability.report.cracks import inspection_grids
from reliability.report.decisions import PARTS
from reliability.report.digits import amount, estimate_text, index_text, pretty_unit, probability
from reliability.report.figures.canvas import NothingToDrawError
from reliability.report.inspected import given_phrase, marked_years
from reliability.report.sea import sea_grids, sea_sentences
from reliability.report.tables import (
    Grid,
    estimate_rows,
    few_tests_sentence,
    importance_rows,
    importance_sentences,
    mode_rows,
    period_phrase,
)

_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "report", "font.size": 9.5}


def _drawn(result: Any) -> Iterator[dict[str, str]]:
    """Each figure that applies, with the first paragraph of its docstring as the caption."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser draws the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for draw in figures.IN_A_REPORT:
            figure = Figure(figsize=(4.9, 3.9), layout="constrained")
            try:
                draw(result, figure.add_subplot())
            except NothingToDrawError:
                continue
            figure.set_dpi(150)
            # With a layout engine, savefig would draw the figure twice.
            canvas: Any = FigureCanvasSVG(figure)
            canvas.print_svg(image := io.BytesIO(), metadata=dict.fromkeys(("Date", "Creator")))
            caption = " ".join((inspect.getdoc(draw) or "").split("\n\n")[0].split())
            yield {"name": draw.__name__, "caption": caption, "data": base64.b64encode(image.getvalue()).decode()}


def _run_tables(result: Any) -> Iterator[str | Grid]:
    rows = [[key, amount(value, result.units.get(key, ""))] for key, value in result.nominal.items()]
    yield Grid("Nominal answer, with every input at its median", ["quantity", "value"], rows)
    yield Grid("Failure modes", ["mode", "share", "pf", "β"], mode_rows(result))
    yield Grid("What matters", *importance_rows(result))
    yield from importance_sentences(result)
    yield _year_grid(result)


def _year_grid(result: Any) -> Grid:
    """About five years; and with inspections, the last year before each."""
    years = marked_years(result)
    step = max(len(years) // 5, 1)
    shown = {1, len(years), *range(step, len(years), step)}
    shown |= {math.floor(row["year"]) for row in result.inspections}
    picked = [row for position, row in enumerate(years, 1) if position in shown]
    rows = [[f"{row.year:g}", probability(row.pf), probability(row.annual_pf)] for row in picked]
    if not result.inspections:
        return Grid("By year", ["year", "pf so far", "pf in that year"], rows)
    for cells, row in zip(rows, picked, strict=True):
        cells.append(row.given or "no inspection yet")
    return Grid("By year", ["year", "pf since the last inspection", "pf in that year", "given"], rows)


def _sentences(result: Any) -> Iterator[str]:
    if getattr(result, "remaining_pf", None) is not None:
        # A second probability beside the plan's own would be taken for it. The yearly table has this one.
        yield from [few_tests_sentence(result)] if result.few_tests else ()
    elif result.pf is not None:
        pf, interval = estimate_text(result.pf, result.interval)
        bounds = f"95 % interval {interval}" if interval else f"by {result.method.upper()}, with no interval"
        index = index_text(result.beta, result.interval)
        period = period_phrase(result)
        if result.inspections:
            period += f"{given_phrase(result)},"
        yield f"The probability of failure{period} is {pf} ({bounds}), and the reliability index is {index}."
        yield from [few_tests_sentence(result)] if result.few_tests else ()
    elif result.reason:
        yield f"There is no trustworthy answer. {result.reason}"
    else:
        first = [f"{key} is {amount(value, result.units.get(key, ''))}" for key, value in result.nominal.items()][:2]
        yield f"The nominal {' and '.join(first)}. No input is random, so there is no probability."


def page(result: Any) -> str:
    parts = list(PARTS[result.command](result)) if result.command in PARTS else []
    is_run = hasattr(result, "estimates") and result.command != "table"
    if is_run:
        parts += [
            *_sentences(result),
            *sea_sentences(result),
            *_run_tables(result),
            *sea_grids(result),
            *inspection_grids(result),
        ]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(unit=pretty_unit, amount=amount)
    template = environment.from_string((files("reliability.report") / "page.html").read_text(encoding="utf-8"))
    settings = {"seed": result.seed, **result.settings}
    return template.render(
        r=result,
        title=result.title or "Reliability analysis",
        sentences=[part for part in parts if isinstance(part, str)],
        grids=[part for part in parts if isinstance(part, Grid) and part.rows],
        figures=list(_drawn(result)),
        subject_of_methods=f"pf{period_phrase(result)}{given_phrase(result)}" if is_run and result.inspections else "",
        methods=Grid(
            "", ["method", "pf", "β", "95 % interval", "evaluations"], estimate_rows(result) if is_run else []
        ),
        settings={k: dict(v) if isinstance(v, Mapping) else v for k, v in settings.items() if v or v == 0},
        command=result._context.get("command_line"),
    )
