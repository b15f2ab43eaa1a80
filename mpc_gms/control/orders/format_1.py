"""The orders that a store of format 1 implies. It knew work only by its task and year."""

from collections.abc import Iterable
from typing import Any

from mpc_gms.control.orders import calendar
from mpc_gms.control.orders.calendar import Due
from mpc_gms.control.orders.raising import new_order
from mpc_gms.model import events
from mpc_gms.model.plan import Decision, Outage, Plan, with_orders
from mpc_gms.model.plant import Task
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder

_REASON = "it was in the store before its upgrade"


def with_its_orders(state: State, past: Iterable[Decision] = ()) -> State:
    """`past` has each week's last decision, oldest first, for work that the memory has dropped."""
    memory, decision = state.memory, state.memory.decision
    if decision is None or state.published is None:
        return state
    implied, week = _Implied(state, decision.week), decision.week
    tasks = implied.tasks
    for override in state.overrides:
        if isinstance(override, events.OccurrenceOverride) and override.task in tasks:
            implied.add(tasks[override.task], override.year or week.year)
    for task, year in memory.skipped.items():
        if task in tasks:
            implied.add(tasks[task], year, state="cancelled", skipped=True)
    for outage in state.published.outages:
        if outage.task in tasks and outage.status != "in_progress":
            weeks = tasks[outage.task].weeks
            implied.place(outage, "proposed", weeks, outage.start + (weeks - 1), inherited=True)
    worked = {one.key: (one, made.week) for made in (*past, decision) for one in made.outages}
    begun = {outage.key: outage for outage in memory.begun}
    for key, (outage, end) in ({k: (o, o.end) for k, o in begun.items()} | worked).items():
        outage = begun.get(key, outage)
        if end < week and (key not in begun or outage.status == "finished"):
            implied.place(outage, "finished", end - outage.start + 1, end)
        else:
            last = max(end, outage.end) if end == week else end
            implied.place(outage, "in_progress", outage.weeks, last)
    return with_order_ids(state).updated(orders=tuple(implied.orders.values()))


def orders_of(state: State, plan: Plan) -> list[WorkOrder]:
    """One for each outage of the plan, for the checker."""
    implied = _Implied(state, plan.start)
    for outage in plan.outages:
        implied.place(outage, "approved", outage.weeks, outage.end)
    return list(implied.orders.values())


class _Implied:
    def __init__(self, state: State, week: Week) -> None:
        self._plant, self._week = state.plant.name, week
        self._own = {task.id: task for task in state.plant.maintenance}
        jobs = {one.task: one.as_task() for one in state.overrides if isinstance(one, events.Job)}
        self.tasks = jobs | self._own
        self.orders: dict[str, WorkOrder] = {}

    def add(self, task: Task, year: int, **fields: Any) -> None:
        due = Due(year, calendar.window_of(task, year), year)
        fields["origin"] = "task" if task.id in self._own else "job"
        order = new_order(self._plant, task, due, self._week, ()).model_copy(update={"history": ()})
        self.orders[order.id] = order.changed(self._week, _REASON, **fields)

    def place(self, outage: Outage, state: str, weeks: int, end: Week, **fields: Any) -> None:
        """`weeks` leaves out the overrides in force, which `reconcile` carries in."""
        window = outage.window or (outage.start, outage.end)
        gone = Task(id=outage.task, unit=outage.unit, weeks=1, window=window)
        fields |= {"first_day": outage.first_day, "last_day": end.sunday, "days": 7 * weeks}
        fields |= {"state": state, "unit": outage.unit, "derate_mw": outage.derate_mw}
        self.add(self.tasks.get(outage.task, gone), outage.year, **fields)


def with_order_ids(state: State) -> State:
    """The last memory of format 1 names no orders, and stays in force until the next step."""
    name, memory, decision = state.plant.name, state.memory, state.memory.decision
    if decision is None or not memory.facts:  # only format 1 has these
        return state
    fields = {
        "decision": decision.model_copy(update={"outages": with_orders(name, decision.outages)}),
        "begun": with_orders(name, memory.begun),
    }
    return state.updated(memory=memory.model_copy(update=fields))
