"""All that the weekly step knows, and all that it answers."""

from pydantic import Field

from mpc_gms.model.base import Frozen
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plan import Decision, Outage, Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.weeks import Week


class Fact(Frozen):
    """One input that a plan was made from. A fact that comes, changes or goes early is news."""

    digest: str = ""
    until: Week | None = None
    task: str | None = None


class Memory(Frozen):
    """What one step hands to the next. Its size does not grow with the years."""

    first_week: Week | None = None
    known_since: dict[str, Week] = Field({}, description="When each task was first planned.")
    begun: tuple[Outage, ...] = Field(
        (), description="Each task's latest. Until finished, without overrides of their length."
    )
    skipped: dict[str, int] = Field({}, description="Each task's last cancelled year, once past.")
    decision: Decision | None = Field(None, description="The latest, amendments included.")
    output_before_mw: dict[str, float] | None = Field(None, description="In the week before it.")
    lookahead: tuple[Outage, ...] = ()
    prices: dict[str, dict[Week, float]] = Field({}, description="The search's, to start from.")
    facts: dict[str, Fact] = Field({}, description="By their description.")


class State(Frozen):
    """The fresh initial condition. `State(plant=plant)` is a first start."""

    plant: Plant
    forecast: Forecast = Field(Forecast(), description="What arrived later than the plant's own.")
    forced_outages: tuple[ForcedOutage, ...] = ()
    overrides: tuple[Override, ...] = Field((), description="Those in force, oldest first.")
    published: Plan | None = None
    memory: Memory = Memory()


class Step(Frozen):
    """A step's answer: the plan to publish and the decisions to append, oldest first."""

    plan: Plan
    decisions: tuple[Decision, ...]
    memory: Memory

    def after(self, state: State) -> State:
        return state.model_copy(update={"published": self.plan, "memory": self.memory})
