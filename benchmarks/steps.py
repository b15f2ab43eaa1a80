"""The weekly step of this checkout against another's, in turns so that both meet one machine."""

import argparse
import json
import random
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

CASES = ("arnot", "test22", "nigeria49-wind", "nigeria49-a")


def take_steps(case: str, has_news: bool) -> None:
    """One step for each line of input. It uses only what every release has."""
    import mpc_gms
    from mpc_gms.model.events import ForcedOutage
    from mpc_gms.model.forecast import Forecast
    from mpc_gms.model.weeks import Week

    plant, week, chance = mpc_gms.load_plant(case), Week.of(2027, 1), random.Random(0)
    peaks = plant.forecast.series("peak_mw")
    with TemporaryDirectory() as folder, mpc_gms.Controller(plant, Path(folder, "db")) as loop:
        for number, _ in enumerate(sys.stdin):
            if has_news:
                row = {"week": week + 8, "peak_mw": peaks.at(week + 8) + 1 + number % 7}
                loop.add_forecast(Forecast(rows=[row]))
            if has_news and number % 4 == 1:
                unit = chance.choice(plant.units).id
                loop.report_outage(ForcedOutage(unit=unit, start=week, weeks=3))
            began = time.perf_counter()
            loop.step(week)
            print(json.dumps(time.perf_counter() - began), flush=True)
            week += 1


def in_turns(pythons: list[str], case: str, has_news: bool, weeks: int) -> list[list[float]]:
    """Each one's seconds for each step but the first, which loads the kernels."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    arguments = [__file__, "--take", json.dumps([case, has_news])]
    workers = [subprocess.Popen([python, *arguments], **pipes) for python in pythons]
    seconds: list[list[float]] = [[] for _ in workers]
    for _ in range(weeks + 1):
        for worker, own in zip(workers, seconds, strict=True):
            print(file=worker.stdin, flush=True)
            own.append(json.loads(worker.stdout.readline()))
    for worker in workers:
        worker.communicate()
    return [own[1:] for own in seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="PYTHON", help="of the other checkout's environment")
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--take", help=argparse.SUPPRESS)
    parser.add_argument("cases", nargs="*", default=CASES)
    given = parser.parse_args()
    if given.take:
        return take_steps(*json.loads(given.take))
    print("| Plant | News | Median step, ms | Over the other's: median | in all |")
    print("|---|---|---|---|---|")
    for case in given.cases:
        for has_news in (False, True):
            pythons = [sys.executable, given.against or sys.executable]
            ours, theirs = in_turns(pythons, case, has_news, given.weeks)
            ratio = median(one / other for one, other in zip(ours, theirs, strict=True))
            figures = f"{1000 * median(ours):.0f} | {ratio:.2f} | {sum(ours) / sum(theirs):.2f}"
            print(f"| {Path(case).stem} | {'weekly' if has_news else 'none'} | {figures} |")
    return None


if __name__ == "__main__":
    main()
