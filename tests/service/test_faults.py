"""Faults while the loop runs by itself: nothing is lost or doubled, and nobody helps it recover."""

import resource
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import httpx
import pytest
from sqlalchemy import event

from benchmarks import soak
from mpc_gms.model.weeks import Week
from mpc_gms.solver import default
from tests.service.running import Service, eventually, serving, weeks_decided
from tests.store.plants import FIRST, PLANT

pytestmark = pytest.mark.long

TRIP = {"unit": "D", "start": "2027-W01", "weeks": 10}


def is_current(http, week):
    status = http.get("status").json()
    return status["ready"] and not status["news_pending"] and status["committed_week"] == str(week)


def report_trip(http):
    return http.post("outages", json=TRIP, headers={"Idempotency-Key": "trip"})


@contextmanager
def sqlite_full(service, request):
    """No page can be added, while small writes into the pages that it has still succeed."""
    engine = service.daemon.database._engine

    def limit(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    event.listen(engine, "checkout", limit)
    yield
    event.remove(engine, "checkout", limit)
    engine.dispose()


@contextmanager
def sqlite_away(service, request):
    folder = service.daemon.database.path.parent
    away = folder.rename(folder.with_name(f"{folder.name}-away"))
    yield
    away.rename(folder)


@contextmanager
def postgres_full(service, request):
    """The server's error for a full disk, at the last row of a commit."""

    def execute(sql):
        with service.daemon.database.writing() as session:
            session.connection().exec_driver_sql(sql)

    execute(
        """CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER no_space AFTER INSERT ON decision EXECUTE FUNCTION no_space()"""
    )
    yield
    execute("DROP FUNCTION no_space CASCADE")


@contextmanager
def postgres_away(service, request):
    request.getfixturevalue("postgres").stop()
    try:
        yield
    finally:
        request.getfixturevalue("postgres").start()


@contextmanager
def solver_raising(service, request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(default, "solve", lambda *_: 1 / 0)
        yield


@pytest.mark.parametrize(
    ("db_url", "fault", "problem"),
    [
        ("sqlite", sqlite_full, "store_unavailable"),
        ("sqlite", sqlite_away, "store_unavailable"),
        ("postgres", postgres_full, "store_unavailable"),
        ("postgres", postgres_away, "store_unavailable"),
        ("sqlite", solver_raising, "fallback"),
    ],
    indirect=["db_url"],
)
def test_a_fault_shows_while_it_lasts_and_costs_no_week_or_write(
    plant_file, db_url, request, fault, problem
):
    with Service(plant_file, db_url) as service:
        service.daemon.start()
        eventually(lambda: is_current(service.http, FIRST))
        with fault(service, request):
            service.clock.set(FIRST + 1)
            eventually(lambda: problem in service.readiness())
            first_try = report_trip(service.http)
            service.clock.set(FIRST + 3)
            assert problem in service.readiness()
            assert service.http.get("http://testserver/healthz").is_success
        assert first_try.status_code in (201, 503)

        eventually(lambda: is_current(service.http, FIRST + 3))
        assert len(service.items("outages")) == first_try.is_success
        assert report_trip(service.http).status_code == 201
        eventually(lambda: is_current(service.http, FIRST + 3))
        assert len(service.items("outages")) == 1
        assert service.http.get("plan").json()["weeks"][0]["forced_out_mw"] == 150
        assert weeks_decided(service) == FIRST.through(FIRST + 3)


def test_a_disk_that_takes_no_more_refuses_writes_and_still_serves_the_plan(plant_file, tmp_path):
    if not hasattr(resource, "prlimit"):
        pytest.skip("only Linux can limit another process's files")
    simulated = ("--effort", 0.1, "--clock", FIRST, "--week-seconds", 3600)
    with serving(plant_file, *simulated, cwd=tmp_path) as process:
        eventually(lambda: is_current(process.http, FIRST))
        plan = process.http.get("plan").json()
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        part_of_a_write = (tmp_path / "mpc-gms.db-wal").stat().st_size + 1000
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (part_of_a_write, usual[1]))
        assert report_trip(process.http).status_code == 503
        assert httpx.get(f"{process.url}/readyz").json()["problems"] == ["store_unavailable"]
        assert process.http.get("plan").json() == plan

        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, usual)
        assert httpx.get(f"{process.url}/readyz").is_success
        assert report_trip(process.http).status_code == 201
        eventually(lambda: is_current(process.http, FIRST))
        assert process.http.get("outages").json()["total"] == 1


