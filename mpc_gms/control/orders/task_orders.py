"""One task's orders, brought into line with the task."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from mpc_gms.control.orders import calendar, states
from mpc_gms.control.orders.book import OrderBook
from mpc_gms.control.orders.calendar import Due
from mpc_gms.control.orders.usage import usages, use_dues
from mpc_gms.model.days import count_days, last_of
from mpc_gms.model.plant import Task
from mpc_gms.model.readings import Reading
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder

# A window that stays open for longer than this after the horizon is planned as if it closed then.
LONGEST_TAIL_WEEKS = 104
# How far ahead an override can name an order.
MOST_CYCLES_AHEAD = 8
# A `last_finished` this near the end of an order is that order.
SAME_WORK_WEEKS = 4
_LAST_FINISHED = "last_finished in the plant file"


class TaskOrders:
    """For a plan from `start`. An edit of the task is carried to its orders at once."""

    def __init__(
        self, book: OrderBook, task: Task, start: Week, readings: Sequence[Reading]
    ) -> None:
        self._book, self._task, self._start, self._readings = book, task, start, readings
        self._orders = book.of_task(task)
        if stale := [order for order in self._orders if vars(order.rule) != vars(task)]:
            self._carry_edit(stale)
        self._implied = self._last_finished(task.last_finished) if task.last_finished else []
        book.last_finished += self._implied
        if stale or task.last_finished:
            self._orders = book.of_task(task)
        self._record = [*self._implied, *self._orders]
        self._is_yearly = task.recurs and task.every_years == 1 and not task.due_after

    def follow(self, last: Week, named: set[str], *, at_least_one: bool) -> None:
        """Raise the orders that open by `last`, and those that overrides have `named`."""
        book, task = self._book, self._task
        if not named and self._is_in_step(last):
            book.later.append((task, calendar.yearly_dues(task, self._orders[-1].cycle + 1)))
            return
        # A plan of a year shows every yearly task, also one whose last work was done early.
        is_unseen = (
            self._is_yearly and last - self._start >= 51 and not any(map(_is_current, self._orders))
        )
        spare = {o.id: o for o in self._orders if not (o.has_begun or o.skipped)}
        for index, due in enumerate(dues := self._dues()):
            own = [order for order in self._orders if order.cycle == due.cycle]
            is_named = index < MOST_CYCLES_AHEAD and not named <= book.orders.keys()
            is_wanted = is_named or (not index and (at_least_one or is_unseen))
            if due.window[0] > last and not (is_wanted or own or spare):
                book.later.append((task, chain([due], dues)))
                break
            if (
                due.window[0] > last + LONGEST_TAIL_WEEKS
                and not is_wanted
                and (task.due_after or not own)
            ):
                break
            waiting = [spare.pop(order.id) for order in own if order.id in spare]
            if not (waiting or (task.recurs and any(order.skipped for order in own))):
                waiting = self._raised(due, last, is_wanted)
            for order in [order for order in waiting if order.is_open] or waiting[:1]:
                self._serve(order, due)
                if is_unseen and not index:
                    book.shown.add(order.id)
        for order in spare.values():
            self._no_longer_due(order)
        self._remark()

    def _is_in_step(self, last: Week) -> bool:
        """The usual case, told quickly: a yearly task with an order for each window in sight."""
        task, record = self._task, self._record
        if not (self._is_yearly and record and record[-1].state == "proposed"):
            return False
        for cycle, order in enumerate(record, record[-1].cycle - len(record) + 1):
            is_planned = order.first_day and order.window == calendar.window_of(task, cycle)
            if order.cycle != cycle or not (order.has_begun or (order.is_open and is_planned)):
                return False
        is_in_turn = all(one.has_begun or not other.has_begun for one, other in pairwise(record))
        is_known = task.id in self._book.state.memory.known_since
        return is_in_turn and is_known and calendar.window_of(task, record[-1].cycle + 1)[0] > last

    def _dues(self) -> Iterator[Due]:
        task, memory, start = self._task, self._book.state.memory, self._start
        if task.due_after:
            return use_dues(task, self._record, self._readings, start)
        since = memory.known_since.get(task.id, start)
        if not task.recurs:
            return calendar.dated_dues(task, self._record, since, memory.first_week or start)
        firm = list(filter(self._is_firm, self._record))
        return calendar.recurring_dues(task, self._record, firm, since, start)

    def _is_firm(self, order: WorkOrder) -> bool:
        """Whether a person has decided on it, or people were booked on it by an earlier release."""
        if order.state == "proposed":
            return order.inherited or order.id in self._book.overrides
        return order.state == "approved" or order.skipped

    def _raised(self, due: Due, last: Week, is_wanted: bool) -> list[WorkOrder]:
        """Work that follows an order that can still move is raised only once it must begin."""
        opens = due.window[1] - (self._task.weeks - 1) if due.gap else due.window[0]
        if opens <= last or is_wanted:
            return [self._book.new(self._task, due)]
        self._book.later.append((self._task, [due]))
        return []

    def _serve(self, order: WorkOrder, due: Due) -> None:
        """This order is the work that is due."""
        book, task = self._book, self._task
        if due.gap:
            book.gaps[order.id] = due.gap
        if order.state == "cancelled":
            order = states.reinstated(order, book.week, "it is due again")
        if order.window and order.window != due.window:
            is_past = task.recurs and not calendar.has_room(task, due.window, self._start)
            if is_past and not task.due_after and order.window[1] > due.window[1]:
                book.remark(
                    "Kept in the old window, as this year's new one has closed: {}.", task.id
                )
            else:
                order = order.model_copy(update={"window": due.window, "year": due.year})
        book.keep(order)

    def _no_longer_due(self, order: WorkOrder) -> None:
        done = [one.cycle for one in self._record if one.has_begun]
        # An override can make a later year's work begin first.
        is_overtaken = order.cycle < max(done, default=0) and order.cycle not in done
        has_time = order.window and order.window[1] >= self._start and not self._task.due_after
        if order.state == "proposed" and not (self._is_firm(order) or (is_overtaken and has_time)):
            self._book.put(states.cancelled(order, self._book.week, "it is no longer due"))

    def _carry_edit(self, stale: list[WorkOrder]) -> None:
        """Proposed orders take all of the edit. The others keep their days, and serve as before."""
        task = self._task
        # One shift for all keeps their sequence, and the last work done says which it is.
        guide = next((order for order in reversed(stale) if order.has_begun), stale[0])
        is_moved = (guide.rule.window != task.window or guide.rule.due_after) and not task.due_after
        shift = calendar.cycle_after_edit(task, guide) - guide.cycle if is_moved else 0
        for order in stale:
            fields: dict[str, object] = {"rule": task, "cycle": order.cycle + shift}
            if _is_from_the_file(order) and order.is_open:
                order = self._ending_as_the_file_says(order)
            if order.state_if_wanted == "proposed":
                days = task.length_days + 7 * order.extra_weeks
                fields |= {
                    "unit": task.unit,
                    "derate_mw": task.derate_mw,
                    "days": days,
                    "inherited": False,
                }
                if order.is_placed:
                    first_day = order.start.day(task.weekday)
                    fields |= {"first_day": first_day, "last_day": last_of(first_day, days)}
            self._book.put(order.model_copy(update=fields))

    def _ending_as_the_file_says(self, order: WorkOrder) -> WorkOrder:
        task, week, (first_day, was) = self._task, self._book.week, order.span
        if not task.last_finished or task.last_finished == order.rule.last_finished:
            return order
        given = task.last_finished_day or task.last_finished.sunday
        last_day = max(given, first_day, min(was, (week - 1).sunday))
        days = count_days(first_day, last_day)
        return states.as_of(order.changed(week, _LAST_FINISHED, last_day=last_day, days=days), week)

    def _last_finished(self, end: Week) -> list[WorkOrder]:
        """It counts unless an order says as much. Once past, it stays the file's to correct."""
        book, task = self._book, self._task
        if any(_covers(order, end) for order in book.of_task(task)):
            return []
        first_day, last_day = task.days_from(end - (task.weeks - 1))
        last_day = task.last_finished_day or last_day
        first_day = min(first_day, last_day)
        start = Week.containing(first_day)
        year = calendar.cycle_of(task, start, end)
        done = [order.cycle for order in self._orders if order.has_begun]
        due = Due(max(done, default=0) if task.due_after else year, (start, end), year)
        order = book.new(task, due, reason=_LAST_FINISHED, days=(first_day, last_day), window=None)
        if end < book.week:
            return [order.model_copy(update={"state": "finished", "id": f"{task.id} as last done"})]
        book.keep(order)
        return []

    def _remark(self) -> None:
        task, start, remark = self._task, self._start, self._book.remark
        record = [*self._implied, *self._book.of_task(task)]
        done = [order.cycle for order in record if order.has_begun or order.skipped]
        if task.due_after:
            if None in usages(task, self._readings).values():
                remark(
                    "Use cannot be projected from fewer than two readings of a meter: {}.", task.id
                )
            elif not done:
                remark("Counted from the first reading, for want of last_finished: {}.", task.id)
        elif done:
            due = next(
                (order for order in record if order.is_open and order.cycle > max(done)), None
            )
            if (
                task.recurs
                and due
                and not due.is_placed
                and due.cycle >= max(done) + 2 * task.every_years
            ):
                remark("A window was missed, and one outage makes up for it: {}.", task.id)
        elif task.id not in self._book.state.memory.known_since:
            year = calendar.last_opened(task, start - 1)
            opens, closes = calendar.window_of(task, year)
            is_current = opens < start and (closes >= start or year == start.year)
            if is_current and all(order.cycle != year for order in record):
                remark(
                    f"Counted as done, as their windows opened before {start}: {{}}. "
                    "Give last_finished for any that is still owed.",
                    task.id,
                )


def _is_current(order: WorkOrder) -> bool:
    """Whether a plan shows it, or would but for an operator's cancellation."""
    return (order.is_open and order.is_placed) or bool(order.skipped and order.revocable_until)


def _is_from_the_file(order: WorkOrder) -> bool:
    return order.history[0].reason == _LAST_FINISHED


def _covers(order: WorkOrder, last_finished: Week) -> bool:
    """Whether the order is that work, or later work."""
    if order.has_begun:
        return order.end >= last_finished - SAME_WORK_WEEKS
    is_booked = order.state == "approved" or (order.skipped and _is_from_the_file(order))
    return is_booked and abs(order.end - last_finished) <= SAME_WORK_WEEKS
