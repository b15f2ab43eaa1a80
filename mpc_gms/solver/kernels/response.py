"""Each unit's best year at given prices: its outages and its running weeks, exactly.

The dynamic program runs backwards over weeks, for each set of the unit's occurrences that is
already done. It places up to MOST_EXACT of them. Any others are priced one by one, never above
their true cost, so that the sum stays a lower bound.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.kernels.jit import inner, kernel
from mpc_gms.solver.kernels.walk import padded
from mpc_gms.solver.kernels.week_costs import Market, output_at
from mpc_gms.solver.problem import Flags, Floats, Ints, ShadowPrices, Work

MOST_EXACT = 4


class Response(NamedTuple):
    """What a block of units does, and room to work it out."""

    starts: Ints  # [o] shared among blocks
    running: Flags  # [u, t] likewise
    output_mw: Floats  # [t]
    ready_mw: Floats  # [t]
    used: Floats  # [r, t]
    on: Floats  # [1 + MOST_EXACT, t] a week's net cost: out of work, then during each occurrence
    off: Floats
    start_cost: Floats  # [MOST_EXACT, t] with the limits priced in
    ahead: Floats  # [set, t + 1, was running] the least cost from that week on
    last_week: Ints  # [set] after which the rest no longer fits


def new_response(work: Work, starts: Ints, running: Flags) -> Response:
    count = running.shape[1]
    return Response(
        starts=starts,
        running=running,
        output_mw=padded(count),
        ready_mw=padded(count),
        used=padded(work.limit.shape),
        on=padded((1 + MOST_EXACT, count)),
        off=padded((1 + MOST_EXACT, count)),
        start_cost=padded((MOST_EXACT, count)),
        ahead=padded((1 << MOST_EXACT, count + 1, 2)),
        last_week=padded(1 << MOST_EXACT, np.int64),
    )


@kernel
def respond(
    work: Work,
    market: Market,
    by_size: Ints,
    prices: ShadowPrices,
    response: Response,
    first_unit: int,
    end_unit: int,
) -> float:
    """The least net cost of these units. `by_size` lists each unit's occurrences, largest first."""
    for t in range(len(response.output_mw)):
        response.output_mw[t] = response.ready_mw[t] = 0
        for r in range(response.used.shape[0]):
            response.used[r, t] = 0
    total = 0.0
    for u in range(first_unit, end_unit):
        own = by_size[work.first_of_unit[u] : work.first_of_unit[u + 1]]
        _price_weeks(market, prices, response, u, market.capacity_mw[u], 0)
        exact, cost = min(len(own), MOST_EXACT) + 1, inf
        while cost == inf:  # they may not all fit in their windows
            exact -= 1
            for j in range(exact):
                _price_occurrence(work, market, prices, response, own[j], j)
            _look_ahead(work, market, response, u, own[:exact])
            cost = response.ahead[0, 0, int(market.was_running[u])]
        _follow(work, market, prices, response, u, own[:exact])
        total += cost
        for o in own[exact:]:
            total += _place_alone(work, market, prices, response, o)
        for o in own:
            for use in range(work.first_use[o], work.first_use[o + 1]):
                for stage in range(work.weeks[o]):
                    t = response.starts[o] + stage
                    response.used[work.use_limit[use], t] += work.use[use, stage]
    return total


@inner
def _price_weeks(
    market: Market, prices: ShadowPrices, response: Response, u: int, capacity_mw: Floats, row: int
) -> None:
    on, off, must_run = response.on[row], response.off[row], market.must_run[u]
    fixed, linear = market.no_load_cost[u], market.marginal_cost[u]
    quadratic, slope, min_mw = market.quadratic_cost[u], market.response[u], market.min_mw[u]
    quick = market.quick_start[u]
    for t in range(len(on)):
        margin, ready = prices.energy[t] - linear[t], prices.capacity[t] * capacity_mw[t]
        mw = min(max(margin * slope[t], min_mw), capacity_mw[t])
        able = capacity_mw[t] > 0
        on[t] = fixed[t] + (quadratic[t] * mw - margin) * mw - ready if able else inf
        off[t] = inf if able & must_run[t] else -ready * quick


@inner
def _price_occurrence(
    work: Work, market: Market, prices: ShadowPrices, response: Response, o: int, j: int
) -> None:
    first, end = work.earliest[o], work.latest[o] + 1
    cost, least_breach = response.start_cost[j, first:end], work.start_breach[o, first]
    own, breach = work.start_cost[o, first:end], work.start_breach[o, first:end]
    for s in range(len(cost)):
        cost[s] = own[s] if breach[s] == least_breach else inf
    for use in range(work.first_use[o], work.first_use[o + 1]):
        for stage in range(work.weeks[o]):
            price, amount = prices.limit[work.use_limit[use], first + stage :], work.use[use, stage]
            for s in range(len(cost)):
                cost[s] += amount * price[s]
    if work.lost_mw[o] < inf:
        _price_weeks(market, prices, response, work.unit[o], market.working_mw[o], 1 + j)


@inner
def _week_back(on: float, off: float, start_cost: float) -> tuple[float, float]:
    """The least cost from a week on, if the unit was off before it and if it was running."""
    return min(off, on + start_cost), min(off, on)


