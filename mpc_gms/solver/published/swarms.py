"""The particle swarms: Yare's DPSO, MDPSO and MS-MDPSO, and the penalty PSO of Ekpenyong et al."""

import math

import numpy as np

from mpc_gms.solver.kernels.jit import inner, kernel, routine
from mpc_gms.solver.kernels.randomness import uniform
from mpc_gms.solver.problem import Floats
from mpc_gms.solver.published.population import (
    Population,
    fastest,
    fittest,
    gaussian,
    keep_if_better,
    replace,
    scatter,
    within,
)
from mpc_gms.solver.published.scoring import Scorer, fitness

PARTICLES = 30
SWARMS = 5
_ACCELERATION = 2
_INERTIA = 0.8
_MUTATION_RATE = 0.15
_CONVERGED = 0.01  # epsilon of the s(k) rule


@routine
def fly(
    scorer: Scorer, swarm: Population, p: int, leader: Floats, inertia: float, whole: bool
) -> None:
    """The velocity and position updates, with the velocity rounded in the discrete swarms."""
    for o in range(len(leader)):
        here, limit = swarm.flying[p, o], fastest(scorer, o)
        speed = inertia * swarm.velocity[p, o]
        speed += _ACCELERATION * uniform(swarm.stream) * (swarm.position[p, o] - here)
        speed += _ACCELERATION * uniform(swarm.stream) * (leader[o] - here)
        swarm.velocity[p, o] = min(max(np.rint(speed) if whole else speed, -limit), limit)
        swarm.flying[p, o] = within(scorer, o, here + swarm.velocity[p, o])


@kernel
def dpso(scorer: Scorer, swarm: Population, first: int, end: int, total: int) -> None:
    """Paper I, equations (7) and (8)."""
    _discrete(scorer, swarm, first, end, 0.0)


@kernel
def mdpso(scorer: Scorer, swarm: Population, first: int, end: int, total: int) -> None:
    """Paper I, equation (9): now and then a particle jumps to somewhere around the leader."""
    _discrete(scorer, swarm, first, end, _MUTATION_RATE)


@routine
def _discrete(scorer: Scorer, swarm: Population, first: int, end: int, mutation: float) -> None:
    if first == 0:
        scatter(scorer, swarm, True)
    for _ in range(first, end):
        leader = swarm.position[fittest(swarm, 0, swarm.size)]
        for p in range(swarm.size):
            fly(scorer, swarm, p, leader, _INERTIA, True)
            if uniform(swarm.stream) < mutation:
                for o in range(len(leader)):
                    jump = np.rint(gaussian(swarm.stream) * leader[o] / 2)
                    swarm.flying[p, o] = within(scorer, o, leader[o] + jump)
            keep_if_better(scorer, swarm, p, swarm.flying[p])


@kernel
def ms_mdpso(scorer: Scorer, swarms: Population, first: int, end: int, total: int) -> None:
    """Paper II, equations (12) to (15): each swarm has its own leader, seen mutated at times."""
    if first == 0:
        scatter(scorer, swarms, True)
    for _ in range(first, end):
        for begin in range(0, swarms.size, PARTICLES):
            leader = swarms.position[fittest(swarms, begin, begin + PARTICLES)]
            for p in range(begin, begin + PARTICLES):
                mutated = uniform(swarms.stream) < _MUTATION_RATE
                for o in range(len(leader)):
                    jump = np.ceil(gaussian(swarms.stream) * leader[o] / 2) if mutated else 0.0
                    swarms.trial[o] = leader[o] + jump
                fly(scorer, swarms, p, swarms.trial, _INERTIA, True)
                keep_if_better(scorer, swarms, p, swarms.flying[p])


@kernel
def penalty_pso(scorer: Scorer, swarm: Population, first: int, end: int, total: int) -> None:
    """Section 3 of the 2012 paper: continuous weeks, drawn to whole ones by a sine penalty."""
    # Each particle's penalty is kept apart from its fitness, because its weight s changes.
    fractions, weights = swarm.spare[: swarm.size], swarm.spare[swarm.size :]
    if first == 0:
        scatter(scorer, swarm, False)
        least = np.inf
        for p in range(swarm.size):
            fractions[p] = sine_penalty(swarm.position[p])
            least = min(least, fractions[p])
        weights[0] = weights[1] = 1 + least
    initial, s = weights[0], weights[1]
    for k in range(first, end):
        best = 0
        for p in range(swarm.size):
            if swarm.fitness[p] + s * fractions[p] < swarm.fitness[best] + s * fractions[best]:
                best = p
        for p in range(swarm.size):
            fly(scorer, swarm, p, swarm.position[best], 0.9 - 0.5 * k / total, False)
            score, fraction = fitness(scorer, swarm.flying[p]), sine_penalty(swarm.flying[p])
            if score + s * fraction < swarm.fitness[p] + s * fractions[p]:
                replace(swarm, p, swarm.flying[p], score)
                fractions[p] = fraction
        s = next_weight(s, initial, swarm.fitness[best], fractions[best])
    weights[1] = s


@kernel
def sine_penalty(position: Floats) -> float:
    """0 at whole numbers, and 1 for each that is halfway between two."""
    total = 0.0
    for week in position:
        total += (math.sin(2 * math.pi * (week - 0.25)) + 1) / 2
    return total


@inner
def next_weight(s: float, initial: float, score: float, fraction: float) -> float:
    """The s(k) rule: grow while the penalty is a noticeable part of the leader's score."""
    if s * fraction <= _CONVERGED * abs(score + s * fraction):
        return initial
    return min(s * math.exp(1 + fraction), 1e100)
