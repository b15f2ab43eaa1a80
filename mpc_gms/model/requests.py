"""What people ask of work orders, and what they are told that it would do."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from mpc_gms.model.base import Amount, Frozen, Name, Positive
from mpc_gms.model.days import Day
from mpc_gms.model.plan import Move, Violation
from mpc_gms.model.schedule import check_days
from mpc_gms.model.sent import Remark, Sent
from mpc_gms.model.suggestions import Mistake
from mpc_gms.model.weeks import LONGEST_OUTAGE_WEEKS
from mpc_gms.model.work_order import OrderRecord

MOST_AT_ONCE = 1000
Verb = Literal["approve", "decline", "start", "finish", "move", "withdraw"]


class Request(Sent):
    """Days for new work on a `unit`, or other days for an `order` or a `task` of the plant."""

    unit: Name | None = None
    first_day: Day
    last_day: Day | None = Field(None, description="By default the order's length, or one day.")
    reason: Remark = ""
    task: Name | None = Field(None, description="A task of the plant, or a name for new work.")
    order: Name | None = Field(None, description="The id of the order that should get these days.")
    derate_mw: Positive | None = Field(None, description="If new work takes only so much.")
    crew: Amount = Field(0, description="The people that new work needs.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.unit or self.task or self.order):
            raise Mistake("say which unit is to go out", "unit")
        check_days(self.first_day, self.last_day or self.first_day, LONGEST_OUTAGE_WEEKS)
        return self


class Action(Frozen):
    """One change of state, for one order or for several together."""

    verb: Verb
    orders: tuple[Name, ...] = Field(min_length=1, max_length=MOST_AT_ONCE)
    reason: Remark = ""
    first_day: Day | None = Field(None, description="To approve or move to, or on which it began.")
    last_day: Day | None = Field(None, description="Likewise, or on which it finished.")


class RiskChange(Frozen):
    """What some days add to a plan's `risk`. The hourly figures need `hours`."""

    loss_of_load_weeks: float = 0
    expected_shortfall_mw_weeks: float = 0
    eue_mwh: float | None = None
    lolh: float | None = None
    lole_days: float | None = None


class Effect(Frozen):
    """What work on these days changes in the plan."""

    first_day: date
    last_day: date
    value_change: float
    risk_change: RiskChange
    unserved_change_mw_weeks: float
    shortfall_change_mw_weeks: float
    violations: tuple[Violation, ...] = Field((), description="Those that are new or worse.")


class Assessment(Effect):
    """The answer to a request."""

    moves: tuple[Move, ...] = Field((), description="Proposed work that would make room for it.")
    alternatives: tuple[Effect, ...] = Field((), description="The best other days, best first.")


class AssessedOrder(OrderRecord):
    assessment: Assessment
