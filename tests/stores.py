"""Fixtures for a store of each kind."""

import sqlite3
from contextlib import closing, contextmanager

import pytest

from tests.postgres import Cluster


@pytest.fixture(scope="session")
def postgres():
    cluster = Cluster()
    yield cluster
    cluster.remove()


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.long)])
def db_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'store.db'}"
    return request.getfixturevalue("postgres").new_database()


@contextmanager
def locked(db):
    if not str(db).startswith("postgresql"):
        with closing(sqlite3.connect(db, isolation_level=None, timeout=30)) as other:
            other.execute("BEGIN EXCLUSIVE")
            yield
        return
    import psycopg

    with closing(psycopg.connect(db)) as other:
        other.execute("LOCK TABLE plant")
        yield
