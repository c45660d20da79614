"""The warnings and assumptions of one condition of a spectral load, at its medians."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from distributions.arrays import Array
from reliability.limit_states.loads import file_notes
from reliability.loads.resonance import hidden_resonances
from reliability.loads.transfer import Transfer, between, circle_shares
from reliability.loads.waves import encounter_frequency, ochi
from reliability.loads.wet_zone import felt_share

# The warnings weigh the sea states by their damage on this S-N slope.
_USUAL_SLOPE = 3.0
# With 1 % of damping and the usual steps, a resonance between two frequencies has about this many times its area.
_HIDDEN_AREA = 2.0
# A resonance is worth a warning if that would add this share to the damage.
_NOTABLE_GAIN = 0.05


def stress_factors(load: Any) -> list[float]:
    """MPa for each unit of each component's file."""
    return np.sum([weight * blend for weight, blend in load.terms()], axis=0).tolist()  # type: ignore[no-any-return]


def felt_factors(load: Any) -> list[float]:
    """`stress_factors`, with the mean share of the sea pressure that a point in the wet zone feels."""
    factors, point = stress_factors(load), load.wet_point()
    if point is None:
        return factors
    cells = load.cells()
    damage = cells.probability * cells.moments[0, point.component, point.component] ** (_USUAL_SLOPE / 2)
    if damage.any():
        felt = np.average(felt_share(cells, point, _USUAL_SLOPE) ** _USUAL_SLOPE, weights=damage)
        factors[point.component] *= float(felt) ** (1 / _USUAL_SLOPE)
    return factors


def _cut_off(load: Any) -> Iterator[str]:
    cells, factors = load.cells(), felt_factors(load)
    inside, outside = cells.combined(factors)[0], np.einsum("i,j,ijc->c", factors, factors, cells.outside).clip(0)
    whole = cells.probability @ inside**1.5
    if not whole > 0:
        yield "The stress is zero in every sea state: check the factors, heights, and unit of the frequencies."
    elif (gain := cells.probability @ (inside + outside) ** 1.5 / whole - 1) > 0.05:
        omega = load.transfers()[0][0].omega
        yield (
            f"The transfer functions cover only {omega[0]:.3g} to {omega[-1]:.3g} rad/s. If they kept their "
            "last values "
            f"beyond that, the damage would be {100 * gain:.0f} % more, or worse: extend them."
        )


def _mean_spectrum(load: Any, omega: Array) -> Array:
    """The shape of the route's wave spectra, each weighted by about its damage."""
    total = np.zeros(len(omega))
    for zone in load.route():
        states = zone.states
        peak_periods = states.period / (zone.spectrum.period_ratio(zone.period_kind) or 1.0)
        weights = zone.fraction * states.probability * states.hs**_USUAL_SLOPE
        total += weights @ ochi(omega, 1.0, peak_periods[:, None])
    return total


def _heading_weights(load: Any, known: Array) -> Array:
    """About the share of the time that waves come from each heading of the transfer functions."""
    if any(zone.spreading for zone in load.route()):
        return circle_shares(known)
    cells = load.cells()
    headings, each = np.unique(cells.heading, return_inverse=True)
    return np.bincount(each, cells.probability) @ between(known, headings, 360)


def _resonance(load: Any, stress: Transfer) -> Iterator[str]:
    has_phase = all(file.facts["has_phase"] for component in load.components for file in component.files)
    hidden = hidden_resonances(stress.values, has_phase)
    if not hidden.any():
        return
    omega, weights = stress.omega, _heading_weights(load, stress.headings)
    met = encounter_frequency(omega, stress.speed, stress.headings[:, None], stress.depth)
    energy = np.abs(stress.values) ** 2 * _mean_spectrum(load, omega) * np.gradient(omega)

    def damage(each: Array) -> float:
        """In proportion to that of a narrow band on a slope of 3."""
        return float(weights @ (each.sum(axis=1) * np.sqrt((each * met**2).sum(axis=1))))

    on_the_peak = np.pad(hidden, ((0, 0), (0, 1))) | np.pad(hidden, ((0, 0), (1, 0)))
    if damage(np.where(on_the_peak, _HIDDEN_AREA * energy, energy)) > (1 + _NOTABLE_GAIN) * damage(energy):
        step = int(np.argmax(weights @ (hidden * (energy[:, :-1] + energy[:, 1:]))))
        yield (
            f"A resonance seems to lie between {omega[step]:.3g} and {omega[step + 1]:.3g} rad/s. The frequencies "
            "are too far apart to show its peak, so the damage may be far too low or too high: add some there."
        )


