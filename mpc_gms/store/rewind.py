"""Undoing the weeks that a clock committed by running ahead. Plans are voided, never deleted."""

from sqlmodel import Session, col, select

from mpc_gms.control.orders.rewinding import rewound
from mpc_gms.model.base import InputError
from mpc_gms.model.weeks import Week
from mpc_gms.store import orders
from mpc_gms.store.documents import read_json
from mpc_gms.store.journal import Entry
from mpc_gms.store.records import Rewound
from mpc_gms.store.states import StateCache, StepInputs, latest_plan, not_void
from mpc_gms.store.tables import OverrideRow, PlanRow, RewindRow


def rewind(entry: Entry, states: StateCache, week: Week, reason: str) -> Rewound:
    """Void each plan that was made for a week after this one, with its decisions."""
    session, plant, ahead = entry.session, entry.head.plant, entry.head.committed_week
    if ahead is None or ahead <= week:
        raise InputError(f"it is {week}, and no later week is committed; nothing needs rewinding")
    plans = select(PlanRow).where(PlanRow.plant == plant.name, not_void(PlanRow.id))
    void = session.exec(plans.where(PlanRow.week > str(week)).order_by(col(PlanRow.id))).all()
    given = [StepInputs.model_validate_json(read_json(session, row.inputs)).state for row in void]
    then = states.read(session, given[0])
    session.add(RewindRow(plant=plant.name, first_plan=void[0].id, last_plan=void[-1].id))
    _revive(session, {one.id for snapshot in given for one in snapshot.overrides})
    now = orders.every_order(session, plant.name)
    orders.save(session, plant, now, rewound(now, then, week, reason, entry.write.by.name))
    kept = latest_plan(session, plant.name)
    committed = Week.parse(kept.week) if kept else None
    return Rewound(was_committed=ahead, committed_week=committed, plans=len(void))


def _revive(session: Session, override_ids: set[int | None]) -> None:
    """Reactivate the overrides that lapsed only because of the weeks that are now void."""
    for row in (session.get_one(OverrideRow, one) for one in override_ids):
        if row.status == "lapsed":
            row.status = "active"
