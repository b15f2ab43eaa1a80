"""From starts and running units to a solution, with exact output and value."""

import numpy as np

from mpc_gms.solver.objectives import landscape_of
from mpc_gms.solver.problem import Flags, Ints, Problem, Solution
from mpc_gms.solver.schedules import capacity_with, violation_of


def solution_at(problem: Problem, starts: Ints, running: Flags | None = None) -> Solution:
    """`running` is for the cost objective; by default every available unit runs."""
    capacity_mw = capacity_with(problem, starts)
    value, running, output_mw, ready_mw = landscape_of(problem).outcome(
        problem, starts, capacity_mw, running
    )
    counted_mw = capacity_mw.sum(axis=0) if ready_mw is None else ready_mw
    start_costs = problem.work.start_cost[np.arange(len(starts)), starts]
    return Solution(
        starts=starts,
        running=np.zeros(capacity_mw.shape, bool) if running is None else running,
        output_mw=np.zeros(capacity_mw.shape) if output_mw is None else output_mw,
        violation=violation_of(problem.work, starts),
        shortfall_mw=float(np.maximum(problem.demand.required_mw - counted_mw, 0).sum()),
        value=float(value + start_costs.sum() + problem.fixed_value.sum()),
    )
