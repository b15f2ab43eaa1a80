"""The swarm against the proved optimum, on plants too large for brute force."""

import pytest

from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve
from tests.solver.exact.plants import problem_of, random_plant, rank

pytestmark = pytest.mark.long


@pytest.mark.parametrize(
    ("objective", "units", "weeks"), [("reserve", 10, 20), ("cost", 5, 10), ("profit", 6, 12)]
)
@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_lies_between_the_swarms_bound_and_its_plan(seed, objective, units, weeks):
    problem = problem_of(random_plant(seed, objective, units, weeks, crew=9))
    swarm, exact = solve(problem, Search()), solve(problem, Search(solver="exact"))
    rounding = 1e-6 * abs(exact.value)
    assert exact.value - exact.bound <= rounding
    assert swarm.bound <= exact.value + rounding
    assert swarm.listed_bound <= exact.value + rounding
    assert rank(problem, swarm)[:2] == rank(problem, exact)[:2]
    assert exact.value <= swarm.value <= exact.value + 1e-3 * abs(exact.value)
