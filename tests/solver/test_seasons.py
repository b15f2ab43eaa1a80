"""Seasonal ratings and fuel prices under the weekly objectives."""

import pytest

from mpc_gms import plan
from mpc_gms.model.plant import Plant
from tests.small_plants import START

GAS = {"id": "gas", "max_mw": 100, "fuel": "gas", "fuel_per_h": (0, 2, 0)}
COAL = {"id": "coal", "max_mw": 100, "marginal_cost": 30}


def plant(**keys):
    rows = [{"week": n, "peak_mw": 80, "mean_mw": 50, "price_per_mwh": 40} for n in (1, 2, 3)]
    usual = {"name": "seasons", "horizon_weeks": 3, "forecast": {"rows": rows}}
    return Plant.model_validate(usual | {"fuel_prices": {"gas": [5, 25, 10]}} | keys)


@pytest.mark.parametrize("solver", ["swarm", "exact", "mdpso"])
def test_a_unit_runs_while_its_fuel_is_cheap_and_is_maintained_while_it_is_dear(solver):
    tasks = [{"unit": "gas", "weeks": 1, "window": (1, 3)}]
    found = plan(plant(units=[GAS, COAL], maintenance=tasks), START, solver=solver)
    assert found.outages[0].start == START + 1
    assert found.value == pytest.approx(168 * 50 * (10 + 30 + 20))
    assert solver == "mdpso" or found.lower_bound <= found.value


def test_a_seller_stands_still_while_its_fuel_costs_more_than_it_earns():
    found = plan(plant(units=[GAS], objective="profit"), START)
    assert found.profit == pytest.approx(168 * 100 * (30 + 0 + 20))


@pytest.mark.parametrize("objective", ["cost", "reserve", "risk"])
def test_a_seasonal_rating_replaces_max_mw(objective):
    river = {"id": "river", "max_mw": 60, "min_mw": 40, "seasonal_mw": {1: 70, 2: 30, 3: 0}}
    found = plan(plant(units=[river, COAL], objective=objective), START)
    assert [week.available_mw for week in found.weeks] == [170, 130, 100]
    assert not any(week.maintenance_mw or week.forced_out_mw for week in found.weeks)
    if objective == "cost":
        assert [week.output_mw.get("river", 0) for week in found.weeks] == pytest.approx(
            [50, 30, 0]
        )
