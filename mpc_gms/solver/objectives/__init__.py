"""The objectives, a folder each. `Landscape` says what the swarm asks of one."""

from importlib import import_module

from mpc_gms.solver.problem import Problem
from mpc_gms.solver.swarm.landscape import Landscape

# The class in each folder's `landscape`, which is imported when it is first asked for.
OBJECTIVES = {
    "cost": "CostLandscape",
    "reserve": "ReserveLandscape",
    "risk": "RiskLandscape",
    "expected_cost": "ExpectedCostLandscape",
}


def landscape_of(problem: Problem) -> type[Landscape]:
    """The class that searches the problem's objective."""
    module = import_module(f"{__name__}.{problem.objective}.landscape")
    landscape: type[Landscape] = getattr(module, OBJECTIVES[problem.objective])
    return landscape
