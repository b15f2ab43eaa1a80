import numpy as np
import pytest

from mpc_gms import InputError, load_plant, plan
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.control.explain.baseline import Baseline
from mpc_gms.control.explain.starts import explain
from mpc_gms.control.planning import first_plan, planned_once
from mpc_gms.model.state import State
from mpc_gms.solver.objectives.expected_cost.plan_cost import PlanCost
from mpc_gms.solver.search import Search
from mpc_gms.solver.solutions import solution_at
from tests.hourly_plants import every_plan, hourly_plant
from tests.small_plants import START

WATER = {"name": "water", "units": ["U0", "U2"], "weeks": (2, 4), "at_most_mwh": 9000}
OIL = {"name": "oil", "units": ["U0"], "weeks": (1, 2), "at_most_mwh": 2500}
STORE = {"id": "S", "max_mw": 40, "mwh": 160, "efficiency": 0.85}
WITH_STORE = [
    {"unit": "S", "days": 9, "window": (1, 4)},
    {"unit": "U0", "weeks": 1, "window": (1, 4)},
]
KINDS = {
    "plain": {},
    "a budget": {"budgets": [WATER]},
    "budgets that overlap": {"budgets": [WATER, OIL]},
    "a store": {"storage": [STORE]},
    "a store with work": {"storage": [STORE], "maintenance": WITH_STORE},
    "a limit": {"limits": [{"name": "one", "units": ["U0", "U2"], "at_most": 1}]},
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_the_best_of_every_plan_and_its_bound_is_below(kind, seed):
    plant = hourly_plant(seed, **KINDS[kind])
    best = min(one.value for one in every_plan(plant) if not one.violations)
    found = first_plan(State(plant=plant), START, Search(effort=0.2))
    assert found.value == pytest.approx(best, rel=1e-6)
    if kind == "a store with work":
        assert found.lower_bound is None
    else:
        assert 0.5 * best < found.lower_bound < best


@pytest.mark.parametrize("kind", ["plain", "a budget", "a store"])
def test_with_no_choice_left_the_search_and_the_bound_agree_with_the_checker(kind):
    tasks = [{"unit": "U0", "weeks": 2, "window": (2, 3)}]
    plant = hourly_plant(4, maintenance=tasks, **KINDS[kind])
    found, problem = plan(plant, START), compile_problem(build_horizon(State(plant=plant), START))
    assert solution_at(problem, problem.starts).value == pytest.approx(found.value, rel=1e-4)
    assert found.value * (1 - 1e-3) < found.lower_bound < found.value


def test_two_passes_give_what_each_outage_adds():
    problem = compile_problem(build_horizon(State(plant=hourly_plant(5)), START))
    plan_cost, starts = PlanCost(problem.hourly), np.array([0, 1, 0])
    before, adds = plan_cost.value_at(starts), np.zeros((3, len(plan_cost.every_period)))
    plan_cost.costs([], adds)
    days = problem.hourly.weekday[:, None] + np.c_[np.zeros(3, int), problem.hourly.days]
    for o in range(3):
        moved = np.where(np.arange(3) == o, 2, starts)
        old, new = (slice(*plan_cost.periods.of_day[7 * at[o] + days[o]]) for at in (starts, moved))
        change = adds[o, new].sum() - adds[o, old].sum()
        assert change == pytest.approx(plan_cost.value_at(moved) - before, abs=1e-4 * before)


@pytest.mark.long
@pytest.mark.parametrize(
    ("case", "known"), [("ieee-rts", 193_093_684), ("ieee-rts-wind", 173_707_138)]
)
def test_the_bundled_cases_reach_their_best_known_values(case, known):
    found = plan(case, START)
    assert not found.violations
    assert 0.95 * known < found.lower_bound < found.value < known


def test_a_start_is_explained_by_its_cost_though_all_others_thin_the_margin():
    state = planned_once(State(plant=load_plant("ieee-rts")), START, Search(effort=0.1))
    assert "is the best start" in explain(Baseline(state, Search()), "U400-1").summary


def test_threads_do_not_change_the_plan():
    state = State(plant=load_plant("ieee-rts-wind"))
    one, two = (first_plan(state, START, Search(effort=0.1, threads=n)) for n in (1, 2))
    assert one.outages == two.outages


@pytest.mark.parametrize("solver", ["exact", "mdpso"])
def test_the_weekly_solvers_refuse(solver):
    with pytest.raises(InputError, match=r"expected_cost.*use the swarm"):
        plan(hourly_plant(0), START, solver=solver)
