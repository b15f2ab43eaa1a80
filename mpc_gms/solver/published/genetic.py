"""Yare's genetic algorithm: paper I's chromosome, with the operators and rates of paper III."""

import numpy as np

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.kernels.randomness import below, uniform
from mpc_gms.solver.published.population import Population, rank
from mpc_gms.solver.published.scoring import Scorer, fitness

CHROMOSOMES = 50
_CROSSOVER_RATE = 0.7


@kernel
def ga(scorer: Scorer, population: Population, first: int, end: int, total: int) -> None:
    """A position holds each gene's bits as a number. Children displace the weakest."""
    size, order, stream = population.size, population.order, population.stream
    genes, length = population.position, 0
    for o in range(genes.shape[1]):
        length += _bits(scorer, o)
    if first == 0:
        for p in range(size):
            for o in range(genes.shape[1]):
                genes[p, o] = below(stream, 1 << _bits(scorer, o))
            _evaluate(scorer, population, p)
        rank(order, size, population.fitness)
    for generation in range(first, end):
        mutation_rate = 0.07 - 0.06 * generation / total
        for child in order[size:]:
            # The better of two draws from a ranked list is chosen in proportion to its rank.
            mother = order[min(below(stream, size), below(stream, size))]
            father = order[min(below(stream, size), below(stream, size))]
            cut = below(stream, length) if uniform(stream) < _CROSSOVER_RATE else length
            for o in range(genes.shape[1]):
                gene = 0
                for bit in range(_bits(scorer, o) - 1, -1, -1):
                    gene |= int(genes[mother if cut > 0 else father, o]) & (1 << bit)
                    gene ^= int(uniform(stream) < mutation_rate) << bit
                    cut -= 1
                genes[child, o] = gene
            _evaluate(scorer, population, child)
        rank(order, 2 * size, population.fitness)


@inner
def _bits(scorer: Scorer, o: int) -> int:
    """Enough for each start in the window: 5 for half a year."""
    bits = 1
    while (1 << bits) <= scorer.high[o] - scorer.low[o]:
        bits += 1
    return bits


@routine
def _evaluate(scorer: Scorer, population: Population, p: int) -> None:
    for o in range(len(population.trial)):
        share = population.position[p, o] / ((1 << _bits(scorer, o)) - 1)
        population.trial[o] = scorer.low[o] + np.rint(share * (scorer.high[o] - scorer.low[o]))
    population.fitness[p] = fitness(scorer, population.trial)
