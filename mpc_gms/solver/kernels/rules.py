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
        tally.violation += work.start_breach[o, start] + _occupy(work, walk, o, start, 1.0)[0]
        tally.violation += _links_missed(work, walk, o, start) / 2
    tally.penalty = inf  # unknown until the penalties first adapt
    tally.best_violation = tally.best_shortfall_mw = tally.best_value = inf
    for u in range(len(walk.is_changed)):
        note_change(walk, u)


@inner
def start_cost_change(work: Work, walk: Walk, size: int) -> float:
    """What the move being tried adds in maintenance and move costs."""
    change = 0.0
    for k in range(size):
        o = walk.moved[k]
        change += work.start_cost[o, walk.moved_to[k]] - work.start_cost[o, walk.moved_from[k]]
    return change


@inner
def move_outages(work: Work, walk: Walk, size: int, forwards: bool) -> tuple[float, float]:
    """Make the move being tried, or take it back. Returns the change in violation and penalty."""
    violation = penalty = 0.0
    for k in range(size):
        o = walk.moved[k]
        old, new = walk.starts[o], walk.moved_to[k] if forwards else walk.moved_from[k]
        own = work.start_breach[o, new] - work.start_breach[o, old]
        own += _links_missed(work, walk, o, new) - _links_missed(work, walk, o, old)
        left, entered = _occupy(work, walk, o, old, -1.0), _occupy(work, walk, o, new, 1.0)
        violation += own + left[0] + entered[0]
        penalty += own * walk.tally[0].link_penalty + left[1] + entered[1]
        walk.starts[o] = new
    return violation, penalty


@inner
def confirm_move(work: Work, walk: Walk, size: int, change: tuple[float, float]) -> None:
    """Add a move's change in violation and penalty to the tally."""
    tally = walk.tally[0]
    tally.violation += change[0]
    tally.penalty += change[1]
    if tally.violation < TOLERANCE:
        tally.violation = tally.penalty = 0
    for k in range(size):
        note_change(walk, work.unit[walk.moved[k]])


@inner
def _occupy(work: Work, walk: Walk, o: int, start: int, sign: float) -> tuple[float, float]:
    """Add the outage's uses, or take them away. Returns the change in violation and penalty."""
    violation = penalty = 0.0
    for use in range(work.first_use[o], work.first_use[o + 1]):
        r = work.use_limit[use]
        for stage in range(work.weeks[o]):
            t = start + stage
            before, limit = walk.used[r, t], work.limit[r, t]
            after = before + sign * work.use[use, stage]
            walk.used[r, t] = after
            excess = work.limit_weight[r] * (max(after - limit, 0.0) - max(before - limit, 0.0))
            violation += excess
            penalty += excess * walk.limit_penalty[r, t]
    return violation, penalty


@inner
def _links_missed(work: Work, walk: Walk, o: int, start: int) -> float:
    missed = 0
    for link in range(work.first_link[o], work.first_link[o + 1]):
        apart = walk.starts[work.link_other[link]] - start
        missed += max(work.link_least[link] - apart, apart - work.link_most[link], 0)
    return float(missed)
