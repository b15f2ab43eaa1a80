"""Reading what has happened to one plant."""

import json
from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

from sqlmodel import Session, col, func, or_, select

from mpc_gms.analysis.difference import compare
from mpc_gms.model.forecast import Forecast
from mpc_gms.model.plan import Plan, with_orders
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import OrderRecord, OrderState, WorkOrder, state_on
from mpc_gms.store.database import Database
from mpc_gms.store.documents import read_json
from mpc_gms.store.errors import NotFound, no_plan_yet
from mpc_gms.store.forecasts import withdrawn_forecasts
from mpc_gms.store.journal import printable
from mpc_gms.store.orders import latest_rows
from mpc_gms.store.records import (
    EVERYTHING,
    AuditEntry,
    Changes,
    DecisionRecord,
    ForecastRecord,
    Item,
    OutageRecord,
    OverrideRecord,
    OverrideStatus,
    Page,
    Paging,
    PlanRecord,
    PlanSummary,
)
from mpc_gms.store.states import Head, latest_plan, not_void, outage_in, override_in, read_head
from mpc_gms.store.tables import (
    AuditRow,
    DecisionRow,
    ForcedOutageRow,
    ForecastRow,
    OverrideRow,
    PlanRow,
    WorkOrderRow,
)

Numbered = TypeVar("Numbered", ForcedOutageRow, ForecastRow, OverrideRow, PlanRow)
_LARGEST_ID = 2**31 - 1


