"""Local search for the reserve objective: the sum of each week's squared reserve."""

from math import inf, log
from typing import NamedTuple

from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.penalties import Stretch, adapt_when_due
from mpc_gms.solver.kernels.proposals import Guide, propose
from mpc_gms.solver.kernels.randomness import uniform
from mpc_gms.solver.kernels.rules import confirm_move, move_outages, start_cost_change
from mpc_gms.solver.kernels.walk import Walk, keep_if_best
from mpc_gms.solver.problem import Floats, Work

# A rise of this many temperatures is taken once in a billion tries, so no number is drawn for it.
HOPELESS = 21.0


class Levels(NamedTuple):
    lost_mw: Floats  # [o, t] what a week of the work takes away
    gross_mw: Floats  # [t] the reserve before any outage
    required_mw: Floats  # [t]
    change_mw: Floats  # [t] zero between moves


@kernel
def begin_levelling(work: Work, walk: Walk, levels: Levels) -> None:
    tally = walk.tally[0]
    for t in range(len(levels.gross_mw)):
        walk.lacking_mw[t] = levels.required_mw[t] - levels.gross_mw[t]
    for o in range(len(walk.starts)):
        for t in range(walk.starts[o], walk.starts[o] + work.weeks[o]):
            walk.lacking_mw[t] += levels.lost_mw[o, t]
    for t in range(len(levels.gross_mw)):
        tally.value += (levels.required_mw[t] - walk.lacking_mw[t]) ** 2
        tally.shortfall_mw += max(walk.lacking_mw[t], 0.0)
    keep_if_best(work, walk)


@kernel
def level(
    work: Work,
    guide: Guide,
    walk: Walk,
    levels: Levels,
    stretch: Stretch,
) -> None:
    tally = walk.tally[0]
    temperature, rises = stretch.hot, stretch.rises
    cooling = (stretch.cold / stretch.hot) ** (1 / max(stretch.moves, 1))
    for index in range(stretch.moves):
        temperature *= cooling
        adapt_when_due(work, walk, stretch, temperature, inf)
        size = propose(work, guide, walk)
        if size == 0:
            continue
        squares, shortfall_mw, shortfall_penalty = _weigh(work, walk, levels, size)
        value = squares + start_cost_change(work, walk, size)
        if index < len(rises):
            rises[index] = value
            continue
        rise = value + shortfall_penalty
        least_rise = rise - tally.penalty
        if least_rise > HOPELESS * temperature:
            continue
        allowance = -temperature * log(uniform(walk.stream))
        if least_rise > allowance:
            continue
        change = move_outages(work, walk, size, True)
        if rise + change[1] > allowance:
            move_outages(work, walk, size, False)
            continue
        _spread(work, walk, levels, size, walk.lacking_mw)
        confirm_move(work, walk, size, change)
        tally.value += value
        tally.shortfall_mw += shortfall_mw
        keep_if_best(work, walk)


@inner
def _spread(work: Work, walk: Walk, levels: Levels, size: int, onto_mw: Floats) -> None:
    for k in range(size):
        o, old, new = walk.moved[k], walk.moved_from[k], walk.moved_to[k]
        for stage in range(work.weeks[o]):
            onto_mw[old + stage] -= levels.lost_mw[o, old + stage]
            onto_mw[new + stage] += levels.lost_mw[o, new + stage]


@inner
def _weigh(work: Work, walk: Walk, levels: Levels, size: int) -> tuple[float, float, float]:
    """The move's change in the sum of squares, in the shortfall, and in the penalty for that."""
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
    return squares, shortfall_mw, penalty
