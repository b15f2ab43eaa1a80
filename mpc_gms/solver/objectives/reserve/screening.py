"""Finding a promising move for the reserve objective, at a few nanoseconds a try.

Near a good plan almost every move is refused. Running totals of the reserve give a move's change
in the sum of squares without a loop over its weeks, so many can be tried and only the hopeful one
weighed in full.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.kernels.jit import inner
from mpc_gms.solver.kernels.proposals import MoveGuide
from mpc_gms.solver.kernels.randomness import below, random_bits
from mpc_gms.solver.kernels.walk import Walk
from mpc_gms.solver.problem import Floats, Ints, Work

TRIES = 24
# What a draw of random bits picks from: the rise to allow, in temperatures, and a nudge in weeks.
_ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024)
_NUDGES = np.array([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, -1, -1, 2, -2])


class Screen(NamedTuple):
    """What a move's change in value can be estimated from."""

    size_mw: Floats  # [o] taken to be the same in every week
    partners: Ints  # [o, k] the occurrences that it may trade places with
    partner_count: Ints  # [o]
    total_mw: Floats  # [t + 1] the walk's reserve, summed over the weeks before t


@inner
def screen_moves(
    work: Work, guide: MoveGuide, walk: Walk, screen: Screen, temperature: float
) -> tuple[int, float]:
    """Write a hopeful move into the walk. Returns its size, or 0, and the rise that it may cost."""
    trades, credit = below(walk.stream, 4) > 0, walk.tally[0].penalty
    for _ in range(TRIES):
        bits = random_bits(walk.stream)
        a = guide.movable[(bits & 0xFFFF) * len(guide.movable) >> 16]
        draw, allowance = bits >> 16 & 0xFFF, temperature * _ALLOWANCES[bits >> 28 & 0x3FF]
        a_from, a_weeks = walk.starts[a], work.weeks[a]
        if not trades:
            a_to = work.earliest[a] + (draw * (work.latest[a] - work.earliest[a] + 1) >> 12)
            if _alone(work, screen, a, a_weeks, a_from, a_to) < allowance + credit:
                walk.moved[0], walk.moved_to[0] = a, a_to
                return 1, allowance
            continue
        b = screen.partners[a, draw * screen.partner_count[a] >> 12]
        b_from, b_weeks = walk.starts[b], work.weeks[b]
        a_to = b_from + (bits >> 38 & 1) * (b_weeks - a_weeks) + _NUDGES[bits >> 40 & 15]
        b_to = a_from + (bits >> 39 & 1) * (a_weeks - b_weeks) + _NUDGES[bits >> 44 & 15]
        a_to = min(max(a_to, work.earliest[a]), work.latest[a])
        b_to = min(max(b_to, work.earliest[b]), work.latest[b])
        shared = _shared(a_from, a_weeks, b_from, b_weeks) + _shared(a_to, a_weeks, b_to, b_weeks)
        shared -= _shared(a_from, a_weeks, b_to, b_weeks) + _shared(a_to, a_weeks, b_from, b_weeks)
        rise = _alone(work, screen, a, a_weeks, a_from, a_to) + _alone(
            work, screen, b, b_weeks, b_from, b_to
        )
        if rise + 2 * screen.size_mw[a] * screen.size_mw[b] * shared < allowance + credit:
            walk.moved[0], walk.moved_to[0], walk.moved[1], walk.moved_to[1] = a, a_to, b, b_to
            return 2 * (a != b), allowance
    return 0, 0.0


@inner
def _shared(first: int, weeks: int, others_first: int, others_weeks: int) -> int:
    return max(min(first + weeks, others_first + others_weeks) - max(first, others_first), 0)


@inner
def _alone(work: Work, screen: Screen, o: int, weeks: int, old: int, new: int) -> float:
    """The change in value if this outage alone moved."""
    total_mw, size_mw = screen.total_mw, screen.size_mw[o]
    gained_mw = total_mw[old + weeks] - total_mw[old] - total_mw[new + weeks] + total_mw[new]
    squares = 2 * size_mw * (gained_mw + size_mw * min(abs(new - old), weeks))
    return inf if new == old else float(squares + work.start_cost[o, new] - work.start_cost[o, old])
