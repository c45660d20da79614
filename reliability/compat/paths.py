"""The module paths of release 0.1. Each old module is made when it is imported, from the names in their new places."""

import importlib
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each old module, the modules that now hold its names. All paths are within `reliability`.
_MOVED = {
    "inputs": (),
    "inputs.quantity": ("schema.quantity",),
    "limit_states": (),
    "limit_states.base": ("compat.hooks", "models.limit_state", "models.inputs"),
    "limit_states.kinds": ("models.limit_state", "models.built_in", "models.systems.system"),
    "limit_states.crack_growth": ("models.crack_growth.paris_growth",),
    "limit_states.expression": ("models.expression",),
    "limit_states.fatigue": ("models.fatigue.miner_damage",),
    "limit_states.fracture": ("models.fracture.static_crack",),
    "limit_states.inspections": ("models.crack_growth.inspections",),
    "limit_states.munse": ("models.fatigue.munse_life",),
    "limit_states.sn_curve": ("models.fatigue.sn_curve",),
    "limit_states.system": ("models.systems.system",),
    "limit_states.loads": (),
    "limit_states.loads.components": ("models.loads.components",),
    "limit_states.loads.constant": ("models.loads.constant",),
    "limit_states.loads.exceedance": ("models.loads.exceedance",),
    "limit_states.loads.kinds": ("models.loads.load_types",),
    "limit_states.loads.record": ("models.loads.record",),
    "limit_states.loads.spectral": ("models.loads.spectral",),
    "limit_states.loads.stiffener": ("models.loads.stiffener",),
    "limit_states.loads.weibull": ("models.loads.weibull",),
    "analysis.result": ("results.run", "results.record"),
    "decisions.results": ("results.decisions",),
    "inference.result": ("results.fit",),
    "study.details": (),
    "study.details.result": ("results.vessel",),
}


def _new_places(old: str) -> Sequence[str] | None:
    package, _, path = old.partition(".")
    if package != "reliability":
        return None
    return _MOVED.get(path)


class OldPaths(MetaPathFinder, Loader):
    """Python asks it only for a module that it has not found elsewhere."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        places = _new_places(fullname)
        if places is None:
            return None
        return ModuleSpec(fullname, self, is_package=not places)

    def exec_module(self, module: ModuleType) -> None:
        importlib.import_module("reliability.compat.hooks")
        for place in _new_places(module.__name__) or ():
            names = vars(importlib.import_module(f"reliability.{place}"))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})
