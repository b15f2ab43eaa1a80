"""How soon a request is answered, beside the weekly step of the same fleet."""

import argparse
import random
from statistics import median
from time import perf_counter

from benchmarks.fleets import fleet
from benchmarks.hours import with_hours
from benchmarks.runs import START, print_head, print_row
from mpc_gms.model.plant import Plant
from mpc_gms.model.requests import Request
from mpc_gms.store.controller import Controller


def measure(plant: Plant, count: int) -> list[str]:
    chance, answers = random.Random(0), {False: [], True: []}
    with Controller(plant) as controller:
        for _ in range(3):  # only the last is timed, when there is nothing left to load or place
            began = perf_counter()
            controller.step(START)
        step_seconds = perf_counter() - began
        for _ in range(count):
            week, unit = START + chance.randint(1, 50), chance.choice(plant.units).id
            days = {"first_day": week.day(chance.randint(0, 4)), "last_day": (week + 1).day(2)}
            began = perf_counter()
            order = controller.orders.request(Request(unit=unit, **days), START.monday)
            answers[bool(order.assessment.moves)].append(perf_counter() - began)
    every = [*answers[False], *answers[True]]
    figures = median(every), max(answers[False]), max(answers[True], default=0)
    return [*(f"{seconds:.2f}" for seconds in figures), f"{median(every) / step_seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=100)
    parser.add_argument("--requests", type=int, default=30)
    given = parser.parse_args()
    print_head(
        "Objective", "Median s", "Longest", "Longest that moved work", "Median over an idle step"
    )
    for plant in (
        *(fleet(given.units, 0, o) for o in ("cost", "reserve")),
        with_hours(given.units, 1),
    ):
        print_row([plant.objective, *measure(plant, given.requests)])


if __name__ == "__main__":
    main()
