"""Giving a plant from a store of format 1 its work orders."""

from sqlmodel import Session, col, select

from mpc_gms.control.orders.book import OrderBook
from mpc_gms.control.orders.format_1 import with_its_orders
from mpc_gms.model.plan import Decision
from mpc_gms.model.work_order import WorkOrder
from mpc_gms.store import orders
from mpc_gms.store.states import StateCache, read_head, read_snapshot
from mpc_gms.store.tables import DecisionRow


def add_missing_orders(session: Session, states: StateCache, plant: str) -> None:
    """Past work comes from the decisions, and open work from the plan in force."""
    head = read_head(session, plant)
    if head.plant.orders is not None:
        return
    state, implied = states.read(session, read_snapshot(session, head)), list[WorkOrder]()
    if head.committed_week:
        rows = select(DecisionRow).where(DecisionRow.plant == plant).order_by(col(DecisionRow.id))
        last_of_week = {row.week: row.body for row in session.exec(rows)}
        state = with_its_orders(state, map(Decision.model_validate_json, last_of_week.values()))
        book = OrderBook(state, head.committed_week)
        implied = list(book.orders.values())
    orders.save(session, head.plant, (), implied)
