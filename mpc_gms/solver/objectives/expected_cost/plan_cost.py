"""One plan's expected cost on the search's grid, with a price found for each budget."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mpc_gms.solver.kernels.walk import padded
from mpc_gms.solver.objectives.expected_cost.periods import STEPS, periods_of
from mpc_gms.solver.objectives.expected_cost.production import (
    Loading,
    Merit,
    place_outages,
    produce,
)
from mpc_gms.solver.problem import EnergyLimit, Floats, Hourly, Ints

NO_ADDS = np.zeros((0, 0))
MERITS_KEPT = 32
MOST_ROUNDS = 6


class _Budget(NamedTuple):
    limit: EnergyLimit
    periods: range
    # At these prices a member changes place in the merit order. Between them its energy stays.
    kinks: Floats


class PlanCost:
    """A budget's price is held as the place of one of its kinks, which may lie between two."""

    def __init__(self, hourly: Hourly) -> None:
        self._hourly = hourly
        self.periods, self.loads = periods_of(hourly)
        outages, stores = np.nonzero(hourly.unit[:, None] == hourly.store_unit)
        self.store_of = dict(zip(outages.tolist(), stores.tolist(), strict=True))  # by outage
        self._power_mw = self.loads.power_mw
        if self.store_of:
            self.periods = self.periods._replace(unserved_mwh=self.periods.unserved_mwh.copy())
        count, units = self.periods.capacity_mw.shape
        self.loading = Loading(
            capacity_mw=padded((count, units)),
            cost=padded(count),
            energy_mwh=padded((count, units)),
            chance=padded((units + 1, STEPS)),
            entries=padded(units + 1, np.int64),
            most_mw=padded(units + 1),
            to_come=padded((2, STEPS + 2 * self.periods.margin + 2)),
        )
        self.every_period = np.arange(count)
        self.budgets = _budgets_of(hourly)
        self.places = [0.0] * len(self.budgets)
        self._merits: dict[tuple[float, ...], Merit] = {}

    def value_at(self, starts: Ints) -> float:
        self.stand_at(starts)
        return float(self.costs(self.places).sum())

    def stand_at(self, starts: Ints) -> None:
        """Place these outages, and find the prices. Budgets that share weeks take turns."""
        place_outages(self.periods, self.loading, starts)
        if self.store_of:
            self._power_mw = self.loads.power_mw.copy()
            for o, store in self.store_of.items():
                day = 7 * starts[o] + self.periods.weekday[o]
                first, end = self.periods.of_day[[day, day + self.periods.days[o]]]
                self._power_mw[store, first:end] = self._working_mw(o)[first:end]
            self.periods.unserved_mwh[:] = self.loads.unserved_mwh(self._power_mw)
        batches = list(_batches(self.budgets))
        for _ in range(MOST_ROUNDS if len(batches) > 1 else 1):
            before = list(self.places)
            for batch in batches:
                self._price(batch)
            if self.places == before:
                break

    def costs(self, places: list[float], adds: Floats = NO_ADDS) -> Floats:
        """By period, at these prices, less what the budgets' energy is worth at them."""
        produce(self.periods, self.merit(places), self.loading, self.every_period, adds)
        return self.loading.cost - self.budget_value(places)

    def store_outage_adds(self, o: int) -> Floats:
        """[d] with the other outages as they stand."""
        store, power_mw, costs = self.store_of[o], self._power_mw.copy(), []
        for mw in self._working_mw(o), self.loads.power_mw[store]:
            power_mw[store] = mw
            periods = self.periods._replace(unserved_mwh=self.loads.unserved_mwh(power_mw))
            produce(periods, self.merit(self.places), self.loading, self.every_period, NO_ADDS)
            costs.append(self.loading.cost.copy())
        return np.asarray(costs[0] - costs[1])

    def _working_mw(self, o: int) -> Floats:
        return np.asarray(self.loads.power_mw[self.store_of[o]] - self.periods.lost_mw[o]).clip(0)

    def budget_value(self, places: list[float]) -> Floats:
        budget_value = np.zeros(len(self.every_period))
        for budget, place in zip(self.budgets, places, strict=True):
            weeks = budget.limit.weeks
            mondays = self.periods.of_day[7 * weeks.start : 7 * weeks.stop : 7]
            budget_value[mondays] += _price_at(budget, place) * budget.limit.mwh / len(weeks)
        return budget_value

    def merit(self, places: list[float]) -> Merit:
        if (key := tuple(places)) not in self._merits:
            price = self._hourly.price.T.copy()
            for budget, place in zip(self.budgets, places, strict=True):
                weeks = budget.limit.weeks
                price[weeks.start : weeks.stop, budget.limit.units] += _price_at(budget, place)
            order = np.argsort(price, axis=1, kind="stable")
            price = np.minimum(np.take_along_axis(price, order, 1), self.periods.unserved_price)
            if len(self._merits) >= MERITS_KEPT:
                self._merits.clear()
            self._merits[key] = Merit(order, price)
        return self._merits[key]

    def _price(self, batch: list[int]) -> None:
        """For each, the first kink above which it is kept. The last answer is tried first."""
        bounds = {b: [0, len(self.budgets[b].kinks) - 1] for b in batch}
        tried = {b: min(int(self.places[b]), high - 1) for b, (_, high) in bounds.items()}
        is_first = True
        while open_ := [b for b, (low, high) in bounds.items() if low < high]:
            for b in open_:
                self.places[b] = tried[b] + 0.5
            which = np.concatenate([self.budgets[b].periods for b in open_])
            produce(self.periods, self.merit(self.places), self.loading, which, NO_ADDS)
            for b in open_:
                limit, periods, _ = self.budgets[b]
                used_mwh = self.loading.energy_mwh[periods.start : periods.stop, limit.units].sum()
                is_kept = int(used_mwh <= limit.mwh)
                bounds[b][is_kept] = tried[b] + 1 - is_kept
                tried[b] = tried[b] + 1 - 2 * is_kept if is_first else sum(bounds[b]) // 2
            is_first = False
        for b in batch:
            self.places[b] = bounds[b][0]


