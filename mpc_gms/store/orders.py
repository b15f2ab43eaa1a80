"""Storing work orders. Each change adds a row, so the orders of any moment can be read again."""

from collections.abc import Iterable
from datetime import datetime
from threading import Lock
from typing import Any, NamedTuple

from sqlalchemy import bindparam, insert
from sqlmodel import Session, col, func, select

from mpc_gms.model.work_order import WorkOrder
from mpc_gms.store.tables import PlantRow, WorkOrderRow, now

_INSERT = insert(WorkOrderRow).returning(col(WorkOrderRow.id))
_ADDED = (
    select(WorkOrderRow.at, WorkOrderRow.body)
    .where(WorkOrderRow.plant == bindparam("name"))
    .where(col(WorkOrderRow.id).between(bindparam("first"), bindparam("last")))
    .order_by(col(WorkOrderRow.id))
)


def latest_rows(plant: str, version: int | None = None) -> Any:
    """The condition that picks each order's last row, as of the row `version`."""
    ids = select(func.max(WorkOrderRow.id)).where(WorkOrderRow.plant == plant)
    if version is not None:
        ids = ids.where(WorkOrderRow.id <= version)
    return col(WorkOrderRow.id).in_(ids.group_by(col(WorkOrderRow.order_id)))


def every_order(session: Session, plant: str) -> tuple[WorkOrder, ...]:
    """All of a plant's orders, including the archived ones."""
    bodies = session.exec(select(WorkOrderRow.body).where(latest_rows(plant)))
    return tuple(map(WorkOrder.model_validate_json, bodies))


def save(
    session: Session, plant: PlantRow, before: Iterable[WorkOrder], after: Iterable[WorkOrder]
) -> list[WorkOrder]:
    """Store the orders in `after` that differ from `before`, and return them with timestamps."""
    was, at = {order.id: order for order in before}, now()
    changed = [_stamped(o, at) for o in after if (old := was.get(o.id)) is not o and old != o]
    columns = {"task", "unit", "state", "first_day", "last_day", "archived"}
    rows = [
        order.model_dump(include=columns)
        | {"plant": plant.name, "at": at, "order_id": order.id}
        | {"body": order.model_dump_json()}
        for order in changed
    ]
    added = session.connection().scalars(_INSERT, rows) if rows else ()
    plant.orders = max(added, default=plant.orders or 0)
    return changed


def _stamped(order: WorkOrder, at: datetime) -> WorkOrder:
    history = (one if one.at else one.model_copy(update={"at": at}) for one in order.history)
    return order.model_copy(update={"history": tuple(history)})


class _Kept(NamedTuple):
    version: int
    at: datetime  # of that row, since a restored store may have another row with the same id
    orders: tuple[WorkOrder, ...]


class OrderCache:
    """Reads one plant's orders, and parses only the rows that were added since it last did."""

    def __init__(self) -> None:
        self._parsing = Lock()
        self._kept: _Kept | None = None

    def read(self, session: Session, plant: str, version: int) -> tuple[WorkOrder, ...]:
        """Those that are not archived, as of the row `version`."""
        if not version:
            return ()
        row = WorkOrderRow
        with self._parsing:
            kept = self._kept if self._kept and self._kept.version <= version else None
            span = {"name": plant, "first": kept.version if kept else version, "last": version}
            rows = session.exec(_ADDED, params=span).all()
            if kept is None or kept.at != rows[0][0]:
                wanted = latest_rows(plant, version), ~col(row.archived)
                known, bodies = [], list(session.exec(select(row.body).where(*wanted)))
            elif kept.version == version:
                return kept.orders
            else:
                known, bodies = list(kept.orders), [body for _, body in rows[1:]]
            latest = {o.id: o for o in (*known, *map(WorkOrder.model_validate_json, bodies))}
            orders = tuple(latest[name] for name in sorted(latest) if not latest[name].archived)
            self._kept = _Kept(version, rows[-1][0], orders)
            return orders
