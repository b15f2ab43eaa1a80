"""Committing a step: its plan, decisions, inputs and notice, together or not at all."""

from functools import cache
from importlib.metadata import version

from sqlmodel import func, select

from mpc_gms.control import notices
from mpc_gms.control.overrides import lapsed
from mpc_gms.model.state import Step
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store import orders, outbox
from mpc_gms.store.database import Database
from mpc_gms.store.documents import Document
from mpc_gms.store.reader import StoredState
from mpc_gms.store.records import PlanSummary
from mpc_gms.store.states import Snapshot, StateCache, StepInputs, read_head
from mpc_gms.store.tables import DecisionRow, OverrideRow, PlanRow, RewindRow


@cache
def release() -> str:
    """The installed version of mpc-gms."""
    return version("mpc-gms")


def step_inputs(snapshot: Snapshot, week: Week, search: Search, hold: bool) -> StepInputs:
    """What is stored with a plan so that its step can be replayed."""
    return StepInputs(
        state=snapshot,
        week=week,
        hold=hold,
        seed=search.seed,
        effort=search.effort,
        solver=search.solver,
        time_limit=search.time_limit,
        release=release(),
    )


def commit(
    database: Database, states: StateCache, read: StoredState, inputs: StepInputs, step: Step
) -> bool:
    """Store a step. False, with nothing stored, if a plan or an order changed since `read`.

    The plan records the last news that it knew, so news that came during the solve stays due.
    """
    plant = read.head.plant.name
    plan, memory, given = map(Document.of, (step.plan, step.memory, inputs))
    after = step.after(read.state)
    over = [override.id for override in after.overrides if lapsed(after, override)]
    notice = notices.of_step(read.state, step)
    with database.writing() as session:
        head = read_head(session, plant)
        if (head.plan_id, head.plant.orders) != (read.head.plan_id, read.head.plant.orders):
            return False
        orders.save(session, head.plant, read.state.orders, step.orders)
        row = PlanRow(
            plant=plant,
            week=str(inputs.week),
            news=read.head.plant.news,
            summary=PlanSummary.of(step.plan).model_dump_json(),
            plan=plan.save(session),
            memory=memory.save(session),
            inputs=given.save(session),
        )
        session.add(row)
        session.flush()
        rewinds = session.exec(select(func.count()).where(RewindRow.plant == plant)).one()
        session.add_all(
            DecisionRow(
                plant=plant,
                plan_id=row.id,
                rewinds=rewinds,
                week=str(decision.week),
                kind=decision.kind,
                body=decision.model_dump_json(),
            )
            for decision in step.decisions
        )
        outbox.post(session, plant, notice)
        for override in (session.get_one(OverrideRow, override_id) for override_id in over):
            if override.status == "active":
                override.status = "lapsed"
    states.plans.keep(plan.digest, step.plan)
    states.memories.keep(memory.digest, step.memory)
    states.inputs.keep(given.digest, inputs)
    return True
