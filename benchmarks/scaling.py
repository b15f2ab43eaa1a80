"""How the swarm scales: with the fleet, with threads, from a warm start, and as a whole process."""

import argparse
import os
import resource
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from benchmarks.fleets import fleet
from benchmarks.runs import START, percent_above, print_head, print_row, problem_of, timed, warm_up
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.control.compile.problem import compile_problem
from mpc_gms.control.replanning import warm_problem
from mpc_gms.control.step import step
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.events import ForcedOutage
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search

TARGET_GAP = 0.005
# Time limits grow by this factor until the gap is met, from and up to so many seconds a unit.
GROWTH, FIRST_LIMIT, LAST_LIMIT = 1.5, 0.0005, 0.006


class Climb(NamedTuple):
    setup_seconds: float
    seconds: float
    gap: float
    peak_mb: float


def climb(units: int) -> Climb:
    """The first of ever longer runs that proves the target gap, or else the last."""
    warm_up(problem_of(fleet(10)))
    plant, began = fleet(units), perf_counter()
    problem = problem_of(plant)
    setup_seconds, limit = perf_counter() - began, FIRST_LIMIT * units
    while True:
        solution, seconds = timed(problem, Search(time_limit=limit))
        gap = 1 if solution.bound is None else 1 - solution.bound / solution.value
        limit *= GROWTH
        if gap <= TARGET_GAP or limit > max(LAST_LIMIT * units, 4):
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
            return Climb(setup_seconds, seconds, gap, peak_mb)


def print_sizes(sizes: list[int]) -> None:
    target = f"Seconds to {TARGET_GAP:.1%}".replace("%", " %")
    print_head("Units", "Seconds to set up", target, "ms a unit", "Proven gap", "Peak MB")
    for units in sizes:
        # A process of its own, for its own peak of memory.
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            run = process.submit(climb, units).result()
        seconds = ("" if run.gap <= TARGET_GAP else "not in ") + f"{run.seconds:.2f}"
        times = f"{run.setup_seconds:.2f}", seconds, f"{1000 * run.seconds / units:.1f}"
        print_row([f"{units:,}", *times, f"{100 * run.gap:.2f} %", f"{run.peak_mb:.0f}"])


def print_threads(plants: list[Plant], seeds: range) -> None:
    print_head("Plant", "Seconds, one thread", "Two threads", "Ratio", "Same plans")
    for plant in plants:
        problem = problem_of(plant)
        warm_up(problem)
        pairs = [[timed(problem, Search(seed=s, threads=n)) for n in (1, 2)] for s in seeds]
        one, two = (median(pair[n][1] for pair in pairs) for n in (0, 1))
        same = "yes" if all(a.value == b.value for (a, _), (b, _) in pairs) else "no"
        print_row([plant.name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", same])


def print_warm_starts(plants: list[Plant], seeds: range) -> None:
    """A week's problem after the largest unit trips, with moves free of charge.

    It is the third week, since in the second all of next year's work enters the horizon.
    """
    print_head("Plant", "Seconds, cold", "Warm", "Ratio", "Warm value over cold")
    for plant in plants:
        state, week = State(plant=plant), START + 2
        for earlier in START.through(week - 1):
            state = step(state, earlier, Search()).after(state)
        trip = ForcedOutage(unit=max(plant.units, key=lambda u: u.max_mw).id, start=week, weeks=2)
        state = state.model_copy(update={"forced_outages": (trip,)})
        horizon = build_horizon(state, week)
        seconds, values = [], []
        for problem in compile_problem(horizon), warm_problem(state, horizon):
            runs = [timed(problem, Search(seed=seed)) for seed in seeds]
            seconds.append(median(took for _, took in runs))
            values.append(median(solution.value for solution, _ in runs))
        times = (f"{figure:.2f}" for figure in (*seconds, seconds[1] / seconds[0]))
        print_row([plant.name, *times, percent_above(values[1], values[0])])


def print_processes(repeats: int) -> None:
    def seconds(*arguments: str) -> float:
        command, began = [sys.executable, *arguments], perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=environment)
        return perf_counter() - began

    plan = "-m", "mpc_gms_service", "plan", "arnot", "--start", str(START)
    with TemporaryDirectory() as cache:
        environment = os.environ | {"MPC_GMS_CACHE_DIR": cache}
        first = seconds(*plan)
        later = median(seconds(*plan) for _ in range(repeats))
        floor = median(seconds("-c", "import numba") for _ in range(repeats))
    print_head("Process", "Seconds", "Times `import numba`")
    for name, took in ("`plan arnot`, compiling", first), ("`plan arnot`, compiled", later):
        print_row([name, f"{took:.2f}", f"{took / floor:.1f}"])


def main() -> None:
    tables = "sizes", "threads", "warm", "process"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    parser.add_argument("--units", nargs="+", type=int, default=[100, 1000, 5000])
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    plants = [load_plant("rts32-schlunz"), load_plant("nigeria49-wind"), fleet(given.units[0])]
    if "sizes" in given.tables:
        print_sizes(given.units)
    if "threads" in given.tables:
        print_threads(plants, range(given.seeds))
    if "warm" in given.tables:
        print_warm_starts(plants, range(given.seeds))
    if "process" in given.tables:
        print_processes(given.seeds)


if __name__ == "__main__":
    main()
