"""A particle's local search, with one kind of walker for each objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpc_gms.solver.kernels.costing import Switching, begin_costing, lower_cost
from mpc_gms.solver.kernels.levelling import Levels, begin_levelling, level
from mpc_gms.solver.kernels.proposals import Guide
from mpc_gms.solver.kernels.randomness import Stream
from mpc_gms.solver.kernels.recommit import new_trial
from mpc_gms.solver.kernels.rules import begin_walk
from mpc_gms.solver.kernels.walk import TOLERANCE, new_walk, padded
from mpc_gms.solver.kernels.week_costs import Market, Weeks
from mpc_gms.solver.market import market_of
from mpc_gms.solver.pace import Pace
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, ShadowPrices
from mpc_gms.solver.relaxation import Relaxed
from mpc_gms.solver.schedules import capacity_during_work
from mpc_gms.solver.tuning import TUNE

_NO_RISES = np.zeros(0)


class Candidate(NamedTuple):
    violation: float
    shortfall_mw: float
    value: float
    starts: Ints
    running: Flags

    def beats(self, other: "Candidate") -> bool:
        if abs(self.violation - other.violation) > TOLERANCE:
            return self.violation < other.violation
        if abs(self.shortfall_mw - other.shortfall_mw) > 100 * TOLERANCE:
            return self.shortfall_mw < other.shortfall_mw
        return self.value < other.value - 1e-11 * abs(other.value)


class Landscape(ABC):
    """What the walkers of one problem share, and how to make one."""

    begin: Callable[..., None]
    anneal: Callable[..., None]
    # Roughly what a move takes, against one that levels the reserve.
    move_work = 1.0

    def __init__(self, problem: Problem, relaxed: Relaxed | None) -> None:
        self.problem, self.work = problem, problem.work
        self.lost_mw = problem.fleet.capacity_mw[problem.work.unit] - capacity_during_work(problem)
        movable = np.flatnonzero(np.isfinite(problem.work.start_cost).sum(axis=1) > 1)
        size = self.lost_mw[movable].max(axis=1), problem.work.weeks[movable]
        likely = relaxed.starts.T if relaxed else np.zeros((len(problem.starts), 0), np.int64)
        self.guide = Guide(
            movable=movable[np.lexsort(size[::-1])],
            likely=np.ascontiguousarray(likely),
            mix=np.array([TUNE["mix0"], TUNE["mix1"], TUNE["mix2"]]),
            alike=max(len(movable) // 10, 3),
        )
        # How many choices a plan is made of, which sets the length of a walk.
        self.choices = float(len(movable))
        self.weeks_committed = 0

    @abstractmethod
    def new_state(self) -> tuple[Any, ...]:
        """The arrays that the objective's kernels take after the walk."""

    def settings(self) -> tuple[Any, ...]:
        """What the annealing kernel takes after those."""
        return ()


class Walker:
    def __init__(self, landscape: Landscape, stream: Stream) -> None:
        self._landscape, self._state = landscape, landscape.new_state()
        self.walk = new_walk(landscape.work, stream, landscape.weeks_committed)
        self.tally = self.walk.tally[0]

    def prepare(self, pace: Pace) -> None:
        land, walk = self._landscape, self.walk
        pace.prepare(begin_walk, land.work, walk)
        pace.prepare(type(land).begin, land.work, walk, *self._state)
        if land.choices:
            pace.prepare(type(land).anneal, *self._arguments(), 0, 1.0, 1.0, _NO_RISES)

    def stand_at(self, starts: Ints, running: Flags) -> None:
        self.walk.starts[:], self.walk.running[:] = starts, running
        self.begin()

    def begin(self) -> None:
        """Score the walk's present schedule afresh, and take it as the best so far."""
        begin_walk(self._landscape.work, self.walk)
        type(self._landscape).begin(self._landscape.work, self.walk, *self._state)

    def anneal(self, moves: int, hot: float, cold: float) -> None:
        type(self._landscape).anneal(*self._arguments(), moves, hot, cold, _NO_RISES)

    def rises(self, moves: int) -> Floats:
        """What some moves from here would cost, of those that cost anything."""
        rises = np.zeros(moves)
        penalty = self.tally["violation_penalty"]
        type(self._landscape).anneal(*self._arguments(), moves, 1.0, 1.0, rises)
        self.tally["violation_penalty"] = penalty
        return rises[np.isfinite(rises) & (rises > 1e-11 * abs(float(self.tally["value"])))]

    def best(self) -> Candidate:
        tally, walk = self.tally, self.walk
        scores = tally["best_violation"], tally["best_shortfall_mw"], tally["best_value"]
        violation, shortfall_mw, value = map(float, scores)
        return Candidate(
            violation, shortfall_mw, value, walk.best_starts.copy(), walk.best_running.copy()
        )

    def _arguments(self) -> tuple[Any, ...]:
        land = self._landscape
        return land.work, land.guide, self.walk, *self._state, *land.settings()


class Levelling(Landscape):
    begin, anneal = begin_levelling, level

    def new_state(self) -> tuple[Any, ...]:
        demand, count = self.problem.demand, self.problem.week_count
        gross_mw = self.problem.fleet.capacity_mw.sum(axis=0) - demand.net_peak_mw
        required_mw = demand.required_mw - demand.net_peak_mw
        return (Levels(self.lost_mw, gross_mw, required_mw, padded(count), padded(count)),)


class Costing(Landscape):
    begin, anneal = begin_costing, lower_cost
    move_work = 8.0

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        super().__init__(problem, relaxed)
        self.weeks_committed = problem.week_count
        self._market = market_of(problem, relaxed.prices.energy)
        marginal = _marginal_units(self._market, relaxed.prices)
        switches = problem.week_count * marginal.shape[1] ** 0.5 * TUNE["switch"]
        self.choices += switches
        soft = TUNE["soft"] * (relaxed.prices.capacity.max() + 0.05)
        self._switching = Switching(
            marginal, switches / (self.choices or 1), min(problem.demand.shortfall_price, soft)
        )

    def new_state(self) -> tuple[Any, ...]:
        market, count = self._market, self.problem.week_count
        weeks = Weeks(
            capacity_mw=padded(market.capacity_mw.shape),
            dual=padded(market.price.shape),
            unmet_mw=padded(market.price.shape),
            cost=padded(count),
            price=padded(count),
            interval=padded(count, np.int64),
            ready_mw=padded(count),
        )
        return market, weeks, new_trial(count)

    def settings(self) -> tuple[Any, ...]:
        return (self._switching,)


def _marginal_units(market: Market, prices: ShadowPrices) -> Ints:
    """For each week the units that may be switched, by how little a MW of them gains or loses."""
    free = (market.capacity_mw > 0) & ~market.must_run
    units = np.flatnonzero(free.any(axis=1))
    capacity_mw = market.capacity_mw[units]
    margin = prices.energy - market.marginal_cost[units, None]
    mw = np.minimum(
        np.maximum(margin * market.response[units, None], market.min_mw[units, None]), capacity_mw
    )
    net = market.no_load_cost[units, None] + (market.quadratic_cost[units, None] * mw - margin) * mw
    net -= prices.capacity * capacity_mw * ~market.quick_start[units, None]
    distance = np.where(free[units], np.abs(net) / np.maximum(capacity_mw, TOLERANCE), np.inf)
    return np.ascontiguousarray(units[np.argsort(distance, axis=0, kind="stable")].T)
