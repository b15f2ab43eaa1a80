"""A small plant whose two jobs cannot overlap, so that a conflict is easy to make."""

from mpc_gms.files.plant_file import load_plant
from mpc_gms.model.weeks import Week

PLANT = """\
name: mill
timezone: Europe/Berlin
forecast: demand.csv
horizon_weeks: 20
crew: 10
units:
  - {id: A, max_mw: 200, min_mw: 20, marginal_cost: 10, quadratic_cost: 0.01}
  - {id: B, max_mw: 150, min_mw: 20, marginal_cost: 14, quadratic_cost: 0.02}
  - {id: C, max_mw: 150, marginal_cost: 30, quadratic_cost: 0.01}
  - {id: D, max_mw: 150, marginal_cost: 60}
maintenance:
  - {unit: A, weeks: 3, window: [6, 18], crew: 10}
  - {unit: B, weeks: 2, window: [6, 18], crew: 10}
"""
DEMAND = "week,peak_mw\n" + "".join(f"{week},{220 + 7 * (week % 9)}\n" for week in range(1, 53))
FIRST = Week.parse("2027-W01")


def write_plant(folder):
    (folder / "demand.csv").write_text(DEMAND)
    (folder / "mill.yaml").write_text(PLANT)
    return folder / "mill.yaml"


def mill(folder):
    return load_plant(write_plant(folder))


def start_of(plan, task):
    return next(outage.start for outage in plan.outages if outage.task == task)
