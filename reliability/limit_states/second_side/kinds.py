"""Which second side belongs to which limit state. One that is not listed, such as an expression, has none."""

from collections.abc import Iterator

from reliability.limit_states.base import Identity, LimitState, Normals
from reliability.limit_states.crack_growth import CrackGrowth
from reliability.limit_states.fatigue import Fatigue
from reliability.limit_states.fracture import Fracture
from reliability.limit_states.munse import Munse
from reliability.limit_states.second_side import fatigue, fracture, growth, munse
from reliability.limit_states.system import System


def at_failure(model: LimitState, normals: Normals) -> Iterator[Identity]:
    """The limit state at a design point, beside the second side's. A system gives that of each member."""
    match model:
        case Fatigue():
            yield from fatigue.at_failure(model, normals)
        case Munse():
            yield from munse.at_failure(model, normals)
        case Fracture():
            yield from fracture.at_failure(model, normals)
        case CrackGrowth():
            yield from growth.at_failure(model, normals)
        case System():
            for name, member, own_normals in model._each(normals):
                for identity in at_failure(member, own_normals):
                    yield identity._replace(name=f"{name}: {identity.name}")


def conditional_probability(model: LimitState) -> float:
    """The second side's `conditional_probability`. A limit state that has none gives its own."""
    match model:
        case Munse():
            return munse.probability(model)
        case Fracture():
            return fracture.probability(model)
    return float(model.conditional_probability())
