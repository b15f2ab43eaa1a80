"""Samuel and Rajan's hybrids: a swarm, then evolutionary programming or shuffled frog leaping."""

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.kernels.randomness import below, uniform
from mpc_gms.solver.problem import Floats
from mpc_gms.solver.published.population import (
    Population,
    fittest,
    gaussian,
    keep_if_better,
    random_week,
    rank,
    replace,
    scatter,
    within,
)
from mpc_gms.solver.published.scoring import Scorer, fitness, offender, violation
from mpc_gms.solver.published.swarms import fly

SWARM_ITERATIONS = 100
GENERATIONS = 1000
_BETA = 0.02
_CLIMBS = 10
_MEMEPLEXES = 5
_LEAPS = 10


@routine
def _swarm_step(scorer: Scorer, swarm: Population, iteration: int, total: int) -> bool:
    """Equations (16) to (18). False once the swarm's part of the run is over."""
    if iteration == 0:
        scatter(scorer, swarm, False)
    done = iteration / total * (SWARM_ITERATIONS + GENERATIONS) / SWARM_ITERATIONS
    if done >= 1:
        return False
    leader = swarm.position[fittest(swarm, 0, swarm.size)]
    for p in range(swarm.size):
        fly(scorer, swarm, p, leader, 1.0 - 0.9 * done, False)
        keep_if_better(scorer, swarm, p, swarm.flying[p])
    return True


@kernel
def pso_ep(scorer: Scorer, population: Population, first: int, end: int, total: int) -> None:
    """Steps 7 to 12: Gaussian offspring, then a stochastic tournament."""
    size, order, stream = population.size, population.order, population.stream
    for iteration in range(first, end):
        if _swarm_step(scorer, population, iteration, total):
            continue
        least = population.fitness[fittest(population, 0, 2 * size)]
        for place in range(size):
            parent, child = order[place], population.position[order[size + place]]
            # A penalised parent would otherwise scatter its child over the whole window.
            spread = _BETA * min(_relative(population.fitness[parent], least), 5.0)
            for o in range(len(child)):
                step = gaussian(stream) * spread * (scorer.high[o] - scorer.low[o])
                child[o] = within(scorer, o, population.position[parent, o] + step)
            _climb(scorer, population, child)
            population.fitness[order[size + place]] = fitness(scorer, child)
        least, losses = population.fitness[fittest(population, 0, 2 * size)], population.spare
        for p in range(2 * size):
            own, losses[p] = _relative(population.fitness[p], least), 0
            for _ in range(size):
                rival = _relative(population.fitness[below(stream, 2 * size)], least)
                losses[p] += own / (own + rival) >= uniform(stream)
        rank(order, 2 * size, losses)


@inner
def _relative(score: float, least: float) -> float:
    """The ratio of the two, in a form that also holds for profits, which are negative."""
    return 1 + (score - least) / (abs(least) + 1e-9)


@routine
def _climb(scorer: Scorer, population: Population, position: Floats) -> None:
    """The paper's hill climbing, which seeks a feasible schedule near an infeasible one."""
    breach = violation(scorer, position)
    for _ in range(_CLIMBS):
        if breach == 0:
            return
        o = offender(scorer, population.stream)
        week = position[o]
        position[o] = within(scorer, o, week + 2 * below(population.stream, 2) - 1)
        if violation(scorer, position) > breach:
            position[o] = week
        breach = violation(scorer, position)


@kernel
def pso_sfla(scorer: Scorer, frogs: Population, first: int, end: int, total: int) -> None:
    """Equations (19) and (20). The ranked frogs are dealt to the memeplexes like cards."""
    for iteration in range(first, end):
        if _swarm_step(scorer, frogs, iteration, total):
            continue
        rank(frogs.order, frogs.size, frogs.fitness)
        for memeplex in range(_MEMEPLEXES):
            for _ in range(_LEAPS):
                best = worst = frogs.order[memeplex]
                for place in range(memeplex, frogs.size, _MEMEPLEXES):
                    frog = frogs.order[place]
                    best = frog if frogs.fitness[frog] < frogs.fitness[best] else best
                    worst = frog if frogs.fitness[frog] >= frogs.fitness[worst] else worst
                leader = fittest(frogs, 0, frogs.size)
                if not (_leap(scorer, frogs, worst, best) or _leap(scorer, frogs, worst, leader)):
                    for o in range(len(frogs.trial)):
                        frogs.trial[o] = random_week(scorer, frogs.stream, o)
                    replace(frogs, worst, frogs.trial, fitness(scorer, frogs.trial))


@routine
def _leap(scorer: Scorer, frogs: Population, frog: int, towards: int) -> bool:
    for o in range(len(frogs.trial)):
        longest = (scorer.high[o] - scorer.low[o]) / 2
        step = uniform(frogs.stream) * (frogs.position[towards, o] - frogs.position[frog, o])
        frogs.trial[o] = frogs.position[frog, o] + min(max(step, -longest), longest)
    return keep_if_better(scorer, frogs, frog, frogs.trial)
