"""Admitting what operators report and decide, and telling what it conflicts with."""

from itertools import islice

from mpc_gms.control.ledger import Ledger
from mpc_gms.model import events
from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.horizon import Occurrence
from mpc_gms.model.plan import Outage, Plan, Violation
from mpc_gms.model.plant import CREW, LONGEST_OUTAGE_WEEKS, require_known
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week

FURTHEST_WEEKS_AHEAD = 260
_YEARS_SEARCHED = 7


def admit_outage(state: State, outage: ForcedOutage) -> ForcedOutage:
    units = {unit.id: unit for unit in state.plant.units}
    require_known("unit", outage.unit, units, "unit")
    if outage.derate_mw and outage.derate_mw > (size := units[outage.unit].max_mw):
        message = f"{outage.unit} has only {size:g} MW; leave derate_mw out for a full outage"
        raise InputError(message, field="derate_mw")
    return outage


def admit(state: State, override: Override, week: Week) -> Override:
    """The override as it is stored, with its occurrence's year. `week` is the present one."""
    decision = state.memory.decision
    first_free = max(week, decision.week + 1) if decision else week
    ledger, units = Ledger(state, first_free), {unit.id: unit for unit in state.plant.units}
    for field in ("start", "end"):
        if getattr(override, field, week) - week > FURTHEST_WEEKS_AHEAD:
            raise InputError(f"that is more than {FURTHEST_WEEKS_AHEAD} weeks ahead", field=field)
    if not isinstance(override, events.Finish) and getattr(override, "end", week) < week:
        raise InputError(f"those weeks are past; it is now {week}", field="end")
    match override:
        case events.Job():
            if override.task in ledger.tasks or any(o.task == override.task for o in ledger.begun):
                message = f"there is already a task {override.task!r}; give the job another name"
                raise InputError(message, field="task")
            state.plant.check_task(override.as_task(), units)
        case events.ForceOn() | events.ForceOff():
            require_known("unit", override.unit, units, "unit")
        case events.CrewChange():
            require_known("resource", override.resource, {CREW, *state.plant.resources}, "resource")
        case events.Ban():
            require_known("task", override.task, ledger.tasks, "task")
        case events.OccurrenceOverride():
            require_known("task", override.task, ledger.tasks, "task")
            if isinstance(override, events.Pin) and override.start < first_free:
                message = f"{override.start} is committed or past; pin {first_free} or later"
                raise InputError(message, field="start")
            return override.model_copy(update={"year": _year_meant(ledger, override, week)})
    return override


def _year_meant(ledger: Ledger, override: events.OccurrenceOverride, week: Week) -> int:
    def named(work: Outage | Occurrence) -> bool:
        return work.key[0] == override.task and override.year in (None, work.year)

    begun = [o for o in ledger.begun if named(o) and o.status != "finished"]
    owed = list(filter(named, islice(ledger.owed(ledger.tasks[override.task]), _YEARS_SEARCHED)))
    which = override.task + (f" of {override.year}" if override.year else "")
    if isinstance(override, events.Finish):
        if not begun:
            raise InputError(f"{which} is not in progress", field="task")
        latest = max(begun, key=lambda outage: outage.start)
        earliest_end = max(latest.start, week - 1)
        if not earliest_end <= override.end <= latest.end:
            message = f"{which} can end from {earliest_end} to {latest.end}; for later, extend it"
            raise InputError(message, field="end")
        return latest.year
    meant: list[Outage | Occurrence] = [*owed]
    if isinstance(override, events.Extend):
        meant[:0] = sorted(begun, key=lambda outage: outage.start, reverse=True)
        if meant and meant[0].weeks + override.weeks > LONGEST_OUTAGE_WEEKS:
            message = f"no outage may last more than {LONGEST_OUTAGE_WEEKS} weeks"
            raise InputError(message, field="weeks")
    elif isinstance(override, events.Pin | events.Window):
        meant = [*sorted(owed, key=lambda work: _distance(work, override.start))]
        if owed and owed[0].last_start < week:
            meant = [owed[0]]  # overdue work comes before next year's
    if not meant:
        raise InputError(f"{which} has begun, is done or is cancelled", field="task")
    return meant[0].year


def _distance(work: Occurrence, start: Week) -> tuple[bool, bool, int]:
    """A start outside every window means that year's work, and failing that the nearest."""
    weeks = max(work.opens - start, start - work.closes, 0)
    return weeks > 0, work.year != start.year, weeks


def matters_until(state: State, override: Override) -> Week | None:
    """The last week that the override can affect, once that is known."""
    if not isinstance(override, events.OccurrenceOverride | events.Job):
        return override.end
    year = override.start.year if isinstance(override, events.Job) else override.year
    for outage in state.memory.begun:
        if outage.key == (override.task, year):
            return outage.end if outage.status == "finished" else None
    decision = state.memory.decision
    later = [outage.year for outage in state.memory.begun if outage.task == override.task]
    settled = max([*later, state.memory.skipped.get(override.task, 0)])
    booked = state.published and any(
        o.key == (override.task, year) for o in state.published.outages
    )
    return decision.week - 1 if decision and year and year <= settled and not booked else None


def lapsed(state: State, override: Override) -> bool:
    """Whether no step can be affected by the override any more, so that it need not be loaded."""
    until, decision = matters_until(state, override), state.memory.decision
    return bool(until and decision and until < decision.week)


def describe(override: Override) -> str:
    weeks = f"from {getattr(override, 'start', '')} to {getattr(override, 'end', '')}"
    match override:
        case events.Pin():
            text = f"{override.task} is pinned to {override.start}"
        case events.Ban():
            text = f"{override.task} is banned {weeks}"
        case events.Window():
            text = f"{override.task} has the window {weeks}"
        case events.Extend():
            text = f"{override.task} takes {override.weeks} more week{'s' * (override.weeks > 1)}"
        case events.Finish():
            text = f"{override.task} finishes in {override.end}"
        case events.Defer():
            text = f"{override.task} is deferred to {override.start}"
        case events.Cancel():
            text = f"{override.task} is cancelled for {override.year}"
        case events.Job():
            text = f"the job {override.task} is due on {override.unit} {weeks}"
        case events.ForceOn():
            text = f"{override.unit} is forced on {weeks}"
        case events.ForceOff():
            text = f"{override.unit} is forced off {weeks}"
        case events.CrewChange():
            text = f"{override.resource} is {override.crew:g} {weeks}"
        case events.ReserveChange():
            text = f"the reserve is {override.reserve_mw:g} MW {weeks}"
    return f"{text} ({override.reason})" if override.reason else text


def conflicts(before: Plan | None, after: Plan) -> tuple[Violation, ...]:
    """The violations of `after` that `before` did not have, or had less of."""
    return new_violations(before.violations if before else (), after.violations)


def new_violations(
    before: tuple[Violation, ...], after: tuple[Violation, ...]
) -> tuple[Violation, ...]:
    def covers(old: Violation, new: Violation) -> bool:
        if (old.rule, old.name) != (new.rule, new.name) or old.amount < new.amount:
            return False
        if new.rule in ("crew", "resource", "limit"):
            return set(new.weeks) <= set(old.weeks)
        return set(new.tasks) <= set(old.tasks)

    return tuple(new for new in after if not any(covers(old, new) for old in before))
