"""Backups as they come back, and stores as they are really named and set up."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage
from mpc_gms.store.backup import back_up
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.history import History
from tests.store.plants import FIRST, mill

TRIP = ForcedOutage(unit="C", start=FIRST, weeks=1, reason="ząbek 漏")


@pytest.fixture
def backup(tmp_path):
    """With the log that a later kill left where the store was."""
    with Database(tmp_path / "live.db") as live:
        controller = Controller(mill(tmp_path), live)
        back_up(live, tmp_path / "monday.db")
        for _ in range(20):
            controller.report_outage(TRIP)
        shutil.copy(tmp_path / "live.db-wal", tmp_path / "plants.db-wal")
    return tmp_path / "monday.db"


def test_a_restore_is_refused_beside_an_old_log(backup):
    with Database(backup, only_reading=True) as source, pytest.raises(InputError, match="db-wal"):
        back_up(source, backup.with_name("plants.db"))


def test_a_copy_by_hand_is_not_undone_by_an_old_log(backup):
    with Database(shutil.copy(backup, backup.with_name("plants.db"))) as restored:
        assert History(restored, "mill").outages().total == 0
        Controller(mill(backup.parent), restored).report_outage(TRIP)
        with Database(restored.path) as again:  # now the log is its own
            assert History(again, "mill").outages().total == 1
    assert backup.with_name("plants.db-wal.stale").exists()


@pytest.mark.parametrize("is_old", [False, True])
def test_a_backup_is_read_without_being_written_to(backup, tmp_path, monkeypatch, is_old):
    (media := tmp_path / "media").mkdir()
    if is_old:
        with closing(sqlite3.connect(media / "monday.db")) as old:
            old.executescript(Path(__file__).with_name("version-1.sql").read_text())
            old.execute("PRAGMA journal_mode = WAL")
    else:
        shutil.copy(backup, media)
    before = (media / "monday.db").read_bytes(), media.stat().st_mtime_ns
    # Root may write whatever the modes say.
    monkeypatch.setattr(os, "access", lambda _, mode: mode != os.W_OK)
    with Database(media / "monday.db", only_reading=True) as source:
        assert back_up(source, tmp_path / "restored.db")
    assert ((media / "monday.db").read_bytes(), media.stat().st_mtime_ns) == before


@pytest.mark.parametrize(
    "given",
    [
        "host=127.0.0.1 port=1 dbname=x password=s3cret",
        "dbname = x password = 's3cret'",
        "Server=db;User Id=gms;Password=s3cret",
        "postgresql:/gms:s3cret@127.0.0.1:1/x",
        "jdbc:postgresql://127.0.0.1:1/x?password=s3cret",
        "gms:s3cret@127.0.0.1/x",
        "postgresql://gms:a@s3cret@127.0.0.1:1/x",
        "postgresql://gms:s3cret@127.0.0.1:1/x",
        "postgresql://gms@127.0.0.1:1/x?password=s3cret&colour=red",
    ],
)
def test_a_password_is_never_shown_and_never_names_a_file(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError) as refusal:
        Database(given)
    assert ("s3cret" in str(refusal.value), list(tmp_path.iterdir())) == (False, [])


def test_nothing_is_assumed_of_the_servers_settings(postgres, tmp_path, monkeypatch):
    import psycopg

    url = postgres.new_database()
    server, _, name = url.rpartition("/")
    with psycopg.connect(url, autocommit=True) as owner:
        for setting in (
            "DateStyle = 'German'",
            "TimeZone = 'Asia/Tehran'",
            "default_transaction_isolation = 'serializable'",
        ):
            owner.execute(f"ALTER DATABASE {name} SET {setting}")
        owner.execute("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    monkeypatch.setenv("PGCLIENTENCODING", "LATIN1")
    monkeypatch.setenv("PGDATESTYLE", "SQL, DMY")
    with Controller(mill(tmp_path), url) as controller:
        controller.report_outage(TRIP)
        (stored,) = controller.history.outages().items
    assert (stored.first_day, stored.reason) == (FIRST.monday, TRIP.reason)
    assert stored.at.utcoffset().total_seconds() == 0
    with pytest.raises(InputError, match="encoding LATIN1"):
        Database(f"{server}/latin")
