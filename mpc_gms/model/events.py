"""News from the plant: forced outages, and what operators decide."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Positive
from mpc_gms.model.plant import CREW, Duration, Task
from mpc_gms.model.sent import Sent
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import EARLIEST_YEAR, LATEST_YEAR, Week

LONGEST_FORCED_WEEKS = 520


def _storable(text: str) -> str:
    if any(not (letter.isprintable() or letter.isspace()) for letter in text):
        raise ValueError("use visible characters")
    return text


Remark = Annotated[str, Field(max_length=2000), AfterValidator(_storable)]


class ForcedOutage(Sent):
    """A unit that is out, or short by `derate_mw`, for a reason that no plan chose."""

    id: int | None = None
    unit: Name
    start: Week
    weeks: Annotated[int, Field(ge=1, le=LONGEST_FORCED_WEEKS)]
    derate_mw: Positive | None = None
    reason: Remark = ""

    @property
    def end(self) -> Week:
        return self.start + (self.weeks - 1)


class _Override(Sent):
    id: int | None = None
    author: Remark = ""
    reason: Remark = ""


class OccurrenceOverride(_Override):
    task: Name
    year: Annotated[int, Field(ge=EARLIEST_YEAR, le=LATEST_YEAR)] | None = Field(
        None, description="The year in which the occurrence's window opens; found if left out."
    )


class _Weeks(Frozen):
    """From `start` to `end`, both included."""

    start: Week
    end: Week

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise Mistake(f"{self.end} is before the start, {self.start}", "end")
        return self

    def holds(self, week: Week) -> bool:
        return self.start <= week <= self.end


class Pin(OccurrenceOverride):
    """Start the occurrence in this week."""

    kind: Literal["pin"] = "pin"
    start: Week


class Ban(_Override, _Weeks):
    """Keep every outage of the task out of these weeks."""

    kind: Literal["ban"] = "ban"
    task: Name


class Window(OccurrenceOverride, _Weeks):
    """Give the occurrence this window in place of its own."""

    kind: Literal["window"] = "window"


class Extend(OccurrenceOverride):
    """The work takes this many weeks more."""

    kind: Literal["extend"] = "extend"
    weeks: Duration


class Finish(OccurrenceOverride):
    """The work in progress ends early; `end` is its last week."""

    kind: Literal["finish"] = "finish"
    end: Week


class Defer(OccurrenceOverride):
    """Start no sooner than this week. The window stretches if the work no longer fits in it."""

    kind: Literal["defer"] = "defer"
    start: Week


class Cancel(OccurrenceOverride):
    """Skip the occurrence."""

    kind: Literal["cancel"] = "cancel"


class Job(_Override, _Weeks):
    """A one-off job named `task`, to be done between `start` and `end`."""

    kind: Literal["job"] = "job"
    task: Name
    unit: Name
    weeks: Duration
    crew: Amount | tuple[Amount, ...] = 0
    cost_per_week: Amount = 0
    derate_mw: Positive | None = None

    @model_validator(mode="after")
    def _crew_fits(self) -> Self:
        if isinstance(self.crew, tuple) and len(self.crew) != self.weeks:
            raise Mistake("give one figure for the crew, or one for each week", "crew")
        return self

    def as_task(self) -> Task:
        return Task(
            id=self.task,
            unit=self.unit,
            weeks=self.weeks,
            window=(self.start, self.end),
            crew=self.crew,
            cost_per_week=self.cost_per_week,
            derate_mw=self.derate_mw,
        )


class ForceOn(_Override, _Weeks):
    """The unit runs in these weeks, so it has no full outage in them."""

    kind: Literal["force_on"] = "force_on"
    unit: Name


class ForceOff(_Override, _Weeks):
    """The unit neither runs nor counts as reserve in these weeks."""

    kind: Literal["force_off"] = "force_off"
    unit: Name


class CrewChange(_Override, _Weeks):
    """This much crew, or of another resource, is available in these weeks."""

    kind: Literal["crew"] = "crew"
    crew: Amount
    resource: Name = CREW


class ReserveChange(_Override, _Weeks):
    """This much reserve is required in these weeks."""

    kind: Literal["reserve"] = "reserve"
    reserve_mw: Amount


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
