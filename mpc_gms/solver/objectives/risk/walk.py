"""Local search on the expected shortfall.

Each week keeps excess[k], the expected capacity lost to failures beyond k steps of a grid. A unit
of c steps that fails with rate q enters as (1 - q) * excess[k] + q * excess[k - c], and leaves by
the inverse, a quickly shrinking series. So a move is weighed from a few entries of the table, and
only a move that is taken rewrites it.
"""

from math import floor, inf
from typing import NamedTuple

from mpc_gms.solver.kernels.annealing import anneal, any_move
from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.penalties import CoolingStage
from mpc_gms.solver.kernels.proposals import MoveGuide
from mpc_gms.solver.kernels.rules import start_cost_change
from mpc_gms.solver.kernels.walk import Walk, keep_if_best
from mpc_gms.solver.problem import Flags, Floats, Ints, Work

NEGLIGIBLE_WEIGHT = 1e-11
MOST_TERMS = 4096


class RiskProblem(NamedTuple):
    """Capacities are in steps of the grid."""

    step_mw: float
    rate: Floats  # [u] below a half, or the series would not shrink
    capacity: Floats  # [u, t]
    working: Floats  # [o, t] the unit's during the work
    net_peak: Floats  # [t]


class Tables(NamedTuple):
    """One particle's."""

    capacity: Floats  # [u, t] with its outages
    excess: Floats  # [t, k]
    reserve: Floats  # [t]
    shortfall: Floats  # [t] the excess at that reserve
    visited: Flags  # [t] by the move being weighed
    weight: Floats  # [MOST_TERMS] that move as a sum of shifted tables
    shift: Ints


@kernel
def tabulate(risk: RiskProblem, tables: Tables) -> float:
    """Fill the tables from `tables.capacity`. Returns the expected shortfall in MW-weeks."""
    total = 0.0
    for t in range(len(tables.reserve)):
        excess = tables.excess[t]
        for k in range(len(excess)):
            excess[k] = 0
        tables.reserve[t] = -risk.net_peak[t]
        for u in range(len(risk.rate)):
            tables.reserve[t] += tables.capacity[u, t]
            _enter(excess, round(tables.capacity[u, t]), risk.rate[u])
        tables.shortfall[t] = _excess_at(excess, tables.reserve[t])
        total += tables.shortfall[t]
    return total * risk.step_mw


@kernel
def tally_risk(work: Work, walk: Walk, risk: RiskProblem, tables: Tables) -> None:
    """Add the expected shortfall of the walk's starts to its tally."""
    for u in range(len(risk.rate)):
        for t in range(len(tables.reserve)):
            tables.capacity[u, t] = _capacity(work, walk, risk, u, t)
    walk.tally[0].value += tabulate(risk, tables)
    keep_if_best(work, walk)


@kernel
def lower_risk(
    work: Work,
    guide: MoveGuide,
    walk: Walk,
    risk: RiskProblem,
    tables: Tables,
    stage: CoolingStage,
) -> None:
    """Anneal on the expected shortfall."""
    anneal(work, guide, walk, stage, (risk, tables), any_move, _weigh, _make, True, inf)


@inner
def _weigh(
    work: Work, walk: Walk, state: tuple[RiskProblem, Tables], size: int, room: float
) -> tuple[float, float, float]:
    tally, change = walk.tally[0], _visit_weeks(work, walk, state[0], state[1], size, False)
    # A swap of like units changes nothing, and is not worth rewriting the tables for.
    is_same = abs(change + start_cost_change(work, walk, size)) < 1e-12 * tally.value
    return change, inf if is_same and size > 1 and not tally.violation else 0.0, change


@inner
def _make(
    work: Work, walk: Walk, state: tuple[RiskProblem, Tables], size: int, change: float
) -> float:
    return _visit_weeks(work, walk, state[0], state[1], size, True) - change


