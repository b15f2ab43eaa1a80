"""A particle's local search: its arrays, and the kernels that work on them."""

from typing import Any

import numpy as np

from mpc_gms.solver.kernels.penalties import CoolingStage
from mpc_gms.solver.kernels.randomness import new_stream
from mpc_gms.solver.kernels.rules import begin_walk
from mpc_gms.solver.kernels.walk import new_walk
from mpc_gms.solver.problem import Floats
from mpc_gms.solver.runtime import Runtime
from mpc_gms.solver.swarm.candidate import Candidate, InitialPlan
from mpc_gms.solver.swarm.landscape import Landscape

PENALTY_MARKUP, PENALTY_TEMPERATURES = 1.2, 3.0


class Walker:
    """Simulated annealing from one schedule (Kirkpatrick, Gelatt and Vecchi, 1983)."""

    def __init__(self, landscape: Landscape, seed: int, index: int) -> None:
        self._landscape, self._evaluator = landscape, landscape.new_evaluator()
        self.walk = new_walk(landscape.work, new_stream(seed, index), landscape.weeks_committed)
        self.tally = self.walk.tally[0]

    def prepare(self, runtime: Runtime) -> None:
        runtime.prepare(begin_walk, self._landscape.work, self.walk)
        self._evaluator.prepare(runtime, self.walk)

    def prepare_to_anneal(self, runtime: Runtime) -> None:
        runtime.prepare(type(self._landscape).anneal, *self._arguments(), _probing(0))

    def stand_at(self, plan: InitialPlan) -> None:
        self.walk.starts[:], self.walk.running[:] = plan
        self.begin()

    def begin(self) -> None:
        """Score the walk's present schedule afresh, and take it as the best so far."""
        begin_walk(self._landscape.work, self.walk)
        (self._evaluator.begin if self._landscape.choices else self._evaluator.score)(self.walk)

    def scored(self, plan: InitialPlan) -> Candidate:
        """Quicker than standing at it, but no walk can go on from there."""
        self.walk.starts[:], self.walk.running[:] = plan
        begin_walk(self._landscape.work, self.walk)
        self._evaluator.score(self.walk)
        return self.best()

    def anneal(self, stage: CoolingStage) -> None:
        type(self._landscape).anneal(*self._arguments(), stage)

    def set_penalties(self, temperature: float) -> None:
        """A little above what the shadow prices say that each rule is worth."""
        landscape, walk = self._landscape, self.walk
        weight = landscape.work.limit_weight[:, None]
        self.tally["link_penalty"] = least = PENALTY_TEMPERATURES * temperature
        walk.limit_penalty[:] = PENALTY_MARKUP * landscape.prices.limit / weight + least
        worth = (
            PENALTY_MARKUP * np.maximum(landscape.prices.capacity, 0) + least / landscape.typical_mw
        )
        walk.shortfall_penalty[:] = np.minimum(worth, landscape.shortfall_price)

    def rises(self, moves: int, temperature: float) -> Floats:
        """What some moves from here would cost, of those that cost anything."""
        self.set_penalties(temperature)
        stage = _probing(moves)
        self.anneal(stage)
        rises = stage.rises
        return rises[np.isfinite(rises) & (rises > 1e-11 * abs(float(self.tally["value"])))]

    def best(self) -> Candidate:
        tally, walk = self.tally, self.walk
        scores = tally["best_violation"], tally["best_shortfall_mw"], tally["best_value"]
        violation, shortfall_mw, value = map(float, scores)
        return Candidate(
            violation, shortfall_mw, value, walk.best_starts.copy(), walk.best_running.copy()
        )

    def _arguments(self) -> tuple[Any, ...]:
        landscape = self._landscape
        return landscape.work, landscape.guide, self.walk, *self._evaluator.arrays


def _probing(moves: int) -> CoolingStage:
    return CoolingStage(moves, 1.0, 1.0, 2**62, 0.0, 0.0, np.zeros(moves))
