"""SIGKILL the service at random moments while a client writes, and then audit its store."""

import argparse
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Timer

import httpx

from mpc_gms.model.weeks import Week
from tests.service.running import eventually, serving
from tests.store.plants import FIRST, write_plant

WEEK_SECONDS = 0.1
LONGEST_LIFE_SECONDS = 0.7
# The others are timed from the start's first plan, or nearly all would land while kernels load.
SHARE_TIMED_FROM_LISTENING = 0.25
FAULTS = ("Weeks left out", "Weeks doubled", "Decisions changed", "Writes lost", "Writes doubled")


class Witness:
    """A client that remembers what it was told. A write left unanswered is sent again, by key."""

    def __init__(self) -> None:
        self.acknowledged: list[str] = []
        self.replayed = 0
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
            "Kills between storing and answering": self.replayed,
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
        end = str(self._week + 200)  # one that is over by the time that it is sent again is refused
        override = {"kind": "reserve", "start": week, "end": end, "reserve_mw": 10, "reason": mark}
        forecast = f"week,peak_mw\n{week},{220 + number % 50}\n".encode()
        return [
            {"url": "outages", "json": outage},
            {"url": "overrides", "json": override | {"force": True}},
            {"url": "forecasts", "files": {"file": (mark, forecast)}},
        ][number % 3]


def run(kills: int, folder: Path, db: str, seed: int = 0) -> Counter[str]:
    chance, witness = random.Random(seed), Witness()
    arguments = (write_plant(folder), "--db", db, "--effort", 0.1, "--clock", FIRST)
    for _ in range(kills):
        with serving(*arguments, "--week-seconds", WEEK_SECONDS, cwd=folder) as process:
            if chance.random() > SHARE_TIMED_FROM_LISTENING:
                witness.write(process.http)
                _await_a_new_plan(process.http)
            Timer(chance.uniform(0, LONGEST_LIFE_SECONDS), process.kill).start()
            with suppress(httpx.TransportError):
                while True:
                    witness.write(process.http)
            assert process.wait(60) == -9, process.log.read_text()
    with serving(*arguments, "--week-seconds", WEEK_SECONDS, cwd=folder) as process:
        witness.write(process.http)
        _await_a_new_plan(process.http)
        eventually(lambda: not _get(process.http, "status")["news_pending"])
        _await_a_new_plan(process.http)
        return witness.audit(process.http)


def _await_a_new_plan(http: httpx.Client) -> None:
    before = _get(http, "plans", limit=1)["total"]
    eventually(lambda: _get(http, "plans", limit=1)["total"] > before)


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
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--db", help="an empty PostgreSQL database's URL")
    options = parser.parse_args()
    # Most of the time goes into starting Python, so two SQLite stores share the kills.
    lanes = 1 if options.db else 2

    def lane(number: int) -> Counter[str]:
        kills = len(range(number, options.kills, lanes))
        with TemporaryDirectory() as folder:
            return run(kills, Path(folder), options.db or "kills.db", seed=number)

    began, counts = time.perf_counter(), Counter({"Kills": options.kills})
    with ThreadPoolExecutor(lanes) as pool:
        for found in pool.map(lane, range(lanes)):
            counts.update(found)
    print(f"| In {time.perf_counter() - began:.0f} s | Count |\n|---|---|")
    for name, count in counts.items():
        print(f"| {name} | {count} |")
    sys.exit(any(counts[fault] for fault in FAULTS))


if __name__ == "__main__":
    main()
