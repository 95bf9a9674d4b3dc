"""A short, seeded run of every target."""

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.fuzz.table import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_the_seeds_pass_and_are_not_cut_short(name):
    target = TARGETS[name]
    for seed in target.seeds:
        assert len(seed) <= target.longest
        target.check(seed)


@pytest.mark.skipif(not find_spec("atheris"), reason="atheris is not installed")
def test_every_target_passes_a_short_run():
    command = [sys.executable, "-m", "tests.fuzz", "--runs=150", "--seed=1"]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    assert [row.split()[::2] for row in run.stdout.splitlines()[1:]] == [[name, "ok"] for name in TARGETS]
