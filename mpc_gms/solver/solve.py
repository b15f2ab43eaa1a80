"""The solvers by name."""

from dataclasses import replace
from importlib import import_module
from time import perf_counter

from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import did_you_mean
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.search import Search, SearchLost

# Each is `module:function` within this package, imported when it is first asked for.
SOLVERS = {
    "swarm": "default:solve",
    "exact": "exact.solve:solve",
    "penalty-pso": "published.methods:penalty_pso",
    "dpso": "published.methods:dpso",
    "mdpso": "published.methods:mdpso",
    "ms-mdpso": "published.methods:ms_mdpso",
    "ga": "published.methods:ga",
    "pso-ep": "published.methods:pso_ep",
    "pso-sfla": "published.methods:pso_sfla",
    "hsos": "published.methods:hsos",
}


def solve(problem: Problem, search: Search) -> Solution:
    """Run the solver that the search names."""
    if search.lost:
        raise SearchLost(search.lost)
    if search.solver not in SOLVERS:
        hint = did_you_mean(search.solver, SOLVERS, f"choose from {', '.join(SOLVERS)}")
        raise InputError(f"unknown solver {search.solver!r}; {hint}", field="solver")
    module, name = SOLVERS[search.solver].split(":")
    began = perf_counter()
    solver = getattr(import_module(f"{__package__}.{module}"), name)
    loading = perf_counter() - began
    solution: Solution = solver(problem, search)
    return replace(solution, compile_seconds=solution.compile_seconds + loading)
