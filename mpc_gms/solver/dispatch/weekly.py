"""The exact least-cost output of given running units."""

from collections.abc import Callable

import numpy as np

from mpc_gms.solver.dispatch.ramps import dispatch_with_ramps, keeps_ramps, within_ramp
from mpc_gms.solver.problem import Flags, Fleet, Floats, Problem

BISECTIONS = 64


def dispatch(problem: Problem, capacity_mw: Floats, running: Flags) -> Floats:
    """[u, t] outputs. Weeks are dispatched apart, unless that would break a ramp limit."""
    low_mw, high_mw = problem.fleet.min_mw[:, None] * running, capacity_mw * running
    output_mw = _dispatch_weeks(problem, slice(None), low_mw, high_mw)
    if keeps_ramps(problem.fleet, running, output_mw):
        return output_mw
    together = dispatch_with_ramps(problem, running, low_mw, high_mw)
    return _dispatch_in_turn(problem, running, low_mw, high_mw) if together is None else together


def weekly_value(problem: Problem, capacity_mw: Floats, running: Flags, mw: Floats) -> Floats:
    """[t] fuel, starts, imbalance and reserve shortfall."""
    fleet, demand = problem.fleet, problem.demand
    started = running & ~np.hstack([fleet.was_running[:, None], running[:, :-1]])
    fuel = fleet.no_load_cost * running + (fleet.marginal_cost + fleet.quadratic_cost * mw) * mw
    cost = fuel.sum(axis=0) + fleet.start_cost @ started
    unmet_mw = demand.mean_mw - mw.sum(axis=0)
    lacking_mw, spare_mw = np.maximum(unmet_mw - demand.wind_mw, 0), np.maximum(-unmet_mw, 0)
    cost += demand.highest_price * lacking_mw - demand.lowest_price * spare_mw
    shortfall_mw = np.maximum(demand.required_mw - ready_mw(fleet, capacity_mw, running), 0)
    return np.asarray(cost + demand.shortfall_price * shortfall_mw)


def ready_mw(fleet: Fleet, capacity_mw: Floats, running: Flags) -> Floats:
    """[t] the capacity that runs, or can start quickly."""
    return np.asarray((capacity_mw * (running | fleet.quick_start[:, None])).sum(axis=0))


def clearing_prices(
    problem: Problem, weeks: slice, low_mw: Floats, high_mw: Floats
) -> tuple[Floats, Floats]:
    """For each week, prices just below and just above the one that meets demand."""
    demand = problem.demand
    below, above = demand.lowest_price[weeks], demand.highest_price[weeks]
    supply = _supply(problem, weeks, low_mw, high_mw)
    for _ in range(BISECTIONS if (below < above).any() else 0):
        price = (below + above) / 2
        short = supply(price)[1] < demand.mean_mw[weeks]
        below, above = np.where(short, price, below), np.where(short, above, price)
    return below, above


def _supply(
    problem: Problem, weeks: slice, low_mw: Floats, high_mw: Floats
) -> Callable[[Floats], tuple[Floats, Floats]]:
    """Each unit's output at given prices, and the weekly totals with wind."""
    marginal_cost = problem.fleet.marginal_cost[:, weeks]
    response = 0.5 / np.maximum(problem.fleet.quadratic_cost[:, weeks], 1e-200)

    def at(price: Floats) -> tuple[Floats, Floats]:
        mw = price - marginal_cost
        mw *= response
        np.minimum(np.maximum(mw, low_mw, out=mw), high_mw, out=mw)
        return mw, mw.sum(axis=0) + problem.demand.wind_mw[weeks] * (price > 0)

    return at


def _dispatch_weeks(problem: Problem, weeks: slice, low_mw: Floats, high_mw: Floats) -> Floats:
    below, above = clearing_prices(problem, weeks, low_mw, high_mw)
    supply = _supply(problem, weeks, low_mw, high_mw)
    (less_mw, less_total), (more_mw, more_total) = supply(below), supply(above)
    # Between the two, units with a linear cost and wind take up the rest in proportion.
    step = more_total - less_total
    rest = problem.demand.mean_mw[weeks] - less_total
    share = np.clip(np.divide(rest, step, out=np.zeros(len(step)), where=step > 0), 0, 1)
    return np.asarray(np.minimum(less_mw + share * (more_mw - less_mw), high_mw))


def _dispatch_in_turn(problem: Problem, running: Flags, low_mw: Floats, high_mw: Floats) -> Floats:
    """Each week at its best given the one before: within the ramps, though blind to what comes."""
    output_mw, before_mw = np.zeros(low_mw.shape), problem.fleet.was_output_mw
    for t in range(problem.week_count):
        low, high = within_ramp(problem.fleet, before_mw, before_mw, low_mw[:, t], high_mw[:, t])
        output_mw[:, [t]] = _dispatch_weeks(problem, slice(t, t + 1), low[:, None], high[:, None])
        before_mw = np.where(running[:, t], output_mw[:, t], np.nan)
    return output_mw