def cost_of_a_mw(hourly: Hourly, starts: Ints) -> Floats:
    """[t] what one more MW of load in each of the week's hours adds."""
    before, after = (
        PlanCost(hourly),
        PlanCost(replace(hourly, net_mw=tuple(mw + 1 for mw in hourly.net_mw))),
    )
    before.stand_at(starts)
    after.stand_at(starts)
    more = after.costs(before.places) - before.costs(before.places)
    return np.bincount(before.periods.week, more).astype(float)


def _price_at(budget: _Budget, place: float) -> float:
    return float(np.interp(place, np.arange(len(budget.kinks)), budget.kinks))


@lru_cache(maxsize=1)
def _budgets_of(hourly: Hourly) -> list[_Budget]:
    of_day, budgets = periods_of(hourly)[0].of_day, []
    for limit in hourly.limits:
        kinks = [np.zeros(1)]
        for price in np.unique(hourly.price[:, limit.weeks], axis=1).T:
            others = np.append(np.delete(price, limit.units), hourly.unserved_price)
            others = np.unique(np.minimum(others, hourly.unserved_price))
            kinks.append(np.subtract.outer(others, np.unique(price[limit.units])).ravel())
        periods = range(of_day[7 * limit.weeks.start], of_day[7 * limit.weeks.stop])
        budgets.append(_Budget(limit, periods, np.unique(np.concatenate(kinks).clip(0).round(9))))
    return budgets


def _batches(budgets: list[_Budget]) -> Iterator[list[int]]:
    """Sets of budgets that share no week."""
    left = sorted(range(len(budgets)), key=lambda b: budgets[b].periods.start)
    while left:
        batch: list[int] = []
        for b in left:
            if not batch or budgets[b].periods.start >= budgets[batch[-1]].periods.stop:
                batch.append(b)
        left = [b for b in left if b not in batch]
        yield batch
