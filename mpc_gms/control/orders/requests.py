"""A request for days, as an order that no plan sees until it is approved."""

from datetime import date

from mpc_gms.control.orders.calendar import Due
from mpc_gms.control.orders.raising import new_order, one_off
from mpc_gms.control.overrides import FURTHEST_WEEKS_AHEAD
from mpc_gms.model.base import InputError
from mpc_gms.model.days import last_of
from mpc_gms.model.plant import require_known
from mpc_gms.model.requests import Request
from mpc_gms.model.schedule import Booking
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder

LONGEST_NAME = 60


def requested(state: State, request: Request, today: date, by: str, taken: set[str]) -> WorkOrder:
    """`taken` holds the ids of the orders that there are, archived ones too."""
    require_days_ahead(request.first_day, today)
    meant = _order_meant(state, request)
    unit = meant.unit if meant else request.unit or ""
    units = {one.id: one for one in state.plant.equipment}
    require_known("unit", unit, units, "unit")
    if request.unit not in (None, unit):
        raise InputError(f"that work is on {unit}, not on {request.unit}", field="unit")
    if meant and (request.derate_mw or request.crew):
        raise InputError(
            f"{meant.task} keeps its own crew and derate; leave those out",
            field="crew" if request.crew else "derate_mw",
        )
    row = Booking(
        task=meant.task if meant else request.task or _name(state, unit, request.reason),
        unit=unit,
        first_day=request.first_day,
        last_day=request.last_day or last_of(request.first_day, meant.days if meant else 1),
        derate_mw=meant.derate_mw if meant else request.derate_mw,
        crew=request.crew,
    )
    task, year = one_off(row), row.weeks[0].year
    state.plant.check_task(task, units)
    # Ids of another form than a task's, which must stay free for its orders to come.
    return new_order(
        f"{state.plant.name}\nrequest",
        task,
        Due(year, row.weeks, year),
        Week.containing(today),
        taken,
        reason=request.reason,
        by=by,
        days=row.span,
        state="requested",
        origin="request",
        window=None,
        moves=meant and meant.id,
    )


def require_days_ahead(first_day: date, today: date) -> None:
    """Refuse a day that is past, or too far ahead."""
    if first_day < today:
        raise InputError(f"{first_day} is past; it is now {today}", field="first_day")
    if (first_day - today).days > 7 * FURTHEST_WEEKS_AHEAD:
        raise InputError(f"that is more than {FURTHEST_WEEKS_AHEAD} weeks ahead", field="first_day")


def _order_meant(state: State, request: Request) -> WorkOrder | None:
    """Of a task's orders, that whose window holds the day, or else the nearest."""
    waiting = [order for order in state.orders if order.state in ("proposed", "approved")]
    if request.order:
        if found := next((order for order in waiting if order.id == request.order), None):
            return found
        raise InputError("no order that is yet to begin has this id", field="order")
    tasks = {task.id for task in state.plant.maintenance}
    if request.task is None or (request.unit and request.task not in tasks):
        return None
    require_known("task", request.task, tasks | {order.task for order in waiting}, "task")
    if not (own := [order for order in waiting if order.task == request.task]):
        mend = "to ask for more work, give it another name"
        raise InputError(f"{request.task} has no order that is yet to begin; {mend}", field="task")
    week = Week.containing(request.first_day)

    def distance(order: WorkOrder) -> int:
        opens, closes = order.window or (order.start, order.end)
        return max(opens - week, week - closes, 0)

    return min(own, key=distance)


def _name(state: State, unit: str, reason: str) -> str:
    words = " ".join(reason.split()) or "request"
    if len(words) > LONGEST_NAME:
        words = f"{words[:LONGEST_NAME].rsplit(' ', 1)[0]}…"
    name = f"{unit[:120]} {words}"
    return f"{name} (request)" if any(t.id == name for t in state.plant.maintenance) else name
