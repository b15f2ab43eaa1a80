import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from mpc_gms.model.events import Extend, ForcedOutage
from mpc_gms.model.plan import Plan
from mpc_gms.model.weeks import Week
from mpc_gms.store import layouts, outbox
from mpc_gms.store.backup import back_up
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.documents import DocumentCache
from mpc_gms.store.errors import AlreadyDone
from mpc_gms.store.history import History
from mpc_gms.store.records import Caller
from mpc_gms.store.replay import replay
from mpc_gms.store.tokens import Identity, digest_of, holder_of, units_of
from mpc_gms.store.versions import in_force
from tests.store.plants import FIRST


@pytest.fixture
def database(request, tmp_path, db_url):
    """The sample is upgraded in SQLite, and then copied to each kind of store."""
    sample = Path(__file__).with_name(getattr(request, "param", "version-1.sql"))
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(sample.read_text())
    with Database(tmp_path / "old.db") as old:
        back_up(old, db_url)
    with Database(db_url) as database:
        yield database


YEARS = pytest.mark.parametrize("database", ["version-1-years.sql"], indirect=True)
NOW = Week.of(2028, 16)


def weeks_of(order):
    return [order.first_day and str(Week.parse(day)) for day in (order.first_day, order.last_day)]


@YEARS
def test_past_and_open_work_become_orders_and_nothing_moves(database):
    controller = Controller(in_force(database, name="quarry"), database)
    orders = controller.history.orders().items
    assert [(order.task, order.year, order.state, *weeks_of(order)) for order in orders[:6]] == [
        ("valve", 2027, "finished", "2027-W05", "2027-W05"),
        ("A", 2027, "finished", "2027-W12", "2027-W16"),
        ("C", 2027, "finished", "2027-W32", "2027-W33"),
        ("B", 2027, "finished", "2028-W07", "2028-W10"),
        ("A", 2028, "in_progress", "2028-W12", "2028-W17"),
        ("D", 2028, "proposed", "2028-W40", "2028-W41"),
    ]
    assert {(order.task, order.year, order.state) for order in orders[6:]} == {
        ("D", 2027, "cancelled"),
        ("C", 2028, "cancelled"),
    }
    published = controller.history.plan()
    assert [outage.order for outage in published.outages] == [order.id for order in orders[4:6]]
    assert controller.step_if_due(NOW) is None

    taken = controller.step(NOW)
    assert (taken.decisions, taken.plan.changes, taken.plan.violations) == ((), (), ())
    assert [(o.order, o.start, o.end) for o in taken.plan.outages] == [
        (o.order, o.start, o.end) for o in published.outages
    ]
    again = Extend(task="A", weeks=3, reason="blades")
    with pytest.raises(AlreadyDone):
        controller.add_override(again, NOW, by=Caller("planner", "second-key"))


@YEARS
def test_the_overrides_of_version_1_can_still_be_revoked(database):
    controller = Controller(in_force(database, name="quarry"), database)
    for override in controller.state().overrides:
        controller.revoke_override(override.id)
    plan = controller.step(NOW + 1).plan
    assert [(outage.task, outage.year) for outage in plan.outages] == [("C", 2028), ("D", 2028)]
    assert weeks_of(controller.history.orders(task="A").items[1]) == ["2028-W12", "2028-W16"]


@YEARS
def test_each_decision_of_version_1_can_be_checked_and_a_false_one_is_found(database, monkeypatch):
    weeks = sorted({record.week for record in History(database, "quarry").plans().items})
    replays = [again for week in weeks for again in replay(database, "quarry", week)]
    assert {again.differences for again in replays} == {()}
    assert not any(again.rescored for again in replays[:1])

    def dearer(*given):
        return (plan := read(*given)).model_copy(update={"value": plan.value + 1})

    read = DocumentCache.read
    monkeypatch.setattr(
        DocumentCache,
        "read",
        lambda *given: dearer(*given) if given[0]._kind is Plan else read(*given),
    )
    assert [again.differences for again in replay(database, "quarry", NOW)] == [("value",)]


def test_a_store_of_version_1_opens_whole_and_carries_on(database):
    controller = Controller(in_force(database, name="mill"), database)
    history = controller.history
    kinds = [decision.kind for decision in history.decisions().items]
    assert kinds == ["committed", "amendment", *["missed"] * 4, "committed"]
    assert all(history.plan(plan.id).value == plan.value for plan in history.plans().items)
    assert len({record.override.kind for record in history.overrides().items}) == 12
    assert (len(history.audit().items), len(history.outages().items)) == (18, 2)
    assert history.forecast(1).rows[0].peak_mw == 301.5
    assert holder_of(database, digest_of("a-token-of-version-1")) == ("wall", "viewer")
    assert [again.differences for again in replay(database, "mill", FIRST)] == [(), ()]
    trip = ForcedOutage(unit="B", start=FIRST, weeks=1, reason="tube leak")
    with pytest.raises(AlreadyDone):
        controller.report_outage(trip, by=Caller("control-room", "first-key"))

    plan = controller.step_if_due(FIRST + 6).plan
    (running,) = (outage for outage in plan.outages if outage.task == "A")
    assert (running.start, running.end, plan.violations) == (FIRST + 5, FIRST + 7, ())
    assert (plan.weeks[0].forced_out_mw, plan.weeks[3].peak_mw) == (40, 301.5)


@pytest.mark.parametrize("database", ["version-2.sql"], indirect=True)
def test_a_store_of_version_2_opens_whole_and_carries_on(database):
    controller = Controller(in_force(database, name="works"), database)
    state, published = controller.state(), controller.history.plan()
    assert (len(state.readings), str(state.forced_outages[0].first_day)) == (2, "2027-07-08")
    orders = {order.task: order for order in controller.history.orders().items}
    assert [orders[task].state for task in ("A", "B", "C", "valve", "wash")] == [
        *("finished", "in_progress", "cancelled", "approved", "proposed")
    ]
    assert str(orders["B"].last_day) == "2027-07-20"
    plan = controller.step(Week.of(2027, 29)).plan
    days = [[(o.order, o.first_day, o.last_day) for o in one.outages] for one in (plan, published)]
    assert days[0][: len(days[1])] == days[1]


@pytest.mark.parametrize("database", ["version-3.sql"], indirect=True)
def test_a_store_of_version_3_opens_whole_and_carries_on(database):
    controller = Controller(in_force(database, name="mill"), database)
    history = controller.history
    states = {order.task: order.state for order in history.orders().items}
    assert (states["C valve"], states["D wash"]) == ("approved", "requested")
    assert [one.week for one in history.decisions().items] == [FIRST, FIRST + 1]
    assert [one.withdrawn for one in history.forecasts().items] == [True]
    assert outbox.waiting(database, "mill") == 6
    assert units_of(database, Identity("north", "requester")) == ["C", "D"]
    assert layouts.remembered(database, "mill", ["When", "Load"]) == {"map": {"demand": "Load"}}
    published, plan = history.plan(), controller.step(FIRST + 2).plan
    days = [[(o.order, o.first_day, o.last_day) for o in one.outages] for one in (plan, published)]
    assert days[0] == days[1]
