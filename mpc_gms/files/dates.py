"""Dates and times as people write them. Day and month order is settled by the whole column."""

import re
import sys
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache
from itertools import pairwise
from statistics import median
from typing import Literal

from mpc_gms.files.clocks import DAY, Clock, read_clock
from mpc_gms.files.numbers import is_missing
from mpc_gms.files.tables import Cell, Column, cell_text
from mpc_gms.model.weeks import EARLIEST_YEAR, LATEST_YEAR

DateOrder = Literal["dmy", "mdy", "ymd"]

# How each month's name begins in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|maa|mrz|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_WORD = r"[^\W\d_]{3,10}"
_YEAR = r"(?:\d{4}|\d\d(?!\d))"
_DATE = re.compile(
    rf"""(?:[^\W\d_]{{2,12}}\.?,?\ )??(
        \d{{4}}[-/.年년]\ ?\d\d?[-/.月월]\ ?\d\d?[日일]?
      | \d\d?[-/.]\ ?\d\d?[-/.]\ ?{_YEAR}
      | \d\d?(?:st|nd|rd|th)?[-/.\ ]{{0,2}}(?:de\ )?{_WORD}[-/.,\ ]{{0,2}}(?:de\ )?{_YEAR}
      | {_WORD}[-/.\ ]{{1,2}}\d\d?(?:st|nd|rd|th)?[-/,\ ]{{1,2}}{_YEAR}
      | \d{{4}}[-/.\ ]{_WORD}[-/.\ ]\d\d?
      | \d{{4}}[-\ ]?W\d\d?
      | (?:19|2[01])\d\d[01]\d[0-3]\d
    )(.{{0,60}})""",
    re.VERBOSE | re.IGNORECASE,
)
_COUNTED = re.compile(r"[0-9]{5}(?:[.,][0-9]+)?|1[0-9]{9}(?:[0-9]{3})?(?:\.[0-9]+)?")
_EXCEL_EPOCH = date(1899, 12, 30).toordinal() * DAY
_UNIX_EPOCH = date(1970, 1, 1).toordinal() * DAY
_FIRST_SERIAL, _LAST_SERIAL = 25_569, 73_051  # 1970 to 2100


@dataclass(frozen=True)
class Stamps:
    """A column of times, as whole seconds on the file's clock: `date.toordinal() * DAY` + time."""

    seconds: Sequence[int]
    clocks: list[Clock]
    order: DateOrder | None


def is_date(cell: Cell) -> bool:
    """Whether it is written like a date, with or without a time. A bare count of days is not."""
    written = _DATE.fullmatch(cell_text(cell))
    if not written or read_clock(written[2]) is None:
        return False
    # 31.02.2027 is a date with a mistake in it, but 20271399 and `1 unit 20` are no dates at all.
    is_parted = re.fullmatch(r"\d+[-/. ]+\d+[-/. ]+\d+", written[1])
    is_number = written[1].isdigit() and written[2].startswith((".", ","))
    return bool(is_parted or _day(written[1], "dmy")) and not is_number


def has_time_of_day(cell: Cell) -> bool:
    """Whether a date comes with a time other than midnight."""
    return bool(_clock_of(cell).seconds)


def has_offset(cell: Cell) -> bool:
    """Whether a time states its offset from UTC."""
    return _clock_of(cell).offset is not None


def _clock_of(cell: Cell) -> Clock:
    if written := _DATE.fullmatch(cell_text(cell)):
        return read_clock(written[2]) or Clock(None, None)
    counted = _counted(cell_text(cell))
    return counted[1] if counted else Clock(None, None)


def is_counted(cell: Cell) -> bool:
    """Whether it could be Excel's count of days, or Unix's of seconds or milliseconds."""
    return _counted(cell_text(cell)) is not None


def read_dates(column: Column, order: DateOrder | None = None) -> list[date | datetime | None]:
    """A date where no time is written, an aware time where an offset is, None where empty."""
    given = [n for n, cell in enumerate(column.cells) if not is_missing(cell)]
    rows, cells = [column.rows[n] for n in given], [column.cells[n] for n in given]
    stamps = read_stamps(Column(column.table, column.name, rows, cells), order)
    dates: list[date | datetime | None] = [None] * len(column.cells)
    for position, seconds, clock in zip(given, stamps.seconds, stamps.clocks, strict=True):
        zone = None if clock.offset is None else timezone(timedelta(seconds=clock.offset))
        moment = as_datetime(seconds).replace(tzinfo=zone)
        dates[position] = moment.date() if clock.seconds is None else moment
    return dates


def as_datetime(seconds: int) -> datetime:
    """The moment that `Stamps` counts as these seconds."""
    return datetime(1, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds - DAY)


