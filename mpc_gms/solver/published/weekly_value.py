"""What one week is worth with given capacities, quickly enough to judge a population by."""

import math

import numpy as np

from mpc_gms.solver.kernels.jit import routine
from mpc_gms.solver.problem import Demand, Fleet, Floats, Ints

_MOST_PRICE_STEPS = 80


def merit_order(fleet: Fleet) -> tuple[Ints, Floats]:
    """[t, k] the units from cheapest to dearest, and [t, u] a MW's cost at the best output."""
    most = np.maximum(fleet.capacity_mw.max(axis=1), 1e-9)
    no_load, marginal, bend = fleet.no_load_cost.T, fleet.marginal_cost.T, fleet.quadratic_cost.T
    best = np.sqrt(np.maximum(no_load, 0) / np.maximum(bend, 1e-100))
    best = np.clip(best, np.maximum(fleet.min_mw, 1e-9), most)
    average = np.ascontiguousarray(no_load / best + marginal + bend * best)
    return np.argsort(average, axis=1, kind="stable"), average


@routine
def commit(
    fleet: Fleet, demand: Demand, order: Ints, average_cost: Floats, t: int, capacity: Floats
) -> float:
    """Zero the capacity of units that a priority list leaves off. Gives the reserve's shortfall."""
    ready, lacking = 0.0, demand.mean_mw[t] - demand.wind_mw[t]
    for u in range(len(capacity)):
        ready += capacity[u] * (fleet.must_run[u, t] or fleet.quick_start[u])
        lacking -= capacity[u] * fleet.must_run[u, t]
    for u in order[t]:
        if fleet.must_run[u, t]:
            continue
        adds_reserve = not fleet.quick_start[u] and demand.shortfall_price > 0
        needed = lacking > 0 or (adds_reserve and ready < demand.required_mw[t])
        if needed or average_cost[t, u] < demand.lowest_price[t]:
            ready += capacity[u] * (not fleet.quick_start[u])
            lacking -= capacity[u]
        else:
            capacity[u] = 0
    return float(max(demand.required_mw[t] - ready, 0.0))


@routine
def running_cost(fleet: Fleet, demand: Demand, t: int, capacity: Floats) -> float:
    """The least cost of the units that have capacity, by the Lagrange multiplier method."""
    low, high = demand.lowest_price[t], demand.highest_price[t]
    price, cost = (low + high) / 2, 0.0
    for _ in range(_MOST_PRICE_STEPS):
        lacking = demand.mean_mw[t] - demand.wind_mw[t] * (price > 0)
        cost, response = 0.0, 0.0
        for u in range(len(capacity)):
            if capacity[u] > 0:
                bend = 2 * fleet.quadratic_cost[u, t] + 1e-100
                wanted = (price - fleet.marginal_cost[u, t]) / bend
                output = min(max(wanted, fleet.min_mw[u]), capacity[u])
                response += (output == wanted) / bend
                lacking -= output
                cost += fleet.no_load_cost[u, t]
                cost += (fleet.marginal_cost[u, t] + fleet.quadratic_cost[u, t] * output) * output
        cost += price * lacking
        low, high = (price, high) if lacking > 0 else (low, price)
        # The cost is a concave function of the price, so this bounds what is left to gain.
        if abs(lacking) * (high - low) <= 1e-10 * abs(cost):
            break
        price += lacking / response
        if not low < price < high:
            price = (low + high) / 2
    return float(cost)


@routine
def expected_shortfall(fleet: Fleet, demand: Demand, t: int, capacity: Floats) -> float:
    """With the available capacity taken to be normally distributed."""
    margin, variance = -demand.net_peak_mw[t], 1e-12
    for u in range(len(capacity)):
        rate = fleet.forced_outage_rate[u]
        margin += capacity[u] * (1 - rate)
        variance += capacity[u] ** 2 * rate * (1 - rate)
    density = math.sqrt(variance / (2 * math.pi)) * math.exp(-(margin**2) / (2 * variance))
    return float(density - margin * math.erfc(margin / math.sqrt(2 * variance)) / 2)
