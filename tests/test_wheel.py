import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_runs_the_bundled_cases_outside_the_checkout(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command):
        done = subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, env=environment
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    run(sys.executable, "-m", "venv", "fresh")
    fresh = tmp_path / "fresh"
    run(fresh / "bin/pip", "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    # The dependencies are borrowed. The link to the checkout is not: .pth files do not nest.
    (packages,) = fresh.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    command = fresh / "bin/mpc-gms"
    cases = json.loads(run(command, "cases", "--json"))
    assert {case["name"] for case in cases} == {p.stem for p in ROOT.glob("plant_configs/*.yaml")}
    assert all(Path(case["path"]).is_relative_to(fresh) for case in cases)
    # A simulation needs the kernels, the migrations and the templates to have been packed.
    arguments = ("--start", "2027-W01", "--weeks", "3", "--html", "run.html", "--json")
    assert len(json.loads(run(command, "simulate", "arnot", *arguments))["weeks"]) == 3
    assert "<svg" in (tmp_path / "run.html").read_text(encoding="utf-8")
