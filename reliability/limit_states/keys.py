"""One number of a model, or one parameter of a distribution, as something to turn."""

from dataclasses import dataclass, replace

from distributions import Distribution
from distributions.errors import Fault, InputError, choose
from distributions.spec import Spec
from reliability.inputs.slots import Path, Slot, node_at, substitute
from reliability.limit_states.base import LimitState

# Parameters that say the same thing in another way. Setting one drops the other.
ALTERNATIVES = {"mean": "median", "median": "mean", "std": "cov", "cov": "std"}


def parameters_of(variable: Distribution) -> dict[str, float]:
    """The declared parameters, and those that could stand in place of one."""
    declared = variable.parameters()
    others = [ALTERNATIVES[key] for key in declared if ALTERNATIVES.get(key) in type(variable).model_fields]
    if not others:
        return declared
    whole = variable if variable.family == "beta" else variable.replace(lower=None, upper=None)
    mean, std = whole.moments()
    values = {"mean": mean, "median": float(whole.from_normal(0.0)), "std": std}
    values |= {"cov": std / abs(mean)} if abs(mean) > 1e-9 * std else {}
    return {**declared, **{key: values[key] for key in others if key in values}}


@dataclass(frozen=True)
class Knob:
    """`key` is `stress_range`, or `ctod.median` for the `parameter` median of the `input` ctod."""

    model: LimitState
    input: str
    parameter: str | None = None

    @property
    def key(self) -> str:
        return f"{self.input}.{self.parameter}" if self.parameter else self.input

    @property
    def _slot(self) -> Slot:
        return self.model.numbers[self.input]

    @property
    def value(self) -> float:
        return parameters_of(self._slot.value)[self.parameter] if self.parameter else float(self._slot.value)

    @property
    def unit(self) -> str:
        return "" if self.parameter in ("cov", "shape", "alpha", "beta", "factor") else self.model.unit_of(self.input)

    @property
    def is_positive(self) -> bool:
        """Whether it is above zero, and has to stay so."""
        scatter = self.parameter in ("std", "cov", "shape", "scale", "alpha", "beta", "median", "factor")
        return self.value > 0 and (scatter or self._slot.quantity.limits[0] >= 0)

    def at(self, value: float) -> LimitState:
        """The model with this value. Raises `InputError` if the model cannot have it."""
        new: object = float(value)
        if self.parameter:
            variable, other = self._slot.value, ALTERNATIVES.get(self.parameter)
            dropped = [other] if other and other in variable.given() else []
            new = variable.replace(**{self.parameter: new}, **dict.fromkeys(dropped))
        return substitute(self.model, dict.fromkeys(self._slot.paths, new), check=True)

    def for_sensitivity(self) -> "Knob":
        """The same key, in a model that states whatever a sweep or a derivative of it must not move."""
        held: dict[Path, float] = {}
        for *owner_path, key in self._slot.paths:
            owner = node_at(self.model, tuple(owner_path))
            if isinstance(owner, Spec):
                held |= {(*owner_path, name): value for name, value in owner.held_while_varying(str(key)).items()}
        if not held:
            return self
        return replace(self, model=substitute(self.model, held, check=True))


def knobs(model: LimitState) -> list[Knob]:
    """Each fixed number, and each parameter that a distribution was declared with."""
    random = model.random_inputs
    return [
        Knob(model, key, p) for key in model.numbers for p in (random[key].parameters() if key in random else [None])
    ]


def knob(model: LimitState, key: object, flag: str) -> Knob:
    """The knob that `key` names. `flag` is where the user gave it."""
    known = {k.key: k for k in knobs(model)}
    for name, variable in model.random_inputs.items():
        known |= {f"{name}.{p}": Knob(model, name, p) for p in parameters_of(variable)}
    word = key.strip().removeprefix("load.").removeprefix("limit_state.") if isinstance(key, str) else key
    if isinstance(word, str) and word in model.joint.names:
        own = [name for name, k in known.items() if k.input == word]
        mend = f"name one of its parameters: {', '.join(own)}" if own else "it has no parameter of its own to set"
        raise InputError([Fault(flag, f"{word} is random; {mend}")])
    try:
        return known[choose(word, known, "number of this model")]
    except ValueError as error:
        raise InputError([Fault(flag, str(error))]) from None
