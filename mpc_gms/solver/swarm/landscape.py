"""What all particles of one search share: the problem, its prices and how to walk it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from mpc_gms.solver.kernels.proposals import MoveGuide
from mpc_gms.solver.kernels.walk import TOLERANCE, Walk
from mpc_gms.solver.pricing.relaxation import Relaxed
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, ShadowPrices, Work
from mpc_gms.solver.runtime import Runtime
from mpc_gms.solver.schedules import capacity_during_work, capacity_with, overlaps, without_overlaps
from mpc_gms.solver.swarm.candidate import InitialPlan

# Of shifts, jumps and swaps. The rest of the moves rotate three outages.
MOVE_SHARES = 0.2, 0.25, 0.45


class AnnealingParameters(NamedTuple):
    """How an objective is best searched. None of this depends on the size of a currency or unit."""

    move_work: float  # roughly what a move takes, in tenths of a microsecond
    sweeps: float  # moves in a walk, for each choice that a plan is made of
    walks: int  # in a first solve of a small problem
    particles: int  # likewise
    acceptance: float  # the share of worsening moves taken as a walk begins
    cooling: float  # how many times colder it ends
    penalty_rise: float  # of its logarithm, each time that a rule is found broken
    penalty_fall: float
    # Where a walk goes by estimates, the shares of it after which they are made anew.
    recentre_at: tuple[float, ...] = ()


class Outcome(NamedTuple):
    """What a choice of starts and running units comes to, without start costs and fixed value."""

    value: float
    running: Flags | None = None
    output_mw: Floats | None = None
    ready_mw: Floats | None = None  # [t] what counts as reserve, unless all that is available


class MoveEvaluator(Protocol):
    """What one particle keeps in order to weigh its moves."""

    arrays: tuple[Any, ...]  # what the annealing kernel takes after the walk

    def prepare(self, runtime: Runtime, walk: Walk) -> None:
        """Compile what the other two call."""

    def score(self, walk: Walk) -> None:
        """Add the objective's value at the walk's starts to its tally."""

    def begin(self, walk: Walk) -> None:
        """Score it, and make ready to anneal from there."""


class IncrementalEvaluator:
    """An evaluator that one kernel fills, and that stays exact as the walk moves."""

    def __init__(
        self, work: Work, begin: Callable[..., None], state: tuple[Any, ...], *settings: Any
    ) -> None:
        self._work, self._begin, self._state = work, begin, state
        self.arrays = *state, *settings

    def prepare(self, runtime: Runtime, walk: Walk) -> None:
        runtime.prepare(self._begin, self._work, walk, *self._state)

    def begin(self, walk: Walk) -> None:
        self._begin(self._work, walk, *self._state)

    score = begin


class Landscape(ABC):
    """Each objective gives an annealing kernel, its move evaluator, and its parameters."""

    anneal: Callable[..., None]
    parameters: AnnealingParameters
    pricing_steps = 100
    commits = False  # whether a plan also chooses the running units
    # Whether the shadow prices are in its own measure. If not, they are those of a level reserve,
    # which give good seeds and no bound.
    is_priced = False
    least_value = -np.inf
    time_for_bounds = 0.0  # a share of the limit

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        self.problem, self.work, self._relaxed = problem, problem.work, relaxed
        self.least_violation = float(problem.work.start_breach.min(axis=1).sum()) + TOLERANCE
        self.weeks_committed = problem.week_count * self.commits
        self.lost_mw = problem.fleet.capacity_mw[problem.work.unit] - capacity_during_work(problem)
        movable = np.flatnonzero(np.isfinite(problem.work.start_cost).sum(axis=1) > 1)
        size = self.lost_mw[movable].max(axis=1), problem.work.weeks[movable]
        self.guide = MoveGuide(
            movable=movable[np.lexsort(size[::-1])],
            likely=np.ascontiguousarray(np.vstack([relaxed.starts, *[self.known()[0]] * 2]).T),
            mix=np.cumsum(MOVE_SHARES),
            alike=max(len(movable) // 10, 3),
        )
        # How many choices a plan is made of, which sets the length of a walk.
        self.choices = float(len(movable))
        self.prices, self.shortfall_price = relaxed.prices, np.inf
        if not self.is_priced:
            self.prices = ShadowPrices(*(0 * row for row in self.prices))
        self.typical_mw = float(problem.fleet.capacity_mw.max(axis=1).mean()) or 1.0

    def initial_plan(self, random: np.random.Generator, at_random: bool) -> InitialPlan:
        """Each unit as it answered to a different set of late prices, so that they do not herd."""
        work, (answers, units, _) = self.work, self._relaxed.running.shape
        answer = random.integers(0, answers, (units,))
        starts = self._relaxed.starts[answer[work.unit], np.arange(len(work.unit))]
        if at_random:
            starts = without_overlaps(work, random.integers(work.earliest, work.latest + 1))
        elif overlaps(work, starts):
            starts = without_overlaps(work, starts)
        return starts, self._relaxed.running[answer, np.arange(units), : self.weeks_committed]

    def known(self) -> InitialPlan:
        """The earlier plan, completed by the units' last answer."""
        problem = self.problem
        starts = np.where(problem.published, problem.starts, self._relaxed.starts[-1])
        running = self._relaxed.running[-1].copy()
        if problem.running is not None:
            running[:, : problem.running.shape[1]] = problem.running
        starts = problem.starts if overlaps(self.work, starts) else starts
        return starts, running[:, : self.weeks_committed]

    @abstractmethod
    def new_evaluator(self) -> MoveEvaluator: ...

    @staticmethod
    @abstractmethod
    def outcome(
        problem: Problem, starts: Ints, capacity_mw: Floats, running: Flags | None
    ) -> Outcome: ...

    @classmethod
    def start_values(cls, problem: Problem) -> Floats:
        """[o, t] roughly what an outage adds from each start, with the others where they are."""
        work, capacity_mw = problem.work, capacity_with(problem, problem.starts)
        whole_mw, working_mw = problem.fleet.capacity_mw[work.unit], capacity_during_work(problem)
        adds = cls.weekly_adds(problem, capacity_mw, whole_mw, working_mw)
        total = np.pad(adds.cumsum(axis=1), [(0, 0), (1, 0)])
        ends = np.minimum(np.arange(problem.week_count) + work.weeks[:, None], problem.week_count)
        return np.asarray(np.take_along_axis(total, ends, axis=1) - total[:, :-1])

    @staticmethod
    def weekly_adds(
        problem: Problem, capacity_mw: Floats, whole_mw: Floats, working_mw: Floats
    ) -> Floats:
        """[o, t] from its unit's whole capacity to that during the work. This is the reserve's."""
        others_mw = capacity_mw.sum(axis=0) - capacity_mw[problem.work.unit]
        spare_mw = others_mw - problem.demand.net_peak_mw
        return np.asarray((spare_mw + working_mw) ** 2 - (spare_mw + whole_mw) ** 2)

    def bounds(self, near: Ints, share: float, runtime: Runtime) -> tuple[float, float] | None:
        """Of its own, if it is not priced: on the whole problem, and on the listed weeks."""
        return None
