"""The violation of a walk's schedule, kept up to date as outages move."""

from math import inf

from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.walk import TOLERANCE, Walk, note_change
from mpc_gms.solver.problem import Work


@kernel
def begin_walk(work: Work, walk: Walk) -> None:
    """Tally the rules and the start costs of `walk.starts`, and forget the best so far."""
    tally = walk.tally[0]
    for r in range(walk.used.shape[0]):
        for t in range(walk.used.shape[1]):
            walk.used[r, t] = 0
    tally.violation = tally.shortfall_mw = tally.value = 0
    for o in range(len(walk.starts)):
        start = walk.starts[o]
        tally.value += work.start_cost[o, start]
        tally.violation += work.start_breach[o, start] + _occupy(work, walk, o, start, 1.0)
        tally.violation += _links_missed(work, walk, o, start) / 2
    tally.best_violation = tally.best_shortfall_mw = tally.best_value = inf
    for u in range(len(walk.is_changed)):
        note_change(walk, u)


@inner
def start_cost_change(work: Work, walk: Walk, size: int) -> float:
    change = 0.0
    for k in range(size):
        o = walk.moved[k]
        change += work.start_cost[o, walk.moved_to[k]] - work.start_cost[o, walk.moved_from[k]]
    return change


@inner
def move_outages(work: Work, walk: Walk, size: int, forwards: bool) -> float:
    """Make the move being tried, or take it back. Returns the change in violation."""
    change = 0.0
    for k in range(size):
        o = walk.moved[k]
        old, new = walk.starts[o], walk.moved_to[k] if forwards else walk.moved_from[k]
        change += work.start_breach[o, new] - work.start_breach[o, old]
        change += _occupy(work, walk, o, old, -1.0) + _occupy(work, walk, o, new, 1.0)
        change += _links_missed(work, walk, o, new) - _links_missed(work, walk, o, old)
        walk.starts[o] = new
    return change


@inner
def confirm_move(work: Work, walk: Walk, size: int, violation_change: float) -> None:
    tally = walk.tally[0]
    tally.violation += violation_change
    if tally.violation < TOLERANCE:
        tally.violation = 0
    for k in range(size):
        note_change(walk, work.unit[walk.moved[k]])


@inner
def _occupy(work: Work, walk: Walk, o: int, start: int, sign: float) -> float:
    """Add the outage's uses, or take them away. Returns the change in weighted excess."""
    change = 0.0
    for use in range(work.first_use[o], work.first_use[o + 1]):
        r, excess = work.use_limit[use], 0.0
        for stage in range(work.weeks[o]):
            before, limit = walk.used[r, start + stage], work.limit[r, start + stage]
            after = before + sign * work.use[use, stage]
            walk.used[r, start + stage] = after
            excess += max(after - limit, 0.0) - max(before - limit, 0.0)
        change += work.limit_weight[r] * excess
    return change


@inner
def _links_missed(work: Work, walk: Walk, o: int, start: int) -> float:
    missed = 0
    for link in range(work.first_link[o], work.first_link[o + 1]):
        apart = walk.starts[work.link_other[link]] - start
        missed += max(work.link_least[link] - apart, apart - work.link_most[link], 0)
    return float(missed)
