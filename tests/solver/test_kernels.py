import re

import numba
import numpy as np

from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.model.state import State
from mpc_gms.solver.kernels import flight, response, rules
from mpc_gms.solver.kernels.week_costs import Weeks, add_unit
from mpc_gms.solver.objectives.cost import walk as costing
from mpc_gms.solver.objectives.reserve import walk as levelling
from mpc_gms.solver.pricing.market import market_of
from mpc_gms.solver.search import Search
from mpc_gms.solver.solve import solve
from tests.small_plants import START, small_plant

KERNELS = (
    *(costing.tally_cost, costing.lower_cost, levelling.tally_reserve, levelling.level_reserve),
    *(flight.fly, flight.mend, response.respond, rules.begin_walk),
)


def problem_of(plant):
    return compile_problem(build_horizon(State(plant=plant), START))


def machine_code(kernel, signature):
    """Compiled afresh, since numba shows nothing of what it loads from its cache."""
    options = {k: v for k, v in kernel.targetoptions.items() if k != "nopython"}
    fresh = numba.njit(**options)(kernel.py_func)
    fresh.compile(signature)
    return fresh.inspect_llvm(fresh.signatures[0])


def test_no_shape_of_problem_makes_a_kernel_compile_again():
    for objective in ("cost", "profit", "reserve"):
        plants = [
            small_plant(1, objective),
            small_plant(2, objective, crew=0),
            small_plant(3, objective, maintenance=[], precedence=[], limits=[], horizon_weeks=1),
        ]
        for plant in plants:
            solve(problem_of(plant), Search(effort=0.05))
    assert [len(kernel.signatures) for kernel in KERNELS] == [1] * len(KERNELS)


def test_the_inner_loop_neither_allocates_nor_counts_references():
    solve(problem_of(small_plant(1, "reserve")), Search(effort=0.05))
    code = machine_code(levelling.level_reserve, levelling.level_reserve.signatures[0])
    # The wrapper that Python calls unpacks its arguments, once for thousands of moves.
    bodies = [part for part in code.split("\ndefine ")[1:] if "cpython" not in part.split("(")[0]]
    assert bodies
    assert not any(re.search(r"call .*@NRT_(incref|decref|MemInfo_alloc)", body) for body in bodies)
    assert all(kernel.targetoptions["_nrt"] is False for kernel in KERNELS)


def test_the_loop_over_the_price_grid_is_vectorised():
    market = market_of(problem_of(small_plant(1)))
    grid, week = np.zeros((2, 2)), np.zeros(2)
    weeks = Weeks(grid, grid, grid, week, week, np.zeros(2, np.int64))
    code = machine_code(add_unit, tuple(map(numba.typeof, (market, weeks, 0, 0, 1.0, 1.0))))
    assert re.search(r"fmul [^\n]*<(vscale x )?\d+ x double>", code)
