"""The one score of every published method: the value, and a penalty in proportion to each breach.

A position holds each occurrence's start week, counted from 1 as in the papers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.kernels.randomness import Stream, below
from mpc_gms.solver.problem import Demand, Fleet, Floats, Ints, Problem, Work
from mpc_gms.solver.published.weekly_value import (
    commit,
    expected_shortfall,
    merit_order,
    running_cost,
)
from mpc_gms.solver.schedules import TOLERANCE, capacity_during_work

_COST, _RESERVE, _RISK = range(3)
_IMPOSSIBLE = 1e3  # the violation for a start that cannot be, or for two outages that overlap
_MEMO_SIZE = 2**18
Keys = NDArray[np.uint64]


class Best(NamedTuple):
    """The best schedule ever scored: the least violation, then shortfall, then value."""

    starts: Ints
    rank: Floats


class Memo(NamedTuple):
    """Weekly values, by the sum of random keys for the week and for each outage in it."""

    week_key: Keys  # [t]
    outage_key: Keys  # [o]
    key: Keys  # [slot]
    value: Floats  # [slot]


class Scorer(NamedTuple):
    """Scores whole populations of schedules."""

    objective: int
    work: Work
    fleet: Fleet
    demand: Demand
    low: Floats  # [o] the bounds on a position
    high: Floats
    full_mw: Floats  # [t] with no outage
    left_mw: Floats  # [o, t] what the unit offers during the work
    order: Ints
    average_cost: Floats
    penalty: float  # for a violation of 1, or for a shortfall of `largest_mw`
    largest_mw: float
    memo: Memo
    best: Best
    # Work space, which describes the last position scored.
    starts: Ints  # [o]
    used: Floats  # [r, t]
    available_mw: Floats  # [t]
    key: Keys  # [t]
    capacity_mw: Floats  # [u]


def new_scorer(problem: Problem) -> Scorer:
    """One with no penalty yet."""
    work, fleet, weeks = problem.work, problem.fleet, problem.week_count
    keys = np.random.default_rng(0).integers(2**64, size=weeks + len(work.unit), dtype=np.uint64)
    order, average_cost = merit_order(fleet)
    return Scorer(
        objective={"cost": _COST, "reserve": _RESERVE, "risk": _RISK}[problem.objective],
        work=work,
        fleet=fleet,
        demand=problem.demand,
        low=work.earliest.astype(float) + 1,
        high=work.latest.astype(float) + 1,
        full_mw=fleet.capacity_mw.sum(axis=0),
        left_mw=capacity_during_work(problem),
        order=order,
        average_cost=average_cost,
        penalty=0.0,
        largest_mw=float(fleet.capacity_mw.max()) or 1.0,
        memo=Memo(
            keys[:weeks], keys[weeks:], np.zeros(_MEMO_SIZE, np.uint64), np.zeros(_MEMO_SIZE)
        ),
        best=Best(problem.starts.copy(), np.full(3, np.inf)),
        starts=problem.starts.copy(),
        used=np.zeros(work.limit.shape),
        available_mw=np.zeros(weeks),
        key=np.zeros(weeks, np.uint64),
        capacity_mw=np.zeros(len(fleet.min_mw)),
    )


@kernel
def fitness(scorer: Scorer, position: Floats) -> float:
    """Lower is better. Weeks are rounded."""
    breach = violation(scorer, position)
    work, demand, starts = scorer.work, scorer.demand, scorer.starts
    for t in range(len(scorer.key)):
        scorer.available_mw[t], scorer.key[t] = scorer.full_mw[t], scorer.memo.week_key[t]
    value, shortfall = 0.0, 0.0
    for o in range(len(starts)):
        if work.start_cost[o, starts[o]] < np.inf:
            value += work.start_cost[o, starts[o]]
        for t in range(starts[o], _end(scorer, o)):
            lost_mw = scorer.fleet.capacity_mw[work.unit[o], t] - scorer.left_mw[o, t]
            scorer.available_mw[t] -= lost_mw
            scorer.key[t] += scorer.memo.outage_key[o]
    for t in range(len(scorer.key)):
        if scorer.objective == _RESERVE:
            value += (scorer.available_mw[t] - demand.net_peak_mw[t]) ** 2
        else:
            value += _week_value(scorer, t)
        if scorer.objective != _COST:
            shortfall += max(demand.required_mw[t] - scorer.available_mw[t], 0.0)
    _remember(scorer, breach, shortfall, value)
    return float(value + scorer.penalty * (breach + shortfall / scorer.largest_mw))


@routine
def violation(scorer: Scorer, position: Floats) -> float:
    """The weight of the rules that a position breaks."""
    work, starts, used = scorer.work, scorer.starts, scorer.used
    for o in range(len(starts)):
        starts[o] = int(np.rint(position[o])) - 1
    for r in range(used.shape[0]):
        for t in range(used.shape[1]):
            used[r, t] = 0
    total = 0.0
    for o in range(len(starts)):
        total += _own_violation(scorer, o)
        for use in range(work.first_use[o], work.first_use[o + 1]):
            for t in range(starts[o], _end(scorer, o)):
                used[work.use_limit[use], t] += work.use[use, t - starts[o]]
    for r in range(used.shape[0]):
        for t in range(used.shape[1]):
            if used[r, t] > work.limit[r, t] + TOLERANCE:
                total += work.limit_weight[r] * (used[r, t] - work.limit[r, t])
    return float(total)


@routine
def offender(scorer: Scorer, stream: Stream) -> int:
    """An occurrence that has a part in the last violation found."""
    work, count = scorer.work, len(scorer.starts)
    first = below(stream, count)
    for offset in range(count):
        o = (first + offset) % count
        if _own_violation(scorer, o) > 0:
            return o
        for use in range(work.first_use[o], work.first_use[o + 1]):
            r = work.use_limit[use]
            for t in range(scorer.starts[o], _end(scorer, o)):
                if scorer.used[r, t] > work.limit[r, t] + TOLERANCE:
                    return o
    return first


@inner
def _end(scorer: Scorer, o: int) -> int:
    return int(min(scorer.starts[o] + scorer.work.weeks[o], len(scorer.key)))


@inner
def _own_violation(scorer: Scorer, o: int) -> float:
    """Its window, half of each of its links, and overlaps with its unit's other work."""
    work, starts = scorer.work, scorer.starts
    possible = work.start_cost[o, starts[o]] < np.inf
    total = work.start_breach[o, starts[o]] if possible else _IMPOSSIBLE
    for link in range(work.first_link[o], work.first_link[o + 1]):
        apart = starts[work.link_other[link]] - starts[o]
        total += max(work.link_least[link] - apart, apart - work.link_most[link], 0) / 2
    for other in range(work.first_of_unit[work.unit[o]], work.first_of_unit[work.unit[o] + 1]):
        if other != o and -work.weeks[other] < starts[other] - starts[o] < work.weeks[o]:
            total += _IMPOSSIBLE
    return float(total)


