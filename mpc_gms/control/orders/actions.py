"""What people do to orders: approve, decline, withdraw, move, start and finish them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from mpc_gms.control.orders import states
from mpc_gms.control.orders.book import OrderBook
from mpc_gms.control.orders.reconcile import reconciled
from mpc_gms.control.orders.requests import require_days_ahead
from mpc_gms.model.base import InputError
from mpc_gms.model.days import count_days, last_of
from mpc_gms.model.requests import Action, Verb
from mpc_gms.model.schedule import check_days
from mpc_gms.model.state import State
from mpc_gms.model.weeks import LONGEST_OUTAGE_WEEKS, Week
from mpc_gms.model.work_order import WorkOrder

DONE: dict[Verb, str] = {
    "approve": "approved",
    "decline": "declined",
    "start": "started",
    "finish": "finished",
    "move": "moved",
    "withdraw": "withdrawn",
}


class WrongState(InputError):
    """The order is not in a state that allows this."""


def with_action(state: State, action: Action, today: date, by: str) -> State:
    """The state with the action taken on all of its orders. They must be in `state.orders`."""
    if len(set(action.orders)) > 1 and action.verb in ("approve", "move") and action.first_day:
        raise InputError("other days are for one order at a time", field="first_day")
    week, decision = Week.containing(today), state.memory.decision
    orders = OrderBook(state, decision.week if decision else week).orders
    actor = _ActionTaker(orders, action, today, by)
    for name in dict.fromkeys(action.orders):
        actor.take(orders[name])
    state = state.updated(orders=tuple(orders.values()))
    return state.updated(orders=reconciled(state, week))


@dataclass
class _ActionTaker:
    orders: dict[str, WorkOrder]
    action: Action
    today: date
    by: str

    def take(self, order: WorkOrder) -> None:
        verbs: dict[Verb, Callable[[WorkOrder], WorkOrder]] = {
            "approve": self._approved,
            "decline": lambda order: self._closed(order, "declined"),
            "withdraw": lambda order: self._closed(order, "cancelled"),
            "move": self._moved,
            "start": self._started,
            "finish": self._finished,
        }
        self.orders[order.id] = verbs[self.action.verb](order)

    def _approved(self, order: WorkOrder) -> WorkOrder:
        self._require(order, order.state in ("requested", "proposed"), "requested or proposed")
        days = self._days_ahead(order)
        if order.moves is None:
            return self._booked(order, days)
        meant = self.orders.get(order.moves)
        if meant is None or not self._can_move(meant):
            raise WrongState(f"{order.task} has begun or is cancelled; decline the request")
        asked = order.history[0]
        why = "; ".join(filter(None, (f"{asked.by} asked", asked.reason, self.action.reason)))
        self.orders[meant.id] = self._booked(meant, days, why)
        return self._changed(order, days, state="approved", archived=True)

    def _closed(self, order: WorkOrder, state: str) -> WorkOrder:
        self._require(order, order.state == "requested", "requested")
        return self._changed(order, order.span, state=state)

    def _moved(self, order: WorkOrder) -> WorkOrder:
        self._require(order, self._can_move(order), "proposed or approved")
        if self.action.first_day is None:
            raise InputError("say where to move it; give first_day", field="first_day")
        return self._booked(order, self._days_ahead(order))

    def _started(self, order: WorkOrder) -> WorkOrder:
        """Work counts as begun on its first day. This says on which it really did."""
        is_unreported = order.state == "in_progress" and not order.reported
        self._require(order, self._is_booked(order) or is_unreported, "approved")
        first_day = self.action.first_day or min(self.today, order.span[0])
        can_change = order.start >= self._week and self._week.monday <= first_day <= self.today
        if first_day != order.span[0] and not can_change:
            raise InputError(
                f"{order.task} cannot have begun on {first_day}: a start can change only within "
                "this week, and up to today",
                field="first_day",
            )
        is_same = first_day == order.span[0]
        last_day = order.span[1] if is_same else last_of(first_day, order.days)
        days = first_day, self.action.last_day or last_day
        return self._changed(order, days, state="in_progress", reported="start")

    def _finished(self, order: WorkOrder) -> WorkOrder:
        is_running = order.state == "in_progress" and order.span[0] <= self.today
        self._require(order, is_running or order.awaits_finish(self.today), "running")
        last_day = self.action.last_day or min(self.today, order.span[1])
        earliest = max(order.span[0], (self._week - 1).monday)
        if not earliest <= last_day <= self.today:
            message = f"{order.task} can have finished from {earliest} to {self.today}"
            raise InputError(message, field="last_day")
        return self._changed(order, (order.span[0], last_day), state="finished", reported="finish")

    @property
    def _week(self) -> Week:
        return Week.containing(self.today)

    def _is_booked(self, order: WorkOrder) -> bool:
        return order.record(self.today).state == "approved" and not order.archived

    def _can_move(self, order: WorkOrder) -> bool:
        return order.state == "proposed" or self._is_booked(order)

    def _days_ahead(self, order: WorkOrder) -> tuple[date, date]:
        given = self.action.first_day
        if (first_day := given or order.first_day) is None:
            raise WrongState(f"{order.task} has no days yet; give first_day", field="first_day")
        require_days_ahead(first_day, self.today)
        return first_day, self.action.last_day or last_of(first_day, order.days)

    def _booked(self, order: WorkOrder, days: tuple[date, date], why: str = "") -> WorkOrder:
        return states.as_of(self._changed(order, days, why, state="approved"), self._week)

    def _changed(
        self, order: WorkOrder, days: tuple[date, date], why: str = "", **fields: Any
    ) -> WorkOrder:
        check_days(*days, LONGEST_OUTAGE_WEEKS)
        if days != (order.first_day, order.last_day):
            fields |= {"first_day": days[0], "last_day": days[1], "days": count_days(*days)}
        why = why or self.action.reason or f"it was {DONE[self.action.verb]}"
        return order.changed(self._week, why, self.by, **fields)

    def _require(self, order: WorkOrder, holds: bool, wanted: str) -> None:
        if not holds:
            state = order.record(self.today).state.replace("_", " ")
            raise WrongState(
                f"{order.task} is {state}, and only {wanted} work can be {DONE[self.action.verb]}",
                field="state",
            )
