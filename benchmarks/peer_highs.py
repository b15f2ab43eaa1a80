"""HiGHS from cold, on the exact solver's own program and with its refinement of the tangents."""

import os
from collections.abc import Iterator
from math import inf
from time import perf_counter

from mpc_gms.solver.exact.cost import LeastCost
from mpc_gms.solver.exact.reserve import LevelReserve
from mpc_gms.solver.lp.process import Highs
from mpc_gms.solver.lp.program import Program
from mpc_gms.solver.problem import Floats, Problem, Solution
from mpc_gms.solver.solutions import solution_at

OPTIONS = {"threads": os.cpu_count(), "parallel": "on", "mip_rel_gap": 1e-8}


def incumbents(
    problem: Problem, most_shortfall_mw: float, seconds: float
) -> Iterator[tuple[float, Solution]]:
    """Each plan found, and when. Building the program and scoring the plans are off the clock."""
    is_cost = problem.objective == "cost"
    model = LeastCost(problem, 0) if is_cost else LevelReserve(problem, 0, most_shortfall_mw)
    model.refine(solution_at(problem, problem.starts))
    found: list[tuple[float, Floats]] = []
    began, ones = inf, None
    with Highs(OPTIONS, lambda: perf_counter() - began >= seconds) as highs:
        highs.minimise(_trivial(), None, lambda _: None)  # so that its process has started
        began = perf_counter()
        while not highs.is_spent:
            highs.minimise(
                model.program, ones, lambda values: found.append((perf_counter() - began, values))
            )
            if not found or highs.is_spent:
                break
            last = model.solution(found[-1][1])
            ones = model.ones(last)
            if not model.refine(last, found[-1][1]):
                break
    return ((when, model.solution(values)) for when, values in found)


def _trivial() -> Program:
    program = Program()
    program.add_terms(program.add_rows(high=1), program.add_columns(1, integer=True))
    return program
