"""Anything that can happen to a running plant, in any order, and what must hold after each.

`MPC_GMS_TEST_RUNS=2000 pytest tests/control/test_state_machine.py` runs it at length,
with new seeds.
"""

import os
from datetime import timedelta
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from mpc_gms.analysis.rules import violations
from mpc_gms.control.compile.horizon import build_horizon
from mpc_gms.model import events
from mpc_gms.model.base import InputError
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plant import Plant
from mpc_gms.model.schedule import Booking, Schedule
from mpc_gms.solver.search import Search
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.errors import Conflict
from tests.control.works import week, works

pytestmark = pytest.mark.long

RUNS = int(os.environ.get("MPC_GMS_TEST_RUNS", 10))
SEARCH = Search(effort=0.1, threads=1)
TASKS = [
    {"id": "A", "unit": "A", "weeks": 3, "window": (10, 45), "crew": 10},
    {"id": "B", "unit": "B", "weeks": 4, "window": (44, 20), "crew": 10},
    {"id": "wash", "unit": "B", "days": 3, "starts_on": "saturday", "window": (1, 52), "crew": 5},
    {"id": "C", "unit": "C", "weeks": 2, "window": (5, 25), "derate_mw": 40},
]
WINDOWS = [(1, 52), (10, 45), (20, 45), (50, 20), (1, 20), (30, 40)]
KINDS = sorted(
    {"pin", "ban", "window", "extend", "finish", "defer", "cancel", "job", "dated job"}
    | {"force_on", "force_off", "crew", "reserve"}
)
which, ahead, length = st.integers(0, 11), st.integers(0, 9) | st.integers(0, 40), st.integers(1, 6)


def pick(items, index):
    return list(items)[index % len(items)]


