"""HiGHS in a process of its own. It is deaf in presolve and in its first LP, but can be ended."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, Self, cast

import numpy as np

from mpc_gms.solver.lp.program import Program
from mpc_gms.solver.problem import Floats, Ints

POLL_SECONDS = 0.05
# Short tries, each with another random seed, before the long one.
TRIES, TRY_STEPS, SMALL_TERMS = 6, 50, 20_000


class HighsFailed(RuntimeError):
    """The process ended by itself, as when memory runs out."""


class Highs:
    """Runs programs until `work` is used up: each step of HiGHS takes one for each term."""

    def __init__(
        self, options: Mapping[str, object], must_stop: Callable[[], bool], work: float = np.inf
    ) -> None:
        self._options, self._must_stop, self.work_left = dict(options), must_stop, work
        self._messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()

    def __enter__(self) -> Self:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the parent to answer
        )
        self._listener = Thread(target=self._listen, daemon=True)
        self._listener.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._listener.join()
        with suppress(BrokenPipeError):
            self._process.__exit__(None, None, None)

    @property
    def is_spent(self) -> bool:
        return self.work_left <= 0 or self._must_stop()

    def minimise(
        self, program: Program, ones: Ints | None, on_solution: Callable[[Floats], None]
    ) -> float:
        """A lower bound. `ones` are the binaries that are set in a solution to begin from."""
        arrays, bound = program.arrays(), -np.inf
        terms = max(len(arrays["factor"]), 1)
        # With like units, a small program is proved at once or hardly ever, as chance has it.
        is_small = terms <= SMALL_TERMS and self.work_left >= 3 * TRIES * TRY_STEPS * terms
        for seed in range(TRIES * is_small, -1, -1):
            most_steps = TRY_STEPS if seed else self.work_left / terms
            options = {**self._options, "random_seed": seed}
            found, steps = self._run((arrays, options, ones, most_steps), on_solution)
            bound = max(bound, found)
            self.work_left -= steps * terms
            if steps < most_steps or self._must_stop():
                break
        return bound

    def _run(
        self, job: tuple[object, ...], on_solution: Callable[[Floats], None]
    ) -> tuple[float, int]:
        """The bound and the steps taken; none if it was stopped."""
        bound, jobs = -np.inf, cast(IO[bytes], self._process.stdin)
        with suppress(BrokenPipeError):  # the listener tells of it
            pickle.dump(job, jobs)
            jobs.flush()
        while not self._must_stop():
            try:
                kind, content = self._messages.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            if kind == "solution":
                on_solution(content)
            elif kind == "bound":
                bound = content
            elif kind == "steps":
                return bound, max(content, 1)
            else:
                raise HighsFailed(content)
        return bound, 0

    def _listen(self) -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(cast(IO[bytes], self._process.stdout)))
        self._messages.put(("failure", "its process ended"))
