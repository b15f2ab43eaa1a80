"""How much the search does, from the size of the problem alone."""

from dataclasses import dataclass

import numpy as np

from mpc_gms.solver.problem import Problem
from mpc_gms.solver.search import Search
from mpc_gms.solver.swarm.landscape import Landscape

# A solve that starts from the published plan needs this much of a first one's work.
WARM_SHARE, WARM_HEAT = 0.06, 0.5
SMALL, LARGE = 150, 600  # choices
MOST_PRICING_MULTIPLE = 4


@dataclass(frozen=True)
class Budget:
    """The size of a swarm, and the length of its walks."""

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


def pricing_steps(kind: type[Landscape], search: Search, share: float) -> int:
    """How many steps the shadow prices climb."""
    limit = search.time_limit  # under a short one, rough prices leave more for the walks
    multiple = search.effort if limit is None else max(2 * limit**2, 0.5)
    return max(int(kind.pricing_steps * share * min(multiple, MOST_PRICING_MULTIPLE)), 1)


def budget_for(landscape: Landscape, search: Search, share: float) -> Budget:
    """Small problems get many short walks, and large ones a few long walks."""
    parameters, choices = landscape.parameters, max(landscape.choices, 8)
    particles = parameters.particles if choices <= SMALL else 4 if choices <= LARGE else 2
    walks = parameters.walks * min(SMALL / 4 / choices, 1) ** 0.5 * min(2 * SMALL / choices, 1)
    sweeps, generations = parameters.sweeps, max(walks / particles, 2)
    work = search.effort * share
    if work < 1:
        # Give up generations and particles first, since a short walk is of little use.
        walks = particles * generations * work
        particles = min(particles, max(2, 2 * int(walks**0.5 / 2)))
        generations = max(int(walks / particles), 1)
        sweeps *= walks / particles / generations
    else:
        generations *= work
    heat = 1.0 if share > 0.5 else WARM_HEAT
    return Budget(particles, round(generations), max(int(choices * sweeps), 200), heat)
