"""Each row's time, put together from the columns that hold its parts."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from mpc_gms.files.clocks import DAY, HOUR, MINUTE, read_clock, read_offset
from mpc_gms.files.dates import DateOrder, month_number, read_stamps
from mpc_gms.files.series.grid import Grid
from mpc_gms.files.series.ranges import range_starts
from mpc_gms.files.series.roles import NUMBERED, Role
from mpc_gms.files.series.time_columns import TimeColumns
from mpc_gms.files.tables import Column, cell_text
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import EARLIEST_YEAR, LATEST_YEAR, Week

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Week numbers without a year are laid on a year that has all 53.
_PROFILE_YEAR = 2020
_PERIODS_IN_A_DAY = (1, 2, 3, 4, 6, 8, 12, 24, 48, 96, 144, 288, 1440)
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Times:
    """Seconds on the file's own clock, counted as in `dates.Stamps`."""

    seconds: Integers
    offsets: Integers | None = None
    has_clock: bool = False
    # Why these must be the starts of their intervals, or the ends, whatever the header says.
    starts_because: str | None = None
    ends_because: str | None = None
    # Periods past the usual last one on the day when clocks go back. They share that day's end.
    extra: Mask | None = None

    @property
    def instants(self) -> Integers:
        return self.seconds if self.offsets is None else self.seconds - self.offsets


def read_row_times(
    grid: Grid, columns: TimeColumns, order: DateOrder | None, notes: list[str]
) -> Times:
    """Each row's time. Adds to `notes` how its dates were read."""
    days = {role: grid.column(heading) for role, heading in columns.days.items()}
    within = {role: grid.column(heading) for role, heading in columns.times.items()}
    if Role.DATE in days:
        times = _from_dates(days[Role.DATE], order, notes)
    else:
        times = _from_weeks(days) if Role.WEEK in days else _from_parts(days)
    if within:
        times = _on_their_days(_within_day(within), times)
    if not times.has_clock:
        return replace(times, offsets=None)
    times = _on_the_minute(times)
    if times.offsets is None and columns.named_offset is not None:
        return replace(times, offsets=np.full_like(times.seconds, columns.named_offset))
    if times.offsets is None and columns.offset:
        offsets = _each(grid.column(columns.offset), read_offset, "an offset such as +01:00 or EST")
        return replace(times, offsets=offsets.astype(np.int64))
    return times


def _on_the_minute(times: Times) -> Times:
    """00:59:59 is an end if every time is like it, and otherwise a spreadsheet's rounding."""
    for short in (1, MINUTE):
        if not ((times.seconds + short) % (5 * MINUTE)).any():
            because = "each is the last moment of its interval"
            return replace(times, seconds=times.seconds + short, ends_because=because)
    past = times.seconds % MINUTE
    if np.isin(past, (0, 1, MINUTE - 1)).all():
        return replace(times, seconds=times.seconds + (past == MINUTE - 1) - (past == 1))
    return times


def _each(column: Column, read: Callable[[str], float | None], expected: str) -> Floats:
    known = {}
    for cell in dict.fromkeys(column.cells):
        known[cell] = read(cell_text(cell))
        if known[cell] is None:
            raise column.mistake(cell, f"is not {expected}; correct it")
    return np.array([known[cell] for cell in column.cells], dtype=np.float64)


def _numbers(column: Column, least: int, most: int, expected: str) -> Floats:
    def read(text: str) -> float | None:
        written = NUMBERED.fullmatch(text)
        number = float(written[1].replace(",", ".")) if written else month_number(text) or -1
        return number if least <= number <= most else None

    return _each(column, read, expected)


def _all_stated(offsets: list[int | None]) -> Integers | None:
    return None if None in offsets else np.array(offsets, dtype=np.int64)


def _from_dates(column: Column, order: DateOrder | None, notes: list[str]) -> Times:
    starts = range_starts(column)
    stamps = read_stamps(starts or column, order, regular=True)
    if stamps.order:
        how = "as --date-order says" if order else "judged from the whole column"
        notes.append(f"dates: {_ORDER_WORDS[stamps.order]}, {how}")
    clocks = {clock.seconds for clock in set(stamps.clocks)}
    return Times(
        np.array(stamps.seconds, dtype=np.int64),
        _all_stated([clock.offset for clock in stamps.clocks]),
        has_clock=not clocks <= {None, 0},
        starts_because="they are the starts of ranges" if starts else None,
        ends_because="days run to 24:00" if DAY in clocks and 0 not in clocks else None,
    )


def _from_parts(parts: dict[Role, Column]) -> Times:
    years = _numbers(parts[Role.YEAR], EARLIEST_YEAR, LATEST_YEAR, "a year of four digits")
    codes = years * 10_000 + _numbers(parts[Role.MONTH], 1, 12, "a month") * 100
    codes += _numbers(parts[Role.DAY], 1, 31, "a day of the month")
    written = replace(parts[Role.DAY], cells=codes.tolist())

    def ordinal(text: str) -> int | None:
        try:
            return date.fromisoformat(text).toordinal()
        except ValueError:
            return None

    return Times(_each(written, ordinal, "in the calendar").astype(np.int64) * DAY)


def is_profile(grid: Grid, columns: TimeColumns) -> bool:
    """Whether weeks are numbered without a year."""
    if set(columns.days) != {Role.WEEK}:
        return False
    return not any(re.search(r"\d{4}", cell_text(c)) for c in grid.sample(columns.days[Role.WEEK]))


