"""A horizon's maintenance rules as arrays, and what breaking each of them weighs.

A week outside a window, or one task too many for a week, weighs 1.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from mpc_gms.model.constraints import Constraint
from mpc_gms.model.days import count_days
from mpc_gms.model.horizon import Horizon, Occurrence
from mpc_gms.model.plan import Outage
from mpc_gms.model.plant import Limit, Unit
from mpc_gms.model.weeks import Week, span_holds
from mpc_gms.model.work_order import WorkOrder
from mpc_gms.solver.problem import Fleet, Floats, Ints, Work
from mpc_gms.solver.schedules import capacity_left

# What an operator has decided gives way last.
OVERRIDE_WEIGHT = 100.0
# Overdue work starts as soon as it can, which is not at the price of another rule.
OVERDUE_WEIGHT = 0.01
NO_LIMIT_WEEKS = 100_000


class _WeeklyLimit(NamedTuple):
    name: str
    allowed: list[float]
    units: set[str] | None
    use: Callable[[WorkOrder, int], list[float]]  # by an order, in each of so many weeks


def in_solver_order(horizon: Horizon) -> list[Occurrence]:
    """The movable work, in the order of a problem's arrays."""
    return sorted(
        horizon.occurrences, key=lambda work: (work.order.unit, work.task.id, work.order.cycle)
    )


def compile_work(
    horizon: Horizon, units: list[Unit], fleet: Fleet
) -> tuple[Work, tuple[str, ...], Floats]:
    """The work, the names of its weekly limits, and each start's cost within the listed weeks."""
    occurrences, count = in_solver_order(horizon), len(horizon.weeks)
    row = {unit.id: index for index, unit in enumerate(units)}
    unit = np.array([row[work.order.unit] for work in occurrences], np.int64)
    weeks = np.array([work.weeks for work in occurrences], np.int64)
    lost_mw = np.array([work.order.derate_mw or inf for work in occurrences], float)
    begins = np.arange(count)
    ends = begins + weeks[:, None]  # the first week after the work
    possible = (ends <= count) & (begins >= horizon.first_week_closed)
    breach = _own_breaches(horizon, occurrences, ends)
    for outage in horizon.fixed:
        if outage.end >= horizon.start and outage.unit in row:
            first, last = _days_of(horizon, outage)
            for o in np.flatnonzero(unit == row[outage.unit]):
                first_days = 7 * begins + occurrences[o].weekday
                possible[o] &= (first_days > last) | (
                    first_days + occurrences[o].order.days <= first
                )
    for t, week in enumerate(horizon.weeks):
        for u in (row[name] for name in week.forced_on if name in row):
            stops = (unit == u) & (fleet.capacity_mw[u, t] > 0)
            stops &= capacity_left(fleet.capacity_mw[u, t], lost_mw, fleet.min_mw[u]) == 0
            breach[stops] += OVERRIDE_WEIGHT * ((begins <= t) & (t < ends[stops]))
    first_link, links = _links(horizon, occurrences, breach)
    # What no start can avoid says nothing about which start to take.
    breach -= np.where(possible, breach, inf).min(axis=1, keepdims=True)
    breach = np.where(possible, np.round(breach, 9), inf)
    clean = breach == 0
    rate = np.array([work.task.cost_per_week for work in occurrences], float)[:, None]
    rate = rate * horizon.plant.traits.is_money
    listed_weeks = np.maximum(np.minimum(ends, horizon.listed) - begins, 0)
    limits = list(_weekly_limits(horizon))
    allowed, weight, first_use, use_limit, use = _uses(horizon, occurrences, limits)
    work = Work(
        unit=unit,
        weeks=weeks,
        lost_mw=lost_mw,
        first_of_unit=np.searchsorted(unit, np.arange(len(units) + 1)),
        start_cost=np.where(possible, rate * weeks[:, None], inf),
        start_breach=breach,
        earliest=clean.argmax(axis=1),
        latest=count - 1 - clean[:, ::-1].argmax(axis=1),
        limit=allowed,
        limit_weight=weight,
        first_use=first_use,
        use_limit=use_limit,
        use=use,
        first_link=first_link,
        link_other=links[0],
        link_least=links[1],
        link_most=links[2],
    )
    listed_cost = np.where(clean, rate * listed_weeks, inf)
    return work, tuple(limit.name for limit in limits), listed_cost


