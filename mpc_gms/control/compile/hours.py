"""A week's hours, reshaped to its forecast, and a horizon's as the arrays that the search takes."""

from collections.abc import Sequence
from math import inf

import numpy as np

from mpc_gms.model.budget import allowances
from mpc_gms.model.horizon import Horizon, Occurrence
from mpc_gms.model.hours import WeekOfHours
from mpc_gms.model.plant import Unit
from mpc_gms.model.weeks import HOURS_PER_WEEK
from mpc_gms.solver.problem import EnergyLimit, Floats, Hourly

_NONE = (0.0,) * HOURS_PER_WEEK


def net_load_mw(
    years: Sequence[WeekOfHours], peak_mw: float, mean_mw: float, wind_mw: float
) -> Floats:
    """[weather year, hour], for a week with this peak, mean and usable wind.

    One stretch and shift serves all the years, so that they still differ as they did.
    """
    load = np.array([year.load_mw for year in years])
    wind = np.array([year.wind_mw or _NONE for year in years])
    solar = np.array([year.solar_mw or _NONE for year in years])
    swing = load.max(axis=1).mean() - load.mean()
    stretch = (peak_mw - mean_mw) / swing if swing > 1e-9 * load.mean() else 1
    load = mean_mw + stretch * (load - load.mean())
    wind = wind * (wind_mw / wind.mean()) if wind.any() else wind + wind_mw
    return np.asarray(load - wind - solar)


def cost_curves(horizon: Horizon, units: list[Unit]) -> Floats:
    """[coefficient, u, t] for an hour, with fuel and CO2 priced in."""
    own = np.array([(u.no_load_cost, u.marginal_cost, u.quadratic_cost) for u in units], float)
    own += horizon.plant.prices.co2 * np.array([unit.co2_t_per_h for unit in units])
    burnt = np.array([unit.fuel_per_h for unit in units], float)
    return np.ascontiguousarray(
        own.T[:, :, None] + burnt.T[:, :, None] * horizon.fuel_prices(units)
    )


def compile_hours(horizon: Horizon, units: list[Unit], work: Sequence[Occurrence]) -> Hourly:
    """The arrays that the expected cost needs."""
    plant, weeks = horizon.plant, horizon.weeks
    row = {unit.id: index for index, unit in enumerate(units)}
    size_mw = np.array(horizon.ratings_mw(units, nameplate=True), float)
    capacity_mw = size_mw.repeat(7, axis=1)
    stores = np.array([row[store.id] for store in plant.storage], np.int64)
    capacity_mw[stores] = np.array([store.max_mw for store in plant.storage])[:, None]
    for t, week in enumerate(weeks):
        for name in week.lost_by_day.keys() & row.keys():
            capacity_mw[row[name], 7 * t : 7 * t + 7] -= week.lost_by_day[name]
    for outage in horizon.fixed:
        if outage.unit in row:
            days = horizon.day_slice(outage.first_day, outage.last_day)
            capacity_mw[row[outage.unit], days] -= outage.derate_mw or inf
    no_load, marginal, quadratic = cost_curves(horizon, units)
    store_mw, capacity_mw[stores] = capacity_mw[stores].clip(0), 0
    full_mw = np.where(size_mw > 0, size_mw, 1)
    return Hourly(
        net_mw=tuple(week.hourly_net_mw for week in weeks),
        capacity_mw=np.maximum(capacity_mw, 0),
        price=no_load / full_mw + marginal + quadratic * full_mw,
        rate=np.array([unit.forced_outage_rate for unit in units], float),
        unserved_price=horizon.terms.unserved_energy,
        unit=np.array([row[one.order.unit] for one in work], np.int64),
        lost_mw=np.array([one.order.derate_mw or inf for one in work], float),
        weekday=np.array([one.weekday for one in work], np.int64),
        days=np.array([one.order.days for one in work], np.int64),
        stores=plant.storage,
        store_unit=stores,
        store_mw=store_mw,
        limits=tuple(
            EnergyLimit(np.unique([row[name] for name in one.units]), one.weeks, one.mwh)
            for one in allowances(plant.budgets, horizon.start, len(weeks))
        ),
    )
