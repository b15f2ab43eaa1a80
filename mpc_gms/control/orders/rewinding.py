"""Taking back what weeks that never passed did to the orders. What people did since stays."""

from collections.abc import Iterator, Sequence
from typing import Any

from mpc_gms.model.days import count_days
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import CONTROLLER, WorkOrder

_CHANGED_BY_TIME = (
    *("state", "first_day", "last_day", "days", "window", "extra_weeks", "finish", "pin"),
    *("skipped", "revocable_until", "reported", "archived"),
)


def rewound(
    orders: Sequence[WorkOrder], then: State, week: Week, reason: str, by: str
) -> Iterator[WorkOrder]:
    """`orders` are all that there are now, and `then` is the state before the first void plan."""
    before, decision = {order.id: order for order in then.orders}, then.memory.decision
    for order in orders:
        was = before.pop(order.id, None)
        if was is None and decision and order.history[-1].week <= decision.week:
            yield order  # archived before
            continue
        fields = _restored(order, was, week)
        if any(getattr(order, name) != value for name, value in fields.items()):
            order = order.changed(week, f"the store was rewound: {reason}", by, **fields)
        yield order
    yield from before.values()


def _restored(order: WorkOrder, was: WorkOrder | None, week: Week) -> dict[str, Any]:
    since = order.history[len(was.history) if was else 0 :]
    by_people = [change for change in since if change.by != CONTROLLER]
    if by_people and (last := by_people[-1]).first_day and last.last_day:
        days = {"first_day": last.first_day, "last_day": last.last_day}
        has_begun = last.state in ("in_progress", "finished")
        is_too_soon = has_begun and last.last_day >= week.monday
        state = "approved" if is_too_soon else last.state
        is_granted = bool(order.moves) and state == "approved"
        return days | {"state": state, "days": count_days(*days.values()), "archived": is_granted}
    if was:
        return {name: getattr(was, name) for name in _CHANGED_BY_TIME}
    return {"state": "cancelled", "archived": True, "skipped": False, "revocable_until": None}
