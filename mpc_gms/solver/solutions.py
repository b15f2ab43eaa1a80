"""From starts and running units to a solution, with exact output and value."""

import numpy as np

from mpc_gms.solver.dispatch import dispatch, ready_mw, weekly_value
from mpc_gms.solver.problem import Flags, Ints, Problem, Solution
from mpc_gms.solver.schedules import capacity_with, violation_of


def solution_at(problem: Problem, starts: Ints, running: Flags | None = None) -> Solution:
    """`running` is for the cost objective; by default every available unit runs."""
    fleet, demand = problem.fleet, problem.demand
    capacity_mw = capacity_with(problem, starts)
    if problem.objective == "cost":
        running = (capacity_mw > 0) & (True if running is None else running | fleet.must_run)
        output_mw = dispatch(problem, capacity_mw, running)
        value = weekly_value(problem, capacity_mw, running, output_mw)
        counted_mw = ready_mw(fleet, capacity_mw, running)
    else:
        running, output_mw = np.zeros(capacity_mw.shape, bool), np.zeros(capacity_mw.shape)
        counted_mw = capacity_mw.sum(axis=0)
        value = (counted_mw - demand.net_peak_mw) ** 2
    if problem.objective == "risk":
        from mpc_gms.solver.risk.landscape import expected_shortfall_mw_weeks

        value = np.array(expected_shortfall_mw_weeks(problem, capacity_mw))
    start_costs = problem.work.start_cost[np.arange(len(starts)), starts]
    return Solution(
        starts=starts,
        running=running,
        output_mw=output_mw,
        violation=violation_of(problem.work, starts),
        shortfall_mw=float(np.maximum(demand.required_mw - counted_mw, 0).sum()),
        value=float(value.sum() + start_costs.sum() + problem.fixed_value.sum()),
    )
