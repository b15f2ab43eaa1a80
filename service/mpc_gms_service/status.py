"""How a plant and its loop are doing, for people and for monitoring."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.state import Step
from mpc_gms.model.weeks import Week
from mpc_gms.store.records import PlanRecord

Code = Literal[
    "store_unavailable",
    "starting",
    "behind",
    "step_failed",
    "fallback",
    "clock_behind",
    "clock_ahead",
    "plant_file",
    "inbox",
    "notices",
    "violations",
]


class Trouble(Frozen):
    """A problem or a warning."""

    code: Code = Field(description="Its kind, for programs and alerts.")
    message: str = Field(description="What is wrong, in words.")


class PlantStatus(Frozen):
    """How a plant and its loop are doing."""

    plant: str = Field(description="The plant's name.")
    ready: bool = Field(description="True when there are no problems.")
    problems: tuple[Trouble, ...] = Field(description="Why the plan may not be current.")
    warnings: tuple[Trouble, ...] = Field(
        description="What needs a person, while the loop goes on."
    )
    simulated: bool = Field(description="Whether the service runs in simulated time.")
    week: Week = Field(description="The week by the clock.")
    committed_week: Week | None = Field(description="The last week that was committed, if any.")
    solving: bool = Field(description="Whether a step is being solved now.")
    news_pending: bool = Field(description="Whether news has come that the plan does not know.")
    plan: PlanRecord | None = Field(
        description="The headline figures of the plan in force, if any."
    )


@dataclass(frozen=True)
class StepOutcome:
    """A step that this daemon committed, or the error that stopped one."""

    plant: str
    seconds: float
    step: Step | None = None
    error: Exception | None = None


@dataclass(frozen=True)
class RequestOutcome:
    """An answered HTTP request. `route` is the path's template, or None if no route matched."""

    method: str
    route: str | None
    status: int
    seconds: float
