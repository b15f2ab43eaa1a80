"""The first and last day that a row of a schedule gives, in dates, weeks or a length."""

from datetime import date, datetime, time, timedelta
from math import ceil
from typing import NamedTuple
from zoneinfo import ZoneInfo

from mpc_gms.files.dates import DateOrder
from mpc_gms.files.numbers import DecimalMark
from mpc_gms.files.record_cells import measure_of, read_durations, read_moments
from mpc_gms.files.records import Records
from mpc_gms.model.base import InputError
from mpc_gms.model.days import last_of
from mpc_gms.model.plant import Task
from mpc_gms.model.weeks import LONGEST_OUTAGE_WEEKS, Week

When = int | Week | date | None
_TIMES = ("start", "end", "first_day", "last_day")


class RowDates(NamedTuple):
    """One row's cells. An export has them all, and an edit may leave some of them stale."""

    start: When = None
    end: When = None
    first_day: When = None
    last_day: When = None
    days: int | None = None


def read_row_dates(
    records: Records, timezone: str, order: DateOrder | None, decimal: DecimalMark | None
) -> list[RowDates]:
    """The dates, weeks and length that each row gives."""
    keys, count = [key for key in _TIMES if key in records], len(records.rows)
    times = read_moments([records.column(key) for key in keys], order)
    # A spreadsheet does not tell midnight from a bare date, but times in the other cells do.
    is_timed = any(isinstance(one, datetime) and one.time() != time() for one in times)
    columns: dict[str, list[When]] = {}
    for index, key in enumerate(keys):
        is_return = is_timed and key == "end"
        own = times[index * count : (index + 1) * count]
        columns[key] = [
            _day(one, timezone, is_return) if isinstance(one, datetime) else one for one in own
        ]
    lengths = _lengths(records, decimal, is_needed=not {"end", "last_day"} & set(keys))
    return [
        RowDates(**{key: column[n] for key, column in columns.items()}, days=lengths[n])
        for n in range(count)
    ]


def _day(moment: datetime, timezone: str, is_return: bool) -> date:
    """A unit that returns at midnight is not out on the day that begins."""
    moment = moment.astimezone(ZoneInfo(timezone)) if moment.tzinfo else moment
    return moment.date() - timedelta(is_return and moment.time() == time())


def _lengths(records: Records, decimal: DecimalMark | None, is_needed: bool) -> list[int | None]:
    column = records.column("length") if "length" in records else None
    if not column or not (is_needed or any(measure_of(column, c) for c in set(column.cells))):
        return [None] * len(records.rows)
    values = read_durations(column, decimal)
    for cell, value in zip(column.cells, values, strict=True):
        if value is not None and not 0 < value / 24 <= 7 * LONGEST_OUTAGE_WEEKS:
            raise column.mistake(cell, f"is no length of 1 day to {LONGEST_OUTAGE_WEEKS} weeks")
    return [value if value is None else ceil(round(value / 24, 6)) for value in values]


def days_of(
    row: RowDates, task: Task | None, year: int | None, published: date | None, by_start: bool
) -> tuple[tuple[date, date], bool]:
    """The first and last day, and whether the row's other cells fit them."""
    first_day = _dated(row.first_day, year)
    start = _dated(row.start, year) or first_day
    if start is None:
        raise InputError("the start is empty; write it like 2027-03-06, or remove the row")
    end, last_day = (
        _dated(one, _week(start).year, _week(start)) for one in (row.end, row.last_day)
    )
    exact = (_first(first_day), _last(last_day)) if row.start and first_day and last_day else None
    end = end or last_day
    if exact and (start, end) in (_weeks(exact), (_week(exact[0]), exact[1])):
        return exact, True
    is_dated = isinstance(start, date) and isinstance(end, date) and start <= end
    if task and by_start and not is_dated:
        days = task.days_from(_week(start))
        return days, _weeks(days) == (_week(first_day or start), _week(end or days[1]))
    if exact and not is_dated:
        return _edited_export(start, end or exact[1], exact, row.days, published), True
    if task and isinstance(start, Week):
        days = task.days_from(start)
        if end == _week(days[1]) or (end is None and row.days in (None, 7 * task.weeks, task.days)):
            return days, True
    if end:
        return (_first(start), _last(end)), True
    if length := row.days or (task and task.length_days):
        return (_first(start), last_of(_first(start), length)), True
    raise InputError("a one-off job needs an end; give one, or name a task that the plant has")


def _edited_export(
    start: Week | date,
    end: Week | date,
    days: tuple[date, date],
    length: int | None,
    published: date | None,
) -> tuple[date, date]:
    """Weeks and days say the same twice, so where they differ, one of the two was edited."""
    first_week, last_week = _weeks(days)
    first_day = start.day(days[0].weekday()) if isinstance(start, Week) else start
    moved = first_day, days[1] + (first_day - days[0])
    if isinstance(end, date) and end != days[1]:
        return first_day, end
    if (
        isinstance(start, date)
        or isinstance(end, date)
        or length not in (None, 7 * (end - start + 1))
    ):
        return moved if first_day != days[0] or isinstance(end, date) else (first_day, _last(end))
    if start == first_week or end == last_week or (published and _week(published) == start):
        return days
    if published == days[0]:
        return moved if _week(moved[1]) == end else (first_day, end.sunday)
    raise InputError(
        f"the weeks say {start} to {end}, but the days say {days[0]} to {days[1]}; "
        "make them agree, or clear one pair"
    )


def _weeks(days: tuple[date, date]) -> tuple[Week, Week]:
    return _week(days[0]), _week(days[1])


def _dated(when: When, year: int | None, not_before: Week | None = None) -> Week | date | None:
    if not isinstance(when, int):
        return when
    if year is None:
        raise InputError(f"week {when} has no year; write it like 2027-W05, or as a date")
    return Week.of(year + bool(not_before and when < not_before.number), when)


def _week(when: Week | date) -> Week:
    return Week.parse(when)


def _first(when: Week | date) -> date:
    return when.monday if isinstance(when, Week) else when


def _last(when: Week | date) -> date:
    return when.sunday if isinstance(when, Week) else when
