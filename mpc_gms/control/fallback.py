"""Carrying the published plan forward, without the solver, when the search has failed."""

from math import inf

import numpy as np

from mpc_gms.solver.problem import Flags, Floats, Problem, Solution
from mpc_gms.solver.schedules import capacity_with, violation_of


def fallback_reason(error: Exception) -> str:
    """The error as a plan's `fallback` gives it."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def carried_forward(problem: Problem) -> Solution:
    """The published starts and running units, with others started as needed in merit order."""
    fleet, capacity_mw = problem.fleet, capacity_with(problem, problem.starts)
    running, output_mw = np.zeros(capacity_mw.shape, bool), np.zeros(capacity_mw.shape)
    before_mw, wanted = fleet.was_output_mw, fleet.was_running
    for t in range(problem.week_count if problem.objective == "cost" else 0):
        if problem.running is not None and t < problem.running.shape[1]:
            wanted = problem.running[:, t]
        running[:, t], output_mw[:, t] = _week(problem, t, capacity_mw[:, t], wanted, before_mw)
        before_mw = np.where(running[:, t], output_mw[:, t], np.nan)
    violation = violation_of(problem.work, problem.starts)
    return Solution(problem.starts, running, output_mw, violation, shortfall_mw=0, value=inf)


def _week(
    problem: Problem, t: int, capacity_mw: Floats, wanted: Flags, before_mw: Floats
) -> tuple[Flags, Floats]:
    fleet, demand = problem.fleet, problem.demand
    on = (wanted | fleet.must_run[:, t]) & (capacity_mw > 0)
    price = fleet.marginal_cost[:, t] + fleet.quadratic_cost[:, t] * capacity_mw
    merit_order = np.argsort(price, kind="stable")
    load_mw = demand.mean_mw[t] - demand.wind_mw[t]
    for u in merit_order[~on[merit_order] & (capacity_mw[merit_order] > 0)]:
        ready_mw = capacity_mw @ (on | fleet.quick_start)
        on[u] = capacity_mw @ on < load_mw or (
            ready_mw < demand.required_mw[t] and not fleet.quick_start[u]
        )
    low_mw = np.minimum(np.fmax(fleet.min_mw, before_mw - fleet.ramp_down_mw), capacity_mw) * on
    high_mw = np.maximum(np.fmin(capacity_mw, before_mw + fleet.ramp_up_mw) * on, low_mw)
    if demand.lowest_price[t] == demand.highest_price[t]:
        return on, np.where(price < demand.lowest_price[t], high_mw, low_mw)
    room_mw = (high_mw - low_mw)[merit_order]
    still_needed_mw = load_mw - low_mw.sum() - (np.cumsum(room_mw) - room_mw)
    low_mw[merit_order] += np.clip(still_needed_mw, 0, room_mw)
    return on, low_mw
