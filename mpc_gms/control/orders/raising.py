"""New orders, whatever raises them."""

from collections.abc import Container
from datetime import date
from typing import Any

from mpc_gms.control.orders.calendar import Due
from mpc_gms.model.days import WEEKDAYS, count_days
from mpc_gms.model.plant import Task
from mpc_gms.model.schedule import Booking
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import CONTROLLER, OrderChange, WorkOrder, order_id


def new_order(
    plant: str,
    task: Task,
    due: Due,
    week: Week,
    taken: Container[str],
    *,
    reason: str = "it fell due",
    by: str = CONTROLLER,
    days: tuple[date, date] | None = None,
    **fields: Any,
) -> WorkOrder:
    """Proposed; or approved, if it comes with its `days`."""
    first_day, last_day = days or (None, None)
    placed: dict[str, Any] = {
        "state": fields.get("state", "approved" if days else "proposed"),
        "first_day": first_day,
        "last_day": last_day,
    }
    given = {
        "id": fields.get("id") or order_id(plant, task.id, due.year, taken),
        "task": task.id,
        "unit": task.unit,
        "derate_mw": task.derate_mw,
        "year": due.year,
        "window": due.window,
        "history": (OrderChange(week=week, by=by, reason=reason, **placed),),
        "rule": task,
        "cycle": due.cycle,
        "days": count_days(*days) if days else task.length_days,
    }
    return WorkOrder(**given | placed | fields)


def one_off(row: Booking) -> Task:
    """The task of work that the plant file does not have."""
    return Task(
        id=row.task,
        unit=row.unit,
        days=count_days(*row.span),
        starts_on=WEEKDAYS[row.first_day.weekday()],
        window=row.weeks,
        crew=row.crew,
        derate_mw=row.derate_mw,
    )
