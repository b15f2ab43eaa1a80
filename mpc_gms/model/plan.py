"""What the service answers: plans, and the decisions committed from them."""

from datetime import date
from typing import TYPE_CHECKING, Literal, TypeVar

from pydantic import Field, ValidationInfo, field_validator

from mpc_gms.model.base import Frozen
from mpc_gms.model.plant import Objective
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import order_id

if TYPE_CHECKING:
    from pandas import DataFrame

    from mpc_gms.model.plant import Plant

# A task's id, and the ISO year in which that occurrence's window opens.
OccurrenceKey = tuple[str, int]
Rule = Literal[
    "window", "gap", "crew", "resource", "limit", "precedence", "override", "overlap", "network"
]


class Outage(Frozen):
    """A work order, placed. `start` and `end` are the first and last week that it touches."""

    task: str = Field(description="The task's id.")
    unit: str = Field(description="The unit's id.")
    year: int = Field(description="The year in which its window opens.")
    start: Week = Field(description="The first week that it touches.")
    end: Week = Field(description="The last week that it touches.")
    derate_mw: float | None = Field(
        default=None, description="The capacity lost, if it is not all."
    )
    window: tuple[Week, Week] | None = Field(
        default=None, description="The first and last week allowed."
    )
    status: Literal["finished", "in_progress", "pinned", "notice", "advisory"] = Field(
        default="advisory", description="How firm it is. `pinned` covers approved work too."
    )
    order: str = Field(default="", description="The work order's id.")
    first_day: date = Field(
        default_factory=lambda given: given["start"].monday, description="The first day out."
    )
    last_day: date = Field(
        default_factory=lambda given: given["end"].sunday, description="The last day out."
    )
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

    rule: Rule = Field(description="Which kind of rule.")
    message: str = Field(description="The breach, in a sentence.")
    tasks: tuple[str, ...] = Field(default=(), description="The ids of the tasks involved.")
    weeks: tuple[Week, ...] = Field(default=(), description="When it is broken.")
    amount: float = Field(description="By how much at worst, in the rule's own measure.")
    name: str | None = Field(default=None, description="The resource, limit or kind of override.")
    overrides: tuple[int, ...] = Field(
        default=(), description="The ids of the overrides that it breaks."
    )


class Move(Frozen):
    """A published outage that now starts in another week."""

    task: str = Field(description="The task's id.")
    year: int = Field(description="The year in which its window opens.")
    before: Week = Field(description="The week in which it was to start.")
    after: Week = Field(description="The week in which it now starts.")
    cause: str = Field(description="Why it moved, and which news led to that.")
    order: str = Field(default="", description="The work order's id.")


class Suggestion(Frozen):
    """Other days for approved work. It moves only if an operator accepts them."""

    id: str = Field(description="The same in each plan that makes it.")
    order: str = Field(description="The work order's id.")
    task: str = Field(description="The task's id.")
    unit: str = Field(description="The unit's id.")
    booked_first_day: date = Field(description="The first day as it is approved.")
    first_day: date = Field(description="The first day suggested.")
    last_day: date = Field(description="The last day suggested.")
    reason: str = Field(description="What the move would mend or save.")
    value_change: float = Field(description="Negative for a saving; without the move's cost.")


OfOrder = TypeVar("OfOrder", Outage, Move)


def with_orders(plant: str, items: tuple[OfOrder, ...]) -> tuple[OfOrder, ...]:
    """Stores of format 1 hold no ids. Their work takes the one that its calendar event has."""
    return tuple(
        one if one.order else one.model_copy(update={"order": order_id(plant, one.task, one.year)})
        for one in items
    )


class PlannedWeek(Frozen):
    """The demand, capacity, output and risk of one week of a plan."""

    week: Week = Field(description="The ISO week.")
    output_mw: dict[str, float] = Field(default={}, description="Exactly the running units.")
    reserve_shortfall_mw: float = Field(default=0, description="What the reserve lacks.")
    unserved_mw: float = Field(default=0, description="Mean demand that is not met.")
    surplus_mw: float = Field(default=0, description="Output that demand cannot take.")
    stranded_mw: float = Field(
        default=0, description="Load that the network cannot carry at the peak."
    )
    peak_mw: float = Field(default=0, description="The highest demand.")
    mean_mw: float = Field(default=0, description="The mean demand.")
    net_peak_mw: float = Field(default=0, description="The peak less firm wind.")
    wind_mw: float = Field(default=0, description="The wind that is usable as energy.")
    reserve_required_mw: float = Field(default=0, description="The reserve asked for.")
    available_mw: float = Field(default=0, description="The capacity in service.")
    ready_mw: float = Field(default=0, description="The capacity that counts towards the reserve.")
    maintenance_mw: float = Field(default=0, description="The capacity in maintenance.")
    forced_out_mw: float = Field(default=0, description="The capacity that is forced out.")
    crew: float = Field(default=0, description="People at work on the fullest day.")
    crew_limit: float | None = Field(
        default=None, description="People available; null for no limit."
    )
    value: float = Field(default=0, description="The week's part of the plan's value.")
    co2_t: float = Field(default=0, description="The week's emissions.")
    lolp: float = Field(default=0, description="The chance that capacity is below the net peak.")
    expected_shortfall_mw: float = Field(
        default=0, description="The mean capacity lacking at the net peak."
    )
    reserve_index: float | None = Field(
        default=None, description="Reserve with maintenance over without."
    )
    supply_index: float = Field(
        default=1, description="Available capacity over the net peak, at most 1."
    )
    eue_mwh: float | None = Field(
        default=None, description="Expected unserved energy. It needs `hours`."
    )
    lolh: float | None = Field(default=None, description="Expected hours of lost load.")
    lole_days: float | None = Field(default=None, description="Expected days whose peak is lost.")

    @property
    def reserve_mw(self) -> float:
        return self.ready_mw - self.net_peak_mw


