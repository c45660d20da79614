"""Runs the blocks of a page in order, in one empty folder, as a reader would.

A `toml` block is saved under the last file name before it, and so is a `python` block that directly follows such a
name. In a `console` block, a line that starts with `$` is a command and the rest is its output, where `...` stands for
any lines.
"""

import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BIN = Path(sysconfig.get_path("scripts"))
ENVIRONMENT = {
    **os.environ,
    "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
    "COLUMNS": "200",
    "MAKEFLAGS": "",
    "MPLBACKEND": "agg",
    "NO_COLOR": "1",
    "PYTHONUTF8": "1",
}
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"(\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?)")

pytestmark = pytest.mark.skipif(not (shutil.which("sh") and shutil.which("make")), reason="needs sh and make")


def run(words, folder):
    done = subprocess.run(words, cwd=folder, env=ENVIRONMENT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, f"{words}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def make_demo(folder):
    output = run(["make", "demo", f"BIN={BIN}", "-o", ".venv/has-core"], ROOT)
    assert output.count("β = ") >= 2


def make_test(folder):
    """Running it would recurse, so make only says what it would do in a fresh clone."""
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    assert re.search(r'-m venv \.venv.*pip install.*"\.\[test\]".*-m pytest', run(["make", "-n", "test"], folder), re.S)


def make_environment(folder):
    """Seeding pip is slow, and nothing is installed here."""
    script = f"{shlex.quote(sys.executable)} -m venv --without-pip .venv && . .venv/bin/activate && command -v python"
    assert run(["sh", "-c", script], folder).strip().endswith(".venv/bin/python")


def pip_install(folder):
    """Installing needs the network. The extra must exist, and the project must supply the command."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert any(need.startswith("pytest") for need in project["optional-dependencies"]["test"])
    assert "shiprel" in project["scripts"]


def collect_tests(folder):
    assert "test_examples.py" in run(["pytest", "--collect-only", "-q", "-p", "no:cacheprovider", __file__], ROOT)


STAND_INS = {
    "make demo": make_demo,
    "make test": make_test,
    "python -m venv .venv && . .venv/bin/activate": make_environment,
    'pip install ".[test]"': pip_install,
    "pytest": collect_tests,
}


def command(line, folder):
    line = line.partition(" #")[0].strip()
    if line in STAND_INS:
        return STAND_INS[line](folder)
    return run(["sh", "-c", line.removeprefix(".venv/bin/")], folder)


def same_number(shown, real):
    """Within 3 %, or one unit in the last digit of the coarser."""
    numbers = [Decimal(text.replace(",", "")) for text in (shown, real)]
    last_digit = max(10.0 ** number.as_tuple().exponent for number in numbers)
    return math.isclose(*numbers, rel_tol=0.03, abs_tol=1.01 * last_digit)


def same_line(shown, real):
    ours, theirs = (NUMBER.split(" ".join(line.split())) for line in (shown, real))
    return ours[::2] == theirs[::2] and all(map(same_number, ours[1::2], theirs[1::2]))


def matches(shown, real):
    if not shown:
        return not real
    if shown[0] == "...":
        return any(matches(shown[1:], real[skipped:]) for skipped in range(len(real) + 1))
    return bool(real) and same_line(shown[0], real[0]) and matches(shown[1:], real[1:])


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/output.md", "docs/architecture.md"])
def test_every_block_runs_and_prints_what_is_shown(page, tmp_path):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = list(FENCE.finditer(text))
    assert 0 < 2 * len(blocks) == text.count("```")
    for block in blocks:
        language, body = block.groups()
        if language == "toml":
            name = re.findall(r"`([\w-]+\.toml)`", text[: block.start()])[-1]
            (tmp_path / name).write_text(body, encoding="utf-8")
        elif language == "python":
            for name in re.findall(r"`(\w+\.py)`:\s*$", text[: block.start()]):
                (tmp_path / name).write_text(body, encoding="utf-8")
            run([sys.executable, "-c", body], tmp_path)
        elif language == "sh":
            for line in body.splitlines():
                command(line, tmp_path)
        else:
            assert language == "console", f"nothing runs a block of {language!r}"
            assert body.startswith("$ ")
            for exchange in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                line, *shown = exchange.splitlines()
                real = command(line, tmp_path)
                assert matches(shown, real.splitlines()), f"{line} now prints:\n{real}"


def test_the_comparison_forgives_last_digits_only():
    assert matches(["pf = 1.548e-4", "..."], ["pf  = 1.55e-4", "more"])
    assert not matches(["pf = 1.548e-4"], ["pf = 1.7e-4"])
    assert not matches(["pf = 1.548e-4"], ["β = 1.548e-4"])
    assert not matches(["pf = 1.548e-4"], ["pf = 1.548e-4", "more"])
