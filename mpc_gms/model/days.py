"""Days in the plant's time zone, and the weeks that they touch."""

from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator

from mpc_gms.model.base import InputError
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import Week

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
# Not the locale's, since the words around them are English.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)


def day_in(value: object) -> date | None:
    """The date that a value gives, if it is a date and not a week."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, str) and "w" not in value.lower():
        try:
            return date.fromisoformat(value.strip())
        except ValueError:
            return None
    return None


def parse_day(value: object) -> date:
    """The date that a value gives. Refuses anything else."""
    if (day := day_in(value)) is None:
        raise InputError(f"{str(value)[:40]!r} is not a date; write it like 2027-03-06")
    Week.parse(day)  # refuses a year out of range
    return day


def _weekday(value: object) -> object:
    """`Saturday` and `Sat` are `saturday`."""
    word = value.strip().lower() if isinstance(value, str) else ""
    return next((name for name in WEEKDAYS if word in (name, name[:3])), value)


Day = Annotated[date, BeforeValidator(parse_day)]
StartsOn = Annotated[Weekday, BeforeValidator(_weekday)]


def given_day(given: dict[str, Any], key: str) -> date | None:
    """For a validator that derives other fields from this one before it is checked."""
    try:
        return None if given.get(key) is None else parse_day(given[key])
    except InputError as error:
        raise Mistake(str(error), key) from None


def last_of(first_day: date, days: int) -> date:
    """The last of so many days."""
    return first_day + timedelta(days - 1)


def count_days(first_day: date, last_day: date) -> int:
    """With both ends included."""
    return (last_day - first_day).days + 1


def weeks_touched(weekday: int, days: int) -> int:
    """By work that begins on this weekday, where Monday is 0."""
    return (weekday + days + 6) // 7


def is_whole_weeks(first_day: date, last_day: date) -> bool:
    """Whether they run from a Monday to a Sunday."""
    return (first_day.weekday(), last_day.weekday()) == (0, 6)


def describe_days(first_day: date, last_day: date) -> str:
    """One ISO date, or two."""
    return str(first_day) if first_day == last_day else f"{first_day} to {last_day}"


def describe_span(first_day: date, last_day: date) -> str:
    """In weeks where they are whole, and otherwise in days."""
    if not is_whole_weeks(first_day, last_day):
        return describe_days(first_day, last_day)
    start, end = Week.containing(first_day), Week.containing(last_day)
    return str(start) if start == end else f"{start} to {end}"


def in_dates(first_day: date, last_day: date, this_year: int | None = None) -> str:
    """As people say it: "Mon 8 to Fri 19 March 2027", without the year if it is this one."""

    def said(day: date, with_month: bool, with_year: bool) -> str:
        words = WEEKDAYS[day.weekday()][:3].capitalize(), day.day, _MONTHS[day.month - 1], day.year
        return " ".join(map(str, words[: 2 + with_month + with_year]))

    is_one_year = first_day.year == last_day.year
    last = said(last_day, True, last_day.year != this_year or not is_one_year)
    is_one_month = is_one_year and first_day.month == last_day.month
    first = said(first_day, not is_one_month, not is_one_year)
    return last if first_day == last_day else f"{first} to {last}"
