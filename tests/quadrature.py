"""The probabilities of the shared test models, by closed forms and quadrature. Nothing here uses the package."""

import functools
import math

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import gamma, gammainc, gammaincc, ndtr

LN10 = math.log(10)
# The constant of the upper branch, and the cycles at the knee: Rec. 56, Table I(a) and section 3.2.2.
CURVES = {"hse-new/D": (1.520e12, 1e7), "hse-new/F2": (4.330e11, 1e7), "iiw/90": (2e6 * 90**3, 5e6)}
# SSC-430, Table 5.5: segment 3, loaded. The moments are in MN·m, and the section modulus is 9.42 m³.
MOMENTS = [439.5, 1069.5, 1659.5, 2174.5, 2619.5, 3014.5, 3374.5]
EXCEEDANCES = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14, 1e-16]
PEAKS = np.array(MOMENTS) / 9.42


def log_std(cov):
    return math.sqrt(math.log1p(cov**2))


def normal_grid(*counts):
    """Gauss-Hermite nodes for so many independent standard normals, each on its own axis, and their weights."""
    rules = [np.polynomial.hermite_e.hermegauss(count) for count in counts]
    weights = functools.reduce(np.multiply.outer, [weights / weights.sum() for _, weights in rules])
    return np.ix_(*(nodes for nodes, _ in rules)), weights


def rec_56_damage(stress_range, shape, years, ship_length, curve):
    """Eq. 4.3, for a range that one cycle in 1e4 exceeds, on slopes of 3 and 5."""
    constant, knee_cycles = CURVES[curve]
    cycles = 0.85 * years * 365.25 * 86400 / (4 * math.log10(ship_length))
    scale_over_knee = stress_range / math.log(1e4) ** (1 / shape) / (constant / knee_cycles) ** (1 / 3)
    knee, upper, lower = scale_over_knee**-shape, 1 + 3 / shape, 1 + 5 / shape
    above = scale_over_knee**3 * gamma(upper) * gammaincc(upper, knee)
    below = scale_over_knee**5 * gamma(lower) * gammainc(lower, knee)
    return cycles / knee_cycles * (above + below)


def weld_damage(stress_range=90, shape_normal=0.0, years=25, curve="hse-new/D"):
    """Of `models.weld`, on its design curve."""
    return rec_56_damage(stress_range, 0.925 * (1 + 0.05 * shape_normal), years, 250, curve)


def weld_pf(stress_range=90, years=25, curve="hse-new/D", stress_cov=0.2):
    """Given the stress error and the shape, ln(miner_sum × life) is normal, about a mean 0.4 above the design curve."""
    (error, shape), weights = normal_grid(60, 20)
    damage = weld_damage(stress_range * np.exp(log_std(stress_cov) * error), shape, years, curve)
    return float((weights * ndtr((np.log(damage) - 0.4 * LN10) / math.hypot(log_std(0.3), 0.2 * LN10))).sum())


def weld_design_point():
    """The first-order index of `models.weld` and the share of each input, from the nearest point of failure."""

    def margin(u):
        damage = weld_damage(90 * math.exp(log_std(0.2) * u[0]), u[3])
        return LN10 * (0.4 + 0.2 * u[1]) + log_std(0.3) * u[2] - math.log(damage)

    u = minimize(lambda u: u @ u, np.zeros(4), constraints={"type": "eq", "fun": margin}, tol=1e-10).x
    names = ("stress_error", "log_c", "miner_sum", "weibull_shape")
    return math.sqrt(u @ u), dict(zip(names, u**2 / (u @ u), strict=True))


def bracket_pf():
    """SSC-318's eq. 7.10 for detail 7(B), under 1e8 exponential ranges of which one exceeds 40 ksi."""
    m, log_c, scatter = 3.771, 11.23, 0.53  # Table 7.1
    shape = math.hypot(scatter, 0.15, 0.40, 0.10 * m) ** -1.08
    mean_life = 10**log_c / ((40 / math.log(1e8)) ** m * gamma(1 + m))
    return -math.expm1(-((1e8 * gamma(1 + 1 / shape) / mean_life) ** shape))


