"""Where people ask for days, and approve, decline, move, start and finish work."""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from functools import partial
from typing import Any

from sqlmodel import Session, select

from mpc_gms.analysis.room import Room, room
from mpc_gms.control import notices
from mpc_gms.control.appraisal.assessment import assess
from mpc_gms.control.appraisal.held_plan import HeldPlan
from mpc_gms.control.orders.actions import DONE, WrongState, with_action
from mpc_gms.control.orders.requests import requested
from mpc_gms.model.base import InputError
from mpc_gms.model.days import in_dates
from mpc_gms.model.plan import Suggestion
from mpc_gms.model.plant import require_known
from mpc_gms.model.requests import Action, AssessedOrder, Assessment, Request
from mpc_gms.model.state import State
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import OrderRecord, WorkOrder
from mpc_gms.solver.search import Search
from mpc_gms.store import orders, outbox, trials
from mpc_gms.store.errors import Conflict, Forbidden, NotFound, no_plan_yet
from mpc_gms.store.journal import Entry, Journal, Write
from mpc_gms.store.reader import StateReader, StoredState
from mpc_gms.store.records import PYTHON, Caller, Orders
from mpc_gms.store.tables import WorkOrderRow

MOST_WAITING = 1000  # requests


class OrderDesk:
    """A controller's `orders`: requests for days, and the actions on work orders.

    It reads no clock, so each call takes `today`.
    """

    def __init__(self, reader: StateReader, journal: Journal, search: Callable[[], Search]) -> None:
        self._reader, self._journal, self._search = reader, journal, search

    def assess(self, request: Request | str, today: date) -> Assessment:
        """What a request would cost and break, and the best other days. Stores nothing.

        Give a new request, or the id of one that waits to assess it against the present plan.
        """
        state, today = self._planned(today)
        if isinstance(request, Request):
            order = requested(state, request, today, "", {order.id for order in state.orders})
            state = state.updated(orders=(*state.orders, order))
        else:
            (order,) = self._named(state, [request])
            if order.state != "requested":
                raise WrongState(f"{order.task} is no request that waits", field="state")
        return self._search().run(assess, state, order, today)

    def request(
        self,
        request: Request,
        today: date,
        *,
        units: Collection[str] | None = None,
        by: Caller = PYTHON,
    ) -> AssessedOrder:
        """Store a request for days, and return its order with an assessment.

        No plan changes until it is approved. With `units`, a request for any other unit or station
        raises Forbidden.
        """
        write = Write(by, "order.request", request)
        with self._journal.database.reading() as session:
            self._journal.refuse_repeat(session, write)
        state, today = self._planned(today)
        _require_own_unit(state, requested(state, request, today, by.name, set()).unit, units)
        assessment = self.assess(request, today)
        with self._journal.entry(write) as entry:
            state = self._reader.read_in(entry.session).state
            if sum(order.state == "requested" for order in state.orders) >= MOST_WAITING:
                raise InputError(f"{MOST_WAITING:,} requests wait already; have some decided first")
            order = requested(state, request, today, by.name, self._ids(entry.session))
            (order,) = orders.save(entry.session, entry.head.plant, (), [order])
            assert state.published is not None
            notice = notices.of_request(state.published, order, assessment)
            outbox.post(entry.session, self._reader.plant, notice)
            answer = AssessedOrder(**dict(order.record(today)), assessment=assessment)
            summary = f"Requested {_describe([order])}{_because(request.reason)}"
            return entry.record(summary, answer, is_news=False)

    def act(
        self, action: Action, today: date, *, force: bool = False, by: Caller = PYTHON
    ) -> Orders:
        """Approve, decline, move, start, finish or withdraw orders: all of them, or none.

        Raises WrongState if an order's state does not allow it, and Conflict if it would break a
        rule and `force` is not set.
        """
        return self._act(Write(by, f"order.{action.verb}", [action, force]), action, today, force)

    def suggestions(self) -> list[Suggestion]:
        """The moves of approved work that the plan suggests, unless that work has since moved."""
        state = self._reader.read().state
        booked = {(o.id, o.first_day) for o in state.orders if o.state == "approved"}
        made = state.published.suggestions if state.published else ()
        return [one for one in made if (one.order, one.booked_first_day) in booked]

    def accept(
        self,
        suggestion_id: str,
        today: date,
        *,
        reason: str = "",
        force: bool = False,
        by: Caller = PYTHON,
    ) -> Orders:
        """Move an order to the days that a suggestion gives. Raises as `act` does."""
        write = Write(by, "suggestion.accept", [suggestion_id, reason, force])
        with self._journal.database.reading() as session:
            self._journal.refuse_repeat(session, write)
        found = next((one for one in self.suggestions() if one.id == suggestion_id), None)
        if found is None:
            message = "the plan in force makes no such suggestion; take an id from the list"
            raise NotFound(message, field="id")
        action = Action(
            verb="move",
            orders=(found.order,),
            reason=(reason or f"a suggestion was accepted, {found.reason}")[:2000],
            first_day=found.first_day,
            last_day=found.last_day,
        )
        return self._act(write, action, today, force)

    def room(
        self,
        today: date,
        *,
        reserve_mw: float | None = None,
        lolp: float | None = None,
        unit: str | None = None,
    ) -> Room:
        """For each day from today to the end of the plan, the MW that can still go out.

        `reserve_mw` replaces the plan's own reserve, `lolp` is the highest allowed chance of losing
        a day's peak, and `unit` also counts that unit's limits.
        """
        state, today = self._planned(today)
        units = {one.id: one for one in state.plant.equipment}
        if unit is not None:
            require_known("unit", unit, units, "unit")
        asked = partial(_room, reserve_mw=reserve_mw, lolp=lolp, unit=units.get(unit or ""))
        return self._search().run(asked, state, today)

    def _act(self, write: Write, action: Action, today: date, force: bool) -> Orders:
        while True:
            tried = None if force else self._try(write, action, today)
            with self._journal.entry(write) as entry:
                read = self._reader.read_in(entry.session)
                if tried and _binding(tried.state) != _binding(read.state):
                    continue  # two approvals may each be fine, and still clash with each other
                return self._store(entry, read, action, _current(read, today), force)

    def _try(self, write: Write, action: Action, today: date) -> StoredState:
        with self._journal.database.reading() as session:
            self._journal.refuse_repeat(session, write)
            read = self._reader.read_in(session)
        today = _current(read, today)
        self._named(read.state, action.orders)
        after = with_action(read.state, action, today, write.by.name)
        is_harmless = _days_out(after) <= _days_out(read.state)
        week, search = Week.containing(today), self._search()
        if not is_harmless and (broken := trials.new_violations(read, after, week, search)):
            raise Conflict(broken, "these days")
        return read

    def _store(
        self, entry: Entry, read: StoredState, action: Action, today: date, force: bool
    ) -> Orders:
        before, by = self._named(read.state, action.orders), entry.write.by.name
        after = with_action(read.state, action, today, by)
        saved = orders.save(entry.session, entry.head.plant, read.state.orders, after.orders)
        now = {order.id: order for order in saved}
        changed, done = [now[order.id] for order in before], DONE[action.verb]
        if requests := [now[order.id] for order in before if order.state == "requested"]:
            notice = notices.of_decision(self._reader.plant, requests, done)
            outbox.post(entry.session, self._reader.plant, notice)
        summary = f"{done.capitalize()}{' by force' * force}: {_describe(changed)}"
        answer = Orders(items=tuple(order.record(today) for order in changed))
        is_news = action.verb not in ("decline", "withdraw")
        return entry.record(summary + _because(action.reason), answer, is_news=is_news)

    def _named(self, state: State, names: Sequence[str]) -> list[WorkOrder]:
        known = {order.id: order for order in state.orders}
        if missing := [name for name in names if name not in known]:
            with self._journal.database.reading() as session:
                is_archived = missing[0] in self._ids(session)
            if is_archived:
                raise WrongState("this order is closed, and cannot change", field="state")
            mend = "take an id from the list"
            raise NotFound(
                f"{state.plant.name} has no order {missing[0][:60]!r}; {mend}", field="id"
            )
        return [known[name] for name in dict.fromkeys(names)]

    def _ids(self, session: Session) -> set[str]:
        own = select(WorkOrderRow.order_id).where(WorkOrderRow.plant == self._reader.plant)
        return set(session.exec(own.distinct()))

    def _planned(self, today: date) -> tuple[State, date]:
        read = self._reader.read()
        if read.state.published is None:
            raise no_plan_yet(self._reader.plant)
        return read.state, _current(read, today)


