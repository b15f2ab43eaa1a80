"""Random plants with every kind of rule, and their optimum by brute force."""

from itertools import product

import numpy as np

from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.schedules import capacity_with, overlaps, violation_of
from mpc_gms.solver.solutions import solution_at

START = Week.of(2027, 1)


def problem_of(plant, start=START):
    return compile_problem(build_horizon(State(plant=plant), start))


def random_plant(seed, objective, units, weeks, *, crew=7, ramps=False):
    chance = np.random.default_rng(seed)
    fleet = [_unit(f"U{n}", chance, ramps) for n in range(units)]
    tasks = [_task(unit["id"], weeks, chance) for unit in fleet]
    tasks.append(_task("U0", weeks, chance) | {"id": "second"})
    tasks[chance.integers(len(tasks))]["derate_mw"] = 20
    peak_mw = sum(unit["max_mw"] for unit in fleet) * chance.uniform(0.3, 0.8, weeks)
    rows = [
        {
            "week": t + 1,
            "peak_mw": round(peak),
            "mean_mw": round(peak * chance.uniform(0.5, 1)),
            "wind_mw": int(chance.integers(30)),
            "price_per_mwh": int(chance.integers(-5, 60)),
        }
        for t, peak in enumerate(peak_mw.tolist())
    ]
    return Plant.model_validate(
        {
            "name": "random",
            "objective": objective,
            "horizon_weeks": weeks,
            "forecast": {"rows": rows},
            "crew": crew,
            "reserve": {"share_of_peak": float(chance.choice([0, 0.1]))},
            "units": fleet,
            "maintenance": tasks,
            "limits": [{"name": "pair", "units": ["U0", "U1"], "at_most": 1}] * (seed % 2),
            "precedence": [{"first": "U1", "then": "second"}] * (seed % 3 == 0),
        }
    )


def _unit(name, chance, ramps):
    size_mw = int(chance.integers(40, 200))
    unit = {
        "id": name,
        "max_mw": size_mw,
        "min_mw": round(size_mw * chance.uniform(0, 0.6)),
        "no_load_cost": int(chance.integers(400)),
        "marginal_cost": int(chance.integers(10, 45)),
        "quadratic_cost": float(chance.choice([0, 0.01, 0.08])),
        "start_cost": int(chance.integers(60_000)),
        "must_run": bool(chance.random() < 0.15),
        "quick_start": bool(chance.random() < 0.3),
        "initially_on": bool(chance.random() < 0.6),
    }
    return unit | ({"ramp_up_mw_per_h": 0.1, "ramp_down_mw_per_h": 0.15} if ramps else {})


def _task(unit, horizon, chance):
    weeks = int(chance.integers(1, 2 + horizon // 5))
    first = int(chance.integers(1, 2 + (horizon - weeks) // 2))
    last = min(first + weeks + int(chance.integers(horizon // 3, horizon)), horizon)
    crew = chance.integers(1, 6, weeks).tolist()
    return {
        "unit": unit,
        "weeks": weeks,
        "window": (first, last),
        "crew": crew,
        "cost_per_week": 900,
    }


def rank(problem, solution):
    shortfall_mw = 0 if problem.objective == "cost" else round(solution.shortfall_mw, 5)
    return round(solution.violation, 7), shortfall_mw, solution.value


def brute_force(problem):
    """The rank of the best plan, of all starts and all running units."""
    work = problem.work
    every = map(np.array, product(*(np.flatnonzero(np.isfinite(row)) for row in work.start_cost)))
    schedules = [(violation_of(work, s), s) for s in every if not overlaps(work, s)]
    least = min(violation for violation, _ in schedules)
    return min(
        rank(problem, solution_at(problem, starts, running))
        for violation, starts in schedules
        if violation < least + 1e-9
        for running in _commitments(problem, starts)
    )


def _commitments(problem, starts):
    if problem.objective != "cost":
        yield None
        return
    free = (capacity_with(problem, starts) > 0) & ~problem.fleet.must_run
    for switches in product([False, True], repeat=free.sum()):
        running = np.zeros(free.shape, bool)
        running[free] = switches
        yield running
