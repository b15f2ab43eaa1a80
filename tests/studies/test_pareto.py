from itertools import pairwise, permutations

import pytest

from mpc_gms import load_plant
from mpc_gms.control.hourly import dispatch
from mpc_gms.control.planning import first_plan
from mpc_gms.files.dispatch_file import load_dispatch_case
from mpc_gms.model.base import InputError
from mpc_gms.model.hourly import DispatchCase
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.studies.pareto import Point, non_dominated, pareto

START = Week.of(2027, 1)
UNITS = [
    {"id": "coal", "max_mw": 100, "marginal_cost": 20, "co2_t_per_h": (0, 1, 0)},
    {"id": "gas", "max_mw": 100, "marginal_cost": 30, "co2_t_per_h": (0, 0.4, 0)},
]
CURVED = [UNITS[0], UNITS[1] | {"quadratic_cost": 0.1}]


def plant_of(units, **keys):
    rows = [{"week": week, "peak_mw": 120, "wind_mw": 40} for week in (1, 2)]
    return Plant(name="pair", horizon_weeks=2, forecast={"rows": rows}, units=units, **keys)


def assert_none_is_dominated(front):
    for one, other in permutations(front.points, 2):
        assert one.cost < other.cost or one.co2_t < other.co2_t


@pytest.mark.parametrize(
    ("case", "hours"),
    [
        (DispatchCase(name="pair", load_mw=[120], wind_mw=[40], units=CURVED), 1),
        (plant_of(CURVED, prices={"co2": 7, "reserve_shortfall": 0}), 2 * 168),
    ],
)
def test_the_front_is_the_one_known_in_closed_form(case, hours):
    (front,) = pareto(case, START, [0.5], 7, Search()).fronts
    gas_mw = [(100 - point.co2_t / hours) / 0.6 for point in front.points]
    assert len(gas_mw) == 7
    assert (gas_mw[0], gas_mw[-1]) == pytest.approx((0, 100), abs=1e-6)
    costs = [hours * (2000 + 10 * mw + 0.1 * mw**2) for mw in gas_mw]
    assert [point.cost for point in front.points] == pytest.approx(costs)
    assert_none_is_dominated(front)


def test_the_cleanest_plan_still_serves_the_load_and_prices_its_shortfall_as_the_plant_does():
    plant = plant_of(
        UNITS, reserve={"mw": 90}, prices={"unserved_energy": 99, "reserve_shortfall": 2}
    )
    cleanest = pareto(plant, START, [1], 3, Search()).fronts[0].points[-1]
    assert cleanest.co2_t == pytest.approx(2 * 168 * (0.4 * 100 + 20))
    assert cleanest.cost == pytest.approx(2 * 168 * (30 * 100 + 20 * 20 + 2 * 10))


def test_equal_dominated_and_rule_breaking_points_are_dropped():
    figures = [(5, 1), (1, 9), (1, 8), (3, 8), (5, 1), (2, 4), (6, 2)]
    points = [Point(cost=cost, co2_t=co2, co2_price=0) for cost, co2 in figures]
    points.append(Point(cost=0, co2_t=0, co2_price=0, violations=("crew",)))
    assert [(p.cost, p.co2_t) for p in non_dominated(points)] == [(1, 8), (2, 4), (5, 1)]


@pytest.mark.parametrize("load", [load_dispatch_case, load_plant])
def test_more_nigerian_wind_saves_cost_and_co2_in_the_papers_four_scenarios(load):
    case = load("nigeria49-wind" if load is load_plant else "nigeria49-day")
    fronts = pareto(case, START, [], 2, Search(effort=0.1)).fronts
    assert [front.unavailability for front in fronts] == [0.8, 0.6, 0.4, 0.2]
    for less, more in pairwise(fronts):
        assert_none_is_dominated(less)
        assert more.points[0].cost < less.points[0].cost
        assert more.points[0].co2_t < less.points[-1].co2_t


@pytest.mark.parametrize(("name", "message"), [("test21", "commits no"), ("test4", "emits CO2")])
def test_a_case_with_nothing_to_trade_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        pareto(load_plant(name), START, [], 3, Search())


def test_a_plan_reports_its_co2_and_the_wind_charges_as_a_dispatch_does():
    for reference_mw, charge in ((10, 0.5 * 2 * 30), (100, 0.5 * 7 * 60)):
        wind = {"unavailability": 0.5, "reference_mw": reference_mw}
        wind |= {"surplus_charge": 2, "deficit_charge": 7}
        keys = {"wind": wind, "prices": {"co2": 3}}
        plan = first_plan(State(plant=plant_of(UNITS, **keys)), START, Search())
        case = DispatchCase(name="pair", load_mw=[120], wind_mw=[40], units=UNITS, **keys)
        hour = dispatch(case, Search())
        assert hour.costs == pytest.approx({"fuel": 2000, "co2": 300, "wind_charges": charge})
        assert plan.costs == pytest.approx({part: 336 * c for part, c in hour.costs.items()})
        assert plan.co2_t == pytest.approx(336 * hour.co2_t)
