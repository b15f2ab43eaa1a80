"""Seeded small plants with hours, and their expected cost by going through every state."""

from itertools import product

import numpy as np

from mpc_gms.analysis.checker import score
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from tests.small_plants import START

WEEKS = 4
DAY = 0.7 + 0.3 * np.sin(np.arange(24) / 24 * 2 * np.pi - 2)


def hours_of(loads_mw, **others):
    """`loads_mw` is by weather year, week and hour. Its weeks repeat through the year."""
    return {
        "weeks": [
            {"week": n + 1, "load_mw": year[n % len(year)].tolist()}
            | {name: mw[y][n % len(year)].tolist() for name, mw in others.items()}
            for y, year in enumerate(loads_mw)
            for n in range(52)
        ]
    }


def hourly_plant(seed, **changes):
    """Two weather years, sizes with decimals, a season, a fuel, a derate, and work by the day."""
    chance = np.random.default_rng(seed)
    units = [
        {
            "id": f"U{n}",
            "max_mw": round(chance.uniform(40, 150), 1),
            "no_load_cost": chance.uniform(0, 300),
            "marginal_cost": chance.uniform(10, 50),
            "quadratic_cost": chance.uniform(0, 0.05),
            "forced_outage_rate": rate,
        }
        for n, rate in enumerate((0.1, 0.02, 0, 0.3))
    ]
    units[0]["seasonal_mw"] = {1: units[0]["max_mw"], 3: 35.5}
    units[1] |= {"fuel": "gas", "fuel_per_h": (20, 2, 0.001)}
    peak_mw = sum(unit["max_mw"] for unit in units) * chance.uniform(0.4, 0.7, (2, WEEKS, 1))
    load_mw = peak_mw * np.tile(DAY, 7) * chance.uniform(0.9, 1.1, (2, WEEKS, 168))
    wind_mw, solar_mw = chance.uniform(0, 60, (2, 2, WEEKS, 168))
    tasks = [
        {"unit": "U0", "weeks": 1, "cost_per_week": 700},
        {"unit": "U1", "days": 4, "starts_on": "saturday"},
        {"unit": "U2", "weeks": 2, "derate_mw": 20.3},
    ]
    return Plant.model_validate(
        {
            "name": "hourly",
            "horizon_weeks": WEEKS,
            "hours": hours_of(load_mw, wind_mw=wind_mw, solar_mw=solar_mw),
            "prices": {"unserved_energy": 1000},
            "fuel_prices": {"gas": [2, 2, 15]},
            "units": units,
            "maintenance": [task | {"window": (1, WEEKS)} for task in tasks],
        }
        | changes
    )


def every_plan(plant, **state):
    horizon = build_horizon(State(plant=plant, **state), START)
    choices = [
        [work.placed(week) for week in work.opens.through(work.last_start)]
        for work in horizon.occurrences
    ]
    return [score(horizon, outages, ()) for outages in product(*choices)]


def by_enumeration(plant, outages, surcharge=lambda unit, t: 0):
    """The cost, unserved MWh, hours lost and days lost."""
    totals, dearest = np.zeros(4), plant.prices.unserved_energy
    for t, weekday in product(range(WEEKS), range(7)):
        week, today = START + t, slice(24 * weekday, 24 * weekday + 24)
        years = plant.hours.of(week)
        net = np.array([np.subtract(y.load_mw, y.wind_mw) - y.solar_mw for y in years])
        offers = []
        for unit in plant.units:
            size = unit.size_mw(week)
            price = np.polyval(plant.cost_curve(unit, week)[::-1], size) / size + surcharge(unit, t)
            for outage in outages:
                if (
                    outage.unit == unit.id
                    and outage.first_day <= week.day(weekday) <= outage.last_day
                ):
                    size = max(size - (outage.derate_mw or size), 0)
            offers.append((price, size * (price < dearest), unit.forced_outage_rate))
        for state in product((0, 1), repeat=len(offers)):
            left, cost, chance = net[:, today].clip(0), 0, 1 / len(years)
            for is_up, (price, size, rate) in zip(state, sorted(offers), strict=True):
                chance *= 1 - rate if is_up else rate
                given = np.minimum(left, size * is_up)
                left, cost = left - given, cost + price * given.sum()
            lost = left > 1e-7
            figures = cost + dearest * left.sum(), left.sum(), lost.sum(), lost.any(axis=1).sum()
            totals += chance * np.array(figures)
    return totals
