"""A pool of solver processes, so that a search can neither slow nor crash the service."""

import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import IO, Any, cast

from mpc_gms.solver.search import Search
from mpc_gms.store.errors import SearchFailed, Stopped

# How long a worker may be silent beyond the search's timeout: always, and more while it compiles.
GRACE_SECONDS, COMPILING_SECONDS = 10, 600
POLL_SECONDS = 0.05
# One for the loop, and one so that a question need not wait for a process to start.
KEPT_IDLE = 2
Job = tuple[Callable[..., Any], tuple[object, ...], Search]


class _Worker:
    def __init__(self, log_json: bool) -> None:
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                f"{__package__}.worker_process",
                *["--log-json"] * log_json,
            ],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            process_group=0,  # Ctrl-C is for the service to answer
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, job: Job) -> tuple[str, Any]:
        """Send a job, and wait for its last message: an answer, or an error that it raised."""
        function, arguments, search = job
        plain = replace(search, stop=None, on_progress=None, elsewhere=None)
        messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        sent = pickle.dumps((function, arguments, plain))
        Thread(target=self._talk, args=(sent, messages), daemon=True).start()
        patience = GRACE_SECONDS + (search.timeout or float("inf"))
        heard, allowed = time.monotonic(), patience
        while not (search.stop and search.stop.is_set()):
            try:
                kind, content = messages.get(timeout=POLL_SECONDS)
            except Empty:
                if time.monotonic() - heard > allowed:
                    raise SearchFailed(f"the search hung for {allowed:.0f} s") from None
                continue
            if kind in ("answer", "error"):
                return kind, content
            if kind == "ended":
                raise SearchFailed(f"the search's process ended {self._how_it_ended()}")
            heard, allowed = time.monotonic(), patience + COMPILING_SECONDS * (kind == "compiling")
        raise Stopped

    def end(self) -> None:
        """Kill the process, and any that it started."""
        if self.is_alive:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
        with suppress(OSError):
            self._process.__exit__(None, None, None)

    def _talk(self, job: bytes, messages: SimpleQueue[tuple[str, Any]]) -> None:
        """Write the job and read the replies, on a thread since a frozen process blocks both."""
        jobs, answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        message: tuple[str, Any] = "", None
        try:
            jobs.write(job)
            jobs.flush()
            while message[0] not in ("answer", "error"):
                messages.put(message := pickle.load(answers))
        except Exception:
            messages.put(("ended", None))

    def _how_it_ended(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            if (status := self._process.wait(1)) == -signal.SIGKILL:
                return "by SIGKILL, as when memory runs out"
            return f"by signal {-status}" if status < 0 else f"with status {status}"
        return "its answer early"


class WorkerPool:
    """Starts one process for each concurrent solve, and replaces any that fails."""

    def __init__(self, *, log_json: bool) -> None:
        self._log_json, self._lock = log_json, Lock()
        self._idle = [_Worker(log_json)]  # it loads while the service does
        self._has_spare = self._is_closed = False

    def run(
        self, function: Callable[..., Any], arguments: tuple[object, ...], search: Search
    ) -> Any:
        """Call `function(*arguments, search)` in a worker.

        Raises SearchFailed if the process is lost, and Stopped once the search is stopped.
        """
        kind, content = self._on(self._take(), (function, arguments, search))
        if kind == "error":
            raise content
        with self._lock:
            needs_spare, self._has_spare = not self._has_spare, True
        if needs_spare:
            job = function, arguments, replace(search, effort=1e-3)
            Thread(target=self._warm_a_spare, args=(job,), daemon=True).start()
        return content

    def close(self) -> None:
        with self._lock:
            idle, self._idle, self._is_closed = self._idle, [], True
        for worker in idle:
            worker.end()

    def _take(self) -> _Worker:
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
                worker.end()
        try:
            return _Worker(self._log_json)
        except OSError as error:
            raise SearchFailed(f"no process can be started for the search: {error}") from None

    def _on(self, worker: _Worker, job: Job) -> tuple[str, Any]:
        is_kept = False
        try:
            message = worker.run(job)
            with self._lock:
                if is_kept := not self._is_closed and len(self._idle) < KEPT_IDLE:
                    self._idle.append(worker)
            return message
        finally:
            if not is_kept:
                worker.end()

    def _warm_a_spare(self, job: Job) -> None:
        """Repeat a job cheaply in a second worker, so that it has its kernels loaded."""
        with suppress(SearchFailed, Stopped, OSError):
            self._on(_Worker(self._log_json), job)
