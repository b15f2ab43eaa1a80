import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("wheel")


@pytest.fixture(scope="module")
def run(folder):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command):
        done = subprocess.run(command, capture_output=True, text=True, cwd=folder, env=environment)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="module")
def fresh(folder, run):
    """An environment that has the built wheel, and not the checkout."""
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    run(sys.executable, "-m", "venv", "fresh")
    fresh = folder / "fresh"
    run(fresh / "bin/pip", "install", "--no-deps", "--no-index", *folder.glob("*.whl"))
    # The dependencies are borrowed. The link to the checkout is not: .pth files do not nest.
    (packages,) = fresh.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return fresh


def test_a_user_s_program_passes_strict_mypy_and_runs(folder, fresh, run):
    program = shutil.copy(ROOT / "tests/user_program.py", folder)
    python = fresh / "bin/python"
    run(sys.executable, "-m", "mypy", "--strict", "--python-executable", python, program)
    assert run(python, program).splitlines() == ["one at a time", "2027-W21"]


def test_the_wheel_runs_the_bundled_cases_outside_the_checkout(folder, fresh, run):
    command = fresh / "bin/mpc-gms"
    cases = json.loads(run(command, "cases", "--json"))
    assert {case["name"] for case in cases} == {p.stem for p in ROOT.glob("plant_configs/*.yaml")}
    assert all(Path(case["path"]).is_relative_to(fresh) for case in cases)
    # A simulation needs the kernels, the migrations and the templates to have been packed.
    arguments = ("--start", "2027-W01", "--weeks", "3", "--html", "run.html", "--json")
    assert len(json.loads(run(command, "simulate", "arnot", *arguments))["weeks"]) == 3
    assert "<svg" in (folder / "run.html").read_text(encoding="utf-8")
