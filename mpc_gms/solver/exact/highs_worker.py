"""The process that runs HiGHS: pickled jobs in, pickled (kind, content) messages out."""

import os
import pickle
import sys
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

import highspy
import numpy as np

_SOUND = (
    highspy.HighsModelStatus.kOptimal,
    highspy.HighsModelStatus.kInterrupt,
)
_speaking = Lock()


def _tell(kind: str, content: object) -> None:
    with _speaking:
        pickle.dump((kind, content), _messages)
        _messages.flush()


def _loaded(program: dict[str, Any], options: dict[str, Any]) -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take the option {name}")
    highs.passModel(
        len(program["cost"]),
        len(program["row_low"]),
        len(program["factor"]),
        highspy.MatrixFormat.kRowwise.value,
        highspy.ObjSense.kMinimize.value,
        program["offset"],
        program["cost"],
        np.zeros(len(program["cost"])),
        program["high"],
        program["row_low"],
        program["row_high"],
        program["first_term"],
        program["column"],
        program["factor"],
        program["integer"],
    )
    return highs


def _run(program: dict[str, Any], options: dict[str, Any], ones: Any, most_steps: float) -> None:
    highs = _loaded(program, options)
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
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        _tell("solution", np.array(highs.getSolution().col_value))
    _tell("bound", info.mip_dual_bound if highs.getModelStatus() in _SOUND else -np.inf)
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
