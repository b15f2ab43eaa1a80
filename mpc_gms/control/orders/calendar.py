"""Work that falls due by the calendar. A task's cycle is the year in which its window opens."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from mpc_gms.model.plant import Task
from mpc_gms.model.weeks import Week, span_in_year
from mpc_gms.model.work_order import WorkOrder

Weeks = tuple[Week, Week]
# Work that ends this soon before next year's window is that window's work, done early.
EARLY_WEEKS = 8


class Due(NamedTuple):
    """One time that a task falls due. `gap` bounds the weeks since an order that can still move."""

    cycle: int
    window: Weeks
    year: int
    gap: tuple[int, int] | None = None


def window_of(task: Task, year: int) -> Weeks:
    """A window of week 53 alone is the last week of a year that has 52."""
    window = span_in_year(task.window, year)
    return (window[1], window[1]) if window[1].ordinal < window[0].ordinal else window


def last_opened(task: Task, week: Week) -> int:
    """The cycle of the task's last window to have opened by this week."""
    if not task.recurs:
        return window_of(task, week.year)[0].year
    return next(year for year in count(week.year, -1) if window_of(task, year)[0] <= week)


def has_room(task: Task, window: Weeks, start: Week) -> bool:
    """Whether the task still fits in the window, from `start` on."""
    return window[1] - (task.weeks - 1) >= start


def cycle_of(task: Task, start: Week, end: Week) -> int:
    """The cycle that work in these weeks belongs to: the window that it shares most, or is near."""
    year = last_opened(task, start)
    if not task.recurs:
        return year
    last, following = (_shared(window_of(task, y), (start, end)) for y in (year, year + 1))
    is_near = following >= -EARLY_WEEKS or window_of(task, year + 1)[0].year == end.year
    return year + (following > last and is_near)


def cycle_after_edit(task: Task, order: WorkOrder) -> int:
    """The cycle of the task's new window that takes the place of the order's old one."""
    old = window_of(order.rule, order.cycle) if order.rule.recurs else None
    if order.rule.due_after or old is None or not task.recurs:
        return cycle_of(task, *((order.start, order.end) if order.is_placed else _window(order)))

    def likeness(year: int) -> tuple[int, int, int]:
        new = window_of(task, year)
        worked = _shared(new, (order.start, order.end)) if order.has_begun else 0
        return max(worked, 0), max(_shared(new, old), 0), -abs(_middle(new) - _middle(old))

    return max(range(order.cycle - 1, order.cycle + 2), key=likeness)


def first_cycle(task: Task, known_since: Week) -> int:
    """With no record of a task, a window that opened before its first plan counts as done."""
    return last_opened(task, known_since - 1) + 1


def recurring_dues(
    task: Task, orders: Sequence[WorkOrder], firm: Sequence[WorkOrder], since: Week, start: Week
) -> Iterator[Due]:
    """Without end. The next follows from the last done, and from the `firm` orders after it."""
    done = [o for o in orders if o.has_begun or (o.skipped and not o.revocable_until)]
    raised = [o.cycle for o in orders if o.history[0].state == "proposed"]
    last = max((_counts_for(task, order, start) for order in done), default=None)
    year = (
        min(raised, default=first_cycle(task, since)) if last is None else last + task.every_years
    )
    published = {order.cycle for order in orders if order.is_placed and order.is_open}
    ahead = [order for order in firm if last is None or order.cycle > last]
    while True:
        following, window = year + task.every_years, window_of(task, year)
        if ahead and ahead[0].cycle < following:
            order = ahead.pop(0)
            yield Due(order.cycle, window_of(task, order.cycle), order.cycle)
            following = _counts_for(task, order, start) + task.every_years
        elif has_room(task, window, start):
            yield Due(year, window, year)
        # One outage makes up for several windows that were missed.
        elif (now := cycle_of(task, start, start + (task.weeks - 1))) < following or (
            year in published
        ):
            yield Due(year, window, year)
            following += max(now - year, 0) * (task.every_years > 1)
        year = following


def yearly_dues(task: Task, year: int) -> Iterator[Due]:
    """A yearly task's windows from this year on, without end."""
    return (Due(cycle, window_of(task, cycle), cycle) for cycle in count(year))


def dated_dues(task: Task, orders: Sequence[WorkOrder], since: Week, first: Week) -> Iterator[Due]:
    """A dated window is owed once. `first` is the plant's first week."""
    opens, closes = window = window_of(task, since.year)
    for order in orders:
        worked = order.has_begun and order.end >= opens
        if worked or ((order.has_begun or order.skipped) and _shared(window, _window(order)) > 0):
            return
    is_missed = (opens if since == first else closes) < since
    if orders or not is_missed:
        yield Due(opens.year, window, opens.year)


def _counts_for(task: Task, order: WorkOrder, start: Week) -> int:
    """Years between outages run from when the work is really done."""
    if task.every_years == 1 or order.skipped:
        return order.cycle
    weeks = (order.start, order.end) if order.is_placed else (start, start)
    return max(order.cycle, cycle_of(task, *weeks))


def _window(order: WorkOrder) -> Weeks:
    return order.window or (order.start, order.end)


def _shared(one: Weeks, other: Weeks) -> int:
    """The weeks that they share, or less than 1 by the weeks between them."""
    return min(one[1], other[1]) - max(one[0], other[0]) + 1


def _middle(window: Weeks) -> int:
    return (window[0] + (window[1] - window[0]) // 2).year