@inner
def _week_value(scorer: Scorer, t: int) -> float:
    memo, fleet, demand, capacity = scorer.memo, scorer.fleet, scorer.demand, scorer.capacity_mw
    slot = scorer.key[t] % np.uint64(_MEMO_SIZE)
    if memo.key[slot] != scorer.key[t]:
        for u in range(len(capacity)):
            capacity[u] = fleet.capacity_mw[u, t]
        for o in range(len(scorer.starts)):
            if scorer.starts[o] <= t < _end(scorer, o):
                capacity[scorer.work.unit[o]] = scorer.left_mw[o, t]
        if scorer.objective == _RISK:
            value = expected_shortfall(fleet, demand, t, capacity)
        else:
            shortfall = commit(fleet, demand, scorer.order, scorer.average_cost, t, capacity)
            value = demand.shortfall_price * shortfall + running_cost(fleet, demand, t, capacity)
        memo.key[slot], memo.value[slot] = scorer.key[t], value
    return float(memo.value[slot])


@inner
def _remember(scorer: Scorer, breach: float, shortfall: float, value: float) -> None:
    rank = scorer.best.rank
    better = value < rank[2]
    if abs(breach - rank[0]) > TOLERANCE:
        better = breach < rank[0]
    elif abs(shortfall - rank[1]) > TOLERANCE:
        better = shortfall < rank[1]
    if better:
        rank[0], rank[1], rank[2] = breach, shortfall, value
        for o in range(len(scorer.starts)):
            scorer.best.starts[o] = scorer.starts[o]
