"""The best running weeks for up to three units at once, over a few spans of weeks.

A dynamic program runs over the eight on/off states. Each state's cost in each week starts as a
lower bound, the units' net cost at the week's present price, and is worked out exactly only once
the best path goes through it. Most moves are refused on the bounds alone.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.kernels.jit import inner
from mpc_gms.solver.kernels.walk import MOST_MOVED, Walk, note_change, padded
from mpc_gms.solver.kernels.week_costs import (
    Changes,
    Market,
    Weeks,
    add_unit,
    clear_week,
    net_cost,
    output_at,
)
from mpc_gms.solver.problem import Floats, Ints

SLOTS, STATES = 3, 8
MOST_SPANS = 2 * MOST_MOVED
NOBODY = -1
FREE, KEEP_OFF, KEEP_ON = 0, 1, 2


class Trial(NamedTuple):
    """A change being weighed. Its spans neither touch nor overlap, so weeks index most of it."""

    first: Ints  # [span]
    end: Ints  # [span] the week after
    group: Ints  # [span, slot] units; a state's bit for a slot says whether that unit runs
    change: Floats  # [span] by the best path so far
    capacity_mw: Floats  # [t, slot]
    order: Ints  # [t] FREE, KEEP_OFF or KEEP_ON, for the unit in slot 0
    cost: Floats  # [t, state] against the week as it is
    short_cost: Floats  # [t, state] the part of it that is for reserve
    exact: Ints  # [t] one bit for each state
    reach: Floats  # [t + 1, state] the cheapest way to be in that state in the week before t
    chosen: Ints  # [t]
    start_cost: Floats  # [span, state] of starting that state's units
    start_cost_now: Floats  # [span] what the group's starts cost as things are
    changes: Changes


def new_trial(weeks: int) -> Trial:
    return Trial(
        first=padded(MOST_SPANS, np.int64),
        end=padded(MOST_SPANS, np.int64),
        group=padded((MOST_SPANS, SLOTS), np.int64),
        change=padded(MOST_SPANS),
        capacity_mw=padded((weeks, SLOTS)),
        order=padded(weeks, np.int64),
        cost=padded((weeks, STATES)),
        short_cost=padded((weeks, STATES)),
        exact=padded(weeks, np.int64),
        reach=padded((weeks + 1, STATES)),
        chosen=padded(weeks, np.int64),
        start_cost=padded((MOST_SPANS, STATES)),
        start_cost_now=padded(MOST_SPANS),
        changes=Changes(padded(2 * SLOTS, np.int64), padded(2 * SLOTS), padded(2 * SLOTS)),
    )


@inner
def weigh(
    market: Market, weeks: Weeks, walk: Walk, trial: Trial, spans: int, allowance: float
) -> float:
    """The trial's least change in cost, or a lower bound on it that is above the allowance."""
    total, unsettled = 0.0, (1 << spans) - 1
    for span in range(spans):
        _bound_span(market, weeks, walk, trial, span)
        trial.change[span] = 0
    while unsettled:
        for span in range(spans):
            if unsettled >> span & 1:
                change = _cheapest_path(market, walk, trial, span)
                total += change - trial.change[span]
                trial.change[span] = change
        if not total <= allowance or total == inf:
            return total
        for span in range(spans):
            if unsettled >> span & 1 and _refine_path(market, weeks, walk, trial, span):
                unsettled ^= 1 << span
    return total


