"""The penalty mixed-integer particle swarm.

A particle holds a start week for each occurrence, and for the cost objective which units run.
In each generation it takes a velocity step towards its own best and its neighbours' on a ring,
and then anneals. Particles meet only between generations, so threads change nothing.
"""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np

from mpc_gms.solver.problem import Floats
from mpc_gms.solver.runtime import Runtime
from mpc_gms.solver.swarm.budget import Budget
from mpc_gms.solver.swarm.candidate import Candidate, InitialPlan, best_of
from mpc_gms.solver.swarm.crossover import with_better_parts
from mpc_gms.solver.swarm.landscape import Landscape
from mpc_gms.solver.swarm.particle import Particle

MOST_PROBES = 2000
PATIENCE = 8  # generations without a better plan, before the swarm scatters afresh
PRICED_SEEDS = 5  # any further particles start at random
LONG_WALKS = 3
SCOUTING_SHARES = 0.1, 0.3, 0.6  # of a walk
# Under a time limit, the search ends once this many fresh swarms have found the same best plan.
CONFIRMATIONS = 20
GENERATIONS_AFTER_MENDING = 6


class Swarm:
    """Particles on a ring, each of which learns from its neighbours."""

    def __init__(self, landscape: Landscape, budget: Budget, runtime: Runtime) -> None:
        self._landscape, self._budget, self._runtime = landscape, budget, runtime
        particles = budget.particles if landscape.choices else 1
        self._particles = [Particle(landscape, runtime, index) for index in range(particles)]
        self._moves, self._generations = budget.moves, budget.generations
        self._hot = self._cold = 1.0
        self._best: Candidate

    def run(self, known: InitialPlan | None, is_proven: Callable[[Candidate], bool]) -> Candidate:
        """The best plan found, which is never worse than the `known` one."""
        runtime = self._runtime
        self._particles[0].prepare()
        self._scatter(known)
        self._best = self._leader().best
        if not self._landscape.choices or is_proven(self._best):
            self._mend()
            return self._best
        self._calibrate()
        if runtime.search.time_limit is not None and self._budget.particles >= 4:
            self._scout()
        age = stale = confirmed = 0
        for generation in count(1):
            began, record = runtime.time_used, self._leader().best
            bests = [particle.best for particle in self._particles]
            runtime.map(partial(self._advance, bests=bests, age=age), self._particles)
            if generation == 1:
                self._lengthen_walks(runtime.time_used - began)
                self._mend()
            leader = self._pool_parts()
            confirmed *= not leader.beats(self._best)
            self._best = best_of([self._best, leader])
            age, stale = age + 1, 0 if leader.beats(record) else stale + 1
            done = runtime.time_used or generation / self._generations
            self._report(done)
            if (
                done >= 1
                or runtime.must_stop
                or is_proven(self._best)
                or confirmed >= CONFIRMATIONS
            ):
                break
            if stale >= PATIENCE:
                confirmed += not self._best.beats(leader)
                self._scatter(None)
                age = stale = 0
        return self._best

    def _report(self, done: float) -> None:
        self._runtime.report("searching", done, None if self._best.violation else self._best.value)

    def _scout(self) -> None:
        """A good plan soon: two particles walk first, briefly and then for longer."""
        scouts = self._particles[:2]
        for share in SCOUTING_SHARES:
            walk = partial(
                Particle.anneal, moves=int(share * self._moves), hot=self._hot, cold=self._cold
            )
            self._runtime.map(walk, scouts)
            self._best = best_of([self._best, *(scout.best for scout in scouts)])
            self._report(self._runtime.time_used)

    def _is_in_breach(self) -> bool:
        return self._best.violation > self._landscape.least_violation

    def _leader(self) -> Particle:
        best = best_of([particle.best for particle in self._particles])
        return next(particle for particle in self._particles if particle.best is best)

    def _scatter(self, known: InitialPlan | None) -> None:
        """A warm start sets every particle on the known plan; any other, the first alone."""

        def start(particle: Particle) -> None:
            if known and (particle.index == 0 or self._budget.heat < 1):
                particle.start_at(known)
            else:
                particle.start_at(
                    self._landscape.initial_plan(particle.random, particle.index >= PRICED_SEEDS)
                )

        self._runtime.map(start, self._particles)

    def _calibrate(self) -> None:
        """Set the temperatures from what moves cost near a local optimum."""
        first, acceptance = self._particles[0], self._landscape.parameters.acceptance
        probes = min(max(self._moves // 4, 200), MOST_PROBES)
        hot = _temperature(first.walker.rises(probes // 4, 0), acceptance) * self._budget.heat
        first.anneal(min(self._moves // 4, int(50 * self._landscape.choices)), hot, hot / 100)
        self._best = best_of([self._best, first.best])
        if self._landscape.parameters.recentre_at:
            first.walker.begin()
        self._hot = _temperature(first.walker.rises(probes, hot), acceptance)
        self._cold = self._hot / self._landscape.parameters.cooling

    def _advance(self, particle: Particle, bests: list[Candidate], age: int) -> None:
        index, tally = particle.index, particle.walker.tally
        if age and self._budget.flies:
            particle.fly_towards(best_of([bests[(index + k) % len(bests)] for k in (0, -1, 1)]))
        elif age:
            particle.walker.stand_at((particle.best.starts, particle.best.running))
        # Half of the particles never settle for what the swarm has not managed to avoid.
        settles = index % 2 == 0 and age > 0
        tally["violation_target"] = self._best.violation * (settles and self._is_in_breach())
        tally["shortfall_target"] = self._best.shortfall_mw * settles
        # No one temperature suits every fleet, so the walks differ in it.
        spread = 2 * min(max(24 / self._landscape.choices, 1) ** 3, 30)
        hot = self._hot * spread ** particle.random.uniform(-1, 1)
        hot *= self._budget.heat
        particle.anneal(self._moves, hot, min(self._cold, hot / 4))

    def _lengthen_walks(self, time_taken: float) -> None:
        """A large problem makes better use of time in longer walks than in more of them."""
        if time_taken and self._budget.particles < 8:
            left = 1 - self._runtime.time_used
            self._moves = int(self._moves * max(left / time_taken / LONG_WALKS, 1))

    def _mend(self) -> None:
        landscape, before = self._landscape, self._leader().best.violation
        if before > landscape.least_violation and len(landscape.guide.movable):
            self._particles[0].prepare_to_mend()
            self._runtime.map(Particle.mend, self._particles)
        after = self._leader().best.violation
        if after > landscape.least_violation:
            landscape.prices.limit[:] = 0  # they grew without end, and mean nothing
        if after < before - 1e-9:
            self._generations += GENERATIONS_AFTER_MENDING

    def _pool_parts(self) -> Candidate:
        leader = self._leader()
        others = [self._best, *(particle.best for particle in self._particles)]
        for other in others if self._budget.flies else ():
            if other is not leader.best:
                leader.best = with_better_parts(
                    self._landscape.work, leader.walker, leader.best, other
                )
        return leader.best


def _temperature(rises: Floats, acceptance: float) -> float:
    """The one at which this share of these rises is taken."""
    if not len(rises):
        return 1.0
    rises = np.sort(rises)[:: 1 + len(rises) // 400]
    ladder = np.geomspace(rises[0] / 20, 2 * rises[-1], 32)
    taken = np.exp(-np.minimum(rises / ladder[:, None], 50)).mean(axis=1)
    return float(np.exp(np.interp(acceptance, taken, np.log(ladder))))
