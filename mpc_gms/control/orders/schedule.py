"""Taking over a planner's schedule. Sending it again changes only what changed in it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from mpc_gms.control.orders import calendar, states
from mpc_gms.control.orders.calendar import Due
from mpc_gms.control.orders.raising import new_order, one_off
from mpc_gms.model.days import count_days, describe_days
from mpc_gms.model.plant import Task, require_known
from mpc_gms.model.schedule import Booking, Schedule
from mpc_gms.model.state import State
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import Source, WorkOrder, in_sequence, order_id

# A row of a task this near one that has left the schedule is that row, moved.
MOVED_WITHIN_DAYS = 182
MOST_NAMED = 12
Distance = Callable[[Booking, WorkOrder], float | None]


@dataclass
class ScheduleChanges:
    """All the orders, and the ids of those that the schedule added or changed."""

    orders: tuple[WorkOrder, ...] = ()
    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)


def take_schedule(
    state: State, schedule: Schedule, week: Week, source: Source, by: str = "schedule"
) -> ScheduleChanges:
    """Rows before `week` are finished, rows in it are in progress, and later ones approved."""
    return _Takeover(state, week, source, by).take(schedule)


class _Takeover:
    def __init__(self, state: State, week: Week, source: Source, by: str) -> None:
        self._state, self._week, self._source, self._by = state, week, source, by
        self._tasks = {task.id: task for task in state.plant.maintenance}
        self._orders = {order.id: order for order in state.orders}
        self._own: dict[str, WorkOrder] = {}  # of the task whose rows are being taken
        self._taken = ScheduleChanges()

    def take(self, schedule: Schedule) -> ScheduleChanges:
        units = {unit.id for unit in self._state.plant.equipment}
        rows: dict[tuple[str, str], list[Booking]] = defaultdict(list)
        for index, row in enumerate(schedule.bookings):
            require_known("unit", row.unit, units, "bookings", index, "unit")
            rows[row.task, row.unit].append(row)
        known: dict[tuple[str, str], list[WorkOrder]] = defaultdict(list)
        for order in sorted((o for o in self._orders.values() if o.is_work), key=in_sequence):
            known[order.rule.id, order.rule.unit if order.state == "finished" else order.unit] += [
                order
            ]
        left_out: list[WorkOrder] = []
        for key in sorted({*rows, *known}):
            left_out += self._take_rows(sorted(rows[key], key=lambda row: row.span), known[key])
        if booked := [o.task for o in left_out if o.is_open and self._source in o.listed]:
            self._taken.notes.append(
                f"still booked, though no longer listed: {in_brief(booked, MOST_NAMED)}; "
                "cancel what is not wanted"
            )
        if self._is_the_years_record(schedule):
            self._propose_the_rest()
        self._taken.orders = tuple(self._orders.values())
        return self._taken

    def _take_rows(self, rows: list[Booking], orders: list[WorkOrder]) -> list[WorkOrder]:
        """For one task. Answers the orders that no row stands for."""
        free = {order.id: order for order in orders}
        self._own = dict(free)
        for distance in (_by_id, self._by_listing, _by_days, self._by_move, self._by_cycle):
            pairs = (
                (far, index, order.id)
                for index, row in enumerate(rows)
                for order in free.values()
                if (far := distance(row, order)) is not None
            )
            matched = set()
            for _, index, name in sorted(pairs):
                if index not in matched and name in free:
                    matched.add(index)
                    self._revise(free.pop(name), rows[index])
            rows = [row for index, row in enumerate(rows) if index not in matched]
        for row in rows:
            if row.cancelled:
                self._taken.unchanged += 1
            else:
                self._add(row)
        return list(free.values())

    def _by_listing(self, row: Booking, order: WorkOrder) -> float | None:
        return 0 if row.span in (one.span for one in order.listed.values()) else None

    def _by_move(self, row: Booking, order: WorkOrder) -> float | None:
        """A row that was listed before with other days, or work that began only this week."""
        if not (order.listed or self._has_just_begun(order)) or order.state == "cancelled":
            return None
        far = abs((row.first_day - order.span[0]).days) if order.is_placed else 0
        if order.has_begun and not self._has_just_begun(order):
            return far if far <= MOVED_WITHIN_DAYS and row.first_day < self._week.monday else None
        is_near = far <= MOVED_WITHIN_DAYS or order.origin != "task"
        return far if (is_near and order.listed) or self._is_of_cycle(row, order) else None

    def _by_cycle(self, row: Booking, order: WorkOrder) -> float | None:
        if order.has_begun or order.listed:
            return None
        if order.rule.due_after or order.origin != "task" or not order.rule.recurs:
            # Work that is open takes the earliest row, unless the row is of work before it.
            is_older = order.window is not None and row.weeks[1] < min(order.window[0], self._week)
            return None if is_older else order.cycle + row.first_day.toordinal()
        return 0 if self._is_of_cycle(row, order) else None

    def _is_of_cycle(self, row: Booking, order: WorkOrder) -> bool:
        if order.rule.due_after or not order.rule.recurs:
            return order.has_begun
        cycle = self._cycle_of(row, order.rule)
        return 0 <= cycle - order.cycle < order.rule.every_years

    def _cycle_of(self, row: Booking, task: Task) -> int:
        """Work booked after this year's window is this year's, while that is still owed."""
        year = calendar.cycle_of(task, *row.weeks)
        opens, earlier = (calendar.window_of(task, one)[0] for one in (year, year - 1))
        if not (self._week <= row.weeks[1] < opens and earlier.year == row.weeks[0].year):
            return year
        own = [order for order in self._own.values() if order.cycle == year - 1]
        is_owed = all(o.state == "proposed" for o in own) if own else earlier >= self._week
        return year - is_owed

    def _has_just_begun(self, order: WorkOrder) -> bool:
        """An amendment can still take such a start back."""
        return order.state == "in_progress" and order.start >= self._week

    def _revise(self, order: WorkOrder, row: Booking) -> None:
        was, before = order, order.listed.get(self._source)
        order = order.model_copy(update={"listed": {**order.listed, self._source: row}})
        rows_before = [before] if before else was.listed.values()
        if all(_terms(row) != _terms(earlier) for earlier in rows_before):
            order = self._as_listed(order, row)
        self._orders[order.id] = self._own[order.id] = order
        if order.history == was.history:
            self._taken.unchanged += 1
        else:
            self._taken.changed.append(order.id)

    def _as_listed(self, order: WorkOrder, row: Booking) -> WorkOrder:
        week, (first_day, last_day) = self._week, row.span
        is_history = order.has_begun and not self._has_just_begun(order)
        if row.cancelled and not is_history:
            if order.state == "cancelled":
                return order
            order = states.cancelled(order, week, "the schedule cancels it", self._by, skipped=True)
            return order.model_copy(update={"revocable_until": None})
        if is_history:
            first_day = order.span[0]
            is_overrun = order.end >= week - 1 and last_day > order.span[1]
            if row.cancelled or last_day < first_day or not (order.is_open or is_overrun):
                last_day = order.span[1]
            if row.cancelled or (first_day, last_day) != row.span:
                worked = f"{row.task} was worked from {describe_days(first_day, last_day)}"
                self._taken.notes.append(f"{worked}, which its row cannot change")
            if not order.is_open and last_day == order.last_day:
                return order
        fields = {
            "state": "in_progress" if is_history else "approved",
            "first_day": first_day,
            "last_day": last_day,
            "derate_mw": row.derate_mw
            or (order.rule.derate_mw if order.origin == "task" else None),
            "rule": one_off(row) if order.origin == "schedule" else order.rule,
        }
        same = {name: getattr(order, name) for name in fields}
        if fields | {"state": order.state if order.has_begun else "approved"} == same:
            return order
        fields |= {"days": count_days(first_day, last_day), "skipped": False, "archived": False}
        order = order.changed(
            week, "the schedule lists it", self._by, revocable_until=None, **fields
        )
        return states.as_of(order, week)

    def _add(self, row: Booking) -> None:
        plant, task = self._state.plant.name, self._tasks.get(row.task)
        year, weeks = row.weeks[0].year, row.weeks
        fields: dict[str, Any] = {"listed": {self._source: row}}
        if task is None or task.unit != row.unit:
            task, due = one_off(row), Due(year, weeks, year)
            fields |= {"origin": "schedule", "window": None}
        elif task.due_after:
            done = [o.cycle for o in self._own.values() if o.has_begun or o.state == "approved"]
            due = Due(max(done, default=0) + (weeks[1] >= self._week), weeks, year)
        else:
            # An export's id tells the cycle of work that lies outside its window.
            near = range(year - 2, year + 2) if task.recurs else ()
            own = (y for y in near if order_id(plant, task.id, y) == row.order)
            year = next(own, self._cycle_of(row, task))
            due = Due(year, calendar.window_of(task, year), year)
        order = new_order(
            plant,
            task,
            due,
            self._week,
            self._orders,
            reason="the schedule lists it",
            by=self._by,
            days=row.span,
            derate_mw=row.derate_mw or task.derate_mw,
            **fields,
        )
        self._orders[order.id] = self._own[order.id] = states.as_of(order, self._week)
        self._taken.added.append(order.id)

    def _is_the_years_record(self, schedule: Schedule) -> bool:
        """Whether what it leaves out has not been done. An export lists no finished work."""
        is_first_week = self._state.memory.first_week in (None, self._week)
        past = (row for row in schedule.bookings if row.last_day < self._week.monday)
        has_history = any(row.task in self._tasks for row in past)
        return schedule.plan_start is None and (is_first_week or has_history)

    def _propose_the_rest(self) -> None:
        """Work in a window that is open, which a first start would otherwise count as done."""
        cycles: dict[str, list[int]] = defaultdict(list)
        for order in self._orders.values():
            cycles[order.rule.id].append(order.cycle)
        start = self._week + (self._state.memory.decision is not None)
        for task in self._tasks.values():
            year = calendar.last_opened(task, start - 1)
            window = calendar.window_of(task, year)
            is_open = window[0] < start and calendar.has_room(task, window, start)
            is_known = any(cycle < year + task.every_years for cycle in cycles[task.id])
            if is_open and not (is_known or task.last_finished or task.due_after):
                plant, due = self._state.plant.name, Due(year, window, year)
                reason = "it is due, and not in the schedule"
                order = new_order(plant, task, due, self._week, self._orders, reason=reason)
                self._orders[order.id] = order


def _by_id(row: Booking, order: WorkOrder) -> float | None:
    return 0 if row.order == order.id else None


def _by_days(row: Booking, order: WorkOrder) -> float | None:
    if not order.is_placed or order.state == "cancelled":
        return None
    first_day, last_day = order.span
    shares_a_day = row.first_day <= last_day and first_day <= row.last_day
    return abs((row.first_day - first_day).days) if shares_a_day else None


def _terms(row: Booking) -> tuple[object, ...]:
    return *row.span, row.derate_mw, row.crew, row.cancelled