@inner
def make(market: Market, weeks: Weeks, walk: Walk, trial: Trial, spans: int) -> float:
    """Make the trial that was weighed. Returns what its shortfall costs beyond the penalty."""
    unpaid = 0.0
    for span in range(spans):
        for t in range(trial.first[span], trial.end[span]):
            state, changes = trial.chosen[t], trial.changes
            count = _list_changes(weeks, walk, trial, span, t, state)
            for c in range(count):
                add_unit(market, weeks, t, changes.unit[c], changes.capacity_mw[c], changes.sign[c])
            if count:
                weeks.cost[t], weeks.price[t], weeks.interval[t] = clear_week(
                    market, weeks, t, changes, 0
                )
            was_short_mw = max(walk.lacking_mw[t], 0.0)
            for slot in range(SLOTS):
                u = trial.group[span, slot]
                if u != NOBODY:
                    quick, runs = market.quick_start[u], state >> slot & 1 == 1
                    walk.lacking_mw[t] += weeks.capacity_mw[u, t] * (quick or walk.running[u, t])
                    walk.lacking_mw[t] -= trial.capacity_mw[t, slot] * (quick or runs)
                    weeks.capacity_mw[u, t], walk.running[u, t] = trial.capacity_mw[t, slot], runs
                    note_change(walk, u)
            more_short_mw = max(walk.lacking_mw[t], 0.0) - was_short_mw
            unpaid += (market.shortfall_price - walk.shortfall_penalty[t]) * more_short_mw
    return unpaid


@inner
def _state_now(market: Market, walk: Walk, trial: Trial, span: int, t: int) -> int:
    """Nothing runs after the last week, so nothing is started for it."""
    state = 0
    for slot in range(SLOTS):
        u = trial.group[span, slot]
        if u != NOBODY and t < walk.running.shape[1]:
            runs = walk.running[u, t] if t >= 0 else market.was_running[u]
            state |= runs * (1 << slot)
    return state


@inner
def _slot_terms(
    market: Market, weeks: Weeks, walk: Walk, trial: Trial, u: int, slot: int, t: int
) -> tuple[float, float, float, float]:
    """The change in cost if the unit is off and if it is on; then likewise in ready capacity."""
    if u == NOBODY:
        return 0.0, inf, 0.0, 0.0
    price, old_mw, new_mw = weeks.price[t], weeks.capacity_mw[u, t], trial.capacity_mw[t, slot]
    ran, quick = walk.running[u, t], market.quick_start[u]
    off = -net_cost(market, u, t, output_at(market, u, t, old_mw, price), price) * ran
    on = off + net_cost(market, u, t, output_at(market, u, t, new_mw, price), price)
    order = trial.order[t] if slot == 0 else FREE
    if new_mw == 0:
        on = inf
    elif market.must_run[u, t] or order == KEEP_ON:
        off = inf
    elif order == KEEP_OFF:
        on = inf
    was_ready_mw = old_mw * (quick | ran)
    return off, on, new_mw * quick - was_ready_mw, new_mw - was_ready_mw


@inner
def _bound_span(market: Market, weeks: Weeks, walk: Walk, trial: Trial, span: int) -> None:
    group, start_cost = trial.group[span], trial.start_cost[span]
    start_cost[0] = 0
    for slot in range(SLOTS):
        own = 0.0 if group[slot] == NOBODY else market.start_cost[group[slot]]
        for state in range(1 << slot):
            start_cost[state + (1 << slot)] = start_cost[state] + own
    before, starts_now = _state_now(market, walk, trial, span, trial.first[span] - 1), 0.0
    for t in range(trial.first[span], trial.end[span]):
        a = _slot_terms(market, weeks, walk, trial, group[0], 0, t)
        b = _slot_terms(market, weeks, walk, trial, group[1], 1, t)
        c = _slot_terms(market, weeks, walk, trial, group[2], 2, t)
        lacking_mw, penalty = walk.lacking_mw[t], walk.shortfall_penalty[t]
        cost, short_cost = trial.cost[t], trial.short_cost[t]
        for state in range(STATES):
            in_a, in_b, in_c = state & 1, state & 2, state & 4
            added_mw = (a[3] if in_a else a[2]) + (b[3] if in_b else b[2])
            added_mw += c[3] if in_c else c[2]
            short = penalty * (max(lacking_mw - added_mw, 0.0) - max(lacking_mw, 0.0))
            net = (a[1] if in_a else a[0]) + (b[1] if in_b else b[0]) + (c[1] if in_c else c[0])
            cost[state], short_cost[state] = net + short, short
        trial.exact[t] = 0
        now = _state_now(market, walk, trial, span, t)
        starts_now += start_cost[now & ~before]
        before = now
    after = _state_now(market, walk, trial, span, trial.end[span])
    trial.start_cost_now[span] = starts_now + start_cost[after & ~before]


