"""What operators decide.

An override is one class, which says in words what it asks and gives it as a constraint on an
outage or as a setting for some weeks.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name
from mpc_gms.model.constraints import Constraint, Setting
from mpc_gms.model.days import (
    WEEKDAYS,
    Day,
    count_days,
    describe_days,
    given_day,
)
from mpc_gms.model.forced_outage import LONGEST_FORCED_WEEKS as LONGEST_FORCED_WEEKS
from mpc_gms.model.forced_outage import ForcedOutage as ForcedOutage
from mpc_gms.model.json_input import JsonInput
from mpc_gms.model.json_input import Remark as Remark
from mpc_gms.model.schedule import check_days
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.task import CREW, DERIVED, Duration, Task, Work, with_weeks
from mpc_gms.model.weeks import EARLIEST_YEAR, LATEST_YEAR, LONGEST_OUTAGE_WEEKS, Week

_ALWAYS = Week.of(EARLIEST_YEAR, 1), Week.of(LATEST_YEAR, 52)


class _Override(JsonInput):
    id: int | None = Field(default=None, description="Given by the store.")
    author: Remark = Field(default="", description="Who decided it.")
    reason: Remark = Field(default="", description="Why; it is quoted in the causes of moves.")

    @property
    def subject(self) -> str:
        """What it is about, as the start of a sentence."""
        raise NotImplementedError

    @property
    def demand(self) -> str:
        """The rest of that sentence."""
        raise NotImplementedError

    def in_words(self) -> str:
        text = f"{self.subject} {self.demand}"
        return f"{text} ({self.reason})" if self.reason else text

    def constraint(self) -> Constraint | None:
        """Where it lets its task's outage lie."""
        return None

    def setting(self) -> Setting | None:
        return None


class _OfTask(_Override):
    task: Name = Field(description="The task's id.")

    @property
    def subject(self) -> str:
        return self.task

    def _lying(self, **where: Any) -> Constraint:
        return Constraint(self.id, getattr(self, "kind"), self.demand, **where)  # noqa: B009


class OccurrenceOverride(_OfTask):
    """An override of one work order of a task."""

    year: Annotated[int, Field(ge=EARLIEST_YEAR, le=LATEST_YEAR)] | None = Field(
        default=None,
        description="The year in which the occurrence's window opens; found if left out.",
    )
    order: Name | None = Field(default=None, description="The work order's id; found if left out.")


