"""The 26 problems of TNO's reliability problem repository.

A probability that is a plain number is the one that otbenchmark 0.2.1 lists. Where that comes from sampling and an
integral is at hand, the integral stands in its place.
"""

import numpy as np
from scipy import integrate, special, stats
from scipy.special import ndtr

from distributions import Exponential, Gumbel, Lognormal, Normal, Uniform
from reliability import Expression

STANDARD = Normal(mean=0, std=1)


def expression(g, *variables):
    return Expression(g=g, variables={f"x{i}": variable for i, variable in enumerate(variables, 1)})


def standard(g, count=2):
    return expression(g, *[STANDARD] * count)


def _each(family, *moments):
    return [family(mean=mean, std=std) for mean, std in moments]


def total(term, first, last):
    return " + ".join(term.format(i) for i in range(first, last + 1))


def over_a_normal(probability_given):
    """The mean over one standard normal, on a grid that is fine enough for kinks and jumps."""
    x = np.arange(-10, 10, 1e-3) + 5e-4
    return float(1e-3 * stats.norm.pdf(x) @ probability_given(x))


def _axial_beam():
    """Given the strength, the force is normal."""
    strength = stats.lognorm(np.sqrt(np.log(1.01)), scale=300 / np.sqrt(1.01))
    return over_a_normal(lambda z: strength.cdf((75000 + 5000 * z) / (100 * np.pi)))


def _rp8():
    """The distribution of the sum, by convolving those of its terms on a grid of 0.5."""
    edges = np.arange(-0.25, 1200, 0.5)

    def shares(factor, mean, std):
        variance = np.log1p((std / mean) ** 2)
        return np.diff(stats.lognorm.cdf(edges, np.sqrt(variance), scale=factor * mean * np.exp(-variance / 2)))

    half = np.convolve(shares(1, 120, 12), shares(2, 120, 12))
    strength, load = np.convolve(half, half), np.convolve(shares(5, 50, 10), shares(5, 40, 8))
    return float(load @ (np.cumsum(strength) - strength / 2)[: len(load)])


def _rp28():
    """Given x1, the product is normal. A negative x1 is too rare to count."""
    return over_a_normal(lambda z: stats.norm.cdf(146.14 / np.maximum(78064 + 11710 * z, 1e-9), 0.0104, 0.00156))


def _rp33():
    """Given x3, the sum of the other two is normal."""
    return over_a_normal(lambda x3: np.where(x3 >= 3, 1.0, ndtr((x3 - 3 * np.sqrt(3)) / np.sqrt(2))))


def _rp57():
    """Given x1, a band of x2 fails. So does a disc, which lies apart from the bands."""
    bands = over_a_normal(lambda x1: np.maximum(ndtr(np.cbrt(x1**2 - 3)) - ndtr((2 - x1) / 8), 0))
    return bands + stats.ncx2.cdf(4, 2, 18)


def _rp77():
    """Given x3 = 4 + z, each branch is normal."""
    return over_a_normal(lambda z: np.where(z <= 1, ndtr((z - 6) / np.sqrt(1.25)), ndtr(-4 - z)))


def _rp111():
    """The product of two standard normals has the density K0(|z|) / π."""
    return 2 * integrate.quad(lambda z: special.k0(z) / np.pi, 12.5, 80, epsabs=0)[0]