def _own_breaches(horizon: Horizon, occurrences: list[Occurrence], ends: Ints) -> Floats:
    begins = np.arange(len(horizon.weeks))

    def column(weeks: Iterator[Week]) -> Ints:
        return np.array([week - horizon.start for week in weeks], np.int64)[:, None]

    opens = column(work.opens for work in occurrences)
    last_start = column(work.last_start for work in occurrences)
    late = np.maximum(begins - last_start, 0) * np.where(last_start < 0, OVERDUE_WEIGHT, 1)
    breach: Floats = np.maximum(opens - begins, 0) + late
    for index, work in enumerate(occurrences):
        for age, constraint in enumerate(reversed(work.constraints)):
            missed = _weeks_against(constraint, horizon.start, begins, ends[index])
            if missed[0] > 0 and missed.argmin() == 0 and not constraint.keeps_out:
                breach[index] += OVERDUE_WEIGHT * missed  # it can no longer be kept
            else:
                # To break one override much is better than two a little, and the newer holds.
                breach[index] += OVERRIDE_WEIGHT * (missed + (missed > 0) / (1 + age / 100))
    return breach


def _weeks_against(constraint: Constraint, start: Week, begins: Ints, ends: Ints) -> Ints:
    missed = np.zeros(len(begins), np.int64)
    if constraint.starts_from:
        missed += np.maximum(constraint.starts_from - start - begins, 0)
    if constraint.starts_by:
        missed += np.maximum(begins - (constraint.starts_by - start), 0)
    if constraint.ends_by:
        missed += np.maximum(ends - 1 - (constraint.ends_by - start), 0)
    if constraint.keeps_out:
        first, last = (week - start for week in constraint.keeps_out)
        missed += np.maximum(np.minimum(ends, last + 1) - np.maximum(begins, first), 0)
    return missed


def _days_of(horizon: Horizon, outage: Outage) -> tuple[int, int]:
    """Its first and last, counted from the horizon's first."""
    monday = horizon.start.monday
    return (outage.first_day - monday).days, (outage.last_day - monday).days