def _from_weeks(parts: dict[Role, Column]) -> Times:
    weeks = parts[Role.WEEK]
    if Role.YEAR in parts:
        pairs = zip(parts[Role.YEAR].cells, weeks.cells, strict=True)
        weeks = replace(weeks, cells=[f"{cell_text(y)} {cell_text(w)}" for y, w in pairs])

    def monday(text: str) -> int | None:
        year, number = re.search(r"\d{4}", text), re.findall(r"\d+", re.sub(r"\d{4}", "", text))
        try:
            week = Week.of(int(year[0]) if year else _PROFILE_YEAR, int(number[0]))
        except (InputError, IndexError):
            return None
        return week.monday.toordinal()

    mondays = _each(weeks, monday, "an ISO week that exists")
    return Times(mondays.astype(np.int64) * DAY, starts_because="they are week numbers")


def _on_their_days(within: Times, days: Times) -> Times:
    seconds = days.seconds + within.seconds
    # Some files write the 24:00 that closes a day as 00:00 of that same day.
    same_day = days.seconds[1:] == days.seconds[:-1]
    closes = np.append(False, same_day & (within.seconds[1:] == 0) & (within.seconds[:-1] > 0))
    rising = np.count_nonzero(np.diff(within.seconds) > 0) > 0.7 * len(seconds)
    always = closes.any() and np.array_equal(closes, within.seconds == 0)
    if rising and always and not within.starts_because:
        return replace(within, seconds=seconds + DAY * closes, ends_because="00:00 closes each day")
    return replace(within, seconds=seconds)


def _within_day(parts: dict[Role, Column]) -> Times:
    if Role.CLOCK in parts:
        return _from_clocks(parts[Role.CLOCK])
    if Role.HOUR not in parts:
        return _from_periods(parts[Role.PERIOD])
    hours = _numbers(parts[Role.HOUR], 0, 2400, "an hour of the day")
    if np.median(hours) > 300:  # 0030 to 2400
        return _clock_times(hours // 100 * HOUR + hours % 100 * MINUTE)
    if (hours % 1).any():  # a spreadsheet's share of a day, or hours such as 13.5 or 13.30
        if hours.max() > 1 and set(np.round(hours % 1 * 100)) <= {0, 15, 30, 45}:
            return _clock_times(hours // 1 * HOUR + np.round(hours % 1 * 100) * MINUTE)
        return _clock_times(np.round(hours * (DAY if hours.max() <= 1 else HOUR) / MINUTE) * MINUTE)
    if hours.max() > 25:
        return _from_periods(parts[Role.HOUR])
    return _from_hours(hours, parts)


def _from_hours(hours: Floats, parts: dict[Role, Column]) -> Times:
    from_one = hours.min() >= 1 and hours.max() >= 24
    extra = hours > 24
    hours = np.minimum(hours, 24)
    if Role.PERIOD in parts:
        periods = _numbers(parts[Role.PERIOD], 0, 60, "an interval of the hour")
        periods -= periods.min()
        seconds = (hours - from_one + periods / (periods.max() + 1)) * HOUR
        because = "they are numbered intervals of each hour"
        return Times(_whole(seconds), has_clock=True, starts_because=because, extra=extra)
    if Role.MINUTE in parts:
        minutes = _numbers(parts[Role.MINUTE], 0, 60, "a minute")
        # Hour 24 with minutes past it is the 24th hour, not a time after midnight.
        numbered = from_one and minutes[hours == 24].any()
        times = _clock_times((hours - numbered) * HOUR + minutes * MINUTE)
        return replace(times, extra=extra)
    ends = "hours run from 1 to 24" if from_one else None
    return Times(_whole(hours * HOUR), has_clock=True, ends_because=ends, extra=extra)


def _from_periods(column: Column) -> Times:
    periods = _numbers(column, 0, 1500, "a period of the day")
    periods -= min(periods.min(), 1)
    # A 25-hour day, or a stray number, must not make the periods look shorter than they are.
    usual = np.quantile(periods, 0.9)
    count = next((count for count in _PERIODS_IN_A_DAY if usual < count), _PERIODS_IN_A_DAY[-1])
    seconds = _whole(periods * DAY / count)
    if seconds.max() >= DAY + HOUR:
        complaint = f"is past the end of a day of {count} periods; correct it"
        raise column.mistake(column.cells[int(seconds.argmax())], complaint)
    extra = seconds >= DAY
    because = f"they are numbered periods of their day, {count} to a day"
    return Times(seconds - HOUR * extra, has_clock=True, starts_because=because, extra=extra)


def _from_clocks(column: Column) -> Times:
    starts = range_starts(column)
    column = starts or column

    def seconds(text: str) -> int | None:
        clock = read_clock(text)
        return clock.seconds if clock else None

    times = _clock_times(_each(column, seconds, "a time of day such as 13:00"))
    clocks = {cell: read_clock(cell_text(cell)) for cell in set(column.cells)}
    offsets = {cell: clock.offset if clock else None for cell, clock in clocks.items()}
    return replace(
        times,
        offsets=_all_stated([offsets[cell] for cell in column.cells]),
        starts_because="they are the starts of ranges" if starts else None,
    )


def _clock_times(seconds: Floats) -> Times:
    closes = seconds.max() == DAY and seconds.min() > 0
    because = "days run to 24:00" if closes else None
    return Times(_whole(seconds), has_clock=True, ends_because=because)


def _whole(seconds: Floats) -> Integers:
    return np.round(seconds).astype(np.int64)
