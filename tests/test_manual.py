"""The manual's commands and programs are run as they are printed."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tools import reference

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def run(folder, *command):
    """With a free port in place of 8000. Whatever it leaves running is ended."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "MPC_GMS_PORT": str(port),
        "MPC_GMS_URL": f"http://127.0.0.1:{port}",
    }
    with (log := folder / "output.txt").open("w") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output, process_group=0
        )
    try:
        assert process.wait(timeout=600) == 0, log.read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
    return log.read_text()


@pytest.mark.long
def test_the_tutorial_leads_from_a_spreadsheet_to_an_approved_live_plan(tmp_path):
    page = DOCS / "tutorial.md"
    shutil.copytree(DOCS / "tutorial", tmp_path, dirs_exist_ok=True)
    (tmp_path / "plant.yaml").write_text(*blocks(page, "yaml"))
    output = run(tmp_path, "bash", "-ec", "".join(blocks(page, "sh")))
    approved = re.findall(r"^\w{8} +(\w+) +\w+ +approved", output, re.M)
    assert set(approved) == {"ST1", "ST2", "CC1", "CC2", "CC3", "GT1", "GT2", "GT3"}
    assert "Harbour" in (tmp_path / "plan.html").read_text("utf-8")
    assert (tmp_path / "valley.db").exists()


@pytest.mark.long
def test_the_readme_s_commands_work(tmp_path):
    lines = "".join(blocks(ROOT / "README.md", "sh")).splitlines()
    commands = [line for line in lines if line.startswith("mpc-gms ")]
    assert "expected_cost" in run(tmp_path, "bash", "-ec", "\n".join(commands)).replace(" ", "_")
    for target in (line.split()[1] for line in lines if line.startswith("make ")):
        assert ".venv/bin/" in run(tmp_path, "make", "--dry-run", "--directory", ROOT, target)


@pytest.mark.long
@pytest.mark.parametrize("page", ["README.md", "docs/how-to/python.md"])
def test_the_python_examples_run(page, tmp_path):
    assert run(tmp_path, sys.executable, "-c", "".join(blocks(ROOT / page, "python")))


def test_the_reference_is_that_of_the_source_and_has_no_blank_meaning():
    stale = [p.name for p, text in reference.pages().items() if p.read_text("utf-8") != text]
    assert not stale, "run `make docs`"


def test_a_blank_meaning_is_refused():
    with pytest.raises(reference.BlankMeaning, match=r"Unit\.id"):
        list(reference.described_object("##", "Unit", {"properties": {"id": {"type": "string"}}}))


def test_the_readme_s_links_lead_somewhere():
    targets = re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text("utf-8"))
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []
