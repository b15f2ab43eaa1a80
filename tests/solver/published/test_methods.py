import itertools
from threading import Event

import numpy as np
import pytest

from mpc_gms import load_plant
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.control.planning import first_plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.published.scoring import fitness, new_scorer
from mpc_gms.solver.published.swarms import sine_penalty
from mpc_gms.solver.schedules import fixed_at, violation_of
from mpc_gms.solver.search import Search, SearchTimeout
from mpc_gms.solver.solve import solve

pytestmark = pytest.mark.long

START = Week.of(2027, 1)
PAPERS_CASES = {
    "penalty-pso": "test21-crew35",
    "dpso": "test21-crew35",
    "mdpso": "nigeria49-a",
    "ms-mdpso": "nigeria49-b",
    "ga": "test21-crew35",
    "pso-ep": "rts32-samuel",
    "pso-sfla": "rts32-samuel",
    "hsos": "test22",
}


def planned(plant, solver, **search):
    plant = load_plant(plant) if isinstance(plant, str) else plant
    return first_plan(State(plant=plant), START, Search(solver=solver, **search))


def problem_of(plant):
    return compile_problem(build_horizon(State(plant=plant), START))


def small_plant(objective, **more):
    """Two tasks share a unit, one is a derate, and the crew keeps some apart."""
    peaks = [150, 90, 120, 60, 170, 100]
    rows = [{"week": n, "peak_mw": mw, "price_per_mwh": mw / 6} for n, mw in enumerate(peaks, 1)]
    sizes = {"A": (120, 10), "B": (100, 14), "C": (80, 22)}
    units = [
        {"id": name, "max_mw": mw, "marginal_cost": cost, "quadratic_cost": 0.01}
        | {"forced_outage_rate": 0.1}
        for name, (mw, cost) in sizes.items()
    ]
    tasks = [
        {"unit": "A", "weeks": 2, "crew": 2},
        {"unit": "A", "id": "A-fan", "weeks": 1, "derate_mw": 40},
        {"unit": "B", "weeks": 1, "crew": 2},
        {"unit": "C", "weeks": 2, "crew": 1},
    ]
    keys = {"maintenance": [task | {"window": (1, 6)} for task in tasks], "crew": 3} | more
    return Plant(
        name="small",
        objective=objective,
        horizon_weeks=6,
        forecast={"rows": rows},
        units=units,
        **keys,
    )


@pytest.mark.parametrize("solver", PAPERS_CASES)
def test_each_method_keeps_every_rule_of_its_papers_case(solver):
    plan = planned(PAPERS_CASES[solver], solver, effort=0.1)
    assert (plan.solver, plan.violations, plan.lower_bound) == (solver, (), None)
    assert len(plan.outages) == len(load_plant(PAPERS_CASES[solver]).maintenance)


@pytest.mark.parametrize("solver", PAPERS_CASES)
def test_each_method_finds_the_known_optimum_of_test4(solver):
    assert planned("test4", solver, effort=0.1).value == pytest.approx(3_391_993.59, abs=0.5)


@pytest.mark.parametrize("objective", ["cost", "reserve", "profit"])
def test_a_method_finds_the_best_of_all_schedules(objective):
    plant = small_plant(objective)
    problem = problem_of(plant)
    scorer = new_scorer(problem)
    for starts in itertools.product(*map(range, problem.work.latest + 1)):
        fitness(scorer, np.array(starts) + 1.0)
    plan = planned(plant, "mdpso", effort=0.1)
    assert plan.value == pytest.approx(scorer.best.rank[2])
    assert plan.value == pytest.approx(planned(plant, "swarm").value)


@pytest.mark.parametrize("solver", PAPERS_CASES)
def test_each_method_plans_for_risk_and_names_what_cannot_be_kept(solver):
    plan = planned(small_plant("risk", crew=1), solver, effort=0.01)
    assert {violation.rule for violation in plan.violations} == {"crew"}


@pytest.mark.parametrize("name", ["test22", "test21", "rts32-schlunz"])
def test_the_shared_score_agrees_with_the_default_solver(name):
    problem = problem_of(load_plant(name))
    scorer, random = new_scorer(problem), np.random.default_rng(1)
    for _ in range(3):
        starts = random.integers(problem.work.earliest, problem.work.latest + 1)
        scorer.best.rank[:] = np.inf
        value = fitness(scorer, starts + 1.0)
        assert value == pytest.approx(solve(fixed_at(problem, starts), Search()).value, rel=1e-8)
        assert scorer.best.rank[0] == pytest.approx(violation_of(problem.work, starts))


def test_the_sine_penalty_counts_distance_from_whole_weeks():
    assert sine_penalty(np.array([3.0, 17.0])) == pytest.approx(0, abs=1e-12)
    assert sine_penalty(np.array([3.5, 17.25])) == pytest.approx(1.5)


def test_the_seed_settles_the_plan():
    first, again, other = (planned("test21-crew35", "ga", seed=n, effort=0.02) for n in (1, 1, 2))
    assert first.outages == again.outages != other.outages


def test_a_stop_ends_a_long_search_with_a_whole_plan():
    (stop := Event()).set()
    assert len(planned("test21", "dpso", time_limit=3600, stop=stop).outages) == 21


def test_a_timeout_gives_no_plan():
    with pytest.raises(SearchTimeout):
        planned("test21", "dpso", time_limit=3600, timeout=0.05)


def test_a_plant_with_no_work_needs_no_search():
    assert planned(small_plant("cost", maintenance=[]), "hsos").outages == ()
