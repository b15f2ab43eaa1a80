"""What the solver benchmarks share: problems, timed runs and tables."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from time import perf_counter

from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve

START = Week.of(2027, 1)
SAME_SHARE = 1e-9


@dataclass
class Trace:
    """The best value against the seconds spent, one point for each improvement."""

    points: list[tuple[float, float]] = field(default_factory=list)

    def add(self, seconds: float, value: float) -> None:
        if value < self.value:
            self.points.append((seconds, value))

    @property
    def value(self) -> float:
        return self.points[-1][1] if self.points else inf

    def seconds_to(self, target: float) -> float:
        return next((seconds for seconds, value in self.points if meets(value, target)), inf)


def meets(value: float, target: float, share: float = SAME_SHARE) -> bool:
    return value < inf and value <= target + share * abs(target)


def value_if_level(problem: Problem, solution: Solution, best: Solution) -> float:
    """Its value, which counts only if it violates no more than `best` and is no shorter."""
    is_shorter = problem.objective == "reserve" and solution.shortfall_mw > best.shortfall_mw + 1e-4
    return inf if is_shorter or solution.violation > best.violation + 1e-7 else solution.value


def problem_of(plant: Plant) -> Problem:
    return compile_problem(build_horizon(State(plant=plant), START))


def warm_up(problem: Problem) -> None:
    """Compile or load the kernels, so that no clock sees it."""
    solve(problem, Search(effort=0.001))


def timed(problem: Problem, search: Search) -> tuple[Solution, float]:
    began = perf_counter()
    solution = solve(problem, search)
    return solution, perf_counter() - began - solution.compile_seconds


def percent_above(value: float, floor: float) -> str:
    if value == inf:
        return "no plan"
    return "0" if meets(value, floor) and meets(floor, value) else f"{_above(value, floor):.2g} %"


def _above(value: float, floor: float) -> float:
    return 100 * (value - floor) / (abs(floor) or 1)


def print_head(*cells: str) -> None:
    print()
    print_row(cells)
    print("|" + "---|" * len(cells))


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
