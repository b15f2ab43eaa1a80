from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from sqlalchemy import exc, text

import mpc_gms
from mpc_gms.control.step import step
from mpc_gms.model.base import InputError
from mpc_gms.model.events import ForcedOutage, ForceOff, Pin
from mpc_gms.model.forecast import Forecast, ForecastRow
from mpc_gms.model.state import State
from mpc_gms.solver.search import Search
from mpc_gms.store import trials
from mpc_gms.store.controller import Controller
from mpc_gms.store.database import Database
from mpc_gms.store.errors import AlreadyDone, Conflict, NotFound, Stopped
from mpc_gms.store.records import Caller, Scenario
from mpc_gms.store.replay import replay
from mpc_gms.store.tables import DecisionRow
from tests.store.plants import FIRST, start_of

TRIP = ForcedOutage(unit="A", start=FIRST, weeks=2)


def decided(controller):
    return [(made.week - FIRST, made.kind) for made in controller.history.decisions().items]


def peak(week, peak_mw):
    return Forecast(rows=(ForecastRow(week=week, peak_mw=peak_mw),))


def during_next_solve(monkeypatch, happen):
    def interrupted(*arguments, **options):
        monkeypatch.setattr(trials, "step", step)
        happen()
        return step(*arguments, **options)

    monkeypatch.setattr(trials, "step", interrupted)


def test_the_public_controller_needs_only_a_case_and_a_week():
    with mpc_gms.Controller("test4") as controller:
        assert controller.step("2027-W01").plan == controller.history.plan()


def test_restarting_every_week_changes_no_decision(plant, db_url):
    state = State(plant=plant)
    for week in FIRST.through(FIRST + 8):
        expected = step(state, week, Search())
        state = expected.after(state)
        with Controller(plant, db_url) as controller:
            assert controller.step(week).decisions == expected.decisions


def test_only_a_new_week_or_news_makes_a_step_due(controller):
    assert controller.step_if_due(FIRST)
    assert controller.step_if_due(FIRST) is None
    assert controller.step_if_due(FIRST - 3) is None
    controller.report_outage(TRIP)
    assert controller.step_if_due(FIRST - 3).plan.start == FIRST + 1
    assert controller.step_if_due(FIRST + 3)
    assert decided(controller) == [
        (0, "committed"),
        (0, "amendment"),
        (1, "missed"),
        (2, "missed"),
        (3, "committed"),
    ]


def test_news_that_comes_during_a_solve_is_still_due_after_a_restart(plant, db_url, monkeypatch):
    with Controller(plant, db_url) as controller:
        during_next_solve(monkeypatch, lambda: controller.report_outage(TRIP))
        assert "A" in controller.step(FIRST).decisions[0].output_mw
    with Controller(plant, db_url) as controller:
        assert "A" not in controller.step_if_due(FIRST).decisions[0].output_mw


def test_a_step_that_another_overtakes_stores_nothing(controller, plant, db_url, monkeypatch):
    with Controller(plant, db_url) as other:
        during_next_solve(monkeypatch, lambda: other.step(FIRST))
        assert controller.step_if_due(FIRST) is None
    assert controller.history.plans().total == 1


def test_racing_controllers_commit_each_week_once(controller, plant, db_url):
    def run(_):
        with Controller(plant, db_url) as racer:
            for week in FIRST.through(FIRST + 5):
                racer.step_if_due(week)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(run, range(3)))
    assert decided(controller) == [(week, "committed") for week in range(6)]


def test_a_stopped_search_commits_nothing(plant):
    stop = Event()
    stop.set()
    with Controller(plant, search=Search(stop=stop)) as controller:
        with pytest.raises(Stopped):
            controller.step(FIRST)
        assert controller.committed_week is None


@pytest.mark.parametrize("change", ["UPDATE decision SET kind = 'missed'", "DELETE FROM decision"])
def test_the_database_itself_refuses_to_change_a_decision(controller, db_url, change):
    controller.step(FIRST)
    with Database(db_url) as database:
        with pytest.raises(exc.DBAPIError, match="append-only"), database.writing() as session:
            session.connection().execute(text(change))
        twin = DecisionRow(plant="mill", plan_id=1, week=str(FIRST), kind="missed", body="{}")
        with pytest.raises(exc.IntegrityError), database.writing() as session:
            session.add(twin)


def test_every_week_replays_identically_whatever_happened_since(plant, db_url):
    with Controller(plant, db_url, search=Search(seed=7, effort=0.5)) as controller:
        controller.step(FIRST)
        trip = controller.report_outage(TRIP)
        controller.add_forecast(peak(FIRST + 8, 1234 / 3))
        controller.step(FIRST)
        pin = controller.add_override(Pin(task="B", start=FIRST + 15), FIRST)
        controller.step(FIRST + 2)
        controller.withdraw_outage(trip.id)
        controller.revoke_override(pin.id)
        controller.change_plant(plant.model_copy(update={"crew": 20.0}))
    with Database(db_url) as database:
        replays = [again for week in (FIRST, FIRST + 1) for again in replay(database, "mill", week)]
        assert [(again.inputs.seed, again.differences) for again in replays] == [(7, ())] * 3
        with pytest.raises(NotFound, match="last week committed is 2027-W03"):
            list(replay(database, "mill", FIRST + 3))


def test_a_plan_that_was_carried_forward_replays_as_such(plant, tmp_path):
    with Controller(plant, tmp_path / "store.db") as controller:
        controller.step(FIRST)
        controller.search = Search(timeout=0)
        assert controller.step(FIRST + 1).plan.fallback
    with Database(tmp_path / "store.db") as database:
        assert [again.differences for again in replay(database, "mill", FIRST + 1)] == [()]


