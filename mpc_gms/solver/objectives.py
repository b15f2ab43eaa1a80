"""The landscapes of the reserve and cost objectives."""

from typing import Any

import numpy as np

from mpc_gms.solver.kernels.costing import Switching, begin_costing, lower_cost
from mpc_gms.solver.kernels.levelling import Levels, begin_levelling, level
from mpc_gms.solver.kernels.recommit import new_trial
from mpc_gms.solver.kernels.screening import Screen
from mpc_gms.solver.kernels.walk import TOLERANCE, padded
from mpc_gms.solver.kernels.week_costs import Market, Weeks
from mpc_gms.solver.landscape import Habits, Landscape
from mpc_gms.solver.market import market_of
from mpc_gms.solver.problem import Floats, Ints, Problem, ShadowPrices, Work
from mpc_gms.solver.relaxation import Relaxed

MOST_PARTNERS = 128
FEW_UNITS = 10


class Levelling(Landscape):
    begin, anneal = begin_levelling, level

    habits = Habits(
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

    def new_state(self) -> tuple[Any, ...]:
        demand, count = self.problem.demand, self.problem.week_count
        gross_mw = self.problem.fleet.capacity_mw.sum(axis=0) - demand.net_peak_mw
        required_mw = demand.required_mw - demand.net_peak_mw
        screen = Screen(self._size_mw, *self._partners, padded(count + 1))
        return (Levels(self.lost_mw, gross_mw, required_mw, padded(count), screen),)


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


class Costing(Landscape):
    begin, anneal = begin_costing, lower_cost
    habits = Habits(
        move_work=8,
        sweeps=250,
        walks=48,
        particles=8,
        acceptance=0.045,
        cooling=20,
        penalty_rise=0.027,
        penalty_fall=0.0024,
    )

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        super().__init__(problem, relaxed)
        self.shortfall_price = problem.demand.shortfall_price
        self._market = market_of(problem, relaxed.prices.energy)
        marginal = _marginal_units(self._market, relaxed.prices)
        switches = problem.week_count * marginal.shape[1] ** 0.5 / 2
        self.choices += switches
        if not switches:
            # With every unit running, plans differ by little, and the last digits need the cold.
            self.habits = self.habits._replace(acceptance=0.1, cooling=300, walks=96)
        elif len(problem.fleet.min_mw) < FEW_UNITS:
            # Three units at a time are recommitted exactly, which is much of such a fleet.
            self.habits = self.habits._replace(sweeps=120)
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
