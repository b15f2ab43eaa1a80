"""The reserve objective as the swarm sees it."""

import numpy as np

from mpc_gms.solver.kernels.walk import padded
from mpc_gms.solver.objectives.reserve.screening import Screen
from mpc_gms.solver.objectives.reserve.walk import Levels, level_reserve, tally_reserve
from mpc_gms.solver.pricing.relaxation import Relaxed
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, Work
from mpc_gms.solver.swarm.landscape import (
    AnnealingParameters,
    IncrementalEvaluator,
    Landscape,
    MoveEvaluator,
    Outcome,
)

MOST_PARTNERS = 128


class ReserveLandscape(Landscape):
    """The sum of squared reserves, which is least when the reserve is level."""

    anneal = level_reserve
    pricing_steps, is_priced = 120, True
    parameters = AnnealingParameters(
        move_work=4,
        sweeps=350,
        walks=256,
        particles=16,
        acceptance=0.2,
        cooling=100,
        penalty_rise=0.06,
        penalty_fall=0.004,
    )

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        super().__init__(problem, relaxed)
        self._size_mw = self.lost_mw.max(axis=1)
        self._partners = _partners(self.work, self.guide.movable, self._size_mw)

    @staticmethod
    def outcome(
        problem: Problem, starts: Ints, capacity_mw: Floats, running: Flags | None
    ) -> Outcome:
        return Outcome(float(((capacity_mw.sum(axis=0) - problem.demand.net_peak_mw) ** 2).sum()))

    def new_evaluator(self) -> MoveEvaluator:
        demand, count = self.problem.demand, self.problem.week_count
        gross_mw = self.problem.fleet.capacity_mw.sum(axis=0) - demand.net_peak_mw
        required_mw = demand.required_mw - demand.net_peak_mw
        screen = Screen(self._size_mw, *self._partners, padded(count + 1))
        levels = Levels(self.lost_mw, gross_mw, required_mw, padded(count), screen)
        return IncrementalEvaluator(self.work, tally_reserve, (levels,))


def _partners(work: Work, movable: Ints, size_mw: Floats) -> tuple[Ints, Ints]:
    """For each occurrence, others that differ from it and share weeks of its window."""
    count = len(movable)
    offsets = np.arange(1, max(count, 2))
    if count > MOST_PARTNERS:
        near = np.arange(1, MOST_PARTNERS // 4)
        far = np.linspace(MOST_PARTNERS // 4, count - MOST_PARTNERS // 4, MOST_PARTNERS // 2)
        offsets = np.concatenate([near, -near, far.astype(np.int64)])
    own, other = movable[:, None], movable[(np.arange(count)[:, None] + offsets) % max(count, 1)]
    closes = work.latest + work.weeks
    useful = (work.earliest[own] < closes[other]) & (work.earliest[other] < closes[own])
    useful &= (size_mw[own] != size_mw[other]) | (work.weeks[own] != work.weeks[other])
    partners = np.zeros((len(size_mw), len(offsets)), np.int64)
    partners[movable] = np.take_along_axis(other, np.argsort(~useful, axis=1, kind="stable"), 1)
    counts = np.zeros(len(size_mw), np.int64)
    counts[movable] = useful.sum(axis=1)
    return partners, counts
