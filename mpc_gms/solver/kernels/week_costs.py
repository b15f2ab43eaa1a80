"""A week's cost of dispatch, without dispatching it.

By duality that cost is the maximum over prices p of

    dual(p) = p * demand - max(p, 0) * wind + the sum over running units of min(cost(g) - p * g)

and the slope of dual is the demand still unmet at p. Both are kept on a grid of prices, so to
switch a unit is one vector add whatever the fleet's size. Where the grid holds every price at
which a unit reaches a limit, the slope is linear between its points and the maximum is exact.
"""

from typing import NamedTuple

from mpc_gms.solver.kernels.jit import inner
from mpc_gms.solver.problem import Flags, Floats, Ints


class Market(NamedTuple):
    """What all particles share."""

    price: Floats  # [t, k] rising along k
    mean_mw: Floats  # [t]
    wind_mw: Floats
    required_mw: Floats
    capacity_mw: Floats  # [u, t]
    working_mw: Floats  # [o, t] what the occurrence's unit offers during the work
    must_run: Flags  # [u, t]
    min_mw: Floats  # [u]
    no_load_cost: Floats  # [u, t], as are the next three
    marginal_cost: Floats
    quadratic_cost: Floats
    response: Floats  # MW more for each unit of price
    start_cost: Floats  # [u]
    quick_start: Flags
    was_running: Flags
    shortfall_price: float


class Weeks(NamedTuple):
    """One particle's weeks."""

    capacity_mw: Floats  # [u, t] with its outages
    dual: Floats  # [t, k]
    unmet_mw: Floats  # [t, k]
    cost: Floats  # [t] the maximum of dual
    price: Floats  # [t] where that is
    interval: Ints  # [t] the grid point at or below it


class Changes(NamedTuple):
    """Units added to a week (sign 1) or taken from it (-1), each with its capacity."""

    unit: Ints
    capacity_mw: Floats
    sign: Floats


@inner
def output_at(market: Market, u: int, t: int, capacity_mw: float, price: float) -> float:
    """The output at which a running unit gains most at this price."""
    wanted_mw = (price - market.marginal_cost[u, t]) * market.response[u, t]
    return float(min(max(wanted_mw, market.min_mw[u]), capacity_mw))


@inner
def net_cost(market: Market, u: int, t: int, mw: float, price: float) -> float:
    """What running costs, less what its output earns."""
    per_mw = market.marginal_cost[u, t] - price + market.quadratic_cost[u, t] * mw
    return float(market.no_load_cost[u, t] + per_mw * mw)


@inner
def add_unit(market: Market, weeks: Weeks, t: int, u: int, capacity_mw: float, sign: float) -> None:
    """Add a running unit to the week's dual, or with a `sign` of -1 take it out."""
    # Read once, or the compiler must assume that the stores below change them.
    fixed, linear = market.no_load_cost[u, t], market.marginal_cost[u, t]
    quadratic, response, min_mw = (
        market.quadratic_cost[u, t],
        market.response[u, t],
        market.min_mw[u],
    )
    price, dual, unmet_mw = market.price[t], weeks.dual[t], weeks.unmet_mw[t]
    for k in range(len(price)):
        margin = price[k] - linear
        mw = min(max(margin * response, min_mw), capacity_mw)
        dual[k] += sign * (fixed + (quadratic * mw - margin) * mw)
        unmet_mw[k] -= sign * mw


@inner
def clear_week(
    market: Market, weeks: Weeks, t: int, changes: Changes, count: int
) -> tuple[float, float, int]:
    """The week's cost, price and grid interval, were the first `count` changes made."""
    last = market.price.shape[1] - 1
    low, high, k, step = -1, last + 1, weeks.interval[t], 1
    low_mw = high_mw = 0.0
    # Gallop from the present interval, then bisect.
    while high - low > 1:
        unmet_mw = weeks.unmet_mw[t, k]
        for c in range(count):
            mw = output_at(market, changes.unit[c], t, changes.capacity_mw[c], market.price[t, k])
            unmet_mw -= changes.sign[c] * mw
        if unmet_mw > 0:
            low, low_mw = k, unmet_mw
        else:
            high, high_mw = k, unmet_mw
        if high > last:
            k = min(low + step, last)
        elif low < 0:
            k = max(high - step, 0)
        else:
            k = (low + high) >> 1
        step *= 3
    share = low_mw / (low_mw - high_mw) if low >= 0 and high <= last else 0.0
    low, high = max(low, 0), min(high, last)
    low_price, high_price = market.price[t, low], market.price[t, high]
    low_dual, high_dual = weeks.dual[t, low], weeks.dual[t, high]
    for c in range(count):
        u, capacity_mw, sign = changes.unit[c], changes.capacity_mw[c], changes.sign[c]
        low_dual += sign * net_cost(
            market, u, t, output_at(market, u, t, capacity_mw, low_price), low_price
        )
        mw = output_at(market, u, t, capacity_mw, high_price)
        high_dual += sign * net_cost(market, u, t, mw, high_price)
    width = high_price - low_price
    from_below = low_dual + 0.5 * low_mw * share * width
    from_above = high_dual - 0.5 * high_mw * (1 - share) * width
    return from_below + share * (from_above - from_below), low_price + share * width, low
