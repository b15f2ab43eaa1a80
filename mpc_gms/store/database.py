"""A connection to SQLite or PostgreSQL, with the same guarantees from both."""

import os
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any, Self, cast

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc
from sqlmodel import Session

from mpc_gms.model.base import InputError
from mpc_gms.store import schema
from mpc_gms.store.errors import StoreUnavailable
from mpc_gms.store.location import parse_location
from mpc_gms.store.restoring import set_aside_foreign_log, stand_in
from mpc_gms.store.tables import StoreRow, now

PATIENCE_SECONDS = 8
# One lock for all writers, as SQLite has. Writes are short, and ids then rise in commit order.
_POSTGRES_WRITE = f"SELECT pg_advisory_xact_lock({int.from_bytes(b'mpc-gms')})"
_POSTGRES_READ = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
_OUT_OF_SERVICE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)


class Database:
    """An open store, which several controllers can share.

    `location` is a URL or an SQLite file's path; without one, the store lasts until it is closed.
    With `create=False`, a store that does not exist is refused. With `only_reading`, an SQLite file
    that is read-only or of an older version is read from a copy.
    """

    def __init__(
        self, location: str | Path | None = None, *, create: bool = True, only_reading: bool = False
    ) -> None:
        url = parse_location(location)
        self._scratch = None
        if url.drivername == "sqlite" and url.database in (None, "", ":memory:"):
            self._scratch = TemporaryDirectory(prefix="mpc-gms-")
            url = url.set(database=str(Path(self._scratch.name, "store.db")))
        self.path = Path(str(url.database)).absolute() if url.drivername == "sqlite" else None
        self.name = str(self.path or url.set(drivername="postgresql", query={}))
        self._file_id: int | None = None
        self._write_failed = False
        # SQLite's own writers poll for their turn, and PostgreSQL's would each hold a connection.
        self._one_writer = Lock()
        if self.path and not create and not os.path.exists(self.path):
            raise InputError(f"there is no store at {self.name}; name one with --db")
        if self.path and only_reading and (copy := stand_in(self.path)):
            self._scratch, self.path = copy
        if self.path:
            set_aside_foreign_log(self.path)
        self._engine = self._sqlite(url) if self.path else _postgres(url)
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def reading(self) -> AbstractContextManager[Session]:
        """A read transaction: one consistent view, which neither waits for nor blocks writers."""
        return self._transaction("BEGIN" if self.path else _POSTGRES_READ)

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """A write transaction: atomic, one writer at a time, and on disk when the block ends."""
        try:
            with self._exclusive() as session:
                schema.known_version(session.connection(), self.name)
                yield session
        except StoreUnavailable:
            self._write_failed = True
            raise

    def check(self) -> None:
        """Raise StoreUnavailable unless the store can be read.

        If a write has failed since the last check, this also tests that it can be written.
        """
        with self.reading() as session:
            schema.known_version(session.connection(), self.name)
        if self._write_failed:
            with self.writing() as session:
                if row := session.get(StoreRow, 1):
                    row.checked_at = now()
            self._write_failed = False

    def server_time(self) -> datetime | None:
        """The time by PostgreSQL's clock. None for SQLite, which has no clock of its own."""
        if self.path:
            return None
        with self.reading() as session:
            return cast(datetime, session.connection().exec_driver_sql("SELECT now()").scalar())

    def keep_time(self, *, simulated: bool) -> None:
        """Mark a new store as simulated or live, and refuse one of the other kind."""
        with self.writing() as session:
            row = session.get(StoreRow, 1)
            if row is None:
                session.add(StoreRow(id=1, simulated=simulated))
            elif row.simulated != simulated:
                held, wanted = ("simulated", "live") if row.simulated else ("live", "simulated")
                raise InputError(
                    f"{self.name} is a {held} store, and {wanted} weeks must not mix with it; "
                    "name another store with --db"
                    + (", or give --clock to go on simulating" if row.simulated else "")
                )

    def close(self) -> None:
        """Close the connections, and delete the store if it is temporary."""
        self._engine.dispose()
        if self._scratch:
            self._scratch.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _prepare(self, create: bool) -> None:
        with self.reading() as session:
            version = schema.version_of(session.connection(), self.name)
        if version is None and not create:
            raise InputError(f"{self.name} holds no mpc-gms store; name one with --db")
        if version is None and not self.path:
            self._require_unicode()
        if self.path:
            self._use_write_ahead_log()
            self._file_id = self.path.stat().st_ino
        if version != schema.LATEST:
            with self._exclusive() as session:
                schema.upgrade(session.connection())

    def _require_unicode(self) -> None:
        """SQL_ASCII keeps whatever bytes it is given."""
        with self.reading() as session:
            encoding = session.connection().exec_driver_sql("SHOW server_encoding").scalar()
        if encoding not in ("UTF8", "SQL_ASCII"):
            raise InputError(
                f"{self.name} has the encoding {encoding}, which cannot hold every name; "
                "create the database with ENCODING 'UTF8'"
            )

    def _use_write_ahead_log(self) -> None:
        """Retry by hand: this PRAGMA ignores the busy timeout while another process opens it."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                with self._connection() as connection:
                    if connection.exec_driver_sql("PRAGMA user_version").scalar():
                        connection.exec_driver_sql("PRAGMA user_version = 0")  # see `restoring`
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            except StoreUnavailable as error:
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)

    @contextmanager
    def _exclusive(self) -> Iterator[Session]:
        begin = "BEGIN IMMEDIATE" if self.path else _POSTGRES_WRITE
        if not self._one_writer.acquire(timeout=PATIENCE_SECONDS):
            raise StoreUnavailable(f"the store {self.name} is held up by another write")
        try:
            with self._transaction(begin) as session:
                yield session
        finally:
            self._one_writer.release()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Session]:
        with self._connection() as connection:
            connection.exec_driver_sql(begin)
            with Session(connection, expire_on_commit=False) as session:
                yield session
                session.flush()
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        self._require_the_same_file()
        try:
            with self._engine.connect() as connection:
                yield connection
        except exc.SQLAlchemyError as error:
            if getattr(getattr(error, "orig", None), "sqlstate", None) == "22P05":
                mend = "move the store to a database with ENCODING 'UTF8'"
                raise InputError(f"{self.name} cannot hold one of these letters; {mend}") from None
            if not _is_out_of_service(error):
                raise
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise StoreUnavailable(f"the store {self.name} cannot be used: {cause}") from error

    def _require_the_same_file(self) -> None:
        """SQLite goes on writing to a deleted file, and those writes would be lost."""
        if self.path is None or self._file_id is None:
            return
        try:
            file_id = self.path.stat().st_ino
        except OSError as error:
            raise StoreUnavailable(f"the store {self.name} is gone: {error.strerror}") from None
        if file_id != self._file_id:
            self._engine.dispose()
            self._file_id = file_id

    def _sqlite(self, url: URL) -> Engine:
        # With no isolation level the driver begins nothing itself, so DDL is transactional too.
        options = {"isolation_level": None, "timeout": PATIENCE_SECONDS}
        url = url.set(database=str(self.path))
        engine = create_engine(url, connect_args=options, max_overflow=-1, hide_parameters=True)

        @event.listens_for(engine, "connect")
        def configure(connection: Any, _: object) -> None:
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute(f"PRAGMA synchronous = {'OFF' if self._scratch else 'FULL'}")

        return engine


def _postgres(url: URL) -> Engine:
    try:
        from mpc_gms.store.postgres import postgres_engine
    except ImportError:
        raise InputError("PostgreSQL needs its driver: pip install 'mpc-gms[postgres]'") from None
    return postgres_engine(url, PATIENCE_SECONDS)


def _is_out_of_service(error: exc.SQLAlchemyError) -> bool:
    """Whether the database is at fault, rather than our SQL."""
    corrupt = type(error) is exc.DatabaseError
    forbidden = getattr(getattr(error, "orig", None), "sqlstate", None) == "42501"
    return corrupt or forbidden or isinstance(error, _OUT_OF_SERVICE)
