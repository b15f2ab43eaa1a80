import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each command that a test runs, and each database server, takes seconds to start."""
    for item in items:
        if {"cli", "postgres"} & set(item.fixturenames):
            item.add_marker(pytest.mark.long)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a missing server or browser is a failure, not a skip."""
    report = yield
    if report.skipped and os.environ.get("MPC_GMS_TEST_SKIP_NOTHING"):
        report.outcome, report.longrepr = "failed", f"would skip: {report.longrepr}"
    return report


@pytest.fixture
def cli(tmp_path):
    """Runs `mpc-gms` as a user does, in an empty folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "mpc_gms_service", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, **options)

    return run