class History:
    """A controller's `history`: the plans, decisions, news and orders stored for its plant.

    Lists are oldest first, unless `paging` says otherwise. An unknown id raises NotFound.
    """

    def __init__(self, database: Database, plant: str) -> None:
        self._database = database
        self._plant = plant
        self._last_json = "", b""

    def head(self) -> Head:
        """The plant's stored position: its last plan, committed week, and whether news waits."""
        with self._database.reading() as session:
            return read_head(session, self._plant)

    def plan(self, plan_id: int | None = None) -> Plan:
        """The published plan with this id, or by default the latest."""
        return Plan.model_validate_json(self.plan_json(plan_id)[1])

    def plan_json(self, plan_id: int | None = None) -> tuple[PlanRow, bytes]:
        """A plan's row and its stored JSON, for callers that need not parse a large plan."""
        with self._database.reading() as session:
            row = self._plan_row(session, plan_id)
            digest, text = self._last_json
            if digest != row.plan:
                text = read_json(session, row.plan)
                if b'"outages":[{' in text and b'"first_day":' not in text:  # format 1
                    text = Plan.model_validate_json(text).model_dump_json().encode()
                self._last_json = row.plan, text
        return row, text

    def changes(self, plan_id: int | None = None, since: int | None = None) -> Changes:
        """What changed between two plans, and the news that came between them.

        `plan_id` is by default the latest plan, and `since` the one before it.
        """
        with self._database.reading() as session:
            after = self._plan_row(session, plan_id)
            plans = select(PlanRow).where(PlanRow.plant == self._plant, not_void(PlanRow.id))
            if since is None:
                earlier = plans.where(PlanRow.id < after.id).order_by(col(PlanRow.id).desc())
                before = session.exec(earlier.limit(1)).first() or after
            else:
                before = self._plan_row(session, since)
            first, last = sorted((before, after), key=lambda row: row.id)
            between = plans.where(PlanRow.id > first.id, PlanRow.id <= last.id)
            summaries = [row.summary for row in session.exec(between.order_by(col(PlanRow.id)))]
            heard = select(AuditRow).where(
                AuditRow.plant == self._plant, AuditRow.id > first.news, AuditRow.id <= last.news
            )
            news = tuple(map(audit_entry, session.exec(heard.order_by(col(AuditRow.id)))))
            texts = [read_json(session, row.plan) for row in (before, after)]
        made = (PlanSummary.model_validate_json(text).changes for text in summaries)
        moves = with_orders(self._plant, tuple(move for changes in made for move in changes))
        old, new = map(Plan.model_validate_json, texts)
        difference = compare(old, new, moves)
        return Changes(**dict(difference), before_id=before.id, after_id=after.id, news=news)

    def plans(self, paging: Paging = EVERYTHING) -> Page[PlanRecord]:
        """A summary of each published plan, without those that a rewind voided."""
        return self._page(
            PlanRow, plan_record, paging, PlanRow.plant == self._plant, not_void(PlanRow.id)
        )

    def decisions(
        self, paging: Paging = EVERYTHING, week: Week | None = None
    ) -> Page[DecisionRecord]:
        """What was decided for each week, with amendments. With `week`, for that week only."""
        wanted = [DecisionRow.week == str(week)] if week else []
        return self._page(
            DecisionRow,
            _decision,
            paging,
            DecisionRow.plant == self._plant,
            not_void(DecisionRow.plan_id),
            *wanted,
        )

    def forecasts(self, paging: Paging = EVERYTHING) -> Page[ForecastRecord]:
        """A record of each forecast that was sent, including those withdrawn."""
        with self._database.reading() as session:
            gone = withdrawn_forecasts(session, self._plant)
        return self._page(
            ForecastRow,
            lambda row: forecast_record(row, withdrawn=row.id in gone),
            paging,
            ForecastRow.plant == self._plant,
        )

    def forecast(self, forecast_id: int) -> Forecast:
        """The values that one forecast gave."""
        with self._database.reading() as session:
            row = find(session, ForecastRow, self._plant, forecast_id)
            return Forecast.model_validate_json(read_json(session, row.forecast))

    def outages(self, paging: Paging = EVERYTHING, since: Week | None = None) -> Page[OutageRecord]:
        """Forced outages that were not withdrawn. With `since`, those not over by that week."""
        return self._page(
            ForcedOutageRow,
            _outage,
            paging,
            ForcedOutageRow.plant == self._plant,
            ForcedOutageRow.last_week >= str(since or ""),
            ~col(ForcedOutageRow.withdrawn),
        )

    def outage(self, outage_id: int) -> OutageRecord:
        """One forced outage, even if it was withdrawn."""
        with self._database.reading() as session:
            return _outage(find(session, ForcedOutageRow, self._plant, outage_id))

    def overrides(
        self, paging: Paging = EVERYTHING, status: OverrideStatus | None = None
    ) -> Page[OverrideRecord]:
        """All overrides, or those with this `status`."""
        wanted = [OverrideRow.status == status] if status else []
        return self._page(OverrideRow, _override, paging, OverrideRow.plant == self._plant, *wanted)

    def override(self, override_id: int) -> OverrideRecord:
        """One override, with its status."""
        with self._database.reading() as session:
            return _override(find(session, OverrideRow, self._plant, override_id))

    def orders(
        self,
        paging: Paging = EVERYTHING,
        *,
        state: OrderState | tuple[OrderState, ...] | None = None,
        task: str | None = None,
        unit: str | None = None,
        today: date | None = None,
    ) -> Page[OrderRecord]:
        """Work orders by first day, optionally only those of a state, a task or a unit.

        With `today`, work in the committed week shows the state that it has on that day.
        """
        row, states = WorkOrderRow, (state,) if isinstance(state, str) else state
        # An approved request to move an order is left out: the moved order stands for it.
        wanted = [latest_rows(self._plant), ~(col(row.archived) & (col(row.state) == "approved"))]
        wanted += [
            col(c) == printable(name) for c, name in ((row.task, task), (row.unit, unit)) if name
        ]
        heads = select(row.order_id, row.state, col(row.first_day), col(row.last_day)).where(
            *wanted
        )
        with self._database.reading() as session:
            found = sorted(
                (first_day or date.max, name)
                for name, stored, first_day, last_day in session.exec(heads)
                if not states or state_on(today, stored, first_day, last_day) in states
            )
            shown = found[:: -1 if paging.newest_first else 1][paging.offset :][: paging.limit]
            if paging.limit is not None:
                wanted.append(col(row.order_id).in_([name for _, name in shown]))
            bodies = dict(session.exec(select(row.order_id, row.body).where(*wanted)).all())
        orders = (WorkOrder.model_validate_json(bodies[name]) for _, name in shown)
        return Page([order.record(today) for order in orders], len(found))

    def order(self, order_id: str, *, today: date | None = None) -> OrderRecord:
        """One work order, with its history. `today` is as in `orders`."""
        rows = select(WorkOrderRow.body).where(
            WorkOrderRow.plant == self._plant, WorkOrderRow.order_id == printable(order_id)
        )
        with self._database.reading() as session:
            body = session.exec(rows.order_by(col(WorkOrderRow.id).desc()).limit(1)).first()
        if body is None:
            message = f"{self._plant} has no order {order_id[:60]!r}; take an id from the list"
            raise NotFound(message, field="id")
        return WorkOrder.model_validate_json(body).record(today)

    def audit(self, paging: Paging = EVERYTHING) -> Page[AuditEntry]:
        """The audit trail, including entries that concern every plant, such as tokens."""
        ours = or_(AuditRow.plant == self._plant, col(AuditRow.plant).is_(None))
        return self._page(AuditRow, audit_entry, paging, ours)

    def _plan_row(self, session: Session, plan_id: int | None) -> PlanRow:
        if plan_id is not None:
            return find(session, PlanRow, self._plant, plan_id)
        if row := latest_plan(session, self._plant):
            return row
        raise no_plan_yet(self._plant)

    def _page(
        self, table: Any, record: Callable[[Any], Item], paging: Paging, *conditions: Any
    ) -> Page[Item]:
        order = table.id.desc() if paging.newest_first else table.id
        rows = select(table).where(*conditions).order_by(order)
        with self._database.reading() as session:
            total = session.exec(select(func.count(table.id)).where(*conditions)).one()
            found = session.exec(rows.offset(paging.offset).limit(paging.limit)).all()
        return Page([record(row) for row in found], total)


