import itertools
import random

import pytest

import mpc_gms
from mpc_gms.control.step import step
from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search

START, WEEKS = Week.of(2027, 1), 7


def prices_of(prices):
    return Forecast(rows=[{"week": n, "price_per_mwh": p} for n, p in enumerate(prices, 1)])


def seller(seed):
    draw = random.Random(seed)
    units = [
        {
            "id": name,
            "min_mw": 20,
            "max_mw": draw.randint(60, 150),
            "no_load_cost": draw.uniform(0, 300),
            "marginal_cost": draw.uniform(10, 35),
            "quadratic_cost": draw.uniform(0.01, 0.1),
            "start_cost": draw.choice([0, 60_000]),
            "fixed_om_cost": draw.uniform(0, 2),
            "forced_outage_rate": draw.uniform(0, 0.2),
            "must_run": draw.random() < 0.2,
        }
        for name in "ABC"
    ]
    return Plant(
        name="seller",
        objective="profit",
        horizon_weeks=WEEKS,
        crew=1,
        derate_by_forced_outage_rate=seed % 2 == 1,
        forecast=prices_of(draw.uniform(-5, 60) for _ in range(WEEKS)),
        units=units,
        maintenance=[
            {"unit": name, "weeks": weeks, "window": (1, WEEKS), "crew": 1, "cost_per_week": 500}
            for name, weeks in zip("ABC", (2, 1, 2), strict=True)
        ],
    )


def best_margin(plant, unit, out):
    """Over every way of running the unit in the weeks when it is not out."""
    most = unit.max_mw * (1 - unit.forced_outage_rate * plant.derate_by_forced_outage_rate)
    margins = []
    for row in plant.forecast.rows:
        gain = row.price_per_mwh - unit.marginal_cost
        mw = min(max(gain / (2 * unit.quadratic_cost), unit.min_mw), most)
        margins.append(168 * (gain * mw - unit.quadratic_cost * mw**2 - unit.no_load_cost))
    choices = [[0] if t in out else [1] if unit.must_run else [0, 1] for t in range(WEEKS)]
    return max(
        sum(on * margin for on, margin in zip(running, margins, strict=True))
        - unit.start_cost * sum(now > was for was, now in itertools.pairwise((1, *running)))
        for running in itertools.product(*choices)
    )


def brute_force(plant):
    options = []
    for unit, task in zip(plant.units, plant.maintenance, strict=True):
        outs = [range(start, start + task.weeks) for start in range(WEEKS - task.weeks + 1)]
        options.append([(out, best_margin(plant, unit, out)) for out in outs])
    best = max(
        sum(margin for _, margin in chosen)
        for chosen in itertools.product(*options)
        if len({t for out, _ in chosen for t in out}) == 5
    )
    return best - 5 * 500 - 168 * WEEKS * sum(u.fixed_om_cost * u.max_mw for u in plant.units)


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_earns_what_brute_force_does(seed):
    plan = mpc_gms.plan(seller(seed), START)
    assert not plan.violations
    assert plan.profit == -plan.value == pytest.approx(brute_force(seller(seed)))
    assert plan.lower_bound is None or plan.lower_bound <= plan.value


@pytest.mark.parametrize("seed", range(2))
def test_an_undisturbed_closed_loop_earns_what_the_open_loop_plans(seed):
    prices = [30 + 25 * random.Random(seed + week).random() for week in range(52)]
    plant = seller(seed).model_copy(update={"forecast": prices_of(prices)})
    lived = mpc_gms.simulate(plant, START, weeks=WEEKS, disturb="none")
    assert lived.moves == 0
    assert lived.profit == pytest.approx(mpc_gms.plan(plant, START).profit)


def test_the_closed_loop_moves_an_outage_away_from_a_new_price_spike_and_the_open_loop_does_not():
    prices = [60] * 52
    prices[9], prices[14] = 40, 45
    plant = Plant(
        name="seller",
        objective="profit",
        horizon_weeks=20,
        forecast=prices_of(prices),
        units=[{"id": "A", "max_mw": 100, "marginal_cost": 20}],
        maintenance=[{"unit": "A", "weeks": 1, "window": (1, 20)}],
    )
    first = step(State(plant=plant), START, Search())
    spike = Forecast(rows=[{"week": START + 9, "price_per_mwh": 200}])
    state = first.after(State(plant=plant, forecast=spike))
    closed, held = (step(state, START + 1, Search(), hold=hold).plan for hold in (False, True))
    assert [plan.outages[0].start.number for plan in (first.plan, held, closed)] == [10, 10, 15]
    assert closed.profit - held.profit == pytest.approx(168 * 100 * (200 - 45))


def test_a_seller_without_prices_is_told_so():
    plant = mpc_gms.load_plant("test4").model_copy(update={"objective": "profit"})
    with pytest.raises(InputError, match="no forecast gives price_per_mwh"):
        mpc_gms.plan(plant, START)
