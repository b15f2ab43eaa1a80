"""Local search for the cost objective: outages move, and a few units are recommitted with them."""

from math import inf
from typing import NamedTuple

from mpc_gms.solver.kernels.annealing import NO_MOVE, PROBING, allowance_at, anneal
from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.penalties import CoolingStage
from mpc_gms.solver.kernels.proposals import MoveGuide, propose
from mpc_gms.solver.kernels.randomness import below, uniform
from mpc_gms.solver.kernels.walk import Walk, keep_if_best
from mpc_gms.solver.kernels.week_costs import Market, Weeks, add_unit, clear_week
from mpc_gms.solver.objectives.cost.recommit import (
    FREE,
    KEEP_OFF,
    KEEP_ON,
    NOBODY,
    SLOTS,
    Trial,
    make,
    weigh,
)
from mpc_gms.solver.problem import Ints, Work


class Switching(NamedTuple):
    """Which units a move may start or stop, and how often one does."""

    marginal: Ints  # [t, k] the units that may be switched, those nearest to breaking even first
    share: float  # of the moves that switch units and leave the outages alone


State = tuple[Market, Weeks, Trial, Switching]


@kernel
def tally_cost(work: Work, walk: Walk, market: Market, weeks: Weeks, trial: Trial) -> None:
    """Tally the walk, after stopping the units that are out and starting those that must run."""
    tally = walk.tally[0]
    units, count = weeks.capacity_mw.shape
    for u in range(units):
        for t in range(count):
            weeks.capacity_mw[u, t] = market.capacity_mw[u, t]
    for o in range(len(walk.starts)):
        for t in range(walk.starts[o], walk.starts[o] + work.weeks[o]):
            weeks.capacity_mw[work.unit[o], t] = market.working_mw[o, t]
    for t in range(count):
        for k in range(market.price.shape[1]):
            price = market.price[t, k]
            weeks.unmet_mw[t, k] = market.mean_mw[t] - market.wind_mw[t] * (price > 0)
            weeks.dual[t, k] = price * weeks.unmet_mw[t, k]
        walk.lacking_mw[t], weeks.interval[t] = market.required_mw[t], 0
        for u in range(units):
            capacity_mw = weeks.capacity_mw[u, t]
            runs = capacity_mw > 0 and (walk.running[u, t] or market.must_run[u, t])
            walk.running[u, t] = runs
            walk.lacking_mw[t] -= capacity_mw * (runs or market.quick_start[u])
            if runs:
                add_unit(market, weeks, t, u, capacity_mw, 1.0)
                ran = walk.running[u, t - 1] if t else market.was_running[u]
                tally.value += market.start_cost[u] * (not ran)
        weeks.cost[t], weeks.price[t], weeks.interval[t] = clear_week(
            market, weeks, t, trial.changes, 0
        )
        tally.value += weeks.cost[t] + market.shortfall_price * max(walk.lacking_mw[t], 0.0)
    keep_if_best(work, walk)


@kernel
def lower_cost(
    work: Work,
    guide: MoveGuide,
    walk: Walk,
    market: Market,
    weeks: Weeks,
    trial: Trial,
    switching: Switching,
    stage: CoolingStage,
) -> None:
    """Anneal the outages and the running units together."""
    state = market, weeks, trial, switching
    anneal(work, guide, walk, stage, state, _choose, _weigh, _make, True, market.shortfall_price)


@inner
def _choose(
    work: Work, guide: MoveGuide, walk: Walk, state: State, index: int, temperature: float
) -> tuple[int, float]:
    """A move of no outages switches units."""
    allowance = inf if index == PROBING else allowance_at(walk, temperature)
    if uniform(walk.stream) < state[3].share:
        return 0, allowance
    size = propose(work, guide, walk)
    return size if size else NO_MOVE, allowance


@inner
def _weigh(
    work: Work, walk: Walk, state: State, size: int, room: float
) -> tuple[float, float, int]:
    market, weeks, trial, switching = state
    if size:
        spans = _plan_cover(work, walk, market, weeks, trial, switching, size)
    else:
        spans = _plan_switch(walk, market, weeks, trial, switching)
    return weigh(market, weeks, walk, trial, spans, room) if spans else inf, 0.0, spans


@inner
def _make(work: Work, walk: Walk, state: State, size: int, spans: int) -> float:
    return make(state[0], state[1], walk, state[2], spans)


@inner
def _marginal_unit(walk: Walk, switching: Switching, t: int) -> int:
    """Any unit may be drawn, the marginal ones far more often."""
    draw = uniform(walk.stream)
    return int(switching.marginal[t, int(draw * draw * draw * switching.marginal.shape[1])])


