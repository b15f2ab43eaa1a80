"""What a network adds to the time of a plan, and how long a year's check of a large one takes.

The networks are seeded. Their ratings are tight, so a plan made without them strands load.
"""

import argparse
from collections.abc import Callable
from statistics import median
from time import perf_counter, process_time

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, distance_matrix

from benchmarks.fleets import fleet
from benchmarks.runs import START, percent_above, print_head, print_row, problem_of, warm_up
from mpc_gms.analysis.grid.flows import Circuit, Topology
from mpc_gms.analysis.grid.security import grid_of
from mpc_gms.control.checking import score_schedule
from mpc_gms.control.planning import first_plan
from mpc_gms.model.network import Network
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.schedule import Booking, Schedule
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search

BRANCHES_A_BUS = 1.55
Clock = Callable[[], float]


def with_network(plant: Plant, buses: int, seed: int, margin: float, **keys: bool) -> Plant:
    """A planar mesh. Each rating is `margin` times its flow at the peak, with units loaded alike.

    No rating is below the median of those flows.
    """
    chance = np.random.default_rng([buses, seed])
    places = chance.random((buses, 2))
    length = distance_matrix(places, places)
    tree = {tuple(sorted(pair)) for pair in np.argwhere(minimum_spanning_tree(length).toarray())}
    sides = {tuple(sorted(t[[k, k - 1]])) for t in Delaunay(places).simplices for k in range(3)}
    others = sorted(sorted(sides - tree), key=lambda pair: length[pair] * chance.uniform(1, 3))
    pairs = [*sorted(tree), *others[: int(BRANCHES_A_BUS * buses) - len(tree)]]
    loads = chance.lognormal(0, 0.7, buses) * (chance.random(buses) < 0.7)
    stations = sorted({unit.id.rsplit("-", 1)[0] for unit in plant.units})
    site = dict(zip(stations, chance.choice(buses, len(stations), False).tolist(), strict=True))
    units = [u.model_copy(update={"bus": site[u.id.rsplit("-", 1)[0]]}) for u in plant.units]
    nodes = [{"id": bus, "load_mw": mw} for bus, mw in enumerate(loads.tolist())]
    lines = [
        {"from_bus": int(a), "to_bus": int(b), "reactance": 0.002 + length[a, b]} for a, b in pairs
    ]
    circuit = Circuit(Network(buses=nodes, branches=lines))
    peak_mw = max(row.peak_mw or 0 for row in plant.forecast.rows)
    size_mw = np.bincount([unit.bus for unit in units], [unit.max_mw for unit in units], buses)
    injection_mw = size_mw * peak_mw / size_mw.sum() - circuit.load_mw(peak_mw)
    flows_mw = np.abs(Topology(circuit).flows_mw(injection_mw))
    ratings_mw = margin * np.maximum(flows_mw, np.median(flows_mw))
    rated = [line | {"rating_mw": mw} for line, mw in zip(lines, ratings_mw.tolist(), strict=True)]
    network = Network(buses=nodes, branches=rated, **keys)
    return Plant.model_validate(dict(plant) | {"units": units, "network": network})


def timed(clock: Clock, make: Callable[..., Plan], *arguments: object) -> tuple[Plan, float]:
    grid_of.cache_clear()
    began = clock()
    return make(*arguments), clock() - began


def checked(plant: Plant, plan: Plan, search: Search) -> Plan:
    keys = {"task", "unit", "first_day", "last_day", "derate_mw"}
    rows = [Booking(**outage.model_dump(include=keys)) for outage in plan.outages]
    return score_schedule(
        State(plant=plant), Schedule(bookings=rows, plan_start=START), START, search
    )


def failing(plan: Plan) -> int:
    return sum(week.stranded_mw > 0 for week in plan.weeks)


def compare_plans(clock: Clock, search: Search, seeds: int, margin: float) -> None:
    print_head(
        *("73 units, 73 buses", "Seed", "Without, s", "With, s", "Ratio"),
        *("Weeks stranding, without", "With", "Value added"),
    )
    ratios = []
    for objective in ("cost", "reserve", "risk"):
        warm_up(problem_of(fleet(73, 0, objective)))
        for seed in range(seeds):
            bare = fleet(73, seed, objective)
            plant = with_network(bare, 73, seed, margin)
            blind, without = timed(clock, first_plan, State(plant=bare), START, search)
            plan, seconds = timed(clock, first_plan, State(plant=plant), START, search)
            ratios.append(seconds / without)
            times = (f"{figure:.2f}" for figure in (without, seconds, ratios[-1]))
            weeks = failing(checked(plant, blind, search)), failing(plan)
            print_row([objective, seed, *times, *weeks, percent_above(plan.value, blind.value)])
    print(f"\nRatio: median {median(ratios):.2f}, greatest {max(ratios):.2f}")


def time_checks(clock: Clock, search: Search, margin: float) -> None:
    print_head("A year's check", "Units", "Without, s", "With, s", "Weeks stranding")
    for buses, units, share, n_minus_1 in (
        (2000, 400, 1.5 * margin, False),
        (2000, 400, margin, False),
        (73, 73, 2.5 * margin, True),
    ):
        bare = fleet(units)
        plant = with_network(bare, buses, 0, share, n_minus_1=n_minus_1)
        blind = first_plan(State(plant=bare), START, Search(effort=0.05))
        _, without = timed(clock, checked, bare, blind, search)
        plan, seconds = timed(clock, checked, plant, blind, search)
        name = f"{buses:,} buses, ratings {share:.3g} times the flows" + ", N-1" * n_minus_1
        print_row([name, units, f"{without:.2f}", f"{seconds:.2f}", failing(plan)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--margin", type=float, default=1.3)
    parser.add_argument("--cpu", action="store_true", help="One thread, by its processor time.")
    given = parser.parse_args()
    clock, search = (process_time, Search(threads=1)) if given.cpu else (perf_counter, Search())
    if given.seeds:
        compare_plans(clock, search, given.seeds, given.margin)
    time_checks(clock, search, given.margin)


if __name__ == "__main__":
    main()