def find(session: Session, table: type[Numbered], plant: str, row_id: int) -> Numbered:
    """The plant's row with this id. Raises NotFound."""
    row = session.get(table, row_id) if 0 < row_id <= _LARGEST_ID else None
    if row is None or row.plant != plant:
        kind = str(table.__tablename__).replace("_", " ")
        raise NotFound(f"{plant} has no {kind} {row_id}; take an id from the list", field="id")
    return row


def plan_record(row: PlanRow) -> PlanRecord:
    """A stored plan as callers see it."""
    record = PlanRecord(**json.loads(row.summary), id=row.id, at=row.at, week=Week.parse(row.week))
    return record.model_copy(update={"changes": with_orders(row.plant, record.changes)})


def forecast_record(row: ForecastRow, *, withdrawn: bool = False) -> ForecastRecord:
    """A stored forecast as callers see it."""
    return ForecastRecord(**row.model_dump(exclude={"plant", "forecast"}), withdrawn=withdrawn)


def audit_entry(row: AuditRow) -> AuditEntry:
    """A row of the audit trail as callers see it."""
    shown = row.model_dump(include=set(AuditEntry.model_fields))
    return AuditEntry(**shown | {"detail": json.loads(row.detail)})


def _decision(row: DecisionRow) -> DecisionRecord:
    record = DecisionRecord(**json.loads(row.body), id=row.id, at=row.at, plan_id=row.plan_id)
    return record.model_copy(update={"outages": with_orders(row.plant, record.outages)})


def _outage(row: ForcedOutageRow) -> OutageRecord:
    outage = dict(outage_in(row))
    return OutageRecord(**outage, at=row.at, author=row.author, withdrawn=row.withdrawn)


def _override(row: OverrideRow) -> OverrideRecord:
    facts = row.model_dump(include={"at", "forced", "status"})
    return OverrideRecord(override=override_in(row), **facts)
