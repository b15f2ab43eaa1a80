"""Admitting what operators report and decide, and telling when it has run its course."""

from collections.abc import Iterable

from mpc_gms.analysis.rules import new_violations
from mpc_gms.control.compile.horizon import occurrences
from mpc_gms.control.orders.book import OrderBook
from mpc_gms.control.orders.states import order_named
from mpc_gms.control.orders.task_orders import TaskOrders
from mpc_gms.model import events
from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.horizon import Occurrence
from mpc_gms.model.plan import Plan, Violation
from mpc_gms.model.plant import CREW, LONGEST_OUTAGE_WEEKS, require_known
from mpc_gms.model.readings import MOST_READINGS, Reading, impossible_reading, merged
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder, order_id

FURTHEST_WEEKS_AHEAD = 260
_YEARS_SEARCHED = 7


def admit_outage(state: State, outage: ForcedOutage) -> ForcedOutage:
    """The outage as it is stored. Refuses one that does not fit the plant."""
    units = {unit.id: unit for unit in state.plant.equipment}
    require_known("unit", outage.unit, units, "unit")
    if outage.derate_mw and outage.derate_mw > (size := units[outage.unit].max_mw):
        message = f"{outage.unit} has only {size:g} MW; leave derate_mw out for a full outage"
        raise InputError(message, field="derate_mw")
    # A copy with other weeks has kept its old days.
    return ForcedOutage(**{name: getattr(outage, name) for name in ForcedOutage.model_fields})


def admit_readings(state: State, readings: Iterable[Reading], week: Week) -> tuple[Reading, ...]:
    """The readings in force with these added. Those over a year old are kept one a week."""
    units, readings = {unit.id for unit in state.plant.equipment}, tuple(readings)
    for reading in readings:
        require_known("unit", reading.unit, units, "unit")
        if reading.day > week.sunday:
            raise InputError(f"{reading.day} is still to come; it is now {week}", field="day")
    kept = merged((*state.readings, *readings))
    if fault := impossible_reading(merged((*state.plant.readings, *kept))):
        raise InputError(fault[1], field="readings")
    year_ago = (week - 53).monday
    thinned = {
        (one.unit, one.starts is None, one.running_hours is None, when): one
        for one in kept
        for when in [Week.containing(one.day) if one.day < year_ago else one.day]
    }
    if len(thinned) > MOST_READINGS:
        message = f"that makes more than the limit of {MOST_READINGS:,} readings; send one a week"
        raise InputError(message, field="readings")
    return merged(thinned.values())


def admit(state: State, override: Override, week: Week) -> Override:
    """The override as it is stored, with its order's id and year. `week` is the present one."""
    decision = state.memory.decision
    first_free = max(week, decision.week + 1) if decision else week
    for field in ("start", "end"):
        if getattr(override, field, week) - week > FURTHEST_WEEKS_AHEAD:
            raise InputError(f"that is more than {FURTHEST_WEEKS_AHEAD} weeks ahead", field=field)
    if not isinstance(override, events.Finish) and getattr(override, "end", week) < week:
        raise InputError(f"those weeks are past; it is now {week}", field="end")
    if setting := override.setting():
        units, resources = {u.id for u in state.plant.equipment}, {CREW, *state.plant.resources}
        if setting.subject != "reserve":
            kind = "unit" if setting.subject == "running" else "resource"
            require_known(kind, setting.name, units if kind == "unit" else resources, kind)
        return override
    book = OrderBook(state, decision.week if decision else week)
    tasks = {task.id: task for task in state.plant.maintenance}
    known = {
        *tasks,
        *(o.rule.id for o in book.orders.values() if o.is_open or _can_overrun(o, week)),
    }
    if isinstance(override, events.Job):
        return _admit_job(state, override, book, known)
    require_known("task", getattr(override, "task", ""), known, "task")
    if not isinstance(override, events.OccurrenceOverride):
        return override
    if isinstance(override, events.Pin) and override.start < first_free:
        message = f"{override.start} is committed or past; pin {first_free} or later"
        raise InputError(message, field="start")
    if override.task in tasks:
        task = tasks[override.task]
        readings = merged(
            r for r in (*state.plant.readings, *state.readings) if r.unit == task.unit
        )
        series = TaskOrders(book, task, first_free, readings)
        series.follow(first_free + _YEARS_SEARCHED * 52, set(), at_least_one=True)
    own = [
        order
        for order in book.orders.values()
        if order.is_work and order.rule.id == override.task and override.year in (None, order.year)
        if override.order in (None, order.id)
    ]
    order = _order_meant(occurrences(state, own).values(), override, week).order
    return override.model_copy(update={"year": order.year, "order": order.id})


