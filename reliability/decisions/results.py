"""What the decisions give. Each but a code calibration is also the `Result` of the model that it ends with."""

from collections.abc import Mapping
from typing import Any, ClassVar

from reliability.analysis.result import Record, Result

Rows = tuple[Mapping[str, Any], ...]


class Calibration(Result):
    """`value` meets the first target, and `targets` has a row for each. `pf` is that of the life, freshly sampled."""

    solve_for: str
    value: float
    value_interval: tuple[float, float] | None
    period: str
    target_pf: float
    target_beta: float
    confirmed_pf: float
    design_fatigue_factor: float | None
    partial_factors: Mapping[str, Mapping[str, float]]
    targets: Rows
    curve: Rows

    _absent: ClassVar[dict[str, Any]] = {**Result._absent, "design_fatigue_factor": None}
    _tables = ("targets", "partial_factors", "curve", *Result._tables)
    _sheet = None

    def __repr__(self) -> str:
        return f"Calibration({self.solve_for}={self.value:.5g}, target_pf={self.target_pf:.3g}, period={self.period!r})"


class CodeCalibration(Record):
    """One set of `factors`, and each of the `studies` before and after it is designed with them."""

    solve_for: str
    period: str
    target_pf: float
    target_beta: float
    factors: Mapping[str, float]
    studies: Rows
    warnings: tuple[str, ...]

    _tables = ("studies", "factors")

    def __repr__(self) -> str:
        return f"CodeCalibration(factors={dict(self.factors)})"


class Sizing(Result):
    """The lightest `section` (mm), its `weight` (kg/m) and `section_modulus` (cm³), and the limits that it is at."""

    section: Mapping[str, float]
    profile: str | None
    weight: float
    section_modulus: float
    required_modulus: float
    governing: tuple[str, ...]
    before: Mapping[str, float]

    _absent: ClassVar[dict[str, Any]] = {
        **Result._absent,
        **dict.fromkeys(("profile", "target_pf", "target_beta", "target_damage", "period", "confirmed_pf")),
    }
    _tables = ("section", *Result._tables)
    _sheet = None

    def __repr__(self) -> str:
        return f"Sizing(section={dict(self.section)}, weight={self.weight:.4g})"


class Sensitivity(Result):
    """`ranking` has a row for each random input, and `derivatives` one for each parameter and fixed number."""

    summary: str
    ranking: Rows
    importance_is_approximate: bool
    derivatives: Rows
    sobol_of: str
    sobol: Rows
    sweep_of: str | None
    sweep: Rows

    _absent: ClassVar[dict[str, Any]] = {**Result._absent, "sweep_of": None, "sweep": ()}
    _tables = ("ranking", "derivatives", "sobol", "sweep", *Result._tables)
    _sheet = None

    def __repr__(self) -> str:
        return f"Sensitivity({self.summary!r})"


class Plan(Result):
    """`schedule` holds the years to inspect by `pod`.

    `remaining_pf` is the probability of failing between `age` and `years` if the plan is followed, with whatever is
    found repaired. `pf` and `by_year` assume instead that the planned inspections find nothing, and `pf` counts only
    from the last of them. If a crack was found in the year `crack_found_in` and is not yet repaired, it must be
    repaired or measured again by the year `repair_by`, which is the first of the schedule.
    """

    period: str
    target_pf: float | None
    age: float
    feasible: bool
    remaining_pf: float | None
    remaining_interval: tuple[float, float] | None
    pod: str
    schedule: tuple[float, ...] | None
    next_inspection: float | None
    crack_found_in: float | None
    repair_by: float | None
    expected_cost: float | None
    schedules: Rows

    _absent: ClassVar[dict[str, Any]] = {
        **Result._absent,
        **dict.fromkeys(("remaining_pf", "remaining_interval", "crack_found_in", "repair_by")),
    }
    _tables = ("schedules", *Result._tables)
    _sheet = None

    def __repr__(self) -> str:
        remaining = "" if self.remaining_pf is None else f"remaining_pf={self.remaining_pf:.3g}, "
        return f"Plan({remaining}pod={self.pod!r}, schedule={self.schedule})"


class Match(Result):
    """`value` brings a crack-growth model closest to an S-N model, and `curves` has both by year."""

    solve_for: str
    value: float
    largest_gap: float
    curves: Rows

    _tables = ("curves", *Result._tables)
    _sheet = None

    def __repr__(self) -> str:
        return f"Match({self.solve_for}={self.value:.4g})"
