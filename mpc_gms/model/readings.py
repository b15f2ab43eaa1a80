"""Units' meters, for work that falls due by use."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Positive
from mpc_gms.model.days import Day, count_days
from mpc_gms.model.json_input import JsonInput
from mpc_gms.model.suggestions import Mistake

Meter = Literal["running_hours", "starts"]
METERS: tuple[Meter, ...] = ("running_hours", "starts")
MOST_READINGS = 200_000


class Reading(JsonInput):
    """What a unit's meters showed on a day: their totals, not the day's use."""

    unit: Name = Field(description="The unit's id.")
    day: Day = Field(description="When the meters were read.")
    running_hours: Amount | None = Field(default=None, description="The total of hours run.")
    starts: Amount | None = Field(default=None, description="The total of starts.")

    @model_validator(mode="after")
    def _reads_something(self) -> Self:
        if self.running_hours is None and self.starts is None:
            raise Mistake("a reading needs running_hours, starts or both")
        return self


class DueAfter(Frozen):
    """The use after which work falls due, whichever comes first."""

    running_hours: Positive | None = Field(
        default=None, description="Hours run since the last outage."
    )
    starts: Positive | None = Field(default=None, description="Starts since the last outage.")
    earliest_share: float = Field(
        default=0.75, ge=0, le=1, description="The share that is used before the work may start."
    )

    @model_validator(mode="after")
    def _counts_something(self) -> Self:
        if self.running_hours is None and self.starts is None:
            raise Mistake("due_after needs running_hours, starts or both")
        return self


def merged(readings: Iterable[Reading]) -> tuple[Reading, ...]:
    """One for each unit and day, in that order. A later figure replaces an earlier one."""
    latest: dict[tuple[str, Day], Reading] = {}
    for reading in readings:
        if earlier := latest.get(key := (reading.unit, reading.day)):
            reading = earlier.model_copy(update=reading.model_dump(exclude_none=True))
        latest[key] = reading
    return tuple(latest[key] for key in sorted(latest))


def impossible_reading(readings: tuple[Reading, ...]) -> tuple[Reading, str] | None:
    """The first of these merged readings that no meter could show, and why."""
    for meter in METERS:
        read = [(one, value) for one in readings if (value := getattr(one, meter)) is not None]
        for (before, was), (after, now) in pairwise(read):
            if before.unit != after.unit:
                continue
            change = f"from {was:g} on {before.day} to {now:g} on {after.day}"
            if now < was:
                mend = "give the meter's total, and after a new meter add the old one's"
                return after, f"{meter} of {after.unit} falls {change}; {mend}"
            if meter == "running_hours" and now - was > 24 * count_days(before.day, after.day) + 1:
                return after, f"{meter} of {after.unit} rises {change}, over 24 a day; correct it"
    return None
