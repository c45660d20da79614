"""Summaries that fit one screen. Users' text is printed as it is, never as markup."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from reliability.analysis.conditions import annual_pf_ahead
from reliability.analysis.result import Result
from reliability.report.cracks import inspection_grids
from reliability.report.decisions import PARTS
from reliability.report.digits import amount, percent, probability
from reliability.report.inspected import last_inspection
from reliability.report.sea import sea_sentences
from reliability.report.tables import (
    Grid,
    answer_sentence,
    estimate_rows,
    few_tests_sentence,
    importance_rows,
    importance_sentences,
)

_MOST_INPUTS = 6


def literal(text: str, style: str = "") -> Text:
    """Text without the control characters that a terminal would obey."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text), style=style)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    grid = Table(box=None, pad_edge=False, header_style="dim")
    for title in header:
        grid.add_column(literal(title), overflow="fold")
    for row in rows:
        grid.add_row(*map(literal, row))
    return grid


def _line(console: Console, label: str, text: str, style: str = "") -> None:
    grid = Table.grid()
    grid.add_column(width=9, style="dim")
    grid.add_column(overflow="fold")
    grid.add_row(label, literal(text, style))
    console.print(grid)


def _packed(parts: Sequence[str], width: int) -> str:
    """The parts with commas, in lines that never break inside one."""
    lines = [parts[0]]
    for part in parts[1:]:
        fits = len(lines[-1]) + len(part) + 3 <= width
        lines[-1:] = [f"{lines[-1]}, {part}"] if fits else [f"{lines[-1]},", part]
    return "\n".join(lines)


def _years_ahead(result: Result) -> str:
    """Only the years after the last inspection: the earlier ones are past, and were known less well."""
    now = last_inspection(result)
    rows = [row for row in result.by_year if row.year > now]
    picked = dict.fromkeys(rows[i] for i in (0, (len(rows) - 1) // 2, -1))
    text = f"from year {now:g} to " + ", ".join(f"{row.year:g}: {probability(row.pf)}" for row in picked)
    annual = annual_pf_ahead(rows, now)
    if not annual:
        return text
    worst = max(annual, key=annual.__getitem__)
    return f"{text}\nworst single year after the last inspection: {probability(annual[worst])}, in year {worst:g}"


def _by_year(result: Result) -> str:
    if result.inspections:
        return _years_ahead(result)
    rows = result.by_year
    picked = dict.fromkeys(rows[i] for i in (0, (len(rows) - 1) // 2, -1))
    worst = max((row for row in rows if row.annual_pf >= 0), key=lambda row: row.annual_pf, default=None)
    text = ", ".join(f"{row.year:g}: {probability(row.pf)}" for row in picked)
    return f"{text}; worst single year {probability(worst.annual_pf)}" if worst else text


def print_summary(result: Any, console: Console) -> None:
    if result.title:
        console.print(literal(result.title, "bold"))
    checks = getattr(result, "checks", ())
    for check in checks:
        if not check.agrees:
            sides = f"expected {check.expected:.4g}, computed {check.computed:.4g}"
            console.print(literal(f"CHECK DISAGREES: {check.name}: {sides}", "bold red"))
    if result.command in PARTS:
        _print_parts(list(PARTS[result.command](result)), console)
    else:
        _print_run(result, console)
    if checks:
        console.print()
    for check in checks:
        if check.agrees:
            _line(console, "Check", f"{check.name}: {check.expected:.3g} and {check.computed:.3g} agree")


def _print_parts(parts: Sequence[str | Grid], console: Console) -> None:
    for position, part in enumerate(parts):
        if isinstance(part, str):
            console.print(literal(part, "" if position else "bold"), soft_wrap="\n" in part or ".csv" in part)
        elif part.rows:
            console.print()
            console.print(table(part.header, part.rows[: part.brief]))
            if len(part.rows) > part.brief:
                console.print(
                    literal(f"and {(part.total or len(part.rows)) - part.brief:,} more, which --json shows", "dim")
                )


def _print_run(result: Result, console: Console) -> None:
    if not result.complete:
        console.print(literal("INCOMPLETE: the run was interrupted", "bold red"))
    if result.pf is not None:
        console.print(literal(answer_sentence(result), "bold"))
    if result.nominal:
        parts = (f"{key} {amount(value, result.units.get(key, ''))}" for key, value in result.nominal.items())
        _line(console, "Nominal", _packed(list(parts), console.width - 9))
    if result.modes:
        ranked = sorted(result.modes.items(), key=lambda mode: -mode[1]["share"])
        shares = ", ".join(f"{name} {percent(mode['share'])}" for name, mode in ranked[:_MOST_INPUTS])
        _line(console, "Modes", shares + ", ..." * (len(ranked) > _MOST_INPUTS))
    if result.few_tests:
        _line(console, "Fits", few_tests_sentence(result))
    if sea := list(sea_sentences(result)):
        _line(console, "Sea", "\n".join(sea))
    if result.by_year:
        _line(console, "By year", _by_year(result))
    if result.estimates:
        console.print()
        console.print(table(["method", "pf", "β", "95 % interval", "evaluations"], estimate_rows(result)))
        if result.reason and result.pf is not None:
            console.print(literal(f"* {result.reason}", "dim"))
    if result.importance:
        header, rows = importance_rows(result)
        if len(rows) > _MOST_INPUTS + 1:
            rest = sum(list(result.importance.values())[_MOST_INPUTS:])
            rows[_MOST_INPUTS:] = [[f"{len(rows) - _MOST_INPUTS} others", percent(rest)]]
        console.print()
        console.print(table(header, rows))
        for sentence in importance_sentences(result):
            console.print(literal(sentence, "dim"))
    _print_parts(list(inspection_grids(result)), console)
    if result.pf is None and not result.estimates:
        console.print(literal("No input is random, so there is no probability.", "dim"))


def print_catalog(rows: Sequence[dict[str, Any]], console: Console) -> None:
    for section in dict.fromkeys(row["section"] for row in rows):
        entries = [row for row in rows if row["section"] == section]
        for source in dict.fromkeys(row["source"] for row in entries):
            group = [row for row in entries if row["source"] == source]
            keys = [k for k in group[0] if k not in ("section", "source") and any(r[k] is not None for r in group)]
            cells = (
                [v if isinstance(v := r[k], str) else "" if v is None else amount(v, "", 5) for k in keys]
                for r in group
            )
            console.print(literal(f"{section.capitalize()}: {source}", "bold"))
            console.print(table(keys, cells))
            console.print()
    console.print(literal("Stresses are in MPa, and log_c is for ranges in MPa.", "dim"))
