"""Handing a system's common load and variables down to its members."""

import inspect
import re
from collections.abc import Iterator, Mapping
from typing import Any

from distributions.errors import Fault, InputError, shown
from distributions.spec import fold_keys
from reliability.inputs.formula import NAME
from reliability.limit_states.base import LimitState


def member_kinds() -> Mapping[str, type[LimitState]]:
    from reliability.limit_states.kinds import LIMIT_STATES

    return LIMIT_STATES


def _as_table(member: object) -> object:
    if isinstance(member, str) or (callable(member) and not isinstance(member, LimitState)):
        return {"type": "expression", "g": member}
    if isinstance(member, LimitState):
        return {"type": member.kind, **member.as_written()}
    return fold_keys(member)[0] if isinstance(member, Mapping) else member


def _takes(table: Mapping[str, Any], offered: set[str]) -> set[str]:
    """The names that a member could use, in lower case."""
    kind = member_kinds().get(str(table.get("type", "")).strip().lower())
    if kind is None:
        return set()
    if "members" in kind.model_fields:
        inner = map(_as_table, table["members"].values() if isinstance(table.get("members"), Mapping) else ())
        return {name for member in inner if isinstance(member, Mapping) for name in _takes(member, offered)}
    if "g" not in kind.model_fields:
        return set(kind.model_fields)
    g = table.get("g", "")
    if not callable(g):
        return {name.lower() for name in re.findall(NAME, str(g))}
    parameters = inspect.signature(getattr(g, "pyfunc", g)).parameters.values()
    return {name.lower() for p in parameters for name in (offered - {"load"} if p.kind is p.VAR_KEYWORD else [p.name])}


def _receive(table: dict[str, Any], common: Mapping[str, Any]) -> dict[str, Any]:
    """The member with what it takes of `common`. Raises `InputError` if it declares one of them itself."""
    takes = _takes(table, set(common))
    taken = {key: value for key, value in common.items() if key.lower() in takes}
    nested = "g" in table or "members" in table
    inner = {key: taken.pop(key) for key in list(taken) if nested and key != "load"}
    own = table.get("variables", {})
    twice = [key for key in taken if key.lower() in table] + [
        k for k in inner if isinstance(own, Mapping) and k.lower() in fold_keys(own)[0]
    ]
    if twice:
        raise InputError(Fault(key, "is given for the whole system too; keep one") for key in twice)
    return {**table, **taken, **({"variables": {**own, **inner}} if inner and isinstance(own, Mapping) else {})}


def hand_down(data: dict[str, Any]) -> Iterator[Fault]:
    """Move `load` and `variables` out of a system's keys into its members, and list the variables as shared."""
    variables, members, shared = data.pop("variables", {}), data.get("members"), data.get("shared", ())
    if not isinstance(variables, Mapping):
        yield Fault("variables", f"needs a table of numbers or distributions, not {shown(variables)}")
        variables = {}
    common = {**variables, **({"load": data.pop("load")} if "load" in data else {})}
    if not isinstance(members, Mapping) or not isinstance(shared, list | tuple):
        return
    data["members"], used = dict(members), set()
    for name, member in members.items():
        if isinstance(member, LimitState) and not common:
            continue
        if isinstance(table := _as_table(member), dict):
            used |= _takes(table, set(common))
            try:
                data["members"][name] = _receive(table, common)
            except InputError as error:
                yield from (fault.under(f"members.{name}") for fault in error.faults)
    for key in common:
        if key.lower() not in used:
            yield Fault(key if key == "load" else f"variables.{key}", "is used by no member; remove it")
    if variables:
        data["shared"] = tuple(dict.fromkeys([*shared, *(key for key in variables if key.lower() in used)]))
