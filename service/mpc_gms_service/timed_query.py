"""Store queries for health checks and scrapes, which must be answered even if the store hangs."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future
from threading import Lock, Thread
from typing import Generic, TypeVar

QUERY_TIMEOUT_SECONDS = 3
Answer = TypeVar("Answer")


class TimedQuery(Generic[Answer]):
    """Runs `ask` on a thread, shared by concurrent callers. If it is slow, `fallback` answers."""

    def __init__(self, ask: Callable[[], Answer], fallback: Callable[[], Answer]) -> None:
        self._ask, self._fallback, self._lock = ask, fallback, Lock()
        self._asked: tuple[Future[Answer], float] | None = None

    async def answer(self) -> Answer:
        with self._lock:
            if self._asked is None or self._asked[0].done():
                self._asked = Future(), time.monotonic() + QUERY_TIMEOUT_SECONDS
                Thread(target=self._run, args=self._asked[:1], daemon=True).start()
            future, deadline = self._asked
        await asyncio.wait(
            [asyncio.wrap_future(future)], timeout=max(deadline - time.monotonic(), 0)
        )
        return future.result() if future.done() else self._fallback()

    def _run(self, future: Future[Answer]) -> None:
        try:
            future.set_result(self._ask())
        except Exception as error:
            future.set_exception(error)
