"""What the service answers: plans, and the decisions committed from them."""

from datetime import date
from typing import Literal, TypeVar

from pydantic import Field, ValidationInfo, field_validator

from mpc_gms.model.base import Frozen
from mpc_gms.model.plant import Objective
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import order_id

# A task's id, and the ISO year in which that occurrence's window opens.
OccurrenceKey = tuple[str, int]
Rule = Literal[
    "window", "gap", "crew", "resource", "limit", "precedence", "override", "overlap", "network"
]


class Outage(Frozen):
    """A work order, placed. `start` and `end` are the first and last week that it touches."""

    task: str
    unit: str
    year: int
    start: Week
    end: Week
    derate_mw: float | None = None
    window: tuple[Week, Week] | None = None
    status: Literal["finished", "in_progress", "pinned", "notice", "advisory"] = "advisory"
    order: str = Field("", description="The work order's id.")
    first_day: date = Field(default_factory=lambda given: given["start"].monday)
    last_day: date = Field(default_factory=lambda given: given["end"].sunday)
    approved: bool = Field(
        default_factory=lambda given: given["status"] in ("finished", "in_progress"),
        description="Approved work never moves by itself.",
    )

    @property
    def key(self) -> OccurrenceKey:
        return self.task, self.year

    @property
    def standing(self) -> str:
        """The status as people are told it, where `pinned` covers approved work too."""
        return "approved" if self.approved and self.status == "pinned" else self.status

    @property
    def weeks(self) -> int:
        return self.end - self.start + 1


class Violation(Frozen):
    """A broken rule: which, by which tasks, in which weeks and by how much at worst."""

    rule: Rule
    message: str
    tasks: tuple[str, ...] = ()
    weeks: tuple[Week, ...] = ()
    amount: float
    name: str | None = Field(None, description="The resource, limit or kind of override.")
    overrides: tuple[int, ...] = Field((), description="The ids of the overrides that it breaks.")


class Move(Frozen):
    """A published outage that now starts in another week."""

    task: str
    year: int
    before: Week
    after: Week
    cause: str
    order: str = ""


class Suggestion(Frozen):
    """Other days for approved work. It moves only if an operator accepts them."""

    id: str = Field(description="The same in each plan that makes it.")
    order: str
    task: str
    unit: str
    booked_first_day: date
    first_day: date
    last_day: date
    reason: str
    value_change: float = Field(description="Negative for a saving; without the move's cost.")


OfOrder = TypeVar("OfOrder", Outage, Move)


def with_orders(plant: str, items: tuple[OfOrder, ...]) -> tuple[OfOrder, ...]:
    """Stores of format 1 hold no ids. Their work takes the one that its calendar event has."""
    return tuple(
        one if one.order else one.model_copy(update={"order": order_id(plant, one.task, one.year)})
        for one in items
    )


class PlannedWeek(Frozen):
    week: Week
    output_mw: dict[str, float] = Field({}, description="Exactly the running units.")
    reserve_shortfall_mw: float = 0
    unserved_mw: float = 0
    surplus_mw: float = Field(0, description="Output that demand cannot take.")
    stranded_mw: float = Field(0, description="Load that the network cannot carry at the peak.")
    peak_mw: float = 0
    mean_mw: float = 0
    net_peak_mw: float = Field(0, description="The peak less firm wind.")
    wind_mw: float = Field(0, description="The wind that is usable as energy.")
    reserve_required_mw: float = 0
    available_mw: float = 0
    ready_mw: float = Field(0, description="The capacity that counts towards the reserve.")
    maintenance_mw: float = 0
    forced_out_mw: float = 0
    crew: float = 0
    crew_limit: float | None = None
    value: float = 0
    co2_t: float = 0
    lolp: float = Field(0, description="The chance that capacity is below the net peak.")
    expected_shortfall_mw: float = 0
    reserve_index: float | None = Field(None, description="Reserve with maintenance over without.")
    supply_index: float = Field(1, description="Available capacity over the net peak, at most 1.")
    eue_mwh: float | None = Field(None, description="Expected unserved energy. It needs `hours`.")
    lolh: float | None = Field(None, description="Expected hours of lost load.")
    lole_days: float | None = Field(None, description="Expected days whose peak is lost.")

    @property
    def reserve_mw(self) -> float:
        return self.ready_mw - self.net_peak_mw


class Risk(Frozen):
    """Totals over the weeks listed, from the units' forced outage rates."""

    loss_of_load_weeks: float = 0
    expected_shortfall_mw_weeks: float = 0
    reserve_index: float | None = Field(None, description="The mean of the weeks that have one.")
    supply_index: float = Field(1, description="The least of any week.")
    rounded_to_mw: float | None = Field(None, description="The grid used, unless it was exact.")
    eue_mwh: float | None = Field(None, description="Expected unserved energy. It needs `hours`.")
    lolh: float | None = Field(None, description="Expected hours of lost load.")
    lole_days: float | None = Field(None, description="Expected days whose peak is lost.")
    hours_rounded_to_mw: float | None = Field(None, description="The grid for those, unless exact.")


class Terms(Frozen):
    """The prices in force, whether the plant gave them or they were derived from its fleet."""

    unserved_energy: float
    reserve_shortfall: float
    move_cost: float
    notice_weeks: int
    derived: tuple[str, ...] = ()


class Plan(Frozen):
    """Lower `value` is better under every objective: for profit it is the profit negated."""

    plant: str
    start: Week
    objective: Objective
    currency: str | None = None
    value: float
    lower_bound: float | None = None
    gap: float | None = Field(None, description="A share: 0.001 is 0.1 %.")
    solve_seconds: float = 0
    solver: str = "swarm"
    seed: int = 0
    fallback: str | None = Field(None, description="Why the last plan was carried forward.")
    costs: dict[str, float] = Field({}, description="The value by part.")
    profit: float | None = None
    co2_t: float = 0
    risk: Risk = Risk()
    terms: Terms
    outages: tuple[Outage, ...]
    weeks: tuple[PlannedWeek, ...]
    violations: tuple[Violation, ...] = ()
    changes: tuple[Move, ...] = Field((), description="Moves since the plan before.")
    suggestions: tuple[Suggestion, ...] = Field((), description="For approved work.")
    filled_weeks: tuple[Week, ...] = Field((), description="Weeks with no dated forecast.")
    notes: tuple[str, ...] = ()

    @field_validator("outages", "changes")
    @classmethod
    def _named(cls, items: tuple[OfOrder, ...], info: ValidationInfo) -> tuple[OfOrder, ...]:
        return with_orders(info.data.get("plant", ""), items)


class Decision(Frozen):
    """What is done in one week. Amendments follow it; nothing replaces it."""

    week: Week
    kind: Literal["committed", "missed", "amendment"] = "committed"
    outages: tuple[Outage, ...] = Field((), description="The work under way in this week.")
    output_mw: dict[str, float] = {}
    lost_mw: dict[str, float] = Field({}, description="By unit, to maintenance or anything else.")
    reserve_shortfall_mw: float = 0
    unserved_mw: float = 0
    value: float = 0
    fallback: str | None = None
