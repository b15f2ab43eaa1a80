"""Hourly dispatch: the whole command's time, beside the dissertation's methods."""

import argparse
import json
import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

TARGETS = {"ed6": "15,451.44", "ed19": "1,447.01", "ded10": "1,020,000 in 10 s"}


def run(case: str, solver: str, **environment: str) -> str:
    command = [sys.executable, "-m", "mpc_gms_service", "dispatch", case, "--solver", solver]
    began = time.perf_counter()
    printed = subprocess.check_output([*command, "--json"], env=os.environ | environment)
    return f"{json.loads(printed)['value']:,.2f} ({time.perf_counter() - began:.1f} s)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(TARGETS))
    print("| Case | Target | Default, first run | Default, later | `mpso` | `de` | `ga` |")
    print("|---|---|---|---|---|---|---|")
    for case in parser.parse_args().cases:
        with TemporaryDirectory() as cache:
            solvers = ("swarm", "swarm", "mpso", "de", "ga")
            cells = [run(case, solver, MPC_GMS_CACHE_DIR=cache) for solver in solvers]
        print(f"| {case} | {TARGETS.get(case, '')} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
