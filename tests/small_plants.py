"""Seeded random plants that use every rule, and their optimum by brute force."""

import random
from itertools import product
from math import inf

import numpy as np

from mpc_gms.analysis.checker import score
from mpc_gms.analysis.rules import violations
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week

START = Week.of(2027, 1)


def small_plant(seed, objective="cost", units=3, weeks=6, **changes):
    chance = random.Random(seed)

    def sometimes(share, value, otherwise=None):
        return value if chance.random() < share else otherwise

    fleet, tasks = [], []
    for index in range(units):
        size = chance.choice([40, 60, 100, 150])
        fleet.append(
            {
                "id": f"U{index}",
                "max_mw": size,
                "min_mw": sometimes(0.7, size * 0.3, 0),
                "no_load_cost": chance.uniform(0, 400),
                "marginal_cost": chance.uniform(10, 40),
                "quadratic_cost": sometimes(0.7, chance.uniform(0.01, 0.1), 0),
                "start_cost": sometimes(0.7, chance.uniform(0, 80_000), 0),
                "forced_outage_rate": chance.choice([0.02, 0.05, 0.1]),
                "must_run": chance.random() < 0.25,
                "quick_start": chance.random() < 0.25,
                "initially_on": chance.random() < 0.6,
            }
        )
        for name in [f"U{index}"] + [f"U{index} minor"] * (chance.random() < 0.25):
            length = chance.randint(1, max(weeks // 5, 2))
            first = chance.randint(1, max(weeks // 3, 2))
            tasks.append(
                {
                    "id": name,
                    "unit": f"U{index}",
                    "weeks": length,
                    "window": [first, chance.randint(weeks - 1, weeks)],
                    "crew": [chance.randint(1, 5) for _ in range(length)],
                    "resources": sometimes(0.3, {"crane": 1}, {}),
                    "cost_per_week": chance.uniform(0, 5000),
                    "derate_mw": sometimes(0.3, size * chance.choice([0.25, 0.5, 0.8])),
                }
            )
    total = sum(unit["max_mw"] for unit in fleet)
    rows = []
    for week in range(1, weeks + 1):
        peak = total * chance.uniform(0.3, 0.7)
        rows.append(
            {
                "week": week,
                "peak_mw": peak,
                "mean_mw": peak * chance.uniform(0.6, 1),
                "wind_mw": sometimes(0.5, chance.uniform(0, 60), 0),
                "price_per_mwh": chance.uniform(15, 50),
            }
        )
    first, then = chance.sample([task["id"] for task in tasks], 2)
    limits = [
        sometimes(0.4, {"name": "pair", "units": ["U0", "U1"], "at_most": 1}),
        sometimes(0.3, {"name": "size", "at_most_mw": max(total / 3, 150)}),
        sometimes(0.3, {"name": "blackout", "units": ["U2"], "at_most": 0, "weeks": [3, 3]}),
    ]
    given = {
        "name": f"small{seed}",
        "objective": objective,
        "horizon_weeks": weeks,
        "forecast": {"rows": rows},
        "crew": sometimes(0.7, chance.randint(5, 5 + units)),
        "resources": {"crane": 1 + units // 8},
        "reserve": {"share_of_peak": chance.choice([0, 0.1, 0.3])},
        "wind": {"unavailability": 0.2, "capacity_credit": 0.1},
        "prices": {"unserved_energy": 1000, "reserve_shortfall": chance.choice([3, 50])},
        "units": fleet,
        "maintenance": tasks,
        "limits": [limit for limit in limits if limit],
        "precedence": sometimes(0.3, [{"first": first, "then": then}], []),
    }
    return Plant.model_validate({**given, **changes})


def schedules(horizon):
    """Every schedule that keeps every rule."""
    choices = [
        [work.placed(start) for start in max(work.opens, horizon.start).through(work.last_start)]
        for work in horizon.occurrences
    ]
    return [outages for outages in product(*choices) if not violations(horizon, outages)]


def brute_force(horizon):
    """The best plan's shortfall, if that ranks first, and its value; None if there is no plan."""
    ranked, weeks = [], {}
    for outages in schedules(horizon):
        if horizon.plant.commits_output:
            ranked.append((0, _least_cost(horizon, outages, weeks)))
            continue
        plan = score(horizon, outages, [{}] * horizon.listed, risk=False)
        shortfall = sum(week.reserve_shortfall_mw for week in plan.weeks)
        ranked.append((round(shortfall, 5) * (plan.objective == "reserve"), plan.value))
    return min(ranked, default=None)


def _least_cost(horizon, outages, known_weeks):
    units = horizon.plant.units
    states = list(product([False, True], repeat=len(units)))
    best = {tuple(unit.id in horizon.running for unit in units): 0.0}
    maintenance = 0
    for week in horizon.weeks:
        current = [o for o in (*horizon.fixed, *outages) if o.start <= week.week <= o.end]
        maintenance += sum(horizon.work[outage.order].task.cost_per_week for outage in current)
        sizes = []
        for unit in units:
            left = unit.max_mw - week.lost_mw.get(unit.id, 0)
            left -= sum(o.derate_mw or inf for o in current if o.unit == unit.id)
            sizes.append(left if left >= unit.min_mw and left > 0 else 0)
        key = week.week, tuple(sizes)
        if key not in known_weeks:
            known_weeks[key] = {state: _week_cost(horizon, week, sizes, state) for state in states}
        best = {
            state: cost + min(so_far + _starts(units, was, state) for was, so_far in best.items())
            for state, cost in known_weeks[key].items()
            if cost < inf
        }
    return maintenance + min(best.values())


def _starts(units, was, state):
    return sum(u.start_cost for u, ran, runs in zip(units, was, state, strict=True) if runs > ran)


def _week_cost(horizon, week, sizes, state):
    """By duality, the greatest value over prices of what the running units and demand are worth."""
    fleet = list(zip(horizon.plant.units, sizes, state, strict=True))
    for unit, size, on in fleet:
        if (on and not size) or (size and not on and (unit.must_run or unit.id in week.forced_on)):
            return inf
    sells = horizon.plant.objective == "profit"

    def dual(price):
        total = price * week.mean_mw * (not sells) - max(price, 0) * week.wind_mw
        for unit, size, _ in (member for member in fleet if member[2]):
            wanted = (price - unit.marginal_cost) / (2 * unit.quadratic_cost or 1e-12)
            mw = min(max(wanted, unit.min_mw), size)
            total += (
                unit.no_load_cost + (unit.marginal_cost - price + unit.quadratic_cost * mw) * mw
            )
        return total

    low, high = np.array([-1, 1]) * horizon.terms.unserved_energy
    for _ in range(0 if sells else 70):
        third = (high - low) / 3
        low, high = (
            (low + third, high) if dual(low + third) < dual(high - third) else (low, high - third)
        )
    ready = sum(size for unit, size, on in fleet if on or unit.quick_start)
    shortfall = max(week.net_peak_mw + week.reserve_mw - ready, 0)
    energy = dual(week.price_per_mwh if sells else low)
    return 168 * (energy + horizon.terms.reserve_shortfall * shortfall)
