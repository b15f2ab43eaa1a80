from dataclasses import replace

import numpy as np
import pytest

from mpc_gms.control.planning import plan
from mpc_gms.solver.schedules import restricted
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve
from tests.solver.exact.plants import START, brute_force, problem_of, random_plant, rank

pytestmark = [pytest.mark.long, pytest.mark.usefixtures("without_swarm", "without_sweep")]


def assert_proves_the_optimum(problem):
    solution, best = solve(problem, Search(solver="exact")), brute_force(problem)
    assert rank(problem, solution) == pytest.approx(best, rel=2e-7)
    assert solution.bound == pytest.approx(best[2], rel=1e-6)
    return solution


@pytest.mark.parametrize("seed", range(6))
def test_the_reserve_program_matches_brute_force(seed):
    assert_proves_the_optimum(problem_of(random_plant(seed, "reserve", 3, 6)))


@pytest.mark.parametrize("seed", range(3))
def test_with_too_small_a_crew_the_least_violation_comes_first(seed):
    problem = problem_of(random_plant(seed, "reserve", 3, 6, crew=2))
    assert assert_proves_the_optimum(problem).violation > 0


@pytest.mark.parametrize("objective", ["cost", "profit"])
@pytest.mark.parametrize("seed", range(4))
def test_the_cost_program_matches_brute_force(seed, objective):
    assert_proves_the_optimum(problem_of(random_plant(seed, objective, 2, 3)))


@pytest.mark.parametrize("seed", range(3))
def test_ramps_hold_between_weeks_and_from_the_last_output(seed):
    problem = problem_of(random_plant(seed, "cost", 2, 3, ramps=True))
    fleet = problem.fleet
    fleet = fleet._replace(was_running=np.ones(2, bool), was_output_mw=fleet.capacity_mw[:, 0])
    assert_proves_the_optimum(replace(problem, fleet=fleet))


def test_move_costs_count_in_the_gap_but_not_in_the_plans_lower_bound():
    problem = problem_of(random_plant(1, "reserve", 3, 6))
    moved = np.arange(problem.week_count) != problem.starts[:, None]
    priced = restricted(problem, np.zeros_like(moved), 500 * moved)
    assert assert_proves_the_optimum(priced).listed_bound is None


def test_the_checker_accepts_a_ramped_plan_at_the_value_that_was_proved():
    result = plan(random_plant(4, "cost", 4, 8, ramps=True), START, solver="exact")
    assert not result.violations
    assert result.lower_bound == pytest.approx(result.value, rel=1e-6)
