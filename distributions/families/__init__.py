"""The distribution families. Each maps a standard normal to its value through the nearer tail."""

from distributions.base import Distribution
from distributions.families.bounded import Beta, Uniform
from distributions.families.by_moments import Gumbel, Lognormal, Normal
from distributions.families.weibull import Exponential, Rayleigh, Weibull

__all__ = ["FAMILIES", "Beta", "Exponential", "Gumbel", "Lognormal", "Normal", "Rayleigh", "Uniform", "Weibull"]

FAMILIES: dict[str, type[Distribution]] = {
    kind.family: kind for kind in (Normal, Lognormal, Gumbel, Weibull, Uniform, Exponential, Rayleigh, Beta)
}
