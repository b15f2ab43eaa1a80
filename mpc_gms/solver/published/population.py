"""What the methods keep, and the small steps that they share. Axis p is a member."""

import math
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.kernels.jit import inner, routine
from mpc_gms.solver.kernels.randomness import Stream, below, uniform
from mpc_gms.solver.problem import Floats, Ints
from mpc_gms.solver.published.scoring import Scorer, fitness


class Population(NamedTuple):
    """`size` members, and as many rows again for their offspring."""

    size: int
    position: Floats  # [p, o]
    fitness: Floats  # [p]
    order: Ints  # [p] the rows, best first once ranked
    # A particle's position is the best that it has found. It flies on from `flying`.
    flying: Floats  # [p, o]
    velocity: Floats  # [p, o]
    trial: Floats  # [o]
    spare: Floats  # [p] for a method's own use
    stream: Stream


def new_population(size: int, dimensions: int, stream: Stream) -> Population:
    rows = 2 * size
    return Population(
        size=size,
        position=np.zeros((rows, dimensions)),
        fitness=np.full(rows, np.inf),
        order=np.arange(rows),
        flying=np.zeros((rows, dimensions)),
        velocity=np.zeros((rows, dimensions)),
        trial=np.zeros(dimensions),
        spare=np.zeros(rows),
        stream=stream,
    )


@routine
def scatter(scorer: Scorer, population: Population, whole: bool) -> None:
    """Random positions and velocities, in whole weeks or not."""
    stream = population.stream
    for p in range(population.size):
        for o in range(len(population.trial)):
            week = random_week(scorer, stream, o)
            speed = fastest(scorer, o) * (2 * uniform(stream) - 1)
            if not whole:
                week = scorer.low[o] + uniform(stream) * (scorer.high[o] - scorer.low[o])
            population.position[p, o] = population.flying[p, o] = week
            population.velocity[p, o] = np.rint(speed) if whole else speed
        population.fitness[p] = fitness(scorer, population.position[p])


@inner
def random_week(scorer: Scorer, stream: Stream, o: int) -> float:
    """A start drawn evenly from the window."""
    return float(scorer.low[o] + below(stream, int(scorer.high[o] - scorer.low[o]) + 1))


@inner
def within(scorer: Scorer, o: int, week: float) -> float:
    """The nearest start in the window."""
    return float(min(max(week, scorer.low[o]), scorer.high[o]))


@inner
def fastest(scorer: Scorer, o: int) -> float:
    """A fifth of the window, but at least a week."""
    return float(max(np.rint(0.2 * (scorer.high[o] - scorer.low[o])), 1.0))


@inner
def gaussian(stream: Stream) -> float:
    """A standard normal draw (Box and Muller, 1958)."""
    return math.sqrt(-2 * math.log(uniform(stream))) * math.cos(2 * math.pi * uniform(stream))


@inner
def fittest(population: Population, first: int, end: int) -> int:
    """The best of the members from `first` up to `end`."""
    best = first
    for p in range(first, end):
        if population.fitness[p] < population.fitness[best]:
            best = p
    return best


@inner
def replace(population: Population, p: int, position: Floats, score: float) -> None:
    """Give member p this position and its score."""
    population.fitness[p] = score
    for o in range(len(position)):
        population.position[p, o] = position[o]


@routine
def keep_if_better(scorer: Scorer, population: Population, p: int, position: Floats) -> bool:
    """Give member p this position if it scores better, and say whether it did."""
    score = fitness(scorer, position)
    better = bool(score < population.fitness[p])
    if better:
        replace(population, p, position, score)
    return better


@routine
def rank(order: Ints, count: int, by: Floats) -> None:
    """Sort the first rows of `order`, least first. Most of them are in order already."""
    for place in range(1, count):
        row = order[place]
        while place > 0 and by[order[place - 1]] > by[row]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = row
