from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from mpc_gms import load_plant, plan
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.control.planning import first_plan
from mpc_gms.model.base import InputError
from mpc_gms.model.events import Ban, ForcedOutage, ForceOn, Pin
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search, SearchTimeout
from mpc_gms.solver.solve import solve
from tests.small_plants import START, brute_force, small_plant

OBJECTIVES = "cost", "profit", "reserve", "risk"
MONEY = "no_load_cost", "marginal_cost", "quadratic_cost", "start_cost"


def assert_optimal(state):
    found, best = first_plan(state, START, Search()), brute_force(build_horizon(state, START))
    assert bool(found.violations) == (best is None)
    if best is not None:
        assert found.value == pytest.approx(best[1], rel=1e-7)
        if found.objective != "risk":
            assert found.lower_bound <= best[1] + 1e-7 * abs(best[1])
            assert found.gap == pytest.approx(1 - found.lower_bound / found.value, abs=1e-6) or (
                found.value < 0
            )


def decisions(found):
    return found.outages, [sorted(week.output_mw) for week in found.weeks]


@pytest.mark.long
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(12))
def test_brute_force_agrees_on_small_plants(objective, seed):
    assert_optimal(State(plant=small_plant(seed, objective)))


@pytest.mark.long
@pytest.mark.parametrize("objective", ["cost", "reserve"])
@pytest.mark.parametrize("seed", range(20, 28))
def test_the_optimum_and_its_bound_hold_under_overrides_and_forced_outages(objective, seed):
    plant = small_plant(seed, objective)
    overrides = [
        Ban(task="U1", start=START + 3, end=START + 3),
        ForceOn(unit="U2", start=START, end=START),
        Pin(task="U0", year=2027, start=START + 2),
    ]
    trip = ForcedOutage(unit="U1", start=START + 1, weeks=2, derate_mw=[None, 20][seed % 2])
    assert_optimal(State(plant=plant, overrides=overrides[: 1 + seed % 3], forced_outages=[trip]))


def test_the_bound_holds_for_a_unit_with_more_tasks_than_its_program_places():
    tasks = [{"id": f"T{n}", "unit": "U0", "weeks": 1, "window": [n, n + 1]} for n in range(1, 7)]
    for seed in range(6):
        plant = small_plant(seed, weeks=7, maintenance=tasks, precedence=[], limits=[])
        assert_optimal(State(plant=plant))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_checker_agrees_with_the_kernels(objective):
    for seed in range(3):
        state, told = State(plant=small_plant(seed, objective, units=12, weeks=20)), []
        found = first_plan(state, START, Search(effort=0.2, on_progress=told.append))
        if not found.violations:
            # A derate puts a kink between the prices of the kernels' grid.
            assert told[-1].best == pytest.approx(found.value, rel=1e-4)


@pytest.mark.parametrize("objective", ["cost", "reserve"])
def test_a_seed_gives_the_same_plan_on_any_number_of_threads(objective):
    state = State(plant=small_plant(1, objective, units=15, weeks=20))
    one, *others = (first_plan(state, START, Search(5, 0.2, threads=n)) for n in (1, 2, 5))
    assert all((other.outages, other.weeks) == (one.outages, one.weeks) for other in others)


def test_the_plan_depends_neither_on_the_currency_nor_on_the_order_of_units():
    given = small_plant(2, units=15, weeks=20).model_dump()
    usual = first_plan(State(plant=Plant(**given)), START, Search(effort=0.2))
    for unit in given["units"]:
        unit.update({key: 1371 * unit[key] for key in MONEY})
    for task in given["maintenance"]:
        task["cost_per_week"] *= 1371
    given["prices"] = {key: 1371 * price for key, price in given["prices"].items()}
    given["units"], given["maintenance"] = given["units"][::-1], given["maintenance"][::-1]
    other = first_plan(State(plant=Plant(**given)), START, Search(effort=0.2))
    assert decisions(other) == decisions(usual)
    assert other.value == pytest.approx(1371 * usual.value, rel=1e-10)


def test_a_stopped_search_still_gives_a_checked_plan():
    stop = Event()
    stop.set()
    found = first_plan(State(plant=load_plant("nigeria49-wind")), START, Search(stop=stop))
    assert len(found.outages) == 49
    assert len(found.weeks) == 52


def test_a_search_that_outlasts_its_timeout_gives_up():
    problem = compile_problem(build_horizon(State(plant=small_plant(0)), START))
    with pytest.raises(SearchTimeout):
        solve(problem, Search(timeout=0))


def test_the_search_ends_once_the_gap_is_closed():
    units = [{"id": name, "max_mw": 100} for name in "AB"]
    tasks = [{"unit": name, "weeks": 1, "window": [1, 2]} for name in "AB"]
    rows = [{"week": week, "peak_mw": 50} for week in (1, 2)]
    plant = Plant(
        name="level",
        objective="reserve",
        horizon_weeks=2,
        units=units,
        maintenance=tasks,
        forecast={"rows": rows},
    )
    assert plan(plant, START, time_limit=1e6).gap < 1e-6


def test_a_warm_start_is_never_worse_than_the_plan_it_starts_from():
    problem = compile_problem(build_horizon(State(plant=load_plant("test22")), START))
    good = solve(problem, Search())
    known = np.ones(len(good.starts), bool)
    warm = replace(problem, starts=good.starts, published=known, running=good.running)
    assert solve(warm, Search(seed=9, effort=0.01)).value <= good.value * (1 + 1e-12)


def test_an_unknown_solver_is_named_with_the_nearest_one():
    with pytest.raises(InputError, match="unknown solver 'swram'; did you mean 'swarm'"):
        plan("test4", START, solver="swram")
