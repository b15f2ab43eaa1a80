"""Telling a file that is fully written from one that is still being written."""

import os
import signal
import sys
import time
from pathlib import Path

Stamp = tuple[int, int, int] | None


def stamp(path: Path) -> Stamp:
    """Changes whenever the file does. None for a file that is not there."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


class FileAges:
    """How long files have stayed as they are, by our own clock: their dates may be anything."""

    def __init__(self) -> None:
        self._since: dict[Path, tuple[Stamp, float]] = {}

    def seconds(self, paths: list[Path]) -> dict[Path, float]:
        """Forgets the files that are not asked for."""
        now, before, self._since = time.monotonic(), self._since, {}
        for path in paths:
            seen = stamp(path)
            unchanged = path in before and before[path][0] == seen
            self._since[path] = before[path] if unchanged else (seen, now)
        return {path: now - since for path, (_, since) in self._since.items()}


def is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file. False where there is no telling."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return False
    try:
        # A writer that comes during the lease is signalled to us, by default fatally.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(descriptor)
    return False
