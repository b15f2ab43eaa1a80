"""How much the search does, from the size of the problem alone."""

from dataclasses import dataclass

import numpy as np

from mpc_gms.solver.problem import Problem
from mpc_gms.solver.search import Search
from mpc_gms.solver.tuning import TUNE
from mpc_gms.solver.walkers import Landscape

# A solve that starts from the published plan needs this much of a first one's work.
WARM_SHARE = 0.06
PRICING_STEPS = {"cost": 600, "reserve": 200, "risk": 100}
TIMED_PRICING_MULTIPLE = 3


@dataclass(frozen=True)
class Budget:
    particles: int
    generations: int  # without a time limit
    moves: int  # of each particle in each generation
    heat: float = 1.0  # below 1, the walks stay close to where they start
    flies: bool = True  # whether particles learn from each other


def share_of_work(problem: Problem, search: Search) -> float:
    """1 for a first plan; for a later one little, unless much of its work is new."""
    if search.time_limit is not None or (problem.prices is None and not problem.published.any()):
        return 1.0
    movable = np.isfinite(problem.work.start_cost).sum(axis=1) > 1
    return max(WARM_SHARE, (movable & ~problem.published).sum() / max(movable.sum(), 1))


def pricing_steps(problem: Problem, search: Search, share: float) -> int:
    multiple = min(search.effort, 4) if search.time_limit is None else TIMED_PRICING_MULTIPLE
    return max(int(PRICING_STEPS[problem.objective] * share * multiple * TUNE["steps"]), 1)


def budget_for(land: Landscape, search: Search, share: float) -> Budget:
    """Small problems get many short walks, and large ones a few long walks."""
    choices = max(land.choices, 8)
    particles = int(TUNE["particles"]) or (8 if choices <= 150 else 4 if choices <= 600 else 2)
    sweeps = land.sweeps * TUNE["flight"]
    generations = TUNE["gens"] or max(land.walks * min(40 / choices, 1) ** 0.5 / particles, 2)
    work = search.effort * share
    if work < 1:
        fewer = max(2, 2 * round(particles * work**0.4 / 2))
        work, particles = work * particles / fewer, fewer
        shorter = max(2, generations * work**0.7)
        sweeps, generations = sweeps * work * generations / round(shorter), shorter
    else:
        generations *= work
    heat = 1.0 if share > 0.5 else TUNE["warm"]
    return Budget(particles, round(generations), max(int(choices * sweeps), 200), heat)
