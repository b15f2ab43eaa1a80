"""The cost problem as the kernels want it: in the fleet's own money, on a grid of prices."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mpc_gms.solver.kernels.week_costs import Market
from mpc_gms.solver.problem import Fleet, Floats, Problem, ShadowPrices
from mpc_gms.solver.schedules import capacity_during_work

MOST_GRID_PRICES = 96
# A unit with a linear cost goes from its least output to its most over this much of price.
STEP_WIDTH = 1e-7


def _usual(cost: Floats) -> Floats:
    """[u] from [u, t]: the middle of its range."""
    return np.asarray((cost.min(axis=1) + cost.max(axis=1)) / 2)


def typical_price(fleet: Fleet) -> float:
    """What a MW costs for a week at full load, over the whole fleet."""
    size_mw = fleet.capacity_mw.max(axis=1)
    cost = _usual(fleet.marginal_cost) + _usual(fleet.quadratic_cost) * size_mw
    cost = _usual(fleet.no_load_cost) + cost * size_mw
    return float(np.abs(cost[size_mw > 0]).sum() / (size_mw.sum() or 1))


def in_typical_prices(problem: Problem) -> tuple[Problem, float]:
    """The problem with its typical price at 1, and that price.

    The last digits are rounded away, so that a currency's size leaves the very same numbers.
    """
    if problem.objective != "cost":
        return problem, 1.0
    fleet, demand = problem.fleet, problem.demand
    unit = typical_price(fleet) or float(np.abs(demand.highest_price).max()) or 1.0

    def own(money: ArrayLike) -> Floats:
        mantissa, exponent = np.frexp(np.divide(money, unit))
        return np.asarray(np.ldexp(np.rint(mantissa * 2.0**36), exponent - 36))

    costs = "no_load_cost", "marginal_cost", "quadratic_cost", "start_cost"
    scaled = replace(
        problem,
        work=problem.work._replace(start_cost=own(problem.work.start_cost)),
        fleet=fleet._replace(**{name: own(getattr(fleet, name)) for name in costs}),  # type: ignore[arg-type]
        demand=demand._replace(
            lowest_price=own(demand.lowest_price),
            highest_price=own(demand.highest_price),
            shortfall_price=float(own(demand.shortfall_price)),
        ),
        listed_start_cost=own(problem.listed_start_cost),
        fixed_value=own(problem.fixed_value),
        prices=problem.prices and ShadowPrices(*map(own, problem.prices)),
    )
    return scaled, unit


def market_of(problem: Problem, near: Floats | None = None) -> Market:
    """`near` are the prices that matter most, should the grid not have room for every unit's."""
    fleet, demand = problem.fleet, problem.demand
    size_mw = fleet.capacity_mw.max(axis=1)
    flattest = STEP_WIDTH / np.maximum(size_mw, 1e-9)[:, None]
    response = 1 / np.maximum(2 * fleet.quadratic_cost, flattest)
    # Weeks differ in their grid only where fuel prices do.
    changes = (np.diff(fleet.marginal_cost) != 0) | (np.diff(response) != 0)
    is_new = np.append(True, changes.any(axis=0))
    grids = [
        _price_grid(fleet, t, size_mw, response, near) for t in np.flatnonzero(is_new).tolist()
    ]
    width = -(-max(map(len, grids)) // 8) * 8
    grid = np.array([np.pad(one, (0, width - len(one)), "edge") for one in grids])[
        is_new.cumsum() - 1
    ]
    if (demand.lowest_price == demand.highest_price).all():
        grid = grid[:, :1]
    return Market(
        price=np.clip(grid, demand.lowest_price[:, None], demand.highest_price[:, None]),
        mean_mw=demand.mean_mw,
        wind_mw=demand.wind_mw,
        required_mw=demand.required_mw,
        capacity_mw=fleet.capacity_mw,
        working_mw=capacity_during_work(problem),
        must_run=fleet.must_run,
        min_mw=fleet.min_mw,
        no_load_cost=fleet.no_load_cost,
        marginal_cost=fleet.marginal_cost,
        quadratic_cost=fleet.quadratic_cost,
        response=response,
        start_cost=fleet.start_cost,
        quick_start=fleet.quick_start,
        was_running=fleet.was_running,
        shortfall_price=demand.shortfall_price,
    )


def _price_grid(
    fleet: Fleet, t: int, size_mw: Floats, response: Floats, near: Floats | None
) -> Floats:
    limits_mw = np.stack([fleet.min_mw, size_mw])
    kinks = (fleet.marginal_cost[:, t] + limits_mw / response[:, t])[:, size_mw > fleet.min_mw]
    prices = np.unique(kinks)
    room = MOST_GRID_PRICES - 4
    if len(prices) > room:
        weight = np.ones(len(prices))
        if near is not None:
            low, high = near.min(), near.max()
            close = (prices >= low - 0.1 * abs(low)) & (prices <= high + 0.1 * abs(high))
            weight[close] += 3 * len(prices) / max(close.sum(), 1)
        rank = np.cumsum(weight)
        prices = prices[np.searchsorted(rank, np.linspace(rank[0], rank[-1] - 1e-6, room))]
    # Wind is a unit of its own, with a step at a price of nothing.
    return np.unique([-np.inf, 0, STEP_WIDTH, np.inf, *prices])
