"""A daemon to test: in this process and stepped by hand, or as the real command."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import httpx
from fastapi.testclient import TestClient

from mpc_gms.model.weeks import Week
from mpc_gms_service.api.app import create_app
from mpc_gms_service.clock import LiveClock
from mpc_gms_service.daemon import Daemon
from mpc_gms_service.settings import Settings
from tests.store.plants import FIRST

TOKEN = "the-tests-own-token"
SIGNED = {"Authorization": f"Bearer {TOKEN}"}
MILL = "/api/v1/plants/mill/"


class HandClock(LiveClock):
    """Live time that moves only when a test sets it."""

    def __init__(self, week=FIRST):
        self.set(week)
        self.leap = timedelta()

    def set(self, week):
        self.moment = week.begins("UTC")

    def now(self):
        return self.moment + self.leap

    def steady_seconds(self):
        return self.moment.timestamp()


class Service:
    """No thread runs: `settle` does what the plant's loop would."""

    def __init__(self, plant_file, db, week=FIRST, **settings):
        self.clock = HandClock(week)
        settings = Settings(db=str(db), **{"token": TOKEN, "effort": 0.1} | settings)
        self.daemon = Daemon([str(plant_file)], settings, self.clock)
        (self.runner,) = self.daemon.plants.values()
        self.app = create_app(self.daemon)
        self.http = TestClient(self.app, f"http://testserver{MILL}", headers=SIGNED)

    def settle(self):
        self.runner.reconcile()
        return self.http.get("plan").json()

    def items(self, route, **query):
        return self.http.get(route, params=query).json()["items"]

    def readiness(self):
        answer = self.http.get("http://testserver/readyz")
        assert answer.status_code == (200 if answer.json()["ready"] else 503)
        return answer.json()["problems"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.daemon.stop()


@contextmanager
def serving(*arguments, cwd, token=TOKEN, shifted=False):
    """`mpc-gms serve` on a free port. The process gets `.url`, `.welcome`, `.http` and `.log`."""
    command = [
        sys.executable,
        *(["-P", Path(__file__).with_name("shifted.py")] if shifted else ["-m", "mpc_gms_service"]),
        "serve",
        "--port",
        "0",
        *map(str, arguments),
    ]
    log = cwd / f"serve-{time.monotonic_ns()}.log"
    environment = os.environ | {"MPC_GMS_TOKEN": token}
    with log.open("w") as errors:
        process = subprocess.Popen(
            command, cwd=cwd, env=environment, stdout=subprocess.PIPE, stderr=errors, text=True
        )
    with process:
        try:
            process.log = log
            process.welcome = "".join(process.stdout.readline() for _ in range(4))
            assert process.welcome, log.read_text()
            process.url = re.search(r"http://\S+", process.welcome)[0]
            with httpx.Client(base_url=process.url + MILL, headers=SIGNED, timeout=60) as http:
                process.http = http
                yield process
        finally:
            process.kill()


def weeks_decided(daemon):
    decisions = daemon.http.get("decisions", params={"limit": 1000}).json()["items"]
    return [Week.parse(made["week"]) for made in decisions if made["kind"] != "amendment"]


def eventually(condition, seconds=180):
    """Long enough for the kernels' first compile."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return result
