"""Comparing the tasks with the orders, at each step and each edit. It is safe to repeat.

It raises what has fallen due, and carries edits and overrides to the open orders that they
concern. It drops no work that is booked or running.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain, pairwise, takewhile
from typing import Any

from mpc_gms.control.orders import calendar, states
from mpc_gms.control.orders.calendar import Due
from mpc_gms.control.orders.raising import new_order
from mpc_gms.control.orders.schedule import take_schedule
from mpc_gms.control.orders.use import usages, use_dues
from mpc_gms.model import events
from mpc_gms.model.days import last_of
from mpc_gms.model.plant import Task
from mpc_gms.model.readings import Reading, merged
from mpc_gms.model.state import State
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder, in_sequence

# A window that stays open for longer than this after the horizon is planned as if it closed then.
LONGEST_TAIL_WEEKS = 104
MOST_CYCLES_AHEAD = 7
MOST_TASKS_NAMED = 8
# A `last_finished` this near the end of an order is that order.
SAME_WORK_WEEKS = 4
_LAST_FINISHED = "last_finished in the plant file"


def reconcile(
    state: State,
    week: Week,
    start: Week,
    weeks: int | None = None,
    *,
    raising: Collection[str] = (),
) -> "OrderBook":
    """The orders in `week`, for a plan of so many `weeks` from `start`.

    The next order of each task in `raising` is raised however far off it is.
    """
    book = OrderBook(state, week, start)
    last = start + ((weeks or state.plant.horizon_weeks) - 1)
    for task in state.plant.maintenance:
        book.follow(task, last, at_least_one=task.id in raising)
    book.keep_or_cancel_the_rest()
    return book


def reconciled(state: State, week: Week | None) -> tuple[WorkOrder, ...]:
    """The orders after an edit in `week`. Once a week is committed, only a step moves on."""
    if decision := state.memory.decision:
        return tuple(reconcile(state, decision.week, decision.week + 1).orders.values())
    return tuple(reconcile(state, week, week).orders.values()) if week else state.orders


class OrderBook:
    """The state's orders with the overrides in force and the weeks up to `week` carried in."""

    def __init__(self, state: State, week: Week, start: Week) -> None:
        self._state, self._week, self._start = state, week, start
        self._overrides = states.overrides_by_order(state)
        self._remarks: dict[str, list[str]] = defaultdict(list)
        self.orders: dict[str, WorkOrder] = {}
        self.last_finished: dict[str, WorkOrder] = {}  # by task: implied, and not stored
        self.shown: set[str] = set()  # planned although its window opens after the horizon
        self.gaps: dict[str, tuple[int, int]] = {}
        self._later: list[tuple[Task, Iterable[Due]]] = []
        self._of_task: dict[str, dict[str, None]] = defaultdict(dict)
        self._sorted: dict[str, list[WorkOrder]] = {}
        orders = state.orders
        if state.plant.schedule and state.memory.first_week is None:
            orders = take_schedule(state, state.plant.schedule, week, "plant").orders
        for order in orders:
            self._keep(order)
        self._follow_jobs()

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what stays although its task does not ask for it."""
        remarks = self._remarks.items()
        return [text.format(in_brief(sorted(names), MOST_TASKS_NAMED)) for text, names in remarks]

    def follow(self, task: Task, last: Week, *, at_least_one: bool = False) -> None:
        """Bring the task's orders into line with it, and raise those that open by `last`."""
        self._carry_edit(task)
        self._follow_last_finished(task)
        series = self._series(task)
        if self._is_in_step(task, last):
            self._later.append((task, calendar.yearly_dues(task, series[-1].cycle + 1)))
            return
        spare = {order.id: order for order in series if not (order.has_begun or order.skipped)}
        named = self._named_ahead.get(task.id, set()) - self.orders.keys()
        # A plan of a year shows every yearly task, also one whose last work was done early.
        is_yearly = task.every_years == 1 and not task.due_after and task.recurs
        is_unseen = is_yearly and last - self._start >= 51 and not any(map(_is_current, series))
        furthest = last + LONGEST_TAIL_WEEKS
        for index, due in enumerate(dues := self._dues(task)):
            own = [order for order in series if order.cycle == due.cycle]
            is_wanted = (
                index < MOST_CYCLES_AHEAD if named else (at_least_one or is_unseen) and not index
            )
            if due.window[0] > furthest and not (is_wanted or (own and not task.due_after)):
                break
            if due.window[0] > last and not (spare or own or is_wanted):
                self._later.append((task, chain([due], dues)))
                break
            # Work that follows an order that can still move is raised once it must begin.
            opens = due.window[1] - (task.weeks - 1) if due.gap else due.window[0]
            waiting = [spare.pop(order.id) for order in own if order.id in spare]
            serving = [order for order in waiting if order.is_open] or waiting[:1]
            if not (serving or any(order.skipped for order in own)):
                if opens <= last or is_wanted:
                    serving = [self._new(task, due)]
                else:
                    self._later.append((task, [due]))
            for order in serving:
                self._serve(order, due)
                named.discard(order.id)
                if is_unseen and not index:
                    self.shown.add(order.id)
        for order in spare.values():
            self._no_longer_due(task, order)
        self._remark_on(task)

    def _is_in_step(self, task: Task, last: Week) -> bool:
        """The usual case, told quickly: a yearly task with an order for each window in sight."""
        record = self._record(task)
        if task.every_years > 1 or task.due_after or not task.recurs or not record:
            return False
        newest = record[-1]
        if newest.state != "proposed" or task.id in self._named_ahead:
            return False
        for cycle, order in enumerate(record, newest.cycle - len(record) + 1):
            is_planned = order.first_day and order.window == calendar.window_of(task, cycle)
            if order.cycle != cycle or not (order.has_begun or (order.is_open and is_planned)):
                return False
        is_in_turn = all(one.has_begun or not other.has_begun for one, other in pairwise(record))
        is_known = task.id in self._state.memory.known_since
        return is_in_turn and is_known and calendar.window_of(task, newest.cycle + 1)[0] > last

    def due_later(self, until: Week) -> list[WorkOrder]:
        """The orders still to be raised whose windows close by then. Ask only once."""
        orders = []
        for task, dues in self._later:
            for due in takewhile(lambda due: due.window[1] <= until, dues):
                if all(order.cycle != due.cycle for order in self._series(task)):
                    orders.append(self._new(task, due, id=f"{task.id} of cycle {due.cycle}"))
                    self.gaps |= {orders[-1].id: due.gap} if due.gap else {}
        return orders

    def keep_or_cancel_the_rest(self) -> None:
        """Open orders whose task or unit the plant no longer has."""
        plant = self._state.plant
        tasks, units = {t.id: t for t in plant.maintenance}, {unit.id for unit in plant.units}
        for order in [order for order in self.orders.values() if order.is_open]:
            task = tasks.get(order.rule.id) if order.origin == "task" else order.rule
            if task is None and order.state == "proposed" and not order.pin:
                self._put(states.cancelled(order, self._week, "its task left the plant file"))
            elif task is None or order.unit not in units or order.unit != task.unit:
                self._remark(
                    "Booked or running, so kept although the plant file no longer has the task "
                    "or its unit: {}. Cancel or finish what is not wanted.",
                    order.task,
                )

    def _put(self, order: WorkOrder) -> None:
        self.orders[order.id] = order
        if order.origin == "task" and not order.archived:
            self._of_task[order.rule.id][order.id] = None
            self._sorted.pop(order.rule.id, None)

    def _keep(self, order: WorkOrder) -> None:
        """Overrides came in the week last committed, so they come before the weeks since."""
        decision = self._state.memory.decision
        told, overrides = decision.week if decision else self._week, self._overrides.get(order.id)
        order = states.with_overrides(order, overrides or (), told, decision)
        self._put(states.as_of(order, self._week))

    def _series(self, task: Task) -> list[WorkOrder]:
        if task.id not in self._sorted:
            own = (self.orders[one] for one in self._of_task[task.id])
            self._sorted[task.id] = sorted(own, key=in_sequence)
        return self._sorted[task.id]

    def _new(self, task: Task, due: Due, **fields: Any) -> WorkOrder:
        return new_order(self._state.plant.name, task, due, self._week, self.orders, **fields)

    def _remark(self, text: str, task: str) -> None:
        self._remarks[text].append(task)

    @cached_property
    def _named_ahead(self) -> dict[str, set[str]]:
        named = defaultdict(set)
        for order, overrides in self._overrides.items():
            if isinstance(overrides[0], events.OccurrenceOverride):
                named[overrides[0].task].add(order)
        return named

    @cached_property
    def _readings(self) -> dict[str, list[Reading]]:
        by_unit = defaultdict(list)
        for reading in merged((*self._state.plant.readings, *self._state.readings)):
            by_unit[reading.unit].append(reading)
        return by_unit

    def _follow_jobs(self) -> None:
        """A job is an override's own task: it goes when the override does, unless it has begun."""
        jobs = {
            order: job
            for order, overrides in self._overrides.items()
            for job in overrides
            if isinstance(job, events.Job)
        }
        for order in self.orders.values():
            is_waiting = order.origin == "job" and order.state in ("proposed", "approved")
            if is_waiting and order.id not in jobs:
                self._put(states.cancelled(order, self._week, "its job was revoked"))
        for name, job in jobs.items():
            if name not in self.orders:
                due = Due(job.start.year, (job.start, job.end), job.start.year)
                fields: dict[str, Any] = {
                    "id": name,
                    "origin": "job",
                    "by": job.author or "operator",
                }
                if job.first_day:
                    fields |= {"days": (job.first_day, job.last_day), "window": None}
                self._keep(self._new(job.as_task(), due, reason=job.in_words(), **fields))

    def _carry_edit(self, task: Task) -> None:
        """Proposed orders take all of the edit. The others keep their days, and serve as before."""
        series = self._series(task)
        if not (stale := [order for order in series if vars(order.rule) != vars(task)]):
            return
        # One shift for all keeps their sequence, and the last work done says which it is.
        guide = next((order for order in reversed(stale) if order.has_begun), stale[0])
        was = guide.rule.window, guide.rule.due_after is None
        is_moved = was != (task.window, True) and not task.due_after
        shift = calendar.cycle_after_edit(task, guide) - guide.cycle if is_moved else 0
        for order in stale:
            fields: dict[str, object] = {"rule": task, "cycle": order.cycle + shift}
            if order.history[0].reason == _LAST_FINISHED and order.is_open:
                order = self._as_last_finished(order, task)
            if not order.has_begun and order.state != "approved":
                days = task.length_days + 7 * order.extra_weeks
                fields |= {"unit": task.unit, "derate_mw": task.derate_mw, "days": days}
                fields["inherited"] = False
                if order.is_placed:
                    first_day = order.start.day(task.weekday)
                    fields |= {"first_day": first_day, "last_day": last_of(first_day, days)}
            self._put(order.model_copy(update=fields))

    def _as_last_finished(self, order: WorkOrder, task: Task) -> WorkOrder:
        """Work that is known only from `last_finished` ends when that now says."""
        if not task.last_finished or task.last_finished == order.rule.last_finished:
            return order
        last_day = task.last_finished_day or task.last_finished.sunday
        last_day = max(last_day, order.span[0], min(order.span[1], (self._week - 1).sunday))
        days = (last_day - order.span[0]).days + 1
        order = order.changed(self._week, _LAST_FINISHED, last_day=last_day, days=days)
        return states.as_of(order, self._week)

    def _follow_last_finished(self, task: Task) -> None:
        """It counts unless an order says as much. Once past, it stays the file's to correct."""
        if (end := task.last_finished) is None:
            return
        for order in self._series(task):
            since = order.end - end if order.has_begun or order.state == "approved" else None
            if since is not None and since >= -SAME_WORK_WEEKS:
                if order.has_begun or since <= SAME_WORK_WEEKS:
                    return
            elif order.skipped and order.history[0].reason == _LAST_FINISHED:
                return
        first_day, last_day = task.days_from(end - (task.weeks - 1))
        last_day = task.last_finished_day or last_day
        first_day = min(first_day, last_day)
        year = calendar.cycle_of(task, Week.containing(first_day), end)
        done = [order.cycle for order in self._series(task) if order.has_begun]
        cycle = max(done, default=0) if task.due_after else year
        due = Due(cycle, (Week.containing(first_day), end), year)
        order = self._new(task, due, reason=_LAST_FINISHED, days=(first_day, last_day), window=None)
        if end >= self._week:
            self._keep(order)
        else:
            implied = {"state": "finished", "id": f"{task.id} last finished"}
            self.last_finished[task.id] = order.model_copy(update=implied)

    def _record(self, task: Task) -> list[WorkOrder]:
        """The task's orders, and the one that `last_finished` implies."""
        implied = self.last_finished.get(task.id)
        return [*([implied] if implied else []), *self._series(task)]

    def _is_firm(self, order: WorkOrder) -> bool:
        """Whether a person has decided on it, or people were booked on it by an earlier release."""
        if order.state == "proposed":
            return order.inherited or order.id in self._overrides
        return order.state == "approved" or order.skipped

    def _dues(self, task: Task) -> Iterator[Due]:
        memory, record = self._state.memory, self._record(task)
        if task.due_after:
            return use_dues(task, record, self._readings[task.unit], self._start)
        since = memory.known_since.get(task.id, self._start)
        if not task.recurs:
            return calendar.dated_dues(task, record, since, memory.first_week or self._start)
        firm = [order for order in record if self._is_firm(order)]
        return calendar.recurring_dues(task, record, firm, since, self._start)

    def _serve(self, order: WorkOrder, due: Due) -> None:
        """This order is the work that is due."""
        task = order.rule
        if due.gap:
            self.gaps[order.id] = due.gap
        if order.state == "cancelled":
            order = states.reinstated(order, self._week, "it is due again")
        if order.window and order.window != due.window:
            is_past = task.recurs and not calendar.has_room(task, due.window, self._start)
            if is_past and not task.due_after and order.window[1] > due.window[1]:
                text = "Kept in the old window, as the new one has closed for this year: {}."
                self._remark(text, task.id)
            else:
                order = order.model_copy(update={"window": due.window, "year": due.year})
        if self.orders.get(order.id) is not order:
            self._keep(order)

    def _no_longer_due(self, task: Task, order: WorkOrder) -> None:
        done = [one.cycle for one in self._record(task) if one.has_begun]
        # An override can make a later year's work begin first.
        is_overtaken = order.cycle < max(done, default=0) and order.cycle not in done
        has_time = order.window and order.window[1] >= self._start
        stays = self._is_firm(order) or (is_overtaken and has_time and not task.due_after)
        if order.state == "proposed" and not stays:
            self._put(states.cancelled(order, self._week, "it is no longer due"))

    def _remark_on(self, task: Task) -> None:
        record = self._record(task)
        done = [order for order in record if order.has_begun or order.skipped]
        if task.due_after:
            if None in usages(task, self._readings[task.unit]).values():
                text = "Use cannot be projected from fewer than two readings of a meter: {}."
                self._remark(text, task.id)
            elif not done:
                self._remark(
                    "Counted from the first reading, for want of last_finished: {}.", task.id
                )
        elif done and task.recurs:
            last = max(order.cycle for order in done)
            due = next((order for order in record if order.is_open and order.cycle > last), None)
            if due and not due.is_placed and due.cycle >= last + 2 * task.every_years:
                self._remark("A window was missed, and one outage makes up for it: {}.", task.id)
        elif not done and task.id not in self._state.memory.known_since:
            year = calendar.last_opened(task, self._start - 1)
            opens, closes = calendar.window_of(task, year)
            is_current = opens < self._start and (closes >= self._start or year == self._start.year)
            if is_current and all(order.cycle != year for order in record):
                self._remark(
                    f"Counted as done, as their windows opened before {self._start}: {{}}. "
                    "Give last_finished for any that is still owed.",
                    task.id,
                )


def _is_current(order: WorkOrder) -> bool:
    """Whether a plan shows it, or would but for an operator's cancellation."""
    return (order.is_open and order.is_placed) or bool(order.skipped and order.revocable_until)
