"""The default solver: shadow prices first, then the swarm, then exact dispatch."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mpc_gms.solver.market import in_own_money
from mpc_gms.solver.pace import paced
from mpc_gms.solver.problem import Problem, ShadowPrices, Solution
from mpc_gms.solver.relaxation import Relaxed, listed_bound, relax
from mpc_gms.solver.schedules import TOLERANCE, overlaps, without_overlaps
from mpc_gms.solver.search import Progress, Search
from mpc_gms.solver.solutions import solution_at
from mpc_gms.solver.swarm import Budget, Seed, Swarm
from mpc_gms.solver.tuning import TUNE
from mpc_gms.solver.walkers import Candidate, Costing, Landscape, Levelling

CLOSED_GAP = 1e-7
WARM_SHARE = 0.08


def solve(
    problem: Problem, search: Search, adjust: Callable[[Budget], Budget] = lambda budget: budget
) -> Solution:
    """`adjust` lets a benchmark take a part of the search away."""
    own, money = in_own_money(problem)
    fixed = float(own.fixed_value.sum())
    is_warm = problem.prices is not None or problem.published.any()
    effort = search.effort * (WARM_SHARE if is_warm and search.time_limit is None else 1)
    with paced(_reporting_in(search, money, fixed)) as pace:
        steps = (600 if problem.objective == "cost" else 200) * TUNE["steps"]
        relaxed = relax(own, pace, max(int(steps * min(effort, 4)), 1))
        land = _landscape(own, relaxed)
        least_violation = own.work.start_breach.min(axis=1).sum() + TOLERANCE

        # A level reserve makes a good seed for the least risk, but says nothing of its size.
        bound = 0 if own.objective == "risk" else relaxed.bound

        def is_proven(best: Candidate) -> bool:
            close = best.value + fixed - bound <= CLOSED_GAP * abs(bound)
            return close and best.violation <= least_violation and best.shortfall_mw <= TOLERANCE

        swarm = Swarm(land, adjust(_budget(land, effort)), pace, partial(_sampled, land, relaxed))
        best = swarm.run(_known(land, relaxed) if is_warm else [], is_proven)
        solution = solution_at(problem, best.starts, best.running)
        prices = ShadowPrices(*(money * row for row in relaxed.prices))
        if solution.violation > least_violation:
            prices = prices._replace(limit=0 * prices.limit)
        elif own.objective != "risk":
            listed = listed_bound(own, pace, relaxed.prices) if not solution.violation else None
            solution = replace(
                solution,
                bound=min(money * relaxed.bound, solution.value),
                listed_bound=None if listed is None else money * listed,
            )
        return replace(solution, prices=prices, compile_seconds=pace.compile_seconds)


def _landscape(problem: Problem, relaxed: Relaxed) -> Landscape:
    if problem.objective == "risk":
        from mpc_gms.solver.risk.landscape import Risking

        return Risking(problem, relaxed)
    return (Costing if problem.objective == "cost" else Levelling)(problem, relaxed)


def _budget(land: Landscape, effort: float) -> Budget:
    choices = max(land.choices, 1)
    particles = int(TUNE["particles"]) or (8 if choices <= 150 else 4 if choices <= 400 else 2)
    moves = choices * (2000 / land.move_work) * TUNE["flight"]
    generations = 8 if choices <= 400 else 2
    if effort < 1:
        particles = max(2, 2 * round(particles * effort**0.4 / 2))
        generations = max(2, round(generations * effort**0.4))
        moves *= effort**0.2
    return Budget(particles, round(generations * max(effort, 1)), max(int(moves), 200))


def _sampled(land: Landscape, relaxed: Relaxed, chance: np.random.Generator) -> Seed:
    """Each unit as it answered to a different set of late prices, so that they do not herd."""
    work, units = land.work, relaxed.running.shape[1]
    answer = chance.integers(0, len(relaxed.starts), (units,))
    starts = relaxed.starts[answer[work.unit], np.arange(len(work.unit))]
    if overlaps(work, starts):
        starts = without_overlaps(work, starts)
    return starts, relaxed.running[answer, np.arange(units), : land.weeks_committed]


def _known(land: Landscape, relaxed: Relaxed) -> list[Seed]:
    """The earlier plan, completed by the units' last answer."""
    problem = land.problem
    starts = np.where(problem.published, problem.starts, relaxed.starts[-1])
    running = relaxed.running[-1].copy()
    if problem.running is not None:
        running[:, : problem.running.shape[1]] = problem.running
    if overlaps(land.work, starts):
        starts = problem.starts
    return [(starts, running[:, : land.weeks_committed])]


def _reporting_in(search: Search, money: float, fixed: float) -> Search:
    """The search, with progress told in the plant's currency."""
    if (listener := search.on_progress) is None:
        return search

    def tell(progress: Progress) -> None:
        best = None if progress.best is None else money * (progress.best + fixed)
        listener(progress._replace(best=best))

    return replace(search, on_progress=tell)
