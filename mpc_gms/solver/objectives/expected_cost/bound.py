"""A proven lower bound on the expected cost.

That cost is convex in the units' capacities, so it lies above each of its tangent planes, and above
any mean of them. On a plane each outage finds its cheapest start alone. The planes are taken where
outages are spread over their starts so as to lower the cost, by exponentiated gradient steps
(Kivinen and Warmuth, 1997). Crews and limits are left out.

A plane touches at capacities that are whole steps of the grid. Its value and its slopes are then
exact, so the search's rounding plays no part in the proof.
"""

import numpy as np

from mpc_gms.solver.objectives.expected_cost.plan_cost import PlanCost
from mpc_gms.solver.objectives.expected_cost.production import produce
from mpc_gms.solver.problem import Floats, Hourly, Ints, Problem
from mpc_gms.solver.runtime import Runtime

# For the losses beyond the table's end, and for floating point.
SAFETY = 1e-7
STEP_SIZE = 0.6


def lower_bounds(
    problem: Problem, hourly: Hourly, near: Ints, planes: int, runtime: Runtime
) -> tuple[float, float]:
    """On the whole problem, and on its listed weeks. Budgets take their prices from `near`."""
    tangents, work = _Tangents(hourly, near), problem.work
    allowed = work.start_breach == work.start_breach.min(axis=1, keepdims=True)
    start_cost = np.where(allowed, work.start_cost, np.inf)
    spread, scale = allowed / allowed.sum(axis=1, keepdims=True), None
    mean: list[Floats] = [np.zeros(1)] * 2
    best = -np.inf, mean[0], mean[1]
    for count in range(planes):
        plane = tangents.at(spread)
        share = 4 / (count + 4)
        mean = [old + share * (new - old) for old, new in zip(mean, plane, strict=True)]
        for base, adds in (plane, mean):
            bound = base.sum() + (tangents.by_start(adds) + start_cost).min(axis=1).sum()
            best = max(best, (bound, base, adds), key=lambda one: one[0])
        if runtime.must_stop:
            break
        cost = np.where(allowed, tangents.by_start(plane[1]) + start_cost, 0)
        dearer = (cost - (spread * cost).sum(axis=1, keepdims=True)) * allowed
        usual = (spread * np.abs(dearer)).sum(axis=1, keepdims=True)
        scale = usual if scale is None else np.maximum(usual, 0.97 * scale)
        step = STEP_SIZE * (1 - count / planes) * dearer / np.maximum(scale, 1e-12)
        spread = spread * np.exp(-step.clip(-STEP_SIZE, STEP_SIZE))
        spread /= spread.sum(axis=1, keepdims=True)
    bound, base, adds = best
    listed = tangents.week < problem.listed
    least = (tangents.by_start(adds * listed) + problem.listed_start_cost).min(axis=1)
    part = base @ listed + least.sum() + problem.fixed_value[: problem.listed].sum()
    whole = bound + problem.fixed_value.sum()
    return float(whole - SAFETY * abs(whole)), float(part - SAFETY * abs(part))


class _Tangents:
    def __init__(self, hourly: Hourly, near: Ints) -> None:
        self._plan_cost = plan_cost = PlanCost(hourly)
        plan_cost.stand_at(near)
        periods, self._unit = plan_cost.periods, hourly.unit
        self.week, units = periods.week, len(periods.rate)
        days = 7 * np.arange(len(hourly.net_mw)) + hourly.weekday[:, None]
        self._first = periods.of_day.take(days, mode="clip")
        self._end = periods.of_day.take(days + hourly.days[:, None], mode="clip")
        self._lost_mw = np.minimum(periods.capacity_mw.T[hourly.unit], hourly.lost_mw[:, None])
        # With this table, and an outage of one step for each unit, what an outage adds is a slope.
        self._sloped = periods._replace(
            unserved_mwh=plan_cost.loads.hours_above().cumsum(axis=1),
            lost_mw=np.full(units, periods.step_mw),
            first_of_unit=np.arange(units + 1),
        )

    def at(self, spread: Floats) -> tuple[Floats, Floats]:
        """For these shares of each start: [d] with no outage, and [o, d] what one adds."""
        plan_cost, periods = self._plan_cost, self._plan_cost.periods
        count, rows = len(self.week), np.arange(len(spread))[:, None]
        begun, ended = (
            np.bincount((rows * (count + 1) + d).ravel(), spread.ravel(), rows.size * (count + 1))
            for d in (self._first, self._end)
        )
        working = (begun - ended).reshape(-1, count + 1).cumsum(axis=1)[:, :-1]
        left_mw = periods.capacity_mw.T.copy()
        np.subtract.at(left_mw, self._unit, working * self._lost_mw)
        # Rounding the running total keeps every step of the merit order close to where it was.
        merit, point_mw = plan_cost.merit(plan_cost.places), plan_cost.loading.capacity_mw
        order = merit.order[self.week]
        steps = np.take_along_axis(left_mw.T.clip(0), order, 1).cumsum(axis=1) / periods.step_mw
        np.put_along_axis(point_mw, order, np.diff(steps.round(), prepend=0) * periods.step_mw, 1)
        value, slope = plan_cost.costs(plan_cost.places), np.zeros(left_mw.shape)
        sloped = self._sloped._replace(capacity_mw=point_mw + periods.step_mw)
        produce(sloped, merit, plan_cost.loading, plan_cost.every_period, slope)
        base = value - (slope.T * (periods.capacity_mw - point_mw)).sum(axis=1)
        return base, slope[self._unit] * self._lost_mw

    def by_start(self, adds: Floats) -> Floats:
        """[o, t] from [o, d]."""
        total = np.pad(adds.cumsum(axis=1), [(0, 0), (1, 0)])
        return np.asarray(
            np.take_along_axis(total, self._end, 1) - np.take_along_axis(total, self._first, 1)
        )
