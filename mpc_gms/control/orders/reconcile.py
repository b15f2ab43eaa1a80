"""Comparing the tasks with the orders, at each step and each edit. It is safe to repeat.

It raises what has fallen due, and carries edits and overrides to the open orders that they
concern. It drops no work that is booked or running.
"""

from collections import defaultdict
from collections.abc import Collection

from mpc_gms.control.orders import states
from mpc_gms.control.orders.book import OrderBook
from mpc_gms.control.orders.task_orders import TaskOrders
from mpc_gms.model.events import OccurrenceOverride
from mpc_gms.model.readings import merged
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder


def reconcile(
    state: State,
    week: Week,
    start: Week,
    weeks: int | None = None,
    *,
    raising: Collection[str] = (),
) -> OrderBook:
    """The orders in `week`, for a plan of so many `weeks` from `start`.

    The next order of each task in `raising` is raised however far off it is.
    """
    book, last = OrderBook(state, week), start + ((weeks or state.plant.horizon_weeks) - 1)
    readings, named = defaultdict(list), defaultdict(set)
    for reading in merged((*state.plant.readings, *state.readings)):
        readings[reading.unit].append(reading)
    for order, (override, *_) in book.overrides.items():
        if isinstance(override, OccurrenceOverride):
            named[override.task].add(order)
    for task in state.plant.maintenance:
        series = TaskOrders(book, task, start, readings[task.unit])
        series.follow(last, named[task.id], at_least_one=task.id in raising)
    _keep_or_cancel_the_rest(book)
    return book


def reconciled(state: State, week: Week | None) -> tuple[WorkOrder, ...]:
    """The orders after an edit in `week`. Once a week is committed, only a step moves on."""
    if decision := state.memory.decision:
        return tuple(reconcile(state, decision.week, decision.week + 1).orders.values())
    return tuple(reconcile(state, week, week).orders.values()) if week else state.orders


def _keep_or_cancel_the_rest(book: OrderBook) -> None:
    """Open orders whose task or unit the plant no longer has."""
    plant = book.state.plant
    tasks, units = (
        {task.id: task for task in plant.maintenance},
        {unit.id for unit in plant.equipment},
    )
    for order in [order for order in book.orders.values() if order.is_open]:
        task = tasks.get(order.rule.id) if order.origin == "task" else order.rule
        if task is None and order.state == "proposed" and not order.pin:
            book.put(states.cancelled(order, book.week, "its task left the plant file"))
        elif task is None or order.unit not in units or order.unit != task.unit:
            book.remark(
                "Booked or running, so kept although the plant file no longer has that task on "
                "that unit: {}. Cancel or finish what is not wanted.",
                order.task,
            )
