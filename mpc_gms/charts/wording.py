"""Pages speak in dates, with the weeks beside them."""

import re
from datetime import date, datetime
from typing import Protocol
from zoneinfo import ZoneInfo

from mpc_gms.model.base import InputError
from mpc_gms.model.days import in_dates
from mpc_gms.model.weeks import Week

_WEEKS = re.compile(r"(?<![\w-])(\d{4}-W\d\d)(?: to (\d{4}-W\d\d))?(?![\w-])")
_DAYS = re.compile(r"(?<![\w-])(\d{4}-\d\d-\d\d)(?: to (\d{4}-\d\d-\d\d))?(?![\w-]|\.\w)")


class Days(Protocol):
    """Anything with a first and a last day."""

    @property
    def first_day(self) -> date: ...

    @property
    def last_day(self) -> date: ...


def days(span: Days) -> str:
    """Without the year, which the weeks beside them give."""
    return in_dates(span.first_day, span.last_day, span.last_day.year)


def weeks(span: Days) -> str:
    """`2027-W10 to W11`."""
    first, last = Week.containing(span.first_day), Week.containing(span.last_day)
    until = f"W{last.number:02}" if last.year == first.year else last
    return str(first) if first == last else f"{first} to {until}"


def when(span: Days) -> str:
    """The dates, with their weeks in brackets."""
    return f"{days(span)} ({weeks(span)})"


def day(one: date) -> str:
    """`Mon 8 March`."""
    return in_dates(one, one, one.year)


def week_of(week: Week) -> str:
    """The week's Monday, with its number in brackets."""
    return f"{day(week.monday)} ({week})"


def dates(first: Week, last: Week | None = None) -> str:
    """From the first week's Monday to the last week's Sunday."""
    return in_dates(first.monday, (last or first).sunday)


def dated(message: str) -> str:
    """One of our messages, with dates for its weeks and days."""

    def of_weeks(found: re.Match[str]) -> str:
        try:
            first, last = Week.parse(found[1]), Week.parse(found[2] or found[1])
        except InputError:
            return found[0]
        if first == last:
            return f"the week of {week_of(first)}"
        return f"{in_dates(first.monday, last.sunday, last.sunday.year)} ({found[0]})"

    def of_days(found: re.Match[str]) -> str:
        try:
            return in_dates(date.fromisoformat(found[1]), date.fromisoformat(found[2] or found[1]))
        except ValueError:
            return found[0]

    return _WEEKS.sub(of_weeks, _DAYS.sub(of_days, message))


def moment(at: datetime, timezone: str) -> str:
    """A date and time on the plant's clock."""
    local = at.astimezone(ZoneInfo(timezone))
    return f"{local.day} {local:%b %Y, %H:%M %Z}"
