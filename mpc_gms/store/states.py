"""A plant's state as the store holds it. Reading it costs the same in the tenth year."""

from typing import NamedTuple

from pydantic import TypeAdapter
from sqlmodel import Session, col, select

from mpc_gms.model.base import Frozen
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.state import Memory, State
from mpc_gms.model.weeks import Week
from mpc_gms.store.documents import Latest
from mpc_gms.store.tables import ForcedOutageRow, OverrideRow, PlanRow, PlantRow

_OVERRIDE: TypeAdapter[Override] = TypeAdapter(Override)


class Head(NamedTuple):
    """Where a plant stands, and the last plan published for it."""

    plant: PlantRow
    plan: PlanRow | None

    @property
    def plan_id(self) -> int | None:
        return self.plan.id if self.plan else None

    @property
    def committed_week(self) -> Week | None:
        return Week.parse(self.plan.week) if self.plan else None

    @property
    def news_pending(self) -> bool:
        return self.plan is None or self.plan.news < self.plant.news

    def current(self, week: Week) -> Week:
        """A clock that has gone back does not take the plant with it."""
        return max(week, self.committed_week or week)

    def is_due(self, week: Week) -> bool:
        return self.news_pending or self.current(week) != self.committed_week


class Snapshot(Frozen):
    """A state, with its large parts named by their digests."""

    plant: str
    forecast: str | None
    forced_outages: tuple[ForcedOutage, ...]
    overrides: tuple[Override, ...]
    published: str | None
    memory: str | None


class Inputs(Frozen):
    """All that it takes to repeat a step."""

    state: Snapshot
    week: Week
    hold: bool
    seed: int
    effort: float
    solver: str
    time_limit: float | None
    release: str


def latest_plan(session: Session, plant: str) -> PlanRow | None:
    plans = select(PlanRow).where(PlanRow.plant == plant)
    return session.exec(plans.order_by(col(PlanRow.id).desc()).limit(1)).first()


def read_head(session: Session, plant: str) -> Head:
    return Head(session.get_one(PlantRow, plant), latest_plan(session, plant))


def read_snapshot(session: Session, head: Head) -> Snapshot:
    outages = select(ForcedOutageRow).where(
        ForcedOutageRow.plant == head.plant.name,
        ForcedOutageRow.last_week >= (head.plan.week if head.plan else ""),
        ~col(ForcedOutageRow.withdrawn),
    )
    overrides = select(OverrideRow).where(
        OverrideRow.plant == head.plant.name, OverrideRow.status == "active"
    )
    return Snapshot(
        plant=head.plant.definition,
        forecast=head.plant.forecast,
        forced_outages=tuple(map(outage_in, sorted(session.exec(outages), key=lambda r: r.id))),
        overrides=tuple(map(override_in, sorted(session.exec(overrides), key=lambda r: r.id))),
        published=head.plan.plan if head.plan else None,
        memory=head.plan.memory if head.plan else None,
    )


def outage_in(row: ForcedOutageRow) -> ForcedOutage:
    return ForcedOutage(
        id=row.id,
        unit=row.unit,
        start=Week.parse(row.first_week),
        weeks=row.weeks,
        derate_mw=row.derate_mw,
        reason=row.reason,
    )


def override_in(row: OverrideRow) -> Override:
    return _OVERRIDE.validate_json(row.body).model_copy(update={"id": row.id})


class States:
    """Turns one plant's snapshots into states, parsing only the parts that have changed."""

    def __init__(self) -> None:
        self.plants = Latest(Plant)
        self.forecasts = Latest(Forecast)
        self.plans = Latest(Plan)
        self.memories = Latest(Memory)

    def read(self, session: Session, snapshot: Snapshot) -> State:
        forecast, published, memory = snapshot.forecast, snapshot.published, snapshot.memory
        return State.model_construct(
            plant=self.plants.read(session, snapshot.plant),
            forecast=self.forecasts.read(session, forecast) if forecast else Forecast(),
            forced_outages=snapshot.forced_outages,
            overrides=snapshot.overrides,
            published=self.plans.read(session, published) if published else None,
            memory=self.memories.read(session, memory) if memory else Memory(),
        )
