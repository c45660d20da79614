"""The hooks of release 0.1 for a limit state. A class that defines any of them gets today's methods in their place.

Those hooks were called on a "bound" copy of the model, which had the samples in place of its numbers.
"""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from distributions.arrays import Real
from reliability.models.inputs import one_number
from reliability.models.limit_state import ON_NEW_LIMIT_STATE, AuxiliaryVariable, LimitState
from reliability.models.protocols import Comparison, ConditionalForm, SolverHints
from reliability.models.realisation import Realisation
from reliability.schema.slots import substitute

Implied = AuxiliaryVariable
Identity = Comparison
Normals = Mapping[str, Real]

# The methods that were made here, to tell them from those that a class defines itself.
_ADAPTERS: set[object] = set()


def _bound(model: LimitState, x: Realisation) -> Any:
    def bind() -> LimitState:
        values = {path: x.value(*path) for slot in model.numbers.values() for path in slot.paths}
        return substitute(model, values, check=False).unchecked({"_unbound": model, "_x": x})

    return x.keep("bound", bind)


def _normals(model: LimitState, x: Realisation) -> dict[str, Real]:
    values = {key: x.value(*model.numbers[key].path) for key in model.random_inputs}
    return values | {name: x.normal(name) for name in model.auxiliary_variables()}


def _inherited(model: LimitState, name: str, default: object, *arguments: object) -> Any:
    """What today's method of this name gives, passing over the adapters; or `default` if there is no such method."""
    for base in type(model).__mro__:
        method = vars(base).get(name)
        if method is not None and method not in _ADAPTERS:
            return method(model, *arguments)
    return default


class _OldBase:
    """The last base of an adapted class. It holds what `super()` found in release 0.1."""

    __slots__ = ()

    def _today(self: Any, name: str, default: object = ()) -> Any:
        model = vars(self).get("_unbound", self)
        return _inherited(model, name, default, vars(self).get("_x") or model.at_medians())

    def margins(self, normals: Normals) -> Any:
        return self._today("margins_at")

    def nominal_values(self) -> Any:
        return self._today("nominal_at")

    def nominal(self) -> dict[str, float]:
        return {key: one_number(value) for key, value in self.nominal_values().items()}

    def implied(self: Any) -> Any:
        return _inherited(vars(self).get("_unbound", self), "auxiliary_variables", {})

    def implied_values(self: Any, normals: Normals) -> dict[str, Real]:
        variables = _inherited(self._unbound, "auxiliary_variables", {})
        return {name: variable.value(self._x) for name, variable in variables.items() if variable.value}

    def cautions(self) -> Iterator[str]:
        yield from self._today("warnings_at")

    def range_cautions(self) -> Iterator[str]:
        yield from self._today("range_warnings_at")

    def assumptions(self) -> Iterator[str]:
        yield from self._today("assumptions_at")

    def sources(self) -> Iterator[str]:
        yield from self._today("sources_at")

    def identities(self) -> Iterator[Comparison]:
        yield from self._today("nominal_checks_at")

    def exact_index(self) -> tuple[str, float] | None:
        return None

    def conditional_probability(self: Any) -> Any:
        return _inherited(self._unbound, "conditional_form", None).by_model(self._x)

    def suits_arrays(self: Any) -> Any:
        return _inherited(self, "solver_hints", SolverHints()).suits_arrays


class _OldMedians(Realisation):
    """`at_medians` gave a bound copy, so a hook may call other hooks on it."""

    def __getattr__(self, key: str) -> Any:
        try:
            return super().__getattr__(key)
        except AttributeError:
            if key.startswith("_"):
                raise
        assert isinstance(self.model, LimitState)
        return getattr(_bound(self.model, self), key)


def _on_bound_copy(hook: str) -> Callable[[LimitState, Realisation], object]:
    return lambda model, x: getattr(_bound(model, x), hook)()


def _margins_at(model: LimitState, x: Realisation) -> object:
    return _bound(model, x).margins(_normals(model, x))


def _implied_value(model: LimitState, name: str, x: Realisation) -> Any:
    return _bound(model, x).implied_values(_normals(model, x)).get(name, x.normal(name))


def _auxiliary_variables(model: Any) -> dict[str, AuxiliaryVariable]:
    variables = model.implied().items()
    return {name: replace(each, value=functools.partial(_implied_value, model, name)) for name, each in variables}


def _conditional_form(model: Any) -> ConditionalForm | None:
    def probability(x: Realisation) -> Any:
        return _bound(model, x).conditional_probability()

    if not model.auxiliary_variables():
        return None
    name = getattr(model, "conditional_name", "probability by the model's closed form")
    return ConditionalForm(name, probability, lambda x: one_number(probability(x)))


def _solver_hints(model: Any) -> SolverHints:
    hints: SolverHints = _inherited(model, "solver_hints", SolverHints())
    return replace(hints, suits_arrays=model.suits_arrays())


# Each of today's methods: the hooks that call for it, and how it calls them.
_METHODS: dict[str, tuple[tuple[str, ...], Callable[..., object]]] = {
    "margins_at": (("margins",), _margins_at),
    "nominal_at": (("nominal_values",), _on_bound_copy("nominal_values")),
    "auxiliary_variables": (("implied", "implied_values"), _auxiliary_variables),
    "warnings_at": (("cautions",), _on_bound_copy("cautions")),
    "range_warnings_at": (("range_cautions",), _on_bound_copy("range_cautions")),
    "assumptions_at": (("assumptions",), _on_bound_copy("assumptions")),
    "sources_at": (("sources",), _on_bound_copy("sources")),
    "nominal_checks_at": (("identities",), _on_bound_copy("identities")),
    "conditional_form": (("conditional_probability",), _conditional_form),
    "solver_hints": (("suits_arrays",), _solver_hints),
}
_ADAPTERS.update(method for _, method in _METHODS.values())


def _defines(kind: type, name: str) -> bool:
    """Whether the class has this method from itself, or from a mixin that is no limit state."""
    bases = [base for base in kind.__mro__[1:] if not issubclass(base, LimitState) and base is not _OldBase]
    return any(inspect.isfunction(vars(base).get(name)) for base in (kind, *bases))


def _adapt(kind: type[LimitState]) -> None:
    needed = {}
    for name, (hooks, method) in _METHODS.items():
        if any(_defines(kind, hook) for hook in hooks) and name not in vars(kind):
            needed[name] = method
    if not needed:
        return
    if not issubclass(kind, _OldBase):
        kind.__bases__ = (*kind.__bases__, _OldBase)
    for name, method in needed.items():
        setattr(kind, name, method)
    kind.at_medians = lambda model: _OldMedians(model, {}, {})  # type: ignore[method-assign, assignment]


ON_NEW_LIMIT_STATE.append(_adapt)
