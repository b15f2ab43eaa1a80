"""What all particles of one search share: the problem, its prices and how to walk it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpc_gms.solver.candidate import Seed
from mpc_gms.solver.kernels.proposals import Guide
from mpc_gms.solver.kernels.walk import TOLERANCE
from mpc_gms.solver.problem import Problem
from mpc_gms.solver.relaxation import Relaxed
from mpc_gms.solver.schedules import capacity_during_work, overlaps, without_overlaps

# Of shifts, jumps and swaps. The rest of the moves rotate three outages.
MOVE_SHARES = 0.2, 0.25, 0.45


class Habits(NamedTuple):
    """How an objective is best searched. None of this depends on the size of a currency or unit."""

    move_work: float  # roughly what a move takes, in tenths of a microsecond
    sweeps: float  # moves in a walk, for each choice that a plan is made of
    walks: int  # in a first solve of a small problem
    particles: int  # likewise
    acceptance: float  # the share of worsening moves taken as a walk begins
    cooling: float  # how many times colder it ends
    penalty_rise: float  # of its logarithm, each time that a rule is found broken
    penalty_fall: float


class Landscape(ABC):
    """Each objective gives its two kernels, the arrays that they take, and its habits."""

    begin: Callable[..., None]
    anneal: Callable[..., None]
    habits: Habits

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        self.problem, self.work, self._relaxed = problem, problem.work, relaxed
        self.least_violation = float(problem.work.start_breach.min(axis=1).sum()) + TOLERANCE
        self.weeks_committed = problem.week_count * (problem.objective == "cost")
        self.lost_mw = problem.fleet.capacity_mw[problem.work.unit] - capacity_during_work(problem)
        movable = np.flatnonzero(np.isfinite(problem.work.start_cost).sum(axis=1) > 1)
        size = self.lost_mw[movable].max(axis=1), problem.work.weeks[movable]
        self.guide = Guide(
            movable=movable[np.lexsort(size[::-1])],
            likely=np.ascontiguousarray(np.vstack([relaxed.starts, *[self.known()[0]] * 2]).T),
            mix=np.cumsum(MOVE_SHARES),
            alike=max(len(movable) // 10, 3),
        )
        # How many choices a plan is made of, which sets the length of a walk.
        self.choices = float(len(movable))
        self.prices, self.shortfall_price = relaxed.prices, np.inf
        self.typical_mw = float(problem.fleet.capacity_mw.max(axis=1).mean()) or 1.0

    def seed(self, chance: np.random.Generator, at_random: bool) -> Seed:
        """Each unit as it answered to a different set of late prices, so that they do not herd."""
        work, (answers, units, _) = self.work, self._relaxed.running.shape
        answer = chance.integers(0, answers, (units,))
        starts = self._relaxed.starts[answer[work.unit], np.arange(len(work.unit))]
        if at_random:
            starts = without_overlaps(work, chance.integers(work.earliest, work.latest + 1))
        elif overlaps(work, starts):
            starts = without_overlaps(work, starts)
        return starts, self._relaxed.running[answer, np.arange(units), : self.weeks_committed]

    def known(self) -> Seed:
        """The earlier plan, completed by the units' last answer."""
        problem = self.problem
        starts = np.where(problem.published, problem.starts, self._relaxed.starts[-1])
        running = self._relaxed.running[-1].copy()
        if problem.running is not None:
            running[:, : problem.running.shape[1]] = problem.running
        starts = problem.starts if overlaps(self.work, starts) else starts
        return starts, running[:, : self.weeks_committed]

    @abstractmethod
    def new_state(self) -> tuple[Any, ...]:
        """The arrays that the objective's kernels take after the walk."""

    def settings(self) -> tuple[Any, ...]:
        """What the annealing kernel takes after those."""
        return ()