def deck_exceedance(stress, years=20):
    """SSC-430's eq. 5.1, with 5e6 waves in a year."""
    return -np.expm1(-5e6 * years * np.exp(np.interp(stress, PEAKS, np.log(EXCEEDANCES))))


def deck_critical_stress(length, strength, ctod, residual):
    """Eqs. 3.24, 3.28 and 4.3 to 4.10 for a centre crack in 830 mm, by bisection on Lr up to collapse at 1."""
    net = 1 - length / 830
    k = math.sqrt(math.pi * length / 2 / math.cos(math.pi * length / 1660))
    chi = residual / net / strength
    rho = 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5
    low, step = 0.0, 1.0
    for _ in range(30):
        step /= 2
        lr = low + step
        kr = (lr * net * strength + residual) * k / np.sqrt(strength * 200_000 * ctod)
        inside = kr + rho * np.clip(4 * (1.05 - lr), 0, 1) < (1 + lr**2 / 2) ** -0.5
        low = np.where(inside, lr, low)
    return low * net * strength


def deck_pf():
    """Of `models.deck`."""
    return float(deck_exceedance(deck_critical_stress(50, 315, 0.18, 63)))


def uncertain_deck_pf(years=20):
    """Of `models.uncertain_deck`. The CTOD has the most nodes, because the change of mode makes a kink along it."""
    (strength, ctod, residual, error), weights = normal_grid(16, 100, 12, 40)
    strength, ctod = 350 * np.exp(log_std(0.07) * strength), 0.25 * np.exp(log_std(0.4) * ctod)
    critical = deck_critical_stress(30, strength, ctod, 63 * np.exp(log_std(0.3) * residual))
    return float((weights * deck_exceedance(critical / np.exp(log_std(0.1) * error), years)).sum())


def deck_collapse_pf():
    """Of collapse alone, in the case study on toughness: a crack of 50 mm, and a median yield strength of 315 MPa."""
    (normal,), weights = normal_grid(100)
    return float(
        weights @ deck_exceedance(315 * (1 - 50 / 830) * np.exp(math.hypot(log_std(0.07), log_std(0.1)) * normal))
    )


def flaw_pf(nothing_found_in=None):
    """Of `models.flaw` in 25 years; or after an inspection in that year, whose curve has x0 = 0.45 and b = 0.9.

    With m = 3, 1/√a falls at a steady speed, which is lognormal. For each initial size, the speeds that fail within the
    life and those that survive to the inspection are two intervals, and each has its own Gauss-Legendre rule.
    """
    (initial,), initial_weights = normal_grid(24)
    start = (0.12 * np.exp(log_std(0.6) * initial)) ** -0.5
    median_speed = 2e-13 * 3e6 * gamma(4) * (1.12 * math.sqrt(math.pi) * 120 / math.log(1e4)) ** 3 / 2
    spread = math.hypot(log_std(0.5), 3 * log_std(0.15))

    def normal_that_fails_in(year):
        return np.log((start - 20**-0.5) / year / median_speed) / spread

    if nothing_found_in is None:
        return float(initial_weights @ ndtr(-normal_that_fails_in(25)))

    def missed_between(low, high):
        nodes, weights = np.polynomial.legendre.leggauss(60)
        z = low + (high - low) * (nodes[:, None] + 1) / 2
        size = (start - median_speed * np.exp(spread * z) * nothing_found_in) ** -2
        missed = np.exp(-(z**2) / 2) / (1 + (size / 0.45) ** 0.9)
        return initial_weights @ (weights @ missed * (high - low))

    failed_by_then = normal_that_fails_in(nothing_found_in)
    return float(missed_between(normal_that_fails_in(25), failed_by_then) / missed_between(-9.0, failed_by_then))


def weld_range_for(pf):
    """The stress range at which `models.weld` has this probability."""
    return brentq(lambda stress_range: math.log(weld_pf(stress_range) / pf), 30, 200)
