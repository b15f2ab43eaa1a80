"""The process that runs HiGHS: pickled jobs in, pickled (kind, content) messages out."""

import os
import pickle
import sys
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

import numpy as np

from mpc_gms.solver.lp.model import LiveProgram

_speaking = Lock()


def _tell(kind: str, content: object) -> None:
    with _speaking:
        pickle.dump((kind, content), _messages)
        _messages.flush()


def _run(program: dict[str, Any], options: dict[str, Any], ones: Any, most_steps: float) -> None:
    live = LiveProgram(options)
    live.load(program)
    highs = live.highs
    if ones is not None:
        integers = np.flatnonzero(program["integer"]).astype(np.int32)
        highs.setSolution(len(integers), integers, np.isin(integers, ones).astype(float))
    steps, bound = 0, -np.inf

    # HiGHS asks whether to go on after each node and each round of cuts, whatever the clock says.
    def on_step(event: Any) -> None:
        nonlocal steps, bound
        steps += 1
        if event.data_out.mip_dual_bound > bound:
            bound = event.data_out.mip_dual_bound
            _tell("bound", bound)
        event.interrupt(steps >= most_steps)

    highs.cbMipInterrupt.subscribe(on_step)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: _tell("solution", np.array(event.data_out.mip_solution))
    )
    is_sound = live.run() or live.was_interrupted
    if live.has_solution:
        _tell("solution", live.solution())
    _tell("bound", highs.getInfo().mip_dual_bound if is_sound else -np.inf)
    _tell("steps", steps)


def _listen(jobs: SimpleQueue[Any]) -> None:
    """End at once when the parent does, even in the middle of a job."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    # Anything that HiGHS prints must stay out of the messages.
    _messages = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    _jobs: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=[_jobs], daemon=True).start()
    try:
        while True:
            _run(*_jobs.get())
    except Exception as error:
        _tell("failure", repr(error))
        os._exit(1)
