"""The plan that a planner already has."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Positive
from mpc_gms.model.days import Day, count_days, weeks_touched
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import LONGEST_OUTAGE_WEEKS, Week

MOST_BOOKINGS, MOST_OF_A_TASK = 100_000, 1000


class Booking(Frozen):
    """One row of a schedule. If the plant has no such task, it is a one-off job on `unit`."""

    task: Name = Field(description="A task's id, or a name for a one-off job.")
    unit: Name = Field(description="The unit's id.")
    first_day: Day = Field(description="The first day out.")
    last_day: Day = Field(description="The last day out.")
    derate_mw: Positive | None = Field(
        default=None, description="The capacity lost, if it is not all."
    )
    crew: Amount = Field(default=0, description="Of a one-off job.")
    order: str | None = Field(
        default=None, max_length=200, description="The id, if the row gives it."
    )
    cancelled: bool = Field(default=False, description="Whether the row cancels its order.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_days(self.first_day, self.last_day, LONGEST_OUTAGE_WEEKS)
        return self

    @property
    def span(self) -> tuple[date, date]:
        return self.first_day, self.last_day

    @property
    def weeks(self) -> tuple[Week, Week]:
        return Week.containing(self.first_day), Week.containing(self.last_day)


class Schedule(Frozen):
    """The outages that are done, under way or booked."""

    bookings: tuple[Booking, ...] = Field(
        default=(), max_length=MOST_BOOKINGS, description="One for each outage."
    )
    plan_start: Week | None = Field(
        default=None, description="Of the plan that it was exported from."
    )

    @model_validator(mode="after")
    def _within_the_limit(self) -> Self:
        check_rows(self.bookings)
        return self


def check_rows(bookings: Iterable[Booking]) -> None:
    for (task, _), rows in Counter((row.task, row.unit) for row in bookings).most_common(1):
        if rows > MOST_OF_A_TASK:
            limit = f"the limit of {MOST_OF_A_TASK:,} rows for one task"
            raise Mistake(f"{task} has more than {limit}; leave out the oldest", "bookings")


def check_days(first_day: date, last_day: date, most_weeks: int) -> None:
    if last_day < first_day:
        raise Mistake(f"the last day, {last_day}, is before the first, {first_day}", "last_day")
    if weeks_touched(first_day.weekday(), count_days(first_day, last_day)) > most_weeks:
        raise Mistake(f"{first_day} to {last_day} is more than {most_weeks} weeks", "last_day")
