"""The expected cost as the swarm sees it: estimates that each particle centres on its own plan."""

from typing import Any

import numpy as np

from mpc_gms.solver.kernels.walk import Walk, padded
from mpc_gms.solver.objectives.expected_cost.bound import lower_bounds
from mpc_gms.solver.objectives.expected_cost.costing import NO_ADDS, Costing
from mpc_gms.solver.objectives.expected_cost.estimates import BANDS, KNOTS, Estimates, estimate
from mpc_gms.solver.objectives.expected_cost.periods import periods_of
from mpc_gms.solver.objectives.expected_cost.production import place_outages, produce
from mpc_gms.solver.objectives.expected_cost.walk import (
    Rivals,
    Trial,
    begin_expecting,
    lower_expected_cost,
)
from mpc_gms.solver.pace import Pace
from mpc_gms.solver.pricing.relaxation import Relaxed
from mpc_gms.solver.problem import Flags, Floats, Hourly, Ints, Problem, Work
from mpc_gms.solver.swarm.landscape import Habits, Landscape, Outcome, Surroundings

# Where a budget's prices are many, its rivals lie this share of them away.
RIVAL_DISTANCE = 1 / 16
# Tangent planes for the bound, and the most of them times units times periods.
FEWEST_PLANES, PLANES, MOST_PLANE_WORK = 4, 80, 3_000_000


class Expecting(Landscape):
    anneal = lower_expected_cost
    time_for_bounds = 0.12
    habits = Habits(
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
        return Outcome(Costing(problem.hourly).value_at(starts))

    @classmethod
    def start_values(cls, problem: Problem) -> Floats:
        assert problem.hourly is not None
        hourly, costing = problem.hourly, Costing(problem.hourly)
        costing.stand_at(problem.starts)
        adds = np.zeros((len(hourly.unit), len(costing.every_period)))
        costing.costs(costing.places, adds)
        for o in costing.store_of:
            adds[o] = costing.store_outage_adds(o)
        first_days = 7 * np.arange(problem.week_count) + hourly.weekday[:, None]
        total, of_day = np.pad(adds.cumsum(axis=1), [(0, 0), (1, 0)]), costing.periods.of_day
        first, end = (
            np.take_along_axis(total, of_day.take(days, mode="clip"), axis=1)
            for days in (first_days, first_days + hourly.days[:, None])
        )
        return np.asarray(end - first)

    def bounds(self, near: Ints, share: float, pace: Pace) -> tuple[float, float] | None:
        if np.isin(self._hourly.unit, self._hourly.store_unit).any():
            return None  # the cost is not convex in a store's size
        most = MOST_PLANE_WORK // periods_of(self._hourly)[0].capacity_mw.size
        planes = max(int(min(PLANES, most) * share * min(pace.search.effort, 1)), FEWEST_PLANES)
        return lower_bounds(self.problem, self._hourly, near, planes, pace)

    def new_surroundings(self) -> Surroundings:
        return _Centre(self.work, self._hourly)


class _Centre:
    def __init__(self, work: Work, hourly: Hourly) -> None:
        self._work, self._costing = work, Costing(hourly)
        periods, budgets = self._costing.periods, self._costing.budgets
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
        self._rivals = Rivals(
            span, padded(leads), padded((*by_outage, 2 * bool(budgets))), padded(leads)
        )
        trial = Trial(
            padded(count, np.int64), padded(count, np.int64), padded((count, BANDS)), padded(count)
        )
        self.arrays: tuple[Any, ...] = periods, self._near, self._rivals, trial

    def prepare(self, pace: Pace, walk: Walk) -> None:
        costing = self._costing
        loaded = costing.periods, costing.merit(costing.places), costing.loading
        pace.prepare(place_outages, costing.periods, costing.loading, walk.starts)
        pace.prepare(produce, *loaded, costing.every_period, NO_ADDS)
        pace.prepare(estimate, *loaded, walk.starts, self._near, self._adds[0])
        pace.prepare(begin_expecting, self._work, walk, 0.0)

    def score(self, walk: Walk) -> None:
        begin_expecting(self._work, walk, self._costing.value_at(walk.starts))

    def begin(self, walk: Walk) -> None:
        costing, rivals, adds = self._costing, self._rivals, self._adds
        costing.stand_at(walk.starts)
        merit = costing.merit(costing.places)
        estimate(costing.periods, merit, costing.loading, walk.starts, self._near, adds[0])
        costs = costing.loading.cost - costing.worth(costing.places)
        for o in costing.store_of:
            self._near.own[o] = costing.store_outage_adds(o)
        for side, sign in enumerate((-1, 1) if costing.budgets else ()):
            places = [
                place + sign * max(round(RIVAL_DISTANCE * len(budget.kinks)), 1)
                for budget, place in zip(costing.budgets, costing.places, strict=True)
            ]
            lead = np.bincount(rivals.span, costing.costs(places, adds[1]) - costs)
            rivals.lead[:, side], rivals.adds[:, :, side] = np.minimum(lead, 0), adds[1] - adds[0]
        begin_expecting(self._work, walk, float(costs.sum()))
