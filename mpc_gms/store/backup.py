"""Copying a whole store, while it is in use, to SQLite or PostgreSQL."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, Table, func, select

from mpc_gms.model.base import InputError
from mpc_gms.store.database import Database
from mpc_gms.store.location import parse_location
from mpc_gms.store.restoring import LOGS, seal
from mpc_gms.store.tables import Row

_ROWS_AT_ONCE = 100


def back_up(source: Database, target: str | Path) -> int:
    """Copy a snapshot of `source` to a new file or an empty database. Returns the row count."""
    url = parse_location(target)
    if url.drivername != "sqlite":
        return _copy(source, target)
    path = Path(url.database or "")
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and a backup overwrites nothing; choose a new name")
    if stale := [name for suffix in LOGS if os.path.lexists(name := f"{path}{suffix}")]:
        raise InputError(
            f"{stale[0]} is the log of the store that was there, and would undo the copy; "
            "stop any service on it, and move the log away"
        )
    try:
        # The file gets its name only when whole, so an interrupted backup cannot pass for one.
        with TemporaryDirectory(prefix=".mpc-gms-", dir=path.parent) as folder:
            partial = Path(folder, "backup.db")
            rows = _copy(source, partial)
            seal(partial)
            partial.rename(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    return rows


def _copy(source: Database, location: str | Path) -> int:
    tables = Row.metadata.sorted_tables
    with Database(location) as target, target.writing() as writer, source.reading() as reader:
        if any(writer.scalar(select(func.count()).select_from(table)) for table in tables):
            raise InputError(f"{target.name} already holds a store; give an empty database")
        return sum(_copy_table(table, reader.connection(), writer.connection()) for table in tables)


def _copy_table(table: Table, reader: Connection, writer: Connection) -> int:
    copied = 0
    rows = reader.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
    for batch in rows.mappings().partitions():
        writer.execute(table.insert(), [dict(row) for row in batch])
        copied += len(batch)
    if copied and writer.dialect.name == "postgresql" and table.autoincrement_column is not None:
        sequence = func.pg_get_serial_sequence(table.name, "id")
        writer.execute(select(func.setval(sequence, func.max(table.c.id))))
    return copied
