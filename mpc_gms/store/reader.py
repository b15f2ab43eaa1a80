"""Reading a plant's whole state in one transaction."""

from typing import NamedTuple

from sqlmodel import Session

from mpc_gms.model.state import State
from mpc_gms.store.database import Database
from mpc_gms.store.states import Head, Snapshot, StateCache, read_head, read_snapshot


class StoredState(NamedTuple):
    """A plant's state, with the rows that it was read from, by which a later change is detected."""

    head: Head
    snapshot: Snapshot
    state: State


class StateReader:
    """Reads one plant's state, through a cache of its parsed documents."""

    def __init__(self, database: Database, plant: str) -> None:
        self._database, self.plant, self.states = database, plant, StateCache()

    def read(self) -> StoredState:
        with self._database.reading() as session:
            return self.read_in(session)

    def read_in(self, session: Session) -> StoredState:
        head = read_head(session, self.plant)
        snapshot = read_snapshot(session, head)
        return StoredState(head, snapshot, self.states.read(session, snapshot))
