"""One particle's walk through schedules: where it is, its best so far, and its penalties."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpc_gms.solver.kernels.jit import inner
from mpc_gms.solver.kernels.randomness import Stream
from mpc_gms.solver.problem import Flags, Floats, Ints, Work

TOLERANCE = 1e-7
MOST_MOVED = 3

_TALLY_FIELDS = (
    *("violation", "shortfall_mw", "value"),
    *("best_violation", "best_shortfall_mw", "best_value"),
    *("penalty", "link_penalty", "violation_target", "shortfall_target"),
)
_TALLY_COUNTS = "changed_count", "moves_since_adapting"
TALLY = np.dtype([(n, float) for n in _TALLY_FIELDS] + [(n, np.int64) for n in _TALLY_COUNTS])


class Walk(NamedTuple):
    """The arrays that the annealing kernel changes in place."""

    tally: NDArray[Any]  # one TALLY record
    stream: Stream
    starts: Ints  # [o]
    running: Flags  # [u, t]; no weeks unless the objective is cost
    used: Floats  # [r, t]
    lacking_mw: Floats  # [t] the required reserve less what there is
    limit_penalty: Floats  # [r, t] for each unit of violation
    shortfall_penalty: Floats  # [t] for each MW
    best_starts: Ints
    best_running: Flags
    changed: Ints  # the units that differ from the best, so that keeping it copies only those
    is_changed: Flags  # [u]
    moved: Ints  # [MOST_MOVED] the occurrences of the move being tried
    moved_from: Ints
    moved_to: Ints


def padded(shape: int | tuple[int, ...], dtype: Any = float) -> NDArray[Any]:
    """Zeros that share no cache line with another thread's."""
    size = int(np.prod(shape))
    return np.zeros(size + 256, dtype)[128 : 128 + size].reshape(shape)


def new_walk(work: Work, stream: Stream, weeks_committed: int) -> Walk:
    (count, weeks), units = work.start_cost.shape, len(work.first_of_unit) - 1
    return Walk(
        tally=padded(1, TALLY),
        stream=stream,
        starts=padded(count, np.int64),
        running=padded((units, weeks_committed), bool),
        used=padded(work.limit.shape),
        lacking_mw=padded(weeks),
        limit_penalty=padded(work.limit.shape),
        shortfall_penalty=padded(weeks),
        best_starts=padded(count, np.int64),
        best_running=padded((units, weeks_committed), bool),
        changed=padded(units, np.int64),
        is_changed=padded(units, bool),
        moved=padded(MOST_MOVED, np.int64),
        moved_from=padded(MOST_MOVED, np.int64),
        moved_to=padded(MOST_MOVED, np.int64),
    )


@inner
def note_change(walk: Walk, u: int) -> None:
    """Mark a unit as differing from the walk's best."""
    if not walk.is_changed[u]:
        tally = walk.tally[0]
        walk.is_changed[u] = True
        walk.changed[tally.changed_count] = u
        tally.changed_count += 1


@inner
def keep_if_best(work: Work, walk: Walk) -> None:
    """Take the walk's present plan as its best, if it is better."""
    tally = walk.tally[0]
    if abs(tally.violation - tally.best_violation) > TOLERANCE:
        better = tally.violation < tally.best_violation
    elif abs(tally.shortfall_mw - tally.best_shortfall_mw) > 100 * TOLERANCE:
        better = tally.shortfall_mw < tally.best_shortfall_mw
    else:
        better = tally.value < tally.best_value - 1e-13 * abs(tally.value)
    if not better:
        return
    tally.best_violation = tally.violation
    tally.best_shortfall_mw = tally.shortfall_mw
    tally.best_value = tally.value
    for index in range(tally.changed_count):
        u = walk.changed[index]
        walk.is_changed[u] = False
        for o in range(work.first_of_unit[u], work.first_of_unit[u + 1]):
            walk.best_starts[o] = walk.starts[o]
        for t in range(walk.running.shape[1]):
            walk.best_running[u, t] = walk.running[u, t]
    tally.changed_count = 0