def _resolution(load: Any) -> Iterator[str]:
    factors = felt_factors(load)
    for components in load.transfers():
        first = components[0]
        values = sum(factor * c.values for factor, c in zip(factors, components, strict=True))
        resonances = list(_resonance(load, replace(first, values=values)))
        yield from resonances
        power = np.abs(values) ** 2
        waves = sum(ochi(first.omega, 1.0, tp) for tp in (6.0, 10.0, 14.0))
        heading, node = np.unravel_index((power * waves).argmax(), power.shape)
        is_inside = 0 < node < power.shape[1] - 1
        if not resonances and is_inside and power[heading, [node - 1, node + 1]].max() < 0.4 * power[heading, node]:
            yield (
                f"The peak at {first.omega[node]:.3g} rad/s rests on one frequency, so its area is not known: add more."
            )
        if (gap := 360 * circle_shares(first.headings).max()) > 45.01 and not load.headings:
            yield f"The transfer functions have headings up to {gap:.0f}° apart, which is coarse."


def cautions(load: Any) -> Iterator[str]:
    yield from _cut_off(load)
    yield from _resolution(load)
    for _, _, sea in load.seas():
        yield from sea.sea_cautions()
    if any(c.mirroring is None and c.source.own[0].is_half for c in load.components):
        yield (
            "The transfer function was mirrored to waves from the other side. If it holds a side pressure or "
            "horizontal bending, that is wrong: give its symmetry."
        )
    yield from file_notes.cautions(load.components, load.route(), load.mean_stress is not None)
    if any(sea.headings for _, _, sea in load.seas()) and any(
        0 in (c.head_seas, c.file[0].facts.get("head_seas")) for c in load.components
    ):
        yield "A file has head seas at 0, but in headings, and in the result, head seas are 180."
    if (section := load.section) and abs(section.centre_y - sum(section.extent[:2]) / 2) > 0.02 * (
        section.extent[1] - section.extent[0]
    ):
        yield "The section is not symmetric. If its table holds one half, mark the rows as mirrored."
    if load.weibull_shape is not None and load.weibull_shape < 2:
        yield (
            "Hughes and Franklin's eq. 2 gives a long-term shape to each sea state. That does far less damage than "
            "Rayleigh ranges, which a Gaussian sea state has: use it only to compare with their work."
        )


def assumptions(load: Any) -> Iterator[str]:
    yield from file_notes.assumptions(load.components)
    for zone in load.route():
        spectrum = zone.spectrum.kind + (
            f" ({zone.spectrum.parameter:g})" if zone.spectrum.kind in ("jonswap", "ochi") else ""
        )
        own = ", but for states with their own" if any(zone.states.spectra) else ""
        yield (
            f"The sea{f' in {zone.name}' if zone.name else ''}: {zone.states.name or 'as listed'}, by "
            f"{zone.period_kind}; "
            f"spectrum {spectrum}{own}; {'short' if zone.spreading else 'long'}-crested; "
            f"headings {'as stated' if zone.headings else 'equally likely'}."
        )
    speeds, depth = ", ".join(f"{c[0].speed:.3g}" for c in load.transfers()), load.transfers()[0][0].depth
    yield (
        f"The transfer functions are for {speeds} m/s in "
        f"{'deep water' if np.isinf(depth) else f'{depth:g} m of water'}, and are zero beyond their frequencies."
    )
    counting = (
        "Hughes and Franklin's eq. 2"
        if load.weibull_shape
        else f"Rayleigh's, with the correction {load.correction or 'none'}"
    )
    yield f"The ship is at sea for {100 * (load.at_sea or 1):.3g} % of the time. A sea state's ranges are {counting}."
