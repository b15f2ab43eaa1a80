import pytest

from benchmarks.fleets import fleet
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.replanning import warm_problem
from mpc_gms.control.step import step
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve
from tests.small_plants import START

pytestmark = pytest.mark.long


def test_a_warm_solve_makes_up_the_reserve_after_the_largest_unit_trips():
    state = State(plant=fleet(100, seed=1))
    for week in (START, START + 1):
        state = step(state, week, Search()).after(state)
    largest = max(state.plant.units, key=lambda unit: unit.max_mw)
    state = state.updated(forced_outages=(ForcedOutage(unit=largest.id, start=START + 2, weeks=2),))
    problem = warm_problem(state, build_horizon(state, START + 2))
    for seed in range(3):
        found = solve(problem, Search(seed=seed))
        assert found.value < 1.01 * found.bound
