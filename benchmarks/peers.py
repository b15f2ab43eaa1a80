"""The swarm against HiGHS and CP-SAT, one after another on all cores.

The peers start cold, but are told the least reserve shortfall that the swarm reached. Gaps are to
the best plan of the run, and the time ratio is the better peer's time to its last plan over the
swarm's median time to one as good.
"""

import argparse
import re
from math import inf
from pathlib import Path
from statistics import median_high
from time import perf_counter
from typing import NamedTuple

from benchmarks import peer_cpsat, peer_highs
from benchmarks.convergence import write_plot
from benchmarks.fleets import fleet
from benchmarks.runs import (
    Trace,
    meets,
    percent_above,
    print_head,
    print_row,
    problem_of,
    value_if_level,
    warm_up,
)
from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.base import InputError
from mpc_gms.model.plant import Plant
from mpc_gms.solver.problem import Problem, Solution
from mpc_gms.solver.search import Progress, Search
from mpc_gms.solver.solve import solve

PEERS = {"HiGHS": peer_highs.incumbents, "CP-SAT": peer_cpsat.incumbents}
PLANTS = (
    *("test21", "rts32-schlunz", "nigeria49-b", "reserve100"),
    *("test22", "nigeria49-wind", "cost20", "cost50", "cost100"),
)


class Race(NamedTuple):
    swarms: list[Trace]
    peers: dict[str, Trace]
    bound: float

    @property
    def best(self) -> float:
        return min(trace.value for trace in (*self.swarms, *self.peers.values()))


def plant_named(name: str) -> Plant:
    if generated := re.fullmatch(r"(cost|reserve)([1-9]\d*)(?:-(\d+))?", name):
        objective, units, seed = generated.groups("0")
        return fleet(int(units), int(seed), objective)
    return load_plant(name)


def race(problem: Problem, seeds: int, swarm_seconds: float, peer_seconds: float) -> Race | None:
    """None if the swarm finds no plan within the rules, which the peers' models take as given."""
    warm_up(problem)
    runs = [_swarm_run(problem, seed, swarm_seconds) for seed in range(seeds)]
    best = min((s for s, _ in runs), key=lambda s: (s.violation, s.shortfall_mw))
    if best.violation:
        return None
    swarms = [trace if value_if_level(problem, s, best) < inf else Trace() for s, trace in runs]
    peers = {name: Trace() for name in PEERS}
    for name, incumbents in PEERS.items():
        for seconds, solution in incumbents(problem, best.shortfall_mw, peer_seconds):
            peers[name].add(seconds, value_if_level(problem, solution, best))
    return Race(swarms, peers, max(s.bound for s, _ in runs if s.bound is not None))


def _swarm_run(problem: Problem, seed: int, seconds: float) -> tuple[Solution, Trace]:
    trace, began = Trace(), perf_counter()

    def note(progress: Progress) -> None:
        if progress.best is None:
            return
        if not meets(progress.best, trace.value):
            trace.points.clear()  # they were shorter of reserve, which ranks first
        trace.add(perf_counter() - began, progress.best)

    solution = solve(problem, Search(seed=seed, time_limit=seconds, on_progress=note))
    # The search prices weeks on a grid, so its last plan is worth what exact dispatch says.
    last = trace.points.pop()[0] if trace.points else perf_counter() - began
    trace.points = [point for point in trace.points if point[1] > solution.value]
    trace.add(last, solution.value)
    return solution, trace


def _cells(result: Race) -> list[str]:
    values, best = [trace.value for trace in result.swarms], result.best
    peer = min(
        result.peers.values(), key=lambda trace: (trace.value, trace.seconds_to(trace.value))
    )
    peer_seconds = peer.seconds_to(peer.value)
    seconds = median_high(trace.seconds_to(peer.value) for trace in result.swarms)
    ratio = "peer wins" if seconds == inf else f"{peer_seconds:.2g} s / {seconds:.2g} s"
    if max(seconds, peer_seconds) < inf:
        ratio += f" = {peer_seconds / seconds:,.1f}"
    return [
        percent_above(best, result.bound),
        percent_above(median_high(values), best),
        percent_above(max(values), best),
        *(percent_above(trace.value, best) for trace in result.peers.values()),
        f"{sum(meets(value, peer.value) for value in values)} of {len(values)}",
        ratio if peer.points else "no peer has a plan",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "plants",
        nargs="*",
        default=PLANTS,
        metavar="PLANT",
        help="a file, a bundled case, or a generated fleet such as cost50 or reserve80-3 (seed 3)",
    )
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--swarm-seconds", type=float, default=0.5)
    parser.add_argument("--peer-seconds", type=float, default=20)
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="draw how each converges")
    given = parser.parse_args()
    try:
        problems = {Path(name).stem: problem_of(plant_named(name)) for name in given.plants}
    except InputError as error:
        parser.error(str(error))
    if risky := [name for name, problem in problems.items() if problem.objective == "risk"]:
        parser.error(f"the peers cannot plan for risk; leave out {', '.join(risky)}")
    print_head(
        *("Plant", "Best over bound", f"Swarm, {given.swarm_seconds:g} s: median", "worst"),
        *(f"{name}, {given.peer_seconds:g} s" for name in PEERS),
        *("Seeds as good as the better peer", "Time ratio"),
    )
    races = {}
    for name, problem in problems.items():
        result = race(problem, given.seeds, given.swarm_seconds, given.peer_seconds)
        print_row([name, *(_cells(result) if result else ["no plan keeps the rules"])])
        if result:
            races[name] = {"swarm": result.swarms} | {n: [t] for n, t in result.peers.items()}
    if given.plot and races:
        write_plot(races, given.plot)


if __name__ == "__main__":
    main()
