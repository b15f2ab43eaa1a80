"""Repeating a week's steps from their stored inputs."""

from collections.abc import Iterator
from typing import NamedTuple

from sqlmodel import col, or_, select

from mpc_gms.control.step import step
from mpc_gms.model.plan import Decision, Plan
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store.database import Database
from mpc_gms.store.documents import read_json
from mpc_gms.store.errors import NotFound
from mpc_gms.store.states import Inputs, States, read_head
from mpc_gms.store.tables import DecisionRow, PlanRow

# How long the search took, and the words of its failure, are not part of the answer.
_INCIDENTAL = {"solve_seconds", "fallback"}


class Replay(NamedTuple):
    plan_id: int
    inputs: Inputs
    stored: Plan
    replayed: Plan
    differences: tuple[str, ...]  # the plan's fields that differ, and "decisions"


def replay(database: Database, plant: str, week: Week) -> Iterator[Replay]:
    """Each plan that was made in the week, or that filled it after it was missed."""
    filling = select(DecisionRow.plan_id).where(
        DecisionRow.plant == plant, DecisionRow.week == str(week)
    )
    made = or_(PlanRow.week == str(week), col(PlanRow.id).in_(filling))
    with database.reading() as session:
        plans = select(PlanRow).where(PlanRow.plant == plant, made).order_by(col(PlanRow.id))
        if not (rows := session.exec(plans).all()):
            last = read_head(session, plant).committed_week or "none"
            raise NotFound(f"{plant} has no decision for {week}; the last week committed is {last}")
    states = States()
    for row in rows:
        yield _repeat(database, states, row)


def _repeat(database: Database, states: States, row: PlanRow) -> Replay:
    bodies = select(DecisionRow.body).where(DecisionRow.plan_id == row.id)
    with database.reading() as session:
        inputs = Inputs.model_validate_json(read_json(session, row.inputs))
        state = states.read(session, inputs.state)
        stored = states.plans.read(session, row.plan)
        decided = session.exec(bodies.order_by(col(DecisionRow.id))).all()
    search = Search(
        seed=inputs.seed,
        effort=inputs.effort,
        solver=inputs.solver,
        time_limit=inputs.time_limit,
        timeout=0 if stored.fallback else None,  # the search must fail as it did then
    )
    again = step(state, inputs.week, search, hold=inputs.hold)
    differences = [
        name for name, was in stored if name not in _INCIDENTAL and was != getattr(again.plan, name)
    ]
    before = [
        Decision.model_validate_json(body).model_dump(exclude=_INCIDENTAL) for body in decided
    ]
    if before != [decision.model_dump(exclude=_INCIDENTAL) for decision in again.decisions]:
        differences.append("decisions")
    return Replay(row.id, inputs, stored, again.plan, tuple(differences))
