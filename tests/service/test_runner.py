from datetime import UTC, datetime

import pytest

from mpc_gms.model.weeks import Week
from mpc_gms.store import trials
from mpc_gms_service.runner import Backoff
from tests.service.running import Service, weeks_decided
from tests.store.plants import FIRST

TRIP = {"unit": "D", "start": "2027-W01", "weeks": 1}


def test_it_is_not_ready_until_it_has_a_plan(plant_file, tmp_path):
    with Service(plant_file, tmp_path / "store.db") as service:
        assert service.readiness() == ["starting"]
        service.settle()
        assert service.readiness() == []


@pytest.mark.parametrize(
    ("monday", "week"),
    [
        (datetime(2026, 12, 27, 23, tzinfo=UTC), "2026-W53"),
        (datetime(2027, 3, 28, 22, tzinfo=UTC), "2027-W13"),
        (datetime(2027, 10, 31, 23, tzinfo=UTC), "2027-W44"),
    ],
)
def test_the_week_turns_at_midnight_in_the_plants_time_zone(plant_file, tmp_path, monday, week):
    with Service(plant_file, tmp_path / "store.db") as service:
        for moment in (monday - datetime.resolution, monday, monday):
            service.clock.moment = moment
            service.settle()
        assert weeks_decided(service) == [Week.parse(week) - 1, Week.parse(week)]


def test_the_timer_is_set_for_monday_in_the_plants_time_zone(service):
    service.clock.moment = datetime(2027, 3, 27, tzinfo=UTC)
    service.daemon._follow_clock()
    (job,) = service.daemon._timer.get_jobs()
    assert job.trigger.run_date == datetime(2027, 3, 28, 22, tzinfo=UTC)


def test_a_burst_of_news_makes_one_solve(service):
    outcomes = []
    service.daemon.on_step.append(outcomes.append)
    for unit in "BCD":
        service.http.post("outages", json=TRIP | {"unit": unit})
    assert service.http.get("status").json()["news_pending"]
    service.settle()
    service.settle()
    assert [outcome.step.decisions[0].lost_mw.keys() for outcome in outcomes] == [set("BCD")]


def test_a_clock_set_back_is_reported_and_news_is_still_planned(service):
    service.clock.set(FIRST - 2)
    service.http.post("outages", json=TRIP)
    assert service.settle()["start"] == "2027-W02"
    assert service.readiness() == ["clock_behind"]
    service.clock.set(FIRST + 1)
    service.settle()
    assert (weeks_decided(service), service.readiness()) == ([FIRST, FIRST + 1], [])


def test_a_step_that_raises_is_reported_and_then_made_good(service, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(trials, "step", lambda *_, **__: 1 / 0)
        service.clock.set(FIRST + 1)
        service.settle()
        assert service.readiness() == ["step_failed"]
    service.settle()
    assert (weeks_decided(service), service.readiness()) == ([FIRST, FIRST + 1], [])


def test_a_plan_that_was_carried_forward_is_solved_again_unasked(service, plant_file, tmp_path):
    with Service(plant_file, tmp_path / "store.db", solve_timeout=1e-9) as hurried:
        hurried.clock.set(FIRST + 1)
        carried = hurried.settle()
        assert carried["fallback"]
        assert hurried.settle() == carried  # it waits before it tries again
        assert hurried.readiness() == ["fallback"]
    service.clock.set(FIRST + 1)
    assert service.settle()["fallback"] is None
    assert (weeks_decided(service), service.readiness()) == ([FIRST, FIRST + 1], [])


def test_a_store_that_goes_away_gives_503_and_comes_back_unaided(plant_file, postgres):
    with Service(plant_file, postgres.new_database()) as service:
        service.settle()
        postgres.stop()
        try:
            service.clock.set(FIRST + 1)
            assert service.settle()["error"] == "unavailable"
            assert service.http.post("outages", json=TRIP).status_code == 503
            assert service.readiness() == ["store_unavailable"]
        finally:
            postgres.start()
        service.settle()
        assert (weeks_decided(service), service.readiness()) == ([FIRST, FIRST + 1], [])


def test_a_backoff_ends_with_the_first_success():
    backoff = Backoff(60, 600)
    backoff.note(failed=True)
    assert not backoff.is_over()
    backoff.note(failed=False)
    assert backoff.is_over()
