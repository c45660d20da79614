"""The sentence and tables of a run, which the terminal and the report share."""

from collections.abc import Sequence
from typing import NamedTuple

from reliability.analysis.result import Result
from reliability.report.digits import amount, estimate_text, index_text, percent, probability
from reliability.report.inspected import given_phrase, last_inspection

# A share below this is printed as a negative percentage.
_VISIBLY_NEGATIVE = -0.005


class Grid(NamedTuple):
    """A table of text. The terminal shows no more than `brief` of its rows."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    brief: int = 1000
    # How many rows there are, if `rows` holds only some.
    total: int = 0


def few_tests_sentence(result: Result) -> str:
    share, pf = percent(result.few_tests["share"]), probability(result.few_tests["pf_if_known"])
    return f"{share} of pf is due to having few tests: with the fitted parameters known, it would be {pf}."


def period_phrase(result: Result) -> str:
    """The time that `pf` covers, which after inspections starts at the last of them."""
    if result.inspections:
        return f" from year {last_inspection(result):g} to year {result.years:g}"
    return f" in {amount(result.years, 'year')}" if result.years else ""


def answer_sentence(result: Result) -> str:
    """The probability with its period, interval and index."""
    assert result.pf is not None
    pf, interval = estimate_text(result.pf, result.interval)
    bounds = f"95 %: {interval}" if interval else f"{str(result.method).upper()}, no interval"
    index = index_text(result.beta, result.interval)
    beta = "" if index == "n/a" else f", β = {index}"
    return f"pf{period_phrase(result)} = {pf} ({bounds}){beta}{given_phrase(result)}"


def estimate_rows(result: Result) -> list[list[str]]:
    rows = []
    for name, e in result.estimates.items():
        pf, interval = estimate_text(e.pf, e.interval)
        if len(e.design_points or ()) > 1:
            interval = f"({len(e.design_points or ())} design points)"
        mark = " *" if name == result.method else ""
        rows.append([name + mark, pf, index_text(e.beta, e.interval), interval, f"{e.evaluations:,}"])
    return rows


def importance_rows(result: Result) -> tuple[list[str], list[list[str]]]:
    """Each input's importance, and its value at each mode's design point, or at the nearest."""
    points = {f"at {name}": m["design_point"] for name, m in result.modes.items() if "design_point" in m}
    if not points and "form" in result.estimates:
        points = {"design point": result.estimates["form"].design_point}
    shown = dict(list(points.items())[:3])
    rows = [
        [key, percent(share), *(amount(point[key], result.units.get(key, ""), 3) for point in shown.values())]
        for key, share in result.importance.items()
    ]
    return ["input", "importance", *shown], rows


def importance_sentences(result: Result) -> list[str]:
    """What a share outside 0 to 100 % means, if there is one."""
    if min(result.importance.values(), default=0.0) > _VISIBLY_NEGATIVE:
        return []
    return [
        "The shares add up to 100 %. A negative share belongs to a correlated input that offsets another, "
        "whose share can then exceed 100 %."
    ]


def mode_rows(result: Result) -> list[list[str]]:
    modes = result.modes.items()
    return [[name, percent(m["share"]), probability(m["pf"]), amount(m.get("beta"), "", 3)] for name, m in modes]
