"""A stuck store, a lost search, and other programs' habits, against the real command."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
from icalendar import Calendar

from mpc_gms.store.tokens import Identity, create_token, revoke_token
from tests.service.running import MILL, Service, eventually, serving, weeks_decided
from tests.store.plants import FIRST, PLANT
from tests.stores import locked

pytestmark = pytest.mark.long

SIMULATED = ("--effort", 0.1, "--clock", FIRST, "--week-seconds")
TRIP = {"unit": "C", "start": "2027-W02", "weeks": 1}


@contextmanager
def frozen(db):
    import psycopg

    with ExitStack() as thaw, closing(psycopg.connect(db)) as other:
        pids = [pid for (pid,) in other.execute("SELECT pid FROM pg_stat_activity")]
        server = int(Path(f"/proc/{pids[0]}/stat").read_text().rpartition(")")[2].split()[1])
        for pid in (server, *pids):
            os.kill(pid, signal.SIGSTOP)
            thaw.callback(os.kill, pid, signal.SIGCONT)
        yield


@pytest.mark.parametrize(
    ("kind", "stuck"), [("sqlite", locked), ("postgres", locked), ("postgres", frozen)]
)
def test_a_stuck_store_holds_up_neither_probes_nor_a_stop(
    plant_file, tmp_path, request, kind, stuck
):
    db = (
        request.getfixturevalue("postgres").new_database()
        if kind == "postgres"
        else tmp_path / "a.db"
    )
    with serving(
        plant_file, "--db", db, *SIMULATED, 1, "--private-metrics", cwd=tmp_path
    ) as process:
        eventually(lambda: process.http.get(f"{process.url}/readyz").is_success)
        assert process.http.get(f"{process.url}/metrics").is_success
        with stuck(db):
            assert process.http.post("outages", json=TRIP).status_code == 503
            assert process.http.get(f"{process.url}/readyz").json()["problems"] == [
                "store_unavailable"
            ]
            metrics = process.http.get(f"{process.url}/metrics").text
            assert 'mpc_gms_trouble{code="store_unavailable",plant="mill"} 1' in metrics
            process.terminate()
            assert process.wait(60) == 0


def workers_of(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for children in tasks for pid in children.read_text().split()]


@pytest.mark.parametrize(
    ("sent", "told"), [(signal.SIGSEGV, "signal 11"), (signal.SIGSTOP, "hung")]
)
def test_a_search_that_crashes_or_hangs_costs_one_fallback(plant_file, tmp_path, sent, told):
    with serving(plant_file, *SIMULATED, 3600, "--solve-timeout", 3, cwd=tmp_path) as process:
        http = process.http
        eventually(lambda: http.get("plan").is_success and len(workers_of(process)) == 2)
        for pid in (workers := workers_of(process)):
            os.kill(pid, signal.SIGSTOP)
        http.post("outages", json=TRIP)
        eventually(lambda: http.get("status").json()["solving"])
        for pid in workers if sent != signal.SIGSTOP else ():
            os.kill(pid, sent)
            os.kill(pid, signal.SIGCONT)
        carried = eventually(lambda: (plan := http.get("plan").json())["fallback"] and plan)
        assert told in carried["fallback"]
        assert carried["weeks"][0]["forced_out_mw"] == 150
        for pid in set(workers) & set(workers_of(process)):
            os.kill(pid, signal.SIGKILL)
        eventually(lambda: http.get("status").json()["ready"])
        assert [bool(one["fallback"]) for one in http.get("plans").json()["items"]] == [0, 1, 0]
        assert weeks_decided(process) == [FIRST]
        workers = workers_of(process)

    def is_gone(pid):
        stat = Path(f"/proc/{pid}/stat")
        return not stat.exists() or stat.read_text().rpartition(")")[2].split()[0] == "Z"

    eventually(lambda: all(map(is_gone, workers)))  # although the service was killed


def test_a_damaged_kernel_is_compiled_again(tmp_path):
    script = tmp_path / "small.py"
    script.write_text(
        "from mpc_gms.solver.kernels.jit import kernel\n"
        "@kernel\ndef twice(x):\n    return 2 * x\n"
        "print(twice(4), len(twice.stats.cache_hits))"
    )

    def run():
        environment = os.environ | {"MPC_GMS_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, script], env=environment, text=True).split()

    assert run() == ["8", "0"]
    (index,), (code,) = (list(tmp_path.rglob(f"*.{kind}")) for kind in ("nbi", "nbc"))
    whole = code.read_bytes()
    for file, damaged in (index, b""), (code, whole[:900] + bytes(200) + whole[1100:]):
        file.write_bytes(damaged)
        assert run() == ["8", "0"]
    assert run() == ["8", "1"]


def test_files_are_written_although_nobody_reads_the_output(plant_file, tmp_path):
    command = "plan", plant_file, "--start", "2027-W01", "--export", "a.csv", "--html", "a.html"
    with subprocess.Popen(
        [sys.executable, "-m", "mpc_gms_service", *command], cwd=tmp_path, stdout=subprocess.PIPE
    ) as process:
        process.stdout.close()
    assert (process.returncode, len(list(tmp_path.glob("a.*")))) == (0, 2)


def test_head_is_get_without_the_body(service):
    for path in ("/healthz", "/readyz", "/", "/docs", "/static/console.css", f"{MILL}plan.ics"):
        got, head = (
            service.http.request(how, f"http://testserver{path}") for how in ("GET", "HEAD")
        )
        assert (head.status_code, head.headers, head.content) == (200, got.headers, b""), path
    assert service.http.head("plan", headers={"Authorization": ""}).status_code == 401


def test_a_calendars_link_opens_only_the_calendar_until_it_is_revoked(service, caplog):
    caplog.set_level("INFO", "mpc_gms_service")
    secret = create_token(service.daemon.database, Identity("phone", "calendar"), "test")
    link, unsigned = f"http://testserver/calendar/{secret}/mill.ics", {"Authorization": ""}
    assert service.http.get(link, headers=unsigned).content == service.http.get("plan.ics").content
    assert (
        service.http.get("plan", headers={"Authorization": f"Bearer {secret}"}).status_code == 401
    )
    assert service.http.post("http://testserver/sign-in", data={"token": secret}).status_code == 401
    service.http.post(link)
    revoke_token(service.daemon.database, "phone", "test")
    assert service.http.get(link).status_code == 404
    assert secret not in caplog.text + service.http.get("http://testserver/metrics").text


@pytest.mark.parametrize("task", [None, 'a;b,c: \\N \\n "d" ü' + "é" * 80])
def test_the_calendar_is_valid_when_empty_and_with_any_text(plant_file, tmp_path, task):
    work = f"maintenance: [{{id: '{task}', unit: A, weeks: 1, window: [2, 9]}}]" if task else ""
    plant_file.write_text(PLANT.partition("maintenance:")[0] + work)
    with Service(plant_file, tmp_path / "store.db") as service:
        service.settle()
        feed = service.http.get("plan.ics").content
    calendar = Calendar.from_ical(feed)
    assert calendar.subcomponents
    assert max(map(len, feed.split(b"\r\n"))) <= 75
    assert [str(event["summary"]) for event in calendar.events] == [f"A out: {task}"] * bool(task)


def test_a_plants_folder_in_the_inbox_is_as_open_as_the_inbox(plant_file, tmp_path):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox").chmod(0o770)
    with Service(plant_file, tmp_path / "store.db", inbox=tmp_path / "inbox"):
        assert (tmp_path / "inbox" / "mill").stat().st_mode & 0o770 == 0o770