def test_an_override_that_no_plan_can_keep_is_refused_unless_forced(controller):
    controller.step(FIRST)
    controller.add_override(Pin(task="A", start=FIRST + 9), FIRST)
    clash = Pin(task="B", start=FIRST + 10)
    with pytest.raises(Conflict) as refusal:
        controller.add_override(clash, FIRST)
    assert refusal.value.violations
    assert controller.history.overrides().total == 1

    forced = controller.add_override(clash, FIRST, force=True)
    controller.add_override(ForceOff(unit="D", start=FIRST + 2, end=FIRST + 2), FIRST)
    assert controller.step(FIRST).plan.violations
    controller.revoke_override(forced.id)
    plan = controller.step(FIRST).plan
    assert (plan.violations, start_of(plan, "A")) == ((), FIRST + 9)


def test_two_overrides_tried_at_once_cannot_slip_past_each_other(controller, monkeypatch):
    controller.step(FIRST)
    first = Pin(task="A", start=FIRST + 9)
    during_next_solve(monkeypatch, lambda: controller.add_override(first, FIRST))
    with pytest.raises(Conflict):
        controller.add_override(Pin(task="B", start=FIRST + 10), FIRST)


def test_what_if_gives_the_plan_that_the_news_would_and_stores_nothing(controller):
    before = controller.step(FIRST).plan
    pin = Pin(task="A", start=FIRST + (6 if start_of(before, "A") != FIRST + 6 else 12))
    answer = controller.what_if(Scenario(outages=(TRIP,), overrides=(pin,)), FIRST)
    assert controller.step_if_due(FIRST) is None
    assert controller.history.audit().total == 1
    assert answer.difference.value_change > 0
    assert ("A", pin.start) in [(move.task, move.after) for move in answer.difference.moves]

    controller.report_outage(TRIP)
    controller.add_override(pin, FIRST)
    taken = controller.step(FIRST)
    assert (taken.plan.weeks, taken.decisions) == (answer.plan.weeks, (answer.amendment,))
    first, amended = controller.history.decisions().items
    assert answer.amendment_value_change == amended.value - first.value > 0
    changes = controller.history.changes()
    assert [entry.action for entry in changes.news] == ["outage.report", "override.add"]
    assert [move.after for move in changes.moves] == [m.after for m in answer.difference.moves]


def test_a_key_acts_once_even_when_retries_race(controller):
    def report(_):
        try:
            return controller.report_outage(TRIP, by=Caller("scada", "key")).model_dump_json()
        except AlreadyDone as done:
            return done.answer

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(report, range(4)))) == 1
    assert controller.history.outages().total == 1
    with pytest.raises(InputError, match="another request"):
        controller.withdraw_outage(1, by=Caller("scada", "key"))


def test_an_outage_list_sent_again_changes_nothing_and_a_new_length_revises_it(controller):
    listed = [TRIP, ForcedOutage(unit="B", start=FIRST + 1, weeks=4, derate_mw=30)]
    derate = controller.add_outage_list(listed).added[1]
    controller.change_outage(derate.id, weeks=1)
    controller.step(FIRST)
    assert controller.add_outage_list(listed).unchanged == 2
    assert controller.step_if_due(FIRST) is None

    controller.add_outage_list([TRIP.model_copy(update={"weeks": 5})])
    assert [outage.weeks for outage in controller.state().forced_outages] == [5, 1]


def test_a_later_lists_derate_replaces_an_earlier_ones_in_its_weeks(controller):
    earlier = [ForcedOutage(unit="A", start=FIRST, weeks=5, derate_mw=30)]
    controller.add_outage_list(earlier)
    controller.add_outage_list([ForcedOutage(unit="A", start=FIRST + 1, weeks=2, derate_mw=50)])
    assert controller.add_outage_list(earlier).unchanged == 1
    weeks = controller.step(FIRST).plan.weeks
    assert [week.forced_out_mw for week in weeks[:6]] == [30, 50, 50, 30, 30, 0]


def test_a_refused_list_stores_none_of_its_rows(controller):
    with pytest.raises(InputError, match="unknown unit"):
        controller.add_outage_list([TRIP, TRIP.model_copy(update={"unit": "Z"})])
    assert controller.history.outages().total == 0


def test_an_edited_plant_keeps_its_history_and_its_own_forecast_is_the_newest(plant, db_url):
    with Controller(plant, db_url) as controller:
        controller.add_forecast(peak(FIRST + 3, 300).updated(peak(FIRST + 4, 310)))
        controller.step(FIRST)
    edited = plant.model_copy(update={"forecast": plant.forecast.updated(peak(FIRST + 4, 320))})
    with Controller(edited, db_url) as controller:
        weeks = controller.step_if_due(FIRST).plan.weeks
        assert [week.peak_mw for week in weeks[2:4]] == [300, 320]
        assert decided(controller) == [(0, "committed")]


@pytest.mark.long
def test_the_state_does_not_grow_with_the_years(plant):
    with Controller(plant) as controller:
        for week in FIRST.through(FIRST + 4 * 52)[::13]:
            rows = tuple(ForecastRow(week=ahead, peak_mw=250) for ahead in week.through(week + 12))
            controller.add_forecast(Forecast(rows=rows))
            controller.report_outage(ForcedOutage(unit="D", start=week, weeks=1))
            controller.add_override(ForceOff(unit="C", start=week, end=week), week, force=True)
            controller.step(week)
        state = controller.state()
    assert len(state.forecast.rows) <= 53 + 2 * 13
    assert len(state.forced_outages) == 1
    assert len(state.overrides) <= 2
