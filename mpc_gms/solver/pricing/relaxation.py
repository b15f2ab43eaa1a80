"""Lagrangian relaxation (Muckstadt and Koenig, 1977).

Demand, reserve and limits get prices, which each unit answers alone. Any prices give a lower bound.
Good ones also give the swarm its first plans and its marginal units.
"""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from mpc_gms.solver.dispatch.weekly import clearing_prices
from mpc_gms.solver.kernels.response import new_response, respond
from mpc_gms.solver.pricing.ascent import Ascent
from mpc_gms.solver.pricing.market import market_of
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, ShadowPrices
from mpc_gms.solver.runtime import Runtime

ANSWERS_KEPT, LATE = 32, 0.3  # from this last share of the steps
SHARE_OF_TIME = 1 / 6
UNITS_IN_A_BLOCK = 128
MOST_BLOCKS = 16
HIGHEST_LIMIT_PRICE = 1e6  # in steps; it grows without end where no plan keeps the limit


@dataclass(frozen=True)
class Relaxed:
    """The relaxation's prices and bound, and the units' answers to its last prices."""

    prices: ShadowPrices
    bound: float
    starts: Ints  # [answer, o] what the units answered to late prices
    running: Flags  # [answer, u, t]


class Dual:
    """The bound as a function of the prices, which are the rows of one array."""

    def __init__(self, problem: Problem, runtime: Runtime) -> None:
        self._runtime, demand = runtime, problem.demand
        # The square of a reserve m is the maximum over prices p of -p * m - p * p / 4.
        self._curvature = 0.25 * (problem.objective != "cost")
        if self._curvature:
            problem = _as_capacity_alone(problem)
        self.problem, self._work, self._market = problem, problem.work, market_of(problem)
        work, units = problem.work, len(problem.fleet.min_mw)
        lost_mw = problem.fleet.capacity_mw[work.unit] - self._market.working_mw
        self.size = work.weeks * lost_mw.max(axis=1)
        self._by_size = np.lexsort((-self.size, work.unit))
        self.starts = problem.starts.copy()
        self.running = np.zeros(problem.fleet.capacity_mw.shape, bool)
        blocks = min(2 ** max(int(np.log2(units / UNITS_IN_A_BLOCK)), 0), MOST_BLOCKS)
        ends = np.linspace(0, units, blocks + 1).astype(int).tolist()
        self._blocks = [
            (new_response(work, self.starts, self.running), ends[b], ends[b + 1])
            for b in range(blocks)
        ]
        limited = np.isfinite(work.limit)
        needed_mw = demand.net_peak_mw if self._curvature else demand.required_mw
        self._owed = np.vstack([demand.mean_mw, needed_mw, -np.where(limited, work.limit, 0)])
        self.lowest, self.highest = np.zeros((2, *self._owed.shape))
        self.highest[2:][limited] = np.inf
        if self._curvature:
            self.lowest[1], self.highest[1] = -np.inf, np.inf
        else:
            self.lowest[0], self.highest[0] = demand.lowest_price, demand.highest_price
            self.highest[1] = demand.shortfall_price
        self._fixed = float(problem.fixed_value.sum())
        prices = as_prices(self.lowest)
        runtime.prepare(respond, work, self._market, self._by_size, prices, *self._blocks[0])

    def at(self, rows: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and its slope in each of them."""
        shared = self._work, self._market, self._by_size, as_prices(rows)
        if len(self._blocks) == 1:
            answers = respond(*shared, *self._blocks[0])
        else:
            answers = sum(self._runtime.map(lambda block: respond(*shared, *block), self._blocks))
        slope = self._owed.copy()
        slope[0] -= self._market.wind_mw * (rows[0] > 0)
        slope[1] -= self._curvature * rows[1]
        bound = answers + self._fixed + float(np.vdot(rows, slope))
        slope[1] -= self._curvature * rows[1]
        for response, _, _ in self._blocks:
            slope[0] -= response.output_mw
            slope[1] -= response.ready_mw
            slope[2:] += response.used
        return bound, slope


def as_prices(rows: Floats) -> ShadowPrices:
    """The rows of a dual's array, by name."""
    return ShadowPrices(rows[0], rows[1], rows[2:])


def relax(problem: Problem, runtime: Runtime, steps: int, share: float = 1) -> Relaxed:
    """Climb the bound. `share` is how far the problem's own prices, if any, may be off."""
    dual = Dual(problem, runtime)
    rows, least_step = _first_prices(dual)
    highest = dual.highest.copy()
    highest[2:] = np.minimum(highest[2:], HIGHEST_LIMIT_PRICE * least_step[2:])
    step_scale = 1 if problem.prices is None else share**0.6
    ascent = Ascent(rows, dual.lowest, highest, least_step, step_scale)
    best, best_rows = -np.inf, ascent.rows
    starts: list[Ints] = []
    running: list[Flags] = []
    for step in count(1):
        bound, slope = dual.at(ascent.rows)
        if bound > best:
            best, best_rows = bound, ascent.rows
        done = 1 if runtime.must_stop else max(step / steps, runtime.time_used / SHARE_OF_TIME)
        if done >= 1 - LATE * (1 - (len(starts) + 1) / ANSWERS_KEPT):
            starts.append(dual.starts.copy())
            running.append(dual.running.copy())
        if done >= 1:
            break
        ascent.climb(slope, done)
        if step % 64 == 0:
            runtime.report("pricing", done)
    return Relaxed(as_prices(best_rows), best, np.array(starts), np.array(running))


def listed_bound(problem: Problem, runtime: Runtime, prices: ShadowPrices) -> float:
    """A bound on the listed weeks alone, wherever the outages go and whatever moving them costs."""
    listed = np.arange(problem.week_count) < problem.listed
    allowed = np.isfinite(problem.listed_start_cost)
    work = problem.work._replace(
        start_cost=problem.listed_start_cost,
        start_breach=np.where(allowed, 0, np.inf),
        earliest=allowed.argmax(axis=1),
        latest=problem.week_count - 1 - allowed[:, ::-1].argmax(axis=1),
    )
    fleet = problem.fleet._replace(capacity_mw=problem.fleet.capacity_mw * listed)
    cut = replace(problem, work=work, fleet=fleet, fixed_value=problem.fixed_value * listed)
    rows = np.vstack([prices.energy * listed, prices.capacity * listed, prices.limit])
    return Dual(cut, runtime).at(rows)[0]


def _as_capacity_alone(problem: Problem) -> Problem:
    """A fleet whose units count whether they run or not, and never gain by running."""
    fleet, nothing = problem.fleet, np.zeros(len(problem.fleet.min_mw))
    fleet = fleet._replace(
        must_run=np.zeros(fleet.must_run.shape, bool),
        quick_start=nothing == 0,
        no_load_cost=np.ones(fleet.capacity_mw.shape),
        marginal_cost=np.zeros(fleet.capacity_mw.shape),
        quadratic_cost=np.zeros(fleet.capacity_mw.shape),
        start_cost=nothing,
    )
    return replace(problem, fleet=fleet)


def _first_prices(dual: Dual) -> tuple[Floats, Floats]:
    """Prices to start from, and for each the size below which its steps stop shrinking."""
    problem, work = dual.problem, dual.problem.work
    capacity_mw = problem.fleet.capacity_mw
    out_mw = dual.size.sum() / problem.week_count
    typical_mw = dual.size.sum() / max(work.weeks.sum(), 1) or 1
    rows, least_step = np.zeros((2, *dual.lowest.shape))
    if problem.objective != "cost":
        rows[1] = -2 * (capacity_mw.sum(axis=0) - out_mw - problem.demand.net_peak_mw)
        least_step[1] = price = typical_mw
    else:
        price = 1
        least_step[0], least_step[1] = 0.1, 0.05
        if problem.prices is None:
            left_mw = capacity_mw * max(1 - out_mw / (capacity_mw.sum(axis=0).max() or 1), 0)
            rows[0] = clearing_prices(problem, slice(None), 0 * left_mw, left_mw)[1]
    least_step[2:] = 0.02 * price * typical_mw * work.limit_weight[:, None]
    return rows if problem.prices is None else np.vstack(problem.prices), least_step
