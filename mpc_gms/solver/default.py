"""The default solver: shadow prices first, then the swarm, then exact dispatch."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from mpc_gms.solver.objectives import landscape_of
from mpc_gms.solver.objectives.cost.slow_units import has_slow_units, with_ramps_in_mind
from mpc_gms.solver.pace import paced
from mpc_gms.solver.pricing.market import in_own_money
from mpc_gms.solver.pricing.relaxation import listed_bound, relax
from mpc_gms.solver.problem import Problem, ShadowPrices, Solution
from mpc_gms.solver.search import Progress, Search
from mpc_gms.solver.solutions import solution_at
from mpc_gms.solver.swarm.budget import Budget, budget_for, pricing_steps, share_of_work
from mpc_gms.solver.swarm.candidate import Candidate
from mpc_gms.solver.swarm.swarm import Swarm

CLOSED_GAP, WIDE_GAP = 1e-7, 0.02


def solve(
    problem: Problem, search: Search, adjust: Callable[[Budget], Budget] = lambda budget: budget
) -> Solution:
    """`adjust` lets a benchmark take a part of the search away."""
    own, money = in_own_money(problem)
    fixed, share = float(own.fixed_value.sum()), share_of_work(problem, search)
    with paced(_reporting_in(search, money, fixed)) as pace:
        kind, slow = landscape_of(problem), has_slow_units(problem)
        pace.share_of_time = 0.3 if slow else 1 - kind.time_for_bounds
        relaxed = relax(own, pace, pricing_steps(kind, search, share), share)
        land = kind(own, relaxed)
        bound = relaxed.bound if kind.is_priced else kind.least_value

        def is_proven(best: Candidate) -> bool:
            close = bound > -inf and best.value + fixed - bound <= CLOSED_GAP * abs(bound)
            return close and best.violation <= land.least_violation and best.shortfall_mw < 1e-5

        swarm = Swarm(land, adjust(budget_for(land, search, share)), pace)
        has_past = problem.published.any() or problem.running is not None
        best = swarm.run(land.known() if has_past else None, is_proven)
        solution = solution_at(problem, best.starts, best.running)
        pace.share_of_time = 1
        if slow:
            solution = with_ramps_in_mind(problem, solution, money * (best.value + fixed), pace)
        if solution.violation <= land.least_violation and not kind.is_priced:
            if own_bounds := land.bounds(best.starts, share, pace):
                listed = None if solution.violation else own_bounds[1]
                solution = replace(
                    solution, bound=min(own_bounds[0], solution.value), listed_bound=listed
                )
        elif solution.violation <= land.least_violation:
            if share < 0.5 and solution.value - money * bound > WIDE_GAP * abs(solution.value):
                # The news may have left the old prices far behind.
                steps = pricing_steps(kind, search, 0.4)
                afresh = relax(replace(own, prices=None), pace, steps)
                relaxed = max(relaxed, afresh, key=lambda one: one.bound)
            bound = max(money * relaxed.bound, solution.bound or -inf)
            solution = replace(solution, bound=min(bound, solution.value))
            if not solution.violation:
                if not problem.lists_everything:
                    bound = money * listed_bound(own, pace, relaxed.prices)
                solution = replace(solution, listed_bound=bound)
        prices = ShadowPrices(*(money * row for row in relaxed.prices))
        return replace(solution, prices=prices, compile_seconds=pace.compile_seconds)


def _reporting_in(search: Search, money: float, fixed: float) -> Search:
    """The search, with progress told in the plant's currency."""
    if (listener := search.on_progress) is None:
        return search

    def tell(progress: Progress) -> None:
        best = None if progress.best is None else money * (progress.best + fixed)
        listener(progress._replace(best=best))

    return replace(search, on_progress=tell)