@inner
def _cheapest_path(market: Market, walk: Walk, trial: Trial, span: int) -> float:
    first, end, start_cost = trial.first[span], trial.end[span], trial.start_cost[span]
    before = _state_now(market, walk, trial, span, first - 1)
    for state in range(STATES):
        trial.reach[first + 1, state] = start_cost[state & ~before] + trial.cost[first, state]
    a, b, c = start_cost[1], start_cost[2], start_cost[4]
    for t in range(first + 1, end):
        was, cost, reach = trial.reach[t], trial.cost[t], trial.reach[t + 1]
        # Switch one unit at a time: twelve pairs in place of sixty-four transitions.
        s0, s1 = _switched(was[0], was[1], a)
        s2, s3 = _switched(was[2], was[3], a)
        s4, s5 = _switched(was[4], was[5], a)
        s6, s7 = _switched(was[6], was[7], a)
        (s0, s2), (s1, s3) = _switched(s0, s2, b), _switched(s1, s3, b)
        (s4, s6), (s5, s7) = _switched(s4, s6, b), _switched(s5, s7, b)
        (s0, s4), (s1, s5) = _switched(s0, s4, c), _switched(s1, s5, c)
        (s2, s6), (s3, s7) = _switched(s2, s6, c), _switched(s3, s7, c)
        for state, cheapest in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
            reach[state] = cheapest + cost[state]
    after = _state_now(market, walk, trial, span, end)
    return float(_best_before(trial, span, end, after)[1] - trial.start_cost_now[span])


@inner
def _switched(off: float, on: float, start_cost: float) -> tuple[float, float]:
    return min(off, on), min(on, off + start_cost)


@inner
def _best_before(trial: Trial, span: int, t: int, state: int) -> tuple[int, float]:
    best, least = 0, inf
    for before in range(STATES):
        cost = trial.reach[t, before] + trial.start_cost[span, state & ~before]
        if cost < least:
            best, least = before, cost
    return best, least


@inner
def _refine_path(market: Market, weeks: Weeks, walk: Walk, trial: Trial, span: int) -> bool:
    """Trace the best path and make its costs exact. Returns whether they already were."""
    settled = True
    state = _state_now(market, walk, trial, span, trial.end[span])
    for t in range(trial.end[span] - 1, trial.first[span] - 1, -1):
        state = trial.chosen[t] = _best_before(trial, span, t + 1, state)[0]
        if trial.exact[t] >> state & 1:
            continue
        trial.exact[t] |= 1 << state
        count = _list_changes(weeks, walk, trial, span, t, state)
        if count:
            cost = clear_week(market, weeks, t, trial.changes, count)[0] - weeks.cost[t]
            trial.cost[t, state] = cost + trial.short_cost[t, state]
            settled = False
    return settled


@inner
def _list_changes(weeks: Weeks, walk: Walk, trial: Trial, span: int, t: int, state: int) -> int:
    count, changes = 0, trial.changes
    for slot in range(SLOTS):
        u = trial.group[span, slot]
        if u == NOBODY:
            continue
        old_mw = weeks.capacity_mw[u, t] * walk.running[u, t]
        new_mw = trial.capacity_mw[t, slot] * (state >> slot & 1)
        for capacity_mw, sign in ((old_mw, -1.0), (new_mw, 1.0)):
            changes.unit[count], changes.capacity_mw[count] = u, capacity_mw
            changes.sign[count] = sign
            count += (capacity_mw > 0) & (old_mw != new_mw)
    return count
