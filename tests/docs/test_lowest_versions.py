"""The constraints with which `make lowest` installs the oldest dependencies."""

import runpy
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts" / "lowest_versions.py"
lowest_constraints = runpy.run_path(str(SCRIPT))["lowest_constraints"]


def test_each_requirement_is_held_at_its_lower_bound():
    project = {
        "name": "own",
        "dependencies": ["numpy>=2.0", "colorama >= 0.4; os_name == 'nt'"],
        "optional-dependencies": {"test": ["own[cluster]", "mkdocs<2,>=1.6"], "cluster": ["dask[distributed]>=2024.8"]},
    }
    assert lowest_constraints(project) == [
        "numpy==2.0",
        "colorama==0.4; os_name == 'nt'",
        "mkdocs==1.6",
        "dask==2024.8",
    ]


def test_a_requirement_without_a_lower_bound_is_refused():
    with pytest.raises(SystemExit, match="numpy<3 has no lower bound"):
        lowest_constraints({"name": "own", "dependencies": ["numpy<3"]})
