"""Penalties that adapt: one for each limit in each week, and one for each week's reserve.

A penalty rises while its rule is broken and relaxes otherwise, as s(k) does in Ekpenyong, Zhang
and Xia (2012). That keeps the walk on the edge of what the rules allow, where the good plans are.
"""

from math import exp
from typing import NamedTuple

from mpc_gms.solver.kernels.jit import inner, routine
from mpc_gms.solver.kernels.walk import TOLERANCE, Walk
from mpc_gms.solver.problem import Floats, Work

# In temperatures: from hardly a bar, to one that no saving can pass.
LEAST_PENALTY, MOST_PENALTY = 1e-3, 1e12


class CoolingStage(NamedTuple):
    """A part of a walk, over which the temperature falls from `hot` to `cold`."""

    moves: int
    hot: float  # the temperature at its start
    cold: float  # and at its end
    adapt_every: int  # moves
    rise: float  # of the logarithm of a penalty whose rule is broken
    fall: float  # and of one whose rule is kept
    rises: Floats  # if this has room, no move is made: it only notes what each would cost


@inner
def adapt_when_due(
    work: Work, walk: Walk, stage: CoolingStage, temperature: float, shortfall_price: float
) -> None:
    """Count a move, and adapt the penalties after every so many."""
    tally = walk.tally[0]
    tally.moves_since_adapting += 1
    if tally.moves_since_adapting >= stage.adapt_every:
        tally.moves_since_adapting = 0
        adapt(work, walk, exp(stage.rise), exp(-stage.fall), temperature, shortfall_price)


@routine
def adapt(
    work: Work, walk: Walk, up: float, down: float, temperature: float, shortfall_price: float
) -> None:
    """Once the walk has a target above nothing, some breach must stay, and where is no matter.

    The penalties then move as one, so that they do not chase it from week to week.
    """
    tally = walk.tally[0]
    least, most = LEAST_PENALTY * temperature, MOST_PENALTY * temperature
    as_one = tally.violation_target > 0
    rest = tally.violation - tally.violation_target
    if not as_one:
        for r in range(len(work.limit_weight)):
            used, limit, penalty = walk.used[r], work.limit[r], walk.limit_penalty[r]
            for t in range(len(used)):
                over = max(used[t] - limit[t], 0.0)
                penalty[t] = min(max(penalty[t] * (up if over > TOLERANCE else down), least), most)
                rest -= work.limit_weight[r] * over
    factor = up if rest > TOLERANCE else down
    tally.link_penalty = common = min(max(tally.link_penalty * factor, least), most)
    tally.penalty = tally.violation * common
    for r in range(len(work.limit_weight) if tally.violation or as_one else 0):
        for t in range(len(walk.lacking_mw)):
            if as_one:
                walk.limit_penalty[r, t] = common
            excess = work.limit_weight[r] * max(walk.used[r, t] - work.limit[r, t], 0.0)
            tally.penalty += excess * (walk.limit_penalty[r, t] - common)
    as_one = tally.shortfall_target > 100 * TOLERANCE
    factor = up if tally.shortfall_mw > tally.shortfall_target + 100 * TOLERANCE else down
    shared = walk.shortfall_penalty[0] * factor
    for t in range(len(walk.lacking_mw)):
        own = walk.shortfall_penalty[t] * (up if walk.lacking_mw[t] > TOLERANCE else down)
        relaxed = max(shared if as_one else own, LEAST_PENALTY * least)
        walk.shortfall_penalty[t] = min(relaxed, most, shortfall_price)
