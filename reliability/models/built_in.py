"""The limit states of this package. Importing this module makes them all known to study files and to systems."""

# isort: off
from reliability.models.fatigue.miner_damage import Fatigue
from reliability.models.fatigue.munse_life import Munse
from reliability.models.fracture.static_crack import Fracture
from reliability.models.crack_growth.paris_growth import CrackGrowth
from reliability.models.expression import Expression

__all__ = ["CrackGrowth", "Expression", "Fatigue", "Fracture", "Munse"]
