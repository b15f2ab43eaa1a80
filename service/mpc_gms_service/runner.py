"""One plant's reconcile loop. Anything may wake it; only the store says what is due."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import date, timedelta
from threading import Event

from mpc_gms.analysis.room import Room
from mpc_gms.model.base import InputError
from mpc_gms.model.events import Override
from mpc_gms.model.plant import Plant
from mpc_gms.model.requests import Action, AssessedOrder, Assessment, Request
from mpc_gms.model.state import Step
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.errors import Forbidden, Stopped, StoreUnavailable
from mpc_gms.store.history import plan_record
from mpc_gms.store.records import (
    Caller,
    Orders,
    Rewound,
    Scenario,
    WhatIf,
)
from mpc_gms.store.states import Head
from mpc_gms.store.tokens import Identity, units_of
from mpc_gms_service.backoff import Backoff
from mpc_gms_service.clock import Clock, LiveClock, SimulatedClock
from mpc_gms_service.clock_guard import ClockGuard
from mpc_gms_service.intake import Intake
from mpc_gms_service.job_queue import JobQueue
from mpc_gms_service.notifier import Notifier
from mpc_gms_service.status import Code, PlantStatus, StepOutcome, Trouble

# The store is read this often, for another daemon's news and in case the timer misses a Monday.
POLL_SECONDS = 1.0
CLOCK_SKEW = timedelta(minutes=5)


@dataclass(frozen=True)
class DaemonResources:
    """What the plants of one daemon have in common."""

    database: Database
    clock: Clock
    guard: ClockGuard | None  # for a live clock
    search: Search
    stopping: Event
    solves: JobQueue
    questions: JobQueue  # apart from the solves, so that none holds up an operator
    uploads: JobQueue
    notifier: Notifier
    on_step: list[Callable[[StepOutcome], None]]


class PlantRunner:
    """Steps a plant's controller when due, reports its status, and queues callers' solves.

    Its methods add the present week or day to the controller's, for the API and the console.
    """

    def __init__(self, plant: Plant, resources: DaemonResources) -> None:
        self.name, self.timezone = plant.name, plant.timezone
        self.log = logging.LoggerAdapter(logging.getLogger(__name__), {"plant": plant.name})
        self.warnings: dict[Code, str] = {}
        self.started = Event()
        self.files, self.database = Intake(self, resources.uploads), resources.database
        self._resources = resources
        self._woken = Event()
        self._solving = False
        self._failure: Trouble | None = None
        self._last_head: Head | None = None
        self._after_failure = Backoff(1, 10)
        self._after_fallback = Backoff(5, 3600)
        self.controller = Controller(
            plant,
            resources.database,
            simulated=isinstance(resources.clock, SimulatedClock),
            search=resources.search,
            on_news=self.wake,
        )

    @property
    def week(self) -> Week:
        """The week that the plant is in."""
        return self._week(self.controller.history.head())

    @property
    def today(self) -> date:
        """The clock's day, kept within the week that the plant is in."""
        week = self.week
        return min(max(self._day_by_clock(), week.monday), week.sunday)

    def wake(self) -> None:
        self._woken.set()

    def run(self) -> None:
        """Reconcile until the daemon stops. Any number of wakings during a solve cause one more."""
        while not self._resources.stopping.is_set():
            was_woken = self._woken.is_set()
            self._woken.clear()
            if was_woken or self._after_failure.is_over():
                self.reconcile()
            clock = self._resources.clock
            left = clock.seconds_left() if isinstance(clock, SimulatedClock) else POLL_SECONDS
            self._woken.wait(min(left, POLL_SECONDS))

    def reconcile(self) -> None:
        """Do what is due. It is safe to repeat, and raises nothing."""
        began = time.monotonic()
        try:
            step = self._step_if_due()
        except Stopped:
            return
        except Exception as error:
            self._fail(error)
            self._notify_listeners(StepOutcome(self.name, time.monotonic() - began, error=error))
        else:
            if self._failure:
                self.log.info("working again")
            self._failure = None
            self._after_failure.note(failed=False)
            if step:
                self._after_fallback.note(failed=step.plan.fallback is not None)
                self.log.log(
                    logging.WARNING if step.plan.fallback else logging.INFO, _describe(step)
                )
                self._notify_listeners(StepOutcome(self.name, time.monotonic() - began, step=step))
        finally:
            self._solving = False
            self.started.set()

    def solve_slot(self) -> AbstractContextManager[None]:
        """Queue for an operator's solve that a request waits for. Raises Busy if too many wait."""
        return self._resources.solves.take()

    def question_slot(self) -> AbstractContextManager[None]:
        """The same, in a separate queue, for a solve that any token may ask for."""
        return self._resources.questions.take()

    def what_if(self, scenario: Scenario, who: Identity | None = None) -> WhatIf:
        with self.question_slot() if who and who.role != "operator" else self.solve_slot():
            return self.controller.what_if(scenario, self.week)

    def assess(self, request: Request | str) -> Assessment:
        with self.question_slot():
            return self.controller.orders.assess(request, self.today)

    def room(self, reserve_mw: float | None, lolp: float | None, unit: str | None) -> Room:
        with self.question_slot():
            orders = self.controller.orders
            return orders.room(self.today, reserve_mw=reserve_mw, lolp=lolp, unit=unit)

    def request(self, request: Request, who: Identity, by: Caller) -> AssessedOrder:
        units = units_of(self._resources.database, who)
        with self.question_slot():
            return self.controller.orders.request(request, self.today, units=units, by=by)

    def withdraw_request(self, order_id: str, who: Identity, by: Caller) -> Orders:
        asked_by = self.controller.history.order(order_id).history[0].by
        if who.role != "operator" and asked_by != who.name:
            raise Forbidden("a requester may withdraw only its own requests")
        return self.act(Action(verb="withdraw", orders=(order_id,)), force=False, by=by)

    def act(self, action: Action, *, force: bool, by: Caller) -> Orders:
        is_tried = not force and action.verb not in ("decline", "withdraw")
        with self.solve_slot() if is_tried else nullcontext():
            return self.controller.orders.act(action, self.today, force=force, by=by)

    def accept(self, suggestion_id: str, reason: str, force: bool, by: Caller) -> Orders:
        with nullcontext() if force else self.solve_slot():
            orders = self.controller.orders
            return orders.accept(suggestion_id, self.today, reason=reason, force=force, by=by)

    def add_override(
        self, override: Override, *, by: Caller, force: bool = False, replacing: Sequence[int] = ()
    ) -> Override:
        if not override.reason.strip():
            raise InputError("an override needs a reason; say why it is made", field="reason")
        signed = override.model_copy(update={"author": by.name})
        with nullcontext() if force else self.solve_slot():
            return self.controller.add_override(
                signed, self.week, force=force, replacing=replacing, by=by
            )

    def replan(self, by: Caller) -> None:
        """Ask for a new plan. This also confirms a clock that has jumped ahead."""
        guard, head = self._resources.guard, self.controller.history.head()
        is_doubted = guard and (guard.leap() or self._doubt(head))
        week = self._resources.clock.week(self.timezone) if is_doubted else None
        self.controller.request_replan(by=by, confirming=week)
        if guard and is_doubted:
            guard.confirm()
        self.wake()

    def rewind(self, reason: str, by: Caller) -> Rewound:
        if not reason.strip():
            raise InputError("a rewind needs a reason; say why it is made", field="reason")
        return self.controller.rewind(Week.containing(self._day_by_clock()), reason, by=by)

    def status(self) -> PlantStatus:
        """The plant's status. A store that is unavailable is reported in it, not raised."""
        try:
            self._resources.database.check()
            head = self._last_head = self.controller.history.head()
            return self._status(head, self._problems(head))
        except StoreUnavailable as error:
            return self._status(None, [Trouble(code="store_unavailable", message=str(error))])

    def cached_status(self) -> PlantStatus:
        """The status from memory, for when the store is slow to answer."""
        message = f"the store {self.database.name} does not answer"
        return self._status(self._last_head, [Trouble(code="store_unavailable", message=message)])

    def _status(self, head: Head | None, problems: list[Trouble]) -> PlantStatus:
        plan = plan_record(head.plan) if head and head.plan else None
        warnings = [Trouble(code=code, message=text) for code, text in self.warnings.copy().items()]
        if undelivered := self._resources.notifier.delivery_warning():
            warnings.append(Trouble(code="notices", message=undelivered))
        if plan and plan.violation_count:
            message = f"the plan breaks rules in {plan.violation_count} place(s)"
            warnings.append(Trouble(code="violations", message=message))
        return PlantStatus(
            plant=self.name,
            ready=not problems,
            problems=tuple(problems),
            warnings=tuple(warnings),
            simulated=isinstance(self._resources.clock, SimulatedClock),
            week=self._resources.clock.week(self.timezone),
            committed_week=head.committed_week if head else None,
            solving=self._solving,
            news_pending=bool(head and head.news_pending),
            plan=plan,
        )

    def _step_if_due(self) -> Step | None:
        head = self.controller.history.head()
        week = self._week(head)
        if head.is_due(week):
            self._solving = True
            return self.controller.step_if_due(week)
        if head.plan and plan_record(head.plan).fallback and self._after_fallback.is_over():
            self._solving = True
            return self.controller.step(week)
        if not self.started.is_set():
            self.controller.what_if(Scenario(), week)  # loads the kernels before a trip needs them
        return None

    def _week(self, head: Head) -> Week:
        if head.committed_week and self._doubt(head):
            return head.committed_week
        return head.current(Week.containing(self._day_by_clock()))

    def _day_by_clock(self) -> date:
        """The clock's day, less any unconfirmed jump ahead."""
        clock, guard = self._resources.clock, self._resources.guard
        if isinstance(clock, SimulatedClock):
            return clock.today(self.timezone)
        assert guard is not None
        return guard.now(self.timezone).date()

    def _doubt(self, head: Head) -> str | None:
        guard, committed = self._resources.guard, head.committed_week
        return guard.doubt(committed, self.timezone) if guard and committed else None

    def _problems(self, head: Head) -> list[Trouble]:
        clock, guard, found = self._resources.clock, self._resources.guard, dict[Code, str]()
        plan = plan_record(head.plan) if head.plan else None
        week, committed = clock.week(self.timezone), head.committed_week
        if failure := self._failure:
            found[failure.code] = failure.message
        elif committed is None or not self.started.is_set():
            found["starting"] = "the first solve is under way"
        if plan and plan.fallback:
            found["fallback"] = f"the last plan was carried forward: {plan.fallback}"
        if ahead := guard and (guard.leap() or self._doubt(head)):
            found["clock_ahead"] = ahead
        elif committed and week - committed > 1:
            found["behind"] = f"it is {week}, and the last week committed is {committed}"
        elif (
            committed
            and isinstance(clock, LiveClock)
            and clock.now() + CLOCK_SKEW < committed.begins(self.timezone)
        ):
            found["clock_behind"] = (
                f"the clock says {week}, but {committed} is committed already; correct the clock, "
                "or if it is right, void those weeks with `mpc-gms rewind`"
            )
        return [Trouble(code=code, message=message) for code, message in found.items()]

    def _fail(self, error: Exception) -> None:
        expected = isinstance(error, InputError)
        in_store = isinstance(error, StoreUnavailable)
        failure = Trouble(
            code="store_unavailable" if in_store else "step_failed",
            message=str(error) if expected else f"the step raised {error!r}",
        )
        if failure != self._failure:
            self.log.error("%s; trying again", failure.message, exc_info=not expected)
        self._failure = failure
        # A store that does not answer costs nothing to ask again; a step that fails costs a solve.
        self._after_failure.note(failed=self._solving or not in_store)

    def _notify_listeners(self, outcome: StepOutcome) -> None:
        for listener in self._resources.on_step:
            try:
                listener(outcome)
            except Exception:
                self.log.exception("a listener failed")


def _describe(step: Step) -> str:
    plan = step.plan
    missed = sum(decision.kind == "missed" for decision in step.decisions)
    parts = [f"filled {missed} missed week(s)"] * bool(missed)
    parts += [
        f"{'amended' if decision.kind == 'amendment' else 'committed'} {decision.week}"
        for decision in step.decisions
        if decision.kind != "missed"
    ]
    parts.append(
        f"planned from {plan.start} in {plan.solve_seconds:.2f} s: value {plan.value:,.0f}, "
        f"moves {len(plan.changes)}, violations {len(plan.violations)}"
    )
    parts += [f"carried forward because {plan.fallback}"] * bool(plan.fallback)
    return "; ".join(parts)
