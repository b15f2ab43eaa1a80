"""What requests send and answers hold, where that differs from the model's own types."""

from collections.abc import Callable
from datetime import datetime
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias, cast, get_args

from pydantic import ConfigDict, Field, create_model, model_validator
from pydantic.json_schema import SkipJsonSchema

from mpc_gms.files.fleet.references import TableOptions
from mpc_gms.files.forecast_file import ForecastOptions
from mpc_gms.files.outage_list import OutageOptions
from mpc_gms.model.base import Frozen
from mpc_gms.model.days import Day, day_in
from mpc_gms.model.events import LONGEST_FORCED_WEEKS, ForcedOutage, Override, Remark
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.json_input import JsonInput
from mpc_gms.model.plan import Plan
from mpc_gms.model.readings import Reading
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import Week
from mpc_gms.store.records import OverrideRecord, Scenario

MOST_SUPPOSED = 1000
_BUILT_NOW = ConfigDict(defer_build=False)  # FastAPI warns of a parameter that is built late
KINDS: dict[str, type[Frozen]] = {
    form.model_fields["kind"].default: form for form in get_args(get_args(Override)[0])
}


def _each_kind(name: Callable[[str], str], **fields: Any) -> Any:
    """The union of all overrides, each with these fields added."""
    forms = [
        create_model(name(form.__name__), __base__=form, __doc__=form.__doc__, **fields)
        for form in KINDS.values()
    ]
    return Annotated[reduce(or_, forms), Field(discriminator="kind")]


if TYPE_CHECKING:
    NewOverride: TypeAlias = Any
    StoredOverride: TypeAlias = Any
else:
    NewOverride = _each_kind(
        "New{}".format,
        id=(SkipJsonSchema[None], None),
        author=(SkipJsonSchema[Remark], ""),
        reason=(Remark, Field(description="Why it is made. Its author is the token's name.")),
        force=(bool, Field(default=False, description="Take it even if no plan can keep it.")),
    )
    StoredOverride = _each_kind(
        "Stored{}".format,
        **{
            name: (field.annotation, field)
            for name, field in OverrideRecord.model_fields.items()
            if name != "override"
        },
    )


def plain_override(given: NewOverride) -> Override:
    """The override without the request's own `force`."""
    return cast(Override, KINDS[given.kind].model_validate(given.model_dump(exclude={"force"})))


class NewOutage(ForcedOutage):
    """A unit that is out, or short by `derate_mw`: `weeks` from `start`, or on given days."""

    id: SkipJsonSchema[None] = None


class ForecastQuery(ForecastOptions):
    model_config = _BUILT_NOW


class OutageQuery(OutageOptions):
    model_config = _BUILT_NOW


class TableQuery(TableOptions):
    model_config = _BUILT_NOW


class ScheduleRow(Frozen):
    """`start` and `end` are dates or weeks. With a `unit`, an unknown task is a one-off job."""

    task: str = Field(description="A task's id, or a name for a one-off job.")
    start: str = Field(description="The first day or week.")
    end: str | None = Field(
        default=None, description="The last day or week; by default after the task's length."
    )
    unit: str | None = Field(default=None, description="The unit's id.")
    derate_mw: float | None = Field(
        default=None, description="The capacity lost, if it is not all."
    )


class ScheduleRows(Frozen):
    """A schedule as JSON."""

    rows: list[ScheduleRow] = Field(description="One for each outage.")


class ReadingRows(Frozen):
    """Meter readings as JSON."""

    rows: list[Reading] = Field(description="One for each unit and day.")


class OutageChange(JsonInput):
    """Extends or closes an outage. Give one of the three."""

    model_config = _BUILT_NOW
    weeks: Annotated[int, Field(ge=1, le=LONGEST_FORCED_WEEKS)] | None = Field(
        default=None, description="In all."
    )
    end: Week | None = Field(default=None, description="The last week out, or the last day.")
    last_day: Day | None = Field(default=None, description="The last day out.")

    @model_validator(mode="before")
    @classmethod
    def _end_as_given(cls, given: Any) -> Any:
        if isinstance(given, dict) and "last_day" not in given and day_in(given.get("end")):
            return {**given, "last_day": given["end"], "end": None}
        return given

    @model_validator(mode="after")
    def _one_of_three(self) -> Self:
        if [self.weeks, self.end, self.last_day].count(None) != 2:
            raise Mistake("give either weeks or end, or last_day", "weeks")
        return self


class Supposition(Scenario, JsonInput):
    """News to try. A single outage or override, as it would be posted, is taken too."""

    model_config = _BUILT_NOW
    outages: tuple[NewOutage, ...] = Field(
        default=(), max_length=MOST_SUPPOSED, description="Forced outages to suppose."
    )
    overrides: tuple[Override, ...] = Field(
        default=(), max_length=MOST_SUPPOSED, description="Overrides to suppose."
    )
    forecast: Forecast = Field(default=Forecast(), description="A forecast to suppose.")

    @model_validator(mode="before")
    @classmethod
    def _single(cls, given: Any) -> Any:
        if isinstance(given, dict) and "kind" in given:
            return {"overrides": [{key: given[key] for key in given if key != "force"}]}
        return {"outages": [given]} if isinstance(given, dict) and "unit" in given else given


class PublishedPlan(Plan):
    """A plan as the store holds it."""

    id: int = Field(description="It rises with each plan.")
    at: datetime = Field(description="When it was published.")


class Accepted(Frozen):
    """The new plan follows; `status` shows when it is published."""
