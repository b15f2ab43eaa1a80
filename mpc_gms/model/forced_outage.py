"""A trip or a derate."""

from datetime import date, timedelta
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Frozen, InputError, Name, Positive
from mpc_gms.model.days import (
    Day,
    day_in,
    describe_span,
    given_day,
    is_whole_weeks,
)
from mpc_gms.model.json_input import JsonInput, Remark
from mpc_gms.model.schedule import check_days
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.task import DERIVED
from mpc_gms.model.weeks import Week

LONGEST_FORCED_WEEKS = 520


class ForcedOutage(JsonInput):
    """A unit that is out, or short by `derate_mw`, for a reason that no plan chose.

    Give `start` and `weeks`, or `first_day` and `last_day`; the other pair follows.
    """

    id: int | None = Field(default=None, description="Given by the store.")
    unit: Name = Field(description="The unit's id.")
    start: Week = Field(default=DERIVED, description="The first week.")
    weeks: Annotated[int, Field(ge=1, le=LONGEST_FORCED_WEEKS)] = Field(
        default=DERIVED, description="The weeks that it touches."
    )
    derate_mw: Positive | None = Field(
        default=None, description="The capacity lost, if it is not all."
    )
    reason: Remark = Field(default="", description="What happened.")
    first_day: Day = Field(default=DERIVED, description="By default the Monday of `start`.")
    last_day: Day = Field(default=DERIVED, description="By default the last week's Sunday.")

    @model_validator(mode="before")
    @classmethod
    def _weeks_from_days(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        first = given_day(given, "first_day") or day_in(given.get("start"))
        last = given_day(given, "last_day")
        if first and given.get("start") is None:
            given = {**given, "start": first}
        if last and given.get("weeks") is None and (start := _week_in(given.get("start"))):
            check_days(first or start.monday, last, LONGEST_FORCED_WEEKS)
            given = {**given, "weeks": Week.containing(last) - start + 1}
        return {**given, "first_day": first} if first else given

    @model_validator(mode="after")
    def _days_from_weeks(self) -> Self:
        for name, other in (("start", "first_day"), ("weeks", "last_day")):
            if getattr(self, name) is None:
                raise Mistake(f"{name} is missing; give it, or {other}", name)
        first, last = self.first_day or self.start.monday, self.last_day or self.end.sunday
        if (Week.containing(first), Week.containing(last)) != (self.start, self.end):
            # A program that changes only the weeks of an outage sends its old days along.
            if not is_whole_weeks(first, last):
                mend = "give start and weeks, or first_day and last_day"
                raise Mistake(f"{first} to {last} are not the days of these weeks; {mend}", "weeks")
            first, last = self.start.monday, self.end.sunday
        check_days(first, last, LONGEST_FORCED_WEEKS)
        self.__dict__.update(first_day=first, last_day=last)
        return self

    @property
    def end(self) -> Week:
        return self.start + (self.weeks - 1)

    def lasting(self, weeks: int) -> "ForcedOutage":
        """Touching so many weeks in all, and ending on the same weekday."""
        return self.until(max(self.last_day + timedelta(weeks=weeks - self.weeks), self.first_day))

    def until(self, last_day: date) -> "ForcedOutage":
        """The same outage with another last day."""
        check_days(self.first_day, last_day, LONGEST_FORCED_WEEKS)
        kept = {name: getattr(self, name) for name in ForcedOutage.model_fields if name != "weeks"}
        return ForcedOutage(**kept | {"last_day": last_day})

    def in_words(self) -> str:
        how = f"derated by {self.derate_mw:g} MW" if self.derate_mw else "forced out"
        span = describe_span(self.first_day, self.last_day)
        return f"{self.unit} is {how} {'from' if ' to ' in span else 'for'} {span}"


class Messages(Frozen):
    """What an outage list says of earlier lists, beyond the outages that it gives."""

    behind: tuple[tuple[str, ...], ...] = Field(
        default=(), description="Each outage's messages, by id."
    )
    revisions: dict[str, int] = Field(
        default={}, description="The newest of each, in force or not."
    )
    called_off: tuple[tuple[str, date, date], ...] = Field(default=(), description="Unit and days.")


def _week_in(value: object) -> Week | None:
    try:
        return Week.parse(value)
    except InputError:
        return None
