"""A plant's state as the store holds it. The cost of reading it does not grow with its history."""

import json
from typing import Any, NamedTuple

from pydantic import TypeAdapter
from sqlalchemy import String, bindparam, exists
from sqlmodel import Session, col, select

from mpc_gms.control.orders.format_1 import with_its_orders, with_order_ids
from mpc_gms.model.base import Frozen
from mpc_gms.model.events import ForcedOutage, Override
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plan import Plan
from mpc_gms.model.plant import Plant
from mpc_gms.model.readings import Reading
from mpc_gms.model.state import Known, Memory, State
from mpc_gms.model.weeks import Week
from mpc_gms.store.documents import DocumentCache, read_json
from mpc_gms.store.orders import OrderCache
from mpc_gms.store.tables import ForcedOutageRow, OverrideRow, PlanRow, PlantRow, RewindRow

_OVERRIDE: TypeAdapter[Override] = TypeAdapter(Override)


class Head(NamedTuple):
    """A plant's row and its latest plan's row, which together say whether a step is due."""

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
        """`week`, but no earlier than the committed week, in case the clock was set back."""
        return max(week, self.committed_week or week)

    def is_due(self, week: Week) -> bool:
        """Whether `week` is uncommitted, or news has come since the last plan."""
        return self.news_pending or self.current(week) != self.committed_week


class Snapshot(Frozen):
    """A state, with its large parts named by their digests."""

    plant: str
    forecast: str | None
    forced_outages: tuple[ForcedOutage, ...]
    overrides: tuple[Override, ...]
    published: str | None
    memory: str | None
    readings: str | None = None
    orders: int | None = None  # the last row; format 1 had none
    answered: str | None = None  # the inputs of the last plan whose search succeeded


class Readings(Frozen):
    """The stored document of a plant's meter readings."""

    readings: tuple[Reading, ...] = ()


class StepInputs(Frozen):
    """All that it takes to repeat a step."""

    state: Snapshot
    week: Week
    hold: bool
    seed: int
    effort: float
    solver: str
    time_limit: float | None
    release: str


def not_void(plan_id: Any) -> Any:
    """The SQL condition that no rewind has voided the plan whose id is in this column."""
    of_plant = RewindRow.plant == plan_id.class_.plant
    return ~exists().where(of_plant, plan_id.between(RewindRow.first_plan, RewindRow.last_plan))


# Built once: every step and request runs these, and building one takes longer than running it.
_PLANT = bindparam("name", type_=String)
_LATEST_PLAN = (
    select(PlanRow)
    .where(PlanRow.plant == _PLANT, not_void(PlanRow.id))
    .order_by(col(PlanRow.id).desc())
    .limit(1)
)
_OUTAGES_SINCE = select(ForcedOutageRow).where(
    ForcedOutageRow.plant == _PLANT,
    ForcedOutageRow.last_week >= bindparam("week"),
    ~col(ForcedOutageRow.withdrawn),
)
_ACTIVE_OVERRIDES = select(OverrideRow).where(
    OverrideRow.plant == _PLANT, OverrideRow.status == "active"
)


def latest_plan(session: Session, plant: str) -> PlanRow | None:
    return session.exec(_LATEST_PLAN, params={"name": plant}).first()


def read_head(session: Session, plant: str) -> Head:
    return Head(session.get_one(PlantRow, plant), latest_plan(session, plant))


def read_snapshot(session: Session, head: Head) -> Snapshot:
    """The current state, without reading its large documents."""
    given = {"name": head.plant.name, "week": head.plan.week if head.plan else ""}
    outages = session.exec(_OUTAGES_SINCE, params=given).all()
    overrides = session.exec(_ACTIVE_OVERRIDES, params=given).all()
    return Snapshot(
        plant=head.plant.definition,
        forecast=head.plant.forecast,
        forced_outages=tuple(map(outage_in, sorted(outages, key=lambda r: r.id))),
        overrides=tuple(map(override_in, sorted(overrides, key=lambda r: r.id))),
        published=head.plan.plan if head.plan else None,
        memory=head.plan.memory if head.plan else None,
        readings=head.plant.readings,
        orders=head.plant.orders,
        answered=head.plan and _answered(session, head.plan),
    )


def _answered(session: Session, plan: PlanRow) -> str | None:
    if not json.loads(plan.summary)["fallback"]:
        return plan.inputs
    return StepInputs.model_validate_json(read_json(session, plan.inputs)).state.answered


def outage_in(row: ForcedOutageRow) -> ForcedOutage:
    """The outage that a row stores."""
    return ForcedOutage(
        id=row.id,
        unit=row.unit,
        start=Week.parse(row.first_week),
        weeks=row.weeks,
        derate_mw=row.derate_mw,
        reason=row.reason,
        **({"first_day": row.first_day, "last_day": row.last_day} if row.first_day else {}),
    )


def override_in(row: OverrideRow) -> Override:
    """The override that a row stores."""
    return _OVERRIDE.validate_json(row.body).model_copy(update={"id": row.id})


class StateCache:
    """Turns one plant's snapshots into states, parsing only the parts that have changed."""

    def __init__(self) -> None:
        # Some caches keep both the document in force and the one that the last plan was made from.
        self.plants = DocumentCache(Plant, 2)
        self.forecasts = DocumentCache(Forecast, 3)
        self.readings = DocumentCache(Readings, 2)
        self.plans = DocumentCache(Plan)
        self.memories = DocumentCache(Memory)
        self.inputs = DocumentCache(StepInputs)
        self._orders = OrderCache()

    def read(self, session: Session, snapshot: Snapshot) -> State:
        published, answered = snapshot.published, snapshot.answered
        memory = self.memories.read(session, snapshot.memory) if snapshot.memory else Memory()
        before = answered and self._known(session, self.inputs.read(session, answered).state)
        known = self._known(session, snapshot)
        state = State.model_construct(
            **dict(known),
            published=self.plans.read(session, published) if published else None,
            memory=memory,
            orders=self._orders.read(session, known.plant.name, snapshot.orders or 0),
            answered=before or None,
        )
        if snapshot.orders is None:
            return with_its_orders(state)
        return with_order_ids(state)

    def _known(self, session: Session, snapshot: Snapshot) -> Known:
        forecast, readings = snapshot.forecast, snapshot.readings
        return Known.model_construct(
            plant=self.plants.read(session, snapshot.plant),
            forecast=self.forecasts.read(session, forecast) if forecast else Forecast(),
            forced_outages=snapshot.forced_outages,
            overrides=snapshot.overrides,
            readings=self.readings.read(session, readings).readings if readings else (),
        )