class _Weeks(Frozen):
    """From `start` to `end`, both included."""

    start: Week = Field(description="The first week.")
    end: Week = Field(description="The last week.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise Mistake(f"{self.end} is before the start, {self.start}", "end")
        return self

    def holds(self, week: Week) -> bool:
        return self.start <= week <= self.end

    @property
    def _span(self) -> str:
        return f"from {self.start} to {self.end}"


class _OfWeeks(_Override, _Weeks):
    def _set(self, subject: Any, name: str, value: float) -> Setting:
        kind, words = getattr(self, "kind"), f"{self.subject} {self.demand}"  # noqa: B009
        return Setting(self.id, kind, words, subject, name, value, self.start, self.end)


class Pin(OccurrenceOverride):
    """Start the occurrence in this week."""

    kind: Literal["pin"] = Field(default="pin", description="The kind of override.")
    start: Week = Field(description="The week in which the work starts.")

    @property
    def demand(self) -> str:
        return f"is pinned to {self.start}"

    def constraint(self) -> Constraint:
        return self._lying(starts_from=self.start, starts_by=self.start)


class Ban(_OfTask, _Weeks):
    """Keep every outage of the task out of these weeks."""

    kind: Literal["ban"] = Field(default="ban", description="The kind of override.")

    @property
    def demand(self) -> str:
        return f"is banned {self._span}"

    def constraint(self) -> Constraint:
        return self._lying(keeps_out=(self.start, self.end))


class Window(OccurrenceOverride, _Weeks):
    """Give the occurrence this window in place of its own."""

    kind: Literal["window"] = Field(default="window", description="The kind of override.")

    @property
    def demand(self) -> str:
        return f"has the window {self._span}"

    def constraint(self) -> Constraint:
        return self._lying(starts_from=self.start, ends_by=self.end)


class Extend(OccurrenceOverride):
    """The work takes this many weeks more."""

    kind: Literal["extend"] = Field(default="extend", description="The kind of override.")
    weeks: Duration = Field(description="The weeks to add.")

    @property
    def demand(self) -> str:
        return f"takes {self.weeks} more week{'s' * (self.weeks > 1)}"


class Finish(OccurrenceOverride):
    """The work in progress ends early; `end` is its last week."""

    kind: Literal["finish"] = Field(default="finish", description="The kind of override.")
    end: Week = Field(description="The last week of the work.")

    @property
    def demand(self) -> str:
        return f"finishes in {self.end}"

    def constraint(self) -> Constraint:
        return self._lying(ends_by=self.end)


class Defer(OccurrenceOverride):
    """Start no sooner than this week. The window stretches if the work no longer fits in it."""

    kind: Literal["defer"] = Field(default="defer", description="The kind of override.")
    start: Week = Field(description="The earliest start.")

    @property
    def demand(self) -> str:
        return f"is deferred to {self.start}"

    def constraint(self) -> Constraint:
        return self._lying(starts_from=self.start)


class Cancel(OccurrenceOverride):
    """Skip the occurrence."""

    kind: Literal["cancel"] = Field(default="cancel", description="The kind of override.")

    @property
    def demand(self) -> str:
        return f"is cancelled for {self.year}"

    def constraint(self) -> Constraint:
        return self._lying(keeps_out=_ALWAYS)


class Job(_OfTask, _Weeks, Work):
    """A one-off job named `task`: between `start` and `end`, or on `first_day` to `last_day`."""

    kind: Literal["job"] = Field(default="job", description="The kind of override.")
    unit: Name = Field(description="The id of the unit that goes out.")
    start: Week = Field(default=DERIVED, description="The first week that it may use.")
    end: Week = Field(default=DERIVED, description="The last week that it may use.")
    first_day: Day | None = Field(default=None, description="With `last_day`, it books these days.")
    last_day: Day | None = Field(default=None, description="The last of the days booked.")
    order: Name | None = Field(
        default=None, description="The id of its work order, once it is stored."
    )

    @model_validator(mode="before")
    @classmethod
    def _weeks_from_days(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        first, last = given_day(given, "first_day"), given_day(given, "last_day")
        if bool(first) != bool(last):
            raise Mistake("give both first_day and last_day", "last_day" if first else "first_day")
        if first and last:
            check_days(first, last, LONGEST_OUTAGE_WEEKS)
            days = {"days": count_days(first, last), "starts_on": WEEKDAYS[first.weekday()]}
            given = {**given, **days, "start": first, "end": last}
        given, (start, end) = with_weeks(given, given.get("start"), given.get("end"))
        return {**given, "start": start, "end": end} if start and end else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in ("start", "end"):
            if getattr(self, name) is None:
                raise Mistake(f"{name} is missing; give it, or first_day and last_day", name)
        self._check_length()
        if isinstance(self.crew, tuple) and len(self.crew) != self.weeks:
            raise Mistake("give one figure for the crew, or one for each week", "crew")
        return self

    @property
    def subject(self) -> str:
        return f"the job {self.task}"

    @property
    def demand(self) -> str:
        if self.first_day and self.last_day:
            return f"is booked on {self.unit} for {describe_days(self.first_day, self.last_day)}"
        return f"is due on {self.unit} {self._span}"

    def as_task(self) -> Task:
        work = {name: getattr(self, name) for name in Work.model_fields}
        return Task(id=self.task, unit=self.unit, window=(self.start, self.end), **work)


class _OfUnit(_OfWeeks):
    unit: Name = Field(description="The unit's id.")

    @property
    def subject(self) -> str:
        return self.unit


class ForceOn(_OfUnit):
    """The unit runs in these weeks, so it has no full outage in them."""

    kind: Literal["force_on"] = Field(default="force_on", description="The kind of override.")

    @property
    def demand(self) -> str:
        return f"is forced on {self._span}"

    def setting(self) -> Setting:
        return self._set("running", self.unit, 1)


class ForceOff(_OfUnit):
    """The unit neither runs nor counts as reserve in these weeks."""

    kind: Literal["force_off"] = Field(default="force_off", description="The kind of override.")

    @property
    def demand(self) -> str:
        return f"is forced off {self._span}"

    def setting(self) -> Setting:
        return self._set("running", self.unit, 0)


class CrewChange(_OfWeeks):
    """This much crew, or of another resource, is available in these weeks."""

    kind: Literal["crew"] = Field(default="crew", description="The kind of override.")
    crew: Amount = Field(description="The amount that is available.")
    resource: Name = Field(default=CREW, description="`crew`, or one of the plant's resources.")

    @property
    def subject(self) -> str:
        return self.resource

    @property
    def demand(self) -> str:
        return f"is {self.crew:g} {self._span}"

    def setting(self) -> Setting:
        return self._set("resource", self.resource, self.crew)


class ReserveChange(_OfWeeks):
    """This much reserve is required in these weeks."""

    kind: Literal["reserve"] = Field(default="reserve", description="The kind of override.")
    reserve_mw: Amount = Field(description="Replaces the plant's requirement.")

    @property
    def subject(self) -> str:
        return "the reserve"

    @property
    def demand(self) -> str:
        return f"is {self.reserve_mw:g} MW {self._span}"

    def setting(self) -> Setting:
        return self._set("reserve", "", self.reserve_mw)


Override = Annotated[
    Pin
    | Ban
    | Window
    | Extend
    | Finish
    | Defer
    | Cancel
    | Job
    | ForceOn
    | ForceOff
    | CrewChange
    | ReserveChange,
    Field(discriminator="kind"),
]
