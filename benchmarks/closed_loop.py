"""A closed-loop year of the 49-unit fleets: the whole command's time and peak memory."""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

CASES = ("nigeria49-wind", "nigeria49-a")
MOST_SECONDS, MOST_MB = 30, 500


def measure(case: str, weeks: int) -> tuple[dict, float, float]:
    """The command's JSON, seconds and peak MB, committing to an SQLite file."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "mpc_gms_service", "simulate", case, "--json"]
        command += ["--start", "2027-W01", "--weeks", str(weeks), "--db", str(Path(folder, "db"))]
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            printed = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        return json.loads(printed), time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=52)
    weeks = parser.parse_args().weeks
    print(
        f"| Case | Seconds (target {MOST_SECONDS}) | Solving | Peak MB (target {MOST_MB}) | Moves |"
    )
    print("|---|---|---|---|---|")
    for case in CASES:
        measure(case, 2)  # so that the kernels are compiled
        year, seconds, peak_mb = measure(case, weeks)
        figures = f"{seconds:.1f} | {year['solve_seconds']:.1f} | {peak_mb:.0f} | {year['moves']}"
        print(f"| {case} | {figures} |")


if __name__ == "__main__":
    main()
