"""The rules that turn a ship's particulars into stresses and cycles."""

import math

from reliability.reference.cycles import SECONDS_IN_A_YEAR

USUAL_SHARE_AT_SEA = 0.85


def weibull_shape(ship_length: float) -> float:
    """Rec. 56, section 2.3.2: 1.1 at a length of 100 m, falling to 0.75 at 400 m."""
    return 1.1 + (0.75 - 1.1) * (ship_length - 100) / (400 - 100)


def cycles_per_year(ship_length: float, at_sea: float) -> float:
    """Rec. 56, section 4.4.2: a cycle lasts 4 log10 L seconds, with L in m."""
    return at_sea * SECONDS_IN_A_YEAR / (4 * math.log10(ship_length))


def stress_at_weld_toe(near: float, far: float) -> float:
    """On the line through the stresses at 0.5 and 1.5 thicknesses from the toe."""
    return 1.5 * near - 0.5 * far


def section_modulus(layers: list[tuple[float, float]]) -> float:
    """At the top of a stack of rectangles, each given as its width and height, in mm³.

    >>> section_modulus([(6, 10)])  # b h² / 6
    100.0
    """
    area = first_moment = second_moment = top = 0.0
    for width, height in layers:
        if width > 0:
            bottom, top = top, top + height
            area += width * height
            first_moment += width * (top**2 - bottom**2) / 2
            second_moment += width * (top**3 - bottom**3) / 3
    axis = first_moment / area
    return (second_moment - area * axis**2) / (top - axis)


def stress_per_kilopascal(modulus: float, span: float, spacing: float, toe: float) -> float:
    """The size of the bending stress at `toe` from the end of a clamped beam, under a pressure of 1 kPa."""
    line_load = spacing / 1000  # N/mm
    end_moment = line_load * span**2 / 12
    free_moment = line_load * toe * (span - toe) / 2
    return abs(end_moment - free_moment) / modulus
