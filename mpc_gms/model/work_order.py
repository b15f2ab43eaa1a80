"""A task is a rule that raises work orders. An order is a stored fact."""

import json
from collections.abc import Container, Iterable
from datetime import date, datetime
from itertools import count
from typing import Any, Literal, Self
from uuid import UUID, uuid5

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.days import last_of
from mpc_gms.model.plant import Task
from mpc_gms.model.schedule import Booking
from mpc_gms.model.weeks import Week

OrderState = Literal[
    "proposed", "requested", "approved", "in_progress", "finished", "cancelled", "declined"
]
# Where a schedule came from: with the plant, or sent to the running service.
Source = Literal["plant", "sent"]
CONTROLLER = "controller"
# Subscribed calendars hold events under these identities: neither may ever change.
_NAMESPACE = UUID("6f1d3c1e-8a57-4b0e-9d43-2c7a5e90b6f4")


def order_id(plant: str, task: str, year: int, taken: Container[str] = ()) -> str:
    """The first id for this task and year that is not taken. It also names the calendar's event."""
    names = ([plant, task, year, *[serial] * (serial > 1)] for serial in count(1))
    ids = (str(uuid5(_NAMESPACE, json.dumps(name))) for name in names)
    return next(one for one in ids if one not in taken)


class OrderChange(Frozen):
    """An order's state and days after one change, and who made it, when and why."""

    state: OrderState = Field(description="After the change.")
    first_day: date | None = Field(description="After the change; null if not placed.")
    last_day: date | None = Field(description="After the change; null if not placed.")
    week: Week = Field(description="The week in which it was made.")
    at: datetime | None = Field(default=None, description="When it was stored.")
    by: str = Field(description="A token's name, or `controller`.")
    reason: str = Field(description="Why it was made.")


class OrderRecord(Frozen):
    """A work order as people see it."""

    id: str = Field(description="It never changes.")
    task: str = Field(description="The task's id, or a job's name.")
    unit: str = Field(description="The unit's id.")
    state: OrderState = Field(description="Where it stands between proposed and finished.")
    first_day: date | None = Field(default=None, description="Null until a plan has placed it.")
    last_day: date | None = Field(default=None, description="Null until a plan has placed it.")
    derate_mw: float | None = Field(
        default=None, description="The capacity lost, if it is not all."
    )
    year: int = Field(description="In which its window opens.")
    window: tuple[Week, Week] | None = Field(
        default=None, description="Null for a job with fixed days."
    )
    moves: str | None = Field(
        default=None, description="In a request for other days: that order's id."
    )
    history: tuple[OrderChange, ...] = Field(default=(), description="Oldest first.")


class WorkOrder(OrderRecord):
    """One time that work falls due, with what keeps it in step with its task and overrides."""

    origin: Literal["task", "job", "schedule", "request"] = Field(
        default="task", description="What raised it."
    )
    rule: Task = Field(description="Its task as last seen, under the task's present name.")
    cycle: int = Field(description="The year of the window that it serves; by use, its number.")
    days: int = Field(description="Its length, with `extra_weeks` and without `finish`.")
    extra_weeks: int = Field(default=0, description="Added by `extend` overrides.")
    finish: Week | None = Field(
        default=None, description="The last week, from a `finish` override."
    )
    pin: Week | None = Field(default=None, description="The first week, from a `pin` override.")
    listed: dict[Source, Booking] = Field(
        default={}, description="Its row in the latest schedules."
    )
    skipped: bool = Field(
        default=False, description="A person cancelled it, so its cycle is not owed."
    )
    revocable_until: Week | None = Field(default=None, description="While cancelled.")
    reported: Literal["start", "finish"] | None = Field(
        default=None, description="Last, by a person."
    )
    inherited: bool = Field(default=False, description="Published before orders were stored.")
    archived: bool = Field(default=False, description="No step needs it any more.")

    @property
    def is_placed(self) -> bool:
        return self.first_day is not None

    @property
    def has_begun(self) -> bool:
        return self.state in ("in_progress", "finished")

    @property
    def is_open(self) -> bool:
        """Whether plans hold it. A request is no work until it is approved."""
        return self.state in ("proposed", "approved", "in_progress") and self.moves is None

    @property
    def is_work(self) -> bool:
        """Whether plans hold it or ever did."""
        was_granted = any(change.state == "approved" for change in self.history)
        return self.origin != "request" or (was_granted and self.moves is None)

    def awaits_finish(self, today: date) -> bool:
        """Its last day has just passed, and nobody has said whether it is done."""
        was_running = self.has_begun and self.history[0].week <= self.end
        return (
            was_running
            and self.reported != "finish"
            and (Week.containing(today) - 1).monday <= self.span[1] < today
        )

    @property
    def state_if_wanted(self) -> OrderState:
        """Its state, or the one that it had before it was cancelled."""
        states = (self.state, *(change.state for change in reversed(self.history)))
        return next((state for state in states if state != "cancelled"), "proposed")

    @property
    def span(self) -> tuple[date, date]:
        assert self.first_day is not None, "it is placed"
        assert self.last_day is not None
        return self.first_day, self.last_day

    @property
    def start(self) -> Week:
        return Week.containing(self.span[0])

    @property
    def end(self) -> Week:
        return Week.containing(self.span[1])

    def record(self, today: date | None = None) -> OrderRecord:
        shown = {name: getattr(self, name) for name in OrderRecord.model_fields}
        state = state_on(today, self.state, self.first_day, self.last_day)
        return OrderRecord(**shown | {"state": state})

    def changed(self, week: Week, reason: str, by: str = CONTROLLER, **fields: Any) -> Self:
        """With these fields replaced, and the change in its history."""
        new = self.model_copy(update=fields)
        days = {"first_day": new.first_day, "last_day": new.last_day}
        change = OrderChange(state=new.state, week=week, by=by, reason=reason, **days)
        return new.model_copy(update={"history": (*self.history, change)})

    def moved_to(self, first_day: date, week: Week, reason: str, by: str = CONTROLLER) -> Self:
        last_day = last_of(first_day, self.days)
        return self.changed(week, reason, by, first_day=first_day, last_day=last_day)


def state_on(today: date | None, state: str, first_day: date | None, last_day: date | None) -> str:
    """A step starts and ends work for a whole week. This is the state on one of its days."""
    if state != "in_progress" or today is None or first_day is None or last_day is None:
        return state
    return "approved" if today < first_day else "finished" if today > last_day else state


def with_old_ones_archived(orders: Iterable[WorkOrder], week: Week) -> tuple[WorkOrder, ...]:
    """A step needs open and recent orders, and each task's last one done and last one skipped."""
    orders, last_year = tuple(orders), week.year - 1
    latest: dict[tuple[str, bool], WorkOrder] = {}
    for order in sorted(orders, key=in_sequence):
        if order.origin == "task" and (order.state == "finished" or order.skipped):
            latest[order.rule.id, order.skipped] = order
    anchors = {order.id for order in latest.values()}

    def is_needed(order: WorkOrder) -> bool:
        is_recent = max(order.year, order.last_day.year if order.last_day else 0) >= last_year
        return bool(is_recent or order.is_open or order.revocable_until or order.id in anchors)

    return tuple(o if is_needed(o) else o.model_copy(update={"archived": True}) for o in orders)


def in_sequence(order: WorkOrder) -> tuple[int, date, str]:
    """Sorts the orders of one task."""
    return order.cycle, order.first_day or date.max, order.id
