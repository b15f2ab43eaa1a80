import numpy as np
import pytest

from mpc_gms import plan
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.solver.dispatch import ramps
from mpc_gms.solver.dispatch.weekly import dispatch
from tests.small_plants import START, small_plant


@pytest.mark.parametrize("seed", range(10))
def test_no_unit_that_can_rise_is_cheaper_than_one_that_can_fall(seed):
    problem = compile_problem(build_horizon(State(plant=small_plant(seed, units=9)), START))
    fleet, demand = problem.fleet, problem.demand
    output = dispatch(problem, fleet.capacity_mw, fleet.capacity_mw > 0)
    marginal = fleet.marginal_cost + 2 * fleet.quadratic_cost * output
    can_rise = np.where(output < fleet.capacity_mw - 1e-7, marginal, np.inf).min(axis=0)
    can_fall = np.where(output > fleet.min_mw[:, None] + 1e-7, marginal, -np.inf).max(axis=0)
    assert (can_fall <= can_rise * (1 + 1e-9)).all()
    wanted = np.maximum(demand.mean_mw - demand.wind_mw, fleet.min_mw.sum())
    assert output.sum(axis=0) == pytest.approx(wanted, abs=1e-8)


def slow_and_dear(demands, **slow):
    ramp = {"ramp_up_mw_per_h": 20 / 168, "ramp_down_mw_per_h": 20 / 168}
    return Plant(
        name="ramps",
        horizon_weeks=len(demands),
        forecast={"rows": [{"week": n + 1, "peak_mw": mw} for n, mw in enumerate(demands)]},
        units=[
            {"id": "slow", "max_mw": 100, "marginal_cost": 10, "must_run": True, **ramp, **slow},
            {"id": "dear", "max_mw": 100, "marginal_cost": 50, "must_run": True},
        ],
    )


@pytest.mark.parametrize("quadratic_cost", [0, 0.01])
def test_a_slow_unit_comes_down_ahead_of_a_fall_in_demand(quadratic_cost):
    found = plan(slow_and_dear([100, 100, 30, 100], quadratic_cost=quadratic_cost), START)
    assert [week.output_mw["slow"] for week in found.weeks] == pytest.approx([70, 50, 30, 50])
    assert not any(week.unserved_mw or week.surplus_mw for week in found.weeks)


def test_ramps_hold_also_where_the_weeks_are_too_many_for_one_program(monkeypatch):
    monkeypatch.setattr(ramps, "MOST_OUTPUTS", 0)
    found = plan(slow_and_dear([30, 100, 100, 100]), START)
    assert [week.output_mw["slow"] for week in found.weeks] == pytest.approx([30, 50, 70, 90])


def test_another_unit_is_started_where_a_slow_one_cannot_follow():
    given = slow_and_dear([30, 100, 100, 100]).model_dump()
    given["units"][1].update(must_run=False, no_load_cost=100, initially_on=False)
    found = plan(Plant(**given), START)
    assert not any(week.unserved_mw for week in found.weeks)
    assert found.gap < 1e-6