def read_stamps(
    column: Column,
    order: DateOrder | None = None,
    *,
    regular: bool = False,
) -> Stamps:
    """Read every cell or refuse. In a `regular` series, the order that leaves no gaps is right."""
    # Dates and clock times each repeat many times, so each is read only once.
    written_dates: list[str] = []
    clocks: list[Clock] = []
    for cell in column.cells:
        text = cell if isinstance(cell, str) else cell_text(cell)
        if (parts := _DATE.fullmatch(text)) and (clock := read_clock(parts[2])):
            written_dates.append(sys.intern(parts[1]))
            clocks.append(clock)
        elif counted := _counted(text):
            written_dates.append(counted[0])
            clocks.append(counted[1])
        else:
            raise column.mistake(cell, "is not a date or time; write it like 2027-02-01 13:00")
    first_cell = dict(zip(reversed(written_dates), reversed(column.cells), strict=True))
    examples = {written: first_cell[written] for written in dict.fromkeys(written_dates)}
    order = order or _settle(column, examples, regular)
    days = {written: _day(written, order or "dmy") * DAY for written in examples}
    for written, day in days.items():
        if not day:
            under = f" in the order {order}" if order and _has_order(written) else ""
            raise column.mistake(examples[written], f"is not in the calendar{under}; correct it")
    pairs = zip(written_dates, clocks, strict=True)
    seconds = array("q", (days[written] + (clock.seconds or 0) for written, clock in pairs))
    return Stamps(seconds, clocks, order)


def month_number(name: str) -> int:
    """0 unless the word is a month's name."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return next((n for n, begins in enumerate(_MONTHS, 1) if re.match(begins, plain)), 0)


def _settle(column: Column, examples: dict[str, Cell], regular: bool) -> DateOrder | None:
    doubtful = [written for written in examples if _has_order(written)]
    if not doubtful:
        return None
    orders: list[DateOrder] = ["dmy", "mdy"]
    if regular and all(re.fullmatch(r"\d\d\D\d\d\D\d\d", written) for written in doubtful):
        orders.append("ymd")
    readings = {order: [_day(written, order) for written in doubtful] for order in orders}
    possible = [order for order in orders if all(readings[order])]
    if not possible:  # the caller names the date that does not fit the likelier order
        return min(orders, key=lambda order: readings[order].count(0))
    if all(readings[order] == readings[possible[0]] for order in possible):
        return possible[0]
    if regular:
        unbroken = [order for order in possible if _is_unbroken(readings[order])]
        if len(unbroken) == 1:
            return unbroken[0]
    if "dmy" in possible and all("." in written for written in doubtful):
        return "dmy"  # no country writes month.day.year
    one, other = (readings[order] for order in possible[:2])
    at = next((n for n in range(len(doubtful)) if one[n] != other[n]), 0)
    meanings = dict.fromkeys(str(date.fromordinal(readings[order][at])) for order in possible)
    raise column.mistake(
        examples[doubtful[at]],
        f"may be {' or '.join(meanings)}, and no other date settles the order of day and month; "
        f"say which with {' or '.join(f'--date-order {order}' for order in possible)}",
        field="date_order",
    )


def _is_unbroken(days: Iterable[int]) -> bool:
    gaps = [later - earlier for earlier, later in pairwise(sorted(set(days)))]
    return len(gaps) >= 2 and median(gaps) in (1, 7) and sum(gaps) <= 3 * median(gaps) * len(gaps)


def _has_order(written: str) -> bool:
    return re.fullmatch(r"\d\d?[-/. ]+\d\d?[-/. ]+\d+", written) is not None


def _day(written: str, order: DateOrder) -> int:
    """The date's ordinal, or 0 if there is no such date."""
    numbers = [int(digits) for digits in re.findall(r"\d+", written)]
    if len(numbers) == 1:
        year, month, day = numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100
    elif len(numbers) == 3:
        parts = dict(zip(order if _has_order(written) else "ymd", numbers, strict=True))
        year, month, day = parts["y"], parts["m"], parts["d"]
    elif name := re.search(_WORD, re.sub(r"(?i)(?<=\d)(st|nd|rd|th)", "", written)):
        month = month_number(name[0])
        year, day = numbers if written[:4].isdigit() else numbers[::-1]
    else:
        return _monday(*numbers)
    if year < 100 and not re.search(r"\d{4}", written):
        year += 2000 if year < 70 else 1900
    try:
        return date(year, month, day).toordinal() if EARLIEST_YEAR <= year <= LATEST_YEAR else 0
    except ValueError:
        return 0


def _monday(year: int, week: int) -> int:
    try:
        return date.fromisocalendar(year, week, 1).toordinal() * (
            EARLIEST_YEAR <= year <= LATEST_YEAR
        )
    except ValueError:
        return 0


def _counted(text: str) -> tuple[str, Clock] | None:
    if not _COUNTED.fullmatch(text):
        return None
    count = float(text.replace(",", "."))
    if count >= 1e9:
        day, seconds = divmod(_UNIX_EPOCH + round(count / 1000 if count >= 1e12 else count), DAY)
        return _iso_date(day), Clock(seconds, 0)
    if not _FIRST_SERIAL <= count <= _LAST_SERIAL:
        return None
    # Spreadsheets export few decimals, so a serial number is good only to the minute.
    day, seconds = divmod(_EXCEL_EPOCH + round(count * DAY / 60) * 60, DAY)
    return _iso_date(day), Clock(None if count.is_integer() else seconds, None)


@lru_cache(maxsize=1024)
def _iso_date(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()