class Fleet(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = TemporaryDirectory()
        self.database = Database(Path(self.folder.name, "store.db"))
        self.units = [unit.model_dump() for unit in works([]).units]
        self.tasks, self.removed = [dict(task) for task in TASKS], []
        self.orders, self.decisions, self.plan, self.names = {}, [], None, 0

    def teardown(self):
        self.database.close()
        self.folder.cleanup()

    def plant(self):
        given = {"units": self.units, "maintenance": self.tasks, "crew": 15}
        limits = [{"name": "two at a time", "at_most": 2}]
        return Plant(**dict(works([], limits=limits, horizon_weeks=self.horizon)) | given)

    @initialize(first=st.sampled_from([1, 9, 27, 43]), horizon=st.sampled_from([52, 52, 20]))
    def start(self, first, horizon):
        self.now, self.horizon, self.has_news = week(first), horizon, True
        self.controller = Controller(self.plant(), self.database, search=SEARCH)
        self.step()

    @rule(weeks=st.integers(1, 5))
    def live(self, weeks):
        for _ in range(weeks):
            self.now += 1
            self.step()

    @rule(weeks=st.sampled_from([2, 3, 7, 15, 70]))
    def miss_weeks(self, weeks):
        self.now += weeks
        self.step()

    @rule()
    def restart(self):
        before = self.controller.state()
        self.controller = Controller(self.plant(), self.database, search=SEARCH)
        assert self.controller.state() == before
        self.step()

    @rule(unit=which, days=st.integers(0, 30), lasting=st.integers(0, 30), derate=st.booleans())
    def trip(self, unit, days, lasting, derate):
        first_day = self.now.monday + timedelta(days)
        outage = events.ForcedOutage(
            unit=pick(self.units, unit)["id"],
            first_day=first_day,
            last_day=first_day + timedelta(lasting),
            derate_mw=30 if derate else None,
        )
        self.controller.report_outage(outage)
        self.news()

    @rule(after=ahead, weeks=length, peak_mw=st.sampled_from([60, 250, 420]))
    def forecast(self, after, weeks, peak_mw):
        rows = [{"week": self.now + after + n, "peak_mw": peak_mw} for n in range(weeks)]
        self.controller.add_forecast(Forecast(rows=rows))
        self.news()

    @rule(
        kind=st.sampled_from(KINDS),
        index=which,
        after=ahead,
        weeks=length,
        force=st.booleans(),
        at_once=st.booleans(),
    )
    def override(self, kind, index, after, weeks, force, at_once):
        names = [o.task for o in self.orders.values() if o.state not in ("finished", "cancelled")]
        task, unit = pick(names or ["A"], index), pick(self.units, index)["id"]
        start = self.now + after
        span, job = {"start": start, "end": start + weeks + 2}, {"task": self.name(), "unit": unit}
        override = {
            "pin": lambda: events.Pin(task=task, start=start),
            "ban": lambda: events.Ban(task=task, **span),
            "window": lambda: events.Window(task=task, **span),
            "extend": lambda: events.Extend(task=task, weeks=weeks),
            "finish": lambda: events.Finish(task=task, end=self.now + weeks % 3 - 1),
            "defer": lambda: events.Defer(task=task, start=start),
            "cancel": lambda: events.Cancel(task=task),
            "job": lambda: events.Job(**job, weeks=2, crew=10, **span),
            "dated job": lambda: events.Job(
                **job, first_day=start.day(4), last_day=start.day(4 + weeks)
            ),
            "force_on": lambda: events.ForceOn(unit=unit, **span),
            "force_off": lambda: events.ForceOff(unit=unit, **span),
            "crew": lambda: events.CrewChange(crew=5 * (index % 5), **span),
            "reserve": lambda: events.ReserveChange(reserve_mw=20 * index, **span),
        }[kind]()
        try:
            self.controller.add_override(override, self.now, force=force)
        except InputError as refusal:
            if not (isinstance(refusal, Conflict) or refusal.field in ("task", "start", "end")):
                raise
        else:
            self.news(at_once)

    @precondition(lambda self: self.plan and self.controller.state().overrides)
    @rule(index=which, at_once=st.booleans())
    def revoke(self, index, at_once):
        self.controller.revoke_override(pick(self.controller.state().overrides, index).id)
        self.news(at_once)

    @precondition(lambda self: self.tasks)
    @rule(index=which, days=st.integers(-40, 200), lasting=st.integers(0, 25))
    def send_a_row(self, index, days, lasting):
        task, first_day = pick(self.tasks, index), self.now.monday + timedelta(days)
        row = Booking(
            task=task["id"],
            unit=task["unit"],
            first_day=first_day,
            last_day=first_day + timedelta(lasting),
        )
        receipt = self.controller.take_schedule(Schedule(bookings=[row]), self.now)
        for order in receipt.changed:  # a planner may say where work is, and when it really ended
            del self.orders[order.id]
        again = self.controller.take_schedule(Schedule(bookings=[row]), self.now)
        assert (again.added, again.changed) == ((), ())
        self.news()

    @rule(index=which, with_task=st.booleans())
    def rename_unit(self, index, with_task):
        unit, name = pick(self.units, index), self.name()
        for task in (*self.tasks, *self.removed):
            if task["unit"] == unit["id"]:
                is_renamed = with_task and task["id"] == unit["id"] and task in self.tasks
                task |= {"unit": name, "id": name if is_renamed else task["id"]}
        unit["id"] = name
        self.edit(keeps_the_work=True)

    @precondition(lambda self: self.tasks)
    @rule(index=which)
    def rename_task(self, index):
        pick(self.tasks, index)["id"] = self.name()
        self.edit(keeps_the_work=True)

    @rule(index=which, max_mw=st.sampled_from([50, 100, 160]))
    def resize(self, index, max_mw):
        pick(self.units, index)["max_mw"] = max_mw
        self.edit(keeps_the_work=True)

    @precondition(lambda self: self.tasks)
    @rule(index=which, window=st.sampled_from(WINDOWS))
    def move_window(self, index, window):
        pick(self.tasks, index)["window"] = window
        self.edit(keeps_the_work=True)

    @precondition(lambda self: self.tasks)
    @rule(index=which, count=length)
    def change_length(self, index, count):
        task = pick(self.tasks, index)
        task["days" if "days" in task else "weeks"] = count
        self.edit(keeps_the_work=True)

    @precondition(lambda self: self.tasks)
    @rule(index=which)
    def remove_task(self, index):
        self.removed.append(self.tasks.pop(index % len(self.tasks)))
        self.edit()

    @precondition(lambda self: self.removed)
    @rule()
    def return_task(self):
        self.tasks.append(self.removed.pop())
        self.edit()

    @rule(index=which)
    def remove_and_return_unit(self, index):
        units, tasks, gone = self.units, self.tasks, pick(self.units, index)
        self.units = [unit for unit in units if unit is not gone]
        self.tasks = [task for task in tasks if task["unit"] != gone["id"]]
        before = self.open_orders()
        self.edit()
        self.units, self.tasks = units, tasks
        self.edit()
        assert self.open_orders() >= before

    def name(self):
        self.names += 1
        return f"n{self.names}"

    def open_orders(self):
        orders = self.controller.history.orders().items
        return {order.id for order in orders if order.state not in ("finished", "cancelled")}

    def edit(self, keeps_the_work=False):
        before = self.open_orders()
        self.controller.change_plant(self.plant())
        assert not keeps_the_work or self.open_orders() >= before
        self.news()

    def news(self, at_once=True):
        self.has_news = True
        if at_once:
            self.step()

    def step(self):
        was, state = self.plan, self.controller.state()
        taken = self.controller.step(self.now)
        self.plan = taken.plan
        assert self.plan.fallback is None
        self.no_order_is_lost_or_doubled()
        self.history_is_unchanged()
        self.no_unit_runs_while_out(state, taken.decisions)
        self.each_override_is_kept_or_named()
        self.no_single_move_mends_a_violation()
        if was and not self.has_news:
            self.nothing_has_moved(was)
        self.orders = {order.id: order for order in self.controller.history.orders().items}
        self.has_news = False

    def no_order_is_lost_or_doubled(self):
        orders = {order.id: order for order in self.controller.history.orders().items}
        assert orders.keys() >= self.orders.keys()
        listed = {outage.order: outage for outage in self.plan.outages}
        assert len(listed) == len(self.plan.outages)
        units = {unit["id"] for unit in self.units}
        for order in orders.values():
            is_ahead = order.last_day and order.last_day >= self.plan.start.monday
            if order.state != "cancelled" and is_ahead and order.unit in units:
                outage = listed[order.id]
                assert (outage.first_day, outage.last_day) == (order.first_day, order.last_day)
            assert order.state != "cancelled" or order.id not in listed
        proposed = [order for order in orders.values() if order.state == "proposed"]
        for one, other in combinations(proposed, 2):
            assert (one.task, one.window) != (other.task, other.window)
        cancelled = {one.task for one in self.controller.state().overrides if one.kind == "cancel"}
        for task in self.tasks if self.horizon == 52 else ():
            own = [order for order in orders.values() if order.task == task["id"]]
            is_current = any(order.state not in ("finished", "cancelled") for order in own)
            assert is_current or task["id"] in cancelled, f"{task['id']} has no next order"

    def history_is_unchanged(self):
        decisions = self.controller.history.decisions().items
        assert decisions[: len(self.decisions)] == self.decisions
        weeks = [made.week for made in decisions if made.kind != "amendment"]
        assert weeks == weeks[0].through(self.now)
        self.decisions = decisions
        for was in self.orders.values():
            order = self.controller.history.order(was.id)
            assert order.history[: len(was.history)] == was.history
            changes = order.history[len(was.history) :]
            is_overrun = any("more week" in change.reason for change in changes)
            if was.state == "finished" and not is_overrun:
                assert order == was
            if was.state == "in_progress":
                assert (order.first_day, order.state) in [
                    (was.first_day, s) for s in ("in_progress", "finished")
                ]
            if was.state == "approved" and order.first_day != was.first_day:
                assert any(
                    "pinned" in change.reason or "revoked" in change.reason for change in changes
                )

    def no_unit_runs_while_out(self, state, made):
        sizes = {unit["id"]: unit["max_mw"] for unit in self.units}
        orders = [o for o in self.controller.history.orders().items if o.state != "cancelled"]
        out = [*(order for order in orders if order.first_day), *state.forced_outages]
        for planned in (*made, self.decisions[-1], *self.plan.weeks):
            first, last = planned.week.monday, planned.week.sunday
            for unit, mw in planned.output_mw.items():
                own = [
                    o for o in out if o.unit == unit and o.first_day <= last and first <= o.last_day
                ]
                assert mw <= sizes[unit] - max((o.derate_mw or 999 for o in own), default=0) + 1e-6

    def each_override_is_kept_or_named(self):
        named = {one for violation in self.plan.violations for one in violation.overrides}
        active = [
            record.override for record in self.controller.history.overrides(status="active").items
        ]
        for override in active:
            assert override.id in named or self.is_kept(override, active), override

    def is_kept(self, one, active):
        weeks = [
            w
            for w in (self.decisions[-1], *self.plan.weeks)
            if hasattr(one, "holds") and one.holds(w.week)
        ]
        listed = [w for w in weeks if w.week >= self.plan.start and hasattr(w, "crew")]
        if one.kind in ("force_on", "force_off"):
            return all((one.unit in w.output_mw) == (one.kind == "force_on") for w in weeks)
        if one.kind == "crew":
            return all(w.crew <= w.crew_limit == one.crew for w in listed)
        if one.kind == "reserve":
            return all(w.reserve_required_mw == one.reserve_mw for w in listed)
        if one.kind == "ban":
            own = [outage for outage in self.plan.outages if outage.task == one.task]
            return all(outage.end < one.start or one.end < outage.start for outage in own)
        order = self.controller.history.order(one.order)
        if order.state == "cancelled" or one.kind == "cancel":
            return order.state == "cancelled" and one.kind != "pin"
        if order.first_day is None or order.state == "finished" or one.kind in ("job", "extend"):
            return order.first_day is not None or one.kind != "pin"
        start, end = (self.now.containing(day) for day in (order.first_day, order.last_day))
        is_extended = any(
            o.kind == "extend" and o.order == one.order and o.id > one.id for o in active
        )
        return {
            "pin": lambda: start == one.start,
            "defer": lambda: start >= one.start,
            "window": lambda: one.start <= start and end <= one.end,
            "finish": lambda: end <= one.end or is_extended,
        }[one.kind]()

    def no_single_move_mends_a_violation(self):
        """By brute force: a move that ends one violation and leaves the others as they are."""
        if not self.plan.violations:
            return
        state = self.controller.state()
        horizon = build_horizon(state, self.now + 1)
        starts = {o.order: o.start for o in (*state.memory.lookahead, *self.plan.outages)}
        placed = {w.id: w.placed(starts[w.id]) for w in horizon.occurrences if w.id in starts}
        before = set(violations(horizon, list(placed.values())))
        involved = {task for violation in before for task in violation.tasks}
        for work in (w for w in horizon.occurrences if w.id in placed and w.order.task in involved):
            others = [outage for order, outage in placed.items() if order != work.id]
            for start in horizon.start.through(self.plan.weeks[-1].week - work.weeks):
                moved = work.placed(start)
                # The search keeps a unit's proposed outages in different weeks.
                if all(
                    o.unit != moved.unit or o.end < start or moved.end < o.start for o in others
                ):
                    assert not set(violations(horizon, [*others, moved])) < before, (moved, before)

    def nothing_has_moved(self, was):
        """Unless new work that came into the horizon would break a rule."""
        for move in self.plan.changes:
            assert move.cause.startswith("to keep the rules"), move
            assert {o.order for o in self.plan.outages} - {o.order for o in was.outages}, move


TestFleet = Fleet.TestCase
TestFleet.settings = settings(
    settings.default,
    derandomize="MPC_GMS_TEST_RUNS" not in os.environ,
    max_examples=RUNS,
    stateful_step_count=30,
    phases=[Phase.generate],
)
