"""A particle's local search, with one kind of walker for each objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpc_gms.solver.kernels.costing import Switching, begin_costing, lower_cost
from mpc_gms.solver.kernels.levelling import Levels, begin_levelling, level
from mpc_gms.solver.kernels.penalties import Stretch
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
from mpc_gms.solver.schedules import capacity_during_work, overlaps, without_overlaps
from mpc_gms.solver.tuning import TUNE

Seed = tuple[Ints, Flags]  # starts, and running units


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


def best_of(candidates: list[Candidate]) -> Candidate:
    """The first of equals."""
    best = candidates[0]
    for candidate in candidates[1:]:
        if candidate.beats(best):
            best = candidate
    return best


class Landscape(ABC):
    """What the walkers of one problem share, and how to make one."""

    begin: Callable[..., None]
    anneal: Callable[..., None]
    # Roughly what a move takes, against one that levels the reserve.
    move_work = 1.0
    sweeps = 1000.0  # moves in a walk, for each choice
    walks = 256  # in a first solve of a small problem

    @property
    def acceptance(self) -> float:
        return float(TUNE["hot"] * (1 if self.move_work == 1 else 0.3))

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
            mix=np.array([TUNE["mix0"], TUNE["mix1"], TUNE["mix2"]]),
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
            pace.prepare(type(land).anneal, *self._arguments(), _probing(0))

    def stand_at(self, seed: Seed) -> None:
        self.walk.starts[:], self.walk.running[:] = seed
        self.begin()

    def begin(self) -> None:
        """Score the walk's present schedule afresh, and take it as the best so far."""
        begin_walk(self._landscape.work, self.walk)
        type(self._landscape).begin(self._landscape.work, self.walk, *self._state)

    def anneal(self, stretch: Stretch) -> None:
        type(self._landscape).anneal(*self._arguments(), stretch)

    def set_penalties(self, temperature: float) -> None:
        """A little above what the shadow prices say that each rule is worth."""
        land, walk = self._landscape, self.walk
        weight = land.work.limit_weight[:, None]
        self.tally["link_penalty"] = least = TUNE["pen"] * temperature
        walk.limit_penalty[:] = TUNE["pi"] * land.prices.limit / weight + least
        worth = TUNE["mu"] * np.maximum(land.prices.capacity, 0) + least / land.typical_mw
        walk.shortfall_penalty[:] = np.minimum(worth, land.shortfall_price)

    def rises(self, moves: int, temperature: float) -> Floats:
        """What some moves from here would cost, of those that cost anything."""
        self.set_penalties(temperature)
        stretch = _probing(moves)
        self.anneal(stretch)
        rises = stretch.rises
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


def _probing(moves: int) -> Stretch:
    return Stretch(moves, 1.0, 1.0, 2**62, 0.0, 0.0, np.zeros(moves))


class Levelling(Landscape):
    begin, anneal = begin_levelling, level

    def new_state(self) -> tuple[Any, ...]:
        demand, count = self.problem.demand, self.problem.week_count
        gross_mw = self.problem.fleet.capacity_mw.sum(axis=0) - demand.net_peak_mw
        required_mw = demand.required_mw - demand.net_peak_mw
        return (Levels(self.lost_mw, gross_mw, required_mw, padded(count)),)


class Costing(Landscape):
    begin, anneal = begin_costing, lower_cost
    move_work, sweeps, walks = 8.0, 250.0, 64

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        super().__init__(problem, relaxed)
        self.shortfall_price = problem.demand.shortfall_price
        self._market = market_of(problem, relaxed.prices.energy)
        marginal = _marginal_units(self._market, relaxed.prices)
        switches = problem.week_count * marginal.shape[1] ** 0.5 * TUNE["switch"]
        self.choices += switches
        self._switching = Switching(marginal, switches / (self.choices or 1))

    def new_state(self) -> tuple[Any, ...]:
        market, count = self._market, self.problem.week_count
        weeks = Weeks(
            capacity_mw=padded(market.capacity_mw.shape),
            dual=padded(market.price.shape),
            unmet_mw=padded(market.price.shape),
            cost=padded(count),
            price=padded(count),
            interval=padded(count, np.int64),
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