def test_the_loop_follows_a_clock_that_jumps_both_ways(service):
    service.daemon.start()
    jumps = [(5, 0, []), (5, -500, ["clock_behind"]), (5, 500, ["clock_ahead"]), (6, 0, [])]
    for committed, leap, problems in jumps:
        service.clock.leap = timedelta(weeks=leap)
        service.clock.set(FIRST + committed)
        assert service.http.post("outages", json=TRIP | {"derate_mw": 1}).status_code == 201
        eventually(lambda: not service.http.get("status").json()["news_pending"])
        assert service.readiness() == problems
        assert weeks_decided(service) == FIRST.through(FIRST + committed)


@pytest.mark.parametrize(
    ("timezone", "monday"),
    [
        ("America/New_York", datetime(2027, 3, 15, 4, tzinfo=UTC)),
        ("America/New_York", datetime(2027, 11, 8, 5, tzinfo=UTC)),
        ("Asia/Tehran", datetime(2021, 3, 21, 20, 30, tzinfo=UTC)),  # Monday began at 01:00
        ("Asia/Tehran", datetime(2020, 9, 20, 20, 30, tzinfo=UTC)),  # Sunday's last hour came twice
    ],
)
def test_each_half_hour_around_a_change_of_the_clocks_is_in_the_right_week(
    plant_file, tmp_path, timezone, monday
):
    plant_file.write_text(PLANT.replace("Europe/Berlin", timezone))
    week = Week.containing(monday.date() + timedelta(days=1))
    with Service(plant_file, tmp_path / "store.db", week - 1) as service:
        for half_hours in range(-50, 5):
            service.clock.moment = monday + half_hours * timedelta(minutes=30)
            service.runner.reconcile()
            assert service.runner.controller.committed_week == week - (half_hours < 0)
            assert service.runner.status().ready
        assert (weeks_decided(service), len(service.items("plans"))) == ([week - 1, week], 2)


def test_week_53_begins_unprompted_as_the_clock_runs(plant_file, tmp_path):
    week = Week.parse("2026-W53")
    with Service(plant_file, tmp_path / "store.db") as service:
        service.clock.set(week - 1)
        service.settle()
        began, nearly = time.monotonic(), week.begins("Europe/Berlin") - timedelta(seconds=1)
        service.clock.now = lambda: nearly + timedelta(seconds=time.monotonic() - began)
        service.clock.steady_seconds = lambda: service.clock.now().timestamp()
        service.daemon.start()
        eventually(lambda: is_current(service.http, week))
        assert weeks_decided(service) == [week - 1, week]


def test_week_53_is_filled_after_downtime_and_counts_in_an_outage(plant_file, tmp_path):
    with Service(plant_file, tmp_path / "store.db") as service:
        service.clock.set(FIRST - 2)
        service.http.post("outages", json=TRIP | {"start": "2026-W52", "weeks": 3})
        service.settle()
    with Service(plant_file, tmp_path / "store.db") as service:
        assert service.readiness() == ["behind", "starting"]
        assert [week["forced_out_mw"] for week in service.settle()["weeks"][:2]] == [150, 0]
        kinds = [(made["week"], made["kind"]) for made in service.items("decisions")]
    assert kinds == [("2026-W52", "committed"), ("2026-W53", "missed"), ("2027-W01", "committed")]


@pytest.mark.parametrize("store", ["sqlite", "postgresql"])
def test_a_short_soak_loses_and_doubles_nothing(store):
    counts = soak.run(store, weeks=7, longest_lock_seconds=1)
    assert counts["Writes acknowledged"]
    assert counts.items() >= (dict.fromkeys(soak.FAULTS, 0) | {"Weeks": 8}).items()