def _admit_job(state: State, job: events.Job, book: OrderBook, known: set[str]) -> events.Job:
    jobs = {one.task for one in state.overrides if isinstance(one, events.Job)}
    if job.task in known or job.task in jobs:
        message = f"there is already a task {job.task!r}; give the job another name"
        raise InputError(message, field="task")
    state.plant.check_task(job.as_task(), {unit.id: unit for unit in state.plant.equipment})
    order = order_id(state.plant.name, job.task, job.start.year, book.orders)
    return job.model_copy(update={"order": order})


def _can_overrun(order: WorkOrder, week: Week) -> bool:
    """An overrun may still be reported in the week after the work should have ended."""
    return order.has_begun and (order.is_open or order.end >= week - 1)


def _order_meant(
    own: Iterable[Occurrence], override: events.OccurrenceOverride, week: Week
) -> Occurrence:
    own = sorted(
        own, key=lambda work: (work.order.first_day or work.opens.monday, work.order.cycle)
    )
    begun = [work for work in reversed(own) if _can_overrun(work.order, week)]
    owed = [work for work in own if work.order.state in ("proposed", "approved")]
    owed.sort(key=lambda work: work.order.cycle)
    which = override.task + (f" of {override.year}" if override.year else "")
    if isinstance(override, events.Finish):
        if not begun:
            raise InputError(f"{which} is not in progress", field="task")
        latest = begun[0].order
        earliest_end = max(latest.start, week - 1)
        if not earliest_end <= override.end <= latest.end:
            message = f"{which} can end from {earliest_end} to {latest.end}; for later, extend it"
            raise InputError(message, field="end")
        return begun[0]
    if isinstance(override, events.Extend):
        owed[:0] = begun
        if owed and owed[0].weeks + override.weeks > LONGEST_OUTAGE_WEEKS:
            message = f"no outage may last more than {LONGEST_OUTAGE_WEEKS} weeks"
            raise InputError(message, field="weeks")
    # Overdue work comes before next year's.
    elif isinstance(override, events.Pin | events.Window) and owed and owed[0].last_start >= week:
        owed.sort(key=lambda work: _distance(work, override.start))
    if not owed:
        raise InputError(f"{which} has begun, is done or is cancelled", field="task")
    return owed[0]


def _distance(work: Occurrence, start: Week) -> tuple[bool, bool, int]:
    """A start outside every window means that year's work, and failing that the nearest."""
    weeks = max(work.opens - start, start - work.closes, 0)
    return weeks > 0, work.order.year != start.year, weeks


def lapsed(state: State, override: Override) -> bool:
    """Whether no step can be affected by the override any more, so that it need not be loaded."""
    if (decision := state.memory.decision) is None:
        return False
    if (named := order_named(state.plant.name, override)) is None:
        return getattr(override, "end", decision.week) < decision.week
    order = next((order for order in state.orders if order.id == named), None)
    if order is None or order.state == "cancelled":
        return not (order and order.revocable_until)
    if isinstance(override, events.Extend | events.Finish):
        return not (order.is_open or _can_overrun(order, decision.week))
    return not (
        order.is_open or (isinstance(override, events.Job) and _can_overrun(order, decision.week))
    )


def conflicts(before: Plan | None, after: Plan) -> tuple[Violation, ...]:
    """The violations of `after` that `before` did not have, or had less of."""
    return new_violations(before.violations if before else (), after.violations)
