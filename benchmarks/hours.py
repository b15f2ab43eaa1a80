"""The expected cost: its records, how it scales, and where the search's time goes."""

import argparse
import cProfile
import pstats
import resource
import subprocess
import sys
from dataclasses import replace
from statistics import median
from time import perf_counter

import numpy as np

from benchmarks.fleets import fleet
from benchmarks.runs import START, percent_above, print_head, print_row, problem_of, timed, warm_up
from mpc_gms import load_plant, plan
from mpc_gms.control.planning import first_plan
from mpc_gms.model.hours import Hours, WeekOfHours
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import State
from mpc_gms.solver import default
from mpc_gms.solver.search import Search

# From trial searches that came before this solver.
BEST_KNOWN = {
    "ieee-rts": 193_093_684.12,
    "ieee-rts-wind": 173_707_138.28,
    "gmlc73-hours": 453_887_841.25,
}
SIZES = (250, 1), (250, 10), (1000, 1), (1000, 10)


def print_records(plants: list[Plant], seeds: range, limits: list[float]) -> None:
    """A cell is the median and the worst seed, against the best known value or the run's."""
    print_head(
        "Case",
        "Best known",
        "Best here",
        "Default effort",
        "its seconds",
        *(f"{s:g} s" for s in limits),
        "Proven gap",
    )
    for plant in plants:
        runs = [
            [plan(plant, START, seed=seed, time_limit=limit) for seed in seeds]
            for limit in (None, *limits)
        ]
        best = min((one for run in runs for one in run), key=lambda one: one.value)
        known = BEST_KNOWN.get(plant.name, best.value)
        values = [[one.value for one in run] for run in runs]
        cells = [
            f"{percent_above(median(run), known)}, {percent_above(max(run), known)}"
            for run in values
        ]
        seconds = f"{median(one.solve_seconds for one in runs[0]):.2f}"
        print_row(
            [
                plant.name,
                f"{known:,.0f}",
                f"{best.value:,.0f}",
                cells[0],
                seconds,
                *cells[1:],
                f"{100 * best.gap:.2g} %",
            ]
        )


def print_ablation(plants: list[Plant], seeds: range, seconds: float = 0.5) -> None:
    print_head(f"Case, {seconds:g} s each", "Annealing alone over the swarm, medians")
    for plant in plants:
        problem = problem_of(plant)
        swarm, alone = (
            median(
                default.solve(
                    problem,
                    Search(seed=seed, time_limit=seconds),
                    lambda b, f=flies: replace(b, flies=f),
                ).value
                for seed in seeds
            )
            for flies in (True, False)
        )
        print_row([plant.name, percent_above(alone, swarm)])


def with_hours(units: int, years: int) -> Plant:
    """A generated fleet, with the test system's days stretched to its weekly peaks."""
    weekly, chance = fleet(units), np.random.default_rng(years)
    shapes = [
        np.array(week.load_mw) / max(week.load_mw) for week in load_plant("ieee-rts").hours.weeks
    ]
    weeks = [
        WeekOfHours(week=row.week, load_mw=(row.peak_mw * shape * chance.normal(1, 0.02)).tolist())
        for row, shape in zip(weekly.forecast.rows, shapes, strict=False)
        for _ in range(years)
    ]
    keys = weekly.model_dump(exclude={"forecast", "objective", "hours"}, exclude_defaults=True)
    return Plant.model_validate(
        keys | {"hours": Hours(weeks=weeks), "prices": {"unserved_energy": 10_000}}
    )


def print_size(units: int, years: int) -> None:
    plant, began = with_hours(units, years), perf_counter()
    found = first_plan(State(plant=plant), START, Search())
    seconds, peak_mb = (
        perf_counter() - began,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )
    gap = "rules broken" if found.violations else f"{100 * found.gap:.2g} %"
    print_row(
        [
            f"{units:,}",
            years,
            f"{seconds:.1f}",
            f"{found.solve_seconds:.1f}",
            f"{peak_mb:.0f}",
            gap,
            found.risk.hours_rounded_to_mw or "exact",
        ]
    )


def print_scaling() -> None:
    print_head(
        "Units",
        "Weather years",
        "Seconds",
        "of them searching",
        "Peak MB",
        "Proven gap",
        "Grid, MW",
    )
    sys.stdout.flush()
    for size in SIZES:
        subprocess.run([sys.executable, "-m", __spec__.name, "--size", *map(str, size)], check=True)


def print_profile(plants: list[Plant]) -> None:
    kernels = "lower_expected_cost", "estimate", "produce", "respond"
    print_head("Case, one thread", *(f"`{name}`" for name in kernels), "The rest")
    for plant in plants:
        with cProfile.Profile() as profile:
            seconds = timed(problem_of(plant), Search(threads=1))[1]
        spent = {
            key[2]: row[2] for key, row in pstats.Stats(profile).stats.items() if key[2] in kernels
        }
        shares = [spent.get(name, 0) / seconds for name in kernels]
        print_row([plant.name, *(f"{share:.0%}" for share in (*shares, 1 - sum(shares)))])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=["ieee-rts", "ieee-rts-wind"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, nargs="*", default=[2, 10])
    parser.add_argument("--only", choices=["records", "ablation", "profile", "scaling"], nargs="+")
    parser.add_argument(
        "--size", type=int, nargs=2, metavar=("UNITS", "YEARS"), help="one row of scaling"
    )
    options = parser.parse_args()
    warm_up(problem_of(load_plant("ieee-rts")))
    chosen = [] if options.size else [load_plant(name) for name in options.plants]
    parts = {
        "records": lambda: print_records(chosen, range(options.seeds), options.seconds),
        "ablation": lambda: print_ablation(chosen, range(options.seeds)),
        "profile": lambda: print_profile(chosen),
        "scaling": print_scaling,
    }
    if options.size:
        print_size(*options.size)
    for name in () if options.size else options.only or parts:
        parts[name]()