@inner
def _capacity(work: Work, walk: Walk, risk: RiskProblem, u: int, t: int) -> float:
    for o in range(work.first_of_unit[u], work.first_of_unit[u + 1]):
        if 0 <= t - walk.starts[o] < work.weeks[o]:
            return float(risk.working[o, t])
    return float(risk.capacity[u, t])


@inner
def _visit_weeks(
    work: Work, walk: Walk, risk: RiskProblem, tables: Tables, size: int, rewrite: bool
) -> float:
    """The change in expected shortfall over the weeks that the move touches."""
    change = 0.0
    for seen in (False, True):
        for index in range(2 * size):
            start = walk.moved_to[index >> 1] if index & 1 else walk.moved_from[index >> 1]
            for t in range(start, start + work.weeks[walk.moved[index >> 1]]):
                if not seen:
                    tables.visited[t] = False
                elif not tables.visited[t]:
                    tables.visited[t] = True
                    change += _change_week(work, walk, risk, tables, size, t, rewrite)
    return change * risk.step_mw


@inner
def _change_week(
    work: Work, walk: Walk, risk: RiskProblem, tables: Tables, size: int, t: int, rewrite: bool
) -> float:
    excess, reserve, before = tables.excess[t], tables.reserve[t], tables.shortfall[t]
    tables.weight[0], tables.shift[0], terms = 1, 0, 1
    for k in range(size):
        u = work.unit[walk.moved[k]]
        old, new = tables.capacity[u, t], _capacity(work, walk, risk, u, t)
        if old == new or (k > 0 and u in (work.unit[walk.moved[0]], work.unit[walk.moved[k - 1]])):
            continue
        reserve += new - old
        if rewrite:
            _leave(excess, round(old), risk.rate[u])
            _enter(excess, round(new), risk.rate[u])
            tables.capacity[u, t] = new
        else:
            terms = _with_terms(tables, terms, round(old), round(new), risk.rate[u])
    shortfall = 0.0
    for term in range(terms):
        shortfall += tables.weight[term] * _excess_at(excess, reserve - tables.shift[term])
    if rewrite:
        tables.reserve[t], tables.shortfall[t] = reserve, shortfall
    return float(shortfall - before)


@inner
def _with_terms(tables: Tables, terms: int, leaving: int, entering: int, rate: float) -> int:
    """Multiply the sum by the series for a unit that leaves, and the pair for one that enters."""
    for size, leaves in ((leaving, True), (entering, False)):
        for term in range(terms if size and rate else 0):
            weight, shift = tables.weight[term], tables.shift[term] + size
            tables.weight[term] = weight / (1 - rate) if leaves else weight * (1 - rate)
            weight *= -rate / (1 - rate) ** 2 if leaves else rate
            while abs(weight) > NEGLIGIBLE_WEIGHT and terms < MOST_TERMS:
                tables.weight[terms], tables.shift[terms] = weight, shift
                terms += 1
                weight, shift = weight * -rate / (1 - rate) * leaves, shift + size
    return terms


@inner
def _excess_at(excess: Floats, steps: float) -> float:
    """Below zero every loss counts, so the excess goes on in a straight line."""
    if steps <= 0:
        return float(excess[0] - steps)
    k = min(floor(steps), len(excess) - 2)
    return float(excess[k] + (steps - k) * (excess[k + 1] - excess[k]))


@inner
def _enter(excess: Floats, size: int, rate: float) -> None:
    if size and rate:
        mean = excess[0]
        for k in range(len(excess) - 1, size - 1, -1):
            excess[k] += rate * (excess[k - size] - excess[k])
        for k in range(min(size, len(excess))):
            excess[k] += rate * (mean + size - k - excess[k])


@inner
def _leave(excess: Floats, size: int, rate: float) -> None:
    if size and rate:
        mean = excess[0] - rate * size
        for k in range(min(size, len(excess))):
            excess[k] = (excess[k] - rate * (mean + size - k)) / (1 - rate)
        for first in range(size, len(excess), size):
            block, before = excess[first : first + size], excess[first - size : first]
            for k in range(len(block)):
                block[k] = (block[k] - rate * before[k]) / (1 - rate)
