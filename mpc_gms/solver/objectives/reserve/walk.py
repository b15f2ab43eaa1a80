"""Local search for the reserve objective: the sum of each week's squared reserve."""

from math import inf
from typing import NamedTuple

from mpc_gms.solver.kernels.annealing import NO_MOVE, PROBING, allowance_at, anneal
from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.penalties import CoolingStage
from mpc_gms.solver.kernels.proposals import MoveGuide, is_possible, propose
from mpc_gms.solver.kernels.walk import Walk, keep_if_best
from mpc_gms.solver.objectives.reserve.screening import Screen, screen_moves
from mpc_gms.solver.problem import Floats, Work

# One move in this many is not screened, for the kinds of move that the screen does not know.
UNSCREENED_EVERY = 4


class Levels(NamedTuple):
    """One particle's reserve in each week."""

    lost_mw: Floats  # [o, t] what a week of the work takes away
    gross_mw: Floats  # [t] the reserve before any outage
    required_mw: Floats  # [t]
    change_mw: Floats  # [t] zero between moves
    screen: Screen


@kernel
def tally_reserve(work: Work, walk: Walk, levels: Levels) -> None:
    """Add the squared reserves and the shortfall of the walk's starts to its tally."""
    tally = walk.tally[0]
    for t in range(len(levels.gross_mw)):
        walk.lacking_mw[t] = levels.required_mw[t] - levels.gross_mw[t]
    for o in range(len(walk.starts)):
        for t in range(walk.starts[o], walk.starts[o] + work.weeks[o]):
            walk.lacking_mw[t] += levels.lost_mw[o, t]
    for t in range(len(levels.gross_mw)):
        tally.value += (levels.required_mw[t] - walk.lacking_mw[t]) ** 2
        tally.shortfall_mw += max(walk.lacking_mw[t], 0.0)
    _total_up(walk, levels)
    keep_if_best(work, walk)


@kernel
def level_reserve(
    work: Work, guide: MoveGuide, walk: Walk, levels: Levels, stage: CoolingStage
) -> None:
    """Anneal on the sum of squared reserves."""
    anneal(work, guide, walk, stage, levels, _choose, _weigh, _make, False, inf)


@inner
def _choose(
    work: Work, guide: MoveGuide, walk: Walk, levels: Levels, index: int, temperature: float
) -> tuple[int, float]:
    if index % UNSCREENED_EVERY == 0 or index == PROBING:
        size, allowance = propose(work, guide, walk), allowance_at(walk, temperature)
    else:
        size, allowance = screen_moves(work, guide, walk, levels.screen, temperature)
        size = size if is_possible(work, walk, size) else 0
    return size if size else NO_MOVE, allowance


@inner
def _make(work: Work, walk: Walk, levels: Levels, size: int, shortfall_mw: float) -> float:
    _spread(work, walk, levels, size, walk.lacking_mw)
    _total_up(walk, levels)
    walk.tally[0].shortfall_mw += shortfall_mw
    return 0.0


@inner
def _total_up(walk: Walk, levels: Levels) -> None:
    total_mw = 0.0
    for t in range(len(levels.required_mw)):
        total_mw += levels.required_mw[t] - walk.lacking_mw[t]
        levels.screen.total_mw[t + 1] = total_mw


@inner
def _spread(work: Work, walk: Walk, levels: Levels, size: int, onto_mw: Floats) -> None:
    for k in range(size):
        o, old, new = walk.moved[k], walk.moved_from[k], walk.moved_to[k]
        for stage in range(work.weeks[o]):
            onto_mw[old + stage] -= levels.lost_mw[o, old + stage]
            onto_mw[new + stage] += levels.lost_mw[o, new + stage]


@inner
def _weigh(
    work: Work, walk: Walk, levels: Levels, size: int, room: float
) -> tuple[float, float, float]:
    """The move's change in the sum of squares, in the penalty for shortfall, and in that."""
    _spread(work, walk, levels, size, levels.change_mw)
    squares = shortfall_mw = penalty = 0.0
    for k in range(size):
        for stage in range(work.weeks[walk.moved[k]]):
            for t in (walk.moved_from[k] + stage, walk.moved_to[k] + stage):
                lost, lacking = levels.change_mw[t], walk.lacking_mw[t]
                levels.change_mw[t] = 0
                squares += lost * (lost - 2 * (levels.required_mw[t] - lacking))
                more_short = max(lacking + lost, 0.0) - max(lacking, 0.0)
                shortfall_mw += more_short
                penalty += more_short * walk.shortfall_penalty[t]
    return squares, penalty, shortfall_mw
