"""What an outage adds to a week's cost, if units could run for part of the week.

That cost is the highest of its duals over the price of energy, and a dual is a sum over the units.
So one pass over some prices gives it for every outage. Start costs play no part.
"""

import numpy as np

from mpc_gms.solver.problem import Floats, Ints, Problem

PRICES = 48


def convex_adds(
    problem: Problem, capacity_mw: Floats, whole_mw: Floats, working_mw: Floats
) -> Floats:
    """[o, t] from its unit's whole capacity to that during the work."""
    fleet, demand, unit = problem.fleet, problem.demand, problem.work.unit
    everyone = np.arange(len(fleet.min_mw))
    capacity_price = problem.prices.capacity if problem.prices else np.zeros(problem.week_count)

    def gain(units: Ints, most_mw: Floats, price: Floats) -> Floats:
        margin, bend = price - fleet.marginal_cost[units], fleet.quadratic_cost[units]
        wanted_mw = margin / np.maximum(2 * bend, 1e-12)
        mw = np.minimum(np.maximum(wanted_mw, fleet.min_mw[units, None]), most_mw)
        ready = capacity_price * most_mw
        running = (margin - bend * mw) * mw - fleet.no_load_cost[units] + ready
        idle = np.where(fleet.must_run[units], -np.inf, ready * fleet.quick_start[units, None])
        return np.where(most_mw > 0, np.maximum(running, idle), 0)

    costs = np.full((2, *whole_mw.shape), -np.inf)
    for price in _prices(problem):
        gains = gain(everyone, capacity_mw, price)
        dual = price * (demand.mean_mw - demand.wind_mw * (price > 0)) - gains.sum(axis=0)
        for cost, mw in zip(costs, (working_mw, whole_mw), strict=True):
            np.maximum(cost, dual + gains[unit] - gain(unit, mw, price), out=cost)
    return np.asarray(costs[0] - costs[1])


def _prices(problem: Problem) -> Floats:
    """[k, t] spread over the units' own costs, and the two ends."""
    fleet, demand = problem.fleet, problem.demand
    size_mw = np.maximum(fleet.capacity_mw.max(axis=1, keepdims=True), 1e-9)
    rise = fleet.quadratic_cost * size_mw
    average = np.where(size_mw > 1e-9, fleet.no_load_cost / size_mw, 0) + rise
    own = fleet.marginal_cost + np.array([0 * rise, average, 2 * rise])
    levels = np.quantile(own.reshape(-1, problem.week_count), np.linspace(0, 1, PRICES), axis=0)
    ends = demand.lowest_price, demand.highest_price
    return np.asarray(np.vstack([levels, *ends]).clip(*ends))
