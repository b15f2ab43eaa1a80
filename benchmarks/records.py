"""Each bundled case against its best known value, and what each half of the search adds.

A cell gives the seeds that reach that value, and the median's distance from it. The ablation gives
the mean's, since the swarm's worth lies in the runs that would otherwise go badly.
"""

import argparse
import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median, median_high

from benchmarks.runs import (
    meets,
    percent_above,
    print_head,
    print_row,
    problem_of,
    timed,
    value_if_level,
    warm_up,
)
from mpc_gms.files.plant_file import load_plant
from mpc_gms.solver import default
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.search import Search
from mpc_gms.solver.swarm.budget import Budget

KNOWN = tomllib.loads(Path(__file__).with_name("best_known.toml").read_text(encoding="utf-8"))
# The values are written to the cent, which is this share of the smallest.
ROUNDING = 2e-9
PARTS: dict[str, Callable[[Budget], Budget]] = {
    "Both": lambda budget: budget,
    "Swarm, no local search": lambda budget: replace(budget, moves=0),
    "Local search, no swarm": lambda budget: replace(budget, flies=False),
}


def print_records(problems: dict[str, Problem], seeds: range, seconds: float) -> None:
    print_head(
        *("Case", "Best known", "Published", "Best here"),
        *("Default effort", "its seconds", f"{seconds:g} s"),
    )
    for name, problem in problems.items():
        plain, took = zip(*(timed(problem, Search(seed=seed)) for seed in seeds), strict=True)
        limited = [default.solve(problem, Search(seed=seed, time_limit=seconds)) for seed in seeds]
        values, known = _values(problem, [list(plain), limited]), KNOWN[name]
        published = f"{known['published']:,.2f}" if "published" in known else "-"
        figures = f"{known['value']:,.2f}", published, f"{min(map(min, values)):,.2f}"
        scores = _score(name, values[0]), f"{median(took):.2f}", _score(name, values[1])
        print_row([name, *figures, *scores])


def print_ablations(problems: dict[str, Problem], seeds: range, seconds: float) -> None:
    print_head(f"Case, {seconds:g} s each", *PARTS)
    for name, problem in problems.items():
        runs = [
            [default.solve(problem, Search(seed=s, time_limit=seconds), adjust) for s in seeds]
            for adjust in PARTS.values()
        ]
        print_row([name, *(_score(name, values, fmean) for values in _values(problem, runs))])


def _values(problem: Problem, runs: list[list[Solution]]) -> list[list[float]]:
    best = min((s for run in runs for s in run), key=lambda s: (s.violation, s.shortfall_mw))
    return [[value_if_level(problem, s, replace(best, violation=0)) for s in run] for run in runs]


def _score(
    name: str, values: list[float], average: Callable[[list[float]], float] = median_high
) -> str:
    known, middle = KNOWN[name]["value"], average(values)
    reached = sum(meets(value, known, KNOWN[name].get("within", ROUNDING)) for value in values)
    distance = "0" if abs(middle - known) <= ROUNDING * known else percent_above(middle, known)
    return f"{reached} of {len(values)}, {distance}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(KNOWN), metavar="CASE")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=2, help="0 leaves the first table out")
    parser.add_argument("--ablation-seconds", type=float, default=0.5, help="0, the second")
    given = parser.parse_args()
    if unknown := sorted(set(given.cases) - set(KNOWN)):
        parser.error(f"no best value is known for {unknown[0]}; choose from {', '.join(KNOWN)}")
    problems = {name: problem_of(load_plant(name)) for name in given.cases}
    for problem in problems.values():
        warm_up(problem)
    if given.seconds:
        print_records(problems, range(given.seeds), given.seconds)
    if given.ablation_seconds:
        print_ablations(problems, range(given.seeds), given.ablation_seconds)


if __name__ == "__main__":
    main()
