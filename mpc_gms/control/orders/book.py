"""A plant's orders in one week, with the overrides in force and the weeks up to it carried in."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from typing import Any

from mpc_gms.control.orders import states
from mpc_gms.control.orders.calendar import Due
from mpc_gms.control.orders.raising import new_order
from mpc_gms.control.orders.schedule import take_schedule
from mpc_gms.model.events import Job
from mpc_gms.model.plant import Task
from mpc_gms.model.state import State
from mpc_gms.model.suggestions import in_brief
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder, in_sequence

MOST_TASKS_NAMED = 8


class OrderBook:
    """It raises no task's orders; `reconcile` does that, and leaves here what a plan needs."""

    def __init__(self, state: State, week: Week) -> None:
        self.state, self.week = state, week
        self.overrides = states.overrides_by_order(state)
        self.orders: dict[str, WorkOrder] = {}
        self.last_finished: list[WorkOrder] = []  # what the plant file implies, and is not stored
        self.shown: set[str] = set()  # planned although its window opens after the horizon
        self.gaps: dict[str, tuple[int, int]] = {}  # by order: see Due
        self.later: list[tuple[Task, Iterable[Due]]] = []  # not raised yet
        self._of_task: dict[str, dict[str, WorkOrder]] = defaultdict(dict)
        self._remarks: dict[str, set[str]] = defaultdict(set)
        orders = state.orders
        if state.plant.schedule and state.memory.first_week is None:
            orders = take_schedule(state, state.plant.schedule, week, "plant").orders
        for order in orders:
            self.keep(order)
        self._follow_jobs()

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what stays although its task does not ask for it."""
        remarks = self._remarks.items()
        return [text.format(in_brief(sorted(names), MOST_TASKS_NAMED)) for text, names in remarks]

    def remark(self, text: str, task: str) -> None:
        self._remarks[text].add(task)

    def of_task(self, task: Task) -> list[WorkOrder]:
        return sorted(self._of_task[task.id].values(), key=in_sequence)

    def new(self, task: Task, due: Due, **fields: Any) -> WorkOrder:
        return new_order(self.state.plant.name, task, due, self.week, self.orders, **fields)

    def put(self, order: WorkOrder) -> None:
        self.orders[order.id] = order
        if order.origin == "task" and not order.archived:
            self._of_task[order.rule.id][order.id] = order

    def keep(self, order: WorkOrder) -> None:
        """Overrides came in the week last committed, so they come before the weeks since."""
        decision = self.state.memory.decision
        told = decision.week if decision else self.week
        order = states.with_overrides(order, self.overrides.get(order.id, ()), told, decision)
        self.put(states.as_of(order, self.week))

    def due_later(self, until: Week) -> list[WorkOrder]:
        """Stand-ins for the orders to come whose windows close by then. Ask only once."""
        orders = []
        for task, dues in self.later:
            for due in takewhile(lambda due: due.window[1] <= until, dues):
                if all(order.cycle != due.cycle for order in self._of_task[task.id].values()):
                    orders.append(self.new(task, due, id=f"{task.id} of cycle {due.cycle}"))
                    self.gaps |= {orders[-1].id: due.gap} if due.gap else {}
        return orders

    def _follow_jobs(self) -> None:
        """A job is an override's own task: it goes when the override does, unless it has begun."""
        named = self.overrides.items()
        jobs = {
            order: job for order, overrides in named for job in overrides if isinstance(job, Job)
        }
        for order in self.orders.values():
            is_waiting = order.origin == "job" and order.state in ("proposed", "approved")
            if is_waiting and order.id not in jobs:
                self.put(states.cancelled(order, self.week, "its job was revoked"))
        for name, job in jobs.items():
            if name not in self.orders:
                due = Due(job.start.year, (job.start, job.end), job.start.year)
                fixed = (
                    {"days": (job.first_day, job.last_day), "window": None} if job.first_day else {}
                )
                told = {"reason": job.in_words(), "by": states.author_of(job)}
                self.keep(self.new(job.as_task(), due, id=name, origin="job", **told, **fixed))
