"""Opening SQLite backups safely: on read-only media, or beside another store's log.

SQLite applies any write-ahead log that has the file's name. So a backup is marked in its header,
and the mark is cleared when it is first opened: a log beside a marked file cannot be its own.
"""

import logging
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from mpc_gms.model.base import InputError
from mpc_gms.store import schema

log = logging.getLogger(__name__)
UNOPENED = 1
LOGS = ("-wal", "-journal")


def seal(path: Path) -> None:
    """Make a backup a single file with no log, and mark it as unopened."""
    with closing(sqlite3.connect(path)) as backup:
        backup.execute("PRAGMA journal_mode = DELETE")
        backup.execute(f"PRAGMA user_version = {UNOPENED}")


def set_aside_foreign_log(path: Path) -> None:
    """Rename a write-ahead log that lies beside an unopened backup, so that it is not applied."""
    stale = Path(f"{path}-wal")
    if os.path.exists(stale) and _first_value(path, "PRAGMA user_version") == UNOPENED:
        try:
            stale.replace(kept := Path(f"{stale}.stale"))
            Path(f"{path}-shm").unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{stale} is another store's; remove it ({error.strerror})") from None
        log.warning("%s was left by another store, and is now %s", stale, kept.name)


def stand_in(path: Path) -> tuple[TemporaryDirectory[str], Path] | None:
    """A temporary copy to open instead, if opening the file itself would fail or change it."""
    logs = [suffix for suffix in LOGS if os.path.exists(f"{path}{suffix}")]
    if os.access(path, os.W_OK) and os.access(path.parent, os.W_OK):
        is_sealed = _first_value(path, "PRAGMA user_version") == UNOPENED
        is_current = _first_value(path, "SELECT * FROM alembic_version") == schema.LATEST
        if not is_sealed and (logs or is_current):  # with a log, it may be in use
            return None
    folder = TemporaryDirectory(prefix="mpc-gms-")
    copy, before = Path(folder.name, path.name), _stamps(path, logs)
    try:
        for suffix in ("", *logs):
            shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
    except OSError as error:
        folder.cleanup()
        raise InputError(f"{path} cannot be copied for reading: {error.strerror}") from None
    if _stamps(path, logs) != before:
        folder.cleanup()
        raise InputError(f"{path} is in use; read it as a user who may write to its folder")
    return folder, copy


def _stamps(path: Path, logs: list[str]) -> list[float]:
    names = (f"{path}{suffix}" for suffix in ("", *logs))
    return [os.stat(name).st_mtime_ns if os.path.exists(name) else 0 for name in names]


def _first_value(path: Path, query: str) -> object:
    """Query the file alone, ignoring its write-ahead log."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&immutable=1", uri=True)) as file:
            return (file.execute(query).fetchone() or [None])[0]
    except sqlite3.Error:
        return None