def _room(state: State, today: date, search: Search, **asked: Any) -> Room:
    return room(HeldPlan(state, search).horizon, today, **asked)


def _current(read: StoredState, today: date) -> date:
    """Today, but no earlier than the committed week, in case the clock was set back."""
    return max(today, read.head.current(Week.containing(today)).monday)


def _require_own_unit(state: State, unit: str, allowed: Collection[str] | None) -> None:
    station = next(one.station for one in state.plant.equipment if one.id == unit)
    if allowed is not None and unit not in allowed and station not in allowed:
        message = f"this token may ask only for {in_brief(sorted(allowed), 12)}, not for {unit}"
        raise Forbidden(message, field="unit")


def _binding(state: State) -> tuple[object, ...]:
    """What a trial solve depended on: the booked days and the overrides."""
    booked = {(o.id, o.span) for o in state.orders if o.is_open and o.state != "proposed"}
    return booked, state.overrides


def _days_out(state: State) -> set[tuple[str, date, date]]:
    return {(o.id, *o.span) for o in state.orders if o.is_open and o.is_placed}


def _describe(changed: Sequence[OrderRecord]) -> str:
    told = (
        f"{one.task}, {in_dates(one.first_day, one.last_day)}"
        for one in changed
        if one.first_day and one.last_day
    )
    return "; ".join(told)


def _because(reason: str) -> str:
    return f" ({reason})" if reason else ""