# name: (g, the inputs or the number of standard normals, probability)
_PROBLEMS = {
    "r-s": ("x1 - x2", _each(Normal, (4, 1), (2, 1)), ndtr(-np.sqrt(2))),
    "axial beam": ("x1 - x2/(pi*100)", [Lognormal(mean=300, std=30), Normal(mean=75000, std=5000)], _axial_beam()),
    "four-branch": ("min(3 + 0.1*(x1 - x2)**2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))", 2, 0.00222280),
    "RP8": (
        "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6",
        _each(Lognormal, *[(120, 12)] * 4, (50, 10), (40, 8)),
        _rp8(),
    ),
    "RP14": (
        "x1 - 32/(pi*x2**3) * sqrt(x3**2 * x4**2/16 + x5**2)",
        [
            Uniform(lower=70, upper=80),
            Normal(mean=39, std=0.1),
            Gumbel(mean=1500, std=350),
            *_each(Normal, (400, 0.1), (250000, 35000)),
        ],
        0.00077285,
    ),
    "RP22": ("2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)**2", 2, 0.00420731),
    "RP24": ("2.5 - 0.2357*(x1 - x2) + 0.00463*(x1 + x2 - 20)**4", _each(Normal, (10, 3), (10, 3)), 0.00286),
    "RP25": ("max(x1**2 - 8*x2 + 16, -16*x1 + x2 + 32)", 2, 4.14857e-5),
    "RP28": ("x1*x2 - 146.14", _each(Normal, (78064, 11710), (0.0104, 0.00156)), _rp28()),
    "RP31": ("2 - x2 + 256*x1**4", 2, 0.00322668),
    "RP33": ("min(-x1 - x2 - x3 + 3*sqrt(3), 3 - x3)", 3, _rp33()),
    "RP35": ("min(2 - x2 + exp(-0.1*x1**2) + (0.2*x1)**4, 4.5 - x1*x2)", 2, 0.00347895),
    "RP38": (
        "15.59e4 - x1*x2**3/(2*x3**3) * (x4**2 - 4*x5*x6*x7**2 + x4*(x6 + 4*x5 + 2*x6*x7))/(x4*x5*(x4 + x6 + 2*x6*x7))",
        [Normal(mean=mean, cov=0.1) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)],
        0.0081,
    ),
    "RP53": ("sin(5*x1/2) + 2 - (x1**2 + 4)*(x2 - 1)/20", _each(Normal, (1.5, 1), (2.5, 1)), 0.0313),
    "RP54": (f"{total('x{}', 1, 20)} - 8.951", [Exponential(mean=1)] * 20, stats.gamma.cdf(8.951, 20)),
    "RP55": (
        "min(0.2 + 0.6*(x1 - x2)**4 - abs(x1 - x2)/sqrt(2), 5/sqrt(2) - 2.2 - abs(x1 - x2))",
        [Uniform(lower=-1, upper=1)] * 2,
        0.560014,
    ),
    "RP57": ("min(max(-x1**2 + x2**3 + 3, 2 - x1 - 8*x2), (x1 + 3)**2 + (x2 + 3)**2 - 4)", 2, _rp57()),
    "RP60": (
        "min(x1 - x5, max(min(x2, x3, x4) - x5/2, max(x4, min(x2, x3)) - x5))",
        _each(Lognormal, (2200, 220), (2100, 210), (2300, 230), (2000, 200), (1200, 480)),
        0.0456,
    ),
    "RP63": (
        f"0.1*({total('x{}**2', 2, 100)}) - 4.5 - x1",
        100,
        over_a_normal(lambda x1: stats.chi2.cdf(45 + 10 * x1, 99)),
    ),
    "RP75": ("3 - x1*x2", 2, 0.00981930),
    "RP77": ("where(x3 <= 5, x1 - x2 - x3, x3 - x2)", _each(Normal, (10, 0.5), (0, 1), (4, 1)), _rp77()),
    "RP89": (
        "min(-x1**2 - x2 + 8, -x1/5 - x2 + 6)",
        2,
        over_a_normal(lambda x1: ndtr(-np.minimum(8 - x1**2, 6 - x1 / 5))),
    ),
    "RP91": (
        "min(0.847 + 0.96*x2 + 0.986*x3 - 0.216*x4 + 0.077*x2**2 + 0.11*x3**2 + 7/378*x4**2 - x3*x2 - 0.106*x2*x4"
        " - 0.11*x3*x4, 84000*x1/sqrt(x3**2 + x4**2 - x3*x4 + 3*x5**2) - 1, 84000*x1/abs(x4) - 1)",
        _each(Normal, (0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11)),
        0.000697,
    ),
    "RP107": (f"5*sqrt(10) - ({total('x{}', 1, 10)})", 10, ndtr(-5)),
    "RP110": ("min(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))", 2, 3.19e-5),
    "RP111": ("12.5 - abs(x1*x2)", 2, _rp111()),
}
TNO = {
    name: (standard(g, inputs) if isinstance(inputs, int) else expression(g, *inputs), pf)
    for name, (g, inputs, pf) in _PROBLEMS.items()
}