class Risk(Frozen):
    """Totals over the weeks listed, from the units' forced outage rates."""

    loss_of_load_weeks: float = Field(default=0, description="The sum of the weeks' `lolp`.")
    expected_shortfall_mw_weeks: float = Field(
        default=0, description="The sum of their expected shortfalls."
    )
    reserve_index: float | None = Field(
        default=None, description="The mean of the weeks that have one."
    )
    supply_index: float = Field(default=1, description="The least of any week.")
    rounded_to_mw: float | None = Field(
        default=None, description="The grid used, unless it was exact."
    )
    eue_mwh: float | None = Field(
        default=None, description="Expected unserved energy. It needs `hours`."
    )
    lolh: float | None = Field(default=None, description="Expected hours of lost load.")
    lole_days: float | None = Field(default=None, description="Expected days whose peak is lost.")
    hours_rounded_to_mw: float | None = Field(
        default=None, description="The grid for those, unless exact."
    )


class Terms(Frozen):
    """The prices in force, whether the plant gave them or they were derived from its fleet."""

    unserved_energy: float = Field(description="For each MWh.")
    reserve_shortfall: float = Field(description="For each MW and hour.")
    move_cost: float = Field(description="What a move must save.")
    notice_weeks: int = Field(description="Work due this soon moves only to avoid harm.")
    derived: tuple[str, ...] = Field(
        default=(), description="The names of those that the plant did not give."
    )


class Plan(Frozen):
    """Outages and weekly output over the horizon, as the checker scored them.

    A lower `value` is better under every objective: for profit it is the profit negated. In a
    notebook, a plan draws itself.
    """

    plant: str = Field(description="The plant's name.")
    start: Week = Field(description="The first week.")
    objective: Objective = Field(description="What `value` measures.")
    currency: str | None = Field(default=None, description="The label of money.")
    value: float = Field(description="The objective over the weeks listed, without move costs.")
    lower_bound: float | None = Field(
        default=None, description="A proven bound on `value`, if there is one."
    )
    gap: float | None = Field(default=None, description="A share: 0.001 is 0.1 %.")
    solve_seconds: float = Field(default=0, description="Without compiling.")
    solver: str = Field(default="swarm", description="The method that found it.")
    seed: int = Field(default=0, description="The search's seed.")
    fallback: str | None = Field(default=None, description="Why the last plan was carried forward.")
    costs: dict[str, float] = Field(default={}, description="The value by part.")
    profit: float | None = Field(default=None, description="Under the objective `profit`.")
    co2_t: float = Field(default=0, description="The emissions of the weeks listed.")
    risk: Risk = Field(default=Risk(), description="The risk of losing load.")
    terms: Terms = Field(description="The prices and the notice in force.")
    outages: tuple[Outage, ...] = Field(description="The work, placed.")
    weeks: tuple[PlannedWeek, ...] = Field(description="Each week of the horizon.")
    violations: tuple[Violation, ...] = Field(default=(), description="The rules that it breaks.")
    changes: tuple[Move, ...] = Field(default=(), description="Moves since the plan before.")
    suggestions: tuple[Suggestion, ...] = Field(default=(), description="For approved work.")
    filled_weeks: tuple[Week, ...] = Field(default=(), description="Weeks with no dated forecast.")
    notes: tuple[str, ...] = Field(default=(), description="What was assumed, in sentences.")

    @field_validator("outages", "changes")
    @classmethod
    def _named(cls, items: tuple[OfOrder, ...], info: ValidationInfo) -> tuple[OfOrder, ...]:
        return with_orders(info.data.get("plant", ""), items)

    def outages_frame(self) -> "DataFrame":
        """A row for each outage, by first day. Frames need `mpc-gms[pandas]`."""
        from mpc_gms.model import frames

        return frames.outages_frame(self)

    def weeks_frame(self) -> "DataFrame":
        """A row for each week, indexed by its Monday, with its demand, capacity, value and risk."""
        from mpc_gms.model import frames

        return frames.weeks_frame(self)

    def output_frame(self) -> "DataFrame":
        """The output in MW, with a row for each week and a column for each unit that ever runs."""
        from mpc_gms.model import frames

        return frames.output_frame(self)

    def to_html(self, plant: "Plant | None" = None) -> str:
        """The charts and tables as one page. With the plant, units show their size and station."""
        from mpc_gms.charts.report import plan_report

        return plan_report(plant, self)

    def _repr_html_(self) -> str:
        from mpc_gms.charts.report import notebook_cell

        return notebook_cell(self)


class Decision(Frozen):
    """What is done in one week. Amendments follow it; nothing replaces it."""

    week: Week = Field(description="The ISO week.")
    kind: Literal["committed", "missed", "amendment"] = Field(
        default="committed", description="`missed` if the service was down; `amendment` after news."
    )
    outages: tuple[Outage, ...] = Field(default=(), description="The work under way in this week.")
    output_mw: dict[str, float] = Field(default={}, description="By running unit.")
    lost_mw: dict[str, float] = Field(
        default={}, description="By unit, to maintenance or anything else."
    )
    reserve_shortfall_mw: float = Field(default=0, description="What the reserve lacks.")
    unserved_mw: float = Field(default=0, description="Mean demand that is not met.")
    value: float = Field(default=0, description="The week's part of the objective.")
    fallback: str | None = Field(default=None, description="Why the last plan was carried forward.")
