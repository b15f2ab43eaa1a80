"""What planning for risk gains on rts32-samuel, and how the convolution's time grows."""

import time
from pathlib import Path

import numpy as np

from mpc_gms.analysis.risk import weekly_risk
from mpc_gms.control.checking import score_schedule
from mpc_gms.control.planning import plan
from mpc_gms.files.plant_file import load_plant
from mpc_gms.files.schedule_file import read_schedule
from mpc_gms.model.plan import Plan
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search

START = Week.of(2027, 1)
PUBLISHED = Path(__file__).parents[1] / "tests" / "published"


def schedules() -> dict[str, Plan]:
    plant = load_plant("rts32-samuel")
    found = {
        "`objective: risk`": plan(plant.model_copy(update={"objective": "risk"}), START),
        "Levelled reserve": plan(plant, START),
    }
    for path in sorted(PUBLISHED.glob("rts32-samuel.*.csv")):
        schedule = read_schedule(path.read_bytes(), path.name, plant).schedule
        name = f"Printed, {path.suffixes[0][1:].upper()}"
        found[name] = score_schedule(State(plant=plant), schedule, START, Search())
    return found


def convolution(units: int, decimals: int) -> tuple[float, float | None]:
    """CPU seconds and the rounding, for a year in which each unit is out for four weeks."""
    random = np.random.default_rng(0)
    since_start = np.arange(52) - random.integers(49, size=(units, 1))
    sizes = random.exponential(170, (units, 1)).round(decimals)
    capacity_mw = sizes * ((since_start < 0) | (since_start >= 4))
    began = time.process_time()
    risk = weekly_risk(capacity_mw, np.full(units, 0.06), 0.92 * capacity_mw.sum(axis=0))
    return time.process_time() - began, risk.rounded_to_mw


def main() -> None:
    print(
        "| Schedule | Expected shortfall, MW-weeks | Weeks of lost load | Worst `lolp` "
        "| Reserve index | Squared reserve | Broken rules |\n|---|---|---|---|---|---|---|"
    )
    for name, one in schedules().items():
        squared = sum((week.available_mw - week.net_peak_mw) ** 2 for week in one.weeks)
        print(
            f"| {name} | {one.risk.expected_shortfall_mw_weeks:.2f} "
            f"| {one.risk.loss_of_load_weeks:.4f} | {max(w.lolp for w in one.weeks):.4f} "
            f"| {one.risk.reserve_index:.3f} | {squared:,.0f} | {len(one.violations)} |"
        )
    print("\n| Units | Capacities to | CPU s | Rounded to |\n|---|---|---|---|")
    for units, decimals in ((50, 0), (50, 1), (1000, 0), (1000, 3), (10_000, 3)):
        seconds, step_mw = convolution(units, decimals)
        rounded = f"{step_mw:g} MW" if step_mw else "exact"
        print(f"| {units:,} | {10**-decimals:g} MW | {seconds:.3f} | {rounded} |")


if __name__ == "__main__":
    main()
