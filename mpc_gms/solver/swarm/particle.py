"""One particle: a velocity step, then a walk that cools as its penalties harden."""

from math import ceil

import numpy as np

from mpc_gms.solver.kernels.flight import fly, mend
from mpc_gms.solver.kernels.penalties import CoolingStage
from mpc_gms.solver.kernels.rules import begin_walk
from mpc_gms.solver.runtime import Runtime
from mpc_gms.solver.schedules import overlaps
from mpc_gms.solver.swarm.candidate import Candidate, InitialPlan, best_of
from mpc_gms.solver.swarm.landscape import Landscape
from mpc_gms.solver.swarm.walker import Walker

# A kernel cannot see the clock, so a walk is cut into pieces of about 30 ms.
WORK_IN_A_PIECE = 300_000
LEAST_PIECES = 5
CLOSING_RISE = 0.3
RECENTRING_SHARE = 0.5  # of a full walk
ADAPTATIONS = 500  # of the penalties, in a walk
MOST_STARTS_FLOWN = 20
TURBULENCE, MOST_FOR_TURBULENCE = 0.25, 100  # a share of the flights; occurrences
MENDING_SWEEPS, MENDING_HOT, MENDING_COLD = 3000, 0.3, 0.001
_NO_RISES = np.zeros(0)


class Particle:
    """A position, a velocity and a best schedule (Kennedy and Eberhart, 1995), with a walker."""

    def __init__(self, landscape: Landscape, runtime: Runtime, index: int) -> None:
        self._landscape, self._runtime, self.index = landscape, runtime, index
        self.walker = Walker(landscape, runtime.search.seed, index)
        self.random = np.random.default_rng([runtime.search.seed % 2**64, index])
        self._velocity = np.zeros(len(landscape.work.unit))
        self.best: Candidate

    def prepare(self) -> None:
        landscape, walk = self._landscape, self.walker.walk
        self.walker.prepare(self._runtime)
        if landscape.choices:
            self._runtime.prepare(
                fly, landscape.work, walk, self._velocity, walk.starts, walk.starts, 1.0
            )
            self.walker.prepare_to_anneal(self._runtime)

    def start_at(self, plan: InitialPlan) -> None:
        self.walker.stand_at(plan)
        self.best = self.walker.best()
        self._velocity[:] = 0

    def fly_towards(self, leader: Candidate) -> None:
        walk, own = self.walker.walk, self.best
        walk.starts[:], walk.running[:] = own.starts, own.running
        # In a large fleet a step in every start would undo more than one walk can mend.
        share = MOST_STARTS_FLOWN / max(len(self._velocity), 1)
        fly(self._landscape.work, walk, self._velocity, own.starts, leader.starts, share)
        if len(walk.starts) <= MOST_FOR_TURBULENCE and self.random.random() < TURBULENCE:
            self._shift_a_run()
        self.walker.begin()

    def _shift_a_run(self) -> None:
        """Turbulence: outages that are packed end to end can only move by a week together."""
        work, starts = self._landscape.work, self.walker.walk.starts
        count = work.start_cost.shape[1]
        first, last = np.sort(self.random.integers(-count // 4, count + count // 4, 2))
        shifted = np.clip(starts + self.random.choice((-1, 1)), work.earliest, work.latest)
        possible = np.isfinite(work.start_cost[np.arange(len(starts)), shifted])
        shifted = np.where((first <= starts) & (starts <= last) & possible, shifted, starts)
        if not overlaps(work, shifted):
            starts[:] = shifted

    def anneal(self, moves: int, hot: float, cold: float) -> None:
        """It cools sooner if the time limit would otherwise cut it short."""
        runtime, parameters = self._runtime, self._landscape.parameters
        self.walker.set_penalties(hot)
        pieces = max(ceil(moves * parameters.move_work / WORK_IN_A_PIECE), LEAST_PIECES)
        every = max(moves // ADAPTATIONS, self._landscape.work.limit.size // 32, 16)
        began, done = runtime.time_used, 0.0
        # A short walk strays little, and takes less time than new estimates do.
        is_long = moves >= RECENTRING_SHARE * parameters.sweeps * self._landscape.choices
        recentrings = list(parameters.recentre_at if is_long else ())
        while done < 1 - 1e-9 and not runtime.must_stop:
            if recentrings and done > recentrings[0] - 1e-9:
                del recentrings[0]
                self.walker.begin()
                self.best = best_of([self.best, self.walker.best()])
            until = min(done + 1 / pieces, 1)
            temperatures = hot * (cold / hot) ** done, hot * (cold / hot) ** until
            # Towards the end penalties only rise, so that every rule is kept at the same time.
            rise = CLOSING_RISE if until > 0.81 else parameters.penalty_rise
            fall = parameters.penalty_fall * max(1 - until / 0.9, 0)
            stage = CoolingStage(moves // pieces, *temperatures, every, rise, fall, _NO_RISES)
            self.walker.anneal(stage)
            done = max(until, (runtime.time_used - began) / (1 - began))
        if parameters.recentre_at:
            found = self.walker.best()
            self.best = best_of([self.walker.scored((found.starts, found.running)), self.best])
        else:
            self.best = best_of([self.walker.best(), self.best])

    def prepare_to_mend(self) -> None:
        self._runtime.prepare(
            mend,
            self._landscape.work,
            self._landscape.guide,
            self.walker.walk,
            _unadapted(0, 1.0, 1.0),
        )

    def mend(self) -> None:
        """Look for the least violation, with no thought for the value."""
        landscape, walk = self._landscape, self.walker.walk
        moves = MENDING_SWEEPS * max(len(landscape.guide.movable), 20)
        pieces = ceil(moves / WORK_IN_A_PIECE)
        temperatures = np.geomspace(MENDING_HOT, MENDING_COLD, pieces + 1).tolist()
        walk.starts[:] = self.best.starts
        begin_walk(landscape.work, walk)
        walk.limit_penalty[:] = self.walker.tally["link_penalty"] = 1
        for piece in range(pieces):
            length = 0 if self._runtime.must_stop else moves // pieces
            mend(
                landscape.work,
                landscape.guide,
                walk,
                _unadapted(length, *temperatures[piece : piece + 2]),
            )
        self.walker.stand_at((walk.best_starts.copy(), self.best.running))
        self.best = best_of([self.best, self.walker.best()])


def _unadapted(moves: int, hot: float, cold: float) -> CoolingStage:
    return CoolingStage(moves, hot, cold, 2**62, 0.0, 0.0, _NO_RISES)
