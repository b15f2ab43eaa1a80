"""The plan's outages as rows, which read back as a schedule."""

from datetime import date

from mpc_gms.files.csv_text import csv_bytes
from mpc_gms.model.plan import Outage, Plan

# With plan_start, `check` scores the same weeks as the plan did.
HEADER = (
    *("task", "unit", "start", "end", "weeks", "first_day", "last_day"),
    *("derate_mw", "status", "plan_start", "order"),
)
Cell = str | float | date | None


def in_order(plan: Plan) -> list[Outage]:
    """The plan's outages by first day."""
    return sorted(plan.outages, key=lambda outage: (outage.first_day, outage.task))


def schedule_rows(plan: Plan) -> list[tuple[Cell, ...]]:
    """A row under `HEADER` for each outage."""
    return [
        (
            outage.task,
            outage.unit,
            str(outage.start),
            str(outage.end),
            outage.weeks,
            outage.first_day,
            outage.last_day,
            outage.derate_mw,
            outage.status,
            str(plan.start),
            outage.order,
        )
        for outage in in_order(plan)
    ]


def plan_csv(plan: Plan) -> bytes:
    """The schedule as a CSV file."""
    return csv_bytes([HEADER, *schedule_rows(plan)])
