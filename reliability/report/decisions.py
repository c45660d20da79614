"""The sentences and tables of each decision, which the terminal and the report share."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from reliability.report.cracks import match_parts, plan_parts
from reliability.report.digits import amount, percent, probability, supported_digits
from reliability.report.fits import fit_parts
from reliability.report.inspected import given_phrase
from reliability.report.tables import Grid, period_phrase
from reliability.report.vessels import vessel_parts


def period_words(result: Any) -> str:
    inspected = bool(getattr(result, "inspections", ()))
    if result.period == "year":
        return "in the worst year after the last inspection" if inspected else "in the worst year"
    if inspected:
        return f"{period_phrase(result)}{given_phrase(result)}".strip()
    years = result._fields.get("years")
    return f"over the life of {amount(years, 'year')}" if years else "over the life"


def _target(result: Any) -> str:
    return f"pf = {probability(result.target_pf, 3)} (β = {result.target_beta:.2f}) {period_words(result)}"


def _value(row: Mapping[str, Any], unit: str) -> tuple[str, str]:
    interval = row["value_interval"]
    digits = max(supported_digits(row["value"], interval), 3)
    return amount(row["value"], unit, digits), " to ".join(amount(end, "", digits) for end in interval or ())


def _calibration(result: Any) -> Iterator[str | Grid]:
    unit, dff = result.units[result.solve_for], result.design_fatigue_factor
    value, interval = _value(result.targets[0], unit)
    yield f"{result.solve_for} = {value}{f' (95 %: {interval})' if interval else ''} gives {_target(result)}."
    fresh = f"A fresh run there gives {probability(result.confirmed_pf)}."
    yield fresh + (f" The design fatigue factor is {amount(dff, '', 3)}." if dff else "")
    if len(result.targets) > 1:
        header = ["target pf", "β", result.solve_for, "95 % interval", "fresh run", *(["DFF"] if dff else [])]
        rows = [
            [
                probability(row["target_pf"]),
                f"{row['target_beta']:.2f}",
                *_value(row, unit),
                probability(row["confirmed_pf"]),
                *([amount(row.get("design_fatigue_factor"), "", 3)] if dff else []),
            ]
            for row in result.targets
        ]
        yield Grid("Targets", header, rows)
    rows = [
        [
            key,
            amount(row["factor"], "", 3),
            *(amount(row[name], result.units.get(key, ""), 4) for name in ("design", "characteristic")),
            amount(row["fractile"], "", 3),
        ]
        for key, row in result.partial_factors.items()
    ]
    yield Grid("Partial factors", ["input", "partial factor", "design", "characteristic", "fractile"], rows, 10)


def _code(result: Any) -> Iterator[str | Grid]:
    factors = ", ".join(f"{key} × {amount(value, '', 3)}" for key, value in result.factors.items())
    yield f"The factors closest to {_target(result)}: {factors}."
    unit = result.units[result.solve_for]
    rows = [
        [row["study"], percent(row["weight"])]
        + [t for w in ("before", "after") for t in (amount(row[f"value_{w}"], unit), f"{row[f'beta_{w}']:.2f}")]
        for row in result.studies
    ]
    yield Grid("Studies", ["study", "weight", f"{result.solve_for} before", "β before", "after", "β after"], rows)


def _sizing(result: Any) -> Iterator[str | Grid]:
    aim = f"a damage of {amount(result.target_damage)}" if result.target_damage else _target(result)
    name = f", {result.profile}," if result.profile else ""
    yield f"The lightest section for {aim}{name} weighs {result.weight:.1f} kg/m with its plate."
    yield f"Governed by: {', '.join(result.governing)}. The target needs {amount(result.required_modulus, 'cm^3')}."
    after = {**result.section, "weight": result.weight, "section_modulus": result.section_modulus}
    units = {"weight": "kg/m", "section_modulus": "cm^3"}
    rows = [[key, *(amount(side[key], units.get(key, "mm")) for side in (result.before, after))] for key in after]
    yield Grid("Section", ["", "as given", "sized"], rows)


def _share(row: Mapping[str, Any], key: str) -> str:
    low, high = row[f"{key}_interval"]
    return f"{max(row[key], 0):.3f} ± {(high - low) / 2:.3f}"


def _sensitivity(result: Any) -> Iterator[str | Grid]:
    yield result.summary
    rows = [
        [
            row["input"],
            ("≈ " if result.importance_is_approximate else "") + percent(row["importance"]),
            amount(row["omission_factor"], "", 3),
            probability(row["pf_if_halved"]),
            "" if row["sobol_total"] is None else percent(max(row["sobol_total"], 0)),
        ]
        for row in result.ranking
    ]
    yield Grid("Ranking", ["input", "importance", "omission factor", "pf if halved", "total Sobol"], rows, 10)
    rows = [
        [row["key"], amount(row["value"], row["unit"])]
        + [amount(row[key], "", 3) for key in ("pf_elasticity", "beta_elasticity", "beta_derivative")]
        for row in result.derivatives
        if row["beta_derivative"] is not None and not math.isnan(row["beta_derivative"])
    ]
    yield Grid("Derivatives", ["number", "value", "elasticity of pf", "of β", "dβ / d number"], rows, 8)
    rows = [[" + ".join(row["inputs"]), _share(row, "first"), _share(row, "total")] for row in result.sobol]
    yield Grid(f"Sobol indices of {result.sobol_of}", [f"Sobol, of {result.sobol_of}", "first order", "total"], rows, 6)
    if result.sweep_of:
        unit = result.units[result.sweep_of]
        rows = [[amount(r["value"], unit), probability(r["pf"]), amount(r["beta"], "", 3)] for r in result.sweep]
        yield Grid(f"Sweep of {result.sweep_of}", [result.sweep_of, "pf", "β"], rows)


def _hydro(result: Any) -> Iterator[str | Grid]:
    yield f"Wrote {len(result.files)} transfer functions, such as {result.files[-1]}"
    rows = [
        [
            row["name"],
            f"{row['panels']:,}",
            f"{row['displacement']:,.0f} t",
            amount(row["gm"], "m", 3),
            f"{row['waves']}",
            f"{row['reused']}",
        ]
        for row in result.conditions
    ]
    yield Grid("Conditions", ["condition", "panels", "displacement", "GM", "waves", "from the cache"], rows)


# By command: first the answer, then more sentences and the tables.
PARTS: dict[str, Callable[[Any], Iterator[str | Grid]]] = {
    "calibrate": _calibration,
    "calibrate-code": _code,
    "size": _sizing,
    "fit": fit_parts,
    "hydro": _hydro,
    "table": vessel_parts,
    "plan": plan_parts,
    "calibrate-to-sn": match_parts,
    "sensitivity": _sensitivity,
}
