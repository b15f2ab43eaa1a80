"""Maintenance tasks: how long the work takes, what it needs, and when it falls due."""

from datetime import date
from typing import Annotated, Any, Self, cast

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Positive
from mpc_gms.model.days import WEEKDAYS, Day, StartsOn, day_in, last_of, weeks_touched
from mpc_gms.model.readings import DueAfter
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import LONGEST_OUTAGE_WEEKS, Span, Week

CREW = "crew"
Duration = Annotated[int, Field(ge=1, le=LONGEST_OUTAGE_WEEKS)]
DayCount = Annotated[int, Field(ge=1, le=7 * LONGEST_OUTAGE_WEEKS)]
WeekCount = Annotated[int, Field(ge=0, le=5200)]
# One figure for the whole outage, or one for each week of the work.
Need = Amount | tuple[Amount, ...]
# The default of a field that a validator derives from others, unless it is given.
DERIVED = cast(Any, None)
_DAYS, _STARTS_ON = TypeAdapter(DayCount), TypeAdapter(StartsOn)


class Work(Frozen):
    """How long some work takes and what it needs, whether it is a task or a one-off job."""

    weeks: Duration = Field(default=DERIVED, description="With `days`, the weeks that they touch.")
    days: DayCount | None = Field(default=None, description="Its length, in place of `weeks`.")
    starts_on: StartsOn = Field(
        default="monday", description="The weekday of the first of its `days`."
    )
    crew: Need = Field(
        default=0, description="People needed: one figure, or one for each week of the work."
    )
    cost_per_week: Amount = Field(default=0, description="What the work itself costs.")
    derate_mw: Positive | None = Field(
        default=None, description="The capacity lost, if it is not all."
    )

    @property
    def weekday(self) -> int:
        return WEEKDAYS.index(self.starts_on)

    @property
    def length_days(self) -> int:
        """A copy whose `weeks` alone were replaced goes by those."""
        fits = self.days and weeks_touched(self.weekday, self.days) == self.weeks
        return self.days if self.days and fits else 7 * self.weeks - self.weekday

    def days_from(self, start: Week) -> tuple[date, date]:
        return start.day(self.weekday), last_of(start.day(self.weekday), self.length_days)

    def _check_length(self) -> None:
        if self.weeks is None:
            raise Mistake("weeks is missing; add it, or give days", "weeks")
        if self.days is None and self.weekday:
            raise Mistake("starts_on goes with days; give days in place of weeks", "starts_on")
        if self.days and weeks_touched(self.weekday, self.days) != self.weeks:
            raise Mistake("give weeks or days, not both", "days")


def with_weeks(given: dict[str, Any], opens: object, closes: object) -> tuple[dict[str, Any], Any]:
    """Work in days with its `weeks`, and the weeks in which its days fit between two dates."""
    first, last = day_in(opens), day_in(closes)
    try:
        days = _DAYS.validate_python(given["days"]) if given.get("days") else 0
        starts_on = given.get("starts_on") or WEEKDAYS[first.weekday() if first else 0]
        weekday = WEEKDAYS.index(_STARTS_ON.validate_python(starts_on)) if days else 0
    except ValidationError:
        days = 0  # the field's own check names the fault
    if not days:
        return given, (opens, closes)
    weeks = given.get("weeks") or weeks_touched(weekday, days)
    if first and last and first <= last:
        opens = Week.parse(first) + (weekday < first.weekday())
        closes = Week.parse(last) - ((weekday + days - 1) % 7 > last.weekday())
        if closes - opens + 1 < weeks_touched(weekday, days):
            raise Mistake(f"{days} days from a {starts_on} do not fit in {first} to {last}", "days")
    return {**given, "weeks": weeks, "starts_on": starts_on}, (opens, closes)


class Task(Work):
    """Work on one unit: a rule that raises a work order each time that it falls due."""

    unit: Name = Field(description="The id of the unit that goes out.")
    id: Name = Field(default="", description="The unit's id, unless given.")
    window: Span = Field(
        default=(1, 52),
        description="[first, last] holds the whole outage. Numbers recur and may wrap; dates "
        "happen once.",
    )
    resources: dict[Name, Need] = Field(
        default={}, description="Its use of each of the plant's resources, given as `crew` is."
    )
    gap_weeks: tuple[WeekCount, WeekCount] | None = Field(
        default=None, description="[least, most] weeks in service between two outages."
    )
    every_years: Annotated[int, Field(ge=1, le=100)] = Field(
        default=1, description="The years from one outage to the next."
    )
    due_after: DueAfter | None = Field(
        default=None, description="The use after which it falls due, in place of each year."
    )
    last_finished: Week | None = Field(
        default=None, description="The last week or day of its latest outage."
    )
    last_finished_day: Day | None = Field(
        default=None, description="`last_finished`, if it is a date."
    )

    @model_validator(mode="before")
    @classmethod
    def _derived(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if given.get("id") is None and "unit" in given:
            given = {**given, "id": given["unit"]}
        if day := day_in(given.get("last_finished")):
            given = {**given, "last_finished_day": day}
        window = given.get("window", (1, 52))
        if isinstance(window, list | tuple) and len(window) == 2 and "days" in given:
            given, window = with_weeks(given, *window)
            given = {**given, "window": window}
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_length()
        if self.due_after and not self.recurs:
            raise Mistake("a dated window happens once; remove it, or due_after", "due_after")
        for name, need in self.needs.items():
            if isinstance(need, tuple) and len(need) != self.weeks:
                raise Mistake(
                    f"{name} lists {len(need)} weeks but the work takes {self.weeks}; "
                    "give one figure, or one for each week",
                    *((CREW,) if name == CREW else ("resources", name)),
                )
        if self.gap_weeks and self.gap_weeks[0] > self.gap_weeks[1]:
            raise Mistake("gap_weeks is [least, most]; put the smaller first", "gap_weeks")
        return self

    @property
    def recurs(self) -> bool:
        return isinstance(self.window[0], int)

    @property
    def needs(self) -> dict[str, Need]:
        return {**self.resources, CREW: self.crew}

    def weekly_needs(self, resource: str, weeks: int) -> list[float]:
        if isinstance(self.needs.get(resource), tuple):
            return [self.need(resource, stage) for stage in range(weeks)]
        return [self.need(resource, 0)] * weeks

    def need(self, resource: str, stage: int) -> float:
        """What the work uses in its week `stage`, from 0. An overrun goes on as the last week."""
        need = self.crew if resource == CREW else self.resources.get(resource, 0)
        return need[min(stage, len(need) - 1)] if isinstance(need, tuple) else need
