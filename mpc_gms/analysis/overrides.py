"""The overrides that a schedule breaks, each named by its id."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from mpc_gms.model.constraints import Constraint, Setting
from mpc_gms.model.days import describe_span
from mpc_gms.model.horizon import Horizon, Occurrence
from mpc_gms.model.plan import Outage, Violation
from mpc_gms.model.weeks import Week, describe_weeks

TOLERANCE_MW = 1e-7


def broken_constraints(work: Occurrence, outage: Outage | None) -> Iterator[Violation]:
    """Work with no outage breaks only what says that it must start."""
    task = work.order.task
    for constraint in work.constraints:
        if outage and (weeks := weeks_against(constraint, outage)):
            span = describe_span(outage.first_day, outage.last_day)
            message = f"{task} is out {'from' if ' to ' in span else 'for'} {span}"
            when = outage.start.through(outage.end)
            yield _named(constraint, f"{message}, but {constraint.demand}", [task], when, weeks)
        elif not outage and constraint.starts_by:
            state = "cancelled" if work.order.state == "cancelled" else "not scheduled"
            message = f"{task} is {state}, but {constraint.demand}"
            yield _named(constraint, message, [task], [constraint.starts_by], 1)


def weeks_against(constraint: Constraint, outage: Outage) -> int:
    """By how many weeks the outage misses the constraint."""
    first, last = constraint.keeps_out or (outage.end + 1, outage.end)
    misses = (
        (constraint.starts_from or outage.start) - outage.start,
        outage.start - (constraint.starts_by or outage.start),
        outage.end - (constraint.ends_by or outage.end),
        min(last, outage.end) - max(first, outage.start) + 1,
    )
    return sum(max(weeks, 0) for weeks in misses)


def broken_settings(horizon: Horizon, weekly: Sequence[Sequence[Outage]]) -> Iterator[Violation]:
    """`weekly` has the outages of each week of the horizon."""
    figures = [setting for setting in horizon.settings if setting.subject != "running"]
    for older, newer in combinations(figures, 2):
        is_rival = (older.subject, older.name) == (newer.subject, newer.name)
        shared = max(older.start, newer.start, horizon.start).through(min(older.end, newer.end))
        if is_rival and shared and older.value != newer.value:
            message = f"{newer.demand}, but by an earlier override {older.demand}"
            yield _named(older, message, [], shared, len(shared))
    for setting in horizon.settings:
        if setting.subject == "running" and setting.value:
            yield from _forced_on(horizon, weekly, setting)


def _forced_on(
    horizon: Horizon, weekly: Sequence[Sequence[Outage]], setting: Setting
) -> Iterator[Violation]:
    plant, name = horizon.plant, setting.name
    unit = next((unit for unit in plant.equipment if unit.id == name), None)
    least_mw = plant.least_mw(unit) if unit else 0
    # A plan does not reach every week that an override may name.
    off = [
        one
        for one in horizon.settings
        if (one.subject, one.name, one.value) == ("running", name, 0)
    ]
    weeks = {
        week
        for one in off
        for week in max(one.start, setting.start, horizon.start).through(min(one.end, setting.end))
    }
    tasks = set()
    for conditions, outages in zip(horizon.weeks, weekly, strict=True):
        if setting.start <= conditions.week <= setting.end:
            own = [outage for outage in outages if outage.unit == name]
            rating_mw = plant.rating_mw(unit, conditions.week) if unit else 0
            left_mw = rating_mw - conditions.lost_mw.get(name, 0)
            left_mw -= sum(outage.derate_mw or rating_mw for outage in own)
            if left_mw <= TOLERANCE_MW or left_mw < least_mw - TOLERANCE_MW:
                weeks.add(conditions.week)
                tasks |= {outage.task for outage in own}
    if weeks:
        message = f"{name} is forced on, but is out in {describe_weeks(sorted(weeks))}"
        yield _named(setting, message, sorted(tasks), sorted(weeks), len(weeks))


def _named(
    broken: Constraint | Setting, message: str, tasks: list[str], weeks: list[Week], amount: int
) -> Violation:
    return Violation(
        rule="override",
        name=broken.kind,
        message=f"{message} (override {broken.override})" if broken.override else message,
        tasks=tuple(tasks),
        weeks=tuple(weeks),
        amount=amount,
        overrides=(broken.override,) if broken.override else (),
    )
