"""The penalty mixed-integer particle swarm.

A particle holds a start week for each occurrence, and for the cost objective which units run.
In each generation it takes a velocity step towards its own best and its neighbours' on a ring,
and then anneals. Particles meet only between generations, so threads change nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil

import numpy as np

from mpc_gms.solver.kernels.flight import fly, mend
from mpc_gms.solver.kernels.randomness import new_stream
from mpc_gms.solver.kernels.rules import begin_walk
from mpc_gms.solver.pace import Pace
from mpc_gms.solver.problem import Flags, Floats, Ints
from mpc_gms.solver.tuning import TUNE
from mpc_gms.solver.walkers import Candidate, Landscape, Walker

# A kernel cannot see the clock, so a walk is cut into pieces of about 20 ms.
WORK_IN_A_PIECE = 300_000
PROBES = 2000

Seed = tuple[Ints, Flags]


@dataclass(frozen=True)
class Budget:
    particles: int
    generations: int  # without a time limit
    moves: int  # of each particle in each generation
    flies: bool = True  # whether particles learn from each other


class Particle:
    def __init__(self, landscape: Landscape, seed: int, index: int) -> None:
        self.index = index
        self.walker = Walker(landscape, new_stream(seed, index))
        self.chance = np.random.default_rng([seed % 2**64, index])
        self.velocity = np.zeros(len(landscape.work.unit))
        self.best: Candidate


class Swarm:
    def __init__(
        self,
        landscape: Landscape,
        budget: Budget,
        pace: Pace,
        new_seed: Callable[[np.random.Generator], Seed],
    ) -> None:
        self._land, self._budget, self._pace, self._new_seed = landscape, budget, pace, new_seed
        self._particles = [
            Particle(landscape, pace.search.seed, i) for i in range(budget.particles)
        ]
        self._hot = self._cold = 1.0
        self._moves = budget.moves
        self._best: Candidate

    def run(self, known: list[Seed], is_proven: Callable[[Candidate], bool]) -> Candidate:
        """The best plan found, which is never worse than any that is `known`."""
        pace, budget, first = self._pace, self._budget, self._particles[0]
        first.walker.prepare(pace)
        self._seed(known)
        self._best = best_of([particle.best for particle in self._particles])
        if not self._land.choices or is_proven(self._best):
            return self._best
        walk = first.walker.walk
        pace.prepare(fly, self._land.work, walk, first.velocity, walk.starts, walk.starts, 1.0)
        self._calibrate()
        generation = age = stale = 0
        record = self._best
        while not pace.must_stop and not is_proven(self._best):
            if pace.search.time_limit is None and generation >= budget.generations:
                break
            bests = [particle.best for particle in self._particles]
            pace.map(partial(self._advance, bests=bests, age=age), self._particles)
            leader = best_of([particle.best for particle in self._particles])
            if budget.flies and TUNE["cross"]:
                leader = self._share_weeks(leader)
            self._best = best_of([self._best, leader])
            if generation == 0 and self._best.violation > 0:
                self._mend()
            generation, age = generation + 1, age + 1
            stale, record = (0, leader) if age == 1 or leader.beats(record) else (stale + 1, record)
            if TUNE["log"]:
                print(
                    generation,
                    round(pace.seconds, 2),
                    self._moves,
                    [(round(p.best.violation, 2), round(p.best.value)) for p in self._particles],
                )
            if stale >= TUNE["stale"]:
                self._seed([])
                age = stale = 0
            self._report(generation)
        return self._best

    def _report(self, generation: int) -> None:
        done = self._pace.time_used or generation / self._budget.generations
        self._pace.report("searching", done, None if self._best.violation else self._best.value)

    def _seed(self, known: list[Seed]) -> None:
        def seed(particle: Particle) -> None:
            is_known = known and particle.index % 2 == 0
            start = known[0] if is_known else self._new_seed(particle.chance)
            particle.walker.stand_at(*start)
            particle.best = particle.walker.best()
            particle.velocity[:] = 0

        for particle in self._particles:
            seed(particle)

    def _calibrate(self) -> None:
        """Set the temperatures from what moves cost near a local optimum."""
        particle = self._particles[0]
        walker = particle.walker
        rises = walker.rises(PROBES // 4)
        scale = float(np.median(rises)) if len(rises) else 1.0
        walker.tally["violation_penalty"] = walker.tally["shortfall_penalty"] = scale
        self._walk(
            particle,
            min(self._moves // 4, int(100 * self._land.choices)),
            1e-3 * scale,
            1e-6 * scale,
        )
        particle.best = best_of([particle.best, walker.best()])
        rises = walker.rises(PROBES)
        rises = rises if len(rises) else np.array([scale])
        self._hot, self._cold = _temperature(rises, TUNE["hot"]), _temperature(rises, TUNE["cold"])
        if TUNE["log"]:
            print(
                "T",
                self._hot,
                self._cold,
                np.quantile(rises, [0.01, 0.1, 0.5, 0.9]),
                self._pace.seconds,
            )
        for each in self._particles:
            each.walker.tally["violation_penalty"] = 10 * self._hot
            each.walker.tally["shortfall_penalty"] = self._hot

    def _advance(self, particle: Particle, bests: list[Candidate], age: int) -> None:
        walker, index = particle.walker, particle.index
        hot = self._hot * TUNE["first_hot"]
        if age:
            hot = self._hot * TUNE["spread"] ** -(2 * particle.chance.random())
            walker.walk.starts[:], walker.walk.running[:] = (
                particle.best.starts,
                particle.best.running,
            )
            if self._budget.flies:
                leader = best_of([bests[index - 1], bests[index], bests[(index + 1) % len(bests)]])
                share = min(TUNE["share"], 20 / max(len(particle.velocity), 1))
                own = particle.best.starts
                fly(self._land.work, walker.walk, particle.velocity, own, leader.starts, share)
            walker.begin()
        # Half of the particles never settle for what the swarm has not managed to avoid.
        settles = index % 2 == 0 and age > 0
        walker.tally["violation_target"] = self._best.violation * settles
        walker.tally["shortfall_target"] = self._best.shortfall_mw * settles
        self._walk(particle, self._moves, hot, min(self._cold, hot))
        particle.best = best_of([walker.best(), particle.best])

    def _walk(self, particle: Particle, moves: int, hot: float, cold: float) -> None:
        """Anneal, cooling sooner if the time limit would otherwise cut the walk short."""
        pace = self._pace
        pieces = ceil(moves * self._land.move_work / WORK_IN_A_PIECE)
        began, done = pace.time_used, 0.0
        while pieces and done < 1 - 1e-9 and not pace.must_stop:
            until = min(done + 1 / pieces, 1)
            temperatures = hot * (cold / hot) ** done, hot * (cold / hot) ** until
            particle.walker.anneal(moves // pieces, *temperatures)
            done = max(until, (pace.time_used - began) / (1 - began))

    def _mend(self) -> None:
        """Look for the least violation, with no thought for the value."""
        land, pace = self._land, self._pace
        if not len(land.guide.movable):
            return
        pace.prepare(mend, land.work, land.guide, self._particles[0].walker.walk, 0, 1.0, 1.0)
        moves = int(self._moves * land.move_work)
        pieces = max(ceil(moves / WORK_IN_A_PIECE), 1)
        temperatures = np.geomspace(0.3, 0.001, pieces + 1).tolist()

        def run(particle: Particle) -> None:
            walk = particle.walker.walk
            walk.starts[:] = particle.best.starts
            begin_walk(land.work, walk)
            for piece in range(pieces):
                if not pace.must_stop:
                    mend(
                        land.work,
                        land.guide,
                        walk,
                        moves // pieces,
                        *temperatures[piece : piece + 2],
                    )
            particle.walker.stand_at(walk.best_starts.copy(), particle.best.running)
            particle.best = best_of([particle.best, particle.walker.best()])

        pace.map(run, self._particles)
        self._best = best_of([self._best, *(particle.best for particle in self._particles)])

    def _share_weeks(self, leader: Candidate) -> Candidate:
        """Give the leader any part of the year that another particle does better on its own."""
        owner = next(particle for particle in self._particles if particle.best is leader)
        weeks, count = self._land.work.weeks, self._land.problem.week_count
        for other in [*(particle.best for particle in self._particles), self._best]:
            differ = np.flatnonzero(other.starts != leader.starts)
            first = np.minimum(other.starts, leader.starts)[differ]
            end = np.maximum(other.starts, leader.starts)[differ] + weeks[differ]
            straddled = np.cumsum(
                np.bincount(first + 1, minlength=count + 1) - np.bincount(end, minlength=count + 1)
            )
            cuts = [*np.unique(first[straddled[first] == 0]).tolist(), count]
            for begin, until in pairwise(cuts) if len(cuts) > 2 else ():
                starts, running = leader.starts.copy(), leader.running.copy()
                part = differ[(first >= begin) & (first < until)]
                starts[part], running[:, begin:until] = (
                    other.starts[part],
                    other.running[:, begin:until],
                )
                owner.walker.stand_at(starts, running)
                leader = best_of([leader, owner.walker.best()])
        owner.best = leader
        return leader


def best_of(candidates: list[Candidate]) -> Candidate:
    """The first of equals."""
    best = candidates[0]
    for candidate in candidates[1:]:
        if candidate.beats(best):
            best = candidate
    return best


def _temperature(rises: Floats, acceptance: float) -> float:
    """The one at which this share of these rises is taken."""
    ladder = np.geomspace(rises.min() / 20, rises.max(), 64)
    taken = np.exp(-np.minimum(rises / ladder[:, None], 50)).mean(axis=1)
    return float(np.exp(np.interp(acceptance, taken, np.log(ladder))))