@inner
def _through_work(
    work: Work, response: Response, o: int, j: int, done: int, t: int, end: int, start_cost: float
) -> tuple[float, float]:
    """As `_week_back`, from week t of work that goes on until `end` and then makes up `done`."""
    if end > response.last_week[done]:
        return inf, inf
    if_off, if_on = response.ahead[done, end, 0], response.ahead[done, end, 1]
    if work.lost_mw[o] == inf and t < end:
        return if_off, if_off
    for week in range(end - 1, t - 1, -1):
        on, off = response.on[1 + j, week] + if_on, response.off[1 + j, week] + if_off
        if_off, if_on = _week_back(on, off, start_cost)
    return if_off, if_on


@inner
def _look_ahead(work: Work, market: Market, response: Response, u: int, own: Ints) -> None:
    count, start_cost = len(response.output_mw), market.start_cost[u]
    every = (1 << len(own)) - 1
    for done in range(every, -1, -1):
        first, last = 0, count
        for j in range(len(own)):
            if done >> j & 1:
                first = max(first, work.earliest[own[j]] + work.weeks[own[j]])
            else:
                last = min(last, work.latest[own[j]])
        response.last_week[done] = last
        ahead = response.ahead[done]
        for t in range(first, last + 1):
            ahead[t, 0] = ahead[t, 1] = inf
        for j in range(len(own)):
            o = own[j]
            for t in range(max(first, work.earliest[o]), 0 if done >> j & 1 else last + 1):
                end = t + work.weeks[o]
                if_off, if_on = _through_work(
                    work, response, o, j, done | 1 << j, t, end, start_cost
                )
                ahead[t, 0] = min(ahead[t, 0], response.start_cost[j, t] + if_off)
                ahead[t, 1] = min(ahead[t, 1], response.start_cost[j, t] + if_on)
        if done == every:
            ahead[count, 0] = ahead[count, 1] = 0
        if_off, if_on = ahead[last, 0], ahead[last, 1]
        for t in range(last - 1, first - 1, -1):
            on, off = response.on[0, t] + if_on, response.off[0, t] + if_off
            if_off, if_on = _week_back(on, off, start_cost)
            ahead[t, 0] = if_off = min(if_off, ahead[t, 0])
            ahead[t, 1] = if_on = min(if_on, ahead[t, 1])


@inner
def _follow(
    work: Work, market: Market, prices: ShadowPrices, response: Response, u: int, own: Ints
) -> None:
    """Take the cheapest way forwards, and add the unit's output and capacity to the block's."""
    start_cost, ran = market.start_cost[u], market.was_running[u]
    done = current = work_end = 0
    for t in range(len(response.output_mw)):
        on = off = inf
        if t >= work_end:
            if t < response.last_week[done]:
                on = response.on[0, t] + response.ahead[done, t + 1, 1] + start_cost * (not ran)
                off = response.off[0, t] + response.ahead[done, t + 1, 0]
            least = min(on, off)
            for j in range(len(own)):
                o = own[j]
                if not done >> j & 1 and t >= work.earliest[o]:
                    end = t + work.weeks[o]
                    rest = _through_work(work, response, o, j, done | 1 << j, t, end, start_cost)
                    cost = response.start_cost[j, t] + (rest[1] if ran else rest[0])
                    if cost < least:
                        least, current, work_end = cost, j, end
            if t < work_end:
                done |= 1 << current
                response.starts[own[current]] = t
        capacity_mw = market.capacity_mw[u, t]
        if t < work_end:
            o = own[current]
            capacity_mw, on, off = market.working_mw[o, t], inf, 0.0
            if capacity_mw > 0:
                rest = _through_work(work, response, o, current, done, t + 1, work_end, start_cost)
                on = response.on[1 + current, t] + rest[1] + start_cost * (not ran)
                off = response.off[1 + current, t] + rest[0]
        ran = response.running[u, t] = on < off
        response.output_mw[t] += output_at(market, u, t, capacity_mw, prices.energy[t]) * ran
        response.ready_mw[t] += capacity_mw * (ran | market.quick_start[u])


@inner
def _place_alone(
    work: Work, market: Market, prices: ShadowPrices, response: Response, o: int
) -> float:
    """The least that one more occurrence can add, whatever the unit does in those weeks."""
    u, least = work.unit[o], inf
    _price_occurrence(work, market, prices, response, o, 0)
    _price_weeks(market, prices, response, u, market.working_mw[o], 1)
    on, off = response.on, response.off
    for start in range(work.earliest[o], work.latest[o] + 1):
        cost = response.start_cost[0, start]
        for t in range(start, start + work.weeks[o]):
            if_on = on[1, t] - on[0, t] if on[1, t] < inf else inf
            # A unit that must run is stopped by the work alone, which may spare it a start.
            if_off = off[1, t] - (off[0, t] if off[0, t] < inf else on[0, t] + market.start_cost[u])
            cost += min(if_on, if_off)
        if cost < least:
            least, response.starts[o] = cost, start
    for t in range(response.starts[o], response.starts[o] + work.weeks[o]):
        runs, price = response.running[u, t], prices.energy[t]
        old_mw, new_mw = market.capacity_mw[u, t], market.working_mw[o, t]
        if off[0, t] == inf:
            response.output_mw[t] += output_at(market, u, t, new_mw, price)
            response.output_mw[t] -= output_at(market, u, t, old_mw, price)
        response.ready_mw[t] += (new_mw - old_mw) * (runs | market.quick_start[u])
    return least
