"""Years of a service's life under faults while a client writes, and then an audit of its store.

The faults are kills, leaps of the clock, locks, crashes of PostgreSQL, and a disk that is really
full. That takes the right to mount a small one; without it, the report shows none.
"""

import argparse
import random
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

import httpx

from mpc_gms.model.weeks import Week
from tests.postgres import Cluster, free_port
from tests.service.running import MILL, SIGNED, eventually, serving
from tests.service.shifted import set_clock
from tests.store.plants import write_plant
from tests.stores import locked

# In the past, so that the database's own clock has nothing against it.
FIRST = Week.of(2020, 1)
DISK_MB = {"sqlite": 64, "postgresql": 256}
FAULTS = (
    "Weeks left out",
    "Weeks doubled",
    "Decisions changed",
    "Writes lost",
    "Writes doubled",
    "Other answers",
)


class Witness:
    """A client that remembers what it was told. A write left unanswered is sent again, by key."""

    def __init__(self) -> None:
        self.acknowledged: list[str] = []
        self.replayed = self.unexpected = 0
        self.decisions: dict[int, dict] = {}
        self._week = FIRST
        self._unanswered: dict | None = None

    def write(self, http: httpx.Client) -> None:
        mark = f"write-{len(self.acknowledged)}"
        self._unanswered = self._unanswered or self._request(mark)
        answer = http.post(**self._unanswered, headers={"Idempotency-Key": mark}).raise_for_status()
        self._unanswered = None
        self.acknowledged.append(mark)
        self.replayed += "Idempotent-Replayed" in answer.headers
        for decision in _get(http, "decisions", limit=5, newest_first=True)["items"]:
            self.decisions.setdefault(decision["id"], decision)
            self._week = max(self._week, Week.parse(decision["week"]))

    def keep_writing(self, http: httpx.Client, done: Event) -> None:
        while not done.wait(0.2):
            try:
                self.write(http)
            except httpx.HTTPStatusError as error:
                self.unexpected += error.response.status_code != 503
            except httpx.TransportError:
                pass

    def audit(self, http: httpx.Client) -> Counter[str]:
        stored = Counter(outage["reason"] for outage in _every(http, "outages"))
        stored.update(o["reason"] for o in _every(http, "overrides", status="all"))
        stored.update(forecast["source"] for forecast in _every(http, "forecasts"))
        decisions = {made["id"]: made for made in _every(http, "decisions")}
        weeks = Counter(
            Week.parse(d["week"]) for d in decisions.values() if d["kind"] != "amendment"
        )
        counts = {
            "Weeks": len(weeks),
            "Writes acknowledged": len(self.acknowledged),
            "Answers lost after storing": self.replayed,
            "Other answers": self.unexpected,
            "Weeks left out": sum(week not in weeks for week in FIRST.through(max(weeks))),
            "Weeks doubled": weeks.total() - len(weeks),
            "Decisions changed": sum(decisions.get(i) != d for i, d in self.decisions.items()),
            "Writes lost": sum(mark not in stored for mark in self.acknowledged),
            "Writes doubled": stored.total() - len(stored),
        }
        return Counter(counts)

    def _request(self, mark: str) -> dict:
        number, week = len(self.acknowledged), str(self._week + 1)
        outage = {"unit": "D", "start": week, "weeks": 1, "derate_mw": 1, "reason": mark}
        end = str(self._week + 20)  # one that is over by the time that it is sent again is refused
        override = {"kind": "reserve", "start": week, "end": end, "reserve_mw": 10, "reason": mark}
        forecast = f"week,peak_mw\n{week},{220 + number % 50}\n".encode()
        return [
            {"url": "outages", "json": outage},
            {"url": "overrides", "json": override | {"force": True}},
            {"url": "forecasts", "files": {"file": (mark, forecast)}},
        ][number % 3]


