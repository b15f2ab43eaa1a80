"""What a plan is expected to cost and to lose, over every hour and every forced outage."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, inf

import numpy as np

from mpc_gms.analysis.budgets import Cap, within_budgets
from mpc_gms.analysis.production import Production, WeekOfProduction
from mpc_gms.analysis.risk import Floats, loss_grid
from mpc_gms.model.budget import allowances
from mpc_gms.model.horizon import Horizon
from mpc_gms.model.plan import Outage, PlannedWeek, Risk
from mpc_gms.model.shaving import shaved
from mpc_gms.model.storage import Storage
from mpc_gms.model.weeks import HOURS_PER_WEEK

# Entries of a week's table times units. Past it, a unit's size is shared between two entries.
MOST_WORK = 3e6
FEWEST_ENTRIES, MOST_ENTRIES = 4_000, 50_000
LEAST_OUTPUT_MW = 1e-9


@dataclass(frozen=True)
class Expectation:
    """Each figure is by listed week."""

    weeks: list[Production]
    fuel: Floats
    co2_t: Floats
    output_mw: list[dict[str, float]]
    rounded_to_mw: float | None

    def rated(
        self, weeks: Sequence[PlannedWeek], risk: Risk
    ) -> tuple[tuple[PlannedWeek, ...], Risk]:
        """The weeks and their totals, with the hourly figures of risk."""
        figures = [
            {"eue_mwh": one.unserved_mwh, "lolh": one.hours_lost, "lole_days": one.days_lost}
            for one in self.weeks
        ]
        totals = {name: fsum(week[name] for week in figures) for name in figures[0]}
        return (
            tuple(week.model_copy(update=own) for week, own in zip(weeks, figures, strict=True)),
            risk.model_copy(update=totals | {"hours_rounded_to_mw": self.rounded_to_mw}),
        )


def expectation(horizon: Horizon, outages: Sequence[Outage]) -> Expectation:
    """The expected fuel, CO2, output and lost load of each listed week, with these outages."""
    plant, conditions = horizon.plant, horizon.weeks[: horizon.listed]
    row = {unit.id: index for index, unit in enumerate(plant.equipment)}
    size_mw = np.array(horizon.ratings_mw(plant.equipment, nameplate=True), float)[
        :, : horizon.listed
    ]
    capacity_mw, store_mw = np.split(
        left_by_day(horizon, size_mw, outages, row), [len(plant.units)]
    )
    size_mw = size_mw[: len(plant.units)]
    rate = np.array([unit.forced_outage_rate for unit in plant.units], float)
    grids = [_grid(capacity_mw[:, t], rate) for t in range(horizon.listed)]
    fuel = _at_full_output(hourly_costs(horizon), size_mw)
    co2_t = _at_full_output(np.array([u.co2_t_per_h for u in plant.units]).T[:, :, None], size_mw)
    net_mw = _after_storage([week.hourly_net_mw for week in conditions], plant.storage, store_mw)
    weeks = within_budgets(
        [WeekOfProduction(capacity_mw[:, t], rate, mw, grids[t][0]) for t, mw in enumerate(net_mw)],
        fuel + plant.prices.co2 * co2_t,
        horizon.terms.unserved_energy,
        [
            Cap(sorted({row[name] for name in one.units}), one.weeks, one.mwh)
            for one in allowances(plant.budgets, horizon.start, horizon.listed)
        ],
    )
    energy_mwh = np.array([week.energy_mwh for week in weeks]).T
    return Expectation(
        weeks=weeks,
        fuel=(fuel * energy_mwh).sum(axis=0),
        co2_t=(co2_t * energy_mwh).sum(axis=0),
        output_mw=[
            {name: mw for name, mw in zip(row, week, strict=False) if mw > LEAST_OUTPUT_MW}
            for week in (energy_mwh.T / HOURS_PER_WEEK).tolist()
        ],
        rounded_to_mw=max((step_mw for step_mw, is_exact in grids if not is_exact), default=None),
    )


def hourly_costs(horizon: Horizon) -> Floats:
    """[coefficient, unit, listed week] with each week's fuel prices."""
    units = horizon.plant.units
    own = np.array([(u.no_load_cost, u.marginal_cost, u.quadratic_cost) for u in units], float)
    price = np.array(horizon.fuel_prices(units), float)[:, : horizon.listed]
    return np.asarray(
        own.T[:, :, None] + np.array([u.fuel_per_h for u in units]).T[:, :, None] * price
    )


def _grid(capacity_mw: Floats, rate: Floats) -> tuple[float, bool]:
    """Each week has its own, so that one odd derate does not slow or round the others."""
    if not (can_fail := (rate > 0) & capacity_mw.any(axis=1)).any():
        return 1.0, True
    entries = min(max(MOST_WORK / can_fail.sum(), FEWEST_ENTRIES), MOST_ENTRIES)
    return loss_grid(capacity_mw[can_fail], rate[can_fail], entries, entries)


def _after_storage(
    net_mw: list[Floats], stores: Sequence[Storage], store_mw: Floats
) -> list[Floats]:
    days = np.concatenate([week.reshape(-1, 24) for week in net_mw])
    power_mw = np.hstack([np.tile(store_mw[:, t], len(week)) for t, week in enumerate(net_mw)])
    left_mw = shaved(days, stores, power_mw).reshape(-1, HOURS_PER_WEEK)
    return np.split(left_mw, np.cumsum([len(week) for week in net_mw])[:-1])


def left_by_day(
    horizon: Horizon, size_mw: Floats, outages: Sequence[Outage], row: dict[str, int]
) -> Floats:
    """[unit, week, weekday] what is left by maintenance, trips and overrides."""
    lost_mw = np.zeros((len(row), 7 * horizon.listed))
    for outage in outages:
        if outage.unit in row:
            days = horizon.day_slice(outage.first_day, outage.last_day)
            lost_mw[row[outage.unit], days] += outage.derate_mw or inf
    by_weekday = lost_mw.reshape(len(row), -1, 7)
    for t, week in enumerate(horizon.weeks[: horizon.listed]):
        for name, daily_mw in week.lost_by_day.items():
            if name in row:
                by_weekday[row[name], t] += daily_mw
    return np.maximum(size_mw[:, :, None] - by_weekday, 0)


def _at_full_output(curves: Floats, size_mw: Floats) -> Floats:
    """[unit, week] for each MWh."""
    constant, linear, quadratic = curves
    hourly = constant + linear * size_mw + quadratic * size_mw**2
    return np.asarray(np.divide(hourly, size_mw, out=np.zeros(size_mw.shape), where=size_mw > 0))
