"""Work that falls due by running hours or starts, from a unit's meter readings."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count
from math import ceil, floor, inf

import numpy as np

from mpc_gms.control.orders.calendar import Due, Weeks, last_opened, window_of
from mpc_gms.model.plant import Task
from mpc_gms.model.readings import METERS, Meter, Reading
from mpc_gms.model.weeks import LATEST_YEAR, Week
from mpc_gms.model.work_order import WorkOrder

YEAR_DAYS = 365
_ALL_YEAR = ((1, 52), (1, 53))
_NEVER = date(LATEST_YEAR - 10, 1, 1).toordinal()
_ROUNDING_DAYS = 1e-6


class Usage:
    """One meter against time: straight between readings, and beyond them at last year's rate."""

    def __init__(self, days: list[int], values: list[float]) -> None:
        self._days, self._values = days, values
        year_ago = max(days[-1] - YEAR_DAYS, days[0])
        self.rate = (values[-1] - float(np.interp(year_ago, days, values))) / (days[-1] - year_ago)

    def on(self, day: int) -> float:
        beyond = day - min(max(day, self._days[0]), self._days[-1])
        return max(float(np.interp(day, self._days, self._values)) + self.rate * beyond, 0)

    def reaches(self, value: float) -> float:
        """The first day on which the meter shows this."""
        after = int(np.searchsorted(self._values, value))
        if 0 < after < len(self._days):
            pair = slice(after - 1, after + 1)
            return float(np.interp(value, self._values[pair], self._days[pair]))
        nearest = min(after, len(self._days) - 1)
        if not self.rate:
            return inf if after else self._days[0]
        return self._days[nearest] + (value - self._values[nearest]) / self.rate


def usages(task: Task, readings: Sequence[Reading]) -> dict[Meter, Usage | None]:
    """For each meter that the task counts; None with fewer than two readings."""
    found: dict[Meter, Usage | None] = {}
    for meter in (meter for meter in METERS if getattr(task.due_after, meter)):
        read = [one for one in readings if getattr(one, meter) is not None]
        days, values = [one.day.toordinal() for one in read], [getattr(one, meter) for one in read]
        found[meter] = Usage(days, values) if len(read) > 1 else None
    return found


def use_dues(
    task: Task, orders: Sequence[WorkOrder], readings: Sequence[Reading], start: Week
) -> Iterator[Due]:
    """Each counts from the order before it. With no record, the count is from the first reading."""
    meters = {meter: usage for meter, usage in usages(task, readings).items() if usage}
    done = [o for o in orders if o.has_begun or (o.skipped and not o.revocable_until)]
    if not (done or readings):
        return
    last = max(done, key=_counted_from, default=None)
    earliest = latest = _counted_from(last) if last else readings[0].day
    ahead = {o.cycle: o for o in orders if o.state == "approved" or o.skipped}
    for cycle in count(max((order.cycle for order in done), default=0) + 1):
        early, late = (_window(task, meters, day, start) for day in (earliest, latest))
        if early is None or late is None:
            return
        gap = None
        if earliest != latest:
            between = early[0] - Week.containing(earliest) - 1
            most = late[1] - task.weeks - Week.containing(latest)
            gap = max(between, 0), max(most, between, 0)
        yield Due(cycle, (early[0], late[1]), early[0].year, gap)
        if order := ahead.get(cycle):
            earliest = latest = _counted_from(order)
        else:
            starts = early[0], late[1] - (task.weeks - 1)
            earliest, latest = (task.days_from(max(week, start))[1] for week in starts)


def _counted_from(order: WorkOrder) -> date:
    """A skipped order restarts the count where it fell due."""
    return order.window[1].sunday if order.skipped and order.window else order.span[1]


def _window(task: Task, meters: dict[Meter, Usage], since: date, start: Week) -> Weeks | None:
    """None if the work never falls due."""
    assert task.due_after is not None
    day = since.toordinal()

    def used(share: float) -> float:
        days = [
            usage.reaches(usage.on(day) + share * getattr(task.due_after, meter))
            for meter, usage in meters.items()
        ]
        if task.every_years > 1:
            days.append(day + share * task.every_years * YEAR_DAYS)
        return max(min(days, default=inf), day + 1)

    if (due_day := used(1)) > _NEVER:
        return None
    due = Week.containing(date.fromordinal(floor(due_day + _ROUNDING_DAYS)))
    first_day = date.fromordinal(ceil(used(task.due_after.earliest_share) - _ROUNDING_DAYS))
    opens = Week.containing(first_day) + (task.weekday < first_day.weekday())
    return _in_season(task, (min(opens, due), due + (task.weeks - 1)), start)


def _in_season(task: Task, window: Weeks, start: Week) -> Weeks:
    """The last stretch of the task's own window before the work is due, if one is still ahead."""
    if task.window in _ALL_YEAR:
        return window
    season = window_of(task, last_opened(task, window[1] - (task.weeks - 1)))
    closes = min(season[1], window[1])
    last_start = closes - (task.weeks - 1)
    if last_start < start:
        return window
    return max(season[0], min(window[0], last_start)), closes
