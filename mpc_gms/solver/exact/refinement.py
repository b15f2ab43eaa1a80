"""Solve a model, add tangents where it was too hopeful, and solve again."""

from collections.abc import Callable

from mpc_gms.solver.exact.rules import Model
from mpc_gms.solver.lp.process import Highs
from mpc_gms.solver.problem import Floats, Problem, Solution
from mpc_gms.solver.schedules import TOLERANCE

CLOSED_GAP = 1e-7
# Within this of each other, HiGHS cannot tell two violations or two shortfalls apart.
SAME_AMOUNT = 100 * TOLERANCE
LAST_SOLUTIONS_REFINED = 3
OPTIONS = {
    "threads": 1,
    "mip_rel_gap": CLOSED_GAP / 10,
    "mip_abs_gap": 1e-7,
    # The swarm's plan is in hand, and these searches for one are not counted as steps.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def beats(problem: Problem, one: Solution, other: Solution) -> bool:
    """Whether one has less violation, then less shortfall, then less value."""
    if abs(one.violation - other.violation) > TOLERANCE:
        return one.violation < other.violation
    if problem.objective != "cost" and abs(one.shortfall_mw - other.shortfall_mw) > SAME_AMOUNT:
        return one.shortfall_mw < other.shortfall_mw
    return one.value < other.value - 1e-11 * abs(other.value)


def is_closed(value: float, bound: float | None) -> bool:
    """Whether the bound proves the value optimal."""
    return bound is not None and value - bound <= CLOSED_GAP * abs(value)


def minimise(
    model: Model, highs: Highs, best: Solution, on_better: Callable[[Solution], None]
) -> tuple[Solution, float]:
    """The best solution, `best` included, and a lower bound on what the model measures."""
    bound = -float("inf")
    found: list[tuple[Solution, Floats]] = []

    def on_solution(values: Floats) -> None:
        nonlocal best
        solution = model.solution(values)
        found.append((solution, values))
        del found[:-LAST_SOLUTIONS_REFINED]
        if beats(model.problem, solution, best):
            best = solution
            on_better(best)

    model.refine(best)
    while not highs.is_spent:
        found.clear()
        bound = max(
            bound, model.unit * highs.minimise(model.program, model.ones(best), on_solution)
        )
        if is_closed(model.measure(best), bound):
            break
        added = [model.refine(best), *(model.refine(*pair) for pair in found)]
        if not any(added):
            break
    # A bound above a plan in hand could only come of rounding gone wrong, and proves nothing.
    excess = bound - model.measure(best)
    is_sound = excess <= 10 * CLOSED_GAP * abs(bound) + SAME_AMOUNT * model.unit
    return best, min(bound, model.measure(best)) if is_sound else -float("inf")
