"""A short queue for heavy work that a request waits for."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore, Lock

from mpc_gms.model.base import InputError

MOST_QUEUED = 8


class Busy(InputError):
    """The queue is full."""


class JobQueue:
    """Runs jobs one at a time. With MOST_QUEUED running or waiting, the next raises Busy."""

    def __init__(self, work: str) -> None:
        self._work = work
        self._places = BoundedSemaphore(MOST_QUEUED)
        self._turn = Lock()

    @contextmanager
    def take(self) -> Iterator[None]:
        if not self._places.acquire(blocking=False):
            raise Busy(f"{MOST_QUEUED} {self._work} are queued already; try again in a moment")
        try:
            with self._turn:
                yield
        finally:
            self._places.release()