@inner
def _fill_group(
    walk: Walk, weeks: Weeks, trial: Trial, switching: Switching, span: int, t: int, running: bool
) -> None:
    """Give the span's free slots to units that, if possible, are `running` in week t or not."""
    group = trial.group[span]
    for slot in range(SLOTS):
        if group[slot] == NOBODY and switching.marginal.shape[1]:
            # The last slot is as often for a unit that switches the other way.
            wanted = running ^ (slot == SLOTS - 1 and below(walk.stream, 2) == 0)
            for _ in range(5):
                u = _marginal_unit(walk, switching, t)
                if u != group[0] and u != group[1] and weeks.capacity_mw[u, t] > 0:
                    group[slot] = u
                    if walk.running[u, t] == wanted:
                        break
        if group[slot] != NOBODY:
            for week in range(trial.first[span], trial.end[span]):
                trial.capacity_mw[week, slot] = weeks.capacity_mw[group[slot], week]
    for week in range(trial.first[span], trial.end[span]):
        trial.order[week] = FREE


@inner
def _plan_switch(
    walk: Walk, market: Market, weeks: Weeks, trial: Trial, switching: Switching
) -> int:
    """Switch one unit in a week, and let it and two others make the best of that around it."""
    count = len(weeks.cost)
    # The first weeks get more care, since they are the ones committed.
    t = below(walk.stream, count if below(walk.stream, 16) else min(count, 2))
    u = _marginal_unit(walk, switching, t)
    if weeks.capacity_mw[u, t] == 0 or market.must_run[u, t]:
        return 0
    draw = uniform(walk.stream)
    is_whole_year = draw < 0.015
    reach = count if is_whole_year else below(walk.stream, int(0.7 / draw) + 1)
    trial.first[0] = max(t - reach, 0)
    reach = count if is_whole_year else below(walk.stream, int(0.7 / draw) + 1)
    trial.end[0] = min(t + 1 + reach, count)
    trial.group[0, 0], trial.group[0, 1], trial.group[0, 2] = u, NOBODY, NOBODY
    _fill_group(walk, weeks, trial, switching, 0, t, not walk.running[u, t])
    if not is_whole_year:
        trial.order[t] = KEEP_OFF if walk.running[u, t] else KEEP_ON
    return 1


@inner
def _plan_cover(
    work: Work,
    walk: Walk,
    market: Market,
    weeks: Weeks,
    trial: Trial,
    switching: Switching,
    size: int,
) -> int:
    """Spans for the weeks that the moved outages leave and enter, with units to cover for them."""
    margin = below(walk.stream, 3) if switching.marginal.shape[1] else 0
    spans = _merge_spans(work, walk, trial, size, margin, len(weeks.cost))
    for span in range(spans):
        group, first, end = trial.group[span], trial.first[span], trial.end[span]
        group[0] = group[1] = group[2] = NOBODY
        filled, freed_mw, middle = 0, 0.0, (first + end) >> 1
        for k in range(size):
            u = work.unit[walk.moved[k]]
            leaves, enters = first <= walk.moved_from[k] < end, first <= walk.moved_to[k] < end
            freed_mw += market.capacity_mw[u, middle] * (int(leaves) - int(enters))
            if (leaves or enters) and u != group[0] and u != group[1]:
                group[filled] = u
                filled += 1
        _fill_group(walk, weeks, trial, switching, span, middle, freed_mw > 0)
        for slot in range(filled):
            u = group[slot]
            for t in range(first, end):
                trial.capacity_mw[t, slot] = market.capacity_mw[u, t]
            for o in range(work.first_of_unit[u], work.first_of_unit[u + 1]):
                for t in range(
                    max(walk.starts[o], first), min(walk.starts[o] + work.weeks[o], end)
                ):
                    trial.capacity_mw[t, slot] = market.working_mw[o, t]
    return spans


@inner
def _merge_spans(work: Work, walk: Walk, trial: Trial, size: int, margin: int, count: int) -> int:
    spans = 0
    for index in range(2 * size):
        k = index >> 1
        start = walk.moved_to[k] if index & 1 else walk.moved_from[k]
        first = max(start - margin, 0)
        end = min(start + work.weeks[walk.moved[k]] + margin, count)
        kept = 0
        for span in range(spans):
            if trial.first[span] <= end and first <= trial.end[span]:
                first, end = min(first, trial.first[span]), max(end, trial.end[span])
            else:
                trial.first[kept], trial.end[kept] = trial.first[span], trial.end[span]
                kept += 1
        trial.first[kept], trial.end[kept] = first, end
        spans = kept + 1
    return spans
