"""The default solver: shadow prices first, then the swarm, then exact dispatch."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

from mpc_gms.solver.objectives import landscape_of
from mpc_gms.solver.objectives.cost.slow_units import has_slow_units, with_ramps_in_mind
from mpc_gms.solver.pricing.market import in_typical_prices
from mpc_gms.solver.pricing.relaxation import Relaxed, listed_bound, relax
from mpc_gms.solver.problem import Problem, ShadowPrices, Solution
from mpc_gms.solver.runtime import runtime_for
from mpc_gms.solver.schedules import TOLERANCE
from mpc_gms.solver.search import Progress, Search
from mpc_gms.solver.solutions import solution_at
from mpc_gms.solver.swarm.budget import Budget, budget_for, pricing_steps, share_of_work
from mpc_gms.solver.swarm.candidate import Candidate
from mpc_gms.solver.swarm.compiling import compiling_beside
from mpc_gms.solver.swarm.landscape import Landscape
from mpc_gms.solver.swarm.swarm import Swarm

CLOSED_GAP, WIDE_GAP = 1e-7, 0.02
SECOND_SHARE = 0.4  # of a first solve's work, when a later one has to begin again


def solve(
    problem: Problem, search: Search, adjust: Callable[[Budget], Budget] = lambda budget: budget
) -> Solution:
    """`adjust` lets a benchmark take a part of the search away."""
    own, price_unit = in_typical_prices(problem)
    fixed, share = float(own.fixed_value.sum()), share_of_work(problem, search)
    kind, slow = landscape_of(problem), has_slow_units(problem)
    with (
        runtime_for(_reporting_in(search, price_unit, fixed)) as runtime,
        compiling_beside(kind, own, runtime),
    ):
        runtime.share_of_time = 0.3 if slow else 1 - kind.time_for_bounds
        relaxed = relax(own, runtime, pricing_steps(kind, search, share), share)
        has_past = problem.published.any() or problem.running is not None

        def searched(relaxed: Relaxed, share: float) -> tuple[Landscape, Candidate, Solution]:
            landscape = kind(own, relaxed)
            bound = (relaxed.bound if kind.is_priced else kind.least_value) - fixed
            swarm = Swarm(landscape, adjust(budget_for(landscape, search, share)), runtime)
            best = swarm.run(
                landscape.known() if has_past else None,
                partial(_is_proven, landscape, bound, fixed),
            )
            return landscape, best, solution_at(problem, best.starts, best.running)

        def is_far_from(relaxed: Relaxed) -> bool:
            is_wide = solution.value - price_unit * relaxed.bound > WIDE_GAP * abs(solution.value)
            return kind.is_priced and is_wide and solution.violation <= landscape.least_violation

        landscape, best, solution = searched(relaxed, share)
        if share < 0.5 and is_far_from(relaxed):
            # The news may have left the old prices far behind.
            afresh = relax(
                replace(own, prices=None), runtime, pricing_steps(kind, search, SECOND_SHARE)
            )
            relaxed = max(relaxed, afresh, key=lambda one: one.bound)
            if kind.commits and solution.shortfall_mw > TOLERANCE and is_far_from(relaxed):
                # Led by those, a short walk may never have made up the reserve.
                again = searched(afresh, SECOND_SHARE)
                landscape, best, solution = (
                    again if again[1].beats(best) else (landscape, best, solution)
                )
        runtime.share_of_time = 1
        if slow:
            solution = with_ramps_in_mind(
                problem, solution, price_unit * (best.value + fixed), runtime
            )
        if solution.violation <= landscape.least_violation and not kind.is_priced:
            if own_bounds := landscape.bounds(best.starts, share, runtime):
                listed = None if solution.violation else own_bounds[1]
                bound = min(own_bounds[0], solution.value)
                solution = replace(solution, bound=bound, listed_bound=listed)
        elif solution.violation <= landscape.least_violation:
            bound = max(price_unit * relaxed.bound, solution.bound or -inf)
            solution = replace(solution, bound=min(bound, solution.value))
            if not solution.violation:
                if not problem.lists_everything:
                    bound = price_unit * listed_bound(own, runtime, relaxed.prices)
                solution = replace(solution, listed_bound=bound)
        prices = ShadowPrices(*(price_unit * row for row in relaxed.prices))
        return replace(solution, prices=prices, compile_seconds=runtime.compile_seconds)


def _is_proven(landscape: Landscape, bound: float, fixed: float, best: Candidate) -> bool:
    """Neither `bound` nor a candidate's value holds the `fixed` value."""
    close = bound > -inf and best.value - bound <= CLOSED_GAP * abs(bound + fixed)
    return close and best.violation <= landscape.least_violation and best.shortfall_mw < 1e-5


def _reporting_in(search: Search, price_unit: float, fixed: float) -> Search:
    """The search, with progress told in the plant's currency."""
    if (listener := search.on_progress) is None:
        return search

    def tell(progress: Progress) -> None:
        best = None if progress.best is None else price_unit * (progress.best + fixed)
        listener(progress._replace(best=best))

    return replace(search, on_progress=tell)
