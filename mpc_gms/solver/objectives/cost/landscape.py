"""The cost objective as the swarm sees it."""

import numpy as np

from mpc_gms.solver.dispatch.weekly import dispatch, ready_mw, weekly_value
from mpc_gms.solver.kernels.walk import TOLERANCE, padded
from mpc_gms.solver.kernels.week_costs import Market, Weeks
from mpc_gms.solver.objectives.cost.convex_adds import convex_adds
from mpc_gms.solver.objectives.cost.recommit import new_trial
from mpc_gms.solver.objectives.cost.walk import Switching, lower_cost, tally_cost
from mpc_gms.solver.pricing.market import market_of
from mpc_gms.solver.pricing.relaxation import Relaxed
from mpc_gms.solver.problem import Flags, Floats, Ints, Problem, ShadowPrices
from mpc_gms.solver.swarm.landscape import (
    AnnealingParameters,
    IncrementalEvaluator,
    Landscape,
    MoveEvaluator,
    Outcome,
)

FEW_UNITS = 10


class CostLandscape(Landscape):
    """Fuel, starts and priced shortfalls, with the running units chosen alongside the outages."""

    anneal = lower_cost
    pricing_steps, commits, is_priced = 400, True, True
    parameters = AnnealingParameters(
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
            self.parameters = self.parameters._replace(acceptance=0.1, cooling=300, walks=96)
        elif len(problem.fleet.min_mw) < FEW_UNITS:
            # Three units at a time are recommitted exactly, which is much of such a fleet.
            self.parameters = self.parameters._replace(sweeps=120)
        self._switching = Switching(marginal, switches / (self.choices or 1))

    @staticmethod
    def outcome(
        problem: Problem, starts: Ints, capacity_mw: Floats, running: Flags | None
    ) -> Outcome:
        running = (capacity_mw > 0) & (
            True if running is None else running | problem.fleet.must_run
        )
        output_mw = dispatch(problem, capacity_mw, running)
        value = float(weekly_value(problem, capacity_mw, running, output_mw).sum())
        return Outcome(value, running, output_mw, ready_mw(problem.fleet, capacity_mw, running))

    weekly_adds = staticmethod(convex_adds)

    def new_evaluator(self) -> MoveEvaluator:
        market, count = self._market, self.problem.week_count
        weeks = Weeks(
            capacity_mw=padded(market.capacity_mw.shape),
            dual=padded(market.price.shape),
            unmet_mw=padded(market.price.shape),
            cost=padded(count),
            price=padded(count),
            interval=padded(count, np.int64),
        )
        return IncrementalEvaluator(
            self.work, tally_cost, (market, weeks, new_trial(count)), self._switching
        )


def _marginal_units(market: Market, prices: ShadowPrices) -> Ints:
    """For each week the units that may be switched, by how little a MW of them gains or loses."""
    free = (market.capacity_mw > 0) & ~market.must_run
    units = np.flatnonzero(free.any(axis=1))
    capacity_mw = market.capacity_mw[units]
    margin = prices.energy - market.marginal_cost[units]
    mw = np.minimum(
        np.maximum(margin * market.response[units], market.min_mw[units, None]), capacity_mw
    )
    net = market.no_load_cost[units] + (market.quadratic_cost[units] * mw - margin) * mw
    net -= prices.capacity * capacity_mw * ~market.quick_start[units, None]
    distance = np.where(free[units], np.abs(net) / np.maximum(capacity_mw, TOLERANCE), np.inf)
    return np.ascontiguousarray(units[np.argsort(distance, axis=0, kind="stable")].T)
