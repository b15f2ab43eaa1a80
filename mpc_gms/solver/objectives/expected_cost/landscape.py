"""The expected cost as the swarm sees it: estimates that each particle centres on its own plan."""

from typing import Any

import numpy as np

from mpc_gms.solver.kernels.walk import Walk, padded
from mpc_gms.solver.objectives.expected_cost.bound import lower_bounds
from mpc_gms.solver.objectives.expected_cost.estimates import BANDS, KNOTS, Estimates, estimate
from mpc_gms.solver.objectives.expected_cost.periods import periods_of
from mpc_gms.solver.objectives.expected_cost.plan_cost import NO_ADDS, PlanCost
from mpc_gms.solver.objectives.expected_cost.production import place_outages, produce
from mpc_gms.solver.objectives.expected_cost.walk import (
    RivalPrices,
    Trial,
    lower_expected_cost,
    tally_expected_cost,
)
from mpc_gms.solver.pricing.relaxation import Relaxed
from mpc_gms.solver.problem import Flags, Floats, Hourly, Ints, Problem, Work
from mpc_gms.solver.runtime import Runtime
from mpc_gms.solver.swarm.landscape import AnnealingParameters, Landscape, MoveEvaluator, Outcome

# Where a budget's prices are many, its rivals lie this share of them away.
RIVAL_DISTANCE = 1 / 16
# Tangent planes for the bound, and the most of them times units times periods.
FEWEST_PLANES, PLANES, MOST_PLANE_WORK = 4, 80, 3_000_000


class ExpectedCostLandscape(Landscape):
    """The mean cost over all hours and trips, searched on estimates and scored in full."""

    anneal = lower_expected_cost
    time_for_bounds = 0.12
    parameters = AnnealingParameters(
        move_work=6,
        sweeps=1500,
        walks=48,
        particles=8,
        acceptance=0.1,
        cooling=100,
        penalty_rise=0.06,
        penalty_fall=0.004,
        recentre_at=(0.4, 0.8),
    )

    def __init__(self, problem: Problem, relaxed: Relaxed) -> None:
        super().__init__(problem, relaxed)
        assert problem.hourly is not None
        self._hourly = problem.hourly

    @staticmethod
    def outcome(
        problem: Problem, starts: Ints, capacity_mw: Floats, running: Flags | None
    ) -> Outcome:
        assert problem.hourly is not None
        return Outcome(PlanCost(problem.hourly).value_at(starts))

    @classmethod
    def start_values(cls, problem: Problem) -> Floats:
        assert problem.hourly is not None
        hourly, plan_cost = problem.hourly, PlanCost(problem.hourly)
        plan_cost.stand_at(problem.starts)
        adds = np.zeros((len(hourly.unit), len(plan_cost.every_period)))
        plan_cost.costs(plan_cost.places, adds)
        for o in plan_cost.store_of:
            adds[o] = plan_cost.store_outage_adds(o)
        first_days = 7 * np.arange(problem.week_count) + hourly.weekday[:, None]
        total, of_day = np.pad(adds.cumsum(axis=1), [(0, 0), (1, 0)]), plan_cost.periods.of_day
        first, end = (
            np.take_along_axis(total, of_day.take(days, mode="clip"), axis=1)
            for days in (first_days, first_days + hourly.days[:, None])
        )
        return np.asarray(end - first)

    def bounds(self, near: Ints, share: float, runtime: Runtime) -> tuple[float, float] | None:
        if np.isin(self._hourly.unit, self._hourly.store_unit).any():
            return None  # the cost is not convex in a store's size
        most = MOST_PLANE_WORK // periods_of(self._hourly)[0].capacity_mw.size
        planes = max(int(min(PLANES, most) * share * min(runtime.search.effort, 1)), FEWEST_PLANES)
        return lower_bounds(self.problem, self._hourly, near, planes, runtime)

    def new_evaluator(self) -> MoveEvaluator:
        return _EstimatingEvaluator(self.work, self._hourly)


class _EstimatingEvaluator:
    def __init__(self, work: Work, hourly: Hourly) -> None:
        self._work, self._plan_cost = work, PlanCost(hourly)
        periods, budgets = self._plan_cost.periods, self._plan_cost.budgets
        count, units = periods.capacity_mw.shape
        by_outage = len(hourly.unit), count
        self._adds = np.zeros((1 + bool(budgets), *by_outage))
        self._near = Estimates(
            curve=padded((count, BANDS, KNOTS)),
            from_mw=padded((count, BANDS)),
            out_mw=padded((count, BANDS)),
            cost=padded(count),
            own=padded(by_outage),
            first_band=padded(by_outage, np.int64),
            mean_mw=padded(by_outage),
            firm_mw=padded(by_outage),
            level=padded(BANDS, np.int64),
            bend=padded(units),
        )
        is_tied = np.zeros(count, bool)  # to the period before
        for budget in budgets:
            is_tied[budget.periods[1:]] = True
        begins = np.isin(np.arange(count), [budget.periods[0] for budget in budgets]) & ~is_tied
        span = np.maximum(begins.cumsum() - 1, 0)
        leads = int(begins.sum()), 2
        self._rivals = RivalPrices(
            span, padded(leads), padded((*by_outage, 2 * bool(budgets))), padded(leads)
        )
        trial = Trial(
            padded(count, np.int64), padded(count, np.int64), padded((count, BANDS)), padded(count)
        )
        self.arrays: tuple[Any, ...] = periods, self._near, self._rivals, trial

    def prepare(self, runtime: Runtime, walk: Walk) -> None:
        plan_cost = self._plan_cost
        loaded = plan_cost.periods, plan_cost.merit(plan_cost.places), plan_cost.loading
        runtime.prepare(place_outages, plan_cost.periods, plan_cost.loading, walk.starts)
        runtime.prepare(produce, *loaded, plan_cost.every_period, NO_ADDS)
        runtime.prepare(estimate, *loaded, walk.starts, self._near, self._adds[0])
        runtime.prepare(tally_expected_cost, self._work, walk, 0.0)

    def score(self, walk: Walk) -> None:
        tally_expected_cost(self._work, walk, self._plan_cost.value_at(walk.starts))

    def begin(self, walk: Walk) -> None:
        plan_cost, rivals, adds = self._plan_cost, self._rivals, self._adds
        plan_cost.stand_at(walk.starts)
        merit = plan_cost.merit(plan_cost.places)
        estimate(plan_cost.periods, merit, plan_cost.loading, walk.starts, self._near, adds[0])
        costs = plan_cost.loading.cost - plan_cost.budget_value(plan_cost.places)
        for o in plan_cost.store_of:
            self._near.own[o] = plan_cost.store_outage_adds(o)
        for side, sign in enumerate((-1, 1) if plan_cost.budgets else ()):
            places = [
                place + sign * max(round(RIVAL_DISTANCE * len(budget.kinks)), 1)
                for budget, place in zip(plan_cost.budgets, plan_cost.places, strict=True)
            ]
            lead = np.bincount(rivals.span, plan_cost.costs(places, adds[1]) - costs)
            rivals.lead[:, side], rivals.adds[:, :, side] = np.minimum(lead, 0), adds[1] - adds[0]
        tally_expected_cost(self._work, walk, float(costs.sum()))
