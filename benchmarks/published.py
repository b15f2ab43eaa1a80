"""Each published method beside its paper's figure and the default swarm, at equal time."""

import argparse
from functools import cache
from statistics import median

import mpc_gms
from mpc_gms.control.planning import first_plan
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search

# The papers' own figures, or the value here of the schedules that they print.
RUNS = [
    ("penalty-pso", "test21-crew35", "10,471,000, below any schedule"),
    ("dpso", "test21-crew35", "plotted only"),
    ("mdpso", "test21-crew35", "13,863,021"),
    ("ms-mdpso", "test21-crew35", "13,749,264"),
    ("ga", "test21-crew35", "plotted only"),
    ("mdpso", "nigeria49-wind", "2,479,160,432, rescored"),
    ("pso-ep", "rts32-samuel", "83,188,685, rescored"),
    ("pso-sfla", "rts32-samuel", "80,439,549, rescored"),
    ("hsos", "test22", "148,582,246"),
]


@cache
def values(solver: str, case: str, seconds: float, seeds: int) -> list[float]:
    """Of the plans that keep every rule. The search runs on one thread, whichever it is."""
    plant, start = mpc_gms.load_plant(case), Week.of(2027, 1)
    first_plan(State(plant=plant), start, Search(solver=solver, effort=0.01))  # compiles
    searches = (Search(seed, solver=solver, time_limit=seconds, threads=1) for seed in range(seeds))
    plans = (first_plan(State(plant=plant), start, search) for search in searches)
    return [plan.value for plan in plans if not plan.violations]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    print(f"Medians of {given.seeds} seeds, {given.seconds:g} s each on one thread.\n")
    print("| Method | Case | Its paper | Here | Feasible | Default swarm | Above the swarm |")
    print("|---|---|---|---|---|---|---|")
    for solver, case, papers in RUNS:
        found = values(solver, case, given.seconds, given.seeds)
        swarm = median(values("swarm", case, given.seconds, given.seeds))
        here = median(found or [float("nan")])
        figures = (
            f"{here:,.0f} | {len(found)}/{given.seeds} | {swarm:,.0f} | {here / swarm - 1:.3%}"
        )
        print(f"| `{solver}` | {case} | {papers} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
