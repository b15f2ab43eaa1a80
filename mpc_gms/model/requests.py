"""What people ask of work orders, and what they are told that it would do."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Positive
from mpc_gms.model.days import Day
from mpc_gms.model.json_input import JsonInput, Remark
from mpc_gms.model.plan import Move, Violation
from mpc_gms.model.schedule import check_days
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import LONGEST_OUTAGE_WEEKS
from mpc_gms.model.work_order import OrderRecord

MOST_AT_ONCE = 1000
Verb = Literal["approve", "decline", "start", "finish", "move", "withdraw"]


class Request(JsonInput):
    """Days for new work on a `unit`, or other days for an `order` or a `task` of the plant."""

    unit: Name | None = Field(default=None, description="The id of the unit that is to go out.")
    first_day: Day = Field(description="The first day asked for.")
    last_day: Day | None = Field(
        default=None, description="By default the order's length, or one day."
    )
    reason: Remark = Field(default="", description="What the days are for.")
    task: Name | None = Field(
        default=None, description="A task of the plant, or a name for new work."
    )
    order: Name | None = Field(
        default=None, description="The id of the order that should get these days."
    )
    derate_mw: Positive | None = Field(default=None, description="If new work takes only so much.")
    crew: Amount = Field(default=0, description="The people that new work needs.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.unit or self.task or self.order):
            raise Mistake("say which unit is to go out", "unit")
        check_days(self.first_day, self.last_day or self.first_day, LONGEST_OUTAGE_WEEKS)
        return self


class Action(Frozen):
    """One change of state, for one order or for several together."""

    verb: Verb = Field(description="What is done.")
    orders: tuple[Name, ...] = Field(
        min_length=1, max_length=MOST_AT_ONCE, description="The orders' ids."
    )
    reason: Remark = Field(default="", description="For the orders' history.")
    first_day: Day | None = Field(
        default=None, description="To approve or move to, or on which it began."
    )
    last_day: Day | None = Field(default=None, description="Likewise, or on which it finished.")


class RiskChange(Frozen):
    """What some days add to a plan's `risk`. The hourly figures need `hours`."""

    loss_of_load_weeks: float = Field(default=0, description="Expected weeks of lost load.")
    expected_shortfall_mw_weeks: float = Field(default=0, description="Expected missing capacity.")
    eue_mwh: float | None = Field(default=None, description="Expected unserved energy.")
    lolh: float | None = Field(default=None, description="Expected hours of lost load.")
    lole_days: float | None = Field(default=None, description="Expected days whose peak is lost.")


class Effect(Frozen):
    """What work on these days changes in the plan."""

    first_day: date = Field(description="The first day out.")
    last_day: date = Field(description="The last day out.")
    value_change: float = Field(description="Negative for a saving.")
    risk_change: RiskChange = Field(description="What the days add to the risk.")
    unserved_change_mw_weeks: float = Field(description="The change in demand that is not met.")
    shortfall_change_mw_weeks: float = Field(description="The change in missing reserve.")
    violations: tuple[Violation, ...] = Field(
        default=(), description="Those that are new or worse."
    )


class Assessment(Effect):
    """The answer to a request."""

    moves: tuple[Move, ...] = Field(
        default=(), description="Proposed work that would make room for it."
    )
    alternatives: tuple[Effect, ...] = Field(
        default=(), description="The best other days, best first."
    )


class AssessedOrder(OrderRecord):
    """A request as it was stored, with its answer."""

    assessment: Assessment = Field(description="What its days would cost and break.")
