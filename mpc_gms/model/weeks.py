"""ISO weeks, and spans of them that recur each year or happen once."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import lru_cache
from typing import Annotated, Any, overload
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, PlainSerializer, PlainValidator, WithJsonSchema
from pydantic_core import core_schema

from mpc_gms.model.base import InputError

HOURS_PER_WEEK = 168
LONGEST_OUTAGE_WEEKS = 156
EARLIEST_YEAR, LATEST_YEAR = 1900, 2999
_WRITTEN = re.compile(r"([0-9]{4})-?W([0-9]{1,2})", re.IGNORECASE)
_WEEK_SCHEMA = {"type": "string", "pattern": r"^[0-9]{4}-W[0-9]{2}$", "examples": ["2027-W05"]}


def weeks_in_year(year: int) -> int:
    """52 or 53."""
    return date(year, 12, 28).isocalendar().week


@dataclass(frozen=True, slots=True)
class Week:
    """One ISO week. Adding an integer moves it; subtracting a week counts the weeks between."""

    ordinal: int

    @classmethod
    def of(cls, year: int, number: int) -> Week:
        """Week `number` of an ISO year."""
        if not EARLIEST_YEAR <= year <= LATEST_YEAR:
            raise InputError(f"the year {year} is not between {EARLIEST_YEAR} and {LATEST_YEAR}")
        if not 1 <= number <= weeks_in_year(year):
            raise InputError(f"{year} has weeks 1 to {weeks_in_year(year)}, not {number}")
        return cls.containing(date.fromisocalendar(year, number, 1))

    @classmethod
    def parse(cls, value: object) -> Week:
        """Read `2027-W05`, or a date as the week that holds it."""
        if isinstance(value, Week):
            return value
        if isinstance(value, date):
            return cls.of(*value.isocalendar()[:2])
        if isinstance(value, str):
            return _parse_text(value)
        raise InputError(f"{value!r} is not a week; write it like 2027-W05")

    @classmethod
    def containing(cls, day: date) -> Week:
        """The week that holds a day."""
        return _week((day.toordinal() - 1) // 7)

    @classmethod
    def at(cls, moment: datetime, timezone: str) -> Week:
        """The week that an aware moment falls in, on the clocks of a time zone."""
        return cls.containing(moment.astimezone(ZoneInfo(timezone)))

    def begins(self, timezone: str) -> datetime:
        """Its Monday at 00:00 in a time zone."""
        return datetime.combine(self.monday, time(), ZoneInfo(timezone))

    @property
    def monday(self) -> date:
        """Its first day."""
        return date.fromordinal(self.ordinal * 7 + 1)

    @property
    def sunday(self) -> date:
        """Its last day."""
        return self.day(6)

    def day(self, weekday: int) -> date:
        """One of its days. Monday is 0."""
        return date.fromordinal(self.ordinal * 7 + 1 + weekday)

    @property
    def year(self) -> int:
        """The ISO year, which is that of its Thursday."""
        return _year_and_number(self.ordinal)[0]

    @property
    def number(self) -> int:
        """From 1 to 52, or to 53 in a long year."""
        return _year_and_number(self.ordinal)[1]

    def through(self, last: Week) -> list[Week]:
        """This week and each later one, up to and with `last`."""
        return list(map(_week, range(self.ordinal, last.ordinal + 1)))

    # Written out, since a step compares thousands of weeks and a dataclass would build tuples.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Week) and self.ordinal == other.ordinal

    def __hash__(self) -> int:
        return self.ordinal

    def __lt__(self, other: Week) -> bool:
        return self.ordinal < other.ordinal if isinstance(other, Week) else NotImplemented

    def __le__(self, other: Week) -> bool:
        return self.ordinal <= other.ordinal if isinstance(other, Week) else NotImplemented

    def __gt__(self, other: Week) -> bool:
        return self.ordinal > other.ordinal if isinstance(other, Week) else NotImplemented

    def __ge__(self, other: Week) -> bool:
        return self.ordinal >= other.ordinal if isinstance(other, Week) else NotImplemented

    def __add__(self, weeks: int) -> Week:
        return _week(self.ordinal + weeks)

    @overload
    def __sub__(self, other: Week) -> int: ...
    @overload
    def __sub__(self, other: int) -> Week: ...
    def __sub__(self, other: Week | int) -> Week | int:
        if isinstance(other, Week):
            return self.ordinal - other.ordinal
        return _week(self.ordinal - other)

    def __str__(self) -> str:
        return _text(self.ordinal)

    def __repr__(self) -> str:
        return f"Week('{self}')"

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        as_text = core_schema.to_string_ser_schema(when_used="always")
        return core_schema.no_info_plain_validator_function(cls.parse, serialization=as_text)

    @classmethod
    def __get_pydantic_json_schema__(cls, *_: Any) -> dict[str, Any]:
        return dict(_WEEK_SCHEMA)


_week = lru_cache(maxsize=4096)(Week)


@lru_cache(maxsize=4096)
def _year_and_number(ordinal: int) -> tuple[int, int]:
    return Week(ordinal).monday.isocalendar()[:2]


@lru_cache(maxsize=4096)
def _text(ordinal: int) -> str:
    return "{}-W{:02d}".format(*_year_and_number(ordinal))


@lru_cache(maxsize=4096)
def _parse_text(text: str) -> Week:
    if written := _WRITTEN.fullmatch(text.strip()):
        return Week.of(int(written[1]), int(written[2]))
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text[:40]!r} is not a week; write it like 2027-W05") from None
    return Week.parse(day)


def _number_or_week(value: object) -> int | Week:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,2}", value.strip()):
        value = int(value)
    if type(value) is not int:
        return Week.parse(value)
    if not 1 <= value <= 53:
        raise InputError(f"week numbers run from 1 to 53, not {value}")
    return value


# A week number stands for that week of every year.
NumberOrWeek = Annotated[
    int | Week,
    PlainValidator(_number_or_week),
    PlainSerializer(lambda value: value if isinstance(value, int) else str(value)),
    WithJsonSchema(
        {"anyOf": [{"type": "integer", "minimum": 1, "maximum": 53}, {"type": "string"}]}
    ),
]


def _in_order(span: tuple[int | Week, int | Week]) -> tuple[int | Week, int | Week]:
    first, last = span
    if isinstance(first, Week) != isinstance(last, Week):
        raise InputError("give two week numbers, or two ISO weeks or dates, not one of each")
    if isinstance(first, Week) and isinstance(last, Week) and last < first:
        raise InputError(f"{last} is before {first}; put the earlier week first")
    return span


# First and last week, both included. Numbers recur each year and may wrap, as [44, 10] does.
Span = Annotated[tuple[NumberOrWeek, NumberOrWeek], AfterValidator(_in_order)]


def span_holds(span: Span, week: Week) -> bool:
    """Whether the week is in the span, which may recur each year."""
    opens, closes = span_in_year(span, week.year)
    return opens <= week <= closes or (opens > week and week <= _last_years_close(span, week))


def _last_years_close(span: Span, week: Week) -> Week:
    return week - 1 if isinstance(span[0], Week) else span_in_year(span, week.year - 1)[1]


@lru_cache(maxsize=4096)
def span_in_year(span: Span, year: int) -> tuple[Week, Week]:
    """The weeks in which a span that opens in `year` opens and closes. A dated span has no year."""
    first, last = span
    if isinstance(first, Week) or isinstance(last, Week):
        return Week.parse(first), Week.parse(last)
    closing_year = year + (last < first)
    closes = _first_week(closing_year) + (min(last, weeks_in_year(closing_year)) - 1)
    return _first_week(year) + (first - 1), closes


def _first_week(year: int) -> Week:
    return Week.containing(date(year, 1, 4))


def describe_weeks(weeks: list[Week]) -> str:
    """Sorted weeks as runs: `2027-W05 to 2027-W08, 2027-W11`."""
    runs: list[list[Week]] = []
    for week in weeks:
        if runs and week - runs[-1][1] == 1:
            runs[-1][1] = week
        else:
            runs.append([week, week])
    return ", ".join(f"{first}" if first == last else f"{first} to {last}" for first, last in runs)
