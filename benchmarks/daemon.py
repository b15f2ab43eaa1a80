"""The service on a 49-unit fleet: reads during a solve, a trip's way into the plan, ten years."""

import argparse
import os
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx
import numpy as np

from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.weeks import Week
from tests.service.running import Service, eventually, serving
from tests.store.plants import FIRST

CASE = "nigeria49-wind"
ROUTES = f"/api/v1/plants/{CASE}/"
READ_PAUSE_SECONDS = 0.01
MOST_READS = 2000
DECADE_EFFORT = 0.1


def trip_of(number: int, week: Week) -> dict:
    """The five largest units, in turn."""
    units = sorted(load_plant(CASE).units, key=lambda unit: -unit.max_mw)
    return {"unit": units[number % 5].id, "start": str(week), "weeks": 4}


def read_plan(http: httpx.Client) -> tuple[dict, float]:
    time.sleep(READ_PAUSE_SECONDS)
    began = time.perf_counter()
    answer = http.get("plan").raise_for_status()
    seconds = time.perf_counter() - began
    return answer.json(), seconds


def read_until(http: httpx.Client, *, tripped: bool) -> list[float]:
    """The time of each read, until the plan has a forced outage, or has none."""
    reads = []
    while len(reads) < MOST_READS:
        plan, seconds = read_plan(http)
        reads.append(seconds)
        if any(week["forced_out_mw"] for week in plan["weeks"]) == tripped:
            assert plan["fallback"] is None, plan["fallback"]
            return reads
    raise TimeoutError("the plan did not change")


def under_load(folder: Path, trips: int) -> None:
    """The real command at its default effort. One client reads the plan throughout."""
    with serving(CASE, "--clock", FIRST, "--week-seconds", 86400, cwd=folder) as process:
        http = process.http
        http.base_url = process.url + ROUTES
        eventually(lambda: http.get("plan").is_success)
        idle = [read_plan(http)[1] for _ in range(25 * trips)]
        solving, delays = [], []
        for number in range(trips):
            # Longer than any planned outage, behind which it would not show.
            trip, began = trip_of(number, FIRST) | {"weeks": 8}, time.perf_counter()
            outage = http.post("outages", json=trip).raise_for_status().json()
            solving += read_until(http, tripped=True)
            delays.append(time.perf_counter() - began)
            http.delete(f"outages/{outage['id']}").raise_for_status()
            solving += read_until(http, tripped=False)

    print("| Milliseconds | Count | Median | 99th percentile | Longest | Target |")
    print("|---|---|---|---|---|---|")
    for name, seconds, target in [
        ("Reading the plan, idle", idle, ""),
        ("Reading the plan, during a solve", solving, "twice the idle 99th"),
        ("From a trip to the plan that has it", delays, "1,000"),
    ]:
        figures = " | ".join(f"{1000 * x:.1f}" for x in np.percentile(seconds, (50, 99, 100)))
        print(f"| {name} | {len(seconds)} | {figures} | {target} |")
    ratio = np.percentile(solving, 99) / np.percentile(idle, 99)
    print(f"\nDuring a solve, the 99th percentile is {ratio:.2f} times the idle one.")


def resident_mb() -> float:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def over_the_years(folder: Path, years: int, weeks_a_year: int) -> None:
    """In this process. Each week has a forecast, a read and a scrape, and every fourth a trip."""
    profile = load_plant(CASE).forecast.series("peak_mw")
    with Service(CASE, folder / "years.db", effort=DECADE_EFFORT) as service:
        http, week, rows = service.http, FIRST, []
        http.base_url = f"http://testserver{ROUTES}"
        for _ in range(years):
            steps = []
            for number in range(weeks_a_year):
                service.clock.set(week)
                row = {"week": str(week + 8), "peak_mw": profile.at(week + 8) + number % 7}
                http.post("forecasts", json={"rows": [row]}).raise_for_status()
                if number % 4 == 0:
                    http.post("outages", json=trip_of(number, week)).raise_for_status()
                began = time.perf_counter()
                service.runner.reconcile()
                steps.append(time.perf_counter() - began)
                assert http.get("plan").json()["start"] == str(week)
                assert service.readiness() == []
                http.get("http://testserver/metrics").raise_for_status()
                week += 1
            rows.append((1000 * median(steps), resident_mb()))

    print("\n| Year | Median step, ms | Resident MB |\n|---|---|---|")
    for year, (step_ms, memory_mb) in enumerate(rows, 1):
        print(f"| {year} | {step_ms:.0f} | {memory_mb:.1f} |")
    # The first year is another problem: it begins with no work behind it.
    step_ratio, memory_ratio = np.divide(rows[-1], rows[1])
    print(f"| {years} over 2 | {step_ratio:.2f} | {memory_ratio:.3f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only to see that it runs")
    quick = parser.parse_args().quick
    with TemporaryDirectory() as folder:
        under_load(Path(folder), trips=2 if quick else 20)
        over_the_years(Path(folder), *((3, 4) if quick else (10, 52)))


if __name__ == "__main__":
    main()