class MoveEvaluator:
    """A service, its store and its disk."""

    def __init__(self, store: str, stack: ExitStack) -> None:
        self.folder = Path(stack.enter_context(TemporaryDirectory()))
        self.folder.chmod(0o755)
        self.disk = self.folder / "disk"
        self.can_fill = stack.enter_context(_small_disk(self.disk, DISK_MB[store]))
        self.cluster = Cluster(self.disk) if store == "postgresql" else None
        if self.cluster:
            stack.callback(self.cluster.remove)
        self.db = self.cluster.new_database() if self.cluster else self.disk / "soak.db"
        self._port, self._life = free_port(), stack.enter_context(ExitStack())
        url = f"http://127.0.0.1:{self._port}{MILL}"
        self.http = stack.enter_context(httpx.Client(base_url=url, headers=SIGNED, timeout=60))
        self.go_to(FIRST)
        self.restart()

    def go_to(self, week: Week, leap_days: int = 0) -> None:
        set_clock(self.folder, week.begins("UTC"), leap_days)

    def restart(self) -> None:
        self._life.close()  # with SIGKILL
        arguments = write_plant(self.folder), "--db", self.db, "--effort", 0.1, "--port", self._port
        self._life.enter_context(serving(*arguments, cwd=self.folder, shifted=True))

    @contextmanager
    def database_crashed(self) -> Iterator[None]:
        assert self.cluster
        with suppress(subprocess.CalledProcessError):  # a full disk may have stopped it already
            self.cluster.stop()
        yield
        self.cluster.start()

    @contextmanager
    def disk_full(self) -> Iterator[None]:
        ballast = self.disk / "ballast"
        with suppress(OSError), ballast.open("wb", buffering=0) as file:
            while file.write(bytes(65536)):
                pass
        yield
        ballast.unlink()
        if self.cluster:
            with self.database_crashed():
                pass

    def has_committed(self, week: Week) -> bool:
        with suppress(httpx.HTTPError):
            return _get(self.http, "status")["committed_week"] == str(week)
        return False


@contextmanager
def _small_disk(folder: Path, megabytes: int) -> Iterator[bool]:
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m,mode=0777", "tmpfs", folder]
    is_mounted = (
        bool(shutil.which("mount")) and not subprocess.run(mount, capture_output=True).returncode
    )
    try:
        yield is_mounted
    finally:
        if is_mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)


def run(store: str, weeks: int, longest_lock_seconds: float = 10, seed: int = 0) -> Counter[str]:
    chance, witness, done, met = random.Random(seed), Witness(), Event(), Counter[str]()
    with ExitStack() as stack:
        around, faults = MoveEvaluator(store, stack), list[str]()
        kinds = ["Kills", "Leaps", "Locks", "Calm weeks", "Calm weeks"]
        kinds += ["Full disks"] * around.can_fill + ["Database crashes"] * bool(around.cluster)
        eventually(lambda: around.has_committed(FIRST))
        writer = Thread(target=witness.keep_writing, args=(around.http, done))
        writer.start()
        stack.callback(done.set)
        for week in (FIRST + 1).through(FIRST + weeks):
            faults = faults or chance.sample(kinds, len(kinds))
            met[fault := faults.pop()] += 1
            troubles = {
                "Locks": lambda: locked(around.db),
                "Full disks": around.disk_full,
                "Database crashes": around.database_crashed,
            }
            with troubles.get(fault, ExitStack)():
                around.go_to(week, chance.choice((-400, -9, 9, 270, 900)) * (fault == "Leaps"))
                is_long = fault == "Locks" and chance.random() < 0.2
                time.sleep(longest_lock_seconds if is_long else chance.uniform(0.3, 1.5))
            around.go_to(week)
            if fault == "Kills":
                around.restart()
            if fault == "Calm weeks" or week == FIRST + weeks:
                eventually(lambda week=week: around.has_committed(week))
        done.set()
        writer.join()
        witness.write(around.http)
        met.update(witness.audit(around.http))
        return met


def _get(http: httpx.Client, route: str, **query: object) -> dict:
    return http.get(route, params=query).raise_for_status().json()


def _every(http: httpx.Client, route: str, **query: object) -> list[dict]:
    items: list[dict] = []
    while True:
        page = _get(http, route, limit=1000, offset=len(items), **query)
        items += page["items"]
        if page["next"] is None:
            return items


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", choices=DISK_MB)
    parser.add_argument("--weeks", type=int, default=104)
    options, began = parser.parse_args(), time.perf_counter()
    counts = run(options.store, options.weeks)
    print(f"| In {time.perf_counter() - began:.0f} s | Count |\n|---|---|")
    for name, count in counts.items():
        print(f"| {name} | {count} |")
    sys.exit(any(counts[fault] for fault in FAULTS) or counts["Weeks"] != options.weeks + 1)


if __name__ == "__main__":
    main()
