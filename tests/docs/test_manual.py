"""The manual builds, and its reference pages keep up with the code."""

import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.draw_readme_figure import draw
from scripts.update_reference import COMMANDS_PAGE, updated

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_it_builds_in_strict_mode_and_needs_no_network(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    assert (tmp_path / "tutorial.html").exists()
    remote = re.compile(r"""<(?:script|link|img)\b[^>]*(?:src|href)=["'](?:https?:)?//""")
    assert not [page.name for page in tmp_path.rglob("*.html") if remote.search(page.read_text(encoding="utf-8"))]


def test_the_commands_are_those_of_the_app():
    text = COMMANDS_PAGE.read_text(encoding="utf-8")
    assert "## `shiprel run`" in text
    assert updated(text) == text, "run scripts/update_reference.py"


@pytest.mark.parametrize("module", ["reliability", "distributions", "reliability.report.figures"])
def test_every_public_name_is_in_the_api_page(module):
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    section = page.split(f"\n## `{module}`\n")[1].split("\n## ")[0]
    assert set(importlib.import_module(module).__all__) - set(re.findall(r"`(\w+)[`(]", section)) == set()


def test_the_readme_links_to_every_page_and_to_nothing_missing():
    links = set(re.findall(r"\]\((?!https?:)([^)#]+)", (ROOT / "README.md").read_text(encoding="utf-8")))
    assert [link for link in links if not (ROOT / link).exists()] == []
    pages = {page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md")}
    assert pages - links == {"docs/index.md"}


@pytest.mark.slow
def test_the_figure_of_the_readme_can_be_drawn_again(tmp_path):
    draw(tmp_path / "weld.svg")
    for figure in (tmp_path / "weld.svg", ROOT / "docs" / "weld.svg"):
        assert "probability of failure" in figure.read_text(encoding="utf-8")
