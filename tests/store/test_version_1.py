import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from mpc_gms.model.events import ForcedOutage
from mpc_gms.store.backup import back_up
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.errors import AlreadyDone
from mpc_gms.store.records import Caller
from mpc_gms.store.replay import replay
from mpc_gms.store.tokens import identify
from mpc_gms.store.versions import in_force
from tests.store.plants import FIRST


@pytest.fixture
def database(tmp_path, db_url):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(Path(__file__).with_name("version-1.sql").read_text())
    with Database(tmp_path / "old.db") as old:
        back_up(old, db_url)
    with Database(db_url) as database:
        yield database


def test_a_store_of_version_1_opens_whole_and_carries_on(database):
    controller = Controller(in_force(database, name="mill"), database)
    history = controller.history
    kinds = [decision.kind for decision in history.decisions().items]
    assert kinds == ["committed", "amendment", *["missed"] * 4, "committed"]
    assert all(history.plan(plan.id).value == plan.value for plan in history.plans().items)
    assert len({record.override.kind for record in history.overrides().items}) == 12
    assert (len(history.audit().items), len(history.outages().items)) == (18, 2)
    assert history.forecast(1).rows[0].peak_mw == 301.5
    assert identify(database, "a-token-of-version-1") == ("wall", "viewer")
    assert len(list(replay(database, "mill", FIRST))) == 2
    trip = ForcedOutage(unit="B", start=FIRST, weeks=1, reason="tube leak")
    with pytest.raises(AlreadyDone):
        controller.report_outage(trip, by=Caller("control-room", "first-key"))

    plan = controller.step_if_due(FIRST + 6).plan
    (running,) = (outage for outage in plan.outages if outage.task == "A")
    assert (running.start, running.end, plan.violations) == (FIRST + 5, FIRST + 7, ())
    assert (plan.weeks[0].forced_out_mw, plan.weeks[3].peak_mw) == (40, 301.5)
