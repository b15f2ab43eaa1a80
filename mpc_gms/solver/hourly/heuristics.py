"""MPSO, DE and GA as in Yare's dissertation (2010), paper III, with its parameters.

Each solves one hour at a time, from the last hour's output, with the balance as a penalty.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np
from numpy.random import Generator

from mpc_gms.solver.hourly.system import System, delivered_mw, depth_in_zones_mw, hourly_cost
from mpc_gms.solver.problem import Flags, Floats

ITERATIONS = 500
_BALANCE_PENALTY = 1000
_BITS = 16


@dataclass(frozen=True)
class Hour:
    """One hour's problem. A position holds each unit's output."""

    system: System  # with that hour alone
    low: Floats
    high: Floats
    deadline: float = np.inf

    def iterations(self, first: float, last: float) -> Iterator[float]:
        """A parameter that falls evenly, until the deadline."""
        for value in np.linspace(first, last, ITERATIONS):
            yield value
            if perf_counter() > self.deadline:
                return

    def allowed(self, positions: Floats) -> Floats:
        """Within reach, and at the nearer edge of a zone that it was in, if that is in reach."""
        positions = np.clip(positions, self.low, self.high)
        inside = depth_in_zones_mw(self.system, positions) > 0
        for zone in range(inside.shape[-1]):
            start, end = self.system.zone_from_mw[:, zone], self.system.zone_to_mw[:, zone]
            lower = (end > self.high) | (
                (positions - start < end - positions) & (start >= self.low)
            )
            positions = np.where(inside[..., zone], np.where(lower, start, end), positions)
        return positions

    def fitness(self, positions: Floats) -> Floats:
        imbalance = delivered_mw(self.system, positions) - self.system.load_mw
        return hourly_cost(self.system, positions) + _BALANCE_PENALTY * imbalance**2

    def random(self, count: int, random: Generator) -> Floats:
        return self.allowed(random.uniform(self.low, self.high, (count, len(self.low))))


Method = Callable[[Hour, Generator], Floats]


def hour_by_hour(system: System, method: Method, seed: int, deadline: float = np.inf) -> Floats:
    """[h, u] outputs from a method that sees one hour at a time."""
    random, output = np.random.default_rng(seed), np.empty_like(system.low_mw)
    for hour in range(len(output)):
        alone = system.hours(hour, hour + 1, output[hour - 1] if hour else None)
        until = perf_counter() + (deadline - perf_counter()) / (len(output) - hour)
        output[hour] = method(Hour(alone, alone.low_mw[0], alone.high_mw[0], until), random)
    return output


def mpso(hour: Hour, random: Generator) -> Floats:
    """Equations (13) to (17): a swarm whose leader is mutated."""
    positions = hour.random(30, random)
    velocities, fastest = np.zeros_like(positions), 0.2 * (hour.high - hour.low)
    bests, fitness = positions.copy(), hour.fitness(positions)
    for inertia in hour.iterations(0.9, 0.4):
        leader = bests[fitness.argmin()]
        mutated = random.random((len(positions), 1)) < 0.15
        leaders = leader + mutated * np.ceil(random.normal(size=positions.shape) * leader / 2)
        own, social = 2 * random.random((2, *positions.shape))
        velocities = (
            inertia * velocities + own * (bests - positions) + social * (leaders - positions)
        )
        velocities = np.clip(velocities, -fastest, fastest)
        positions = hour.allowed(positions + velocities)
        _keep_better(bests, fitness, positions, hour.fitness(positions))
    return np.asarray(bests[fitness.argmin()])


def de(hour: Hour, random: Generator) -> Floats:
    """Equations (10) to (12)."""
    members = hour.random(50, random)
    fitness = hour.fitness(members)
    for scale in hour.iterations(0.08, 0.02):
        picks = random.random((len(members),) * 2).argpartition(3, axis=1)[:, :3]
        first, second, base = members[picks.T]
        crossed = random.random(members.shape) < 0.8
        trials = hour.allowed(np.where(crossed, base + scale * (first - second), members))
        _keep_better(members, fitness, trials, hour.fitness(trials))
    return np.asarray(members[fitness.argmin()])


def ga(hour: Hour, random: Generator) -> Floats:
    """Section 3.1: 16 bits a unit, parents by rank, and children that displace the weakest."""
    size, length = 50, _BITS * len(hour.low)
    place_values = 2.0 ** np.arange(_BITS)[::-1] / (2**_BITS - 1)

    def decoded(strings: Flags) -> Floats:
        shares = strings.reshape(len(strings), -1, _BITS) @ place_values
        return hour.allowed(hour.low + shares * (hour.high - hour.low))

    strings = random.random((size, length)) < 0.5
    fitness = hour.fitness(decoded(strings))
    for mutation in hour.iterations(0.07, 0.01):
        # The better of two draws from a ranked list is chosen in proportion to its rank.
        mothers, fathers = strings[
            fitness.argsort()[random.integers(size, size=(2, 2, size)).min(0)]
        ]
        cuts = np.where(random.random(size) < 0.7, random.integers(1, length, size), length)
        children = np.where(np.arange(length) < cuts[:, None], mothers, fathers)
        children ^= random.random(children.shape) < mutation
        fitness = np.concatenate([fitness, hour.fitness(decoded(children))])
        survivors = fitness.argsort()[:size]
        strings, fitness = np.concatenate([strings, children])[survivors], fitness[survivors]
    return np.asarray(decoded(strings)[0])


def _keep_better(bests: Floats, fitness: Floats, trials: Floats, trial_fitness: Floats) -> None:
    better = trial_fitness <= fitness
    bests[better], fitness[better] = trials[better], trial_fitness[better]


METHODS: dict[str, Method] = {"mpso": mpso, "de": de, "ga": ga}