def _links(horizon: Horizon, occurrences: list[Occurrence], breach: Floats) -> tuple[Ints, Ints]:
    """Links between occurrences, by their first end. One to fixed work is added to `breach`."""
    index = {work.id: position for position, work in enumerate(occurrences)}
    fixed = {outage.order: outage for outage in horizon.fixed}
    begins = np.arange(len(horizon.weeks))
    entries = []
    for link in horizon.links:
        if not all(end in index or end in fixed for end in (link.first, link.then)):
            continue
        first, then = horizon.work[link.first], horizon.work[link.then]
        done = fixed.get(link.first)
        days = count_days(done.first_day, done.last_day) if done else first.order.days
        # The fewest weeks between the two starts that leave the days in order.
        after = -((then.weekday - first.weekday - days) // 7)
        least = after + link.least
        most = NO_LIMIT_WEEKS if link.most is None else after + link.most
        ends = (link.first, link.then, least, most), (link.then, link.first, -most, -least)
        for own, other, low, high in ends:
            if own in index and other in index:
                entries.append((index[own], index[other], low, high))
            elif own in index:
                apart = fixed[other].start - horizon.start - begins
                missed = np.maximum(np.maximum(low - apart, apart - high), 0)
                overdue = missed[0] > 0 and missed.argmin() == 0
                breach[index[own]] += missed * (OVERDUE_WEIGHT if overdue else 1)
    table = np.array(sorted(entries), np.int64).reshape(-1, 4).T.copy()
    return np.searchsorted(table[0], np.arange(len(occurrences) + 1)), table[1:]


def _weekly_limits(horizon: Horizon) -> Iterator[_WeeklyLimit]:
    def using(resource: str) -> Callable[[WorkOrder, int], list[float]]:
        return lambda order, weeks: order.rule.weekly_needs(resource, weeks)

    for name in sorted({name for week in horizon.weeks for name in week.resources}):
        allowed = [week.resources.get(name, inf) for week in horizon.weeks]
        yield _WeeklyLimit(name, allowed, None, using(name))
    size = {unit.id: unit.max_mw for unit in horizon.plant.equipment}
    for limit in sorted(horizon.plant.limits, key=lambda limit: limit.name):
        members = None if limit.units is None else set(limit.units)
        if limit.at_most is not None:
            allowed = _allowed(horizon, limit, limit.at_most)
            yield _WeeklyLimit(
                f"{limit.name} (units)", allowed, members, lambda _, weeks: [1] * weeks
            )
        if limit.at_most_mw is not None:
            yield _WeeklyLimit(
                f"{limit.name} (MW)",
                _allowed(horizon, limit, limit.at_most_mw),
                members,
                lambda order, weeks: [order.derate_mw or size.get(order.unit, 0)] * weeks,
            )


def _allowed(horizon: Horizon, limit: Limit, most: float) -> list[float]:
    if limit.weeks is None:
        return [most] * len(horizon.weeks)
    held = (any(span_holds(span, week.week) for span in limit.weeks) for week in horizon.weeks)
    return [most if holds else inf for holds in held]


def _limits_by_unit(limits: list[_WeeklyLimit]) -> dict[str, list[int]]:
    of_all = [r for r, limit in enumerate(limits) if limit.units is None]
    of_unit: dict[str, list[int]] = defaultdict(lambda: list(of_all))
    for r, limit in enumerate(limits):
        for name in limit.units or ():
            of_unit[name].append(r)
    return of_unit


def room_by_day(horizon: Horizon, limits: list[_WeeklyLimit] | None = None) -> Floats:
    """[r, day] what fixed work leaves of each limit."""
    limits = list(_weekly_limits(horizon)) if limits is None else limits
    count, of_unit = len(horizon.weeks), _limits_by_unit(limits)
    room = np.array([limit.allowed for limit in limits], float).reshape(-1, count).repeat(7, axis=1)
    for outage in (outage for outage in horizon.fixed if outage.end >= horizon.start):
        (first, last), order = _days_of(horizon, outage), horizon.work[outage.order].order
        days = np.arange(max(first, 0), min(last + 1, 7 * count))
        for r in of_unit[outage.unit] if len(days) else ():
            room[r, days] -= np.take(limits[r].use(order, outage.weeks), days // 7 - first // 7)
    return np.asarray(np.maximum(room, 0))


def _uses(
    horizon: Horizon, occurrences: list[Occurrence], limits: list[_WeeklyLimit]
) -> tuple[Floats, Floats, Ints, Ints, Floats]:
    """Each limit on a week's fullest day, the limits' weights, and what each occurrence uses."""
    allowed = room_by_day(horizon, limits).reshape(-1, len(horizon.weeks), 7).min(axis=2)
    of_unit = _limits_by_unit(limits)
    longest = max((work.weeks for work in occurrences), default=1)
    first_use, use_limit, rows = [0], [], []
    for work in occurrences:
        for r in of_unit[work.order.unit]:
            if any(needs := limits[r].use(work.order, work.weeks)):
                use_limit.append(r)
                rows.append(needs + [0] * (longest - work.weeks))
        first_use.append(len(rows))
    which, use = np.array(use_limit, np.int64), np.array(rows, float).reshape(-1, longest)
    used = np.bincount(which, use.sum(axis=1), len(limits))
    weeks_used = np.bincount(which, (use > 0).sum(axis=1), len(limits))
    weight = np.divide(weeks_used, used, out=np.ones(len(limits)), where=used > 0)
    return allowed, weight, np.array(first_use, np.int64), which, use
