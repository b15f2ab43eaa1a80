"""All that the weekly step knows, and all that it answers."""

from typing import Self

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plan import Decision, Outage, Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.readings import Reading
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder


class Fact(Frozen):
    """How stores of format 1 remember an input of a plan."""

    digest: str = ""
    until: Week | None = None
    task: str | None = None


class Memory(Frozen):
    """What one step hands to the next, beside the orders. It does not grow with the years."""

    first_week: Week | None = None
    known_since: dict[str, Week] = Field(
        default={}, description="When each task was first planned."
    )
    begun: tuple[Outage, ...] = Field(
        default=(), description="Work under way, and each task's latest."
    )
    decision: Decision | None = Field(default=None, description="The latest, amendments included.")
    output_before_mw: dict[str, float] | None = Field(
        default=None, description="In the week before it."
    )
    lookahead: tuple[Outage, ...] = ()
    prices: dict[str, dict[Week, float]] = Field(
        default={}, description="The search's, to start from."
    )
    skipped: dict[str, int] = Field(
        default={}, description="Format 1: each task's last cancelled year."
    )
    facts: dict[str, Fact] = Field(default={}, description="Format 1.")


class Known(Frozen):
    """What the controller has been told. News is the difference between two of these."""

    plant: Plant = Field(description="The version in force.")
    forecast: Forecast = Field(
        default=Forecast(), description="What arrived later than the plant's own."
    )
    forced_outages: tuple[ForcedOutage, ...] = Field(
        default=(), description="Those that can still matter."
    )
    overrides: tuple[Override, ...] = Field(default=(), description="Those in force, oldest first.")
    readings: tuple[Reading, ...] = Field(
        default=(), description="Those sent later than the plant's own."
    )


class State(Known):
    """The fresh initial condition. `State(plant=plant)` is a first start."""

    published: Plan | None = Field(default=None, description="The plan in force.")
    memory: Memory = Field(default=Memory(), description="What the last step handed on.")
    orders: tuple[WorkOrder, ...] = Field(default=(), description="Those that are not archived.")
    answered: Known | None = Field(default=None, description="At the last search that succeeded.")

    @property
    def known(self) -> Known:
        return Known.model_construct(**{name: getattr(self, name) for name in Known.model_fields})

    def updated(self, **fields: object) -> Self:
        return self.model_copy(update=fields)


class Step(Frozen):
    """A step's answer: the plan to publish and the decisions to append, oldest first."""

    plan: Plan = Field(description="The plan to publish.")
    decisions: tuple[Decision, ...] = Field(
        description="Those to append: missed weeks, then a commit or amendment."
    )
    memory: Memory = Field(description="For the next step.")
    orders: tuple[WorkOrder, ...] = Field(default=(), description="The work orders after the step.")
    answered: Known | None = Field(
        default=None, description="The inputs of the last search that succeeded."
    )

    def after(self, state: State) -> State:
        orders = tuple(order for order in self.orders if not order.archived)
        return state.updated(
            published=self.plan, memory=self.memory, orders=orders, answered=self.answered
        )
