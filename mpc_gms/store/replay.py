"""Repeating a week's steps from their stored inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isclose
from typing import NamedTuple

from sqlmodel import col, or_, select

from mpc_gms.analysis.checker import BrokenPlan, score
from mpc_gms.control.compile.conditions import Outlook
from mpc_gms.control.compile.horizon import occurrences, of_weeks
from mpc_gms.control.decisions import appended
from mpc_gms.control.orders.format_1 import orders_of
from mpc_gms.control.step import step
from mpc_gms.model.plan import Decision, Plan, with_orders
from mpc_gms.model.state import State
from mpc_gms.model.weeks import Week
from mpc_gms.model.work_order import WorkOrder
from mpc_gms.solver.search import Search
from mpc_gms.store.database import Database
from mpc_gms.store.documents import read_json
from mpc_gms.store.errors import NotFound
from mpc_gms.store.states import StateCache, StepInputs, read_head
from mpc_gms.store.tables import DecisionRow, PlanRow

# Not compared: how long the search took, and the wording of its failure.
_INCIDENTAL = {"solve_seconds", "fallback"}
# Format 1 worded these otherwise, and left a missed week's losses out.
_REWORDED = {"notes", "changes", "violations", "lost_mw"}


class Replay(NamedTuple):
    """A stored plan beside the plan that its inputs give now."""

    plan_id: int
    inputs: StepInputs
    stored: Plan
    replayed: Plan
    differences: tuple[str, ...]  # the plan's fields that differ, and "decisions"
    rescored: bool = False  # an earlier release made it; it differs, but the checker confirms it


def replay(database: Database, plant: str, week: Week) -> Iterator[Replay]:
    """Solve again each plan that was made in `week`, or that filled it after it was missed."""
    filling = select(DecisionRow.plan_id).where(
        DecisionRow.plant == plant, DecisionRow.week == str(week)
    )
    made = or_(PlanRow.week == str(week), col(PlanRow.id).in_(filling))
    with database.reading() as session:
        plans = select(PlanRow).where(PlanRow.plant == plant, made).order_by(col(PlanRow.id))
        if not (rows := session.exec(plans).all()):
            last = read_head(session, plant).committed_week or "none"
            raise NotFound(f"{plant} has no decision for {week}; the last week committed is {last}")
    states = StateCache()
    for row in rows:
        yield _repeat(database, states, row)


def _repeat(database: Database, states: StateCache, row: PlanRow) -> Replay:
    earlier = select(PlanRow.inputs).where(PlanRow.plant == row.plant)
    bodies = select(DecisionRow.body).where(DecisionRow.plan_id == row.id)
    with database.reading() as session:
        inputs = StepInputs.model_validate_json(read_json(session, row.inputs))
        snapshot = inputs.state
        if snapshot.orders is None:  # format 1 did not say what its last plan had answered
            answered = earlier.where(PlanRow.id < row.id).order_by(col(PlanRow.id).desc()).limit(1)
            snapshot = inputs.state.model_copy(update={"answered": session.exec(answered).first()})
        state = states.read(session, snapshot)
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
    is_format_1 = inputs.state.orders is None
    left_out = _INCIDENTAL | (_REWORDED if is_format_1 else set())
    # Earlier releases made no suggestions, and gave a surplus no part of its own in `costs`.
    is_earlier = is_format_1 or "suggestions" not in stored.model_fields_set
    left_out |= {"suggestions", "costs"} if is_earlier else set()
    differences = [
        name for name, was in stored if name not in left_out and was != getattr(again.plan, name)
    ]
    before = [_named(row.plant, Decision.model_validate_json(body)) for body in decided]
    then, now = (
        [one.model_dump(exclude=left_out) for one in made] for made in (before, again.decisions)
    )
    if then != now:
        differences.append("decisions")
    if (
        differences
        and is_earlier
        and _is_confirmed(state, stored, before, () if is_format_1 else again.orders)
    ):
        return Replay(row.id, inputs, stored, again.plan, (), rescored=True)
    return Replay(row.id, inputs, stored, again.plan, tuple(differences))


def _named(plant: str, decision: Decision) -> Decision:
    return decision.model_copy(update={"outages": with_orders(plant, decision.outages)})


def _is_confirmed(
    state: State, plan: Plan, decided: list[Decision], orders: Sequence[WorkOrder]
) -> bool:
    """Whether the checker gives the stored plan its value, and its first week was committed."""
    for decision in decided:
        if decision.week < plan.start:
            state = appended(state, decision)
        elif decision.output_mw != plan.weeks[0].output_mw:
            return False
    work = occurrences(state, [o for o in orders if o.is_work] or orders_of(state, plan))
    horizon = of_weeks(state, Outlook(state), plan.start, plan.weeks[-1].week, work)
    try:
        scored = score(replace(horizon, fixed=plan.outages), (), [w.output_mw for w in plan.weeks])
    except BrokenPlan:
        return False
    # An earlier release rounded all the hours alike, where one week needed it.
    share = 1e-4 if plan.risk.hours_rounded_to_mw else 1e-9
    return isclose(scored.value, plan.value, rel_tol=share, abs_tol=1e-6)
