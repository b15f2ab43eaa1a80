"""A solver process. It reads jobs from standard input, and exits as soon as that is closed."""

import gc
import logging
import os
import pickle
import signal
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

from mpc_gms.model.base import InputError
from mpc_gms.solver.search import Progress
from mpc_gms_service.logs import configure_logs

log = logging.getLogger("mpc_gms_service.worker")
SIGN_OF_LIFE_SECONDS = 1
# Low enough to let requests go first, and not so low that a busy machine starves the search.
NICENESS = 5


class _Channel:
    """Sends pickled answers and heartbeats to the service, on standard output."""

    def __init__(self) -> None:
        # Whatever a library prints must not land among the answers.
        self._answers, self._lock = os.fdopen(os.dup(1), "wb"), Lock()
        os.dup2(2, 1)
        self._last = "", 0.0

    def send(self, kind: str, content: object = None) -> None:
        data = pickle.dumps((kind, content))
        with self._lock:
            self._answers.write(data)
            self._answers.flush()
            self._last = kind, time.monotonic()

    def on_progress(self, progress: Progress) -> None:
        kind, at = self._last
        if kind != progress.stage or time.monotonic() - at > SIGN_OF_LIFE_SECONDS:
            self.send(progress.stage)


def _read(jobs: SimpleQueue[Any]) -> None:
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os.killpg(0, signal.SIGKILL)  # the service is gone, and this group is ours alone


def main() -> None:
    os.setpgid(0, 0)
    os.nice(NICENESS)
    with suppress(OSError):  # if memory runs out, Linux is to end this and not the service
        Path("/proc/self/oom_score_adj").write_text("1000")
    configure_logs(as_json="--log-json" in sys.argv)
    channel, jobs = _Channel(), SimpleQueue[Any]()
    import mpc_gms.control.step
    import mpc_gms.solver.default  # noqa: F401

    Thread(target=_read, args=(jobs,), daemon=True).start()
    for done in range(sys.maxsize):
        function, arguments, search = jobs.get()
        try:
            channel.send(
                "answer", function(*arguments, replace(search, on_progress=channel.on_progress))
            )
        except MemoryError:
            os._exit(1)
        except InputError as error:
            channel.send("error", error)
        except Exception as error:
            log.exception("a job failed")
            channel.send("error", RuntimeError(repr(error)))
        if not done:
            gc.freeze()  # the kernels are loaded, and need not be walked again


if __name__ == "__main__":
    main()
