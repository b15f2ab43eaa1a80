"""Committing a step: its plan, decisions, inputs and notice, together or not at all."""

from functools import cache
from importlib.metadata import version
from typing import NamedTuple

from sqlmodel import Session, func, select

from mpc_gms.control import notices
from mpc_gms.control.overrides import lapsed
from mpc_gms.model.state import State, Step
from mpc_gms.model.weeks import Week
from mpc_gms.solver.search import Search
from mpc_gms.store import orders, outbox
from mpc_gms.store.database import Database
from mpc_gms.store.documents import Document
from mpc_gms.store.records import PlanSummary
from mpc_gms.store.states import Head, Inputs, Snapshot, States, read_head, read_snapshot
from mpc_gms.store.tables import DecisionRow, OverrideRow, PlanRow, RewindRow


class Reading(NamedTuple):
    """A plant's state, and the moment of the store that it was read from."""

    head: Head
    snapshot: Snapshot
    state: State

    def inputs(self, week: Week, search: Search, hold: bool) -> Inputs:
        return Inputs(
            state=self.snapshot,
            week=week,
            hold=hold,
            seed=search.seed,
            effort=search.effort,
            solver=search.solver,
            time_limit=search.time_limit,
            release=release(),
        )


class Reader:
    """Reads one plant."""

    def __init__(self, database: Database, plant: str) -> None:
        self._database, self.plant, self.states = database, plant, States()

    def read(self) -> Reading:
        with self._database.reading() as session:
            return self.read_in(session)

    def read_in(self, session: Session) -> Reading:
        head = read_head(session, self.plant)
        snapshot = read_snapshot(session, head)
        return Reading(head, snapshot, self.states.read(session, snapshot))


@cache
def release() -> str:
    return version("mpc-gms")


def commit(database: Database, states: States, read: Reading, inputs: Inputs, step: Step) -> bool:
    """False, with nothing stored, if a plan was published or an order changed since the reading.

    The plan is marked with the news that it knew, so what arrived during the solve stays due.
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
