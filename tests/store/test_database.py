import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text
from sqlmodel import select

from mpc_gms.model.base import InputError
from mpc_gms.store.database import Database
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.tables import AuditRow, Row
from mpc_gms.store.tokens import (
    Identity,
    create_token,
    digest_of,
    holder_of,
    list_tokens,
    revoke_token,
)


def remark(session, summary="a remark"):
    session.add(AuditRow(author="test", action="test", summary=summary))


def remarks(database):
    with database.reading() as session:
        return list(session.exec(select(AuditRow.summary)))


def test_the_migrations_give_exactly_the_tables(db_url):
    with Database(db_url) as database, database.reading() as session:
        context = MigrationContext.configure(session.connection())
        assert compare_metadata(context, Row.metadata) == []


def test_a_write_that_fails_leaves_nothing(db_url):
    def write_and_fail(database):
        with database.writing() as session:
            remark(session)
            session.flush()
            raise KeyError

    with Database(db_url) as database:
        with pytest.raises(KeyError):
            write_and_fail(database)
        assert remarks(database) == []


def test_a_reader_keeps_its_view_and_does_not_hold_up_a_writer(db_url):
    with Database(db_url) as database:
        with database.reading() as reader:
            assert reader.exec(select(AuditRow)).all() == []
            with database.writing() as writer:
                remark(writer)
            assert reader.exec(select(AuditRow)).all() == []
        assert remarks(database) == ["a remark"]


def test_writers_that_open_a_new_store_together_take_turns(db_url):
    def count_and_append(_):
        with Database(db_url) as database:
            for _ in range(5):
                with database.writing() as session:
                    remark(session, str(len(session.exec(select(AuditRow)).all())))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count_and_append, range(4)))
    with Database(db_url) as database:
        assert sorted(map(int, remarks(database))) == list(range(20))


def test_a_store_from_a_newer_release_is_refused_even_by_one_that_has_it_open(db_url):
    with Database(db_url) as database:
        with database.writing() as session:
            session.connection().execute(text("UPDATE alembic_version SET version_num = '9999'"))
        with pytest.raises(InputError, match="newer release"):
            Database(db_url)
        with pytest.raises(InputError, match="newer release"):
            database.keep_time(simulated=True)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("CREATE TABLE alembic_version AS SELECT '9999' AS version_num", "newer release"),
        ("CREATE TABLE plant (id)", "not an mpc-gms store"),
    ],
)
def test_a_refused_file_is_untouched(tmp_path, script, message):
    path = tmp_path / "other.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        Database(path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_and_live_weeks_do_not_mix(db_url, simulated):
    with Database(db_url) as database:
        database.keep_time(simulated=simulated)
        database.keep_time(simulated=simulated)
        with pytest.raises(InputError, match="must not mix"):
            database.keep_time(simulated=not simulated)


def test_what_cannot_be_a_store_is_named(tmp_path):
    (tmp_path / "plan.csv").write_text("task,start\n" * 100)
    for location, message in [
        (tmp_path / "plan.csv", "not a database"),
        (tmp_path / "missing" / "store.db", "unable to open"),
        ("mysql://localhost/plants", "not supported"),
        ("://", "cannot be read"),
    ]:
        with pytest.raises(InputError, match=message):
            Database(location)


def test_a_password_stays_out_of_messages(postgres):
    url = postgres.new_database().replace("gms@", "gms:hunter2@") + "_missing?password=hunter2"
    with pytest.raises(StoreUnavailable, match="does not exist") as refusal:
        Database(url)
    assert "hunter2" not in str(refusal.value)


def test_no_write_is_acknowledged_while_the_file_is_gone(tmp_path):
    path = tmp_path / "store.db"
    with Database(path) as database:
        path.rename(tmp_path / "away")
        with pytest.raises(StoreUnavailable, match="is gone"):
            database.keep_time(simulated=True)
        (tmp_path / "away").rename(path)
        database.check()
        database.keep_time(simulated=False)


def test_a_token_is_stored_hashed_and_works_until_revoked(db_url):
    holder = Identity("control-room", "operator")
    with Database(db_url) as database:
        secret = create_token(database, holder, "test")
        assert holder_of(database, digest_of(secret)) == holder
        assert holder_of(database, digest_of(secret[:-1])) is None
        with database.reading() as session:
            stored = [
                session.connection().execute(t.select()).all() for t in Row.metadata.sorted_tables
            ]
        assert secret not in str(stored)
        with pytest.raises(InputError, match="exists"):
            create_token(database, holder, "test")

        revoke_token(database, "control-room", "test")
        renewed = create_token(database, holder, "test")
        assert (
            holder_of(database, digest_of(secret)),
            holder_of(database, digest_of(renewed)),
        ) == (None, holder)
        assert [token.revoked_at is None for token in list_tokens(database)] == [False, True]
