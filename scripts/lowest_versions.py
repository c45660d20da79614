"""Print pip constraints that hold every dependency in pyproject.toml at its declared lower bound."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
_REQUIREMENT = re.compile(r"(?P<name>[\w.-]+)(\[[^]]*\])?(?P<bounds>[^;]*)(?P<marker>;.*)?")


def lowest_constraints(project: dict) -> list[str]:
    """A `name==version` for each requirement of the project and its extras. Each must have a lower bound."""
    requirements = list(project["dependencies"])
    for extra in project.get("optional-dependencies", {}).values():
        requirements += extra
    constraints = []
    for requirement in requirements:
        parts = _REQUIREMENT.fullmatch(requirement)
        if parts["name"] == project["name"]:
            continue
        lower_bound = re.search(r">=\s*([\w.]+)", parts["bounds"])
        if lower_bound is None:
            raise SystemExit(f"{requirement} has no lower bound in pyproject.toml. Give it one with >=.")
        constraints.append(f"{parts['name']}=={lower_bound[1]}{parts['marker'] or ''}")
    return constraints


if __name__ == "__main__":
    declared = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))
    print("\n".join(lowest_constraints(declared["project"])))
